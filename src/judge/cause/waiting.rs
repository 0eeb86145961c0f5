//! The failures that no listed cause explains, in one queue for each symptom. Within a queue, the ways in which
//! results differ take turns, so that a frequent fault does not starve a rare one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Finding;
use super::difference::Difference;
use super::symptom::Sign;

const MOST_WAITING: usize = 1024;
/// After inquiries of so many runs have found no new cause, more of a queue are not worth waiting for.
pub(super) const PATIENCE: usize = 6000;
/// An inquiry counts as no fewer.
const LEAST_RUNS: usize = 50;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Waiting {
    queues: BTreeMap<Key, Queue>,
    len: usize,
    /// The executions of those that there was no room for.
    pub dropped: u64,
}

/// The sign, the wording, and whether the input is a sentence.
type Key = (Sign, String, bool);

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Queue {
    /// Each with the key of the change in its result. The shortest is the last.
    findings: Vec<(u64, Finding)>,
    /// The runs of the inquiries since the last that found a new cause.
    barren: usize,
    /// How many inquiries each change has had.
    turns: BTreeMap<u64, u32>,
}

impl Queue {
    /// The place of the shortest failure among those whose change has had the fewest turns.
    fn next(&self) -> Option<usize> {
        (0..self.findings.len())
            .rev()
            .min_by_key(|&at| self.turns.get(&self.findings[at].0).copied().unwrap_or(0))
    }

    /// Takes out the longest failure with the commonest change.
    fn drop_one(&mut self) -> Option<Finding> {
        let mut counts = FxHashMap::<u64, usize>::default();
        self.findings.iter().for_each(|(change, _)| *counts.entry(*change).or_default() += 1);
        let at = (0..self.findings.len()).rev().max_by_key(|&at| counts[&self.findings[at].0])?;
        Some(self.findings.remove(at).1)
    }
}

fn key(finding: &Finding) -> Key {
    (finding.symptom.sign.clone(), finding.symptom.wording.key(), finding.input.tree.is_some())
}

impl Waiting {
    /// Where there is no room, it returns one of the commonest kind.
    pub(super) fn push(&mut self, finding: Finding) -> Option<Finding> {
        let change = Difference::of_finding(&finding).map_or(0, |difference| difference.key());
        let findings = &mut self.queues.entry(key(&finding)).or_default().findings;
        let place = findings.partition_point(|(_, it)| it.input.text.len() > finding.input.text.len());
        findings.insert(place, (change, finding));
        self.len += 1;
        let longest = self.queues.values_mut().max_by_key(|queue| queue.findings.len());
        longest.filter(|_| self.len > MOST_WAITING)?.drop_one().inspect(|_| self.len -= 1)
    }

    /// The next to look into, with the runs that were spent in vain on its like. Rare symptoms get their turn first.
    pub(super) fn peek(&self) -> Option<(&Finding, usize)> {
        let heads =
            self.queues.values().filter_map(|queue| Some((&queue.findings[queue.next()?].1, queue.barren)));
        heads.min_by_key(|(finding, barren)| (*barren, finding.input.text.len()))
    }

    pub(super) fn pop(&mut self) -> Option<Finding> {
        let key = key(self.peek()?.0);
        self.len -= 1;
        let queue = self.queues.get_mut(&key)?;
        let (change, finding) = queue.findings.remove(queue.next()?);
        *queue.turns.entry(change).or_default() += 1;
        Some(finding)
    }

    pub(super) fn is_promising(&self) -> bool {
        self.peek().is_some_and(|(_, barren)| barren < PATIENCE)
    }

    /// Takes note of what an inquiry into this finding came to.
    pub(super) fn learn(&mut self, finding: &Finding, runs: usize, is_new_cause: bool) {
        let queue = self.queues.entry(key(finding)).or_default();
        queue.barren = if is_new_cause { 0 } else { queue.barren + runs.max(LEAST_RUNS) };
    }

    /// Each queue's shortest come first.
    pub(super) fn take(&mut self, is_wanted: impl Fn(&Finding) -> bool) -> Vec<Finding> {
        let mut taken = Vec::new();
        for queue in self.queues.values_mut() {
            let wanted = Vec::from_iter(queue.findings.extract_if(.., |(_, it)| is_wanted(it)));
            taken.extend(wanted.into_iter().rev().map(|(_, finding)| finding));
        }
        self.len -= taken.len();
        taken
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Finding> {
        self.queues.values().flat_map(|queue| queue.findings.iter().rev().map(|(_, finding)| finding))
    }
}

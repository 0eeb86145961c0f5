//! Learns which of the subject's names belong in which places, and which go together.
//!
//! A grammar says that a name may stand in `n()` or `n.n()`, but not that only `tonumber()` and `math.floor()` do
//! anything. So each new shape of a short sentence is filled with the subject's own names in turn. A name that pays
//! leads on to those listed beside it, and is tried in every later shape that starts alike. Where a shape has two
//! names, the first is tried alone, and only the few that take a path of their own are paired with a second.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Knowledge, Report, Stage, StageId, Turn};
use crate::derive::Generator;
use crate::search::mutate::{Spelling, is_name};
use crate::search::{Proposal, tuning};
use crate::tree::{Input, Node};

/// Bounds on memory.
const MAX_SHAPES: usize = 20_000;
const MAX_JOBS: usize = 1000;
/// A mark holds a job's number and, below this, the place of a filling in it.
const MARKS_PER_JOB: usize = 1 << 16;
/// The last results of a job come within so many generations.
const LATENCY: u64 = 3;

/// Places in the list of the subject's names, for the first name of a sentence and perhaps the second.
type Filling = Vec<u32>;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Names {
    /// The hashes of the shapes, and of the starts of shapes, that have had their job.
    seen: FxHashSet<u64>,
    /// The short sentences since the last generation, each with whether it covered something first.
    heard: Vec<(Arc<Input>, bool)>,
    jobs: BTreeMap<usize, Job>,
    numbered: usize,
    /// By the start of a shape up to its last filled name: the fillings that covered something.
    paid: BTreeMap<u64, Vec<Filling>>,
    /// By the start of a shape with a pair of names.
    heads: BTreeMap<u64, Heads>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Heads {
    /// The first names that took a path of their own.
    names: Vec<u32>,
    /// A probe finds few or none if its sentence fails too early. Then the next such shape has a try.
    probes: u32,
    is_probed: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct Job {
    test: Arc<Input>,
    shape: Shape,
    kind: Kind,
    /// The lowest goes first.
    rank: usize,
    waiting: Vec<Filling>,
    tried: Vec<Filling>,
    last_turn: u64,
}

#[derive(Debug, Serialize, Deserialize)]
enum Kind {
    Fill,
    /// Sorts the first names by the functions that they enter.
    Probe(BTreeMap<u64, Vec<u32>>),
    /// Has paired so many heads, and becomes `Fill` once all are known.
    Pair(usize),
}

/// A sentence without its separators, and with one byte for each token that the grammar leaves open.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Shape {
    text: Vec<u8>,
    /// The first two names: the node, and the place in `text`.
    names: Vec<(usize, usize)>,
}

impl Heads {
    fn is_settled(&self) -> bool {
        !self.is_probed && (self.names.len() >= tuning::ENOUGH_HEADS || self.probes == tuning::MOST_PROBES)
    }
}

impl Shape {
    fn of(generator: &Generator, nodes: &[Node]) -> Self {
        let (spelling, mut done) = (Spelling::new(generator, nodes), 0);
        let mut shape = Self { text: Vec::new(), names: Vec::new() };
        for at in spelling.open_tokens() {
            let Range { start, end } = spelling.spans[at];
            shape.text.extend(&spelling.text[done..start]);
            let is_name = is_name(&spelling.text[start..end]);
            if is_name && shape.names.len() < 2 {
                shape.names.push((at, shape.text.len()));
            }
            shape.text.push(if is_name { 0 } else { 1 + u8::from(spelling.text[start].is_ascii_digit()) });
            done = end;
        }
        shape.text.extend(&spelling.text[done..]);
        shape
    }

    /// Whether one sign joins the first two names.
    fn has_pair(&self) -> bool {
        let [(_, first), (_, second)] = self.names[..] else { return false };
        second == first + 2 && self.text[first + 1].is_ascii_punctuation()
    }

    /// The hash of the text up to a name, and of `more` bytes after it.
    fn start(&self, name: usize, more: usize) -> u64 {
        xxh3_64(&self.text[..self.text.len().min(self.names[name].1 + 1 + more)]) ^ more as u64
    }
}

impl Stage for Names {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let (generation, names) = (turn.nursery.shared.generation, turn.knowledge.words.names().len());
        let (heard, generator) = (std::mem::take(&mut self.heard), &turn.nursery.context.generator);
        let shapes = turn.nursery.map(&heard, |(test, _)| Shape::of(generator, test.nodes()));
        for ((test, has_paid), shape) in heard.iter().zip(shapes) {
            if !shape.names.is_empty() && (*has_paid || shape.text.len() <= tuning::SHORT_SHAPE) {
                self.plan(test, &shape, *has_paid, names);
            }
        }
        self.retire(generation, names);
        let mut room = (turn.size as f64
            * turn.earned(StageId::Names, tuning::NAMES_SHARE)
            * turn.rates().names) as usize;
        let mut jobs = Vec::from_iter(self.jobs.iter_mut().filter(|(_, job)| !job.waiting.is_empty()));
        jobs.sort_by_key(|(_, job)| job.rank);
        let mut tries = Vec::new();
        for (number, job) in jobs {
            let (first, count) = (job.tried.len(), room.min(job.waiting.len()));
            job.tried.extend(job.waiting.drain(job.waiting.len() - count..));
            job.last_turn = generation;
            room -= count;
            let job = &*job;
            tries.extend((first..first + count).map(|place| (number * MARKS_PER_JOB + place, job)));
        }
        let proposals = turn.each(StageId::Names, tries, |mutator, (mark, job), random| {
            let places = job.shape.names.iter().map(|name| name.0);
            let nodes = mutator.with_names(job.test.nodes(), places, &job.tried[mark % MARKS_PER_JOB])?;
            let changed = job.shape.names[0].0 as u32..nodes.len() as u32;
            let input = Input { changed: Some(changed), ..mutator.finish(nodes, random)? };
            let full = matches!(job.kind, Kind::Probe(_));
            Some(Proposal { full, mark: Some(mark), ..Proposal::new(input, StageId::Names) })
        });
        proposals.into_iter().flatten().for_each(|proposal| turn.enqueue(proposal));
    }

    fn absorb(&mut self, report: &Report<'_>, knowledge: &mut Knowledge) {
        let (Proposal { input, stage, mark, .. }, names) = (report.proposal, knowledge.words.names().len());
        if let (StageId::Names, Some(mark)) = (stage, mark) {
            return self.hear(*mark, report, names);
        }
        let (generator, has_paid) = (&report.context.generator, report.gain.covered > 0);
        let longest = if has_paid { tuning::PAID_SHAPE_TEXT } else { tuning::SHAPE_TEXT };
        let is_wanted = names > 0 && report.rates().names > 0.0 && self.seen.len() < MAX_SHAPES;
        let is_fit = input.text.len() <= longest && !report.execution.outcome.is_fault();
        if is_wanted && is_fit && input.tree.is_some() && generator.grammar().lexicon.is_some() {
            self.heard.push((input.clone(), has_paid));
        }
    }
}

impl Names {
    fn plan(&mut self, test: &Arc<Input>, shape: &Shape, has_paid: bool, names: usize) {
        if self.jobs.len() >= MAX_JOBS || !self.seen.insert(xxh3_64(&shape.text) ^ u64::MAX) {
            return;
        }
        let last = shape.names.len() - 1;
        let paid = (0..=last).filter_map(|name| self.paid.get(&shape.start(name, 0))).flatten();
        let mut jobs =
            vec![(Kind::Fill, if has_paid { 3 } else { shape.text.len() }, paid.cloned().collect())];
        let rank = |name: usize| shape.names[name].1 + 2;
        let singles = |most| Vec::from_iter(spread(names, most).map(|it| vec![it]));
        let is_early = shape.names[0].1 <= tuning::SHAPE_START;
        if is_early && shape.has_pair() {
            let head = self.heads.entry(shape.start(0, 1)).or_default();
            if !head.is_probed && !head.is_settled() {
                // Most starts have no heads to find, so further probes wait for the pairs of the others.
                let rank = rank(0) + 2 * head.probes.min(1) as usize;
                (head.is_probed, head.probes) = (true, head.probes + 1);
                jobs.push((Kind::Probe(BTreeMap::new()), rank, singles(tuning::NAMES_PROBED)));
            }
            if self.seen.insert(shape.start(1, 1)) {
                jobs.push((Kind::Pair(0), rank(0), Vec::new()));
            }
        } else if is_early && self.seen.insert(shape.start(0, 1)) {
            jobs.push((Kind::Fill, rank(0), singles(tuning::NAMES_TRIED)));
        }
        for (kind, rank, waiting) in jobs {
            let job = Job {
                test: test.clone(),
                shape: shape.clone(),
                kind,
                rank,
                waiting,
                tried: Vec::new(),
                last_turn: 0,
            };
            self.jobs.insert(self.numbered, job);
            self.numbered += 1;
        }
    }

    fn hear(&mut self, mark: usize, report: &Report<'_>, names: usize) {
        let Some(job) = self.jobs.get_mut(&(mark / MARKS_PER_JOB)) else { return };
        let filling = job.tried[mark % MARKS_PER_JOB].clone();
        if let Kind::Probe(paths) = &mut job.kind {
            let entered =
                report.execution.covered.iter().take_while(|&&goal| report.archive.is_function(goal));
            let path = xxh3_64(&Vec::from_iter(entered.flat_map(|goal| goal.to_le_bytes())));
            paths.entry(path).or_default().push(filling[0]);
        }
        if report.gain.covered == 0 {
            return;
        }
        let (last, reach) = (filling.len() - 1, tuning::NAME_NEIGHBOURHOOD);
        for name in filling[last].saturating_sub(reach)..(filling[last] + reach + 1).min(names as u32) {
            let beside = [&filling[..last], &[name]].concat();
            if !job.tried.contains(&beside) && job.tried.len() + job.waiting.len() < MARKS_PER_JOB {
                job.waiting.retain(|it| *it != beside);
                job.waiting.push(beside);
            }
        }
        let paid = self.paid.entry(job.shape.start(last, 0)).or_default();
        if !paid.contains(&filling) && paid.len() < tuning::NAMES_PROBED {
            paid.push(filling);
        }
    }

    /// Ends the jobs that are done, and starts those that waited for them.
    fn retire(&mut self, generation: u64, names: usize) {
        self.jobs.retain(|_, job| {
            let start = job.shape.start(0, 1);
            if !job.waiting.is_empty() || generation < job.last_turn + LATENCY {
                return true;
            }
            match &job.kind {
                Kind::Fill => false,
                Kind::Probe(paths) => {
                    let mut rare = Vec::from_iter(paths.values().filter(|it| it.len() <= tuning::RARE_PATH));
                    rare.sort_by_key(|names| std::cmp::Reverse(names.len()));
                    let heads = self.heads.entry(start).or_default();
                    let new = rare.into_iter().flatten().filter(|name| !heads.names.contains(name));
                    heads.names.extend(Vec::from_iter(new.take(tuning::MOST_HEADS)));
                    heads.is_probed = false;
                    false
                }
                &Kind::Pair(done) => {
                    let Some(heads) = self.heads.get(&start) else { return false };
                    let pairs =
                        |&head: &u32| spread(names, tuning::NAMES_TRIED).map(move |it| vec![head, it]);
                    job.waiting = heads.names[done..].iter().rev().flat_map(pairs).collect();
                    job.kind = if heads.is_settled() { Kind::Fill } else { Kind::Pair(heads.names.len()) };
                    true
                }
            }
        });
    }
}

/// About `most` places, evenly over the list.
fn spread(names: usize, most: usize) -> impl Iterator<Item = u32> {
    (0..names as u32).step_by(names.div_ceil(most).max(1))
}

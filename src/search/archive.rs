//! What the search has reached: a test for each covered goal, and the nearest test for each open branch.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Key, tuning};
use crate::coverage::{Execution, Goal, Outcome, Program, Unwanted};
use crate::tree::Input;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Archive {
    covered: Vec<bool>,
    /// The distance of each goal's nearest test, apart from it because every execution is held against all of them.
    distances: Vec<f64>,
    costs: Vec<f32>,
    /// For each goal, the executions since its last leap. They stop at `patience`, where it is muted.
    stalls: Vec<u32>,
    /// `None` where nothing is muted.
    patience: Option<u32>,
    #[serde(with = "shared")]
    pub(super) nearest: Vec<Option<Parent>>,
    /// The tests that covered something first, in order.
    pub(super) kept: Vec<Parent>,
    /// For each kept test: of the functions in which it covered something first, the one that had most left open.
    fronts: Vec<u32>,
    /// Each goal's function, and for each function how many of its goals are open.
    owners: Vec<u32>,
    open: Vec<u32>,
}

/// A test that offspring can be bred from.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Parent<C = Arc<Input>> {
    pub input: C,
    /// The execution's repeatable measure of cost.
    pub steps: u64,
    /// How many offspring it has had for this purpose.
    pub tries: u32,
    /// It crashed the subject, and so would most of its offspring.
    pub faulty: bool,
}

/// What one execution added.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Gain {
    pub covered: usize,
    pub nearer: usize,
}

impl<C> Parent<C> {
    fn with<D>(&self, input: D) -> Parent<D> {
        Parent { input, steps: self.steps, tries: self.tries, faulty: self.faulty }
    }
}

impl Archive {
    pub(super) fn new(program: &Program, mute_rate: f64) -> Self {
        let goals = program.goals();
        let functions = 0..program.functions.len() as u32;
        let owners = Vec::from_iter(functions.chain(program.branches.iter().map(|branch| branch.function)));
        let mut open = vec![0; goals];
        owners.iter().for_each(|&owner| open[owner as usize] += 1);
        Self {
            fronts: Vec::new(),
            owners,
            open,
            stalls: vec![0; goals],
            patience: (program.mutes && mute_rate > 0.0).then(|| (tuning::MUTE_PATIENCE / mute_rate) as u32),
            covered: vec![false; goals],
            distances: vec![f64::INFINITY; goals],
            costs: vec![0.0; goals],
            nearest: vec![None; goals],
            kept: Vec::new(),
        }
    }

    pub(super) fn goals(&self) -> usize {
        self.covered.len()
    }

    pub(crate) fn tests(&self) -> impl Iterator<Item = &Arc<Input>> {
        self.kept.iter().map(|kept| &kept.input)
    }

    /// The nearest tests that did not crash. They cover nothing of their own, but one may do the work of several.
    pub(crate) fn spare_tests(&self) -> impl Iterator<Item = &Arc<Input>> {
        self.nearest.iter().flatten().filter(|parent| !parent.faulty).map(|parent| &parent.input)
    }

    /// The test that came nearest to an open branch, and its distance.
    pub(crate) fn nearest(&self, goal: Goal) -> Option<(&Arc<Input>, f64)> {
        Some((&self.nearest.get(goal as usize)?.as_ref()?.input, self.distances[goal as usize]))
    }

    pub(crate) fn is_covered(&self, goal: Goal) -> bool {
        self.covered[goal as usize]
    }

    /// For each goal: whether it is covered or muted, so that executions no longer tell its distance.
    pub(super) fn unmeasured(&self) -> Vec<bool> {
        self.covered.iter().zip(self.muted()).map(|(&covered, muted)| covered || muted).collect()
    }

    pub(super) fn has_muted(&self) -> bool {
        self.muted().any(|muted| muted)
    }

    fn muted(&self) -> impl Iterator<Item = bool> {
        self.stalls.iter().map(|&stalls| Some(stalls) == self.patience)
    }

    pub(super) fn is_function(&self, goal: Goal) -> bool {
        self.owners[goal as usize] == goal
    }

    /// For each kept test, how many goals are still open where it covered something first.
    pub(super) fn prospects(&self) -> impl Iterator<Item = u32> {
        self.fronts.iter().map(|&front| self.open[front as usize])
    }

    /// Puts a shorter test in the place of one that was kept. It is a new parent, with few tries.
    pub(super) fn shorten(&mut self, place: usize, input: &Arc<Input>, steps: u64) {
        let kept = &mut self.kept[place];
        if input.text.len() < kept.input.text.len() {
            *kept = Parent { input: input.clone(), steps, tries: kept.tries / 4, faulty: false };
        }
    }

    /// Breeds far less from a test whose offspring has hung, since that costs as much as thousands of executions.
    pub(super) fn shun(&mut self, key: Key) {
        for parent in self.nearest.iter_mut().flatten().chain(&mut self.kept) {
            if parent.input.key() == key {
                parent.tries = parent.tries.saturating_add(tuning::TRIES_OF_A_HANG);
            }
        }
    }

    /// The fitness that all its tests would have as one suite.
    pub(super) fn fitness(&self) -> f64 {
        let open = self.covered.iter().zip(&self.distances).filter(|(covered, _)| !**covered);
        open.map(|(_, &distance)| normalise(distance)).sum()
    }

    /// Retires the goals that are covered for the first time, and mutes the branches that do not move. `full` says that
    /// the execution was asked for muted distances too.
    pub(super) fn record(
        &mut self,
        input: &Arc<Input>,
        full: bool,
        execution: &Execution,
        unwanted: &mut Unwanted,
    ) -> Gain {
        let faulty = execution.outcome.is_fault();
        let parent = |tries| Parent { input: input.clone(), steps: execution.steps, tries, faulty };
        let (mut gain, retired) = (Gain::default(), unwanted.retired.len());
        for &goal in &execution.covered {
            if !std::mem::replace(&mut self.covered[goal as usize], true) {
                self.nearest[goal as usize] = None;
                unwanted.retired.push(goal);
                self.open[self.owners[goal as usize] as usize] -= 1;
                gain.covered += 1;
            }
        }
        let owners = unwanted.retired[retired..].iter().map(|&goal| self.owners[goal as usize]);
        if let Some(front) = owners.max_by_key(|&owner| self.open[owner as usize]) {
            self.kept.push(parent(0));
            self.fronts.push(front);
        }
        if matches!(execution.outcome, Outcome::Timeout | Outcome::Memory) {
            return gain;
        }
        // Of two tests that come equally near, the shorter is the likelier to be changed in the right place.
        let handicap = if faulty {
            tuning::FAULTY_HANDICAP
        } else if input.tree.is_none() {
            tuning::OUTSIDE_HANDICAP
        } else {
            1.0
        };
        let cost = (input.text.len() + 1) as f32 * handicap;
        let counts = !full && execution.near.len() > tuning::FEW_NEAR;
        for near in &execution.near {
            let goal = near.goal as usize;
            let known = self.distances[goal];
            let leap = near.distance < known * tuning::LEAP
                || near.distance < known && known < tuning::SHORT_DISTANCE;
            let stalls = &mut self.stalls[goal];
            if let Some(patience) = self.patience.filter(|patience| *stalls < *patience) {
                *stalls = if leap { 0 } else { *stalls + u32::from(counts) };
                unwanted.muted.extend((*stalls == patience).then_some(near.goal));
            }
            if near.distance > known
                || near.distance == known && cost >= self.costs[goal]
                || self.covered[goal]
            {
                continue;
            }
            let tries =
                self.nearest[goal].as_ref().map_or(0, |old| if leap { old.tries / 2 } else { old.tries });
            gain.nearer += usize::from(leap);
            (self.distances[goal], self.costs[goal]) = (near.distance, cost);
            self.nearest[goal] = Some(parent(tries));
        }
        gain
    }
}

/// d/(d+1), which is 1 for a condition that never ran.
pub(super) fn normalise(distance: f64) -> f64 {
    1.0 - 1.0 / (distance + 1.0)
}

/// A test is the nearest for many goals, and is written once.
mod shared {
    use serde::de::Error;
    use serde::{Deserializer, Serializer};

    use super::*;

    pub(super) fn serialize<S: Serializer>(nearest: &[Option<Parent>], out: S) -> Result<S::Ok, S::Error> {
        let (mut tests, mut places) = (Vec::new(), FxHashMap::default());
        let mut refer = |parent: &Parent| {
            parent.with(*places.entry(Arc::as_ptr(&parent.input)).or_insert_with(|| {
                tests.push(parent.input.clone());
                tests.len() - 1
            }))
        };
        let parents: Vec<_> = nearest.iter().map(|parent| parent.as_ref().map(&mut refer)).collect();
        (tests, parents).serialize(out)
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(input: D) -> Result<Vec<Option<Parent>>, D::Error> {
        let (tests, parents): (Vec<Arc<Input>>, Vec<Option<Parent<usize>>>) =
            Deserialize::deserialize(input)?;
        let resolve = |parent: Parent<usize>| {
            let test = tests.get(parent.input).ok_or_else(|| D::Error::custom("a test is missing"))?;
            Ok(parent.with(test.clone()))
        };
        parents.into_iter().map(|parent| parent.map(resolve).transpose()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coverage::{Branch, Near};

    /// The branches that are muted after 300 executions, in which only branch 0 keeps coming nearer.
    fn muted(branches: Goal, mutes: bool) -> Vec<Goal> {
        let branch = Branch { function: 0, line: 0, column: 0, label: String::new() };
        let program = Program { branches: vec![branch; branches as usize], mutes, ..Program::default() };
        let (mut archive, mut unwanted) = (Archive::new(&program, 1.0), Unwanted::default());
        for turn in 0..300 {
            let distance = |goal| if goal == 0 { f64::from(50 - turn / 100) } else { 7.0 };
            let near =
                (0..branches).map(|goal| Near { goal, distance: distance(goal), twice: false }).collect();
            let outcome = Outcome::Text(Vec::new());
            let execution = Execution { outcome, covered: vec![], near, operands: vec![], steps: 0 };
            archive.record(&Arc::new(Input::outside(Vec::new())), false, &execution, &mut unwanted);
        }
        unwanted.muted
    }

    #[test]
    fn of_many_near_branches_those_that_never_move_are_muted_once() {
        assert_eq!(muted(40, true), Vec::from_iter(1..40));
        assert_eq!(muted(40, false), [0; 0]);
        assert_eq!(muted(10, true), [0; 0]);
    }
}

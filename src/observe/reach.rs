//! Which definitions reach each use within one function, and how likely the use is to run after them.

use rustc_hash::FxHashMap;

use super::acyclic::open_loops;
use super::flow::{Function, Step, Variable};

pub(super) struct Reach<'a> {
    /// Each comes after all that reach it.
    pub steps: Vec<&'a Step>,
    /// For each step.
    pub arrivals: Vec<Vec<Arrival<'a>>>,
}

/// A value of a variable that a step reads.
#[derive(Clone, Copy)]
pub(super) struct Arrival<'a> {
    pub variable: &'a Variable,
    /// The step that wrote it. `None` for the value that a shared variable had on entry.
    pub from: Option<usize>,
    /// That the reading step runs, given that the writing one did.
    pub probability: f64,
}

#[derive(Clone, Copy)]
struct Mention {
    block: usize,
    step: usize,
    /// Otherwise it replaces the value.
    reads: bool,
}

/// The blocks are numbered so that every edge leads forwards.
struct Walk<'a> {
    next: Vec<Vec<usize>>,
    probability: Vec<f64>,
    /// Whether the value can still be there when the block starts.
    alive: Vec<bool>,
    arrivals: Vec<Vec<Arrival<'a>>>,
}

impl<'a> Reach<'a> {
    pub(super) fn of(function: &'a Function) -> Self {
        let mut next: Vec<_> = function.blocks.iter().map(|block| block.next.clone()).collect();
        let order = open_loops(&mut next);
        let mut number = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &block)| number[block] = place);

        let (mut steps, mut origins) = (Vec::new(), Vec::new());
        let mut mentions: FxHashMap<&Variable, Vec<Mention>> = FxHashMap::default();
        for (block, &original) in order.iter().enumerate() {
            for it in &function.blocks[original].steps {
                let step = steps.len();
                for variable in it.uses() {
                    let known = mentions.entry(variable).or_default();
                    if matches!(variable, Variable::Shared(_)) && !known.iter().any(|mention| mention.reads) {
                        origins.push((variable, None, number[0]));
                    }
                    if known.last().is_none_or(|last| last.step != step) {
                        known.push(Mention { block, step, reads: true });
                    }
                }
                if let Some((variable, replaces)) = it.writes() {
                    origins.push((variable, Some(step), block));
                    mentions.entry(variable).or_default().extend(replaces.then_some(Mention {
                        block,
                        step,
                        reads: false,
                    }));
                }
                steps.push(it);
            }
        }
        let mut walk = Walk {
            next: order.iter().map(|&block| next[block].iter().map(|&to| number[to]).collect()).collect(),
            probability: vec![0.0; order.len()],
            alive: vec![false; order.len()],
            arrivals: vec![Vec::new(); steps.len()],
        };
        for (variable, from, block) in origins {
            let all = &mentions[variable];
            let later = all.partition_point(|mention| mention.block < block || Some(mention.step) <= from);
            walk.follow(Arrival { variable, from, probability: 1.0 }, block, &all[later..]);
        }
        Self { steps, arrivals: walk.arrivals }
    }
}

impl<'a> Walk<'a> {
    /// Carries one value forwards from `start`, until its variable's last mention or until it is lost everywhere.
    fn follow(&mut self, value: Arrival<'a>, start: usize, mut mentions: &[Mention]) {
        let Some(last) = mentions.last().map(|mention| mention.block) else { return };
        (self.probability[start], self.alive[start]) = (1.0, true);
        let (mut horizon, mut touched) = (start, start);
        let mut block = start;
        while block <= horizon {
            let (probability, mut alive) = (self.probability[block], self.alive[block]);
            let (here, later) = mentions.split_at(mentions.partition_point(|mention| mention.block == block));
            mentions = later;
            for mention in here {
                alive &= mention.reads;
                if !alive {
                    break;
                }
                self.arrivals[mention.step].push(Arrival { probability, ..value });
            }
            let share = probability / self.next[block].len() as f64;
            for &to in self.next[block].iter().filter(|&&to| to <= last) {
                self.probability[to] += share;
                self.alive[to] |= alive;
                (horizon, touched) = (if alive { horizon.max(to) } else { horizon }, touched.max(to));
            }
            block += 1;
        }
        self.probability[start..=touched].fill(0.0);
        self.alive[start..=touched].fill(false);
    }
}

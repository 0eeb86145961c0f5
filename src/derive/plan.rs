//! The flat tables that derivation runs on: for each state, its ways to go on, with their sizes and chances.

use std::ops::Range;

use super::odds::is_value;
use crate::grammar::{AltId, Choice, Grammar, RuleId, RuleKind, State, StateId, States, graph};

/// Expected sizes are summed to this depth, which is enough to tell the states that tend to grow without end.
const EXPECTATION_DEPTH: usize = 48;

pub(super) struct Plan {
    pub steps: Vec<Step>,
    pub ways: Vec<Way>,
    pub children: Vec<Child>,
}

/// What derivation knows of a state.
pub(super) struct Step {
    pub rule: RuleId,
    /// Empty if the state cannot finish.
    pub ways: Range<u32>,
    pub min_size: u32,
    /// A way whose `extra` is 0, and the least room in which another fits too.
    pub smallest: u32,
    pub choice_from: u32,
    /// The nodes beyond `min_size` that it takes on average where no limit steers it.
    pub appetite: f32,
    pub is_leaf: bool,
    /// Its choice is part of a sentence's structure, and not of a value.
    pub structural: bool,
    /// For each equal slice of the rolls, the first way that can be drawn in it. Empty for a single way.
    pub guide: Box<[u32]>,
}

pub(super) struct Way {
    pub alt: AltId,
    /// How many nodes its smallest tree has beyond the state's smallest.
    pub extra: u32,
    pub chance: f64,
    /// The highest roll that draws it.
    pub top: u32,
    pub children: Range<u32>,
}

pub(super) struct Child {
    pub state: StateId,
    /// How many later siblings can grow and are sure to be there, or are the rest of a list that has begun.
    pub rivals: u16,
    /// Some later sibling can grow.
    pub followed: bool,
}

impl Plan {
    /// Uses only the alternatives whose odds are above 0, and the states that are `allowed`.
    pub(super) fn new(
        grammar: &Grammar,
        states: &States,
        odds: &[f64],
        allowed: impl Fn(&State) -> bool,
    ) -> Self {
        let wanted = |choice: &&Choice| {
            odds[choice.alt as usize] > 0.0 && allowed(&states.states[choice.state as usize])
        };
        let choices = states.choices.iter().filter(wanted);
        let sizes =
            graph::min_sizes(states.states.len(), choices.map(|c| (c.state, c.children.iter().copied())));
        let size = |choice: &Choice| {
            choice
                .children
                .iter()
                .try_fold(1u32, |sum, &child| Some(sum.saturating_add(sizes[child as usize]?)))
        };
        let mut plan = Self { steps: Vec::new(), ways: Vec::new(), children: Vec::new() };
        for (state, id) in states.states.iter().zip(0..) {
            let (first, min_size) = (plan.ways.len(), sizes[id as usize].unwrap_or(u32::MAX));
            let open: Vec<_> =
                states.choices(id).iter().filter(wanted).filter_map(|c| Some((c, size(c)?))).collect();
            let same_alt = || open.chunk_by(|a, b| a.0.alt == b.0.alt);
            let total: f64 = same_alt().map(|variants| odds[variants[0].0.alt as usize]).sum();
            for variants in same_alt() {
                for &(choice, size) in variants {
                    let from = plan.children.len() as u32;
                    plan.children.extend(choice.children.iter().map(|&state| Child {
                        state,
                        rivals: 0,
                        followed: false,
                    }));
                    let chance = (odds[choice.alt as usize] / total / variants.len() as f64).max(1e-30);
                    let children = from..plan.children.len() as u32;
                    plan.ways.push(Way { alt: choice.alt, extra: size - min_size, chance, top: 0, children });
                }
            }
            let rule = grammar.rule(state.rule);
            let mut by_size: Vec<_> = plan.ways[first..].iter().map(|way| way.extra).zip(0..).collect();
            by_size.sort_unstable();
            plan.steps.push(Step {
                rule: state.rule,
                ways: first as u32..plan.ways.len() as u32,
                min_size,
                smallest: by_size.first().map_or(0, |&(_, index)| index),
                choice_from: by_size.get(1).map_or(u32::MAX, |&(extra, _)| extra),
                appetite: 0.0,
                is_leaf: matches!(rule.kind, RuleKind::Leaf(_)),
                structural: !is_value(rule),
                guide: share_rolls(&mut plan.ways[first..]),
            });
        }
        plan.estimate_appetites();
        plan.count_rivals(grammar);
        plan
    }

    pub(super) fn min_size(&self, state: StateId) -> Option<u32> {
        self.steps.get(state as usize).filter(|step| !step.ways.is_empty()).map(|step| step.min_size)
    }

    pub(super) fn ways(&self, step: &Step) -> &[Way] {
        &self.ways[step.ways.start as usize..step.ways.end as usize]
    }

    pub(super) fn children(&self, way: &Way) -> &[Child] {
        &self.children[way.children.start as usize..way.children.end as usize]
    }

    pub(super) fn usable_alternatives(&self, grammar: &Grammar) -> Vec<bool> {
        let ways = |state: StateId| self.ways(&self.steps[state as usize]);
        let children = |state| ways(state).iter().flat_map(|way| self.children(way)).map(|child| child.state);
        let mut usable = vec![false; grammar.alts.len()];
        for (reached, state) in
            graph::reachable(self.steps.len(), [grammar.start], children).into_iter().zip(0..)
        {
            for way in ways(state).iter().filter(|_| reached) {
                usable[way.alt as usize] = true;
            }
        }
        usable
    }

    fn estimate_appetites(&mut self) {
        for _ in 0..EXPECTATION_DEPTH {
            for state in (0..self.steps.len()).rev() {
                let of_way = |way: &Way| {
                    let below: f32 =
                        self.children(way).iter().map(|c| self.steps[c.state as usize].appetite).sum();
                    way.chance as f32 * (way.extra as f32 + below)
                };
                self.steps[state].appetite =
                    self.ways(&self.steps[state]).iter().map(of_way).sum::<f32>().min(1e12);
            }
        }
    }

    fn count_rivals(&mut self, grammar: &Grammar) {
        for way in &self.ways {
            let children = &mut self.children[way.children.start as usize..way.children.end as usize];
            let (mut rivals, mut followed) = (0u16, false);
            for (child, used) in children.iter_mut().rev().zip(grammar.alt(way.alt).uses().rev()) {
                (child.rivals, child.followed) = (rivals, followed);
                let step = &self.steps[child.state as usize];
                if step.appetite > 0.0 {
                    followed = true;
                    rivals = rivals.saturating_add((used.rest || step.min_size > 1).into());
                }
            }
        }
    }
}

/// Sets each way's `top`, and returns the guide.
fn share_rolls(ways: &mut [Way]) -> Box<[u32]> {
    let mut sum = 0.0;
    for way in ways.iter_mut() {
        sum += way.chance;
        way.top = (sum * f64::from(u32::MAX)) as u32;
    }
    let [_, .., last] = ways else { return Box::default() };
    last.top = u32::MAX;
    let slices = 16 * ways.len().min(64) as u64;
    let first = |slice: u64| ways.partition_point(|way| u64::from(way.top) < (slice << 32) / slices) as u32;
    (0..slices).map(first).collect()
}

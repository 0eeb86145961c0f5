//! Gives a parsed tree the types that it would have been derived under.

use super::Generator;
use super::grow::node_value;
use crate::grammar::{Choice, Leaf, StateId};
use crate::tree::{self, Identifier, Node};

impl Generator {
    /// Types a subtree that is to stand under `state`. A corpus need not obey the annotations, so where no types
    /// fit, those with the fewest faults are taken. Returns whether there is no fault.
    pub(crate) fn retype(&self, nodes: &mut [Node], state: StateId) -> bool {
        if self.states.states.len() == self.grammar.rules.len()
            && self.states.choices.len() == self.grammar.alts.len()
        {
            return true;
        }
        // The states that each node can be asked for, and then the fewest faults below it under each.
        let mut options: Vec<Vec<(StateId, u32)>> = vec![Vec::new(); nodes.len()];
        options[0].push((state, 0));
        for at in 0..nodes.len() {
            options[at].sort_unstable();
            options[at].dedup();
            for (state, _) in options[at].clone() {
                for choice in self.choices_for(&nodes[at], state).0 {
                    tree::children(nodes, at)
                        .zip(&choice.children)
                        .for_each(|(child, &s)| options[child].push((s, 0)));
                }
            }
        }
        for at in (0..nodes.len()).rev() {
            for index in 0..options[at].len() {
                options[at][index].1 = self.best_choice(nodes, at, options[at][index].0, &options).0;
            }
        }
        let mut chosen = vec![state; nodes.len()];
        for at in 0..nodes.len() {
            let state = chosen[at];
            if let Some(choice) = self.best_choice(nodes, at, state, &options).1 {
                tree::children(nodes, at)
                    .zip(&choice.children)
                    .for_each(|(child, &state)| chosen[child] = state);
            }
            let node = &mut nodes[at];
            node.value = match self.grammar.leaf(node.alt) {
                Some(Leaf::Identifier(_)) => {
                    let of_type = self.states.states[state as usize].types[0];
                    Identifier { of_type, ..Identifier::from_value(node.value) }.value()
                }
                Some(_) => node.value,
                None => node_value(state, &self.plan.steps[state as usize]),
            };
        }
        options[0][0].1 == 0
    }

    /// The ways in which `state` can take the node's alternative, or else its rule can; and whether that is a fault.
    fn choices_for(&self, node: &Node, state: StateId) -> (Vec<&Choice>, bool) {
        let of = |state| {
            self.states.choices(state).iter().filter(|choice| choice.alt == node.alt).collect::<Vec<_>>()
        };
        let typed = of(state);
        if !typed.is_empty() {
            return (typed, false);
        }
        // Under a strict selector even the untyped rule has no such choice.
        let any = || self.states.choices.iter().find(|choice| choice.alt == node.alt);
        (of(self.grammar.alt(node.alt).rule).first().copied().or_else(any).into_iter().collect(), true)
    }

    fn best_choice(
        &self,
        nodes: &[Node],
        at: usize,
        state: StateId,
        options: &[Vec<(StateId, u32)>],
    ) -> (u32, Option<&Choice>) {
        let faults = |child: usize, state: &StateId| {
            options[child]
                .binary_search_by_key(state, |option| option.0)
                .map_or(0, |index| options[child][index].1)
        };
        let (choices, at_fault) = self.choices_for(&nodes[at], state);
        let below = |choice: &Choice| {
            tree::children(nodes, at).zip(&choice.children).map(|(c, s)| faults(c, s)).sum()
        };
        let best = choices
            .into_iter()
            .map(|choice| (below(choice), Some(choice)))
            .min_by_key(|best: &(u32, _)| best.0);
        let (below, choice) = best.unwrap_or((0, None));
        (below + u32::from(at_fault), choice)
    }
}

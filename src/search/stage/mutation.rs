//! Offspring of the tests that are nearest to open branches, or that covered something.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;
use serde::{Deserialize, Serialize};

use super::{Stage, StageId, Turn};
use crate::coverage::Goal;
use crate::search::archive::Parent;
use crate::search::{Proposal, tuning};
use crate::tree::Input;

/// It marks each offspring with the first of the operators that made it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Mutation;

impl Stage for Mutation {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        if turn.nursery.context.generator.grammar().is_absent() {
            return;
        }
        let picks =
            pick(turn, turn.room, |input| if input.tree.is_none() { tuning::OUTSIDE_PARENT } else { 1.0 });
        let share = turn.operand_share();
        let offspring =
            turn.each(StageId::Mutation, picks.iter().collect(), |mutator, (parent, distance), random| {
                let (input, operator) = mutator.offspring(parent, *distance, random)?;
                let operands = random.random_bool(share);
                let (mark, parent) = (Some(operator), Some(parent.key()));
                Some(Proposal { operands, mark, parent, ..Proposal::new(input, StageId::Mutation) })
            });
        // These come next to the probes of numbers, since an adapter takes time to change between the two ways.
        let listening =
            if turn.nursery.shared.archive.has_muted() { turn.room / tuning::FULL_ONE_IN } else { 0 };
        for (place, proposal) in offspring.into_iter().flatten().enumerate() {
            turn.enqueue(Proposal { full: place < listening, ..proposal });
        }
        turn.parents.extend(picks.into_iter().map(|(parent, _)| parent));
    }
}

/// Draws parents, each with its distance from the branch that it was drawn for. The less a test has been tried and
/// the less it costs, the likelier it is, so that branches that never move are given up by degrees. A test that covered
/// something is likelier while much is still open in that function.
pub(super) fn pick(
    turn: &mut Turn<'_>,
    count: usize,
    worth: fn(&Input) -> f64,
) -> Vec<(Arc<Input>, Option<f64>)> {
    let (rates, cost, archive) = (turn.rates(), &turn.knowledge.cost, &mut turn.nursery.shared.archive);
    let weight = |parent: &Parent| {
        let fitness = worth(&parent.input).min(if parent.faulty { tuning::FAULTY_PARENT } else { 1.0 });
        fitness / cost.penalty(parent.steps, rates) / (tuning::FREE_TRIES + f64::from(parent.tries)).powi(2)
    };
    let nearest = archive
        .nearest
        .iter()
        .map(|parent| parent.as_ref().map_or(0.0, weight) * tuning::NEAREST_PARENT * rates.nearest);
    let promise = |open: u32| (f64::from(open.min(tuning::MOST_PROSPECTS)) + 0.5) / tuning::USUAL_PROSPECTS;
    let kept =
        archive.kept.iter().zip(archive.prospects()).map(|(parent, open)| weight(parent) * promise(open));
    let Ok(weights) = WeightedAliasIndex::new(nearest.chain(kept).collect()) else {
        return Vec::new();
    };
    let goals = archive.goals();
    let pick = |_| {
        let index = weights.sample(&mut turn.random);
        let distance = archive.nearest(index as Goal).map(|(_, distance)| distance);
        let parent =
            if index < goals { archive.nearest[index].as_mut()? } else { &mut archive.kept[index - goals] };
        parent.tries = parent.tries.saturating_add(1);
        Some((parent.input.clone(), distance))
    };
    (0..count).filter_map(pick).collect()
}

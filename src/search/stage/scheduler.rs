//! Keeps what each stage and each operator has gained lately, so that those that pay get more of a generation.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::StageId;
use crate::search::archive::Gain;
use crate::search::mutate::{OPERATORS, Weights, Words};
use crate::search::tuning::Share;
use crate::search::{Proposal, Rates, tuning};

#[derive(Debug, Default, Serialize, Deserialize)]
pub(in crate::search) struct Scheduler {
    stages: BTreeMap<StageId, Payoff>,
    /// For each of `OPERATORS`, lately and in all.
    operators: [(Payoff, Contribution); OPERATORS.len()],
}

/// Executions and their rewards, both of which fade.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Payoff {
    tries: f64,
    gains: f64,
}

/// What a stage or an operator has added over a whole search.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Contribution {
    pub executions: u64,
    /// The goals that its inputs were the first to cover.
    pub covered: u64,
    /// How often one of them leapt nearer to an open branch.
    pub nearer: u64,
}

impl Scheduler {
    pub(super) fn reward(&mut self, proposal: &Proposal, gain: Gain, cost: f64) {
        self.stages.entry(proposal.stage).or_default().add(gain, cost);
        if let (StageId::Mutation, Some(operator)) = (proposal.stage, proposal.mark) {
            let (payoff, contribution) = &mut self.operators[operator];
            payoff.add(gain, cost);
            contribution.add(gain);
        }
    }

    /// Once in each generation.
    pub(in crate::search) fn forget_a_little(&mut self) {
        for payoff in self.stages.values_mut().chain(self.operators.iter_mut().map(|(payoff, _)| payoff)) {
            *payoff = Payoff { tries: payoff.tries * tuning::MEMORY, gains: payoff.gains * tuning::MEMORY };
        }
    }

    /// How well a stage has paid for each execution, against mutation.
    pub(super) fn advantage(&self, stage: StageId) -> f64 {
        let rate = |Payoff { tries, gains }| (gains + tuning::STAGE_PRIOR_GAIN) / (tries + 1.0);
        rate(self.stages.get(&stage).copied().unwrap_or_default()) / rate(self.mutation(Payoff::default()))
    }

    /// How many inputs a stage has earned for each of a usual generation. With no gains anywhere, that is its usual share.
    pub(super) fn share(&self, stage: StageId, Share { least, usual, most }: Share) -> f64 {
        let (own, prior) = (self.stages.get(&stage).copied().unwrap_or_default(), 1.0);
        let mutation = self.mutation(Payoff { tries: 1.0, gains: 0.0 });
        let rate = (own.gains + mutation.gains) / (own.tries + mutation.tries);
        let surprise = |payoff: Payoff| (payoff.gains + prior) / (payoff.tries * rate + prior);
        (usual * (surprise(own) / surprise(mutation)).powi(2)).clamp(least, most)
    }

    pub(in crate::search) fn weights(&self, rates: &Rates, words: &Words) -> Weights {
        // Not from zero, so that there is an average before anything has run.
        let all = self.mutation(Payoff { tries: 1.0, gains: 1e-9 });
        let (prior, bounds) = (tuning::OPERATOR_PRIOR_GAINS, tuning::OPERATOR_ADVANTAGE);
        let weight = |index: usize| {
            let (operator, (own, _)) = (&OPERATORS[index], self.operators[index]);
            let advantage = (own.gains + prior) / (own.tries * all.gains / all.tries + prior);
            let usable = !operator.needs_words || !words.is_empty();
            if usable {
                (operator.weight)(rates) * advantage.clamp(*bounds.start(), *bounds.end())
            } else {
                0.0
            }
        };
        Weights {
            operators: std::array::from_fn(weight),
            reuse_names: rates.reuse_names / (rates.reuse_names + tuning::REUSE_NAMES_ODDS),
        }
    }

    pub(in crate::search) fn operators(&self) -> BTreeMap<String, Contribution> {
        OPERATORS
            .iter()
            .zip(&self.operators)
            .map(|(operator, (_, all))| (operator.name.into(), *all))
            .collect()
    }

    /// The sum of `start` and all operators.
    fn mutation(&self, start: Payoff) -> Payoff {
        let add = |sum: Payoff, (own, _): &(Payoff, _)| Payoff {
            tries: sum.tries + own.tries,
            gains: sum.gains + own.gains,
        };
        self.operators.iter().fold(start, add)
    }
}

impl Payoff {
    fn add(&mut self, gain: Gain, cost: f64) {
        self.tries += cost;
        self.gains += if gain.covered > 0 { 1.0 } else { tuning::NEARER_REWARD * gain.nearer.min(1) as f64 };
    }
}

impl Contribution {
    pub(in crate::search) fn add(&mut self, gain: Gain) {
        self.executions += 1;
        self.covered += gain.covered as u64;
        self.nearer += gain.nearer as u64;
    }
}

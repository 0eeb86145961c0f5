//! Tries many simple arguments after each of the subject's names that has entered a function.
//!
//! A function checks its arguments in helpers that all functions share, so no branch rewards the first right one, and
//! breeding gets no further than `wrap()`. The name may also have been found in a form that can never work, such as
//! `coroutine:wrap`. So it is also put in the place of the names of other calls, such as `math.floor(1)`.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;
use serde::{Deserialize, Serialize};

use super::call::Call;
use super::{Knowledge, Report, Stage, StageId, Turn};
use crate::coverage::Outcome;
use crate::derive::Generator;
use crate::grammar::RuleKind;
use crate::random::{Random, log_uniform};
use crate::search::mutate::{Mutator, Spelling};
use crate::search::{Proposal, tuning};
use crate::tree::{self, Input, Node};

/// Bounds on memory: the latest calls of one callee, and the shortest of one form.
const CALLS_PER_CALLEE: usize = 12;
const CALLS_PER_FORM: usize = 200;

/// It marks each input with its callee's place.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Arguments {
    callees: Vec<Callee>,
    /// The calls of all callees, by their sign.
    forms: BTreeMap<Option<u8>, Vec<Call>>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Callee {
    names: Vec<u32>,
    /// Those that have covered something first.
    calls: Vec<Call>,
    tries: f64,
}

impl Stage for Arguments {
    fn breed(&mut self, turn: &mut Turn<'_>) {
        let weight = |callee: &Callee| (tuning::FREE_ARGUMENTS + callee.tries).powi(-2);
        let Ok(weights) = WeightedAliasIndex::new(self.callees.iter().map(weight).collect()) else { return };
        let share = turn.earned(StageId::Arguments, tuning::ARGUMENTS_SHARE);
        let count = (turn.size as f64 * share * turn.rates().names * turn.rates().arguments) as usize;
        let picks = Vec::from_iter(weights.sample_iter(&mut turn.random).take(count));
        picks.iter().for_each(|&place| self.callees[place].tries += 1.0);
        let operand_share = turn.operand_share();
        let proposals = turn.each(StageId::Arguments, picks, |mutator, place, random| {
            let input = self.attempt(&self.callees[place], mutator, random)?;
            let operands = random.random_bool(operand_share);
            Some(Proposal { operands, mark: Some(place), ..Proposal::new(input, StageId::Arguments) })
        });
        proposals.into_iter().flatten().for_each(|proposal| turn.enqueue(proposal));
    }

    fn absorb(&mut self, report: &Report<'_>, knowledge: &mut Knowledge) {
        let Proposal { input, stage, mark, .. } = report.proposal;
        if let (StageId::Arguments, Some(place), Outcome::Timeout) = (stage, mark, &report.execution.outcome)
        {
            self.callees[*place].tries += f64::from(tuning::TRIES_OF_A_HANG);
        }
        if report.gain.covered == 0 || !Call::is_sought(report) {
            return;
        }
        let spelling = Spelling::new(&report.context.generator, input.nodes());
        let Some(call) = Call::of(input, &spelling, &knowledge.words) else { return };
        let names = call.names();
        if let Some(callee) = self.callees.iter_mut().find(|callee| callee.names == names) {
            callee.calls.insert(0, call.clone());
            callee.calls.truncate(CALLS_PER_CALLEE);
            callee.tries *= tuning::TRIES_AFTER_A_GAIN;
        } else if report.first_covered.iter().any(|&goal| report.archive.is_function(goal)) {
            self.callees.push(Callee { names, calls: vec![call.clone()], tries: 0.0 });
        } else {
            return;
        }
        let calls = self.forms.entry(call.sign).or_default();
        calls.insert(calls.partition_point(|it| it.test.text.len() <= call.test.text.len()), call);
        calls.truncate(CALLS_PER_FORM);
    }
}

impl Arguments {
    /// One of the callee's own calls with new arguments, or another's with the callee's names, and perhaps new arguments.
    fn attempt(&self, callee: &Callee, mutator: &mut Mutator<'_>, random: &mut Random) -> Option<Input> {
        let is_own = random.random_bool(tuning::OWN_CALLS);
        let call = if is_own { callee.calls.choose(random)? } else { self.like(callee, random)? };
        let (old, names) = (call.test.nodes(), if is_own { &[][..] } else { &callee.names });
        let mut nodes = mutator.with_names(old, call.parts.iter().map(|part| part.0), names)?;
        let after = nodes.len() - (old.len() - tree::extent(old, call.last().0).end);
        let mut changed = after.min(nodes.len() - 1)..nodes.len();
        if is_own || random.random() {
            let at = point(mutator.generator(), &nodes, after, random)?;
            nodes = mutator.with_broad_part(&nodes, at, random)?;
            changed = tree::extent(&nodes, at);
        }
        let changed = Some(changed.start as u32..changed.end as u32);
        Some(Input { changed, ..mutator.finish(nodes, random)? })
    }

    /// A call with as many names as the callee has. A rare form gets more than its share.
    fn like(&self, callee: &Callee, random: &mut Random) -> Option<&Call> {
        let forms = Vec::from_iter(self.forms.values().filter(|it| it[0].parts.len() == callee.names.len()));
        forms.choose_weighted(random, |calls| (calls.len() as f64).sqrt()).ok()?.choose(random)
    }
}

/// One of the nodes from `after` on whose rule has a choice, most often one of the first.
fn point(generator: &Generator, nodes: &[Node], after: usize, random: &mut Random) -> Option<usize> {
    let rule = |at: usize| generator.grammar().rule_of(nodes[at].alt);
    let choices = (after..nodes.len()).filter(|&at| rule(at).alts.len() > 1 && !rule(at).is_lexeme());
    let choices = Vec::from_iter(choices.take(log_uniform(1, tuning::ARGUMENTS_REACH, random) as usize));
    let is_empty_list = |at: usize| nodes[at].len == 1 && rule(at).kind == RuleKind::List;
    let weight = |&at: &usize| if is_empty_list(at) { tuning::POINT_AT_EMPTY_LIST } else { 1.0 };
    choices.choose_weighted(random, weight).ok().copied()
}

//! The fixed chances that a strategy gives each alternative.

use super::Strategy;
use crate::error::{Error, Result};
use crate::grammar::{Alt, Grammar, Rule, RuleId, RuleKind, graph};

/// The chance that a repetition inside a token goes on. A token is a value and no structure, so only learning
/// has a say in it: under 80/20 or Gena hardly a name would reach four letters.
const TOKEN_GOES_ON: f64 = 0.7;

/// Not normalised, since the alternatives that are eligible vary. 0 is for those that are never generated.
pub(super) fn of_alternatives(
    grammar: &Grammar,
    strategy: Strategy,
    learned: Option<&[f64]>,
) -> Result<Vec<f64>> {
    let mut odds = match (strategy, learned) {
        (Strategy::Learned, Some(learned)) => {
            learned.iter().map(|chance| chance.max(f64::MIN_POSITIVE)).collect()
        }
        (Strategy::Learned, None) => {
            return Err(Error::usage("the `learned` strategy needs a corpus or a weights file"));
        }
        (Strategy::EightyTwenty, _) => eighty_twenty(grammar),
        (Strategy::Gena | Strategy::Uniform, _) => vec![1.0; grammar.alts.len()],
    };
    for (odds, alt) in odds.iter_mut().zip(&grammar.alts) {
        let rule = grammar.rule(alt.rule);
        if strategy != Strategy::Learned && is_value(rule) {
            let goes_on = rule.kind == RuleKind::List && !alt.symbols.is_empty();
            *odds = if goes_on { TOKEN_GOES_ON / (1.0 - TOKEN_GOES_ON) } else { 1.0 };
        }
        *odds *= alt.weight.unwrap_or(1.0);
    }
    Ok(odds)
}

/// Whether a rule's choices spell a value, and so are no part of a sentence's structure.
pub(super) fn is_value(rule: &Rule) -> bool {
    rule.lexical || matches!(rule.kind, RuleKind::Leaf(_) | RuleKind::Tag(_))
}

fn eighty_twenty(grammar: &Grammar) -> Vec<f64> {
    let rules = 0..grammar.rules.len() as RuleId;
    let edges = rules.flat_map(|from| grammar.children(from).map(move |to| (from, to)));
    let component = graph::components(grammar.rules.len(), edges);
    let recurs =
        |alt: &Alt| alt.uses().any(|used| component[used.rule as usize] == component[alt.rule as usize]);
    let mut counts = vec![[0.0; 2]; grammar.rules.len()];
    for alt in &grammar.alts {
        counts[alt.rule as usize][usize::from(recurs(alt))] += 1.0;
    }
    let share = |alt: &Alt| {
        let side = usize::from(recurs(alt));
        [0.8, 0.2][side] / counts[alt.rule as usize][side]
    };
    grammar.alts.iter().map(share).collect()
}

//! A token or a phrase comes to spell one of the subject's own words.

use rand::seq::IndexedRandom;

use super::spelling::{Spelling, respell, unquoted};
use super::{Mutator, Operator, Site};
use crate::grammar::{Leaf, RuleKind};
use crate::random::Random;
use crate::search::tuning;
use crate::tree::{self, Node};

/// Each try parses the word, so there are fewer than for other operators.
const TRIES: usize = 3;

pub(super) const OPERATOR: Operator = Operator {
    name: "constant",
    weight: |rates| tuning::CONSTANT * rates.constant,
    adds_words: false,
    needs_words: true,
    apply,
};

fn apply(mutator: &mut Mutator<'_>, Site { nodes, .. }: Site<'_>, random: &mut Random) -> Option<Vec<Node>> {
    let (generator, grammar) = (mutator.generator(), mutator.generator().grammar());
    let has_text = |&at: &usize| match grammar.rule_of(nodes[at].alt) {
        rule if rule.kind == RuleKind::Token => generator.is_open(&nodes[at]),
        rule if matches!(rule.kind, RuleKind::Leaf(Leaf::Number { .. })) => true,
        rule => {
            grammar.lexicon.is_none()
                && nodes[at].len > 1
                && grammar.rule_of(nodes[at + 1].alt).kind != RuleKind::Named
                && rule.is_named()
        }
    };
    let places: Vec<_> = (0..nodes.len()).filter(has_text).collect();
    (0..TRIES).find_map(|_| {
        let at = *places.choose(random)?;
        let old = Spelling::new(generator, tree::subtree(nodes, at)).text;
        let inner = unquoted(&old);
        let word = mutator.words.instead_of(&old[inner.clone()], inner.start > 0, random)?;
        respell(
            generator,
            mutator.parser,
            nodes,
            at,
            &[&old[..inner.start], word, &old[inner.end..]].concat(),
        )
    })
}

//! Grows a subtree that is broad and shallow: a few simple parts, each of any kind.
//!
//! An argument list such as `({}, 1, "a")` is of that sort. The usual derivation hardly ever gives one, since most
//! alternatives of an expression are operators, and the first part takes the room of the others.

use super::Deriver;
use super::grow::node_value;
use super::plan::Way;
use crate::grammar::{RuleId, RuleKind, StateId};
use crate::random::{Random, log_uniform, weighted};
use crate::tree::Node;

/// The chances that an optional part is there, that a list goes on, and of either inside a part.
const OPTIONAL: f64 = 0.9;
const MORE: f64 = 0.55;
const MORE_INSIDE: f64 = 0.04;
/// Near the root, an alternative that has a list or an optional part is so many times as likely.
const WITH_PARTS: f64 = 4.0;
/// The most nodes that an alternative or a token adds to its rule's smallest tree.
const MOST_EXTRA: u32 = 24;
/// Beyond these bounds each rule gets its smallest tree.
const MAX_DEPTH: usize = 100;
const MAX_NODES: usize = 1000;

struct Growth<'d, 'a> {
    deriver: &'d mut Deriver<'a>,
    nodes: Vec<Node>,
    /// The rules from the root down to the node in hand.
    path: Vec<RuleId>,
}

impl Deriver<'_> {
    /// It still has to be finished.
    pub(crate) fn broad(&mut self, state: StateId, random: &mut Random) -> Option<Vec<Node>> {
        let mut growth = Growth { deriver: self, nodes: Vec::new(), path: Vec::new() };
        growth.grow(state, false, random)?;
        Some(growth.nodes)
    }
}

impl Growth<'_, '_> {
    /// A part is a named rule with a choice, below the root.
    fn grow(&mut self, state: StateId, is_inside: bool, random: &mut Random) -> Option<()> {
        let (plan, grammar) = (&self.deriver.generator.plan, &self.deriver.generator.grammar);
        let (step, least) = (&plan.steps[state as usize], plan.min_size(state)?);
        let (rule, ways) = (grammar.rule(step.rule), plan.ways(step));
        let recurs = |rule: RuleId| grammar.rule(rule).is_named() && self.path.contains(&rule);
        let is_spent = recurs(step.rule) || self.path.len() >= MAX_DEPTH || self.nodes.len() >= MAX_NODES;
        if is_spent || rule.is_lexeme() {
            let extra = if is_spent { 0 } else { log_uniform(1, MOST_EXTRA.into(), random) as u32 };
            self.nodes.extend(self.deriver.subtree(state, least + extra, random)?);
            return Some(());
        }
        let is_near_root = !is_inside && self.path.len() < 2;
        let weight = |way: &Way| {
            let rules = || plan.children(way).iter().map(|child| plan.steps[child.state as usize].rule);
            let has_parts = |rule| matches!(grammar.rule(rule).kind, RuleKind::List | RuleKind::Optional);
            let more = match rule.kind {
                RuleKind::Optional | RuleKind::List if is_inside => MORE_INSIDE,
                RuleKind::Optional => OPTIONAL,
                RuleKind::List => MORE,
                _ if way.extra > MOST_EXTRA || rules().any(|it| it == step.rule || recurs(it)) => return 0.0,
                _ if is_near_root && rules().any(has_parts) => return way.chance * WITH_PARTS,
                _ => return way.chance,
            };
            if way.extra > 0 { more } else { 1.0 - more }
        };
        let way = &ways[weighted(ways.iter().map(weight), random).unwrap_or(step.smallest as usize)];
        let is_part = rule.is_named() && ways.len() > 1 && !self.path.is_empty();
        let at = self.nodes.len();
        self.nodes.push(Node { alt: way.alt, len: 1, value: node_value(state, step) });
        self.path.push(step.rule);
        for child in plan.children(way) {
            self.grow(child.state, is_inside || is_part, random)?;
        }
        self.path.pop();
        self.nodes[at].len = (self.nodes.len() - at) as u32;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use crate::derive::Strategy;
    use crate::derive::tests::{SCOPED, assert_valid, generator};
    use crate::random;

    fn sentences(grammar: &str) -> Vec<String> {
        let (generator, mut random) = (generator(grammar, Strategy::Gena, 1000), random::stream(1, [0; 3]));
        let mut deriver = generator.deriver();
        let sentence = |_| {
            let nodes = deriver.broad(generator.grammar().start, &mut random)?;
            let input = deriver.finish(nodes, &mut random)?;
            assert_valid(&generator, input.nodes());
            String::from_utf8(input.text).ok()
        };
        (0..2000).filter_map(sentence).collect()
    }

    #[test]
    fn arguments_are_of_every_simple_kind_and_have_no_operator() {
        let texts =
            sentences("s ::= '(' (e (',' e)*)? ')' ; e ::= 'a' | 'b' | '[' e? ']' | e '+' e | '-' e ;");
        assert!(texts.iter().all(|text| !text.contains(['+', '-'])));
        // Three arguments come in 0.9 * 0.55 * 0.55 * 0.45 of the draws, and these three in a 27th of those: about 9 times.
        assert!(texts.iter().filter(|text| *text == "(b,[],a)").count() >= 3);
    }

    #[test]
    fn types_are_kept() {
        assert!(sentences(SCOPED).len() > 1000);
    }
}

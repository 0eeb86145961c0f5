//! Grows trees from a grammar, and keeps edited trees typed, bound and printable.

mod bind;
mod broad;
mod coverage_tree;
mod degrees;
mod features;
mod fields;
mod finish;
mod grow;
mod nestings;
mod odds;
mod plan;
mod repair;
mod requirements;
mod retype;
mod sentences;
#[cfg(test)]
pub(crate) mod tests;
mod unsteered;
mod unused;
pub(crate) mod values;
#[cfg(feature = "benchmarks")]
pub(crate) mod yardstick;

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::grammar::{Binding, Grammar, Leaf, RuleKind, StateId, States, Tuple};
use crate::random;
use crate::tree::{Identifier, Input, Node, Terms, Tree};
pub(crate) use coverage_tree::CoverageTree;
pub(crate) use features::{Feature, Features};
pub(crate) use grow::Deriver;
pub(crate) use nestings::Nestings;
use plan::Plan;
pub(crate) use requirements::{describe, requirements};
pub(crate) use sentences::{History, Sentences};

const DEFAULT_MAX_SIZE: u32 = 1000;
/// How many times the default size a tree may reach.
const GROWTH: u32 = 40;
const LARGEST_MAX_SIZE: u32 = 10_000_000;

/// How the chances of a rule's alternatives are set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Strategy {
    /// Recursion grows less likely within a sentence, and no structure repeats
    #[default]
    Gena,
    /// The alternatives that do not recur share 0.8, the others 0.2
    #[serde(rename = "8020")]
    #[value(name = "8020")]
    EightyTwenty,
    /// As often as in a corpus
    Learned,
    /// All alike
    Uniform,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub strategy: Strategy,
    pub annotations: bool,
    /// The most nodes in a tree. By default 1,000, or four times the smallest sentence.
    pub max_size: Option<u32>,
    /// With `false`, a derivation that grows too large starts again, and is not led to an end.
    pub steer: bool,
    /// The share of selectors that are ignored, to measure what incomplete annotations cost.
    pub drop_selectors: f64,
    /// Decides which selectors are dropped. It is the search's seed, and no key of its own.
    #[serde(skip)]
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::Gena,
            annotations: true,
            max_size: None,
            steer: true,
            drop_selectors: 0.0,
            seed: 0,
        }
    }
}

/// A grammar made ready for derivation. Each thread works through a [`Deriver`] of its own.
pub(crate) struct Generator {
    grammar: Arc<Grammar>,
    terms: Option<Arc<dyn Terms>>,
    strategy: Strategy,
    states: States,
    plan: Plan,
    /// Where identifiers are to be bound: the plan that avoids every `@pool` that might find no name.
    self_contained: Option<Plan>,
    max_size: u32,
    steers: bool,
    /// The size that a tree may grow to where that brings it nearer to a branch.
    outer_size: u32,
    unmet: repair::Unmet,
    /// For each rule: see [`Grammar::open_rules`].
    open: Vec<bool>,
    roles: Vec<Option<bind::Role>>,
}

impl Generator {
    /// `learned` has a probability for each alternative, and is needed by the strategy of that name.
    pub(crate) fn new(
        grammar: Arc<Grammar>,
        settings: &Settings,
        learned: Option<&[f64]>,
        terms: Option<Arc<dyn Terms>>,
    ) -> Result<Self> {
        if !(0.0..=1.0).contains(&settings.drop_selectors) {
            return Err(Error::usage("`derivation.drop_selectors` must lie between 0 and 1"));
        }
        if !settings.steer && settings.strategy == Strategy::Gena {
            return Err(Error::usage(
                "`derivation.steer = false` does not go with `gena`, which is a way of steering",
            )
            .help(r#"set `derivation.strategy = "8020"`"#));
        }
        let dropped = |alt| {
            random::stream(settings.seed, [u64::from(alt), 0, u64::MAX]).random_bool(settings.drop_selectors)
        };
        let states =
            if settings.annotations { States::typed(&grammar, dropped)? } else { States::untyped(&grammar) };
        let odds = odds::of_alternatives(&grammar, settings.strategy, learned)?;
        let plan = Plan::new(&grammar, &states, &odds, |_| true);
        let has_identifiers =
            grammar.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Leaf(Leaf::Identifier(_))));
        let self_contained = (settings.annotations && has_identifiers).then(|| {
            Plan::new(&grammar, &states, &odds, |state| {
                grammar.rule(state.rule).kind != RuleKind::Leaf(Leaf::Identifier(Binding::Pool))
                    || bind::always_has_name(&grammar, state.types[0])
            })
        });
        let max_size = size_limit(&grammar, &plan, settings.max_size)?;
        let (open, roles) = (grammar.open_rules(), bind::roles(&grammar));
        let strategy = settings.strategy;
        let outer_size = settings.max_size.unwrap_or(max_size.saturating_mul(GROWTH).min(LARGEST_MAX_SIZE));
        let unmet = repair::Unmet::new(&grammar);
        Ok(Self {
            grammar,
            terms,
            strategy,
            states,
            plan,
            self_contained,
            max_size,
            steers: settings.steer,
            outer_size,
            unmet,
            open,
            roles,
        })
    }

    pub(crate) fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    pub(crate) fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// Whether trees have identifiers that must be declared before they are used.
    pub(crate) fn binds(&self) -> bool {
        self.self_contained.is_some()
    }

    pub(crate) fn max_size(&self) -> u32 {
        self.max_size
    }

    pub(crate) fn steers(&self) -> bool {
        self.steers
    }

    pub(crate) fn outer_size(&self) -> u32 {
        self.outer_size
    }

    /// Whether the grammar has computed fields or constraints.
    pub(crate) fn has_demands(&self) -> bool {
        self.terms.as_ref().is_some_and(|terms| !terms.demands().of_alts.is_empty())
    }

    /// Whether the node's rule can be one word of many, as a name or a number can and a keyword cannot.
    pub(crate) fn is_open(&self, node: &Node) -> bool {
        self.open[self.grammar.alt(node.alt).rule as usize]
    }

    /// Whether the node is a token of that kind.
    pub(crate) fn is_open_token(&self, node: &Node) -> bool {
        self.grammar.rule_of(node.alt).kind == RuleKind::Token && self.is_open(node)
    }

    pub(crate) fn deriver(&self) -> Deriver<'_> {
        Deriver::new(self)
    }

    /// The rule and the types that a node was derived under. Subtrees of one state can take each other's place.
    pub(crate) fn state_of(&self, node: &Node) -> StateId {
        let rule = self.grammar.alt(node.alt).rule;
        match &self.grammar.rule(rule).kind {
            RuleKind::Leaf(Leaf::Identifier(_)) => {
                let mut types = Tuple::default();
                types[0] = Identifier::from_value(node.value).of_type;
                self.states.find(rule, types).unwrap_or(rule)
            }
            RuleKind::Leaf(_) => rule,
            _ if node.value == 0 => rule,
            _ => node.value as StateId,
        }
    }

    /// The fewest nodes in a tree of this state; `None` if none can be derived.
    pub(crate) fn min_size(&self, state: StateId) -> Option<u32> {
        self.plan.min_size(state)
    }

    /// Whether the subtree at `candidate` can stand where `place` stands.
    pub(crate) fn fits(&self, place: &Node, candidate: &Node) -> bool {
        self.state_of(place) == self.state_of(candidate)
    }

    /// The smallest subtree, with the simplest values, that can stand where `place` stands.
    pub(crate) fn smallest(&self, place: &Node) -> Option<Vec<Node>> {
        let state = self.state_of(place);
        let mut nodes = self.deriver().subtree(state, 0, &mut random::stream(0, [0; 3]))?;
        for node in &mut nodes {
            if let Some(value) = self.grammar.leaf(node.alt).and_then(values::simplest) {
                node.value = value;
            }
        }
        Some(nodes)
    }

    /// Makes a sentence of an edited tree, as [`Deriver::finish`] does, and the same one each time.
    pub(crate) fn finish(&self, nodes: Vec<Node>) -> Option<Input> {
        self.deriver().finish(nodes, &mut random::stream(0, [0; 3]))
    }

    /// The text with a tree from the parser, which gets the types that it would have been derived under.
    pub(crate) fn typed(&self, text: Vec<u8>, parsed: &[Node]) -> Input {
        let mut nodes = parsed.to_vec();
        self.retype(&mut nodes, self.grammar.start);
        Input::sentence(text, Tree::new(nodes))
    }

    /// Whether each alternative can be part of a generated sentence.
    pub(crate) fn usable_alternatives(&self) -> Vec<bool> {
        self.plan.usable_alternatives(&self.grammar)
    }
}

fn size_limit(grammar: &Grammar, plan: &Plan, wanted: Option<u32>) -> Result<u32> {
    let start = &grammar.rule(grammar.start).name;
    let Some(least) = plan.min_size(grammar.start) else {
        return Err(Error::usage(format!("the start rule `{start}` has no sentence that can be generated"))
            .help("every way to finish it has the weight 0, or needs a type that nothing hands down"));
    };
    let limit = wanted.unwrap_or(least.saturating_mul(4).clamp(DEFAULT_MAX_SIZE, LARGEST_MAX_SIZE));
    if limit > LARGEST_MAX_SIZE {
        return Err(Error::usage(format!("the size limit can be {LARGEST_MAX_SIZE} nodes at most")));
    }
    if least > limit {
        return Err(Error::usage(format!(
            "the smallest sentence of `{start}` has {least} nodes, more than the size limit of {limit}"
        )));
    }
    Ok(limit)
}

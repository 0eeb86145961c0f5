//! The tree operators, one in each file. Each keeps types, and finishing the tree binds its identifiers again.

mod blend;
mod broad_part;
mod change;
mod constant;
mod donors;
mod edit;
mod insert;
mod published;
mod regrow;
mod remove;
mod repeat;
mod reuse_names;
mod spelling;
mod unselected;
mod value;
mod words;

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::{Rates, tuning};
use crate::derive::Generator;
use crate::grammar::RuleKind;
use crate::parse::Parser;
use crate::random::{Random, log_uniform, weighted};
use crate::tree::{self, Input, Node};
pub(crate) use blend::blend;
pub(super) use donors::Donors;
use edit::room;
pub(super) use published::Published;
use reuse_names::reuse_names;
pub(super) use spelling::{Number, Spelling, is_name, respell, unquoted};
pub(crate) use unselected::breed_unselected;
pub(super) use words::{Words, is_number};

/// Those of `gp`. A new one goes last, since a seed's draws depend on the order.
pub(super) const OPERATORS: [Operator; 6] = [
    regrow::OPERATOR,
    insert::OPERATOR,
    remove::OPERATOR,
    repeat::OPERATOR,
    value::OPERATOR,
    constant::OPERATOR,
];

/// How often an operator looks for a node that suits it.
const TRIES: usize = 12;
/// How many operators are drawn before a test is left as it is.
const OPERATOR_TRIES: usize = 4;

pub(super) struct Operator {
    /// Its key in `[search.rates]` and in `summary.json`.
    pub name: &'static str,
    /// How often it is used before anything is known of what pays.
    pub weight: fn(&Rates) -> f64,
    /// It brings in new words, which may then repeat the test's own.
    adds_words: bool,
    /// It can do nothing until some of the subject's words are known.
    pub needs_words: bool,
    /// `None` if it finds nothing to change.
    pub apply: fn(&mut Mutator<'_>, Site<'_>, &mut Random) -> Option<Vec<Node>>,
}

/// What an operator works on.
pub(super) struct Site<'a> {
    pub nodes: &'a [Node],
    /// How far the test is from the branch that it is bred for.
    pub distance: Option<f64>,
}

/// An operator's work on one node.
type AtPoint = fn(&mut Mutator<'_>, &[Node], usize, &mut Random) -> Option<Vec<Node>>;

/// What breeding suites needs of the lower level, which changes the trees of single tests.
pub(super) trait TreeOperators {
    fn mutate(&mut self, test: &Input, random: &mut Random) -> Option<Input>;
    fn cross(&mut self, a: &Input, b: &Input, random: &mut Random) -> [Option<Input>; 2];
}

/// One thread's means of changing trees.
pub(super) struct Mutator<'a> {
    pub published: Published<'a>,
    pub parser: &'a Parser,
    donors: &'a Donors,
    pub words: &'a Words,
    weights: &'a Weights,
}

#[derive(Default)]
pub(super) struct Weights {
    /// Those of [`OPERATORS`].
    pub operators: [f64; OPERATORS.len()],
    /// The chance that a word in a new part repeats one of the test's own.
    pub reuse_names: f64,
}

impl TreeOperators for Mutator<'_> {
    fn mutate(&mut self, test: &Input, random: &mut Random) -> Option<Input> {
        self.offspring(test, None, random).map(|(input, _)| input)
    }

    fn cross(&mut self, a: &Input, b: &Input, random: &mut Random) -> [Option<Input>; 2] {
        self.published.cross(a, b, random)
    }
}

impl<'a> Mutator<'a> {
    pub(super) fn new(
        generator: &'a Generator,
        parser: &'a Parser,
        donors: &'a Donors,
        words: &'a Words,
        weights: &'a Weights,
    ) -> Self {
        Self {
            published: Published { deriver: generator.deriver(), splits_tokens: true },
            parser,
            donors,
            words,
            weights,
        }
    }

    pub(super) fn generator(&self) -> &'a Generator {
        self.published.deriver.generator()
    }

    pub(super) fn finish(&mut self, nodes: Vec<Node>, random: &mut Random) -> Option<Input> {
        self.published.deriver.finish(nodes, random)
    }

    /// Applies an operator, now and then several, and says which of [`OPERATORS`] came first. `distance` is how far
    /// the test is from the branch that it is bred for.
    pub(super) fn offspring(
        &mut self,
        parent: &Input,
        distance: Option<f64>,
        random: &mut Random,
    ) -> Option<(Input, usize)> {
        let nodes = parent.tree.as_deref()?;
        let (mut result, first) = self.any(nodes, distance, random)?;
        let mut changed = change::between(nodes, &result);
        while random.random_ratio(1, tuning::STACKED_ONE_IN) {
            if let Some((next, _)) = self.any(&result, None, random) {
                (changed, result) = (change::between(&result, &next), next);
            }
        }
        Some((Input { changed: Some(changed), ..self.finish(result, random)? }, first))
    }

    pub(super) fn without_a_part(&mut self, nodes: &[Node], random: &mut Random) -> Option<Vec<Node>> {
        (remove::OPERATOR.apply)(self, Site { nodes, distance: None }, random)
    }

    /// Puts the subject's names, given by their places in its list, at these nodes, which must be in rising order.
    pub(super) fn with_names(
        &self,
        nodes: &[Node],
        places: impl DoubleEndedIterator<Item = usize> + ExactSizeIterator,
        names: &[u32],
    ) -> Option<Vec<Node>> {
        // The later name first, so that the earlier one stays where it is.
        places.zip(names).rev().try_fold(nodes.to_vec(), |nodes, (at, &name)| {
            respell(self.generator(), self.parser, &nodes, at, &self.words.names()[name as usize])
        })
    }

    fn any(
        &mut self,
        nodes: &[Node],
        distance: Option<f64>,
        random: &mut Random,
    ) -> Option<(Vec<Node>, usize)> {
        (0..OPERATOR_TRIES).find_map(|_| {
            let operator = weighted(self.weights.operators.into_iter(), random)?;
            let mut result = (OPERATORS[operator].apply)(self, Site { nodes, distance }, random)?;
            if OPERATORS[operator].adds_words && self.generator().grammar().lexicon.is_some() {
                let new = change::between(nodes, &result);
                let new = new.start as usize..new.end as usize;
                result =
                    reuse_names(self.generator(), self.donors, result, new, self.weights.reuse_names, random);
            }
            Some((result, operator))
        })
    }

    /// Tries `change` on a few nodes of the site, until it suits one.
    fn at_some_point(&mut self, site: Site<'_>, change: AtPoint, random: &mut Random) -> Option<Vec<Node>> {
        (0..tries(site.nodes)).find_map(|_| {
            let at = self.point(site.nodes, random);
            change(self, site.nodes, at, random)
        })
    }

    /// Most often a node whose rule has a choice.
    fn point(&self, nodes: &[Node], random: &mut Random) -> usize {
        let mut at = 0;
        for _ in 0..tries(nodes) {
            at = random.random_range(0..nodes.len());
            let rule = self.generator().grammar().rule_of(nodes[at].alt);
            let odds = match rule.kind {
                RuleKind::Token if self.generator().is_open(&nodes[at]) => 1.0,
                _ if rule.lexical => tuning::POINT_IN_TOKEN,
                RuleKind::Leaf(_) => tuning::POINT_AT_LEAF,
                RuleKind::List | RuleKind::Optional if nodes[at].len == 1 => tuning::POINT_AT_EMPTY_LIST,
                _ if rule.alts.len() == 1 => tuning::POINT_WITHOUT_CHOICE,
                _ => 1.0,
            };
            if random.random_bool(odds) {
                break;
            }
        }
        at
    }

    fn grown(&mut self, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
        let (generator, state) = (self.generator(), self.generator().state_of(&nodes[at]));
        let size = generator.min_size(state)?
            + log_uniform(*tuning::GROWTH.start(), *tuning::GROWTH.end(), random) as u32;
        self.published.deriver.subtree(state, size.min(room(generator, nodes, at)), random)
    }

    /// A descendant that can take the place of the node at `at`, most often one of the first.
    fn like_descendant(&self, nodes: &[Node], at: usize, random: &mut Random) -> Option<usize> {
        let (generator, state) = (self.generator(), self.generator().state_of(&nodes[at]));
        let alts = &generator.grammar().rule_of(nodes[at].alt).alts;
        let fits =
            |&inner: &usize| alts.contains(&nodes[inner].alt) && generator.state_of(&nodes[inner]) == state;
        let reach = log_uniform(1, tuning::NEAREST_DESCENDANTS, random) as usize;
        tree::extent(nodes, at).skip(1).filter(fits).take(reach).choose(random)
    }
}

/// A few nodes are soon all tried.
fn tries(nodes: &[Node]) -> usize {
    TRIES.min(2 * nodes.len())
}

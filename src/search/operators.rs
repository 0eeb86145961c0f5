//! The tree operators of `gp`. Each keeps types, and finishing the tree binds its identifiers again.

use std::ops::Range;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::donors::Donors;
use super::echo::echo;
use super::edit::{estrange, graft, replace, room};
use super::population::TreeOperators;
use super::published::Published;
use super::spelling::{Spelling, respell, with_value};
use super::words::Words;
use super::{Candidate, Rates, hotspot};
use crate::derive::{Deriver, Generator, values};
use crate::grammar::{Leaf, RuleKind};
use crate::parse::Parser;
use crate::random::{Random, log_uniform, weighted};
use crate::tree::{self, Node};

/// How often an operator looks for a node that suits it.
const TRIES: usize = 12;
/// The most nodes that a regrown subtree has beyond its smallest size.
const MAX_GROWTH: u64 = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// A subtree is derived anew.
    Regrow,
    /// A subtree comes from the archive or the corpus.
    Splice,
    /// A subtree is put inside a new one of its kind. In a list, that inserts elements.
    Insert,
    /// A subtree gives way to one of its kind inside it. In a list, that deletes elements.
    Remove,
    /// The part between a subtree and one of its kind inside it is repeated.
    Repeat,
    /// A symbolic terminal changes its value.
    Value,
    /// A token or a phrase comes to spell one of the subject's own words.
    Constant,
}

impl Operator {
    pub(crate) const ALL: [Self; 7] =
        [Self::Regrow, Self::Splice, Self::Insert, Self::Remove, Self::Repeat, Self::Value, Self::Constant];

    /// How often it is used before anything is known of what pays.
    pub(super) fn prior(self, rates: &Rates) -> f64 {
        match self {
            Self::Regrow => 3.0 * rates.regrow,
            Self::Splice => 3.0 * rates.splice,
            Self::Insert => 2.0 * rates.insert,
            Self::Remove => 1.0 * rates.remove,
            Self::Repeat => 0.3 * rates.repeat,
            Self::Value => 1.0 * rates.value,
            Self::Constant => 1.5 * rates.constant,
        }
    }
}

/// One thread's means of changing trees.
pub(super) struct Mutator<'a> {
    pub deriver: Published<'a>,
    pub parser: &'a Parser,
    pub donors: &'a Donors,
    pub words: &'a Words,
    pub weights: &'a Weights,
}

#[derive(Default)]
pub(super) struct Weights {
    /// Those of `Operator::ALL`.
    pub operators: [f64; Operator::ALL.len()],
    /// The chance that a change is made near the last one.
    pub spot: f64,
    /// The chance that a word in a new part repeats one of the test's own.
    pub echo: f64,
}

impl TreeOperators for Mutator<'_> {
    fn mutate(&mut self, test: &Candidate, random: &mut Random) -> Option<Candidate> {
        self.offspring(test, None, random).map(|(candidate, _)| candidate)
    }

    fn cross(&mut self, a: &Candidate, b: &Candidate, random: &mut Random) -> [Option<Candidate>; 2] {
        self.deriver.cross(a, b, random)
    }
}

impl<'a> Mutator<'a> {
    pub(super) fn generator(&self) -> &'a Generator {
        self.deriver.0.generator()
    }

    pub(super) fn finish(&mut self, nodes: Vec<Node>, random: &mut Random) -> Option<Candidate> {
        let deriver: &mut Deriver<'_> = &mut self.deriver.0;
        deriver.finish(nodes, random).map(Candidate::from)
    }

    /// Applies an operator, now and then several, and says which came first. `distance` is how far the test is
    /// from the branch that it is bred for.
    pub(super) fn offspring(
        &mut self,
        parent: &Candidate,
        distance: Option<f64>,
        random: &mut Random,
    ) -> Option<(Candidate, Operator)> {
        let nodes = parent.tree.as_deref()?;
        let (mut result, first) = self.any(nodes, parent.spot.as_ref(), distance, random)?;
        let mut spot = hotspot::changed(nodes, &result);
        while random.random_ratio(1, 3) {
            if let Some((next, _)) = self.any(&result, Some(&spot), None, random) {
                (spot, result) = (hotspot::changed(&result, &next), next);
            }
        }
        Some((Candidate { spot: Some(spot), ..self.finish(result, random)? }, first))
    }

    fn any(
        &mut self,
        nodes: &[Node],
        spot: Option<&Range<u32>>,
        distance: Option<f64>,
        random: &mut Random,
    ) -> Option<(Vec<Node>, Operator)> {
        (0..4).find_map(|_| {
            let operator = Operator::ALL[weighted(self.weights.operators.into_iter(), random)?];
            let spot = spot.filter(|_| random.random_bool(self.weights.spot));
            let area = spot.map_or(0..nodes.len(), |spot| hotspot::around(nodes, spot, random));
            let mut result = self.apply(operator, nodes, area, distance, random)?;
            if matches!(operator, Operator::Regrow | Operator::Splice | Operator::Insert)
                && self.generator().grammar().lexicon.is_some()
            {
                let new = hotspot::changed(nodes, &result);
                let new = new.start as usize..new.end as usize;
                result = echo(self.generator(), result, new, self.weights.echo, random);
            }
            Some((result, operator))
        })
    }

    /// Changes one of the nodes in `area`.
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        nodes: &[Node],
        area: Range<usize>,
        distance: Option<f64>,
        random: &mut Random,
    ) -> Option<Vec<Node>> {
        match operator {
            Operator::Value => self.change_value(nodes, area, distance, random),
            Operator::Constant => self.spell_constant(nodes, area, random),
            _ => (0..tries(&area)).find_map(|_| {
                let at = self.point(nodes, &area, random);
                match operator {
                    Operator::Regrow => self.regrow(nodes, at, random),
                    Operator::Splice => self.splice(nodes, at, random),
                    Operator::Insert => self.insert(nodes, at, random),
                    Operator::Remove => self.remove(nodes, at, random),
                    _ => self.repeat(nodes, at, random),
                }
            }),
        }
    }

    /// A node whose rule has a choice. Tokens have many nodes, which would otherwise draw most changes, and a
    /// keyword's letters have no choice but their case.
    fn point(&self, nodes: &[Node], area: &Range<usize>, random: &mut Random) -> usize {
        let mut at = 0;
        for _ in 0..tries(area) {
            at = random.random_range(area.clone());
            let rule = self.generator().grammar().rule_of(nodes[at].alt);
            let odds = match rule.kind {
                RuleKind::Token if self.generator().is_open(&nodes[at]) => 1.0,
                _ if rule.lexical => 0.1,
                RuleKind::Leaf(_) => 0.5,
                // Grammars with a rule for each level of precedence are full of empty lists.
                RuleKind::List | RuleKind::Optional if nodes[at].len == 1 => 0.5,
                _ if rule.alts.len() == 1 => 0.2,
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
        let size = generator.min_size(state)? + log_uniform(4, MAX_GROWTH, random) as u32;
        self.deriver.0.subtree(state, size.min(room(generator, nodes, at)), random)
    }

    fn regrow(&mut self, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
        let new = self.grown(nodes, at, random).filter(|new| new != tree::subtree(nodes, at))?;
        replace(self.generator(), nodes, at, &new)
    }

    fn splice(&mut self, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
        let new = self.donors.draw(self.generator().state_of(&nodes[at]), random)?;
        graft(self.generator(), nodes, at, Some(new).filter(|&new| new != tree::subtree(nodes, at))?)
    }

    fn insert(&mut self, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
        let generator = self.generator();
        let donor = self.donors.draw(generator.state_of(&nodes[at]), random).filter(|_| random.random());
        let mut outer = donor.map(<[Node]>::to_vec).or_else(|| self.grown(nodes, at, random))?;
        let hole = self.kin(&outer, 0, random)?;
        estrange(generator, &mut outer);
        replace(generator, nodes, at, &tree::replace(&outer, hole, tree::subtree(nodes, at)))
    }

    fn remove(&mut self, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
        match self.kin(nodes, at, random) {
            Some(inner) => Some(tree::replace(nodes, at, tree::subtree(nodes, inner))),
            None => {
                let smallest = self.deriver.0.subtree(self.generator().state_of(&nodes[at]), 0, random)?;
                (smallest.len() < nodes[at].len as usize).then(|| tree::replace(nodes, at, &smallest))
            }
        }
    }

    fn repeat(&mut self, nodes: &[Node], at: usize, random: &mut Random) -> Option<Vec<Node>> {
        let inner = self.kin(nodes, at, random)?;
        let (outer, layer) = (tree::subtree(nodes, at), nodes[at].len - nodes[inner].len);
        let most = (room(self.generator(), nodes, at) - nodes[at].len) / layer;
        let most = u64::from(Some(most).filter(|&most| most > 0)?);
        // Seldom by the hundred, where parsers reach their limits on nesting and refuse the whole input.
        let extra = log_uniform(1, most, random).min(log_uniform(1, most, random)) as u32;
        let (head, tail) = (&outer[..inner - at], &outer[tree::extent(outer, inner - at).end..]);
        let spine: Vec<_> = tree::ancestors(outer, inner - at).collect();
        let mut new = Vec::with_capacity(outer.len() + (extra * layer) as usize);
        for below in (1..=extra).rev() {
            let start = new.len();
            new.extend_from_slice(head);
            spine.iter().for_each(|above| new[start + above].len += below * layer);
        }
        new.extend_from_slice(outer);
        (0..extra).for_each(|_| new.extend_from_slice(tail));
        Some(tree::replace(nodes, at, &new))
    }

    /// A descendant that can take the place of the node at `at`, most often one of the first.
    fn kin(&self, nodes: &[Node], at: usize, random: &mut Random) -> Option<usize> {
        let (generator, state) = (self.generator(), self.generator().state_of(&nodes[at]));
        let alts = &generator.grammar().rule_of(nodes[at].alt).alts;
        let fits =
            |&inner: &usize| alts.contains(&nodes[inner].alt) && generator.state_of(&nodes[inner]) == state;
        let reach = log_uniform(1, 15, random) as usize;
        tree::extent(nodes, at).skip(1).filter(fits).take(reach).choose(random)
    }

    fn change_value(
        &mut self,
        nodes: &[Node],
        area: Range<usize>,
        distance: Option<f64>,
        random: &mut Random,
    ) -> Option<Vec<Node>> {
        let generator = self.generator();
        let leaves: Vec<_> =
            area.filter_map(|at| Some((at, generator.grammar().leaf(nodes[at].alt)?))).collect();
        (0..TRIES).find_map(|_| {
            let &(at, leaf) = leaves.choose(random)?;
            if let Leaf::Identifier(_) = leaf {
                return self.regrow(nodes, at, random);
            }
            let (old, sign) = (nodes[at].value, if random.random() { 1 } else { -1 });
            let value = match (random.random_range(0..4), distance) {
                (0, Some(distance)) if distance >= 1.0 => old.saturating_add(sign * distance as i64),
                // A distance below 1 is the normalised gap between two characters.
                (0, Some(distance)) => {
                    old.saturating_add(sign * (distance / (1.0 - distance)).round() as i64)
                }
                (0 | 1, _) => old.saturating_add(sign * log_uniform(1, 16, random) as i64),
                _ => values::draw(leaf, random)?,
            };
            with_value(generator, nodes, at, value).filter(|_| value != old)
        })
    }

    fn spell_constant(
        &mut self,
        nodes: &[Node],
        area: Range<usize>,
        random: &mut Random,
    ) -> Option<Vec<Node>> {
        let (generator, grammar) = (self.generator(), self.generator().grammar());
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
        let places: Vec<_> = area.filter(has_text).collect();
        (0..3).find_map(|_| {
            let at = *places.choose(random)?;
            let old = Spelling::new(generator, tree::subtree(nodes, at)).text;
            // The old text's first and last character are its quotes, if it has any.
            let quoted =
                matches!(old[..], [a, .., z] if a.is_ascii_punctuation() && z.is_ascii_punctuation());
            let inner = usize::from(quoted)..old.len() - usize::from(quoted);
            let word = self.words.instead_of(&old[inner.clone()], quoted, random)?;
            respell(
                generator,
                self.parser,
                nodes,
                at,
                &[&old[..inner.start], word, &old[inner.end..]].concat(),
            )
        })
    }
}

/// A few nodes are soon all tried.
fn tries(area: &Range<usize>) -> usize {
    TRIES.min(2 * area.len())
}

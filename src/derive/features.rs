//! What a sentence can show of its grammar: alternatives, values at the ends of ranges, and nestings.

use rustc_hash::FxHashMap;

use super::{Generator, describe};
use crate::grammar::{AltId, Grammar, Leaf};
use crate::text::show;
use crate::tree::{self, Node, write_leaf};

/// Beyond this many, further nestings are left out.
const MAX_NESTINGS: usize = 200_000;
/// Of a class such as a Unicode property, only the first few ranges are listed by the grammar's author.
const MAX_RANGES: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Feature {
    Alternative(AltId),
    /// A symbolic terminal with a member of its list, or with an end of its range.
    Value(AltId, i64),
    /// The `inner` alternative as this child of the `outer` one.
    Nesting {
        outer: AltId,
        place: usize,
        inner: AltId,
    },
}

/// Some features, each known by its place in the list.
pub(crate) struct Features {
    pub list: Vec<Feature>,
    numbers: FxHashMap<Feature, u32>,
}

impl Features {
    /// Those that a sentence can have and that are `wanted`: the alternatives, then the values, then the nestings.
    pub(crate) fn new(generator: &Generator, wanted: impl Fn(&Feature) -> bool) -> Self {
        let (grammar, usable) = (&**generator.grammar(), generator.usable_alternatives());
        let alts = || (0..grammar.alts.len() as AltId).filter(|&alt| usable[alt as usize]);
        let values =
            alts().flat_map(|alt| ends(grammar.leaf(alt)).into_iter().map(move |it| Feature::Value(alt, it)));
        let parts = alts().filter(|&outer| !grammar.rule_of(outer).lexical).flat_map(|outer| {
            grammar.alt(outer).uses().enumerate().map(move |(place, used)| (outer, place, used))
        });
        let nestings = parts.flat_map(|(outer, place, used)| {
            let (choices, usable) = (grammar.rule(used.rule).alts.clone(), &usable);
            let inner = choices.clone().filter(move |&inner| choices.len() > 1 && usable[inner as usize]);
            inner.map(move |inner| Feature::Nesting { outer, place, inner })
        });
        let all = alts().map(Feature::Alternative).chain(values).chain(nestings.take(MAX_NESTINGS));
        let list: Vec<_> = all.filter(wanted).collect();
        Self { numbers: list.iter().copied().zip(0..).collect(), list }
    }

    /// Each feature of a tree, with the node that makes the choice. For a nesting that is the inner one.
    pub(crate) fn of<'a>(&'a self, nodes: &'a [Node]) -> impl Iterator<Item = (u32, usize)> + 'a {
        let all = nodes.iter().enumerate().flat_map(|(at, node)| {
            let nesting = |(place, child): (usize, usize)| {
                (Feature::Nesting { outer: node.alt, place, inner: nodes[child].alt }, child)
            };
            let value = (node.len == 1).then_some((Feature::Value(node.alt, node.value), at));
            let own = [(Feature::Alternative(node.alt), at)].into_iter().chain(value);
            own.chain(tree::children(nodes, at).enumerate().map(nesting))
        });
        all.filter_map(|(feature, at)| Some((*self.numbers.get(&feature)?, at)))
    }

    /// The numbers of a tree's features, in rising order, each once.
    pub(crate) fn numbers(&self, nodes: &[Node]) -> Vec<u32> {
        let mut numbers: Vec<_> = self.of(nodes).map(|(number, _)| number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

impl Feature {
    /// The alternative in which it is written.
    pub(crate) fn alt(self) -> AltId {
        match self {
            Self::Alternative(alt) | Self::Value(alt, _) | Self::Nesting { outer: alt, .. } => alt,
        }
    }

    /// The named rule in which it is written.
    pub(crate) fn rule(self, grammar: &Grammar) -> &str {
        grammar.rule_of(self.alt()).name.split('.').next().unwrap_or_default()
    }

    pub(crate) fn describe(self, grammar: &Grammar) -> String {
        match self {
            Self::Alternative(alt) => describe(grammar, alt),
            Self::Value(alt, value) => {
                let mut text = Vec::new();
                grammar.leaf(alt).inspect(|leaf| write_leaf(grammar, leaf, value, &mut text));
                format!("the value `{}`", show(&text, 40))
            }
            Self::Nesting { outer, place, inner } => {
                format!("{} as part {} of {}", describe(grammar, inner), place + 1, describe(grammar, outer))
            }
        }
    }
}

fn ends(leaf: Option<&Leaf>) -> Vec<i64> {
    let mut ends = match leaf {
        Some(&Leaf::Number { low, high, .. }) => vec![low, high],
        Some(Leaf::OneOf(texts)) => (0..texts.len() as i64).collect(),
        Some(Leaf::Char(set) | Leaf::Byte(set)) => {
            set.ranges().iter().take(MAX_RANGES).flat_map(|&(low, high)| [low.into(), high.into()]).collect()
        }
        Some(Leaf::Identifier(_)) | None => Vec::new(),
    };
    ends.dedup();
    ends
}

//! The grammar's alternatives, values and nestings as goals. A test meets one when it is accepted and its result
//! depends on it, which is to say that another choice in that place is accepted with another result.
//!
//! No result depends on some choices, such as the kind of a space. For those, being accepted will do in the end.

use std::sync::Arc;

use super::{GoalKind, Test};
use crate::coverage::{Goal, Place};
use crate::derive::{Feature, Features, Generator, values};
use crate::error::Result;
use crate::grammar::AltId;
use crate::judge::{Expected, Gateway, Probe};
use crate::random;
use crate::stop::Stop;
use crate::tree::{self, Input, Node};

/// How many other choices are tried in one test, and how often one is drawn at most.
const CONTRASTS: usize = 3;
const DRAWS: u32 = 12;
/// How many tests should have each feature, since not in every one does the result depend on it.
const WANTED: usize = 3;
/// How many more are built for a feature that none of those has shown.
const RETRIES: usize = 8;
/// How many places are kept for each alternative, to build tests from.
const PLACES: usize = 24;
const MOST_BUILT: usize = 3000;

pub(in crate::suite) struct GrammarGoals {
    generator: Arc<Generator>,
    features: Features,
    /// For each goal: whether being accepted will do.
    relaxed: Vec<bool>,
}

/// A node of a test.
#[derive(Clone, Copy)]
struct Spot<'a> {
    nodes: &'a [Node],
    at: usize,
}

impl GrammarGoals {
    pub(in crate::suite) fn new(generator: Arc<Generator>) -> Self {
        let grammar = generator.grammar();
        let is_choice = |feature: &Feature| match *feature {
            Feature::Alternative(alt) => grammar.rule_of(alt).alts.len() > 1,
            _ => true,
        };
        let features = Features::new(&generator, is_choice);
        Self { relaxed: vec![false; features.list.len()], features, generator }
    }

    /// The input with other choices where it has the feature, each as small as it can be.
    fn contrasts(&self, input: &Input, goal: Goal) -> Vec<Input> {
        let (generator, nodes) = (&*self.generator, input.nodes());
        let places =
            Vec::from_iter(self.features.of(nodes).filter(|(feature, _)| *feature == goal).map(|(_, at)| at));
        let (mut deriver, mut random) =
            (generator.deriver(), random::stream(input.key(), [goal.into(), 0, 0]));
        let mut contrasts: Vec<Input> = Vec::new();
        for (draw, &at) in (0..DRAWS).zip(places.iter().cycle()) {
            let (node, state) = (nodes[at], generator.state_of(&nodes[at]));
            let other = match generator.grammar().leaf(node.alt) {
                Some(leaf) => values::draw(leaf, &mut random).map(|value| vec![Node { value, ..node }]),
                None => {
                    let size = generator.min_size(state).unwrap_or(0) + 2 * draw;
                    deriver.subtree(state, size, &mut random).filter(|other| other[0].alt != node.alt)
                }
            };
            let contrast =
                other.and_then(|other| deriver.finish(tree::replace(nodes, at, &other), &mut random));
            contrasts.extend(
                contrast
                    .filter(|it| it.text != input.text && contrasts.iter().all(|old| old.text != it.text)),
            );
            if contrasts.len() == CONTRASTS {
                break;
            }
        }
        contrasts
    }

    /// A sentence with the feature, which differs from `host` in one node. `pick` chooses among so many donors.
    fn with_feature(
        &self,
        feature: Feature,
        host: Spot<'_>,
        spots: &[Vec<Spot<'_>>],
        pick: impl Fn(usize) -> usize,
    ) -> Option<Input> {
        let (at, inner) = match feature {
            Feature::Value(_, value) => {
                let node = Node { value, ..host.nodes[host.at] };
                return self.generator.finish(tree::replace(host.nodes, host.at, &[node]));
            }
            Feature::Alternative(alt) => (host.at, alt),
            Feature::Nesting { place, inner, .. } => (tree::children(host.nodes, host.at).nth(place)?, inner),
        };
        let fits = |donor: &&Spot<'_>| self.generator.fits(&host.nodes[at], &donor.nodes[donor.at]);
        let donors = Vec::from_iter(spots[inner as usize].iter().filter(fits));
        let donor = donors.get(pick(donors.len()))?;
        self.generator.finish(tree::replace(host.nodes, at, tree::subtree(donor.nodes, donor.at)))
    }
}

impl GoalKind for GrammarGoals {
    fn count(&self) -> usize {
        self.features.list.len()
    }

    fn place(&self, goal: Goal) -> Place {
        let (grammar, feature) = (self.generator.grammar(), self.features.list[goal as usize]);
        let line = grammar.sources.position(grammar.alt(feature.alt()).span).0;
        Place {
            function: feature.rule(grammar).into(),
            line,
            label: format!("has {}", feature.describe(grammar)),
        }
    }

    fn chances(&mut self, _: &mut Gateway, tests: &[Test<'_>], _: &Stop) -> Option<Vec<Vec<Goal>>> {
        let features = |test: &Test<'_>| {
            if is_accepted(test) { self.features.numbers(test.input.nodes()) } else { Vec::new() }
        };
        Some(tests.iter().map(features).collect())
    }

    fn attempt(
        &mut self,
        gateway: &mut Gateway,
        pairs: &[(Test<'_>, Goal)],
        stop: &Stop,
    ) -> Result<Option<Vec<bool>>> {
        let mut met: Vec<bool> = pairs.iter().map(|&(_, goal)| self.relaxed[goal as usize]).collect();
        let contrasts = |(&(test, goal), met): (&(Test<'_>, Goal), &bool)| {
            if *met || !has_result(&test) { Vec::new() } else { self.contrasts(test.input, goal) }
        };
        let contrasts: Vec<_> = pairs.iter().zip(&met).map(contrasts).collect();
        for turn in 0..CONTRASTS {
            let open = contrasts.iter().enumerate().filter(|(at, _)| !met[*at]);
            let (places, probes): (Vec<_>, Vec<_>) =
                open.filter_map(|(at, inputs)| Some((at, Probe::new(inputs.get(turn)?, false)))).unzip();
            let verdicts = gateway.run(&probes, stop)?;
            if verdicts.len() < probes.len() {
                return Ok(None);
            }
            for (at, verdict) in places.into_iter().zip(verdicts) {
                let (outcome, comparison) = (&verdict.execution.outcome, &gateway.comparison);
                let is_accepted = crate::judge::holds(&Expected::Accepted, outcome, comparison);
                met[at] = is_accepted && !pairs[at].0.oracle.holds(outcome, comparison);
            }
        }
        Ok(Some(met))
    }

    fn prefers_short(&self) -> bool {
        true
    }

    fn build(&self, tests: &[Test<'_>], open: Option<&[bool]>, most: usize) -> Vec<Input> {
        let grammar = self.generator.grammar();
        let mut hosts: Vec<&Test<'_>> = tests.iter().filter(|test| is_accepted(test)).collect();
        hosts.sort_by_key(|test| (!has_result(test), test.input.text.len(), &test.input.text));
        let (mut spots, mut counts) =
            (vec![Vec::<Spot<'_>>::new(); grammar.alts.len()], vec![0; self.count()]);
        for nodes in hosts.iter().map(|test| test.input.nodes()) {
            self.features.numbers(nodes).into_iter().for_each(|feature| counts[feature as usize] += 1);
            for (at, node) in nodes.iter().enumerate() {
                let spots = &mut spots[node.alt as usize];
                // The first and the last of each test.
                if spots.iter().nth_back(1).is_some_and(|known| std::ptr::eq(known.nodes, nodes)) {
                    spots.pop();
                }
                spots.extend((spots.len() < PLACES).then_some(Spot { nodes, at }));
            }
        }
        let turns = if open.is_some() { RETRIES } else { WANTED };
        let build = |turn: usize, feature: Feature| {
            let pick = |count: usize| turn * count / turns;
            // An alternative takes the place of another of its rule.
            let stands_in =
                |alt: &AltId| matches!(feature, Feature::Alternative(_)) != (*alt == feature.alt());
            let alts = grammar.rule_of(feature.alt()).alts.clone().filter(stands_in);
            let hosts = Vec::from_iter(alts.flat_map(|alt| &spots[alt as usize]).take(PLACES));
            self.with_feature(feature, **hosts.get(pick(hosts.len()))?, &spots, pick)
        };
        let lacks =
            |&(turn, goal): &(usize, usize)| open.map_or(counts[goal] + turn < WANTED, |open| open[goal]);
        let wanted =
            (0..turns).flat_map(|turn| (0..self.count()).map(move |goal| (turn, goal))).filter(lacks);
        wanted
            .filter_map(|(turn, goal)| build(turn, self.features.list[goal]))
            .take(most.min(MOST_BUILT))
            .collect()
    }

    fn relax(&mut self, open: &[bool]) {
        self.relaxed = open.into();
    }
}

fn is_accepted(test: &Test<'_>) -> bool {
    test.oracle.expected != Expected::Rejected
}

fn has_result(test: &Test<'_>) -> bool {
    !test.oracle.result().is_empty() && *test.oracle.result() != Expected::Accepted
}

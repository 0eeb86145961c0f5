//! Annotations compiled away: each rule once for every tuple of types that can reach it.
//!
//! The result is a plain grammar again, so sizes, chances and crossover points need no knowledge of types.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph;
use super::model::{Alt, AltId, Grammar, RuleId, RuleKind};
use super::source::Diagnostic;
use super::syntax::Leaf;
use super::types::{MAX_GROUPS, Tuple, TypeId};
use crate::error::Result;

const MAX_CHOICES: usize = 2_000_000;

/// A rule under a tuple of types. Under `*` throughout, it is the rule's own id.
pub(crate) type StateId = u32;

#[derive(Debug, Default)]
pub(crate) struct States {
    pub states: Vec<State>,
    pub choices: Vec<Choice>,
    index: FxHashMap<(RuleId, Tuple), StateId>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub rule: RuleId,
    /// The groups that make no difference below this rule are `*`.
    pub types: Tuple,
    pub choices: Range<usize>,
}

/// An alternative that a state can take. It is listed once for each way in which it can hand down types.
#[derive(Debug, PartialEq)]
pub(crate) struct Choice {
    pub state: StateId,
    pub alt: AltId,
    pub children: Vec<StateId>,
}

/// The types under which an alternative is taken, and its selector's variables.
type Instance<'a> = (Tuple, Vec<(&'a str, TypeId)>);

impl States {
    /// Ignores all annotations.
    pub(crate) fn untyped(grammar: &Grammar) -> Self {
        let state = |(rule, id): (&super::Rule, _)| State {
            rule: id,
            types: Tuple::default(),
            choices: rule.alts.start as usize..rule.alts.end as usize,
        };
        let choice = |(alt, id): (&Alt, _)| Choice {
            state: alt.rule,
            alt: id,
            children: alt.uses().map(|u| u.rule).collect(),
        };
        Self {
            states: grammar.rules.iter().zip(0..).map(state).collect(),
            choices: grammar.alts.iter().zip(0..).map(choice).collect(),
            index: FxHashMap::default(),
        }
    }

    /// Obeys the annotations, except that the alternatives for which `dropped` holds suit every type.
    pub(crate) fn typed(grammar: &Grammar, dropped: impl Fn(AltId) -> bool) -> Result<Self> {
        if grammar
            .alts
            .iter()
            .all(|alt| alt.selector.is_empty() && alt.uses().all(|u| u.propagator.is_empty()))
        {
            return Ok(Self::untyped(grammar));
        }
        let mut states = Self::default();
        states.explore(grammar, dropped).map_err(|problem| grammar.sources.error(&[problem]))?;
        let problems = states.unsupplied(grammar);
        if problems.is_empty() { Ok(states) } else { Err(grammar.sources.error(&problems)) }
    }

    pub(crate) fn find(&self, rule: RuleId, types: Tuple) -> Option<StateId> {
        self.index.get(&(rule, types)).copied()
    }

    pub(crate) fn choices(&self, state: StateId) -> &[Choice] {
        &self.choices[self.states[state as usize].choices.clone()]
    }

    /// Whether the start rule leads to each state.
    pub(crate) fn reachable(&self, grammar: &Grammar) -> Vec<bool> {
        let children = |state| self.choices(state).iter().flat_map(|choice| choice.children.iter().copied());
        graph::reachable(self.states.len(), [grammar.start], children)
    }

    fn intern(&mut self, rule: RuleId, types: Tuple) -> StateId {
        *self.index.entry((rule, types)).or_insert_with(|| {
            self.states.push(State { rule, types, choices: 0..0 });
            self.states.len() as StateId - 1
        })
    }

    fn explore(
        &mut self,
        grammar: &Grammar,
        dropped: impl Fn(AltId) -> bool,
    ) -> std::result::Result<(), Diagnostic> {
        let relevant = relevant_groups(grammar)?;
        for rule in 0..grammar.rules.len() as RuleId {
            self.intern(rule, Tuple::default());
        }
        let (mut state, mut work) = (0, 0);
        while let Some(&State { rule, types, .. }) = self.states.get(state as usize) {
            let first = self.choices.len();
            for id in grammar.rule(rule).alts.clone() {
                let (alt, first_of_alt) = (grammar.alt(id), self.choices.len());
                for (types, variables) in instances(grammar, alt, types, dropped(id))? {
                    let mut children = Vec::new();
                    for used in alt.uses() {
                        let mut handed = types;
                        for part in &used.propagator {
                            let (group, to) = grammar.types.propagated(part, &variables)?;
                            handed[group] = to;
                        }
                        if is_identifier(grammar, used.rule) {
                            handed[0] = grammar.types.stem(handed[0]);
                        }
                        let kept = |group: usize| {
                            handed[group] * TypeId::from(relevant[used.rule as usize] >> group & 1)
                        };
                        children.push(self.intern(used.rule, std::array::from_fn(kept)));
                    }
                    let choice = Choice { state, alt: id, children };
                    if !self.choices[first_of_alt..].iter().rev().take(64).any(|known| *known == choice) {
                        self.choices.push(choice);
                    }
                    work += 1;
                }
                if work > MAX_CHOICES {
                    return Err(too_many(alt));
                }
            }
            self.states[state as usize].choices = first..self.choices.len();
            state += 1;
        }
        Ok(())
    }

    /// The propagators that ask for a type which their rule can supply in no context.
    fn unsupplied(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let choices = self.choices.iter().map(|choice| (choice.state, choice.children.iter().copied()));
        let sizes = graph::min_sizes(self.states.len(), choices);
        let reachable = self.reachable(grammar);
        let mut supplied = BTreeMap::<_, bool>::new();
        for choice in self.choices.iter().filter(|choice| reachable[choice.state as usize]) {
            for (used, &child) in grammar.alt(choice.alt).uses().zip(&choice.children) {
                let mut asked = Tuple::default();
                for group in used
                    .propagator
                    .iter()
                    .filter_map(|part| set_group(grammar, grammar.alt(choice.alt), part))
                {
                    asked[group] = self.states[child as usize].types[group];
                }
                if asked != Tuple::default() && grammar.rule(used.rule).min_size.is_some() {
                    *supplied.entry((choice.alt, used.rule, asked)).or_default() |=
                        sizes[child as usize].is_some();
                }
            }
        }
        let problem = |(&(alt, rule, types), _): (&(AltId, RuleId, Tuple), &bool)| {
            let (name, types) = (&grammar.rule(rule).name, grammar.types.describe(&types));
            Diagnostic::new(
                format!("no alternative of `{name}` can supply the type {types}"),
                grammar.alt(alt).span,
            )
            .help("add an alternative that selects this type and can finish")
        };
        supplied.iter().filter(|(_, supplied)| !**supplied).map(problem).collect()
    }
}

fn is_identifier(grammar: &Grammar, rule: RuleId) -> bool {
    matches!(grammar.rule(rule).kind, RuleKind::Leaf(Leaf::Identifier(_)))
}

fn too_many(alt: &Alt) -> Diagnostic {
    Diagnostic::new(
        format!("the annotations give more than the limit of {MAX_CHOICES} typed alternatives"),
        alt.span,
    )
}

/// Every way to take `alt` under `types`. A loose selector turns `*` into each of the types that it lists.
fn instances<'a>(
    grammar: &Grammar,
    alt: &'a Alt,
    types: Tuple,
    dropped: bool,
) -> std::result::Result<Vec<Instance<'a>>, Diagnostic> {
    let mut instances = vec![(types, Vec::new())];
    for selection in &alt.selector {
        let mut listed = grammar.types.selected(selection)?;
        let group = grammar.types.group(listed[0]);
        if listed.contains(&types[group]) {
            listed = vec![types[group]];
        } else if !dropped && (selection.strict || types[group] != 0) {
            return Ok(Vec::new());
        }
        if instances.len() * listed.len() > MAX_CHOICES {
            return Err(too_many(alt));
        }
        let with = |(mut types, mut variables): Instance<'a>, id: TypeId| {
            types[group] = id;
            variables.extend(selection.variable.as_deref().map(|name| (name, id)));
            (types, variables)
        };
        instances =
            instances.iter().flat_map(|known| listed.iter().map(|&id| with(known.clone(), id))).collect();
    }
    Ok(instances)
}

/// The group that a part of a propagator sets; `None` if the part is at fault.
fn set_group(grammar: &Grammar, alt: &Alt, part: &super::syntax::Propagation) -> Option<usize> {
    let first = |selection| Some(*grammar.types.selected(selection).ok()?.first()?);
    let variables: Vec<_> =
        alt.selector.iter().filter_map(|s| Some((s.variable.as_deref()?, first(s)?))).collect();
    grammar.types.propagated(part, &variables).ok().map(|(group, _)| group)
}

/// For each rule, a bit for each group whose type makes a difference in it or below it.
fn relevant_groups(grammar: &Grammar) -> std::result::Result<Vec<u8>, Diagnostic> {
    const { assert!(MAX_GROUPS <= u8::BITS as usize) };
    let rules = 0..grammar.rules.len() as RuleId;
    let mut relevant: Vec<u8> = rules.clone().map(|rule| is_identifier(grammar, rule).into()).collect();
    let mut users = vec![Vec::new(); relevant.len()];
    for alt in &grammar.alts {
        for selection in &alt.selector {
            relevant[alt.rule as usize] |= 1 << grammar.types.group(grammar.types.selected(selection)?[0]);
        }
        for used in alt.uses() {
            let set = used.propagator.iter().filter_map(|part| set_group(grammar, alt, part));
            users[used.rule as usize]
                .push((alt.rule, set.fold(u8::MAX, |inherited, group| inherited & !(1 << group))));
        }
    }
    let mut open: Vec<_> = rules.collect();
    while let Some(rule) = open.pop() {
        for &(user, inherited) in &users[rule as usize] {
            let new = relevant[rule as usize] & inherited & !relevant[user as usize];
            relevant[user as usize] |= new;
            open.extend((new != 0).then_some(user));
        }
    }
    Ok(relevant)
}

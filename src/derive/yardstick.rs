//! What the comparison with other tools needs. It is built only with the `benchmarks` feature, and promises nothing.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Generator, Settings, Strategy, values};
use crate::error::Result;
use crate::grammar::{Binding, Grammar, Leaf, RuleKind, StateId, Symbol, TypeId, graph};
use crate::random;
use crate::tree::write_leaf;

/// A weight becomes copies of an alternative, this many at most.
const MAX_COPIES: f64 = 24.0;
/// A symbolic terminal becomes this many of its values, drawn as we draw them.
const VALUES: usize = 96;

/// Derives and prints sentences of at most `max_size` nodes for a second. Returns sentences, bytes and seconds.
pub fn generation_speed(file: PathBuf, gena: bool, max_size: u32) -> Result<(usize, usize, f64)> {
    let strategy = if gena { Strategy::Gena } else { Strategy::Uniform };
    let generator = generator(file, Settings { strategy, max_size: Some(max_size), ..Settings::default() })?;
    let mut sentences = super::Sentences::new(&generator, 1);
    let (started, mut count, mut bytes) = (Instant::now(), 0, 0);
    while started.elapsed() < Duration::from_secs(1) {
        for sentence in sentences.by_ref().take(1000) {
            (count, bytes) = (count + 1, bytes + black_box(&sentence).text.len());
        }
    }
    Ok((count, bytes, started.elapsed().as_secs_f64()))
}

/// The grammar as Nautilus's pairs of a name and a format. Types are kept exactly, as rules of their own. Scopes
/// cannot be, so each type has two names, which are declared at the start where the grammar says how.
pub fn nautilus_rules(file: PathBuf) -> Result<Vec<(String, String)>> {
    let generator = generator(file, Settings { strategy: Strategy::Uniform, ..Settings::default() })?;
    let (grammar, plan) = (&*generator.grammar, &generator.plan);
    let declare = |(of_type, template): (&TypeId, &String)| {
        ["a", "b"].map(|name| escape(&template.replace("@id", &format!("{name}{of_type}")))).concat()
    };
    let prelude: String = grammar.types.templates.iter().map(declare).collect();
    let mut rules = vec![("Root".into(), format!("{prelude}{{S{}}}", grammar.start))];
    let ways = |state: StateId| plan.ways(&plan.steps[state as usize]);
    let children = |state| ways(state).iter().flat_map(|way| plan.children(way)).map(|child| child.state);
    let reached = graph::reachable(plan.steps.len(), [grammar.start], children);
    for (state, id) in generator.states.states.iter().zip(0..).filter(|(_, id)| reached[*id as usize]) {
        let mut add = |format: String| rules.push((format!("S{id}"), format));
        if let RuleKind::Leaf(leaf) = &grammar.rule(state.rule).kind {
            texts(grammar, leaf, state.types[0]).iter().for_each(|text| add(escape(text)));
            continue;
        }
        let chances = || ways(id).iter().map(|way| way.chance);
        let unit = chances().fold(1.0, f64::min).max(chances().fold(0.0, f64::max) / MAX_COPIES);
        for way in ways(id) {
            let mut children = plan.children(way).iter();
            let part = |symbol: &Symbol| match symbol {
                Symbol::Literal(bytes) => Some(escape(&String::from_utf8_lossy(bytes))),
                Symbol::Rule(_) => Some(format!("{{S{}}}", children.next()?.state)),
                Symbol::Eof => None,
            };
            let format: String = grammar.alt(way.alt).symbols.iter().filter_map(part).collect();
            (0..(way.chance / unit).round().max(1.0) as usize).for_each(|_| add(format.clone()));
        }
    }
    rules.push(("Backslash".into(), "\\".into()));
    Ok(rules)
}

fn generator(file: PathBuf, settings: Settings) -> Result<Generator> {
    Generator::new(Arc::new(crate::grammar::load(&[file], None)?), &settings, None, None)
}

fn texts(grammar: &Grammar, leaf: &Leaf, of_type: TypeId) -> Vec<String> {
    let text = |value| {
        let mut text = Vec::new();
        write_leaf(grammar, leaf, value, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    };
    let mut random = random::stream(1, [0; 3]);
    match leaf {
        Leaf::OneOf(all) => (0..all.len() as i64).map(text).collect(),
        Leaf::Identifier(binding) => {
            let types = match (of_type, binding) {
                (0, Binding::Pool) => grammar.types.templates.keys().copied().chain([0]).collect(),
                _ => vec![of_type],
            };
            // Most uses should meet a declaration.
            let names = |of_type| ["a", "a", "a", "b"].map(|name| format!("{name}{of_type}"));
            types.into_iter().flat_map(names).collect()
        }
        _ => (0..VALUES).filter_map(|_| values::draw(leaf, &mut random)).map(text).collect(),
    }
}

/// A backslash at the end would escape the brace of the next symbol, and the format cannot escape it.
fn escape(text: &str) -> String {
    let text = text.replace('{', "\\{").replace('}', "\\}");
    let kept = text.trim_end_matches('\\');
    format!("{kept}{}", "{Backslash}".repeat(text.len() - kept.len()))
}

//! Warnings about semantics that load but are probably unfinished.

use std::collections::BTreeSet;

use super::code::Code;
use super::tags;
use crate::grammar::{Alt, AltId, Diagnostic, Grammar, RuleId, RuleKind, Symbol};

pub(super) fn warnings(grammar: &Grammar, code: &Code) -> Vec<Diagnostic> {
    let mut warnings = stray_tags(grammar, code);
    if grammar.alts.iter().any(|alt| alt.term.is_some()) {
        warnings.extend(missing_denotations(grammar, code));
    }
    warnings.sort_by_key(|warning| (warning.span.file, warning.span.start, warning.span.end));
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

/// The alternatives of `roots`, and those of the rules that `next` leads to from them.
fn reach(grammar: &Grammar, mut roots: Vec<RuleId>, next: impl Fn(AltId) -> Vec<RuleId>) -> Vec<AltId> {
    let (mut seen, mut alts) = (BTreeSet::new(), Vec::new());
    while let Some(rule) = roots.pop() {
        if seen.insert(rule) {
            alts.extend(grammar.rule(rule).alts.clone());
            roots.extend(grammar.rule(rule).alts.clone().flat_map(&next));
        }
    }
    alts
}

fn used(grammar: &Grammar, alt: AltId) -> Vec<RuleId> {
    grammar.alt(alt).uses().map(|used| used.rule).collect()
}

/// Only where the start rule or a tag can need the denotation: white space and the like have no use for one.
fn missing_denotations(grammar: &Grammar, code: &Code) -> Vec<Diagnostic> {
    let needs = |alt: AltId| {
        let used = used(grammar, alt);
        code.meanings[alt as usize].children.iter().map(|&child| used[child]).collect::<Vec<RuleId>>()
    };
    let echoed = tags::echoed(grammar);
    let tagging = |&alt: &AltId| echoed[alt as usize] || code.meanings[alt as usize].tags.len() > 1;
    let reachable = reach(grammar, vec![grammar.start], |alt| used(grammar, alt));
    let roots = reachable.into_iter().filter(tagging).flat_map(needs).chain([grammar.start]).collect();
    let missing = reach(grammar, roots, needs).into_iter().filter(|&alt| code.meanings[alt as usize].missing);
    missing.map(|alt| missing_denotation(grammar, grammar.alt(alt))).collect()
}

fn missing_denotation(grammar: &Grammar, alt: &Alt) -> Diagnostic {
    let rule = grammar.rule(alt.rule);
    let owner = rule.name.split('.').next().unwrap_or_default();
    let help = match alt.symbols[..] {
        _ if matches!(rule.kind, RuleKind::List | RuleKind::Optional) => {
            "put the literal in a group with a term, or use `(text ...)` of this symbol"
        }
        [Symbol::Literal(_)] => "a literal denotes nothing by itself; add a term, such as `@@ (text)`",
        _ => "add a term after `@@`, or say `@@ (unspecified)`",
    };
    Diagnostic::new(format!("this alternative in `{owner}` has no denotation"), alt.span).help(help)
}

fn stray_tags(grammar: &Grammar, code: &Code) -> Vec<Diagnostic> {
    let numbers = (0..grammar.rules.len() as RuleId).filter_map(|rule| tags::number(grammar, rule));
    let mut warnings = Vec::new();
    for tag in numbers.collect::<BTreeSet<u32>>() {
        let outside = |alt: AltId| match code.meanings[alt as usize].tags.contains(&tag) {
            true => Vec::new(),
            false => used(grammar, alt),
        };
        for alt in reach(grammar, vec![grammar.start], outside) {
            if outside(alt).iter().any(|&rule| tags::number(grammar, rule) == Some(tag)) {
                let message =
                    format!("`$[{tag}]` can be outside its scope here, and then prints as its name");
                let help =
                    format!("define it with `$[{tag}]: term` in this alternative or in every one above it");
                warnings.push(Diagnostic::new(message, grammar.alt(alt).span).help(help));
            }
        }
    }
    warnings
}

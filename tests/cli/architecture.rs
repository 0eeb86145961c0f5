//! The code keeps to the order of modules that docs/architecture.md gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::support::repository;

/// Each module's place in the page's first table.
fn order() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| module "))
        .take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    names.map(String::from).zip(0..).collect()
}

/// The names that code takes from the crate's root, which is `depth` modules above it. Tests may use anything.
fn used(code: TokenStream, depth: usize, names: &mut BTreeSet<String>) {
    let tokens = Vec::from_iter(code);
    let word = |at: usize| tokens.get(at).map(ToString::to_string).unwrap_or_default();
    let (mut at, mut climbed) = (0, 0);
    while at < tokens.len() {
        match &tokens[at] {
            TokenTree::Group(group) if group.to_string().replace(' ', "") == "[cfg(test)]" => {
                let ends_item = |token: &TokenTree| token.to_string().ends_with([';', '}']);
                at += tokens[at..].iter().position(ends_item).unwrap();
            }
            TokenTree::Group(group) => {
                let is_module = group.delimiter() == Delimiter::Brace && at >= 2 && word(at - 2) == "mod";
                used(group.stream(), depth + usize::from(is_module), names);
            }
            TokenTree::Ident(name) if word(at + 1) == ":" && word(at + 2) == ":" => {
                climbed = if name == "super" { climbed + 1 } else { 0 };
                if name == "crate" || climbed == depth {
                    names.extend(first_names(&tokens[at + 3]));
                }
                at += 2;
            }
            _ => climbed = 0,
        }
        at += 1;
    }
}

/// `a` of `a::b`, or `a` and `c` of `{a::b, c}`.
fn first_names(token: &TokenTree) -> Vec<String> {
    let TokenTree::Group(group) = token else { return vec![token.to_string()] };
    let tokens = Vec::from_iter(group.stream());
    tokens.split(|token| token.to_string() == ",").filter_map(<[_]>::first).flat_map(first_names).collect()
}

/// What the code of `module` uses against the order. A name that is no module comes from the facade, `api`.
fn breaches(module: &str, depth: usize, code: &str) -> Vec<String> {
    let (order, mut names) = (order(), BTreeSet::new());
    used(code.parse().unwrap(), depth, &mut names);
    names.into_iter().filter(|name| order.get(name).unwrap_or(&order["api"]) > &order[module]).collect()
}

#[test]
fn no_module_uses_one_that_comes_after_it() {
    let (source, mut modules) = (repository("src"), BTreeSet::new());
    let pattern = format!("{}/**/*.rs", glob::Pattern::escape(source.to_str().unwrap()));
    for file in glob::glob(&pattern).unwrap().map(Result::unwrap) {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        let parts =
            Vec::from_iter(path.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod"));
        // The support code of exported tests belongs to the user's crate.
        let is_apart = |part: &&str| ["lib", "main", "tests", "support"].contains(part);
        if parts.iter().any(is_apart) {
            continue;
        }
        assert!(order().contains_key(parts[0]), "docs/architecture.md does not list `{}`", parts[0]);
        let found = breaches(parts[0], parts.len(), &fs::read_to_string(&file).unwrap());
        assert!(found.is_empty(), "{} uses {found:?}, against docs/architecture.md", file.display());
        modules.insert(parts[0].to_owned());
    }
    assert_eq!(modules, order().into_keys().collect());
}

#[test]
fn a_use_against_the_order_is_seen_however_it_is_written() {
    for (code, found) in [
        ("use crate::report::write;", "report"),
        ("use crate::{text, store::{files, End}};", "store"),
        ("fn f() { println!(\"{}\", super::super::cli::main()) }", "cli"),
        ("mod inner { use super::super::super::language; }", "language"),
        ("#[cfg(test)] use crate::cli; use crate::Campaign;", "Campaign"),
        ("use super::report; // crate::cli\n#[cfg(test)] mod tests { use crate::cli; }", ""),
    ] {
        assert_eq!(breaches("suite", 2, code).concat(), found, "{code}");
    }
}

#[test]
fn every_path_that_the_contributors_pages_name_exists() {
    for page in ["docs/architecture.md", "CONTRIBUTING.md"] {
        let text = fs::read_to_string(repository(page)).unwrap();
        let is_path = |word: &&str| {
            ["src/", "scripts/", "tests/", "sut-adapters/"].iter().any(|top| word.starts_with(top))
                && !word.contains([' ', '*'])
        };
        let paths = Vec::from_iter(text.split('`').skip(1).step_by(2).filter(is_path));
        assert!(paths.len() > 3, "{page}");
        paths.iter().for_each(|path| assert!(Path::exists(&repository(path)), "{page} names {path}"));
    }
}

//! Goals for a subject that reports none: the grammar's rules, their alternatives, and which stands in which.

use rustc_hash::FxHashMap;

use super::{Generator, describe};
use crate::coverage::{Branch, Function, Goal, Program};
use crate::grammar::AltId;
use crate::tree::{self, Node};

/// Beyond this many, further nestings are no goals.
const MAX_GOALS: usize = 200_000;

pub(crate) struct Nestings {
    program: Program,
    /// For each alternative: its named rule's goal, and its own.
    alternatives: Vec<Option<(Goal, Goal)>>,
    /// By the outer alternative, the place of the child in it, and the inner alternative.
    nestings: FxHashMap<(AltId, usize, AltId), Goal>,
}

impl Nestings {
    pub(crate) fn new(generator: &Generator) -> Self {
        let grammar = &**generator.grammar();
        let usable = generator.usable_alternatives();
        let alts = || (0..grammar.alts.len() as AltId).filter(|&alt| usable[alt as usize]);
        let files =
            grammar.sources.paths().iter().map(|path| std::path::absolute(path).unwrap_or(path.clone()));
        let mut program =
            Program { files: files.map(|path| path.display().to_string()).collect(), ..Program::default() };

        // A rule that the user did not name is called after its owner.
        let owner = |alt| grammar.rule_of(alt).name.split('.').next().unwrap_or_default();
        let mut functions = FxHashMap::default();
        for alt in alts() {
            functions.entry(owner(alt)).or_insert_with(|| {
                let span = grammar.rule_of(alt).span;
                let line = grammar.sources.position(span).0;
                program.functions.push(Function { name: owner(alt).to_owned(), file: span.file, line });
                program.functions.len() as Goal - 1
            });
        }
        let mut add = |alt: AltId, label: String| {
            let (line, column) = grammar.sources.position(grammar.alt(alt).span);
            program.branches.push(Branch { function: functions[owner(alt)], line, column, label });
            program.goals() as Goal - 1
        };
        let mut alternatives = vec![None; grammar.alts.len()];
        for alt in alts() {
            alternatives[alt as usize] = Some((functions[owner(alt)], add(alt, describe(grammar, alt))));
        }
        let mut nestings = FxHashMap::default();
        for outer in alts().filter(|&alt| !grammar.rule_of(alt).lexical) {
            for (place, used) in grammar.alt(outer).uses().enumerate() {
                let inner = grammar.rule(used.rule).alts.clone();
                for inner in inner.clone().filter(|&alt| inner.len() > 1 && usable[alt as usize]) {
                    if nestings.len() < MAX_GOALS {
                        let label = format!(
                            "{} as part {} of {}",
                            describe(grammar, inner),
                            place + 1,
                            describe(grammar, outer)
                        );
                        nestings.insert((outer, place, inner), add(outer, label));
                    }
                }
            }
        }
        Self { program, alternatives, nestings }
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// In rising order, each once.
    pub(crate) fn covered(&self, nodes: &[Node]) -> Vec<Goal> {
        let mut goals = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            goals.extend(self.alternatives[node.alt as usize].into_iter().flat_map(<[Goal; 2]>::from));
            let nesting =
                |(place, child): (usize, usize)| self.nestings.get(&(node.alt, place, nodes[child].alt));
            goals.extend(tree::children(nodes, at).enumerate().filter_map(nesting));
        }
        goals.sort_unstable();
        goals.dedup();
        goals
    }
}

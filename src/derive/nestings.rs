//! Goals for a subject that reports none: the grammar's rules, their alternatives, and which stands in which.

use rustc_hash::FxHashMap;

use super::{Feature, Features, Generator};
use crate::coverage::{Branch, Function, Goal, Program};
use crate::tree::Node;

pub(crate) struct Nestings {
    program: Program,
    /// One for each of the program's branches.
    features: Features,
}

impl Nestings {
    pub(crate) fn new(generator: &Generator) -> Self {
        let grammar = &**generator.grammar();
        let features = Features::new(generator, |feature| !matches!(feature, Feature::Value(..)));
        let files =
            grammar.sources.paths().iter().map(|path| std::path::absolute(path).unwrap_or(path.clone()));
        let mut program =
            Program { files: files.map(|path| path.display().to_string()).collect(), ..Program::default() };

        let mut functions = FxHashMap::default();
        for &feature in &features.list {
            let function = *functions.entry(feature.rule(grammar)).or_insert_with(|| {
                let span = grammar.rule_of(feature.alt()).span;
                let line = grammar.sources.position(span).0;
                program.functions.push(Function {
                    name: feature.rule(grammar).into(),
                    file: span.file,
                    line,
                });
                program.functions.len() as Goal - 1
            });
            let (line, column) = grammar.sources.position(grammar.alt(feature.alt()).span);
            program.branches.push(Branch { function, line, column, label: feature.describe(grammar) });
        }
        Self { program, features }
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// In rising order, each once.
    pub(crate) fn covered(&self, nodes: &[Node]) -> Vec<Goal> {
        let first = self.program.functions.len() as Goal;
        let with_rule =
            |(branch, _): (u32, usize)| [self.program.branches[branch as usize].function, first + branch];
        let mut goals: Vec<_> = self.features.of(nodes).flat_map(with_rule).collect();
        goals.sort_unstable();
        goals.dedup();
        goals
    }
}

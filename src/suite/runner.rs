//! The one gateway to the subject: it runs inputs and judges what they did.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::coverage::{Execution, Goal, Program, Request, Unwanted};
use crate::derive::{Generator, Nestings};
use crate::error::Result;
use crate::oracle::{Comparison, Expected, Oracle, OracleKind, Semantics, holds};
use crate::parse::Parser;
use crate::stop::Stop;
use crate::subject::Subject;
use crate::tree::{Node, Tree};

/// Handing fewer inputs than this to another thread costs more than judging them.
const MIN_PARALLEL: usize = 16;

pub(crate) struct Runner {
    subject: Box<dyn Subject>,
    reference: Option<Box<dyn Subject>>,
    pub generator: Arc<Generator>,
    /// `None` where the grammar has no terms.
    semantics: Option<Semantics>,
    pub comparison: Comparison,
    /// The goals of a subject that reports none.
    nestings: Option<Nestings>,
    pub program: Arc<Program>,
    parallel: bool,
    /// Every run of the subject so far, for whatever purpose.
    pub executions: u64,
    /// How many inputs are announced and not collected.
    announced: usize,
}

/// An input, with its tree unless it lies outside the grammar.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Case {
    pub input: Vec<u8>,
    pub tree: Option<Tree>,
}

/// A borrowed [`Case`] to run.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub request: Request<'a>,
    pub tree: Option<&'a [Node]>,
}

/// An execution, judged.
#[derive(Debug, Clone)]
pub(crate) struct Verdict {
    pub execution: Execution,
    /// What the grammar or the reference expects, if either does.
    pub oracle: Option<Oracle>,
    pub failed: bool,
}

impl Case {
    /// The input with its tree, if it is a sentence exactly as it stands.
    pub(crate) fn parsed(input: Vec<u8>, parser: &Parser, generator: &Generator) -> Self {
        match parser.parse(parser.grammar().start, &input) {
            Ok(tree) => Self::typed(input, &tree, generator),
            Err(_) => Self { input, tree: None },
        }
    }

    /// Gives a tree from the parser the types that it would have been derived under.
    pub(crate) fn typed(input: Vec<u8>, parsed: &[Node], generator: &Generator) -> Self {
        let mut nodes = parsed.to_vec();
        generator.retype(&mut nodes, generator.grammar().start);
        Self { input, tree: Some(Tree::new(nodes)) }
    }

    /// `full` asks for the retired goals too.
    pub(crate) fn probe(&self, full: bool) -> Probe<'_> {
        Probe { request: Request { input: &self.input, full, operands: false }, tree: self.tree.as_deref() }
    }
}

impl Runner {
    pub(crate) fn new(
        subject: Box<dyn Subject>,
        mut reference: Option<Box<dyn Subject>>,
        generator: Arc<Generator>,
        semantics: Option<Semantics>,
        comparison: Comparison,
        jobs: usize,
    ) -> Self {
        if let Some(reference) = &mut reference {
            reference.retire(&(0..reference.program().goals() as Goal).collect::<Vec<_>>());
        }
        let nestings = (subject.program().goals() == 0).then(|| Nestings::new(&generator));
        let program =
            nestings.as_ref().map_or_else(|| subject.program().clone(), |it| Arc::new(it.program().clone()));
        let semantics = semantics.filter(|semantics| !semantics.is_empty());
        let parallel = jobs > 1 && (semantics.is_some() || reference.is_some());
        Self {
            subject,
            reference,
            generator,
            semantics,
            comparison,
            nestings,
            program,
            parallel,
            executions: 0,
            announced: 0,
        }
    }

    /// The verdicts in order. There are fewer than `probes` only when `stop` was reached.
    pub(crate) fn run(&mut self, probes: &[Probe<'_>], stop: &Stop) -> Result<Vec<Verdict>> {
        let executions = self.subject.run(&requests(probes), stop)?;
        self.judge(executions, probes, stop)
    }

    pub(crate) fn announced(&self) -> usize {
        self.announced
    }

    /// Lets inputs start to run, after those announced before.
    pub(crate) fn announce(&mut self, requests: &[Request<'_>]) {
        if !requests.is_empty() {
            self.announced += requests.len();
            self.subject.announce(requests);
        }
    }

    /// As `run`, for the first inputs that are announced.
    pub(crate) fn collect(&mut self, probes: &[Probe<'_>], stop: &Stop) -> Result<Vec<Verdict>> {
        let executions = self.subject.collect(&requests(probes), stop)?;
        let count = executions.len();
        self.announced -= count;
        let verdicts = self.judge(executions, probes, stop)?;
        if verdicts.len() < count {
            // The reference was stopped, and the inputs that it missed have to run again.
            self.withdraw();
        }
        Ok(verdicts)
    }

    /// Gives up the inputs that are announced.
    pub(crate) fn withdraw(&mut self) {
        self.announced = 0;
        self.subject.withdraw();
    }

    fn judge(
        &mut self,
        executions: Vec<Execution>,
        probes: &[Probe<'_>],
        stop: &Stop,
    ) -> Result<Vec<Verdict>> {
        self.executions += executions.len() as u64;
        let (semantics, nestings, comparison) = (&self.semantics, &self.nestings, &self.comparison);
        let judge = |(mut execution, probe): (Execution, &Probe<'_>)| {
            if let (Some(nestings), Some(tree)) = (nestings, probe.tree) {
                execution.covered = nestings.covered(tree);
            }
            let expected =
                semantics.as_ref().zip(probe.tree).and_then(|(semantics, tree)| semantics.denote(tree));
            let mut verdict = Verdict { failed: execution.outcome.is_fault(), execution, oracle: None };
            verdict.expect(OracleKind::Denotational, expected, comparison);
            verdict
        };
        let mut verdicts: Vec<Verdict> = match self.parallel {
            true => executions.into_par_iter().zip(probes).with_min_len(MIN_PARALLEL).map(judge).collect(),
            false => executions.into_iter().zip(probes).map(judge).collect(),
        };
        self.ask_reference(probes, &mut verdicts, stop)?;
        Ok(verdicts)
    }

    pub(crate) fn run_one(&mut self, case: &Case, stop: &Stop) -> Result<Option<Verdict>> {
        Ok(self.run(&[case.probe(false)], stop)?.pop())
    }

    /// Gives the inputs that have no denotation the reference's answer. Where it fails itself, it has none.
    fn ask_reference(
        &mut self,
        probes: &[Probe<'_>],
        verdicts: &mut Vec<Verdict>,
        stop: &Stop,
    ) -> Result<()> {
        let Some(reference) = &mut self.reference else { return Ok(()) };
        let open: Vec<usize> =
            (0..verdicts.len()).filter(|&index| verdicts[index].oracle.is_none()).collect();
        let plain = |&index: &usize| Request { full: false, operands: false, ..probes[index].request };
        let answers = reference.run(&open.iter().map(plain).collect::<Vec<_>>(), stop)?;
        if let Some(&unanswered) = open.get(answers.len()) {
            verdicts.truncate(unanswered);
        }
        for (index, answer) in open.into_iter().zip(answers) {
            let expected = Expected::from_outcome(&answer.outcome);
            verdicts[index].expect(OracleKind::Differential, expected, &self.comparison);
        }
        Ok(())
    }

    /// Whether the goals are the subject's own, and not the grammar's.
    pub(crate) fn is_instrumented(&self) -> bool {
        self.nestings.is_none()
    }

    /// Holds for the inputs that are run or announced from now on.
    pub(crate) fn leave_out(&mut self, unwanted: &Unwanted) {
        if self.is_instrumented() {
            self.subject.retire(&unwanted.retired);
            self.subject.mute(&unwanted.muted);
        }
    }

    /// Makes the next inputs run in processes of the subject that have run nothing yet.
    pub(crate) fn refresh(&mut self) {
        self.subject.refresh();
    }
}

fn requests<'a>(probes: &[Probe<'a>]) -> Vec<Request<'a>> {
    probes.iter().map(|probe| probe.request).collect()
}

impl Verdict {
    fn expect(&mut self, kind: OracleKind, expected: Option<Expected>, comparison: &Comparison) {
        if let Some(expected) = expected {
            self.failed |= !holds(&expected, &self.execution.outcome, comparison);
            self.oracle = Some(Oracle { kind, expected });
        }
    }
}

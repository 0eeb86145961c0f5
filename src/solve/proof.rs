//! Proof by running: builds cases with the instrumented file under the sanitizers, and reads what each one did.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use nix::sys::signal::Signal;

use super::case::{Case, Names, literal};
use super::goals::EdgeId;
use super::program;
use super::reason::Reason;
use super::search::Exploration;
use super::subject::Subject;
use crate::c_source::{End, Integer, wrap};
use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::subject::tool;

/// A null pointer is left to crash, and a call through a pointer of another type is common enough to pass.
const SANITIZERS: [&str; 3] =
    ["-fsanitize=address,undefined", "-fno-sanitize=null,function", "-fno-sanitize-recover=all"];
const ASAN_OPTIONS: &str = "detect_leaks=0:symbolize=0:handle_segv=0:handle_sigfpe=0:handle_sigbus=0:print_legend=0:\
    malloc_context_size=0:allocator_may_return_null=1:hard_rss_limit_mb=2048";
const INSTALL: &str = "solutions run under clang's sanitizers (on Debian: apt install libclang-rt-19-dev)";
/// As in support.h.
const LONGEST_TEXT: usize = 4096;

/// An edge of the search with this index.
pub(super) type Taken = (usize, EdgeId);

#[derive(Default)]
pub(super) struct Recording {
    /// All but the entries of functions.
    pub edges: BTreeSet<Taken>,
    /// For each check, its value as the recorder wrote it.
    pub values: Vec<Option<String>>,
    pub output: Option<Vec<u8>>,
    /// The function that it ended in, with that one's first number, unless it returned.
    pub end: Option<(String, i64)>,
    pub failure: Option<Reason>,
}

pub(super) struct Prover<'a> {
    subject: &'a Subject,
    scratch: &'a Path,
    instrumented: Vec<u8>,
    /// For each probe: its search, its first edge, and its decision.
    decisions: Vec<(usize, EdgeId, &'a End)>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(subject: &'a Subject, searches: &[Exploration<'a>], scratch: &'a Path) -> Self {
        let (mut decisions, mut probes) = (Vec::new(), Vec::new());
        for (index, search) in searches.iter().enumerate() {
            for (id, block) in
                search.graph.blocks.iter().enumerate().filter(|(_, block)| block.successors.len() > 1)
            {
                let (span, cast) = match &block.end {
                    End::Branch(condition) => (condition.span, "!!"),
                    End::Switch(value, ..) => (value.span, "(long long)"),
                    _ => continue,
                };
                // The comma makes a plain value of a bit-field.
                let (number, name) = (decisions.len(), format!("ss_value{}", decisions.len()));
                let after = format!("); ss_decide({number}, {cast}{name}); {name}; }})");
                probes.push((span, format!("({{ __auto_type {name} = (0, "), after));
                decisions.push((index, search.edges.id(id, 0), &block.end));
            }
        }
        Self { subject, scratch, instrumented: subject.unit.source.wrapped(&probes), decisions }
    }

    /// What each case did. The answer is shorter than `cases` if they ran for longer than `limit`.
    pub(super) fn run(&self, cases: &[&Case], names: &Names, limit: Duration) -> Result<Vec<Recording>> {
        let [binary, log] = ["proof", "proof.log"].map(|name| self.scratch.join(name));
        let left_out = self.build(cases, names, &binary)?;
        fs::write(&log, "").map_err(|cause| Error::io("write", &log, cause))?;
        let stop = Stop::default().within(limit);

        let mut command = Command::new(&binary);
        command
            .arg(&log)
            .current_dir(self.scratch)
            .env("ASAN_OPTIONS", ASAN_OPTIONS)
            .env("UBSAN_OPTIONS", "symbolize=0");
        match tool::run(&mut command, INSTALL, INSTALL, &stop) {
            Err(error) if !stop.reached() => return Err(error),
            _ => {}
        }
        let log = fs::read(&log).map_err(|cause| Error::io("read", &log, cause))?;
        let mut recordings = self.recordings(&String::from_utf8_lossy(&log));
        for (index, recording) in
            recordings.iter_mut().enumerate().filter(|(index, _)| left_out.contains(index))
        {
            let span = self.subject.unit.functions[cases[index].function].span;
            recording.failure = Some(Reason::Unsupported("an input that a test cannot write".into(), span));
        }
        Ok(recordings)
    }

    /// Returns the cases that do not compile, and were left out.
    fn build(&self, cases: &[&Case], names: &Names, binary: &Path) -> Result<BTreeSet<usize>> {
        let (source, mut left_out) = (self.scratch.join("proof.c"), BTreeSet::new());
        loop {
            let program = program::recorder(self.subject, names, &self.instrumented, cases, &left_out);
            fs::write(&source, program).map_err(|cause| Error::io("write", &source, cause))?;
            let mut command = self.subject.compiler.plain_command();
            command.args(self.subject.language_flags()).args(SANITIZERS).arg("-fno-caret-diagnostics");
            let Err(error) =
                tool::run(command.arg(&source).arg("-o").arg(binary), INSTALL, INSTALL, &Stop::default())
            else {
                return Ok(left_out);
            };
            tracing::debug!("{error}");
            let (said, before) = (error.to_string(), left_out.len());
            left_out.extend((0..cases.len()).filter(|&index| said.contains(&program::case_file(index))));
            if left_out.len() == before {
                return Err(error);
            }
        }
    }

    fn recordings(&self, log: &str) -> Vec<Recording> {
        let (mut all, mut recording) = (Vec::new(), Recording::default());
        let (mut finished, mut errors) = (false, Vec::new());
        for (event, rest) in log.lines().filter_map(|line| line.split_once(' ')) {
            let pair =
                rest.split_once(' ').and_then(|(first, second)| Some((first, second.parse::<i64>().ok()?)));
            match (event, pair) {
                ("D", Some((decision, value))) => recording.edges.extend(self.edge(decision, value)),
                ("V", _) => recording.values.push(Some(rest.into())),
                ("O", _) => {
                    recording.output =
                        Some(literal::from_hex(rest)).filter(|text| (1..LONGEST_TEXT).contains(&text.len()))
                }
                // A check that fails to read its value costs only itself and those after it.
                ("R", _) | ("E", Some(("return", _))) => finished = true,
                ("E", Some((how, detail))) => (recording.end, finished) = (Some((how.into(), detail)), true),
                ("X", _) => errors = literal::from_hex(rest),
                ("S", _) => {
                    if !std::mem::take(&mut finished) {
                        recording.failure =
                            Some(failure(rest.parse().unwrap_or(0), &String::from_utf8_lossy(&errors)));
                    }
                    all.push(std::mem::take(&mut recording));
                }
                _ => {}
            }
        }
        all
    }

    fn edge(&self, decision: &str, value: i64) -> Option<Taken> {
        let &(search, first, end) = self.decisions.get(decision.parse::<usize>().ok()?)?;
        let End::Switch(switched, cases, default) = end else {
            return Some((search, first + usize::from(value == 0)));
        };
        let value = wrap(value.into(), self.subject.unit.types.integer(switched.ty).unwrap_or(Integer::INT));
        let case = cases.iter().find(|case| (case.low..=case.high).contains(&value));
        Some((search, first + case.map_or(*default, |case| case.successor)))
    }
}

/// Why a case did not end, from its wait status and what it wrote to stderr.
fn failure(status: i32, errors: &str) -> Reason {
    let after = |marker: &str| errors.split_once(marker).and_then(|(_, rest)| rest.lines().next());
    let shown = |text: &str| crate::text::show(text.as_bytes(), 100);
    match (after("runtime error: "), after("ERROR: AddressSanitizer: "), Signal::try_from(status & 127)) {
        (Some(what), ..) if what.contains("division by zero") || what.contains("out of bounds") => {
            Reason::Crash(shown(what), None)
        }
        (Some(what), ..) => Reason::Undefined(shown(what), None),
        (_, Some(what), _) => Reason::Crash(shown(what.split(" on ").next().unwrap_or(what)), None),
        (.., Ok(signal)) if !matches!(signal, Signal::SIGALRM | Signal::SIGVTALRM) => {
            Reason::Crash(signal.to_string(), None)
        }
        _ => Reason::Unconfirmed,
    }
}

//! Unit tests for C functions, from execution trees and mixed-integer programming (Lapierre et al., 1999).
//!
//! Searching and proving take turns. All functions' solutions are proved in one build, since a build costs more than
//! most searches.

mod case;
mod formula;
mod goals;
mod linkage;
mod machine;
mod milp;
mod program;
mod proof;
mod reason;
mod report;
mod search;
mod subject;
mod suite;
mod tree;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::c_source::on_large_stack;
use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::store::files;
use case::Names;
use proof::Prover;
use reason::Reason;
pub(crate) use report::Report;
use report::{Crash, FunctionReport};
use search::{Exploration, Solution};
use subject::Subject;
use suite::{Crashed, Proved, Writer};

/// Of all execution trees together: about 600 MB.
const MOST_NODES: usize = 6_000_000;
const MOST_ROUNDS: usize = 5;
/// A function's turn, while several have work.
const TURN: Duration = Duration::from_millis(20);
/// However late it is, solutions get this long to run.
const LEAST_PROOF: Duration = Duration::from_secs(3);

pub(crate) struct Options {
    pub file: PathBuf,
    /// All of the file's if empty.
    pub functions: Vec<String>,
    pub out: PathBuf,
    pub compiler: Option<String>,
    pub flags: Vec<String>,
    /// For the whole command. By default it grows with the number of functions.
    pub time: Option<Duration>,
    pub write_problems: bool,
}

/// Writes the tests and the report into `options.out`. An interrupt ends the search, and keeps what it found.
pub(crate) fn solve(options: &Options, stop: &Stop) -> Result<Report> {
    let started = Instant::now();
    let scratch = tempfile::tempdir().map_err(|cause| Error::io("write in", &std::env::temp_dir(), cause))?;
    let subject =
        Subject::read(&options.file, options.compiler.as_deref(), &options.flags, scratch.path(), stop)?;
    let functions = subject.functions(&options.functions)?;
    suite::prepare(&options.out)?;
    let limit = options.time.unwrap_or(Duration::from_secs(4 + functions.len() as u64));
    on_large_stack(|| {
        let most_nodes = (MOST_NODES / functions.len()).max(MOST_NODES / 32);
        let searches = functions
            .iter()
            .filter_map(|&id| Exploration::new(&subject, id, most_nodes, options.write_problems));
        let (names, searches) = (Names::new(&subject.unit), searches.collect());
        let mut session =
            Session { subject: &subject, names, searches, proved: Vec::new(), crashed: Vec::new() };
        session.writer(&options.out, scratch.path()).included(&options.out)?;
        session.rounds(scratch.path(), || limit.saturating_sub(started.elapsed()), stop)?;
        session.write(&options.out, scratch.path())
    })?
}

struct Session<'a> {
    subject: &'a Subject,
    names: Names,
    searches: Vec<Exploration<'a>>,
    proved: Vec<Proved>,
    crashed: Vec<Crashed>,
}

impl<'a> Session<'a> {
    fn rounds(&mut self, scratch: &'a Path, left: impl Fn() -> Duration, stop: &Stop) -> Result<()> {
        let prover = Prover::new(self.subject, &self.searches, scratch);
        // The first search is short. Its proof tells how much time the last one and the check of tests.c will need.
        let mut reserve = Duration::ZERO;
        for round in 0..MOST_ROUNDS {
            let spare = left().saturating_sub(reserve);
            let is_last = round + 1 == MOST_ROUNDS || round > 0 && spare < reserve;
            let share = if round == 0 { 8 } else { 3 };
            self.search(&stop.within(if is_last { spare } else { (spare / share).max(TURN) }));
            let begun = Instant::now();
            self.prove(&prover, (left() / 2).max(LEAST_PROOF))?;
            reserve = reserve.max(begun.elapsed() * 5 / 2);
            if is_last
                || stop.interrupted()
                || left() <= reserve
                || !self.searches.iter_mut().any(Exploration::has_work)
            {
                break;
            }
        }
        Ok(())
    }

    /// Gives turns to the functions that have work. The first turns are single steps, so that each has one.
    fn search(&mut self, stop: &Stop) {
        let mut turn = Duration::ZERO;
        while !stop.reached() && self.searches.iter_mut().any(Exploration::has_work) {
            for search in &mut self.searches {
                let begun = Instant::now();
                while !stop.reached() && search.has_work() {
                    search.step(&mut self.names, stop);
                    if begun.elapsed() >= turn {
                        break;
                    }
                }
            }
            turn = (2 * turn + TURN / 32).min(TURN);
        }
    }

    fn prove(&mut self, prover: &Prover<'_>, limit: Duration) -> Result<()> {
        let searches = self.searches.iter_mut().enumerate();
        let mut candidates: Vec<_> = searches
            .flat_map(|(index, search)| search.candidates.drain(..).map(move |each| (index, each)))
            .collect();
        if candidates.is_empty() {
            return Ok(());
        }
        // The doubtful ones may run until they are stopped, so they come last.
        candidates.sort_by_key(|(_, candidate)| candidate.doubt.is_some());
        let cases: Vec<_> = candidates.iter().map(|(_, candidate)| &candidate.case).collect();
        let mut recordings = prover.run(&cases, &self.names, limit)?.into_iter();
        for (index, Solution { case, edges, doubt, crash }) in candidates {
            let recording = recordings.next();
            let failure =
                recording.as_ref().map_or(Some(Reason::OutOfTime), |recording| recording.failure.clone());
            let trouble = match (crash, &failure) {
                (Some((what, span)), Some(Reason::Crash(..))) => Reason::Crash(what.into(), Some(span)),
                (Some((what, span)), _) => Reason::Undefined(what.into(), Some(span)),
                (None, _) => doubt.or(failure.clone()).unwrap_or(Reason::Unconfirmed),
            };
            edges.into_iter().for_each(|edge| self.searches[index].progress[edge].fail(trouble.clone()));
            match (recording, failure) {
                (Some(recording), None) if crash.is_none() => {
                    let proved = Proved { search: index, case, recording };
                    let own = proved.edges().filter(|edge| edge.0 == index);
                    own.for_each(|(_, edge)| self.searches[index].progress[edge].proved = true);
                    self.proved.push(proved);
                }
                (_, Some(Reason::Crash(seen, _))) if matches!(trouble, Reason::Crash(..)) => {
                    let what = crash.map_or(seen.clone(), |(what, span)| {
                        let sign = if what.contains(&seen) { String::new() } else { format!(" ({seen})") };
                        format!("{what} at {}{sign}", self.subject.place(span))
                    });
                    if !self.crashed.iter().any(|known| {
                        known.what == what && (crash.is_some() || known.case.function == case.function)
                    }) {
                        self.crashed.push(Crashed { case, what });
                    }
                }
                _ => {}
            }
        }
        self.searches.iter_mut().for_each(Exploration::reopen);
        Ok(())
    }

    fn writer<'w>(&'w self, out: &'w Path, scratch: &'w Path) -> Writer<'w> {
        Writer { subject: self.subject, names: &self.names, searches: &self.searches, out, scratch }
    }

    fn write(&mut self, out: &Path, scratch: &Path) -> Result<Report> {
        let proved = std::mem::take(&mut self.proved);
        let writer = self.writer(out, scratch);
        let (kept, crash_tests) = (writer.tests(proved)?, writer.crashes(&self.crashed)?);
        let covered: BTreeSet<_> = kept.iter().flat_map(Proved::edges).collect();
        let functions = self.searches.iter().enumerate().map(|(index, search)| {
            FunctionReport::new(
                self.subject,
                index,
                search,
                &covered,
                kept.iter().filter(|test| test.search == index).count(),
            )
        });
        let crashes = self.crashed.iter().zip(crash_tests).map(|(Crashed { case, what }, test)| Crash {
            function: self.subject.unit.functions[case.function].name.clone(),
            test,
            detail: what.clone(),
        });
        let report = Report {
            functions: functions.collect(),
            crashes: crashes.collect(),
            build: writer.build_command("tests.c"),
        };
        files::write_json(&out.join("solve.json"), &report, true)?;
        self.write_problems(&out.join("lp"))?;
        Ok(report)
    }

    fn write_problems(&self, folder: &Path) -> Result<()> {
        let source = &self.subject.unit.source;
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_earlier = name.ends_with(".lp") && name.contains("-edge");
            if is_earlier && self.searches.iter().any(|search| search.problems.is_some()) {
                fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause))?;
            }
        }
        for search in &self.searches {
            for (&(edge, k), problem) in search.problems.iter().flatten() {
                fs::create_dir_all(folder).map_err(|cause| Error::io("create", folder, cause))?;
                let (span, goal) = report::describe_edge(self.subject, search, edge);
                let (name, line) =
                    (&self.subject.unit.functions[search.function].name, source.position(span).line);
                let path = folder.join(format!("{name}-line{line}-edge{edge}-k{k}.lp"));
                let text = format!("\\ {name}, line {line}: {goal}\n{}", problem.lp(source));
                fs::write(&path, text).map_err(|cause| Error::io("write", &path, cause))?;
            }
        }
        Ok(())
    }
}

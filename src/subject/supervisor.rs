//! Keeps one adapter at work, and charges each crash or hang to the input that caused it.

use std::mem::discriminant;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Variation;
use super::last_words::death;
use super::pool::Worker;
use super::protocol::Reply;
use super::session::{Blueprint, Circumstances, Fault, Session, breach};
use crate::coverage::{Execution, Outcome, Request, Unwanted};
use crate::error::Result;
use crate::stop::Stop;
use crate::text;

/// Replies wait in a buffer for 50 ms at most, so an input whose reply was lost there is quicker than this.
const SUSPICIOUS: Duration = Duration::from_millis(150);

pub(super) struct Supervisor {
    blueprint: Arc<Blueprint>,
    session: Option<Session>,
    variation: Option<Variation>,
    /// Whether any supervisor of the pool has warned of a failure that did not repeat.
    warned: Arc<AtomicBool>,
}

/// What stands in place of a reply that can be taken as it is.
enum Mishap {
    Fault(Fault),
    /// A failure that the adapter reported, but that earlier inputs or a busy machine could have caused.
    Reported(Execution),
}

/// The inputs that have no execution yet, and what running them needs.
struct Work<'a> {
    requests: &'a [Request<'a>],
    unwanted: &'a Unwanted,
    stop: &'a Stop,
    is_hurried: bool,
    done: Vec<Execution>,
}

impl Worker for Supervisor {
    fn run(&mut self, requests: &[Request<'_>], unwanted: &Unwanted, stop: &Stop) -> Result<Vec<Execution>> {
        if requests.first().is_some_and(|request| request.mutant.is_some()) {
            return self.try_mutants(requests, stop);
        }
        let is_hurried = requests.iter().all(|request| request.hurried);
        let mut work =
            Work { requests, unwanted, stop, is_hurried, done: Vec::with_capacity(requests.len()) };
        let patience = self.patience(&work);
        while !work.requests.is_empty() && !stop.reached() {
            let Some(mishap) = self.stream(&mut work, usize::MAX, false, patience)? else { continue };
            // Replies may have been lost with the process, so the first unanswered input need not be the cause.
            if matches!(mishap, Mishap::Fault(_))
                && work.requests.len() > 1
                && self.stream(&mut work, usize::MAX, true, SUSPICIOUS)?.is_none()
            {
                self.acquit(&mishap, &work);
                continue;
            }
            if work.is_late(&mishap) {
                self.settle_late(&mut work, mishap)?;
            } else if let Some(passing) = self.try_alone(&mut work, mishap)? {
                self.acquit(&passing, &work);
            }
            break;
        }
        Ok(work.done)
    }

    fn refresh(&mut self) {
        self.session.take_if(|session| session.used);
    }

    fn vary(&mut self, variation: &Option<Variation>) {
        if self.variation != *variation {
            (self.session, self.variation) = (None, variation.clone());
        }
    }
}

impl Supervisor {
    /// Only the first has a process yet. The others start theirs when they get work.
    pub(super) fn team(blueprint: Blueprint, first: Session, jobs: usize) -> Vec<Self> {
        let (blueprint, warned, mut first) = (Arc::new(blueprint), Arc::<AtomicBool>::default(), Some(first));
        (0..jobs)
            .map(|_| Self {
                blueprint: blueprint.clone(),
                session: first.take(),
                variation: None,
                warned: warned.clone(),
            })
            .collect()
    }

    fn patience(&self, work: &Work<'_>) -> Duration {
        if work.is_hurried { self.blueprint.patience_in_haste(SUSPICIOUS) } else { self.blueprint.patience() }
    }

    /// The running process, or a new one.
    fn session(&mut self, is_metered: bool, stop: &Stop) -> Result<Session> {
        let circumstances = Circumstances { variation: self.variation.as_ref(), is_metered };
        self.session.take().map_or_else(|| self.blueprint.another(circumstances, stop), Ok)
    }

    /// Under a mutant, a crash or a hang is an answer like any other.
    fn try_mutants(&mut self, requests: &[Request<'_>], stop: &Stop) -> Result<Vec<Execution>> {
        let mut session = match self.session(false, stop) {
            Err(_) if stop.reached() => return Ok(Vec::new()),
            session => session?,
        };
        requests.iter().for_each(|request| session.send(request, true));
        let mut done = Vec::with_capacity(requests.len());
        while done.len() < requests.len() {
            match session.receive(&self.blueprint.program, self.blueprint.patience_for_mutant(), stop) {
                Ok(Reply { execution, exiting: false }) => {
                    done.push(execution);
                    continue;
                }
                Ok(Reply { execution, .. }) => done.push(execution),
                Err(Fault::Stopped) => {}
                Err(Fault::Garbled(sent)) => return Err(breach(&format!("{sent}\n  for a `try`"))),
                Err(fault) => done.push(bare(outcome_of(&fault))),
            }
            return Ok(done);
        }
        self.session = Some(session);
        Ok(done)
    }

    /// Runs up to `count` inputs in one process, until a mishap or the end of that process.
    fn stream(
        &mut self,
        work: &mut Work<'_>,
        count: usize,
        flush: bool,
        mut patience: Duration,
    ) -> Result<Option<Mishap>> {
        let mut session = match self.session(false, work.stop) {
            Err(_) if work.stop.reached() => return Ok(Some(Mishap::Fault(Fault::Stopped))),
            session => session?,
        };
        let count = count.min(work.requests.len());
        // The first input of a process may have to warm it up.
        let usual = patience;
        if !session.used && !session.is_metered {
            patience = self.patience(work);
        }
        session.tell(work.unwanted);
        work.requests[..count].iter().for_each(|request| session.send(request, flush));
        for _ in 0..count {
            let Reply { execution, exiting } =
                match session.receive(&self.blueprint.program, patience, work.stop) {
                    Ok(reply) => reply,
                    Err(fault) => return Ok(Some(Mishap::Fault(fault))),
                };
            if matches!(execution.outcome, Outcome::Timeout | Outcome::Memory)
                || (exiting && execution.outcome.is_fault())
            {
                return Ok(Some(Mishap::Reported(execution)));
            }
            work.settle(execution);
            if exiting {
                return Ok(None);
            }
            patience = usual;
        }
        if let Some(sent) = session.surplus() {
            // There is no telling which reply belongs to which input.
            return Err(breach(&sent));
        }
        self.session = (!session.is_metered).then_some(session);
        Ok(None)
    }

    fn settle_late(&mut self, work: &mut Work<'_>, mishap: Mishap) -> Result<()> {
        if self.blueprint.haste.gives_up() {
            work.settle(bare(Outcome::Timeout));
            return Ok(());
        }
        self.try_alone(work, mishap)?;
        if work.done.last().is_some_and(|execution| execution.outcome != Outcome::Timeout) {
            self.blueprint.haste.relent();
        }
        Ok(())
    }

    /// Runs the first input in fresh processes, until it passes or fails in the same way twice running. If it passes,
    /// the last mishap comes back.
    fn try_alone(&mut self, work: &mut Work<'_>, mut mishap: Mishap) -> Result<Option<Mishap>> {
        work.is_hurried = false;
        for _ in 0..3 {
            if work.stop.reached() {
                return Ok(None);
            }
            let mut patience = self.blueprint.patience();
            // On a busy machine the input would only run out of time again, so now just its own time counts.
            if mishap.outcome() == Outcome::Timeout {
                self.session = match self.session(true, work.stop) {
                    Err(_) if work.stop.reached() => return Ok(None),
                    session => Some(session?),
                };
                if matches!(mishap, Mishap::Reported(_)) {
                    patience = self.blueprint.config.timeout.0;
                }
            }
            let Some(again) = self.stream(work, 1, true, patience)? else { return Ok(Some(mishap)) };
            let repeated = again.kind() == mishap.kind();
            mishap = again;
            if repeated {
                break;
            }
        }
        match mishap {
            Mishap::Fault(Fault::Stopped) => {}
            Mishap::Fault(Fault::Garbled(sent)) => {
                return Err(breach(&format!(
                    "{sent}\n  for the input `{}`",
                    text::show(work.requests[0].input, 200)
                )));
            }
            Mishap::Fault(fault) => work.settle(bare(outcome_of(&fault))),
            Mishap::Reported(execution) => work.settle(execution),
        }
        Ok(None)
    }

    fn acquit(&self, mishap: &Mishap, work: &Work<'_>) {
        if work.is_late(mishap) {
            return self.blueprint.haste.relent();
        }
        let what = match (mishap, mishap.outcome()) {
            (Mishap::Fault(Fault::Garbled(sent)), _) => format!("sent {sent}"),
            (_, Outcome::Crash { class, .. }) => format!("died ({})", text::show(class.as_bytes(), 80)),
            (_, Outcome::Memory) => "ran out of memory".into(),
            _ => "ran out of time, perhaps because the machine was busy".into(),
        };
        let message = format!("an adapter {what}, but not again in a fresh process, so no input is blamed");
        if work.stop.reached() || self.warned.swap(true, Ordering::Relaxed) {
            tracing::debug!("{message}");
        } else {
            tracing::warn!("{message}");
        }
    }
}

impl Work<'_> {
    /// Whether a hurried input has outlasted the little time that it had.
    fn is_late(&self, mishap: &Mishap) -> bool {
        self.is_hurried && mishap.outcome() == Outcome::Timeout && !self.stop.reached()
    }

    fn settle(&mut self, execution: Execution) {
        self.done.push(execution);
        self.requests = &self.requests[1..];
    }
}

impl Mishap {
    fn outcome(&self) -> Outcome {
        match self {
            Self::Fault(fault) => outcome_of(fault),
            Self::Reported(execution) => execution.outcome.clone(),
        }
    }

    /// Equal for two mishaps of one kind, whether the adapter or the engine noticed them.
    fn kind(&self) -> impl PartialEq {
        (!matches!(self, Self::Fault(Fault::Garbled(_)))).then(|| discriminant(&self.outcome()))
    }
}

fn outcome_of(fault: &Fault) -> Outcome {
    match fault {
        Fault::Died { ending, stderr } => death(ending.clone(), stderr),
        Fault::AboveCeiling => Outcome::Memory,
        Fault::Silent | Fault::Garbled(_) | Fault::Stopped => Outcome::Timeout,
    }
}

/// An execution of which only the outcome is known.
pub(super) fn bare(outcome: Outcome) -> Execution {
    Execution { outcome, covered: Vec::new(), near: Vec::new(), operands: Vec::new(), steps: 0 }
}

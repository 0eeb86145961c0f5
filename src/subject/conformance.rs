//! Tells an adapter's author where it departs from docs/protocol.md.

use super::protocol::Reply;
use super::session::{Blueprint, Circumstances, Fault, Session};
use super::{Launch, Setting, interrupted, tool};
use crate::coverage::{Execution, Goal, Request, Unwanted};
use crate::error::Result;
use crate::stop::Stop;
use crate::text;

/// Inputs that break careless framing or quoting.
const AWKWARD: [&[u8]; 4] = [b"", b"\"a\\\n\r\t\0", "é\u{2028}😀".as_bytes(), b"\xff\xfe"];

/// More than a pipe holds.
const LARGE: usize = 100_000;

/// Tries the adapter on a few of the subject's `inputs` and on some of its own, and returns one sentence for
/// each fault. An adapter that does not start is an error.
pub(crate) fn conformance(
    Setting { config, directory, stop }: Setting<'_>,
    launch: Launch,
    inputs: &[&[u8]],
) -> Result<Vec<String>> {
    let (blueprint, first) = Blueprint::first(config, directory, launch, stop)?;
    let mut exam = Exam { blueprint, session: Some(first), stop, faults: Vec::new() };
    exam.sit(inputs)?;
    if stop.reached() { Err(interrupted()) } else { Ok(exam.faults) }
}

struct Exam<'a> {
    blueprint: Blueprint,
    session: Option<Session>,
    stop: &'a Stop,
    faults: Vec<String>,
}

fn request(input: &[u8], full: bool) -> Request<'_> {
    Request { operands: true, ..Request::new(input, full) }
}

fn quote(input: &[u8]) -> String {
    format!("`{}`", text::show(input, 40))
}

impl Exam<'_> {
    fn sit(&mut self, inputs: &[&[u8]]) -> Result<()> {
        // The subject may be to blame for a death or a silence here, so those only rule an input out.
        let mut answered = Vec::new();
        let mut last = None;
        for &input in inputs.iter().take(8).chain(&AWKWARD[..1]) {
            match self.ask(&[request(input, true)], true, &Unwanted::default())? {
                Ok(replies) if replies.iter().any(|reply| reply.exiting) => last = None,
                Ok(_) => answered.push(input),
                Err(fault @ Fault::Garbled(_)) => {
                    self.report(&format!("asked to run {}", quote(input)), &fault);
                    return Ok(());
                }
                Err(fault) => last = Some(fault),
            }
        }
        if answered.is_empty() {
            last.inspect(|fault| self.report("on every input tried", fault));
            return Ok(());
        }
        let large = vec![b' '; LARGE];
        for input in AWKWARD[1..].iter().chain([&large.as_slice()]) {
            if let Err(fault) = self.ask(&[request(input, false)], true, &Unwanted::default())? {
                self.report(&format!("asked to run the {} bytes {}", input.len(), quote(input)), &fault);
            }
        }
        self.batches(&answered)?;
        self.farewell()
    }

    /// Order, buffering, muting and retirement. Only what holds twice is compared, since a subject may keep state.
    fn batches(&mut self, inputs: &[&[u8]]) -> Result<()> {
        let requests: Vec<_> = inputs.iter().map(|input| request(input, true)).collect();
        let mut steady = Vec::new();
        for request in &requests {
            let (Some(first), Some(second)) = (self.alone(request)?, self.alone(request)?) else {
                return Ok(());
            };
            steady.push(Some(second).filter(|second| alike(&first, second)));
        }
        let all: Vec<_> = (0..self.blueprint.program.goals() as Goal).collect();
        let branches = all[self.blueprint.program.functions.len()..].to_vec();
        let muted = if self.blueprint.program.mutes { branches } else { Vec::new() };
        for (unwanted, full, when, fault) in [
            (
                Unwanted::default(),
                true,
                "sent a batch without `flush`",
                "in a batch differs from its reply alone; replies must keep the order of the requests",
            ),
            (
                Unwanted { retired: Vec::new(), muted },
                false,
                "sent a batch without `full`",
                "changes without `full` although nothing is retired; a muted branch must still be in `covered`",
            ),
            (
                Unwanted { retired: all, muted: Vec::new() },
                true,
                "sent `retire` and then a batch",
                "changes after `retire` although the request says `full`",
            ),
        ] {
            let requests: Vec<_> = inputs.iter().map(|input| request(input, full)).collect();
            match self.ask(&requests, false, &unwanted)? {
                Ok(replies) => {
                    let mut rows = inputs.iter().zip(&steady).zip(&replies);
                    let differing = rows.find(|((_, alone), reply)| {
                        alone.as_ref().is_some_and(|alone| !alike(alone, &reply.execution))
                    });
                    let Some(((input, _), _)) = differing else { continue };
                    self.faults.push(format!("the adapter's reply to {} {fault}", quote(input)));
                }
                Err(fault) => self.report(when, &fault),
            }
            break;
        }
        Ok(())
    }

    fn farewell(&mut self) -> Result<()> {
        let mut session = self.session()?;
        session.close();
        // Virtual machines take their time to shut down.
        match session.receive(&self.blueprint.program, self.blueprint.patience() * 3, self.stop) {
            Err(Fault::Died { .. } | Fault::Stopped) => {}
            Err(Fault::Silent) => self.faults.push("the adapter does not exit when its stdin closes".into()),
            Err(fault) => self.report("when its stdin closed", &fault),
            Ok(_) => self.faults.push("the adapter sent more replies than it had `run` requests".into()),
        }
        Ok(())
    }

    fn alone(&mut self, request: &Request<'_>) -> Result<Option<Execution>> {
        let replies = self.ask(&[*request], true, &Unwanted::default())?;
        let replies = replies
            .map_err(|fault| self.report(&format!("asked to run {} again", quote(request.input)), &fault));
        Ok(replies.ok().and_then(|mut replies| replies.pop()).map(|reply| reply.execution))
    }

    /// The replies, up to the first that says `exiting`.
    fn ask(
        &mut self,
        requests: &[Request<'_>],
        flush: bool,
        unwanted: &Unwanted,
    ) -> Result<std::result::Result<Vec<Reply>, Fault>> {
        let mut session = self.session()?;
        session.tell(unwanted);
        requests.iter().for_each(|request| session.send(request, flush));
        let mut replies = Vec::new();
        for _ in requests {
            match session.receive(&self.blueprint.program, self.blueprint.patience(), self.stop) {
                Ok(reply) => replies.push(reply),
                Err(fault) => return Ok(Err(fault)),
            }
            if replies.last().is_some_and(|reply| reply.exiting) {
                return Ok(Ok(replies));
            }
        }
        if let Some(sent) = session.surplus() {
            return Ok(Err(Fault::Garbled(sent)));
        }
        self.session = Some(session);
        Ok(Ok(replies))
    }

    fn session(&mut self) -> Result<Session> {
        self.session.take().map_or_else(|| self.blueprint.another(Circumstances::default(), self.stop), Ok)
    }

    fn report(&mut self, when: &str, fault: &Fault) {
        let what = match fault {
            Fault::Died { ending, stderr } => {
                format!("ended ({ending}) without a reply\n{}", tool::excerpt(stderr))
            }
            Fault::Silent => {
                "sent no reply in time; it must flush its replies before it waits for a request".into()
            }
            Fault::AboveCeiling => "used more than `memory`".into(),
            Fault::Garbled(sent) => format!("sent {sent}"),
            Fault::Stopped => return,
        };
        self.faults.push(format!("{when}, the adapter {}", what.trim_end()));
    }
}

fn alike(a: &Execution, b: &Execution) -> bool {
    a.outcome == b.outcome && a.covered == b.covered
}

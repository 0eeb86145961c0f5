//! The conversation with one adapter process, from its handshake to its end.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_128;

use super::group::{Group, ending};
use super::haste::Haste;
use super::launch::Launch;
use super::meter::{MOST_STRETCH, Meter};
use super::process::{Event, Process};
use super::protocol::{self, Form, Greeting, Inbox, Notice, Reply};
use super::{Config, Span, Variation, interrupted, tool};
use crate::coverage::{Program, Request, Unwanted};
use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::text;

/// What all the adapter processes of one subject have in common.
pub(super) struct Blueprint {
    pub config: Config,
    pub program: Arc<Program>,
    pub haste: Haste,
    launch: Launch,
    hello: Vec<u8>,
    /// For a metered process, whose own timer must not go off first.
    lenient_hello: Vec<u8>,
    form: Form,
    /// A digest of the first handshake, which saves parsing the same one again.
    greeting: u128,
    /// How long the first handshake took.
    start_time: Duration,
}

/// How one process differs from the first.
#[derive(Clone, Copy, Default)]
pub(super) struct Circumstances<'a> {
    pub variation: Option<&'a Variation>,
    /// The time that its inputs wait for a processor does not count.
    pub is_metered: bool,
}

pub(super) struct Session {
    process: Process,
    group: Group,
    inbox: Inbox,
    form: Form,
    /// How many goals it has been told to retire, and to mute.
    told: [usize; 2],
    /// Whether it has been sent an input.
    pub used: bool,
    pub is_metered: bool,
}

/// Why no message came. The session is then of no more use.
#[derive(Debug)]
pub(super) enum Fault {
    Died {
        ending: String,
        stderr: Vec<u8>,
    },
    Silent,
    AboveCeiling,
    /// What it sent.
    Garbled(String),
    Stopped,
}

impl Blueprint {
    /// Starts the first adapter, and learns the program from it.
    pub(super) fn first(
        config: &Config,
        directory: &Path,
        launch: Launch,
        stop: &Stop,
    ) -> Result<(Self, Session)> {
        let started = Instant::now();
        let hello = protocol::hello(config, directory, launch.for_mutants);
        let (mut session, line) =
            Session::greet(config, &launch, None, &hello, config.start_timeout.0, stop)?;
        let lenient = Config { timeout: Span(config.timeout.0 * MOST_STRETCH), ..config.clone() };
        let lenient_hello = protocol::hello(&lenient, directory, launch.for_mutants);
        let (form, program) = ready(&line)?;
        session.form = form;
        let (config, program, greeting) = (config.clone(), Arc::new(program), xxh3_128(&line));
        Ok((
            Self {
                config,
                program,
                haste: Haste::default(),
                launch,
                hello,
                lenient_hello,
                form,
                greeting,
                start_time: started.elapsed(),
            },
            session,
        ))
    }

    /// Starts another adapter. Since one has started before, a failure gets two more tries.
    pub(super) fn another(&self, circumstances: Circumstances<'_>, stop: &Stop) -> Result<Session> {
        let limit = self.config.start_timeout.0;
        // The first try is impatient, so that one stall does not eat a short budget.
        let mut session = self.try_another(
            circumstances,
            (self.start_time * 10).max(Duration::from_secs(2)).min(limit),
            stop,
        );
        for _ in 0..2 {
            let (Err(error), false) = (&session, stop.reached()) else { break };
            tracing::debug!("starting the adapter again: {error}");
            session = self.try_another(circumstances, limit, stop);
        }
        session
    }

    fn try_another(
        &self,
        circumstances: Circumstances<'_>,
        patience: Duration,
        stop: &Stop,
    ) -> Result<Session> {
        let Circumstances { variation, is_metered } = circumstances;
        let hello = if is_metered { &self.lenient_hello } else { &self.hello };
        let (mut session, line) =
            Session::greet(&self.config, &self.launch, variation, hello, patience, stop)?;
        (session.form, session.is_metered) = (self.form, is_metered);
        if xxh3_128(&line) != self.greeting {
            let (form, program) = ready(&line)?;
            session.form = form;
            let first = &*self.program;
            if (&program.functions, &program.branches, &program.mutants)
                != (&first.functions, &first.branches, &first.mutants)
            {
                return Err(Error::environment("two processes of the adapter listed different goals")
                    .help("do not change the subject during a campaign; an adapter's lists must not vary"));
            }
        }
        Ok(session)
    }

    /// How long an adapter may be silent on a mutant, for which it may have to load the subject again. A silence
    /// is not tried again there, so a busy machine must not cause one.
    pub(super) fn patience_for_mutant(&self) -> Duration {
        (self.patience() + self.start_time) * 2
    }

    /// The same on a hurried input, and never under `least`.
    pub(super) fn patience_in_haste(&self, least: Duration) -> Duration {
        self.haste.patience(least, self.config.timeout.0, self.start_time).min(self.patience())
    }

    /// How long an adapter may be silent. One that keeps the time itself gets the chance to say so.
    pub(super) fn patience(&self) -> Duration {
        self.config.timeout.0 + Duration::from_millis(150)
    }
}

fn ready(line: &[u8]) -> Result<(Form, Program)> {
    match Greeting::read(line).map_err(|sent| breach(&sent))? {
        Greeting::Ready(form, program) => Ok((form, program)),
        Greeting::Refused(error) => Err(error),
    }
}

/// The error for an adapter that `sent` something outside the protocol.
pub(super) fn breach(sent: &str) -> Error {
    Error::environment(format!("the adapter broke the protocol: it sent {sent}"))
        .help("see docs/protocol.md, and keep the subject's own output off the adapter's stdout")
}

impl Session {
    /// Starts a process, and returns it with its first line.
    fn greet(
        config: &Config,
        launch: &Launch,
        variation: Option<&Variation>,
        hello: &[u8],
        patience: Duration,
        stop: &Stop,
    ) -> Result<(Self, Vec<u8>)> {
        let group = Group::new()?;
        let mut command = launch.command(config, group.scratch(), variation)?;
        let mut process = Process::spawn(command.args(&launch.arguments), &group)
            .map_err(|cause| tool::unstartable(&command, &cause, &launch.install))?;
        process.outbox.extend_from_slice(hello);
        process.warnings = launch.warnings.clone();
        let mut session = Self {
            process,
            group,
            inbox: Inbox::default(),
            form: Form::Json,
            told: [0; 2],
            used: false,
            is_metered: false,
        };
        let (what, help) = match session.message(patience, stop, |line| Ok(line.to_vec())) {
            Ok(line) => {
                let resident = crate::platform::resident(session.process.child.id());
                session.process.ceiling = resident + config.memory.0 + launch.headroom;
                return Ok((session, line));
            }
            Err(Fault::Stopped) => return Err(interrupted()),
            Err(Fault::Garbled(sent)) => return Err(breach(&sent)),
            Err(Fault::Died { ending, .. }) => {
                (format!("ended ({ending}) before its handshake"), "check that the subject loads by itself")
            }
            Err(Fault::Silent | Fault::AboveCeiling) => (
                format!("sent no handshake within {}", config.start_timeout),
                "raise `start_timeout` in [subject] if the subject is slow to load",
            ),
        };
        let (program, said) = (launch.program.display(), tool::excerpt(&session.process.stderr));
        Err(Error::environment(format!("the adapter `{program}` {what}\n{said}")).help(help))
    }

    /// Passes on those of all the `unwanted` goals that it has not been told of.
    pub(super) fn tell(&mut self, unwanted: &Unwanted) {
        let lists = [(Notice::Retire, &unwanted.retired), (Notice::Mute, &unwanted.muted)];
        for ((notice, goals), told) in lists.into_iter().zip(&mut self.told) {
            if *told < goals.len() {
                self.form.write_notice(notice, &goals[*told..], &mut self.process.outbox);
                *told = goals.len();
            }
        }
    }

    pub(super) fn send(&mut self, request: &Request<'_>, flush: bool) {
        self.used = true;
        self.form.write_run(request, flush, &mut self.process.outbox);
    }

    pub(super) fn receive(
        &mut self,
        program: &Program,
        patience: Duration,
        stop: &Stop,
    ) -> std::result::Result<Reply, Fault> {
        let form = self.form;
        self.message(patience, stop, |message| form.read_reply(message, program))
    }

    /// What it has sent beyond the replies that were received.
    pub(super) fn surplus(&self) -> Option<String> {
        let rest = if self.form == Form::Json { self.inbox.rest().trim_ascii() } else { self.inbox.rest() };
        (!rest.is_empty()).then(|| format!("`{}`, which no request asked for", text::show(rest, 80)))
    }

    /// Closes its stdin once all is sent.
    pub(super) fn close(&mut self) {
        self.process.closing = true;
    }

    fn message<T>(
        &mut self,
        patience: Duration,
        stop: &Stop,
        decode: impl Fn(&[u8]) -> protocol::Decoded<T>,
    ) -> std::result::Result<T, Fault> {
        // Most replies are in the inbox already, and need no look at the clock.
        let (mut meter, mut is_late) = (None, false);
        let fault = loop {
            if let Some(message) = self.inbox.next(self.form).map_err(Fault::Garbled)? {
                return decode(message).map_err(Fault::Garbled);
            } else if stop.reached() {
                return Err(Fault::Stopped);
            } else if is_late {
                break Fault::Silent;
            }
            // The reply gets one more look, since it may be the engine that was kept waiting.
            let metered = self.is_metered.then(|| self.process.child.id());
            is_late = meter.get_or_insert_with(|| Meter::start(metered)).is_past(patience);
            match self.process.pump() {
                Event::Output(bytes) => self.inbox.push(bytes),
                Event::Nothing => {}
                Event::AboveCeiling => return Err(Fault::AboveCeiling),
                Event::Ended => {
                    let ending = self.group.kill(&mut self.process.child).map(ending).unwrap_or_default();
                    break Fault::Died { ending, stderr: self.process.stderr.clone() };
                }
            }
        };
        match self.inbox.rest() {
            [] => Err(fault),
            part => Err(Fault::Garbled(format!("only part of a message, `{}`", text::show(part, 80)))),
        }
    }
}

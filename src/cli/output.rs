//! Results go to stdout; progress, warnings and errors to stderr. A closed pipe is no error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

use super::Status;
use crate::error::{Error, Result};
use crate::stop::Stop;

/// Writes to stdout. Returns whether anyone is still reading.
pub(super) fn write(bytes: &[u8]) -> Result<bool> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(cause) => Err(Error::environment(format!("cannot write to stdout: {cause}"))),
    }
}

/// Writes a line of results to stdout.
pub(super) fn line(text: impl Display) -> Result<()> {
    write(format!("{text}\n").as_bytes()).map(drop)
}

/// Writes a line to stderr.
pub(super) fn note(text: impl Display) {
    // With stderr gone there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{text}");
}

pub(super) fn error(error: impl Display) {
    note(format_args!("{}{error}", heading(Level::ERROR)));
}

/// Stops at the first Ctrl-C or SIGTERM. A second one ends the process at once.
pub(super) fn stop_on_signals() -> Result<Stop> {
    let interrupt = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(
            signal,
            Status::Interrupted as i32,
            interrupt.clone(),
        )
        .and_then(|_| signal_hook::flag::register(signal, interrupt.clone()))
        .map_err(|cause| Error::environment(format!("cannot handle signals: {cause}")))?;
    }
    Ok(Stop::on(interrupt))
}

pub(super) fn start_logging(verbose: u8) {
    let level = [Level::INFO, Level::DEBUG, Level::TRACE][usize::from(verbose.min(2))];
    let logger = tracing_subscriber::fmt().log_internal_errors(false).with_writer(io::stderr);
    logger.with_max_level(level).event_format(Plain).init();
}

/// A log line as a compiler would write it.
struct Plain;

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static> FormatEvent<S, N>
    for Plain
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> std::fmt::Result {
        out.write_str(&heading(*event.metadata().level()))?;
        context.format_fields(out.by_ref(), event)?;
        writeln!(out)
    }
}

fn heading(level: Level) -> String {
    let (word, colour) = match level {
        Level::ERROR => ("error", 31),
        Level::WARN => ("warning", 33),
        Level::INFO => return String::new(),
        _ => ("debug", 36),
    };
    let coloured =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if coloured { format!("\x1b[1;{colour}m{word}\x1b[0m: ") } else { format!("{word}: ") }
}

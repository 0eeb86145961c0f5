//! A second build of a subject, which records what chosen variables hold.
//!
//! It is served by the usual adapter, and appends a line to `$SUITESMITH_WATCH_LOG` for each input:
//! `[key, [[probe, count, digest, [first values]], ...]]`. The key is the input's FNV-1a hash, and probes that did
//! not run are left out. Its clock is `$SUITESMITH_WATCH_SHIFT` seconds behind.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::coverage::Request;
use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::store::observed::Values;
use crate::subject::{self, Config, Group, Launch, Setting, Span, interrupted};

/// A probe on every definition, in code that is not optimised, takes this many times as long at worst.
const SLOWDOWN: u32 = 30;

/// More than a year, and no whole number of any unit of time.
const CLOCK_SHIFT: u64 = 401 * 86_400 + 5 * 3600 + 7 * 60 + 11;

/// A build of the subject with probes on some definitions.
pub(crate) trait Probes {
    /// Each `disturbance` above 0 should move the subject's addresses in another way.
    fn launch(&self, setting: Setting<'_>, disturbance: u64) -> Result<Launch>;
}

/// The values that one definition gave its variable during one input.
#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Trace {
    pub probe: usize,
    pub count: u64,
    pub digest: i64,
    pub first: Box<[String]>,
}

impl Trace {
    /// The `traces` are in the order of their probes.
    pub(crate) fn values(traces: &[Self], probe: usize) -> Values {
        let trace = traces.binary_search_by_key(&probe, |trace| trace.probe).map(|index| &traces[index]);
        trace.map_or_else(
            |_| Values::default(),
            |it| Values { count: it.count, first: it.first.clone(), digest: format!("{:016x}", it.digest) },
        )
    }
}

/// A subject with its probes.
pub(crate) struct Watched<'a> {
    pub config: &'a Config,
    /// As [`crate::paths::absolute`] gives it.
    pub directory: &'a Path,
    pub probes: Box<dyn Probes>,
}

impl Watched<'_> {
    /// Runs the inputs in order in a new process, and gives `each` the index and the traces of those that ended
    /// without a fault. Each `disturbance` above 0 moves the clock and the addresses.
    pub(crate) fn run(
        &self,
        inputs: &[&[u8]],
        disturbance: u64,
        stop: &Stop,
        each: &mut dyn FnMut(usize, Vec<Trace>),
    ) -> Result<()> {
        let group = Group::new()?;
        let log = group.scratch().join("watch.jsonl");
        let lines = File::create(&log)
            .and_then(|_| File::open(&log))
            .map_err(|cause| Error::io("create", &log, cause))?;
        let Self { config, directory, probes } = self;
        let mut launch = probes.launch(Setting { config, directory, stop }, disturbance)?;
        launch.env.push(("SUITESMITH_WATCH_LOG".into(), log.clone().into()));
        launch.env.push(("SUITESMITH_WATCH_SHIFT".into(), (disturbance * CLOCK_SHIFT).to_string().into()));
        let config = Config { timeout: Span(config.timeout.0 * SLOWDOWN), ..(*config).clone() };
        let requests: Vec<_> = inputs.iter().map(|input| Request::new(input, false)).collect();
        let executions =
            subject::start(Setting { config: &config, directory, stop }, launch, 1)?.run(&requests, stop)?;
        if executions.len() < inputs.len() {
            return Err(interrupted());
        }
        let sound = executions.iter().enumerate().filter(|(_, execution)| !execution.outcome.is_fault());
        let mut open: FxHashMap<i64, usize> = sound.map(|(index, _)| (key(inputs[index]), index)).collect();
        for line in BufReader::new(lines).split(b'\n') {
            // A process that was killed may have left half a line.
            if let Ok((key, traces)) =
                serde_json::from_slice(&line.map_err(|cause| Error::io("read", &log, cause))?)
                && let Some(index) = open.remove(&key)
            {
                each(index, traces);
            }
        }
        Ok(())
    }
}

fn key(input: &[u8]) -> i64 {
    let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    input.iter().fold(0xcbf2_9ce4_8422_2325, step) as i64
}

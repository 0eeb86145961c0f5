//! A second build of a `c` or `jvm` subject, which records what chosen variables hold.
//!
//! It is served by the usual adapter, and appends a line to `$SUITESMITH_WATCH_LOG` for each input:
//! `[key, [[probe, count, digest, [first values]], ...]]`. The key is the input's FNV-1a hash, and probes that did
//! not run are left out. Its clock is `$SUITESMITH_WATCH_SHIFT` seconds behind.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::adapters::{self, Setting};
use super::config::Span;
use super::group::Group;
use super::{Config, interrupted, serve};
use crate::coverage::Request;
use crate::error::{Error, Result};
use crate::stop::Stop;

/// A probe on every definition, in code that is not optimised, takes this many times as long at worst.
const SLOWDOWN: u32 = 30;

/// More than a year, and no whole number of any unit of time.
const CLOCK_SHIFT: u64 = 401 * 86_400 + 5 * 3600 + 7 * 60 + 11;

pub(crate) enum Probes {
    /// How many there are, and the sources that have any, each with its preprocessed text.
    C(usize, Vec<(PathBuf, Vec<u8>)>),
    /// As `Watcher.java` names them.
    Jvm(Vec<String>),
}

/// The values that one definition gave its variable during one input.
#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Trace {
    pub probe: usize,
    pub count: u64,
    pub digest: i64,
    pub first: Box<[String]>,
}

/// A subject with its probes.
pub(crate) struct Watched<'a> {
    pub config: &'a Config,
    /// As [`super::absolute`] gives it.
    pub directory: &'a Path,
    pub probes: Probes,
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
        let mut launch = adapters::launch_watching(Setting { config, directory, stop }, probes, disturbance)?;
        launch.env.push(("SUITESMITH_WATCH_LOG".into(), log.clone().into()));
        launch.env.push(("SUITESMITH_WATCH_SHIFT".into(), (disturbance * CLOCK_SHIFT).to_string().into()));
        let config = Config { timeout: Span(config.timeout.0 * SLOWDOWN), ..(*config).clone() };
        let requests: Vec<_> =
            inputs.iter().map(|input| Request { input, full: false, operands: false }).collect();
        let executions = serve(&config, directory, launch, 1, stop)?.run(&requests, stop)?;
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

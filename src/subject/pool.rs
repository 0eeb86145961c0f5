//! Spreads a batch over the jobs. Each takes the next share when it is free, so none waits for another.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::config::Size;
use super::{Config, Subject};
use crate::coverage::{Execution, Goal, Outcome, Program, Request};
use crate::error::{Error, Result};
use crate::stop::Stop;

/// One job.
pub(super) trait Worker: Send {
    /// Runs the inputs in order, and fewer only when `stop` is reached. `retired` only ever grows.
    fn run(&mut self, requests: &[Request<'_>], retired: &[Goal], stop: &Stop) -> Result<Vec<Execution>>;

    fn refresh(&mut self);
}

pub(super) struct Pool<W> {
    program: Arc<Program>,
    jobs: Vec<Job<W>>,
    /// The threads only wait for pipes, so there is one for each job, however few cores there are.
    threads: rayon::ThreadPool,
    retired: Vec<Goal>,
    is_retired: Vec<bool>,
    max_output: Size,
}

struct Job<W> {
    worker: W,
    /// A running mean of the time that one input takes.
    pace: Duration,
}

/// A share below this is not worth its round trip.
const SHORTEST_SHARE: Duration = Duration::from_micros(200);

/// A share above this could keep the other jobs waiting at the end of the batch.
const LONGEST_SHARE: Duration = Duration::from_millis(5);

impl<W: Worker> Pool<W> {
    pub(super) fn new(program: Arc<Program>, workers: Vec<W>, config: &Config) -> Result<Self> {
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(workers.len()).build().map_err(|cause| {
                Error::environment(format!("cannot start {} threads: {cause}", workers.len()))
                    .help("lower --jobs")
            })?;
        let jobs = workers.into_iter().map(|worker| Job { worker, pace: LONGEST_SHARE }).collect();
        let is_retired = vec![false; program.goals()];
        Ok(Self { program, jobs, threads, retired: Vec::new(), is_retired, max_output: config.max_output })
    }
}

impl<W: Worker> Subject for Pool<W> {
    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn run(&mut self, requests: &[Request<'_>], stop: &Stop) -> Result<Vec<Execution>> {
        let jobs = self.jobs.len().min(requests.len());
        let next = AtomicUsize::new(0);
        let work = |job: &mut Job<W>| {
            let mut shares = Vec::new();
            while !stop.reached() {
                let size = share(requests.len().saturating_sub(next.load(Ordering::Relaxed)), jobs, job.pace);
                let start = next.fetch_add(size, Ordering::Relaxed);
                let Some(rest @ [_, ..]) = requests.get(start..) else { break };
                let (mine, began) = (&rest[..size.min(rest.len())], Instant::now());
                let ran = job.worker.run(mine, &self.retired, stop);
                let mut executions = ran.inspect_err(|_| next.store(requests.len(), Ordering::Relaxed))?;
                job.pace = (job.pace + (began.elapsed() / mine.len() as u32).min(LONGEST_SHARE * 2)) / 2;
                for (execution, request) in executions.iter_mut().zip(mine) {
                    trim(execution, request, &self.is_retired, self.max_output);
                }
                shares.push((start, executions));
            }
            Ok(shares)
        };
        let shares: Result<Vec<_>> = match &mut self.jobs[..jobs] {
            [only] => work(only).map(|shares| vec![shares]),
            jobs => self.threads.install(|| jobs.par_iter_mut().with_max_len(1).map(work).collect()),
        };
        let mut shares: Vec<_> = shares?.into_iter().flatten().collect();
        shares.sort_unstable_by_key(|(start, _)| *start);
        let mut all = Vec::with_capacity(requests.len());
        for (start, executions) in shares {
            // After a stop, what follows the first gap is dropped.
            if start == all.len() {
                all.extend(executions);
            }
        }
        Ok(all)
    }

    fn retire(&mut self, goals: &[Goal]) {
        self.retired.extend(goals.iter().filter(|&&goal| {
            self.is_retired.get_mut(goal as usize).is_some_and(|retired| !std::mem::replace(retired, true))
        }));
    }

    fn refresh(&mut self) {
        self.jobs.iter_mut().for_each(|job| job.worker.refresh());
    }
}

/// How many of the `left` inputs a job takes. Shares shrink towards the end, so that all jobs finish together.
fn share(left: usize, jobs: usize, pace: Duration) -> usize {
    let inputs_in = |time: Duration| (time.as_nanos() / pace.as_nanos().max(1)).max(1) as usize;
    match jobs {
        1 => left.max(1),
        _ => (left / (2 * jobs)).clamp(inputs_in(SHORTEST_SHARE), inputs_in(LONGEST_SHARE)),
    }
}

/// Leaves only what was asked for, so that no result depends on how much an adapter chose to send.
fn trim(execution: &mut Execution, request: &Request<'_>, is_retired: &[bool], max_output: Size) {
    let wanted = |goal: Goal| request.full || !is_retired[goal as usize];
    execution.covered.retain(|&goal| wanted(goal));
    execution.near.retain(|near| wanted(near.goal));
    execution.operands.retain(|operands| request.operands && wanted(operands.goal));
    let size = match &execution.outcome {
        Outcome::Value(json) => json.len(),
        Outcome::Text(text) => text.len(),
        _ => 0,
    };
    if size as u64 > max_output.0 {
        let message = "the result is larger than `max_output`".into();
        execution.outcome = Outcome::Crash { class: "output limit".into(), message, location: String::new() };
    }
}

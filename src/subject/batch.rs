//! Inputs on their way through the pool: given out in shares, and their executions put back in order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::config::Size;
use super::pool::Worker;
use super::{Setting, Variation};
use crate::coverage::{Execution, Goal, Outcome, Request, Unwanted};
use crate::error::Result;
use crate::stop::Stop;

/// A share below this is not worth its round trip.
const SHORTEST_SHARE: Duration = Duration::from_micros(200);

/// A share above this could keep the other jobs waiting at the end of the batch.
const LONGEST_SHARE: Duration = Duration::from_millis(10);

/// What a batch runs under. It is fixed when the batch is made, so no result depends on when it runs.
#[derive(Clone)]
pub(super) struct Conditions {
    interests: Arc<Interests>,
    /// How often fresh processes have been asked for.
    pub refreshes: u64,
    pub variation: Option<Variation>,
    jobs: usize,
    max_output: Size,
    /// The campaign's folder with a closing slash, as it is given and with its links resolved.
    folders: Arc<[String]>,
}

#[derive(Clone)]
struct Interests {
    in_order: Unwanted,
    by_goal: Vec<Interest>,
}

/// What is still wanted of a goal.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Interest {
    Nothing,
    Cover,
    Distance,
}

pub(super) struct Batch {
    pub conditions: Conditions,
    /// Only the first so many jobs work on it.
    pub jobs: usize,
    /// It runs before batches that were made earlier, whose adapters must not hear of later retirements yet.
    pub overtakes: bool,
    inputs: Vec<u8>,
    /// Each with its place in `inputs`.
    requests: Vec<(Range<usize>, Request<'static>)>,
    /// The first input that no job has taken.
    next: Arc<AtomicUsize>,
    stop: Stop,
    results: Sender<Part>,
}

/// The executions from some input on.
type Part = (usize, Result<Vec<Execution>>);

/// Gets the executions of a batch. Once it is dropped, no further share is given out.
pub(super) struct Receipt {
    parts: Receiver<Part>,
    early: BTreeMap<usize, Result<Vec<Execution>>>,
    /// The inputs whose executions have not been taken.
    left: Range<usize>,
    next: Arc<AtomicUsize>,
}

impl Conditions {
    pub(super) fn new(goals: usize, jobs: usize, setting: Setting<'_>) -> Self {
        let interests = Interests { in_order: Unwanted::default(), by_goal: vec![Interest::Distance; goals] };
        let folders =
            [setting.directory.canonicalize().ok(), Some(setting.directory.to_owned())].into_iter().flatten();
        let folders = folders.filter(|folder| folder.is_absolute() && folder.parent().is_some());
        let folders = folders.map(|folder| folder.join("").to_string_lossy().into_owned()).collect();
        let max_output = setting.config.max_output;
        Self { interests: Arc::new(interests), refreshes: 0, variation: None, jobs, max_output, folders }
    }

    pub(super) fn retire(&mut self, goals: &[Goal]) {
        self.lower(goals, Interest::Nothing, |unwanted| &mut unwanted.retired);
    }

    pub(super) fn mute(&mut self, goals: &[Goal]) {
        self.lower(goals, Interest::Cover, |unwanted| &mut unwanted.muted);
    }

    fn lower(&mut self, goals: &[Goal], interest: Interest, list: fn(&mut Unwanted) -> &mut Vec<Goal>) {
        for &goal in goals {
            if self.interests.by_goal.get(goal as usize).is_some_and(|&old| old > interest) {
                let interests = Arc::make_mut(&mut self.interests);
                interests.by_goal[goal as usize] = interest;
                list(&mut interests.in_order).push(goal);
            }
        }
    }

    /// Leaves only what was asked for, so that no result depends on how much an adapter chose to send.
    fn trim(&self, execution: &mut Execution, request: &Request<'_>) {
        let wanted = |goal: Goal, interest| request.full || self.interests.by_goal[goal as usize] >= interest;
        execution.covered.retain(|&goal| wanted(goal, Interest::Cover));
        execution.near.retain(|near| wanted(near.goal, Interest::Distance));
        execution.operands.retain(|operands| request.operands && wanted(operands.goal, Interest::Distance));
        if let Outcome::Crash { message, location, frames, .. } = &mut execution.outcome {
            for text in frames.iter_mut().chain([message, location]) {
                self.folders.iter().for_each(|folder| *text = without_folder(text, folder));
            }
        }
        let size = match &execution.outcome {
            Outcome::Value(json) => json.len(),
            Outcome::Text(text) => text.len(),
            _ => 0,
        };
        if size as u64 > self.max_output.0 {
            execution.outcome = Outcome::crash("output limit", "the result is larger than `max_output`");
        }
    }
}

impl Batch {
    pub(super) fn new(requests: &[Request<'_>], conditions: Conditions, stop: Stop) -> (Self, Receipt) {
        let mut inputs = Vec::with_capacity(requests.iter().map(|request| request.input.len()).sum());
        let keep = |&Request { input, full, operands, hurried, mutant }: &Request<'_>| {
            inputs.extend_from_slice(input);
            (
                inputs.len() - input.len()..inputs.len(),
                Request { input: &[], full, operands, hurried, mutant },
            )
        };
        let requests: Vec<_> = requests.iter().map(keep).collect();
        let ((results, parts), next) = (mpsc::channel(), Arc::<AtomicUsize>::default());
        let receipt = Receipt { parts, early: BTreeMap::new(), left: 0..requests.len(), next: next.clone() };
        let jobs = conditions.jobs;
        (Self { conditions, jobs, overtakes: false, inputs, requests, next, stop, results }, receipt)
    }

    pub(super) fn has_more(&self) -> bool {
        self.next.load(Ordering::Relaxed) < self.requests.len() && !self.stop.reached()
    }

    /// Runs the next share. `pace` is the job's running mean of the time that one input takes.
    pub(super) fn run_share(&self, worker: &mut impl Worker, pace: &mut Option<Duration>) {
        let left = self.requests.len().saturating_sub(self.next.load(Ordering::Relaxed));
        let size = pace.map_or(1, |pace| share(left, self.jobs, pace));
        let mut start = self.next.fetch_add(size, Ordering::Relaxed);
        let whole = |(place, request): &(Range<usize>, Request<'_>)| Request {
            input: &self.inputs[place.clone()],
            ..*request
        };
        let requests: Vec<_> = self.requests.iter().skip(start).take(size).map(whole).collect();
        let unwanted =
            if self.overtakes { &Unwanted::default() } else { &self.conditions.interests.in_order };
        let (mut rest, began) = (&requests[..], Instant::now());
        while !rest.is_empty() {
            let mut part = worker.run(rest, unwanted, &self.stop);
            let executions = part.as_deref_mut().unwrap_or_default();
            let count = executions.len();
            executions.iter_mut().zip(rest).for_each(|(it, request)| self.conditions.trim(it, request));
            if self.results.send((start, part)).is_err() || count == 0 {
                return self.next.store(self.requests.len(), Ordering::Relaxed);
            }
            (start, rest) = (start + count, &rest[count..]);
        }
        if let Some(taken) = began.elapsed().checked_div(requests.len() as u32) {
            *pace = Some((pace.unwrap_or(LONGEST_SHARE) + taken.min(LONGEST_SHARE * 2)) / 2);
        }
    }
}

impl Receipt {
    pub(super) fn is_empty(&self) -> bool {
        self.left.is_empty()
    }

    /// Adds at most `count` of the next executions, waiting for them no longer than `patience`. Returns whether any
    /// job was heard of.
    pub(super) fn take(
        &mut self,
        count: usize,
        executions: &mut Vec<Execution>,
        patience: Duration,
    ) -> Result<bool> {
        if !self.early.contains_key(&self.left.start) {
            let Ok((start, part)) = self.parts.recv_timeout(patience) else { return Ok(false) };
            self.early.insert(start, part);
        }
        if let Some(mut part) = self.early.remove(&self.left.start).transpose()? {
            let taken = count.min(part.len());
            executions.extend(part.drain(..taken));
            self.left.start += taken;
            if !part.is_empty() {
                self.early.insert(self.left.start, Ok(part));
            }
        }
        Ok(true)
    }
}

impl Drop for Receipt {
    fn drop(&mut self) {
        self.next.store(self.left.end, Ordering::Relaxed);
    }
}

/// Makes relative each path in `text` that starts with `folder`.
fn without_folder(text: &str, folder: &str) -> String {
    let mut parts = text.split(folder);
    let mut shorter = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        if shorter.ends_with(|last: char| last.is_alphanumeric() || "/._-".contains(last)) {
            shorter.push_str(folder);
        }
        shorter.push_str(part);
    }
    shorter
}

/// How many of the `left` inputs a job takes. Shares shrink towards the end, so that all jobs finish together.
fn share(left: usize, jobs: usize, pace: Duration) -> usize {
    let inputs_in = |time: Duration| (time.as_nanos() / pace.as_nanos().max(1)).max(1) as usize;
    let fair = if jobs == 1 { left } else { left / (2 * jobs) };
    fair.clamp(inputs_in(SHORTEST_SHARE), inputs_in(LONGEST_SHARE))
}

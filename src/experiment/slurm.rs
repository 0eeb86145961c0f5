//! Runs trials as Slurm job arrays, on a file system that all nodes share.
//!
//! The jobs are known by a name made from the experiment's folder, and a trial's end by its files. So nothing needs
//! Slurm's accounting, and a later sitting finds the jobs of one that was killed.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fmt::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::Watch;
use super::record::{digest, forget_failure, has_failed, is_finished, note_failure};
use super::trial::Trial;
use crate::error::{Error, Result};
use crate::store::files;
use crate::text::{counted, quote};

/// Slurm's own default allows no more tasks in an array.
const MAX_ARRAY: usize = 1000;
/// The queue is asked ever more seldom, from the first of these to the second, since it serves everyone.
const POLL: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(30));
/// A controller that is silent for this long is not just restarting.
const PATIENCE: Duration = Duration::from_secs(600);
/// Why a job may wait that needs nobody's attention.
const ORDINARY_REASONS: [&str; 5] = ["None", "Priority", "Resources", "JobArrayTaskLimit", "Prolog"];

/// `[slurm]`
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Keys {
    partition: Option<String>,
    time: Option<Amount>,
    memory: Option<Amount>,
    /// More arguments for `sbatch`.
    options: Vec<String>,
    /// How often a lost trial runs again.
    retries: u16,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "expected a text such as \"30m\" or \"4GiB\", or a whole number")]
enum Amount {
    Text(String),
    Number(u64),
}

impl Default for Keys {
    fn default() -> Self {
        Self { partition: None, time: None, memory: None, options: Vec::new(), retries: 2 }
    }
}

impl Keys {
    /// Times and sizes that a campaign would take are translated. All else is for Slurm to read.
    fn arguments(&self) -> Vec<String> {
        let minutes = |text: &str| Some(humantime::parse_duration(text).ok()?.as_secs().div_ceil(60).max(1));
        let mebibytes = |text: &str| {
            let size = text.parse::<bytesize::ByteSize>().ok().filter(|_| text.ends_with(['B', 'b']))?;
            Some(size.0.div_ceil(1 << 20).max(1))
        };
        let spelled = |amount: &Amount, translate: &dyn Fn(&str) -> Option<u64>| match amount {
            Amount::Text(text) => translate(text).map_or_else(|| text.clone(), |number| number.to_string()),
            Amount::Number(number) => number.to_string(),
        };
        let own = [
            self.partition.as_ref().map(|partition| format!("--partition={partition}")),
            self.time.as_ref().map(|time| format!("--time={}", spelled(time, &minutes))),
            self.memory.as_ref().map(|memory| format!("--mem={}", spelled(memory, &mebibytes))),
        ];
        own.into_iter().flatten().chain(self.options.iter().cloned()).collect()
    }
}

pub(super) struct Slurm<'a> {
    keys: &'a Keys,
    /// Holds the scripts, and what Slurm itself says of each task.
    folder: PathBuf,
    /// Selects this experiment's jobs in `squeue` and `scancel`.
    filter: [String; 2],
    name: String,
}

impl<'a> Slurm<'a> {
    /// Fails at once where there is no Slurm.
    pub(super) fn connect(keys: &'a Keys, out: &Path) -> Result<Self> {
        let out = out.canonicalize().map_err(|cause| Error::io("find", out, cause))?;
        let name = format!("suitesmith-{}", digest([out.to_string_lossy().into_owned()].into_iter()));
        // SAFETY: getuid takes no argument and cannot fail.
        let filter = [format!("--name={name}"), format!("--user={}", unsafe { libc::getuid() })];
        let slurm = Self { keys, folder: out.join("slurm"), filter, name };
        slurm.queue().map(|_| slurm)
    }

    /// `jobs` is the most tasks of an array that run at once, or 0 for no limit. No job outlasts an interruption.
    pub(super) fn run(
        &self,
        program: &Path,
        trials: &[&Trial<'_>],
        jobs: usize,
        watch: &mut Watch<'_>,
    ) -> Result<()> {
        let outcome = self.rounds(program, trials.to_vec(), jobs, watch);
        if outcome.is_ok() && !watch.stop.interrupted() {
            return outcome;
        }
        let cancelled = call(Command::new("scancel").args(&self.filter));
        if let Err(error) = cancelled {
            tracing::warn!(
                "{}",
                error.help(format!("jobs may be left; end them with `scancel {}`", self.filter[0]))
            );
        }
        outcome
    }

    fn rounds(
        &self,
        program: &Path,
        mut open: Vec<&Trial<'_>>,
        jobs: usize,
        watch: &mut Watch<'_>,
    ) -> Result<()> {
        if !self.queue()?.is_empty() {
            tracing::info!("waiting for the jobs that this experiment still has in the queue");
            self.wait(&mut open, watch)?;
        }
        let mut logs = Vec::new();
        for round in 0..=self.keys.retries {
            if open.is_empty() || watch.stop.interrupted() {
                return Ok(());
            }
            if round > 0 {
                tracing::warn!("Slurm lost {}; submitting again", counted(open.len(), "trial"));
            }
            logs.clear();
            for array in open.chunks(self.array_size()) {
                let job = self.submit(program, array, jobs)?;
                tracing::info!("submitted {} as job {job}", counted(array.len(), "trial"));
                logs.extend(array.iter().zip(0..).map(|(trial, task)| (*trial, format!("{job}_{task}.log"))));
            }
            self.wait(&mut open, watch)?;
        }
        for (trial, log) in
            logs.into_iter().filter(|(trial, _)| !has_ended(trial) && !watch.stop.interrupted())
        {
            let said = crate::text::read(&self.folder.join(log)).unwrap_or_default();
            let said =
                said.lines().next_back().map(|line| format!(": {}", crate::text::show(line.as_bytes(), 300)));
            let times = counted(u32::from(self.keys.retries) + 1, "time");
            let error = Error::environment(format!("Slurm lost it {times}{}", said.unwrap_or_default()));
            let help =
                "check `time` and `memory` in [slurm], and that the nodes see this folder and suitesmith";
            note_failure(&trial.run, &error.help(help))?;
            watch.ended(trial)?;
        }
        Ok(())
    }

    fn array_size(&self) -> usize {
        let config = call(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
        let size = |line: &str| line.strip_prefix("MaxArraySize")?.split('=').nth(1)?.trim().parse().ok();
        config.lines().find_map(size).unwrap_or(MAX_ARRAY).clamp(1, MAX_ARRAY)
    }

    /// Slurm reads the whole path as a pattern, in which a backslash cannot be written at all.
    fn output(&self) -> String {
        match self.folder.to_str().filter(|folder| !folder.contains('\\')) {
            Some(folder) => format!("--output={}/%A_%a.log", folder.replace('%', "%%")),
            None => "--output=/dev/null".into(),
        }
    }

    /// Returns the job's number.
    fn submit(&self, program: &Path, trials: &[&Trial<'_>], jobs: usize) -> Result<String> {
        std::fs::create_dir_all(&self.folder).map_err(|cause| Error::io("create", &self.folder, cause))?;
        trials.iter().try_for_each(|trial| forget_failure(&trial.run))?;
        files::write(&self.folder.join("trials.sh"), script(program, trials)?)?;
        let limit = if jobs > 0 { format!("%{jobs}") } else { String::new() };
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(&self.folder).args(["--parsable", "--ntasks=1", "--cpus-per-task=1"]);
        if trials.iter().any(|trial| trial.cell.config.budget.is_timed()) {
            sbatch.arg("--hint=nomultithread");
        }
        sbatch.args(self.keys.arguments()).arg(format!("--job-name={}", self.name));
        sbatch.arg(format!("--array=0-{}{limit}", trials.len() - 1)).arg(self.output()).arg("trials.sh");
        let answer = call(&mut sbatch).map_err(|error| error.help("check [slurm] in the experiment file"))?;
        Ok(answer.trim().split(';').next().unwrap_or_default().to_owned())
    }

    /// Waits until the queue has none of our jobs, and takes the trials that end out of `open`.
    fn wait(&self, open: &mut Vec<&Trial<'_>>, watch: &mut Watch<'_>) -> Result<()> {
        let (started, mut answered, mut told) = (Instant::now(), Instant::now(), HashSet::new());
        while !watch.stop.interrupted() {
            let queue = self.queue();
            for trial in open.extract_if(.., |trial| has_ended(trial)) {
                watch.ended(trial)?;
            }
            let news = match queue {
                Ok(reasons) if reasons.is_empty() => break,
                Ok(reasons) => {
                    answered = Instant::now();
                    let unusual =
                        reasons.iter().filter(|reason| !ORDINARY_REASONS.contains(&reason.as_str()));
                    unusual.map(|reason| format!("Slurm says of a job: {reason}")).collect()
                }
                Err(error) if answered.elapsed() > PATIENCE => return Err(error),
                Err(error) => vec![error.to_string()],
            };
            news.into_iter()
                .filter(|news| told.insert(news.clone()))
                .for_each(|news| tracing::warn!("{news}"));
            let pause = watch.stop.within((started.elapsed() / 20).clamp(POLL.0, POLL.1));
            while !pause.reached() {
                std::thread::sleep(POLL.0 / 10);
            }
        }
        Ok(())
    }

    /// For each of our jobs that has not ended, why it waits.
    fn queue(&self) -> Result<Vec<String>> {
        let mut squeue = Command::new("squeue");
        // A user's defaults, such as SQUEUE_STATES, must not hide jobs.
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
        {
            squeue.env_remove(name);
        }
        let listed = call(squeue.args(["--all", "--noheader", "--format=%r"]).args(&self.filter))?;
        Ok(listed.lines().map(|line| line.trim().to_owned()).collect())
    }
}

fn has_ended(trial: &Trial<'_>) -> bool {
    is_finished(&trial.run) || has_failed(&trial.run)
}

fn script(program: &Path, trials: &[&Trial<'_>]) -> Result<String> {
    let word = |word: &OsStr| {
        let refusal = || Error::usage(format!("{} is not UTF-8, which a Slurm job needs", word.display()));
        word.to_str().map(quote::shell).ok_or_else(refusal)
    };
    let here = std::env::current_dir().map_err(|cause| Error::io("find", Path::new("."), cause))?;
    let mut script =
        format!("#!/bin/sh\ncd {} || exit\ncase $SLURM_ARRAY_TASK_ID in\n", word(here.as_ref())?);
    for (task, trial) in trials.iter().enumerate() {
        let arguments = trial.arguments().iter().map(|it| word(it)).collect::<Result<Vec<_>>>()?.join(" ");
        let (program, log) = (word(program.as_ref())?, word(trial.log().as_ref())?);
        let _ = writeln!(script, "{task}) exec {program} {arguments} 2>>{log} ;;");
    }
    Ok(script + "esac\n")
}

/// Runs one of Slurm's commands out of the reach of Ctrl-C, so that no job is submitted without our knowing.
fn call(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).process_group(0).output().map_err(|cause| {
        Error::environment(format!("cannot start `{name}`: {cause}"))
            .help("run this where Slurm's commands are installed, or leave out `--executor slurm`")
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(Error::environment(format!("`{name}` failed: {}", String::from_utf8_lossy(&output.stderr).trim())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_sizes_are_taken_in_our_spelling_and_in_slurms() {
        let arguments = |text| toml::from_str::<Keys>(text).unwrap().arguments().join(" ");
        assert_eq!(arguments("time = '1h 10s'\nmemory = '4GiB'"), "--time=61 --mem=4096");
        assert_eq!(arguments("time = '1-12:00:00'\nmemory = '4G'"), "--time=1-12:00:00 --mem=4G");
        assert_eq!(arguments("time = 30\nmemory = 500\noptions = ['-Aus']"), "--time=30 --mem=500 -Aus");
    }
}

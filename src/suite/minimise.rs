//! From the tests that a search kept to the suite: few, small, and verified by replay. Tests for the branches come
//! first, and `extend` adds those for the other goals.
//!
//! Nothing here depends on the number of jobs, and the clock has a say only when the time limit is reached.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cover::{Offer, choose, choose_within};
use super::cross::Crossing;
use super::entry::Entry;
use super::extend::{Extended, Figures, Tests, extend};
use super::given::Given;
use super::goals::Goals;
use super::join::join;
use super::shrink::{Needs, shrink};
use super::verify::Verifier;
use super::{GoalName, Hunt, Settings};
use crate::coverage::{Goal, Place};
use crate::error::Result;
use crate::judge::{Expectation, Finding, Judge};
use crate::parse::Parser;
use crate::stop::Stop;
use crate::text::counted;
use crate::tree::Input;

/// A suite of no more tests than this is left as it is: a test of one thing is easier to read.
const MANY_TESTS: usize = 200;

/// What the suite is for, and what making it may cost. The replays are not optional, so only they can outlast `time`.
pub(crate) struct Effort<'a> {
    pub settings: &'a Settings,
    /// For each step that could go on for long, such as shrinking.
    pub executions: u64,
    pub time: Duration,
    pub stop: Stop,
    /// With `false`, the tests are chosen for their branches by the survey's last run, and not run again.
    pub verify: bool,
    /// Whether whole suites are bred and their trees crossed, or tests only chosen one by one.
    pub breeds: bool,
    /// Tells whether two tests in a row are a sentence.
    pub parser: Arc<Parser>,
}

/// What there is to choose from.
pub(crate) struct Sources<'a> {
    /// They stay whatever they meet, so the others count only for what these do not.
    pub kept: &'a [Stored],
    pub candidates: Candidates<'a>,
}

pub(crate) enum Candidates<'a> {
    /// What a search left. `others` serve only the goals beyond branches.
    Found { for_branches: Vec<Input>, others: Vec<Input>, hunt: &'a Hunt },
    /// Each is taken as it is or not at all, and is tried on every goal for as long as there is time.
    Stored(&'a [Stored]),
}

/// A test of an earlier suite, which passes.
pub(crate) struct Stored {
    pub input: Input,
    pub oracle: Expectation,
}

pub(crate) struct Minimised {
    /// Without those that were kept.
    pub tests: Vec<Chosen>,
    /// For each function and branch, the tests that covered it in the replay.
    pub hits: Vec<u32>,
    /// The input of each test, kept or new, with what it covered.
    pub by_test: Vec<(Vec<u8>, Vec<Goal>)>,
    pub figures: Figures,
    /// The mutants that no test kills.
    pub survivors: Vec<Goal>,
    /// Inputs that failed when they ran here.
    pub failed: Vec<Finding>,
    /// Whether all steps ended before their time did.
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// A test of the suite.
pub(crate) struct Chosen {
    pub input: Input,
    pub oracle: Expectation,
    /// The functions and branches that no other test covers.
    pub own_goals: Vec<Goal>,
    /// Some of the other goals that the suite relies on it for.
    pub purposes: Vec<Place>,
}

pub(crate) fn minimise(judge: &mut Judge, sources: Sources<'_>, effort: &Effort<'_>) -> Result<Minimised> {
    let (started, goals, settings) = (Instant::now(), judge.gateway.program.goals(), effort.settings);
    let mut verifier = Verifier { judge, failed: Vec::new() };
    let kept = survey_stored(&mut verifier, sources.kept)?;
    let given = Given::new(&kept, goals, effort.breeds);
    let (pool, others, hunt) = match sources.candidates {
        Candidates::Found { for_branches, others, hunt } => {
            let taken: HashSet<&[u8]> = sources.kept.iter().map(|test| &test.input.text[..]).collect();
            let [for_branches, others] = [for_branches, others].map(|mut inputs| {
                inputs.retain(|input| !taken.contains(&input.text[..]));
                distinct(inputs)
            });
            (verifier.pool(for_branches, &others)?, others, Some(hunt))
        }
        Candidates::Stored(tests) => (survey_stored(&mut verifier, tests)?, Vec::new(), None),
    };
    let extends = effort.verify && settings.wants_more();
    let (mut suite, complete) = if !effort.verify {
        let as_last_run = |entry: &Entry| Entry { steady: entry.last.clone(), ..entry.clone() };
        (given.cover(&Vec::from_iter(pool.iter().map(as_last_run))), true)
    } else if !settings.wants(GoalName::Branches) {
        (Vec::new(), true)
    } else if hunt.is_none() {
        (given.cover(&pool), true)
    } else {
        refine(
            &mut verifier,
            (&pool, &given, settings.max_tests.map(|most| most.saturating_sub(sources.kept.len()))),
            effort,
            if extends { effort.time / 2 } else { effort.time },
            started,
        )?
    };
    let (limit, mut warnings) = (settings.room(sources.kept.len(), suite.len()), Vec::new());
    if suite.len() > limit {
        warnings.push(format!(
            "the branches alone need {}, so the suite covers less than the search did\n  = raise `suite.max_tests`",
            counted(sources.kept.len() + suite.len(), "test")
        ));
        let offers: Vec<_> =
            suite.iter().map(|entry| Offer { rank: 0, ..entry.offer(&entry.last) }).collect();
        let chosen = choose_within(&offers, goals, limit, effort.breeds);
        suite = chosen.into_iter().map(|index| suite[index].clone()).collect();
    }
    if !verifier.judge.gateway.is_instrumented() {
        warnings.extend(super::unlike::add_unlike(&mut suite, &kept, &pool, limit));
    }
    let mut extended = Extended { complete: true, ..Extended::default() };
    if extends {
        // Slow replays must not leave a suite that was tried on no mutant.
        let time = effort.time.saturating_sub(started.elapsed()).max(effort.time / 3);
        let tests = Tests { kept: kept.clone(), suite: &mut suite, limit, spare: pool, others };
        extended = extend(&mut verifier, tests, hunt, effort, time)?;
    }
    let stored = Vec::from_iter(sources.kept.iter().map(|test| (&test.input, &test.oracle)));
    warnings.extend(verifier.judge.gateway.portability_warnings(suite.iter().map(|it| &it.input), &stored));
    let mut hits = vec![0; goals];
    kept.iter().chain(&suite).flat_map(|entry| &entry.last).for_each(|&goal| hits[goal as usize] += 1);
    let by_test =
        kept.iter().chain(&suite).map(|entry| (entry.input.text.clone(), entry.last.clone())).collect();
    let chosen = |Entry { input, oracle, last, claims, .. }| {
        let mut own_goals = given.new_among(&last);
        // A test that joins a suite must have a reason to show, even if another new one has the same.
        if kept.is_empty() || !claims.is_empty() || own_goals.iter().any(|&goal| hits[goal as usize] == 1) {
            own_goals.retain(|&goal| hits[goal as usize] == 1);
        }
        Chosen { input, oracle, own_goals, purposes: extended.goals.places(&claims) }
    };
    let tests = suite.into_iter().map(chosen).collect();
    warnings.extend(extended.warnings);
    let complete = complete && extended.complete;
    let Extended { figures, survivors, .. } = extended;
    Ok(Minimised { tests, hits, by_test, figures, survivors, failed: verifier.failed, complete, warnings })
}

/// Of inputs with one text, a sentence stays.
pub(super) fn distinct(mut inputs: Vec<Input>) -> Vec<Input> {
    inputs.sort_by(shortest_first);
    inputs.dedup_by(|a, b| a.text == b.text);
    inputs
}

pub(super) fn shortest_first(a: &Input, b: &Input) -> Ordering {
    (a.text.len(), &a.text, a.tree.is_none()).cmp(&(b.text.len(), &b.text, b.tree.is_none()))
}

/// Tests of those inputs that pass every replay.
pub(crate) fn verified(judge: &mut Judge, inputs: Vec<Input>) -> Result<Vec<Stored>> {
    if inputs.is_empty() {
        return Ok(Vec::new());
    }
    let mut verifier = Verifier { judge, failed: Vec::new() };
    let entries = verifier.survey(inputs)?;
    Ok(verifier
        .verify(entries)?
        .into_iter()
        .map(|Entry { input, oracle, .. }| Stored { input, oracle })
        .collect())
}

/// The tests in their order, each with what it was stored to assert, since that is all it will notice.
fn survey_stored(verifier: &mut Verifier<'_>, tests: &[Stored]) -> Result<Vec<Entry>> {
    if tests.is_empty() {
        return Ok(Vec::new());
    }
    let entries = verifier.survey(tests.iter().map(|test| test.input.clone()).collect())?;
    let mut entries: HashMap<_, _> =
        entries.into_iter().map(|entry| (entry.input.text.clone(), entry)).collect();
    let entry =
        |test: &Stored| Some(Entry { oracle: test.oracle.clone(), ..entries.remove(&test.input.text)? });
    Ok(tests.iter().filter_map(entry).collect())
}

/// Chooses tests from the pool, shrinks them, fits them into the `room` and verifies them. Also returns whether that ended
/// before its time.
fn refine(
    verifier: &mut Verifier<'_>,
    (pool, given, room): (&[Entry], &Given, Option<usize>),
    effort: &Effort<'_>,
    time: Duration,
    started: Instant,
) -> Result<(Vec<Entry>, bool)> {
    let no_others = &mut Goals::default();
    let mut suite = given.cover(pool);
    // Verifying the suite takes about as long as the survey of the larger pool did. A subject that is slow to start
    // must not leave shrinking with nothing.
    let time = time.saturating_sub(started.elapsed() * 2).max(time / 2);
    let room = room.filter(|&room| effort.breeds && (1..suite.len()).contains(&room));
    let shrinking = effort.stop.within(time - time / if room.is_some() { 3 } else { 10 });
    let joining = effort.stop.within(time);
    let needs = Needs { branches: Some(given.tally(&suite)), goals: no_others };
    let shrunk = shrink(verifier.judge, &mut suite, needs, effort.executions, &shrinking)?;
    let mut suite = given.cover(&suite);
    let most = effort.settings.max_tests.map_or(MANY_TESTS, |limit| limit.min(MANY_TESTS));
    let mut complete =
        join(verifier.judge, &effort.parser, &mut suite, (most, no_others), &joining)? && shrunk;
    if let Some(most) = room {
        let crossing = Crossing { most, goals: no_others, executions: effort.executions, stop: &joining };
        complete &= crossing.run(verifier, &mut suite)?;
    }
    let mut suite = verifier.verify(given.cover(&suite))?;
    let lost = make_up(pool, &suite, given);
    if !lost.is_empty() {
        suite.extend(lost);
        // A test may have lost its assertion by shrinking, and its original is back.
        let whole = given.tally(&Vec::from_iter(suite.iter().filter(|entry| !entry.is_weakened).cloned()));
        suite.retain(|entry| !entry.is_weakened || entry.last.iter().any(|&goal| !whole.covers(goal)));
        suite = verifier.verify(suite)?;
    }
    Ok((suite, complete))
}

/// Tests of the pool for the goals that the suite did not cover after all, or only by tests that assert less.
fn make_up(pool: &[Entry], suite: &[Entry], given: &Given) -> Vec<Entry> {
    let [mut by_any, mut by_whole] = [(); 2].map(|()| given.tally(&[]));
    suite.iter().for_each(|entry| by_any.add(&entry.offer(&entry.last)));
    suite.iter().filter(|entry| !entry.is_weakened).for_each(|entry| by_whole.add(&entry.offer(&entry.last)));
    let kept: HashSet<&[u8]> = suite.iter().map(|entry| &entry.input.text[..]).collect();
    let gain = |entry: &Entry| {
        let tally = if entry.is_weakened { &by_any } else { &by_whole };
        let goals = entry.steady.iter().chain(&entry.unsteady).copied();
        let mut gain: Vec<Goal> = goals.filter(|&goal| !tally.covers(goal)).collect();
        gain.sort_unstable();
        gain
    };
    let spare = pool.iter().filter(|entry| !kept.contains(&entry.input.text[..]));
    let spare: Vec<_> = spare.map(|entry| (entry, gain(entry))).collect();
    let offers: Vec<_> = spare.iter().map(|(entry, gain)| entry.offer(gain)).collect();
    choose(&offers, given.goals).into_iter().map(|index| spare[index].0.clone()).collect()
}

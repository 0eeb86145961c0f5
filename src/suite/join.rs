//! Makes one test of two short ones, where a suite is large and nothing that they check is lost.

use super::cover::Tally;
use super::minimise::Entry;
use crate::error::Result;
use crate::judge::{Expected, Judge, Probe};
use crate::parse::Parser;
use crate::stop::Stop;

/// A suite of no more tests than this is left as it is: a test of one thing is easier to read.
const MANY_TESTS: usize = 200;
const MAX_JOINED_BYTES: usize = 256;
/// How many partners each test tries.
const ROUNDS: usize = 4;

/// Returns whether it ended before `stop`.
pub(super) fn join(judge: &mut Judge, parser: &Parser, suite: &mut Vec<Entry>, stop: &Stop) -> Result<bool> {
    let mut tally = Tally::new(judge.gateway.program.goals());
    suite.iter().for_each(|entry| tally.add(&entry.steady_offer()));
    for round in 0..ROUNDS {
        if suite.len() <= MANY_TESTS {
            break;
        }
        let sentence = |pair: [usize; 2]| {
            let [a, b] = pair.map(|index| &suite[index].input.text[..]);
            let glues = if a.last().is_some_and(u8::is_ascii_whitespace) { ["", "\n"] } else { ["\n", ""] };
            let parsed = |glue: &str| parser.input([a, glue.as_bytes(), b].concat(), &judge.generator);
            Some((pair, glues.into_iter().map(parsed).find(|input| input.tree.is_some())?))
        };
        let inputs: Vec<_> =
            pairs(suite, round).take_while(|_| !stop.reached()).filter_map(sentence).collect();
        let verdicts = judge
            .gateway
            .run(&inputs.iter().map(|(_, input)| Probe::new(input, true)).collect::<Vec<_>>(), stop)?;
        let mut gone = Vec::new();
        for (([a, b], input), verdict) in inputs.into_iter().zip(verdicts) {
            let parts = [&suite[a], &suite[b]];
            let joined = Entry::new(input, verdict).filter(|joined| checks_both(joined, parts));
            let offers = parts.map(Entry::steady_offer);
            if let Some(joined) = joined.filter(|joined| tally.merge(&offers, &joined.steady_offer())) {
                suite[a] = joined;
                gone.push(b);
            }
        }
        gone.sort_unstable();
        gone.into_iter().rev().for_each(|index| drop(suite.remove(index)));
        if stop.reached() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Neighbours by length, each test at most once, and with other partners in each round.
fn pairs(suite: &[Entry], round: usize) -> impl Iterator<Item = [usize; 2]> {
    let size = |index: usize| suite[index].input.text.len();
    let is_short = |&index: &usize| suite[index].input.tree.is_some() && size(index) < MAX_JOINED_BYTES / 2;
    let mut short: Vec<_> =
        (0..suite.len()).filter(is_short).filter(|&index| printed(&suite[index]).is_some()).collect();
    short.sort_by_key(|&index| size(index));
    let pair = move |turn: usize| {
        let pair = [*short.get(turn)?, *short.get(turn + 1 + 2 * (round / 2))?];
        Some(if round.is_multiple_of(2) { pair } else { [pair[1], pair[0]] })
    };
    (round % 2..).step_by(2).map_while(pair)
}

fn printed(entry: &Entry) -> Option<&[u8]> {
    if let Expected::Text(text) = &entry.oracle.expected { Some(text) } else { None }
}

/// It prints what the first did and then what the second did, by an oracle as strong as theirs.
fn checks_both(joined: &Entry, parts: [&Entry; 2]) -> bool {
    let [Some(first), Some(second)] = parts.map(printed) else { return false };
    printed(joined) == Some(&[first, second].concat())
        && parts.iter().all(|part| joined.rank() <= part.rank())
}

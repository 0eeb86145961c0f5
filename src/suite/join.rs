//! Makes one test of two short ones, where a suite is large and nothing that they check is lost.

use super::cover::Tally;
use super::entry::Entry;
use super::goals::Goals;
use crate::error::Result;
use crate::judge::{Expected, Judge, Probe};
use crate::parse::Parser;
use crate::stop::Stop;

pub(super) const MAX_JOINED_BYTES: usize = 256;
/// How many partners each test tries.
const ROUNDS: usize = 4;

/// Joins tests while there are more than `most`. Returns whether it ended before `stop`.
pub(super) fn join(
    judge: &mut Judge,
    parser: &Parser,
    suite: &mut Vec<Entry>,
    (most, goals): (usize, &mut Goals),
    stop: &Stop,
) -> Result<bool> {
    let mut tally = Tally::of(suite, judge.gateway.program.goals());
    for round in 0..ROUNDS {
        if suite.len() <= most {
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
        let (mut joined, mut places, mut gone) = (Vec::new(), Vec::new(), Vec::new());
        for ((pair, input), verdict) in inputs.into_iter().zip(verdicts) {
            let parts = pair.map(|index| &suite[index]);
            let entry =
                Entry::new(input, verdict, &judge.gateway.comparison).filter(|it| checks_both(it, parts));
            joined.push(entry.map(|it| Entry { claims: parts.map(|part| &part.claims[..]).concat(), ..it }));
            places.push(pair);
        }
        goals.drop_unproved(&mut judge.gateway, &mut joined, stop)?;
        for ([a, b], joined) in places.into_iter().zip(joined) {
            let offers = [suite[a].steady_offer(), suite[b].steady_offer()];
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

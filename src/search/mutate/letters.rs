//! A few characters change inside a token. Strings often hold a little language of their own, such as a pattern or a
//! format, of which the grammar says nothing.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::spelling::{Spelling, respell, unquoted};
use super::{Mutator, Operator, Site};
use crate::random::{Random, log_uniform};
use crate::search::tuning;
use crate::tree::{self, Node};

/// Each try parses the token.
const TRIES: usize = 3;

pub(super) const OPERATOR: Operator = Operator {
    name: "letters",
    weight: |rates| tuning::LETTERS * rates.letters,
    adds_words: false,
    needs_words: false,
    apply,
};

fn apply(
    mutator: &mut Mutator<'_>,
    Site { nodes, area, .. }: Site<'_>,
    random: &mut Random,
) -> Option<Vec<Node>> {
    let generator = mutator.generator();
    let is_word = |&at: &usize| generator.is_open_token(&nodes[at]);
    let around = tree::ancestors(nodes, area.start).filter(is_word);
    let places = Vec::from_iter(around.chain(area.filter(is_word)));
    let text = |at: usize| Spelling::new(generator, tree::subtree(nodes, at)).text;
    let is_name = |text: &[u8]| text.first().is_some_and(u8::is_ascii_alphabetic);
    (0..TRIES).find_map(|_| {
        // A name with another letter is mostly just another unknown name.
        let mut draws = (0..TRIES).filter_map(|_| places.choose(random)).map(|&at| (at, text(at))).peekable();
        let first = draws.peek()?.clone();
        let (at, mut new) = draws.find(|(_, text)| !is_name(text)).unwrap_or(first);
        let other = mutator
            .donors
            .draw(generator.state_of(&nodes[at]), random)
            .map(|it| Spelling::new(generator, it).text);
        for _ in 0..log_uniform(1, 3, random) {
            new = changed(&new, other.as_deref().unwrap_or_default(), mutator, random);
        }
        respell(generator, mutator.parser, nodes, at, &new).filter(|result| result != nodes)
    })
}

/// The first and the last character stay, if they are quotes. `other` lends pieces.
fn changed(text: &[u8], other: &[u8], mutator: &Mutator<'_>, random: &mut Random) -> Vec<u8> {
    let run = |text: &[u8], random: &mut Random| {
        let inner = unquoted(text);
        let start = random.random_range(inner.start..=inner.end);
        start..inner.end.min(start + log_uniform(1, 7, random) as usize)
    };
    let place = run(text, random);
    let (before, one) = (place.start..place.start, place.start..place.end.min(place.start + 1));
    let letter = |random: &mut Random| {
        let own = text.iter().chain(other).copied().choose(random).filter(|_| random.random_ratio(1, 4));
        let compared = || mutator.words.letter(random);
        vec![
            own.or_else(compared)
                .filter(|_| random.random_ratio(3, 4))
                .unwrap_or_else(|| random.random_range(b' '..=b'~')),
        ]
    };
    let (range, new) = match random.random_range(0..10) {
        0..=2 => (before, letter(random)),
        3..=5 => (one, letter(random)),
        6 => (place, Vec::new()),
        7 => (before, other[run(other, random)].to_vec()),
        8 => (before, text[place].repeat(log_uniform(1, 64, random) as usize)),
        _ => (before, mutator.words.draw(random).unwrap_or_default().to_vec()),
    };
    [&text[..range.start], &new, &text[range.end..]].concat()
}

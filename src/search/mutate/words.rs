//! The subject's own words: its constants, and the strings that its conditions were seen to compare.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use crate::random::{Random, log_uniform};
use crate::search::tuning;

const MAX_WORDS: usize = 20_000;
const MAX_LENGTH: usize = 64;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(in crate::search) struct Words {
    /// Each word's place in the list of its kind.
    known: BTreeMap<Vec<u8>, usize>,
    /// For each `Kind`, in the order in which they came.
    lists: [Vec<Vec<u8>>; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Name,
    Other,
}

impl Kind {
    fn of(word: &[u8]) -> Self {
        if is_number(word) {
            Self::Number
        } else if word.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            Self::Name
        } else {
            Self::Other
        }
    }
}

impl Words {
    pub(in crate::search) fn add(&mut self, word: &[u8]) {
        if (1..=MAX_LENGTH).contains(&word.len())
            && self.known.len() < MAX_WORDS
            && !self.known.contains_key(word)
        {
            let list = &mut self.lists[Kind::of(word) as usize];
            self.known.insert(word.to_vec(), list.len());
            list.push(word.to_vec());
        }
    }

    /// In the order in which the subject lists them.
    pub(in crate::search) fn names(&self) -> &[Vec<u8>] {
        &self.lists[Kind::Name as usize]
    }

    /// Its place among [`Self::names`].
    pub(in crate::search) fn place_of_name(&self, word: &[u8]) -> Option<u32> {
        self.known.get(word).filter(|_| Kind::of(word) == Kind::Name).map(|&place| place as u32)
    }

    pub(in crate::search) fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub(in crate::search) fn draw(&self, random: &mut Random) -> Option<&[u8]> {
        let list =
            self.lists.choose_weighted(random, |list| list.len().min(tuning::WORD_KIND_WEIGHT)).ok()?;
        list.choose(random).map(Vec::as_slice)
    }

    /// A word that a token which spells `old` can probably spell too. Words that are listed together, as a
    /// library's functions are, tend to suit the same place.
    pub(in crate::search) fn instead_of(
        &self,
        old: &[u8],
        quoted: bool,
        random: &mut Random,
    ) -> Option<&[u8]> {
        let list = &self.lists[Kind::of(old) as usize];
        if let Some(&place) = self.known.get(old).filter(|_| random.random()) {
            let step = log_uniform(1, tuning::WORD_NEIGHBOURHOOD, random) as isize
                * if random.random() { 1 } else { -1 };
            return Some(&list[(place as isize + step).rem_euclid(list.len() as isize) as usize]);
        }
        if quoted || list.is_empty() || random.random_ratio(1, tuning::ANY_WORD_ONE_IN) {
            return self.draw(random);
        }
        list.choose(random).map(Vec::as_slice)
    }
}

pub(in crate::search) fn is_number(word: &[u8]) -> bool {
    word.last().is_some_and(u8::is_ascii_digit)
        && std::str::from_utf8(word).is_ok_and(|word| word.parse::<f64>().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_word_often_gives_way_to_one_listed_near_it() {
        let mut words = Words::default();
        (0..10_000).for_each(|place| words.add(format!("w{place}").as_bytes()));
        let mut random = crate::random::stream(1, [0; 3]);
        let places = (0..1000).map(|_| words.known[words.instead_of(b"w5000", false, &mut random).unwrap()]);
        let near = places.filter(|place| place.abs_diff(5000) <= 16).count();
        assert!((450..550).contains(&near), "{near}");
    }
}

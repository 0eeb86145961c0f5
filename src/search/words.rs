//! The subject's own words: its constants, and the strings that its conditions were seen to compare.

use std::collections::BTreeSet;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::random::Random;

const MAX_WORDS: usize = 20_000;
const MAX_LENGTH: usize = 64;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Words {
    known: BTreeSet<Vec<u8>>,
    texts: Vec<Vec<u8>>,
    numbers: Vec<Vec<u8>>,
}

impl Words {
    pub(super) fn add(&mut self, word: &[u8]) {
        if (1..=MAX_LENGTH).contains(&word.len())
            && self.known.len() < MAX_WORDS
            && self.known.insert(word.to_vec())
        {
            if is_number(word) { &mut self.numbers } else { &mut self.texts }.push(word.to_vec());
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub(super) fn draw(&self, random: &mut Random) -> Option<&[u8]> {
        self.draw_kind(random.random_ratio(1, 4), random)
    }

    /// A number or a text, as wished, or else one of the other kind.
    pub(super) fn draw_kind(&self, number: bool, random: &mut Random) -> Option<&[u8]> {
        let list = if number && !self.numbers.is_empty() || self.texts.is_empty() {
            &self.numbers
        } else {
            &self.texts
        };
        (!list.is_empty()).then(|| list[random.random_range(0..list.len())].as_slice())
    }
}

pub(super) fn is_number(word: &[u8]) -> bool {
    word.last().is_some_and(u8::is_ascii_digit)
        && std::str::from_utf8(word).is_ok_and(|word| word.parse::<f64>().is_ok())
}

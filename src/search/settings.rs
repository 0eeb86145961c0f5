//! The `[search]` table of a campaign.

use serde::{Deserialize, Serialize};

use crate::keys::KeyError;

const MAX_POPULATION: usize = 10_000;
const MAX_TESTS: usize = 10_000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Algorithm {
    #[default]
    Gp,
    GpPaper,
    Rnd,
}

impl std::fmt::Display for Algorithm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Gp => "gp",
            Self::GpPaper => "gp-paper",
            Self::Rnd => "rnd",
        })
    }
}

/// docs/search.md says what each key means.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub algorithm: Algorithm,
    pub seed: u64,
    pub population: usize,
    pub elite: usize,
    pub rank_bias: f64,
    pub initial_tests: usize,
    pub max_tests: usize,
    pub crossover: f64,
    pub tree_crossover: f64,
    pub insertion: f64,
    pub deletion: f64,
    pub keep_parents: bool,
    pub split_tokens: bool,
    pub run_repeats: bool,
    pub outside: Option<f64>,
    pub rates: Rates,
    /// The subject is not expected to stand anything else, so `outside` is 0 unless it is given.
    #[serde(skip)]
    pub only_sentences: bool,
    /// The subject takes any bytes, so the offspring of a text need not be UTF-8.
    #[serde(skip)]
    pub takes_bytes: bool,
    /// How many jobs a generation should keep busy. It is 0 wherever the seed has to fix the suite.
    #[serde(skip)]
    pub jobs: usize,
}

macro_rules! rates {
    ($($name:ident)*) => {
        /// Factors on how often `gp` does each thing. 0 turns it off.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub(crate) struct Rates {
            $(pub $name: f64,)*
            /// Keys of earlier releases, which scale nothing.
            #[serde(skip_serializing)]
            pub splice: Option<f64>,
            #[serde(skip_serializing)]
            pub spot: Option<f64>,
        }

        impl Default for Rates {
            fn default() -> Self {
                Self { $($name: 1.0,)* splice: None, spot: None }
            }
        }

        impl Rates {
            fn by_key(&self) -> impl Iterator<Item = (&'static str, f64)> {
                [$((concat!("rates.", stringify!($name)), self.$name),)*].into_iter()
            }
        }
    };
}

rates!(
    regrow insert remove repeat value constant operand solve nearest suites fresh reuse_names
    cost_penalty mute survivors bytes dictionary trim encodings names arguments
);

/// The names that some keys had in earlier releases, which still work, each with its name of today.
pub(crate) const FORMER_KEYS: [(&str, &str); 2] =
    [("search.rates.thrift", "search.rates.cost_penalty"), ("search.rates.echo", "search.rates.reuse_names")];

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Gp,
            seed: 1,
            population: 50,
            elite: 1,
            rank_bias: 1.7,
            initial_tests: 10,
            max_tests: 100,
            crossover: 0.75,
            tree_crossover: 0.1,
            insertion: 0.1,
            deletion: 0.1,
            keep_parents: true,
            split_tokens: false,
            run_repeats: false,
            outside: None,
            rates: Rates::default(),
            only_sentences: false,
            takes_bytes: false,
            jobs: 0,
        }
    }
}

impl Settings {
    /// One for each obsolete key that is set.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let keys = [("splice", self.rates.splice), ("spot", self.rates.spot)].into_iter();
        keys.filter(|(_, rate)| rate.is_some())
            .map(|(key, _)| format!("`search.rates.{key}` is obsolete and has no effect\n  = remove it"))
    }

    pub(crate) fn check(&self) -> Result<(), KeyError> {
        if self.run_repeats && self.algorithm == Algorithm::Gp {
            return Err(KeyError::new(
                "run_repeats",
                "`search.run_repeats` is only for `rnd` and `gp-paper`",
            ));
        }
        let chances = [
            ("crossover", self.crossover),
            ("tree_crossover", self.tree_crossover),
            ("insertion", self.insertion),
            ("deletion", self.deletion),
            ("outside", self.outside.unwrap_or(0.0)),
        ];
        let others = [
            ("population", self.population as f64, 2.0, MAX_POPULATION as f64),
            ("elite", self.elite as f64, 0.0, self.population as f64 - 1.0),
            ("rank_bias", self.rank_bias, 1.0, 2.0),
            ("max_tests", self.max_tests as f64, 1.0, MAX_TESTS as f64),
            ("initial_tests", self.initial_tests as f64, 1.0, MAX_TESTS as f64),
        ];
        let chances = chances.map(|(key, value)| (key, value, 0.0, 1.0));
        let mut all = others
            .into_iter()
            .chain(chances)
            .chain(self.rates.by_key().map(|(key, value)| (key, value, 0.0, 10.0)));
        match all.find(|&(_, value, low, high)| !(low..=high).contains(&value)) {
            Some((key, value, low, high)) => Err(KeyError::new(
                key,
                format!("`search.{key}` is {value}, but must lie between {low} and {high}"),
            )),
            None => Ok(()),
        }
    }
}

//! The search's weights and thresholds, each with its reason. `[search.rates]` scales some of them.
//!
//! Changing any of these changes the suite that a seed gives. Bounds that only limit time or memory stand beside
//! the code that they bound.

use std::ops::RangeInclusive;

// Generations

/// A generation of `gp` or `rnd` grows with the executions so far: small ones use a small budget well, and large
/// ones keep many jobs busy.
pub(super) const GENERATION_SIZES: RangeInclusive<u64> = 32..=2048;
pub(super) const EXECUTIONS_PER_OFFSPRING: u64 = 48;
/// Where the clock ends the search, a generation has at least so many inputs for each job.
pub(super) const OFFSPRING_PER_JOB_AT_LEAST: usize = 8;
/// So many of the fresh sentences of `gp` avoid each other's structures. Later ones are derived in parallel.
pub(super) const FRESH_WITH_HISTORY: u64 = 5000;
/// `gp` breeds the suites in one of so many generations. The archive gains more for each execution.
pub(super) const SUITES_ONE_IN: f64 = 16.0;

// The scheduler

/// A stage's inputs for each input of a usual generation. No stage ever stops, or it could not show that it pays again.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub least: f64,
    /// While it pays as well as mutation.
    pub usual: f64,
    pub most: f64,
}

/// What is remembered of a stage's or an operator's success shrinks by this factor in each generation.
pub(super) const MEMORY: f64 = 0.95;
/// What leaping nearer to a branch is worth, where covering one is worth 1.
pub(super) const NEARER_REWARD: f64 = 0.1;
/// A stage starts with this much gain in one try, so that it is tried before it is judged.
pub(super) const STAGE_PRIOR_GAIN: f64 = 0.5;
/// So many successes' worth of the average keep an operator's lucky hit from taking over.
pub(super) const OPERATOR_PRIOR_GAINS: f64 = 3.0;
/// How far success can move an operator from its usual weight. None is ever given up.
pub(super) const OPERATOR_ADVANTAGE: RangeInclusive<f64> = 0.2..=4.0;
/// The share of a generation that is derived from scratch. Neither deriving nor breeding ever stops, or it could not
/// show that it pays again.
pub(super) const FRESH_SHARE: RangeInclusive<f64> = 0.04..=0.85;

// The usual weights of the operators

/// Regrowing brings in the most that is new.
pub(super) const REGROW: f64 = 3.0;
/// Inserting keeps all that the parent did, but makes it longer.
pub(super) const INSERT: f64 = 2.0;
/// Each of the subject's words can open a branch that no derivation would.
pub(super) const CONSTANT: f64 = 1.5;
pub(super) const REMOVE: f64 = 1.0;
pub(super) const VALUE: f64 = 1.0;
/// Repeats reach only limits on size and depth, and are slow to run.
pub(super) const REPEAT: f64 = 0.3;

// One mutation

/// After each change, one offspring in so many gets another, for branches that need two things at once.
pub(super) const STACKED_ONE_IN: u32 = 3;
/// The odds against a new word repeating one of the test's own, at a rate of 1: two in five do.
pub(super) const REUSE_NAMES_ODDS: f64 = 1.5;
/// Of the other new words, this share comes from tests that have paid.
pub(super) const LENT_WORDS: f64 = 0.6;
/// The nodes that a regrown subtree may have beyond its smallest size. Each power of two is as likely.
pub(super) const GROWTH: RangeInclusive<u64> = 4..=256;
/// Inserting, removing and repeating choose among at most so many descendants, which keeps most changes small.
pub(super) const NEAREST_DESCENDANTS: u64 = 15;
/// The largest blind step of a value. Beyond that, drawing it again does as well.
pub(super) const VALUE_STEP: u64 = 16;
/// How far apart two of the subject's words that count as neighbours can be listed.
pub(super) const WORD_NEIGHBOURHOOD: u64 = 16;
/// One word in so many is of any kind, and not of the kind that it replaces, since a token may spell both.
pub(super) const ANY_WORD_ONE_IN: u32 = 8;
/// A kind of word is drawn by its size up to this, so that thousands of names do not crowd out the operators.
pub(super) const WORD_KIND_WEIGHT: usize = 100;

// The chance that a node is taken as the point of a change, where most have 1

/// Tokens have many nodes, which would otherwise draw most changes, and a keyword's letters have no choice but
/// their case.
pub(super) const POINT_IN_TOKEN: f64 = 0.1;
/// Values have an operator of their own.
pub(super) const POINT_AT_LEAF: f64 = 0.5;
/// Grammars with a rule for each level of precedence are full of empty lists.
pub(super) const POINT_AT_EMPTY_LIST: f64 = 0.5;
/// Changing a rule with one alternative is changing its children, which have their own turn.
pub(super) const POINT_WITHOUT_CHOICE: f64 = 0.2;

// Parents

/// The weight of a nearest test. Many open branches cannot be reached at all.
pub(super) const NEAREST_PARENT: f64 = 0.4;
/// A test that covered something weighs 1 while about so many goals are open in that function, and gains no more beyond the second number.
pub(super) const USUAL_PROSPECTS: f64 = 3.0;
pub(super) const MOST_PROSPECTS: u32 = 16;
/// The weight of a parent that crashed the subject, as most of its offspring would.
pub(super) const FAULTY_PARENT: f64 = 0.02;
/// The weight of a parent with no tree, which can only be damaged further.
pub(super) const OUTSIDE_PARENT: f64 = 0.1;
/// A parent's weight falls with the square of its tries plus this, so that the first few cost it little.
pub(super) const FREE_TRIES: f64 = 4.0;
/// An offspring that hangs counts as so many tries.
pub(super) const TRIES_OF_A_HANG: u32 = 2000;
/// Among inputs that come equally near to a branch, the length of these counts so many times.
pub(super) const FAULTY_HANDICAP: f32 = 1e6;
pub(super) const OUTSIDE_HANDICAP: f32 = 1e3;
/// A test that takes this many times the usual steps is slow. No test counts as quicker than its inverse.
pub(super) const SLOW: f64 = 4.0;
/// The running median of steps moves by this factor at most with each execution.
pub(super) const MEDIAN_PACE: f64 = 1.03;

// Trimming

/// The most cuts for each input of a usual generation.
pub(super) const TRIM_SHARE: f64 = 0.2;
/// A test is left after so many cuts in a row that lost a goal, or after so many generations.
pub(super) const TRIM_MISSES: u32 = 10;
pub(super) const TRIM_GENERATIONS: u64 = 24;
/// A cut is the largest of up to so many.
pub(super) const TRIM_DRAWS: u64 = 16;
/// A test of so many bytes is short enough.
pub(super) const UNTRIMMED: usize = 12;
/// At least this share of the cuts reports operands, since they lie in newly reached code.
pub(super) const TRIM_OPERANDS: f64 = 0.25;

// Distances

/// Creeping nearer, as a counter or an address does, earns no new attention. A leap leaves at most this share of
/// the distance, or is any step below [`SHORT_DISTANCE`].
pub(super) const LEAP: f64 = 0.9;
pub(super) const SHORT_DISTANCE: f64 = 100.0;
/// A branch is muted once so many executions have come to its condition and none has leapt nearer.
pub(super) const MUTE_PATIENCE: f64 = 200.0;
/// An execution with no more near branches than this costs little to measure, and counts against none.
pub(super) const FEW_NEAR: usize = 32;
/// One of so many offspring reports the distances of muted branches, in case one moves after all.
pub(super) const FULL_ONE_IN: usize = 32;

// Operands and numbers

/// How many hints, and how many jobs on numbers, a branch gets before they have to be earned by coming nearer.
pub(super) const FREE_ATTEMPTS: u32 = 3;
/// About this many pairs of operands are asked for with each execution, on average. Sending them takes time.
pub(super) const OPERANDS_WANTED: f64 = 40.0;
/// The executions over which the number of near branches is averaged.
pub(super) const NEAR_WINDOW: f64 = 64.0;
/// The hints that are followed, for each input of a usual generation. Each gives several inputs.
pub(super) const HINTS_SHARE: Share = Share { least: 0.01, usual: 0.03, most: 0.15 };
/// A probe reports every goal, so it costs about this many other executions.
pub(super) const PROBE_COST: f64 = 3.0;
/// While numbers pay, so many jobs run at once, and one more for each [`OFFSPRING_PER_JOB`]. A job takes up to 16
/// probes in a generation.
pub(super) const LEAST_JOBS: f64 = 2.0;
pub(super) const OFFSPRING_PER_JOB: f64 = 128.0;

// The subject's names

pub(super) const NAMES_SHARE: Share = Share { least: 0.08, usual: 0.3, most: 1.5 };
/// A shape up to this length is filled even if its sentence covered nothing.
pub(super) const SHORT_SHAPE: usize = 9;
/// The longest text whose shape is looked at, and the longest if it covered something first.
pub(super) const SHAPE_TEXT: usize = 20;
pub(super) const PAID_SHAPE_TEXT: usize = 80;
/// All names are tried only so near to the start of a shape. Further on, there are too many shapes.
pub(super) const SHAPE_START: usize = 8;
/// So many names are tried in a new place. A list of related names is then met at least once.
pub(super) const NAMES_TRIED: usize = 150;
/// A name that pays leads to so many on either side of it.
pub(super) const NAME_NEIGHBOURHOOD: u32 = 6;
/// So many are tried as the first of two. Those that matter there need not be listed together.
pub(super) const NAMES_PROBED: usize = 1000;
/// So many sentences that start alike are probed, until they have told so many names from the rest.
pub(super) const MOST_PROBES: u32 = 4;
pub(super) const ENOUGH_HEADS: usize = 4;
/// A path that at most so many names take makes them worth pairing, and at most so many are paired.
pub(super) const RARE_PATH: usize = 10;
pub(super) const MOST_HEADS: usize = 16;
/// An option is filled with so many names from either side of the one that it follows.
pub(super) const OPTIONS_REACH: u32 = 192;
/// The most characters from a name to its option.
pub(super) const OPTION_LEAD: usize = 2;
/// For options and for arguments, each.
pub(super) const ARGUMENTS_SHARE: Share = Share { least: 0.1, usual: 0.5, most: 1.5 };
/// The share of those inputs that start from a call of the same name, and not from another's.
pub(super) const OWN_CALLS: f64 = 0.35;
/// New arguments take the place of one of the first so many choices after the name. Each power of two is as likely.
pub(super) const ARGUMENTS_REACH: u64 = 16;
/// The share of them that start with the first word of the old ones, since a format needs its values beside it.
pub(super) const KEPT_WORD: f64 = 0.6;
/// A name's turns at getting arguments fall with the square of its tries plus this.
pub(super) const FREE_ARGUMENTS: f64 = 100.0;
/// The share of those tries that still counts once a call of the name has covered something.
pub(super) const TRIES_AFTER_A_GAIN: f64 = 0.7;

// Inputs outside the grammar

/// None is tried before this many executions, while sentences still find more.
pub(super) const OUTSIDE_AFTER: u64 = 500;
/// For each sentence, unless the campaign says. Error paths are shallow, and soon all found.
pub(super) const DEFAULT_OUTSIDE: f64 = 0.1;
/// Damage that does not pay falls to that share divided by this.
pub(super) const DAMAGE_FALLS_BY: f64 = 4.0;
/// Offspring that are changed as bytes, for each sentence. Where the grammar is narrow, they are most of the search.
pub(super) const BYTES_SHARE: Share = Share { least: 0.02, usual: 0.3, most: 6.0 };
/// The weight of a sentence as their parent, where an input with no tree has 1. A sentence has other offspring too.
pub(super) const SENTENCE_AS_BYTES: f64 = 0.5;
/// Few subjects know other encodings, but one that does has all its code once more for them.
pub(super) const ENCODINGS_SHARE: Share = Share { least: 0.003, usual: 0.03, most: 1.0 };
/// A test of up to so many bytes is damaged in every way. A longer one has few places that the shorter ones lack.
pub(super) const SHORT_TEST: usize = 64;
/// So many wait for that at most. Each gives dozens of inputs, so more would never have their turn.
pub(super) const WAITING_TESTS: usize = 2000;

// The user's own inputs and words

/// The offspring of inputs with no tree, for each input of a usual generation. Where the grammar lacks much of the
/// language, they are the better part of the search.
pub(super) const STRAYS_SHARE: Share = Share { least: 0.05, usual: 1.0, most: 6.0 };
/// One in so many comes from any such input of the user's, and not from the archive. It may hold what no branch shows.
pub(super) const ANY_STRAY_ONE_IN: usize = 8;
/// The most changes in one offspring, and the most bytes in one change. Each power of two is as likely.
pub(super) const MOST_BYTE_CHANGES: u64 = 4;
pub(super) const LONGEST_RUN: u64 = 64;
/// The inputs with a word of the dictionary, for each input of a usual generation.
pub(super) const DICTIONARY_SHARE: Share = Share { least: 0.02, usual: 0.2, most: 0.5 };
/// A word pays only in the right place, so it is tried in this many before the dictionary is judged.
pub(super) const FREE_TURNS_PER_WORD: usize = 16;
/// A word most often replaces a token's text, since subjects compare whole words.
pub(super) const INSERTED_WORD_ONE_IN: u32 = 4;

// Surviving mutants

/// An input up to so many bytes can take over from a shorter one as a mutant's parent. Longer ones are seldom changed
/// in the right place.
pub(super) const HANDY_LEAD: usize = 120;
/// A number may be multiplied by up to this before it is compared with the bound that a survivor needs.
pub(super) const LARGEST_FACTOR: i64 = 64;

/// The share of inputs outside a grammar that has fields. Much of such a format's reader checks that they agree.
pub(super) const OUTSIDE_WITH_FIELDS: f64 = 1.0;

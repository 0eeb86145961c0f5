//! Which tests run which definitions. It cuts the graph more sharply than a call graph can.

/// A set of tests for each definition.
pub(crate) struct Runs {
    words: usize,
    bits: Vec<u64>,
}

impl Runs {
    /// No definition has run yet.
    pub(crate) fn new(definitions: usize, tests: usize) -> Self {
        let words = tests.div_ceil(64);
        Self { words, bits: vec![0; definitions * words] }
    }

    /// What is assumed without a suite: that one test runs everything.
    pub(super) fn all(definitions: usize) -> Self {
        Self { words: 1, bits: vec![1; definitions] }
    }

    pub(crate) fn add(&mut self, definition: usize, test: usize) {
        self.bits[definition * self.words + test / 64] |= 1 << (test % 64);
    }

    pub(crate) fn count(&self, definition: usize) -> usize {
        self.both(definition, definition)
    }

    /// The share of the tests that run `given` which run `definition` too.
    pub(super) fn share(&self, definition: usize, given: usize) -> f64 {
        self.both(definition, given) as f64 / self.count(given).max(1) as f64
    }

    fn both(&self, a: usize, b: usize) -> usize {
        let tests = |definition: usize| &self.bits[definition * self.words..][..self.words];
        tests(a).iter().zip(tests(b)).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }
}

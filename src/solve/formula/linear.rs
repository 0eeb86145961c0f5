//! Linear forms over symbols, in a normal form: terms sorted by symbol, and none of them zero.

use super::SymbolId;

pub(crate) type Int = Linear<i128>;
pub(crate) type Real = Linear<f64>;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
pub(crate) struct Linear<N> {
    pub terms: Vec<(SymbolId, N)>,
    pub constant: N,
}

/// Arithmetic that never panics. Integers saturate far outside the range of any C type.
pub(crate) trait Number: Copy + PartialEq + Default + From<i8> {
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

const LARGEST: i128 = 1 << 124;

impl Number for i128 {
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other).clamp(-LARGEST, LARGEST)
    }

    fn times(self, other: Self) -> Self {
        self.saturating_mul(other).clamp(-LARGEST, LARGEST)
    }
}

impl Number for f64 {
    fn plus(self, other: Self) -> Self {
        self + other
    }

    fn times(self, other: Self) -> Self {
        self * other
    }
}

impl<N> From<N> for Linear<N> {
    fn from(constant: N) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl<N: Number> Linear<N> {
    pub(crate) fn symbol(id: SymbolId) -> Self {
        Self { terms: vec![(id, 1.into())], constant: N::default() }
    }

    pub(crate) fn known(&self) -> Option<N> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.terms.iter().map(|&(id, _)| id)
    }

    /// `self + factor * other`
    pub(crate) fn plus_times(&self, factor: N, other: &Self) -> Self {
        let mut terms = self.terms.clone();
        for &(id, coefficient) in &other.terms {
            match terms.binary_search_by_key(&id, |term| term.0) {
                Ok(at) => terms[at].1 = terms[at].1.plus(coefficient.times(factor)),
                Err(at) => terms.insert(at, (id, coefficient.times(factor))),
            }
        }
        terms.retain(|term| term.1 != N::default());
        Self { terms, constant: self.constant.plus(other.constant.times(factor)) }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.plus_times(1.into(), other)
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus_times((-1).into(), other)
    }

    pub(crate) fn times(&self, factor: N) -> Self {
        Self::default().plus_times(factor, self)
    }

    pub(crate) fn shifted(&self, amount: N) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant.plus(amount) }
    }

    pub(crate) fn evaluate(&self, value: impl Fn(SymbolId) -> N) -> N {
        self.terms
            .iter()
            .fold(self.constant, |sum, &(id, coefficient)| sum.plus(coefficient.times(value(id))))
    }
}

impl Int {
    /// The least and the greatest value, given those of each symbol.
    pub(crate) fn bounds(&self, of: impl Fn(SymbolId) -> (i128, i128)) -> (i128, i128) {
        self.terms.iter().fold((self.constant, self.constant), |(low, high), &(id, coefficient)| {
            let (least, greatest) = of(id);
            let (a, b) = (coefficient.times(least), coefficient.times(greatest));
            (low.plus(a.min(b)), high.plus(a.max(b)))
        })
    }

    /// The quotient, if every coefficient is a multiple of `by`.
    pub(crate) fn divided(&self, by: i128) -> Option<Self> {
        let part = |whole: i128| (whole % by == 0).then_some(whole / by);
        let terms = self.terms.iter().map(|&(id, coefficient)| Some((id, part(coefficient)?)));
        Some(Self { terms: terms.collect::<Option<_>>()?, constant: part(self.constant)? })
    }

    pub(crate) fn real(&self) -> Real {
        let terms = self.terms.iter().map(|&(id, coefficient)| (id, coefficient as f64)).collect();
        Real { terms, constant: self.constant as f64 }
    }
}

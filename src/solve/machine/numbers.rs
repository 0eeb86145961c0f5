//! Arithmetic. It stays linear where it can: a wrap-around is a fork, and division and masks by constants become
//! quotients and remainders.

use super::*;
use crate::c_source::{Binary, Integer, arithmetic, wrap};
use crate::solve::formula::{Int, Meaning, Real, RealFunction, Signs};

/// A mask with more runs of ones than this is non-linear.
const MOST_RUNS: u32 = 3;
/// Coefficients stay below this, so that no sum leaves 128 bits.
const LARGEST_FACTOR: i128 = 1 << 56;

impl Machine<'_> {
    /// A function of forms that are constant, or that depend on one symbol with few values.
    pub(super) fn tabulate(
        &mut self,
        forms: &[&Int],
        function: impl Fn(&[i128]) -> Option<i128>,
    ) -> Option<Int> {
        if let Some(values) = forms.iter().map(|form| form.known()).collect::<Option<Vec<_>>>() {
            return function(&values).map(Int::from);
        }
        let root = self.facts.small_root(forms)?;
        let mut values = vec![0; forms.len()];
        let results = self.facts.symbols[root].domain.values().map(|value| {
            values.iter_mut().zip(forms).for_each(|(slot, form)| *slot = self.facts.given(form, value));
            function(&values)
        });
        let results: Vec<_> = results.collect::<Option<_>>()?;
        Some(self.facts.table(root, &results, self.at))
    }

    /// The value converted to an integer type.
    pub(super) fn fit(&mut self, value: Int, integer: Integer) -> Flow<Int> {
        let ((low, high), (min, max)) = (self.facts.bounds(&value), (integer.min(), integer.max()));
        if min <= low && high <= max {
            return Ok(value);
        }
        if let Some(wrapped) =
            self.tabulate(&[&self.facts.reduced(&value)], |values| Some(wrap(values[0], integer)))
        {
            return Ok(wrapped);
        }
        if (min, max) == (0, 1) {
            return self.flag(Constraint::Int(value, Ranges::compared(Binary::Ne)));
        }
        let modulus = max - min + 1;
        let turned = |turns: i128| Constraint::Int(value.shifted(turns * modulus), Ranges::of(integer));
        let further =
            Constraint::Int(value.clone(), Ranges::between(min - modulus, max + modulus).complement());
        let choices = [
            Choice::when(turned(0)),
            Choice::rarely(turned(1)),
            Choice::rarely(turned(-1)),
            Choice::rarely(further),
        ];
        Ok(match self.fork(Site::Within(self.at), &choices)? {
            3 => self.facts.divide(&value.shifted(-min), modulus, self.at).1.shifted(min),
            taken => value.shifted([0, modulus, -modulus][taken]),
        })
    }

    /// 1 if the constraint holds, and else 0.
    pub(super) fn flag(&mut self, constraint: Constraint) -> Flow<Int> {
        if let (Constraint::Int(form, allowed), true) = (&constraint, self.comparisons.is_empty())
            && let Some(table) = self.tabulate(&[form], |values| Some(allowed.contains(values[0]).into()))
        {
            return Ok(table);
        }
        let holds = self.decide(constraint)?;
        self.settle_comparisons()?;
        Ok(i128::from(holds).into())
    }

    /// The result of an operation in its type. A signed one must not overflow.
    pub(super) fn result(&mut self, value: Int, integer: Integer) -> Flow<Int> {
        if !integer.signed {
            return self.fit(value, integer);
        }
        if value.known().is_none_or(|value| value != wrap(value, integer)) {
            self.require(
                &Constraint::Int(value.clone(), Ranges::of(integer)),
                Halt::Undefined("a signed overflow"),
            )?;
        }
        Ok(value)
    }

    pub(super) fn int_operation(&mut self, op: Binary, a: &Int, b: &Int, integer: Integer) -> Flow<Int> {
        match op {
            Binary::Add => return self.result(a.plus(b), integer),
            Binary::Sub => return self.result(a.minus(b), integer),
            Binary::Div | Binary::Rem => {
                self.require(
                    &Constraint::Int(b.clone(), Ranges::compared(Binary::Ne)),
                    Halt::Crash("a division by zero"),
                )?;
            }
            Binary::Shl | Binary::Shr => {
                let count = Constraint::Int(b.clone(), Ranges::between(0, i128::from(integer.bits) - 1));
                self.require(&count, Halt::Undefined("a shift by too many bits"))?;
                if op == Binary::Shl && integer.signed {
                    self.require(
                        &Constraint::Int(a.clone(), Ranges::at_least(0)),
                        Halt::Undefined("a shift of a negative number"),
                    )?;
                }
            }
            _ => {}
        }
        let (a, b) = (self.facts.reduced(a), self.facts.reduced(b));
        let commutes = matches!(op, Binary::Mul | Binary::And | Binary::Or | Binary::Xor);
        let (a, b) = if commutes && a.known().is_some() { (b, a) } else { (a, b) };
        let exact = |values: &[i128]| {
            arithmetic(op, values[0], values[1])
                .map(|value| if integer.signed { value } else { wrap(value, integer) })
        };
        let scaled = |factor: i128| {
            let small = |coefficient: i128| {
                coefficient.checked_mul(factor).is_some_and(|product| product.abs() < LARGEST_FACTOR)
            };
            (a.terms.iter().all(|term| small(term.1)) && !a.terms.is_empty() && small(a.constant >> 64 | 1))
                .then(|| a.times(factor))
        };
        let product = match op {
            Binary::Mul => b.known().and_then(scaled),
            Binary::Shl => b.known().and_then(|count| scaled(1 << count)),
            _ => None,
        };
        if let Some(value) = product.or_else(|| self.tabulate(&[&a, &b], exact)) {
            return self.result(value, integer);
        }
        if matches!(op, Binary::And | Binary::Or | Binary::Xor)
            && let Some(common) = self.common_bits(&a, &b, integer)
        {
            let counted = if op == Binary::Or { -1 } else { -2 };
            return Ok(if op == Binary::And { common } else { a.plus(&b).plus_times(counted, &common) });
        }
        let value = match (op, b.known()) {
            (Binary::Shr, Some(count)) => self.facts.divide(&a, 1 << count, self.at).0,
            (Binary::Div | Binary::Rem, Some(divisor)) => {
                // C rounds towards zero.
                let sign = if self.decide(Constraint::Int(a.clone(), Ranges::at_least(0)))? { 1 } else { -1 };
                let (quotient, remainder) = self.facts.divide(&a.times(sign), divisor.abs(), self.at);
                if op == Binary::Div {
                    quotient.times(sign * divisor.signum())
                } else {
                    remainder.times(sign)
                }
            }
            _ => self.nonlinear(op, a, b, integer),
        };
        self.result(value, integer)
    }

    /// `a & b`, if that is linear.
    fn common_bits(&mut self, a: &Int, b: &Int, integer: Integer) -> Option<Int> {
        let Some(mask) = b.known() else {
            // As in `high << 8 | low`.
            let zeros = |form: &Int| {
                form.terms.iter().fold(form.constant, |all, term| all | term.1).trailing_zeros().min(64)
            };
            let below =
                |form: &Int, bits: u32| matches!(self.facts.bounds(form), (0.., high) if high < 1 << bits);
            return (below(b, zeros(a)) || below(a, zeros(b))).then(Int::default);
        };
        if mask < 0 || mask > integer.max() / 2 && !integer.signed && mask.count_ones() > 1 {
            return Some(a.minus(&self.common_bits(a, &wrap(!mask, integer).into(), integer)?));
        }
        if (mask & !(mask << 1)).count_ones() > MOST_RUNS {
            return None;
        }
        let (mut rest, mut sum) = (mask, Int::default());
        while rest != 0 {
            let (start, length) = (rest.trailing_zeros(), (rest >> rest.trailing_zeros()).trailing_ones());
            let shifted = if start == 0 { a.clone() } else { self.facts.divide(a, 1 << start, self.at).0 };
            sum = sum.plus_times(1 << start, &self.facts.divide(&shifted, 1 << length, self.at).1);
            rest &= -1 << (start + length);
        }
        Some(sum)
    }

    fn nonlinear(&mut self, op: Binary, a: Int, b: Int, integer: Integer) -> Int {
        let same = |meaning: &Meaning| matches!(meaning, Meaning::Operation(p, q, r, s) if (*p, q, r, *s) == (op, &a, &b, integer));
        if let Some(known) = self.facts.symbols.iter().rposition(|symbol| same(&symbol.meaning)) {
            return Int::symbol(known);
        }
        let domain = match (op, self.facts.bounds(&a), self.facts.bounds(&b)) {
            (Binary::And, (0.., first), (0.., second)) => Ranges::between(0, first.min(second)),
            (Binary::And, _, (0.., most)) | (Binary::And | Binary::Shr, (0.., most), _) => {
                Ranges::between(0, most)
            }
            (Binary::Div | Binary::Rem, (0.., most), (0.., _)) => Ranges::between(0, most),
            (Binary::Mul | Binary::Shl | Binary::Div, ..) if integer.signed => {
                Ranges::between(if op == Binary::Mul && a == b { 0 } else { -1 << 100 }, 1 << 100)
            }
            _ => Ranges::of(integer),
        };
        Int::symbol(self.facts.add(Meaning::Operation(op, a, b, integer), domain, self.at))
    }

    pub(super) fn real_operation(&mut self, op: Binary, a: &Real, b: &Real) -> Real {
        let finite = |form: &Real| form.known().filter(|value| value.is_finite());
        if a.constant.is_nan() || b.constant.is_nan() {
            return f64::NAN.into();
        }
        match (op, finite(a), finite(b)) {
            (Binary::Add, ..) => a.plus(b),
            (Binary::Sub, ..) => a.minus(b),
            (Binary::Mul, Some(factor), None) => b.times(factor),
            (Binary::Mul, None, Some(factor)) => a.times(factor),
            (Binary::Mul, ..) => self.apply(|a, b| a * b, a, b),
            (_, None, Some(divisor)) if divisor != 0.0 => a.times(1.0 / divisor),
            _ => self.apply(|a, b| a / b, a, b),
        }
    }

    pub(super) fn apply(&mut self, function: RealFunction, a: &Real, b: &Real) -> Real {
        match a.known().zip(b.known()) {
            Some((a, b)) => function(a, b).into(),
            None => Real::symbol(self.facts.add(
                Meaning::Function(function, a.clone(), b.clone()),
                Ranges::default(),
                self.at,
            )),
        }
    }

    pub(super) fn compare_reals(a: &Real, op: Binary, b: &Real) -> Constraint {
        let (signs, difference) = (Signs::compared(op), a.minus(b));
        match a.known().zip(b.known()).map(|(a, b)| a.partial_cmp(&b)) {
            Some(order) => Constraint::constant(
                order.map_or(op == Binary::Ne, |order| signs.allow((order as i8).into())),
            ),
            None if difference.constant.is_nan() => Constraint::constant(op == Binary::Ne),
            None if difference.constant.is_infinite() => {
                Constraint::constant(signs.allow(difference.constant))
            }
            None => Constraint::Real(difference, signs),
        }
    }

    pub(super) fn floor(&mut self, value: &Real) -> Int {
        let whole = |number: f64| number.fract() == 0.0 && number.abs() < 1e15;
        if value.terms.iter().all(|&(id, factor)| whole(factor) && !self.facts.symbols[id].is_real()) {
            let terms = value.terms.iter().map(|&(id, factor)| (id, factor as i128)).collect();
            return Int { terms, constant: value.constant.floor().clamp(-1e30, 1e30) as i128 };
        }
        let floor = Int::symbol(self.facts.add(
            Meaning::Floor(value.clone()),
            Ranges::between(-1 << 101, 1 << 101),
            self.at,
        ));
        let fraction = value.minus(&floor.real());
        for (form, op) in [(fraction.shifted(-1.0), Binary::Lt), (fraction, Binary::Ge)] {
            self.facts.demand(&Constraint::Real(form, Signs::compared(op)), true);
        }
        floor
    }

    /// Rounds towards zero.
    pub(super) fn truncate(&mut self, value: &Real, integer: Integer) -> Flow<Int> {
        let sign =
            if self.decide(Self::compare_reals(value, Binary::Ge, &Real::default()))? { 1 } else { -1 };
        let whole = if !value.constant.is_finite() {
            (1 << 100).into()
        } else {
            self.floor(&value.times(sign as f64)).times(sign)
        };
        let fits = Constraint::Int(whole.clone(), Ranges::of(integer));
        self.require(&fits, Halt::Undefined("a conversion of a number that is too large"))?;
        Ok(whole)
    }
}

//! The condition of one path, kept simplified.
//!
//! A condition on one symbol narrows its domain. Conditions on the same linear form merge. A condition on a symbol
//! with few values, however it is computed, is decided by trying them all. So most contradictions need no solver.

use num_integer::Integer as _;

use super::symbols::look_up;
use super::{Constraint, Int, Meaning, Point, Ranges, Real, Signs, Symbol, SymbolId};
use crate::c_source::Span;

/// A symbol whose values span no more than this is enumerated.
const FEW: i128 = 1024;

pub(crate) enum Simplified {
    Always,
    Never,
    If(Fact),
}

/// A constraint in normal form, with all that was known of its form before.
#[derive(Clone)]
pub(crate) struct Fact(Constraint);

#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub symbols: Vec<Symbol>,
    /// Forms of two or more symbols, without a constant or a common factor, and with a positive first term.
    pub forms: Vec<(Int, Ranges)>,
    pub reals: Vec<(Real, Signs)>,
    /// The first non-linear operation that a condition depends on.
    pub nonlinear: Option<Span>,
}

impl Fact {
    pub(crate) fn holds(&self, point: &Point) -> bool {
        match &self.0 {
            Constraint::Int(form, allowed) => allowed.contains(point.int(form)),
            Constraint::Real(form, signs) => signs.allow(point.real(form)),
        }
    }
}

impl Facts {
    pub(crate) fn add(&mut self, meaning: Meaning, domain: Ranges, span: Span) -> SymbolId {
        let nonlinear = match &meaning {
            Meaning::Input(_) | Meaning::RealInput(..) => None,
            Meaning::Quotient(of, _) | Meaning::Remainder(of, _) => self.first_nonlinear(of.symbols()),
            Meaning::Table(of, ..) => self.symbols[*of].nonlinear,
            Meaning::Floor(of) => self.first_nonlinear(of.symbols()),
            Meaning::Operation(..) | Meaning::Function(..) => Some(span),
        };
        self.symbols.push(Symbol { meaning, domain, span, nonlinear, tested: false });
        self.symbols.len() - 1
    }

    pub(crate) fn first_nonlinear(&self, mut ids: impl Iterator<Item = SymbolId>) -> Option<Span> {
        ids.find_map(|id| self.symbols[id].nonlinear)
    }

    /// The form with the symbols that have one value left put in.
    pub(crate) fn reduced(&self, form: &Int) -> Int {
        let single = |id: SymbolId| match &self.symbols[id].meaning {
            Meaning::Table(of, first, results) => {
                self.symbols[*of].domain.single().map(|of| look_up(*first, results, of))
            }
            _ => self.symbols[id].domain.single(),
        };
        let terms = form.terms.iter().copied().filter(|&(id, _)| single(id).is_none()).collect();
        Int { terms, constant: form.evaluate(|id| single(id).unwrap_or(0)) }
    }

    pub(crate) fn bounds(&self, form: &Int) -> (i128, i128) {
        form.bounds(|id| self.symbols[id].domain.hull())
    }

    /// The one symbol that all these forms depend on, if it has few values.
    pub(crate) fn small_root(&self, forms: &[&Int]) -> Option<SymbolId> {
        let root = |id: SymbolId| if let Meaning::Table(of, ..) = self.symbols[id].meaning { of } else { id };
        let mut roots = forms.iter().flat_map(|form| form.symbols()).map(root);
        let first = roots.next()?;
        let (low, high) = self.symbols[first].domain.hull();
        ((0..FEW).contains(&(high - low)) && roots.all(|other| other == first)).then_some(first)
    }

    /// The value of a form when its small root has `value`.
    pub(crate) fn given(&self, form: &Int, value: i128) -> i128 {
        form.evaluate(|id| match &self.symbols[id].meaning {
            Meaning::Table(_, first, results) => look_up(*first, results, value),
            _ => value,
        })
    }

    /// A function of `root`, from its result for each value that is left, in order.
    pub(crate) fn table(&mut self, root: SymbolId, results: &[i128], span: Span) -> Int {
        let domain = &self.symbols[root].domain;
        let (low, high) = domain.hull();
        for slope in [0, 1] {
            if domain
                .values()
                .zip(results)
                .all(|(value, &result)| result - results[0] == slope * (value - low))
            {
                return Int::symbol(root).shifted(-low).times(slope).shifted(results[0]);
            }
        }
        let mut all = vec![results[0]; (high - low + 1) as usize];
        domain.values().zip(results).for_each(|(value, &result)| all[(value - low) as usize] = result);
        let same = |symbol: &Symbol| matches!(&symbol.meaning, Meaning::Table(of, first, known) if (*of, *first) == (root, low) && **known == *all);
        let known = self.symbols.iter().rposition(same);
        let domain = results.iter().map(|&result| (result, result)).collect();
        Int::symbol(known.unwrap_or_else(|| self.add(Meaning::Table(root, low, all.into()), domain, span)))
    }

    /// The quotient, rounded down, and the remainder of a division by a positive constant.
    pub(crate) fn divide(&mut self, of: &Int, by: i128, span: Span) -> (Int, Int) {
        let (low, high) = self.bounds(of);
        let (least, greatest) = (low.div_euclid(by), high.div_euclid(by));
        if least == greatest {
            return (least.into(), of.shifted(-least * by));
        }
        let same =
            |symbol: &Symbol| matches!(&symbol.meaning, Meaning::Quotient(a, b) if a == of && *b == by);
        let id = self.symbols.iter().rposition(same).unwrap_or_else(|| {
            let id = self.add(Meaning::Quotient(of.clone(), by), Ranges::between(least, greatest), span);
            self.add(Meaning::Remainder(of.clone(), by), Ranges::between(0, by - 1), span);
            let rest = of.plus_times(-by, &Int::symbol(id)).minus(&Int::symbol(id + 1));
            self.forms.push(normalised(rest, &Ranges::only(0)));
            id
        });
        (Int::symbol(id), Int::symbol(id + 1))
    }

    pub(crate) fn simplify(&self, constraint: &Constraint) -> Simplified {
        let (fact, always, never) = match constraint {
            Constraint::Int(form, allowed) => {
                let form = self.reduced(form);
                let (low, high) = self.bounds(&form);
                if allowed.parts().iter().any(|part| part.0 <= low && high <= part.1) {
                    return Simplified::Always;
                }
                if form.terms.is_empty() {
                    return Simplified::Never;
                }
                let (form, allowed) =
                    self.on_root(&form, allowed).unwrap_or_else(|| normalised(form, allowed));
                let before = self.possible(&form);
                let after = before.intersection(&allowed);
                let (always, never) = (after == before, after.is_empty());
                (Constraint::Int(form, after), always, never)
            }
            Constraint::Real(form, signs) => {
                let Some(&(_, first)) = form.terms.first() else {
                    return if signs.allow(form.constant) { Simplified::Always } else { Simplified::Never };
                };
                let flipped = Signs(signs.0.reverse_bits() >> 5);
                let (form, signs) =
                    if first < 0.0 { (form.times(-1.0), flipped) } else { (form.clone(), *signs) };
                let before = self.reals.iter().find(|known| known.0 == form).map_or(7, |known| known.1.0);
                let after = before & signs.0;
                (Constraint::Real(form, Signs(after)), after == before, after == 0)
            }
        };
        match (always, never) {
            (_, true) => Simplified::Never,
            (true, _) => Simplified::Always,
            _ => Simplified::If(Fact(fact)),
        }
    }

    /// A condition on tables, as one on the symbol behind them.
    fn on_root(&self, form: &Int, allowed: &Ranges) -> Option<(Int, Ranges)> {
        let root = self.small_root(&[form]).filter(|&root| form.symbols().any(|id| id != root))?;
        let values =
            self.symbols[root].domain.values().filter(|&value| allowed.contains(self.given(form, value)));
        Some((Int::symbol(root), values.map(|value| (value, value)).collect()))
    }

    /// The values that a form in normal form can still take, as far as is plain.
    fn possible(&self, form: &Int) -> Ranges {
        if let [(id, _)] = form.terms[..] {
            return self.symbols[id].domain.clone();
        }
        let (low, high) = self.bounds(form);
        let reach = Ranges::between(low, high);
        match self.forms.iter().find(|known| known.0 == *form) {
            Some((_, allowed)) => allowed.intersection(&reach),
            None => reach,
        }
    }

    /// Adds a fact, and returns whether the path may still be feasible. A fact that only rules out an overflow is
    /// `incidental`: it does not make the path non-linear.
    pub(crate) fn assume(&mut self, Fact(constraint): Fact, incidental: bool) -> bool {
        let nonlinear = match &constraint {
            Constraint::Int(form, _) => self.first_nonlinear(form.symbols()),
            Constraint::Real(form, _) => self.first_nonlinear(form.symbols()),
        };
        self.nonlinear = self.nonlinear.or(nonlinear.filter(|_| !incidental));
        match constraint {
            Constraint::Int(form, allowed) if form.terms.len() == 1 => {
                let symbol = &mut self.symbols[form.terms[0].0];
                (symbol.domain, symbol.tested) = (allowed, true);
                true
            }
            Constraint::Int(form, allowed) => {
                let at = replace(&mut self.forms, form, allowed);
                self.narrow(at).is_some()
            }
            Constraint::Real(form, signs) => {
                replace(&mut self.reals, form, signs);
                true
            }
        }
    }

    /// Simplifies a constraint and assumes it.
    pub(crate) fn demand(&mut self, constraint: &Constraint, incidental: bool) -> bool {
        match self.simplify(constraint) {
            Simplified::If(fact) => self.assume(fact, incidental),
            other => matches!(other, Simplified::Always),
        }
    }

    /// Passes bounds on from form to form, and returns whether the path may still be feasible.
    pub(crate) fn propagate(&mut self) -> bool {
        if self.remainders_disagree() {
            return false;
        }
        for _ in 0..4 {
            let sweep =
                (0..self.forms.len()).rev().try_fold(false, |changed, at| Some(self.narrow(at)? || changed));
            if sweep != Some(true) {
                return sweep.is_some();
            }
        }
        true
    }

    /// As in `x % 2 == 0 && x % 4 == 1`, which no relaxation refutes.
    fn remainders_disagree(&self) -> bool {
        let known = self.symbols.iter().filter_map(|symbol| match &symbol.meaning {
            Meaning::Remainder(of, by) => Some((of, by, symbol.domain.single()?)),
            _ => None,
        });
        let known: Vec<_> = known.collect();
        known.iter().any(|a| known.iter().any(|b| a.0 == b.0 && (a.2 - b.2) % a.1.gcd(b.1) != 0))
    }

    /// Narrows each symbol of a form to what the others leave it. Returns whether any changed, or `None` if one
    /// has no value left.
    fn narrow(&mut self, at: usize) -> Option<bool> {
        let Self { forms, symbols, .. } = self;
        let (form, allowed) = &forms[at];
        let (low, high) = form.bounds(|id| symbols[id].domain.hull());
        if allowed.parts().iter().any(|part| part.0 <= low && high <= part.1) {
            return Some(false);
        }
        let mut changed = false;
        for &(id, coefficient) in &form.terms {
            let (low, high) =
                form.bounds(|other| if other == id { (0, 0) } else { symbols[other].domain.hull() });
            let left: Ranges = allowed.parts().iter().map(|part| (part.0 - high, part.1 - low)).collect();
            let domain = symbols[id].domain.intersection(&left.preimage(coefficient, 0));
            if domain.is_empty() {
                return None;
            }
            changed |= domain != symbols[id].domain;
            symbols[id].domain = domain;
        }
        Some(changed)
    }

    pub(crate) fn hold(&self, point: &Point) -> bool {
        let mut symbols = self.symbols.iter().zip(&point.ints);
        symbols.all(|(symbol, &value)| symbol.is_real() || symbol.domain.contains(value))
            && self.forms.iter().all(|(form, allowed)| allowed.contains(point.int(form)))
            && self.reals.iter().all(|(form, signs)| signs.allow(point.real(form)))
    }
}

fn normalised(mut form: Int, allowed: &Ranges) -> (Int, Ranges) {
    let factor = form.terms.iter().fold(0, |factor, term| term.1.gcd(&factor)) * form.terms[0].1.signum();
    let allowed = allowed.preimage(factor, std::mem::take(&mut form.constant));
    form.terms.iter_mut().for_each(|term| term.1 /= factor);
    (form, allowed)
}

/// Sets what is known of a form, and returns its index.
fn replace<F: PartialEq, A>(known: &mut Vec<(F, A)>, form: F, allowed: A) -> usize {
    let at = known.iter().position(|entry| entry.0 == form).unwrap_or(known.len());
    known.splice(at..known.len().min(at + 1), [(form, allowed)]);
    at
}

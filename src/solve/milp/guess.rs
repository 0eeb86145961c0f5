//! A first guess at a path's inputs, in exact arithmetic: it mends one broken condition at a time.
//!
//! The guess centres the solver's window. On a non-linear path it also supplies the operands to hold.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::c_source::Binary;
use crate::solve::formula::{Constraint, Facts, Int, Meaning, Point, Real, RealFunction, SymbolId};

/// Each step keeps the best of this many moves.
const MOVES: usize = 3;
const MOST_STEPS: usize = 200;

/// The point near `start` that breaks the fewest conditions, of those tried. More `effort` tries more.
pub(super) fn guess(facts: &Facts, start: Point, effort: usize) -> Point {
    let mut walk = Walk { facts, point: start, random: Pcg64Mcg::new(2 * effort as u128 + 1) };
    walk.point.extend(&facts.symbols);
    for (id, symbol) in facts.symbols.iter().enumerate() {
        if matches!(symbol.meaning, Meaning::Input(_)) && !symbol.domain.contains(walk.point.ints[id]) {
            walk.point.set(id, symbol.preferred());
        }
    }
    walk.point.derive(&facts.symbols, 0);
    let mut broken = walk.broken();
    let mut best = (broken.len(), walk.point.clone());
    for _ in 0..((4 + 2 * broken.len()) * effort).min(MOST_STEPS) {
        if broken.is_empty() {
            break;
        }
        let chosen = broken[walk.below(broken.len())];
        let (before, condition) = (walk.point.clone(), walk.condition(chosen));
        let moves = (0..MOVES).map(|_| {
            walk.point.clone_from(&before);
            walk.mend(&condition);
            walk.point.derive(&facts.symbols, 0);
            (walk.broken(), walk.point.clone())
        });
        let Some(next) = moves.min_by_key(|(broken, point)| (broken.len(), point.reals == before.reals))
        else {
            break;
        };
        (broken, walk.point) = next;
        if broken.len() < best.0 {
            best = (broken.len(), walk.point.clone());
        }
    }
    best.1
}

struct Walk<'a> {
    facts: &'a Facts,
    point: Point,
    random: Pcg64Mcg,
}

impl Walk<'_> {
    fn below(&mut self, limit: usize) -> usize {
        self.random.random_range(0..limit)
    }

    /// Indices into the symbols, the forms and the reals, one after another.
    fn broken(&self) -> Vec<usize> {
        let Self { facts, point, .. } = self;
        let symbols = facts
            .symbols
            .iter()
            .zip(&point.ints)
            .map(|(symbol, &value)| symbol.is_real() || symbol.domain.contains(value));
        let forms = facts.forms.iter().map(|(form, allowed)| allowed.contains(point.int(form)));
        let reals = facts.reals.iter().map(|(form, signs)| signs.allow(point.real(form)));
        symbols
            .chain(forms)
            .chain(reals)
            .enumerate()
            .filter_map(|(at, holds)| (!holds).then_some(at))
            .collect()
    }

    fn condition(&self, at: usize) -> Constraint {
        let Facts { symbols, forms, reals, .. } = self.facts;
        if let Some(symbol) = symbols.get(at) {
            Constraint::Int(Int::symbol(at), symbol.domain.clone())
        } else if let Some((form, allowed)) = forms.get(at - symbols.len()) {
            Constraint::Int(form.clone(), allowed.clone())
        } else {
            let (form, signs) = &reals[at - symbols.len() - forms.len()];
            Constraint::Real(form.clone(), *signs)
        }
    }

    fn mend(&mut self, condition: &Constraint) {
        match condition {
            Constraint::Int(form, allowed) => {
                let wish = self.point.int(form) - (self.below(4) == 0) as i128;
                self.move_int(form, allowed.nearest(wish));
            }
            Constraint::Real(form, signs) => {
                let scale = form.constant.abs();
                let step = [1.0, 1.0, 0.5, scale / 2.0, scale / 1024.0][self.below(5)];
                let allowed = [0.0, step, -step, 1.0, -1.0].into_iter().find(|&value| signs.allow(value));
                self.move_real(form, allowed.unwrap_or(0.0));
            }
        }
    }

    /// Changes one symbol so that the form comes to `target`, or near it.
    fn move_int(&mut self, form: &Int, target: i128) {
        if form.terms.is_empty() {
            return;
        }
        let (id, factor) = form.terms[self.below(form.terms.len())];
        let gap = target.saturating_sub(self.point.int(form)).clamp(-1 << 100, 1 << 100);
        let steps = gap / factor + if gap % factor == 0 { 0 } else { gap.signum() * factor.signum() };
        self.move_symbol(id, self.point.ints[id].saturating_add(steps));
    }

    fn move_real(&mut self, form: &Real, target: f64) {
        if form.terms.is_empty() {
            return;
        }
        let (id, factor) = form.terms[self.below(form.terms.len())];
        let rest = form.evaluate(|other| if other == id { 0.0 } else { self.point.reals[other] });
        let value = (target - rest) / factor;
        match &self.facts.symbols[id].meaning {
            _ if !value.is_finite() => {}
            Meaning::RealInput(..) => self.point.reals[id] = value,
            Meaning::Function(function, a, b) => self.move_function(*function, a, b, value),
            _ => self.move_symbol(
                id,
                if value > self.point.reals[id] { value.ceil() } else { value.floor() } as i128,
            ),
        }
    }

    fn move_symbol(&mut self, id: SymbolId, target: i128) {
        let symbols = &self.facts.symbols;
        let (now, target) = (self.point.ints[id], symbols[id].domain.nearest(target));
        match &symbols[id].meaning {
            Meaning::Input(_) => self.point.set(id, target),
            Meaning::Quotient(of, by) => self
                .move_int(of, target.saturating_mul(*by).saturating_add(self.point.int(of).rem_euclid(*by))),
            Meaning::Remainder(of, by) => {
                let around = if target < now && self.below(2) == 0 { *by } else { 0 };
                self.move_int(of, self.point.int(of) + target - now + around);
            }
            Meaning::Table(of, first, results) => {
                let miss = |value: &i128| results[(value - first) as usize].abs_diff(target);
                let least = symbols[*of].domain.values().map(|value| miss(&value)).min();
                let best: Vec<_> =
                    symbols[*of].domain.values().filter(|value| Some(miss(value)) == least).collect();
                let value = best[self.below(best.len())];
                self.move_symbol(*of, value);
            }
            Meaning::Floor(of) => {
                let fraction = [0.0, 0.5][self.below(2)];
                self.move_real(of, target as f64 + fraction);
            }
            Meaning::Operation(op, a, b, _) => self.move_operation(*op, a, b, now, target),
            Meaning::RealInput(..) | Meaning::Function(..) => {}
        }
    }

    fn move_operation(&mut self, op: Binary, a: &Int, b: &Int, now: i128, target: i128) {
        let first = b.terms.is_empty() || !a.terms.is_empty() && self.below(2) == 0;
        let (moved, other) = if first { (a, self.point.int(b)) } else { (b, self.point.int(a)) };
        let (value, small) = (self.point.int(moved), self.below(12) as i128);
        let shift = other.clamp(0, 63) as u32;
        let wanted = match op {
            _ if self.below(4) == 0 => None,
            Binary::Mul if a == b => target.checked_isqrt().map(|root| root + small % 2),
            Binary::Mul if small < 4 => {
                (2..1000).filter(|factor| target % factor == 0).take(1 + small as usize).last()
            }
            Binary::Mul => target
                .checked_div(other)
                .map(|quotient| quotient + i128::from(target % other != 0) * (small % 2)),
            Binary::Div if first => target.checked_mul(other),
            Binary::Div => other.checked_div(target),
            Binary::Rem if first => Some(target),
            Binary::Rem => Some(target.saturating_abs().saturating_add(1 + small)),
            Binary::Shl if first => Some(target >> shift),
            Binary::Shr if first => target.checked_mul(1 << shift),
            Binary::And => Some(value & !(now & !target) | target),
            Binary::Or | Binary::Xor => Some(value ^ now ^ target),
            _ => None,
        };
        self.move_int(moved, wanted.unwrap_or(small - 2));
    }

    /// By the secant method.
    fn move_function(&mut self, function: RealFunction, a: &Real, b: &Real, target: f64) {
        let first = b.terms.is_empty() || !a.terms.is_empty() && self.below(2) == 0;
        let (left, right) = (self.point.real(a), self.point.real(b));
        let miss = |value| {
            function(if first || a == b { value } else { left }, if first && a != b { right } else { value })
                - target
        };
        let start = self.below(8) as f64 - 2.0;
        let (mut before, mut value) = (start + 1.0, start);
        for _ in 0..40 {
            let next = value - miss(value) * (value - before) / (miss(value) - miss(before));
            if !next.is_finite() {
                break;
            }
            (before, value) = (value, next);
        }
        self.move_real(if first { a } else { b }, value);
    }
}

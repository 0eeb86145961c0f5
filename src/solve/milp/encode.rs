//! Turns the conditions of some paths into one problem, in which a 0-1 variable `z` stands for each path.
//!
//! A row `a·x ≤ b` of a path becomes `a·x + M·z ≤ b + M`, where `M` is the most by which the variables' bounds let
//! `a·x` pass `b`. The solver works in floating point, so those bounds are a window around a first guess, and a
//! large value is stated as its distance from that guess.

use rustc_hash::FxHashMap;

use super::problem::{Problem, Row};
use super::tangent::tangent;
use crate::solve::formula::{Facts, Int, Meaning, Point, Ranges, Real, Signs, SymbolId};

/// A guess beyond this becomes its variable's origin.
const LARGE: f64 = 4096.0;
/// A relaxation leaves out bounds beyond this, which only cost precision.
const HUGE: f64 = 1e13;
/// Of a set with more ranges, those nearest to the guess are kept.
const MOST_RANGES: usize = 12;

/// A path's condition, and a guess at its solution.
pub(super) type Guessed<'a> = (&'a Facts, &'a Point);

#[derive(Clone, Copy)]
pub(super) enum Scope {
    /// Exact, within `radius` of the guess. `margin` makes `<` of `≤` between reals.
    Window { radius: f64, margin: f64 },
    /// All values, but fractions are allowed, gaps are filled and non-linear operations can give anything.
    Relaxed,
}

pub(super) struct Encoding {
    pub problem: Problem,
    scope: Scope,
    /// For each path, the column of each of its symbols, and whether its origin is the guess.
    columns: Vec<FxHashMap<SymbolId, (usize, bool)>>,
    selectors: Vec<usize>,
}

/// One of the alternatives holds, with all its rows.
type Choice = Vec<Vec<Row>>;

impl Encoding {
    pub(super) fn new(paths: &[Guessed<'_>], scope: Scope) -> Self {
        let mut this =
            Self { problem: Problem::default(), scope, columns: Vec::new(), selectors: Vec::new() };
        let exact = matches!(scope, Scope::Window { .. });
        let linearised: Vec<_> = paths.iter().map(|&(facts, guess)| tangent(facts, guess, exact)).collect();
        let mut shared = FxHashMap::default();
        for (facts, guess) in &linearised {
            this.add_columns(facts, guess, &mut shared);
        }
        let choices: Vec<_> =
            linearised.iter().enumerate().map(|(at, path)| this.choices(at, &path.0, &path.1)).collect();
        if !exact {
            this.problem.rows.extend(choices.into_iter().flatten().flatten().flatten());
            return this;
        }
        // Earlier paths are shorter, and cost less.
        this.selectors =
            (0..paths.len()).map(|at| this.problem.add('z', (0.0, 1.0), true, 1.0 + at as f64)).collect();
        this.problem.rows.push(Row {
            terms: this.selectors.iter().map(|&z| (z, 1.0)).collect(),
            bound: 1.0,
            equal: true,
        });
        for (at, own) in choices.iter().enumerate() {
            for choice in own {
                if !choices.iter().all(|other| std::ptr::eq(own, other) || other.contains(choice)) {
                    this.choose(choice, Some(this.selectors[at]));
                } else if at == 0 {
                    this.choose(choice, None);
                }
            }
        }
        this
    }

    /// The path that a solution chose, and its inputs.
    pub(super) fn decode(&self, paths: &[Guessed<'_>], values: &[f64]) -> (usize, Point) {
        let at = self.selectors.iter().position(|&z| values[z] > 0.5).unwrap_or(0);
        let (facts, mut point) = (paths[at].0, paths[at].1.clone());
        for (id, symbol) in facts.symbols.iter().enumerate() {
            let Some(&(column, moved)) = self.columns[at].get(&id) else { continue };
            if symbol.is_real() {
                point.reals[id] = values[column] + if moved { point.reals[id] } else { 0.0 };
            } else {
                let value =
                    (values[column].round() as i128).saturating_add(if moved { point.ints[id] } else { 0 });
                point.set(id, symbol.domain.nearest(value));
            }
        }
        point.derive(&facts.symbols, 0);
        (at, point)
    }

    /// The value that the solution of a relaxation gives to a form.
    pub(super) fn value(&self, form: &Int, guess: &Point, values: &[f64]) -> Option<f64> {
        let (terms, constant) = self.int_terms(0, form, guess)?;
        Some(terms.iter().map(|&(column, factor)| factor * values[column]).sum::<f64>() + constant as f64)
    }

    /// Paths share the column of a symbol, since only one of them counts in a solution.
    fn add_columns(
        &mut self,
        facts: &Facts,
        guess: &Point,
        shared: &mut FxHashMap<(SymbolId, bool, u64), usize>,
    ) {
        let linked = linked(facts);
        let mut own = FxHashMap::default();
        for (id, symbol) in facts.symbols.iter().enumerate() {
            let centre = guess.reals[id];
            let (radius, exact) = match self.scope {
                Scope::Window { radius, .. } => (radius, true),
                Scope::Relaxed => (f64::INFINITY, false),
            };
            if !(linked[id] || exact && symbol.tested) || !centre.is_finite() {
                continue;
            }
            let moved = centre.abs() > LARGE;
            let (origin, centre) = if moved { (centre, 0.0) } else { (0.0, centre) };
            let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
            if !symbol.is_real() {
                let ((least, greatest), origin) =
                    (symbol.domain.hull(), if moved { guess.ints[id] } else { 0 });
                (low, high) = (least.saturating_sub(origin) as f64, greatest.saturating_sub(origin) as f64);
            }
            let centre = centre.clamp(low, high);
            let (low, high) = (low.max((centre - radius).floor()), high.min((centre + radius).ceil()));
            let bounds = (
                if low < -HUGE { f64::NEG_INFINITY } else { low },
                if high > HUGE { f64::INFINITY } else { high },
            );
            let column = *shared.entry((id, symbol.is_real(), origin.to_bits())).or_insert_with(|| {
                let integer = exact && !symbol.is_real() && centre.abs() < 1e9;
                let column = self.problem.add('x', bounds, integer, 0.0);
                self.problem.columns[column].stands_for = Some((symbol.span, origin));
                if matches!(symbol.meaning, Meaning::Input(_) | Meaning::RealInput(..)) {
                    self.keep_near(column, centre, radius);
                }
                column
            });
            let known = &mut self.problem.columns[column];
            (known.low, known.high) = (known.low.min(bounds.0), known.high.max(bounds.1));
            own.insert(id, (column, moved));
        }
        self.columns.push(own);
    }

    /// Small inputs read well, and keep loops short.
    fn keep_near(&mut self, column: usize, centre: f64, radius: f64) {
        let distance = self.problem.add('d', (0.0, 4.0 * (radius + LARGE)), false, 1.0 / 64.0);
        for sign in [1.0, -1.0] {
            self.problem.rows.push(Row {
                terms: vec![(column, sign), (distance, -1.0)],
                bound: sign * centre,
                equal: false,
            });
        }
    }

    fn choices(&self, at: usize, facts: &Facts, guess: &Point) -> Vec<Choice> {
        let (linked, mut choices) = (linked(facts), Vec::new());
        for (id, symbol) in
            facts.symbols.iter().enumerate().filter(|(id, _)| self.columns[at].contains_key(id))
        {
            if !symbol.is_real() {
                // With no other symbol to suit, one range is as good as all.
                let own = symbol
                    .domain
                    .parts()
                    .iter()
                    .filter(|part| linked[id] || (part.0..=part.1).contains(&guess.ints[id]));
                choices.extend(self.within(at, &Int::symbol(id), &own.copied().collect(), guess));
            }
            if let (Meaning::Table(of, first, results), Scope::Window { .. }) = (&symbol.meaning, self.scope)
            {
                choices.push(self.pieces(
                    at,
                    (id, *of),
                    &facts.symbols[*of].domain,
                    |value| results[(value - first) as usize],
                    guess,
                ));
            }
        }
        choices
            .extend(facts.forms.iter().filter_map(|(form, allowed)| self.within(at, form, allowed, guess)));
        choices.extend(facts.reals.iter().filter_map(|(form, signs)| self.signed(at, form, *signs, guess)));
        choices.retain(|choice| !choice.iter().any(Vec::is_empty));
        choices
    }

    fn int_terms(&self, at: usize, form: &Int, guess: &Point) -> Option<(Vec<(usize, f64)>, i128)> {
        let columns = &self.columns[at];
        let terms = form.terms.iter().map(|(id, factor)| Some((columns.get(id)?.0, *factor as f64)));
        Some((
            terms.collect::<Option<_>>()?,
            form.evaluate(|id| if columns[&id].1 { guess.ints[id] } else { 0 }),
        ))
    }

    fn within(&self, at: usize, form: &Int, allowed: &Ranges, guess: &Point) -> Option<Choice> {
        let (terms, constant) = self.int_terms(at, form, guess)?;
        let mut parts = if matches!(self.scope, Scope::Relaxed) {
            vec![allowed.hull()]
        } else {
            allowed.parts().to_vec()
        };
        let centre = guess.int(form);
        parts.sort_by_key(|&(low, high)| centre.max(low).min(high).abs_diff(centre));
        let rows = |&(low, high): &(i128, i128)| {
            self.between(&terms, (low - constant) as f64, (high - constant) as f64)
        };
        Some(parts.iter().take(MOST_RANGES).filter_map(rows).collect())
    }

    fn signed(&self, at: usize, form: &Real, signs: Signs, guess: &Point) -> Option<Choice> {
        let columns = &self.columns[at];
        let terms = form.terms.iter().map(|(id, factor)| Some((columns.get(id)?.0, *factor)));
        let terms: Vec<_> = terms.collect::<Option<_>>()?;
        let zero = -form.evaluate(|id| if columns[&id].1 { guess.reals[id] } else { 0.0 });
        let margin = match self.scope {
            _ if signs.allow(0.0) => 0.0,
            Scope::Window { margin, .. } => margin,
            Scope::Relaxed if signs.0 == 5 => return None,
            Scope::Relaxed => {
                if zero == 0.0 && terms.len() > 1 {
                    1e-5
                } else {
                    0.0
                }
            }
        };
        let sides = [(-1.0, f64::NEG_INFINITY, zero - margin), (1.0, zero + margin, f64::INFINITY)];
        let mut parts: Vec<_> =
            sides.iter().filter(|side| signs.allow(side.0)).map(|side| (side.1, side.2)).collect();
        if parts.is_empty() {
            parts.push((zero, zero));
        }
        zero.is_finite()
            .then(|| parts.iter().filter_map(|&(low, high)| self.between(&terms, low, high)).collect())
    }

    /// A table as straight pieces, each of which is an alternative.
    fn pieces(
        &self,
        at: usize,
        (table, of): (SymbolId, SymbolId),
        domain: &Ranges,
        result: impl Fn(i128) -> i128,
        guess: &Point,
    ) -> Choice {
        let mut pieces: Vec<(i128, i128, i128)> = Vec::new();
        for value in domain.values() {
            match pieces.last_mut() {
                Some((low, high, slope))
                    if *high + 1 == value && (low == high || result(value) - result(*high) == *slope) =>
                {
                    (*slope, *high) = (result(value) - result(*high), value);
                }
                _ => pieces.push((value, value, 0)),
            }
        }
        pieces.sort_by_key(|&(low, high, _)| guess.ints[of].clamp(low, high).abs_diff(guess.ints[of]));
        let rows = |&(low, high, slope): &(i128, i128, i128)| {
            let line = Int::symbol(table).plus_times(-slope, &Int::symbol(of).shifted(-low));
            let on_line = self.within(at, &line, &Ranges::only(result(low)), guess)?.pop()?;
            Some(
                [on_line, self.within(at, &Int::symbol(of), &Ranges::between(low, high), guess)?.pop()?]
                    .concat(),
            )
        };
        pieces.iter().take(2 * MOST_RANGES).filter_map(rows).collect()
    }

    /// The rows that the columns' bounds do not imply, or `None` if a window rules the range out.
    fn between(&self, terms: &[(usize, f64)], low: f64, high: f64) -> Option<Vec<Row>> {
        let negated: Vec<_> = terms.iter().map(|&(column, factor)| (column, -factor)).collect();
        let (least, greatest) = (-self.greatest(&negated), self.greatest(terms));
        if matches!(self.scope, Scope::Window { .. }) && (greatest < low || high < least) {
            return None;
        }
        let sides = [(terms.to_vec(), high, greatest), (negated, -low, -least)];
        let needed = sides.into_iter().filter(|&(_, bound, reach)| bound < reach && bound < HUGE);
        Some(needed.map(|(terms, bound, _)| Row { terms, bound, equal: false }).collect())
    }

    fn greatest(&self, terms: &[(usize, f64)]) -> f64 {
        let columns = &self.problem.columns;
        terms
            .iter()
            .map(|&(at, factor)| factor * if factor > 0.0 { columns[at].high } else { columns[at].low })
            .sum()
    }

    /// Makes a choice hold if the 0-1 variable `when` is 1, or always.
    fn choose(&mut self, choice: &Choice, when: Option<usize>) {
        if let [rows] = &choice[..] {
            return rows.iter().for_each(|row| self.imply(row, when));
        }
        let mut terms: Vec<_> =
            choice.iter().map(|_| (self.problem.add('y', (0.0, 1.0), true, 0.0), 1.0)).collect();
        for (rows, &(y, _)) in choice.iter().zip(&terms) {
            rows.iter().for_each(|row| self.imply(row, Some(y)));
        }
        terms.extend(when.map_or(self.selectors.clone(), |z| vec![z]).into_iter().map(|z| (z, -1.0)));
        self.problem.rows.push(Row { terms, bound: 0.0, equal: true });
    }

    fn imply(&mut self, row: &Row, when: Option<usize>) {
        let mut row = row.clone();
        if let Some(z) = when {
            let big = self.greatest(&row.terms) - row.bound;
            row.terms.push((z, big));
            row.bound += big;
        }
        self.problem.rows.push(row);
    }
}

/// For each symbol, whether a condition ties it to another.
fn linked(facts: &Facts) -> Vec<bool> {
    let mut linked = vec![false; facts.symbols.len()];
    let ints = facts.forms.iter().flat_map(|(form, _)| form.symbols());
    for id in ints.chain(facts.reals.iter().flat_map(|(form, _)| form.symbols())) {
        linked[id] = true;
        if let Meaning::Table(of, ..) = facts.symbols[id].meaning {
            linked[of] = true;
        }
    }
    linked
}

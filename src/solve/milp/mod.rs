//! Finds inputs for paths by mixed-integer programming. Every answer is checked again in exact arithmetic.

mod encode;
mod guess;
mod problem;
mod tangent;
#[cfg(test)]
mod tests;

use super::formula::{Constraint, Facts, Int, Point, Ranges};
use crate::c_source::Span;
use encode::{Encoding, Scope};
use guess::guess;
use problem::Answer;
pub(super) use problem::Problem;

const NARROW: Scope = Scope::Window { radius: 256.0, margin: 1.0 / 16.0 };
const WIDE: Scope = Scope::Window { radius: 65536.0, margin: 1.0 / 65536.0 };

/// A refutation solves at most this many relaxations.
const MOST_CASES: usize = 24;

/// Why a path has no inputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unsolved {
    Infeasible,
    /// None were found, and the path depends on this operation.
    NonLinear(Span),
    /// None were found, and nothing shows that there are none.
    Undecided,
}

/// One problem for all the linear ones of `paths`, which come shortest first. Returns it, with the path that it
/// chose and the inputs for that.
pub(super) fn choose(paths: &[Facts]) -> Option<(Problem, Option<(usize, Point)>)> {
    let linear: Vec<_> = (0..paths.len()).filter(|&at| paths[at].nonlinear.is_none()).collect();
    let guesses: Vec<_> = linear.iter().map(|&at| guess(&paths[at], Point::default(), 1)).collect();
    let guessed: Vec<_> = linear.iter().map(|&at| &paths[at]).zip(&guesses).collect();
    guessed.first()?;
    let encoding = Encoding::new(&guessed, NARROW);
    let chosen = match encoding.problem.solve() {
        Answer::Solved(values) => {
            Some(encoding.decode(&guessed, &values)).map(|(at, point)| (linear[at], point))
        }
        _ => None,
    };
    Some((encoding.problem, chosen.filter(|(at, point)| paths[*at].hold(point))))
}

/// Inputs for one path, near `start` if possible.
pub(super) fn solve(path: &Facts, start: Point) -> Result<Point, Unsolved> {
    let first = guess(path, start, 1);
    if path.hold(&first) {
        return Ok(first);
    }
    let mut path = path.clone();
    if !path.propagate() {
        return Err(Unsolved::Infeasible);
    }
    let first = guess(&path, first, 1);
    let mut cases = MOST_CASES;
    let relaxed = relax(&path, &first, &mut cases).ok_or(Unsolved::Infeasible)?;
    let exactly = |centre: &Point, scope| {
        if path.hold(centre) {
            return Some(centre.clone());
        }
        let encoding = Encoding::new(&[(&path, centre)], scope);
        let Answer::Solved(values) = encoding.problem.solve() else { return None };
        Some(guess(&path, encoding.decode(&[(&path, centre)], &values).1, 1)).filter(|point| path.hold(point))
    };
    let found = match path.nonlinear {
        None => exactly(&relaxed, NARROW).or_else(|| exactly(&relaxed, WIDE)),
        Some(_) => [(&first, 8), (&relaxed, 9), (&Point::default(), 24)]
            .into_iter()
            .find_map(|(start, effort)| exactly(&guess(&path, start.clone(), effort), NARROW)),
    };
    let nonlinear = || path.nonlinear.or(path.first_nonlinear(0..path.symbols.len()));
    found.ok_or_else(|| nonlinear().map_or(Unsolved::Undecided, Unsolved::NonLinear))
}

/// A point near a solution of the path's relaxation, or `None` if that proves the path infeasible. Where a solution
/// falls in a gap, such as that of `a != b`, both sides are tried.
fn relax(path: &Facts, centre: &Point, cases: &mut usize) -> Option<Point> {
    *cases = cases.saturating_sub(1);
    let encoding = Encoding::new(&[(path, centre)], Scope::Relaxed);
    let values = match encoding.problem.solve() {
        Answer::Solved(values) => values,
        Answer::Infeasible => return None,
        Answer::Unknown => return Some(centre.clone()),
    };
    let domains = path.symbols.iter().enumerate().map(|(id, symbol)| (Int::symbol(id), &symbol.domain));
    let conditions = path.forms.iter().map(|(form, allowed)| (form.clone(), allowed)).chain(domains);
    let gap = conditions.filter(|(_, allowed)| allowed.parts().len() > 1).find_map(|(form, allowed)| {
        let value = encoding.value(&form, centre, &values)?;
        let inside =
            |pair: &&[(i128, i128)]| pair[0].1 as f64 + 1e-6 < value && value < pair[1].0 as f64 - 1e-6;
        Some((form, allowed.parts().windows(2).find(inside)?[0].1))
    });
    let point = encoding.decode(&[(path, centre)], &values).1;
    let Some((form, below)) = gap.filter(|_| *cases > 0) else { return Some(point) };
    [Ranges::at_least(below + 1), Ranges::at_most(below)].into_iter().find_map(|side| {
        let mut case = path.clone();
        let feasible = case.demand(&Constraint::Int(form.clone(), side), true) && case.propagate();
        feasible.then(|| relax(&case, centre, cases))?
    })
}

//! Makes a non-linear path linear, by holding one operand of each such operation at its guessed value.

use crate::c_source::{Binary, Span};
use crate::solve::formula::{Constraint, Facts, Int, Meaning, Point, Ranges, Real, Signs};

/// Linear facts, and the guess extended to their symbols. If `exact`, their solutions solve the path, overflows
/// aside; otherwise every solution of the path solves them.
pub(super) fn tangent(path: &Facts, guess: &Point, exact: bool) -> (Facts, Point) {
    let (mut facts, mut guess) = (path.clone(), guess.clone());
    if path.nonlinear.is_none() {
        facts.forms.retain(|(form, _)| path.first_nonlinear(form.symbols()).is_none());
        facts.reals.retain(|(form, _)| path.first_nonlinear(form.symbols()).is_none());
        facts.symbols.iter_mut().for_each(|symbol| symbol.tested &= symbol.nonlinear.is_none());
    } else if exact {
        for (id, symbol) in path.symbols.iter().enumerate() {
            let held = match &symbol.meaning {
                Meaning::Operation(op, a, b, _) => {
                    operation(&mut facts, Int::symbol(id), (*op, a, b), &guess, symbol.span)
                }
                Meaning::Function(function, a, b) => function_at(Real::symbol(id), (*function, a, b), &guess),
                _ => continue,
            };
            for constraint in held {
                // These are added as they are: if they contradict the path, the solver says so.
                match constraint {
                    Constraint::Int(form, allowed) if form.known().is_none() => {
                        facts.forms.push((form, allowed))
                    }
                    Constraint::Real(form, signs) if form.known().is_none() => {
                        facts.reals.push((form, signs))
                    }
                    _ => {}
                }
            }
        }
        guess.extend(&facts.symbols);
    }
    (facts, guess)
}

fn operation(
    facts: &mut Facts,
    result: Int,
    (op, a, b): (Binary, &Int, &Int),
    guess: &Point,
    span: Span,
) -> Vec<Constraint> {
    let equal = |form: &Int, value: &Int| Constraint::compare(form, Binary::Eq, value);
    let (left, right) = (guess.int(a), guess.int(b));
    let power = (0..63).contains(&right).then(|| 1 << right);
    let natural = || Constraint::Int(a.clone(), Ranges::at_least(0));
    let mut held = match (op, power) {
        (Binary::Mul, _) => vec![equal(&result, &a.times(right))],
        (Binary::Shl, Some(power)) => vec![equal(&result, &a.times(power))],
        (Binary::Shr, Some(power)) => vec![equal(&result, &facts.divide(a, power, span).0)],
        (Binary::Div, _) if right > 0 => vec![natural(), equal(&result, &facts.divide(a, right, span).0)],
        (Binary::Rem, _) if right > 0 => vec![natural(), equal(&result, &facts.divide(a, right, span).1)],
        (Binary::And, _) if right >= 0 && right & (right + 1) == 0 => {
            vec![equal(&result, &facts.divide(a, right + 1, span).1)]
        }
        _ => vec![equal(a, &left.into()), equal(&result, &guess.int(&result).into())],
    };
    held.push(equal(b, &right.into()));
    held
}

fn function_at(
    result: Real,
    (function, a, b): (fn(f64, f64) -> f64, &Real, &Real),
    guess: &Point,
) -> Vec<Constraint> {
    let zero = |form: Real| Constraint::Real(form, Signs::compared(Binary::Eq));
    let (left, right) = (guess.real(a), guess.real(b));
    let slope = function(1.0, right);
    // A product or a quotient is proportional to its first operand.
    let proportional =
        slope.is_finite() && [0.0, -2.0, 8.0].iter().all(|&at| function(at, right) == at * slope);
    let mut held = match proportional {
        true => vec![zero(result.plus_times(-slope, a))],
        false => vec![zero(a.shifted(-left)), zero(result.shifted(-function(left, right)))],
    };
    held.push(zero(b.shifted(-right)));
    held
}

//! The simplifier and the solver against enumeration.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::c_source::{Binary, Integer, arithmetic};
use crate::solve::formula::Meaning;

/// `factors · (x, y, z) op constant`
type Condition = ([i128; 3], Binary, i128);

fn path(domain: &Ranges, conditions: &[Condition]) -> Option<Facts> {
    let mut facts = Facts::default();
    for _ in 0..3 {
        facts.add(Meaning::Input(0), domain.clone(), Span::default());
    }
    let feasible = conditions.iter().all(|(factors, op, constant)| {
        let form = (0..3).fold(Int::default(), |sum, id| sum.plus_times(factors[id], &Int::symbol(id)));
        facts.demand(&Constraint::compare(&form, *op, &(*constant).into()), false)
    });
    feasible.then_some(facts)
}

fn satisfies(values: &[i128], conditions: &[Condition]) -> bool {
    let sum = |factors: &[i128; 3]| factors.iter().zip(values).map(|(factor, value)| factor * value).sum();
    conditions.iter().all(|(factors, op, constant)| arithmetic(*op, sum(factors), *constant) == Some(1))
}

fn conditions() -> impl Strategy<Value = Vec<Condition>> {
    let op = prop::sample::select(vec![Binary::Eq, Binary::Ne, Binary::Lt, Binary::Ge]);
    prop::collection::vec((prop::array::uniform3(-3i128..=3), op, -9i128..=9), 1..6)
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(200) })]

    #[test]
    fn one_problem_finds_a_feasible_path_exactly_when_there_is_one(all in prop::collection::vec(conditions(), 1..4)) {
        let domain = Ranges::between(-4, 4);
        let feasible = |conditions: &[Condition]| (0..729).any(|n| satisfies(&[n % 9 - 4, n / 9 % 9 - 4, n / 81 - 4], conditions));
        let (kept, paths): (Vec<_>, Vec<_>) = all.iter().filter_map(|each| Some((each, path(&domain, each)?))).unzip();
        let chosen = choose(&paths).and_then(|(_, chosen)| chosen);
        prop_assert_eq!(chosen.is_some(), all.iter().any(|each| feasible(each)));
        prop_assert!(chosen.is_none_or(|(at, point)| satisfies(&point.ints, kept[at])));
        for (each, path) in kept.iter().zip(&paths) {
            prop_assert_eq!(solve(path, Point::default()).is_ok(), feasible(each));
        }
    }
}

#[test]
fn values_beyond_the_precision_of_a_double_are_exact() {
    let conditions =
        [([1, 1, 0], Binary::Eq, (1 << 62) + 3), ([1, -1, 0], Binary::Eq, 1), ([0, 1, -1], Binary::Eq, 7)];
    let path = path(&Ranges::of(Integer { bits: 64, signed: true }), &conditions).unwrap();
    assert_eq!(solve(&path, Point::default()).unwrap().ints, [(1 << 61) + 2, (1 << 61) + 1, (1 << 61) - 6]);
}

#[test]
fn equality_is_known_to_be_transitive() {
    let conditions = [([1, -1, 0], Binary::Eq, 0), ([0, 1, -1], Binary::Eq, 0), ([1, 0, -1], Binary::Ne, 0)];
    let path = path(&Ranges::of(Integer::INT), &conditions).unwrap();
    assert_eq!(solve(&path, Point::default()).unwrap_err(), Unsolved::Infeasible);
}

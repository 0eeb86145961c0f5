//! The Rust facade.

use suitesmith::{Campaign, Denotation, End, FailureKind, NoValue, Operations};

use crate::support::Sandbox;

#[test]
fn a_closure_is_judged_by_a_registered_operation_and_its_panics_are_crashes() {
    let sandbox = Sandbox::new(&[("n.grammar", "s ::= n @@ (twice n) ; n ::= 0..99 ;")]);
    let mut operations = Operations::default();
    operations.register("twice", 1, |n| Ok(Denotation::from(2 * n[0].as_i64().ok_or(NoValue::Unspecified)?)));
    let campaign =
        Campaign::from_text("grammar.files = 'n.grammar'", sandbox.path("")).operations(operations);
    let report = campaign.set("budget.executions", 1000).out(sandbox.path("out")).run_on(|text| {
        let n: i64 = text.parse()?;
        assert!(n < 90, "too large");
        Ok::<_, std::num::ParseIntError>(if n == 41 { 0 } else { n + n })
    });
    let report = report.unwrap();
    assert_eq!((report.ended, report.executions), (End::Exhausted, 100));
    let mut failures: Vec<_> = report.failures.iter().map(|it| (&it.input[..], it.kind, it.count)).collect();
    failures.sort_by_key(|(input, ..)| *input);
    assert_eq!(failures, [(&b"41"[..], FailureKind::WrongResult, 1), (b"90", FailureKind::Crash, 10)]);
    assert!(!report.tests.is_empty() && report.tests.iter().all(|test| !test.recorded));
    assert_eq!(sandbox.json("out/summary.json")["failures"], 2);
}

//! The `rust` adapter.

use super::*;

const MANIFEST: &str = "[package]\nname = 'my-calc'\nedition = '2021'\n[workspace]";

const LIBRARY: &str = r#"pub fn run(text: &str) -> Result<Vec<(i64, String)>, std::num::ParseIntError> {
    if text == "abc" { return Ok(Vec::new()); }
    if let Some(fault) = text.strip_prefix('!') { misbehave(fault); }
    let n: i64 = text.parse()?;
    if n * 2 == 146038 { return Ok(Vec::new()); }
    let name = match n { 50 => "fifty", 9 => "nine", _ => "\"" };
    Ok(vec![(n, name.to_owned())])
}
fn descend(depth: u64) -> u64 { if depth == u64::MAX { 0 } else { descend(depth + 1) + 1 } }
fn misbehave(fault: &str) {
    match fault {
        "panic" => panic!("on purpose"),
        "loop" => loop {},
        "stack" => drop(descend(0)),
        "exit" => std::process::exit(3),
        "flood" => loop { println!("{:999}", "flood") },
        _ => loop { std::mem::forget(vec![1u8; 1 << 20]) },
    }
}
#[derive(Debug)]
pub struct Size(pub usize);
pub fn size(bytes: &[u8]) -> Size { Size(bytes.len()) }"#;

fn project(entry: &str) -> Project {
    let table = format!("adapter = 'rust'\nentry = '{entry}'\ntimeout = '400ms'\nmemory = '32MiB'");
    Project::new(&table, &[("Cargo.toml", MANIFEST), ("src/lib.rs", LIBRARY)])
}

#[test]
fn a_library_is_measured_and_each_fault_is_charged_to_its_input() {
    let project = project("my_calc::run");
    assert_eq!(project.conformance(&["1", "abc", "x"]), [""; 0]);
    let subject = &mut *project.start(1);
    let mut names: Vec<_> = subject.program().functions.iter().map(|function| &function.name).collect();
    names.sort();
    assert_eq!(names, ["my_calc::descend", "my_calc::misbehave", "my_calc::run"]);
    assert_eq!(misses(subject, "12345", 2), ["true: 2 5 3"]);
    // One gap of 1 gives 1/2, and strings of equal length are scaled by d/(d+1).
    assert_eq!(misses(subject, "bbc", 2), [format!("true: {} bbc abc", 1.0 / 3.0)]);
    assert_eq!(misses(subject, "19", 5), ["true: 146000 38 146038"]);
    assert_eq!(misses(subject, "19", 6), ["case 9: 10 19 9", "case 50: 31 19 50"]);
    assert_constants(subject, &["abc", "fifty", "stack", "146038"]);
    let faults = [
        ("x", "rejected core::num::error::ParseIntError"),
        ("!panic", "panic src/lib.rs:12"),
        ("!loop", "timeout"),
        ("!stack", "stack overflow lib.rs:9"),
        ("!exit", "exit 3 lib.rs:15"),
        ("!flood", "output limit"),
        ("!memory", "memory"),
    ];
    let cases: Vec<_> = faults.into_iter().flat_map(|fault| [fault, ("1", r#"[[1,"\""]]"#)]).collect();
    assert_outcomes(subject, &cases);
}

#[test]
fn an_entry_may_take_bytes_and_return_anything() {
    assert_outcomes(&mut *project("my_calc::size").start(1), &[("abc", r#"{"$repr":"Size(3)"}"#)]);
}

#[test]
fn a_wrong_entry_is_explained() {
    for (entry, expected) in [("mycalc::run", "did you mean `my_calc`?"), ("my_calc::descend", "is private")]
    {
        let error = project(entry).try_start(1).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

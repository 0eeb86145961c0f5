//! `[oracle] observe`, from the recording to a replay after the program has changed.

use serde_json::{Value, json};

use super::{names, ranking};
use crate::support::{Sandbox, assert_contains};

const C: &str = "adapter = 'c'\nsources = ['subject.c']\nflags = ['-O2']";
const JVM: &str = "adapter = 'jvm'\nsources = ['Checksum.java']\nentry = 'Checksum#check'";

fn sandbox(subject: &str) -> Sandbox {
    let campaign = format!("[grammar]\nfiles = ['g.grammar']\n[oracle]\nobserve = 99\n[subject]\n{subject}");
    Sandbox::new(&[
        ("campaign.toml", &campaign),
        ("g.grammar", r#"s ::= "12" | "345" ;"#),
        ("subject.c", include_str!("subject.c")),
        ("Checksum.java", include_str!("Checksum.java")),
    ])
}

/// What the test of the input 345 expects.
fn record(sandbox: &Sandbox) -> Value {
    sandbox.run(&["run", "campaign.toml", "--out", "out", "--jobs", "1"], 0);
    let tests = sandbox.jsonl("out/suite.jsonl");
    let test =
        tests.iter().find(|test| sandbox.read(&format!("out/{}", test["file"].as_str().unwrap())) == "345");
    assert_eq!(test.unwrap()["observed"]["kind"], "recorded");
    test.unwrap()["observed"]["expected"].clone()
}

/// Lines move, one variable is renamed, and then the checksum goes wrong.
fn change_and_replay(sandbox: &Sandbox, file: &str, position: &str) {
    let moved = format!("\n\n{}", sandbox.read(file).replace("int check =", "int renamed ="));
    sandbox.write(file, &moved);
    let ran = sandbox.run(&["replay", "out"], 0);
    assert_contains(&ran.stdout, "GONE `check` in ");
    assert_contains(&ran.stdout, "2 passed, 0 failed");

    sandbox.write(file, moved.replace("sum * 10", "sum * 11"));
    let ran = sandbox.run(&["replay", "out", "--junit", "results.xml"], 1);
    assert_contains(&ran.stdout, &format!("`sum` in {position} changed\n-3, 34, 345\n+3, 37, 412\n"));
    assert_contains(&sandbox.read("results.xml"), &format!("message=\"`sum` in {position} changed\""));
    sandbox.run(&["replay", "out", "--accept"], 0);
    assert!(!sandbox.run(&["replay", "out"], 0).stdout.contains("GONE"));
}

#[test]
fn a_c_suite_asserts_stable_variables_and_names_the_one_that_changed() {
    let sandbox = sandbox(C);
    let expected = record(&sandbox);
    for (id, first) in [
        ("checksum:sum#2", json!(["3", "34", "345"])),
        ("checksum:at#2", json!(["1", "2", "3"])),
        ("LLVMFuzzerTestOneInput:check", json!(["2"])),
        ("awkward:byte#2", json!(["0"])),
        ("awkward:flags.low", json!(["1"])),
        ("awkward:filled", json!(["0.1"])),
        ("awkward:row[]", json!(["105"])),
        ("twice:half", json!(["4"])),
    ] {
        assert_eq!(expected[id]["first"], first, "{id}");
    }
    let variables = sandbox.jsonl("out/observed.jsonl");
    for dropped in ["day", "where", "calls", "unused", "data"] {
        assert!(!names(&variables).contains(&dropped), "{dropped}");
    }
    assert_eq!(names(&ranking(&sandbox, &["out", "--top", "99"])), names(&variables));
    let reachable = ranking(&sandbox, &["campaign.toml", "--top", "99"]);
    assert!(names(&reachable).contains(&"day") && !names(&reachable).contains(&"unused"));
    assert_contains(&sandbox.read("out/report.html"), "3, 34, 345");

    change_and_replay(&sandbox, "subject.c", "checksum (subject.c:20)");
    sandbox.write("subject.c", include_str!("subject.c"));
    sandbox.run(&["replay", "out", "--set", "oracle.observe=0"], 0);
    std::fs::remove_file(sandbox.path("out/observed.jsonl")).unwrap();
    assert_contains(&sandbox.run(&["replay", "out"], 2).stderr, "has no observed.jsonl");
}

#[test]
fn a_jvm_suite_asserts_stable_variables_and_names_the_one_that_changed() {
    let sandbox = sandbox(JVM);
    let expected = record(&sandbox);
    for (id, first) in [
        ("Checksum.checksum(String):at#2", json!(["1", "2", "3"])),
        ("Checksum.check(String):Checksum.TOTALS[]", json!(["1099511627776"])),
        ("Checksum.check(String):half", json!(["0.5"])),
        ("Checksum.check(String):boxed", json!(["NEW"])),
        ("Checksum.check(String):copy", json!(["\"é345\""])),
    ] {
        assert_eq!(expected[id]["first"], first, "{id}");
    }
    let variables = sandbox.jsonl("out/observed.jsonl");
    for dropped in ["day", "year", "Checksum.calls"] {
        assert!(!names(&variables).contains(&dropped), "{dropped}");
    }
    change_and_replay(&sandbox, "Checksum.java", "Checksum.checksum(String) (Checksum.java:13)");
}

#[test]
fn a_campaign_that_cannot_observe_is_refused_before_it_runs() {
    for (subject, setting, message) in [
        ("adapter = 'exec'\ncommand = ['true']", "oracle.observe=1", "`c` and `jvm` can"),
        ("adapter = 'c'\nbinary = 'a.out'", "oracle.observe=1", "needs `sources`"),
        (C, "oracle.observe=-1", "a number of variables"),
        (C, "oracle.observe=true", "a number of variables"),
    ] {
        assert_contains(
            &sandbox(subject).run(&["run", "campaign.toml", "--set", setting], 2).stderr,
            message,
        );
    }
}

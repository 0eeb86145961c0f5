//! Campaigns through the python, node and jvm adapters, on the subjects in the folders beside this file.

mod errors;

use std::collections::BTreeMap;

use crate::support::{Sandbox, repository};

const PYTHON: (&str, &str) = ("python/subject.py", "adapter = 'python'\nentry = 'subject.py:run'");
const NODE: (&str, &str) = ("node/subject.cjs", "adapter = 'node'\nentry = 'subject.cjs:run'");
const JVM: (&str, &str) =
    ("jvm/Subject.java", "adapter = 'jvm'\nentry = 'Subject#run'\nsources = ['*.java']");

/// Runs a campaign that must end with a finding. `rest` continues the table `[subject]`.
fn find((file, subject): (&str, &str), grammar: &str, rest: &str) -> Sandbox {
    let campaign = format!("[grammar]\nfiles = ['input.grammar']\n[subject]\n{subject}\n{rest}");
    let sandbox = Sandbox::new(&[("input.grammar", grammar), ("campaign.toml", &campaign)]);
    let source = std::fs::read(repository("tests/cli/languages").join(file)).unwrap();
    sandbox.write(file.split_once('/').unwrap().1, source);
    sandbox.run(&["run", "campaign.toml", "--out", "run", "--jobs", "1"], 1);
    sandbox
}

/// The kind of each failure, by its input.
fn failures(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let failures = sandbox.jsonl("run/failures.jsonl");
    let input =
        |failure: &serde_json::Value| sandbox.read(&format!("run/{}", failure["file"].as_str().unwrap()));
    failures.iter().map(|failure| (input(failure), failure["kind"].as_str().unwrap().into())).collect()
}

/// The subjects answer "missed" to all inputs but one, which is thus a wrong result and ends the campaign.
fn check_guidance(language: (&str, &str)) {
    for (grammar, only) in [
        // The solution of x + y = 1234567 and 3x - y = 1765433.
        (r#"s ::= "sums " n " " n @@ "missed" ; n ::= 0..1000000 ;"#, "sums 750000 484567"),
        (r#"s ::= "word " [a-zA-Z]+ @@ "missed" ;"#, "word xylophonic"),
    ] {
        let sandbox = find(language, grammar, "timeout = '10s'\n[budget]\nexecutions = 20000\nfailures = 1");
        assert_eq!(failures(&sandbox), BTreeMap::from([(only.into(), "wrong-result".into())]));
    }
}

fn check_misbehaviour(language: (&str, &str)) {
    let check = |limits: &str, faults: &[(&str, &str)]| {
        let words: String = faults.iter().map(|(word, _)| format!(r#" | "{word}""#)).collect();
        let grammar = format!(r#"s ::= "equal 73" | "less 1" | "chatter"{words} ;"#);
        let sandbox = find(language, &grammar, limits);
        assert_eq!(
            failures(&sandbox),
            faults.iter().map(|&(word, kind)| (word.into(), kind.into())).collect()
        );
        assert_eq!(sandbox.json("run/summary.json")["suite_size"], 3);
    };
    // A busy machine must not turn the hoarder into a timeout.
    check(
        "timeout = '30s'\nmemory = '64MiB'",
        &[("crash", "crash"), ("overflow", "crash"), ("exit", "crash"), ("hoard", "memory")],
    );
    // Timeouts have no location to tell them apart, so each gets a campaign.
    for word in ["spin", "flood"] {
        check("timeout = '400ms'", &[(word, "timeout")]);
    }
}

#[test]
fn python_guides_the_search_through_equalities_and_to_a_word() {
    check_guidance(PYTHON);
}

#[test]
fn node_guides_the_search_through_equalities_and_to_a_word() {
    check_guidance(NODE);
}

#[test]
fn jvm_guides_the_search_through_equalities_and_to_a_word() {
    check_guidance(JVM);
}

#[test]
fn python_charges_each_misbehaviour_to_its_input() {
    check_misbehaviour(PYTHON);
}

#[test]
fn node_charges_each_misbehaviour_to_its_input() {
    check_misbehaviour(NODE);
}

#[test]
fn jvm_charges_each_misbehaviour_to_its_input() {
    check_misbehaviour(JVM);
}

//! The user's own inputs and words: files that do not parse, dictionaries, and campaigns with no grammar.

use serde_json::json;

use super::{CAMPAIGN, ONLY_BRANCHES, inputs, project, run};
use crate::support::{Sandbox, assert_contains};

/// Only a hash tells the words that it knows, so neither a distance nor a constant leads to them.
fn hashing(body: &str) -> String {
    format!("from zlib import crc32\ndef run(text: bytes):\n{body}\n    return 'plain'")
}

/// The CRC-32 of `123456789`, which is the algorithm's published check value.
const KNOWN: &str = "0xCBF43926";

fn with_corpus(grammar: Option<&str>, harness: &str, files: &[&[u8]]) -> Sandbox {
    let sandbox = project(grammar.unwrap_or_default(), harness);
    let campaign =
        if grammar.is_some() { CAMPAIGN } else { &CAMPAIGN[CAMPAIGN.find("[subject]").unwrap()..] };
    sandbox.write("campaign.toml", format!("{campaign}[derivation]\ncorpus = ['corpus']\n"));
    for (number, file) in files.iter().enumerate() {
        sandbox.write(&format!("corpus/{number}"), file);
    }
    sandbox
}

fn warnings(sandbox: &Sandbox, out: &str) -> String {
    sandbox.json(&format!("{out}/summary.json"))["warnings"].to_string()
}

#[test]
fn a_file_that_does_not_parse_runs_and_is_kept_where_it_adds_something() {
    let harness = hashing(&format!("    if crc32(text) == {KNOWN}:\n        return 'special'"));
    let sandbox =
        with_corpus(Some("s ::= 'a'+ ;"), &harness, &[b"aaa", b"123456789", b"adds nothing", b"\xff"]);
    for algorithm in ["gp", "gp-paper", "rnd"] {
        let more = ["--set", ONLY_BRANCHES, "--set", &format!("search.algorithm={algorithm}")];
        let said = run(&sandbox, algorithm, &more, 0).stderr;
        assert_eq!(said.matches("corpus/").count(), 1, "{said}");
        for text in [said, warnings(&sandbox, algorithm)] {
            assert_contains(&text, "3 of 4 corpus files did not parse");
            assert_contains(&text, "corpus/1:1:1: expected `a`");
        }
        let tests = sandbox.jsonl(&format!("{algorithm}/suite.jsonl"));
        let outside = inputs(&sandbox, algorithm, "suite").into_iter().zip(tests);
        let outside = outside.filter(|(_, test)| test["outside_grammar"] == true);
        let outside =
            Vec::from_iter(outside.map(|(input, test)| (input, test["oracle"]["expected"].clone())));
        assert_eq!(outside, [("123456789".into(), json!("special"))]);
    }
}

#[test]
fn a_crasher_is_a_failure_and_is_reduced_whether_it_parses_or_not() {
    let harness = hashing(
        "    if crc32(text.partition(b'<')[2][:9]) == 0xCBF43926:\n        raise KeyError\n    \
         if text.endswith(b'a\\r\\n'):\n        raise IndexError",
    );
    let sandbox = with_corpus(Some("s ::= 'a'+ ;"), &harness, &[b"\xfe junk <123456789> more", b"aaa\r\n"]);
    run(&sandbox, "out", &["--set", "search.algorithm=rnd", "--set", ONLY_BRANCHES], 1);
    assert_eq!(inputs(&sandbox, "out", "failures"), ["<123456789", "a\r\n"]);
}

#[test]
fn a_file_that_does_not_parse_is_mutated() {
    let harness = hashing(&format!(
        "    if crc32(text[:9]) == {KNOWN} and text[9:].count(b';') > 1:\n        raise KeyError"
    ));
    // With a term, no sentence is damaged.
    let sandbox = with_corpus(Some("s ::= 'a'+ @@ (accept) ;"), &harness, &[b"123456789;"]);
    let more = ["--set", "budget.executions=3000", "--set", "budget.failures=1", "--set", ONLY_BRANCHES];
    run(&sandbox, "out", &more, 1);
    assert_eq!(inputs(&sandbox, "out", "failures"), ["123456789;;"]);
}

#[test]
fn files_that_did_not_run_are_counted_and_run_on_resuming() {
    let harness = hashing("    if text == b'late':\n        raise KeyError");
    let sandbox = with_corpus(Some("s ::= 'a' ;"), &harness, &[b"b", b"c", b"d", b"e", b"f"]);
    std::fs::File::create(sandbox.path("corpus/huge")).unwrap().set_len(17 << 20).unwrap();
    let more = ["--set", "search.algorithm=rnd", "--set", ONLY_BRANCHES, "--set", "budget.executions=2"];
    for text in [run(&sandbox, "out", &more, 0).stderr, warnings(&sandbox, "out")] {
        assert_contains(&text, "ended with 3 inputs of the corpus still to run");
        assert_contains(&text, "skipped 1 of 6 corpus files, of which the first: corpus/huge is larger than");
    }
    sandbox.write("corpus/new", "late");
    run(&sandbox, "out", &["--resume", "--set", "budget.executions=7"], 1);
    assert!(!warnings(&sandbox, "out").contains("still to run"));
}

#[test]
fn a_dictionary_word_enters_a_token_that_can_hold_it_and_the_bytes_where_none_can() {
    let harness = hashing(&format!(
        "    if crc32(text.partition(b'=')[2].strip(b'<> ')) == {KNOWN}:\n        return 'special'"
    ));
    let tokens = "grammar G; s: ID '=' TEXT; ID: [a-z]+; TEXT: '<' [0-9a-z]* '>'; WS: ' ' -> skip;";
    for (file, grammar, is_outside) in [
        ("input.grammar", "s ::= [a-z]+ '=<' [0-9a-z]* '>' ;", false),
        ("G.g4", tokens, false),
        ("input.grammar", "s ::= [a-z]+ '=<' [a-z]+ '>' ;", true),
    ] {
        let sandbox = project("", &harness);
        sandbox.write(file, grammar);
        sandbox.write("words.dict", "# Three words\nfirst=\"abc\"\n\"\\x3123456789\"\nlast@1 = \"<\"\n");
        let more = ["derivation.dictionary=words.dict", &format!("grammar.files={file}"), ONLY_BRANCHES];
        let more = more.into_iter().chain(["budget.executions=1000"]).flat_map(|it| ["--set", it]);
        run(&sandbox, "out", &Vec::from_iter(more), 0);
        let tests = sandbox.jsonl("out/suite.jsonl");
        let special = tests.iter().find(|test| test["oracle"]["expected"] == "special").expect(grammar);
        assert_eq!(special["outside_grammar"] == true, is_outside, "{grammar}");
    }
}

#[test]
fn every_command_works_on_a_campaign_with_no_grammar() {
    let harness = "
def run(text: bytes):
    if not text.startswith(b'\\x89K'):
        raise ValueError('no mark')
    if text[2:3] == b'!':
        raise KeyError
    if len(text) > 6:
        return 'long'
    return 'short'";
    let sandbox = with_corpus(None, harness, &[b"\x89Kab"]);
    assert_contains(&sandbox.run(&["check", "campaign.toml"], 0).stdout, "corpus: 1 file\n");
    run(&sandbox, "whole", &["--set", "budget.executions=1500", "--jobs", "2"], 1);
    run(&sandbox, "out", &["--set", "budget.executions=1"], 0);
    let said = run(&sandbox, "out", &["--resume", "--set", "budget.executions=1500"], 1);
    assert!(![said.stdout, said.stderr, sandbox.read("out/suite.jsonl")].concat().contains("grammar"));
    assert_eq!(sandbox.read("out/suite.jsonl"), sandbox.read("whole/suite.jsonl"));
    for result in ["long", "short", "no mark"] {
        assert_contains(&sandbox.read("out/suite.jsonl"), &format!("\"{result}\""));
    }
    assert_eq!(inputs(&sandbox, "out", "failures"), ["\u{FFFD}K!"]);
    sandbox.run(&["replay", "out"], 0);
    sandbox.run(&["report", "out"], 0);
    sandbox.run(&["export", "out", "--format", "pytest", "--out", "tests"], 0);
    sandbox.write("crash", b"\x89K! and more");
    assert_eq!(sandbox.run(&["reduce", "campaign.toml", "crash"], 1).stdout, "\u{FFFD}K!");
    assert_eq!(sandbox.run(&["reduce", "campaign.toml", "corpus/0"], 0).stdout, "\u{FFFD}K");
    let error = sandbox.run(&["check", "campaign.toml", "--set", "derivation.corpus=[]"], 2).stderr;
    assert_contains(&error, "no [grammar], and no corpus to run");
}

#[test]
fn with_no_branches_to_see_a_file_is_kept_for_a_result_of_its_own() {
    let sandbox = with_corpus(None, "", &[b"xy", b"x", b"yz", b"z1", b"z"]);
    let campaign =
        "[derivation]\ncorpus = 'corpus'\n[subject]\nadapter = 'exec'\ncommand = ['head', '-c1']\n";
    sandbox.write("campaign.toml", campaign);
    assert_contains(&run(&sandbox, "out", &["--set", "budget.executions=30"], 0).stderr, "nothing guides");
    assert_eq!(inputs(&sandbox, "out", "suite"), ["", "x", "z", "yz"]);
    sandbox.write("corpus/new", "w");
    sandbox.run(&["update", "out"], 0);
    assert_eq!(inputs(&sandbox, "out", "suite"), ["", "x", "z", "yz", "w"]);
}

#[test]
fn the_lines_of_a_file_that_do_parse_are_bred_from_as_a_tree() {
    let harness = hashing(&format!(
        "    if b'?' not in text and text.count(b'\\n') > 1 and crc32(text[:9]) == {KNOWN}:\n        raise KeyError"
    ));
    let grammar = r#"s ::= line+ @@ (accept) ; line ::= [0-9]+ "\n" ;"#;
    let sandbox = with_corpus(Some(grammar), &harness, &[b"123456789\n?\n"]);
    let more = ["budget.executions=3000", "budget.failures=1", "search.outside=0", ONLY_BRANCHES];
    run(&sandbox, "out", &more.map(|it| ["--set", it]).concat(), 1);
    assert_eq!(inputs(&sandbox, "out", "failures"), ["123456789\n0\n"]);
}

#[test]
fn a_sentence_takes_the_place_of_a_file_that_covers_the_same_and_does_not_parse() {
    let harness = "def run(text):\n    if 'b' in text:\n        return 1\n    return 2";
    let sandbox = with_corpus(Some("s ::= 'a' | 'abc' ;"), harness, &[b"b", b"?"]);
    run(&sandbox, "out", &["--set", "search.algorithm=rnd", "--set", ONLY_BRANCHES], 0);
    assert_eq!(inputs(&sandbox, "out", "suite"), ["a", "abc"]);
}

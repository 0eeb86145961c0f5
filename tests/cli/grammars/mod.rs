//! The native notation, `check` and `generate`.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_contains, finish, repository};

fn language(sandbox: &Sandbox, files: &[&str]) -> Vec<String> {
    let ran = sandbox.run(&[&["generate", "-n", "100"], files].concat(), 0);
    ran.stdout.lines().map(String::from).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn check_refuses_an_endless_rule_and_warns_of_an_unreachable_one() {
    let sandbox = Sandbox::new(&[
        ("endless.grammar", "s ::= 'x' | t ;\nt ::= '(' t ')' ;"),
        ("spare.grammar", "s ::= 'x' ;\nspare ::= 'y' ;"),
    ]);
    let ran = sandbox.run(&["check", "endless.grammar"], 2);
    assert_contains(&ran.stderr, "error: rule `t` can never finish");
    assert_contains(&ran.stderr, "endless.grammar:2:1");
    assert_contains(&sandbox.run(&["check", "spare.grammar"], 0).stderr, "rule `spare` is unreachable");
    assert_contains(&sandbox.run(&["check", "missing.grammar"], 2).stderr, "cannot read missing.grammar");
    assert_contains(
        &sandbox.run(&["generate", "spare.grammar", "--start", "spar"], 2).stderr,
        "did you mean `spare`?",
    );
}

#[test]
fn an_overlay_replaces_extends_and_amends_an_antlr_grammar() {
    let sandbox = Sandbox::new(&[
        ("up/G.g4", "grammar G; s: 'a' N # First | 'b' # Second | 'c' # Third; N: [0-9]+;"),
        (
            "o.grammar",
            "import 'up/G.g4' ; N ::= 1..2 ; s |= more ; more ::= 'd' ; s#Second ::= ... @0 ; s#3 ::= 'e' ;",
        ),
    ]);
    assert_eq!(language(&sandbox, &["o.grammar"]), ["a1", "a2", "d", "e"]);
}

#[test]
fn terms_laid_over_antlr_operators_follow_their_precedence() {
    let sandbox = Sandbox::new(&[
        ("E.g4", "grammar E; e: e '*' e # Mul | e '-' e # Sub | N # Num; N: [0-9]+;"),
        (
            "o.grammar",
            "import 'E.g4' ; N ::= 1..9 ; e#Mul ::= ... @@ (mul e#1 e#2) ; e#Sub ::= ... @@ (sub e#1 e#2) ;",
        ),
    ]);
    let ran = sandbox.run(&["generate", "o.grammar", "-n", "60", "--format", "jsonl"], 0);
    for line in ran.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let product = |term: &str| term.split('*').map(|n| n.trim().parse::<i64>().unwrap()).product::<i64>();
        let value = line["input"].as_str().unwrap().split('-').map(product).reduce(|a, b| a - b);
        assert_eq!(line["expected"], json!(value), "{line}");
    }
}

#[test]
fn an_importing_grammar_starts_at_its_own_first_rule_and_cycles_are_refused() {
    let sandbox = Sandbox::new(&[
        ("lib.grammar", "digit ::= 1..2 ;"),
        ("main.grammar", "import 'lib.grammar' ; pair ::= '<' digit '>' ;"),
        ("a.grammar", "import 'b.grammar' ; a ::= 'a' ;"),
        ("b.grammar", "import 'a.grammar' ;"),
    ]);
    assert_eq!(language(&sandbox, &["main.grammar"]), ["<1>", "<2>"]);
    assert_contains(&sandbox.run(&["check", "a.grammar"], 2).stderr, "imports itself");
}

#[test]
fn a_grammar_reads_alike_however_it_was_saved() {
    let text = "// café\ns ::= \"é\" 1..3 ;\n";
    let sandbox = Sandbox::new(&[
        ("clean.grammar", text),
        ("été 1/bom.grammar", &format!("\u{feff}{}", text.replace('\n', "\r\n"))),
    ]);
    sandbox.write(
        "wide.grammar",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    for file in ["clean.grammar", "été 1/bom.grammar", "wide.grammar"] {
        assert_eq!(language(&sandbox, &[file]), ["é1", "é2", "é3"]);
    }
}

#[test]
fn generate_writes_exact_bytes_and_overwrites_nothing() {
    let sandbox = Sandbox::new(&[("b.grammar", r#"s ::= b"\xff\0" "\n" ;"#)]);
    let arguments = ["generate", "b.grammar", "-n", "1", "--out", "out", "--format", "jsonl"];
    assert_contains(&sandbox.run(&arguments, 0).stdout, r#""input_hex":"ff000a""#);
    assert_eq!(std::fs::read(sandbox.path("out/1")).unwrap(), b"\xff\0\n");
    assert_contains(&sandbox.run(&arguments, 2).stderr, "already in use");
}

#[test]
fn generate_gives_genas_reports() {
    let sandbox = Sandbox::new(&[("g.grammar", "S ::= A 'x' | 'y' ; A ::= 'a' | 'b' ;")]);
    let ran = sandbox
        .run(&["generate", "g.grammar", "--requirements", "--coverage", "--coverage-tree", "tree.dot"], 0);
    assert!(ran.stdout.lines().collect::<BTreeSet<_>>().into_iter().eq([
        "ax\t{S1A1}",
        "bx\t{S1A2}",
        "y\t{S2}"
    ]));
    assert_contains(&ran.stderr, "no new sentence is left after 3");
    assert_contains(&ran.stderr, "4 of 4 alternatives covered (100.0%)");
    let dot = sandbox.read("tree.dot");
    assert_eq!((dot.matches("->").count(), dot.matches("filled").count()), (4, 5), "{dot}");
}

#[test]
fn a_closed_pipe_ends_generate_quietly() {
    let sandbox = Sandbox::new(&[("g.grammar", "s ::= [a-z]+ ;")]);
    let mut command =
        sandbox.command(&["generate", "g.grammar", "--strategy", "uniform", "-n", "999999999999"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn the_annotated_grammars_read_their_corpora_and_give_real_programs() {
    let sandbox = Sandbox::new(&[]);
    for language in ["lua", "javascript"] {
        let path = |path: String| repository(&path).display().to_string();
        let (grammar, corpus) =
            (path(format!("grammars/{language}.grammar")), path(format!("grammars/corpus/{language}")));
        let ran =
            sandbox.run(&["generate", &grammar, "--corpus", &corpus, "-n", "200", "--out", language], 0);
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        let mut judge = Command::new(repository("scripts/measure/annotated-shares"));
        let ran = finish(judge.arg("--judge").arg(language).arg(sandbox.path(language)));
        let shares: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"));
        assert!(
            shares["compile"].as_f64() >= Some(0.97) && shares["run"].as_f64() >= Some(0.8),
            "{language}: {shares}"
        );
    }
}

//! Campaigns through the c, rust, exec and custom adapters.

use std::collections::BTreeMap;
use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{Sandbox, assert_contains, finish};

const C: &str = "adapter = 'c'\nsources = ['subject.c']";
const RUST: &str = "adapter = 'rust'\nentry = 'subject::run'";
const MANIFEST: &str =
    "[package]\nname = 'subject'\nedition = '2021'\n[lib]\npath = 'subject.rs'\n[workspace]";
const RUN: [&str; 7] = ["run", "campaign.toml", "--out", "run", "--overwrite", "--jobs", "1"];

fn sandbox() -> Sandbox {
    Sandbox::new(&[
        ("subject.c", include_str!("subject.c")),
        ("subject.rs", include_str!("subject.rs")),
        ("Cargo.toml", MANIFEST),
    ])
}

/// `rest` continues the table `[subject]`.
fn configure(sandbox: &Sandbox, subject: &str, grammar: &str, rest: &str) {
    sandbox.write("input.grammar", grammar);
    sandbox.write(
        "campaign.toml",
        format!("[grammar]\nfiles = ['input.grammar']\n[subject]\n{subject}\n{rest}"),
    );
}

/// Runs the campaign, and returns the kind of each failure by its input.
fn failures(sandbox: &Sandbox) -> BTreeMap<String, String> {
    sandbox.run(&RUN, 1);
    let field = |failure: &serde_json::Value, key: &str| failure[key].as_str().unwrap().to_owned();
    let failures = sandbox.jsonl("run/failures.jsonl");
    failures
        .iter()
        .map(|it| (sandbox.read(&format!("run/{}", field(it, "file"))), field(it, "kind")))
        .collect()
}

fn check_language(subject: &str) {
    let sandbox = sandbox();
    for (grammar, only) in [
        // The solution of x + y = 1234567 and 3x - y = 1765433.
        (r#"s ::= "sums " n " " n ; n ::= 0..1000000 ;"#, "sums 750000 484567"),
        // The subject computes the word, so it is not among its constants.
        (r#"s ::= "word " [a-zA-Z]+ ;"#, "word xylophonic"),
    ] {
        // An input outside the grammar could hit one of the other faults first.
        configure(
            &sandbox,
            subject,
            grammar,
            "[search]\noutside = 0.0\n[budget]\nexecutions = 20000\nfailures = 1",
        );
        assert_eq!(failures(&sandbox), BTreeMap::from([(only.into(), "crash".into())]));
    }

    let grammar =
        r#"s ::= "crash" | "loop" | "overflow" | "exit" | "flood" | "hoard" | "sums 1 2" | "word a" ;"#;
    configure(&sandbox, subject, grammar, "timeout = '500ms'\nmemory = '16MiB'\nmax_output = '64KiB'");
    let crashes = ["crash", "overflow", "exit", "flood"].map(|word| (word, "crash"));
    let expected = crashes.into_iter().chain([("loop", "timeout"), ("hoard", "memory")]);
    assert_eq!(failures(&sandbox), expected.map(|(word, kind)| (word.into(), kind.into())).collect());
    assert_eq!(sandbox.json("run/summary.json")["suite_size"], 2);
}

#[test]
fn c_guides_the_search_and_outlives_every_fault() {
    check_language(C);
}

#[test]
fn rust_guides_the_search_and_outlives_every_fault() {
    check_language(RUST);
}

#[test]
fn a_missing_compiler_or_a_failed_build_is_status_3() {
    for (subject, file, install, complaint) in [
        (C, "subject.c", "apt install clang-19", "subject.c:1:"),
        (RUST, "subject.rs", "rustup.rs", "subject.rs:1:"),
    ] {
        let sandbox = sandbox();
        configure(&sandbox, subject, r#"s ::= "a" ;"#, "");
        let ran = finish(sandbox.command(&RUN).env("PATH", "/nowhere").env_remove("RUSTC"));
        assert_eq!(ran.status, 3, "{ran:?}");
        assert_contains(&ran.stderr, install);
        sandbox.write(file, "not a program");
        assert_contains(&sandbox.run(&RUN, 3).stderr, complaint);
    }
}

#[test]
fn exec_covers_the_alternatives_and_judges_the_output() {
    let sandbox = Sandbox::new(&[("sum.sh", r#"echo $(($(tr - + < "$1")))"#)]);
    let grammar = r#"s ::= n "+" n @@ (add n#1 n#2) | n "-" n @@ (sub n#1 n#2) ; n ::= 1..2 ;"#;
    configure(&sandbox, "adapter = 'exec'\ncommand = ['sh', 'sum.sh', '{}']", grammar, "");
    assert_eq!(failures(&sandbox), BTreeMap::from([("1-1".into(), "wrong-result".into())]));
    assert_eq!(sandbox.jsonl("run/suite.jsonl")[0]["oracle"]["kind"], "denotational");
}

#[test]
fn the_documented_custom_adapter_conforms() {
    let page = include_str!("../../../docs/protocol.md");
    let adapter = page.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let sandbox = Sandbox::new(&[("adapter.py", adapter)]);
    configure(&sandbox, "adapter = 'custom'\ncommand = ['python3', 'adapter.py']", "s ::= 0..1000000 ;", "");
    sandbox.run(&["check", "campaign.toml"], 0);
    sandbox.run(&[&RUN[..], &["--set", "budget.executions=500"]].concat(), 0);
    assert_eq!(sandbox.json("run/summary.json")["branches_covered"], 2);

    sandbox.write("adapter.py", adapter.replace("[0, taken]", "[0, 7]"));
    let ran = finish(&mut sandbox.command(&["check", "campaign.toml"]));
    assert_ne!(ran.status, 0);
    assert_contains(&format!("{}{}", ran.stdout, ran.stderr), "goal 7 in `covered`");
}

#[test]
fn killing_the_engine_leaves_no_process_and_no_scratch_folder() {
    // The subject's child ignores every signal that can be ignored, and no pipe ties it to the engine.
    let script = r#"(trap '' HUP INT TERM; exec sleep 600) > /dev/null 2>&1 & echo $$ $! > "$PIDS.new"
        mv "$PIDS.new" "$PIDS"; wait"#;
    for subject in [
        "adapter = 'exec'\ncommand = ['sh', 'hang.sh']\ntimeout = '10m'",
        "adapter = 'custom'\ncommand = ['sh', 'hang.sh']",
        "adapter = 'exec'\ncommand = ['true']\nprepare = 'sh hang.sh'",
    ] {
        let sandbox = Sandbox::new(&[("hang.sh", script), ("tmp/.keep", "")]);
        configure(&sandbox, subject, r#"s ::= "a" ;"#, "");
        let mut command = sandbox.command(&RUN);
        command.env("PIDS", sandbox.path("pids")).env("TMPDIR", sandbox.path("tmp")).stderr(Stdio::null());
        let mut engine = command.spawn().unwrap();
        let started = eventually(|| sandbox.path("pids").exists());
        engine.kill().unwrap();
        engine.wait().unwrap();
        assert!(started, "{subject}");
        for process in sandbox.read("pids").split_whitespace() {
            // A process that is dead but not yet reaped has no command line.
            let is_gone = || fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default().is_empty();
            assert!(eventually(is_gone), "{subject}");
        }
        assert!(eventually(|| fs::read_dir(sandbox.path("tmp")).unwrap().count() == 1), "{subject}");
    }
}

fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..2000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        holds()
    })
}

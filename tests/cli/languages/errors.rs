//! What the user is told when a subject cannot start.

use crate::support::{Sandbox, assert_contains, finish};

fn sandbox(subject: &str) -> Sandbox {
    Sandbox::new(&[
        ("campaign.toml", &format!("[grammar]\nfiles = ['a.grammar']\n[subject]\n{subject}")),
        ("a.grammar", r#"s ::= "a" ;"#),
        ("good.py", "def run(text): return text"),
        ("bad.py", "\nimport absent"),
        ("good.js", "exports.run = (text) => text"),
        ("bad.js", "\nrequire('absent')"),
        ("garbled.js", "\nlet 1"),
        ("Good.java", "class Good { static void run(String text) {} }"),
        ("Bad.java", "class Bad { int n = absent; }"),
    ])
}

/// Each case is the rest of `[subject]`, the exit status and parts of the message.
fn check(adapter: &str, cases: &[(&str, i32, &[&str])]) {
    for (keys, status, parts) in cases {
        let ran = sandbox(&format!("adapter = '{adapter}'\n{keys}")).run(&["run", "campaign.toml"], *status);
        parts.iter().for_each(|part| assert_contains(&ran.stderr, part));
    }
}

#[test]
fn a_python_subject_that_cannot_start_is_explained() {
    check(
        "python",
        &[
            ("entry = 'good.py:run'\ninterpreter = 'no-python'", 3, &["no-python", "install CPython"]),
            ("entry = 'bad.py:run'", 2, &["bad.py:2", "No module named 'absent'"]),
            ("entry = 'good.py:walk'", 2, &["has no `walk`"]),
            ("entry = 'good.py'", 2, &["harness.py:run"]),
            ("entry = 'good.py:run'\ninstrument = ['absent']", 2, &["no module `absent`"]),
            ("entry = 'good.py:run'\ninstrument = ['itertools']", 2, &["no Python source"]),
        ],
    );
}

#[test]
fn a_node_subject_that_cannot_start_is_explained() {
    check(
        "node",
        &[
            ("entry = 'good.js:run'\ninterpreter = 'no-node'", 3, &["no-node", "install Node.js"]),
            ("entry = 'bad.js:run'", 2, &["bad.js:2", "Cannot find module 'absent'"]),
            ("entry = 'garbled.js:run'", 2, &["garbled.js", "(2:"]),
            ("entry = 'good.js:walk'", 2, &["no function `walk`"]),
            ("entry = 'good.js:run'\ninstrument = ['lib/*.js']", 2, &["lib/*.js", "matches nothing"]),
        ],
    );
}

#[test]
fn a_jvm_subject_that_cannot_start_is_explained() {
    check(
        "jvm",
        &[
            ("entry = 'Good#run'\ninterpreter = 'no-java'", 3, &["no-java", "install a JDK"]),
            ("entry = 'Bad#run'\nsources = ['Bad.java']", 3, &["cannot find symbol", "mend the sources"]),
            ("entry = 'Good#walk'\nsources = ['Good.java']", 2, &["no static method `walk`"]),
            ("entry = 'Good#run'\nclasspath = ['lib/*.jar']", 2, &["lib/*.jar", "matches nothing"]),
            ("entry = 'Good#run'\nclasspath = ['good.py']", 2, &["neither a folder nor a jar"]),
            (
                "entry = 'Good#run'\nsources = ['Good.java']\ninstrument = ['org.']",
                2,
                &["starts with `org.`"],
            ),
        ],
    );
}

#[test]
fn without_maven_the_first_jvm_campaign_says_to_install_it() {
    let sandbox = sandbox("adapter = 'jvm'\nentry = 'Good#run'\ninterpreter = '/bin/sh'");
    let mut command = sandbox.command(&["run", "campaign.toml"]);
    let ran = finish(command.env("PATH", sandbox.path("")).env("SUITESMITH_CACHE", sandbox.path("cache")));
    assert_eq!(ran.status, 3, "{}", ran.stderr);
    assert_contains(&ran.stderr, "install Maven");
}

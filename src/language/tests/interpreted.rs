//! What the python, node, jvm and go adapters report of the subjects in tests/cli/languages.

use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::coverage::{Execution, Goal, Outcome, Request};
use crate::language::SubjectKeys;
use crate::stop::Stop;
use crate::subject::Subject;

/// An input, and the distances on the lines whose comment is its first word. All are worked out by hand.
type Distances<'a> = &'a [(&'a str, &'a [f64])];

const CONDITIONS: Distances = &[
    ("equal 10", &[63.0]),
    ("equal 73", &[1.0]),
    ("less 10", &[8.0]),
    ("less -4", &[7.0]),
    // 2^62 + 3, which a float cannot tell from 2^62.
    ("wide 4611686018427387907", &[3.0]),
    ("float 1.5", &[1.25]),
    ("float NaN", &[1.0]),
    ("text abd", &[0.5]),
    ("text f", &[2.0 + 5.0 / 6.0]),
    ("prefix abdzzz", &[0.5]),
    ("suffix zzzabd", &[0.5]),
    ("suffix bd", &[1.5]),
    ("inside zzabfzz", &[0.75]),
];

const MEMBERS: Distances = &[("member wxyy", &[0.5])];

const SWITCHES: Distances =
    &[("dense 10", &[9.0, 8.0, 7.0]), ("sparse 10", &[9.0, 990.0]), ("named abd", &[0.5, 2.0])];

struct Probed {
    subject: Box<dyn Subject>,
}

impl Probed {
    fn start(directory: &Path, table: &str) -> Self {
        let keys = SubjectKeys::read(format!("timeout = '60s'\n{table}").parse().unwrap()).unwrap();
        Self { subject: keys.start(directory, 1, &Stop::default()).unwrap() }
    }

    fn request(&mut self, input: &[u8], full: bool) -> Execution {
        self.subject
            .run(&[Request { operands: true, ..Request::new(input, full) }], &Stop::default())
            .unwrap()
            .remove(0)
    }

    fn run(&mut self, input: &str) -> Execution {
        self.request(input.as_bytes(), false)
    }

    fn retire_all(&mut self) {
        self.subject.retire(&(0..self.subject.program().goals() as Goal).collect::<Vec<_>>());
    }

    /// The lines of the subject's only file that end in this comment.
    fn lines(&self, comment: &str) -> Vec<u32> {
        let source = fs::read_to_string(&self.subject.program().files[0]).unwrap();
        let is_marked =
            |line: &str| ["#", "//"].iter().any(|sign| line.ends_with(&format!("{sign} {comment}")));
        (1..).zip(source.lines()).filter(|(_, line)| is_marked(line)).map(|(number, _)| number).collect()
    }

    fn check_distances(&mut self, cases: Distances) {
        for (input, expected) in cases {
            let lines = self.lines(input.split(' ').next().unwrap());
            let near = self.run(input).near;
            let program = self.subject.program();
            let marked =
                near.iter().filter(|near| program.branch(near.goal).is_some_and(|b| lines.contains(&b.line)));
            assert_eq!(marked.map(|near| near.distance).collect::<Vec<_>>(), *expected, "{input}");
        }
    }

    fn check_common(&mut self) {
        self.check_distances(MEMBERS);
        self.check_with_key(r"é\udc00");
    }

    /// What holds in every language, whose strings can hold that key. It ends with all goals retired.
    fn check_with_key(&mut self, key: &str) {
        self.check_distances(CONDITIONS);
        for (input, left, right) in [("equal 10", "10", "73"), ("inside zzabfzz", "abf", "abc")] {
            let operands = self.run(input).operands;
            assert!(
                operands.iter().any(|pair| pair.left == left.as_bytes() && pair.right == right.as_bytes())
            );
        }
        for constant in ["73", "xylophonic"] {
            assert!(self.subject.program().constants.iter().any(|known| known == constant), "{constant}");
        }
        let list = r#"[1180591620717411303424,1.5,{"$float":"nan"},{"$bytes":"00ff"},{"$map":[[1,null]]},{"KEY":true}]"#;
        assert_eq!(self.run("value").outcome, value(&list.replace("KEY", key)));
        assert_eq!(self.run("date").outcome, value(r#"{"$datetime":"2024-02-29T07:32:00.5+00:00"}"#));
        assert_eq!(self.run("chatter").outcome, value(r#""""#));
        assert!(matches!(self.run("refuse").outcome, Outcome::Rejected { message, .. } if message == "no"));
        let Outcome::Crash { location, .. } = self.run("crash").outcome else { panic!("no crash") };
        assert!(location.contains(&format!(":{}", self.lines("crash")[0])), "{location}");

        let before = self.run("equal 10");
        self.retire_all();
        let retired = self.run("equal 10");
        assert_eq!((&retired.outcome, retired.steps), (&before.outcome, before.steps));
        assert_eq!(self.request(b"equal 10", true), before);
    }

    /// The instrumented subject, before and after retiring, returns what the plain one prints.
    fn check_unchanged(&mut self, plain: &mut Command) {
        let output = plain.output().unwrap_or_else(|cause| panic!("{plain:?}: {cause}"));
        assert!(output.status.success(), "{plain:?}: {}", String::from_utf8_lossy(&output.stderr));
        let expected = String::from_utf8(output.stdout).unwrap();
        let active = self.run("");
        assert!(active.covered.len() > 50 && expected.len() > 1000, "too little ran to show anything");
        self.retire_all();
        for outcome in [active.outcome, self.run("").outcome] {
            let Outcome::Value(json) = outcome else { panic!("{plain:?}: {outcome:?}") };
            let log: String = serde_json::from_str(&json).unwrap();
            for (number, (line, wanted)) in log.lines().zip(expected.lines()).enumerate() {
                assert_eq!(line, wanted, "{plain:?}, line {number}");
            }
            assert_eq!(log.len(), expected.len());
        }
    }
}

fn value(json: &str) -> Outcome {
    Outcome::Value(json.into())
}

pub(super) fn fixtures(language: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/languages").join(language)
}

/// The usual interpreter, and the other versions that scripts/setup.d found.
pub(super) fn versions(usual: &str) -> Vec<String> {
    let tools = std::env::var_os("SUITESMITH_TOOLS").unwrap_or("target/tools".into());
    let list = Path::new(&tools).join("versions").join(usual);
    let others = fs::read_to_string(&list).unwrap_or_else(|_| panic!("no {list:?}; run scripts/setup"));
    assert!(
        !others.trim().is_empty() || std::env::var_os("SUITESMITH_ONE_VERSION").is_some(),
        "scripts/setup found no other version of {usual}; install micromamba and run it again, or set \
         SUITESMITH_ONE_VERSION=1 to test this one alone"
    );
    [usual].into_iter().chain(others.lines()).map(Into::into).collect()
}

#[test]
fn python_reports_distances_operands_and_outcomes() {
    for version in versions("python3") {
        let table = "adapter = 'python'\nentry = 'subject.py:run'\nrejects = ['builtins.ValueError']";
        let mut python = Probed::start(&fixtures("python"), &format!("{table}\ninterpreter = '{version}'"));
        python.check_distances(&[("chain 25", &[26.0, 16.0]), ("chain -5", &[5.0]), ("loop 8", &[43.0])]);
        python.check_distances(&[(&format!("wide 1{}", "0".repeat(400)), &[1e290 * (400.0 * 10f64.ln())])]);
        python.check_common();
    }
}

#[test]
fn node_reports_distances_operands_and_outcomes() {
    for version in versions("node") {
        let table = "adapter = 'node'\nentry = 'subject.cjs:run'\nrejects = ['SyntaxError']";
        let mut node = Probed::start(&fixtures("node"), &format!("{table}\ninterpreter = '{version}'"));
        node.check_distances(SWITCHES);
        node.check_common();
        assert_eq!(node.run("later").outcome, value(r#""done""#));
        assert_eq!(node.run("never").outcome, Outcome::Timeout);
        assert!(matches!(node.run("stray").outcome, Outcome::Crash { class, .. } if class == "RangeError"));
    }
}

#[test]
fn typescript_has_its_distances_and_crashes_at_the_lines_of_its_source() {
    for version in versions("node") {
        let table = format!("adapter = 'node'\nentry = 'subject.ts:run'\ninterpreter = '{version}'");
        let mut subject = Probed::start(&fixtures("typescript"), &table);
        subject.check_distances(&[("equal 10", &[63.0]), ("less 10", &[8.0]), ("prefix abdzzz", &[0.5])]);
        let Outcome::Crash { location, .. } = subject.run("crash").outcome else { panic!("no crash") };
        assert!(location.ends_with(&format!("subject.ts:{}", subject.lines("crash")[0])), "{location}");
    }
}

#[test]
fn go_reports_distances_operands_and_outcomes() {
    let mut go = Probed::start(&fixtures("go"), "adapter = 'go'\nentry = 'example.com/fixtures/subject.Run'");
    go.check_distances(SWITCHES);
    // Both end the process, so they are read from its last words.
    for fault in ["overflow", "late"] {
        let Outcome::Crash { location, .. } = go.run(fault).outcome else { panic!("no crash on {fault}") };
        assert_eq!(location, format!("subject/subject.go:{}", go.lines(fault)[0]));
    }
    go.check_with_key("é");
}

pub(super) const AWKWARD_GO: &str = "adapter = 'go'\nentry = 'example.com/fixtures/awkward.Run'\n\
    instrument = ['example.com/fixtures/...', 'regexp/syntax', 'go/scanner']";

pub(super) fn plain_go() -> Command {
    let mut plain = Command::new("go");
    plain.args(["run", "./awkward/plain"]).current_dir(fixtures("go"));
    plain
}

#[test]
fn instrumented_go_behaves_as_plain_go() {
    let mut subject = Probed::start(&fixtures("go"), AWKWARD_GO);
    let covered = subject.run("").covered;
    for name in ["pair.next", "Scanner.scanNumber"] {
        assert!(covered.iter().any(|&goal| subject.subject.program().function_of(goal).name == name));
    }
    subject.check_unchanged(&mut plain_go());
}

#[test]
fn a_date_of_node_is_what_its_iso_text_says() {
    let harness = "class Exact extends Date { constructor(text) { super(text); this.toISOString = () => text; } }
        exports.run = (text) => ({ plain: new Date(1e3), invalid: new Date(NaN), tagged: { $date: 'x' } })[text]
            ?? new Exact(text);";
    let project = super::Project::new("adapter = 'node'\nentry = 'h.cjs:run'", &[("h.cjs", harness)]);
    let cases = [
        ("2024-02-29", r#"{"$date":"2024-02-29"}"#),
        ("07:32:10.500", r#"{"$time":"07:32:10.5"}"#),
        ("2024-02-29T07:32:10.000", r#"{"$datetime":"2024-02-29T07:32:10"}"#),
        ("2024-02-29T07:32:10Z", r#"{"$datetime":"2024-02-29T07:32:10+00:00"}"#),
        ("2024-02-29T07:32:00.250-07:00", r#"{"$datetime":"2024-02-29T07:32:00.25-07:00"}"#),
        ("soon", r#"{"$repr":"soon"}"#),
        ("plain", r#"{"$datetime":"1970-01-01T00:00:01+00:00"}"#),
        ("invalid", r#"{"$repr":"Invalid Date"}"#),
        ("tagged", r#"{"$map":[["$date","x"]]}"#),
    ];
    super::assert_outcomes(&mut *project.start(1), &cases);
}

pub(super) const JVM: &str = "adapter = 'jvm'\nsources = ['*.java']\nrejects = ['IllegalArgumentException']";

#[test]
fn jvm_reports_distances_operands_and_outcomes() {
    let mut jvm = Probed::start(&fixtures("jvm"), &format!("{JVM}\nentry = 'Subject#run'"));
    jvm.check_distances(SWITCHES);
    assert_eq!(jvm.run("lazy"), jvm.run("lazy"), "a class initialiser counted for the first input");
    jvm.check_common();
}

#[test]
fn a_jazzer_entry_is_initialised_and_gets_the_bytes() {
    let mut jvm = Probed::start(&fixtures("jvm"), &format!("{JVM}\nentry = 'Subject'"));
    assert_eq!(jvm.request(b"\xff\0", false).outcome, value(r#"["initialised",{"$bytes":"ff00"}]"#));
}

#[test]
fn a_method_with_no_room_for_probes_keeps_its_entry_and_its_neighbours_their_branches() {
    // Each line takes 9 of a method's 65,535 bytes, and as many again with its probe.
    let mut source = "class Large { static int run(String text) { return text.isEmpty() ? 0 : large(7); }\n\
        static int large(int n) {\n"
        .to_owned();
    (0..5000).for_each(|line| writeln!(source, "if (n == {}) n++;", line % 100).unwrap());
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Large.java"), source + "return n; } }").unwrap();
    let mut jvm = Probed::start(folder.path(), &format!("{JVM}\nentry = 'Large#run'"));
    let execution = jvm.run("a");
    let program = jvm.subject.program();
    let entered: Vec<_> = execution.covered.iter().map(|&goal| &program.function_of(goal).name).collect();
    assert_eq!(entered, ["Large.run(String)", "Large.large(int)", "Large.run(String)"]);
    assert_eq!((execution.outcome, program.branches.len()), (value("100"), 2));
}

#[test]
fn instrumented_python_behaves_as_plain_python() {
    for python in versions("python3") {
        let has_match = Command::new(&python).args(["-c", "match 0:\n case _: pass"]).output().unwrap();
        let patterns = if has_match.status.success() { "'patterns'" } else { "" };
        let table = format!(
            "adapter = 'python'\nentry = 'awkward.py:run'\ninterpreter = '{python}'\nmax_output = '8MiB'\n\
             instrument = ['awkward', 'json', 'difflib', 'shlex', 'fractions', 'posixpath', {patterns}]"
        );
        let mut subject = Probed::start(&fixtures("python"), &table);
        // The adapter has imported json for itself, and posixpath is frozen into the interpreter.
        let covered = subject.run("").covered;
        for name in ["JSONObject", "relpath"] {
            assert!(covered.iter().any(|&goal| subject.subject.program().function_of(goal).name == name));
        }
        subject.check_unchanged(Command::new(&python).arg("-B").arg(fixtures("python").join("awkward.py")));
    }
}

#[test]
fn instrumented_javascript_behaves_as_plain_javascript() {
    for node in versions("node") {
        let table = format!(
            "adapter = 'node'\nentry = 'awkward.mjs:run'\ninstrument = ['.']\ninterpreter = '{node}'"
        );
        let mut subject = Probed::start(&fixtures("node"), &table);
        let covered = subject.run("").covered;
        assert!(covered.iter().any(|&goal| subject.subject.program().function_of(goal).name == "strict"));
        subject.check_unchanged(Command::new(node).arg(fixtures("node").join("awkward.mjs")));
    }
}

#[test]
fn instrumented_java_behaves_as_plain_java() {
    for java in versions("java") {
        let table = format!("{JVM}\nentry = 'Awkward#run'\ninterpreter = '{java}'");
        let mut plain = Command::new(java);
        plain.arg("-XX:TieredStopAtLevel=1").arg(fixtures("jvm").join("Awkward.java"));
        Probed::start(&fixtures("jvm"), &table).check_unchanged(&mut plain);
    }
}

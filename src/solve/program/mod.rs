//! Writes cases as a C program: `tests.c`, which checks results, or the instrumented one that records them.

mod stubs;

use std::collections::BTreeSet;
use std::fmt::Write;

use super::case::{Case, Check, Names, Shape, literal};
use super::proof::Recording;
use super::subject::Subject;

const SUPPORT: &str = include_str!("support.h");
const CHECK: &str = include_str!("check.h");
const RECORD: &str = include_str!("record.h");
const MACROS: &str = include_str!("macros.h");

/// How every file that `solve` may replace begins.
pub(super) const SIGNATURE: &str = "/* Written by `suitesmith solve`";

/// A case as it is kept.
pub(super) struct Kept<'a> {
    pub name: String,
    pub comment: String,
    pub case: &'a Case,
    /// Absent for a crash.
    pub recording: Option<&'a Recording>,
}

/// A program that runs each case through the instrumented text of the unit, and records what happens. The
/// compiler knows each case as the file [`case_file`]. Those `left_out` do nothing.
pub(super) fn recorder(
    subject: &Subject,
    names: &Names,
    instrumented: &[u8],
    cases: &[&Case],
    left_out: &BTreeSet<usize>,
) -> Vec<u8> {
    let head = format!("{SUPPORT}{RECORD}{}", stubs::renames(subject));
    let mut tail = format!("\n#line 1 \"tests.c\"\n{MACROS}{}", stubs::definitions(subject, names, cases));
    let tests: Vec<_> = (0..cases.len()).map(|index| format!("ss_test_{index}")).collect();
    for (index, (name, case)) in tests.iter().zip(cases).enumerate() {
        let checks = case.checks.iter().map(|Check { shape, code }| match shape {
            Shape::Int(_) | Shape::Truth => format!("ss_record_int((long long)({code}));"),
            Shape::Real => format!("ss_record_real({code});"),
            Shape::Text => format!("ss_record_string((const char *){code});"),
        });
        let after = ["ss_returned();".to_owned()].into_iter().chain(checks);
        let lines = case.setup.iter().cloned().chain([case.call(true)]).chain(after);
        let _ = write!(
            tail,
            "#line 1 \"{}\"\n{}",
            case_file(index),
            function(name, lines.filter(|_| !left_out.contains(&index)))
        );
    }
    [head.as_bytes(), instrumented, tail.as_bytes(), main(&tests).as_bytes()].concat()
}

pub(super) fn case_file(index: usize) -> String {
    format!("case-{index}.c")
}

/// A program that includes the file under test by the path `included`, and checks the recorded results.
pub(super) fn checker(
    subject: &Subject,
    names: &Names,
    about: &str,
    included: &str,
    tests: &[Kept<'_>],
) -> String {
    let cases: Vec<_> = tests.iter().map(|test| test.case).collect();
    let mut text = format!("{MACROS}\n{}", stubs::definitions(subject, names, &cases));
    for Kept { name, comment: about, case, recording } in tests {
        let (mut lines, mut checks) = (case.setup.clone(), Vec::new());
        if let Some(Recording { output, end, values, .. }) = recording {
            lines.extend(output.iter().map(|output| format!("EXPECT_OUTPUT({});", literal::text(output))));
            lines.extend(end.iter().map(|(how, detail)| format!("EXPECT_END(\"{how}\", {detail});")));
            checks.extend(
                case.checks
                    .iter()
                    .zip(values)
                    .filter_map(|(check, value)| check.assertion(&subject.unit.types, value.as_ref()?)),
            );
        }
        lines.push(case.call(checks.iter().any(|check| check.contains(&case.result))));
        let _ = write!(text, "/* {} */\n{}", comment(about), function(name, lines.into_iter().chain(checks)));
    }
    text += main(&tests.iter().map(|test| test.name.clone()).collect::<Vec<_>>()).as_str();
    let (about, renames) = (comment(about), stubs::renames(subject));
    let head = format!("{SIGNATURE}. {about} */\n\n{SUPPORT}\n{CHECK}\n/* The file under test. */\n\n");
    let undefined = undefined(subject, &renames, &text);
    format!("{head}{}{renames}#include \"{included}\"\n{undefined}\n{text}", subject.definitions())
}

/// Tests are written in the names that are left after preprocessing, so the file's macros must not apply to them.
fn undefined(subject: &Subject, renames: &str, text: &str) -> String {
    let code = text.lines().filter(|line| !line.starts_with("/*") && !line.starts_with(" *"));
    let words: BTreeSet<_> =
        code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let clashes = |word: &&str| {
        subject.macros.contains(*word) && *word != "NULL" && !renames.contains(&format!("#define {word} "))
    };
    words.into_iter().filter(clashes).map(|word| format!("#undef {word}\n")).collect()
}

fn function(name: &str, lines: impl Iterator<Item = String>) -> String {
    format!(
        "static void {name}(void) {{\n{}}}\n\n",
        lines.map(|line| format!("  {line}\n")).collect::<String>()
    )
}

fn main(tests: &[String]) -> String {
    let rows: String = tests.iter().map(|name| format!("    {{\"{name}\", {name}}},\n")).collect();
    format!(
        "static const struct ss_test ss_tests[] = {{\n{rows}    {{0, 0}},\n}};\n\n#undef main\n\
         int main(int ss_argc, char **ss_argv) {{ return ss_main(ss_tests, ss_argc, ss_argv); }}\n"
    )
}

/// Text that can neither end a comment nor start one.
fn comment(text: &str) -> String {
    text.replace("*/", "* /")
        .replace("/*", "/ *")
        .replace("??", "? ?")
        .replace("\\\n", "\\ \n")
        .replace('\n', "\n * ")
}

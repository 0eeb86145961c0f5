//! Plain C, for a C or C++ harness, with a script that builds it.

use std::path::Path;

use super::{Keys, clang, compile};
use crate::error::Result;
use crate::export::{ExportedTest, Exporter, Plan, Project};
use crate::judge::Expected;
use crate::text::literal::c;
use crate::text::quote;

const SUPPORT: [(&str, &str); 2] =
    [("runner.h", include_str!("runner.h")), ("compare.h", include_str!("compare.h"))];

impl Exporter for Keys {
    fn project(&self, plan: &Plan<'_>) -> Result<Project> {
        let mut files =
            vec![("tests.c".into(), program(plan, "", &plan.tests)), ("run.sh".into(), script(self, plan)?)];
        files.extend(SUPPORT.map(|(name, text)| (name.into(), text.into())));
        // A subject from the user's own build system has no sources that we know of.
        let run = if self.binary.is_some() {
            "LIBS='the harness and its libraries' sh run.sh"
        } else {
            "sh run.sh"
        };
        Ok(Project {
            files,
            known_failures: ("known/failures.c".into(), program(plan, "../", &plan.failures)),
            run_tests: run.into(),
            run_failures: format!("TESTS=known/failures.c {run}"),
        })
    }
}

fn script(keys: &Keys, plan: &Plan<'_>) -> Result<String> {
    let sources = plan.expand("sources", &keys.sources)?;
    let is_cxx = |source: &String| compile::is_cxx(Path::new(source));
    let compiler = |cxx: bool| if cxx { "${CXX:-c++}" } else { "${CC:-cc}" };
    let flags = clang::flags(&keys.flags);
    let flags: String = flags.iter().map(|flag| format!(" {}", quote::shell(flag))).collect();
    let mut lines: Vec<String> = plan
        .subject
        .env
        .iter()
        .map(|(name, value)| format!("export {}", quote::shell(&format!("{name}={value}"))))
        .collect();
    for (number, source) in sources.iter().enumerate() {
        let (compiler, source) =
            (compiler(is_cxx(source)), quote::shell(&Path::new(".").join(source).to_string_lossy()));
        lines.push(format!("{compiler} -c {source} -o \"$build/{number}.o\"{flags}"));
    }
    Ok(format!(
        r#"# Builds the tests and the subject as it is now, and runs them. An argument is a seed that shuffles their order.
set -eu
cd "$(dirname "$0")"
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
${{CC:-cc}} -c "${{TESTS:-tests.c}}" -o "$build/tests.o"
cd {root}
{compile}
{linker} "$build"/*.o -o "$build/tests"{flags} ${{LIBS:-}} -lm
cd "$build"
./tests "$@"
"#,
        root = quote::shell(&format!("./{}", plan.root())),
        compile = lines.join("\n"),
        linker = compiler(sources.iter().any(is_cxx) || sources.is_empty()),
    ))
}

fn program(plan: &Plan<'_>, up: &str, tests: &[ExportedTest]) -> String {
    let mut program = format!(
        "#define TOLERANCE {:?} /* below 0 for none */\n#define SECONDS {}\n#include \"{up}runner.h\"\n\nconst struct test TESTS[] = {{\n",
        plan.tolerance.unwrap_or(-1.0),
        plan.patience()
    );
    for test in tests {
        let fields = fields(test);
        program.push_str(&format!(
            "    {{{},\n     {}}},\n",
            c(test.description.as_bytes()),
            fields.join(",\n     ")
        ));
    }
    program.push_str("    {0},\n};\n");
    program
}

fn fields(test: &ExportedTest) -> Vec<String> {
    let (method, argument) = test.assertion();
    // The class of a rejection is always the same, and its message is what was printed.
    let message = test.message.clone().map(String::into_bytes);
    let plain = test.expected.as_ref().and_then(Expected::plain).or(message);
    let mut fields =
        vec![format!(".input = TEXT({})", c(&test.input)), format!(".must = {}", method.to_uppercase())];
    fields.extend(plain.iter().map(|plain| format!(".text = TEXT({})", c(plain))));
    // The JSON of a value is written out only where the runner cannot tell it from the text.
    match argument.filter(|json| method == "returns" && plain.as_ref() != Some(json)) {
        Some(json) if json.starts_with(b"\"") => fields.push(".is_string = true".into()),
        Some(json) => fields.push(format!(".json = {}", c(&json))),
        None => {}
    }
    fields
}

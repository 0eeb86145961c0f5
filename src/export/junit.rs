//! JUnit 5, for a static method on the JVM, as a Maven project.

use super::case::Case;
use super::literal::{each, java};
use super::{Plan, Project};
use crate::error::Result;

const POM: &str = include_str!("support/pom.xml");
const SUPPORT: [(&str, &str); 3] = [
    ("Subject", include_str!("support/Subject.java")),
    ("Json", include_str!("support/Json.java")),
    ("Values", include_str!("../../sut-adapters/jvm/src/suitesmith/Values.java")),
];

pub(super) fn project(plan: &Plan<'_>) -> Result<Project> {
    let package = format!("{}_suite", plan.name);
    let source = |class: &str, text: &str| {
        // The one use that the adapter's encoder makes of the rest of the adapter.
        let text = text.replace("Distance.isWhole(", "Json.isWhole(");
        (
            format!("src/test/java/{package}/{class}.java"),
            text.replacen("package suitesmith;", &format!("package {package};"), 1),
        )
    };
    let mut files =
        vec![("pom.xml".into(), pom(plan)), source("SuiteTest", &class(plan, "SuiteTest", &plan.tests)?)];
    files.extend(SUPPORT.map(|(class, text)| source(class, text)));
    Ok(Project {
        files,
        known_failures: source("KnownFailures", &class(plan, "KnownFailures", &plan.failures)?),
        run_tests: "mvn test".into(),
        run_failures: "mvn test -Dtest=KnownFailures".into(),
    })
}

fn pom(plan: &Plan<'_>) -> String {
    let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
    let is_name = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let variables = plan.subject.env.iter().filter(|(name, _)| is_name(name));
    let variables: String =
        variables.map(|(name, value)| format!("<{name}>{}</{name}>", escaped(value))).collect();
    let flags: Vec<String> = plan.subject.flags.iter().map(|flag| crate::campaign::quoted(flag)).collect();
    let settings = format!(
        "<argLine>{}</argLine><environmentVariables>{variables}</environmentVariables>",
        escaped(&flags.join(" "))
    );
    POM.replace("NAME", &plan.name).replace("<!-- settings -->", &settings)
}

fn class(plan: &Plan<'_>, name: &str, cases: &[Case]) -> Result<String> {
    let text = |text: &str| java(text.as_bytes());
    let mut class = format!(
        "package suitesmith;

import java.util.List;
import org.junit.jupiter.api.DisplayName;
import org.junit.jupiter.api.Test;

class {name} {{
  private static final Subject SUBJECT =
      new Subject(
          /* root= */ {root},
          /* entry= */ {entry},
          /* sources= */ List.of({sources}),
          /* classpath= */ List.of({classpath}),
          /* rejections= */ List.of({rejections}),
          /* tolerance= */ {tolerance});
",
        root = text(&plan.root()),
        entry = text(plan.entry()),
        sources = each(&plan.expand("sources", &plan.subject.sources)?, java),
        classpath = each(&plan.expand("classpath", &plan.subject.classpath)?, java),
        rejections = each(&plan.subject.rejects, java),
        tolerance = plan.tolerance.map_or("null".into(), |tolerance| format!("{tolerance:?}")),
    );
    for case in cases {
        class.push_str(&format!(
            "\n  @Test\n  @DisplayName({})\n  void {}() throws Throwable {{\n    SUBJECT.{};\n  }}\n",
            text(&case.description),
            case.name,
            case.call(java)
        ));
    }
    class.push_str("}\n");
    Ok(class)
}

//! JUnit 5, for a static method on the JVM, as a Maven project.

use super::Keys;
use crate::error::Result;
use crate::export::{ExportedTest, Exporter, Plan, Project};
use crate::text::literal::{each, java};
use crate::text::quote;

const POM: &str = include_str!("pom.xml");
const SUPPORT: [(&str, &str); 3] = [
    ("Subject", include_str!("Subject.java")),
    ("Json", include_str!("Json.java")),
    ("Values", include_str!("../../../../sut-adapters/jvm/src/suitesmith/Values.java")),
];

impl Exporter for Keys {
    fn project(&self, plan: &Plan<'_>) -> Result<Project> {
        let package = format!("{}_suite", plan.name);
        let source = |class: &str, text: &str| {
            // The one use that the adapter's encoder makes of the rest of the adapter.
            let text = text.replace("Distance.isWhole(", "Json.isWhole(");
            (
                format!("src/test/java/{package}/{class}.java"),
                text.replacen("package suitesmith;", &format!("package {package};"), 1),
            )
        };
        let mut files = vec![
            ("pom.xml".into(), pom(self, plan)),
            source("SuiteTest", &class(self, plan, "SuiteTest", &plan.tests)?),
        ];
        files.extend(SUPPORT.map(|(class, text)| source(class, text)));
        Ok(Project {
            files,
            known_failures: source("KnownFailures", &class(self, plan, "KnownFailures", &plan.failures)?),
            run_tests: "mvn test".into(),
            run_failures: "mvn test -Dtest=KnownFailures".into(),
        })
    }
}

fn pom(keys: &Keys, plan: &Plan<'_>) -> String {
    let is_name = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let variables = plan.subject.env.iter().filter(|(name, _)| is_name(name));
    let variables: String =
        variables.map(|(name, value)| format!("<{name}>{}</{name}>", quote::xml(value))).collect();
    let flags: Vec<String> = keys.flags.iter().map(|flag| quote::shell(flag)).collect();
    let settings = format!(
        "<argLine>{}</argLine><environmentVariables>{variables}</environmentVariables>",
        quote::xml(&flags.join(" "))
    );
    POM.replace("NAME", &plan.name).replace("<!-- settings -->", &settings)
}

fn class(keys: &Keys, plan: &Plan<'_>, name: &str, tests: &[ExportedTest]) -> Result<String> {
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
        entry = text(&keys.entry),
        sources = each(&plan.expand("sources", &keys.sources)?, java),
        classpath = each(&plan.expand("classpath", &keys.classpath)?, java),
        rejections = each(&keys.rejects, java),
        tolerance = plan.tolerance.map_or("null".into(), |tolerance| format!("{tolerance:?}")),
    );
    for test in tests {
        class.push_str(&format!(
            "\n  @Test\n  @DisplayName({})\n  void {}() throws Throwable {{\n    SUBJECT.{};\n  }}\n",
            text(&test.description),
            test.name,
            test.chained_call(java)
        ));
    }
    class.push_str("}\n");
    Ok(class)
}

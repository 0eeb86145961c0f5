//! cargo test, for a Rust function, as a package of its own.

use std::path::Path;

use toml::{Table, Value};

use super::Keys;
use crate::error::{Error, Result};
use crate::export::{ExportedTest, Exporter, Plan, Project};
use crate::text::literal::rust;

const SUPPORT: [(&str, &str); 3] = [
    ("mod", include_str!("support/subject.rs")),
    ("json", include_str!("support/json.rs")),
    ("answer", include_str!("../../../../sut-adapters/rust/answer.rs")),
];

impl Exporter for Keys {
    fn project(&self, plan: &Plan<'_>) -> Result<Project> {
        let (krate, entry) = self.entry()?;
        let mut files = vec![("Cargo.toml".into(), manifest(self, plan, &krate)?)];
        files.push(("tests/suite.rs".into(), module(plan, &entry, &plan.tests, "")));
        files.extend(SUPPORT.map(|(name, text)| (format!("tests/support/{name}.rs"), text.into())));
        if !plan.subject.env.is_empty() {
            let variables =
                plan.subject.env.iter().map(|(name, value)| (name.clone(), Value::from(value.as_str())));
            files.push((".cargo/config.toml".into(), format!("[env]\n{}", variables.collect::<Table>())));
        }
        let failures = module(plan, &entry, &plan.failures, "#[ignore = \"known failure\"]\n");
        Ok(Project {
            files,
            known_failures: ("tests/known_failures.rs".into(), failures),
            run_tests: "cargo test".into(),
            run_failures: "cargo test -- --ignored".into(),
        })
    }
}

/// The entry's crate is the subject's own library, or one of its dependencies.
fn manifest(keys: &Keys, plan: &Plan<'_>, krate: &str) -> Result<String> {
    let path = keys.manifest(&plan.directory);
    let folder = path.parent().unwrap_or(Path::new("."));
    let theirs: Table = crate::text::read(&path)?
        .parse()
        .map_err(|cause| Error::usage(format!("cannot read {}: {cause}", path.display())))?;
    let name_in = |table: &str| theirs.get(table)?.get("name")?.as_str();
    let is_entry = |name: &str| name.replace('-', "_") == krate;
    let mut dependencies = Table::new();
    if let Some(package) = name_in("package") {
        let features = Value::from(keys.features.clone());
        let own = [("path".into(), plan.way_to(folder).into()), ("features".into(), features)];
        dependencies.insert(package.into(), Table::from_iter(own).into());
    }
    if !name_in("lib").or(name_in("package")).is_some_and(is_entry) {
        let listed = theirs.get("dependencies").and_then(Value::as_table).into_iter().flatten();
        let mut listed = listed.filter(|(name, source)| is_entry(name) && source.get("workspace").is_none());
        let (name, mut source) =
            listed.next().map(|(name, source)| (name.clone(), source.clone())).ok_or_else(|| {
                Error::usage(format!("{} does not say where the crate `{krate}` comes from", path.display()))
                    .help("name that crate's own Cargo.toml with `--set subject.manifest=...`")
            })?;
        if let Some(Value::String(way)) = source.get_mut("path") {
            *way = plan.way_to(&folder.join(&*way));
        }
        dependencies.insert(name, source);
    }
    Ok(format!(
        "[package]\nname = \"{}-suite\"\nedition = \"2021\"\n\n[workspace]\n\n{}",
        plan.name,
        Table::from_iter([("dev-dependencies".into(), dependencies.into())])
    ))
}

fn module(plan: &Plan<'_>, entry: &str, tests: &[ExportedTest], attribute: &str) -> String {
    let mut module = format!(
        "mod support;\n\nconst SUBJECT: support::Subject = subject!(::{entry}, tolerance: {:?});\n",
        plan.tolerance
    );
    for test in tests {
        let ExportedTest { name, description, .. } = test;
        let call = test.chained_call(rust);
        module.push_str(&format!(
            "\n// {description}\n#[test]\n{attribute}fn {name}() {{\n    SUBJECT.{call};\n}}\n"
        ));
    }
    module
}

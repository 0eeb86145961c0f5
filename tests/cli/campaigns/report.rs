//! report.html in a real browser, and lcov.info under genhtml.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::json;

use super::{project, run};
use crate::support::{Sandbox, assert_contains, finish};

const MARKUP: &str = "</script><!--<script><img src=x onerror=console.error(1)>";

const HARNESS: &str = r#"
def run(text):
    if text.endswith("!"):
        raise KeyError(text)
    if len(text) == 1000:  # </script>
        return None
    return text
"#;

/// Uses every control of the page, and then says so on the console, which shows that the console is heard.
const USER: &str = r##"<script>addEventListener("load", () => {
  document.querySelectorAll("button, #misses a, .line.some").forEach((control) => control.click());
  document.querySelectorAll("select").forEach((control) => control.dispatchEvent(new Event("change")));
  document.querySelectorAll("input").forEach((control) => control.dispatchEvent(new Event("input")));
  document.querySelectorAll("svg").forEach((chart) => chart.dispatchEvent(new PointerEvent("pointermove")));
  document.querySelectorAll("script").forEach((script) => script.remove());
  console.log("used");
})</script></body>"##;

fn campaign() -> Sandbox {
    let grammar = format!(r#"s ::= "{MARKUP}" ("!" | "?") ; spare ::= "never" ;"#);
    let sandbox = project(&grammar, HARNESS);
    run(&sandbox, "out", &["--set", "search.algorithm=rnd"], 1);
    sandbox
}

/// The page as the browser has built it, without its scripts.
fn browse(sandbox: &Sandbox) -> String {
    sandbox.write("used.html", sandbox.read("out/report.html").replace("</body>", USER));
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--enable-logging=stderr",
        "--dump-dom",
    ]);
    chromium.args((sandbox.path("").metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    let ran = finish(chromium.arg(format!("file://{}", sandbox.path("used.html").display())));
    let console: Vec<&str> = ran.stderr.lines().filter(|line| line.contains(":CONSOLE")).collect();
    assert!(console.len() == 1 && console[0].contains("\"used\""), "{}", ran.stderr);
    ran.stdout
}

#[test]
fn markup_in_inputs_stays_text_and_the_console_stays_quiet() {
    let page = browse(&campaign());
    let shown = MARKUP.replace('<', "&lt;").replace('>', "&gt;");
    for part in [
        &format!("<pre>{shown}!</pre>"),
        &format!("<pre>{shown}?</pre>"),
        "len(text) == 1000",
        "KeyError",
        "\"never\"",
    ] {
        assert_contains(&page, part);
    }
    // The inputs have 58 characters.
    assert_contains(&page, &format!("<td>{}</td>", 1000 - MARKUP.len() - 1));
    assert!(!page.contains("<img"));
}

#[test]
fn a_page_of_fifty_thousand_branches_draws_only_what_is_in_view() {
    let sandbox = campaign();
    let mut coverage = sandbox.json("out/coverage.json");
    coverage["program"]["functions"] = json!([{"name": "f", "file": 0, "line": 1}]);
    coverage["program"]["branches"] =
        (0..50_000).map(|n| json!({"function": 0, "line": 1 + n / 2, "label": n.to_string()})).collect();
    coverage["hits"] = (0..=50_000).map(|goal| 1 - goal % 2).collect();
    coverage["misses"] =
        (1..50_000).step_by(2).map(|goal| json!({"goal": goal, "distance": goal, "input": 0})).collect();
    sandbox.write("out/coverage.json", coverage.to_string());
    sandbox.run(&["report", "out"], 0);
    let page = browse(&sandbox);
    assert_contains(&page, "25,000 of 50,000 branches");
    assert!(page.matches('<').count() < 5000);
}

#[test]
fn genhtml_counts_what_the_summary_does() {
    let sandbox = campaign();
    let mut genhtml = Command::new("genhtml");
    let ran = finish(
        genhtml.args(["--branch-coverage", "-o", "html", "out/lcov.info"]).current_dir(sandbox.path("")),
    );
    assert_eq!(ran.status, 0, "{ran:?}");
    let summary = sandbox.json("out/summary.json");
    assert_contains(
        &ran.stdout,
        &format!("({} of {} branches)", summary["branches_covered"], summary["branches_total"]),
    );
}

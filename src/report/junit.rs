//! A replay as JUnit XML, which CI services show.

use std::time::Duration;

use crate::oracle::describe;
use crate::suite::replay::Replayed;

/// A wrong result is a `failure` and a fault is an `error`, as in JUnit.
pub(crate) fn junit(campaign: &str, tests: &[Replayed<'_>], time: Duration) -> String {
    let campaign = escape(campaign);
    let errors = tests.iter().filter(|test| test.outcome.is_fault()).count();
    let failures = tests.iter().filter(|test| !test.passed()).count() - errors;
    let counts = format!(
        r#"tests="{}" failures="{failures}" errors="{errors}" time="{:.3}""#,
        tests.len(),
        time.as_secs_f64()
    );
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{campaign}\" {counts} skipped=\"0\">\n"
    );
    for test in tests {
        out += &format!(r#"    <testcase classname="{campaign}" name="{}""#, escape(test.stored.file));
        if test.passed() {
            out += "/>\n";
            continue;
        }
        let (element, kind) =
            if test.outcome.is_fault() { ("error", "fault") } else { ("failure", "wrong-result") };
        let message = escape(&match test.changes.first().filter(|_| test.holds) {
            Some(change) => format!("{} changed", change.variable),
            None => format!("got {}", crate::text::show(describe(&test.outcome).as_bytes(), 200)),
        });
        let diff = escape(&test.diff());
        out += &format!(
            ">\n      <{element} type=\"{kind}\" message=\"{message}\">{diff}</{element}>\n    </testcase>\n"
        );
    }
    out + "  </testsuite>\n</testsuites>\n"
}

/// XML 1.0 cannot hold most control characters even as references.
fn escape(text: &str) -> String {
    let piece = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", c as u32),
        '\n' => c.into(),
        '\0'..='\x1f' | '\u{FFFE}' | '\u{FFFF}' => c.escape_unicode().collect(),
        _ => c.into(),
    };
    text.chars().map(piece).collect()
}

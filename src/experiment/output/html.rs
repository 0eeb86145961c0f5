//! An experiment's `report.html`: one file, with no script.

use super::measures::{self, Section};
use super::plot;
use super::table::{Table, xml_text};
use crate::experiment::analysis::Analysis;

/// Beside the style of a run's report.
const STYLE: &str = "
table { table-layout: auto; }
th, td { padding-block: 5px; overflow-wrap: break-word; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)); gap: 12px; }
.plots .card { padding: 8px; background: #fff; }
.plots svg { height: auto; }
summary { margin-top: 16px; font-weight: 600; cursor: pointer; }
details p { margin-bottom: 6px; }
";
/// A longer table is folded away at first.
const OPEN_ROWS: usize = 20;

pub(super) fn page(analysis: &Analysis<'_>, sections: &[Section<'_>]) -> String {
    let numbered = || sections.iter().enumerate();
    let link =
        |(at, it): (usize, &Section<'_>)| format!("<a href=\"#campaign-{at}\">{}</a>", xml_text(it.name()));
    let warning = |text: &String| format!("<p class=\"bad\">Warning: {}.</p>\n", xml_text(text));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{name}: suitesmith experiment</title>\n<style>{base}{STYLE}</style>\n</head>\n<body>\n\
         <header><div class=\"page\"><span class=\"brand\">suitesmith</span><nav>{links}</nav></div></header>\n\
         <main class=\"page\">\n<h1>{name}</h1>\n<p class=\"quiet\">{method}</p>\n{warnings}{failed}{sections}\
         </main>\n</body>\n</html>\n",
        name = xml_text(analysis.experiment),
        base = include_str!("../../report/page.css"),
        links = String::from_iter(numbered().map(link)),
        method = analysis.method(),
        warnings = String::from_iter(analysis.warnings.iter().map(warning)),
        failed = measures::failed_trials(analysis).as_ref().map(details).unwrap_or_default(),
        sections = String::from_iter(numbered().map(section)),
    )
}

fn section((number, section): (usize, &Section<'_>)) -> String {
    format!(
        "<h2 id=\"campaign-{number}\">{}</h2>\n<p>{}</p>\n<div class=\"plots\">{}</div>\n{}",
        xml_text(section.name()),
        xml_text(&section.verdict.text),
        plot::plots(section.arms).map(|(_, svg)| format!("<div class=\"card\">{svg}</div>")).concat(),
        String::from_iter(section.tables().iter().map(details)),
    )
}

fn details(table: &Table) -> String {
    let open = if table.rows.len() <= OPEN_ROWS { " open" } else { "" };
    format!("<details{open}><summary>{}</summary>{}</details>\n", table.title, table.html())
}

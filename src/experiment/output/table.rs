//! A table of texts, written for a terminal, Markdown or LaTeX. Every cell stays text in each.

use console::{Alignment, measure_text_width, pad_str};
use serde::Serialize;

/// A LaTeX float cannot pass the end of its page, so a longer table becomes several.
const ROWS_IN_A_FLOAT: usize = 30;

/// Sets box 0. One that is too wide is scaled down if the document has `graphicx`, and else uses both margins.
const FITTED: &str = "\\ifdefined\\resizebox\\ifdim\\wd0>\\linewidth\\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\\fi\n\
                      \\makebox[\\linewidth]{\\usebox0}";

#[derive(Serialize)]
pub(super) struct Table {
    pub title: &'static str,
    pub legend: String,
    /// Each heading, with the side that its column keeps to.
    pub columns: Vec<(&'static str, Side)>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub(super) enum Side {
    Left,
    Right,
}

impl Table {
    fn header(&self) -> Vec<String> {
        self.columns.iter().map(|(name, _)| (*name).to_owned()).collect()
    }

    fn sides<T: Copy>(&self, left: T, right: T) -> Vec<T> {
        self.columns.iter().map(|(_, side)| if *side == Side::Left { left } else { right }).collect()
    }

    pub(super) fn text(&self) -> String {
        let (header, sides) = (self.header(), self.sides(Alignment::Left, Alignment::Right));
        let rows = || [&header].into_iter().chain(&self.rows);
        let width = |at: usize| rows().map(|row| measure_text_width(&row[at])).max().unwrap_or(0);
        let widths = Vec::from_iter((0..header.len()).map(width));
        let line = |row: &Vec<String>| {
            let cells = row.iter().enumerate().map(|(at, cell)| pad_str(cell, widths[at], sides[at], None));
            format!("  {}\n", Vec::from_iter(cells).join("  ").trim_end())
        };
        rows().map(line).collect()
    }

    pub(super) fn markdown(&self) -> String {
        let line = |row: &Vec<String>| format!("| {} |\n", joined(row, markdown_text, " | "));
        let (rule, rows) =
            (self.sides("---", "---:").join(" | "), String::from_iter(self.rows.iter().map(line)));
        format!(
            "**{}.** {}\n\n{}| {rule} |\n{rows}",
            self.title,
            markdown_text(&self.legend),
            line(&self.header())
        )
    }

    /// Needs no package.
    pub(super) fn latex(&self, campaign: &str) -> String {
        let line = |row: &Vec<String>| format!("{} \\\\\n", joined(row, latex_text, " & "));
        let float = |rows: &[Vec<String>]| {
            format!(
                "\\begin{{table}}[htp]\n\\centering\\footnotesize\n\\caption{{{}}}\\smallskip\n\
                 \\sbox0{{\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}}}\n\
                 {FITTED}\n\\end{{table}}\n",
                latex_text(&format!("{} on {campaign}. {}", self.title, self.legend)),
                self.sides("l", "r").concat(),
                line(&self.header()),
                String::from_iter(rows.iter().map(line)),
            )
        };
        self.rows.chunks(ROWS_IN_A_FLOAT).map(float).collect()
    }
}

fn joined(row: &[String], escape: fn(&str) -> String, between: &str) -> String {
    Vec::from_iter(row.iter().map(|cell| escape(cell))).join(between)
}

pub(super) fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '>' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        // At the start of a row, these would belong to the `\\` before it.
        '[' | '*' => format!("{{{c}}}"),
        '–' => "--".into(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

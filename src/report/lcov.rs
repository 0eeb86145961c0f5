//! Coverage as an LCOV tracefile, in the form that geninfo(1) describes.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use crate::store::Coverage;

/// The goals of one source file.
#[derive(Default)]
struct Record {
    /// Line, name and hits.
    functions: Vec<(u32, String, u32)>,
    /// The hits of each branch, by line.
    branches: BTreeMap<u32, Vec<u32>>,
}

/// Adapters do not measure lines, so only lines with a function's head or a condition are listed. A count is a
/// number of tests.
pub(super) fn lcov(coverage: &Coverage) -> String {
    let program = &coverage.program;
    let mut records: Vec<Record> = program.files.iter().map(|_| Record::default()).collect();
    let mut names = HashSet::new();
    for (goal, &hits) in (0..).zip(&coverage.hits) {
        let function = program.function_of(goal);
        let record = &mut records[function.file as usize];
        match program.branch(goal) {
            Some(branch) if branch.line > 0 => record.branches.entry(branch.line).or_default().push(hits),
            None if function.line > 0 => {
                // LCOV 1 ends a name at a comma, and both versions merge functions of one name.
                let mut name = function.name.replace(',', ";").replace(char::is_control, " ");
                if !names.insert((function.file, name.clone())) {
                    name = format!("{name}#{goal}");
                }
                record.functions.push((function.line, name, hits));
            }
            _ => {}
        }
    }
    let mut out = String::from("TN:suitesmith\n");
    for (file, record) in program.files.iter().zip(&records) {
        // A line break would end the file's name.
        let listed = !record.functions.is_empty() || !record.branches.is_empty();
        if listed && !file.contains(['\n', '\r']) {
            // Writing to a string cannot fail.
            let _ = write_record(&mut out, file, record);
        }
    }
    out
}

fn write_record(out: &mut String, file: &str, record: &Record) -> std::fmt::Result {
    let mut lines: BTreeMap<u32, u32> = BTreeMap::new();
    let mut note = |line, hits: u32| {
        let most = lines.entry(line).or_default();
        *most = hits.max(*most);
    };
    writeln!(out, "SF:{file}")?;
    for (line, name, hits) in &record.functions {
        writeln!(out, "FN:{line},{name}\nFNDA:{hits},{name}")?;
        note(*line, *hits);
    }
    let entered = record.functions.iter().filter(|(.., hits)| *hits > 0).count();
    writeln!(out, "FNF:{}\nFNH:{entered}", record.functions.len())?;
    for (&line, branches) in &record.branches {
        let most = branches.iter().copied().max().unwrap_or(0);
        for (index, hits) in branches.iter().enumerate() {
            let taken = if most == 0 { "-".into() } else { hits.to_string() };
            writeln!(out, "BRDA:{line},0,{index},{taken}")?;
        }
        note(line, most);
    }
    let branches = || record.branches.values().flatten();
    writeln!(out, "BRF:{}\nBRH:{}", branches().count(), branches().filter(|&&hits| hits > 0).count())?;
    for (line, hits) in &lines {
        writeln!(out, "DA:{line},{hits}")?;
    }
    let hit = lines.values().filter(|&&hits| hits > 0).count();
    writeln!(out, "LF:{}\nLH:{hit}\nend_of_record", lines.len())
}

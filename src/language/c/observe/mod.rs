//! The C front end, on the syntax and the graphs of `c_source`.

mod link;
mod lower;
mod names;
mod probe;
mod symbols;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::watch::Probed;
use super::{Keys, clang};
use crate::c_source::{Compiler, Source, Unit, on_large_stack};
use crate::error::{Error, Result};
use crate::language::{Loose, LooseFiles};
use crate::observe::flow::Function;
use crate::observe::{self, Analysis, FrontEnd, Part, Probes, SOURCE_LENGTH, find_function};
use crate::paths::has_extension;
use crate::subject::Setting;
use lower::Lowered;
use probe::Wrap;
use symbols::Symbols;

pub(super) const LOOSE_FILES: LooseFiles = LooseFiles {
    description: ".c files",
    owns: |path| has_extension(path, &["c", "h"]) && !path.is_dir(),
    observer: |Loose { files, flags, instrument }| {
        Some(Box::new(Keys {
            sources: files,
            flags: flags.into(),
            instrument: instrument.into(),
            ..Keys::default()
        }))
    },
};

#[derive(Default)]
struct Sites {
    keys: Keys,
    units: Vec<Text>,
    /// For each definition, its probe in each unit that has it.
    wraps: Vec<Vec<(usize, Wrap)>>,
}

struct Text {
    path: PathBuf,
    source: Source,
}

struct Translation {
    text: Text,
    symbols: Symbols,
    members: Vec<Member>,
}

struct Member {
    symbol: String,
    is_static: bool,
    signature: String,
    line: u32,
    lowered: Lowered,
}

impl FrontEnd for Keys {
    fn read(&self, setting: Setting<'_>, part: &Part<'_>) -> Result<Analysis> {
        let (functions, sites) = read(self, setting, part)?;
        Ok(Analysis::new(functions, Box::new(Sites { keys: self.clone(), ..sites })))
    }

    fn entry(&self) -> String {
        "LLVMFuzzer*".into()
    }
}

fn read(
    keys: &Keys,
    Setting { directory, stop, .. }: Setting<'_>,
    part: &Part<'_>,
) -> Result<(Vec<Function>, Sites)> {
    let mut flags = clang::flags(&keys.flags);
    flags.retain(|flag| !(flag.starts_with("-std=") && flag.contains("++")));
    let compiler = Compiler::find(keys.compiler.as_deref(), &flags, directory, stop)?;
    let sources = crate::paths::expand("sources", &keys.sources, directory)?;
    let sources = sources.iter().filter(|path| path.extension().is_some_and(|it| it == "c" || it == "h"));
    let sources: Vec<&Path> = sources.map(|path| path.strip_prefix(directory).unwrap_or(path)).collect();
    if sources.is_empty() && part.wanted.is_empty() {
        return Err(Error::usage("variables are observed in C files, and `sources` has none"));
    }
    let scope = crate::paths::expand("instrument", &keys.instrument, directory)?;
    let scope: Vec<_> = scope.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut is_ranked = |file: &Path| {
        scope.is_empty()
            || directory
                .join(file)
                .canonicalize()
                .is_ok_and(|file| scope.iter().any(|it| file.starts_with(it)))
    };
    let mut read = |files: &[&Path]| {
        let units = files.par_iter().enumerate().map(|(number, file)| {
            let unit = compiler.read(file, stop)?;
            on_large_stack(|| translate(unit, number, file))
        });
        // Collected whole first, so that the error shown is that of the first file.
        link::link(
            units.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?,
            &part.entries,
            &mut is_ranked,
        )
    };
    // Most of the time, the wanted functions are still in the files where they were.
    let homes: Vec<&Path> = sources
        .iter()
        .copied()
        .filter(|path| part.wanted.iter().any(|it| Path::new(&it.file) == *path))
        .collect();
    let (mut functions, mut sites) = if part.wanted.is_empty() { Default::default() } else { read(&homes)? };
    let is_home = |wanted| {
        find_function(&functions, wanted).is_some_and(|id| homes.contains(&Path::new(&functions[id].file)))
    };
    if part.wanted.is_empty() || !part.wanted.iter().all(|wanted| is_home(wanted)) {
        (functions, sites) = read(&sources)?;
    }
    add_source(&mut functions, directory);
    Ok((functions, sites))
}

fn translate(unit: Unit, number: usize, path: &Path) -> Translation {
    let mut members = Vec::new();
    for (id, function) in unit.functions.iter().enumerate() {
        let position = unit.source.position(function.span);
        let Some(graph) = &function.graph else { continue };
        if !position.system {
            members.push(Member {
                symbol: names::function(&unit, number, id),
                is_static: function.is_static,
                signature: names::signature(&unit, function.ty),
                line: position.line,
                lowered: lower::lower(&unit, number, function, graph),
            });
        }
    }
    members.sort_by_key(|member| member.line);
    let symbols = Symbols::of(&unit, number);
    Translation { text: Text { path: path.into(), source: unit.source }, symbols, members }
}

fn add_source(functions: &mut [Function], directory: &Path) {
    let mut files: FxHashMap<String, Vec<String>> = FxHashMap::default();
    for function in functions {
        let lines = files.entry(function.file.clone()).or_insert_with(|| {
            let bytes = crate::text::read_bytes(&directory.join(&function.file)).unwrap_or_default();
            let text = crate::text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());
            crate::text::unify_line_ends(&text)
                .lines()
                .map(|line| line.chars().take(SOURCE_LENGTH).collect())
                .collect()
        });
        for definition in &mut function.definitions {
            definition.source =
                lines.get((definition.line as usize).wrapping_sub(1)).cloned().unwrap_or_default();
        }
    }
}

impl observe::Sites for Sites {
    fn probes(&self, numbers: &[usize]) -> Box<dyn Probes> {
        let mut wraps = vec![Vec::new(); self.units.len()];
        for (probe, &number) in numbers.iter().enumerate() {
            let numbered = |text: &str| text.replace('@', &probe.to_string());
            for (unit, wrap) in &self.wraps[number] {
                wraps[*unit].push((wrap.span, numbered(&wrap.before), numbered(&wrap.after)));
            }
        }
        let changed = self.units.iter().zip(wraps).filter(|(_, wraps)| !wraps.is_empty());
        let instrument = |(unit, wraps): (&Text, Vec<_>)| {
            (unit.path.clone(), [probe::DECLARATIONS.as_bytes(), &unit.source.wrapped(&wraps)].concat())
        };
        Box::new(Probed {
            keys: self.keys.clone(),
            probes: numbers.len(),
            sources: changed.map(instrument).collect(),
        })
    }
}

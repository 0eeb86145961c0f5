//! Compiles one source file, unless the cache has it with the same headers.
//!
//! The file is instrumented before it is optimised. The other way round, which is clang's, inlining and
//! branch-free code would have taken away many of the source's functions and branches.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::clang::{self, Clang};
use crate::error::{Error, Result};
use crate::subject::adapters::Setting;
use crate::subject::{cache, tool};

/// `source` counts from the campaign's folder, as do the paths in the object, so copies of a project share it.
pub(super) fn object(setting: Setting<'_>, clang: &Clang, source: &Path) -> Result<PathBuf> {
    let Setting { config, directory, stop } = setting;
    if !is_cxx(source) && source.extension().is_none_or(|extension| extension != "c") {
        // Objects, archives and assembly go to the linker as they are.
        return Ok(source.into());
    }
    let mut flags = clang::flags(&config.flags);
    flags.retain(|flag| !flag.starts_with("-std=") || flag.contains("++") == is_cxx(source));
    let content = |path: &Path| fs::read(directory.join(path)).unwrap_or_default();
    let recipe =
        format!("{source:?} {flags:?} {:?} {:?} {}", config.env, clang::instrumentation(), clang.version);
    let key = cache::key([recipe.as_bytes(), env!("CARGO_PKG_VERSION").as_bytes(), &content(source)]);
    let (folder, _lock) = cache::workshop(&format!("object-{key}"), stop)?;
    let [rule, code, draft] = ["headers.d", "code.ll", "draft.o"].map(|name| folder.join(name));
    let object = || {
        let headers = prerequisites(&fs::read_to_string(&rule).unwrap_or_default());
        folder.join(cache::key(headers.iter().map(|header| content(header)))).with_extension("o")
    };
    if let object = object()
        && object.is_file()
    {
        return Ok(object);
    }

    tracing::info!("compiling {}", source.strip_prefix(".").unwrap_or(source).display());
    let run = |command: &mut Command| {
        command.current_dir(directory).envs(&config.env).arg("-Qunused-arguments");
        tool::run(command, clang::INSTALL, "mend the source, or `flags` in [subject]", stop)
    };
    let mut front = Command::new(&clang.path);
    front.args(&flags).args(clang::instrumentation()).args(["-O0", "-Xclang", "-disable-O0-optnone"]);
    front.args(["-fdebug-compilation-dir=.", "-MD", "-MT", "object", "-MF"]).arg(&rule);
    cache::write(&code, trace_floats(&run(front.args(["-S", "-emit-llvm", "-o", "-"]).arg(source))?))?;
    let mut back = Command::new(&clang.path);
    back.args(flags.iter().filter(|flag| flag.starts_with("-O")));
    run(back.args(["-fPIE", "-fdebug-compilation-dir=.", "-c", "-o"]).arg(&draft).arg(&code))?;
    let object = object();
    fs::remove_file(&code)
        .and_then(|()| fs::rename(&draft, &object))
        .map_err(|cause| Error::io("write", &object, cause))?;
    Ok(object)
}

pub(super) fn is_cxx(source: &Path) -> bool {
    source
        .extension()
        .is_some_and(|extension| ["cc", "cpp", "cxx", "c++", "C"].iter().any(|known| extension == *known))
}

/// The files after the colon of a make rule.
fn prerequisites(rule: &str) -> Vec<PathBuf> {
    let rule = rule.replace("\\\n", " ").replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
    rule.split_ascii_whitespace().skip(1).map(|path| path.replace('\0', " ").into()).collect()
}

/// Adds a call of the runtime before each comparison of floats or doubles in LLVM's text form.
fn trace_floats(code: &str) -> String {
    let mut traced = String::with_capacity(code.len());
    for line in code.lines() {
        if let Some((kind, left, right)) = float_comparison(line) {
            // Writing to a string cannot fail.
            let _ = writeln!(traced, "  call void @suitesmith_trace_{kind}({kind} {left}, {kind} {right})");
        }
        traced.extend([line, "\n"]);
    }
    traced
        + "declare void @suitesmith_trace_float(float, float)\ndeclare void @suitesmith_trace_double(double, double)\n"
}

/// The type and the operands of a line such as `  %3 = fcmp olt double %1, 2.5e+00, !dbg !7`.
fn float_comparison(line: &str) -> Option<(&str, &str, &str)> {
    let (_, rest) = line.strip_prefix("  %")?.split_once(" = fcmp ")?;
    let mut words = rest.split(' ').take_while(|word| !word.starts_with('<'));
    let kind = words.find(|word| ["float", "double"].contains(word))?;
    let (left, right) = (words.next()?.strip_suffix(',')?, words.next()?.trim_end_matches(','));
    let is_plain = |operand: &str| {
        operand.starts_with(|first: char| first == '%' || first == '-' || first.is_ascii_digit())
    };
    (is_plain(left) && is_plain(right)).then_some((kind, left, right))
}

//! Compiles one source file, unless the cache has it with the same headers.
//!
//! The file is instrumented before it is optimised. The other way round, which is clang's, inlining and
//! branch-free code would have taken away many of the source's functions and branches.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Keys, clang, ir};
use crate::c_source::Clang;
use crate::error::{Error, Result};
use crate::subject::{Setting, cache, tool};

/// `source` counts from the campaign's folder, as do the paths in the object, so copies of a project share it.
pub(super) fn object(keys: &Keys, setting: Setting<'_>, clang: &Clang, source: &Path) -> Result<PathBuf> {
    let Setting { config, directory, stop } = setting;
    if !is_cxx(source) && source.extension().is_none_or(|extension| extension != "c") {
        // Objects, archives and assembly go to the linker as they are.
        return Ok(source.into());
    }
    let mut flags = clang::flags(&keys.flags);
    flags.retain(|flag| !flag.starts_with("-std=") || flag.contains("++") == is_cxx(source));
    let content = |path: &Path| fs::read(directory.join(path)).unwrap_or_default();
    let recipe =
        format!("{source:?} {flags:?} {:?} {:?} {}", config.env, clang::instrumentation(), clang.version);
    let key = cache::key([recipe.as_bytes(), ir::VERSION.as_bytes(), &content(source)]);
    let (folder, _lock) = cache::workshop(&format!("object-{key}"), stop)?;
    let [rule, code, draft] = ["headers.d", "code.ll", "draft.o"].map(|name| folder.join(name));
    let object = || {
        let headers = prerequisites(&fs::read_to_string(&rule).unwrap_or_default());
        folder.join(cache::key(headers.iter().map(|header| content(header)))).with_extension("o")
    };
    let cached = object();
    if cached.is_file() {
        return Ok(cached);
    }

    tracing::info!("compiling {}", source.strip_prefix(".").unwrap_or(source).display());
    let run = |command: &mut Command| {
        command.current_dir(directory).envs(&config.env).arg("-Qunused-arguments");
        tool::run(command, clang::INSTALL, "mend the source, or `flags` in [subject]", stop)
    };
    let unoptimised = || {
        let mut command = Command::new(&clang.path);
        command.args(&flags).args(clang::instrumentation()).args(["-O0", "-fdebug-compilation-dir=."]);
        command
    };
    let mut translate = unoptimised();
    translate.args(["-Xclang", "-disable-O0-optnone", "-Xclang", "-disable-llvm-passes", "-S", "-emit-llvm"]);
    translate.args(["-MD", "-MT", "object", "-MF"]).arg(&rule).args(["-o", "-"]).arg(source);
    cache::write(&code, ir::amend(&run(&mut translate)?))?;
    let mut instrument = unoptimised();
    instrument.args(["-c", "-x", "ir"]).arg(&code).arg("-o");
    match flags.iter().rfind(|flag| flag.starts_with("-O")).filter(|level| *level != "-O0") {
        None => run(instrument.arg(&draft))?,
        Some(level) => {
            run(instrument.arg(&code).arg("-emit-llvm"))?;
            let mut optimise = Command::new(&clang.path);
            optimise.args([level, "-fPIE", "-fdebug-compilation-dir=.", "-c", "-x", "ir"]);
            run(optimise.arg(&code).arg("-o").arg(&draft))?
        }
    };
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

//! The JVM front end. `Analysis.java` in the adapter does the work, and this reads what it prints.

use std::ffi::OsString;
use std::path::Path;

use super::Part;
use super::flow::Function;
use crate::error::{Error, Result};
use crate::stop::Stop;
use crate::subject::{self, Config};

/// The functions, and the site of each definition.
pub(super) fn read(
    config: &Config,
    directory: &Path,
    part: &Part<'_>,
    stop: &Stop,
) -> Result<(Vec<Function>, Vec<String>)> {
    let entry_class = config.entry.iter().filter_map(|entry| entry.split('#').next());
    let prefixes = config.instrument.iter().map(String::as_str);
    let prefixes = prefixes.chain(entry_class.filter(|_| config.instrument.is_empty()));
    let mut settings: Vec<(&str, OsString)> = prefixes.map(|prefix| ("instrument=", prefix.into())).collect();
    settings.extend(part.entries.iter().map(|entry| ("entry=", entry.into())));
    settings.extend(part.wanted.iter().map(|wanted| ("function=", (&wanted.function).into())));
    settings.extend(part.source_path.iter().map(|root| ("root=", root.into())));
    let (mut functions, mut sites) = (Vec::new(), Vec::new());
    for line in subject::analyse_classes(config, directory, &settings, stop)?.lines() {
        if let Ok(complaint) = serde_json::from_str::<String>(line) {
            return Err(Error::usage(complaint));
        }
        // The virtual machine writes its own warnings to stdout.
        if !line.starts_with("[{") {
            continue;
        }
        let (mut function, own): (Function, Vec<String>) = serde_json::from_str(line).map_err(|cause| {
            Error::environment(format!("cannot read the analysis of the classes: {cause}"))
        })?;
        if let Ok(file) = Path::new(&function.file).strip_prefix(directory) {
            function.file = file.to_string_lossy().into_owned();
        }
        functions.push(function);
        sites.extend(own);
    }
    Ok((functions, sites))
}

//! The JVM front end. `Analysis.java` in the adapter does the work, and this reads what it prints.

use std::ffi::OsString;
use std::path::Path;

use super::{Keys, launch};
use crate::error::{Error, Result};
use crate::language::{Loose, LooseFiles};
use crate::observe::flow::Function;
use crate::observe::{Analysis, FrontEnd, Part, Probes, Sites};
use crate::paths::has_extension;
use crate::subject::{Launch, Setting};

pub(super) const LOOSE_FILES: LooseFiles = LooseFiles {
    description: ".jar, .class and .java files and folders of classes",
    owns: |path| is_compiled(path) || has_extension(path, &["java"]),
    observer: |Loose { files, flags, instrument }| {
        let (classpath, sources) = files.into_iter().partition(|file| is_compiled(Path::new(file)));
        let keys = Keys { classpath, sources, instrument: instrument.into(), ..Keys::default() };
        flags.is_empty().then(|| Box::new(keys) as _)
    },
};

/// Definitions as `Watcher.java` names them.
struct Watchable {
    keys: Keys,
    sites: Vec<String>,
}

impl FrontEnd for Keys {
    fn read(&self, setting: Setting<'_>, part: &Part<'_>) -> Result<Analysis> {
        let (functions, sites) = read(self, setting, part)?;
        Ok(Analysis::new(functions, Box::new(Watchable { keys: self.clone(), sites })))
    }

    fn entry(&self) -> String {
        if self.entry.contains('#') {
            self.entry.clone()
        } else {
            format!("{}#fuzzerTestOneInput", self.entry)
        }
    }
}

impl Sites for Watchable {
    fn probes(&self, definitions: &[usize]) -> Box<dyn Probes> {
        let sites = definitions.iter().map(|&number| self.sites[number].clone()).collect();
        Box::new(Self { keys: self.keys.clone(), sites })
    }
}

impl Probes for Watchable {
    fn launch(&self, setting: Setting<'_>, disturbance: u64) -> Result<Launch> {
        launch::launch_watching(&self.keys, setting, &self.sites, disturbance)
    }
}

fn is_compiled(path: &Path) -> bool {
    path.is_dir() || has_extension(path, &["jar", "class"])
}

/// The functions, and the site of each definition.
fn read(keys: &Keys, setting: Setting<'_>, part: &Part<'_>) -> Result<(Vec<Function>, Vec<String>)> {
    let entry_class =
        keys.entry.split('#').next().filter(|class| !class.is_empty() && keys.instrument.is_empty());
    let prefixes = keys.instrument.iter().map(String::as_str).chain(entry_class);
    let mut settings: Vec<(&str, OsString)> = prefixes.map(|prefix| ("instrument=", prefix.into())).collect();
    settings.extend(part.entries.iter().map(|entry| ("entry=", entry.into())));
    settings.extend(part.wanted.iter().map(|wanted| ("function=", (&wanted.function).into())));
    settings.extend(part.source_path.iter().map(|root| ("root=", root.into())));
    let (mut functions, mut sites) = (Vec::new(), Vec::new());
    for line in launch::analyse_classes(keys, setting, &settings)?.lines() {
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
        if let Ok(file) = Path::new(&function.file).strip_prefix(setting.directory) {
            function.file = file.to_string_lossy().into_owned();
        }
        functions.push(function);
        sites.extend(own);
    }
    Ok((functions, sites))
}

//! The file under test, with the flags that it is built with.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::linkage::{Linkage, MODELS};
use crate::c_source::{Compiler, FunctionId, Span, Unit};
use crate::error::{Error, Result, nearest};
use crate::stop::Stop;

/// Flags whose value is a path.
const PATH_FLAGS: [&str; 5] = ["-I", "-isystem", "-iquote", "-idirafter", "-include"];

pub(super) struct Subject {
    pub path: PathBuf,
    /// The file as it is written.
    pub lines: Vec<String>,
    /// The names of all macros at its end.
    pub macros: BTreeSet<String>,
    pub compiler: Compiler,
    pub unit: Unit,
    pub linkage: Linkage,
}

impl Subject {
    pub(super) fn read(
        path: &Path,
        compiler: Option<&str>,
        flags: &[String],
        scratch: &Path,
        stop: &Stop,
    ) -> Result<Self> {
        let compiler = Compiler::find(compiler, &joined(flags), Path::new("."), stop)?;
        let models = scratch.join("models.h");
        std::fs::write(&models, MODELS).map_err(|cause| Error::io("write", &models, cause))?;
        // Library headers hide their functions behind inline ones once optimisation is on.
        let given = compiler.flags.iter().filter(|flag| !flag.starts_with("-O")).cloned();
        let flags =
            ["-include".into(), models.to_string_lossy().into_owned()].into_iter().chain(given).collect();
        let unit = Compiler { path: compiler.path.clone(), flags, directory: ".".into() }.read(path, stop)?;
        let text = crate::text::unify_line_ends(&String::from_utf8_lossy(&crate::text::read_bytes(path)?));
        let lines = text.trim_start_matches('\u{feff}').lines().map(String::from).collect();
        let macros = compiler.macros(path, stop)?;
        Ok(Self { path: path.into(), lines, macros, linkage: Linkage::new(&unit), compiler, unit })
    }

    /// The functions of these names, or all that the file itself defines, in their order in it.
    pub(super) fn functions(&self, names: &[String]) -> Result<Vec<FunctionId>> {
        let Unit { functions, source, .. } = &self.unit;
        let mut defined: Vec<_> = (0..functions.len()).filter(|&id| functions[id].graph.is_some()).collect();
        defined.sort_by_key(|&id| functions[id].span);
        if let Some(wrong) = names.iter().find(|&name| defined.iter().all(|&id| functions[id].name != *name))
        {
            let error = Error::usage(format!("{} defines no function `{wrong}`", self.path.display()));
            return Err(match nearest(wrong, defined.iter().map(|&id| functions[id].name.as_str())) {
                Some(right) => error.help(format!("did you mean `{right}`?")),
                None => error,
            });
        }
        defined.retain(|&id| {
            names.contains(&functions[id].name)
                || names.is_empty() && !source.position(functions[id].span).included
        });
        if defined.is_empty() {
            let error = Error::usage(format!("{} defines no function", self.path.display()));
            return Err(error.help("name one from a header with --function, or check the -D flags"));
        }
        Ok(defined)
    }

    /// `line 12`, or `list.h:12` outside the file itself.
    pub(super) fn place(&self, span: Span) -> String {
        let position = self.unit.source.position(span);
        if position.included {
            crate::text::show(position.to_string().as_bytes(), 200)
        } else {
            format!("line {}", position.line)
        }
    }

    /// The `-D` and `-U` flags as directives, so that the tests build without them.
    pub(super) fn definitions(&self) -> String {
        let directive = |flag: &String| match flag.split_at_checked(2)? {
            ("-D", definition) => {
                let (name, value) = definition.lines().next()?.split_once('=').unwrap_or((definition, "1"));
                Some(format!("#define {name} {value}\n"))
            }
            ("-U", name) => Some(format!("#undef {name}\n")),
            _ => None,
        };
        self.compiler.flags.iter().filter_map(directive).collect()
    }

    /// The flags that change the meaning of preprocessed text.
    pub(super) fn language_flags(&self) -> impl Iterator<Item = &String> {
        let changes =
            |flag: &&String| ["-std=", "-ansi", "-f", "-m"].iter().any(|start| flag.starts_with(start));
        self.compiler.flags.iter().filter(changes).filter(|flag| !flag.starts_with("-fsanitize"))
    }

    /// The flags that the tests still need, with paths as they are seen from `folder`.
    pub(super) fn build_flags(&self, folder: &Path) -> Vec<String> {
        let with_path = |flag: &String| {
            PATH_FLAGS.iter().find_map(|start| {
                Some(format!("{start}{}", relative(Path::new(flag.strip_prefix(start)?), folder).display()))
            })
        };
        self.compiler.flags.iter().filter_map(with_path).chain(self.language_flags().cloned()).collect()
    }
}

/// The flags with each value joined to its flag, as in `-Iinclude`.
fn joined(flags: &[String]) -> Vec<String> {
    let (mut given, mut flags) = (flags.iter(), Vec::new());
    while let Some(flag) = given.next() {
        let takes_value = PATH_FLAGS.contains(&flag.as_str()) || flag == "-D" || flag == "-U";
        flags.push(flag.clone() + if takes_value { given.next().map_or("", String::as_str) } else { "" });
    }
    flags
}

/// A path as it is seen from a folder. It is absolute if the two share only the root.
pub(super) fn relative(path: &Path, folder: &Path) -> PathBuf {
    let real = |path: &Path| {
        path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
    };
    // A linked file keeps its place, since its own includes are looked for beside the link.
    let parent = path.parent().map(|parent| real(&Path::new(".").join(parent)));
    let path = parent.zip(path.file_name()).map_or_else(|| real(path), |(parent, name)| parent.join(name));
    let folder = real(folder);
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return path;
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    Some(up.chain(path.components().skip(shared)).collect::<PathBuf>())
        .filter(|path| !path.as_os_str().is_empty())
        .unwrap_or(".".into())
}

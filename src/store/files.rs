//! Writes a run's files so that a reader, or a crash, sees the old content or the new and nothing between.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

/// The version of every JSON file in a run's folder.
pub(crate) const FORMAT: u32 = 1;

/// Replaces the file in one step, once its content is on the disk.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, content.as_ref(), true)
}

fn replace(path: &Path, content: &[u8], durable: bool) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(".partial");
    let written = File::create(&partial)
        .and_then(|mut file| {
            file.write_all(content).and_then(|()| if durable { file.sync_data() } else { Ok(()) })
        })
        .and_then(|()| fs::rename(&partial, path));
    written.map_err(|cause| {
        // On a full disk the half-written file holds space that the next attempt needs.
        let _ = fs::remove_file(&partial);
        Error::io("write", path, cause)
    })
}

/// A record with its format version.
#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u32,
    #[serde(flatten)]
    record: &'a T,
}

pub(crate) fn write_json<T: Serialize>(path: &Path, record: &T, pretty: bool) -> Result<()> {
    let versioned = Versioned { format: FORMAT, record };
    let text =
        if pretty { serde_json::to_string_pretty(&versioned) } else { serde_json::to_string(&versioned) };
    write(path, text.map_err(|cause| Error::io("write", path, cause))? + "\n")
}

pub(crate) fn write_lines<T: Serialize>(path: &Path, records: &[T]) -> Result<()> {
    let mut text = Vec::new();
    for record in records {
        serde_json::to_writer(&mut text, &Versioned { format: FORMAT, record })
            .map_err(|cause| Error::io("write", path, cause))?;
        text.push(b'\n');
    }
    write(path, text)
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse(&read_text(path)?).map_err(|cause| Error::usage(format!("{}: {cause}", path.display())))
}

pub(crate) fn read_lines<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let text = read_text(path)?;
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines
        .map(|(line, number)| {
            parse(line).map_err(|cause| Error::usage(format!("{}:{number}: {cause}", path.display())))
        })
        .collect()
}

/// Our own files have no size limit, but an editor or a checkout may have saved them in another encoding.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|cause| cause.to_string());
    let text = bytes.and_then(|bytes| crate::text::decode(&bytes));
    text.map_err(|cause| Error::usage(format!("cannot read {}: {cause}", path.display())))
}

fn parse<T: DeserializeOwned>(text: &str) -> std::result::Result<T, String> {
    #[derive(serde::Deserialize)]
    struct Version {
        format: Option<u32>,
    }
    let damaged = |cause| format!("the file is damaged: {cause}");
    match serde_json::from_str::<Version>(text).map_err(damaged)?.format {
        Some(format) if format > FORMAT => Err(format!(
            "the file has format {format}, and this suitesmith reads up to {FORMAT}; install a newer one"
        )),
        _ => serde_json::from_str(text).map_err(damaged),
    }
}

/// An input's file is named by its content, so that a test which stays keeps its name from run to run.
pub(crate) fn input_name(folder: &str, input: &[u8]) -> String {
    let extension = if std::str::from_utf8(input).is_ok() { "txt" } else { "bin" };
    format!("{folder}/{:016x}.{extension}", xxhash_rust::xxh3::xxh3_64(input))
}

/// Makes `folder/` hold these inputs and `folder.jsonl` these records. At every moment, each file that the index
/// names is there. Files that a user put into the folder stay.
pub(crate) fn write_inputs<'a, T: Serialize>(
    run: &Path,
    folder: &str,
    records: &[T],
    inputs: impl Iterator<Item = &'a [u8]>,
) -> Result<()> {
    let directory = run.join(folder);
    let wanted = write_folder(run, folder, inputs)?;
    write_lines(&run.join(format!("{folder}.jsonl")), records)?;
    for entry in fs::read_dir(&directory).map_err(|cause| Error::io("list", &directory, cause))?.flatten() {
        let (path, name) = (entry.path(), entry.file_name());
        let stem = name.to_str().and_then(|name| name.split_once('.')).map_or("", |(stem, _)| stem);
        if stem.len() == 16 && stem.bytes().all(|byte| byte.is_ascii_hexdigit()) && !wanted.contains(&path) {
            fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause))?;
        }
    }
    Ok(())
}

/// Adds each input to `folder/` under its [`input_name`], and returns their paths.
pub(crate) fn write_folder<'a>(
    run: &Path,
    folder: &str,
    inputs: impl Iterator<Item = &'a [u8]>,
) -> Result<HashSet<PathBuf>> {
    let directory = run.join(folder);
    fs::create_dir_all(&directory).map_err(|cause| Error::io("create", &directory, cause))?;
    let mut paths = HashSet::new();
    for input in inputs {
        let path = run.join(input_name(folder, input));
        // The checkpoint holds the inputs too, so hundreds of them need not each wait for the disk.
        if fs::read(&path).ok().as_deref() != Some(input) {
            replace(&path, input, false)?;
        }
        paths.insert(path);
    }
    Ok(paths)
}

//! Paths as campaigns name them.

use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};

/// The path from the root, with no links. The empty path is the working folder.
pub(crate) fn absolute(path: &Path) -> Result<PathBuf> {
    let path = Path::new(".").join(path);
    path.canonicalize().map_err(|cause| Error::io("find", &path, cause))
}

/// The way from the folder `from` to `to`. Both are absolute and hold no links.
pub(crate) fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    from.components().skip(shared).map(|_| Component::ParentDir).chain(to.components().skip(shared)).collect()
}

/// The paths that the campaign's `key` matches, in a fixed order. Each pattern must match something.
pub(crate) fn expand(key: &str, patterns: &[String], directory: &Path) -> Result<Vec<PathBuf>> {
    let root = PathBuf::from(glob::Pattern::escape(&directory.to_string_lossy()));
    let mut paths = Vec::new();
    for pattern in patterns {
        // A plain name may hold brackets.
        if directory.join(pattern).exists() {
            paths.push(directory.join(pattern));
            continue;
        }
        let whole = if pattern.ends_with("**") { root.join(pattern).join("*") } else { root.join(pattern) };
        let matches = glob::glob(&whole.to_string_lossy()).map_err(|cause| {
            Error::usage(format!("\"{pattern}\" in `{key}` is no pattern: {}", cause.msg))
        })?;
        let before = paths.len();
        paths.extend(matches.flatten());
        if paths.len() == before {
            return Err(Error::usage(format!("\"{pattern}\" in `{key}` matches nothing"))
                .help(format!("paths count from the campaign's folder, {}", directory.display())));
        }
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    Ok(paths)
}

/// `None` for what is not a regular file that can be read.
pub(crate) fn hash_file(path: &Path) -> Option<String> {
    let mut file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let (mut hash, mut buffer) = (xxhash_rust::xxh3::Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(format!("{:016x}", hash.digest())),
            length => hash.update(&buffer[..length]),
        }
    }
}

pub(crate) fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|extension| known.iter().any(|known| extension == *known))
}

//! The first line says what to do with the next two.

use semver::{BuildMetadata, Comparator, Error, Prerelease, Version, VersionReq};
use std::fmt::{Debug, Display};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

pub fn run(text: &str) -> Result<String, Error> {
    let mut lines = text.split('\n');
    let [action, a, b] = [(); 3].map(|()| lines.next().unwrap_or_default());
    Ok(match action {
        "version" => {
            let version = Version::parse(a)?;
            format!("{version:?} [{version:24}] [{version:*^25}] [{version:>24}]")
        }
        "compare" => {
            let (a, b) = (Version::parse(a)?, Version::parse(b)?);
            format!("{} {:?}", compare(&a, &b), a.cmp_precedence(&b))
        }
        "prerelease" => {
            let (a, b) = (Prerelease::new(a)?, Prerelease::new(b)?);
            format!("{} {} {} {}", compare(&a, &b), a.len(), a.is_empty(), a == Prerelease::default())
        }
        "build" => {
            let (a, b) = (BuildMetadata::new(a)?, BuildMetadata::new(b)?);
            format!("{} {} {} {}", compare(&a, &b), a.len(), a.is_empty(), a == BuildMetadata::default())
        }
        "comparator" => {
            let comparator = Comparator::parse(a)?;
            let matches = comparator.matches(&Version::parse(b)?);
            format!("{comparator:?} {} {matches}", VersionReq::from_iter([comparator.clone()]))
        }
        _ => {
            let requirement = VersionReq::parse(a)?;
            let matches = requirement.matches(&Version::parse(b)?);
            format!("{requirement} {matches} {}", requirement == VersionReq::default())
        }
    })
}

fn compare<T: Clone + Debug + Display + Hash + Ord>(a: &T, b: &T) -> String {
    let hash = |value| BuildHasherDefault::<DefaultHasher>::default().hash_one(value);
    format!("{a} {:?} {:?} {:?} {} {}", b.clone(), a.cmp(b), a.partial_cmp(b), a == b, hash(a) == hash(b))
}

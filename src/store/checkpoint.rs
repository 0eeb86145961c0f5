//! `checkpoint.bin`: all that a campaign needs to go on.
//!
//! The file is a line with its name and format, a checksum, and the postcard form of a [`Checkpoint`].

use std::path::Path;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::files;
use crate::error::{Error, Result};

pub(crate) const FILE: &str = "checkpoint.bin";
const NAME: &str = "suitesmith checkpoint ";
const FORMAT: u32 = 1;

/// Every later release reads this much. `state` is for the release that wrote it; another goes on from `inputs`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub fingerprint: Fingerprint,
    pub executions: u64,
    pub time: Duration,
    /// Those of the tests and the failures.
    pub inputs: Vec<Vec<u8>>,
    pub state: Vec<u8>,
}

/// Hashes of contents and never of paths, so a project can move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub grammar: u64,
    pub subject: u64,
    /// This release, and its numbering of alternatives and goals, which stored trees and coverage rely on.
    pub layout: u64,
}

impl Checkpoint {
    pub(crate) fn write(&self, run: &Path) -> Result<()> {
        files::write(&run.join(FILE), self.to_bytes()?)
    }

    /// `None` where the run was ended before its first checkpoint.
    pub(crate) fn read(run: &Path) -> Result<Option<Self>> {
        let path = run.join(FILE);
        match std::fs::read(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Error::io("read", &path, cause)),
            Ok(bytes) => Self::from_bytes(&bytes)
                .map(Some)
                .map_err(|cause| Error::usage(format!("{} {cause}", path.display()))),
        }
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = encode(self)?;
        let head = [format!("{NAME}{FORMAT}\n").as_bytes(), &xxh3_64(&bytes).to_le_bytes()].concat();
        bytes.splice(..0, head);
        Ok(bytes)
    }

    fn from_bytes(bytes: &[u8]) -> std::result::Result<Self, String> {
        let split = || {
            let (line, rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')? + 1);
            let format: u32 =
                std::str::from_utf8(line).ok()?.strip_prefix(NAME)?.strip_suffix('\n')?.parse().ok()?;
            Some((format, rest.split_first_chunk()?))
        };
        let checkpoint = match split() {
            Some((format, _)) if format > FORMAT => {
                return Err(format!("has format {format}, and this suitesmith reads up to {FORMAT}"));
            }
            Some((FORMAT, (sum, body))) if u64::from_le_bytes(*sum) == xxh3_64(body) => decode(body),
            _ => None,
        };
        checkpoint.ok_or_else(|| "is damaged".into())
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_stdvec(value)
        .map_err(|cause| Error::environment(format!("cannot make a checkpoint: {cause}")))
}

/// `None` unless the bytes are exactly one `T`.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::take_from_bytes(bytes).ok().filter(|(_, rest)| rest.is_empty()).map(|(value, _)| value)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn sample() -> Checkpoint {
        Checkpoint {
            fingerprint: Fingerprint { grammar: 1, subject: 2, layout: 3 },
            executions: 300,
            time: Duration::from_millis(1500),
            inputs: vec![b"1 + 2".to_vec(), vec![0, 255]],
            state: (0..100).collect(),
        }
    }

    fn damaged(bytes: &[u8], random: &mut rand_pcg::Pcg64) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        let at = random.random_range(0..bytes.len());
        match random.random_range(0..4) {
            0 => bytes.truncate(at),
            1 => bytes[at] ^= random.random_range(1..=255),
            2 => drop(bytes.splice(at..at, [0xFF; 9])),
            _ => drop(bytes.remove(at)),
        }
        bytes
    }

    #[test]
    fn a_checkpoint_reads_back_and_any_damage_is_noticed() {
        let bytes = sample().to_bytes().unwrap();
        assert_eq!(Checkpoint::from_bytes(&bytes).unwrap(), sample());
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..5000 {
            assert!(Checkpoint::from_bytes(&damaged(&bytes, &mut random)).is_err());
        }
    }

    #[test]
    fn damage_beneath_the_checksum_neither_panics_nor_reserves_its_lengths() {
        let body = encode(&sample()).unwrap();
        let mut random = rand_pcg::Pcg64::seed_from_u64(2);
        for _ in 0..5000 {
            let bytes = damaged(&body, &mut random);
            assert_ne!(decode::<Checkpoint>(&bytes), Some(sample()));
            assert!(decode::<crate::judge::Failures>(&bytes).is_none());
        }
    }

    #[test]
    fn a_later_format_is_named() {
        assert!(
            Checkpoint::from_bytes(b"suitesmith checkpoint 2\n12345678").unwrap_err().contains("format 2")
        );
    }
}

//! Reads users' text files as people save them, and writes any text so that it stays text.

pub(crate) mod literal;
pub(crate) mod quote;
mod show;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
pub(crate) use show::{counted, percent, show, show_lines};

/// The largest grammar, campaign, weights, script or corpus file that is read.
pub(crate) const MAX_FILE_BYTES: u64 = 16 << 20;

/// The file as UTF-8 with `\n` line ends and no byte-order mark.
pub(crate) fn read(path: &Path) -> Result<String> {
    let text = decode(&read_bytes(path)?).map_err(|cause| {
        Error::usage(format!("{}: {cause}", path.display())).help("save the file as UTF-8")
    })?;
    Ok(unify_line_ends(&text))
}

/// The file exactly as it is.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::usage(format!("cannot read {}: {cause}", path.display())))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Error::usage(format!("{} is larger than the limit of {limit} MiB", path.display())));
    }
    Ok(bytes)
}

pub(crate) fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Decodes UTF-8, UTF-16 or UTF-32. A legacy code page is refused, because nothing in a file says which it is.
pub(crate) fn decode(bytes: &[u8]) -> std::result::Result<String, String> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_utf8(rest),
        [0xFF, 0xFE, 0, 0, rest @ ..] => decode_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => decode_utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        // UTF-16 without a mark shows in the zero byte beside each ASCII character.
        [1..=127, 0, 1..=127, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => decode_utf8(bytes),
    }
}

fn decode_utf8(bytes: &[u8]) -> std::result::Result<String, String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let at = error.valid_up_to();
        let line = 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
        format!(
            "line {line} has the byte 0x{:02X}, which is not UTF-8; the file may be in a legacy code page \
             such as Windows-1252",
            bytes[at]
        )
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> std::result::Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text = char::decode_utf16(units.iter().copied().map(unit)).collect::<std::result::Result<_, _>>();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| "the file starts as UTF-16 but is damaged".into())
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> std::result::Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| "the file starts as UTF-32 but is damaged".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_reads_alike() {
        let text = "s ::= \"é\" ;";
        let le: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let be: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [[b"\xEF\xBB\xBF", text.as_bytes()], [b"\xFF\xFE", &le], [b"\xFE\xFF", &be]];
        for bytes in marked.map(|parts| parts.concat()).iter().chain([&le, &be]) {
            assert_eq!(decode(bytes).unwrap(), text);
        }
    }

    #[test]
    fn a_code_page_is_refused_with_its_line() {
        assert!(decode(b"a\ncaf\xE9").unwrap_err().contains("line 2 has the byte 0xE9"));
    }
}

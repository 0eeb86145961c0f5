//! Any bytes, counts and shares as people read them.

/// The bytes that [`show_lines`] shows.
const MAX_SHOWN: usize = 2000;

/// At most `limit` characters of `bytes` on one line, with nothing that a terminal would obey.
pub(crate) fn show(bytes: &[u8], limit: usize) -> String {
    let mut pieces = bytes.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|c| match c {
            '"' | '\'' | '\\' => c.to_string(),
            _ => c.escape_debug().to_string(),
        });
        valid.chain(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")))
    });
    let mut shown: String = pieces.by_ref().take(limit).collect();
    if pieces.next().is_some() {
        shown.push('…');
    }
    shown
}

/// An input with its lines, and with nothing else that is invisible.
pub(crate) fn show_lines(input: &[u8]) -> String {
    let starts_character = |&at: &usize| input.get(at).is_none_or(|byte| byte & 0xC0 != 0x80);
    let end = (MAX_SHOWN..MAX_SHOWN + 4).find(starts_character).unwrap_or(MAX_SHOWN).min(input.len());
    let lines = input[..end].split(|&byte| byte == b'\n').map(|line| show(line, usize::MAX));
    lines.collect::<Vec<_>>().join("\n") + if end < input.len() { "…" } else { "" }
}

/// A share as people read it. It says 100% only where nothing is missing.
pub(crate) fn percent(part: usize, whole: usize) -> String {
    let tenths = (part * 1000).checked_div(whole).unwrap_or(0);
    format!("{}.{}%", tenths / 10, tenths % 10)
}

/// A count with its noun, as in "1 test" and "1,200 tests".
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shown_bytes_hold_no_control_character() {
        assert_eq!(show(b"a\x1b[2J\n\xff\"", 20), "a\\u{1b}[2J\\n\\xff\"");
        assert_eq!(show(b"abcdef", 3), "abc…");
    }
}

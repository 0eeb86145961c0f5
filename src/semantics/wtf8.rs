//! Strings as WTF-8: UTF-8 in which a surrogate may stand alone, but never next to its partner.

const HIGH: std::ops::Range<u32> = 0xD800..0xDC00;
const LOW: std::ops::Range<u32> = 0xDC00..0xE000;

/// Each character's bytes.
pub(super) fn characters(text: &[u8]) -> std::slice::ChunkBy<'_, u8, fn(&u8, &u8) -> bool> {
    text.chunk_by(|_, next| next & 0xC0 == 0x80)
}

pub(super) fn code_point(character: &[u8]) -> u32 {
    let lead = if character.len() == 1 { character[0] } else { character[0] & (0x7F >> character.len()) };
    character[1..].iter().fold(u32::from(lead), |code, byte| code << 6 | u32::from(byte & 0x3F))
}

/// Appends a code point up to U+10FFFF. A low surrogate joins a high one before it.
pub(super) fn push(text: &mut Vec<u8>, mut code: u32) {
    if LOW.contains(&code)
        && let Some(high) = characters(text).next_back().map(code_point).filter(|last| HIGH.contains(last))
    {
        text.truncate(text.len() - 3);
        code = 0x10000 + ((high - HIGH.start) << 10) + (code - LOW.start);
    }
    match char::from_u32(code) {
        Some(character) => text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        None => text.extend([0xED, 0x80 | (code >> 6 & 0x3F) as u8, 0x80 | (code & 0x3F) as u8]),
    }
}

pub(super) fn append(text: &mut Vec<u8>, more: &[u8]) {
    match more {
        [0xED, _, _, rest @ ..] => {
            push(text, code_point(&more[..3]));
            text.extend_from_slice(rest);
        }
        _ => text.extend_from_slice(more),
    }
}

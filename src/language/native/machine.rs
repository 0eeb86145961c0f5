//! Finds the arguments that SanitizerCoverage's tables leave out, by their patterns in x86-64 code.
//!
//! Nothing is decoded. A pattern with a known 32-bit address in it does not arise by chance, and a wrong
//! constant only wastes a few inputs.

use std::ops::Range;

use super::image::Image;

/// How far before a call its arguments are set.
const REACH: u64 = 32;

/// Each direct call in `range`: where it is, and where it goes.
pub(super) fn calls(image: &Image<'_>, range: Range<u64>) -> impl Iterator<Item = (u64, u64)> {
    let code = code(image, range.clone());
    code.windows(5)
        .zip(range)
        .filter(|(bytes, _)| bytes[0] == 0xE8)
        .map(|(bytes, at)| (at, relative(at, bytes)))
}

/// An instruction that does nothing, as long as a call.
pub(super) const NO_CALL: [u8; 5] = [0x0F, 0x1F, 0x44, 0x00, 0x00];

/// Where `range` first goes to `callee`, unless that is a tail call.
pub(super) fn first_call(image: &Image<'_>, range: Range<u64>, callee: u64) -> Option<u64> {
    let mut code = code(image, range.clone()).windows(5).zip(range);
    let (bytes, at) = code.find(|&(bytes, at)| bytes[0] & 0xFE == 0xE8 && relative(at, bytes) == callee)?;
    (bytes[0] == 0xE8).then_some(at)
}

/// Each address that `range` loads with `lea`.
pub(super) fn references(image: &Image<'_>, range: Range<u64>) -> impl Iterator<Item = u64> {
    let is_lea = |bytes: &[u8]| bytes[0] & 0xFB == 0x48 && bytes[1] == 0x8D && bytes[2] & 0xC7 == 0x05;
    let code = code(image, range.clone());
    code.windows(7).zip(range).filter(move |(bytes, _)| is_lea(bytes)).map(|(bytes, at)| relative(at, bytes))
}

/// The address that is loaded last before the call at `call`.
pub(super) fn address_argument(image: &Image<'_>, call: u64) -> Option<u64> {
    references(image, call.saturating_sub(REACH)..call).last()
}

/// The first argument of the call at `call`, which is a constant.
pub(super) fn constant_argument(image: &Image<'_>, call: u64) -> Option<u64> {
    let code = code(image, call.saturating_sub(REACH)..call);
    (1..code.len()).rev().find_map(|at| match code[at - 1..] {
        [0x31, 0xFF, ..] => Some(0),
        [0x48, 0xBF, ref rest @ ..] => rest.first_chunk().copied().map(u64::from_le_bytes),
        [_, 0xBF, a, b, c, d, ..] => Some(u32::from_le_bytes([a, b, c, d]).into()),
        [0x48, 0xC7, 0xC7, a, b, c, d, ..] => Some(i64::from(i32::from_le_bytes([a, b, c, d])) as u64),
        _ => None,
    })
}

fn code<'a>(image: &Image<'a>, range: Range<u64>) -> &'a [u8] {
    if image.is_x86() { image.bytes(range) } else { &[] }
}

/// The target of the instruction at `at`, which ends in an offset from its own end.
fn relative(at: u64, instruction: &[u8]) -> u64 {
    let offset = instruction.last_chunk().copied().map_or(0, i32::from_le_bytes);
    (at + instruction.len() as u64).wrapping_add_signed(offset.into())
}

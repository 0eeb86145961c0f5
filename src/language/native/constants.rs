//! The numbers that the subject compares with, and the short strings in its code and its data tables.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, signed};
use super::image::Image;
use super::lines::Lines;
use super::machine;

const LONGEST_STRING: usize = 40;
const MOST_CONSTANTS: usize = 20_000;

pub(super) fn find(
    image: &Image<'_>,
    flow: &Flow,
    lines: &Lines<'_>,
    terminated_strings: bool,
) -> Vec<String> {
    let ours = flow.routines.iter().map(|routine| routine.code.clone());
    let ours: Vec<_> = ours.filter(|code| lines.first(code.clone()).is_some()).collect();
    let switches = flow.blocks.iter().filter(|block| lines.first(block.code.clone()).is_some());
    let switches: Vec<_> = switches.filter_map(|block| block.switch.as_ref()).collect();

    let mut numbers = compared_numbers(image, &ours);
    numbers.extend(switches.iter().flat_map(|switch| &switch.labels).map(|&label| i128::from(label)));
    let tables = switches.iter().map(|switch| switch.table).collect();
    // A harness often names what it offers to the input, such as the libraries that it loads.
    let harness = ["LLVMFuzzerTestOneInput", "LLVMFuzzerInitialize"].into_iter();
    let harness = harness.filter_map(|name| Some(image.symbol_at(image.address_of(name)?)?.0));
    let strings = strings(image, &[ours, harness.collect()].concat(), tables, terminated_strings);
    let mut constants: Vec<_> = strings.into_iter().take(MOST_CONSTANTS).map(str::to_owned).collect();
    constants.extend(numbers.iter().take(MOST_CONSTANTS).map(i128::to_string));
    constants
}

fn compared_numbers(image: &Image<'_>, routines: &[Range<u64>]) -> BTreeSet<i128> {
    let callback =
        |bytes: u64| Some((image.address_of(&format!("__sanitizer_cov_trace_const_cmp{bytes}"))?, bytes));
    let widths: FxHashMap<u64, u64> = [1, 2, 4, 8].into_iter().filter_map(callback).collect();
    let mut numbers = BTreeSet::new();
    for (call, callee) in routines.iter().flat_map(|code| machine::calls(image, code.clone())) {
        let Some(bytes) = widths.get(&callee) else { continue };
        let Some(value) = machine::constant_argument(image, call) else { continue };
        let value = value & u64::MAX >> (64 - 8 * bytes);
        let number = signed(value, 8 * bytes);
        numbers.insert(number.into());
        // Far below zero, it is more likely a magic number without a sign.
        if number < -0xFFFF {
            numbers.insert(value.into());
        }
    }
    numbers
}

/// Follows references from the code through the data, except into `seen`. The strings of one table stay together.
fn strings<'a>(
    image: &Image<'a>,
    routines: &[Range<u64>],
    mut seen: FxHashSet<u64>,
    terminated: bool,
) -> Vec<&'a str> {
    // Something that has no symbol ends where the next thing starts to which anything refers.
    let mut starts: BTreeSet<u64> = machine::references(image, image.section(".text").0).collect();
    starts.extend(image.pointers.values().chain(image.symbols.keys()));

    let mut open: VecDeque<_> =
        routines.iter().flat_map(|code| machine::references(image, code.clone())).collect();
    let mut found = Vec::new();
    while let Some(address) = open.pop_front() {
        if !image.is_data(address) || !seen.insert(address) {
            continue;
        }
        let symbol = image.symbol_at(address).map(|(extent, _)| extent);
        let next = starts.range(address + 1..).next().map_or(address, |&next| next);
        let extent = symbol.clone().unwrap_or(address..next);
        let mut pointers = image.pointers.range(extent.clone()).map(|(_, &target)| target).peekable();
        if pointers.peek().is_some() {
            open.extend(pointers);
            continue;
        }
        if let Some(targets) = relative_table(image, extent.clone()) {
            open.extend(targets);
            continue;
        }
        // A linker lets one terminated string be the end of another.
        let end = if terminated && symbol.is_none() { u64::MAX } else { extent.end };
        let mut pieces = image.bytes(address..end).split(|&byte| byte == 0);
        if symbol.is_none() {
            found.extend(pieces.next().and_then(word));
        } else if let Some(words) =
            pieces.filter(|piece| !piece.is_empty()).map(word).collect::<Option<Vec<_>>>()
        {
            found.extend(words);
        }
    }
    let mut known = FxHashSet::default();
    found.retain(|&word| known.insert(word));
    found
}

/// The strings of a table that holds their distances from its start. Clang makes one of an array that has a single use.
fn relative_table(image: &Image<'_>, extent: Range<u64>) -> Option<Vec<u64>> {
    let offsets = image.bytes(extent.clone()).as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes));
    let target = |offset: i32| {
        let at = extent.start.checked_add_signed(offset.into()).filter(|at| !extent.contains(at))?;
        word(image.bytes(at..u64::MAX).split(|&byte| byte == 0).next()?).map(|_| at)
    };
    // What has no symbol may end in padding.
    let targets: Vec<_> = offsets.filter(|&offset| offset != 0).map(target).collect::<Option<_>>()?;
    (targets.len() > 1 && targets.iter().all(|&at| image.is_data(at))).then_some(targets)
}

fn word(bytes: &[u8]) -> Option<&str> {
    let text = str::from_utf8(bytes).ok().filter(|text| (1..=LONGEST_STRING).contains(&text.len()))?;
    // Rust names the source file beside every possible panic.
    (!text.contains(char::is_control) && !text.ends_with(".rs")).then_some(text)
}

//! Joins a Rust function to the native runtime. suitesmith appends a call of `harness!` with the entry's path.
#![no_main]

mod answer;

use std::io::Write;

use answer::Answer;

#[repr(C)]
struct Bytes(*const u8, usize);

impl From<&str> for Bytes {
    fn from(text: &str) -> Self {
        Self(text.as_ptr(), text.len())
    }
}

extern "C" {
    fn suitesmith_answer(outcome: u32, first: Bytes, second: Bytes);
    fn suitesmith_crash(class: Bytes, message: Bytes, location: Bytes);
}

/// What an entry can take. `None` where the bytes are not of that type.
trait Input<'a>: Sized {
    fn from_bytes(bytes: &'a [u8]) -> Option<Self>;
}

impl<'a> Input<'a> for &'a [u8] {
    fn from_bytes(bytes: &'a [u8]) -> Option<Self> {
        Some(bytes)
    }
}

impl<'a> Input<'a> for &'a str {
    fn from_bytes(bytes: &'a [u8]) -> Option<Self> {
        std::str::from_utf8(bytes).ok()
    }
}

#[macro_export]
macro_rules! harness {
    ($entry:path) => {
        #[no_mangle]
        unsafe extern "C" fn LLVMFuzzerTestOneInput(data: *const u8, size: usize) -> i32 {
            use answer::*;
            send(match Input::from_bytes(std::slice::from_raw_parts(data, size)) {
                None => Answer::Rejected("Utf8Error", "the input is not UTF-8".into()),
                Some(input) => match (&Probe($entry(input))).verdict() {
                    Ok(value) => (&&&Probe(value)).answer(),
                    Err(error) => (&&&Probe(error)).answer().rejection(std::any::type_name_of_val(error)),
                },
            });
            0
        }
    };
}

fn send(answer: Answer) {
    // What is left in the buffer would count against the next input's limit.
    let _ = std::io::stdout().flush();
    let (outcome, first, second) = match &answer {
        Answer::Value(json) => (0, json.as_str(), ""),
        Answer::Text(text) => (1, text.as_str(), ""),
        Answer::Rejected(class, message) => (2, *class, message.as_str()),
    };
    // SAFETY: the runtime copies both strings before it returns.
    unsafe { suitesmith_answer(outcome, first.into(), second.into()) }
}

#[no_mangle]
extern "C" fn LLVMFuzzerInitialize() -> i32 {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let payload = panic.payload();
        let message = payload.downcast_ref::<&str>().copied();
        let message = message.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or_default();
        let location = panic.location().map(|at| {
            // The start of a registry's path differs between machines.
            let start = at.file().rmatch_indices('/').nth(2).map_or(0, |(slash, _)| slash + 1);
            format!("{}:{}", &at.file()[start..], at.line())
        });
        // SAFETY: the strings outlive the call, which returns only outside a campaign.
        unsafe { suitesmith_crash("panic".into(), message.into(), location.as_deref().unwrap_or("").into()) };
        usual(panic);
    }));
    0
}

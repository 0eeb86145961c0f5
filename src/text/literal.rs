//! Any bytes as a literal of each language, so that an input is never anything but data.

/// A `str`, or `bytes` where the text is not UTF-8.
pub(crate) fn python(text: &[u8]) -> String {
    match str::from_utf8(text) {
        Ok(text) => quoted(text.chars(), lighter_quote(text), |c| match u32::from(c) {
            code @ ..0x10000 => format!("\\u{code:04x}"),
            code => format!("\\U{code:08x}"),
        }),
        Err(_) => format!("b{}", hex_bytes(text)),
    }
}

/// A string, or a `Buffer`.
pub(crate) fn javascript(text: &[u8]) -> String {
    match str::from_utf8(text) {
        Ok(text) => quoted(text.chars(), lighter_quote(text), |c| c.escape_unicode().to_string()),
        Err(_) => format!("Buffer.from({}, \"latin1\")", hex_bytes(text)),
    }
}

/// A `&str`, or a byte string.
pub(crate) fn rust(text: &[u8]) -> String {
    match str::from_utf8(text) {
        Ok(text) if text.contains(['"', '\\']) && !text.contains("\"#") && text.chars().all(is_visible) => {
            format!("r#\"{text}\"#")
        }
        Ok(text) => quoted(text.chars(), '"', |c| c.escape_unicode().to_string()),
        Err(_) => format!("b{}", hex_bytes(text)),
    }
}

/// A `String`, or a `byte[]`.
pub(crate) fn java(text: &[u8]) -> String {
    // A class file holds at most 65,535 bytes in one constant, and up to six for a character.
    const PIECE: usize = 10_000;
    let valid = str::from_utf8(text).ok();
    let characters: Vec<char> = valid.map_or_else(|| latin1(text).collect(), |text| text.chars().collect());
    // The compiler reads `\u000a` as a line end even inside a string, so small codes are octal.
    let escape = |c: char| match c {
        ..='\u{ff}' => octal(c),
        _ => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
    };
    let piece = |piece: &[char]| ascii_quoted(piece.iter().copied(), escape);
    let string = match characters.len() {
        ..=PIECE => piece(&characters),
        _ => format!(
            "String.join(\"\", {})",
            characters.chunks(PIECE).map(piece).collect::<Vec<_>>().join(", ")
        ),
    };
    if valid.is_some() { string } else { format!("Subject.bytes({string})") }
}

/// Octal escapes end after three digits, which hexadecimal ones do not. Two question marks could start a trigraph.
pub(crate) fn c(text: &[u8]) -> String {
    ascii_quoted(latin1(text), octal).replace("??", "?\\?").replace("??", "?\\?")
}

/// Each of `words` as a literal, with commas between.
pub(crate) fn each<'a>(words: impl IntoIterator<Item = &'a String>, literal: fn(&[u8]) -> String) -> String {
    words.into_iter().map(|word| literal(word.as_bytes())).collect::<Vec<_>>().join(", ")
}

fn quoted(text: impl Iterator<Item = char>, quote: char, escape: impl Fn(char) -> String) -> String {
    enclose(text, quote, is_visible, escape)
}

fn ascii_quoted(text: impl Iterator<Item = char>, escape: impl Fn(char) -> String) -> String {
    enclose(text, '"', |c| matches!(c, ' '..='~'), escape)
}

fn enclose(
    text: impl Iterator<Item = char>,
    quote: char,
    plain: fn(char) -> bool,
    escape: impl Fn(char) -> String,
) -> String {
    let mut literal = String::from(quote);
    for c in text {
        match c {
            '\n' | '\r' | '\t' => literal.extend(c.escape_default()),
            _ if c == quote || c == '\\' => literal.extend(['\\', c]),
            _ if plain(c) => literal.push(c),
            _ => literal.push_str(&escape(c)),
        }
    }
    literal.push(quote);
    literal
}

fn is_visible(c: char) -> bool {
    matches!(c, ' '..='~') || c.is_alphanumeric()
}

fn lighter_quote(text: &str) -> char {
    if text.matches('"').count() > text.matches('\'').count() { '\'' } else { '"' }
}

fn hex_bytes(bytes: &[u8]) -> String {
    ascii_quoted(latin1(bytes), |c| format!("\\x{:02x}", u32::from(c)))
}

fn octal(c: char) -> String {
    format!("\\{:03o}", u32::from(c))
}

fn latin1(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.iter().map(|&byte| char::from(byte))
}

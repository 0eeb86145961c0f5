//! Reads and compares JSON with its types: an integer is exact, and is not a float.

const TAGS: [&str; 7] = ["$float", "$bytes", "$repr", "$date", "$time", "$datetime", "$duration"];
const MAX_DEPTH: usize = 769;

pub enum Json {
    /// An integer without leading zeros, `true`, `false` or `null`.
    Word(String),
    /// A finite one.
    Float(f64),
    /// UTF-16, in which an escape is one unit.
    Text(Vec<u16>),
    Tagged(&'static str, String),
    List(Vec<Json>),
    Map(Vec<(Json, Json)>),
}

impl Json {
    pub fn read(text: &[u8]) -> Option<Self> {
        let mut text = std::str::from_utf8(text).ok()?;
        value(&mut text, 0).filter(|_| text.bytes().all(|byte| byte.is_ascii_whitespace()))
    }

    pub fn same(&self, other: &Self, tolerance: Option<f64>) -> bool {
        match (self, other, tolerance) {
            (Self::Word(a), Self::Word(b), _) => a == b,
            (Self::Text(a), Self::Text(b), _) => a == b,
            (Self::Tagged(a, x), Self::Tagged(b, y), _) => (a, x) == (b, y),
            (Self::Float(a), Self::Float(b), None) => a.to_bits() == b.to_bits(),
            (Self::List(a), Self::List(b), _) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.same(b, tolerance))
            }
            (Self::Map(a), Self::Map(b), _) => {
                let has = |(key, value): &(Self, Self)| {
                    b.iter().any(|b| key.same(&b.0, None) && value.same(&b.1, tolerance))
                };
                a.len() == b.len() && a.iter().all(has)
            }
            (_, _, Some(tolerance)) => (self.number().zip(other.number()))
                .is_some_and(|(a, b)| (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(1.0)),
            _ => false,
        }
    }

    /// The content of a string, or of a value such as `{"$date":"2024-02-29"}`.
    pub fn plain(&self) -> Option<Vec<u8>> {
        match self {
            Self::Text(units) => Some(char::decode_utf16(units.iter().copied()).flat_map(bytes).collect()),
            Self::Tagged("$bytes", hex) => (0..hex.len())
                .step_by(2)
                .map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok())
                .collect(),
            Self::Tagged(_, text) => Some(text.clone().into_bytes()),
            _ => None,
        }
    }

    fn number(&self) -> Option<f64> {
        match self {
            Self::Word(digits) => digits.parse().ok().filter(|number: &f64| number.is_finite()),
            Self::Float(number) => Some(*number),
            _ => None,
        }
    }
}

/// UTF-8, in which a surrogate may stand alone.
fn bytes(character: Result<char, std::char::DecodeUtf16Error>) -> Vec<u8> {
    match character.map_err(|alone| alone.unpaired_surrogate()) {
        Ok(character) => character.to_string().into_bytes(),
        Err(code) => vec![0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8],
    }
}

fn eat(text: &mut &str, token: &str) -> bool {
    *text = text.trim_start_matches(|c: char| c.is_ascii_whitespace());
    text.strip_prefix(token).map(|rest| *text = rest).is_some()
}

fn value(text: &mut &str, depth: usize) -> Option<Json> {
    if depth > MAX_DEPTH {
        None
    } else if eat(text, "[") {
        items(text, "]", |text| value(text, depth + 1)).map(Json::List)
    } else if eat(text, "{") {
        let member =
            |text: &mut &str| Some((string(text)?, eat(text, ":").then(|| value(text, depth + 1))??));
        items(text, "}", member).map(object)
    } else if text.starts_with('"') {
        string(text)
    } else if let Some(name) = ["null", "true", "false"].into_iter().find(|name| eat(text, name)) {
        Some(Json::Word(name.into()))
    } else {
        number(text)
    }
}

fn items<T>(text: &mut &str, close: &str, item: impl Fn(&mut &str) -> Option<T>) -> Option<Vec<T>> {
    let mut items = Vec::new();
    while !eat(text, close) {
        (items.is_empty() || eat(text, ",")).then_some(())?;
        items.push(item(text)?);
    }
    Some(items)
}

fn object(mut pairs: Vec<(Json, Json)>) -> Json {
    if let [(Json::Text(key), content)] = &mut pairs[..] {
        let key = String::from_utf16_lossy(key);
        let is_pair = |pair: &Json| matches!(pair, Json::List(pair) if pair.len() == 2);
        match (TAGS.into_iter().find(|tag| *tag == key), content) {
            (Some(tag), Json::Text(units)) => {
                let text = String::from_utf16_lossy(units);
                // A time of day with an offset is none that suitesmith knows.
                if tag != "$time" || !text.contains(['+', '-']) {
                    return Json::Tagged(tag, if tag == "$bytes" { text.to_lowercase() } else { text });
                }
            }
            (_, Json::List(listed)) if key == "$map" && listed.iter().all(is_pair) => {
                let pair =
                    |pair| if let Json::List(pair) = pair { <[Json; 2]>::try_from(pair).ok() } else { None };
                pairs = listed.drain(..).filter_map(pair).map(Into::into).collect();
            }
            _ => {}
        }
    }
    let mut entries: Vec<(Json, Json)> = Vec::new();
    for (key, value) in pairs {
        entries.retain(|(earlier, _)| !earlier.same(&key, None));
        entries.push((key, value));
    }
    Json::Map(entries)
}

fn number(text: &mut &str) -> Option<Json> {
    let (word, rest) = text.split_at(text.find(|c| !"0123456789+-.eE".contains(c)).unwrap_or(text.len()));
    *text = rest;
    let number: f64 = word.parse().ok().filter(|_| !word.starts_with(['+', '.']))?;
    Some(match (word.contains(['.', 'e', 'E']), word.trim_start_matches(['-', '0'])) {
        (true, _) if number.is_finite() => Json::Float(number),
        (true, _) => Json::Tagged("$float", number.to_string()),
        (false, "") => Json::Word("0".into()),
        (false, digits) => Json::Word(format!("{}{digits}", if number < 0.0 { "-" } else { "" })),
    })
}

fn string(text: &mut &str) -> Option<Json> {
    eat(text, "\"").then_some(())?;
    let (mut units, mut rest) = (Vec::new(), text.chars());
    loop {
        match rest.next()? {
            '"' => break,
            '\\' => units.push(match rest.next()? {
                'u' => u16::from_str_radix(&rest.by_ref().take(4).collect::<String>(), 16).ok()?,
                letter => b"\"\\/\x08\x0c\n\r\t"["\"\\/bfnrt".find(letter)?].into(),
            }),
            other => units.extend_from_slice(other.encode_utf16(&mut [0; 2])),
        }
    }
    *text = rest.as_str();
    Some(Json::Text(units))
}

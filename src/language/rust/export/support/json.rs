//! Reads and compares JSON with its types: an integer is exact, and is not a float.

pub enum Json {
    /// An integer, `true`, `false` or `null`.
    Word(String),
    Float(f64),
    /// UTF-16, in which an escape is one unit.
    Text(Vec<u16>),
    List(Vec<Json>),
    Map(Vec<(Json, Json)>),
}

impl Json {
    pub fn read(mut text: &str) -> Option<Self> {
        value(&mut text).filter(|_| text.trim().is_empty())
    }

    pub fn same(&self, other: &Self, tolerance: Option<f64>) -> bool {
        match (self, other, tolerance) {
            (Self::Word(a), Self::Word(b), _) => a == b,
            (Self::Text(a), Self::Text(b), _) => a == b,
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

    /// A string's content, or the text of a value such as `{"$date":"2024-02-29"}`.
    pub fn plain(&self) -> Option<String> {
        match self {
            Self::Text(units) => String::from_utf16(units).ok(),
            Self::Map(entries) if entries.len() == 1 && entries[0].0.plain()?.starts_with('$') => {
                entries[0].1.plain()
            }
            _ => None,
        }
    }

    fn number(&self) -> Option<f64> {
        match self {
            Self::Word(digits) => digits.parse().ok(),
            Self::Float(number) => Some(*number),
            _ => None,
        }
    }
}

fn eat(text: &mut &str, sign: char) -> bool {
    *text = text.trim_start();
    text.strip_prefix(sign).map(|rest| *text = rest).is_some()
}

fn value(text: &mut &str) -> Option<Json> {
    if eat(text, '[') {
        let mut elements = Vec::new();
        while !eat(text, ']') {
            elements.push(value(text)?);
            eat(text, ',');
        }
        return Some(Json::List(elements));
    }
    if eat(text, '{') {
        return object(text);
    }
    if eat(text, '"') {
        return string(text);
    }
    let in_word = |c: char| c.is_ascii_alphanumeric() || ".+-".contains(c);
    let (word, rest) = text.split_at(text.find(|c| !in_word(c)).unwrap_or(text.len()));
    *text = rest;
    let is_float = word.contains(['.', 'e', 'E']);
    word.parse()
        .ok()
        .filter(|_| is_float)
        .map(Json::Float)
        .or((!word.is_empty()).then(|| Json::Word(word.into())))
}

fn object(text: &mut &str) -> Option<Json> {
    let mut entries = Vec::new();
    while !eat(text, '}') {
        entries.push((value(text)?, eat(text, ':').then(|| value(text))??));
        eat(text, ',');
    }
    // The pairs of a map whose keys are not strings have no order either.
    if let [(key, Json::List(pairs))] = &mut entries[..] {
        if key.plain().as_deref() == Some("$map") {
            let pair =
                |pair| if let Json::List(pair) = pair { <[Json; 2]>::try_from(pair).ok() } else { None };
            return pairs
                .drain(..)
                .map(|entry| pair(entry).map(Into::into))
                .collect::<Option<_>>()
                .map(Json::Map);
        }
    }
    Some(Json::Map(entries))
}

fn string(text: &mut &str) -> Option<Json> {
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

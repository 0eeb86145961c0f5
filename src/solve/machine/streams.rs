//! Input streams. Each `getc` gives a fresh symbol, until one of them is `EOF`.

use super::*;
use crate::c_source::{Binary, Integer, Types};
use crate::solve::formula::{Int, Point};

const EOF: i128 = -1;

#[derive(Default)]
pub(crate) struct Stream {
    items: Vec<Item>,
    /// What `ungetc` put back.
    returned: Vec<Int>,
    /// Whether the last read found the end: a symbol that is then `EOF`.
    last: Option<Int>,
}

enum Item {
    Byte(Int),
    /// For `scanf`, unless the first is `EOF`.
    Number(Int, Value),
}

impl Stream {
    pub(crate) fn text(&self, point: &Point) -> Vec<u8> {
        let mut text = Vec::new();
        for item in &self.items {
            match item {
                Item::Byte(byte) | Item::Number(byte, _) if point.int(byte) == EOF => break,
                Item::Byte(byte) => text.push(point.int(byte) as u8),
                Item::Number(_, Value::Int(value)) => text.extend(format!(" {}", point.int(value)).bytes()),
                Item::Number(_, Value::Real(value)) => {
                    text.extend(format!(" {:?}", point.real(value)).bytes())
                }
                Item::Number(..) => {}
            }
        }
        text
    }
}

impl Machine<'_> {
    pub(super) fn standard_stream(&mut self, name: &str) -> Option<Pointer> {
        let name = ["stdin", "stdout", "stderr"].into_iter().find(|&known| known == name)?;
        Some(Pointer::to(self.named(Origin::Library(name), Types::CHAR, Content::Undefined).0))
    }

    /// The result of a function that reads a stream, if `name` is one.
    pub(super) fn stream_function(&mut self, name: &str, arguments: &[Value]) -> Flow<Option<Value>> {
        let name = name.strip_suffix("_unlocked").unwrap_or(name);
        let (stream, arguments) = match (name, arguments) {
            ("getchar" | "scanf", _) => {
                (self.standard_stream("stdin").unwrap_or(Pointer::to(NULL)), arguments)
            }
            (
                "getc" | "fgetc" | "feof" | "ferror" | "fclose" | "fscanf",
                [Value::Pointer(stream), rest @ ..],
            )
            | ("ungetc", [rest @ .., Value::Pointer(stream)]) => (stream.clone(), rest),
            _ => return Ok(None),
        };
        let id = self.not_null(&stream, Halt::Crash("a null pointer is followed"))?.object;
        self.objects[id].accessed = true;
        let stream = self.streams.entry(id).or_default();
        Ok(Some(Value::Int(match (name, arguments) {
            ("ferror" | "fclose", _) => Int::default(),
            ("feof", _) => {
                let last = stream.last.clone().filter(|_| stream.returned.is_empty()).unwrap_or_default();
                self.flag(Constraint::Int(last, Ranges::only(EOF)))?
            }
            ("ungetc", [Value::Int(byte)]) => {
                if !self.decide(Constraint::Int(byte.clone(), Ranges::only(EOF)))? {
                    let byte = self.fit(byte.clone(), Integer { bits: 8, signed: false })?;
                    self.streams.entry(id).or_default().returned.push(byte);
                }
                byte.clone()
            }
            ("scanf" | "fscanf", [Value::Pointer(format), targets @ ..]) => self.scan(id, format, targets)?,
            _ => self.next_byte(id)?,
        })))
    }

    fn has_ended(&mut self, id: ObjectId) -> Flow<bool> {
        let last = self.streams.entry(id).or_default().last.clone().unwrap_or_default();
        self.decide(Constraint::Int(last, Ranges::only(EOF)))
    }

    fn next_byte(&mut self, id: ObjectId) -> Flow<Int> {
        if let Some(byte) = self.streams.entry(id).or_default().returned.pop() {
            return Ok(byte);
        }
        if self.has_ended(id)? {
            return Ok(EOF.into());
        }
        // A digit would lengthen the number before it.
        let after_number = matches!(self.streams[&id].items.last(), Some(Item::Number(..)));
        let domain = if after_number {
            [(EOF, EOF), (9, 10), (32, 32)].into_iter().collect()
        } else {
            Ranges::between(EOF, 255)
        };
        let byte = self.int_input(domain, EOF);
        let stream = self.streams.entry(id).or_default();
        stream.items.push(Item::Byte(byte.clone()));
        stream.last = Some(byte.clone());
        Ok(byte)
    }

    /// `scanf` with a format of numbers and spaces. The input is well formed, and may end early.
    fn scan(&mut self, id: ObjectId, format: &Pointer, targets: &[Value]) -> Flow<Int> {
        let unsupported = || Halt::Unsupported("`scanf` of more than numbers".into());
        let writes = &self.objects[self.resolved(format).object].writes;
        let Some(Content::Text(units, 1)) = writes.last().map(|cell| &cell.content) else {
            return Err(unsupported());
        };
        let format: String =
            units.iter().map(|&unit| char::from(unit as u8)).filter(|c| !c.is_whitespace()).collect();
        let conversions = format.strip_prefix('%').ok_or_else(unsupported)?.split('%');
        let mut count = 0;
        for (conversion, target) in conversions.zip(targets) {
            let int = |bits, signed| Kind::Int(Integer { bits, signed });
            let kind = match conversion {
                "d" | "i" | "u" => int(32, conversion != "u"),
                "hd" | "hu" => int(16, conversion == "hd"),
                "ld" | "li" | "lld" | "lu" | "llu" | "zu" => int(64, !conversion.ends_with('u')),
                "f" | "g" | "e" => Kind::Float(4),
                "lf" | "lg" | "le" => Kind::Float(8),
                _ => return Err(unsupported()),
            };
            let ty = self.unit.types.find(&kind).ok_or_else(unsupported)?;
            if self.has_ended(id)? {
                break;
            }
            // The first numbers are there unless the path says otherwise, and then the input ends.
            let wish = if self.streams[&id].items.len() < 8 { 0 } else { EOF };
            let (end, value) = (self.int_input(Ranges::between(EOF, 0), wish), self.number(ty, 0));
            let stream = self.streams.entry(id).or_default();
            stream.items.push(Item::Number(end.clone(), value.clone()));
            stream.last = Some(end.clone());
            if self.decide(Constraint::compare(&end, Binary::Eq, &EOF.into()))? {
                break;
            }
            self.store(&Place::at(target.pointer()?.clone()), ty, value)?;
            count += 1;
        }
        Ok(if count == 0 { EOF } else { count }.into())
    }
}

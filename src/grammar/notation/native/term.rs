//! Reads semantic terms.

use super::cursor::{Cursor, Parsed, is_name_char};
use crate::grammar::syntax::{Term, TermKind};

impl Cursor<'_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
        let start = self.start();
        let kind = self.nested(Self::term_kind)?;
        Ok(Term { kind, span: self.span_from(start) })
    }

    fn term_kind(&mut self) -> Parsed<TermKind> {
        if self.eat("(") {
            let mut terms = Vec::new();
            while !self.eat(")") {
                terms.push(self.term()?);
            }
            Ok(TermKind::List(terms))
        } else if let Some(tag) = self.tag()? {
            Ok(if self.eat(":") { TermKind::Tagged(tag, Box::new(self.term()?)) } else { TermKind::Tag(tag) })
        } else if self.eat("#") {
            self.count().map(TermKind::Position)
        } else if self.sees_literal() {
            self.literal().map(TermKind::Text)
        } else if self.sees_name() {
            let name = self.take_while(|c| is_name_char(c) || matches!(c, '-' | '?' | '!' | '.')).to_owned();
            Ok(TermKind::Name(name, self.eat_here("#").then(|| self.count()).transpose()?))
        } else if self.rest().trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()) {
            Ok(TermKind::Number(
                self.take_while(|c| is_name_char(c) || matches!(c, '-' | '+' | '.')).to_owned(),
            ))
        } else {
            Err(self.unexpected("a term or `)`"))
        }
    }

    /// `$[n]`, if one stands here.
    pub(super) fn tag(&mut self) -> Parsed<Option<u32>> {
        if !self.eat("$[") {
            return Ok(None);
        }
        let number = self.count()?;
        self.expect("]")?;
        Ok(Some(number))
    }
}

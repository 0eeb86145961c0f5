//! Reads selectors and propagators.

use super::cursor::{Cursor, Parsed, is_name_char};
use crate::grammar::syntax::{MAX_NESTING, Name, Propagation, Selection, TypeExpr};

impl Cursor<'_> {
    /// `<$t = int, float; (inloop)>`, if one stands here.
    pub(super) fn selector(&mut self) -> Parsed<Vec<Selection>> {
        if !self.eat("<") {
            return Ok(Vec::new());
        }
        let parts = self.separated(";", Self::selection)?;
        self.expect(">")?;
        Ok(parts.into_iter().flatten().collect())
    }

    fn selection(&mut self) -> Parsed<Option<Selection>> {
        if self.eat("*") {
            return Ok(None);
        }
        let mut variable = None;
        if self.eat("$") {
            variable = Some(self.name("a type variable")?.text);
            self.expect("=")?;
        }
        let strict = self.eat("(");
        let types = self.separated(",", Self::type_name)?;
        if strict {
            self.expect(")")?;
        }
        Ok(Some(Selection { types, strict, variable }))
    }

    /// `<int; loop = *>`, if one stands here.
    pub(super) fn propagator(&mut self) -> Parsed<Vec<Propagation>> {
        if !self.eat("<") {
            return Ok(Vec::new());
        }
        let mut place = 0;
        let parts = self.separated(";", |cursor| {
            place += 1;
            cursor.propagation(place - 1)
        })?;
        self.expect(">")?;
        Ok(parts)
    }

    fn propagation(&mut self, place: usize) -> Parsed<Propagation> {
        let start = self.start();
        if self.eat("*") {
            return Ok(Propagation::AnyAt(place, self.span_from(start)));
        }
        match self.type_expression()? {
            TypeExpr::Named(group) if self.eat("=") => self.expect("*").map(|()| Propagation::Any(group)),
            expression => Ok(Propagation::Type(expression)),
        }
    }

    fn type_expression(&mut self) -> Parsed<TypeExpr> {
        let mut expression = if self.eat("$") {
            TypeExpr::Variable(self.name("a type variable")?)
        } else if self.eat("basetype(") {
            let inner = self.nested(Self::type_expression)?;
            self.expect(")")?;
            TypeExpr::Base(Box::new(inner))
        } else {
            TypeExpr::Named(self.type_name()?)
        };
        for _ in 0..MAX_NESTING {
            if !self.eat("##") {
                break;
            }
            let start = self.start();
            let text = if self.eat_here("[]") { "[]" } else { self.take_while(is_name_char) }.to_owned();
            if text.is_empty() {
                return Err(self.unexpected("a suffix"));
            }
            expression = TypeExpr::Suffixed(Box::new(expression), Name { text, span: self.span_from(start) });
        }
        Ok(expression)
    }

    /// A name that may hold `[]`, as in `int[]N`.
    pub(super) fn type_name(&mut self) -> Parsed<Name> {
        let mut name = self.name("a type")?;
        while self.eat_here("[]") {
            name.text = format!("{}[]{}", name.text, self.take_while(is_name_char));
        }
        name.span = self.span_from(name.span.start as usize);
        Ok(name)
    }
}

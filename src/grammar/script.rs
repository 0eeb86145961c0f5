//! The alternatives as one flat list of printing steps, which is several times as quick to follow as the model.

use super::model::{Grammar, RuleKind, Symbol};

/// A literal up to this length lies in its step, and is copied with no loop or call.
pub(crate) const INLINE: usize = 16;

#[derive(Debug)]
pub(crate) struct Script {
    /// For each alternative.
    pub heads: Vec<Head>,
    /// The first only returns.
    pub steps: Vec<Step>,
    /// The literals that are too long for a step.
    pub long: Vec<Vec<u8>>,
    /// Operands must read back in their places.
    pub keeps_precedence: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Head {
    pub first: u32,
    pub is_lexeme: bool,
    /// A symbolic terminal or a tag.
    pub is_computed: bool,
    pub is_encoded: bool,
}

/// Prints a literal, which may be empty, and goes on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub text: [u8; INLINE],
    pub length: u8,
    /// Its literal may not lex back as itself.
    pub is_doubtful: bool,
    pub then: Then,
    /// What happens before `then`.
    pub rare: Option<Rare>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Then {
    NextStep,
    /// The next node, and then the next step.
    Child,
    /// The next node, after which the alternative has nothing more to print.
    LastChild,
    Return,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Rare {
    /// An index into `Script::long`.
    Long(u32),
    Eof,
}

impl Script {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let blank = |then| Step { text: [0; INLINE], length: 0, is_doubtful: false, then, rare: None };
        let mut script = Self {
            heads: Vec::new(),
            steps: vec![blank(Then::Return)],
            long: Vec::new(),
            keeps_precedence: grammar.needs_precedence(),
        };
        for alt in &grammar.alts {
            let rule = grammar.rule(alt.rule);
            let mut steps: Vec<Step> = Vec::new();
            for symbol in &alt.symbols {
                let mut step = blank(Then::NextStep);
                match symbol {
                    Symbol::Rule(_) => {
                        step = steps.pop_if(|last| last.then == Then::NextStep).unwrap_or(step);
                        step.then = Then::Child;
                    }
                    Symbol::Literal(text) if text.len() <= INLINE => {
                        step.text[..text.len()].copy_from_slice(text);
                        step.length = text.len() as u8;
                    }
                    Symbol::Literal(text) => {
                        step.rare = Some(Rare::Long(script.long.len() as u32));
                        script.long.push(text.clone());
                    }
                    Symbol::Eof => step.rare = (!rule.lexical).then_some(Rare::Eof),
                }
                if let (Symbol::Literal(text), Some(lexicon)) = (symbol, &grammar.lexicon) {
                    step.is_doubtful = !(text.is_empty() || lexicon.abuts && lexicon.is_closed(text));
                }
                steps.push(step);
            }
            if let Some(last) = steps.last_mut() {
                last.then = if last.then == Then::Child { Then::LastChild } else { Then::Return };
            }
            script.heads.push(Head {
                first: if steps.is_empty() { 0 } else { script.steps.len() as u32 },
                is_encoded: matches!(rule.kind, RuleKind::Encoded(_)),
                is_lexeme: rule.is_lexeme(),
                is_computed: matches!(rule.kind, RuleKind::Leaf(_) | RuleKind::Tag(_) | RuleKind::Guard(..)),
            });
            script.steps.extend(steps);
        }
        script
    }
}

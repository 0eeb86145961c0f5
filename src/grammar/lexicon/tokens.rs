//! The list of a grammar's tokens, in order of priority.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::syntax::{Command, ItemKind, Leaf, Role, RuleDef, Syntax, each_item};

pub(crate) type TokenId = u32;

#[derive(Debug)]
pub(super) struct Token {
    pub source: Source,
    pub mode: u32,
    /// Tokens that `type` makes alike share this number. `None` for a fragment that stands in a phrase, whose
    /// text need not lex back.
    pub kind: Option<u32>,
    pub hidden: bool,
    /// The token goes on in the next one.
    pub more: bool,
    /// What the token does to the mode.
    pub moves: Vec<Command>,
    /// Phrases hold this token as a literal.
    pub literal: bool,
}

#[derive(Debug)]
pub(super) enum Source {
    /// An index into the syntax's rules.
    Rule(usize),
    Literal(Vec<u8>),
}

/// The tokens, and which of them each of the phrases' `literals` is. A literal that no rule defines is a token
/// of its own, and wins a tie with any rule.
pub(super) fn list<'a>(
    syntax: &Syntax,
    literals: impl Iterator<Item = &'a [u8]>,
) -> (Vec<Token>, FxHashMap<Vec<u8>, TokenId>) {
    let aliases = aliases(syntax);
    let visible_alias = |text: &[u8]| aliases.get(text).filter(|&&index| !hidden(&syntax.rules[index]));
    let mut seen = FxHashSet::default();
    let (aliased, implicit): (Vec<_>, Vec<_>) = literals
        .filter(|text| !text.is_empty() && seen.insert(*text))
        .partition(|text| visible_alias(text).is_some());

    let mut by_literal: FxHashMap<_, _> = implicit.iter().map(|text| text.to_vec()).zip(0..).collect();
    let mut tokens: Vec<Token> = (implicit.iter().zip(0..))
        .map(|(text, id)| Token { literal: true, ..plain(Source::Literal(text.to_vec()), Some(id)) })
        .collect();

    let mut kinds: FxHashMap<&str, u32> = FxHashMap::default();
    let mut ids = FxHashMap::default();
    for (index, rule) in syntax.rules.iter().enumerate().filter(|(_, rule)| rule.role == Role::Token) {
        let id = tokens.len() as TokenId;
        ids.insert(index, id);
        tokens.push(Token {
            mode: rule.mode,
            hidden: hidden(rule),
            more: rule.commands().contains(&Command::More),
            moves: rule.commands().iter().filter(|command| changes_mode(command)).cloned().collect(),
            ..plain(Source::Rule(index), Some(*kinds.entry(rule.token_type()).or_insert(id)))
        });
    }
    for text in aliased {
        let id = ids[&aliases[text]];
        tokens[id as usize].literal = true;
        by_literal.insert(text.to_vec(), id);
    }
    tokens.extend(fragments_in_phrases(syntax).map(|index| plain(Source::Rule(index), None)));
    (tokens, by_literal)
}

/// For each literal that is the whole of a token, the index of the first such rule.
pub(in crate::grammar) fn aliases(syntax: &Syntax) -> FxHashMap<&[u8], usize> {
    let mut aliases = FxHashMap::default();
    let caseless: FxHashSet<&String> = syntax.caseless.iter().collect();
    let (plain, retyped): (Vec<_>, Vec<_>) = (syntax.rules.iter().enumerate())
        .filter(|(_, rule)| rule.role == Role::Token)
        .partition(|(_, rule)| rule.token_type() == rule.name.text && !hidden(rule));
    for (index, rule) in plain.into_iter().chain(retyped) {
        let [alt] = &rule.alts[..] else { continue };
        let [item] = &alt.items[..] else { continue };
        let spellings = match &item.kind {
            ItemKind::Literal(text) => std::slice::from_ref(text),
            ItemKind::Leaf(Leaf::OneOf(texts)) if caseless.contains(&rule.name.text) => texts,
            _ => continue,
        };
        for text in spellings {
            aliases.entry(text.as_slice()).or_insert(index);
        }
    }
    aliases
}

fn changes_mode(command: &Command) -> bool {
    matches!(command, Command::Mode(_) | Command::PushMode(_) | Command::PopMode)
}

fn hidden(rule: &RuleDef) -> bool {
    rule.commands().contains(&Command::Skip)
}

fn plain(source: Source, kind: Option<u32>) -> Token {
    Token { source, mode: 0, kind, hidden: false, more: false, moves: Vec::new(), literal: false }
}

fn fragments_in_phrases(syntax: &Syntax) -> impl Iterator<Item = usize> {
    let mut used = FxHashSet::default();
    for rule in syntax.rules.iter().filter(|rule| rule.role == Role::Phrase) {
        each_item(&rule.alts, &mut |item| {
            if let ItemKind::Rule(name) = &item.kind {
                used.insert(name);
            }
        });
    }
    let rules = syntax.rules.iter().enumerate();
    rules
        .filter(move |(_, rule)| rule.role == Role::Fragment && used.contains(&rule.name.text))
        .map(|(at, _)| at)
}

//! The lexer of a grammar that has tokens. It follows ANTLR's: the longest match wins, then the earlier rule.

mod abut;
mod dfa;
mod join;
mod modes;
mod nfa;
mod scan;
mod tokens;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Grammar, RuleId, Symbol};
use super::source::Diagnostic;
use super::syntax::{Name, Syntax};
pub(crate) use dfa::first_char;
use dfa::{Dfa, Example, MAX_CALLS, MAX_VISITS};
use nfa::Nfa;
pub(crate) use scan::{Cursor, Scanner};
pub(crate) use tokens::TokenId;
pub(super) use tokens::aliases;
use tokens::{Source, Token};

#[derive(Debug)]
pub(crate) struct Lexicon {
    nfa: Nfa,
    tokens: Vec<Token>,
    /// For each rule, its token.
    by_rule: Vec<Option<TokenId>>,
    /// For each rule, whether it is a run of characters, after which a space stands only where it must.
    runs: Vec<bool>,
    by_literal: FxHashMap<Vec<u8>, TokenId>,
    caseless: bool,
    /// For each mode, texts that the parser never sees, the most natural first.
    separators: Vec<Vec<Vec<u8>>>,
    /// For each mode, whether a space can stand between any two tokens.
    spaces: Vec<bool>,
    /// Nothing can stand between two tokens, and each is read in the same way wherever it stands.
    pub abuts: bool,
}

/// One token of a sentence.
#[derive(Debug, Clone)]
pub(crate) struct Lexeme {
    /// A token, or an identifier, symbolic terminal or tag that stands in a phrase. `None` for a literal.
    pub rule: Option<RuleId>,
    pub text: Range<usize>,
    /// The token's node, or the node of the alternative that holds the literal.
    pub node: usize,
}

impl Lexicon {
    /// `grammar` is the lowered form of `syntax`, still without a lexicon.
    pub(super) fn new(syntax: &Syntax, grammar: &Grammar) -> Result<Self, Vec<Diagnostic>> {
        let phrases = grammar.alts.iter().filter(|alt| !grammar.rule(alt.rule).lexical);
        let literals = phrases.flat_map(|alt| &alt.symbols).filter_map(|symbol| match symbol {
            Symbol::Literal(text) => Some(text.as_slice()),
            _ => None,
        });
        let (tokens, by_literal) = tokens::list(syntax, literals);
        let nfa = Nfa::new(syntax, &tokens).map_err(|problem| vec![problem])?;
        let mut dfa = Dfa::new(&nfa);
        check_closures(syntax, &nfa).map_err(|problem| vec![problem])?;

        let mut by_rule = vec![None; grammar.rules.len()];
        for (token, id) in tokens.iter().zip(0..) {
            if let Source::Rule(index) = token.source {
                by_rule[index] = Some(id);
            }
        }
        let caseless = !syntax.caseless.is_empty();
        let separators =
            (0..nfa.modes()).map(|mode| join::separators(&nfa, &mut dfa, &tokens, mode)).collect();
        let spaces = (0..nfa.modes()).map(|mode| join::skips_space(&nfa, &mut dfa, &tokens, mode)).collect();
        let runs = grammar.rules.iter().map(|rule| rule.is_run).collect();
        let abuts = abut::only_abuts(&nfa, &tokens);
        Ok(Self { nfa, tokens, by_rule, runs, by_literal, caseless, separators, spaces, abuts })
    }

    pub(crate) fn token_count(&self) -> usize {
        self.tokens.len()
    }

    pub(crate) fn token_of_rule(&self, rule: RuleId) -> Option<TokenId> {
        self.by_rule[rule as usize]
    }

    /// The token that a literal stands for where a phrase holds it.
    pub(crate) fn token_of_literal(&self, text: &[u8]) -> Option<TokenId> {
        self.by_literal.get(text).copied()
    }

    /// The reverse of `token_of_literal`. It searches, and so is for messages.
    pub(crate) fn literal_of_token(&self, token: TokenId) -> Option<&[u8]> {
        self.by_literal.iter().filter(|&(_, &id)| id == token).map(|(text, _)| &text[..]).min()
    }

    /// Whether a token is one that phrases spell out, such as a keyword.
    pub(crate) fn is_literal(&self, token: TokenId) -> bool {
        self.tokens[token as usize].literal
    }

    /// Whether any rule's literals match in any case.
    pub(crate) fn ignores_case(&self) -> bool {
        self.caseless
    }

    /// Examples of what is skipped in the first mode.
    pub(crate) fn skipped_texts(&self) -> &[Vec<u8>] {
        &self.separators[0]
    }

    /// Whether anything is skipped between tokens.
    pub(crate) fn separates(&self) -> bool {
        !self.separators[0].is_empty()
    }
}

/// The indices of the tokens that no text lexes as, because earlier rules match all that they do.
pub(super) fn shadowed(syntax: &Syntax) -> Result<FxHashSet<usize>, Diagnostic> {
    let (tokens, _) = tokens::list(syntax, std::iter::empty());
    let nfa = Nfa::new(syntax, &tokens)?;
    check_closures(syntax, &nfa)?;
    let dead = tokens.iter().zip(0..).filter_map(|(token, id)| {
        let Source::Rule(index) = token.source else { return None };
        (dfa::cached(&nfa, |dfa| dfa.search(&nfa, token, id)) == Example::Never).then_some(index)
    });
    Ok(dead.collect())
}

/// Refuses rules that the lexer would expand for ever, or nearly so, before it read a character.
fn check_closures(syntax: &Syntax, nfa: &Nfa) -> Result<(), Diagnostic> {
    let mut dfa = Dfa::new(nfa);
    let limits =
        format!("before a character, the limits are {MAX_CALLS} nested rules and {MAX_VISITS} steps");
    if let Some((index, _)) = nfa.entries().rev().find(|&(_, entry)| !dfa.closes(nfa, &[(0, entry)])) {
        let Name { text, span } = &syntax.rules[index].name;
        let problem =
            Diagnostic::new(format!("`{text}` is left-recursive, or nested too deeply for a token"), *span);
        return Err(problem.help(format!("write a repetition with `*` or `+`; {limits}")));
    }
    if nfa.starts.iter().all(|tokens| dfa.closes(nfa, tokens)) {
        return Ok(());
    }
    let span = syntax.rules.first().map(|rule| rule.name.span).unwrap_or_default();
    Err(Diagnostic::new("the tokens can start in too many ways", span).help(limits))
}

//! ANTLR's features, each as a grammar with texts that are and are not its sentences. The verdicts are those of
//! ANTLR's documentation, and all that is generated must parse again.

use std::sync::Arc;

use rand::RngExt;

use crate::derive::{Generator, Sentences, Settings, Strategy};
use crate::error::Result;
use crate::grammar::{Grammar, load};
use crate::parse::Parser;
use crate::random;
use crate::tree::{self, Printer};

/// Each text is saved under its grammar's name, and the first is the one that is loaded.
fn read(texts: &[&[u8]]) -> Result<Grammar> {
    let folder = tempfile::tempdir().unwrap();
    let save = |text: &&[u8]| {
        let heading = String::from_utf8_lossy(text);
        let name =
            heading.split(';').next().unwrap().rsplit(|c: char| !c.is_ascii_alphabetic()).next().unwrap();
        let path = folder.path().join(format!("{}.g4", if name.is_empty() { "G" } else { name }));
        std::fs::write(&path, text).unwrap();
        path
    };
    load(&texts.iter().map(save).collect::<Vec<_>>()[..1], None)
}

fn combined(rules: &str) -> Arc<Grammar> {
    Arc::new(read(&[format!("grammar G; {rules}").as_bytes()]).unwrap())
}

fn split(parser: &str, lexer: &str) -> Arc<Grammar> {
    let parser = format!("parser grammar P; options {{ tokenVocab = L; }} {parser}");
    Arc::new(read(&[parser.as_bytes(), format!("lexer grammar L; {lexer}").as_bytes()]).unwrap())
}

fn sentences(grammar: &Arc<Grammar>, count: usize) -> Vec<String> {
    // Gena would draw for seconds to be sure that a small language has no more sentences.
    let settings = Settings { strategy: Strategy::Uniform, ..Settings::default() };
    let generator = Generator::new(grammar.clone(), &settings, None, None).unwrap();
    let drawn = Sentences::new(&generator, 1).take(20 * count).map(|it| String::from_utf8(it.text).unwrap());
    let mut seen = std::collections::BTreeSet::new();
    drawn.filter(|text| seen.insert(text.clone())).take(count).collect()
}

#[track_caller]
fn check(grammar: &Arc<Grammar>, good: &[&str], bad: &[&str]) {
    let (parser, generated) = (Parser::new(grammar.clone()), sentences(grammar, 40));
    assert!(!generated.is_empty());
    for text in good.iter().copied().chain(generated.iter().map(String::as_str)) {
        let tree =
            parser.parse(grammar.start, text.as_bytes()).unwrap_or_else(|_| panic!("{text:?} is refused"));
        assert!(Printer::new(grammar, None).print(&tree).is_ok(), "{text:?} does not print");
    }
    for text in bad {
        assert!(parser.parse(grammar.start, text.as_bytes()).is_err(), "{text:?} is accepted");
    }
}

#[test]
fn the_longest_match_wins_and_then_the_earlier_rule() {
    let grammar = combined("s: 'if' ID | A B; A: 'x'; ID: [a-z]+; B: [0-9x]; WS: ' ' -> skip;");
    check(&grammar, &["if iff", "if xx", "x1"], &["ifa", "if if", "if x", "x x"]);
}

#[test]
fn commands_take_capitals_and_numbers() {
    let lexer = "tokens { X } A: 'a' -> pushMode(2); S: ' ' -> Channel(HIDDEN); E: '!' -> type(EOF);
        mode One; C: 'c'; mode Two; B: 'b' -> type(1), PopMode; D: 'd' -> type(2), popMode;";
    check(&split("s: A X+ EOF | A A A X;", lexer), &["ab", " ab ! anything", "adab"], &["ac", "a b", "ad"]);
}

#[test]
fn enumerated_properties_and_short_names_of_blocks_are_known() {
    let grammar = combined(r"s: A B C; A: [\p{InGreek}]; B: [\p{Bidi_Class=R}]; C: [\p{Line_Break=AL}];");
    check(&grammar, &["αאa"], &["aאa", "ααa", "αא1"]);
}

#[test]
fn the_options_of_an_imported_grammar_count_for_nothing() {
    let imported = b"lexer grammar L; options { caseInsensitive = true; } A: 'a';";
    check(&Arc::new(read(&[b"grammar G; import L; s: A;", imported]).unwrap()), &["a"], &["A"]);
}

#[test]
fn tokens_that_would_run_together_stay_apart() {
    let grammar = combined("s: ('.' | '/' | '*')+; DOTS: '...'; C: '/*' .*? '*/' -> skip; WS: ' ' -> skip;");
    check(&grammar, &[". . .", "/ * * /"], &["...", "/**/"]);
    assert!(sentences(&grammar, 300).iter().all(|text| !text.contains("...") && !text.contains("/*")));
}

#[test]
fn a_comment_separates_where_no_white_space_is_skipped() {
    assert_eq!(sentences(&combined("s: A A; A: 'a'; B: 'aa'; C: '{' .*? '}' -> skip;"), 5), ["a{}a"]);
}

#[test]
fn a_non_greedy_loop_stops_at_the_first_end() {
    check(&combined("s: T+; T: '<' [a>]*? '>';"), &["<a><>"], &["<a>a>"]);
    check(&combined(r#"s: T; T: '"' ('\\"' | .)*? '"';"#), &[r#""a\"b""#], &[r#""a"b""#]);
}

#[test]
fn tokens_nest() {
    let deep = format!("{}{}", "(".repeat(3000), ")".repeat(3000));
    check(&combined("s: T; T: '(' (T | 'a')* ')';"), &["(a(a)())", &deep], &["(()", "()()"]);
}

#[test]
fn modes_decide_which_tokens_there_are() {
    let grammar = split(
        "s: (TEXT | OPEN NAME* CLOSE)*;",
        "OPEN: '<' -> pushMode(TAG); TEXT: ~'<'+;
         mode TAG; CLOSE: '>' -> popMode; NAME: [a-z]+; WS: ' ' -> channel(HIDDEN);",
    );
    check(&grammar, &["a b< c d >e"], &["<1>", "<a"]);
}

#[test]
fn a_skipped_token_may_have_to_change_the_mode() {
    let grammar = split(
        "s: A B A;",
        "A: 'a'; IN: '[' -> skip, mode(M); mode M; B: 'b'; OUT: ']' -> skip, mode(DEFAULT_MODE);",
    );
    assert_eq!(sentences(&grammar, 5), ["a[b]a"]);
}

#[test]
fn more_builds_a_token_from_pieces() {
    let grammar = split(
        "s: STRING+;",
        "Q: '\"' -> more, pushMode(S); C: '#' -> more, pushMode(R); WS: ' ' -> skip;
         mode S; STRING: '\"' -> popMode; TEXT: . -> more;
         mode R; END: '!' -> skip, popMode; REMARK: . -> more;",
    );
    check(&grammar, &[r#""a b" #"! """#], &["\"a", "#a!"]);
    assert!(sentences(&grammar, 30).iter().all(|text| text.starts_with('"') && text.ends_with('"')));
}

#[test]
fn type_gives_a_token_several_forms() {
    let grammar = split(
        "s: WORD '+';",
        "tokens { WORD } A: 'a' -> type(WORD); B: 'b' -> type(WORD); PLUS: '+'; P: 'p' -> type(PLUS);",
    );
    let mut all = sentences(&grammar, 10);
    all.sort();
    assert_eq!(all, ["a+", "ap", "b+", "bp"]);
}

#[test]
fn case_insensitivity_covers_literals_and_sets() {
    let grammar = combined(
        "options { caseInsensitive = true; } s: 'select' ID | 'from' | X;
         FROM: 'from'; X options { caseInsensitive = false; }: '$x'; ID: [a-k]+ ~[a-z]; WS: ' ' -> skip;",
    );
    check(&grammar, &["SeLeCt aB1", "FROM", "$x"], &["$X", "select aZ", "select \u{212A}1"]);
}

#[test]
fn a_parser_rule_can_take_any_token_but_some() {
    let grammar = combined("s: ~('a' | B) . EOF; B: 'b'; C: 'c'; WS: ' ' -> skip;");
    let mut all = sentences(&grammar, 10);
    all.sort();
    assert_eq!(all, ["c a", "c b", "c c"]);
}

#[test]
fn sets_have_escapes_properties_and_blocks() {
    let grammar =
        combined(r"s: T; T: [\]\\-] [\u{1F600}\n] '\uD83D\uDE00' [\p{InCyrillic}] [\P{L}] 'a'..'c';");
    check(&grammar, &["]😀😀ж1a", "-\n😀ж b", "\\\n😀ж.c"], &["]😀😀z1a", "]😀😀жжa"]);
}

#[test]
fn eof_ends_tokens_and_lines() {
    check(
        &combined("s: line+; line: 'a' (NL | EOF) | C; NL: '\\n'; C: '#' ('\\n' | EOF);"),
        &["a\na", "#\n#"],
        &["aa", "##"],
    );
}

#[test]
fn all_that_serves_generated_code_is_passed_over() {
    let grammar = combined(
        r#"options { superClass = a.b.C; } channels { X } @parser::header { "}" '}' /* } */ { } }
           s[int[] a] returns [int b] throws E, F locals [int c] @init { it's }
             : x=t[1] ys+=A* # One | <assoc=right> (options { greedy = false; } : A)+? {p}?<fail={"no"}> B<a=b> # Two
             ; catch [E e] { } finally { }
           public t: ; A: 'a' {act();} -> channel(DEFAULT_TOKEN_CHANNEL); B: 'b';"#,
    );
    check(&grammar, &["", "aa", "aab"], &["b"]);
    assert_eq!(grammar.warnings[0].message, "5 actions and 1 predicate are ignored");
}

#[test]
fn an_importing_grammar_overrides_and_comes_first() {
    let files: [&[u8]; 3] = [
        b"grammar G; import P, Words = L; options { caseInsensitive = true; } item: KEY ID; KEY: 'key';",
        b"parser grammar P; import L; s: item+ EOF; item: ID;",
        b"lexer grammar L; ID: [a-z]+; WS: ' ' -> skip;",
    ];
    check(&Arc::new(read(&files).unwrap()), &["key a KEY B"], &["a", "key key"]);
}

#[test]
fn the_start_rule_is_the_unused_one_that_ends_the_input() {
    let grammar = combined("item: 'a'; spare: item item; file: item+ EOF;");
    assert_eq!(grammar.rule(grammar.start).name, "file");
}

#[test]
fn a_token_that_never_comes_costs_only_its_alternatives() {
    let grammar =
        combined("s: 'x' | INDENT | LATE | WS | t; t: '(' t ')'; A: [a-z]; LATE: 'b'; WS: ' ' -> skip;");
    assert_eq!(sentences(&grammar, 5), ["x"]);
    assert_eq!(grammar.warnings[0].message, "the lexer never yields `INDENT`, `LATE`, `WS`");
    assert_eq!(sentences(&combined("s: BEGIN LATE; A: [a-z]; LATE: 'b';"), 5), ["b"]);
}

#[test]
fn earlier_operators_bind_tighter() {
    let grammar = combined("e: <assoc=right> e '^' e | '-' e | e '*' e | e '+' e | N; N: [0-9];");
    let parser = Parser::new(grammar.clone());
    for (text, operands) in [
        ("1+2*3", &["1", "2*3"][..]),
        ("1*2+3", &["1*2", "3"]),
        ("1+2+3", &["1+2", "3"]),
        ("1^2^3", &["1", "2^3"]),
        ("-1^2", &["1^2"]),
        ("-1*-2", &["-1", "-2"]),
    ] {
        let nodes = parser.parse(grammar.start, text.as_bytes()).unwrap();
        let spell = |at| {
            String::from_utf8(Printer::new(&grammar, None).spell(tree::subtree(&nodes, at)).into()).unwrap()
        };
        assert_eq!(tree::children(&nodes, 0).map(spell).collect::<Vec<_>>(), operands);
    }
    check(&grammar, &[&["1*2"; 2000].join("+")], &["1+"]);
}

#[test]
fn unicode_that_is_listed_by_alternatives_stays_rare() {
    let grammar = combined(
        r"s: T; T: L L L L; fragment L: [a-z] | '\u00C0'..'\u00D6' | '\u0100' | HAN; fragment HAN: [\p{Han}];",
    );
    let ascii = sentences(&grammar, 500).iter().filter(|text| text.is_ascii()).count();
    assert!((425..495).contains(&ascii), "{ascii}");
}

#[test]
fn a_legacy_code_page_matters_only_outside_comments() {
    let grammar = read(&[b"grammar G; s: A; /* Ren\xE9 */ A: ~'#'; C: '#' .*? '#' -> skip;"]).unwrap();
    let parser = Parser::new(Arc::new(grammar));
    assert!(crate::parse::sample(&parser, "f".as_ref(), b"#\xE9#a").is_ok());
    assert!(crate::parse::sample(&parser, "f".as_ref(), b"\xE9").unwrap_err().contains("byte 0xE9"));
    assert!(read(&[b"grammar G; s: '\xE9';"]).unwrap_err().to_string().contains("byte 0xE9"));
}

#[test]
fn faults_are_named() {
    let nested = format!("s: {}'a'{};", "(".repeat(5000), ")".repeat(5000));
    let chain: String = (0..300).map(|n| format!("A{n}: A{} 'x';", n + 1)).collect();
    for (rules, message) in [
        ("s: 'a'\nt: 'b';", "does the rule `s` lack its `;`?"),
        ("s: 'a;", "no closing `'`"),
        ("s: {{ };", "never closed"),
        ("s: A; A: [z-a];", "swap its ends"),
        (r"s: A; A: [\p{Nope}];", "unknown Unicode property `Nope`"),
        ("s: A; A: A 'a' | 'a';", "`A` is left-recursive"),
        ("s: A; A: 'a' -> skipp;", "did you mean `skip`?"),
        ("s: A; A: 'a' -> mode(M);", "no rule is in a mode `M`"),
        ("s: 'a'; s: 'b';", "defined twice"),
        ("import Gone; s: 'a';", "cannot find the grammar `Gone`"),
        (&nested, "limit of 100"),
        (&format!("s: A0; {chain} A300: 'a';"), "nested too deeply"),
    ] {
        let error = read(&[format!("grammar G; {rules}").as_bytes()]).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn damaged_grammars_and_inputs_cause_no_panic() {
    const GRAMMAR: &str = r#"grammar G; options { caseInsensitive = true; } tokens { T } @members { "é" }
        s: (e | ~('é' | T) . | S)* EOF # A; e: <assoc=right> e '+' e | x+=N {p}? ;
        N: [0-9\p{Lu}\u{1F600}]+ ('\u00e9'..'ü')? -> type(T); C: '/*' (C | .)*? ('*/' | EOF) -> skip;
        Q: '"' -> more, pushMode(M); mode M; S: '"' -> popMode; X: ~["] -> more;"#;
    let damage = |text: &str, random: &mut random::Random| {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..8) {
                0 => bytes[at] = random.random(),
                1 => bytes.truncate(at + 1),
                2..=4 if at > 0 => drop(bytes.remove(at)),
                _ => bytes.insert(at, GRAMMAR.as_bytes()[random.random_range(0..GRAMMAR.len())]),
            }
        }
        bytes
    };
    let mut loaded = 0;
    for seed in 0..400 {
        let random = &mut random::stream(seed, [0; 3]);
        let Ok(grammar) = read(&[&damage(GRAMMAR, random)]).map(Arc::new) else { continue };
        loaded += 1;
        let input = damage("1É+2 /* /* */ */ \"a\" é", random);
        let _ = crate::parse::sample(&Parser::new(grammar.clone()), "f".as_ref(), &input);
        if let Ok(generator) = Generator::new(grammar, &Settings::default(), None, None) {
            Sentences::new(&generator, seed).next();
        }
    }
    assert!((40..360).contains(&loaded), "{loaded}");
}

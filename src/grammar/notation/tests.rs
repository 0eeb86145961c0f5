//! Each reader, on a grammar with texts that are and are not its sentences by the notation's specification.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use rand::RngExt;

use crate::derive::{Generator, Sentences, Settings, Strategy};
use crate::error::Result;
use crate::grammar::{Grammar, convert, load, load_ascii};
use crate::parse::Parser;
use crate::random;

/// A file's name and text, then sentences, then texts that are none.
type Case = (&'static str, &'static str, &'static [&'static str], &'static [&'static str]);

const CASES: [Case; 11] = [
    (
        "g.abnf",
        "   pair = key \"=\" 1*2DIGIT [ %x21 ] ; a remark\n   key = \"ab\" /\n         %s\"Cd\"\n   Key =/ %d120.121\n",
        &["aB=1", "Cd=12!", "xy=0"],
        &["cd=1", "XY=1", "ab=123", "ab="],
    ),
    (
        "w3c.ebnf",
        "[1] doc ::= '<' name '>' /* a tag */\n[2] name ::= [a-c#x78]+ - 'ab'\n",
        &["<a>", "<abx>"],
        &["<>", "<d>"],
    ),
    (
        "iso.ebnf",
        "a list = '[', 2 * one bit, {',', one bit}, ']' ;\none bit = '0' | '1' ; (* A bit. *)\n",
        &["[01]", "[11,0]"],
        &["[0]"],
    ),
    (
        "go.ebnf",
        "Call = \"call\" name [ \"(\" name \")\" ] .\nname = letter { letter } .\nletter = \"a\" … \"c\" .\n",
        &["call ab", "call a ( c )"],
        &["call a b", "call d"],
    ),
    ("g.bnf", "<sum> ::= <bit> | <sum> \"+\" <bit>\n<bit> ::= \"0\" | \"1\"\n", &["0", "0+1+1"], &["0+"]),
    (
        "g.lark",
        "start: \"let\"i list{NAME} | INT~2\nlist{x}: x (\",\" x)*\nNAME: /[a-z]{1,2}/\n%import common (INT, WS)\n%ignore WS\n",
        &["LET a , bc", " 1 23 "],
        &["let", "let abc", "1"],
    ),
    (
        "g.pest",
        "list = { SOI ~ S ~ word ~ (\",\" ~ word)* ~ EOI }\nword = @{ ^\"x\" ~ ASCII_DIGIT+ }\nS = _{ WHITESPACE* }\nWHITESPACE = _{ \" \" }\n",
        &["x1", " X12 , x3"],
        &["x 1", "x1,"],
    ),
    (
        "grammar.json",
        r#"{"name": "g", "rules": {"top": {"type": "SEQ", "members": [{"type": "STRING", "value": "go"},
            {"type": "REPEAT1", "content": {"type": "SYMBOL", "name": "n"}}]}, "n": {"type": "PATTERN", "value": "\\d[ab]"}}}"#,
        &["go 1a", "go\n1a 2b\n"],
        &["go", "go 1 a"],
    ),
    (
        "g.schema.json",
        r##"{"type": "object", "required": ["n"], "additionalProperties": false, "properties": {"kin": {"type": "array",
            "maxItems": 1, "items": {"$ref": "#"}}, "n": {"type": "integer", "minimum": 2, "exclusiveMaximum": 5},
            "s": {"type": "string", "pattern": "^a\"+$"}}}"##,
        &[r#"{"n":2}"#, r#"{ "s": "a\"", "n": 4, "kin": [{"n": 3}] }"#],
        &["{}", r#"{"n":5}"#, r#"{"n":2,"x":1}"#, r#"{"n":2,"s":"b"}"#, r#"{"n":2,"kin":[{"n":2},{"n":2}]}"#],
    ),
    (
        "blocks.lark",
        "start: stat+\nstat: \"x\" _NL | \"if\" \":\" _NL _INDENT stat+ _DEDENT\n_NL: /\\n */\n%declare _INDENT _DEDENT\n%ignore \" \"\n",
        &["x\n", "if:\n  if :\n\tx\n\n  x\nx"],
        &["if:\nx\n", "x\n  x\n"],
    ),
    (
        "g.y",
        "%token LE \"<=\"\n%nonassoc LE\n%left '+' '-'\n%%\ne: e '+' e { $$ = '}'; } | e[l] '-' e | e \"<=\" e | error | n\nn: '1' | '(' e ')' ;\n%%\n",
        &["1 + 1 <= 1-1", "(1 <= 1) <= 1"],
        &["1 <= 1 <= 1", "1 <= 1 + 1 <= 1", ""],
    ),
];

fn saved<T>(
    name: &str,
    text: impl AsRef<[u8]>,
    read: fn(&[PathBuf], Option<&str>) -> Result<T>,
) -> Result<T> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    read(&[folder.path().join(name)], None)
}

fn sentences(grammar: &Arc<Grammar>, count: usize) -> BTreeSet<String> {
    let generator = Generator::new(grammar.clone(), &Settings::default(), None, None).unwrap();
    Sentences::new(&generator, 1).take(count).map(|it| String::from_utf8(it.text).unwrap()).collect()
}

#[track_caller]
fn language(name: &str, text: &str) -> Vec<String> {
    // Gena would draw for seconds to be sure that a small language has no more sentences.
    let settings = Settings { strategy: Strategy::Uniform, ..Settings::default() };
    let generator =
        Generator::new(Arc::new(saved(name, text, load).unwrap()), &settings, None, None).unwrap();
    let drawn = Sentences::new(&generator, 1).take(300).map(|it| String::from_utf8(it.text).unwrap());
    Vec::from_iter(BTreeSet::from_iter(drawn))
}

#[track_caller]
fn check(grammar: Grammar, (name, _, good, bad): Case) {
    let grammar = Arc::new(grammar);
    let (parser, generated) = (Parser::new(grammar.clone()), sentences(&grammar, 30));
    assert!(generated.len() > 3, "{name}");
    for text in good.iter().copied().chain(generated.iter().map(String::as_str)) {
        assert!(parser.parse(grammar.start, text.as_bytes()).is_ok(), "{name}: {text:?}");
    }
    for text in bad {
        assert!(parser.rules_out(text.as_bytes()), "{name}: {text:?}");
    }
}

#[test]
fn each_notation_is_read_as_people_save_it_and_under_any_name() {
    for case @ (name, text, ..) in CASES {
        check(saved(name, text, load).unwrap(), case);
        check(saved(name, format!("\u{feff}{}", text.replace('\n', "\r\n")), load).unwrap(), case);
        check(saved("spec.txt", text, load).unwrap(), case);
    }
}

#[test]
fn a_converted_grammar_has_the_same_sentences() {
    for case @ (name, text, ..) in CASES {
        check(saved("g.grammar", saved(name, text, convert).unwrap().0, load).unwrap(), case);
    }
}

const PARSER: &str = "%{ int depth; %}\n%union { char *text; }\n%token <text> STRING NAME\n%token LET MADE BAD END 0 \"end\"\n%start all\n%%
item: LET NAME '=' STRING ';' | MADE ;\nall: %empty | all { depth++; } item ;\n";
const LEXER: &str = r#"%{
#define GIVE(t) return t
%}
%x text remark
name  [[:lower:]]{-}[x-z]
%%
(?i:let)     GIVE(LET);
{name}{1,3}  { if (yyleng > 9) { return BAD; }
               return NAME; }
\"           BEGIN(text);
<text>{
  [a-z ]+|\\n  { keep("}"); }
  \"           { BEGIN INITIAL; return STRING; }
  .|\n         yyerror("not in a string");
}
"/*"         yy_push_state(remark);
<remark>"*/" yy_pop_state();
<remark>.    ;
" "          |
\n           /* nothing */
.            return *yytext;
"#;

/// With the lexer beside the parser, where it is found by its name.
fn with_lexer<T>(lexer: &[u8], read: fn(&[PathBuf], Option<&str>) -> Result<T>) -> Result<T> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a-parser.y"), PARSER).unwrap();
    std::fs::write(folder.path().join("a_lexer.l"), lexer).unwrap();
    read(&[folder.path().join("a-parser.y")], None)
}

#[test]
fn flex_gives_bison_its_tokens_through_start_conditions() {
    let good = &["", "LeT ab = \"a b\\n\";", "let /* \" */ a=\"\";\nlet b = \"let\" ;"];
    let case: Case =
        ("a.y", "", good, &["let let = \"\";", "let x = \"\";", "let abcd = \"\";", "let a = \"A\";"]);
    let grammar = with_lexer(LEXER.replace('\n', "\r\n").as_bytes(), load).unwrap();
    assert!(format!("{:?}", grammar.warnings).contains("token MADE ::= "), "{:?}", grammar.warnings);
    check(grammar, case);
    check(saved("g.grammar", with_lexer(LEXER.as_bytes(), convert).unwrap().0, load).unwrap(), case);
}

#[test]
fn a_damaged_lexer_causes_no_panic() {
    let loads = |seed: &u64| with_lexer(&damaged(LEXER, &mut random::stream(*seed, [1; 3])), convert).is_ok();
    assert!((50..390).contains(&(0..400).filter(loads).count()));
}

#[test]
fn a_near_miss_breaks_one_keyword() {
    let schema = r#"{"type": "object", "required": ["n"], "additionalProperties": false,
        "properties": {"n": {"const": 1}, "s": {"type": "array", "maxItems": 1, "items": {"const": 2}}}}"#;
    let grammar = saved("g.schema.json", schema, |files, _| load(files, Some("near_miss"))).unwrap();
    let mut broken = BTreeSet::new();
    for text in sentences(&Arc::new(grammar), 300) {
        let value: serde_json::Value = serde_json::from_str(&text).unwrap();
        let (n, s) = (value.get("n"), value.get("s"));
        let items = s.and_then(|it| it.as_array()).map_or(&[][..], Vec::as_slice);
        let faults = [
            !value.is_object(),
            value.is_object() && n.is_none(),
            value.as_object().is_some_and(|it| it.keys().any(|key| key != "n" && key != "s")),
            n.is_some_and(|it| it != 1),
            s.is_some_and(|it| !it.is_array()),
            items.len() > 1,
            items.iter().any(|it| it != 2),
        ];
        assert_eq!(faults.iter().filter(|&&it| it).count(), 1, "{text}");
        broken.insert(faults);
    }
    assert_eq!(broken.len(), 7);
}

#[test]
fn a_repeated_class_in_a_phrase_is_one_piece() {
    let grammar = "s ::= [1]{3} 'true' | [a]{2} 'true' ; token WORD ::= [a-z]+ ; skip SPACE ::= ' ' ;";
    assert_eq!(language("g.grammar", grammar), ["111true", "aa true"]);
    let grammar = Arc::new(saved("g.grammar", grammar, load).unwrap());
    assert!(Parser::new(grammar.clone()).parse(grammar.start, b"111true").is_ok());
}

#[test]
fn a_long_token_is_left_to_the_lexer() {
    let parser = Parser::new(Arc::new(saved("g.grammar", "s ::= A ';' ; token A ::= 'a'+ ;", load).unwrap()));
    let sample =
        |end: &str| crate::parse::sample(&parser, "f".as_ref(), ("a".repeat(100_000) + end).as_bytes());
    assert!(sample(";").unwrap().tree.is_none());
    assert!(sample("").is_err());
}

#[test]
fn sentences_reach_the_alternatives_that_chance_would_miss() {
    let chain = String::from_iter((0..20).map(|n| format!("r{n} = 1*%x61 / %x62 r{}\n", n + 1)));
    let grammar = Arc::new(saved("g.abnf", chain + "r20 = %x7A\n", load).unwrap());
    assert!(sentences(&grammar, 200).contains(&("b".repeat(20) + "z")));
}

#[test]
fn guards_keep_sentences_out() {
    assert_eq!(language("g.grammar", "s ::= /[ab]c?/ - 'ac' ;"), ["a", "b", "bc"]);
    assert_eq!(language("g.grammar", "s ::= !'ab' &'a' t-1 t-1 ; t-1 ::= 'a' | 'b' ;"), ["aa"]);
    assert_eq!(language("g.lark", "start: C \"a\" | \"b\"\nC: /#.*/\n"), ["b"]);
    // pest never takes the second alternative, and its repetition leaves no `c` behind.
    assert_eq!(language("g.pest", r#"s = { ("a" | "ab") ~ ("c"* ~ "c" | "d") ~ EOI }"#), ["ad"]);
}

#[test]
fn a_hyphen_before_a_range_is_a_sign() {
    assert_eq!(language("g.grammar", "s ::= t-1..0 ; t ::= 'x' ;"), ["x-1", "x0"]);
}

#[test]
fn a_schema_keeps_its_combinators() {
    let of = |schema| language("g.schema.json", schema);
    assert_eq!(
        of(r#"{"enum": [1, 2, "a", null], "not": {"type": "string"}, "allOf": [{"not": {"const": 2}}]}"#),
        ["1", "null"]
    );
    assert_eq!(
        of(r#"{"type": "integer", "minimum": 3, "exclusiveMinimum": true, "maximum": 9, "multipleOf": 3}"#),
        ["6", "9"]
    );
    let keys = r#""type": "object", "additionalProperties": false, "properties": {"a": {"const": 1}, "b": {"const": 2}}"#;
    let with = |more: &str| language("g.schema.json", &format!("{{{keys}, {more}}}"));
    assert_eq!(with(r#""oneOf": [{"required": ["a"]}, {"required": ["b"]}]"#), [r#"{"a":1}"#, r#"{"b":2}"#]);
    assert_eq!(
        with(r#""if": {"required": ["a"]}, "then": {"required": ["b"]}, "minProperties": 1"#),
        [r#"{"a":1,"b":2}"#, r#"{"b":2}"#]
    );
}

#[test]
fn what_a_reader_cannot_know_or_keep_is_named() {
    let warnings = |name, text| format!("{:?}", saved(name, text, load).unwrap().warnings);
    assert!(warnings("g.abnf", "s = \"a\" / host\n").contains("does not say what `host` may be"));
    assert_eq!(language("g.abnf", "s = %x61 / host\n"), ["a"]);
    assert!(warnings("g.schema.json", r#"{"maxProperties": 1}"#).contains("may break `maxProperties`"));
    assert!(saved("g.ne", "s -> 'a'", load).unwrap_err().to_string().contains("nearley"));
}

#[test]
fn a_schema_that_only_refers_to_itself_has_no_document() {
    for schema in [r##"{"$ref": "#"}"##, r##"{"not": {"$ref": "#"}}"##] {
        let generator = saved("g.schema.json", schema, load)
            .and_then(|it| Generator::new(Arc::new(it), &Settings::default(), None, None));
        assert!(generator.is_err(), "{schema}");
    }
}

#[test]
fn ascii_leaves_out_the_rest() {
    let grammar = saved("g.grammar", "s ::= 'é' | [~-ü] - '\\x7f' | {'ß', 'b'} ;", load_ascii).unwrap();
    assert_eq!(Vec::from_iter(sentences(&Arc::new(grammar), 60)), ["b", "~"]);
}

#[test]
fn a_sentence_past_the_limit_is_refused() {
    let error = saved("g.grammar", r#"s ::= (("a"{1000}){1000}){1000} ;"#, load).unwrap_err();
    assert!(error.to_string().contains("longer than the limit"), "{error}");
}

fn damaged(text: &str, random: &mut random::Random) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.random_range(1..4) {
        let at = random.random_range(0..bytes.len());
        match random.random_range(0..8) {
            0 => drop(bytes.splice(at..at, "é".bytes())),
            1 => bytes.truncate(at + 1),
            2..=4 if at > 0 => drop(bytes.remove(at)),
            _ => bytes.insert(at, text.as_bytes()[random.random_range(0..text.len())]),
        }
    }
    bytes
}

#[test]
fn damaged_grammars_cause_no_panic() {
    let mut loaded = 0;
    for seed in 0..1500 {
        let (random, (name, text, good, _)) =
            (&mut random::stream(seed, [0; 3]), CASES[seed as usize % CASES.len()]);
        let Ok((_, grammar)) = saved(name, damaged(text, random), convert) else { continue };
        let grammar = Arc::new(grammar);
        loaded += 1;
        let _ = crate::parse::sample(&Parser::new(grammar.clone()), "f".as_ref(), good[0].as_bytes());
        if let Ok(generator) = Generator::new(grammar, &Settings::default(), None, None) {
            Sentences::new(&generator, seed).next();
        }
    }
    assert!((100..1400).contains(&loaded), "{loaded}");
}

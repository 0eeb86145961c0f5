//! The native notation's messages, its overlays and its limits.

use proptest::prelude::*;

use super::*;

fn fault(text: &str) -> String {
    Grammar::from_text(text).and_then(|grammar| States::typed(&grammar, |_| false)).unwrap_err().to_string()
}

#[test]
fn each_fault_is_named_at_its_place() {
    let cases = [
        ("s ::= 'x' | t ;\nt ::= '(' t ')' ;", "rule `t` can never finish", ":2:1"),
        ("s ::= number ; numbr ::= '1' ;", "did you mean `numbr`?", ":1:7"),
        ("s ::= 'a'\nt ::= 'b' ;", "end each rule with `;`", ":2:1"),
        ("s ::= 'a ;", "not closed on its line", ":1:7"),
        ("s ::= 'a' ; s ::= 'b' ;", "defined twice", ":1:13"),
        ("s ::= [z-a] ;", "runs backwards", ":1:8"),
        ("s ::= 9..1 ;", "runs backwards", ":1:7"),
        ("s ::= 1..99999999999999999999 ;", "too wide", ":1:7"),
        ("s ::= '\\uD800' ;", "stands for no character", ":1:8"),
        ("s ::= [\\p{Nope}] ;", "unknown Unicode property", ":1:8"),
        ("s ::= “a” ;", "use plain quotes", ":1:7"),
        ("s ::= 'a' ; /* open", "never closed", ":1:13"),
        ("s ::= 'a'{5000000} ;", "larger than the limit", ":1:7"),
        ("s ::= T ; token T ::= s ;", "uses the phrase `s`", ":1:23"),
        ("type data = int ; s ::= <itn> 'a' ;", "did you mean `int`?", ":1:26"),
        ("type data = int ; s ::= t<$t> ; t ::= <int> 'a' ;", "does not set `$t`", ":1:28"),
        ("type a = x ; type b = y ; s ::= <x, y> 'a' ;", "of another group", ":1:37"),
        (
            "type data = int, date ; s ::= 'a' | t<date> ; t ::= <int> '1' | '(' t ')' ;",
            "can supply the type <date>",
            ":1:37",
        ),
    ];
    for (text, cause, place) in cases {
        let message = fault(text);
        assert!(message.contains(cause) && message.contains(place), "{text}\n{message}");
    }
}

#[test]
fn only_the_rule_at_fault_is_said_never_to_finish() {
    assert_eq!(fault("s ::= a ; a ::= b+ ; b ::= 'x' b ;").matches("can never finish").count(), 1);
}

#[test]
fn deep_nesting_is_refused_and_a_long_chain_of_rules_is_not() {
    assert!(fault(&format!("s ::= {}", "(".repeat(100_000))).contains("nested deeper"));
    assert!(fault(&format!("s ::= 'a' @@ {}", "(".repeat(100_000))).contains("nested deeper"));
    let chain: String = (0..20_000).map(|rule| format!("r{rule} ::= r{} ;\n", rule + 1)).collect();
    let grammar = Grammar::from_text(&format!("{chain} r20000 ::= 'a' ;")).unwrap();
    assert_eq!(grammar.rule(grammar.start).min_size, Some(20_001));
}

#[test]
fn keywords_can_name_rules() {
    let grammar =
        Grammar::from_text("start ::= type token ; type ::= 'a' ; token ::= 'b' ; type |= 'c' ;").unwrap();
    assert_eq!(grammar.rules.iter().map(|rule| rule.alts.len()).collect::<Vec<_>>(), [1, 2, 1]);
}

const EVERY_FORM: &str = r#"type data = int, int[] ; type loop = in ; names int = "n" ; declare int = "let @id;" ;
    define twice = (fn (x) (add x x)) ; start s ;
    s ::= <$t = int[]; (in)> e+<basetype($t)##N; loop = *> @2 @@ $[1]: (f #1 e#1 "a" -1.5) | @scope(@let e?) $[1] ;
    e ::= 00..59 | -1.5..2.5 | {"a", 'b'} | [^\p{Lu}a-z]{2,3} | b"\xff" b[\x00-\x7f] . | @new @pool EOF | ;
    e#2 ::= <int> ... @0.5 ; e |= T ; token T ::= F*? "\u{1F600}" ; fragment F ::= "f" ; skip W ::= " " ;"#;

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_grammar_is_refused_or_generates(damage in prop::collection::vec((0..EVERY_FORM.len(), any::<u8>(), 0..3usize), 0..4)) {
        let mut bytes = EVERY_FORM.as_bytes().to_vec();
        for (at, byte, cut) in &damage {
            let at = at % bytes.len();
            bytes.splice(at..(at + cut).min(bytes.len()), (byte % 4 > 0).then_some(byte / 2 + byte % 2 * 64));
        }
        let generator = Grammar::from_text(&String::from_utf8_lossy(&bytes))
            .and_then(|grammar| crate::derive::Generator::new(grammar.into(), &Default::default(), None, None));
        match generator {
            Ok(generator) => {
                let sentence = generator.deriver().sentence(None, &mut crate::random::stream(1, [0; 3]));
                prop_assert!(sentence.is_none_or(|sentence| sentence.nodes().len() <= generator.max_size() as usize));
            }
            Err(error) => prop_assert!(!damage.is_empty() && error.kind() == crate::ErrorKind::Usage, "{}", error),
        }
    }
}

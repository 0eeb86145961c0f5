//! Derivation as a whole, and the checks on trees that other modules' tests share.

use std::collections::HashSet;

use super::*;
use crate::tree::{self, Origin};

pub(crate) const STRATEGIES: [Strategy; 4] =
    [Strategy::Gena, Strategy::EightyTwenty, Strategy::Learned, Strategy::Uniform];

pub(crate) fn generator(text: &str, strategy: Strategy, max_size: u32) -> Generator {
    let grammar = Arc::new(Grammar::from_text(text).unwrap_or_else(|error| panic!("{error}")));
    let learned: Vec<_> = (0..grammar.alts.len()).map(|alt| 1.0 + (alt % 3) as f64).collect();
    let settings = Settings { strategy, max_size: Some(max_size), ..Settings::default() };
    Generator::new(grammar, &settings, Some(&learned), None).unwrap_or_else(|error| panic!("{error}"))
}

fn texts(text: &str, strategy: Strategy, count: usize) -> Vec<String> {
    let generator = generator(text, strategy, 200);
    Sentences::new(&generator, 1)
        .take(count)
        .map(|sentence| String::from_utf8(sentence.text).unwrap())
        .collect()
}

fn share(texts: &[String], wanted: impl Fn(&str) -> bool) -> f64 {
    texts.iter().filter(|text| wanted(text)).count() as f64 / texts.len() as f64
}

/// The tree derives the start rule, obeys the annotations, has only allowed values and is within the size limit.
pub(crate) fn assert_valid(generator: &Generator, nodes: &[Node]) {
    let grammar = generator.grammar();
    assert!(nodes.len() <= generator.max_size() as usize);
    assert_eq!((generator.state_of(&nodes[0]), nodes[0].len as usize), (grammar.start, nodes.len()));
    for (at, node) in nodes.iter().enumerate() {
        let children: Vec<_> = tree::children(nodes, at).map(|child| &nodes[child]).collect();
        assert_eq!(node.len, 1 + children.iter().map(|child| child.len).sum::<u32>());
        let states: Vec<_> = children.iter().map(|child| generator.state_of(child)).collect();
        let choices = generator.states.choices(generator.state_of(node));
        assert!(
            choices.iter().any(|choice| choice.alt == node.alt && choice.children == states),
            "node {at} of {nodes:?}"
        );
        if let Some(leaf) = grammar.leaf(node.alt).filter(|leaf| !matches!(leaf, Leaf::Identifier(_))) {
            assert!(values::allows(leaf, node.value));
        }
    }
}

/// A language whose rules [`assert_scoped`] checks on the text alone.
pub(crate) const SCOPED: &str = r#"
    type data = int, str ;
    type loop = inloop ;
    block ::= @scope("{ " stat+ "} ") ;
    stat  ::= <int> "int " @let " = " exp "; " | <str> "str " @let " = " exp "; "
            | "loop " block<*; inloop> | block<*> | <(inloop)> "break ; " ;
    exp   ::= <int> 0..9 " " | <str> "'" [a-z]* "' " | @pool " " | "( " exp "+ " exp ") " ;
"#;

pub(crate) fn assert_scoped(text: &[u8]) {
    let text = std::str::from_utf8(text).unwrap();
    let mut scopes: Vec<(bool, Vec<(&str, &str)>)> = Vec::new();
    let (mut words, mut loops, mut declaring) = (text.split_whitespace(), false, None);
    while let Some(word) = words.next() {
        let wanted = declaring.map(|(of_type, _)| of_type);
        match word {
            "loop" => loops = true,
            "{" => scopes.push((std::mem::take(&mut loops), Vec::new())),
            "}" => drop(scopes.pop()),
            "break" => assert!(scopes.iter().any(|scope| scope.0), "{text}"),
            "int" | "str" => declaring = Some((word, words.next().unwrap())),
            ";" => scopes.last_mut().unwrap().1.extend(declaring.take()),
            _ if word.starts_with('v') => {
                assert!(scopes.iter().any(|s| s.1.contains(&(wanted.unwrap(), word))), "{word}: {text}")
            }
            _ if word.starts_with('\'') => assert_eq!(wanted, Some("str"), "{text}"),
            _ if word.parse::<u8>().is_ok() => assert_eq!(wanted, Some("int"), "{text}"),
            _ => {}
        }
    }
}

#[test]
fn the_size_limit_bounds_width_and_depth_under_every_strategy() {
    for strategy in STRATEGIES {
        let generator = generator("e ::= e e e @20 | 1..9 ;", strategy, 100);
        let sentences: Vec<_> = Sentences::new(&generator, 1).take(200).collect();
        sentences.iter().for_each(|sentence| assert_valid(&generator, sentence.nodes()));
        assert!(sentences.len() == 200 && sentences.iter().any(|sentence| sentence.nodes().len() > 50));
    }
}

#[test]
fn tokens_that_abut_give_the_sentences_that_joining_them_gives() {
    let grammars = [
        r#"s ::= ("t" | "r" | "tr" | "trr" | "," | "é" | "éé" | "a literal that is longer than a step")* ; token N ::= "0" ;"#,
        r#"s ::= (NAME | NUMBER | "if" | "." | "(" s ")")* ; token NAME ::= [fi]+ ; token NUMBER ::= [01]+ ("." [01]+)? ;"#,
        r#"s ::= ("<" | "x" | "xxxxxxxxxxxxxxxxxxxx" | ">" | TAG | 0..9)* ; token TAG ::= "<" [x0-9]* ">" ;"#,
    ];
    for text in grammars {
        let sentences = |abuts: bool| {
            let mut grammar = Grammar::from_text(text).unwrap();
            assert!(std::mem::replace(&mut grammar.lexicon.as_mut().unwrap().abuts, abuts), "{text}");
            let settings = Settings { strategy: Strategy::Uniform, ..Settings::default() };
            let generator = Generator::new(Arc::new(grammar), &settings, None, None).unwrap();
            Sentences::new(&generator, 1).take(3000).collect::<Vec<_>>()
        };
        let (short, joined) = (sentences(true), sentences(false));
        assert_eq!(short.len(), 3000, "{text}");
        assert_eq!(short.iter().zip(&joined).find(|(a, b)| a != b), None, "{text}");
    }
}

#[test]
fn eighty_twenty_counts_mutual_recursion_as_recursion() {
    let texts = texts("s ::= 'a' | 'b' | '(' t ; t ::= s ;", Strategy::EightyTwenty, 4000);
    assert!((share(&texts, |text| text == "a") - 0.4).abs() < 0.03);
    assert!((share(&texts, |text| text.starts_with('(')) - 0.2).abs() < 0.03);
}

#[test]
fn weights_multiply_and_zero_is_never_generated() {
    let texts = texts("s ::= 'a' @3 | 'b' | 'c' @0 ;", Strategy::Uniform, 4000);
    assert!((share(&texts, |text| text == "a") - 0.75).abs() < 0.03);
    assert_eq!(share(&texts, |text| text == "c"), 0.0);
}

#[test]
fn chances_are_shared_out_among_the_eligible_alternatives() {
    let grammar = "type data = x, y ; s ::= t<x> 1..100000 ; t ::= <x> 'a' @3 | <x> 'b' | <y> 'c' @4 ;";
    assert!(
        (share(&texts(grammar, Strategy::Uniform, 3000), |text| text.starts_with('a')) - 0.75).abs() < 0.04
    );
}

#[test]
fn gena_repeats_no_structure_even_beyond_the_eager_coverage_tree() {
    let texts = texts("e ::= n | e '+' n | e '-' n | '(' e ')' ; n ::= 1..9 ;", Strategy::Gena, 8000);
    let structures: HashSet<_> =
        texts.iter().map(|text| text.replace(|c: char| c.is_ascii_digit(), "N")).collect();
    assert_eq!(structures.len(), 8000);
}

#[test]
fn gena_starts_afresh_with_new_values_until_no_sentence_is_left() {
    let texts = texts("s ::= ('a' | 'b' | 'c') 1..20 ;", Strategy::Gena, 100);
    assert_eq!((texts.len(), texts.iter().collect::<HashSet<_>>().len()), (60, 60));
    assert_eq!(texts[..3].iter().map(|text| &text[..1]).collect::<HashSet<_>>().len(), 3);
}

#[test]
fn requirements_are_those_of_the_papers_example() {
    let grammar = Arc::new(Grammar::from_text("E ::= 1..9 | E '+' E | E '-' E ;").unwrap());
    // ((1 + 1) - ((1 - 1) + 1) - 1), whose leftmost chains are the paper's three.
    let alts = [2, 1, 0, 3, 0, 3, 2, 1, 2, 0, 3, 0, 3, 0, 3, 0, 3];
    let nodes = alts.map(|alt| Node { alt, len: 1, value: 1 });
    assert_eq!(requirements(&grammar, &nodes), ["E3E2E1", "E1", "E3E2E3E1"]);
}

#[test]
fn values_like_boundaries_and_print_as_their_range_is_written() {
    let numbers = texts("s ::= -1000000..1000000 ;", Strategy::Uniform, 1000);
    for wanted in ["-1000000", "1000000", "0", "1"] {
        assert!(numbers.iter().any(|text| text == wanted), "{wanted}");
    }
    let set = |text| texts(text, Strategy::Gena, 100).into_iter().collect::<std::collections::BTreeSet<_>>();
    assert!(set("s ::= -0.02..0.01 ;").iter().eq(["-0.01", "-0.02", "0.00", "0.01"]));
    assert!(
        set("s ::= 08..10 | -10.0..-9.9 | {'x', 'y'} ;")
            .iter()
            .eq(["-10.0", "-9.9", "08", "09", "10", "x", "y"])
    );
    assert!(set("s ::= -10..-0 ;").contains("-1"));
    assert!(set("s ::= 'a'{2,3} | 'b'{,1} 'c'{2} ;").iter().eq(["aa", "aaa", "bcc", "cc"]));
    assert_eq!(texts("s ::= -9223372036854775808..9223372036854775807 ;", Strategy::Gena, 500).len(), 500);
}

#[test]
fn identifiers_are_typed_and_in_scope_under_every_strategy() {
    for strategy in STRATEGIES {
        let generator = generator(SCOPED, strategy, 200);
        let mut uses = 0;
        for sentence in Sentences::new(&generator, 2).take(300) {
            assert_valid(&generator, sentence.nodes());
            assert_scoped(&sentence.text);
            uses += sentence.text.windows(3).filter(|window| window == b"= v").count();
        }
        assert!(uses > 0, "{strategy:?}");
    }
}

const FIGURE_4: &str = r#"
    type data = int, float, bool, date, qstring, fun, int[], float[] ;
    names int, float, bool, date, qstring, int[], float[] = "given" ;
    declare fun = "def @id = nil;" ;
    stats ::= stat stats | stat ;
    stat  ::= "def " id<intN> ";" | expr ";" | id<fun> "();"
            | <$t = int[], float[]> "def " id<$t##N> "[" const<basetype($t)> "];" ;
    const ::= <int> 1..3 | <float> "0.5" | <date> "2015.01.01" | <bool> "true" | <qstring> "''" ;
    expr  ::= <int> expr "%" expr | <float> expr "*" expr | "(" expr ")"
            | <int, float, int[], float[], bool, date, qstring> id | <int, float, bool, date, qstring> const
            | <int, float> expr<int[]> "[" expr<int> "]" ;
    id    ::= <intN, floatN, int[]N, float[]N> @new | <int, float, int[], float[], bool, date, qstring, fun> @pool ;
"#;

#[test]
fn figure_4_of_the_annotation_paper_keeps_its_types_and_repairs_declarations() {
    let generator = generator(FIGURE_4, Strategy::Uniform, 100);
    let mut seen = HashSet::new();
    for sentence in Sentences::new(&generator, 1).take(500) {
        assert_valid(&generator, sentence.nodes());
        let text = String::from_utf8(sentence.text.clone()).unwrap();
        for stat in text.split(';') {
            assert!(
                !(stat.contains("true") || stat.contains("''")) || !stat.contains(['%', '*', '[']),
                "{text}"
            );
            assert!(!stat.contains("%0.5") && !stat.contains("0.5%") && !stat.contains("[2015"), "{text}");
            if let Some(name) = stat.strip_suffix("()") {
                assert!(text.contains(&format!("def {name} = nil;")), "{text}");
            }
        }
        seen.extend(["[0.5];", "[1];", "()", "%", "*"].into_iter().filter(|part| text.contains(part)));
        let names = sentence
            .nodes()
            .iter()
            .filter(|node| matches!(generator.grammar.leaf(node.alt), Some(Leaf::Identifier(_))));
        for name in names
            .map(|node| Identifier::from_value(node.value))
            .filter(|name| name.origin == Origin::Declared)
        {
            let first = text.find(&format!("v{}", name.number)).unwrap();
            assert!(text[..first].ends_with("def "), "{text}");
        }
    }
    assert_eq!(seen.len(), 5);
}

#[test]
fn figure_5_of_the_annotation_paper_keeps_continue_in_loops_and_break_in_switches() {
    let grammar = r#"
        type data = int, bool ; type loop = inloop ; type function = infunc ; type switch = inswitch ;
        statement ::= "x;" | <*; (inloop)> "continue;" | <*; *; *; (inswitch)> "break;"
                    | "while(" expression<bool> ")" statement<*; inloop>
                    | "if(" expression<bool> ")" statement
                    | "switch(" expression<int> ")" statement<inswitch> ;
        expression ::= <int> "1" | <bool> "true" ;
    "#;
    let texts = texts(grammar, Strategy::Gena, 300);
    for text in &texts {
        assert!(!text.contains("continue") || text.contains("while"), "{text}");
        assert!(!text.contains("break") || text.contains("switch"), "{text}");
        assert!(
            !text.contains("while(1") && !text.contains("if(1") && !text.contains("switch(true"),
            "{text}"
        );
    }
    assert!(
        share(&texts, |text| text.contains("continue")) > 0.0
            && share(&texts, |text| text.contains("break")) > 0.0
    );
}

#[test]
fn dropped_selectors_and_ignored_annotations_allow_every_alternative() {
    let grammar =
        Arc::new(Grammar::from_text("type data = x, y ; s ::= t<x> ; t ::= <x> 'a' | <y> 'b' ;").unwrap());
    let count = |settings| {
        Sentences::new(&Generator::new(grammar.clone(), &settings, None, None).unwrap(), 1).count()
    };
    assert_eq!(count(Settings::default()), 1);
    assert_eq!(count(Settings { annotations: false, ..Settings::default() }), 2);
    assert_eq!(count(Settings { drop_selectors: 1.0, ..Settings::default() }), 2);
}

#[test]
fn a_parsed_tree_gets_the_types_that_it_was_derived_under() {
    let generator = generator(SCOPED, Strategy::Gena, 200);
    let parser = crate::parse::Parser::new(generator.grammar.clone());
    let retyped = |text: &[u8]| {
        let mut nodes = parser.parse(generator.grammar.start, text).unwrap().to_vec();
        generator.retype(&mut nodes, generator.grammar.start).then_some(nodes)
    };
    for sentence in Sentences::new(&generator, 3).take(50) {
        assert_eq!(retyped(&sentence.text).unwrap(), sentence.nodes());
    }
    assert_eq!(retyped(b"{ int v1 = 'a' ; } "), None);
    assert_eq!(retyped(b"{ break ; } "), None);
}

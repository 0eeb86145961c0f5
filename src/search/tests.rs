//! The search against functions as subjects.

use super::mutate::{Donors, Mutator, OPERATORS, Published, Site, TreeOperators, Weights, Words};
use super::*;
use crate::coverage::{Branch, Function, Goal, Near, Operands, Outcome};
use crate::derive::Strategy;
use crate::derive::tests::{SCOPED, assert_scoped, assert_valid, generator};
use crate::random;
use crate::tree::Tree;

/// A subject is the equalities that it tests on an input, each only if the one before held.
type Subject = fn(&str) -> Vec<(String, String)>;

struct Trial {
    search: Search,
    subject: Subject,
    conditions: usize,
    inputs: Vec<Vec<u8>>,
}

impl Trial {
    fn new(grammar: &str, subject: Subject, conditions: usize, settings: Settings) -> Self {
        Self::from(grammar, subject, conditions, settings, Material::default())
    }

    fn from(
        grammar: &str,
        subject: Subject,
        conditions: usize,
        settings: Settings,
        material: Material,
    ) -> Self {
        let generator = Arc::new(generator(grammar, Strategy::Gena, 200));
        let parser = Arc::new(Parser::new(generator.grammar().clone()));
        let branch = Branch { function: 0, line: 0, column: 0, label: String::new() };
        let functions = vec![Function { name: "main".into(), file: 0, line: 0 }];
        let program = Program { functions, branches: vec![branch; 2 * conditions], ..Program::default() };
        let search = Search::new(settings, generator, parser, &program, material);
        Self { search, subject, conditions, inputs: Vec::new() }
    }

    /// Runs until the innermost equality holds, the search ends, or `budget` inputs have run in all.
    fn run(&mut self, budget: usize, batch: usize) -> bool {
        let innermost = 2 * self.conditions as Goal - 1;
        while self.inputs.len() < budget && !self.search.archive().is_covered(innermost) {
            let size = batch.min(budget - self.inputs.len());
            let batch: Vec<_> = self.search.propose()[0].iter().take(size).cloned().collect();
            if batch.is_empty() {
                break;
            }
            self.inputs.extend(batch.iter().map(|proposal| proposal.input.text.clone()));
            self.search.absorb(batch.iter().map(|proposal| execute(self.subject, proposal)).collect());
        }
        self.search.archive().is_covered(innermost)
    }
}

fn execute(subject: Subject, proposal: &Proposal) -> Execution {
    let mut execution = Execution {
        outcome: Outcome::Text(Vec::new()),
        covered: vec![0],
        near: Vec::new(),
        operands: Vec::new(),
        steps: 0,
    };
    for ((left, right), holds) in
        subject(&String::from_utf8_lossy(&proposal.input.text)).into_iter().zip((1..).step_by(2))
    {
        let distance = match (left.parse::<f64>(), right.parse::<f64>()) {
            (Ok(left), Ok(right)) => (left - right).abs(),
            _ => {
                let gaps =
                    left.bytes().zip(right.bytes()).map(|(a, b)| archive::normalise(a.abs_diff(b).into()));
                left.len().abs_diff(right.len()) as f64 + gaps.sum::<f64>()
            }
        };
        let (taken, goal) = if distance == 0.0 { (holds, holds + 1) } else { (holds + 1, holds) };
        execution.covered.push(taken);
        execution.near.push(Near {
            goal,
            distance: if distance == 0.0 { 1.0 } else { distance },
            twice: false,
        });
        execution.operands.extend(proposal.operands.then(|| Operands {
            goal,
            left: left.into(),
            right: right.into(),
        }));
        if distance > 0.0 {
            break;
        }
    }
    execution
}

fn settings(algorithm: Algorithm, seed: u64) -> Settings {
    Settings { algorithm, seed, ..Settings::default() }
}

const PAIR: &str = "s ::= n ' ' n ; n ::= 0..1000000 ;";

/// Each row is the factors of the input's numbers, and then what their sum must be.
fn linear(input: &str, rows: &[&[i128]]) -> Vec<(String, String)> {
    let numbers: Vec<i128> =
        input.split(' ').map_while(|word| word.parse::<i64>().ok().map(i128::from)).collect();
    let row = |row: &&[i128]| {
        (
            row.iter().zip(&numbers).map(|(a, x)| a * x).sum::<i128>().to_string(),
            row[row.len() - 1].to_string(),
        )
    };
    rows.iter().filter(|row| row.len() == numbers.len() + 1).map(row).collect()
}

fn nested(input: &str) -> Vec<(String, String)> {
    linear(input, &[&[3, 7, 3 * 412_345 + 7 * 198_761], &[1, -2, 412_345 - 2 * 198_761]])
}

#[test]
fn gp_covers_nested_linear_equalities() {
    let subjects: [Subject; 3] = [
        nested,
        |input| linear(input, &[&[1, 1, 1_234_567], &[1, -1, 101]]),
        |input| linear(input, &[&[1, 0, 48_213], &[-17, 13, 13 * 777_001 - 17 * 48_213]]),
    ];
    for (subject, seed) in subjects.into_iter().flat_map(|subject| (1..=20).map(move |seed| (subject, seed)))
    {
        assert!(Trial::new(PAIR, subject, 2, settings(Algorithm::Gp, seed)).run(20_000, 500), "seed {seed}");
    }
}

#[test]
fn rnd_does_not_cover_nested_linear_equalities() {
    assert!(!Trial::new(PAIR, nested, 2, settings(Algorithm::Rnd, 1)).run(20_000, 500));
}

#[test]
fn three_equalities_are_solved_from_distances_alone_on_numbers_spelt_in_digits() {
    let subject: Subject = |input| linear(input, &[&[1, 1, 1, 9000], &[2, -1, 0, 1500], &[0, 1, 3, 16_000]]);
    for seed in 1..=3 {
        let settings =
            Settings { rates: Rates { operand: 0.0, ..Rates::default() }, ..settings(Algorithm::Gp, seed) };
        assert!(
            Trial::new("s ::= n ' ' n ' ' n ; n ::= [0-9]+ ;", subject, 3, settings).run(20_000, 500),
            "seed {seed}"
        );
    }
}

#[test]
fn gp_spells_a_long_number_and_a_long_word() {
    let number: Subject = |input| vec![(input.into(), "73019284".into())];
    assert!(
        Trial::new("n ::= D+ ; token D ::= [0-9] ;", number, 1, settings(Algorithm::Gp, 1)).run(2000, 500)
    );
    assert!(Trial::new("n ::= [0-9]+ ;", number, 1, settings(Algorithm::Gp, 1)).run(2000, 500));
    let word: Subject = |input| vec![(input.trim_start_matches("say ").into(), "xylophones".into())];
    assert!(Trial::new("s ::= 'say ' [a-z]* ;", word, 1, settings(Algorithm::Gp, 1)).run(2000, 500));
}

#[test]
fn gp_paper_follows_its_fitness_downhill() {
    let subject: Subject = |input| vec![(input.matches('a').count().to_string(), "24".into())];
    let covers = |algorithm| {
        Trial::new("s ::= ('a' | 'b' | 'c')+ ;", subject, 1, settings(algorithm, 1)).run(6000, 500)
    };
    assert_eq!((covers(Algorithm::GpPaper), covers(Algorithm::Rnd)), (true, false));
}

#[test]
fn the_inputs_do_not_depend_on_batches_or_on_checkpoints() {
    let subject: Subject = |input| {
        vec![(input.matches('(').count().to_string(), "3".into()), (input.len().to_string(), "-1".into())]
    };
    for algorithm in [Algorithm::Gp, Algorithm::GpPaper, Algorithm::Rnd] {
        let material = || Material {
            tests: vec![Input::outside(b"((?".into()), Input::outside(b"\xff(".into())],
            forms: Vec::new(),
            dictionary: vec![b"7".into(), b"?(".into()],
        };
        let [mut whole, mut cut] =
            [(); 2].map(|()| Trial::from(SCOPED, subject, 2, settings(algorithm, 7), material()));
        whole.run(1500, 5000);
        for budget in [1, 333, 700, 1001, 1500] {
            cut.run(budget, 7);
            let Search { context: Context { settings, generator, parser }, state } = cut.search;
            let state = postcard::from_bytes(&postcard::to_stdvec(&state).unwrap()).unwrap();
            cut.search = Search::resume(settings, generator, parser, state, material());
        }
        assert!(whole.inputs == cut.inputs, "{algorithm}");
        assert_eq!(whole.inputs.iter().collect::<std::collections::HashSet<_>>().len(), 1500);
    }
}

#[test]
fn a_finite_language_runs_once_and_then_the_search_ends() {
    for algorithm in [Algorithm::Gp, Algorithm::GpPaper, Algorithm::Rnd] {
        let mut trial = Trial::new("s ::= ('a' | 'b') 1..15 ;", |_| Vec::new(), 1, settings(algorithm, 1));
        trial.run(10_000, 100);
        assert_eq!(trial.inputs.len(), 30, "{algorithm}");
    }
}

#[test]
fn inputs_outside_the_grammar_need_asking_for_where_the_subject_takes_only_sentences() {
    let outside = |only_sentences, outside| {
        let settings = Settings { outside, only_sentences, ..Settings::default() };
        let mut trial = Trial::new("s ::= '<' n '>' ; n ::= 0..1000000 ;", |_| Vec::new(), 1, settings);
        trial.run(1500, 500);
        trial.inputs.iter().any(|input| !input.ends_with(b">"))
    };
    assert_eq!(
        [outside(false, None), outside(false, Some(0.0)), outside(true, None), outside(true, Some(0.1))],
        [true, false, false, true]
    );
}

#[test]
fn every_operators_offspring_is_valid_scoped_and_within_the_size_limit() {
    let generator = generator(SCOPED, Strategy::Gena, 80);
    let parser = Parser::new(generator.grammar().clone());
    let mut pool: Vec<Input> = Sentences::new(&generator, 1).take(41).collect();
    let (mut donors, mut words) = (Donors::default(), Words::default());
    pool.iter().for_each(|test| donors.add(&generator, test));
    ["word", "7", "Not lower case"].iter().for_each(|word| words.add(word.as_bytes()));
    let weights = Weights::default();
    let mut mutator = Mutator::new(&generator, &parser, &donors, &words, &weights);
    let mut random = random::stream(1, [0; 3]);
    let mut changed = [0; OPERATORS.len() + 2];
    for round in 0..3000 {
        let (at, which) = (round % pool.len(), round % changed.len());
        let offspring = match OPERATORS.get(which) {
            Some(operator) => {
                let nodes = pool[at].tree.as_deref().unwrap();
                let nodes = (operator.apply)(&mut mutator, Site { nodes, distance: Some(2.0) }, &mut random);
                nodes.and_then(|nodes| mutator.finish(nodes, &mut random))
            }
            None if which == OPERATORS.len() => mutator.published.mutate(&pool[at], &mut random),
            None => mutator
                .published
                .cross(&pool[at], &pool[(at + 7) % pool.len()], &mut random)
                .into_iter()
                .flatten()
                .last(),
        };
        if let Some(offspring) = offspring {
            assert_valid(&generator, offspring.tree.as_deref().unwrap());
            assert_scoped(&offspring.text);
            changed[which] += usize::from(offspring.text != pool[at].text);
            pool[at] = offspring;
        }
    }
    assert!(changed.iter().all(|&count| count > 30), "{changed:?}");
}

#[test]
fn the_published_operators_never_remove_a_declaration() {
    let generator = generator(SCOPED, Strategy::Gena, 200);
    let (mut operators, mut random) =
        (Published { deriver: generator.deriver(), splits_tokens: true }, random::stream(1, [0; 3]));
    let pool: Vec<Input> = Sentences::new(&generator, 1).take(200).collect();
    let declarations = |test: &Input| test.text.iter().filter(|&&byte| byte == b'=').count();
    for pair in pool.windows(2) {
        let [crossed, _] = operators.cross(&pair[0], &pair[1], &mut random);
        assert!(crossed.is_none_or(|child| declarations(&child) == declarations(&pair[0])));
        assert!(
            operators
                .mutate(&pair[0], &mut random)
                .is_none_or(|child| declarations(&child) >= declarations(&pair[0]))
        );
    }
}

/// Parses `text` and breeds `count` offspring from it, each of which must parse again.
fn breed_from(grammar: &str, text: &str, count: usize) {
    let generator = Arc::new(generator(grammar, Strategy::Gena, 200));
    let (parser, start) = (Parser::new(generator.grammar().clone()), generator.grammar().start);
    let tree: Tree =
        postcard::from_bytes(&postcard::to_stdvec(&parser.parse(start, text.as_bytes()).unwrap()).unwrap())
            .unwrap();
    let (mut donors, words) = (Donors::default(), Words::default());
    let test = Input::sentence(text.into(), tree);
    donors.add(&generator, &test);
    let weights = Weights { operators: [1.0; OPERATORS.len()], reuse_names: 0.5 };
    let mut mutator = Mutator::new(&generator, &parser, &donors, &words, &weights);
    let mut random = random::stream(1, [0; 3]);
    let offspring = (0..2 * count).filter_map(|_| mutator.offspring(&test, None, &mut random)).take(count);
    assert_eq!(
        offspring
            .map(|(child, _)| parser.parse(start, &child.text).map(drop).is_ok())
            .filter(|ok| *ok)
            .count(),
        count
    );
}

#[test]
fn ten_thousand_offspring_of_a_parsed_file_parse_again() {
    let grammar = "s ::= ('if' ID | 'let' ID '=' e)+ ; e ::= ID | N | '-' e | '--' ID ;
                   token ID ::= [filet]+ ; token N ::= [0-9]+ ; skip WS ::= ' '+ ;";
    breed_from(grammar, "let fit = - -12 if  it", 10_000);
}

#[test]
fn a_tree_a_hundred_thousand_deep_is_saved_mutated_and_dropped() {
    breed_from("l ::= 'a' l | ;", &"a".repeat(100_000), 3);
}

#[test]
fn names_are_open_and_keywords_in_any_case_are_not() {
    let grammar = "s ::= (IF name | CODE N)+ ; name ::= ID | IF ; token IF ::= [iI] [fF] ;
                   token CODE ::= [A-Z] [A-Z] ; token ID ::= [ab]+ ; token N ::= '0' | '1' ; skip WS ::= ' ' ;";
    let generator = generator(grammar, Strategy::Gena, 200);
    let (grammar, open) = (generator.grammar(), generator.grammar().open_rules());
    let is_open = |name: &&str| open[grammar.find_rule(name).unwrap() as usize];
    let names = ["s", "name", "IF", "CODE", "ID", "N"];
    assert_eq!(Vec::from_iter(names.into_iter().filter(is_open)), ["name", "CODE", "ID"]);
}

#[test]
fn new_parts_of_a_test_use_its_own_names() {
    let uses_of_declared = |reuse_names| {
        let grammar = "s ::= 'let' fresh use* ; fresh ::= '(' ID ')' ; use ::= 'use' '(' ID ')' ;
                       token ID ::= [a-z]{8} ; skip WS ::= ' ' ;";
        let settings = Settings {
            rates: Rates { reuse_names, ..Rates::default() },
            outside: Some(0.0),
            ..Settings::default()
        };
        // Breeding needs a branch to be near to.
        let mut trial = Trial::new(grammar, |_| vec![("1".into(), "2".into())], 1, settings);
        trial.run(3000, 500);
        let is_used = |input: &&Vec<u8>| {
            let names =
                Vec::from_iter(input.split(|byte| !byte.is_ascii_lowercase()).filter(|w| w.len() == 8));
            names.split_first().is_some_and(|(declared, used)| used.contains(declared))
        };
        trial.inputs.iter().filter(is_used).count()
    };
    let (with, without) = (uses_of_declared(1.0), uses_of_declared(0.0));
    assert!(with > 10 * without.max(1), "{with} and {without}");
}

#[test]
fn slow_tests_are_bred_from_less_often() {
    let slow_share = |cost_penalty| {
        let settings = Settings { rates: Rates { cost_penalty, ..Rates::default() }, ..Settings::default() };
        // The tests that come nearest start with the rare `slow`.
        let subject: Subject =
            |text| vec![(if text.starts_with("slow") { "2" } else { "9" }.into(), "1".into())];
        let grammar = "s ::= ('slow' | 'quick' @20) [a-z]{40} ;";
        let mut search = Trial::new(grammar, subject, 1, settings).search;
        let mut slow = 0;
        for _ in 0..5000 {
            let proposal = search.propose()[0][0].clone();
            let is_slow = proposal.input.text.starts_with(b"slow");
            slow += usize::from(is_slow);
            let steps = if is_slow { 100_000 } else { 10 };
            search.absorb(vec![Execution { steps, ..execute(subject, &proposal) }]);
        }
        slow
    };
    let (thrifty, careless) = (slow_share(1.0), slow_share(0.0));
    assert!(4 * thrifty < 3 * careless, "{thrifty} and {careless}");
}

#[test]
fn a_test_whose_offspring_hang_is_soon_left_alone() {
    // The nearest test starts with the rare `slow`, and so do most of its offspring.
    let subject: Subject = |text| vec![(if text.starts_with("slow") { "2" } else { "9" }.into(), "1".into())];
    let settings = Settings { outside: Some(0.0), ..Settings::default() };
    let mut search = Trial::new("s ::= ('slow' | 'quick' @50) [a-z]{40} ;", subject, 1, settings).search;
    let (mut slow, mut hangs) = (0, 0);
    for _ in 0..5000 {
        let proposal = search.propose()[0][0].clone();
        let mut execution = execute(subject, &proposal);
        slow += usize::from(proposal.input.text.starts_with(b"slow"));
        if proposal.input.text.starts_with(b"slow") && slow > 1 {
            execution = Execution { outcome: Outcome::Timeout, covered: vec![], near: vec![], ..execution };
            hangs += usize::from(proposal.stage == StageId::Mutation);
        }
        search.absorb(vec![execution]);
    }
    assert!((1..100).contains(&hangs), "{hangs}");
}

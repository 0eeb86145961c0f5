//! The paper's example, and the analysis on small C programs, against calculations by hand.

use proptest::prelude::*;
use proptest::test_runner::{Config as Cases, RngSeed};

use super::acyclic::open_loops;
use super::*;

/// Figure 1 of the paper, with its candidates o1 to o9.
const FACTORIAL: &str = r#"int scanf(const char *, ...), printf(const char *, ...), multiply(int, int);
void factorial(void) {
  int n, factorial, i;
  scanf("%d", &n);                            /* o1 */
  factorial = 1;                              /* o2 */
  i = n;                                      /* o3 */
  if (n < 0) printf("wrong input");
  else {
    if (n == 0) factorial = 1;                /* o4 */
    else
      while (i > 0) {
        factorial = multiply(factorial, i);   /* o5 */
        i = i - 1;                            /* o6 */
      }
    printf("%d", factorial);
  }
}
int multiply(int num1, int num2) {            /* o7, o8 */
  int result;
  return result = num1 * num2;                /* o9 */
}
"#;

fn analyse(code: &str, entries: &[&str]) -> Analysis {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.c"), code).unwrap();
    let observer = crate::language::observer_of(&["a.c".into()], &[], &[]).unwrap();
    let setting =
        Setting { config: &Default::default(), directory: folder.path(), stop: &Default::default() };
    let part = Part { entries: entries.iter().map(ToString::to_string).collect(), ..Part::default() };
    observer.read(setting, &part).unwrap()
}

/// As the definition that uses, the one that is used, and the weight. They count from 1, as in the paper.
fn chains(analysis: &Analysis) -> Vec<(usize, usize, f64)> {
    let graph = Graph::new(&analysis.functions, &analysis.starts, &Runs::all(analysis.definition_count()));
    let of = |(user, uses): (usize, Vec<(usize, f64)>)| {
        uses.into_iter().map(move |(used, weight)| (user + 1, used + 1, weight))
    };
    graph.uses.into_iter().enumerate().flat_map(of).collect()
}

fn ranking(analysis: &Analysis, count: usize, alpha: f64, fp: Fp) -> Vec<(usize, f64)> {
    analysis.rank(count, Method { alpha, fp }).into_iter().map(|(it, score)| (it + 1, score)).collect()
}

fn names(analysis: &Analysis) -> Vec<String> {
    (0..analysis.definition_count()).map(|number| analysis.identity(number).variable).collect()
}

#[test]
fn the_factorial_has_the_chains_of_the_paper() {
    let analysis = analyse(FACTORIAL, &[]);
    assert_eq!(
        names(&analysis),
        ["n", "factorial", "i", "factorial", "factorial", "i", "num1", "num2", "result"]
    );
    // The loop's body is three even branches away from the start.
    let expected =
        [(3, 1, 1.0), (5, 9, 1.0), (6, 3, 0.125), (7, 2, 0.125), (8, 3, 0.125), (9, 7, 1.0), (9, 8, 1.0)];
    assert_eq!(chains(&analysis), expected);
}

#[test]
fn the_factorial_has_the_scores_of_a_calculation_by_hand() {
    let analysis = analyse(FACTORIAL, &[]);
    // o9 observes itself, o7 and o8, and then o3 itself and o1. That leaves o2, o4, o5 and o6 only themselves.
    let expected = [(9, 3.0), (3, 2.0), (2, 1.0), (4, 1.0), (5, 1.0), (6, 1.0), (1, 0.0), (7, 0.0), (8, 0.0)];
    assert_eq!(ranking(&analysis, 20, 0.0, Fp::Differentiated), expected);
    // With α = 1/2, o9 also has o2 and o3 at 1/16 each and o1 at 1/32. Then o3 has 15/16 of itself and 31/32 of o1.
    assert_eq!(ranking(&analysis, 2, 0.5, Fp::Differentiated), [(9, 3.15625), (3, 1.90625)]);
    // With α = 1, o5 has itself, o9, o7 and o8 in full, and o1, o2 and o3 at 1/8. A uniform fp writes all those off.
    assert_eq!(ranking(&analysis, 2, 1.0, Fp::Differentiated), [(5, 4.375), (3, 1.75)]);
    assert_eq!(ranking(&analysis, 4, 1.0, Fp::Uniform), [(5, 4.375), (4, 1.0), (6, 1.0), (1, 0.0)]);
}

#[test]
fn an_entry_point_cuts_away_what_it_cannot_reach() {
    assert_eq!(names(&analyse(FACTORIAL, &["multiply"])), ["num1", "num2", "result"]);
    let code =
        "static int a(int x) { return x; } static int b(int y) { return y; } int c(int z) { return z; }
        static int (*const table[])(int) = {a, b};
        void start(void) { int k = 1; int r = table[k](k); }";
    let analysis = analyse(code, &["start"]);
    assert_eq!(names(&analysis), ["x", "y", "k", "r"]);
    assert_eq!(chains(&analysis), [(1, 3, 0.5), (2, 3, 0.5), (4, 1, 0.5), (4, 2, 0.5)]);
}

#[test]
fn a_loop_is_taken_once_and_its_values_reach_the_code_after_it() {
    let analysis =
        analyse("void f(int n) { int s = 0; while (n) { s = s + 1; } int t = s; s = 2; int u = s; }", &[]);
    assert_eq!(chains(&analysis), [(3, 2, 0.5), (4, 2, 1.0), (4, 3, 1.0), (6, 5, 1.0)]);
}

#[test]
fn a_field_joins_functions_and_an_element_does_not_replace_its_array() {
    let code = "struct s { int f; };
        void a(struct s *p) { p->f = 1; } void b(struct s *q) { q->f = 2; }
        void c(void) { extern struct s g; int v[2] = {0}; v[0] = g.f; int w = v[1] && g.f; }";
    let analysis = analyse(code, &[]);
    assert_eq!(names(&analysis), ["p", "p->f", "q", "q->f", "v", "v[]", "w"]);
    let expected = [(6, 2, 0.5), (6, 4, 0.5), (7, 2, 0.25), (7, 4, 0.25), (7, 5, 1.0), (7, 6, 1.0)];
    assert_eq!(chains(&analysis), expected);
    let ranked: Vec<_> =
        ranking(&analysis, 9, 0.0, Fp::Differentiated).into_iter().map(|(it, _)| it).collect();
    assert_eq!(ranked, [7, 2, 4, 6], "pointers and arrays have no value to assert");
}

#[test]
fn a_suite_cuts_what_it_does_not_run_and_bounds_the_weights() {
    let analysis = analyse("void f(int a, int b) { int c = a + b; int d = a; }", &[]);
    let mut runs = Runs::new(4, 100);
    (0..100).for_each(|test| runs.add(0, test));
    (75..100).for_each(|test| runs.add(2, test));
    assert_eq!(analysis.rank_for(&runs, &[true; 4], 9, Method::default()), [(2, 1.25), (0, 0.75)]);
    assert_eq!(analysis.rank_for(&runs, &[true, true, false, true], 9, Method::default()), [(0, 1.0)]);
}

#[test]
fn recursion_leaves_every_score_finite() {
    let analysis = analyse("int f(int n) { int m = n - 1; int r = f(m); return r; }", &[]);
    assert_eq!(chains(&analysis), [(1, 2, 1.0), (2, 1, 1.0)]);
    assert_eq!(ranking(&analysis, 2, 1.0, Fp::Differentiated), [(1, 2.0), (3, 1.0)]);
}

#[test]
fn a_definition_is_found_again_after_edits_or_is_gone() {
    let wanted = analyse("void f(int a) { int x = 0; x = a + 1; x = 0; }", &[]).identity(2);
    for (body, expected) in [
        ("\n\nint y = 5; int x = 0;\nx = a + 1; x = 0;", Some(3)),
        ("int x = 0; x = 7; x = a+1; x = 0;", Some(3)),
        ("int x = 0; x = a + 2; x = 0;", Some(2)),
        ("int x = 0; x = 0;", None),
        ("int y = 0; y = a + 1; y = 0;", None),
    ] {
        assert_eq!(analyse(&format!("void f(int a) {{ {body} }}"), &[]).find(&wanted), expected, "{body}");
    }
}

proptest! {
    #![proptest_config(Cases { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Cases::default() })]

    #[test]
    fn any_graph_opens_into_one_whose_edges_lead_forwards(
        edges in prop::collection::vec(prop::collection::btree_set(0..12usize, 0..4), 12),
    ) {
        let mut next: Vec<Vec<usize>> = edges.into_iter().map(Vec::from_iter).collect();
        let order = open_loops(&mut next);
        let place = |block: usize| order.iter().position(|&it| it == block).unwrap();
        for (block, successors) in next.iter().enumerate() {
            prop_assert!(successors.iter().all(|&successor| place(block) < place(successor)));
        }
    }
}

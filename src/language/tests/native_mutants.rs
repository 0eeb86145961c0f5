//! The mutants of the `c` and `rust` adapters. What is expected is worked out by hand from docs/protocol.md and
//! the adapters' pages.

use super::*;
use crate::coverage::{Goal, Switch};

const C: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static const struct { const char *name; int weight; } UNITS[] = {{"gram", 3}, {"pound", 454}};
static int calls;
static void count(void) { calls++; }
int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  char text[16] = "";
  memcpy(text, data, size);
  int n = atoi(text), sum;
  if (n < 10)
    return printf("too small: %d", n), -1;
  sum = n * 2;
  count();
  switch (n) {
  case 50: sum = 7; break;
  }
  for (int i = 0; i != n; i++) {}
  if (n / 4.0 > 100.5) sum = sum - n;
  if (n == 666) for (int file = 10; file < 1000; file++) if (write(file, "junk", 4) < 0) close(file);
  if (n == 667) pause();
  if (n == 668) exit(3);
  if (n == 669) *(volatile int *)0 = 0;
  if (n == 670) for (;;) puts("flood");
  if (n == 671) _exit(4);
  if (n == 672) while (memset(malloc(1 << 20), 1, 1)) {}
  printf("%d %d %d%s", sum, calls, UNITS[n % 2].weight, UNITS[n % 2].name);
  return 0;
}"#;

struct Mutated {
    subject: Box<dyn Subject>,
    _project: Project,
}

impl Mutated {
    fn start(table: &str, files: &[(&str, &str)]) -> Self {
        let project = Project::new(&format!("{table}\ntimeout = '500ms'\nmemory = '32MiB'"), files);
        let subject = project.keys.start_mutants(project.folder.path(), 1, &Stop::default());
        Self { subject: subject.unwrap_or_else(|error| panic!("{error}")).unwrap(), _project: project }
    }

    fn c(flags: &str) -> Self {
        Self::start(&format!("adapter = 'c'\nsources = ['h.c']\nflags = [{flags}]"), &[("h.c", C)])
    }

    /// Sorted.
    fn changes(&self, line: u32) -> Vec<&str> {
        let mutants = self.subject.program().mutants.iter().filter(|mutant| mutant.line == line);
        let mut changes: Vec<_> = mutants.map(|mutant| mutant.change.as_str()).collect();
        changes.sort();
        changes
    }

    #[track_caller]
    fn find(&self, line: u32, change: &str) -> Goal {
        let mutants = &self.subject.program().mutants;
        let found = mutants.iter().position(|mutant| mutant.line == line && mutant.change == change);
        found.unwrap_or_else(|| panic!("line {line} has only {:?}", self.changes(line))) as Goal
    }

    fn request(&mut self, request: Request<'_>) -> Execution {
        self.subject.run(&[request], &Stop::default()).unwrap().remove(0)
    }

    /// 0 where `input` infects the mutant, and `None` where it does not reach it.
    #[track_caller]
    fn distance(&mut self, line: u32, change: &str, input: &str) -> Option<f64> {
        let mutant = self.find(line, change);
        let execution = self.request(Request::new(input.as_bytes(), false));
        let near = execution.near.iter().find(|near| near.goal == mutant).map(|near| near.distance);
        near.or(execution.covered.contains(&mutant).then_some(0.0))
    }

    #[track_caller]
    fn attempt(&mut self, line: u32, change: &str, input: &str, steps: u64) -> String {
        let mutant = Some(Switch { mutant: self.find(line, change), steps });
        match self.request(Request { mutant, ..Request::new(input.as_bytes(), false) }).outcome {
            Outcome::Rejected { message, .. } => format!("rejected {message}"),
            outcome => describe(&outcome),
        }
    }

    /// Each case is a line, a change, an input and the outcome.
    #[track_caller]
    fn assert_tries(&mut self, cases: &[(u32, &str, &str, &str)]) {
        for &(line, change, input, expected) in cases {
            assert_eq!(self.attempt(line, change, input, 100_000), expected, "{change} on line {line}");
        }
    }
}

#[test]
fn a_run_tells_which_mutants_of_c_it_infects_and_how_near_the_others_are() {
    let mut c = Mutated::c("");
    assert_eq!(
        c.changes(12),
        ["`10` to `9`", "`<` to `<=`", "make `<` always false", "make `<` always true"]
    );
    for (line, change, input, expected) in [
        (12, "`<` to `<=`", "10", Some(0.0)),
        (12, "`<` to `<=`", "17", Some(7.0)),
        (12, "`10` to `9`", "17", Some(8.0)),
        (12, "make `<` always false", "17", Some(8.0)),
        (12, "make `<` always true", "17", Some(0.0)),
        (12, "make `<` always true", "-5", Some(15.0)),
        (14, "`*` to `/`", "17", Some(0.0)),
        (14, "`*` to `/`", "5", None),
        (17, "drop the case `50`", "17", Some(33.0)),
        (17, "drop the case `50`", "50", Some(0.0)),
        (20, "`>` to `>=`", "20", Some(95.5)),
        (20, "`>` to `>=`", "402", Some(0.0)),
        (28, "`454` to `455` in `UNITS[1].weight`", "20", Some(1.0)),
        (28, "`454` to `455` in `UNITS[1].weight`", "21", Some(0.0)),
    ] {
        assert_eq!(c.distance(line, change, input), expected, "{change} for {input}");
    }
}

#[test]
fn a_try_has_one_mutant_of_c_and_leaves_nothing_behind() {
    for flags in ["", "'-O2', '-fsanitize=address,undefined'"] {
        let mut c = Mutated::c(flags);
        c.assert_tries(&[
            (12, "`<` to `<=`", "10", "rejected too small: 10"),
            (12, "`<` to `<=`", "11", "text 22 1 454pound"),
            (13, r#"`"too small: %d"` to `"too smalX: %d"`"#, "3", "rejected too smalX: 3"),
            (13, "drop the call of `printf`", "3", "rejected "),
            (14, "`*` to `/`", "20", "text 10 1 3gram"),
            (14, "`2` to `3`", "20", "text 60 1 3gram"),
            (15, "drop the call of `count`", "20", "text 40 0 3gram"),
            (17, "drop the case `50`", "50", "text 100 1 3gram"),
            (17, "drop the assignment to `sum`", "50", "text 100 1 3gram"),
            (17, "`7` to `8`", "50", "text 8 1 3gram"),
            (20, "`4.0` to `5.0`", "500", "text 1000 1 3gram"),
            (20, "`-` to `+`", "500", "text 1500 1 3gram"),
            (28, "`454` to `455` in `UNITS[1].weight`", "21", "text 42 1 455pound"),
            (28, r#"`"gram"` to `"graX"` in `UNITS`"#, "20", "text 40 1 3graX"),
        ]);
        assert_outcomes(&mut *c.subject, &[("20", "text 40 1 3gram"), ("3", "rejected -1")]);
    }
}

#[test]
fn whatever_a_mutant_does_is_its_outcome() {
    let mut c = Mutated::c("");
    let always = "make `==` always true";
    c.assert_tries(&[
        (19, "make `!=` always true", "20", "timeout"),
        (21, always, "20", "text 40 1 3gram"),
        (22, always, "20", "timeout"),
        (23, always, "20", "exit 3"),
        (24, always, "20", "SIGSEGV"),
        (26, always, "20", "exit 4"),
        (27, always, "20", "memory"),
    ]);
    assert_eq!(c.attempt(25, always, "20", u64::MAX), "output limit");
    assert_outcomes(&mut *c.subject, &[("669", "SIGSEGV"), ("20", "text 40 1 3gram")]);
}

#[test]
fn steps_count_calls_and_turns_whatever_is_retired() {
    let mut c = Mutated::c("'-O2'");
    let before = c.request(Request::new(b"20", false));
    // The harness, `count`, and 20 turns.
    assert_eq!(before.steps, 22);
    assert_eq!(c.attempt(12, "`<` to `<=`", "20", 22), "text 40 1 3gram");
    assert_eq!(c.attempt(12, "`<` to `<=`", "20", 21), "timeout");
    c.subject.retire(&before.covered);
    let after = c.request(Request::new(b"20", false));
    assert_eq!((after.steps, after.covered, &after.near), (22, Vec::new(), &before.near));
    c.assert_tries(&[(14, "`2` to `3`", "20", "text 60 1 3gram")]);
    assert_eq!(c.request(Request::new(b"20", true)).covered, before.covered);
}

#[test]
fn the_copies_of_a_template_share_their_mutants_and_only_what_instrument_names_has_any() {
    let header = "template <class T> T larger(T a, T b) {
  return a > b ? a : b;
}";
    let harness = r#"#include <iostream>
#include <stdexcept>
#include <string>
#include "larger.h"
extern "C" int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  try {
    int n = std::stoi(std::string(data, size));
    std::cout << larger(n, 5) << ' ' << larger(n + 0.5, 5.0);
  } catch (const std::invalid_argument &) { return -1; }
  return 0;
}"#;
    let files = [("h.cpp", harness), ("larger.h", header)];
    let mut only_header =
        Mutated::start("adapter = 'c'\nsources = ['h.cpp']\ninstrument = ['larger.h']", &files);
    assert_eq!(only_header.subject.program().mutants.len(), 3);
    assert_eq!(only_header.distance(2, "`>` to `>=`", "3"), Some(1.5));
    only_header.assert_tries(&[(2, "make `>` always true", "3", "text 3 3.5")]);
    let mut all = Mutated::start("adapter = 'c'\nsources = ['h.cpp']", &files);
    all.assert_tries(&[(8, "`5` to `6`", "3", "text 6 5"), (8, "`5` to `6`", "x", "rejected ")]);
}

#[test]
fn a_table_has_mutants_where_another_file_reads_it() {
    let harness = "#include <stdio.h>\nextern const short WIDTHS[3];
int LLVMFuzzerTestOneInput(const char *data, size_t size) { return printf(\"%d\", WIDTHS[size]), 0; }";
    let files = [("h.c", harness), ("widths.c", "const short WIDTHS[3] = {5, 300, 7};")];
    let mut c = Mutated::start("adapter = 'c'\nsources = ['*.c']", &files);
    let change = "`300` to `301` in `WIDTHS[1]`";
    c.assert_tries(&[(3, change, "a", "text 301"), (3, change, "ab", "text 7")]);
}

#[test]
fn no_request_changes_the_memory_or_the_files_that_a_later_one_finds() {
    let harness = r#"#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static atomic_int calls;
static char room[ROOM];
static int descend(int depth) { volatile char frame[999] = {1}; return depth ? descend(depth - 1) + frame[0] : 0; }
inline __attribute__((always_inline)) void fill(char *block, int size) { memset(block, 7, size); }
int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  volatile char unset[4096];
  char *block = malloc(64);
  printf("%p %d %d %d %d %d", block, calls, room[ROOM - 1], dup(0), block[40], unset[100]);
  calls = 5, room[ROOM - 1] = unset[100] = 9;
  fill(block, 64);
  if (data[0] == 'h') for (int i = 0; i < 999; i++) fill(malloc(999), 999);
  if (data[0] == 'm') fill(malloc(1 << 20), 1 << 20);
  if (data[0] == 's') descend(999);
  return 0;
}"#;
    // The second has too much memory for a snapshot.
    for room in ["8", "8000000"] {
        let table = format!("adapter = 'c'\nsources = ['h.c']\nflags = ['-DROOM={room}']");
        let mut c = Mutated::start(&table, &[("h.c", harness)]);
        let first = c.attempt(16, "`<` to `<=`", "a", 100_000);
        assert!(first.contains(" 0 0 "), "{first}");
        for input in ["a", "h", "a", "m", "a", "s", "a"] {
            assert_eq!(c.attempt(16, "`<` to `<=`", input, 100_000), first, "{input}");
        }
    }
}

#[test]
fn a_huge_subject_has_a_sample_of_its_mutants() {
    // Nearly twice the size at which sampling starts, so half of the 400 sums are kept.
    let (padding, sums) = (" ".repeat(2_900_000), "size = size + 3;\n".repeat(400));
    let harness =
        format!("int LLVMFuzzerTestOneInput(char *data, unsigned long size) {{\n{sums}{padding}return 0; }}");
    let c = Mutated::start("adapter = 'c'\nsources = ['h.c']", &[("h.c", &harness)]);
    let sampled = (2..402).filter(|&line| c.changes(line).contains(&"`+` to `-`")).count();
    assert!((160..240).contains(&sampled), "{sampled}");
}

#[test]
fn a_binary_has_no_mutants() {
    let project = Project::new("adapter = 'c'\nbinary = 'harness'", &[]);
    assert!(project.keys.start_mutants(project.folder.path(), 1, &Stop::default()).unwrap().is_none());
}

const RUST: &str = r#"#[derive(Debug, Clone, PartialEq)]
pub struct Unit(u16);
static WEIGHTS: [u16; 2] = [3, 454];
pub fn run(text: &str) -> Result<String, String> {
    let n: usize = text.parse().map_err(|_| format!("{text} is no number"))?;
    if n < 10 { return Err("too small".into()); }
    let mut list = vec![n + 2];
    list.push(WEIGHTS[n % 2].into());
    let name = match n {
        50 => "fifty",
        60 | 61 => "sixty",
        _ => "other",
    };
    let mut turns = 0;
    while turns != n { turns = turns.wrapping_add(1); }
    if Unit(7) == Unit(n as u16).clone() { panic!("seven"); }
    Ok(pass(format!("{name} {list:?} {}", doubled(n as u8)), true).unwrap_or_default())
}
fn doubled<T: Into<u32>>(n: T) -> u32 { n.into() << 1 }
pub fn unused(n: u32) -> u32 { n + 1 }
fn pass(text: String, is_kept: bool) -> Option<String> {
    if is_kept { Some(text) } else { None }
}"#;

#[test]
fn rust_has_mutants_in_the_authors_code_and_none_in_the_compilers() {
    let files =
        [("Cargo.toml", "[package]\nname = 'units'\nedition = '2021'\n[workspace]"), ("src/lib.rs", RUST)];
    let mut rust = Mutated::start("adapter = 'rust'\nentry = 'units::run'", &files);
    assert_eq!(rust.changes(1), [""; 0]);
    assert_eq!(rust.changes(7), ["`+` to `-`", "`2` to `3`"]);
    assert_eq!(rust.changes(19), ["`1` to `2`", "`<<` to `>>`"]);
    assert_eq!(rust.changes(20), [""; 0]);
    assert_eq!(rust.changes(22), ["make the condition always false", "make the condition always true"]);
    assert_eq!(rust.changes(23), [""; 0], "a drop flag");
    assert_eq!(rust.distance(6, "`<` to `<=`", "17"), Some(7.0));
    assert_eq!(rust.distance(10, "drop the case `50`", "17"), Some(33.0));
    assert_eq!(rust.distance(7, "`+` to `-`", "17"), Some(0.0));
    assert_eq!(rust.distance(7, "`+` to `-`", "3"), None);
    rust.assert_tries(&[
        (5, r#"`"{} is no number"` to `"{} is no numbeX"`"#, "a", r#"rejected "a is no numbeX""#),
        (6, "`<` to `<=`", "10", r#"rejected "too small""#),
        (7, "`+` to `-`", "20", r#""other [18, 3] 40""#),
        (8, "drop the call of `push`", "20", r#""other [22] 40""#),
        (8, "`454` to `455` in `WEIGHTS[1]`", "21", r#""other [23, 455] 42""#),
        (10, "drop the case `50`", "50", r#""other [52, 3] 100""#),
        (10, r#"`"fifty"` to `"fiftX"`"#, "50", r#""fiftX [52, 3] 100""#),
        (15, "make `!=` always true", "20", "timeout"),
        (16, "make `==` always true", "20", "panic src/lib.rs:16"),
        (19, "`<<` to `>>`", "20", r#""other [22, 3] 10""#),
    ]);
    assert_outcomes(
        &mut *rust.subject,
        &[("20", r#""other [22, 3] 40""#), ("3", "rejected alloc::string::String")],
    );
}

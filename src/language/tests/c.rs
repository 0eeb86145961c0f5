//! The `c` adapter. Distances are worked out by hand from docs/adapters/c.md.

use super::*;
use crate::error::ErrorKind;

const CONDITIONS: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "limit.h"
static const struct { const char *name; int code; } WORDS[] = {{"upper", 1}, {"reverse", 2}};
static int lookup(const char *text) {
  for (int i = 0; i < 2; i++) if (!strcmp(text, WORDS[i].name)) return WORDS[i].code;
  return 0;
}
int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  char text[64] = "";
  memcpy(text, data, size < 63 ? size : 63);
  int n = atoi(text);
  if (n == LIMIT) puts("limit");
  if (n < -3) return -1;
  switch (n) { case 50: puts("fifty"); break; case -2: puts("minus"); break; case 9: puts("nine"); }
  if (strcmp(text, "abc") == 0) puts("abc");
  if (n / 2.0 > 100.25) puts("large");
  printf("%d", lookup(text));
  return 0;
}"#;

const FAULTS: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static int calls;
static int descend(volatile int depth) { return descend(depth + 1) + depth; }
int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  switch (size ? data[0] : 0) {
  case 'c': return *(volatile int *)0;
  case 'a': abort();
  case 'l': for (;;) calls++;
  case 's': return descend(0);
  case 'e': exit(3);
  case '_': _exit(4);
  case 'f': for (;;) puts("flood");
  case 'm': for (;;) memset(malloc(1 << 20), 1, 1 << 20);
  case 'n': printf("%d", ++calls); return 0;
  case 'r': printf("%d", getchar()); return 0;
  }
  printf("fine");
  return 0;
}"#;

fn conditions(keys: &str) -> Project {
    let files = [("h.c", CONDITIONS), ("limit.h", "#define LIMIT 73019")];
    Project::new(&format!("adapter = 'c'\n{keys}"), &files)
}

fn assert_measured(subject: &mut dyn Subject) {
    let names: Vec<_> = subject.program().functions.iter().map(|it| (it.name.as_str(), it.line)).collect();
    assert_eq!(names, [("LLVMFuzzerTestOneInput", 10), ("lookup", 6)]);
    // Seven conditions, and a switch with three cases and a default.
    assert_eq!(subject.program().branches.len(), 7 * 2 + 4);
    assert_eq!(misses(subject, "19", 14), ["true: 73000 19 73019"]);
    assert_eq!(misses(subject, "19", 15), ["true: 22 19 -3"]);
    assert_eq!(misses(subject, "19", 16), ["case 9: 10 19 9", "case 50: 31 19 50", "case -2: 21 19 -2"]);
    assert_eq!(misses(subject, "bb", 17), ["true: 1.5 bb abc"]);
    assert_outcomes(
        subject,
        &[("73019", "text limit\nlarge\n0"), ("-4", "rejected -1"), ("reverse", "text 2")],
    );
    assert_constants(subject, &["73019", "-3", "50", "abc", "upper", "reverse"]);
}

#[test]
fn conditions_are_those_of_the_source_at_any_optimisation() {
    for level in ["-O0", "-O2"] {
        let project = conditions(&format!("sources = ['*.c']\nflags = ['{level}', '-fsanitize=fuzzer']"));
        let mut subject = project.start(1);
        assert_measured(&mut *subject);
        assert_eq!(misses(&mut *subject, "19", 18), ["true: 90.75 9.5 100.25"]);
    }
}

#[test]
fn an_own_build_gets_the_flags_and_the_runtime() {
    let project = conditions(
        "binary = 'h'\nprepare = '$SUITESMITH_CC $SUITESMITH_CFLAGS h.c $SUITESMITH_LDFLAGS -o h'",
    );
    assert_measured(&mut *project.start(1));
    let error = conditions("binary = '/bin/sh'").try_start(1).err().unwrap().to_string();
    assert!(error.contains("not linked with the runtime") && error.contains("SUITESMITH_LDFLAGS"), "{error}");
}

#[test]
fn the_strings_of_a_table_of_offsets_are_constants() {
    // At -O2 clang stores such an array as distances from its start.
    let source = r#"#include <stdio.h>
        int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
          static const char *const events[] = {"index", "mode", "call", "concat"};
          return size && puts(events[data[0] % 4]) < 0;
        }"#;
    let project = Project::new("adapter = 'c'\nsources = ['h.c']\nflags = ['-O2']", &[("h.c", source)]);
    assert_constants(&*project.start(1), &["index", "mode", "call", "concat"]);
}

#[test]
fn a_function_that_never_returns_is_a_goal() {
    let source = "#include <setjmp.h>
        static jmp_buf back;
        static void fail(void) { longjmp(back, 1); }
        int LLVMFuzzerTestOneInput(const char *data, size_t size) { if (!setjmp(back)) fail(); return 0; }";
    let project = Project::new(
        "adapter = 'c'\nsources = ['h.c']\nflags = ['-include', 'stddef.h']",
        &[("h.c", source)],
    );
    let mut subject = project.start(1);
    assert_eq!(subject.program().functions[1].name, "fail");
    assert_eq!(run(&mut *subject, &["a"])[0].covered, [0, 1, 2, 3]);
}

#[test]
fn a_changed_header_is_compiled_again() {
    let project = conditions("sources = ['h.c']");
    assert_outcomes(&mut *project.start(1), &[("7", "text 0")]);
    cache::write(&project.folder.path().join("limit.h"), "#define LIMIT 7").unwrap();
    assert_outcomes(&mut *project.start(1), &[("7", "text limit\n0")]);
}

#[test]
fn retiring_goals_changes_nothing_else() {
    let project = conditions("sources = ['h.c']");
    assert_eq!(project.conformance(&["1", "abc", "-9"]), [""; 0]);
    let mut subject = project.start(1);
    let before = run(&mut *subject, &["upper"]).remove(0);
    let retired =
        run(&mut *subject, &["50", "-4", "abc"]).into_iter().flat_map(|it| it.covered).collect::<Vec<_>>();
    subject.retire(&retired);
    let mut expected = before.clone();
    expected.covered.retain(|goal| !retired.contains(goal));
    expected.near.retain(|near| !retired.contains(&near.goal));
    expected.operands.retain(|operands| !retired.contains(&operands.goal));
    assert_eq!(run(&mut *subject, &["upper"]), [expected]);
    let full = Request { full: true, ..requests(&["upper"])[0] };
    assert_eq!(subject.run(&[full], &Stop::default()).unwrap(), [before]);
}

#[test]
fn a_muted_branch_is_told_only_when_it_is_covered() {
    let inputs = ["upper", "50", "-4", "abc", "1", "2", "3", "7", "99", "100"];
    for level in ["-O0", "-O2"] {
        let mut subject = conditions(&format!("sources = ['h.c']\nflags = ['{level}']")).start(1);
        let before = run(&mut *subject, &inputs);
        let retired = &before[0].covered;
        subject.retire(retired);
        subject.mute(&Vec::from_iter(0..subject.program().goals() as u32));
        let mut expected = before.clone();
        for execution in &mut expected {
            execution.covered.retain(|goal| !retired.contains(goal));
            (execution.near, execution.operands) = (Vec::new(), Vec::new());
        }
        assert!(expected.iter().any(|execution| !execution.covered.is_empty()));
        assert_eq!(run(&mut *subject, &inputs), expected, "{level}");
        let full = Vec::from_iter(requests(&inputs).into_iter().map(|it| Request { full: true, ..it }));
        assert_eq!(subject.run(&full, &Stop::default()).unwrap(), before, "{level}");
    }
}

#[test]
fn each_fault_is_charged_to_its_input() {
    for (fork, second_count) in [(false, "text 2"), (true, "text 1")] {
        let table =
            format!("adapter = 'c'\nsources = ['h.c']\ntimeout = '400ms'\nmemory = '32MiB'\nfork = {fork}");
        let project = Project::new(&table, &[("h.c", FAULTS)]);
        let faults = [
            ("crash", "SIGSEGV h.c:9"),
            ("abort", "SIGABRT h.c:10"),
            ("loop", "timeout"),
            ("stack", "stack overflow h.c:6"),
            ("exit", "exit 3 h.c:13"),
            ("_exit", "exit 4"),
            ("flood", "output limit"),
            ("memory", "memory"),
        ];
        let mut cases: Vec<_> = faults.into_iter().flat_map(|fault| [("ok", "text fine"), fault]).collect();
        cases.extend([("read", "text -1"), ("number", "text 1"), ("number", second_count)]);
        assert_outcomes(&mut *project.start(1), &cases);
    }
}

#[test]
fn sanitizer_reports_are_crashes() {
    let source = "#include <stdlib.h>
        void *volatile kept;
        int LLVMFuzzerTestOneInput(const char *data, size_t size) {
          if (size == 1) return data[1];
          if (size == 2) return 2147483647 + data[0];
          if (size == 3) for (int i = 0; i < 9; i++) kept = malloc(24);
          return 0;
        }";
    let table = "adapter = 'c'\nsources = ['h.c']\nflags = ['-fsanitize=address,undefined']\ntimeout = '10s'";
    let cases = [
        ("a", "AddressSanitizer: heap-buffer-overflow h.c:4"),
        ("ab", "UndefinedBehaviorSanitizer: signed-integer-overflow h.c:5"),
        ("abc", "LeakSanitizer: leak"),
        ("abcd", "text "),
    ];
    let mut subject = Project::new(table, &[("h.c", source)]).start(1);
    assert_outcomes(&mut *subject, &cases);
    assert_eq!(subject.program().branches.len(), 8, "the sanitizers' own checks are no branches");
}

#[test]
fn cxx_has_string_distances_and_no_branches_for_exceptions() {
    let source = r#"#include <cstdio>
        #include <string>
        template <class T> T twice(T x) { return x > 2 ? x : x + x; }
        static int greeting = std::puts("printed while loading");
        extern "C" int LLVMFuzzerTestOneInput(const char *data, size_t size) {
          std::string text(data, size), copy = text + "!";
          if (text == "abc") throw 1;
          std::printf("%d", twice<int>(size) + (int)twice<long>(3));
          return 0;
        }"#;
    let mut subject = Project::new("adapter = 'c'\nsources = ['h.cpp']", &[("h.cpp", source)]).start(1);
    let names: Vec<_> = subject.program().functions.iter().map(|function| &function.name).collect();
    assert_eq!(names, ["LLVMFuzzerTestOneInput", "twice"]);
    assert_eq!(subject.program().branches.len(), 4);
    assert_eq!(misses(&mut *subject, "bbc", 7), ["true: 0.5 bbc abc"]);
    assert_outcomes(&mut *subject, &[("abc", "SIGABRT h.cpp:7"), ("a", "text 5")]);
}

#[test]
fn a_failed_build_shows_the_tools_own_message() {
    for (source, expected) in [("int main( {", "h.c:1:11: error"), ("int unused;", "LLVMFuzzerTestOneInput")]
    {
        let error =
            Project::new("adapter = 'c'\nsources = ['h.c']", &[("h.c", source)]).try_start(1).err().unwrap();
        assert!(error.kind() == ErrorKind::Environment && error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_hot_loop_counts_every_step_and_is_measured_again_in_the_next_run() {
    let source = "#include <stdlib.h>
        volatile int found;
        int LLVMFuzzerTestOneInput(const char *data, size_t size) {
          for (int i = 0; i < (int)size * 500; i++)
            if (i == 70000) found++;
          return 0;
        }";
    for level in ["-O0", "-O2"] {
        let table = format!("adapter = 'c'\nsources = ['h.c']\nflags = ['{level}']");
        let mut subject = Project::new(&table, &[("h.c", source)]).start(1);
        let long = run(&mut *subject, &["a".repeat(200)]).remove(0);
        // The entry, two conditions in each turn, and the loop's exit. Both have both outcomes.
        assert_eq!((long.steps, long.covered.len()), (1 + 2 * 100_000 + 1, 5), "{level}");
        assert_eq!(misses(&mut *subject, "a", 5), ["true: 69501 499 70000"], "{level}");
        subject.retire(&long.covered);
        assert_eq!(run(&mut *subject, &["a"])[0].steps, 1 + 2 * 500 + 1, "{level}");
    }
}

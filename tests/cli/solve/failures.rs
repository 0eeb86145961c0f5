//! Goals that stay open, crashes, and unusable input.

use super::*;
use crate::support::assert_contains;

#[test]
fn each_open_goal_has_its_reason_and_costs_no_other() {
    let sandbox = Sandbox::new(&[(
        "unit.c",
        "int overflow(int x) { int y = x + 1; if (y < x) return 1; return 0; }
         int parity(int x) { if (x % 2 == 0 && x % 4 == 1) return 1; return 0; }
         int factors(long x, long y) { if (x > 1 && y > 1 && x * y == 1000036000099) return 1; return 0; }
         int unset(int x) { int y; if (x) y = 1; return y; }
         int huge(int x) { if (x == 5) return 1; __int128 z = x;
           if (z == 123456) return 2; return 0; }
         int detour(long x, long y, int plain) { if (plain == 9 || x * y == 1000036000099) if (x == 1000003) return 1; return 0; }",
    )]);
    solve(&sandbox, &[], 0);
    let expected = [
        "overflow: infeasible",
        "parity: infeasible",
        "factors: non-linear at line 3",
        "unset: undefined behaviour: a read of an uninitialised value at line 4",
        "huge: unsupported: a complex, vector, atomic or 128-bit value at line 5",
    ];
    assert_eq!(open_goals(&sandbox), expected);
    assert_eq!(untaken(&sandbox), [1, 2, 3, 4, 6]);
}

#[test]
fn k_rises_until_the_time_limit() {
    let source = "int odd(int n) { int s = 0; while (n-- > 0) s += 2; if (s == 7) return 1; return 0; }";
    let sandbox = Sandbox::new(&[("unit.c", source)]);
    sandbox.run(&["solve", "unit.c", "--out", "out", "--time", "4s"], 0);
    // How far k gets depends on the machine.
    let open = open_goals(&sandbox);
    assert!(
        open.iter().any(|goal| goal.starts_with("odd: infeasible up to k = ") || goal == "odd: out of time"),
        "{open:?}"
    );
}

#[test]
fn a_crash_is_a_finding_with_a_test_of_its_own() {
    let source = "#include <assert.h>
        int null(int x) { int *p = 0; if (x == 42) return *p; return 0; }
        int checked(int x) { assert(x != 77); return x; }
        int past(int x) { int a[4] = {0}, *p = a; if (x == 4) p[x] = 1; return a[0]; }";
    let sandbox = Sandbox::new(&[("unit.c", source)]);
    let ran = solve(&sandbox, &[], 1);
    assert_contains(&ran.stdout, "crash_null_1: a null pointer is followed at line 2 (SIGSEGV)");
    assert_contains(&ran.stdout, "crash_checked_1: a failed assertion at line 3 (SIGABRT)");
    assert_contains(&ran.stdout, "crash_past_1: an access out of bounds at line 4 (stack-buffer-overflow)");
    assert_eq!(shell(&sandbox, "cc tests.c && ./a.out").stdout, "3 passed, 0 failed\n");
    assert_contains(
        &shell(&sandbox, "cc crashes.c && ./a.out crash_null").stdout,
        "FAILED crash_null_1: signal 11",
    );

    sandbox.write("unit.c", "int mended(void) { return 0; }");
    solve(&sandbox, &[], 0);
    assert!(!sandbox.path("out/crashes.c").exists());
}

#[test]
fn a_result_that_does_not_repeat_is_not_asserted() {
    let sandbox = Sandbox::new(&[("unit.c", "long address(int *p) { *p = 5; return (long)p; }")]);
    solve(&sandbox, &[], 0);
    let tests = sandbox.read("out/tests.c");
    assert!(tests.contains("CHECK_INT(p[0], 5);") && !tests.contains("CHECK_INT(result"), "{tests}");
}

#[test]
fn unusable_input_is_named_and_nothing_is_overwritten() {
    let sandbox =
        Sandbox::new(&[("unit.c", "int count(void) {\n  return 1 +;\n}"), ("out/tests.c", "/* mine */")]);
    assert_contains(&solve(&sandbox, &[], 3).stderr, "unit.c:2:13: error: expected expression");
    sandbox.write("unit.c", "int count;");
    assert_contains(&solve(&sandbox, &[], 2).stderr, "unit.c defines no function");
    sandbox.write("unit.c", "int count(void) { return 1; }");
    assert_contains(&solve(&sandbox, &["--function", "cuont"], 2).stderr, "did you mean `count`?");
    assert_contains(&solve(&sandbox, &[], 2).stderr, "tests.c exists, and `solve` did not write it");
    assert_eq!(sandbox.read("out/tests.c"), "/* mine */");
    assert_contains(&sandbox.run(&["solve", "gone.c", "--out", "out"], 2).stderr, "cannot read gone.c");
}

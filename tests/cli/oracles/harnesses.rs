//! The shipped harnesses of Lua and SQLite give results that assert what a script does, and nothing that may vary.

use serde_json::json;

use super::run_shipped;
use super::runners::Suite;
use crate::support::Sandbox;

/// Each case is a script and what it prints. One that starts with `!` is rejected with the rest as its message.
#[track_caller]
fn check(campaign: &str, cases: &[(&str, &str)]) {
    let suite = Suite(Sandbox::new(&[]));
    let settings = ["budget.executions=1", "budget.time=10m", "budget.closing=0", "subject.timeout=30s"];
    run_shipped(&suite.0, campaign, &settings, 0);
    let oracle = |printed: &str| match printed.strip_prefix('!') {
        Some(message) => json!({"kind": "recorded", "expected": {"$rejected": true}, "message": message}),
        None => json!({"kind": "recorded", "expected": printed, "printed": true}),
    };
    suite.store(cases.iter().map(|(script, printed)| (script.as_bytes(), oracle(printed).to_string())));
    suite.0.run(&["replay", "run"], 0);
}

#[test]
fn lua_gives_what_a_script_prints_returns_or_fails_with() {
    check(
        "lua",
        &[
            ("print(7 // 2, 'a\\0') return 1.5, nil", "3\ta\\000\nreturns: 1.5\tnil\n"),
            ("print(1)\nerror('no')", "1\nerror: in:2: no\n"),
            ("x = = 1", "!in:1: unexpected symbol near '='\n"),
            (
                "print{5, 'a', [0.5] = {{{1}}}, x = print}",
                "{5, \"a\", [0.5] = {{{...}}}, [\"x\"] = function}\n",
            ),
            ("for k in pairs{c = 1, a = 1, [9] = 1, b = 1, [-2] = 1} do print(k) end", "-2\n9\na\nb\nc\n"),
            ("local t = {[{}] = 1, [{}] = 2, 3} for k in next, t do t[k] = nil end print(t)", "{}\n"),
            ("print(tostring({}), ('%p'):format(print), 0/0, -(0/0))", "table: 0x1\t0x1\tnan\tnan\n"),
            ("local first = math.random(0) math.randomseed(0) print(first == math.random(0))", "true\n"),
            ("print(math.randomseed())", "0\t0\n"),
            ("print(collectgarbage('count'))", "0.0\n"),
            ("print(load(string.dump(function() return 4 end))())", "4\n"),
            (
                "setmetatable({}, {__gc = function() print(1) end}) collectgarbage() print(2)",
                "2\nfinalizers:\n1\n",
            ),
            ("for i = 1, 1e9 do print(i) end", "(instruction limit)\n"),
            ("print(pcall(string.rep, 'x', 1e8))", "(memory limit)\n"),
        ],
    );
}

#[test]
fn sqlite_gives_a_scripts_rows_and_errors_and_what_its_tables_hold() {
    check(
        "sqlite",
        &[
            ("SELECT 1 + 2, NULL, x'00ff';", "3|NULL|\\x00\\xff\n"),
            ("CREATE TABLE t(a); INSERT INTO t VALUES (1), (2); UPDATE t SET a = a * 3;", "table t:\n3\n6\n"),
            ("SELECT 1; SELECT a;", "!1\ndoes not compile: no such column: a\n"),
            ("SELECT abs(-9223372036854775807 - 1);", "error: integer overflow\n"),
            ("EXPLAIN SELECT 1; SELECT 2;", "2\n"),
            (
                "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r;",
                "(step limit)\n",
            ),
        ],
    );
}

//! The front end against C's rules, and against what the compiler itself works out.

use super::*;

fn try_read(code: &str) -> Result<Unit> {
    let (folder, stop) = (tempfile::tempdir().unwrap(), Stop::default());
    fs::write(folder.path().join("a é.c"), code).unwrap();
    Compiler::find(None, &["-DFLAG=3".into()], folder.path(), &stop)?.read(Path::new("a é.c"), &stop)
}

fn read(code: &str) -> Unit {
    try_read(code).unwrap_or_else(|error| panic!("{error}"))
}

fn variable<'a>(unit: &'a Unit, name: &str) -> &'a Variable {
    unit.variables.iter().find(|variable| variable.name == name).unwrap()
}

fn graph<'a>(unit: &'a Unit, name: &str) -> &'a Graph {
    unit.functions.iter().find(|function| function.name == name).unwrap().graph.as_ref().unwrap()
}

/// The code and line of each condition, with its number of edges.
fn decisions(unit: &Unit, name: &str) -> Vec<(u32, String, usize)> {
    let blocks = graph(unit, name).blocks.iter().filter(|block| block.successors.len() > 1);
    let mut found: Vec<_> =
        blocks.map(|block| (block.end.expression().unwrap().span, block.successors.len())).collect();
    found.sort();
    found
        .into_iter()
        .map(|(span, edges)| (unit.source.position(span).line, unit.source.code(span), edges))
        .collect()
}

#[test]
fn every_operand_of_a_short_circuit_is_a_branch_at_the_line_of_its_macro() {
    let unit = read(
        "#define BOTH(a, b) __builtin_expect(((a) && (b)) != 0, 1)
         int f(int x, int y) {
           do { if (BOTH(x > FLAG, !y)) return 1; } while (0);
           switch (x) { case 1: case 2: y++; case 5 ... 7: return y ? 2 : 3; }
           if (sizeof(int) == 1 && x) return 4;
           return 0;
         }",
    );
    let expected = [(3, "x > 3", 2), (3, "y", 2), (4, "x", 3), (4, "y", 2)];
    assert_eq!(decisions(&unit, "f"), expected.map(|(line, code, edges)| (line, code.into(), edges)));
    assert_eq!(unit.source.position(variable(&unit, "x").span).to_string(), "a é.c:2");
}

#[test]
fn sizes_and_constants_agree_with_the_compiler() {
    let values = [
        "sizeof(T)",
        "sizeof(struct packed)",
        "sizeof(union u)",
        "offsetof(T, in.d[1])",
        "sizeof(FILE)",
        "_Alignof(T)",
        "sizeof(int (*[3])(void))",
        "C",
        "(unsigned char)-3 / 2",
        "(1 ? 4 : 5) + (2 && 3)",
        "'\\xff' + 300",
    ];
    let mut code = "#include <stddef.h>\n#include <stdio.h>
        typedef struct { int a : 3, : 0, b : 30; union { char c; short s; }; struct { char e; double d[2]; } in; } T;
        struct __attribute__((packed)) packed { char c; long l; };
        union u { char c[9]; int i; };
        enum { A = -2, B, C };"
        .to_owned();
    for (index, value) in values.iter().enumerate() {
        code += &format!("long ours{index} = {value}; char theirs{index}[{value}];\n");
    }
    let unit = read(&code);
    for (index, value) in values.iter().enumerate() {
        let theirs = unit.types.size(variable(&unit, &format!("theirs{index}")).ty).unwrap();
        let ours = &variable(&unit, &format!("ours{index}")).initial.as_ref().unwrap().kind;
        assert!(
            matches!(ours, ExprKind::Int(ours) if *ours == theirs.into()),
            "{value}: {ours:?}, not {theirs}"
        );
    }
}

#[test]
fn types_are_written_back_as_they_were_declared() {
    let declarations =
        ["const char *const a[2]", "int (*(*b)(T *, ...))[3]", "struct s *(*c)(void)", "volatile E d"];
    let unit = read(&format!(
        "typedef struct {{ int i; }} T; typedef enum {{ X }} E; struct s; {};",
        declarations.join(";")
    ));
    for (name, declaration) in ["a", "b", "c", "d"].into_iter().zip(declarations) {
        assert_eq!(unit.types.declare(variable(&unit, name).ty, name).unwrap(), declaration);
    }
}

#[test]
fn a_string_keeps_every_byte() {
    let unit = read(r#"char s[] = "a\n\xff\1" "2\"\\";"#);
    let text = &variable(&unit, "s").initial.as_ref().unwrap().kind;
    assert!(matches!(text, ExprKind::Text(units) if *units == [97, 10, 255, 1, 50, 34, 92]), "{text:?}");
}

#[test]
fn a_long_chain_of_conditions_is_read_whole() {
    let chain: String = (0..200).map(|case| format!("if (x == {case}) return {case}; else ")).collect();
    assert_eq!(decisions(&read(&format!("int f(int x) {{ {chain} return -1; }}")), "f").len(), 200);
}

#[test]
fn a_file_that_does_not_compile_gives_the_compilers_message() {
    let message = try_read("int f(void) {\n  return missing;\n}").err().unwrap().to_string();
    assert!(message.contains("a é.c:2:10: error: use of undeclared identifier 'missing'"), "{message}");
}

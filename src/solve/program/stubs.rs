//! What makes the file under test link by itself: stubs, missing variables, and new names for what would clash.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::{RECORD, SUPPORT};
use crate::c_source::{Function, Kind, Signature, Storage, Types};
use crate::solve::case::{Case, Names, Script, is_argument_list};
use crate::solve::linkage::{OPEN_ARRAY_BYTES, Role};
use crate::solve::machine::Callee;
use crate::solve::subject::Subject;

/// The support code has versions of these that a test can steer.
const WRAPPED: [&str; 5] = ["malloc", "calloc", "realloc", "strdup", "exit"];

/// The macros that stand before the file under test.
pub(super) fn renames(Subject { unit, linkage, .. }: &Subject) -> String {
    let clashes = |name: &str| {
        name == "main" || [SUPPORT, RECORD].iter().any(|code| code.contains(&format!("__asm__(\"{name}\")")))
    };
    let functions = unit.functions.iter().zip(&linkage.roles).filter_map(|(function, role)| {
        let name = function.name.as_str();
        let prefix = match role {
            Role::Library if function.used && WRAPPED.contains(&name) => "ss",
            Role::Stub if function.used && (function.system || clashes(name)) => "stubbed",
            Role::Defined if clashes(name) => "tested",
            _ => return None,
        };
        Some((name, prefix))
    });
    let globals =
        unit.variables.iter().filter(|variable| variable.owner.is_none() && clashes(&variable.name));
    let renamed = functions.chain(globals.map(|variable| (variable.name.as_str(), "tested")));
    renamed.map(|(name, prefix)| format!("#define {name} {prefix}_{name}\n")).collect()
}

/// All that the file under test uses and does not define, and all that the cases need besides.
pub(super) fn definitions(subject: &Subject, names: &Names, cases: &[&Case]) -> String {
    let (Subject { unit, linkage, .. }, mut text) = (subject, String::new());
    for variable in
        unit.variables.iter().filter(|variable| variable.storage == Storage::Extern && variable.used)
    {
        let (name, size) = (&variable.name, unit.types.size(variable.ty));
        if unit.source.position(variable.span).system {
            continue;
        }
        let declaration = unit.source.code(variable.span);
        let _ = if declaration.contains("_Thread_local ") || declaration.contains("__thread ") {
            writeln!(text, "__thread __typeof__({name}) {name};")
        } else if unit.types.is_constant(variable.ty) || size.is_none() {
            // Unlike a definition in C, this leaves it writable and needs no complete type.
            writeln!(text, "__asm__(\".comm {name}, {}, 16\");", size.map_or(OPEN_ARRAY_BYTES, i128::from))
        } else {
            writeln!(text, "__typeof__({name}) {name};")
        };
    }

    let mut scripts: BTreeMap<Callee, Script> = BTreeMap::new();
    for (id, function) in unit.functions.iter().enumerate() {
        let name = &function.name;
        match (linkage.roles[id], unit.types.signature(function.ty)) {
            (Role::Defined, _) if function.only_inline && !function.is_static => {
                let _ = writeln!(text, "extern __typeof__({name}) {name};");
            }
            (Role::Stub, _) if function.used => drop(scripts.entry(Callee::Function(id)).or_default()),
            (Role::Math, Some(signature)) if function.used => {
                text.extend(forwarder(subject, function, signature))
            }
            _ => {}
        }
    }
    for (&callee, script) in cases.iter().flat_map(|case| &case.scripts) {
        let all = scripts.entry(callee).or_default();
        all.calls = all.calls.max(script.calls);
        all.fills.extend(&script.fills);
    }
    text.extend(scripts.iter().filter_map(|(&callee, script)| stub(subject, names, callee, script)));

    let called: BTreeSet<_> = cases.iter().map(|case| case.function).collect();
    text.extend(called.into_iter().filter_map(|id| list_maker(subject, &unit.functions[id])));
    text + "\n"
}

fn parameter(index: usize) -> String {
    format!("arg{}_", index + 1)
}

fn forwarder(subject: &Subject, Function { name, .. }: &Function, signature: &Signature) -> Option<String> {
    let head = subject.unit.types.declare_function(signature, name, parameter)?;
    let arguments: Vec<_> = (0..signature.parameters.len()).map(parameter).collect();
    Some(format!(
        "\n{head} {{ return ((__typeof__(&{name}))ss_math(\"{name}\"))({}); }}\n",
        arguments.join(", ")
    ))
}

/// A stub plays its script, counts its calls and keeps the numbers that it was last given.
fn stub(Subject { unit, .. }: &Subject, names: &Names, callee: Callee, script: &Script) -> Option<String> {
    let (types, name, state) = (&unit.types, names.callee(unit, callee), names.script(unit, callee));
    let signature = types.signature(callee.ty(unit))?;
    let head = types.declare_function(signature, &name, parameter)?;
    let returns = types[signature.result].kind != Kind::Void;
    if matches!(callee, Callee::Function(id) if unit.functions[id].never_returns) {
        let detail = signature.parameters.iter().position(|&ty| types.integer(ty).is_some());
        return Some(format!(
            "\n{head} {{ ss_end(\"{name}\", {}); }}\n",
            detail.map_or("0".into(), parameter)
        ));
    }
    if script.calls == 0 {
        let zero = types.declare(signature.result, "ss_zero").filter(|_| returns);
        return Some(format!(
            "\n{head} {{{}}}\n",
            zero.map(|zero| format!(" static {zero}; return ss_zero; ")).unwrap_or_default()
        ));
    }
    let rows = script.calls + 1;
    let (mut fields, mut body) = (vec!["int calls".to_owned()], Vec::new());
    let uses_row = returns || !script.fills.is_empty();
    body.push(if uses_row {
        format!("int ss_row = ss_next_row(&{state}.calls, {rows})")
    } else {
        format!("{state}.calls++")
    });
    for (index, &ty) in signature.parameters.iter().enumerate() {
        let (number, argument) = (index + 1, parameter(index));
        if matches!(types[ty].kind, Kind::Int(_) | Kind::Float(_)) {
            fields.push(types.declare_mutable(ty, &format!("argument{number}"))?);
            body.push(format!("{state}.argument{number} = {argument}"));
        } else if script.fills.contains(&index) {
            fields.push(format!("struct ss_fill fill{number}[{rows}]"));
            body.push(format!("ss_play((void *){argument}, {state}.fill{number}[ss_row])"));
        }
    }
    if returns {
        fields.push(types.declare_mutable(signature.result, &format!("returns[{rows}]"))?);
        body.push(format!("return {state}.returns[ss_row]"));
    }
    let lines = |lines: Vec<String>| lines.iter().map(|line| format!("  {line};\n")).collect::<String>();
    Some(format!("\nstatic struct {{\n{}}} {state};\n{head} {{\n{}}}\n", lines(fields), lines(body)))
}

/// For a function whose last parameter is a `va_list`: one that takes the list's values after an unused `int`.
fn list_maker(subject: &Subject, Function { name, ty, .. }: &Function) -> Option<String> {
    let types = &subject.unit.types;
    let mut signature = types.signature(*ty)?.clone();
    *signature.parameters.last_mut().filter(|last| is_argument_list(types, **last))? = Types::INT;
    signature.variadic = true;
    let head = types.declare_function(&signature, &format!("ss_call_{name}"), parameter)?;
    let last = signature.parameters.len() - 1;
    let arguments: String = (0..last).map(|index| parameter(index) + ", ").collect();
    let give = if types[signature.result].kind == Kind::Void { "" } else { "return " };
    Some(format!(
        "\nstatic {head} {{\n  __builtin_va_list ss_list;\n  __builtin_va_start(ss_list, {});\n  {give}{name}({arguments}ss_list);\n}}\n",
        parameter(last)
    ))
}

//! Closes two gaps of SanitizerCoverage, in LLVM's text form of a file: it traces no comparison of floats, and
//! it skips a function whose first block never returns, as that of an error routine does.

/// Raise it with any change to how a file is compiled, so that cached objects are made again.
pub(super) const VERSION: &str = "1";

const DECLARATIONS: &str = "declare void @suitesmith_trace_float(float, float)
declare void @suitesmith_trace_double(double, double)
";

pub(super) fn amend(code: &str) -> String {
    let mut amended = String::with_capacity(code.len());
    let mut in_first_block = false;
    for line in code.lines() {
        // An empty line ends a block.
        in_first_block = line.starts_with("define ") || (in_first_block && !line.is_empty());
        if let Some((kind, left, right)) = float_comparison(line) {
            amended
                .push_str(&format!("  call void @suitesmith_trace_{kind}({kind} {left}, {kind} {right})\n"));
        } else if in_first_block && line.starts_with("  unreachable") {
            amended.push_str("  br label %suitesmith.end\nsuitesmith.end:\n");
        }
        amended.extend([line, "\n"]);
    }
    amended + DECLARATIONS
}

/// The type and the operands of a line such as `  %3 = fcmp olt double %1, 2.5e+00, !dbg !7`.
fn float_comparison(line: &str) -> Option<(&str, &str, &str)> {
    let (_, rest) = line.strip_prefix("  %")?.split_once(" = fcmp ")?;
    let mut words = rest.split(' ').take_while(|word| !word.starts_with('<'));
    let kind = words.find(|word| ["float", "double"].contains(word))?;
    let (left, right) = (words.next()?.strip_suffix(',')?, words.next()?.trim_end_matches(','));
    let is_plain = |operand: &str| {
        operand.starts_with(|first: char| first == '%' || first == '-' || first.is_ascii_digit())
    };
    (is_plain(left) && is_plain(right)).then_some((kind, left, right))
}

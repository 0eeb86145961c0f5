//! `suitesmith solve`

use std::path::PathBuf;
use std::time::Duration;

use super::{Status, output};
use crate::error::Result;
use crate::solve::{Options, solve};
use crate::text::counted;

/// Write unit tests that take every branch of a C file's functions
#[derive(clap::Args)]
#[command(after_help = "Examples:
  suitesmith solve list.c --out tests/list && cd tests/list && cc tests.c && ./a.out
  suitesmith solve src/parse.c --function parse_header --time 30s --out solved -- -Iinclude -DNDEBUG")]
pub(super) struct Args {
    /// The C file under test
    #[arg(value_name = "FILE.c")]
    file: PathBuf,
    /// Test only this function; repeat for more
    #[arg(long = "function", value_name = "NAME")]
    functions: Vec<String>,
    /// Where to write tests.c and solve.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The time limit of the whole command [default: 4s, and 1s for each function]
    #[arg(long, value_name = "DURATION", value_parser = time)]
    time: Option<Duration>,
    /// Also write each goal's linear problems to DIR/lp, in LP format
    #[arg(long)]
    lp: bool,
    /// The clang that reads the file and proves the solutions [default: the one on PATH]
    #[arg(long, value_name = "PROGRAM")]
    compiler: Option<String>,
    /// Compiler flags, such as -I and -D
    #[arg(last = true, value_name = "FLAGS")]
    flags: Vec<String>,
}

fn time(text: &str) -> std::result::Result<Duration, &'static str> {
    humantime::parse_duration(text).ok().filter(|time| !time.is_zero()).ok_or("give a time such as 30s or 5m")
}

pub(super) fn run(Args { file, functions, out, time, lp, compiler, flags }: Args) -> Result<Status> {
    let stop = output::stop_on_signals()?;
    let options = Options { file, functions, out, compiler, flags, time, write_problems: lp };
    let report = match solve(&options, &stop) {
        Err(_) if stop.interrupted() => return Ok(Status::Interrupted),
        other => other?,
    };
    let tests = counted(report.functions.iter().map(|function| function.tests).sum::<usize>(), "test");
    let (out, build) = (options.out.display(), &report.build);
    output::line(format_args!("{report}\nwrote {tests} to {out}; run them there with: {build} && ./a.out"))?;
    Ok(match report.crashes.is_empty() {
        _ if stop.interrupted() => Status::Interrupted,
        true => Status::Done,
        false => Status::Finding,
    })
}

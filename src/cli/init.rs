//! `suitesmith init`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Status, output};
use crate::error::{Error, Result};
use crate::grammar;
use crate::language::{self, ADAPTERS, Adapter, Scaffold};
use crate::paths::relative;
use crate::text::quote;

/// Write a commented campaign and a harness that run as they are
#[derive(clap::Args)]
#[command(after_help = "Examples:
  suitesmith init tests/grammar --adapter python
  suitesmith init fuzz --adapter jvm --grammar SqlLexer.g4 --grammar SqlParser.g4")]
pub(super) struct Args {
    /// The folder to write to; no file in it is replaced
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// How the program under test is run
    #[arg(long, value_name = "NAME", value_parser = adapter_parser())]
    adapter: &'static Adapter,
    /// Your grammar, which stays where it is [default: a small sample]
    #[arg(long, value_name = "FILE", num_args = 1)]
    grammar: Vec<PathBuf>,
}

const CAMPAIGN: &str = "campaign.toml";
const SAMPLE: (&str, &str) = ("sample.grammar", include_str!("init/sample.grammar"));

fn adapter_parser() -> impl TypedValueParser<Value = &'static Adapter> {
    let names = PossibleValuesParser::new(ADAPTERS.map(|adapter| adapter.name));
    names.try_map(|name| language::adapter(&name).ok_or("there is no such adapter"))
}

pub(super) fn run(Args { directory, adapter, grammar }: Args) -> Result<Status> {
    let has_terms =
        !grammar.is_empty() && grammar::load(&grammar, None)?.alts.iter().any(|alt| alt.term.is_some());
    let Scaffold { keys, files: harness } = adapter.scaffold;
    let mut files = harness.to_vec();
    files.extend(grammar.is_empty().then_some(SAMPLE));
    let names = files.iter().map(|(name, _)| *name).chain([CAMPAIGN]);
    if let Some(taken) = names.map(|name| directory.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::usage(format!("{} already exists", taken.display())).help("name another folder"));
    }
    if directory.is_file() {
        return Err(Error::usage(format!("{} is a file", directory.display())).help("name a folder"));
    }
    fs::create_dir_all(&directory).map_err(|cause| Error::io("create", &directory, cause))?;
    let whole = |path: &Path| path.canonicalize().map_err(|cause| Error::io("find", path, cause));
    let mut grammars = Vec::from_iter(grammar.is_empty().then(|| SAMPLE.0.to_owned()));
    for file in &grammar {
        grammars.push(relative(&whole(&directory)?, &whole(file)?).to_string_lossy().into_owned());
    }
    let campaign = campaign(&toml::Value::from(grammars), adapter.name, keys, has_terms);
    for (name, content) in [(CAMPAIGN, campaign.as_str())].into_iter().chain(files) {
        let path = directory.join(name);
        let written = fs::File::create_new(&path).and_then(|mut file| file.write_all(content.as_bytes()));
        written.map_err(|cause| Error::io("write", &path, cause))?;
        output::line(path.display())?;
    }
    let campaign = quote::shell(&directory.join(CAMPAIGN).to_string_lossy());
    output::note(format_args!(
        "\nIt runs as it is. To test your own program, edit {} and [subject].\n  \
         suitesmith check {campaign}\n  suitesmith run {campaign}",
        harness[0].0
    ));
    Ok(Status::Done)
}

fn campaign(grammars: &toml::Value, adapter: &str, keys: &str, has_terms: bool) -> String {
    let denotations = match has_terms {
        true => {
            "denotations = false         # remove this line once the harness calls the program that the grammar describes\n"
        }
        false => "",
    };
    format!(
        r#"# A suitesmith campaign. Paths are relative to this file, and `--set TABLE.KEY=VALUE` overrides any key.

[grammar]
files = {grammars}
# start = "value"           # the rule to start from

[derivation]
# corpus = ["samples"]      # files or folders of real inputs, which become the first tests
# strategy = "learned"      # gena (the default) | 8020 | uniform | learned (from the corpus)

[subject]
adapter = "{adapter}"
{keys}
timeout = "1s"              # for each input

[oracle]
{denotations}# tolerance = 1e-9          # how far floats may differ

[search]
seed = 1

[budget]                    # whichever ends first; raise both for a real program
executions = 2000
time = "10s"
# stagnation = "10m"        # time with no new coverage
"#
    )
}

//! Tells whether the grammar and the subject are still those that a checkpoint was made with.

use xxhash_rust::xxh3::Xxh3;

use super::Config;
use crate::judge::Judge;
use crate::paths::hash_file;
use crate::store::checkpoint::Fingerprint;

/// A user may change these to get a campaign past a slow or hungry input.
const LIMIT_KEYS: [&str; 4] = ["timeout", "start_timeout", "memory", "max_output"];

/// Raised with every change to the types in a checkpoint's `state`, whose form does not describe itself.
const STATE_LAYOUT: u32 = 17;

pub(super) fn fingerprint(config: &Config, judge: &Judge) -> Fingerprint {
    let (grammar, program) = (judge.generator.grammar(), &judge.gateway.program);
    let mut text = Digest::default();
    text.add(&grammar.rule(grammar.start).name);
    (0..grammar.sources.paths().len() as u32).for_each(|file| text.add(grammar.sources.text(file)));
    grammar.domains.iter().for_each(|(path, _)| text.add(crate::text::read(path).unwrap_or_default()));

    let mut subject = Digest::default();
    let properties = config.settings.get("property").and_then(toml::Value::as_array).into_iter().flatten();
    let tables = ["subject", "reference"].into_iter().filter_map(|name| config.settings.get(name));
    for table in tables.chain(properties.filter_map(|it| it.get("rewrite"))).filter_map(toml::Value::as_table)
    {
        for (key, value) in table.iter().filter(|(key, _)| !LIMIT_KEYS.contains(&key.as_str())) {
            subject.add(format!("{key}={value}"));
            let words = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            for word in words.iter().filter_map(toml::Value::as_str) {
                // An entry is `file:function`.
                let file = word.rsplit_once(':').filter(|_| key == "entry").map_or(word, |(file, _)| file);
                subject.add(hash_file(&config.directory.join(file)).unwrap_or_default());
            }
        }
    }
    if judge.gateway.is_instrumented() {
        program
            .files
            .iter()
            .for_each(|file| subject.add(hash_file(&config.directory.join(file)).unwrap_or_default()));
    }

    let mut layout = Digest::default();
    layout.add(format!("{} {STATE_LAYOUT}", env!("CARGO_PKG_VERSION")));
    grammar.alts.iter().for_each(|alt| layout.add(format!("{} {}", alt.rule, alt.symbols.len())));
    program.functions.iter().for_each(|function| layout.add(format!("{} {}", function.name, function.line)));
    program.branches.iter().for_each(|branch| layout.add(format!("{} {}", branch.function, branch.line)));
    let mutants = judge.gateway.mutants.iter().flat_map(|mutants| &mutants.program().mutants);
    mutants.for_each(|mutant| layout.add(format!("{} {}", mutant.line, mutant.change)));
    Fingerprint { grammar: text.0.digest(), subject: subject.0.digest(), layout: layout.0.digest() }
}

#[derive(Default)]
struct Digest(Xxh3);

impl Digest {
    fn add(&mut self, part: impl AsRef<[u8]>) {
        self.0.update(&(part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part.as_ref());
    }
}

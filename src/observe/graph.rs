//! The probabilistic substitution graph: definition-use chains, joined across calls, returns and shared variables.

use rustc_hash::FxHashMap;

use super::flow::{Function, FunctionId, Step, Variable};
use super::reach::Reach;
use super::runs::Runs;

/// A variable that is stored to in more places joins no functions: each chain would weigh next to nothing, and
/// there would be one for each pair of a store and a load.
const MOST_STORES: usize = 200;

/// Definitions are numbered through all functions in order.
pub(super) struct Graph {
    /// For each definition, those that it uses, each with the probability that it runs given that they did.
    pub uses: Vec<Vec<(usize, f64)>>,
}

/// Where a value comes from, as far as one function can tell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source<'a> {
    Definition(usize),
    Returned(FunctionId),
    /// As this function found it on entry.
    Shared(&'a str, FunctionId),
}

type Sources<'a> = Vec<(Source<'a>, f64)>;

struct Builder<'a> {
    functions: &'a [Function],
    /// The number of each function's first definition, and then the count of all.
    starts: &'a [usize],
    ran: &'a [bool],
    defined: Vec<Sources<'a>>,
    returned: Vec<Sources<'a>>,
    stores: FxHashMap<&'a str, Vec<(usize, FunctionId)>>,
}

impl Graph {
    /// Definitions that no test runs are left out, and no chain is likelier than the tests show it to be.
    pub(super) fn new(functions: &[Function], starts: &[usize], runs: &Runs) -> Self {
        let ran = &(0..starts[functions.len()]).map(|it| runs.count(it) > 0).collect::<Vec<_>>();
        let (defined, returned) = (vec![Vec::new(); ran.len()], vec![Vec::new(); functions.len()]);
        let mut builder = Builder { functions, starts, ran, defined, returned, stores: FxHashMap::default() };
        for function in 0..functions.len() {
            if builder.has_run(function) {
                builder.read(function);
            }
        }
        let chains = |definition: usize| {
            let bounded = |(used, weight): (usize, f64)| (used, weight.min(runs.share(definition, used)));
            builder.chains(definition).into_iter().map(bounded).filter(|&(_, weight)| weight > 0.0).collect()
        };
        Self { uses: (0..ran.len()).map(chains).collect() }
    }
}

impl<'a> Builder<'a> {
    fn has_run(&self, function: FunctionId) -> bool {
        let ran = &self.ran[self.starts[function]..self.starts[function + 1]];
        ran.is_empty() || ran.contains(&true)
    }

    fn read(&mut self, function: FunctionId) {
        let Reach { steps, arrivals } = Reach::of(&self.functions[function]);
        let mut written: Vec<Sources<'a>> = Vec::with_capacity(steps.len());
        for (step, arrivals) in steps.into_iter().zip(arrivals) {
            let sources = |uses: &[Variable]| {
                let mut all = Vec::new();
                for arrival in arrivals.iter().filter(|arrival| uses.contains(arrival.variable)) {
                    match (arrival.from, arrival.variable) {
                        (Some(step), _) => all.extend(scaled(&written[step], arrival.probability)),
                        (None, Variable::Shared(name)) => {
                            all.push((Source::Shared(name, function), arrival.probability))
                        }
                        (None, Variable::Local(_)) => {}
                    }
                }
                summed(all)
            };
            let value = match step {
                Step::Define { definition, variable, uses, .. } => {
                    let definition = self.starts[function] + definition;
                    self.defined[definition].extend(sources(uses));
                    if let (Variable::Shared(name), true) = (variable, self.ran[definition]) {
                        self.stores.entry(name).or_default().push((definition, function));
                    }
                    vec![(Source::Definition(definition), 1.0)]
                }
                Step::Call { targets, arguments, .. } if targets.is_empty() => sources(&arguments.concat()),
                Step::Call { targets, arguments, .. } => {
                    self.call(targets, &arguments.iter().map(|uses| sources(uses)).collect::<Vec<_>>())
                }
                Step::Return { uses } => {
                    self.returned[function].extend(sources(uses));
                    Vec::new()
                }
            };
            written.push(value);
        }
    }

    /// Passes the arguments, and returns the result. Each target is equally likely.
    fn call(&mut self, targets: &[FunctionId], arguments: &[Sources<'a>]) -> Sources<'a> {
        let targets: Vec<_> = targets.iter().copied().filter(|&target| self.has_run(target)).collect();
        let share = 1.0 / targets.len() as f64;
        for &target in &targets {
            for (parameter, argument) in self.functions[target].parameters.iter().zip(arguments) {
                self.defined[self.starts[target] + parameter].extend(scaled(argument, share));
            }
        }
        targets.into_iter().map(|target| (Source::Returned(target), share)).collect()
    }

    fn chains(&self, definition: usize) -> Vec<(usize, f64)> {
        let mut chains = Vec::new();
        for &(source, weight) in &self.defined[definition] {
            // A front end makes `return f()` a definition, so a function never returns a `Returned`.
            let sources = match source {
                Source::Returned(function) => &self.returned[function][..],
                _ => &[(source, 1.0)],
            };
            for (source, weight) in scaled(sources, weight) {
                match source {
                    Source::Definition(used) => chains.push((used, weight)),
                    Source::Shared(name, reader) => {
                        let stores = self.stores.get(name).filter(|stores| stores.len() <= MOST_STORES);
                        let stores = stores.map_or(&[][..], Vec::as_slice);
                        let others = stores.iter().filter(|&&(_, writer)| writer != reader);
                        chains.extend(others.map(|&(store, _)| (store, weight / stores.len() as f64)));
                    }
                    Source::Returned(_) => {}
                }
            }
        }
        chains.retain(|&(used, _)| used != definition);
        summed(chains)
    }
}

fn scaled<T: Copy>(items: &[(T, f64)], factor: f64) -> impl Iterator<Item = (T, f64)> {
    items.iter().map(move |&(item, weight)| (item, weight * factor))
}

/// Each item once, with the sum of its weights, which is at most 1.
fn summed<T: Ord + Copy>(mut items: Vec<(T, f64)>) -> Vec<(T, f64)> {
    items.sort_by_key(|&(item, _)| item);
    let sum = |same: &[(T, f64)]| (same[0].0, same.iter().map(|(_, weight)| weight).sum::<f64>().min(1.0));
    items.chunk_by(|a, b| a.0 == b.0).map(sum).collect()
}

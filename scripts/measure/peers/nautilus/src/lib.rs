//! Nautilus with its three tree mutators and hit counts, in the subject's process.
//!
//! Usage: `PROGRAM fuzz RULES.json NODES SEED SECONDS OUT` or `PROGRAM generate RULES.json NODES`.

use std::error::Error;
use std::ffi::c_int;
use std::hint::black_box;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use std::{env, fs};

use libafl::corpus::{Corpus, InMemoryCorpus};
use libafl::events::NopEventManager;
use libafl::executors::{Executor, ExitKind, HasObservers};
use libafl::feedbacks::{
    MapFeedbackMetadata, MaxMapFeedback, NautilusChunksMetadata, NautilusFeedback, TimeoutFeedback,
};
use libafl::generators::{Generator, NautilusContext, NautilusGenerator};
use libafl::inputs::NautilusInput;
use libafl::mutators::{
    HavocScheduledMutator, NautilusRandomMutator, NautilusRecursionMutator, NautilusSpliceMutator,
};
use libafl::observers::{HitcountsMapObserver, StdMapObserver};
use libafl::schedulers::QueueScheduler;
use libafl::stages::{RetryCountRestartHelper, StdMutationalStage};
use libafl::state::{HasCorpus, HasExecutions, NopState, StdState};
use libafl::{Fuzzer, HasMetadata, StdFuzzer, feedback_or};
use libafl_bolts::rands::StdRand;
use libafl_bolts::serdeany::RegistryBuilder;
use libafl_bolts::tuples::{RefIndexable, tuple_list};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const FIRST_INPUTS: usize = 1000;
/// Recursion mutations make trees without bound. Longer texts are not run.
const LONGEST_INPUT: usize = 1 << 16;

/// The address and the number of the subject's counters.
static COUNTERS: OnceLock<(usize, usize)> = OnceLock::new();

// From deadline.c.
unsafe extern "C" {
    fn start_subject();
    fn ends_in_time(data: *const u8, size: usize) -> bool;
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_cov_8bit_counters_init(start: usize, end: usize) {
    COUNTERS.get_or_init(|| (start, end - start));
}

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    let arguments: Vec<String> = env::args().skip(1).collect();
    run(&arguments).inspect_err(|error| eprintln!("error: {error}")).is_err().into()
}

fn run(arguments: &[String]) -> Result<()> {
    let [command, rules, nodes, rest @ ..] = arguments else { return Err("too few arguments".into()) };
    let context = NautilusContext::from_file(nodes.parse()?, rules)?;
    match (command.as_str(), rest) {
        ("generate", []) => generate(&context),
        ("fuzz", [seed, seconds, out]) => {
            fuzz(&context, seed.parse()?, Duration::from_secs(seconds.parse()?), Path::new(out))
        }
        _ => Err("unknown command".into()),
    }
}

/// Prints sentences, bytes and seconds.
fn generate(context: &NautilusContext) -> Result<()> {
    let (mut generator, mut state) = (NautilusGenerator::new(context), NopState::<NautilusInput>::new());
    let (started, mut text, mut sentences, mut bytes) = (Instant::now(), Vec::new(), 0, 0);
    while started.elapsed() < Duration::from_secs(1) {
        for _ in 0..1000 {
            generator.generate(&mut state)?.unparse(context, &mut text);
            (sentences, bytes) = (sentences + 1, bytes + black_box(&text).len());
        }
    }
    println!("{sentences} {bytes} {}", started.elapsed().as_secs_f64());
    Ok(())
}

/// Writes the corpus to `out/kept`, and the number of executions to `out/executions`.
fn fuzz(context: &NautilusContext, seed: u64, time: Duration, out: &Path) -> Result<()> {
    let started = Instant::now();
    let &(address, count) = COUNTERS.get().ok_or("the subject has no counters")?;
    // SAFETY: there is one thread, and the counters are static.
    let edges = HitcountsMapObserver::new(unsafe {
        RegistryBuilder::register::<MapFeedbackMetadata<u8>>();
        RegistryBuilder::register::<NautilusChunksMetadata>();
        RegistryBuilder::register::<RetryCountRestartHelper>();
        start_subject();
        StdMapObserver::from_mut_ptr("edges", address as *mut u8, count)
    });
    let mut feedback = feedback_or!(MaxMapFeedback::new(&edges), NautilusFeedback::new(context));
    let mut objective = TimeoutFeedback::new();
    let (corpus, hangs) = (InMemoryCorpus::new(), InMemoryCorpus::new());
    let mut state = StdState::new(StdRand::with_seed(seed), corpus, hangs, &mut feedback, &mut objective)?;
    fs::create_dir_all(out.join("outputs/chunks"))?;
    state.add_metadata(NautilusChunksMetadata::new(out.display().to_string()));

    let mut fuzzer = StdFuzzer::new(QueueScheduler::new(), feedback, objective);
    let mut manager = NopEventManager::new();
    let mut harness =
        Harness { context, end: started + time, text: Vec::new(), observers: tuple_list!(edges) };
    let mut generator = NautilusGenerator::new(context);
    state.generate_initial_inputs(&mut fuzzer, &mut harness, &mut generator, &mut manager, FIRST_INPUTS)?;
    let (random, splice) = (|| NautilusRandomMutator::new(context), || NautilusSpliceMutator::new(context));
    let recursion = NautilusRecursionMutator::new(context);
    let mutators =
        tuple_list!(random(), random(), random(), random(), recursion, splice(), splice(), splice());
    let mut stages =
        tuple_list!(StdMutationalStage::new(HavocScheduledMutator::with_max_stack_pow(mutators, 2)));
    while started.elapsed() < time {
        fuzzer.fuzz_one(&mut stages, &mut harness, &mut state, &mut manager)?;
    }

    fs::create_dir_all(out.join("kept"))?;
    for id in state.corpus().ids() {
        state.corpus().cloned_input_for_id(id)?.unparse(context, &mut harness.text);
        fs::write(out.join("kept").join(id.to_string()), &harness.text)?;
    }
    Ok(fs::write(out.join("executions"), state.executions().to_string())?)
}

struct Harness<'a, O> {
    context: &'a NautilusContext,
    /// A stage that is under way runs nothing after this.
    end: Instant,
    text: Vec<u8>,
    observers: O,
}

impl<E, S: HasExecutions, Z, O> Executor<E, NautilusInput, S, Z> for Harness<'_, O> {
    fn run_target(
        &mut self,
        _: &mut Z,
        state: &mut S,
        _: &mut E,
        input: &NautilusInput,
    ) -> std::result::Result<ExitKind, libafl::Error> {
        input.unparse(self.context, &mut self.text);
        if self.text.len() > LONGEST_INPUT || Instant::now() > self.end {
            return Ok(ExitKind::Ok);
        }
        *state.executions_mut() += 1;
        // SAFETY: the pointer and the length are those of one buffer.
        let in_time = unsafe { ends_in_time(self.text.as_ptr(), self.text.len()) };
        Ok(if in_time { ExitKind::Ok } else { ExitKind::Timeout })
    }
}

impl<O> HasObservers for Harness<'_, O> {
    type Observers = O;

    fn observers(&self) -> RefIndexable<&O, O> {
        RefIndexable::from(&self.observers)
    }

    fn observers_mut(&mut self) -> RefIndexable<&mut O, O> {
        RefIndexable::from(&mut self.observers)
    }
}

//! The search for one function's tests: for k = 0, 1, 2, ... it solves one problem for each open goal, over the
//! paths that end in it, and grows the tree towards the goals that no path ends in yet.

use std::collections::{BTreeMap, BTreeSet};

use super::case::{Case, Names};
use super::formula::Point;
use super::goals::{ENTRY, EdgeId, Edges};
use super::machine::{Arrival, FUEL, Halt, Machine, TOO_LONG};
use super::milp::{self, Problem, Unsolved};
use super::reason::Reason;
use super::subject::Subject;
use super::tree::{Node, NodeId, Tree};
use crate::c_source::{BlockId, FunctionId, Graph, Span};
use crate::stop::Stop;

/// Of one problem.
const MOST_PATHS: usize = 8;
/// After so many steps in strict order, every other step goes to the rarest kind of choice, whatever its k.
const ORDERLY_STEPS: u64 = 100;
/// The solutions that are tried for an edge in one round while each rests on a guess.
const GUESSES: u32 = 3;
/// An edge is given up after so many paths that take it and then fail, or so many solutions that fail their proof.
const FAILED_RUNS: u32 = 2000;
const FAILED_PROOFS: u32 = 8;
/// So many paths that are too long to follow are run all the same. Most of them never end.
const LONG_PATHS: u32 = 4;
/// A long path with fewer forks is likely a loop with a fixed end, and is followed again with all the fuel.
const FEW_FORKS: usize = 32;
/// Problems are kept for `--lp` up to this k.
const LAST_KEPT_K: u32 = 16;

pub(super) struct Exploration<'a> {
    subject: &'a Subject,
    pub function: FunctionId,
    pub graph: &'a Graph,
    pub edges: Edges,
    pub tree: Tree,
    pub progress: Vec<Progress>,
    /// What ended a path, or left it to a guess, in a block.
    pub obstacles: BTreeMap<BlockId, Reason>,
    /// The blocks that some run came to the end of.
    pub reached: Vec<bool>,
    /// For each block, whether a path from it can help an open edge.
    useful: Vec<bool>,
    pub k: u32,
    steps: u64,
    long_paths: u32,
    /// Twice what any run has needed, so that endless paths cost little.
    usual_fuel: i64,

    crashes: BTreeSet<Span>,
    /// Solutions that wait for their proof.
    pub candidates: Vec<Solution>,
    /// The last problem for each goal and k, if they are to be kept.
    pub problems: Option<BTreeMap<(EdgeId, u32), Problem>>,
}

#[derive(Default, Clone)]
pub(super) struct Progress {
    pub proved: bool,
    /// How firmly candidates claim it.
    claims: u32,
    failed_runs: u32,
    /// What became of the paths that took it.
    pub trouble: Option<Reason>,
}

pub(super) struct Solution {
    pub case: Case,
    /// The edges that it should take.
    pub edges: BTreeSet<EdgeId>,
    /// The first thing that the machine could not work out.
    pub doubt: Option<Reason>,
    /// The crash that it should end in.
    pub crash: Option<(&'static str, Span)>,
}

impl Progress {
    fn is_claimed(&self) -> bool {
        self.proved || self.claims >= GUESSES
    }

    fn is_open(&self) -> bool {
        !self.is_claimed() && self.failed_runs < FAILED_RUNS
    }

    /// Notes why a solution would have failed. It counts only if none is proved.
    pub(super) fn fail(&mut self, reason: Reason) {
        self.failed_runs += FAILED_RUNS / FAILED_PROOFS;
        self.note(reason);
    }

    fn note(&mut self, reason: Reason) {
        if self.trouble.as_ref().is_none_or(|known| reason.weight() > known.weight()) {
            self.trouble = Some(reason);
        }
    }
}

impl<'a> Exploration<'a> {
    pub(super) fn new(
        subject: &'a Subject,
        function: FunctionId,
        most_nodes: usize,
        keeps_problems: bool,
    ) -> Option<Self> {
        let graph = subject.unit.functions[function].graph.as_ref()?;
        let edges = Edges::of(graph);
        Some(Self {
            subject,
            function,
            graph,
            tree: Tree::new(edges.list.len(), most_nodes),
            progress: vec![Progress::default(); edges.list.len()],
            edges,
            obstacles: BTreeMap::new(),
            reached: vec![false; graph.blocks.len()],
            useful: vec![true; graph.blocks.len()],
            k: 0,
            steps: 0,
            long_paths: 0,
            usual_fuel: FUEL / 16,
            crashes: BTreeSet::new(),
            candidates: Vec::new(),
            problems: keeps_problems.then(BTreeMap::new),
        })
    }

    /// Opens the edges again that were claimed and not proved.
    pub(super) fn reopen(&mut self) {
        self.progress.iter_mut().for_each(|progress| progress.claims = 0);
        self.refocus();
    }

    fn refocus(&mut self) {
        let open = || self.progress.iter().zip(&self.edges.list).filter(|(progress, _)| progress.is_open());
        // An edge that was taken in vain needs another way on, which can branch off anywhere.
        let useful = match open()
            .any(|(progress, edge)| edge.is_none() || progress.failed_runs > 0 || progress.claims > 0)
        {
            true => vec![true; self.useful.len()],
            false => self.edges.leading_to(open().filter_map(|(_, edge)| Some((*edge)?.0))),
        };
        if useful.iter().zip(&self.useful).any(|(now, before)| now > before) {
            self.tree.unpark();
        }
        self.useful = useful;
    }

    fn next_leaf(&mut self, rarest: bool) -> Option<NodeId> {
        let wanted = |node: &Node| {
            self.useful[node.block] || node.edge.is_some_and(|edge| self.progress[edge].is_open())
        };
        if rarest { self.tree.rarest(wanted) } else { self.tree.shortest(wanted) }
    }

    pub(super) fn has_work(&mut self) -> bool {
        self.next_leaf(false).is_some()
    }

    /// Solves one problem, and follows its solution to the end of the function.
    pub(super) fn step(&mut self, names: &mut Names, stop: &Stop) {
        self.steps += 1;
        if self.steps > ORDERLY_STEPS
            && self.steps.is_multiple_of(2)
            && let Some(leaf) = self.next_leaf(true)
        {
            return self.follow(leaf, Arrival::Solve, names, stop);
        }
        let Some(shortest) = self.next_leaf(false) else { return };
        self.k = self.k.max(self.tree.node(shortest).iterations);
        // Other edges come with the goals, so they get problems of their own only while a goal has no path.
        let mut open: Vec<_> =
            (0..self.progress.len()).filter(|&edge| self.progress[edge].is_open()).collect();
        open.sort_by_key(|&edge| !self.edges.is_goal[edge]);
        let mut leaves = open.into_iter().map(|edge| (edge, self.tree.leaves(edge, self.k, MOST_PATHS)));
        match leaves.find(|(_, leaves)| !leaves.is_empty()) {
            Some((edge, leaves)) => self.solve(edge, &leaves, names, stop),
            None => self.follow(shortest, Arrival::Solve, names, stop),
        }
    }

    /// One problem over several paths to an edge. If it has no solution, each path is looked at alone.
    fn solve(&mut self, edge: EdgeId, leaves: &[NodeId], names: &mut Names, stop: &Stop) {
        let Subject { unit, linkage, .. } = self.subject;
        let (mut kept, mut paths) = (Vec::new(), Vec::new());
        for &leaf in leaves {
            let choices = self.tree.choices(leaf);
            let mut machine = Machine::new(unit, linkage, &choices, Arrival::Halt, stop);
            match machine.run(self.function) {
                Err(Halt::OutOfTime) => self.tree.enqueue(leaf),
                Err(Halt::Arrived) if machine.facts.propagate() => {
                    kept.push(leaf);
                    paths.push(machine.facts);
                }
                _ => self.tree.close(leaf),
            }
        }
        let (problem, chosen) = milp::choose(&paths).unzip();
        if let Some((problems, problem)) =
            self.problems.as_mut().zip(problem).filter(|_| self.k <= LAST_KEPT_K)
        {
            problems.insert((edge, self.k), problem);
        }
        let mut chosen = chosen.flatten();
        for (at, (&leaf, path)) in kept.iter().zip(&paths).enumerate() {
            if chosen.is_none() && !stop.reached() {
                match milp::solve(path, Point::default()) {
                    Ok(point) => chosen = Some((at, point)),
                    Err(unsolved) => self.give_up(leaf, unsolved),
                }
            }
            if self.tree.node(leaf).waiting {
                self.tree.enqueue(leaf);
            }
        }
        if let Some((at, point)) = chosen {
            self.follow(kept[at], Arrival::Follow(point), names, stop);
        }
    }

    fn give_up(&mut self, leaf: NodeId, unsolved: Unsolved) {
        self.tree.close(leaf);
        let Node { edge, block, .. } = *self.tree.node(leaf);
        if let Some(reason) = Reason::unsolved(unsolved) {
            edge.into_iter().for_each(|edge| self.progress[edge].note(reason.clone()));
            self.obstruct(block, reason);
        }
    }

    fn obstruct(&mut self, block: BlockId, reason: Reason) {
        if self.obstacles.get(&block).is_none_or(|known| reason.is_limit() && !known.is_limit()) {
            self.obstacles.insert(block, reason);
        }
    }

    fn follow(&mut self, leaf: NodeId, arrival: Arrival, names: &mut Names, stop: &Stop) {
        self.run(leaf, arrival, self.usual_fuel, names, stop);
    }

    /// Runs through a leaf to the end of the function, and keeps the run if it takes an open edge or crashes.
    fn run(&mut self, leaf: NodeId, arrival: Arrival, fuel: i64, names: &mut Names, stop: &Stop) {
        let (Subject { unit, linkage, .. }, choices) = (self.subject, self.tree.choices(leaf));
        let mut machine = Machine::new(unit, linkage, &choices, arrival, stop);

        machine.fuel = fuel;
        let end = machine.run(self.function);
        let too_long = matches!(&end, Err(Halt::Unsupported(what)) if what == TOO_LONG);
        self.long_paths += u32::from(too_long);
        if too_long && fuel < FUEL && self.long_paths <= LONG_PATHS && machine.forks.len() < FEW_FORKS {
            return self.run(leaf, Arrival::Solve, FUEL, names, stop);
        }
        if end.is_ok() {
            self.usual_fuel = (2 * (fuel - machine.fuel)).clamp(self.usual_fuel, FUEL);
        }
        let point = match (&end, machine.finish()) {
            (Err(Halt::OutOfTime), _) => return self.tree.enqueue(leaf),
            (_, Some(point)) => point,
            (Err(Halt::Unsolved(unsolved)), None) => return self.give_up(leaf, *unsolved),
            (_, None) => return self.give_up(leaf, Unsolved::Undecided),
        };
        self.tree.close(leaf);
        self.tree.grow(leaf, &machine.forks, self.graph, &self.edges);
        let taken = machine.edges.iter().map(|&(block, successor)| self.edges.id(block, successor));
        let edges: BTreeSet<_> = taken.chain([ENTRY]).collect();
        self.reached.iter_mut().zip(&machine.finished_blocks).for_each(|(reached, now)| *reached |= now);

        let mut guesses = std::mem::take(&mut machine.guesses)
            .into_iter()
            .map(|(what, span, block)| (block, Reason::Unsupported(what, span)));
        let failure = end.as_ref().err().and_then(|halt| Reason::halted(halt, machine.at));
        let first_guess = guesses.next();
        for (block, reason) in first_guess
            .clone()
            .into_iter()
            .chain(guesses)
            .chain(failure.clone().map(|reason| (machine.block, reason)))
        {
            self.obstruct(block, reason);
        }
        // What lies behind an unsupported construct may well run, so the edges before it are tried.
        let doubt = failure.clone().filter(Reason::is_limit).or(first_guess.map(|guess| guess.1));
        let runs = matches!(end, Ok(_) | Err(Halt::Left))
            || failure.as_ref().is_some_and(Reason::is_limit) && (!too_long || self.long_paths <= LONG_PATHS);
        let (mut wanted, mut changed) = (false, false);
        for &edge in &edges {
            let progress = &mut self.progress[edge];
            if progress.is_claimed() {
                continue;
            }
            if runs {
                progress.claims += if doubt.is_some() { 1 } else { GUESSES };
                wanted = true;
            } else {
                progress.failed_runs += 1;
                failure.iter().for_each(|failure| progress.note(failure.clone()));
            }
            changed |= runs || progress.failed_runs == 1 || progress.failed_runs >= FAILED_RUNS;
        }
        let crash = match end {
            Err(Halt::Crash(what)) if self.crashes.insert(machine.at) => Some((what, machine.at)),
            _ => None,
        };
        if wanted || crash.is_some() {
            let case = Case::new(&mut machine, point, self.function, end, names);
            self.candidates.push(Solution { case, edges, doubt, crash });
        }
        if changed {
            self.refocus();
        }
    }
}

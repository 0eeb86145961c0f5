//! Finds out which parts of a reduced input may be anything, by trying others in their place.
//!
//! The way down the tree is that of DDSET (Gopinath, Kampmann, Havrikov, Soremekun and Zeller, *Abstracting
//! failure-inducing inputs*, 2020). The parts that must stay make up the cause's [`Part`], and the inputs that were
//! tried show which branches only the failing ones take.

use super::lab::{Lab, Purpose, Seen, Step};
use super::part::{Choice, Fix, Part, Piece};
use super::spectrum::{Spectrum, Tally};
use super::words::{in_word, pieces};
use super::{Finding, pattern};
use crate::coverage::Goal;
use crate::derive::{Generator, values};
use crate::grammar::{Leaf, RuleKind, Symbol};
use crate::judge::shrink::switches;
use crate::judge::{Scope, Shrinker};
use crate::random;
use crate::tree::{self, Input, Node};

/// How many others are tried in the place of a subtree, and in that of a value.
const SUBTREES: usize = 8;
const VALUES: usize = 12;
/// A part may be anything if no more than one in so many others passes.
const RARELY: usize = 5;
/// A larger input is not probed.
const MOST_NODES: usize = 600;
const MOST_PIECES: usize = 40;

#[derive(Default)]
pub(super) struct Anatomy {
    pub pattern: Option<String>,
    pub part: Option<Part>,
    pub spectrum: Spectrum,
    /// What each input that passed has covered.
    pub passing: Vec<Vec<Goal>>,
    /// The inputs that failed, with what they covered.
    pub failing: Vec<(Input, Vec<Goal>)>,
}

/// What trying others in a node's place has shown.
#[derive(Clone, Default)]
pub(super) enum Role {
    /// Nothing else could be tried, or what was tried told nothing.
    #[default]
    Untried,
    Free,
    /// With the change that makes the input pass and stays nearest to it.
    Needed {
        fix: Fix,
        values: Vec<(i64, bool)>,
    },
}

struct Probing<'a, 'l> {
    lab: &'a mut Lab<'l>,
    finding: &'a Finding,
    avoided: &'a [&'a Part],
    tally: Tally,
    passing: Vec<Vec<Goal>>,
    failing: Vec<(Input, Vec<Goal>)>,
}

/// What one other input says.
#[derive(Clone, Copy, PartialEq)]
enum Says {
    Fails,
    /// With how far its coverage is from the reduced input's.
    Passes(usize),
    /// It is rightly rejected, which says little, since most changes would be.
    Rejected(usize),
    /// It fails for another cause.
    Nothing,
}

pub(super) fn probe(
    lab: &mut Lab<'_>,
    finding: &Finding,
    covered: &[Goal],
    avoided: &[&Part],
) -> Step<Anatomy> {
    let mut probing = Probing {
        lab,
        finding,
        avoided,
        tally: Tally::new(covered),
        passing: Vec::new(),
        failing: Vec::new(),
    };
    let mut anatomy = Anatomy::default();
    match &finding.input.tree {
        Some(nodes) if nodes.len() <= MOST_NODES => {
            let (roles, generator) = (probing.roles(nodes)?, &probing.lab.judge.generator);
            anatomy.pattern = pattern::general(generator.grammar(), &finding.input, &roles);
            anatomy.part = part(generator, nodes, &roles);
        }
        Some(_) => {}
        None => anatomy.part = probing.text_part(&finding.input.text)?,
    }
    probing.ask_simpler()?;
    anatomy.spectrum = probing.tally.spectrum(&finding.symptom.sign);
    (anatomy.passing, anatomy.failing) = (probing.passing, probing.failing);
    Ok(anatomy)
}

impl Probing<'_, '_> {
    fn ask(&mut self, inputs: &[Input]) -> Step<Vec<Says>> {
        let seen = self.lab.run(inputs, Purpose::Coverage)?;
        Ok(inputs.iter().zip(seen).map(|(input, seen)| self.hear(input, &seen)).collect())
    }

    fn hear(&mut self, input: &Input, seen: &Seen) -> Says {
        if seen.symptom.is_none() {
            self.passing.push(seen.covered.clone());
            let distance = self.tally.add_passing(&seen.covered, seen.is_rejected);
            return if seen.is_rejected { Says::Rejected(distance) } else { Says::Passes(distance) };
        }
        if seen.symptom.as_ref().is_some_and(|symptom| !symptom.is_slow()) {
            self.failing.push((input.clone(), seen.covered.clone()));
        }
        if !seen.fails_like(&self.finding.symptom) || self.avoided.iter().any(|part| part.is_in(input)) {
            return Says::Nothing;
        }
        self.tally.add_failing(&seen.covered);
        Says::Fails
    }

    /// Reduction has left the input just short of these, so they are its nearest passing neighbours.
    fn ask_simpler(&mut self) -> Step<()> {
        let (judge, Input { text, tree, .. }) = (&self.lab.judge, &self.finding.input);
        let mut shrinker = Shrinker::new(self.finding.input.clone(), Scope::Everything);
        let shrunk = std::iter::from_fn(|| tree.as_ref().and_then(|_| shrinker.propose(&judge.generator)));
        let cut =
            pieces(text).into_iter().map(|it| judge.input([&text[..it.start], &text[it.end..]].concat()));
        let mut inputs = Vec::from_iter(shrunk.take(MOST_PIECES).chain(cut.take(MOST_PIECES)));
        // A sentence's oracle may say nothing of a text outside the grammar, which would then pass for no reason.
        inputs.retain(|input| input.tree.is_some() || tree.is_none());
        inputs.sort_by_key(Input::key);
        inputs.dedup_by_key(|input| input.key());
        self.ask(&inputs).map(drop)
    }

    fn roles(&mut self, nodes: &[Node]) -> Step<Vec<Role>> {
        let (generator, mut roles, mut at) =
            (self.lab.judge.generator.clone(), vec![Role::Untried; nodes.len()], 0);
        while at < nodes.len() {
            let finish = |fix: Fix| {
                let input = generator.finish(tree::replace(nodes, at, &fix.applied(nodes, at)))?;
                (input.text != self.finding.input.text).then_some((fix, input))
            };
            let (fixes, inputs): (Vec<_>, Vec<_>) =
                others(&generator, nodes, at).into_iter().filter_map(finish).unzip();
            let (before, answers) = (self.tally.failing(), self.ask(&inputs)?);
            roles[at] = role(nodes[at].value, fixes.into_iter().zip(answers).collect());
            // What fails in the place of a needed subtree may do so for another fault, which is not listed yet.
            if matches!(roles[at], Role::Needed { .. }) && nodes[at].len > 1 {
                self.tally.restore_failing(before);
            }
            at += if matches!(roles[at], Role::Free) { nodes[at].len as usize } else { 1 };
        }
        Ok(roles)
    }

    /// A piece without which the text is rightly accepted, with the neighbours that it must touch in order to fail.
    fn text_part(&mut self, text: &[u8]) -> Step<Option<Part>> {
        let pieces = pieces(text);
        if pieces.len() > MOST_PIECES {
            return Ok(None);
        }
        let with = |probing: &Self, place: std::ops::Range<usize>, new: &[u8]| {
            probing.lab.judge.input([&text[..place.start], new, &text[place.end..]].concat())
        };
        let answers = self.ask(&Vec::from_iter(pieces.iter().map(|piece| with(self, piece.clone(), b""))))?;
        let passing = answers
            .iter()
            .enumerate()
            .filter_map(|(at, says)| if let Says::Passes(far) = says { Some((far, at)) } else { None });
        let Some((_, spare)) = passing.min() else { return Ok(None) };
        let fails_with = |probing: &mut Self, place: std::ops::Range<usize>| {
            let others =
                [&b"0"[..], b"7", b"b", b" "].into_iter().filter(|other| text[place.clone()] != **other);
            let inputs = Vec::from_iter(others.map(|other| with(probing, place.clone(), other)));
            Ok(probing.ask(&inputs)?.contains(&Says::Fails))
        };
        let piece = |probing: &mut Self, at: Option<usize>| {
            let Some(place) = at.and_then(|at| pieces.get(at)) else { return Ok(Piece::Edge) };
            let is_any = in_word(text[place.start]) && fails_with(probing, place.clone())?;
            Ok(if is_any { Piece::AnyWord } else { Piece::Exactly(text[place.clone()].into()) })
        };
        let (start, end) = (pieces[spare].start, pieces[spare].end);
        let (mut before, mut after) = (!fails_with(self, start..start)?, !fails_with(self, end..end)?);
        // One piece alone would be found in nearly every text.
        if !before && !after {
            (before, after) = (true, true);
        }
        let places =
            [before.then(|| spare.checked_sub(1)), Some(Some(spare)), after.then_some(Some(spare + 1))];
        let pieces = places.into_iter().flatten().map(|at| piece(self, at)).collect::<Step<_>>()?;
        Ok(Some(Part::Text { pieces, spare: usize::from(before) }))
    }
}

/// What to try in the node's place: first the other alternatives over its children, then random subtrees.
fn others(generator: &Generator, nodes: &[Node], at: usize) -> Vec<Fix> {
    let (grammar, node) = (generator.grammar(), nodes[at]);
    let mut random = random::stream(node.alt.into(), [at as u64, 0, 0]);
    if let Some(leaf) = grammar.leaf(node.alt) {
        let near = [node.value.saturating_sub(1), node.value.saturating_add(1)];
        let mut values = match leaf {
            Leaf::OneOf(texts) if texts.len() <= 2 * VALUES => Vec::from_iter(0..texts.len() as i64),
            _ => (0..VALUES).filter_map(|_| values::draw(leaf, &mut random)).chain(near).collect(),
        };
        values.sort_unstable();
        values.dedup();
        return values.into_iter().filter(|&value| values::allows(leaf, value)).map(Fix::Value).collect();
    }
    // Its children will be asked.
    if grammar.rule_of(node.alt).alts.len() == 1 {
        return Vec::new();
    }
    let children = Vec::from_iter(tree::children(nodes, at));
    let numbers = |kept: Vec<usize>| {
        kept.iter().filter_map(|it| children.iter().position(|child| child == it)).collect()
    };
    let switches = switches(generator, nodes, at, true).into_iter().take(SUBTREES / 2);
    let mut fixes = Vec::from_iter(switches.map(|(alt, kept)| Fix::Switch(alt, numbers(kept))));
    let (state, mut deriver, mut subtrees) = (generator.state_of(&node), generator.deriver(), Vec::new());
    for draw in 0..4 * SUBTREES as u32 {
        let size = generator.min_size(state).unwrap_or(0) + 2 + 3 * (draw % 8);
        let subtree = deriver.subtree(state, size, &mut random);
        subtrees.extend(subtree.filter(|it| {
            subtrees.len() < SUBTREES && !subtrees.contains(it) && it != tree::subtree(nodes, at)
        }));
    }
    fixes.extend(subtrees.into_iter().map(Fix::Subtree));
    fixes
}

fn role(value: i64, tried: Vec<(Fix, Says)>) -> Role {
    let count = |is: fn(&Says) -> bool| tried.iter().filter(|(_, says)| is(says)).count();
    let (failing, passing) = (count(|it| *it == Says::Fails), count(|it| matches!(it, Says::Passes(_))));
    let rejected = count(|it| matches!(it, Says::Rejected(_)));
    if failing > 0 && passing * (RARELY - 1) <= failing && rejected <= failing {
        return Role::Free;
    }
    let valued = |(fix, says): &(Fix, Says)| match fix {
        Fix::Value(value) if *says != Says::Nothing => Some((*value, *says == Says::Fails)),
        _ => None,
    };
    let mut values = Vec::from_iter(tried.iter().filter_map(valued));
    values.extend((!values.is_empty()).then_some((value, true)));
    // A fix that keeps the children leaves another fault in them to be seen.
    let merit = |(fix, says): (Fix, Says)| match says {
        Says::Passes(far) | Says::Rejected(far) => {
            Some(((says != Says::Passes(far), matches!(fix, Fix::Subtree(_)), far), fix))
        }
        Says::Fails | Says::Nothing => None,
    };
    let best = tried.into_iter().filter_map(merit).min_by_key(|(merit, _)| *merit);
    best.map_or(Role::Untried, |(_, fix)| Role::Needed { fix, values })
}

/// The deepest nodes that are needed, and those above them that reduction could have left out and did not. The rest is
/// only what the grammar demands around them.
fn part(generator: &Generator, nodes: &[Node], roles: &[Role]) -> Option<Part> {
    let (grammar, mut printer) = (generator.grammar(), tree::Printer::new(generator.grammar(), None));
    let is_needed = |at: &usize| matches!(roles[*at], Role::Needed { .. });
    let mut is_empty = |at: usize| printer.spell(tree::subtree(nodes, at)).is_empty();
    let written = Vec::from_iter((0..nodes.len()).filter(is_needed).filter(|&at| !is_empty(at)));
    let is_deepest = |among: &[usize], at: usize| {
        !among.iter().any(|below| *below != at && tree::extent(nodes, at).contains(below))
    };
    let mut tips = Vec::from_iter(written.iter().copied().filter(|&at| is_deepest(&written, at)));
    // A list or an option that must be empty counts only right inside a tip, as the one in `{}` does.
    let empty = Vec::from_iter((0..nodes.len()).filter(is_needed).filter(|at| !written.contains(at)));
    let parent = |at: usize| tree::ancestors(nodes, at).last();
    let inside = empty
        .into_iter()
        .filter(|&at| tips.is_empty() || tips.iter().any(|&tip| tree::extent(nodes, tip).contains(&at)));
    let inside = Vec::from_iter(inside);

    let writes =
        |at: usize| grammar.alt(nodes[at].alt).symbols.iter().any(|it| matches!(it, Symbol::Literal(_)));
    let holds_tip = |at: usize| tips.iter().any(|tip| tree::extent(nodes, at).contains(tip));
    let is_list = |at: usize| grammar.rule_of(nodes[at].alt).kind == RuleKind::List;
    let mut above = Vec::new();
    for outer in (0..nodes.len()).filter(|&at| holds_tip(at) && !is_list(at)) {
        for inner in tree::extent(nodes, outer)
            .skip(1)
            .filter(|&at| holds_tip(at) && generator.fits(&nodes[outer], &nodes[at]))
        {
            above.extend(tree::ancestors(nodes, inner).filter(|&at| at >= outer && writes(at)));
        }
    }
    above.sort_unstable();
    above.dedup();

    // A keyword or a sign is likelier to be the fault's own than a value is, and a choice among many than one of two.
    tips.sort_by_key(|&at| {
        let (rule, is_listed) =
            (grammar.rule_of(nodes[at].alt), matches!(grammar.leaf(nodes[at].alt), Some(Leaf::OneOf(_))));
        let choices = if let Some(Leaf::OneOf(texts)) = grammar.leaf(nodes[at].alt) {
            texts.len()
        } else {
            rule.alts.len()
        };
        std::cmp::Reverse((writes(at) || is_listed, choices))
    });
    let choice = |at: usize| Choice {
        alt: nodes[at].alt,
        is_number: matches!(grammar.leaf(nodes[at].alt), Some(Leaf::Number { .. })),
        parent: parent(at).filter(|_| inside.contains(&at)).map(|parent| nodes[parent].alt),
        values: if let Role::Needed { values, .. } = &roles[at] { values.clone() } else { Vec::new() },
    };
    let all = Vec::from_iter(tips.iter().chain(&inside).chain(&above).copied());
    let Role::Needed { fix, .. } = &roles[*all.first()?] else { return None };
    Some(Part::Tree { choices: all.into_iter().map(choice).collect(), fix: fix.clone() })
}

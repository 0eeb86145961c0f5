//! Earley's algorithm, with one token of lookahead.
//!
//! Empty goals are stepped over when they are predicted (Aycock and Horspool), and a right recursion is completed
//! in one step (Leo). There is a set of items for each place in the text at which some terminal ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::{Forest, Kind, NONE, Way, Whole};
use super::reader::{Reader, Sight};
use super::table::{Dot, Goal, Slot, Table};
use super::{MAX_STEPS, ParseError};
use crate::grammar::Cursor;

/// An alternative that has been read from the set `origin` up to `dot`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    dot: Dot,
    origin: u32,
    node: u32,
}

/// A goal that has been read from the set `origin` on.
#[derive(Clone, Copy)]
struct Found {
    goal: Goal,
    origin: u32,
    node: u32,
}

#[derive(Clone, Copy)]
struct Waiter {
    goal: Goal,
    item: Item,
    /// Where completing the goal leads in the end, with the chain that leads there, once it is known.
    top: Option<Found>,
}

pub(super) struct Chart<'a> {
    table: &'a Table,
    forest: Forest,
    root: Goal,
    /// The items that wait for a goal, set by set, and within a finished set by goal.
    waiters: Vec<Waiter>,
    /// Where each set's waiters start.
    sets: Vec<usize>,
    /// Items with the node of the terminal that they have read, by the place where that ends.
    scanned: BinaryHeap<Reverse<(Cursor, Item, u32)>>,
    /// The offset at which to ignore the lookahead, and to collect what could have come there.
    probe: Option<usize>,
    expected: Vec<Slot>,
    probed: Option<Sight>,

    // The rest belongs to the current set.
    items: Vec<Item>,
    found: Vec<Found>,
    item_nodes: FxHashMap<(Dot, u32), u32>,
    found_nodes: FxHashMap<(Goal, u32), u32>,
    predicted: FxHashSet<Goal>,
    token_node: u32,
    probing: bool,
    path: Vec<usize>,
}

impl<'a> Chart<'a> {
    pub(super) fn new(table: &'a Table) -> Self {
        Self {
            table,
            forest: Forest::default(),
            root: 0,
            waiters: Vec::new(),
            sets: Vec::new(),
            scanned: BinaryHeap::new(),
            probe: None,
            expected: Vec::new(),
            probed: None,
            items: Vec::new(),
            found: Vec::new(),
            item_nodes: FxHashMap::default(),
            found_nodes: FxHashMap::default(),
            predicted: FxHashSet::default(),
            token_node: NONE,
            probing: false,
            path: Vec::new(),
        }
    }

    pub(super) fn forest(&self) -> Whole<'_> {
        Whole { base: &self.table.empties, own: &self.forest }
    }

    /// The terminals that could have come at `offset`, and what is there.
    pub(super) fn expected(
        mut self,
        root: Goal,
        input: &mut Reader<'_>,
        offset: usize,
    ) -> (Vec<Slot>, Option<Sight>) {
        self.probe = Some(offset);
        let _ = self.parse(root, input);
        (self.expected, self.probed)
    }

    /// The forest's node for the whole input.
    pub(super) fn parse(&mut self, root: Goal, input: &mut Reader<'_>) -> Result<u32, ParseError> {
        self.root = root;
        self.forest.restart(&self.table.empties);
        self.waiters.clear();
        self.sets.clear();
        self.scanned.clear();
        let (mut place, mut furthest) = (Cursor::default(), 0);
        loop {
            let sight = input.look(place);
            furthest = furthest.max(sight.start.at);
            self.open_set(place, sight);
            self.close_set(sight, input)?;
            let whole = match self.sets.len() {
                1 => self.table.empty(root, sight.at_end()),
                _ => self.found_nodes.get(&(root, 0)).copied(),
            };
            match whole {
                Some(node) if sight.at_end() => return Ok(node),
                Some(_) if self.probing => self.expected.push(Slot::Eof),
                _ => {}
            }
            place = self.scanned.peek().ok_or(ParseError::At(furthest))?.0.0;
        }
    }

    fn open_set(&mut self, place: Cursor, sight: Sight) {
        self.sets.push(self.waiters.len());
        for nodes in [&mut self.item_nodes, &mut self.found_nodes] {
            // Clearing costs as much as the capacity, so one large set must not slow all that follow.
            let wanted = 8 * nodes.len().max(16);
            nodes.clear();
            nodes.shrink_to(wanted);
        }
        self.predicted.clear();
        self.token_node = NONE;
        self.probing = self.probe == Some(sight.start.at);
        self.probed = self.probed.or(self.probing.then_some(sight));
        if self.sets.len() == 1 {
            self.predict(self.root, sight);
        }
        while let Some(&Reverse((_, item, terminal))) = self.scanned.peek().filter(|next| next.0.0 == place) {
            self.scanned.pop();
            self.advance(item, terminal, sight);
        }
    }

    fn close_set(&mut self, sight: Sight, input: &mut Reader<'_>) -> Result<(), ParseError> {
        while self.forest.size() + self.waiters.len() <= MAX_STEPS {
            if let Some(item) = self.items.pop() {
                self.step(item, sight, input);
            } else if let Some(found) = self.found.pop() {
                self.complete(found, sight);
            } else {
                let first = self.sets[self.sets.len() - 1];
                self.waiters[first..].sort_by_key(|waiter| waiter.goal);
                return Ok(());
            }
        }
        self.items.clear();
        self.found.clear();
        Err(ParseError::TooLarge)
    }

    fn current(&self) -> u32 {
        self.sets.len() as u32 - 1
    }

    fn step(&mut self, item: Item, sight: Sight, input: &mut Reader<'_>) {
        let slot = &self.table.slots[item.dot as usize];
        if self.probing && !matches!(slot, Slot::Goal(_) | Slot::End(..)) {
            self.expected.push(slot.clone());
        }
        match *slot {
            Slot::Goal(goal) => {
                if self.probing || self.table.lookahead.starts(goal, sight.ahead) {
                    self.waiters.push(Waiter { goal, item, top: None });
                    self.predict(goal, sight);
                }
                if let Some(empty) = self.table.empty(goal, sight.at_end()) {
                    self.advance(item, empty, sight);
                }
            }
            Slot::Token(token, rule) if sight.ahead.token == Some(token) => {
                if let (Some(rule), NONE) = (rule, self.token_node) {
                    let (start, end) = (sight.start.at as u32, sight.end.at as u32);
                    self.token_node = self.forest.node(Kind::Token { rule, start, end });
                }
                self.scanned.push(Reverse((sight.end, item, rule.map_or(NONE, |_| self.token_node))));
            }
            Slot::Bytes(ref bytes) if input.text[sight.start.at..].starts_with(bytes) => {
                self.scanned.push(Reverse((sight.start.plus(bytes.len()), item, NONE)));
            }
            Slot::Leaf(rule) => {
                let alt = input.grammar.rule(rule).alts.start;
                input.leaf(rule, sight, &mut |length, value| {
                    let node = self.forest.node(Kind::Leaf { alt, value });
                    self.scanned.push(Reverse((sight.start.plus(length), item, node)));
                });
            }
            Slot::Eof if sight.at_end() => self.advance(item, NONE, sight),
            _ => {}
        }
    }

    fn predict(&mut self, goal: Goal, sight: Sight) {
        if self.predicted.insert(goal) {
            for &dot in self.table.starts(goal) {
                if self.viable(dot, sight) {
                    self.items.push(Item { dot, origin: self.current(), node: NONE });
                }
            }
        }
    }

    /// Whether the rest of an alternative, from `dot` on, agrees with the lookahead.
    fn viable(&self, dot: Dot, sight: Sight) -> bool {
        let table = self.table;
        let decided = table.slots[dot as usize..].iter().find_map(|slot| match slot {
            Slot::Goal(goal) if table.lookahead.starts(*goal, sight.ahead) => Some(true),
            Slot::Goal(goal) => table.empty(*goal, sight.at_end()).is_none().then_some(false),
            Slot::Token(token, _) => Some(sight.ahead.token == Some(*token)),
            Slot::Bytes(bytes) => Some(sight.ahead.byte == Some(bytes[0])),
            Slot::Leaf(rule) => Some(table.lookahead.starts(*rule, sight.ahead)),
            Slot::Eof => (!sight.at_end()).then_some(false),
            Slot::End(goal, _) => Some(table.lookahead.follows(*goal, sight.ahead)),
        });
        self.probing || decided == Some(true)
    }

    /// Moves an item's dot past a symbol, whose node is `child`.
    fn advance(&mut self, item: Item, child: u32, sight: Sight) {
        let Item { dot, origin, node: left } = item;
        if !self.viable(dot + 1, sight) {
            return;
        }
        if let Slot::End(goal, alt) = self.table.slots[dot as usize + 1] {
            // What is empty has been stepped over already.
            if origin != self.current() {
                self.find(goal, origin, Way { left, right: child, alt });
            }
            return;
        }
        let node = match self.item_nodes.entry((dot + 1, origin)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let node = *new.insert(self.forest.node(Kind::Inner));
                self.items.push(Item { dot: dot + 1, origin, node });
                node
            }
        };
        self.forest.link(node, Way { left, right: child, alt: NONE });
    }

    fn find(&mut self, goal: Goal, origin: u32, way: Way) {
        let node = *self.found_nodes.entry((goal, origin)).or_insert_with(|| {
            let node = self.forest.node(Kind::Inner);
            self.found.push(Found { goal, origin, node });
            node
        });
        self.forest.link(node, way);
    }

    fn complete(&mut self, found: Found, sight: Sight) {
        let waiting = self.waiting(found.goal, found.origin);
        if let Some(top) = self.top(found, waiting.clone()) {
            if self.probing || self.table.lookahead.follows(top.goal, sight.ahead) {
                self.find(top.goal, top.origin, Way { left: top.node, right: found.node, alt: NONE });
            }
            return;
        }
        for index in waiting {
            self.advance(self.waiters[index].item, found.node, sight);
        }
    }

    /// The waiters for `goal` in a finished set.
    fn waiting(&self, goal: Goal, set: u32) -> Range<usize> {
        let first = self.sets[set as usize];
        let waiters = &self.waiters[first..self.sets[set as usize + 1]];
        let from = waiters.partition_point(|waiter| waiter.goal < goal);
        first + from..first + from + waiters[from..].iter().take_while(|waiter| waiter.goal == goal).count()
    }

    /// Where only one item waits for a goal, and ends with it, completing the one completes the other. This finds
    /// the last goal that is completed so.
    fn top(&mut self, found: Found, mut waiting: Range<usize>) -> Option<Found> {
        let (mut goal, mut origin, mut top) = (found.goal, found.origin, None);
        // The caller waits for the root too.
        while waiting.len() == 1 && (goal, origin) != (self.root, 0) {
            let waiter = self.waiters[waiting.start];
            let Slot::End(above, _) = self.table.slots[waiter.item.dot as usize + 1] else { break };
            if waiter.top.is_some() {
                top = waiter.top;
                break;
            }
            self.path.push(waiting.start);
            (goal, origin) = (above, waiter.item.origin);
            waiting = self.waiting(goal, origin);
        }
        while let Some(index) = self.path.pop() {
            let item = self.waiters[index].item;
            let Slot::End(goal, alt) = self.table.slots[item.dot as usize + 1] else { continue };
            let above = top.unwrap_or(Found { goal, origin: item.origin, node: NONE });
            let node = self.forest.node(Kind::Chain);
            self.forest.link(node, Way { left: item.node, right: above.node, alt });
            top = Some(Found { node, ..above });
            self.waiters[index].top = top;
        }
        top
    }
}

//! The lexer's modes, as a value that is cheap to copy and to go back to.

use rustc_hash::FxHashMap;

use crate::grammar::syntax::Command;

/// Stacks that share their lower parts. A stack is a number, equal stacks have the same one, and 0 is empty.
#[derive(Default)]
pub(super) struct Stacks {
    tops: Vec<(u32, u32)>,
    known: FxHashMap<(u32, u32), u32>,
}

impl Stacks {
    pub(super) fn push(&mut self, below: u32, top: u32) -> u32 {
        *self.known.entry((below, top)).or_insert_with(|| {
            self.tops.push((below, top));
            self.tops.len() as u32
        })
    }

    /// The stack below the top, and the top.
    pub(super) fn pop(&self, stack: u32) -> Option<(u32, u32)> {
        Some(self.tops[stack.checked_sub(1)? as usize])
    }

    pub(super) fn clear(&mut self) {
        if !self.tops.is_empty() {
            self.tops.clear();
            self.known.clear();
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Modes {
    pub current: u32,
    saved: u32,
}

impl Modes {
    /// The modes after a token's `moves`. `None` if they pop a mode that was never pushed.
    #[inline]
    pub(super) fn after(self, moves: &[Command], stacks: &mut Stacks) -> Option<Self> {
        moves.iter().try_fold(self, |modes, command| match *command {
            Command::Mode(current) => Some(Self { current, ..modes }),
            Command::PushMode(current) => {
                Some(Self { current, saved: stacks.push(modes.saved, modes.current) })
            }
            Command::PopMode => stacks.pop(modes.saved).map(|(saved, current)| Self { current, saved }),
            _ => Some(modes),
        })
    }
}

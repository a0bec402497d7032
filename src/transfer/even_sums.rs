//! Smoothing's even share, as sums that states have in common.
//!
//! Smoothing sends a little weight from a state to its target under every symbol. The sum over those
//! targets is a tree over the alphabet, and a state's tree is its suffix's with a few leaves
//! changed, so the trees share nearly all their nodes. At order 1 this is the rank-one term. Unlike
//! "the total minus the exceptions", it never subtracts.

use super::equations::Id;
use crate::symbols::Symbol;

const FAN_OUT: usize = 4;
const NONE: Id = Id::MAX;

pub(super) struct EvenSums {
    first_id: Id,
    /// The height of a whole tree, where a node whose terms are states has height 0.
    top: u32,
    /// Each node's terms, its height, and some symbol below it.
    nodes: Vec<([Id; FAN_OUT], u32, Symbol)>,
    by_state: Vec<Id>,
}

impl EvenSums {
    pub fn new(alphabet_size: usize, first_id: Id) -> Self {
        Self { first_id, top: (alphabet_size.max(2) - 1).ilog(FAN_OUT), nodes: Vec::new(), by_state: Vec::new() }
    }

    /// The ids below this are in use.
    pub fn end(&self) -> usize {
        self.first_id as usize + self.nodes.len()
    }

    pub fn entries_per_change(&self) -> usize {
        FAN_OUT * (self.top as usize + 1)
    }

    /// The sum over all of a state's targets.
    pub fn of(&self, state: Id) -> Option<Id> {
        self.by_state.get(state as usize).copied().filter(|&sum| sum != NONE)
    }

    pub fn height(&self, sum: Id) -> u32 {
        self.nodes[(sum - self.first_id) as usize].1
    }

    pub fn terms(&self, sum: Id) -> impl Iterator<Item = Id> {
        self.nodes[(sum - self.first_id) as usize].0.into_iter().filter(|&term| term != NONE)
    }

    /// The terms of a sum of height 0, each with the symbol that leads there.
    pub fn leaves(&self, sum: Id) -> impl Iterator<Item = (Symbol, Id)> {
        let (terms, _, symbol) = self.nodes[(sum - self.first_id) as usize];
        (symbol - symbol % FAN_OUT as Symbol..).zip(terms).filter(|leaf| leaf.1 != NONE)
    }

    /// Gives `state` the sum `inherited` with `changes`, which are sorted by symbol.
    pub fn derive(&mut self, state: Id, inherited: Option<Id>, changes: &[(Symbol, Id)]) {
        self.by_state.resize(self.first_id as usize, NONE);
        self.by_state[state as usize] = self.changed(inherited.unwrap_or(NONE), self.top, changes);
    }

    fn changed(&mut self, sum: Id, height: u32, changes: &[(Symbol, Id)]) -> Id {
        let before = if sum == NONE { [NONE; FAN_OUT] } else { self.nodes[(sum - self.first_id) as usize].0 };
        let slot = |symbol: Symbol| symbol as usize / FAN_OUT.pow(height) % FAN_OUT;
        let mut terms = before;
        for group in changes.chunk_by(|a, b| slot(a.0) == slot(b.0)) {
            let term = &mut terms[slot(group[0].0)];
            *term = if height == 0 { group[0].1 } else { self.changed(*term, height - 1, group) };
        }
        if terms == before {
            return sum;
        }
        self.nodes.push((terms, height, changes[0].0));
        self.end() as Id - 1
    }
}

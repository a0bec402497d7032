//! A chain's states and the symbols that lead between them, without its numbers.
//!
//! After any text, the state is the longest suffix of it that is a stored context. Until the text
//! is as long as the order it is in an *opening* state instead: a copy of a short context, kept
//! apart because smoothing and a chosen start give the first symbols rows of their own.

use std::cmp::Reverse;
use std::ops::Range;

use prefetch_index::prefetch_index;
use rayon::prelude::*;

use super::trie::{Node, ROOT, Trie};
use crate::algebra::reach;
use crate::symbols::Symbol;

/// A context's node, or an opening state, which is numbered after all the nodes.
pub(crate) type State = u32;

/// Everything about a chain except its numbers.
#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Shape {
    pub order: usize,
    pub alphabet_size: usize,
    pub contexts: Trie,
    pub(super) rows: Vec<Range<u32>>,
    /// Each entry's symbol.
    pub symbols: Vec<Symbol>,
    /// The state that each entry leads to. Empty up to order 1, where the symbol says it.
    pub(super) next: Vec<State>,
    /// Under back-off, whether each entry is a shared weight and not the state's own. Otherwise empty.
    pub(super) shared: Vec<bool>,
    /// Under back-off, the context whose weights each opening state has. Otherwise empty.
    pub(super) histories: Vec<Node>,
}

impl Shape {
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    pub fn bytes(&self) -> usize {
        let entries = size_of_val(&self.symbols[..]) + size_of_val(&self.next[..]) + self.shared.len();
        entries + size_of_val(&self.rows[..]) + self.contexts.len() * Trie::NODE_BYTES
    }

    /// The state before the first symbol.
    #[inline]
    pub fn start(&self) -> State {
        self.contexts.len() as State
    }

    #[inline]
    pub fn is_opening(&self, state: State) -> bool {
        state >= self.start()
    }

    #[inline]
    pub fn context(&self, state: State) -> Node {
        if self.is_opening(state) { state - self.start() } else { state }
    }

    /// The context whose shared weights a state has. An ARPA file's opening has `<s>` before it.
    #[inline]
    pub fn history(&self, state: State) -> Node {
        let own = self.histories.get(self.context(state) as usize).filter(|_| self.is_opening(state));
        own.copied().unwrap_or(self.context(state))
    }

    /// Whether there is such a state. Under back-off, an opening state that would be just like its context is left out.
    #[inline]
    pub fn is_in_use(&self, state: State) -> bool {
        let is_needed =
            || state <= self.start() || self.histories.is_empty() || self.history(state) != self.context(state);
        (state as usize) < self.states() && is_needed()
    }

    #[inline]
    pub fn is_shared(&self, entry: usize) -> bool {
        self.shared.get(entry) == Some(&true)
    }

    pub fn shared_entries(&self) -> impl Iterator<Item = usize> {
        (0..self.shared.len()).filter(|&entry| self.shared[entry])
    }

    /// Each symbol's place, when those with the most entries come first.
    pub(super) fn popularity_ranks(&self) -> Vec<u32> {
        let (mut times_listed, mut places) = (vec![0u32; self.alphabet_size], vec![0; self.alphabet_size]);
        self.symbols.iter().for_each(|&symbol| times_listed[symbol as usize] += 1);
        let mut symbols: Vec<Symbol> = (0..self.alphabet_size as Symbol).collect();
        symbols.sort_by_key(|&symbol| Reverse(times_listed[symbol as usize]));
        symbols.iter().zip(0..).for_each(|(&symbol, place)| places[symbol as usize] = place);
        places
    }

    pub(super) fn make_own(&mut self, entries: impl Iterator<Item = usize>) {
        entries.for_each(|entry| self.shared[entry] = false);
    }

    #[inline]
    pub fn row(&self, state: State) -> Range<usize> {
        let row = &self.rows[state as usize];
        row.start as usize..row.end as usize
    }

    /// Hints that a state's row will be read soon.
    #[inline]
    pub fn prefetch_row(&self, state: State) {
        prefetch_index(&self.rows, state as usize);
    }

    /// The same for its first entry, whose number it returns.
    #[inline]
    pub fn prefetch_entries(&self, state: State) -> usize {
        let entry = self.row(state).start;
        prefetch_index(&self.symbols, entry);
        prefetch_index(&self.next, entry);
        prefetch_index(&self.shared, entry);
        entry
    }

    /// The states that stored entries lead to from `state`. Smoothing may reach more.
    pub fn reachable_from(&self, state: State) -> Vec<State> {
        reach(state, &mut vec![false; self.states()], |state| self.row(state).map(|entry| self.next(entry)))
    }

    /// The state that an entry leads to.
    #[inline]
    pub fn next(&self, entry: usize) -> State {
        self.next.get(entry).copied().unwrap_or_else(|| self.contexts.advance(ROOT, self.symbols[entry]))
    }

    #[inline]
    pub fn entry(&self, state: State, symbol: Symbol) -> Option<usize> {
        let row = self.row(state);
        self.symbols[row.clone()].binary_search(&symbol).ok().map(|index| row.start + index)
    }

    #[inline]
    pub fn advance(&self, state: State, symbol: Symbol) -> State {
        let context = self.context(state);
        let next = self.contexts.advance(context, symbol);
        let depth = self.contexts.depth(next);
        let still_opening = self.is_opening(state) && depth < self.order && depth > self.contexts.depth(context);
        if still_opening && self.is_in_use(next + self.start()) { next + self.start() } else { next }
    }
}

/// The state that each entry leads to.
pub(super) fn successors(shape: &Shape) -> Vec<State> {
    const CHUNK: usize = 1 << 15;
    // Under back-off the opening states have no entries of their own.
    let in_order = &shape.rows[..shape.states() - shape.histories.len()];
    let fill = |(index, chunk): (usize, &mut [State])| {
        let mut state = in_order.partition_point(|row| row.end as usize <= index * CHUNK);
        for (entry, next) in (index * CHUNK..).zip(chunk) {
            while shape.rows[state].end as usize <= entry {
                state += 1;
            }
            *next = shape.advance(state as State, shape.symbols[entry]);
        }
    };
    let mut next = vec![0; shape.symbols.len()];
    if next.len() <= CHUNK {
        fill((0, &mut next));
    } else {
        next.par_chunks_mut(CHUNK).enumerate().for_each(fill);
    }
    next
}

//! The one weight table under every model and scheme, as an automaton over contexts.
//!
//! After any text, the state is the longest suffix of it that is a stored context. Until the text
//! is as long as the order it is in an *opening* state instead: a copy of a short context, kept
//! apart because smoothing and a chosen start give the first symbols rows of their own.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::rows::Rows;
use super::trie::{Node, ROOT, Trie};
use crate::graph::reach;
use crate::number::{Field, Weight, sum};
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
    rows: Vec<Range<u32>>,
    /// Each entry's symbol.
    pub symbols: Vec<Symbol>,
    /// The state that each entry leads to. Empty up to order 1, where the symbol says it.
    next: Vec<State>,
    /// Under back-off, whether each entry is a shared weight and not the state's own. Otherwise empty.
    shared: Vec<bool>,
    /// Under back-off, the context whose weights each opening state has. Otherwise empty.
    histories: Vec<Node>,
}

impl Shape {
    pub fn states(&self) -> usize {
        self.rows.len()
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

    pub(super) fn make_own(&mut self, entries: impl Iterator<Item = usize>) {
        entries.for_each(|entry| self.shared[entry] = false);
    }

    #[inline]
    pub fn row(&self, state: State) -> Range<usize> {
        let row = &self.rows[state as usize];
        row.start as usize..row.end as usize
    }

    /// The states that stored entries lead to from the start. Smoothing may reach more.
    pub fn reachable(&self) -> Vec<State> {
        reach(self.start(), &mut vec![false; self.states()], |state| self.row(state).map(|entry| self.next(entry)))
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

#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Chain<W> {
    pub shape: Arc<Shape>,
    /// One for each entry.
    pub weights: Vec<W>,
    /// For each state, what its shared weights are multiplied by. Empty without smoothing or back-off.
    pub floors: Vec<W>,
    /// For each context, its back-off factor. Empty without back-off.
    pub factors: Vec<W>,
    /// For each state, the factor on a text that ends there. Empty if that is always 1.
    pub finals: Vec<W>,
}

/// How rows of counts become probabilities.
#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Estimation<F> {
    pub smoothing: F,
    /// The symbol that every text starts with, if one is imposed.
    pub first: Option<Symbol>,
    /// A symbol that erases the past, so that a short context starting with it is complete.
    pub boundary: Option<Symbol>,
}

impl<W: Weight> Chain<W> {
    /// Takes the rows' amounts as weights.
    pub fn new(rows: Rows<W>, first: Option<Symbol>) -> Self {
        let Rows { order, alphabet_size, contexts, offsets, mut symbols, amounts: mut weights } = rows;
        let mut rows: Vec<Range<u32>> = offsets.windows(2).map(|ends| ends[0]..ends[1]).collect();
        let openings = contexts.shorter_than(order).max(1);
        symbols.reserve_exact(offsets[openings] as usize);
        weights.reserve_exact(offsets[openings] as usize);
        for node in 0..openings {
            let start = symbols.len() as u32;
            if let Some(first) = first.filter(|_| node == ROOT as usize) {
                symbols.push(first);
                weights.push(W::one());
            } else {
                let copied = offsets[node] as usize..offsets[node + 1] as usize;
                symbols.extend_from_within(copied.clone());
                weights.extend_from_within(copied);
            }
            rows.push(start..symbols.len() as u32);
        }
        let (next, shared, histories) = Default::default();
        let mut shape = Shape { order, alphabet_size, contexts, rows, symbols, next, shared, histories };
        if order > 1 {
            shape.next = successors(&shape);
        }
        Self { shape: Arc::new(shape), weights, floors: Vec::new(), factors: Vec::new(), finals: Vec::new() }
    }

    /// Takes the rows' amounts as shared weights. Each opening state has the entries of its history, and no floor is set.
    pub(super) fn backing_off(rows: Rows<W>, factors: Vec<W>, histories: Vec<Node>) -> Self {
        let Rows { order, alphabet_size, contexts, offsets, symbols, amounts: weights } = rows;
        let mut rows: Vec<Range<u32>> = offsets.windows(2).map(|ends| ends[0]..ends[1]).collect();
        rows.extend(histories.iter().map(|&history| offsets[history as usize]..offsets[history as usize + 1]));
        let (next, shared) = (Vec::new(), vec![true; symbols.len()]);
        let mut shape = Shape { order, alphabet_size, contexts, rows, symbols, next, shared, histories };
        if order > 1 {
            shape.next = successors(&shape);
        }
        Self { shape: Arc::new(shape), weights, floors: Vec::new(), factors, finals: Vec::new() }
    }

    /// Makes `first` the first symbol of every text.
    pub(super) fn start_with(&mut self, first: Symbol) {
        let shape = Arc::make_mut(&mut self.shape);
        let (start, entry) = (shape.start(), self.weights.len() as u32);
        shape.rows[start as usize] = entry..entry + 1;
        shape.symbols.push(first);
        self.weights.push(W::one());
        if shape.order > 1 {
            shape.next.push(shape.advance(start, first));
        }
        if let Some(floor) = self.floors.get_mut(start as usize) {
            *floor = W::zero();
        }
    }

    pub fn map<V>(&self, convert: impl Fn(&W) -> V) -> Chain<V> {
        let lists = [&self.weights, &self.floors, &self.factors, &self.finals];
        let [weights, floors, factors, finals] = lists.map(|list| list.iter().map(&convert).collect());
        Chain { shape: Arc::clone(&self.shape), weights, floors, factors, finals }
    }

    /// The same with every step as an entry, for a back-off chain that has few enough.
    pub fn written_out(&self) -> Self {
        let mut shape = Shape {
            rows: Vec::new(),
            symbols: Vec::new(),
            next: Vec::new(),
            shared: Vec::new(),
            ..(*self.shape).clone()
        };
        let mut weights = Vec::new();
        for state in 0..self.shape.states() as State {
            let first = weights.len() as u32;
            self.for_each_step(state, |symbol, weight, next| {
                shape.symbols.push(symbol);
                shape.next.push(next);
                weights.push(weight);
            });
            shape.rows.push(first..weights.len() as u32);
        }
        Self { shape: Arc::new(shape), weights, floors: Vec::new(), factors: Vec::new(), finals: self.finals.clone() }
    }

    /// Every number in the chain.
    pub fn numbers(&self) -> impl Iterator<Item = &W> {
        self.weights.iter().chain(&self.floors).chain(&self.factors).chain(&self.finals)
    }

    #[inline]
    pub fn floor(&self, state: State) -> Option<&W> {
        self.floors.get(state as usize).filter(|floor| !floor.is_zero())
    }

    /// The weight of `symbol` in `state`, smoothing included, and the state that follows.
    #[inline]
    pub fn step(&self, state: State, symbol: Symbol) -> (W, State) {
        let shared = self.floor(state).map_or_else(W::zero, |floor| floor.times(&self.shared_weight(state, symbol)));
        match self.shape.entry(state, symbol).filter(|&entry| !self.shape.is_shared(entry)) {
            Some(entry) => (self.weights[entry].plus(&shared), self.shape.next(entry)),
            None => (shared, self.shape.advance(state, symbol)),
        }
    }

    /// Visits each symbol that `state` can type, with its weight and next state. With a floor, every symbol is tried.
    pub fn for_each_step(&self, state: State, mut visit: impl FnMut(Symbol, W, State)) {
        if self.floor(state).is_some() {
            for symbol in 0..self.shape.alphabet_size as Symbol {
                let (weight, next) = self.step(state, symbol);
                if !weight.is_zero() {
                    visit(symbol, weight, next);
                }
            }
        } else {
            self.own_entries(state).for_each(|entry| {
                visit(self.shape.symbols[entry], self.weights[entry].clone(), self.shape.next(entry))
            });
        }
    }
}

impl<F: Field> Chain<F> {
    /// Scales each row to sum to 1. Also returns what each state's row was divided by.
    pub fn estimate(rows: Rows<F>, how: &Estimation<F>) -> (Self, Vec<F>) {
        let mut chain = Self::new(rows, how.first);
        let shape = Arc::make_mut(&mut chain.shape);
        let smoothed = !how.smoothing.is_zero();
        if smoothed {
            // Past the opening, a short context stands for unseen long ones, whose rows are even.
            for node in 0..shape.contexts.shorter_than(shape.order) {
                if how.boundary.is_none() || shape.contexts.path(node as Node).first() != how.boundary.as_ref() {
                    shape.rows[node] = 0..0;
                }
            }
        }
        let mut totals = Vec::with_capacity(shape.states());
        for state in 0..shape.states() as State {
            let imposed = state == shape.start() && how.first.is_some();
            let added = if imposed { F::zero() } else { how.smoothing.clone() };
            let row = &mut chain.weights[shape.row(state)];
            let total = sum(row).plus(&added.times(&F::from_count(shape.alphabet_size)));
            row.iter_mut().for_each(|weight| *weight = weight.over(&total));
            if smoothed {
                chain.floors.push(added.over(&total));
            }
            totals.push(total);
        }
        (chain, totals)
    }
}

/// The state that each entry leads to.
fn successors(shape: &Shape) -> Vec<State> {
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

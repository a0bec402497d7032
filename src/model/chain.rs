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
pub(crate) struct Shape {
    pub order: usize,
    pub alphabet_size: usize,
    pub contexts: Trie,
    rows: Vec<Range<u32>>,
    /// Each entry's symbol.
    pub symbols: Vec<Symbol>,
    /// The state that each entry leads to. Empty up to order 1, where the symbol says it.
    next: Vec<State>,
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
        if still_opening { next + self.start() } else { next }
    }
}

#[derive(Clone)]
pub(crate) struct Chain<W> {
    pub shape: Arc<Shape>,
    /// One for each entry.
    pub weights: Vec<W>,
    /// For each state, what smoothing adds to every symbol's weight. Empty without smoothing.
    pub floors: Vec<W>,
    /// For each state, the factor on a text that ends there. Empty if that is always 1.
    pub finals: Vec<W>,
}

/// How rows of counts become probabilities.
#[derive(Clone)]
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
        let mut shape = Shape { order, alphabet_size, contexts, rows, symbols, next: Vec::new() };
        if order > 1 {
            shape.next = successors(&shape);
        }
        Self { shape: Arc::new(shape), weights, floors: Vec::new(), finals: Vec::new() }
    }

    pub fn map<V>(&self, convert: impl Fn(&W) -> V) -> Chain<V> {
        let [weights, floors, finals] =
            [&self.weights, &self.floors, &self.finals].map(|list| list.iter().map(&convert).collect());
        Chain { shape: Arc::clone(&self.shape), weights, floors, finals }
    }

    /// Every number in the chain.
    pub fn numbers(&self) -> impl Iterator<Item = &W> {
        self.weights.iter().chain(&self.floors).chain(&self.finals)
    }

    #[inline]
    pub fn floor(&self, state: State) -> Option<&W> {
        self.floors.get(state as usize).filter(|floor| !floor.is_zero())
    }

    /// The weight of `symbol` in `state`, smoothing included, and the state that follows.
    #[inline]
    pub fn step(&self, state: State, symbol: Symbol) -> (W, State) {
        let floor = self.floor(state).cloned().unwrap_or_else(W::zero);
        match self.shape.entry(state, symbol) {
            Some(entry) => (self.weights[entry].plus(&floor), self.shape.next(entry)),
            None => (floor, self.shape.advance(state, symbol)),
        }
    }

    /// Visits each symbol that `state` can type, with its weight and next state. Smoothing makes that all of them.
    pub fn for_each_step(&self, state: State, mut visit: impl FnMut(Symbol, W, State)) {
        if self.floor(state).is_some() {
            for symbol in 0..self.shape.alphabet_size as Symbol {
                let (weight, next) = self.step(state, symbol);
                visit(symbol, weight, next);
            }
        } else {
            self.shape.row(state).for_each(|entry| {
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
    let fill = |(index, chunk): (usize, &mut [State])| {
        let mut state = shape.rows.partition_point(|row| row.end as usize <= index * CHUNK);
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

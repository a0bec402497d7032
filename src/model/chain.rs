//! The one weight table under every model and scheme, as an automaton over contexts.

use std::ops::Range;
use std::sync::Arc;

use super::rows::Rows;
use super::shape::{Shape, State, successors};
use super::trie::{Node, ROOT, Trie};
use crate::number::{Field, Weight, sum};
use crate::symbols::Symbol;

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
    /// The symbols that every text goes on from.
    pub prompt: Vec<Symbol>,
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
    /// A boundary that every text starts as if after.
    pub start_mark: Option<Symbol>,
}

impl<F: Field> Estimation<F> {
    /// For rows that only need scaling.
    pub fn plain() -> Self {
        Self { smoothing: F::zero(), first: None, boundary: None, start_mark: None }
    }
}

impl<W: Weight> Chain<W> {
    /// About what it takes, with the counts that a model keeps beside it.
    pub fn bytes(&self) -> usize {
        let numbers = self.weights.len() + self.floors.len() + self.factors.len() + self.finals.len();
        self.shape.bytes() + numbers * size_of::<W>() + self.shape.states() * size_of::<f64>()
    }

    /// Takes the rows' amounts as weights.
    pub fn new(rows: Rows<W>) -> Self {
        Self::starting(rows, None, None)
    }

    /// The same, with a `first` symbol or a `start_mark` as in an [`Estimation`].
    fn starting(rows: Rows<W>, first: Option<Symbol>, start_mark: Option<Symbol>) -> Self {
        let Rows { order, alphabet_size, contexts, offsets, mut symbols, amounts: mut weights } = rows;
        let mut rows: Vec<Range<u32>> = offsets.windows(2).map(|ends| ends[0]..ends[1]).collect();
        let openings = contexts.shorter_than(order).max(1);
        symbols.reserve_exact(offsets[openings] as usize);
        weights.reserve_exact(offsets[openings] as usize);
        for (node, history) in opening_histories(&contexts, openings, start_mark.filter(|_| order > 0)).enumerate() {
            let start = symbols.len() as u32;
            if let Some(first) = first.filter(|_| node == ROOT as usize) {
                symbols.push(first);
                weights.push(W::one());
            } else if let Some(history) = history {
                let copied = offsets[history as usize] as usize..offsets[history as usize + 1] as usize;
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
        Self::of(shape, weights)
    }

    fn of(shape: Shape, weights: Vec<W>) -> Self {
        let (floors, factors, finals, prompt) = Default::default();
        Self { shape: Arc::new(shape), weights, floors, factors, finals, prompt }
    }

    /// The state before the first symbol. After a prompt, that is its longest known context.
    pub fn initial(&self) -> State {
        let state = self.prompt.iter().fold(self.shape.start(), |state, &symbol| self.shape.advance(state, symbol));
        // No sentence may have started as the prompt does. Its words then count wherever the corpus has them.
        let is_stuck = self.shape.row(state).is_empty() && self.floor(state).is_none();
        if is_stuck { self.shape.context(state) } else { state }
    }

    /// Takes the rows' amounts as shared weights. Each opening state has the entries of its history, and no floor is
    /// set.
    pub(super) fn backing_off(rows: Rows<W>, factors: Vec<W>, histories: Vec<Node>) -> Self {
        let Rows { order, alphabet_size, contexts, offsets, symbols, amounts: weights } = rows;
        let mut rows: Vec<Range<u32>> = offsets.windows(2).map(|ends| ends[0]..ends[1]).collect();
        rows.extend(histories.iter().map(|&history| offsets[history as usize]..offsets[history as usize + 1]));
        let (next, shared) = (Vec::new(), vec![true; symbols.len()]);
        let mut shape = Shape { order, alphabet_size, contexts, rows, symbols, next, shared, histories };
        if order > 1 {
            shape.next = successors(&shape);
        }
        Self { factors, ..Self::of(shape, weights) }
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
        Chain { shape: Arc::clone(&self.shape), weights, floors, factors, finals, prompt: self.prompt.clone() }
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
        Self { finals: self.finals.clone(), prompt: self.prompt.clone(), ..Self::of(shape, weights) }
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

/// For each of the first so many `contexts`, that whose row it has at the text's start: itself, or else the same after
/// the `start_mark`, if there is such a context.
fn opening_histories(
    contexts: &Trie,
    openings: usize,
    start_mark: Option<Symbol>,
) -> impl Iterator<Item = Option<Node>> {
    let mut histories = vec![start_mark.map_or(Some(ROOT), |mark| contexts.child(ROOT, mark))];
    for node in 1..openings as Node {
        let (parent, symbol) = (contexts.parent(node), contexts.symbol(node));
        histories.push(match start_mark {
            Some(mark) if symbol != mark => {
                histories[parent as usize].and_then(|history| contexts.child(history, symbol))
            }
            _ => Some(node),
        });
    }
    histories.into_iter()
}

impl<F: Field> Chain<F> {
    /// Scales each row to sum to 1. Also returns what each state's row was divided by.
    pub fn estimate(rows: Rows<F>, how: &Estimation<F>) -> (Self, Vec<F>) {
        let mut chain = Self::starting(rows, how.first, how.start_mark);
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

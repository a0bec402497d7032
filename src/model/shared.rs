//! The part of a chain's weights that its states share, and that is never stored for each.
//!
//! A symbol's probability is the state's *own* entry for it, if any, plus the state's floor times its *shared* weight.
//! Under add-A smoothing every shared weight is 1. Under back-off it is the listed weight, or else the history's
//! factor times the shared weight after its suffix.

use super::chain::Chain;
use super::shape::{Shape, State};
use super::sums::{Id, Lineage, Sums, Term};
use super::trie::{Node, ROOT};
use crate::error::Result;
use crate::number::Weight;
use crate::symbols::Symbol;

impl<W: Weight> Chain<W> {
    pub fn backs_off(&self) -> bool {
        !self.factors.is_empty()
    }

    /// Whether every symbol has some weight in every context.
    pub fn can_type_anything(&self) -> bool {
        let shape = &self.shape;
        let is_listed = |symbol: usize| !self.shared_weight(ROOT, symbol as Symbol).is_zero();
        (0..shape.start()).all(|state| self.floor(state).is_some())
            && (0..shape.alphabet_size).all(is_listed)
            && shape.shared_entries().map(|entry| &self.weights[entry]).chain(&self.factors).all(|own| !own.is_zero())
    }

    /// The entries of a state that are its own, and not shared weights.
    #[inline]
    pub fn own_entries(&self, state: State) -> impl Iterator<Item = usize> {
        self.shape.row(state).filter(|&entry| !self.shape.is_shared(entry))
    }

    pub fn shared_weight(&self, state: State, symbol: Symbol) -> W {
        if !self.backs_off() {
            return W::one();
        }
        let (mut history, mut factor) = (self.shape.history(state), W::one());
        loop {
            match self.shape.entry(history, symbol).filter(|&entry| self.shape.is_shared(entry)) {
                Some(entry) => return factor.times(&self.weights[entry]),
                None if history == ROOT => return W::zero(),
                None => factor = factor.times(&self.factors[history as usize]),
            }
            history = self.shape.contexts.suffix(history);
        }
    }

    /// Every state's sums, with the chain's own states as the targets.
    pub fn sums(&self, max_memory: u64) -> Result<Sums<W>> {
        Sums::new(self, &self.shape.contexts.places_by_ending(), self.bytes(), max_memory)
    }
}

impl<W: Weight> Lineage<W> for Chain<W> {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn first_sum(&self) -> Id {
        self.shape.states() as Id
    }

    #[inline]
    fn inheritance(&self, state: State) -> Option<(State, W)> {
        if self.shape.is_opening(state) {
            return Some((self.shape.history(state), W::one()));
        }
        let factor = self.factors.get(state as usize).cloned().unwrap_or_else(W::one);
        (state != ROOT).then(|| (self.shape.contexts.suffix(state), factor))
    }

    #[inline]
    fn add_changed_symbols(&self, state: State, symbols: &mut Vec<Symbol>) {
        let (shape, context): (_, Node) = (&self.shape, self.shape.context(state));
        if state == ROOT {
            return symbols.extend(0..shape.alphabet_size as Symbol);
        } else if !shape.is_in_use(state) {
            return;
        }
        // An opening state's targets are its history's, unless they are opening states too.
        let is_changed = |&child: &Node| !shape.is_opening(state) || shape.is_in_use(shape.start() + child);
        let longer = shape.contexts.children(context).filter(is_changed).map(|child| shape.contexts.symbol(child));
        // The mark of the text's start is no symbol.
        symbols.extend(longer.filter(|&symbol| symbol as usize != shape.alphabet_size));
        if !shape.is_opening(state) && self.backs_off() {
            symbols.extend(shape.row(state).filter(|&entry| shape.is_shared(entry)).map(|entry| shape.symbols[entry]));
        }
    }

    #[inline]
    fn leaf(&self, state: State, symbol: Symbol) -> Term<W> {
        Term { id: self.shape.advance(state, symbol), symbol, weight: self.shared_weight(state, symbol) }
    }
}

//! The weights that states share, as sums that they have in common. Add-A smoothing and back-off both use them.
//!
//! A state's shared weights are its suffix's times a factor, but for a few symbols. So the sum over its targets is a
//! tree over the alphabet, which is its suffix's with a few leaves changed, and the trees share nearly all their nodes.
//! Unlike "the total minus the exceptions", that never subtracts.

use std::cmp::Reverse;

use super::chain::Chain;
use super::shape::State;
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::number::Weight;
use crate::settings::check_memory;
use crate::symbols::Symbol;

/// A target, or from some number on, a sum.
pub(crate) type Id = u32;

/// A changed leaf needs one entry for each sibling on its way up, and two branches make those the fewest.
const FAN_OUT: usize = 2;
const NONE: Id = Id::MAX;
const STATES_BETWEEN_CHECKS: State = 1024;

/// A target or a sum, and what it is multiplied by.
#[derive(Clone)]
pub(crate) struct Term<W> {
    pub id: Id,
    pub weight: W,
}

/// A symbol whose leaf differs from the suffix's.
pub(crate) type Change<W> = (Symbol, Term<W>);

struct Sum<W> {
    terms: [Id; FAN_OUT],
    weights: [W; FAN_OUT],
    /// 0 where the terms are targets.
    height: u32,
    first_place: u32,
    /// The first sum that was made for the same state.
    first_own: Id,
}

pub(crate) struct Sums<W> {
    first_id: Id,
    /// The height of a whole tree.
    top: u32,
    /// Each symbol's place among the leaves, and the symbol at each place.
    places: Vec<u32>,
    symbols: Vec<Symbol>,
    sums: Vec<Sum<W>>,
    /// Each state's tree, once it has been made.
    by_state: Vec<Option<Term<W>>>,
}

impl<W: Weight> Term<W> {
    fn nothing() -> Self {
        Self { id: NONE, weight: W::zero() }
    }

    pub fn scaled(&self, factor: &W) -> Self {
        let weight = self.weight.times(factor);
        if weight.is_zero() { Self::nothing() } else { Self { id: self.id, weight } }
    }

    pub fn is_nothing(&self) -> bool {
        self.id == NONE
    }
}

impl<W: Weight> Sums<W> {
    pub fn new(chain: &Chain<W>, first_id: Id) -> Self {
        // Symbols that are often listed stand together, so that their changes share their ways up.
        let (shape, size) =
            (&chain.shape, if chain.floors.is_empty() && !chain.backs_off() { 0 } else { chain.shape.alphabet_size });
        let mut times_listed = vec![0u32; size];
        for entry in shape.shared_entries() {
            times_listed[shape.symbols[entry] as usize] += 1;
        }
        let (mut symbols, mut places): (Vec<Symbol>, _) = ((0..size as Symbol).collect(), vec![0; size]);
        symbols.sort_by_key(|&symbol| Reverse(times_listed[symbol as usize]));
        symbols.iter().zip(0..).for_each(|(&symbol, place)| places[symbol as usize] = place);
        let top = (shape.alphabet_size.max(2) - 1).ilog(FAN_OUT);
        Self { first_id, top, places, symbols, sums: Vec::new(), by_state: Vec::new() }
    }

    /// Every state's tree, with the chain's own states as the targets. They share `max_memory` with the chain.
    pub fn of_chain(chain: &Chain<W>, max_memory: u64) -> Result<Self> {
        let shape = &chain.shape;
        let mut sums = Self::new(chain, shape.states() as Id);
        // A state comes after the one that it inherits from.
        for state in (0..shape.states() as State).filter(|&state| shape.is_in_use(state)) {
            if state % STATES_BETWEEN_CHECKS == 0 {
                checkpoint();
                let bytes = chain.bytes() + sums.bytes();
                check_memory(bytes as f64, max_memory, "the model and its sums of shared weights", "lower --order")?;
            }
            let inherited = chain.inheritance(state).and_then(|(from, factor)| Some(sums.of(from)?.scaled(&factor)));
            let change = |symbol| {
                (symbol, Term { id: shape.advance(state, symbol), weight: chain.shared_weight(state, symbol) })
            };
            let changes: Vec<Change<W>> = chain.changed_symbols(state).into_iter().map(change).collect();
            sums.derive(state, inherited, changes);
        }
        Ok(sums)
    }

    /// What the sums take, with a value folded over each.
    pub fn bytes(&self) -> usize {
        self.sums.len() * (size_of::<Sum<W>>() + size_of::<W>()) + size_of_val(&self.by_state[..])
    }

    /// The ids below this are in use.
    pub fn end(&self) -> usize {
        self.first_id as usize + self.sums.len()
    }

    #[inline]
    pub fn is_sum(&self, id: Id) -> bool {
        id >= self.first_id
    }

    pub fn entries_per_change(&self) -> usize {
        FAN_OUT * (self.top as usize + 1)
    }

    /// The sum over all of a state's targets, if it has been made.
    #[inline]
    pub fn of(&self, state: Id) -> Option<&Term<W>> {
        self.by_state.get(state as usize)?.as_ref()
    }

    #[inline]
    fn sum(&self, id: Id) -> &Sum<W> {
        &self.sums[(id - self.first_id) as usize]
    }

    pub fn height(&self, sum: Id) -> u32 {
        self.sum(sum).height
    }

    /// A sum's own terms. One that is a target comes with its symbol's place.
    #[inline]
    pub fn terms(&self, sum: Id) -> impl Iterator<Item = (u32, Id, &W)> {
        let Sum { terms, weights, first_place, .. } = self.sum(sum);
        (*first_place..)
            .zip(terms)
            .zip(weights)
            .map(|((place, &id), weight)| (place, id, weight))
            .filter(|term| term.1 != NONE)
    }

    #[inline]
    pub fn symbol_at(&self, place: u32) -> Symbol {
        self.symbols[place as usize]
    }

    /// A sum's row in a matrix. A whole tree's has the sums that were made for it multiplied out, so that they need no
    /// rows unless a longer context uses them.
    #[inline]
    pub fn for_each_entry(&self, sum: Id, visit: &mut impl FnMut(u32, Id, W)) {
        let Sum { height, first_own, .. } = *self.sum(sum);
        self.multiply_out(sum, if height == self.top { first_own } else { NONE }, &W::one(), visit);
    }

    fn multiply_out(&self, sum: Id, from: Id, factor: &W, visit: &mut impl FnMut(u32, Id, W)) {
        for (place, id, weight) in self.terms(sum) {
            if id >= from {
                self.multiply_out(id, from, &factor.times(weight), visit);
            } else {
                visit(place, id, factor.times(weight));
            }
        }
    }

    /// For each sum, its terms' weights folded up the tree. A target's value is `leaf`.
    pub fn fold<V: Clone>(&self, leaf: V, combine: impl Fn(&mut dyn Iterator<Item = (&W, &V)>) -> V) -> Folded<V> {
        let mut folded = Folded { first_id: self.first_id, leaf, by_sum: Vec::with_capacity(self.sums.len()) };
        for sum in self.first_id..self.end() as Id {
            let value = combine(&mut self.terms(sum).map(|(_, id, weight)| (weight, folded.at(id))));
            folded.by_sum.push(value);
        }
        folded
    }

    /// The weight of all the leaves below each sum.
    pub fn totals(&self) -> Folded<W> {
        self.fold(W::one(), |terms| terms.fold(W::zero(), |total, (weight, value)| total.plus(&weight.times(value))))
    }

    /// Gives `state` the tree `inherited` with `changes`.
    pub fn derive(&mut self, state: Id, inherited: Option<Term<W>>, mut changes: Vec<Change<W>>) {
        changes.iter_mut().for_each(|change| change.0 = self.places[change.0 as usize]);
        changes.sort_unstable_by_key(|change| change.0);
        self.by_state.resize(self.first_id as usize, None);
        let (inherited, first_own) = (inherited.unwrap_or_else(Term::nothing), self.end() as Id);
        let tree = if changes.is_empty() { inherited } else { self.changed(&inherited, self.top, &changes, first_own) };
        self.by_state[state as usize] = Some(tree);
    }

    /// `changes` are by place, and in order.
    fn changed(&mut self, before: &Term<W>, height: u32, changes: &[Change<W>], first_own: Id) -> Term<W> {
        let mut terms: [Term<W>; FAN_OUT] = std::array::from_fn(|slot| match before.id {
            NONE => Term::nothing(),
            id => {
                Term { id: self.sum(id).terms[slot], weight: self.sum(id).weights[slot].clone() }.scaled(&before.weight)
            }
        });
        let width = FAN_OUT.pow(height) as Symbol;
        let slot = |change: &Change<W>| (change.0 / width) as usize % FAN_OUT;
        for group in changes.chunk_by(|a, b| slot(a) == slot(b)) {
            let term = &mut terms[slot(&group[0])];
            *term = if height == 0 {
                group[0].1.scaled(&W::one())
            } else {
                self.changed(term, height - 1, group, first_own)
            };
        }
        if terms.iter().all(Term::is_nothing) {
            return Term::nothing();
        }
        let first_place = changes[0].0 - changes[0].0 % (width * FAN_OUT as Symbol);
        let ids = terms.each_ref().map(|term| term.id);
        self.sums.push(Sum { terms: ids, weights: terms.map(|term| term.weight), height, first_place, first_own });
        Term { id: self.end() as Id - 1, weight: W::one() }
    }
}

/// A value for each sum.
pub(crate) struct Folded<V> {
    first_id: Id,
    leaf: V,
    by_sum: Vec<V>,
}

impl<V> Folded<V> {
    /// `id` is a target or a sum.
    #[inline]
    pub fn at(&self, id: Id) -> &V {
        id.checked_sub(self.first_id).map_or(&self.leaf, |sum| &self.by_sum[sum as usize])
    }
}

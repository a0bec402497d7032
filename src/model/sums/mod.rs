//! The weights that states share, as sums that they have in common. Add-A smoothing and back-off both use them.
//!
//! A state's shared weights and targets are its suffix's times a factor, but for a few symbols, which are its *leaves*.
//! So the sum over its targets has two terms:
//!
//! - a *tree* that adds up its own leaves;
//! - the *rest*: the suffix's rest, and the largest subtrees of the suffix's tree that hold none of those symbols.
//!
//! Unlike "the total minus the exceptions", that never subtracts. A long context mostly has the same one leaf as its
//! suffix, and then it needs no sum of its own.

mod building;
mod leaves;

use std::num::NonZero;

use prefetch_index::prefetch_index;

use super::Shape;
use crate::number::Weight;
use crate::symbols::Symbol;

/// A target, or from some number on, a sum.
pub(crate) type Id = u32;

/// A target or a sum, and what it is multiplied by.
#[derive(Clone)]
pub(crate) struct Term<W> {
    pub id: Id,
    /// What leads to a target. It means nothing for a sum.
    pub symbol: Symbol,
    pub weight: W,
}

/// States that inherit their shared weights from each other.
pub(crate) trait Lineage<W>: Sync {
    /// The model that it comes from.
    fn shape(&self) -> &Shape;

    /// The targets' ids are below this.
    fn first_sum(&self) -> Id;

    /// The state whose shared weights and targets this one has but for a few symbols, and their factor. Only the state
    /// that has a leaf for every symbol has none.
    fn inheritance(&self, state: Id) -> Option<(Id, W)>;

    /// Adds those few to `symbols` in any order, or none if there is no such state.
    fn add_changed_symbols(&self, state: Id, symbols: &mut Vec<Symbol>);

    /// The target and the shared weight of any symbol.
    fn leaf(&self, state: Id, symbol: Symbol) -> Term<W>;
}

pub(crate) struct Sums<W> {
    first_id: Id,
    /// Where each sum's terms start, and where the last one's end.
    offsets: Vec<u32>,
    terms: Vec<Term<W>>,
    /// A sum's terms are all lower than it is.
    heights: Vec<u32>,
    /// For each state that has leaves.
    pairs: Vec<Pair<W>>,
    /// For each state, one more than the index of its pair, or 0 if it has none.
    pair_numbers: Vec<u32>,
}

struct Pair<W> {
    tree: Term<W>,
    rest: Term<W>,
    /// Their sum, where enough states share it to pay for a row.
    total: Option<NonZero<Id>>,
}

impl<W: Weight> Term<W> {
    fn nothing() -> Self {
        Self { id: 0, symbol: 0, weight: W::zero() }
    }

    fn is_nothing(&self) -> bool {
        self.weight.is_zero()
    }

    fn scaled(&self, factor: &W) -> Self {
        Self { weight: self.weight.times(factor), ..*self }
    }
}

impl<W: Weight> Sums<W> {
    /// For a model without shared weights.
    pub fn none(first_id: Id) -> Self {
        let (terms, heights, pairs, pair_numbers) = Default::default();
        Self { first_id, offsets: vec![0], terms, heights, pairs, pair_numbers }
    }

    pub fn bytes(&self) -> usize {
        let numbers = self.offsets.len() + self.heights.len() + self.pair_numbers.len();
        numbers * size_of::<u32>() + size_of_val(&self.terms[..]) + size_of_val(&self.pairs[..])
    }

    /// Frees the sums' own terms. What each state refers to is kept.
    pub fn drop_terms(&mut self) {
        (self.terms, self.offsets) = Default::default();
    }

    /// The ids below this are in use.
    pub fn end(&self) -> usize {
        self.first_id as usize + self.heights.len()
    }

    #[inline]
    pub fn is_sum(&self, id: Id) -> bool {
        id >= self.first_id
    }

    /// 0 for a target.
    #[inline]
    pub fn height(&self, id: Id) -> u32 {
        id.checked_sub(self.first_id).map_or(0, |sum| self.heights[sum as usize])
    }

    #[inline]
    fn all_terms(&self, sum: Id) -> &[Term<W>] {
        let index = (sum - self.first_id) as usize;
        &self.terms[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// Hints that the terms of a state or a sum will be read soon, by asking for their place.
    #[inline]
    pub fn prefetch_place(&self, id: Id) {
        match id.checked_sub(self.first_id) {
            Some(sum) => prefetch_index(&self.offsets, sum as usize),
            None => prefetch_index(&self.pair_numbers, id as usize),
        }
    }

    /// The same for the terms themselves.
    #[inline]
    pub fn prefetch_terms(&self, id: Id) {
        if let Some(sum) = id.checked_sub(self.first_id) {
            prefetch_index(&self.terms, self.offsets[sum as usize] as usize);
        } else if let Some(&number) = self.pair_numbers.get(id as usize) {
            prefetch_index(&self.pairs, number.saturating_sub(1) as usize);
        }
    }

    /// A sum's row in a matrix.
    #[inline]
    pub fn terms(&self, sum: Id) -> impl Iterator<Item = &Term<W>> {
        self.all_terms(sum).iter().filter(|term| !term.is_nothing())
    }

    #[inline]
    fn pair(&self, state: Id) -> Option<&Pair<W>> {
        Some(&self.pairs[self.pair_numbers[state as usize].checked_sub(1)? as usize])
    }

    /// The terms whose sum is `factor` times that over all of a state's targets. `lineage` is what made the sums.
    #[inline]
    pub fn of_state(&self, lineage: &impl Lineage<W>, mut state: Id, mut factor: W) -> impl Iterator<Item = Term<W>> {
        while self.pair(state).is_none()
            && let Some((from, own_factor)) = lineage.inheritance(state)
        {
            (state, factor) = (from, factor.times(&own_factor));
        }
        let terms = match self.pair(state) {
            Some(Pair { total: Some(total), .. }) => {
                [Term { id: total.get(), symbol: 0, weight: factor }, Term::nothing()]
            }
            Some(Pair { tree, rest, .. }) => [tree.scaled(&factor), rest.scaled(&factor)],
            None => [Term::nothing(), Term::nothing()],
        };
        terms.into_iter().filter(|term| !term.is_nothing())
    }

    /// For each sum, what `combine` makes of its terms' values. A target's value is 1.
    pub fn fold(&self, combine: impl Fn(&[W]) -> W) -> Folded<W> {
        let mut folded = Folded { first_id: self.first_id, by_sum: Vec::with_capacity(self.heights.len()) };
        let mut values = Vec::new();
        for sum in self.first_id..self.end() as Id {
            values.clear();
            values.extend(self.terms(sum).map(|term| folded.value(term)));
            folded.by_sum.push(combine(&values));
        }
        folded
    }
}

/// A value for each sum.
pub(crate) struct Folded<W> {
    first_id: Id,
    by_sum: Vec<W>,
}

impl<W: Weight> Folded<W> {
    /// A term's weight times the value of what it weighs.
    #[inline]
    pub fn value(&self, term: &Term<W>) -> W {
        match term.id.checked_sub(self.first_id) {
            Some(sum) => term.weight.times(&self.by_sum[sum as usize]),
            None => term.weight.clone(),
        }
    }
}

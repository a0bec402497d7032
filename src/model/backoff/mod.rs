//! Back-off models: some n-grams are listed, and any other weight is a factor times that after a shorter history.
//!
//! An ARPA file gives such a [`Listing`], and so does `kneser_ney` training. Its chain holds only what is listed.

mod assembly;
mod checks;
mod kneser_ney;

use std::sync::Arc;

pub(crate) use assembly::{BackoffRecipe, Listed};

use super::chain::Chain;
use super::rows::Rows;
use super::shape::State;
use super::sums::Sums;
use super::trie::{Node, ROOT};
use crate::error::Result;
use crate::number::{Field, sum};
use crate::symbols::Symbol;

#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Listing<F> {
    /// The listed weights, with those that are 0.
    pub rows: Rows<F>,
    /// For each context, its back-off factor.
    pub factors: Vec<F>,
    /// What stands for `<s>` as a context's first symbol: the sentence's end if that is typed, or else the number after
    /// the last symbol. With each such context, that without its first symbol is one too.
    pub start_mark: Option<Symbol>,
}

/// A listing's chain, with what was found on the way.
pub(crate) struct Scaled<F> {
    pub chain: Chain<F>,
    pub sums: Sums<F>,
    /// For each state, what its weights summed to.
    pub totals: Vec<F>,
}

impl<F: Field + PartialOrd> Listing<F> {
    pub fn map<V>(&self, convert: impl Fn(&F) -> V) -> Listing<V> {
        let [amounts, factors] = [&self.rows.amounts, &self.factors].map(|list| list.iter().map(&convert).collect());
        Listing { rows: self.rows.with_amounts(amounts), factors, start_mark: self.start_mark }
    }

    /// Scales each history's weights to sum to 1. Every text starts with `first`, if that is given.
    pub fn scaled(self, first: Option<Symbol>, max_memory: u64) -> Result<Scaled<F>> {
        let mut chain = self.without_floors();
        let (shape, sums) = (Arc::clone(&chain.shape), chain.sums(max_memory)?);
        let (shared_totals, mut totals, mut own) =
            (sums.fold(sum), Vec::<F>::with_capacity(shape.states()), Vec::new());
        for state in 0..shape.start() {
            own.clear();
            own.extend(chain.own_entries(state).map(|entry| chain.weights[entry].clone()));
            own.extend(sums.of_state(&chain, state, F::one()).map(|term| shared_totals.value(&term)));
            let total = sum(&own);
            let floor = if total.is_zero() { F::zero() } else { F::one().over(&total) };
            for entry in shape.row(state).filter(|&entry| !shape.is_shared(entry) && !total.is_zero()) {
                chain.weights[entry] = chain.weights[entry].over(&total);
            }
            chain.floors.push(floor);
            totals.push(total);
        }
        for history in (shape.start()..shape.states() as State).map(|state| shape.history(state) as usize) {
            chain.floors.push(chain.floors[history].clone());
            totals.push(totals[history].clone());
        }
        if let Some(first) = first {
            chain.start_with(first);
            totals[shape.start() as usize] = F::one();
        }
        Ok(Scaled { chain, sums, totals })
    }

    /// The same for weights that sum to 1 already.
    pub fn unscaled(self, first: Option<Symbol>) -> Chain<F> {
        let mut chain = self.without_floors();
        chain.floors = vec![F::one(); chain.shape.states()];
        first.into_iter().for_each(|first| chain.start_with(first));
        chain
    }

    fn without_floors(self) -> Chain<F> {
        let histories = self.opening_histories();
        let mut chain = Chain::backing_off(self.rows, self.factors, histories);
        keep_excesses(&mut chain);
        chain
    }

    /// For each short context, that with `<s>` before it, or else itself.
    fn opening_histories(&self) -> Vec<Node> {
        let contexts = &self.rows.contexts;
        let mut histories: Vec<Node> = (0..contexts.shorter_than(self.rows.order).max(1) as Node).collect();
        let mut pending: Vec<Node> = self.start_mark.and_then(|mark| contexts.child(ROOT, mark)).into_iter().collect();
        while let Some(marked) = pending.pop() {
            histories[contexts.suffix(marked) as usize] = marked;
            pending.extend(contexts.children(marked));
        }
        histories
    }
}

/// At the full order a symbol leads where it does after the suffix. So one that is listed with more than backing off
/// would give it, as in any interpolated model, needs only an own entry for the excess, and is no leaf of a sum. The two
/// parts are added again at each step, so the rounding of the excess is never more than that of the listed weight.
fn keep_excesses<F: Field + PartialOrd>(chain: &mut Chain<F>) {
    let (contexts, order) = (&chain.shape.contexts, chain.shape.order);
    let mut own = Vec::new();
    for context in contexts.shorter_than(order.max(1)) as Node..contexts.len() as Node {
        for entry in chain.shape.row(context) {
            let after_suffix = chain.shared_weight(contexts.suffix(context), chain.shape.symbols[entry]);
            let backed_off = chain.factors[context as usize].times(&after_suffix);
            if chain.weights[entry] > backed_off {
                chain.weights[entry] = chain.weights[entry].minus(&backed_off);
                own.push(entry as u32);
            }
        }
    }
    Arc::make_mut(&mut chain.shape).make_own(own.into_iter().map(|entry| entry as usize));
}

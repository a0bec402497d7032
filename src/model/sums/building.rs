//! Making each state's tree and its rest.

use std::num::NonZero;

use super::leaves::Leaves;
use super::{Id, Lineage, Pair, Sums, Term};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::number::Weight;
use crate::settings::check_memory;

/// So few leaves are one sum, and more are halved. Leaving out a leaf takes an entry for each sibling on its way up, and
/// two branches make those the fewest.
const MOST_UNSPLIT_LEAVES: usize = 4;
const STATES_BETWEEN_CHECKS: usize = 1024;

/// How many of a sum's `leaves` are under each of its terms.
fn leaves_per_term(leaves: usize) -> usize {
    if leaves <= MOST_UNSPLIT_LEAVES { 1 } else { leaves.div_ceil(2) }
}

impl<W: Weight> Sums<W> {
    /// The sums of every state. They share `max_memory` with the `held_bytes` of the model.
    ///
    /// The contexts are taken in the order of their `places` by ending. Those that read one tree then follow each other,
    /// here and in every step.
    pub fn new(lineage: &impl Lineage<W>, places: &[u32], held_bytes: usize, max_memory: u64) -> Result<Self> {
        let (first_id, leaves) = (lineage.first_sum(), Leaves::new(lineage));
        let mut sums = Self { pair_numbers: vec![0; first_id as usize], ..Self::none(first_id) };
        let (held_bytes, mut scratch) = (held_bytes + leaves.bytes(), Vec::new());
        let mut contexts = vec![0; places.len()];
        places.iter().zip(0..).for_each(|(&place, context)| contexts[place as usize] = context);
        for (index, state) in contexts.into_iter().chain(places.len() as Id..first_id).enumerate() {
            if index % STATES_BETWEEN_CHECKS == 0 {
                checkpoint();
                let bytes = (held_bytes + sums.bytes()) as f64;
                check_memory(bytes, max_memory, "the model and its sums of shared weights", "lower --order")?;
            }
            sums.add_state(lineage, &leaves, state, &mut scratch);
        }
        Ok(sums)
    }

    /// Only a context may come before the state that it inherits from, so this recurses no deeper than the order.
    fn add_state(&mut self, lineage: &impl Lineage<W>, leaves: &Leaves<W>, state: Id, scratch: &mut Vec<Term<W>>) {
        let own = leaves.of(state);
        if own.is_empty() || self.pair(state).is_some() {
            return;
        }
        let mut rest = Term::nothing();
        if let Some((from, factor)) = lineage.inheritance(state) {
            self.add_state(lineage, leaves, from, scratch);
            if let Some(Pair { tree, rest: inherited_rest, .. }) = self.pair(from) {
                self.gather_others(tree, leaves.of(from), own, leaves, scratch);
                scratch.push(inherited_rest.clone());
            }
            scratch.retain(|term| !term.is_nothing());
            rest = self.add_sum(scratch).scaled(&factor);
            scratch.clear();
        }
        let tree = self.add_tree(own);
        let has_total = own.len() > MOST_UNSPLIT_LEAVES && !tree.is_nothing() && !rest.is_nothing();
        let total = has_total.then(|| self.add_sum(&[tree.clone(), rest.clone()]).id).and_then(NonZero::new);
        self.pairs.push(Pair { tree, rest, total });
        self.pair_numbers[state as usize] = self.pairs.len() as u32;
    }

    /// A term that is the sum of these.
    fn add_sum(&mut self, terms: &[Term<W>]) -> Term<W> {
        match terms {
            _ if terms.iter().all(Term::is_nothing) => Term::nothing(),
            [only] => only.clone(),
            _ => {
                let highest = terms.iter().map(|term| self.height(term.id)).max().unwrap_or(0);
                self.heights.push(highest + 1);
                self.terms.extend_from_slice(terms);
                self.offsets.push(self.terms.len() as u32);
                Term { id: self.end() as Id - 1, symbol: 0, weight: W::one() }
            }
        }
    }

    fn add_tree(&mut self, leaves: &[Term<W>]) -> Term<W> {
        if leaves.len() <= MOST_UNSPLIT_LEAVES {
            return self.add_sum(leaves);
        }
        let (first, second) = leaves.split_at(leaves_per_term(leaves.len()));
        let halves = [self.add_tree(first), self.add_tree(second)];
        self.add_sum(&halves)
    }

    /// Gathers the largest subtrees of `tree`, which adds up `leaves`, that hold no symbol of the `excluded` ones.
    fn gather_others(
        &self,
        tree: &Term<W>,
        leaves: &[Term<W>],
        mut excluded: &[Term<W>],
        all: &Leaves<W>,
        found: &mut Vec<Term<W>>,
    ) {
        if excluded.is_empty() {
            return found.push(tree.clone());
        } else if excluded.len() == leaves.len() || tree.is_nothing() {
            return;
        }
        for (subtree, leaves) in self.all_terms(tree.id).iter().zip(leaves.chunks(leaves_per_term(leaves.len()))) {
            let (last, under) = (all.rank(&leaves[leaves.len() - 1]), excluded);
            excluded = &under[under.partition_point(|leaf| all.rank(leaf) <= last)..];
            self.gather_others(subtree, leaves, &under[..under.len() - excluded.len()], all, found);
        }
    }
}

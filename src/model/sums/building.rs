//! Making each state's tree and its rest.

use std::num::NonZero;
use std::ops::Range;

use super::leaves::Leaves;
use super::{Id, Lineage, Pair, Sums, Term};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::message::say;
use crate::number::Weight;
use crate::settings::check_memory;

/// So few leaves are one sum, and more are halved. Leaving out a leaf takes an entry for each sibling on its way up, and
/// two branches make those the fewest.
const MOST_UNSPLIT_LEAVES: usize = 4;
const STATES_BETWEEN_CHECKS: usize = 1024;
/// From this many contexts, and this many for each symbol, two threads take half of them each.
const LEAST_HALVED_CONTEXTS: usize = 1 << 16;
const CONTEXTS_PER_SYMBOL: usize = 20;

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
        let held_bytes = held_bytes + leaves.bytes();
        let mut contexts = vec![0; places.len()];
        places.iter().zip(0..).for_each(|(&place, context)| contexts[place as usize] = context);
        let others = places.len() as Id..first_id;
        let empty = || Self { pair_numbers: vec![0; first_id as usize], ..Self::none(first_id) };

        let mut sums = empty();
        if places.len() >= LEAST_HALVED_CONTEXTS.max(CONTEXTS_PER_SYMBOL * lineage.shape().alphabet_size) {
            // Contexts that end differently share only the shortest ones, so each half makes its own sums for those.
            let half = |sums: &mut Self, own: Range<usize>| {
                let is_own = |(from, _): (Id, W)| {
                    places.get(from as usize).is_some_and(|&place| own.contains(&(place as usize)))
                };
                let with_leaves = others.clone().filter(|&state| !leaves.of(state).is_empty());
                let heirs = with_leaves.filter(|&state| lineage.inheritance(state).is_some_and(is_own));
                let states = contexts[own.clone()].iter().copied().chain(heirs);
                sums.add_states(lineage, &leaves, states, |own_bytes| held_bytes + 2 * own_bytes, max_memory)
            };
            let (mut second, middle) = (empty(), places.len() / 2);
            let outcomes = rayon::join(|| half(&mut sums, 0..middle), || half(&mut second, middle..places.len()));
            outcomes.0.and(outcomes.1)?;
            sums.append(second);
            contexts.clear();
        }
        let states = contexts.into_iter().chain(others);
        sums.add_states(lineage, &leaves, states, |own_bytes| held_bytes + own_bytes, max_memory)?;
        Ok(sums)
    }

    /// `all_bytes` turns the bytes of these sums into all that are in use.
    fn add_states(
        &mut self,
        lineage: &impl Lineage<W>,
        leaves: &Leaves<W>,
        states: impl Iterator<Item = Id>,
        all_bytes: impl Fn(usize) -> usize,
        max_memory: u64,
    ) -> Result<()> {
        let mut scratch = Vec::new();
        for (index, state) in states.enumerate() {
            if index % STATES_BETWEEN_CHECKS == 0 {
                checkpoint();
                let bytes = all_bytes(self.bytes()) as f64;
                check_memory(bytes, max_memory, "the model and its sums of shared weights", say!("lower {}", Order))?;
            }
            self.add_state(lineage, leaves, state, &mut scratch);
        }
        Ok(())
    }

    /// Takes in the `other` sums, which get numbers after these. A state that both have keeps its pair here.
    fn append(&mut self, other: Self) {
        let (first_id, shift) = (self.first_id, self.heights.len() as Id);
        let moved = |term: Term<W>| Term { id: if term.id >= first_id { term.id + shift } else { term.id }, ..term };
        let (terms, pairs) = (self.terms.len() as u32, self.pairs.len() as u32);
        self.offsets.extend(other.offsets[1..].iter().map(|offset| offset + terms));
        self.terms.extend(other.terms.into_iter().map(moved));
        self.heights.extend(other.heights);
        self.pairs.extend(other.pairs.into_iter().map(|Pair { tree, rest, total }| Pair {
            tree: moved(tree),
            rest: moved(rest),
            total: total.map(|total| total.saturating_add(shift)),
        }));
        for (own, other) in self.pair_numbers.iter_mut().zip(other.pair_numbers) {
            *own = if *own == 0 && other > 0 { other + pairs } else { *own };
        }
    }

    /// Only a context may come before the state that it inherits from, so this recurses no deeper than the order.
    fn add_state(&mut self, lineage: &impl Lineage<W>, leaves: &Leaves<W>, state: Id, scratch: &mut Vec<Term<W>>) {
        let own = leaves.of(state);
        if own.is_empty() || self.pair_numbers[state as usize] > 0 {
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

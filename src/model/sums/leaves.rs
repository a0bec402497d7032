//! Each state's leaves, widened until they are among those of the state that it inherits from.
//!
//! A trained model's are so already. A pruned ARPA file may list an n-gram without its suffix, and a phrase may go on
//! with a symbol that its context never had.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Id, Lineage, Term};
use crate::interrupt::checkpoint;
use crate::number::Weight;
use crate::symbols::Symbol;

/// States that a thread takes at a time.
const BLOCK: Id = 1 << 14;

struct Block<W> {
    /// Where each state's leaves start, and where the last one's end.
    offsets: Vec<u32>,
    leaves: Vec<Term<W>>,
}

pub(super) struct Leaves<W> {
    /// Each symbol's rank. Those that are often listed stand together, so that they are left out of a tree together.
    ranks: Vec<u32>,
    blocks: Vec<Block<W>>,
    /// All the leaves of the few states that have needed more.
    widened: FxHashMap<Id, Vec<Term<W>>>,
}

/// What `work` gives for each block of the states below `end`.
fn by_block<T: Send>(end: Id, work: impl Fn(std::ops::Range<Id>) -> T + Sync) -> Vec<T> {
    let of_block = |block: Id| {
        checkpoint();
        work(block * BLOCK..end.min((block + 1) * BLOCK))
    };
    if end <= BLOCK { vec![of_block(0)] } else { (0..end.div_ceil(BLOCK)).into_par_iter().map(of_block).collect() }
}

impl<W: Weight> Leaves<W> {
    pub fn new(lineage: &impl Lineage<W>) -> Self {
        let ranks = lineage.shape().popularity_ranks();
        let blocks = by_block(lineage.first_sum(), |states| {
            let (mut block, mut symbols) = (Block { offsets: vec![0], leaves: Vec::new() }, Vec::new());
            for state in states {
                lineage.add_changed_symbols(state, &mut symbols);
                symbols.sort_unstable_by_key(|&symbol| ranks[symbol as usize]);
                symbols.dedup();
                block.leaves.extend(symbols.drain(..).map(|symbol| lineage.leaf(state, symbol)));
                block.offsets.push(block.leaves.len() as u32);
            }
            block
        });
        let mut leaves = Self { ranks, blocks, widened: FxHashMap::default() };
        leaves.widen(lineage);
        leaves
    }

    #[inline]
    pub fn rank(&self, leaf: &Term<W>) -> u32 {
        self.ranks[leaf.symbol as usize]
    }

    /// In the order of their ranks.
    #[inline]
    pub fn of(&self, state: Id) -> &[Term<W>] {
        self.widened.get(&state).map_or_else(|| self.own(state), Vec::as_slice)
    }

    pub fn bytes(&self) -> usize {
        self.blocks.iter().map(|block| size_of_val(&block.offsets[..]) + size_of_val(&block.leaves[..])).sum()
    }

    #[inline]
    fn own(&self, state: Id) -> &[Term<W>] {
        let (block, index) = (&self.blocks[(state / BLOCK) as usize], (state % BLOCK) as usize);
        &block.leaves[block.offsets[index] as usize..block.offsets[index + 1] as usize]
    }

    #[inline]
    fn lacks(&self, state: Id, symbol: Symbol) -> bool {
        self.own(state).binary_search_by_key(&self.ranks[symbol as usize], |leaf| self.rank(leaf)).is_err()
    }

    fn widen(&mut self, lineage: &impl Lineage<W>) {
        let missing = by_block(lineage.first_sum(), |states| {
            let mut missing = Vec::new();
            for state in states.filter(|&state| !self.own(state).is_empty()) {
                let Some((from, _)) = lineage.inheritance(state) else { continue };
                let lacking = self.own(state).iter().filter(|leaf| self.lacks(from, leaf.symbol));
                missing.extend(lacking.map(|leaf| (from, leaf.symbol)));
            }
            missing
        });
        let (mut added, mut widened) = (FxHashSet::default(), FxHashMap::<Id, Vec<Term<W>>>::default());
        for (first, symbol) in missing.into_iter().flatten() {
            let ancestors = std::iter::successors(Some(first), |&state| Some(lineage.inheritance(state)?.0));
            for state in ancestors.take_while(|&state| self.lacks(state, symbol) && added.insert((state, symbol))) {
                widened.entry(state).or_insert_with(|| self.own(state).to_vec()).push(lineage.leaf(state, symbol));
            }
        }
        widened.values_mut().for_each(|leaves| leaves.sort_by_key(|leaf| self.rank(leaf)));
        self.widened = widened;
    }
}

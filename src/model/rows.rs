//! Sparse rows of counts, probabilities or weights, as a source gives them.

use super::counting::GramLevels;
use super::trie::{Node, Trie, TrieBuilder};
use crate::error::Result;
use crate::message::say;
use crate::number::Weight;
use crate::settings::check_memory;
use crate::symbols::Symbol;

/// One row for each node of `contexts`, sorted by symbol and free of zeros. A row may be empty.
#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rows<W> {
    pub order: usize,
    pub alphabet_size: usize,
    pub contexts: Trie,
    pub offsets: Vec<u32>,
    pub symbols: Vec<Symbol>,
    pub amounts: Vec<W>,
}

impl Rows<f64> {
    pub fn from_counts(levels: GramLevels, order: usize, alphabet_size: usize) -> Self {
        let GramLevels { contexts, offsets, symbols, counts } = levels;
        Self { order, alphabet_size, contexts: Trie::from_sorted(contexts), offsets, symbols, amounts: counts }
    }

    /// An error if the chain of these rows can't be made within `max_memory`.
    pub fn check_memory(&self, max_memory: u64) -> Result<()> {
        /// A symbol, a weight and a next state.
        const ENTRY_BYTES: usize = 16;
        /// A row's ends, its floor and its total.
        const STATE_BYTES: usize = 24;
        // Each short context has an opening state too, with a copy of its row.
        let openings = self.contexts.shorter_than(self.order);
        let entries = self.amounts.len() + self.offsets[openings] as usize;
        let states = self.contexts.len() + openings;
        let bytes = entries * ENTRY_BYTES + states * STATE_BYTES + self.contexts.len() * Trie::NODE_BYTES;
        check_memory(bytes as f64, max_memory, "the model", say!("lower {}", Order))
    }
}

impl<W: Weight> Rows<W> {
    /// Asks `fill` for each context's entries, which it gives in the order of their symbols.
    pub fn collect(
        order: usize,
        alphabet_size: usize,
        contexts: Trie,
        mut fill: impl FnMut(Node, &mut dyn FnMut(Symbol, W)),
    ) -> Self {
        let (mut offsets, mut symbols, mut amounts) = (vec![0], Vec::new(), Vec::new());
        for node in 0..contexts.len() as Node {
            fill(node, &mut |symbol, amount| {
                if !amount.is_zero() {
                    symbols.push(symbol);
                    amounts.push(amount);
                }
            });
            offsets.push(symbols.len() as u32);
        }
        Self { order, alphabet_size, contexts, offsets, symbols, amounts }
    }

    /// From distinct entries in any order, whose contexts have `contexts`' provisional numbers.
    pub fn from_entries(
        order: usize,
        alphabet_size: usize,
        contexts: TrieBuilder,
        mut entries: Vec<(Node, Symbol, W)>,
    ) -> Self {
        let (contexts, renumbered) = contexts.finish();
        entries.iter_mut().for_each(|entry| entry.0 = renumbered[entry.0 as usize]);
        entries.sort_unstable_by_key(|entry| (entry.0, entry.1));
        let mut entries = entries.into_iter().peekable();
        Self::collect(order, alphabet_size, contexts, |node, push| {
            while let Some((_, symbol, amount)) = entries.next_if(|entry| entry.0 == node) {
                push(symbol, amount);
            }
        })
    }

    /// The same contexts and symbols with other amounts.
    pub fn with_amounts<V>(&self, amounts: Vec<V>) -> Rows<V> {
        let (contexts, offsets, symbols) = (self.contexts.clone(), self.offsets.clone(), self.symbols.clone());
        Rows { order: self.order, alphabet_size: self.alphabet_size, contexts, offsets, symbols, amounts }
    }
}

//! Finding many phrases in one pass over a sequence, by Aho and Corasick's automaton.

use std::ops::Range;

use rayon::prelude::*;

use super::PhraseSet;
use super::packed::{Cell, Packed};
use crate::interrupt::checkpoint;
use crate::model::{Node, ROOT, Trie};
use crate::symbols::Symbol;

/// The most entries in a table of every node's every step, which is far quicker than searching the trie.
const MOST_TABLE_ENTRIES: usize = 1 << 24;
/// Each step waits for the last, so a thread follows this many stretches side by side.
const STRETCHES: usize = 8;

pub(super) struct Search<'a> {
    symbols: &'a Packed,
    trie: &'a Trie,
    set: &'a PhraseSet,
    /// A row for each node, whose last column is for a gap. It is empty if it wouldn't pay.
    table: Vec<Node>,
    width: usize,
}

fn added(mut all: Vec<u64>, own: Vec<u64>) -> Vec<u64> {
    all.iter_mut().zip(own).for_each(|(all, own)| *all += own);
    all
}

impl<'a> Search<'a> {
    pub fn new(symbols: &'a Packed, alphabet_size: usize, set: &'a PhraseSet) -> Self {
        let (trie, width) = (&set.trie, alphabet_size + 1);
        let entries = Some(trie.len() * width).filter(|&entries| entries <= MOST_TABLE_ENTRIES.min(symbols.len()));
        let step = |entry: usize| trie.advance((entry / width) as Node, (entry % width) as Symbol);
        Self { symbols, trie, set, table: (0..entries.unwrap_or(0)).into_par_iter().map(step).collect(), width }
    }

    #[inline(always)]
    fn advance(&self, node: Node, symbol: Symbol) -> Node {
        match self.table.get(node as usize * self.width + (symbol as usize).min(self.width - 1)) {
            Some(&next) => next,
            None => self.trie.advance(node, symbol),
        }
    }

    /// How often each phrase occurs. An empty one never does.
    pub fn occurrences(&self) -> Vec<u64> {
        let mut visits = match self.symbols {
            Packed::Bytes(bytes) => self.visits(bytes),
            Packed::Words(words) => self.visits(words),
        };
        (1..self.trie.len()).rev().for_each(|node| visits[self.trie.suffix(node as Node) as usize] += visits[node]);
        self.set.nodes.iter().map(|&node| if node == ROOT { 0 } else { visits[node as usize] }).collect()
    }

    /// How often the sequence leads to each node.
    fn visits(&self, symbols: &[impl Cell]) -> Vec<u64> {
        let longest = self.set.longest();
        let node_before = |start: usize| {
            symbols[start.saturating_sub(longest)..start]
                .iter()
                .fold(ROOT, |node, own| self.advance(node, own.symbol()))
        };
        let size = symbols.len().div_ceil(rayon::current_num_threads());
        let in_part = |start: usize| {
            let end = symbols.len().min(start + size);
            let (mut visits, length) = (vec![0; self.trie.len()], (end - start) / STRETCHES);
            let mut nodes: [Node; STRETCHES] = std::array::from_fn(|own| node_before(start + own * length));
            let mut visit = |node: &mut Node, place: usize| {
                *node = self.advance(*node, symbols[place].symbol());
                visits[*node as usize] += 1;
            };
            for place in start..start + length {
                (0..STRETCHES).for_each(|own| visit(&mut nodes[own], own * length + place));
            }
            (start + STRETCHES * length..end).for_each(|place| visit(&mut nodes[STRETCHES - 1], place));
            visits
        };
        (0..symbols.len()).into_par_iter().step_by(size).map(in_part).reduce_with(added).unwrap_or_default()
    }

    /// For each of so many `rows`, how many of the `records` hold any of its phrases. `row_of` has each phrase's row.
    pub fn records_holding(&self, records: &[Range<usize>], row_of: &[usize], rows: usize) -> Vec<u64> {
        let mut rows_at = vec![Vec::new(); self.trie.len()];
        self.set.nodes.iter().zip(row_of).for_each(|(&node, &row)| rows_at[node as usize].push(row));
        // For each node, its longest suffix that is a phrase, which may be itself.
        let mut ending = vec![ROOT; self.trie.len()];
        for node in 1..self.trie.len() {
            let is_phrase = !rows_at[node].is_empty();
            ending[node] = if is_phrase { node as Node } else { ending[self.trie.suffix(node as Node) as usize] };
        }
        let in_part = |records: &[Range<usize>]| {
            let (mut counts, mut last_record) = (vec![0; rows], vec![usize::MAX; rows]);
            for (record, places) in records.iter().enumerate() {
                checkpoint();
                let mut node = ROOT;
                for symbol in self.symbols.within(places.clone()) {
                    node = self.advance(node, symbol);
                    let mut phrase = ending[node as usize];
                    while phrase != ROOT {
                        for &row in &rows_at[phrase as usize] {
                            counts[row] += u64::from(std::mem::replace(&mut last_record[row], record) != record);
                        }
                        phrase = ending[self.trie.suffix(phrase) as usize];
                    }
                }
            }
            counts
        };
        let size = records.len().div_ceil(rayon::current_num_threads());
        records.par_chunks(size).map(in_part).reduce_with(added).unwrap_or_default()
    }
}

//! Literal phrases' automaton, which is Aho and Corasick's with every step written out.

use super::{Automaton, Crossing, Output, Purpose, Table};
use crate::error::Result;
use crate::model::{Node, ROOT};
use crate::phrase::PhraseSet;
use crate::symbols::Symbol;

impl Automaton {
    /// The minimal one that finds or counts the `phrases` after a `prompt`. It doesn't say which has matched.
    pub(in crate::pattern) fn of_phrases(
        phrases: &PhraseSet,
        alphabet_size: usize,
        prompt: &[Symbol],
        crossing: Crossing,
    ) -> Result<Self> {
        let trie = &phrases.trie;
        // The symbols that no phrase has share class 0.
        let (mut class_of, mut classes) = (vec![0; alphabet_size], 1);
        for node in 1..trie.len() as Node {
            let class = &mut class_of[trie.symbol(node) as usize];
            if *class == 0 {
                (*class, classes) = (classes as u32, classes + 1);
            }
        }
        crossing.check_size(trie.len() as f64, classes)?;

        // State 0 is the start, and each node's state is one more than its number.
        let row_of = |node: Node| (node as usize + 1) * classes..(node as usize + 2) * classes;
        let mut next = vec![ROOT + 1; (trie.len() + 1) * classes];
        for node in 0..trie.len() as Node {
            let row = row_of(node).start;
            if node != ROOT {
                next.copy_within(row_of(trie.suffix(node)), row);
            }
            trie.children(node)
                .for_each(|child| next[row + class_of[trie.symbol(child) as usize] as usize] = child + 1);
        }
        next.copy_within(row_of(phrases.prefix_after(prompt)), 0);

        let mut outputs = vec![Output::default(); trie.len() + 1];
        for (node, &endings) in (0..).zip(&phrases.endings).filter(|(_, endings)| **endings > 0) {
            let is_counted = crossing.purpose == Purpose::Count;
            outputs[node as usize + 1].matches = if is_counted { endings } else { 1 };
            if !is_counted {
                next[row_of(node)].fill(node + 1);
            }
        }
        Ok(Self::minimal(class_of, &Table { classes, next, outputs }))
    }
}

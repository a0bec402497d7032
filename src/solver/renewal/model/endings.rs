//! The states in which the text is known to end with a given context.

use crate::model::{Node, ROOT, Shape};

pub(in crate::solver::renewal) struct Endings {
    /// The rows, in the order of their contexts read backwards.
    rows: Vec<u32>,
    /// For each context, the first of the rows that end with it, and how many do.
    spans: Vec<(u32, u32)>,
}

impl Endings {
    /// `origins` has the model's state for each row.
    pub fn new(shape: &Shape, origins: &[u32]) -> Self {
        let (trie, context) = (&shape.contexts, |state: u32| shape.context(state) as usize);
        let mut spans = vec![(0, 0); trie.len()];
        origins.iter().for_each(|&state| spans[context(state)].1 += 1);
        // A suffix is shorter, and so has a smaller number.
        let longer = || (ROOT as usize + 1..trie.len()).map(|node| (node, trie.suffix(node as Node) as usize));
        longer().rev().for_each(|(node, suffix)| spans[suffix].1 += spans[node].1);
        let mut next_place = vec![0; trie.len()];
        for (node, suffix) in longer() {
            (spans[node].0, next_place[node]) = (next_place[suffix], next_place[suffix]);
            next_place[suffix] += spans[node].1;
        }
        let mut rows = vec![0; origins.len()];
        for (&state, row) in origins.iter().zip(0..) {
            rows[next_place[context(state)] as usize] = row;
            next_place[context(state)] += 1;
        }
        Self { rows, spans }
    }

    #[inline]
    pub fn with(&self, context: Node) -> &[u32] {
        let (first, count) = self.spans[context as usize];
        &self.rows[first as usize..][..count as usize]
    }
}

//! Which rows of a matrix can reach some of its states.

use super::Transfer;
use crate::algebra::{reach, reversed};
use crate::number::Weight;

/// A well-connected chain takes this many sweeps, and one for each symbol of a phrase...
const LEAST_SWEEPS: usize = 10;
/// ...up to this length.
const LONGEST_SWEPT_PHRASE: usize = 100;

impl<W: Weight> Transfer<W> {
    /// For each row, whether one of the `targets` can be reached from it, or is that row.
    pub fn reaching(&self, targets: impl Iterator<Item = usize> + Clone) -> Vec<bool> {
        let mut reaches = vec![false; self.width()];
        targets.clone().for_each(|target| reaches[target] = true);
        // A few sweeps save the memory of reversing the matrix.
        for _ in 0..LEAST_SWEEPS + self.longest_phrase.min(LONGEST_SWEPT_PHRASE) {
            let mut has_changed = false;
            for row in 0..reaches.len() {
                if !reaches[row] && self.row(row).any(|(column, _)| reaches[column]) {
                    reaches[row] = true;
                    has_changed = true;
                }
            }
            if !has_changed {
                return reaches;
            }
        }
        let sources = reversed(self.width(), |row| self.row(row as usize).map(|(column, _)| column as u32));
        reaches.fill(false);
        for target in targets {
            reach(target as u32, &mut reaches, |row| sources[row as usize].iter().copied());
        }
        reaches
    }

    /// For each row, whether a hit can still be reached from it.
    pub fn reaching_a_hit(&self) -> Vec<bool> {
        self.reaching(self.hits.iter().map(|hit| hit.0))
    }
}

impl Transfer<f64> {
    /// For probabilities in a text without an end. A state from which every text hits, if only by ending, becomes a hit.
    /// Any other match at the text's end is forgotten, since it changes the weight of avoiding by a bounded factor.
    pub fn for_the_long_run(mut self) -> Self {
        if self.end_marks.is_empty() {
            return self;
        }
        let may_avoid = self.reaching((0..self.states).filter(|&state| self.finals[state] != 0.0));
        self.take_ends();
        let (offsets, columns, weights) = (self.offsets, self.columns, self.weights);
        (self.offsets, self.columns, self.weights) = (vec![0], Vec::new(), Vec::new());
        self.hits.clear();
        for (row, ends) in offsets.windows(2).enumerate() {
            let is_doomed = row < self.states && !may_avoid[row];
            let entries = if is_doomed { 0..0 } else { ends[0] as usize..ends[1] as usize };
            self.push_row(entries.map(|entry| (columns[entry], weights[entry])));
            if is_doomed {
                self.hits.push((row, 0));
                self.finals[row] = 0.0;
            }
        }
        self
    }
}

//! Steps forwards, which carry the law of the state.

use std::ops::Range;

use super::Transfer;
use crate::interrupt::checkpoint;

impl Transfer<f64> {
    /// Sets the states of `next` to their chances a symbol after those in `law`.
    pub fn step_forward(&self, law: &[f64], next: &mut [f64]) {
        checkpoint();
        next.fill(0.0);
        for (state, &chance) in law[..self.states].iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
            self.pass_on(state, chance, next);
        }
        // Smoothing's sums take no time, and pass on to states and to earlier sums.
        for row in self.sums().rev() {
            self.pass_on(row, next[row], next);
        }
    }

    /// Adds a `chance` of being in `row` to the rows that it leads to.
    #[inline(always)]
    pub fn pass_on(&self, row: usize, chance: f64, chances: &mut [f64]) {
        self.row(row).for_each(|(column, weight)| chances[column] += chance * weight);
    }

    pub fn sums(&self) -> Range<usize> {
        self.states..self.width()
    }

    /// The sums, in groups that depend only on earlier groups.
    pub fn stages(&self) -> &[Range<usize>] {
        &self.stages
    }

    /// A state that the text is often in, and that doesn't end it. This is a guess, from a few steps.
    pub fn frequent_state(&self) -> usize {
        const STEPS: usize = 6;
        let (mut law, mut next) = (self.vector(|_| 1.0), self.vector(|_| 0.0));
        for _ in 0..STEPS {
            self.step_forward(&law, &mut next);
            std::mem::swap(&mut law, &mut next);
        }
        self.hits.iter().for_each(|hit| law[hit.0] = -1.0);
        (0..self.states).max_by(|&a, &b| law[a].total_cmp(&law[b])).unwrap_or(0)
    }
}

//! Power iteration: a vector that is multiplied by the transfer matrix again and again.

use super::{Transfer, filled_in_parallel};
use crate::number::{Length, Operand, Weight};

pub(crate) struct Iteration<'a, W, V> {
    transfer: &'a Transfer<W>,
    /// For the states, and then the sums.
    pub values: Vec<V>,
    /// What the last step was given.
    pub previous: Vec<V>,
    pub steps: usize,
}

impl<W: Weight> Transfer<W> {
    /// Starts from `value` at each state.
    pub fn iterate<V: Operand<W>>(&self, value: impl Fn(usize) -> V) -> Iteration<'_, W, V> {
        Iteration { transfer: self, values: self.vector(value), previous: self.vector(|_| V::empty()), steps: 0 }
    }

    /// The same for a caller that may use the thread pool.
    pub fn iterate_in_parallel<V: Operand<W>>(&self, value: impl Fn(usize) -> V + Sync) -> Iteration<'_, W, V> {
        let values = filled_in_parallel(self.width(), |row| if row < self.states { value(row) } else { V::empty() });
        Iteration { transfer: self, values, previous: filled_in_parallel(self.width(), |_| V::empty()), steps: 0 }
    }
}

impl<W: Weight, V: Operand<W>> Iteration<'_, W, V> {
    pub fn step(&mut self) {
        self.transfer.step(&mut self.values, &mut self.previous);
        self.finish_step();
    }

    /// The same on this thread alone, for callers that are parallel themselves or hold a lock.
    pub fn step_alone(&mut self) {
        self.transfer.step_alone(&mut self.values, &mut self.previous);
        self.finish_step();
    }

    /// For a caller that has put the next values into `previous` itself.
    pub fn finish_step(&mut self) {
        std::mem::swap(&mut self.values, &mut self.previous);
        self.steps += 1;
    }

    pub fn at_start(&self) -> &V {
        &self.values[self.transfer.start]
    }

    pub fn at_states(&self) -> &[V] {
        &self.values[..self.transfer.states]
    }

    /// Hands `mark` the value of each state that completes phrases, and their number.
    pub fn mark(&mut self, mark: impl Fn(&mut V, u32)) {
        self.transfer.marks.iter().for_each(|&(state, count)| mark(&mut self.values[state], count));
    }

    /// The start's value at each of `lengths`. `prepare` comes before each step, and may refuse it.
    pub fn at_lengths<E>(
        mut self,
        lengths: &[Length],
        mut prepare: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<Vec<V>, E> {
        let mut order: Vec<usize> = (0..lengths.len()).collect();
        order.sort_by_key(|&index| &lengths[index]);
        let mut results = vec![V::empty(); lengths.len()];
        for index in order {
            while self.steps < lengths[index].steps() {
                prepare(&mut self)?;
                self.step();
            }
            results[index] = self.at_start().clone();
        }
        Ok(results)
    }
}

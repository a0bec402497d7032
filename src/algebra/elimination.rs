//! Gaussian elimination of I - T without subtraction, for a substochastic T.
//!
//! Each pivot is the sum of what leaves a state, and never 1 minus what stays (Grassmann, Taksar and Heyman, 1985).
//! Every entry of a solution then keeps its relative accuracy, however nearly singular the matrix is (O'Cinneide,
//! 1993), so a wait of 1e400 is as accurate as one of 4. It costs a third of the cube of the states.

use rayon::prelude::*;

use super::Square;
use crate::interrupt::checkpoint;
use crate::number::{Field, sum};

/// Fewer rows than this aren't worth another thread.
const ROWS_PER_TASK: usize = 64;

pub(crate) struct Elimination<F> {
    /// The entries as they stood when the later of their two states was removed.
    factors: Square<F>,
    pivots: Vec<F>,
}

impl<F: Field> Elimination<F> {
    /// `exits` has what each row of the `matrix` lacks of a sum of 1. The diagonal is never read.
    pub fn new(mut matrix: Square<F>, mut exits: Vec<F>) -> Self {
        let mut pivots = vec![F::zero(); matrix.len()];
        for last in (0..matrix.len()).rev() {
            checkpoint();
            let (kept, removed) = matrix.split_at_mut(last);
            let (onward, exit) = (&removed[0][..last], exits[last].clone());
            let pivot = exit.plus(&sum(onward));
            let rows = kept.par_iter_mut().zip(&mut exits).with_min_len(ROWS_PER_TASK);
            rows.filter(|(row, _)| !row[last].is_zero()).for_each(|(row, own_exit)| {
                let visits = row[last].over(&pivot);
                row.iter_mut().zip(onward).for_each(|(entry, weight)| entry.add_product(&visits, weight));
                own_exit.add_product(&visits, &exit);
            });
            pivots[last] = pivot;
        }
        Self { factors: matrix, pivots }
    }

    /// Solves x = `rewards` + T x: what is gathered from each state until the chain is left.
    pub fn totals(&self, rewards: Vec<F>) -> Vec<F> {
        self.solve(rewards, |row, column| &self.factors[row][column])
    }

    /// Solves x = `start` + x T: the expected visits to each state.
    pub fn visits(&self, start: Vec<F>) -> Vec<F> {
        self.solve(start, |row, column| &self.factors[column][row])
    }

    fn solve<'a>(&'a self, mut values: Vec<F>, entry: impl Fn(usize, usize) -> &'a F) -> Vec<F> {
        for last in (0..values.len()).rev() {
            let share = values[last].over(&self.pivots[last]);
            (0..last).for_each(|kept| values[kept].add_product(entry(kept, last), &share));
        }
        for state in 0..values.len() {
            let mut total = values[state].clone();
            (0..state).for_each(|kept| total.add_product(entry(state, kept), &values[kept]));
            values[state] = total.over(&self.pivots[state]);
        }
        values
    }
}

//! A power of the transfer matrix over any semiring, by plain steps or by squaring, whichever costs less.

use super::route::{Budget, Outcome, rounding_of_squares, rounding_of_steps};
use crate::algebra::{Square, powers_times};
use crate::number::{Length, Operand, Weight};
use crate::transfer::Transfer;

/// Estimated nanoseconds and bytes.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub work: f64,
    pub bytes: f64,
}

pub(crate) struct Powering<'a, W> {
    transfer: &'a Transfer<W>,
    lengths: &'a [Length],
    longest: Length,
    is_stepped: bool,
    pub(super) cost: Cost,
}

impl<'a, W: Weight> Powering<'a, W> {
    /// The quicker of the two ways that fits in the `budget`'s memory, or the smaller if neither does.
    pub(super) fn cheaper(
        transfer: &'a Transfer<W>,
        lengths: &'a [Length],
        [stepping, squaring]: [Cost; 2],
        budget: Budget,
    ) -> Self {
        let rank = |cost: Cost| (cost.work.is_infinite(), cost.bytes.max(budget.free_bytes()), cost.work);
        let (is_stepped, longest) =
            (rank(stepping) <= rank(squaring), lengths.iter().max().cloned().unwrap_or(0.into()));
        Self { transfer, lengths, longest, is_stepped, cost: if is_stepped { stepping } else { squaring } }
    }

    /// The allowance for the relative rounding of a result in floats.
    pub fn rounding(&self) -> f64 {
        match self.is_stepped {
            true => rounding_of_steps(self.longest.steps()),
            false => rounding_of_squares(self.longest.bits(), self.transfer.states),
        }
    }

    /// The total weight of the texts of each length.
    pub fn totals(&self, budget: Budget) -> Outcome<Vec<W>> {
        let finals = |state: usize| self.transfer.finals[state].clone();
        self.run(finals, || self.transfer.dense_rows(), |_, _| {}, |_| {}, budget)
    }

    fn run<V: Weight + Operand<W>>(
        &self,
        finals: impl Fn(usize) -> V,
        matrix: impl FnOnce() -> Square<V>,
        mark: impl Fn(&mut V, u32),
        correct: impl Fn(&mut [V]),
        budget: Budget,
    ) -> Outcome<Vec<V>> {
        let Self { transfer, lengths, ref longest, cost: Cost { work, bytes }, .. } = *self;
        budget.commit(work, bytes)?;
        if self.is_stepped {
            return transfer.iterate(finals).at_lengths(lengths, |iteration| {
                budget.record(work / longest.to_f64());
                iteration.mark(&mark);
                Ok(())
            });
        }
        let products = powers_times(matrix(), [(0..transfer.states).map(finals).collect()], lengths, |square| {
            budget.record(work / longest.bits() as f64);
            square.iter_mut().for_each(|row| correct(row));
        });
        Ok(products.into_iter().map(|[mut column]| column.swap_remove(transfer.start)).collect())
    }
}

impl Powering<'_, f64> {
    /// The sum over the texts of each length, in a semiring where `mark` multiplies by some occurrences' factor.
    /// `correct` sees every row of each new square.
    pub fn marked<V: Weight + Operand<f64>>(
        &self,
        finals: impl Fn(usize) -> V,
        mark: impl Fn(&mut V, u32),
        correct: impl Fn(&mut [V]),
        budget: Budget,
    ) -> Outcome<Vec<V>> {
        let entry = |weight: f64, count: u32| {
            let mut entry = V::zero();
            if weight != 0.0 {
                Operand::<f64>::add_weighted(&mut entry, &weight, &V::one());
                mark(&mut entry, count);
            }
            entry
        };
        self.run(finals, || self.transfer.marked_rows(entry), &mark, correct, budget)
    }
}

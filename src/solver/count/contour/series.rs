//! The series in t whose coefficient of tⁿ is the chance of an event at length n.

use super::gaps::{Gaps, Renewals};
use crate::algebra::{Square, apply, power_times};
use crate::number::{Ball, Ring, Weight, Wide};

/// Estimated nanoseconds for a product and a sum of balls.
pub(super) const OPERATION_WORK: f64 = 60.0;
/// The operations in an evaluation's few exponentials.
const EXPONENTIAL_OPERATIONS: f64 = 150.0;

#[derive(Clone, Copy)]
pub(super) enum Event {
    /// Fewer than this many occurrences: the sum of Mʲ h over j < k.
    Below(u64),
    /// Each of `rows` consecutive counts: Mᵏ h.
    Exactly { first: u64, rows: usize },
    /// More than this many: Mᵏ⁺¹ / (1 - t), since anything may follow.
    Above(u64),
    /// The same, in whichever of a piece's states that occurrence falls. It bounds the piece's texts with more.
    Passing(u64),
}

impl Event {
    pub fn exactly(count: u64) -> Self {
        Self::Exactly { first: count, rows: 1 }
    }

    pub fn rows(self) -> usize {
        if let Self::Exactly { rows, .. } = self { rows } else { 1 }
    }

    /// The event of one of the rows.
    pub fn row(self, row: usize) -> Self {
        if let Self::Exactly { first, .. } = self { Self::exactly(first + row as u64) } else { self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Series<'a> {
    pub gaps: &'a Gaps,
    pub event: Event,
}

/// The sum of `matrix`ʲ `column` over j < `terms`, in row 0.
fn geometric_sum(mut matrix: Square<Ball>, column: Vec<Ball>, terms: u64) -> Ball {
    // One more state, which is never left, gathers the terms.
    let mut gathering = vec![Ball::ZERO; column.len()];
    gathering.push(Ball::ONE);
    matrix.iter_mut().zip(column).for_each(|(row, entry)| row.push(entry));
    matrix.push(gathering.clone());
    power_times(matrix, terms, gathering)[0]
}

impl Series<'_> {
    /// Estimated nanoseconds for [`Self::first_row`] or [`Self::bound`].
    pub fn work(&self) -> f64 {
        let (Event::Below(count) | Event::Exactly { first: count, .. } | Event::Above(count) | Event::Passing(count)) =
            self.event;
        let levels = (count as f64 + 1.0).log2() + (self.event.rows() as f64).log2();
        let size = self.gaps.is_end.len() as f64;
        OPERATION_WORK * (self.gaps.operations as f64 + EXPONENTIAL_OPERATIONS + levels * size * size * (size - 0.5))
    }

    /// Estimated nanoseconds for [`Self::values`].
    pub fn values_work(&self) -> f64 {
        let size = self.gaps.is_end.len() as f64;
        self.work() + OPERATION_WORK * self.event.rows() as f64 * size * (size - 1.0)
    }

    /// The first row's value over the disc of `reach` about ln t = `w`, and for a real `w` whether the series
    /// converges.
    pub fn first_row(&self, w: &Ball, reach: f64) -> Option<(Ball, bool)> {
        let Renewals { matrix, tails, converges } = self.gaps.at(w, reach)?;
        Some(match self.event {
            Event::Below(count) => (geometric_sum(matrix, tails, count), converges),
            Event::Exactly { first, .. } => (power_times(matrix, first, tails)[0], converges),
            Event::Above(count) | Event::Passing(count) => {
                let rest = w.exp_m1_over(reach).negated();
                let takes_all = matches!(self.event, Event::Passing(_));
                let ends =
                    self.gaps.is_end.iter().map(|&is_end| if is_end || takes_all { Ball::ONE } else { Ball::ZERO });
                let value = power_times(matrix, count + 1, ends.collect())[0].times(&rest.inverse()?);
                (value, converges && rest.re() > Wide::ZERO)
            }
        })
    }

    /// Every row's value at ln t = `w`, times `factor`.
    pub fn values(&self, w: &Ball, factor: &Ball) -> Option<Vec<Ball>> {
        let Event::Exactly { first, rows: rows @ 2.. } = self.event else {
            return Some(vec![self.first_row(w, 0.0)?.0.times(factor)]);
        };
        let Renewals { matrix, tails, .. } = self.gaps.at(w, 0.0)?;
        let column = power_times(matrix.clone(), first, tails.iter().map(|tail| tail.times(factor)).collect());
        let columns = std::iter::successors(Some(column), |column| Some(apply(&matrix, column)));
        Some(columns.take(rows).map(|column| column[0]).collect())
    }

    /// Over a disc, a function that is at least as large as each row j times `balance`ʲ.
    pub fn bound(&self, w: &Ball, reach: f64, balance: Wide) -> Option<Ball> {
        let Event::Exactly { first, rows: rows @ 2.. } = self.event else {
            return Some(self.first_row(w, reach)?.0);
        };
        let Renewals { matrix, tails, .. } = self.gaps.at(w, reach)?;
        let enlarged = |row: &Vec<Ball>| row.iter().map(|entry| entry.envelope().times(&balance.into())).collect();
        let sizes = matrix.iter().map(enlarged).collect();
        let column = power_times(matrix, first, tails).iter().map(Ball::envelope).collect();
        Some(geometric_sum(sizes, column, rows as u64))
    }

    /// The factor from one row to the next that brings them to like sizes at a real `w`.
    pub fn balance(&self, w: &Ball) -> Option<Wide> {
        let Event::Exactly { first, rows: rows @ 2.. } = self.event else { return Some(Wide::ONE) };
        let Renewals { matrix, tails, .. } = self.gaps.at(w, 0.0)?;
        let reaching = |count: u64| power_times(matrix.clone(), count, vec![Ball::ONE; tails.len()])[0].re();
        let (near, far) = (reaching(first), reaching(first + rows as u64 - 1));
        Some(if far.is_zero() { Wide::ONE } else { Wide::exp((near / far).ln() / (rows - 1) as f64) })
    }
}

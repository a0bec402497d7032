//! Solving x = b + T x without subtracting.
//!
//! Each pivot is the sum of what leaves a state, and never 1 minus what stays, as in Grassmann,
//! Taksar and Heyman's method. So a wait of 1e400 is as accurate as one of 4.

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::limits::MAX_WORK;
use crate::number::Wide;
use crate::settings::check_memory;
use crate::transfer::Transfer;

/// Estimated nanoseconds.
pub(super) fn cost(states: usize) -> f64 {
    (states as f64).powi(3) / 2.0
}

pub(super) struct Eliminated<'a> {
    transfer: &'a Transfer<f64>,
    rows: Vec<Vec<f64>>,
    /// The states in which the wait goes on and can still end.
    open: Vec<usize>,
    /// Over `open`: the entries as they stood when the later of their two states was removed.
    factors: Vec<Vec<Wide>>,
    pivots: Vec<Wide>,
    may_never_end: bool,
}

impl<'a> Eliminated<'a> {
    pub fn new(transfer: &'a Transfer<f64>, hopeful: &[bool], max_memory: u64) -> Result<Self> {
        let (states, fix) = (transfer.states, "add --smoothing, or lower --order");
        if cost(states) > MAX_WORK {
            let cause = format!(
                "the chain doesn't settle (it is periodic, split or very slow to mix), and its {states} states are too many to eliminate"
            );
            return Err(Error::too_large(cause, fix));
        }
        check_memory(24.0 * (states as f64).powi(2), max_memory, "the wait on a chain that doesn't settle", fix)?;
        let mut is_open = hopeful[..states].to_vec();
        transfer.hits.iter().for_each(|hit| is_open[hit.0] = false);
        let (rows, open): (_, Vec<usize>) =
            (transfer.dense_rows(), (0..states).filter(|&state| is_open[state]).collect());
        let mut factors: Vec<Vec<Wide>> =
            open.iter().map(|&from| open.iter().map(|&to| rows[from][to].into()).collect()).collect();
        let mut exits: Vec<Wide> = open
            .iter()
            .map(|&from| (0..states).filter(|&to| !is_open[to]).map(|to| Wide::from(rows[from][to])).sum())
            .collect();
        let mut pivots = vec![Wide::ZERO; open.len()];
        for last in (0..open.len()).rev() {
            let (kept, removed) = factors.split_at_mut(last);
            let (onward, exit) = (&removed[0][..last], exits[last]);
            let pivot = exit + onward.iter().copied().sum();
            kept.par_iter_mut().zip(&mut exits).with_min_len(64).filter(|(row, _)| !row[last].is_zero()).for_each(
                |(row, own_exit)| {
                    let visits = row[last] / pivot;
                    row.iter_mut().zip(onward).for_each(|(entry, &weight)| *entry += visits * weight);
                    *own_exit += visits * exit;
                },
            );
            pivots[last] = pivot;
        }
        Ok(Self { transfer, rows, open, factors, pivots, may_never_end: hopeful.contains(&false) })
    }

    /// Solves x = b + T x, or with `entry` transposed, x = b + x T.
    fn solve(&self, mut values: Vec<Wide>, entry: impl Fn(usize, usize) -> Wide) -> Vec<Wide> {
        for last in (0..values.len()).rev() {
            let share = values[last] / self.pivots[last];
            (0..last).for_each(|kept| values[kept] += entry(kept, last) * share);
        }
        for state in 0..values.len() {
            values[state] =
                (values[state] + (0..state).map(|kept| entry(state, kept) * values[kept]).sum()) / self.pivots[state];
        }
        values
    }

    /// The expected visits to each open state.
    fn visits(&self) -> Vec<Wide> {
        let start = self.open.iter().map(|&state| if state == self.transfer.start { Wide::ONE } else { Wide::ZERO });
        self.solve(start.collect(), |row, column| self.factors[column][row])
    }

    /// The chance of ending in each hit.
    pub fn shares(&self) -> Vec<Wide> {
        let visits = self.visits();
        self.transfer
            .hits
            .iter()
            .map(|hit| self.open.iter().zip(&visits).map(|(&state, &visits)| visits * self.rows[state][hit.0]).sum())
            .collect()
    }

    pub fn ever(&self) -> Wide {
        if self.may_never_end { self.shares().into_iter().sum() } else { Wide::ONE }
    }

    /// The wait's mean and standard deviation.
    pub fn moments(&self) -> (Wide, Wide) {
        if self.may_never_end {
            return (Wide::INFINITY, Wide::INFINITY);
        }
        let mut waits = vec![Wide::ZERO; self.transfer.states];
        let solved = self.solve(vec![Wide::ONE; self.open.len()], |row, column| self.factors[row][column]);
        self.open.iter().zip(solved).for_each(|(&state, wait)| waits[state] = wait);
        let (mean, visits) = (waits[self.transfer.start], self.visits());
        let over_visits = |term: &dyn Fn(usize) -> Wide| {
            self.open.iter().zip(&visits).map(|(&state, &visits)| visits * term(state)).sum::<Wide>()
        };
        let mut variance = over_visits(&|state| waits[state] * 2.0 - Wide::ONE) - mean * mean;
        if variance < mean * mean * 1e-3 {
            // That cancels when the wait is nearly certain, and then each step's surprise can be summed instead.
            let surprise = |from: usize, to: usize| Wide::ONE + waits[to] - waits[from];
            variance = over_visits(&|from| {
                self.rows[from]
                    .iter()
                    .enumerate()
                    .map(|(to, &weight)| surprise(from, to) * surprise(from, to) * weight)
                    .sum()
            });
        }
        (mean, variance.sqrt())
    }
}

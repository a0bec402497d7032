//! The fundamental matrix of an absorbing chain, by Gaussian elimination without subtraction.
//!
//! It computes the wait's mean and variance, and the chance of each way to end, on any chain.
//!
//! - **Bound.** An allowance for rounding. Nothing is dropped, and `algebra::elimination` says why each entry keeps its
//!   relative accuracy.
//! - **Cost.** A third of the cube of the states.

use crate::algebra::Elimination;
use crate::number::{Field, Weight, Wide, sum};
use crate::transfer::Transfer;

/// A wide float for the factors, and a plain one while the rows are written out.
const BYTES_PER_ENTRY: f64 = 24.0;
/// A variance below this share of the squared mean loses three digits as a difference of moments.
const NEARLY_CERTAIN: f64 = 1e-3;
/// A wait's variance is at least mean² / states - mean. So from this mean it is never far below that share,
/// while a step's surprise would be lost in the rounding of the means.
const LONGEST_NEARLY_CERTAIN: f64 = 1e7;

/// Estimated nanoseconds and bytes.
pub(super) fn cost(states: usize) -> (f64, f64) {
    ((states as f64).powi(3) / 2.0, BYTES_PER_ENTRY * (states as f64).powi(2))
}

/// Weights `W`, solved in numbers `N`: floats in wide floats, or fractions in fractions.
pub(super) struct Eliminated<'a, W, N> {
    transfer: &'a Transfer<W>,
    rows: Vec<Vec<W>>,
    /// The states that x is solved for. It is 0 at the others.
    open: Vec<usize>,
    elimination: Elimination<N>,
}

impl<'a, W: Weight, N: Field + From<W>> Eliminated<'a, W, N> {
    /// Over the `wanted` states in which the wait goes on. A hit must be within reach of each.
    pub fn new(transfer: &'a Transfer<W>, wanted: &[bool]) -> Self {
        let mut is_open = wanted[..transfer.states].to_vec();
        transfer.hits.iter().for_each(|hit| is_open[hit.0] = false);
        let (open, closed): (Vec<usize>, Vec<usize>) = (0..transfer.states).partition(|&state| is_open[state]);
        let rows = transfer.dense_rows();
        let entries = |from: usize, targets: &[usize]| -> Vec<N> {
            targets.iter().map(|&to| N::from(rows[from][to].clone())).collect()
        };
        let exits = open.iter().map(|&from| sum(&entries(from, &closed))).collect();
        let elimination = Elimination::new(open.iter().map(|&from| entries(from, &open)).collect(), exits);
        Self { transfer, rows, open, elimination }
    }

    /// Solves x = b + T x. The result has an entry for every state.
    fn solve(&self, constant: impl Fn(usize) -> N) -> Vec<N> {
        let mut by_state = vec![N::zero(); self.transfer.states];
        let totals = self.elimination.totals(self.open.iter().map(|&state| constant(state)).collect());
        self.open.iter().zip(totals).for_each(|(&state, total)| by_state[state] = total);
        by_state
    }

    /// The chance of leaving the open states by each of `exits`.
    fn chances(&self, exits: impl Iterator<Item = usize>) -> Vec<N> {
        let start = self.open.iter().map(|&state| N::from_count((state == self.transfer.start).into()));
        let visits = self.elimination.visits(start.collect());
        let chance = |exit: usize| {
            let by_state = self
                .open
                .iter()
                .zip(&visits)
                .map(|(&state, visits)| visits.times(&self.rows[state][exit].clone().into()));
            sum(&by_state.collect::<Vec<N>>())
        };
        exits.map(chance).collect()
    }

    /// The chance of ending in each hit.
    pub fn shares(&self) -> Vec<N> {
        self.chances(self.transfer.hits.iter().map(|hit| hit.0))
    }

    /// The chance that the wait ends.
    pub fn ever(&self) -> N {
        sum(&self.shares())
    }

    /// The chance that it doesn't, with a relative accuracy of its own.
    pub fn never(&self, co_reachable: &[bool]) -> N {
        sum(&self.chances((0..self.transfer.states).filter(|&state| !co_reachable[state])))
    }
}

impl Eliminated<'_, f64, Wide> {
    /// The mean and standard deviation of a wait that is sure to end.
    pub fn moments(self) -> (Wide, Wide) {
        let (transfer, start) = (self.transfer, self.transfer.start);
        let means = self.solve(|_| Wide::ONE);
        let squares = self.solve(|state| means[state] * 2.0 - Wide::ONE);
        let variances: Vec<Wide> = squares.iter().zip(&means).map(|(&square, &mean)| square - mean * mean).collect();
        let cancels = |(&mean, &variance): (&Wide, &Wide)| {
            variance < mean * mean * NEARLY_CERTAIN && mean < LONGEST_NEARLY_CERTAIN.into()
        };
        let nearly_certain: Vec<bool> = means.iter().zip(&variances).map(cancels).collect();
        if !nearly_certain[start] {
            return (means[start], variances[start].sqrt());
        }
        drop(self);
        (means[start], Eliminated::new(transfer, &nearly_certain).variance_by_surprises(&means, variances).sqrt())
    }

    /// Sums the square of each step's change in the expected wait, over open states whose wait is nearly certain. Such
    /// a wait is split into a whole number and an excess, so that an expected step's surprise is tiny and accurate.
    fn variance_by_surprises(&self, means: &[Wide], mut known_variances: Vec<Wide>) -> Wide {
        let mut anchors = means.to_vec();
        for &state in &self.open {
            anchors[state] = means[state].to_f64().round().into();
            known_variances[state] = Wide::ZERO;
        }
        let average = |from: usize, term: &dyn Fn(usize) -> Wide| -> Wide {
            self.rows[from].iter().enumerate().map(|(to, &weight)| term(to) * weight).sum()
        };
        let jump = |from: usize, to: usize| anchors[to] - anchors[from] + Wide::ONE;
        let excesses = self.solve(|from| average(from, &|to| jump(from, to)));
        let added = |from: usize, to: usize| {
            let surprise = jump(from, to) + (excesses[to] - excesses[from]);
            surprise * surprise + known_variances[to]
        };
        self.solve(|from| average(from, &|to| added(from, to)))[self.transfer.start]
    }
}

//! The dense inverse of the core's matrix M, at each node.
//!
//! M is nearly singular, since t is near 1. Adding the same small number to every entry makes a matrix that isn't, and
//! Sherman and Morrison's formula takes that off again. Its one small divisor comes from the rows' deficits.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use twofloat::TwoFloat;

use super::elimination::Core;
use crate::interrupt::checkpoint;
use crate::number::Random;
use crate::solver::renewal::nodes::{NODES, Values};

/// Gauss and Jordan's method takes this many pivots at a time, so that its work is in matrix products.
const PANEL: usize = 64;
/// A smaller core is inverted on the caller's thread, which may hold a lock.
const PARALLEL_STATES: usize = 128;
/// The error of one product with random signs is a sample, so it is allowed for this many times.
const ERROR_ALLOWANCE: f64 = 2.0;
/// Estimated nanoseconds for each cube of the states, and bytes for each square.
pub(super) const WORK_PER_CUBE: f64 = 0.3;
pub(super) const BYTES_PER_SQUARE: usize = 2 * size_of::<Values>();

pub(super) struct Inverse {
    states: usize,
    /// Column by column, since a table's neighbouring phrases start alike, and so read the same columns.
    entries: Vec<Values>,
    /// The length of a row's error, as measured.
    pub error: f64,
}

impl Inverse {
    pub fn of(core: &Core) -> Option<Self> {
        let states = core.rows.len();
        let least_share = if states < PARALLEL_STATES { usize::MAX } else { 1 };
        let by_node: Vec<(DMatrix<f64>, f64)> = (0..NODES)
            .into_par_iter()
            .with_min_len(least_share)
            .map(|node| at_node(core, node))
            .collect::<Option<_>>()?;
        let slices: [&[f64]; NODES] = std::array::from_fn(|node| by_node[node].0.as_slice());
        let places = (0..states * states).into_par_iter().with_min_len(PARALLEL_STATES * PARALLEL_STATES);
        let entries = places.map(|place| Values(slices.map(|slice| slice[place]))).collect();
        Some(Self { states, entries, error: by_node.iter().map(|own| own.1).fold(0.0, f64::max) })
    }

    #[inline(always)]
    pub fn column(&self, state: usize) -> &[Values] {
        &self.entries[state * self.states..][..self.states]
    }
}

/// The inverse and its error.
fn at_node(core: &Core, node: usize) -> Option<(DMatrix<f64>, f64)> {
    let (states, added) = (core.rows.len(), 1.0 / core.rows.len() as f64);
    let deficits = DVector::from_iterator(states, core.deficits.iter().map(|deficit| deficit.0[node]));
    let mut inverse = DMatrix::from_element(states, states, added);
    for (from, row) in core.rows.iter().enumerate() {
        row.iter().for_each(|&(to, weight)| inverse[(from, to)] -= weight.0[node]);
        inverse[(from, from)] += row.iter().map(|way| way.1.0[node]).sum::<f64>() + deficits[from];
    }
    invert(&mut inverse)?;

    // One step of iterative refinement shows the error.
    let mut random = Random::new(0);
    let signs = DVector::from_fn(states, |_, _| if random.unit() < 0.5 { 1.0 } else { -1.0 });
    let solved = &inverse * &signs;
    let shared = added * solved.sum();
    let residual = DVector::from_fn(states, |from, _| {
        let leaving: f64 =
            core.rows[from].iter().map(|&(to, weight)| weight.0[node] * (solved[from] - solved[to])).sum();
        signs[from] - (leaving + deficits[from] * solved[from] + shared)
    });
    let error = ERROR_ALLOWANCE * (&inverse * &residual).amax();

    // The small divisor magnifies this vector's errors, so it is refined until a rare state has its own digits.
    let mut long_run = inverse.tr_mul(&DVector::from_element(states, added));
    long_run += inverse.tr_mul(&imbalance(core, node, &long_run));
    let lasting = (-(&inverse * &deficits)).add_scalar(1.0);
    inverse.ger(1.0 / long_run.dot(&deficits), &lasting, &long_run, 1.0);
    error.is_finite().then_some((inverse, error))
}

/// What `weights` times the shifted matrix misses a uniform row by. The flows nearly cancel, so they are summed in
/// double words.
fn imbalance(core: &Core, node: usize, weights: &DVector<f64>) -> DVector<f64> {
    let shared = (1.0 - weights.sum()) / weights.len() as f64;
    let mut totals = vec![TwoFloat::from(shared); weights.len()];
    for (from, row) in core.rows.iter().enumerate() {
        totals[from] -= weights[from] * core.deficits[from].0[node];
        for &(to, weight) in row {
            let flow = weights[from] * weight.0[node];
            totals[from] -= flow;
            totals[to] += flow;
        }
    }
    DVector::from_iterator(weights.len(), totals.into_iter().map(f64::from))
}

fn invert(matrix: &mut DMatrix<f64>) -> Option<()> {
    for first in (0..matrix.nrows()).step_by(PANEL) {
        checkpoint();
        let size = PANEL.min(matrix.nrows() - first);
        let pivots = matrix.view((first, first), (size, size)).into_owned().lu().try_inverse()?;
        let mut rows = &pivots * matrix.rows(first, size);
        rows.columns_mut(first, size).copy_from(&pivots);
        let columns = matrix.columns(first, size).into_owned();
        matrix.columns_mut(first, size).fill(0.0);
        matrix.gemm(-1.0, &columns, &rows, 1.0);
        matrix.rows_mut(first, size).copy_from(&rows);
    }
    Some(())
}

//! A backward sweep of several heads' deviations from their limits, in either precision.
//!
//! Each vector is kept centred on its stationary mean, so its rounding shrinks with it.

use std::ops::Sub;

use multiversion::multiversion;

use crate::number::{Line, Operand, Weight};
use crate::transfer::Transfer;

/// In `f32`, these fill a cache line.
pub(super) const COLUMNS: usize = 16;

pub(super) trait Float: Weight + Copy + PartialOrd + Sub<Output = Self> + Into<f64> {
    const EPSILON: f64;
    fn narrow(value: f64) -> Self;
}

impl Float for f32 {
    const EPSILON: f64 = f32::EPSILON as f64;
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    const EPSILON: f64 = f64::EPSILON;
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

/// One head's part in a sweep.
pub(super) struct Column<'a> {
    /// The states in which the head's first `delay` symbols have just been typed, and the weight of its rest from each.
    pub ways: &'a [(usize, f64)],
    pub delay: usize,
    /// The head's limit, which everything is in units of.
    pub unit: f64,
    pub most_terms: usize,
    /// For each phrase with this head, the state after it and the range at which its series may be cut.
    pub readers: Vec<(usize, f64)>,
}

/// One phrase's series, in units of its head's limit.
#[derive(Clone, Default)]
pub(super) struct Returns {
    /// Each term less 1.
    pub excess: Vec<f64>,
    /// The vector's range where the series was cut, or 0 if it reaches the text's end.
    pub range: f64,
    /// The allowance for the rounding of all its terms together.
    pub rounding: f64,
}

/// It keeps its vectors from sweep to sweep, since fresh memory is slow to map.
pub(super) struct Sweeper<'a, F> {
    transfer: &'a Transfer<F>,
    limits: &'a [f64],
    values: Vec<Line<F, COLUMNS>>,
    next: Vec<Line<F, COLUMNS>>,
}

impl<'a, F: Float> Sweeper<'a, F> {
    /// `limits` is the stationary law.
    pub fn new(transfer: &'a Transfer<F>, limits: &'a [f64]) -> Self {
        let [values, next] = [(); 2].map(|()| transfer.vector(|_| Operand::<F>::empty()));
        Self { transfer, limits, values, next }
    }

    /// A series for each reader of each column in turn, for a text of at most `longest` symbols. Each is cut on its own
    /// evidence, so that it doesn't depend on its neighbours.
    pub fn sweep(&mut self, columns: &[Column], longest: usize) -> Vec<Returns> {
        self.values.fill(Operand::<F>::empty());
        let mut readers = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            column.ways.iter().for_each(|&(row, weight)| self.values[row].0[index] = F::narrow(weight / column.unit));
            readers.extend(column.readers.iter().map(|&(end, last_range)| (index, end, last_range)));
        }
        let mut found = vec![Returns::default(); readers.len()];
        let (mut open, mut means): (Vec<usize>, _) = ((0..readers.len()).collect(), [0.0; COLUMNS]);
        for step in 0usize.. {
            let ranges = centre(&mut self.values, self.limits, &mut means);
            open.retain(|&reader| {
                let ((index, end, last_range), returns) = (readers[reader], &mut found[reader]);
                let Some(term) = step.checked_sub(columns[index].delay) else { return true };
                let excess = self.values[end].0[index].into() - means[index];
                returns.excess.push(excess);
                // Every step so far has rounded this term, and the typical state's value, which is about 1.
                returns.rounding += F::EPSILON * (excess.abs() * (step + 1) as f64 + 1.0);
                returns.range = if term >= longest { 0.0 } else { ranges[index] };
                returns.range > last_range && term + 1 < columns[index].most_terms
            });
            if open.is_empty() {
                break;
            }
            self.transfer.step_alone(&mut self.values, &mut self.next);
            std::mem::swap(&mut self.values, &mut self.next);
        }
        found
    }
}

/// Takes the last `means` off the states' `values`. It finds the new means, and gives the ranges.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn centre<F: Float>(values: &mut [Line<F, COLUMNS>], limits: &[f64], means: &mut [f64; COLUMNS]) -> [f64; COLUMNS] {
    let (offsets, mut totals) = (means.map(F::narrow), [0.0; COLUMNS]);
    let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY].map(|bound| [F::narrow(bound); COLUMNS]);
    for (value, limit) in values.iter_mut().zip(limits) {
        let centred: [F; COLUMNS] = std::array::from_fn(|column| value.0[column] - offsets[column]);
        for column in 0..COLUMNS {
            totals[column] += limit * centred[column].into();
            least[column] = if centred[column] < least[column] { centred[column] } else { least[column] };
            most[column] = if centred[column] > most[column] { centred[column] } else { most[column] };
        }
        value.0 = centred;
    }
    *means = totals;
    std::array::from_fn(|column| most[column].into() - least[column].into())
}

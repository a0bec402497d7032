//! Backward steps on the weights of finishing.

use crate::number::{Real, Wide};
use crate::transfer::Transfer;

/// Two vectors count as the same if every entry's ratio is within this of the largest's.
const TOLERANCE: f64 = 2e-14;
/// Plain floats serve while a vector's entries, beside its largest, are at least this.
const LEAST_ENTRY: f64 = 1e-180;
/// A leap extrapolates from the changes over its last two strides.
pub(super) const LEAP_STEPS: u64 = 24;
const STRIDE: u64 = 6;
/// It does so if one ratio, below the first of these, explains the second's share of the later change's square.
const STEEPEST_RATIO: f64 = 0.98;
const LEAST_FIT: f64 = 0.9;

/// Backward steps, each scaled by a power of two.
pub(super) struct Stepper<'a, R> {
    transfer: &'a Transfer<f64>,
    pub values: Vec<R>,
    /// The vector that the last step was given, with its sums filled in.
    pub previous: Vec<R>,
}

impl<'a, R: Real> Stepper<'a, R> {
    pub fn new(transfer: &'a Transfer<f64>, values: Vec<R>) -> Self {
        Self { transfer, values, previous: transfer.vector(|_| R::empty()) }
    }

    fn step_unscaled(&mut self) {
        self.transfer.step(&mut self.values, &mut self.previous);
        std::mem::swap(&mut self.values, &mut self.previous);
        // A path that ends in a hit has that weight however many symbols are left, which also fixes the scale.
        self.transfer.hits.iter().for_each(|hit| self.values[hit.0] = R::narrow(Wide::ONE));
    }

    /// False if the next step could underflow.
    pub fn step(&mut self) -> bool {
        self.step_unscaled();
        let values = &mut self.values[..self.transfer.states];
        let (mut least, mut most) = (R::narrow(Wide::INFINITY), R::empty());
        for &value in values.iter() {
            least = if value < least && value > R::empty() { value } else { least };
            most = if value > most { value } else { most };
        }
        let exponent = most.widen().exponent();
        if exponent.is_finite() && exponent.abs() > 1.0 {
            let factor = R::narrow(Wide::scaled(1.0, -exponent));
            values.iter_mut().for_each(|value| *value = *value * factor);
        }
        !R::CAN_UNDERFLOW || least.widen() >= most.widen() * LEAST_ENTRY
    }

    /// Whether the states' values are those of `earlier`, but for a factor.
    pub fn repeats(&self, earlier: &[R], anchor: usize) -> bool {
        let ratio = if earlier[anchor] > R::empty() { self.values[anchor] / earlier[anchor] } else { R::empty() };
        let tolerance = R::narrow(TOLERANCE.into());
        let is_same = |(&value, &earlier): (&R, &R)| (value - ratio * earlier).size() <= tolerance * value;
        (ratio > R::empty() || earlier[anchor] == R::empty()) && self.values.iter().zip(earlier).all(is_same)
    }

    /// Moves towards the chances of ending in a hit, by [`LEAP_STEPS`] steps and Aitken's extrapolation of them.
    ///
    /// This is only a guess. What shows a vector to be right is that a single step repeats it, and that step also finds
    /// any entry that has underflowed here, since its neighbour on the way to a hit is then too small.
    pub fn leap(&mut self) {
        let states = self.transfer.states;
        let mut after = |steps: u64| {
            (0..steps).for_each(|_| self.step_unscaled());
            self.values[..states].to_vec()
        };
        let (first, second) = (after(LEAP_STEPS - 2 * STRIDE), after(STRIDE));
        (0..STRIDE).for_each(|_| self.step_unscaled());

        // The least-squares ratio of the later change to the earlier, each relative to its entry.
        let (mut earlier_squares, mut products, mut later_squares) = (0.0, 0.0, 0.0);
        for ((&first, &second), &third) in first.iter().zip(&second).zip(&self.values) {
            if third > R::empty() {
                let [earlier, later] = [second - first, third - second].map(|change| (change / third).widen().to_f64());
                earlier_squares += earlier * earlier;
                products += earlier * later;
                later_squares += later * later;
            }
        }
        let ratio = products / earlier_squares;
        if ratio > 0.0 && ratio < STEEPEST_RATIO && ratio * products >= LEAST_FIT * later_squares {
            let (factor, half) = (R::narrow((ratio / (1.0 - ratio)).into()), R::narrow(0.5.into()));
            for (value, &second) in self.values.iter_mut().zip(&second) {
                let limit = *value + (*value - second) * factor;
                *value = if limit > *value * half { limit } else { *value };
            }
        }
    }
}

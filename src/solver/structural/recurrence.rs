//! The terms, however far out, of a sequence that is a weighted average of its own last K terms.
//!
//! The term j places after the first of any K is an average of those K. Its weights are the coefficients of xʲ modulo
//! the recurrence's polynomial, which squaring finds (Fiduccia's method). No series here has a negative term, and
//! products are taken by the fast Fourier transform.

use realfft::RealFftPlanner;

use crate::interrupt::checkpoint;
use crate::number::{Length, sum};

/// Estimated nanoseconds for a squaring, for each of the K terms.
pub(super) const SQUARING_WORK: f64 = 150.0;
/// The allowance for the rounding of a squaring's three products, in units in the last place.
const ROUNDED_PLACES: f64 = 4.0;

pub(super) struct Recurrence {
    planner: RealFftPlanner<f64>,
    /// The weight of the term that is so many places back. They sum to 1, and the first is 0.
    weights: Vec<f64>,
    /// The first 2K terms of 1 / (1 - weights), which is the renewal sequence.
    renewals: Vec<f64>,
}

/// The least of 4, 5 and 6 times a power of two that is at least so many `terms`.
fn transform_size(terms: usize) -> usize {
    let eighth = terms.max(16).next_power_of_two() / 8;
    [4, 5, 6].into_iter().map(|eighths| eighths * eighth).find(|&size| size >= terms).unwrap_or(8 * eighth)
}

impl Recurrence {
    pub fn new(weights: Vec<f64>) -> Self {
        let mut this = Self { planner: RealFftPlanner::new(), weights, renewals: Vec::new() };
        let (weights, mut renewals) = (this.weights.clone(), vec![1.0]);
        while renewals.len() < 2 * this.order() {
            // The first renewal past those that are known, and then any number more.
            let known = renewals.len();
            let first = this.product(&renewals, &weights, 2 * known).split_off(known);
            renewals.extend(this.product(&first, &renewals.clone(), known));
        }
        renewals.truncate(2 * this.order());
        Self { renewals, ..this }
    }

    /// K.
    fn order(&self) -> usize {
        self.weights.len() - 1
    }

    /// The first so many `terms` of a product.
    fn product(&mut self, one: &[f64], other: &[f64], terms: usize) -> Vec<f64> {
        checkpoint();
        let (one, other) = (&one[..one.len().min(terms)], &other[..other.len().min(terms)]);
        let size = transform_size((one.len() + other.len() - 1).max(terms));
        let (forward, inverse) = (self.planner.plan_fft_forward(size), self.planner.plan_fft_inverse(size));
        let transformed = |series: &[f64]| {
            let (mut padded, mut values) = (forward.make_input_vec(), forward.make_output_vec());
            padded[..series.len()].copy_from_slice(series);
            forward.process(&mut padded, &mut values).expect("the transform made both buffers");
            values
        };
        let (mut values, others) = rayon::join(|| transformed(one), || transformed(other));
        values.iter_mut().zip(others).for_each(|(value, other)| *value *= other);
        let mut product = inverse.make_output_vec();
        inverse.process(&mut values, &mut product).expect("a product of real series is real");
        product[..terms].iter().map(|term| (term / size as f64).max(0.0)).collect()
    }

    /// The terms from K up to 2K of `before` times `after` over 1 - weights. Their product has at most 2K terms, so
    /// every later term follows the recurrence.
    pub fn window(&mut self, before: &[f64], after: &[f64]) -> Vec<f64> {
        let (order, renewals) = (self.order(), self.renewals.clone());
        let ends = self.product(before, after, 2 * order);
        self.product(&ends, &renewals, 2 * order).split_off(order)
    }

    /// The allowance for rounding, for each K places that a term lies out, as a share of the window's largest term.
    pub fn rounding(&self) -> f64 {
        let squares: f64 = self.renewals.iter().map(|term| term * term).sum();
        ROUNDED_PLACES * f64::EPSILON * (squares * self.renewals.len() as f64).sqrt()
    }

    /// The term that comes so many `places` after the first of the `window`.
    pub fn term(&mut self, window: &[f64], places: &Length) -> f64 {
        let order = self.order();
        // The leading bits give a power that needs no reducing.
        let low_bits = places.bits().saturating_sub(order.ilog2() as usize);
        let mut shares = vec![0.0; order];
        shares[Length(&places.0 >> low_bits).steps()] = 1.0;
        for bit in (0..low_bits).rev() {
            let mut square = self.product(&shares, &shares, 2 * order);
            if places.bit(bit) {
                square.pop();
                square.insert(0, 0.0);
            }
            shares = self.reduced(square);
        }
        sum(&shares.iter().zip(window).map(|(share, term)| share * term).collect::<Vec<f64>>())
    }

    /// A share of a place from K on passes to earlier places by the weights, until it is below K.
    fn reduced(&mut self, mut shares: Vec<f64>) -> Vec<f64> {
        let (order, weights, renewals) = (self.order(), self.weights.clone(), self.renewals.clone());
        let from_the_top: Vec<f64> = shares.drain(order..).rev().collect();
        let passing = self.product(&from_the_top, &renewals, order);
        let landing = self.product(&passing, &weights, 2 * order);
        shares.iter_mut().zip(landing.iter().rev()).for_each(|(share, landed)| *share += landed);
        // They sum to 1 in truth, and what they miss it by would double with every squaring.
        let total = sum(&shares);
        shares.iter().map(|share| share / total).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values come from applying the recurrence term by term.
    #[test]
    fn far_terms_agree_with_the_recurrence_taken_step_by_step() {
        let mut weights = vec![0.0; 38];
        (weights[30], weights[36], weights[37]) = (0.25, 0.749, 0.001);
        let (before, after) = ([0.0, 0.5, 0.0, 2.0], [1.0; 20]);
        let mut terms = vec![0.0; 20_000];
        for place in 0..terms.len() {
            let ends: f64 =
                before.iter().enumerate().filter(|own| (own.0..own.0 + 20).contains(&place)).map(|own| own.1).sum();
            let earlier: f64 = (1..=place.min(37)).map(|back| weights[back] * terms[place - back]).sum();
            terms[place] = ends + earlier;
        }
        let mut recurrence = Recurrence::new(weights);
        let window = recurrence.window(&before, &after);
        for places in [0, 1, 31, 32, 36, 37, 1000, 4097, 19_962] {
            let found = recurrence.term(&window, &Length::from(places));
            assert!((found / terms[37 + places as usize] - 1.0).abs() < 1e-12, "{places}");
        }
    }
}

//! One phrase's whole scalar equation, kept for asking more than the odds.

use std::sync::OnceLock;

use num_complex::Complex64 as Complex;

use super::equation::Equation;
use super::marked::Marked;
use super::returns::{Head, Moments};
use super::root::Root;
use super::weigh::Weighed;
use crate::number::{Length, Wide};

pub(crate) struct Renewal {
    pub(super) phrase: Weighed,
    pub(super) overlaps: Vec<(usize, f64)>,
    pub(super) head: Head,
    pub(super) series: Vec<f64>,
    moments: Moments,
    marked: OnceLock<Marked>,
}

impl Renewal {
    pub(super) fn new(phrase: Weighed, overlaps: Vec<(usize, f64)>, head: Head, series: Vec<f64>) -> Self {
        Self { moments: Moments::of(&series, head.limit), phrase, overlaps, head, series, marked: OnceLock::new() }
    }

    pub(super) fn equation<'a>(&'a self) -> Equation<'a, impl Fn() -> &'a [f64]> {
        let Self { phrase, overlaps, head, series, moments, .. } = self;
        Equation { phrase, overlaps, head, moments, series: move || series.as_slice() }
    }

    fn is_impossible(&self) -> bool {
        self.head.is_impossible() || self.phrase.body.is_zero()
    }

    /// The constant hazard of a phrase so rare that its wait is exponential to within rounding.
    pub fn hazard_if_rare(&self) -> Option<Wide> {
        if self.is_impossible() {
            return Some(Wide::ZERO);
        }
        let root = Root::find(&self.phrase, &self.overlaps, &self.head, &self.moments, || &self.series)?;
        (root.excess < 1e-40.into()).then_some(root.excess)
    }

    /// ln E[zᴺ] at z = exp(`ln_z`), give or take multiples of 2πi, and a bound on its absolute error.
    ///
    /// The bound takes the phrase's weight and the sweep's terms as given. Their rounding is the same at every z, so
    /// it acts as the rounding of the model's own probabilities does.
    pub fn ln_generating(&self, ln_z: Complex, length: &Length) -> Option<(Complex, f64)> {
        if self.is_impossible() || length.steps() < self.phrase.length || ln_z == Complex::ZERO {
            return Some((Complex::ZERO, 0.0));
        }
        if !self.head.has_limit() {
            return None;
        }
        self.marked.get_or_init(|| Marked::new(self)).ln_generating(self, ln_z, length.to_f64())
    }
}

#[cfg(test)]
mod tests;

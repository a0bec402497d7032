//! One phrase's whole scalar equation, kept for asking more than the odds.

use std::sync::OnceLock;

use num_complex::Complex64 as Complex;

use super::SHARE;
use super::equation::Equation;
use super::head::{Head, Moments};
use super::marked::Marked;
use super::root::Root;
use super::weigh::Weighed;
use crate::number::{Length, Wide};
use crate::solver::route::Tolerance;

/// A wait is exponential to within rounding if its hazard is below this: the earliest quantile, at a level of 1e-15,
/// is then past 1e25, well after [`CONVERGED_BY`], where one symbol can't be told from the next.
const RARE_HAZARD: f64 = 1e-40;
/// The slack by which the least root has to stand for the whole wait. Its share of the mean is under 1e-20.
const CONVERGED_BY: f64 = 1e19;
/// The most that the text's opening may add to the chance of a hit, or take from it: a rounding of that level.
const MOST_HEAD_START: f64 = 1e-31;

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
        let equation = self.equation();
        let root = Root::find(&equation)?;
        let head_start = root.excess * root.ln_coefficient.abs();
        let is_exponential = root.excess < RARE_HAZARD.into()
            && head_start < MOST_HEAD_START.into()
            && root
                .hit(CONVERGED_BY + self.phrase.length as f64, CONVERGED_BY, &equation, Tolerance::FULL.share(SHARE))
                .is_some();
        is_exponential.then_some(root.excess)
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

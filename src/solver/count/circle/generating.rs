//! The count's generating function E[zᴺ], by the scalar equation where that can vouch for it and otherwise by steps.

use num_complex::Complex64 as Complex;
use rayon::prelude::*;

use super::damping::Damping;
use super::stepping::{Stepped, Value, by_steps, step_work};
use crate::number::Length;
use crate::solver::count::Budget;
use crate::solver::scalar::Renewal;
use crate::transfer::Transfer;

/// Estimated nanoseconds for a value from the scalar equation, with its share of the transform.
const SCALAR_WORK: f64 = 600.0;
/// Points of a circle that are stepped together, beside the real one. Eight floats fill a vector register.
const BATCH: usize = 7;
/// A chain that takes more steps to settle than this, or than a share of the budget, is left to another route.
const MOST_STEPS: usize = 20_000;
const BUDGET_SHARE: f64 = 0.05;
/// About how many steps an ordinary chain takes to settle.
const USUAL_STEPS: f64 = 60.0;
/// |z| stays within 1e±100, so that what underflows in a step is too small to matter when z multiplies it.
const LARGEST_LN: f64 = 230.0;
/// From this many estimated nanoseconds, the points of a circle are shared between threads.
const PARALLEL_WORK: f64 = 1e6;

pub(super) struct Generating<'a> {
    pub transfer: &'a Transfer<f64>,
    pub length: &'a Length,
    /// A quicker way, if there is just one phrase.
    pub renewal: Option<Renewal>,
    pub budget: Budget,
}

impl Generating<'_> {
    fn step_limit<const N: usize>(&self) -> usize {
        ((self.budget.left() * BUDGET_SHARE / step_work::<N>(self.transfer)) as usize).min(MOST_STEPS)
    }

    fn stepped<const N: usize>(&mut self, xs: [f64; N]) -> Option<Stepped<N>> {
        if xs.iter().any(|x| x.abs() > LARGEST_LN) {
            return None;
        }
        let (stepped, steps) = by_steps(self.transfer, self.length, xs.map(Complex::from), self.step_limit::<N>());
        self.budget.spend(steps as f64 * step_work::<N>(self.transfer))?;
        stepped
    }

    /// By the scalar equation, given the logarithm of the value at |z|.
    fn scalar(&self, ln_z: Complex, ln_real: Option<f64>) -> Option<Value> {
        let (ln, error) = self.renewal.as_ref()?.ln_generating(ln_z, self.length)?;
        Some(Value { ln, error: error.exp_m1() * ln_real.map_or(1.0, |real| (ln.re - real).exp()) })
    }

    /// The values at z = exp(x).
    pub fn on_axis<const N: usize>(&mut self, xs: [f64; N]) -> Option<[Value; N]> {
        self.budget.spend(N as f64 * SCALAR_WORK)?;
        let quick: Option<Vec<Value>> = xs.iter().map(|&x| self.scalar(x.into(), None)).collect();
        let values = quick.and_then(|values| values.try_into().ok()).or_else(|| Some(self.stepped(xs)?.values))?;
        values.iter().all(|value| value.ln.is_finite()).then_some(values)
    }

    /// The values at z = exp(`x` + i angle). `ln_real` is the logarithm of the one at exp(`x`).
    pub fn on_circle(&mut self, x: f64, ln_real: f64, angles: &[f64]) -> Option<Vec<Value>> {
        let work = angles.len() as f64 * SCALAR_WORK;
        self.budget.spend(work)?;
        let scalar =
            |&angle: &f64| self.scalar(Complex::new(x, angle), Some(ln_real)).filter(|value| value.error < 1.0);
        let mut values: Vec<Option<Value>> = if work < PARALLEL_WORK {
            angles.iter().map(scalar).collect()
        } else {
            angles.par_iter().map(scalar).collect()
        };
        let missing: Vec<usize> = (0..angles.len()).filter(|&point| values[point].is_none()).collect();
        let stepped = self.step_round(x, &missing.iter().map(|&point| angles[point]).collect::<Vec<_>>())?;
        missing.into_iter().zip(stepped).for_each(|(point, value)| values[point] = Some(value));
        values.into_iter().collect()
    }

    fn step_round(&mut self, x: f64, angles: &[f64]) -> Option<Vec<Value>> {
        if angles.is_empty() {
            return Some(Vec::new());
        } else if x.abs() > LARGEST_LN {
            return None;
        }
        let (transfer, length, limit) = (self.transfer, self.length, self.step_limit::<{ BATCH + 1 }>());
        let batch = |angles: &[f64]| {
            let ln_z = |lane: usize| Complex::new(x, lane.checked_sub(1).map_or(0.0, |at| angles[at % angles.len()]));
            let (stepped, steps) = by_steps::<{ BATCH + 1 }>(transfer, length, std::array::from_fn(ln_z), limit);
            (stepped.map(|stepped| stepped.values[1..=angles.len()].to_vec()), steps)
        };
        // The first batch shows what the others will cost.
        let (first, others) = angles.split_at(angles.len().min(BATCH));
        let (values, steps) = batch(first);
        let work = (steps * angles.len().div_ceil(BATCH)) as f64 * step_work::<{ BATCH + 1 }>(transfer);
        self.budget.spend(work)?;
        let mut values = values?;
        let others: Option<Vec<Vec<Value>>> = if work < PARALLEL_WORK {
            others.chunks(BATCH).map(|angles| batch(angles).0).collect()
        } else {
            others.par_chunks(BATCH).map(|angles| batch(angles).0).collect()
        };
        values.extend(others?.into_iter().flatten());
        Some(values)
    }

    /// A bound all round the circle of radius exp(`x`), if it would cost less than that many `points`.
    pub fn damping(&mut self, x: f64, points: usize) -> Option<Damping> {
        let stepping = USUAL_STEPS * step_work::<{ BATCH + 1 }>(self.transfer) / BATCH as f64;
        let point_work = if self.renewal.is_some() { SCALAR_WORK } else { stepping };
        if points as f64 * point_work < 2.0 * Damping::work(self.transfer) {
            return None;
        }
        self.budget.spend(Damping::work(self.transfer))?;
        let majorant = self.stepped([x])?.majorant?;
        Some(Damping::new(self.transfer, self.length, x, &majorant))
    }
}

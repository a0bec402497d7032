//! The count's generating function E[zᴺ], by the scalar equation where that is accurate and otherwise by steps,
//! unless the structural route gives it.

use num_complex::Complex64 as Complex;
use rayon::prelude::*;

use super::damping::Damping;
use super::ending::Ending;
use super::product::Value;
use super::stepping::{Stepped, by_steps, step_bytes, step_work};
use super::{Shortfall, Source};
use crate::number::{Length, Texts};
use crate::solver::route::Account;
use crate::solver::scalar::Renewal;
use crate::transfer::Transfer;

/// Estimated nanoseconds for a value from the scalar equation, with its share of the transform.
const SCALAR_WORK: f64 = 600.0;
/// Points of a circle that are stepped together, beside the real one. Eight floats fill a vector register.
const BATCH: usize = 7;
/// A chain that takes more steps to converge than this, or than a share of the budget, is left to another route.
const MOST_STEPS: usize = 20_000;
const BUDGET_SHARE: f64 = 0.05;
/// About how many steps an ordinary chain takes to converge.
const USUAL_STEPS: f64 = 60.0;
/// |z| stays within 1e±100, so that what underflows in a step is too small to matter when z multiplies it.
const LARGEST_LN: f64 = 230.0;
/// From this many estimated nanoseconds, the points of a circle are shared between threads.
const PARALLEL_WORK: f64 = 1e6;
/// With more distinct lengths than this, steps serve them all sooner than the scalar equation serves each.
const MOST_SCALAR_LENGTHS: usize = 16;
/// Where steps don't converge, texts up to this length are stepped to their ends, and the scalar equation takes the
/// rest.
const LONGEST_STEPPED: usize = 2000;
/// A bound that accounts for less than this share of the variance leaves over twice the points that the peak has.
const LOOSE_DAMPING: f64 = 0.25;

pub(super) struct Generating<'a> {
    pub transfer: &'a Transfer<f64>,
    pub texts: &'a Texts,
    pub source: Source<'a>,
    /// The short and the long texts, once steps have failed to converge on several.
    divided: Option<[Texts; 2]>,
    pub budget: Account<'a>,
    pub shortfall: Shortfall,
}

impl<'a> Generating<'a> {
    pub fn new(transfer: &'a Transfer<f64>, texts: &'a Texts, source: Source<'a>, budget: Account<'a>) -> Self {
        Self { transfer, texts, source, divided: None, budget, shortfall: Shortfall::default() }
    }

    fn renewal(&self) -> Option<&Renewal> {
        if let Source::Matrix { renewal, .. } = &self.source { renewal.as_deref() } else { None }
    }

    /// The texts that steps are for.
    fn stepped_texts(&self) -> &Texts {
        self.divided.as_ref().map_or(self.texts, |[short, _]| short)
    }

    fn step_limit<const N: usize>(&self) -> usize {
        ((self.budget.left() * BUDGET_SHARE / step_work::<N>(self.transfer)) as usize).min(MOST_STEPS)
    }

    fn stepped<const N: usize>(&mut self, xs: [f64; N]) -> Option<Stepped<N>> {
        if xs.iter().any(|x| x.abs() > LARGEST_LN) {
            return None;
        }
        self.budget.reserve(0.0, step_bytes::<N>(self.transfer) as f64)?;
        let (stepped, steps) =
            by_steps(self.transfer, self.stepped_texts(), xs.map(Complex::from), self.step_limit::<N>());
        self.budget.spend(steps as f64 * step_work::<N>(self.transfer))?;
        stepped
    }

    fn is_scalar(&self) -> bool {
        self.renewal().is_some() && self.divided.is_none() && self.texts.lengths().len() <= MOST_SCALAR_LENGTHS
    }

    /// By the scalar equation, given the logarithm of the value at |z|.
    fn scalar(&self, ln_z: Complex, ln_real: Option<f64>) -> Option<Value> {
        let renewal = self.renewal().filter(|_| self.is_scalar())?;
        let (mut ln, mut error) = (Complex::ZERO, 0.0);
        for (length, copies) in self.texts.kinds() {
            let one = renewal.ln_generating(ln_z, length)?;
            (ln, error) = (ln + one.0 * copies, error + one.1 * copies);
        }
        Some(Value::new(ln, error.exp_m1() * ln_real.map_or(1.0, |real| (ln.re - real).exp())))
    }

    /// The logarithm of the long texts' product, and its error. One root gives a logarithm that is linear in the
    /// length, so each bundle is read off its two ends. An error is largest at one of them.
    fn long_texts(&self, ln_z: Complex) -> Option<(Complex, f64)> {
        let Some([_, long]) = &self.divided else { return Some((Complex::ZERO, 0.0)) };
        let at = |length: f64| self.renewal()?.ln_generating(ln_z, &Length::from(length as u64));
        let (mut ln, mut error) = (Complex::ZERO, 0.0);
        for bundle in long.bundles_beyond(0) {
            let (near, far) = (at(bundle.shortest)?, at(bundle.longest)?);
            let far_copies =
                (bundle.symbols - bundle.copies * bundle.shortest) / (bundle.longest - bundle.shortest).max(1.0);
            ln += near.0 * (bundle.copies - far_copies) + far.0 * far_copies;
            error += 2.0 * bundle.copies * (near.1 + far.1);
        }
        Some((ln, error))
    }

    /// The value over all the texts, from that over the stepped ones. `ln_real` has both parts' logarithms at |z|.
    fn joined(&self, stepped: Value, ln_z: Complex, ln_real: [f64; 2]) -> Option<Value> {
        if self.divided.is_none() {
            return Some(stepped);
        }
        let ((ln, error), [short_real, long_real]) = (self.long_texts(ln_z)?, ln_real);
        let share = (ln.re - long_real).exp();
        Some(stepped.beside(short_real).times(Value { ln, share, error: error.exp_m1() * share }))
    }

    /// Tries `work` with the texts as they are, and then divided if they were not, or whole if they were.
    fn either_way<T>(&mut self, work: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        let found = work(self);
        if found.is_some() || self.renewal().is_none() || self.texts.lone().is_some() {
            return found;
        }
        self.divided = self.divided.is_none().then(|| self.texts.split_at(LONGEST_STEPPED));
        work(self)
    }

    fn stepped_on_axis<const N: usize>(&mut self, xs: [f64; N]) -> Option<[Value; N]> {
        // The long texts go first, since they cost little to fail on.
        self.long_texts(xs[0].into())?;
        let mut values = self.stepped(xs)?.values;
        for (value, x) in values.iter_mut().zip(xs) {
            *value = self.joined(*value, x.into(), [value.ln.re, self.long_texts(x.into())?.0.re])?;
        }
        Some(values)
    }

    /// The values at z = exp(x).
    pub fn on_axis<const N: usize>(&mut self, xs: [f64; N]) -> Option<[Value; N]> {
        if let Source::Aggregated(source) = self.source {
            self.budget.spend(N as f64 * source.work(0))?;
            let found: Vec<_> = xs.par_iter().map(|&x| source.values(x, &[0.0])).collect();
            let values: Vec<Option<Value>> = found.into_iter().map(|own| self.shortfall.note(own)?.pop()).collect();
            let values: Vec<Value> = values.into_iter().flatten().filter(|value| value.ln.is_finite()).collect();
            return values.try_into().ok();
        }
        self.budget.spend(N as f64 * SCALAR_WORK)?;
        let quick: Option<Vec<Value>> = xs.iter().map(|&x| self.scalar(x.into(), None)).collect();
        let values = quick
            .and_then(|values| values.try_into().ok())
            .or_else(|| self.either_way(|this| this.stepped_on_axis(xs)))?;
        values.iter().all(|value| value.ln.is_finite()).then_some(values)
    }

    /// The values at z = exp(`x` + i angle). `ln_real` is the logarithm of the one at exp(`x`).
    pub fn on_circle(&mut self, x: f64, ln_real: f64, angles: &[f64]) -> Option<Vec<Value>> {
        if let Source::Aggregated(source) = self.source {
            self.budget.spend(source.work(angles.len()))?;
            return self.shortfall.note(source.values(x, angles));
        }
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
        let stepped = self.either_way(|this| {
            let angles: Vec<f64> = missing.iter().map(|&point| angles[point]).collect();
            let long_real = this.long_texts(x.into())?.0.re;
            let stepped = this.step_round(x, &angles)?;
            let join = |(value, angle)| this.joined(value, Complex::new(x, angle), [ln_real - long_real, long_real]);
            stepped.into_iter().zip(angles).map(join).collect::<Option<Vec<Value>>>()
        })?;
        missing.into_iter().zip(stepped).for_each(|(point, value)| values[point] = Some(value));
        values.into_iter().collect()
    }

    fn step_round(&mut self, x: f64, angles: &[f64]) -> Option<Vec<Value>> {
        if angles.is_empty() {
            return Some(Vec::new());
        } else if x.abs() > LARGEST_LN {
            return None;
        }
        let (transfer, limit) = (self.transfer, self.step_limit::<{ BATCH + 1 }>());
        let texts = self.divided.as_ref().map_or(self.texts, |[short, _]| short);
        self.budget.reserve(0.0, (2 * step_bytes::<{ BATCH + 1 }>(transfer)) as f64)?;
        let batch = |angles: &[f64]| {
            let ln_z =
                |column: usize| Complex::new(x, column.checked_sub(1).map_or(0.0, |at| angles[at % angles.len()]));
            let (stepped, steps) = by_steps::<{ BATCH + 1 }>(transfer, texts, std::array::from_fn(ln_z), limit);
            (stepped.map(|stepped| stepped.values[1..=angles.len()].to_vec()), steps)
        };
        // The first batch shows what the others will cost.
        let (first, others) = angles.split_at(angles.len().min(BATCH));
        let (values, steps) = batch(first);
        let work = (steps * angles.len().div_ceil(BATCH)) as f64 * step_work::<{ BATCH + 1 }>(transfer);
        self.budget.reserve(work, 0.0)?;
        let Some(mut values) = values else { return self.budget.spend(work).and(None) };
        let others: Option<Vec<Vec<Value>>> = if work < PARALLEL_WORK {
            others.chunks(BATCH).map(|angles| batch(angles).0).collect()
        } else {
            others.par_chunks(BATCH).map(|angles| batch(angles).0).collect()
        };
        self.budget.spend(work)?;
        values.extend(others?.into_iter().flatten());
        Some(values)
    }

    /// A bound all round the circle of radius exp(`x`), if it would cost less than that many `points`. The count's
    /// `variance` there shows how tight a bound can be.
    pub fn damping(&mut self, x: f64, variance: f64, points: usize) -> Option<Damping> {
        let stepping = USUAL_STEPS * step_work::<{ BATCH + 1 }>(self.transfer) / BATCH as f64;
        let point_work = if self.is_scalar() { SCALAR_WORK } else { stepping };
        if matches!(self.source, Source::Aggregated(_))
            || self.divided.is_some()
            || points as f64 * point_work < 2.0 * Damping::work(self.transfer)
        {
            return None;
        }
        self.budget.spend(Damping::work(self.transfer))?;
        let majorant = self.stepped([x])?.majorant?;
        let (transfer, texts) = (self.transfer, self.texts);
        let with = |ending: Ending| Damping::new(transfer, texts, x, &majorant, &ending);
        let at_hub = with(Ending::at_hub(transfer, &majorant));
        if at_hub.variance() >= LOOSE_DAMPING * variance {
            return Some(at_hub);
        }
        self.budget.spend(Damping::quiet_work(transfer))?;
        let quiet = Ending::quiet(transfer, &majorant).map(with);
        Some(quiet.filter(|quiet| quiet.variance() > at_hub.variance()).unwrap_or(at_hub))
    }
}

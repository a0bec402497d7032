//! Power iteration: sparse steps until the length is reached, or until the dominant eigenvalue carries the rest.
//!
//! It computes the weights of avoiding and of hitting at every length. Two columns share each pass over the matrix: the
//! weight of avoiding for t more symbols, and the weight of a first hit at exactly the t-th. Neither is ever taken from
//! the other.
//!
//! - **Bound.** Rigorous for the geometric tail: `residual` derives it from the Collatz–Wielandt bounds. Rounding has
//!   the allowance `rounding_of_steps`, which the cluster form multiplies by its measured cancellation.
//! - **Cost.** The matrix's entries for each step, until the chain has mixed.
//! - **Declines** a periodic, split or slowly mixing chain at a length beyond its steps, and a cluster form that
//!   cancels.

use super::cancellation::{Signs, guard};
use super::curve::Curve;
use super::range::span;
use super::residual::{Floors, LOOSE, MAX_RATE_ERROR, TIGHT};
use crate::algebra::Convergence;
use crate::number::{Real, Wide, power_of_two};
use crate::solver::odds::{RowSums, Tail, Weighed};
use crate::solver::route::{Decline, Job, MAX_STEPS, Outcome, SPECULATIVE_STEPS, require};
use crate::transfer::{Iteration, Transfer};

const AVOID: usize = 0;
const HIT: usize = 1;

// These three sum to less than the 1022 bits of an `f64` below 1, so nothing underflows.
/// Plain floats serve while a column spans at most this many bits.
const SPAN_BITS: f64 = 600.0;
/// An entry may move this many more between checks.
const DRIFT_BITS: f64 = 380.0;
/// A column's largest entry may stray this many from 1 before a pass brings it back.
const SLACK_BITS: f64 = 32.0;
/// The bits that a sum over the largest alphabet can add.
const ROW_SUM_BITS: f64 = 21.0;
/// How many plain steps one with separate exponents costs.
const WIDE_STEP_COST: usize = 6;

/// From this many states a check is a pass through memory, and each further digit is dear.
const LARGE_STATES: usize = 2000;
/// The steps between checks on a large chain.
const LARGE_INTERVAL: usize = 8;
/// The residual that a large chain may stop at. It is the worst state's, and the answer's error is far less.
const LARGE_RESIDUAL: f64 = 2e-13;
/// After this many checks without a new low, more steps are unlikely to sharpen the rate. This
/// decides only when to stop trying: the rate's bound must hold all the same.
const STALLED_CHECKS: u32 = 4;
/// After this many, a cluster form whose bound still fails makes way for the recursive form.
const HOPELESS_CHECKS: u32 = 32;
/// Rounding at its worst takes longer than this to use up its share of the promise.
const LEAKLESS_STEPS: usize = 8000;
/// That share.
const LEAK_SHARE: f64 = 0.8;
/// The guard looks at every earlier step each time the walk has grown by one part in this many.
const AUDIT_GROWTH: usize = 4;

pub(in crate::solver) struct Walk<'a> {
    transfer: &'a Transfer<f64>,
    job: Job<'a>,
    watched: Vec<usize>,
    earliest_tail: usize,
    /// The power of two that each column is in units of.
    exponents: [f64; 2],
    /// What rounding has taken from the running total of hits.
    hit_remainder: Wide,
    convergence: Convergence,
    /// The length that set the retention when it was last searched for.
    least_retained: usize,
    signs: Option<Signs>,
    /// In the cluster form, each length that was checked and the largest entry there.
    peaks: Vec<(usize, Wide)>,
    next_audit: usize,
    curve: Curve,
}

impl<'a> Walk<'a> {
    pub fn new(transfer: &'a Transfer<f64>, sums: RowSums, job: Job<'a>) -> Self {
        let target = if sums == RowSums::One && transfer.states > LARGE_STATES { LARGE_RESIDUAL } else { TIGHT };
        let convergence = Convergence::new(job.tolerance.target(target), job.tolerance.limit(LOOSE));
        let points = vec![Weighed { avoid: transfer.finals[transfer.start].into(), hit: Wide::ZERO }];
        Self {
            transfer,
            job,
            watched: transfer.hits.iter().filter(|_| sums == RowSums::One).map(|hit| hit.0).collect(),
            earliest_tail: 0,
            exponents: [0.0; 2],
            hit_remainder: Wide::ZERO,
            convergence: convergence.stalling_after(STALLED_CHECKS),
            least_retained: 0,
            signs: Signs::of(transfer, sums),
            peaks: Vec::new(),
            next_audit: 0,
            curve: Curve { points, first_hits: vec![Wide::ZERO], tail: None, rate_error: 0.0, cancellation: 0.0, sums },
        }
    }

    /// Counts only the hits in `state`. Survival is taken to have converged after `converged` steps.
    pub fn watching(self, state: usize, converged: usize) -> Self {
        Self { watched: vec![state], earliest_tail: converged, ..self }
    }

    /// Steps to `wanted`, or gives up on converging after about the work of `limit` plain steps.
    pub fn run(mut self, wanted: usize, limit: usize) -> Outcome<Curve> {
        let (transfer, limit) = (self.transfer, limit.min(wanted));
        let mut plain = transfer.iterate(|state| [transfer.finals[state], 0.0]);
        self.watched.iter().for_each(|&state| plain.values[state][HIT] = 1.0);
        // A step moves a nonzero entry by at most this many bits, the sum over a row included.
        let (least, most) = transfer.weight_range();
        let safe_steps = (DRIFT_BITS / (-least.log2()).max(most.log2() + ROW_SUM_BITS)) as usize;
        let interval = safe_steps.min(if transfer.states < LARGE_STATES { 1 } else { LARGE_INTERVAL });
        transfer.with_threads(|| {
            if interval > 0
                && self.rescale(&mut plain.values)
                && self.advance(&mut plain, limit, interval, Self::rescale)?
            {
                return Ok(());
            }
            let exponents = std::mem::take(&mut self.exponents);
            let mut wide = transfer.iterate(|state| {
                [AVOID, HIT].map(|column| Wide::scaled(plain.values[state][column], exponents[column]))
            });
            drop(plain);
            let steps_left = limit - self.curve.steps();
            let affordable = (steps_left / WIDE_STEP_COST).max(SPECULATIVE_STEPS + 2 * transfer.longest_phrase);
            let limit = if limit == wanted { limit } else { self.curve.steps() + steps_left.min(affordable) };
            self.advance(&mut wide, limit, interval.max(1), |_, _| true).map(drop)
        })?;
        if self.curve.tail.is_none() && self.curve.steps() < wanted {
            let steps_to_the_end = if wanted <= MAX_STEPS { wanted } else { 0 };
            self.job.budget.check(steps_to_the_end as f64 * transfer.step_cost(), 0.0)?;
            return Err(Decline::NoConvergence);
        }
        Ok(self.curve)
    }

    /// Steps on; false if `in_range` fails first, with the values ready for a wider type.
    fn advance<R: Real>(
        &mut self,
        iteration: &mut Iteration<f64, [R; 2]>,
        limit: usize,
        interval: usize,
        in_range: impl Fn(&mut Self, &mut [[R; 2]]) -> bool,
    ) -> Outcome<bool> {
        let (transfer, states) = (self.transfer, self.transfer.states);
        let sees_every_hit = self.curve.sums == RowSums::One && self.watched.len() == transfer.hits.len();
        while self.curve.steps() < limit && self.curve.tail.is_none() {
            if sees_every_hit && self.curve.steps() > LEAKLESS_STEPS {
                let ln_hit = self.curve.points[self.curve.steps()].hit.ln();
                require(
                    self.curve.leak() <= self.job.tolerance.share(LEAK_SHARE) * (-ln_hit).max(1.0),
                    Decline::Accuracy,
                )?;
            }
            self.job.budget.spend_on_step(transfer.step_cost(), self.curve.steps(), limit)?;
            iteration.step();
            self.record(*iteration.at_start());
            let steps = self.curve.steps();
            let is_check = steps.is_multiple_of(interval) || steps == limit;
            if is_check && transfer.signed {
                self.record_peak(&iteration.previous[..states]);
            }
            if is_check && steps >= self.earliest_tail {
                self.look_for_tail(&iteration.previous[..states], iteration.at_states())?;
            }
            if let Some(signs) = self.signs {
                self.check_cancellation(signs, steps == limit || self.curve.tail.is_some())?;
            }
            if is_check && !in_range(self, &mut iteration.values) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds the start's entry to the curve. The hits are summed with compensation, since many equal
    /// terms would all round the same way.
    fn record<R: Real>(&mut self, at_start: [R; 2]) {
        let [avoid, first_hit] = [AVOID, HIT].map(|column| self.in_full(at_start[column], column));
        let earlier_hits = self.curve.points[self.curve.steps()].hit;
        let addition = first_hit + self.hit_remainder;
        let hit = earlier_hits + addition;
        self.hit_remainder = addition - (hit - earlier_hits);
        self.curve.points.push(Weighed { avoid, hit });
        self.curve.first_hits.push(first_hit);
    }

    fn record_peak<R: Real>(&mut self, before: &[[R; 2]]) {
        let sizes = before.iter().map(|value| value[AVOID].size());
        let peak = sizes.fold(R::empty(), |most, size| if size > most { size } else { most });
        self.peaks.push((self.curve.steps() - 1, self.in_full(peak, AVOID)));
    }

    fn in_full<R: Real>(&self, value: R, column: usize) -> Wide {
        value.widen() * Wide::scaled(1.0, self.exponents[column])
    }

    /// Brings each column's largest entry near 1; false if its least could underflow before the next check.
    fn rescale(&mut self, values: &mut [[f64; 2]]) -> bool {
        let values = &mut values[..self.transfer.states];
        [AVOID, HIT].into_iter().all(|column| {
            let (largest, fits) = span(values.iter().map(|value| value[column]), SPAN_BITS);
            let exponent = Wide::from(largest).exponent();
            if fits && largest > 0.0 && exponent.abs() > SLACK_BITS {
                values.iter_mut().for_each(|value| value[column] *= power_of_two(-exponent));
                self.exponents[column] += exponent;
            }
            fits
        })
    }

    /// An error made t steps from the end is as large as the largest entry then, and reaches the
    /// answer weighted by the texts that survive the other steps. Each step looks at the middle and the
    /// latest t, and an audit now and then, and at the last step, looks at all that were checked.
    fn check_cancellation(&mut self, signs: Signs, is_last: bool) -> Outcome<()> {
        let steps = self.curve.steps();
        let mut peaks = &self.peaks[self.peaks.len().saturating_sub(1)..];
        if is_last || steps >= self.next_audit {
            peaks = &self.peaks;
            self.next_audit = steps + steps / AUDIT_GROWTH;
        }
        let avoid = |length: usize| self.curve.points[length].avoid;
        let carried = |&(length, size): &(usize, Wide)| size * avoid(steps - 1 - length);
        let middle = (steps / 2, avoid(steps / 2));
        let largest = peaks.iter().map(carried).fold(carried(&middle), Wide::max);
        let ratio = guard(largest * signs.row_weight / signs.least_final.into(), avoid(steps))?;
        self.curve.cancellation = self.curve.cancellation.max(ratio);
        Ok(())
    }

    /// Gives the curve its tail, if the last step proves one and more steps aren't worth their digits.
    fn look_for_tail<R: Real>(&mut self, before: &[[R; 2]], after: &[[R; 2]]) -> Outcome<()> {
        let steps = self.curve.steps();
        let (previous, survived) = (self.curve.points[steps - 1].avoid, self.curve.points[steps].avoid);
        let conserved = self.curve.sums == RowSums::One;
        if survived <= Wide::ZERO || previous <= Wide::ZERO {
            // A chance of avoiding can't rise again, but a general weight can.
            let extinct = conserved || after.iter().all(|value| value[AVOID] == R::empty());
            self.curve.tail = extinct.then_some(Tail::EXTINCT);
            return Ok(());
        }
        let tail = Tail::new(previous, survived, conserved.then_some(self.curve.first_hits[steps]));
        let factor = survived / previous;
        let ln_factor = factor.ln();

        // The best floor is the retention. Finding that takes a pass over the curve, so a guess goes first.
        let guesses = [0, self.least_retained, steps - 1].map(|earlier| self.curve.retention_from(earlier, ln_factor));
        let level = guesses.into_iter().fold(Wide::INFINITY, Wide::min);
        let floors = Floors { level, finals: &self.transfer.finals, signs: self.signs, limit: self.convergence.limit };
        let residual = self.residual(floors, tail, before, after);
        if !self.convergence.accepts(residual) {
            return Ok(());
        }

        let peak = self.peaks.last().map_or(Wide::ZERO, |peak| peak.1);
        // General weights that grow at a rate near 1 need every digit of it that can be had.
        let share = if conserved || self.convergence.has_stalled() { 1.0 } else { ln_factor.abs().min(1.0) };
        let wanted = self.job.tolerance.limit(MAX_RATE_ERROR) * share;
        let mut rate_error = floors.rate_error(residual, level, peak);
        if rate_error <= wanted {
            self.least_retained = self.curve.least_retained(factor);
            rate_error = floors.rate_error(residual, self.curve.retention_from(self.least_retained, ln_factor), peak);
        }
        if rate_error <= wanted {
            (self.curve.tail, self.curve.rate_error) = (Some(tail), rate_error);
        } else if self.transfer.signed && self.convergence.idle_checks() >= HOPELESS_CHECKS {
            return Err(Decline::Cancellation);
        }
        Ok(())
    }

    /// The worst residual in the columns that `tail` was taken from.
    fn residual<R: Real>(&self, floors: Floors, tail: Tail, before: &[[R; 2]], after: &[[R; 2]]) -> f64 {
        let (start, unit) = (self.transfer.start, Wide::scaled(1.0, self.exponents[AVOID]));
        let of = |column: usize| {
            let pairs = before.iter().zip(after).map(|(before, after)| (before[AVOID], after[column]));
            floors.residual(pairs, (before[start][AVOID], after[start][column]), unit)
        };
        let hits = if self.curve.sums == RowSums::One { of(HIT) } else { 0.0 };
        if tail.is_steep() && hits.is_finite() { hits.max(of(AVOID)) } else { hits }
    }
}

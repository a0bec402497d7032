//! One curve of a walk: what it takes from each step, and when its tail is proved.

use super::cancellation::{Signs, guard};
use super::curve::Curve;
use super::residual::{Floors, LOOSE, MAX_RATE_ERROR, TIGHT};
use crate::algebra::Convergence;
use crate::number::{Columns, Real, Wide};
use crate::solver::odds::{RowSums, Tail, Weighed};
use crate::solver::route::{Decline, Job, Outcome, Tolerance, require};
use crate::transfer::Transfer;

/// From this many states a check is a pass through memory, and each further digit is dear.
pub(super) const LARGE_STATES: usize = 2000;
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

/// The states' values on both sides of a step.
pub(super) struct Step<'a, V> {
    pub transfer: &'a Transfer<f64>,
    pub before: &'a [V],
    pub after: &'a [V],
    /// The power of two that each column is in units of.
    pub exponents: &'a [f64],
    /// Whether all the states are to be looked at.
    pub is_check: bool,
    pub is_last: bool,
    pub tolerance: Tolerance,
}

impl<V> Step<'_, V> {
    fn unit(&self, column: usize) -> Wide {
        Wide::scaled(1.0, self.exponents[column])
    }
}

pub(super) struct Track {
    /// Its columns.
    avoid: usize,
    hit: usize,
    /// If it counts only some of the hits, the track that counts them all. That one has to end first.
    pub whole: Option<usize>,
    /// What rounding has taken from the running total of hits.
    hit_remainder: Wide,
    convergence: Convergence,
    /// The state that last showed too large a residual. It is likely to do so again.
    straggler: usize,
    /// The length that set the retention when it was last searched for.
    least_retained: usize,
    signs: Option<Signs>,
    /// In the cluster form, each length that was checked and the largest entry there.
    peaks: Vec<(usize, Wide)>,
    next_audit: usize,
    pub curve: Curve,
}

impl Track {
    pub fn new(
        transfer: &Transfer<f64>,
        [avoid, hit]: [usize; 2],
        whole: Option<usize>,
        sums: RowSums,
        job: Job,
    ) -> Self {
        let target = if sums == RowSums::One && transfer.states > LARGE_STATES { LARGE_RESIDUAL } else { TIGHT };
        let convergence = Convergence::new(job.tolerance.target(target), job.tolerance.limit(LOOSE));
        let points = vec![Weighed { avoid: transfer.finals[transfer.start].into(), hit: Wide::ZERO }];
        Self {
            avoid,
            hit,
            whole,
            hit_remainder: Wide::ZERO,
            convergence: convergence.stalling_after(STALLED_CHECKS),
            straggler: 0,
            least_retained: 0,
            signs: Signs::of(transfer, sums),
            peaks: Vec::new(),
            next_audit: 0,
            curve: Curve { points, first_hits: vec![Wide::ZERO], tail: None, rate_error: 0.0, cancellation: 0.0, sums },
        }
    }

    pub fn is_open(&self) -> bool {
        self.curve.tail.is_none()
    }

    /// Adds a `step` to the curve. If it `may_end`, that gets its tail once the step proves one.
    pub fn follow<R: Real, V: Columns<R>>(&mut self, step: &Step<V>, may_end: bool) -> Outcome<()> {
        self.check_leak(step.tolerance)?;
        let at_start = step.after[step.transfer.start];
        let [avoid, first_hit] = [self.avoid, self.hit].map(|own| at_start.as_ref()[own].widen() * step.unit(own));
        self.record(avoid, first_hit);
        if step.is_check && step.transfer.signed {
            self.record_peak(step);
        }
        if step.is_check && may_end {
            self.look_for_tail(step)?;
        }
        match self.signs {
            Some(signs) => self.check_cancellation(signs, step.is_last || !self.is_open()),
            None => Ok(()),
        }
    }

    fn check_leak(&self, tolerance: Tolerance) -> Outcome<()> {
        if self.curve.sums == RowSums::Any || self.whole.is_some() || self.curve.steps() <= LEAKLESS_STEPS {
            return Ok(());
        }
        let ln_hit = self.curve.points[self.curve.steps()].hit.ln();
        require(self.curve.leak() <= tolerance.share(LEAK_SHARE) * (-ln_hit).max(1.0), Decline::Accuracy)
    }

    /// The hits are summed with compensation, since many equal terms would all round the same way.
    fn record(&mut self, avoid: Wide, first_hit: Wide) {
        let earlier_hits = self.curve.points[self.curve.steps()].hit;
        let addition = first_hit + self.hit_remainder;
        let hit = earlier_hits + addition;
        self.hit_remainder = addition - (hit - earlier_hits);
        self.curve.points.push(Weighed { avoid, hit });
        self.curve.first_hits.push(first_hit);
    }

    fn record_peak<R: Real, V: Columns<R>>(&mut self, step: &Step<V>) {
        let sizes = step.before.iter().map(|value| value.as_ref()[self.avoid].size());
        let peak = sizes.fold(R::empty(), |most, size| if size > most { size } else { most });
        self.peaks.push((self.curve.steps() - 1, peak.widen() * step.unit(self.avoid)));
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
    fn look_for_tail<R: Real, V: Columns<R>>(&mut self, step: &Step<V>) -> Outcome<()> {
        let steps = self.curve.steps();
        let (previous, survived) = (self.curve.points[steps - 1].avoid, self.curve.points[steps].avoid);
        let conserved = self.curve.sums == RowSums::One;
        if survived <= Wide::ZERO || previous <= Wide::ZERO {
            // A chance of avoiding can't rise again, but a general weight can.
            let extinct = conserved || step.after.iter().all(|value| value.as_ref()[self.avoid] == R::empty());
            self.curve.tail = extinct.then_some(Tail::EXTINCT);
            return Ok(());
        }
        let tail = Tail::new(previous, survived, conserved.then_some(self.curve.first_hits[steps]));
        let factor = survived / previous;
        let ln_factor = factor.ln();

        // The best floor is the retention. Finding that takes a pass over the curve, so a guess goes first.
        let guesses = [0, self.least_retained, steps - 1].map(|earlier| self.curve.retention_from(earlier, ln_factor));
        let level = guesses.into_iter().fold(Wide::INFINITY, Wide::min);
        let floors = Floors { level, finals: &step.transfer.finals, signs: self.signs, limit: self.convergence.limit };
        let residual = self.residual(floors, tail, step);
        if !self.convergence.accepts(residual) {
            return Ok(());
        }

        let peak = self.peaks.last().map_or(Wide::ZERO, |peak| peak.1);
        // General weights that grow at a rate near 1 need every digit of it that can be had.
        let share = if conserved || self.convergence.has_stalled() { 1.0 } else { ln_factor.abs().min(1.0) };
        let wanted = step.tolerance.limit(MAX_RATE_ERROR) * share;
        let mut rate_error = floors.rate_error(residual, level, peak);
        if rate_error <= wanted {
            self.least_retained = self.curve.least_retained(factor);
            rate_error = floors.rate_error(residual, self.curve.retention_from(self.least_retained, ln_factor), peak);
        }
        if rate_error <= wanted {
            (self.curve.tail, self.curve.rate_error) = (Some(tail), rate_error);
        } else if step.transfer.signed && self.convergence.idle_checks() >= HOPELESS_CHECKS {
            return Err(Decline::Cancellation);
        }
        Ok(())
    }

    /// The worst residual in the columns that `tail` was taken from.
    fn residual<R: Real, V: Columns<R>>(&mut self, floors: Floors, tail: Tail, step: &Step<V>) -> f64 {
        let (avoid, hit, sums) = (self.avoid, self.hit, self.curve.sums);
        let mut of = |column: usize| {
            let pair = |state: usize| (step.before[state].as_ref()[avoid], step.after[state].as_ref()[column]);
            floors.residual(pair, step.transfer.start, step.unit(avoid), &mut self.straggler)
        };
        let hits = if sums == RowSums::One { of(hit) } else { 0.0 };
        if tail.is_steep() && hits.is_finite() { hits.max(of(avoid)) } else { hits }
    }
}

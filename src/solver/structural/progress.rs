//! When to look again, and when to give up. None of this changes a result.

use super::metastable::Probe;
use crate::algebra::Convergence;
use crate::number::Real;
use crate::settings::Route;
use crate::solver::route::{Decline, Job, Outcome, Tolerance, require};
use crate::structure::{Part, Structure};
use crate::transfer::Transfer;

/// The work spent in the hope of converging, with no sign of it. It keeps a refusal within two seconds.
const SPECULATIVE_WORK: f64 = 5e8;
/// The history takes 16 bytes for each step and exit.
const MOST_STEPS: usize = 1 << 23;
/// Finding the structure costs about this many steps of the whole matrix.
const FINDING_STEPS: f64 = 60.0;
/// The steps before the first look.
const FIRST_LOOK: usize = 32;
/// The steps grow by between these factors from one look to the next.
const LEAST_GROWTH: f64 = 1.03;
const MOST_GROWTH: f64 = 1.5;
/// A residual at the level of rounding: some dozens of units in the last place.
pub(crate) const TIGHT: f64 = 6e-15;
/// The residual that will do on a large part. It is the worst state's, and the answer's error is far less.
pub(super) const LARGE_RESIDUAL: f64 = 2e-12;
/// The largest residual that is accepted, once it has stopped shrinking. With the rounding before it, it is within the
/// promise.
const LOOSE: f64 = 3e-12;

/// A part has stalled if it would need this many times the steps that it has had, or the second if nothing else will be
/// tried.
const STALLED: f64 = 12.0;
const STALLED_FOR_GOOD: f64 = 40.0;
/// A forecast recedes if it grows by this factor each time that the steps double.
const RECEDING: f64 = 1.4;
/// No part has stalled before this many steps, and as many times its longest contracted path.
const LEAST_PATIENCE: usize = 96;
const PATHS_OF_PATIENCE: usize = 8;
/// Even the largest part gets this many steps to show progress in, and as many times its longest contracted path.
const SPECULATIVE_STEPS: usize = 300;
const SPECULATIVE_PATHS: usize = 4;

/// The steps before a part can have stalled.
pub(crate) fn first_patience(part: &Part) -> usize {
    LEAST_PATIENCE + PATHS_OF_PATIENCE * part.longest_path()
}

/// How long the route keeps trying, over all the parts.
pub(crate) struct Effort<'a> {
    pub job: Job<'a>,
    spent: f64,
    /// What had been spent when a part was last converged.
    well_spent: f64,
    /// The estimated nanoseconds of the route that would follow a failure.
    alternative: f64,
    /// The steps taken in the part that needed most, and its metastable sets and stride.
    pub steps: usize,
    sets: usize,
    stride: usize,
    /// Whether some part was solved by the returns to a hub.
    pub has_hub: bool,
}

impl<'a> Effort<'a> {
    /// It pays for finding the structure of `transfer`.
    pub fn new(alternative: f64, transfer: &Transfer<f64>, job: Job<'a>) -> Outcome<Self> {
        job.budget.check(0.0, Structure::most_bytes(transfer) as f64)?;
        job.budget.spend(FINDING_STEPS * transfer.step_cost())?;
        let job = job.holding(Structure::most_bytes(transfer) / 2);
        Ok(Self { job, spent: 0.0, well_spent: 0.0, alternative, steps: 0, sets: 1, stride: 1, has_hub: false })
    }

    /// What was found, for people.
    pub fn summary(&self, structure: &Structure) -> String {
        let (branchings, edges, parts) = (structure.branchings(), structure.edges(), structure.parts.len());
        format!(
            "branching states: {branchings}, edges: {edges}, parts: {parts}, slow metastable sets: {}, stride: {}{}",
            self.sets,
            self.stride,
            if self.has_hub { "; by the returns to a hub" } else { "" }
        )
    }

    /// A fresh effort, for a question on the side.
    pub fn aside(&self) -> Self {
        Self { spent: 0.0, well_spent: 0.0, ..*self }
    }

    /// Whether the route was asked for, so that every piece of it should run however small the chain.
    pub fn is_forced(&self) -> bool {
        self.job.planner.route == Route::Structure
    }

    /// As much of `work` as is worth spending.
    pub fn most_for(&self, work: f64) -> f64 {
        work.min(self.alternative)
    }

    /// Whether a part that has stalled after `steps` is worth probing for metastable sets, and then twice as many
    /// steps.
    pub fn may_probe<R: Real>(&self, part: &Part, steps: usize) -> bool {
        let work = Probe::<R>::cost(part).0 * steps as f64 / 2.0;
        steps < SPECULATIVE_STEPS || steps < MOST_STEPS / 2 && self.may_speculate(work)
    }

    /// Whether so many `steps` can simply be taken.
    pub fn check_steps(&self, steps: f64, step_work: f64) -> Outcome<()> {
        require(steps <= MOST_STEPS as f64, Decline::NoConvergence)?;
        self.check(steps * step_work, 0.0)
    }

    pub fn spend(&mut self, work: f64) -> Outcome<()> {
        self.spent += work;
        self.job.budget.commit(work, 0.0).map(|()| self.job.budget.record(work))
    }

    /// Whether this much more work is worth a try.
    pub fn may_speculate(&self, work: f64) -> bool {
        self.spent - self.well_spent + work <= SPECULATIVE_WORK.min(self.alternative / 2.0)
    }

    /// Whether this much more work is worth an answer, and the memory can be had.
    pub fn check(&self, work: f64, bytes: f64) -> Outcome<()> {
        let counted = if self.is_forced() { self.spent + work } else { work };
        require(counted <= self.alternative, Decline::Patience)?;
        self.job.budget.check(work, bytes)
    }

    /// Notes a part that has been converged.
    pub fn note(&mut self, steps: usize, sets: usize, stride: usize) {
        self.well_spent = self.spent;
        (self.steps, self.sets, self.stride) = (self.steps.max(steps), self.sets.max(sets), self.stride.max(stride));
    }
}

/// The residual at each look so far.
pub(crate) struct Progress {
    convergence: Convergence,
    /// The steps that are taken whatever they cost.
    speculative_steps: usize,
    looks: Vec<(usize, f64)>,
}

impl Progress {
    pub fn new(part: &Part, target: f64, tolerance: Tolerance) -> Self {
        let convergence = Convergence::new(tolerance.target(target), tolerance.limit(LOOSE)).halving();
        Self {
            convergence,
            speculative_steps: SPECULATIVE_STEPS + SPECULATIVE_PATHS * part.longest_path(),
            looks: Vec::new(),
        }
    }

    /// Notes a look, and says whether its residual will do.
    pub fn accepts(&mut self, steps: usize, residual: f64) -> bool {
        let was_long = self.looks.last().is_some_and(|last| steps as f64 > last.0 as f64 * LEAST_GROWTH.powi(2));
        self.looks.push((steps, residual));
        self.convergence.accepts(residual) && (was_long || residual <= 4.0 * self.convergence.target)
    }

    /// The steps at which the target will be met, if the residual keeps shrinking as it has over the last half of them.
    fn forecast(&self) -> f64 {
        self.forecast_by(usize::MAX)
    }

    /// The same as it was at the last look within so many steps.
    fn forecast_by(&self, steps: usize) -> f64 {
        let Some(&(steps, residual)) = self.looks.iter().rfind(|look| look.0 <= steps) else { return f64::INFINITY };
        let Some(earlier) = self.looks.iter().rfind(|look| 2 * look.0 <= steps) else { return f64::INFINITY };
        let rate = (earlier.1 / residual).ln() / (steps - earlier.0) as f64;
        if rate > 0.0 && rate.is_finite() {
            steps as f64 + (residual / self.convergence.target).ln() / rate
        } else {
            f64::INFINITY
        }
    }

    /// Whether the target moves off about as fast as the steps go, as it does when the residual falls like a power.
    fn is_receding(&self, steps: usize) -> bool {
        let forecasts = [1, 2, 4, 8].map(|share| self.forecast_by(steps / share));
        forecasts.windows(2).all(|pair| pair[0] >= RECEDING * pair[1])
    }

    /// Whether more steps promise to end well, or it is too soon to tell.
    pub fn goes_on(&self, patience: usize, step_work: f64, effort: &Effort) -> bool {
        let (steps, forecast) = (self.looks.last().map_or(0, |look| look.0), self.forecast());
        let stalled = if effort.may_speculate(0.0) || self.is_receding(steps) { STALLED } else { STALLED_FOR_GOOD };
        let is_promising =
            forecast <= stalled * steps as f64 && effort.check_steps(forecast - steps as f64, step_work).is_ok();
        effort.job.budget.expect(if is_promising { (forecast - steps as f64) * step_work } else { 0.0 });
        let is_too_soon = steps < patience
            && (steps < self.speculative_steps && effort.check(0.0, 0.0).is_ok() || effort.may_speculate(0.0));
        steps < MOST_STEPS && (is_promising || is_too_soon)
    }

    /// The steps for the next look: a multiple of `stride`.
    pub fn next_look(&self, stride: usize) -> usize {
        let Some(&(steps, _)) = self.looks.last() else { return FIRST_LOOK.next_multiple_of(stride) };
        let wanted = self.forecast().clamp(steps as f64 * LEAST_GROWTH, steps as f64 * MOST_GROWTH);
        (wanted as usize + 1).next_multiple_of(stride)
    }
}

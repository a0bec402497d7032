//! When to look again, and when to give up. None of this changes a result.

use crate::limits::MAX_WORK;
use crate::solver::plan::Planner;
use crate::structure::Structure;

/// The work spent in the hope of settling, with no sign of it. It keeps a refusal within two seconds.
const HOPEFUL_WORK: f64 = 1e9;
/// The most work, even with such a sign.
const MOST_WORK: f64 = MAX_WORK / 2.0;
/// The history takes 16 bytes for each step and exit.
pub(super) const MOST_STEPS: usize = 1 << 23;
/// The steps before the first look.
const FIRST_LOOK: usize = 32;
/// The steps grow by between these factors from one look to the next.
const LEAST_GROWTH: f64 = 1.03;
const MOST_GROWTH: f64 = 1.5;
/// A mismatch at the level of rounding: some dozens of units in the last place.
pub(super) const TIGHT: f64 = 6e-15;
/// The largest mismatch that is accepted, once it has stopped shrinking. Twice this is within the promise.
const LOOSE: f64 = 2e-12;

/// The work and the memory that the route may take, over all the parts.
pub(crate) struct Effort {
    spent: f64,
    /// The estimated nanoseconds of the route that would follow a failure.
    alternative: f64,
    max_memory: u64,
    /// The steps taken in the part that needed most, and its blocks and stride.
    pub steps: usize,
    blocks: usize,
    stride: usize,
}

impl Effort {
    pub fn new(alternative: f64, planner: &Planner) -> Self {
        let max_memory = planner.settings.max_memory;
        Self { spent: 0.0, alternative, max_memory, steps: 0, blocks: 1, stride: 1 }
    }

    /// What was found, for people.
    pub fn summary(&self, structure: &Structure) -> String {
        let (forks, edges, parts) = (structure.forks(), structure.edges(), structure.parts.len());
        format!("forks: {forks}, edges: {edges}, parts: {parts}, slow blocks: {}, stride: {}", self.blocks, self.stride)
    }

    pub(super) fn spend(&mut self, work: f64) {
        self.spent += work;
    }

    /// Whether this much more work is worth a try.
    pub(super) fn hopes_for(&self, work: f64) -> bool {
        self.spent + work <= HOPEFUL_WORK.min(self.alternative / 2.0)
    }

    /// Whether this much more work is worth an answer.
    pub(super) fn affords(&self, work: f64) -> bool {
        self.spent + work <= MOST_WORK && work <= self.alternative
    }

    pub(super) fn has_room_for(&self, bytes: f64) -> bool {
        bytes <= self.max_memory as f64
    }

    pub(super) fn note(&mut self, steps: usize, blocks: usize, stride: usize) {
        (self.steps, self.blocks, self.stride) =
            (self.steps.max(steps), self.blocks.max(blocks), self.stride.max(stride));
    }
}

/// The mismatch at each look so far.
pub(super) struct Progress {
    target: f64,
    looks: Vec<(usize, f64)>,
}

impl Progress {
    pub fn new(target: f64) -> Self {
        Self { target, looks: Vec::new() }
    }

    /// Notes a look, and says whether its mismatch will do.
    pub fn accepts(&mut self, steps: usize, mismatch: f64) -> bool {
        let has_stalled = self.looks.last().is_some_and(|last| mismatch > last.1 / 2.0);
        let was_long = self.looks.last().is_some_and(|last| steps as f64 > last.0 as f64 * LEAST_GROWTH.powi(2));
        self.looks.push((steps, mismatch));
        mismatch <= self.target || mismatch <= LOOSE && has_stalled && (was_long || mismatch <= 4.0 * self.target)
    }

    /// The steps at which the target will be met, if the mismatch keeps shrinking as it has over the last half of them.
    pub fn forecast(&self) -> f64 {
        let Some(&(steps, mismatch)) = self.looks.last() else { return f64::INFINITY };
        let Some(earlier) = self.looks.iter().rfind(|look| 2 * look.0 <= steps) else { return f64::INFINITY };
        let rate = (earlier.1 / mismatch).ln() / (steps - earlier.0) as f64;
        if rate > 0.0 && rate.is_finite() { steps as f64 + (mismatch / self.target).ln() / rate } else { f64::INFINITY }
    }

    /// The steps for the next look: a multiple of `stride`.
    pub fn next_look(&self, stride: usize) -> usize {
        let Some(&(steps, _)) = self.looks.last() else { return FIRST_LOOK.next_multiple_of(stride) };
        let wanted = self.forecast().clamp(steps as f64 * LEAST_GROWTH, steps as f64 * MOST_GROWTH);
        (wanted as usize + 1).next_multiple_of(stride)
    }
}

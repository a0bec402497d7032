//! The weight of finishing from each state, for each number of symbols that are left.
//!
//! The vectors are found from the text's end backwards, and are needed from its start forwards. Two things keep their
//! memory small. Once they repeat but for a factor, as they do where phrases are only avoided, one period stands for
//! all the rest. Those before that are kept at checkpoints, in a few levels, and the ones between are found again.

use super::stepper::{LEAP_STEPS, Stepper};
use crate::number::{Real, Wide};
use crate::solver::route::{Budget, Outcome};
use crate::transfer::Transfer;

/// A longer period than this goes unnoticed.
const LONGEST_PERIOD: u64 = 32;
/// The checkpoints may take this many bytes, or this many vectors if that is more.
const USUAL_BYTES: usize = 32 << 20;
const USUAL_VECTORS: usize = 40;
/// Plain floats serve while a step's weights are at least this.
const LEAST_WEIGHT: f64 = 1e-100;
/// A step with its passes costs this many plain ones, for each word of a number.
const STEP_COST: f64 = 3.0;

/// Vectors for `first`, `first + stride` and so on, end to end.
struct Level<R> {
    first: u64,
    stride: u64,
    vectors: Vec<R>,
}

pub(super) struct Completions<R> {
    pub is_possible: bool,
    /// The vectors for this many symbols left and more are those of the `cycle`, in turn.
    steady_from: u64,
    cycle: Vec<R>,
    /// The coarsest first. Each has up to `fan_out` vectors, within one stride of the level before it.
    levels: Vec<Level<R>>,
    fan_out: u64,
    width: usize,
}

/// The vectors for some steps in a row.
pub(super) struct Block<'a, R> {
    pub steps: u64,
    /// The first step's is the one with this number. The others come before it, and then from the end again.
    first: usize,
    stored: &'a [R],
    width: usize,
}

impl<'a, R> Block<'a, R> {
    #[inline]
    pub fn vectors(&self) -> impl Iterator<Item = &'a [R]> {
        let all = self.stored.chunks_exact(self.width).rev();
        all.clone().cycle().skip(all.len() - 1 - self.first).take(self.steps as usize)
    }
}

impl<R: Real> Completions<R> {
    /// For paths of a `length`, or else for those that end in a hit. `None` if this kind of number would underflow.
    pub fn new(transfer: &Transfer<f64>, length: Option<u64>, budget: Budget) -> Outcome<Option<Self>> {
        let (least, most) = transfer.weight_range();
        if R::CAN_UNDERFLOW && (least < LEAST_WEIGHT || most > 1.0 / LEAST_WEIGHT) {
            return Ok(None);
        }
        let (width, states) = (transfer.width(), transfer.states);
        let (vector_bytes, step_work) =
            (width * size_of::<R>(), STEP_COST * transfer.step_cost() * (size_of::<R>() / 8) as f64);
        let mut last = transfer
            .vector(|state| R::narrow(if length.is_some() { transfer.finals[state].into() } else { Wide::ZERO }));
        transfer.hits.iter().for_each(|hit| last[hit.0] = R::narrow(Wide::ONE));

        let (mut stepper, longest) = (Stepper::new(transfer, last.clone()), length.unwrap_or(u64::MAX));
        // Without a length nothing can cycle, so only a single step can show that the vectors have converged.
        let longest_period = if length.is_some() { LONGEST_PERIOD } else { 1 };
        let (mut steps, mut period, mut saved, mut anchor) = (0, 0, Vec::new(), 0);
        while steps < longest && period == 0 {
            if length.is_none() {
                budget.spend(LEAP_STEPS as f64 * step_work / STEP_COST)?;
                stepper.leap();
            }
            if steps % longest_period == 0 {
                saved.clear();
                saved.extend_from_slice(&stepper.values[..states]);
                anchor = transfer.hits.first().map_or_else(|| largest(&saved), |hit| hit.0);
            }
            budget.spend_on_step(step_work, steps as usize, longest as usize)?;
            if !stepper.step() {
                return Ok(None);
            }
            period = if stepper.repeats(&saved, anchor) { steps % longest_period + 1 } else { 0 };
            steps += 1;
        }
        budget.check(0.0, ((period as usize + 3) * vector_bytes) as f64)?;

        let (mut is_possible, mut cycle) = (stepper.values[transfer.start] > R::empty(), Vec::new());
        for phase in 0..period {
            stepper.step();
            cycle.extend_from_slice(&stepper.previous);
            if (longest - steps) % period == phase {
                is_possible = stepper.previous[transfer.start] > R::empty();
            }
        }
        let steady_from = if length.is_some() { steps } else { 0 };
        let free_vectors = ((budget.free_bytes() / vector_bytes as f64) as usize).saturating_sub(period as usize + 3);
        let (depth, fan_out) = layout(steady_from, (USUAL_BYTES / vector_bytes).max(USUAL_VECTORS).min(free_vectors));
        let checkpoint_bytes = (depth as u64 * fan_out + period + 3) as f64 * vector_bytes as f64;
        budget.commit(step_work * f64::from(depth) * steady_from as f64 * f64::from(is_possible), checkpoint_bytes)?;

        let level = |below: u32| Level { first: u64::MAX, stride: fan_out.pow(below), vectors: Vec::new() };
        let top = Level { first: 0, stride: u64::MAX, vectors: last };
        let levels = [top].into_iter().chain((0..depth).rev().map(level)).collect();
        Ok(Some(Self { is_possible, steady_from, cycle, levels, fan_out, width }))
    }

    /// The vectors for up to `most` steps of paths that have so many symbols `left`.
    pub fn block(&mut self, transfer: &Transfer<f64>, left: u64, most: u64) -> Block<'_, R> {
        let (after_the_step, width) = (left - 1, self.width);
        if let Some(beyond) = after_the_step.checked_sub(self.steady_from) {
            let first = (beyond % (self.cycle.len() / width) as u64) as usize;
            return Block { steps: most.min(beyond.saturating_add(1)), first, stored: &self.cycle, width };
        }
        for depth in 1..self.levels.len() {
            let parent = &self.levels[depth - 1];
            let index = (after_the_step - parent.first) / parent.stride;
            let first = parent.first + index * parent.stride;
            if self.levels[depth].first != first {
                let stepper = Stepper::new(transfer, parent.vectors[index as usize * width..][..width].to_vec());
                let level = &mut self.levels[depth];
                let count = self.fan_out.min((self.steady_from - first).div_ceil(level.stride));
                transfer.with_threads(|| level.fill(first, count, stepper));
            }
        }
        let finest = &self.levels[self.levels.len() - 1];
        let first = after_the_step - finest.first;
        Block { steps: most.min(first + 1), first: first as usize, stored: &finest.vectors, width }
    }
}

impl<R: Real> Level<R> {
    /// With `count` vectors from that for `first` on, which the `stepper` starts at.
    fn fill(&mut self, first: u64, count: u64, mut stepper: Stepper<R>) {
        self.first = first;
        self.vectors.clear();
        for step in 0..=(count - 1) * self.stride {
            stepper.step();
            if step % self.stride == 0 {
                self.vectors.extend_from_slice(&stepper.previous);
            }
        }
    }
}

fn largest<R: Real>(values: &[R]) -> usize {
    (0..values.len()).fold(0, |best, state| if values[state] > values[best] { state } else { best })
}

/// The fewest levels that cover so many `steps` with at most so many `vectors`, and the vectors in each. If none do,
/// those with the fewest vectors.
fn layout(steps: u64, vectors: usize) -> (u32, u64) {
    let fan_out = |depth: u32| {
        let near = (steps as f64).powf(1.0 / f64::from(depth)) as u64;
        (near.max(1)..).find(|fan_out| fan_out.saturating_pow(depth) >= steps).unwrap_or(near)
    };
    let layouts = (1..=steps.max(2).ilog2()).map(|depth| (depth, fan_out(depth)));
    layouts.min_by_key(|&(depth, fan_out)| (u64::from(depth) * fan_out).max(vectors as u64)).unwrap_or((1, steps))
}

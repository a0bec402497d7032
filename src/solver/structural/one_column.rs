//! The odds at a few lengths with a single column, for a large part that mixes and has no exit but the hit.
//!
//! The column is the chance of a hit so far, and once that passes a half, the chance of none. The flow of a stride is
//! then the difference of the column at its two ends, so the stride is long enough for that to keep its digits. The
//! check is that of `flows` with one metastable set. This takes a third of the work, and leaves to the general search
//! whatever it can't bound.
//!
//! A rare phrase's flow is still lost in rounding at the few states that are near a hit. But what the states miss the
//! check by obeys the same steps as the column does. So some more steps on the misses show how little those states weigh.

use dashu_base::DivRem;

use super::excursions::largest;
use super::flows::LEAST_PLAIN;
use super::progress::{Effort, LARGE_RESIDUAL, Progress, first_patience};
use crate::number::{Length, Wide};
use crate::solver::odds::{AtLengths, RATE_MAGNIFICATION, STEEP_HAZARD, Tail, Weighed};
use crate::solver::route::rounding_of_steps;
use crate::structure::{Backward, Part, step_work};

/// A smaller part is quick in any case.
const LEAST_EDGES: usize = 2000;
/// Each length costs a pass over the starts at each look.
const MOST_LENGTHS: usize = 12;
/// A stride is at least one in this many of the steps before it...
const STRIDE_SHARE: usize = 40;
/// ...and takes about this share of the texts, or the rounding of a state that is near a hit would hide its flow.
const LEAST_FLOW: f64 = 1e-3;
/// For a phrase so rare that this takes more steps, the misses are stepped instead.
const LONGEST_NEEDED_STRIDE: f64 = 128.0;
/// A stride takes at most about this share of the texts.
const MOST_FLOW: f64 = 0.2;
/// A miss of up to so many units in the column's last place may be rounding, which more steps of it would not shrink.
const ROUNDED_PLACES: f64 = 16.0;
/// With that rounding, the residual may be this many times what it is without.
const ROUNDING_MARGIN: f64 = 1.2;
/// The floor is this share of what the proof allows, and so adds this share to the bound.
const FLOOR_SHARE: f64 = 0.5;
/// How far from 1 a row's sum may be, in effect. Each step adds that share of the column to what looks like its flow.
const ROW_BIAS: f64 = 5e-17;
/// The most that this may move the hazard by, relatively.
const MOST_BIAS: f64 = 3e-12;
/// Steps between looks at whether the column has passed a half.
const TURNING_INTERVAL: usize = 512;

/// The last stride that the column has taken.
struct Stride {
    /// The column at its start, and the chance that a text went on there.
    before: Vec<f64>,
    going_on: Wide,
    length: usize,
    tail: Tail,
    retention: f64,
}

struct Column<'a> {
    part: &'a Part,
    backward: Backward<'a, f64>,
    holds_hits: bool,
    steps: usize,
    /// The odds at each length that has been read, in order.
    readings: Vec<(usize, Weighed)>,
}

impl Column<'_> {
    /// The odds after `steps`, which are no fewer than those so far.
    fn read(&mut self, steps: usize) -> Weighed {
        while self.steps < steps {
            self.backward.step();
            self.steps += 1;
        }
        let own = self.part.at_starts(self.backward.slots());
        let (hit, avoid) = if self.holds_hits { (own, Wide::ONE - own) } else { (Wide::ONE - own, own) };
        self.readings.push((steps, Weighed { avoid, hit }));
        Weighed { avoid, hit }
    }

    /// Reads at `end`, and at any of `stops` on the way.
    fn advance(&mut self, end: usize, stops: impl Iterator<Item = usize>, may_turn: bool) -> Weighed {
        let turns = (self.steps..end).step_by(TURNING_INTERVAL).filter(|_| may_turn && self.holds_hits);
        let mut stops: Vec<usize> = stops.chain(turns).filter(|&stop| self.steps < stop && stop < end).collect();
        stops.sort_unstable();
        for stop in stops.into_iter().chain([end]) {
            if self.read(stop).hit > STEEP_HAZARD.into() && may_turn && std::mem::take(&mut self.holds_hits) {
                self.backward.slots_mut().iter_mut().for_each(|chance| *chance = 1.0 - *chance);
            }
        }
        self.readings[self.readings.len() - 1].1
    }

    /// `None` if the column has lost the digits of either side.
    fn at(&self, steps: usize) -> Option<Weighed> {
        /// The larger side may come this near to 1 before the column turns.
        const LEAST_COMPLEMENT: f64 = 0.02;
        let odds = self.readings.iter().find(|reading| reading.0 == steps)?.1;
        let is_in_range = steps == 0 || odds.hit.min(odds.avoid) > LEAST_PLAIN.into();
        (is_in_range && self.least_complement() > LEAST_COMPLEMENT).then_some(odds)
    }

    /// The smallest side that was taken from the other.
    fn least_complement(&self) -> f64 {
        let turned = self.readings.iter().find(|reading| reading.1.hit > STEEP_HAZARD.into());
        turned.map_or(STEEP_HAZARD, |reading| reading.1.avoid.to_f64())
    }

    fn finish(&self, weights: Vec<Weighed>, rate_error: f64) -> AtLengths {
        AtLengths {
            weights,
            error: RATE_MAGNIFICATION * rate_error + rounding_of_steps(self.steps) / self.least_complement(),
        }
    }

    /// What a slot's flow from `before` to `after` misses the share `hazard` of what went on from it by, and what did.
    fn miss(&self, before: f64, after: f64, hazard: f64) -> (f64, f64) {
        let (flow, going_on) = if self.holds_hits { (after - before, 1.0 - before) } else { (before - after, before) };
        ((flow - hazard * going_on).abs() + f64::EPSILON * before.abs(), going_on)
    }

    /// The largest such miss since `before`, relatively, and the same without what rounding could account for.
    fn residuals(&self, before: &[f64], hazard: f64, floor: f64) -> [f64; 2] {
        let mut worst = [0.0; 2];
        for (&before, &after) in before.iter().zip(self.backward.slots()).skip(self.part.exits.len()) {
            let (miss, going_on) = self.miss(before, after, hazard);
            let (scale, rounding) = (hazard * going_on.max(floor), ROUNDED_PLACES * f64::EPSILON * before.abs());
            worst = [f64::max(worst[0], miss / scale), f64::max(worst[1], (miss - rounding) / scale)];
        }
        worst.map(|residual| residual * (1.0 + FLOOR_SHARE))
    }

    /// The residual once the misses of the last `stride` have been stepped until it is below the `target`. Until then,
    /// each stride from one of the `phases` is held to the misses of the texts that are there. This uses the column up.
    fn residual_of_stepped_misses(
        &mut self,
        stride: &Stride,
        phases: &[usize],
        target: f64,
        effort: &mut Effort,
    ) -> Option<f64> {
        let Stride { before, length, tail, retention, going_on } = stride;
        let hazard = tail.hazard.to_f64();
        for (slot, &before) in before.iter().enumerate() {
            let miss = self.miss(before, self.backward.slots()[slot], hazard).0;
            self.backward.slots_mut()[slot] = if slot < self.part.exits.len() { 0.0 } else { miss };
        }
        let mut on_the_way: f64 = 0.0;
        for strides in 1..=STRIDE_SHARE {
            let scale = hazard * (tail.ln_survival.to_f64() * strides as f64).exp();
            effort.spend(step_work::<f64>(self.part, 1) * *length as f64).ok()?;
            for phase in 0..*length {
                if phases.contains(&phase) {
                    on_the_way =
                        on_the_way.max((self.part.at_starts(self.backward.slots()) / *going_on).to_f64() / scale);
                }
                self.backward.step();
            }
            let later = largest(self.backward.slots()) / (scale * retention);
            if later <= target {
                return (on_the_way <= target).then_some(later.max(on_the_way));
            }
        }
        None
    }

    /// A lower bound on the retention at `steps`, from the readings: between two, what goes on is at most the
    /// earlier's.
    fn retention(&self, steps: usize, now: Wide, ln_survival_a_step: f64) -> f64 {
        let spans = self.readings.windows(2).filter(|span| span[0].0 <= steps);
        spans
            .map(|span| (now * Wide::exp(ln_survival_a_step * span[1].0 as f64) / span[0].1.avoid).to_f64())
            .fold(1.0, f64::min)
    }
}

/// The odds of the part's texts after each of `lengths` in steps.
pub(super) fn odds(part: &Part, lengths: &[Length], effort: &mut Effort) -> Option<AtLengths> {
    let is_simple = part.exits.len() == 1 && part.periods.contains(&1) && lengths.len() <= MOST_LENGTHS;
    (is_simple && (part.edges() >= LEAST_EDGES || effort.is_forced())).then_some(())?;
    let mut column = Column { part, backward: Backward::new(part), holds_hits: true, steps: 0, readings: Vec::new() };
    column.backward.slots_mut()[0] = 1.0;
    column.read(0);
    let (asked, longest) = (|| lengths.iter().map(Length::steps), lengths.iter().max()?.steps());
    let (mut progress, work) = (Progress::new(part, LARGE_RESIDUAL, effort.job.tolerance), step_work::<f64>(part, 1));
    let (mut needed_stride, mut longest_stride) = (1.0, f64::INFINITY);
    loop {
        let steps = progress.next_look(1).max(column.steps);
        let stride = (steps / STRIDE_SHARE).min(longest_stride as usize) + needed_stride as usize;
        effort.spend(work * (longest.min(steps + stride) - column.steps) as f64).ok()?;
        if steps + stride >= longest {
            column.advance(longest, asked(), true);
            effort.note(longest, 1, 1);
            return Some(column.finish(asked().map(|steps| column.at(steps)).collect::<Option<_>>()?, 0.0));
        }
        // A length beyond the stride starts from its own phase of it.
        let split = |length: &Length| match length.steps() < steps {
            true => (Length::from(0), length.steps()),
            false => {
                let (strides, phase) = (&length.0 - steps).div_rem(stride);
                (Length(strides), steps + phase)
            }
        };
        let first = column.advance(steps, asked(), true);
        let before = column.backward.slots().to_vec();
        let last = column.advance(steps + stride, lengths.iter().map(|length| split(length).1), false);
        let (held, flow) =
            if column.holds_hits { (last.hit, last.hit - first.hit) } else { (first.avoid, first.avoid - last.avoid) };
        column.at(steps + stride)?;

        let tail = Tail::new(first.avoid, last.avoid, Some(flow));
        let retention = column.retention(steps, last.avoid, tail.ln_survival.to_f64() / stride as f64);
        (flow > LEAST_PLAIN.into() && !tail.is_steep()).then_some(())?;
        let bias = (held / flow).to_f64() * ROW_BIAS * stride as f64;
        (bias <= effort.job.tolerance.limit(MOST_BIAS)).then_some(())?;
        let hazard = tail.hazard.to_f64();
        needed_stride = (LEAST_FLOW * stride as f64 / hazard).ceil().min(LONGEST_NEEDED_STRIDE);
        longest_stride = MOST_FLOW * stride as f64 / hazard;
        let [mut residual, beyond_rounding] = column.residuals(&before, hazard, FLOOR_SHARE * retention);
        if progress.accepts(steps, beyond_rounding) {
            let target = effort.job.tolerance.target(LARGE_RESIDUAL).max(ROUNDING_MARGIN * beyond_rounding);
            if residual > target {
                let phases: Vec<usize> =
                    lengths.iter().filter_map(|length| split(length).1.checked_sub(steps)).collect();
                let stride = Stride { before, going_on: first.avoid, length: stride, tail, retention };
                residual = column.residual_of_stepped_misses(&stride, &phases, target, effort)?;
            }
            effort.note(column.steps, 1, 1);
            let extended = |(strides, from): (Length, usize)| Some(tail.extend(column.at(from)?, strides.to_wide()));
            let weights = lengths.iter().map(split).map(extended).collect::<Option<_>>()?;
            return Some(column.finish(weights, residual + bias));
        }
        progress.goes_on(first_patience(part), work, effort).then_some(())?;
    }
}

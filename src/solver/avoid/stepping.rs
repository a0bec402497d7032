//! Sparse steps until the length is reached or the rest is geometric.
//!
//! Two lanes share each pass over the matrix: the weight of avoiding for t more symbols, and the
//! weight of a first hit at exactly the t-th. Neither is ever taken from the other.

use super::settle::{LOOSE, TIGHT, Tail, least_positive, mismatch, span};
use super::{RowSums, Weighed, guard};
use crate::error::Result;
use crate::number::{Length, Real, Wide, power_of_two};
use crate::transfer::Transfer;

const AVOID: usize = 0;
const HIT: usize = 1;
/// Plain floats serve while a lane spans at most this many bits, and may drift this many more between checks.
const SPAN_BITS: f64 = 600.0;
const DRIFT_BITS: f64 = 380.0;
/// How many plain steps one with separate exponents costs.
const WIDE_STEP_COST: usize = 6;

/// The answer at every length that was stepped, and the rate beyond.
pub(in crate::solver) struct Curve {
    pub points: Vec<Weighed>,
    /// The weight of a first hit at exactly each length.
    pub first_hits: Vec<Wide>,
    pub tail: Option<Tail>,
    pub mismatch: f64,
    sums: RowSums,
}

impl Curve {
    pub fn steps(&self) -> usize {
        self.points.len() - 1
    }

    pub fn reaches(&self, length: &Length) -> bool {
        self.tail.is_some() || length.steps() <= self.steps()
    }

    /// The answer at a length that the curve reaches.
    pub fn at(&self, length: &Length) -> Weighed {
        let mut point = self.points[length.steps().min(self.steps())];
        match self.tail.filter(|_| length.steps() > self.steps()) {
            None => point,
            Some(tail) => {
                if self.sums == RowSums::One {
                    point.avoid = point.hit_probability().complement().value();
                }
                tail.extend(point, Length(&length.0 - self.steps()).to_wide())
            }
        }
    }
}

pub(in crate::solver) struct Walk<'a> {
    transfer: &'a Transfer<f64>,
    watched: Vec<usize>,
    earliest_tail: usize,
    /// The power of two that each lane is in units of.
    exponents: [f64; 2],
    /// The least mismatch so far, and how many checks have failed to beat it.
    best: (f64, u32),
    curve: Curve,
}

impl<'a> Walk<'a> {
    pub fn new(transfer: &'a Transfer<f64>, sums: RowSums) -> Self {
        let watched = transfer.hits.iter().filter(|_| sums == RowSums::One).map(|hit| hit.0).collect();
        let points = vec![Weighed { avoid: transfer.finals[transfer.start].into(), hit: Wide::ZERO }];
        let curve = Curve { points, first_hits: vec![Wide::ZERO], tail: None, mismatch: 0.0, sums };
        Self { transfer, watched, earliest_tail: 0, exponents: [0.0; 2], best: (f64::INFINITY, 0), curve }
    }

    /// Counts only the hits in `state`. Survival is taken to have settled after `settled` steps.
    pub fn watching(self, state: usize, settled: usize) -> Self {
        Self { watched: vec![state], earliest_tail: settled, ..self }
    }

    /// Steps to `wanted`, or gives up on settling after about the work of `limit` plain steps.
    pub fn run(mut self, wanted: usize, limit: usize) -> Result<Curve> {
        let transfer = self.transfer;
        let limit = limit.min(wanted);
        let mut values = transfer.vector(|state| [transfer.finals[state], 0.0]);
        self.watched.iter().for_each(|&state| values[state][HIT] = 1.0);
        // A step moves a nonzero entry by at most this many bits, the sum over a row included.
        let sizes = transfer.weights().iter().map(|weight| weight.abs());
        let (least, most) = sizes.fold((1.0, 1.0), |(least, most): (f64, f64), size| (least.min(size), most.max(size)));
        let safe_steps = (DRIFT_BITS / (-least.log2()).max(most.log2() + 21.0)) as usize;
        let interval = safe_steps.min(if transfer.states < 2000 { 1 } else { 8 });
        transfer.with_threads(|| {
            if interval == 0
                || !self.rescale(&mut values)
                || !self.advance(&mut values, limit, interval, Self::rescale)?
            {
                let exponents = std::mem::take(&mut self.exponents);
                let mut values: Vec<[Wide; 2]> = values
                    .iter()
                    .map(|value| [AVOID, HIT].map(|lane| Wide::scaled(value[lane], exponents[lane])))
                    .collect();
                let steps_left = limit - self.curve.steps();
                let affordable = if limit == wanted {
                    steps_left
                } else {
                    (steps_left / WIDE_STEP_COST).max(1000 + 2 * transfer.longest_phrase)
                };
                self.advance(&mut values, self.curve.steps() + steps_left.min(affordable), interval.max(1), |_, _| {
                    true
                })?;
            }
            Ok(self.curve)
        })
    }

    /// Steps on; false if `in_range` fails first, with `values` ready for a wider type.
    fn advance<R: Real>(
        &mut self,
        values: &mut Vec<[R; 2]>,
        limit: usize,
        interval: usize,
        in_range: impl Fn(&mut Self, &mut [[R; 2]]) -> bool,
    ) -> Result<bool> {
        let (transfer, mut next) = (self.transfer, values.clone());
        while self.curve.steps() < limit && self.curve.tail.is_none() {
            transfer.step(values, &mut next);
            let [avoid, first_hit] = [AVOID, HIT].map(|lane| self.in_full(next[transfer.start][lane], lane));
            self.curve.points.push(Weighed { avoid, hit: self.curve.points[self.curve.steps()].hit + first_hit });
            self.curve.first_hits.push(first_hit);
            let is_check = self.curve.steps().is_multiple_of(interval) || self.curve.steps() == limit;
            if transfer.signed {
                self.check_cancellation(is_check.then_some(&values[..transfer.states]))?;
            }
            if is_check && self.curve.steps() >= self.earliest_tail {
                self.look_for_tail(&values[..transfer.states], &next[..transfer.states]);
            }
            std::mem::swap(values, &mut next);
            if is_check && !in_range(self, values) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn in_full<R: Real>(&self, value: R, lane: usize) -> Wide {
        value.widen() * Wide::scaled(1.0, self.exponents[lane])
    }

    /// Brings each lane's largest entry near 1; false if its least could underflow before the next check.
    fn rescale(&mut self, values: &mut [[f64; 2]]) -> bool {
        let values = &mut values[..self.transfer.states];
        [AVOID, HIT].into_iter().all(|lane| {
            let (largest, fits) = span(values.iter().map(|value| value[lane]), SPAN_BITS);
            let exponent = Wide::from(largest).exponent();
            if fits && largest > 0.0 && exponent.abs() > 32.0 {
                values.iter_mut().for_each(|value| value[lane] *= power_of_two(-exponent));
                self.exponents[lane] += exponent;
            }
            fits
        })
    }

    /// An error made t steps from the end is as large as the largest entry then, and reaches the
    /// answer weighted by the texts that survive the other steps.
    fn check_cancellation<R: Real>(&self, before: Option<&[[R; 2]]>) -> Result<()> {
        let (steps, avoid) = (self.curve.steps(), |length: usize| self.curve.points[length].avoid);
        guard(avoid(steps / 2) * avoid(steps - 1 - steps / 2), avoid(steps))?;
        let sizes = before.into_iter().flatten().map(|value| value[AVOID].size());
        guard(
            self.in_full(sizes.fold(R::empty(), |most, size| if size > most { size } else { most }), AVOID),
            avoid(steps),
        )
    }

    fn look_for_tail<R: Real>(&mut self, before: &[[R; 2]], after: &[[R; 2]]) {
        let (start, steps) = (self.transfer.start, self.curve.steps());
        let (previous, survived) = (self.curve.points[steps - 1].avoid, self.curve.points[steps].avoid);
        let conserved = self.curve.sums == RowSums::One;
        if survived.is_zero() || previous.is_zero() {
            let extinct = conserved || after.iter().all(|value| value[AVOID] == R::empty());
            self.curve.tail = extinct.then_some(Tail::EXTINCT);
            return;
        }
        let tail = Tail::new(previous, survived, conserved.then_some(self.curve.first_hits[steps]));
        let measure = |floor: Wide| {
            let floor = R::narrow(floor / Wide::scaled(1.0, self.exponents[AVOID]));
            let of = |lane: usize| {
                let pairs = before.iter().zip(after).map(|(before, after)| (before[AVOID], after[lane]));
                mismatch(pairs, (before[start][AVOID], after[start][lane]), floor)
            };
            let hits = if conserved { of(HIT) } else { 0.0 };
            if tail.is_steep() && hits <= LOOSE { hits.max(of(AVOID)) } else { hits }
        };
        let least_final = if conserved { 1.0 } else { least_positive(&self.transfer.finals) };
        let floor = tail.floor(previous, steps as f64 - 1.0, least_final);
        let found = measure(floor);
        self.best = if found < self.best.0 { (found, 0) } else { (self.best.0, self.best.1 + 1) };
        // The bound is for the worst state, and on a large chain each further digit of it is dear.
        let is_large = conserved && self.transfer.states > 2000;
        let enough = if self.best.1 >= 4 {
            LOOSE
        } else if is_large {
            LOOSE / 5.0
        } else {
            0.0
        };
        // In the cluster form the states that survive longest may be small differences of large entries.
        let bound = if self.transfer.signed { found * (previous / floor).to_f64() } else { found };
        if found <= TIGHT || bound <= enough {
            (self.curve.tail, self.curve.mismatch) = (Some(tail), found);
        }
    }
}

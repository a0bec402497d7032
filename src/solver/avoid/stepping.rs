//! Power iteration: sparse steps until the length is reached, or until the dominant eigenvalue carries the rest.
//!
//! It computes the weights of avoiding and of hitting at every length. They have a column each: the weight of avoiding
//! for t more symbols, and the weight of a first hit at exactly the t-th. Neither is ever taken from the other. The
//! columns of several questions share each pass over the matrix.
//!
//! - **Bound.** Rigorous for the geometric tail: `residual` derives it from the Collatz–Wielandt bounds. Rounding has
//!   the allowance `rounding_of_steps`, which the cluster form multiplies by its measured cancellation.
//! - **Cost.** The matrix's entries for each step, until the chain has mixed.
//! - **Declines** a periodic, split or slowly mixing chain at a length beyond its steps, and a cluster form that
//!   cancels.

use rayon::prelude::*;

use super::curve::Curve;
use super::range::Span;
use super::track::{LARGE_STATES, Step, Track};
use crate::number::{Columns, HalfLine, LINE_COLUMNS, Line, Real, Wide, power_of_two};
use crate::solver::odds::RowSums;
use crate::solver::route::{Decline, Job, MAX_STEPS, Outcome, SPECULATIVE_STEPS};
use crate::transfer::{Iteration, Transfer};

// These three sum to less than the 1022 bits of an `f64` below 1, so nothing underflows.
/// Plain floats serve while a column spans at most this many bits.
const SPAN_BITS: f64 = 600.0;
/// An entry may move this many more between checks.
const DRIFT_BITS: f64 = 380.0;
/// A column's largest entry may stray this many from 1 before a pass brings it back.
const SLACK_BITS: f64 = 32.0;
/// The bits that a sum over the largest alphabet can add.
const ROW_SUM_BITS: f64 = 21.0;
/// How many plain steps on a pair of columns one with separate exponents costs, and one on a line of columns.
const WIDE_STEP_COST: usize = 6;
const LINE_STEP_COST: f64 = 2.0;
/// The steps between checks on a large chain.
const LARGE_INTERVAL: usize = 8;
/// A thread looks at the range of so many states' values at a time.
const STATES_AT_A_TIME: usize = 1 << 16;

/// A text that ends when it enters one of some states.
pub(in crate::solver) struct Stopping {
    pub states: Vec<usize>,
    /// Sets of those states. Each gets a curve of its own, which counts only the hits there.
    pub watched: Vec<Vec<usize>>,
}

impl Stopping {
    /// One walk has room for so many watched sets.
    pub const MOST_WATCHED: usize = LINE_COLUMNS - 2;

    pub fn at(states: Vec<usize>) -> Self {
        Self { states, watched: Vec::new() }
    }

    pub fn at_hits(transfer: &Transfer<f64>) -> Self {
        Self::at(transfer.hits.iter().map(|hit| hit.0).collect())
    }

    /// One for avoiding, one for any hit, and one for each watched set.
    pub fn columns(&self) -> usize {
        2 + self.watched.len()
    }
}

pub(in crate::solver) struct Walk<'a> {
    transfer: &'a Transfer<f64>,
    job: Job<'a>,
    /// Each with its first column. Together they have at most [`LINE_COLUMNS`].
    stoppings: Vec<(usize, Stopping)>,
    /// One for each column of hits.
    tracks: Vec<Track>,
    /// The power of two that each column is in units of.
    exponents: [f64; LINE_COLUMNS],
    steps: usize,
}

impl<'a> Walk<'a> {
    /// For the texts that end at the matrix's own hits.
    pub fn new(transfer: &'a Transfer<f64>, sums: RowSums, job: Job<'a>) -> Self {
        let stopping = if sums == RowSums::One { Stopping::at_hits(transfer) } else { Stopping::at(Vec::new()) };
        Self::of(transfer, vec![stopping], sums, job)
    }

    pub fn of(transfer: &'a Transfer<f64>, stoppings: Vec<Stopping>, sums: RowSums, job: Job<'a>) -> Self {
        let (mut tracks, mut numbered, mut first) = (Vec::new(), Vec::new(), 0);
        for stopping in stoppings {
            let (whole, end) = (tracks.len(), first + stopping.columns());
            let track = |hit: usize| Track::new(transfer, [first, hit], (hit > first + 1).then_some(whole), sums, job);
            tracks.extend((first + 1..end).map(track));
            numbered.push((first, stopping));
            first = end;
        }
        Self { transfer, job, stoppings: numbered, tracks, exponents: [0.0; LINE_COLUMNS], steps: 0 }
    }

    /// The first curve, stepped to `wanted`. It gives up on converging after about the work of `limit` plain steps.
    pub fn run(self, wanted: usize, limit: usize) -> Outcome<Curve> {
        let (job, step_cost) = (self.job, self.transfer.step_cost());
        if let Some(curve) = self.run_all(wanted, limit)?.swap_remove(0) {
            return Ok(curve);
        }
        let steps_to_the_end = if wanted <= MAX_STEPS { wanted } else { 0 };
        job.budget.check(steps_to_the_end as f64 * step_cost, 0.0)?;
        Err(Decline::NoConvergence)
    }

    /// The same for every curve: that of each stopping, followed by those of its watched sets. `None` stands for one
    /// that has not converged.
    pub fn run_all(mut self, wanted: usize, limit: usize) -> Outcome<Vec<Option<Curve>>> {
        let (transfer, limit) = (self.transfer, limit.min(wanted));
        let columns = self.stoppings.iter().map(|own| own.1.columns()).sum::<usize>().next_power_of_two();
        if columns > 2 {
            self.job.budget.check(0.0, (2 * transfer.width() * columns * size_of::<f64>()) as f64)?;
        }
        transfer.with_threads(|| match columns {
            2 => self.walk::<[f64; 2], [Wide; 2]>(wanted, limit),
            4 => self.walk::<HalfLine, Line<Wide>>(wanted, limit),
            _ => self.walk::<Line<f64>, Line<Wide>>(wanted, limit),
        })?;
        let is_whole = |curve: &Curve| curve.tail.is_some() || curve.steps() >= wanted;
        Ok(self.tracks.into_iter().map(|track| Some(track.curve).filter(is_whole)).collect())
    }

    /// In `Plain` floats while their range is enough, and then in `Ranging` ones.
    fn walk<Plain: Columns<f64>, Ranging: Columns<Wide>>(&mut self, wanted: usize, limit: usize) -> Outcome<()> {
        let (transfer, mut plain) = (self.transfer, self.first_values::<Plain>());
        // A step moves a nonzero entry by at most this many bits, the sum over a row included.
        let (least, most) = transfer.weight_range();
        let safe_steps = (DRIFT_BITS / (-least.log2()).max(most.log2() + ROW_SUM_BITS)) as usize;
        let interval = safe_steps.min(if transfer.states < LARGE_STATES { 1 } else { LARGE_INTERVAL });
        if interval > 0
            && self.rescale(&mut plain.values)
            && self.advance(&mut plain, limit, interval, Self::rescale)?
        {
            return Ok(());
        }
        let exponents = std::mem::take(&mut self.exponents);
        let mut wide = transfer.iterate(|state| {
            let mut values = Ranging::empty();
            for ((wide, &plain), exponent) in
                values.as_mut().iter_mut().zip(plain.values[state].as_ref()).zip(exponents)
            {
                *wide = Wide::scaled(plain, exponent);
            }
            values
        });
        drop(plain);
        let steps_left = limit - self.steps;
        let affordable = (steps_left / WIDE_STEP_COST).max(SPECULATIVE_STEPS + 2 * transfer.longest_phrase);
        let limit = if limit == wanted { limit } else { self.steps + steps_left.min(affordable) };
        self.advance(&mut wide, limit, interval.max(1), |_, _| true).map(drop)
    }

    /// The weights of the empty text from each state.
    fn first_values<V: Columns<f64>>(&self) -> Iteration<'a, f64, V> {
        let mut iteration = self.transfer.iterate_in_parallel(|state| {
            let mut values = V::empty();
            self.stoppings.iter().for_each(|&(avoid, _)| values.as_mut()[avoid] = self.transfer.finals[state]);
            values
        });
        self.stop(&mut iteration.values);
        for (first, stopping) in &self.stoppings {
            for (states, hit) in [&stopping.states].into_iter().chain(&stopping.watched).zip(first + 1..) {
                states.iter().for_each(|&state| iteration.values[state].as_mut()[hit] = 1.0);
            }
        }
        iteration
    }

    /// No text goes on from a state that has ended it, whatever row the matrix has for that state.
    fn stop<R: Real, V: Columns<R>>(&self, values: &mut [V]) {
        for (first, stopping) in &self.stoppings {
            for &state in &stopping.states {
                values[state].as_mut()[*first..][..stopping.columns()].fill(R::empty());
            }
        }
    }

    /// Steps on; false if `in_range` fails first, with the values ready for a wider type.
    fn advance<R: Real, V: Columns<R>>(
        &mut self,
        iteration: &mut Iteration<f64, V>,
        limit: usize,
        interval: usize,
        in_range: impl Fn(&mut Self, &mut [V]) -> bool,
    ) -> Outcome<bool> {
        let (transfer, tolerance) = (self.transfer, self.job.tolerance);
        let step_cost = transfer.step_cost() * if self.tracks.len() == 1 { 1.0 } else { LINE_STEP_COST };
        while self.steps < limit && self.tracks.iter().any(Track::is_open) {
            self.job.budget.spend_on_step(step_cost, self.steps, limit)?;
            iteration.step();
            self.stop(&mut iteration.values);
            self.steps += 1;
            let is_last = self.steps == limit;
            let is_check = self.steps.is_multiple_of(interval) || is_last;
            let (before, after) = (&iteration.previous[..transfer.states], iteration.at_states());
            let step = Step { transfer, before, after, exponents: &self.exponents, is_check, is_last, tolerance };
            for track in 0..self.tracks.len() {
                let may_end = self.tracks[track].whole.is_none_or(|whole| !self.tracks[whole].is_open());
                if self.tracks[track].is_open() {
                    self.tracks[track].follow(&step, may_end)?;
                }
            }
            if is_check && self.tracks.iter().any(Track::is_open) && !in_range(self, &mut iteration.values) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Brings each column's largest entry near 1; false if its least could underflow before the next check.
    fn rescale<V: Columns<f64>>(&mut self, values: &mut [V]) -> bool {
        let values = &mut values[..self.transfer.states];
        let spans = match values.len() <= STATES_AT_A_TIME {
            true => spans(values),
            false => values.par_chunks(STATES_AT_A_TIME).map(spans).reduce(
                || [Span::EMPTY; LINE_COLUMNS],
                |one, other| std::array::from_fn(|column| one[column].joined(other[column])),
            ),
        };
        if !spans.iter().all(|span| span.is_within(SPAN_BITS)) {
            return false;
        }
        let shifts = spans.map(|span| match Wide::from(span.largest()).exponent() {
            exponent if span.largest() > 0.0 && exponent.abs() > SLACK_BITS => exponent,
            _ => 0.0,
        });
        if shifts != [0.0; LINE_COLUMNS] {
            let factors = shifts.map(|shift| power_of_two(-shift));
            for own in values {
                own.as_mut().iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            }
            self.exponents.iter_mut().zip(shifts).for_each(|(exponent, shift)| *exponent += shift);
        }
        true
    }
}

/// Of each column.
fn spans<V: Columns<f64>>(values: &[V]) -> [Span; LINE_COLUMNS] {
    let mut spans = [Span::EMPTY; LINE_COLUMNS];
    for own in values {
        spans.iter_mut().zip(own.as_ref()).for_each(|(span, &value)| *span = span.with(value));
    }
    spans
}

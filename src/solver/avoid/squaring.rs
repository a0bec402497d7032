//! Repeated squaring of the dense transfer matrix, with one set of squares for all the lengths.
//!
//! It computes the weights of avoiding and of hitting, on any chain. `f64` can't hold 1 - 1e-21, and a row sum that is
//! off by 1e-16 would be raised to the power n. So the weight of a hit is carried beside the matrix, and after each
//! squaring every row that has lost less than half is rescaled to sum to exactly what it hasn't lost. That moves it by
//! its own rounding alone. A row that has lost more needs no such help, as its error then grows no faster than the
//! logarithm of its weight. General weights have no sum to hold to, and report a drift.
//!
//! - **Bound.** An allowance, `rounding_of_squares`. An early end has the rigorous bound of `residual`.
//! - **Cost.** The cube of the states for each bit of the length.
//! - **Declines** by that cost or its memory, and a cluster form that cancels.

use nalgebra::DMatrix;

use super::cancellation::{Signs, guard};
use super::matrix::{Matrix, PARALLEL_SIZE};
use super::residual::{Floors, LOOSE, MAX_RATE_ERROR, TIGHT, retained};
use crate::algebra::Convergence;
use crate::number::{Length, Wide};
use crate::solver::odds::{RATE_MAGNIFICATION, RowSums, STEEP_HAZARD, Tail, Weighed};
use crate::solver::route::{Decline, Job, Outcome, rounding_of_squares};
use crate::transfer::Transfer;

/// Lengths are taken this many at a time, which bounds the memory of their vectors.
const BATCH: usize = 4096;
/// With fewer squarings than this in the budget, a chain that stepping couldn't converge has no hope.
const FEWEST_SQUARINGS: usize = 20;
/// A residual this small will do once a squaring fails to halve it, since a true one would be squared.
const STALLED_RESIDUAL: f64 = 1e-13;

// Estimated nanoseconds at each level, fitted to timings. They choose between routes, and change no result.
/// For each term of the square, on the vector kernel.
const TERM_WORK: f64 = 0.025;
/// For each entry: the passes that keep its range, and its product with one length's vectors.
const ENTRY_WORK: f64 = 4.0;
const ENTRY_WORK_A_LENGTH: f64 = 0.1;
/// For each state of each length's vectors, and for the level's allocations.
const VECTOR_WORK: f64 = 20.0;
const LEVEL_WORK: f64 = 2000.0;
/// A square with separate exponents holds nine floats for each entry, and a length six `Wide`s for each state.
const ENTRY_BYTES: f64 = 72.0;
const VECTOR_BYTES: f64 = 100.0;

/// Estimated nanoseconds and bytes.
pub(super) fn cost(states: usize, bits: usize, lengths: usize) -> (f64, f64) {
    let (states, lengths) = (states as f64, lengths as f64);
    let for_each_entry = TERM_WORK * states + ENTRY_WORK + ENTRY_WORK_A_LENGTH * lengths;
    let level = for_each_entry * states * states + VECTOR_WORK * states * lengths + LEVEL_WORK;
    let bytes = ENTRY_BYTES * states * states + VECTOR_BYTES * states * lengths.min(BATCH as f64);
    (level * bits as f64, bytes)
}

/// From each state, the weight of avoiding over some length, and of hitting within it.
#[derive(Clone)]
struct Span {
    avoid: Vec<Wide>,
    hit: Vec<Wide>,
}

/// The matrix to a power of two, and its span.
struct Level<'a> {
    transfer: &'a Transfer<f64>,
    sums: RowSums,
    matrix: Matrix,
    signs: Option<Signs>,
    /// The matrix's norm, if the cluster form's guard needs it.
    norm: Option<Wide>,
    span: Span,
    job: Job<'a>,
    convergence: Convergence,
    /// The most that the cluster form's terms have exceeded the answer by, as a factor.
    cancellation: f64,
}

/// The answers, and what they took.
#[derive(Default)]
pub(super) struct Squared {
    pub weights: Vec<Weighed>,
    pub squarings: usize,
    /// With general weights, the relative error that a tail and cancellation add for each symbol.
    pub drift: f64,
    /// With probabilities, the error in the sense of a chance's.
    pub error: f64,
}

/// A rate for each further stride of a level's length, with the bound on its relative error.
#[derive(Clone, Copy)]
struct ProvenTail {
    tail: Tail,
    rate_error: f64,
}

pub(super) fn square(transfer: &Transfer<f64>, sums: RowSums, lengths: &[Length], job: Job) -> Outcome<Squared> {
    let (mut all, bits) = (Squared::default(), lengths.iter().map(Length::bits).max().unwrap_or(0));
    let (level_work, bytes) = cost(transfer.states, 1, lengths.len().min(BATCH));
    job.budget.check(level_work * (bits.min(FEWEST_SQUARINGS) * lengths.len().div_ceil(BATCH)) as f64, bytes)?;
    for batch in lengths.chunks(BATCH) {
        let squared = Level::first(transfer, sums, job).climb(batch)?;
        all.weights.extend(squared.weights);
        all.squarings += squared.squarings;
        (all.drift, all.error) = (all.drift.max(squared.drift), all.error.max(squared.error));
    }
    Ok(all)
}

fn peak(weights: &[Wide]) -> Wide {
    weights.iter().map(|weight| weight.abs()).fold(Wide::ZERO, Wide::max)
}

impl<'a> Level<'a> {
    fn first(transfer: &'a Transfer<f64>, sums: RowSums, job: Job<'a>) -> Self {
        let (target, stalled) =
            (job.tolerance.target(TIGHT), if sums == RowSums::One { STALLED_RESIDUAL } else { 0.0 });
        let mut entries = DMatrix::<f64>::zeros(transfer.states, transfer.states);
        (0..transfer.states)
            .for_each(|state| transfer.for_each_step(state, |target, weight| entries[(state, target)] += weight));
        let mut hit = vec![Wide::ZERO; transfer.states];
        for &(state, _) in &transfer.hits {
            if sums == RowSums::One {
                hit.iter_mut().zip(entries.column(state).iter()).for_each(|(hit, &weight)| *hit += weight.into());
            }
            entries.column_mut(state).fill(0.0);
        }
        let matrix = Matrix::new(entries, 0.0);
        let mut level = Self {
            transfer,
            sums,
            signs: Signs::of(transfer, sums),
            job,
            convergence: Convergence::new(target, job.tolerance.limit(stalled)).halving(),
            cancellation: 0.0,
            norm: transfer.signed.then(|| matrix.norm()),
            matrix,
            span: Span { avoid: Vec::new(), hit },
        };
        level.span.avoid = level.row_weights();
        level
    }

    fn empty_span(&self) -> Span {
        Span {
            avoid: self.transfer.finals.iter().map(|&weight| weight.into()).collect(),
            hit: vec![Wide::ZERO; self.transfer.states],
        }
    }

    fn row_weights(&self) -> Vec<Wide> {
        self.matrix.apply(&[&self.empty_span().avoid]).remove(0)
    }

    fn climb(mut self, lengths: &[Length]) -> Outcome<Squared> {
        // Each length's span covers its bits below the level.
        let mut spans = vec![self.empty_span(); lengths.len()];
        let (levels, level_work) =
            (lengths.iter().map(Length::bits).max().unwrap_or(0), cost(self.transfer.states, 1, lengths.len()).0);
        for level in 0..levels {
            self.job.budget.spend_on_step(level_work, level, levels)?;
            if level + 1 == levels {
                self.lengthen(&mut spans, |index| lengths[index].bit(level))?;
                break;
            }
            let (next, cancellation) = self.product(&self.span)?;
            self.cancellation = self.cancellation.max(cancellation);
            if let Some(squared) = self.finish_by_tail(&next, &spans, lengths, level)? {
                return Ok(squared);
            }
            self.lengthen(&mut spans, |index| lengths[index].bit(level))?;
            self.double(&next.hit);
        }
        Ok(self.finish(&spans, levels.saturating_sub(1)))
    }

    fn finish(&self, spans: &[Span], squarings: usize) -> Squared {
        let start = self.transfer.start;
        let weights = spans.iter().map(|span| Weighed { avoid: span.avoid[start], hit: span.hit[start] }).collect();
        // A square's rounding is as large as the terms that cancel, and later squares magnify it as much again.
        let drift = self.cancellation.powi(2) * f64::EPSILON;
        Squared { weights, squarings, drift, error: drift + rounding_of_squares(squarings + 1, self.transfer.states) }
    }

    /// The answers, if the stride from this level's span to `next` proves the rest geometric for every length.
    fn finish_by_tail(
        &mut self,
        next: &Span,
        spans: &[Span],
        lengths: &[Length],
        level: usize,
    ) -> Outcome<Option<Squared>> {
        let start = self.transfer.start;
        let (before, after) = (self.span.avoid[start], next.avoid[start]);
        let mut retention = retained(after, before).min(retained(before, self.transfer.finals[start].into()));
        if !self.looks_converged(next, retention) {
            return Ok(None);
        }
        // Each length has a sequence of its own, a stride apart, whose first stride limits the retention.
        let goes_on = |index: usize| lengths[index].bits() > level;
        let mut longer = spans.to_vec();
        self.lengthen(&mut longer, goes_on)?;
        for index in (0..lengths.len()).filter(|&index| goes_on(index)) {
            retention = retention.min(retained(longer[index].avoid[start], spans[index].avoid[start]));
        }
        let Some(ProvenTail { tail, rate_error }) = self.proven_tail(next, retention) else {
            // The cluster form's bound doesn't shrink with further squarings.
            return if self.transfer.signed { Err(Decline::Cancellation) } else { Ok(None) };
        };
        let mut squared = self.finish(&longer, level);
        for (index, weighed) in squared.weights.iter_mut().enumerate().filter(|(index, _)| goes_on(*index)) {
            *weighed = tail.extend(*weighed, Length((&lengths[index].0 >> level) - 1u8).to_wide());
        }
        squared.drift += rate_error / 2f64.powi(level as i32);
        squared.error += RATE_MAGNIFICATION * rate_error;
        Ok(Some(squared))
    }

    /// Adds this level's length to the spans whose index is `chosen`.
    fn lengthen(&mut self, spans: &mut [Span], chosen: impl Fn(usize) -> bool) -> Outcome<()> {
        let indices: Vec<usize> = (0..spans.len()).filter(|&index| chosen(index)).collect();
        let vectors: Vec<&[Wide]> =
            indices.iter().flat_map(|&index| [&spans[index].avoid[..], &spans[index].hit[..]]).collect();
        let mut products = self.matrix.apply(&vectors).into_iter();
        for index in indices {
            let [avoid, mut hit] = [(); 2].map(|()| products.next().unwrap_or_default());
            self.cancellation = self.cancellation.max(self.check_cancellation(&spans[index].avoid, &avoid)?);
            hit.iter_mut().zip(&self.span.hit).for_each(|(later, &sooner)| *later += sooner);
            spans[index] = Span { avoid, hit };
        }
        Ok(())
    }

    /// The matrix times both vectors of `span`, and how much that cancelled.
    fn product(&self, span: &Span) -> Outcome<(Span, f64)> {
        let mut products = self.matrix.apply(&[&span.avoid, &span.hit]).into_iter();
        let [avoid, hit] = [(); 2].map(|()| products.next().unwrap_or_default());
        let cancellation = self.check_cancellation(&span.avoid, &avoid)?;
        Ok((Span { avoid, hit }, cancellation))
    }

    /// A square's rounding is as large as its norm allows in every column, whatever the final weight there.
    fn check_cancellation(&self, vector: &[Wide], product: &[Wide]) -> Outcome<f64> {
        match self.norm.zip(self.signs) {
            Some((norm, signs)) => guard(norm * peak(vector) * signs.final_spread, product[self.transfer.start]),
            None => Ok(0.0),
        }
    }

    /// Whether the start's weight is 0 at either end of the stride to `next`, which leaves no factor to test.
    fn lacks_factor(&self, next: &Span) -> bool {
        self.span.avoid[self.transfer.start].is_zero() || next.avoid[self.transfer.start].is_zero()
    }

    /// Whether the stride to `next` is as near geometric as it will get, with a floor at `retention`.
    fn looks_converged(&mut self, next: &Span, retention: Wide) -> bool {
        let conserved = self.sums == RowSums::One;
        if self.lacks_factor(next) {
            // A chance of avoiding can't rise again, but a general weight can.
            return conserved || next.avoid.iter().all(|weight| weight.is_zero());
        }
        let (_, residual) = self.measure(next, self.floors(retention));
        self.convergence.accepts(residual)
    }

    /// The tail of a stride that looks converged, if its bound holds.
    fn proven_tail(&self, next: &Span, retention: Wide) -> Option<ProvenTail> {
        if self.lacks_factor(next) {
            return Some(ProvenTail { tail: Tail::EXTINCT, rate_error: 0.0 });
        }
        let floors = self.floors(retention);
        let (tail, residual) = self.measure(next, floors);
        let rate_error = floors.rate_error(residual, retention, peak(&self.span.avoid));
        (rate_error <= self.job.tolerance.limit(MAX_RATE_ERROR)).then_some(ProvenTail { tail, rate_error })
    }

    fn floors(&self, level: Wide) -> Floors<'a> {
        Floors { level, finals: &self.transfer.finals, signs: self.signs, limit: self.job.tolerance.limit(LOOSE) }
    }

    /// The start's rate over the stride to `next`, and the other states' residual with it.
    fn measure(&self, next: &Span, floors: Floors) -> (Tail, f64) {
        let (start, before) = (self.transfer.start, &self.span.avoid);
        let tail = Tail::new(before[start], next.avoid[start], (self.sums == RowSums::One).then_some(next.hit[start]));
        let after = if tail.is_steep() { &next.avoid } else { &next.hit };
        (tail, floors.residual(|state| (before[state], after[state]), start, Wide::ONE, &mut 0))
    }

    fn double(&mut self, later_hits: &[Wide]) {
        self.matrix = self.matrix.squared();
        let (norm, weights) = (|| self.norm.map(|_| self.matrix.norm()), || self.row_weights());
        (self.norm, self.span.avoid) =
            if self.transfer.states < PARALLEL_SIZE { (norm(), weights()) } else { rayon::join(norm, weights) };
        self.span.hit.iter_mut().zip(later_hits).for_each(|(hit, &later)| *hit += later);
        if self.sums == RowSums::One {
            let rows = self.span.avoid.iter_mut().zip(&self.span.hit).zip(&self.transfer.finals);
            let factors = rows.map(|((avoid, hit), &final_weight)| match hit.to_f64() {
                lost if lost < STEEP_HAZARD && final_weight > 0.0 => {
                    (1.0 - lost) / std::mem::replace(avoid, (1.0 - lost).into()).to_f64()
                }
                _ => 1.0,
            });
            self.matrix.scale_rows(&factors.collect::<Vec<f64>>());
        }
    }
}

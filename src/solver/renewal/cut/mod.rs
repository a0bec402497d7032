//! The scalar equation on truncated returns, for a table on a model that is too large to eliminate.
//!
//! A head's chance after the start is needed in full, and one forward walk gives that for every head. Its chance after
//! the phrase itself takes a backward sweep, but enters the equation only times the phrase's weight. So each row cuts
//! that series as soon as its own accuracy allows. Most rows can sweep in `f32`, and on a matrix that subtracts.
//!
//! - **Bound.** Let r be the range of a sweep's vector where the series is cut. The term i steps later misses the limit
//!   by at most r times the total variation distance after i steps. Errors that add up to η, in the chances of one
//!   occurrence after another, move a hit by at most 2η of itself (see `scalar::recurrence`). It is probabilistic, since
//!   those distances come from `probe`, which fails with a chance of 3e-19 a step. Rounding has an allowance.
//! - **Cost.** Two walks of the model, and about half a full sweep for every sixteen heads.
//! - **Declines** a model that is periodic, split or too slow, and a phrase that comes about as often as the model
//!   forgets.

mod sweep;

use rayon::prelude::*;

use super::estimates::{Strand, walk_forwards};
use super::model::{LIMIT_DISTANCE, Survey};
use super::row::SHARE;
use crate::number::sum;
use crate::solver::odds::Chance;
use crate::solver::route::{Job, Outcome};
use crate::solver::scalar::{Head, Scalar, Scratch, Verdict};
use crate::symbols::Symbol;
use crate::transfer::Transfer;
use sweep::{COLUMNS, Column, Float, Returns, Sweeper};

/// The 2 of the bound, with room for the root's powers, which weigh the later terms a little more.
const MAGNIFICATION: f64 = 2.5;
/// That room is enough while a phrase is expected less often than this within the walk.
const MOST_IN_THE_WALK: f64 = 0.05;
/// The shares of a row's tolerance for what is cut off, and for the sweep's rounding.
const CUT_SHARE: f64 = 0.5;
const ROUNDING_SHARE: f64 = 0.3;
/// A sweep's allowance for rounding is usually under so many of its float's epsilons, in units of the limit.
const USUAL_ROUNDINGS: f64 = 60.0;
/// The allowance for the relative rounding of the forward walk, once each law has been scaled to sum to 1.
const WALK_ROUNDING: f64 = 2e-13;
/// The forecast takes a sweep in `f32` for this share of a full one.
const SWEEP_SHARE: f64 = 0.2;
/// Within these limits on a step's weights and on a head's chance, `f32` neither overflows nor underflows.
const NARROW_WEIGHTS: (f64, f64) = (1e-15, 1e10);
const LEAST_LIMIT: f64 = 1e-25;

/// A row that is open, and its answer.
struct Row<'a> {
    phrase: &'a [Symbol],
    /// The number of its head, and the matrix's row after the phrase.
    head: usize,
    end: usize,
    /// Its long-run rate, and the relative error that it may have.
    rate: f64,
    allowed: f64,
    hits: &'a mut [Chance],
    verdict: &'a mut Verdict,
}

struct Batch<'a> {
    scalar: &'a Scalar<'a>,
    job: Job<'a>,
    heads: Vec<(Strand<'a>, Head)>,
    limits: Vec<f64>,
    /// The sum over all steps of the total variation distance from the limit.
    variation: f64,
}

impl Survey {
    /// Writes each phrase's odds, where it can. `batches` like this one are to come.
    pub fn hits_by_cut_sweeps(
        &self,
        scalar: &Scalar,
        phrases: &[&[Symbol]],
        hits: &mut [Chance],
        job: Job,
        batches: f64,
    ) -> Outcome<Vec<Verdict>> {
        let mut heads: Vec<&[Symbol]> = phrases.iter().filter_map(|phrase| scalar.head_of(phrase)).collect();
        heads.sort_unstable();
        heads.dedup();
        let work = SWEEP_SHARE * scalar.sweep_work(COLUMNS) * heads.len().div_ceil(COLUMNS) as f64;
        job.budget.commit(work, 0.0)?;
        job.budget.expect_of_request(work * batches);
        let batch = Batch::new(self, scalar, &heads, job)?;

        let (mut verdicts, mut scratch) = (vec![Verdict::Unsolved; phrases.len()], Scratch::default());
        let as_row = |((&phrase, hits), verdict)| {
            let head = heads.binary_search(&scalar.head_of(phrase)?).ok()?;
            let ((body, end), opening) = (scalar.body_and_end(phrase, &mut scratch)?, &batch.heads[head].1);
            let rate = body * opening.limit;
            let expected = body * opening.expected_by(scalar.usual_length());
            let allowed = job.tolerance.share(SHARE) * (-expected.ln()).max(1.0);
            let is_suited = opening.limit >= LEAST_LIMIT && rate * opening.terms() as f64 <= MOST_IN_THE_WALK;
            is_suited.then_some(Row { phrase, head, end, rate, allowed, hits, verdict })
        };
        let lengths = hits.len() / phrases.len().max(1);
        let mut rows: Vec<Row> =
            phrases.iter().zip(hits.chunks_mut(lengths.max(1))).zip(&mut verdicts).filter_map(as_row).collect();

        let fits = job.budget.check(0.0, 2.0 * scalar.transfer().bytes() as f64).is_ok();
        let signed = fits.then(|| scalar.transfer().with_subtraction(scalar.chain(), |state| scalar.row(state)));
        let transfer = signed.as_ref().and_then(Option::as_ref).unwrap_or(scalar.transfer());
        let (least, most) = transfer.weight_range();
        if fits && least >= NARROW_WEIGHTS.0 && most <= NARROW_WEIGHTS.1 {
            let rounding = MAGNIFICATION * USUAL_ROUNDINGS * f64::from(f32::EPSILON);
            let bears_it = |row: &&mut Row| row.rate * rounding <= ROUNDING_SHARE * row.allowed;
            batch.solve(&transfer.map(|&weight| weight as f32), rows.iter_mut().filter(bears_it).collect());
        }
        batch.solve(transfer, rows.iter_mut().filter(|row| *row.verdict == Verdict::Unsolved).collect());
        Ok(verdicts)
    }
}

impl<'a> Batch<'a> {
    /// Walks forwards, and reads each head's chance off every law.
    fn new(survey: &Survey, scalar: &'a Scalar<'a>, heads: &[&'a [Symbol]], job: Job<'a>) -> Outcome<Self> {
        let (transfer, (steps, distance)) = (scalar.transfer(), survey.mixing.first_within(LIMIT_DISTANCE));
        let strands: Vec<Strand> = heads.par_iter().map(|head| Strand::new(scalar, survey, head)).collect();
        let mut openings = vec![Vec::with_capacity(steps + 1); heads.len()];
        let kept_bytes = heads.len() * 2 * steps * size_of::<f64>();
        let mut limits = walk_forwards(transfer, steps, kept_bytes, job.budget, |step, law| {
            let total = sum(law);
            let begun = strands.iter().zip(&mut openings).filter(|(strand, _)| step >= strand.known());
            begun.for_each(|(strand, opening)| opening.push(strand.weigh(law) / total));
        })?;
        let total = sum(&limits);
        limits.iter_mut().for_each(|chance| *chance /= total);
        let with_head = |(strand, opening): (Strand<'a>, Vec<f64>)| {
            let spread = 2.0 * strand.breadth() * distance / strand.weigh(&limits) + WALK_ROUNDING;
            (strand, Head::new(opening, true, spread))
        };
        let heads = strands.into_iter().zip(openings).map(with_head).collect();
        Ok(Self { scalar, job, heads, limits, variation: survey.mixing.variation(transfer.states) })
    }

    /// The range at which a row's series may be cut, in units of its limit.
    fn last_range(&self, row: &Row) -> f64 {
        CUT_SHARE * row.allowed / (MAGNIFICATION * self.variation * row.rate)
    }

    fn solve<F: Float>(&self, transfer: &Transfer<F>, mut rows: Vec<&mut Row>) {
        rows.sort_by_key(|row| row.head);
        let mut by_head: Vec<&mut [&mut Row]> = rows.chunk_by_mut(|one, other| one.head == other.head).collect();
        // Heads that need about as many steps share a sweep.
        let finest = |rows: &[&mut Row]| rows.iter().map(|row| self.last_range(row)).fold(f64::INFINITY, f64::min);
        by_head.sort_by_cached_key(|rows| finest(rows).to_bits());
        let sweepers = std::sync::Mutex::new(Vec::new());
        by_head.par_chunks_mut(COLUMNS).with_max_len(1).for_each(|groups| {
            let spare = sweepers.lock().ok().and_then(|mut spare| spare.pop());
            let mut sweeper = spare.unwrap_or_else(|| Sweeper::new(transfer, &self.limits));
            let columns: Vec<Column> = groups.iter().map(|rows| self.column(rows)).collect();
            let found = sweeper.sweep(&columns, self.scalar.longest());
            self.job.budget.record(SWEEP_SHARE * self.scalar.sweep_work(COLUMNS));
            let mut scratch = Scratch::default();
            for (row, returns) in groups.iter_mut().flat_map(|rows| rows.iter_mut()).zip(found) {
                *row.verdict = self.finish(row, returns, &mut scratch);
            }
            _ = sweepers.lock().map(|mut spare| spare.push(sweeper));
        });
    }

    fn column(&self, rows: &[&mut Row]) -> Column<'_> {
        let (strand, head) = &self.heads[rows[0].head];
        let readers = rows.iter().map(|row| (row.end, self.last_range(row))).collect();
        Column { ways: &strand.ways, unit: head.limit, delay: strand.known(), most_terms: head.terms(), readers }
    }

    fn finish(&self, row: &mut Row, Returns { excess, range, rounding }: Returns, scratch: &mut Scratch) -> Verdict {
        let head = &self.heads[row.head].1;
        let mut series: Vec<f64> = excess.iter().map(|excess| head.limit * (1.0 + excess)).collect();
        series.resize(head.terms(), head.limit);
        let verdict = self.scalar.solve_given(row.phrase, head, &series, scratch, row.hits);
        let mut is_accurate = verdict == Verdict::Solved;
        for chance in row.hits.iter_mut().filter(|chance| !chance.hit.value().is_zero()) {
            chance.error += MAGNIFICATION * row.rate * (self.variation * range + rounding);
            is_accurate &= chance.error <= self.job.tolerance.share(SHARE) * (-chance.hit.value().ln()).max(1.0);
        }
        if is_accurate { Verdict::Solved } else { Verdict::Unsolved }
    }
}

//! Power iteration with taboo states, for common phrases that are no longer than the order.
//!
//! Avoiding such a phrase is staying out of the states that end with it. These are the rows that have too many types,
//! or too large a rate, for the renewal equations. They share the model's matrix and its steps, a few side by side.
//!
//! - **Bound.** Rigorous, by Collatz–Wielandt: if a stride of steps multiplies every state's chance by a factor within
//!   some range, so does every later stride. Rounding has an allowance.
//! - **Cost.** The lasting states' entries for each step, until the chain has mixed.
//! - **Declines** a row that doesn't converge in a few times the model's own steps, and a rare phrase, whose chance is
//!   lost in 1 less the chance of avoiding it.

use std::array::from_fn;

use dashu_base::DivRem;
use rayon::prelude::*;

use super::model::Survey;
use super::row::{SHARE, head};
use crate::algebra::Extremes;
use crate::model::Trie;
use crate::number::{Length, sum};
use crate::solver::odds::Chance;
use crate::solver::route::{Job, Outcome};
use crate::solver::scalar::Scalar;
use crate::symbols::Symbol;
use crate::transfer::Transfer;

/// More columns than this would push a large model's vectors out of the cache.
const COLUMNS: usize = 8;
const STRIDE: usize = 12;
/// The most steps, as a multiple of those in which the model itself mixes.
const PATIENCE: usize = 4;
/// Each length costs a pass over the states at each stride.
const MOST_LENGTHS: usize = 12;
/// What a step's rounding, and its rows' sums, can add to the logarithm of a chance.
const STEP_ROUNDING: f64 = f64::EPSILON;
/// A long sum is taken in blocks of this many terms, and then in pairs.
const BLOCK: usize = 32;
/// A chance below this may have lost digits to underflow.
const LEAST_CHANCE: f64 = 1e-200;

/// One phrase's column.
struct Column {
    /// The lasting states that end with it.
    forbidden_rows: Vec<usize>,
    /// The chance of each lasting state after the opening, with no hit so far.
    entering: Vec<f64>,
    /// For each length, the logarithm of avoiding at the last step that is a whole number of strides short of it.
    readings: Vec<f64>,
    hits: Option<Vec<Chance>>,
    /// Whether more steps could change that.
    is_open: bool,
}

impl Column {
    fn new(model: &Survey, whole: &Transfer<f64>, rows: &[u32], lengths: usize) -> Self {
        let (mut law, mut next) = (vec![0.0; whole.width()], vec![0.0; whole.width()]);
        law[whole.start] = 1.0;
        for _ in 0..whole.opening {
            whole.step_forward(&law, &mut next);
            rows.iter().for_each(|&row| next[row as usize] = 0.0);
            std::mem::swap(&mut law, &mut next);
        }
        Self {
            forbidden_rows: rows.iter().filter_map(|&row| model.lasting.row(row as usize)).collect(),
            entering: model.lasting.narrowed(&law[..whole.states]),
            readings: vec![f64::NAN; lengths],
            hits: None,
            is_open: true,
        }
    }

    fn ln_avoiding(&self, values: &[[f64; COLUMNS]], column: usize) -> f64 {
        let block = |(chances, values): (&[f64], &[[f64; COLUMNS]])| {
            chances.iter().zip(values).map(|(chance, value)| chance * value[column]).sum::<f64>()
        };
        let chance = sum(&self.entering.chunks(BLOCK).zip(values.chunks(BLOCK)).map(block).collect::<Vec<f64>>());
        if chance > LEAST_CHANCE { chance.ln() } else { f64::NAN }
    }

    /// The odds at every length, if a stride's factor lies within `range` and that is close enough.
    fn conclude(&mut self, journeys: &[(Length, usize)], steps: usize, range: [f64; 2], tolerance: f64) {
        let (ln_factor, ln_error) = (range[0].midpoint(range[1]).ln(), (range[1] / range[0]).ln() / 2.0);
        let hit = |(&reading, (strides, phase)): (&f64, &(Length, usize))| {
            let later = strides.to_f64() - ((steps - phase) / STRIDE) as f64;
            let (mut ln, mut error) = (reading, STEP_ROUNDING * (steps + STRIDE) as f64);
            if later > 0.0 {
                ln += later * ln_factor;
                error += later * (ln_error + STEP_ROUNDING * STRIDE as f64);
            }
            (error <= tolerance * -ln).then(|| Chance::from_ln_avoid(ln.into(), error / -ln))
        };
        self.hits = self.readings.iter().zip(journeys).map(hit).collect();
        self.is_open = self.hits.is_none() && ln_error > STEP_ROUNDING * STRIDE as f64 / 2.0;
    }
}

impl Survey {
    /// The rows of the states that end with one of the `phrases`, in order, if each of those is a context.
    pub fn states_ending_with<'p>(
        &self,
        contexts: &Trie,
        phrases: impl Iterator<Item = &'p [Symbol]>,
    ) -> Option<Vec<u32>> {
        let mut rows = Vec::new();
        for phrase in phrases {
            let head = Some(head(contexts, phrase)).filter(|&head| contexts.depth(head) == phrase.len())?;
            rows.extend_from_slice(self.endings.with(head));
        }
        rows.sort_unstable();
        Some(rows)
    }

    /// For each such set of rows, the chance of meeting one by each length, if plain steps can bound its error.
    pub fn hits_by_steps(
        &self,
        scalar: &Scalar,
        sets: &[Vec<u32>],
        lengths: &[Length],
        job: Job,
    ) -> Outcome<Vec<Option<Vec<Chance>>>> {
        /// A step of all the columns costs this many plain ones.
        const STEP_COST: f64 = 2.5;
        // A word and its reverse complement have the same set.
        let mut distinct: Vec<&[u32]> = sets.iter().map(Vec::as_slice).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let work = STEP_COST * self.mixing.steps as f64 * self.lasting.matrix.step_cost();
        job.budget.commit(work * distinct.len().div_ceil(COLUMNS) as f64, 0.0)?;
        let solve = |sets| {
            job.budget.record(work);
            hits(self, scalar.transfer(), sets, lengths, job.tolerance.share(SHARE))
        };
        let found: Vec<_> = distinct.par_chunks(COLUMNS).with_max_len(1).flat_map_iter(solve).collect();
        Ok(sets.iter().map(|set| found[distinct.partition_point(|other| *other < &set[..])].clone()).collect())
    }
}

/// For each set of rows, the chance of meeting one of them by each length.
fn hits(
    model: &Survey,
    whole: &Transfer<f64>,
    sets: &[&[u32]],
    lengths: &[Length],
    tolerance: f64,
) -> Vec<Option<Vec<Chance>>> {
    if lengths.len() > MOST_LENGTHS || lengths.iter().any(|length| length.steps() <= whole.opening) {
        return vec![None; sets.len()];
    }
    let journey = |length: &Length| {
        let (strides, phase) = (&length.0 - whole.opening).div_rem(STRIDE);
        (Length(strides), phase)
    };
    let (matrix, journeys): (_, Vec<(Length, usize)>) = (&model.lasting.matrix, lengths.iter().map(journey).collect());
    let mut columns: Vec<Column> = sets.iter().map(|rows| Column::new(model, whole, rows, lengths.len())).collect();
    let mut iteration = matrix.iterate(|_| [1.0; COLUMNS]);
    let mut before = iteration.at_states().to_vec();
    for steps in 0..=PATIENCE * model.mixing.steps + 2 * STRIDE {
        for (index, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.is_open) {
            column.forbidden_rows.iter().for_each(|&row| iteration.values[row][index] = 0.0);
            for (length, (strides, phase)) in journeys.iter().enumerate() {
                if steps % STRIDE == *phase && steps / STRIDE <= strides.steps() {
                    column.readings[length] = column.ln_avoiding(iteration.at_states(), index);
                }
            }
        }
        if steps % STRIDE == 0 {
            // A state that had no chance gives a NaN, which is passed over.
            let pairs = before.iter().zip(iteration.at_states());
            let factors: Extremes<COLUMNS> =
                Extremes::of(pairs.map(|(before, after)| from_fn(|column| after[column] / before[column])));
            for (index, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.is_open && steps > 0) {
                column.conclude(&journeys, steps, [factors.least[index], factors.most[index]], tolerance);
            }
            if columns.iter().all(|column| !column.is_open) {
                break;
            }
            before.copy_from_slice(iteration.at_states());
        }
        iteration.step_alone();
    }
    columns.into_iter().map(|column| column.hits).collect()
}

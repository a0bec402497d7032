//! Backward steps whose columns are polynomials in z, with a term for each count.
//!
//! They are the columns of the structural route's flows, with each text weighed by zᴺ. What a stride adds to a column
//! is (z - 1) times a polynomial without negative terms, its *gain*, and that has columns of its own, so that a rare
//! phrase keeps its digits. The last term of each polynomial holds that count and all larger ones.
//!
//! A term depends on lower ones only through the few states that complete a phrase. So the terms are stepped a group at
//! a time, which keeps them in the cache, and each group leaves the next a record of what it passed up. The record of
//! what entered the last term is kept, so more terms can be added without stepping the others again.

use std::ops::Range;

use rayon::prelude::*;

use super::groups::{GroupStepper, SLOTS_AT_A_TIME};
use crate::number::{LINE_COLUMNS, Line, Real, Ring, Wide, sum};
use crate::solver::route::{Decline, Outcome, require};
use crate::solver::structural::MetastableSets;
use crate::structure::{Backward, Part, step_work};

/// A stride may complete this many phrases.
const MOST_STRIDE_COUNT: usize = 62;
/// Terms that are stepped together. They fill a cache line.
pub(super) const GROUP: usize = LINE_COLUMNS;
/// The record that a group leaves holds about this many numbers at most, or as many as the terms do.
const MOST_PASSED_UP: usize = 1 << 22;
/// The starts are added up in runs of this many, and those pairwise.
const STARTS_IN_A_RUN: usize = 64;
/// From this many edges, sharing each step keeps the threads as busy as a column for each does.
const LEAST_SHARED_EDGES: usize = 200_000;

/// Where each kind of column stands. The metastable sets' own come first, and then the gain of them all.
#[derive(Clone)]
pub(super) struct Columns {
    pub sets: usize,
    // These are empty if there is one metastable set.
    pub gains: Range<usize>,
    pub entries: Range<usize>,
    pub departures: Range<usize>,
}

impl Columns {
    pub fn new(sets: usize) -> Self {
        let each = if sets > 1 { sets } else { 0 };
        let nth = |place: usize| sets + 1 + place * each..sets + 1 + (place + 1) * each;
        Self { sets, gains: nth(0), entries: nth(1), departures: nth(2) }
    }

    pub fn total_gain(&self) -> usize {
        self.sets
    }

    /// All but the metastable sets' own.
    pub fn flows(&self) -> Range<usize> {
        self.sets..self.departures.end
    }

    pub fn count(&self) -> usize {
        self.departures.end
    }

    /// The aggregated chain's row for the metastable set `from`, given that set's `factors` for every column. `change`
    /// is z - 1.
    pub fn moves<W: Ring>(&self, factors: &[W], change: &W, from: usize) -> Vec<W> {
        let stays = |to: usize| if to == from { W::one() } else { W::zero() };
        let added = self.combined(factors, change, W::minus);
        added.iter().enumerate().map(|(to, added)| stays(to).plus(added)).collect()
    }

    /// The bounds on the errors in such a row, given those of the factors and the size of z - 1.
    pub fn misses<W: Ring>(&self, errors: &[W], change: &W) -> Vec<W> {
        self.combined(errors, change, W::plus)
    }

    fn combined<W: Ring>(&self, factors: &[W], change: &W, exchange: fn(&W, &W) -> W) -> Vec<W> {
        if self.sets == 1 {
            return vec![change.times(&factors[self.total_gain()])];
        }
        let entry = |to: usize| {
            let exchanged = exchange(&factors[self.entries.start + to], &factors[self.departures.start + to]);
            exchanged.plus(&change.times(&factors[self.gains.start + to]))
        };
        (0..self.sets).map(entry).collect()
    }
}

#[derive(Clone)]
pub(super) struct Tallies<'a, R> {
    pub part: &'a Part,
    /// For each column, every slot's terms in turn.
    columns: Vec<Vec<R>>,
    /// For each column, what has entered the last term at each step and marked state, unless that is too much to keep.
    records: Option<Vec<Vec<R>>>,
    /// The other columns never change, or are no longer needed.
    stepped_columns: Range<usize>,
    pub terms: usize,
    pub steps: usize,
    /// The most phrases that a stride completes.
    pub stride_count: usize,
    /// The gain's column holds the gain less this multiple of the only set's own column.
    pub baseline: f64,
}

/// Multiplies by z to the power `count`.
fn shift<R: Real>(polynomial: &mut [R], count: usize) {
    let last = polynomial.len() - 1;
    let kept = last.saturating_sub(count);
    polynomial[last] = polynomial[kept..].iter().fold(R::empty(), |total, &term| total + term);
    polynomial.copy_within(..kept, last - kept);
    polynomial[..last - kept].fill(R::empty());
}

/// Adds terms to a polynomial that may be too short for them.
fn add_to(polynomial: &mut [f64], terms: impl Iterator<Item = (usize, f64)>) {
    terms.for_each(|(count, term)| polynomial[count.min(polynomial.len() - 1)] += term);
}

/// The terms of (p(z) - p(1)) / (z - 1), from the last: the sums of the terms above each.
pub(super) fn gain_terms(polynomial: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    (1..polynomial.len()).rev().scan(0.0, |above, count| {
        *above += polynomial[count];
        Some((count - 1, *above))
    })
}

impl<'a, R: Real> Tallies<'a, R> {
    /// Estimated nanoseconds for a step, and bytes.
    pub fn cost(part: &Part, polynomials: usize, terms: usize) -> (f64, f64) {
        let (group, columns) = (terms.min(GROUP), polynomials as f64);
        let work = step_work::<R>(part, group) * terms.div_ceil(GROUP) as f64 * columns / 2.0;
        let window = if terms == 1 { Backward::<[R; 1]>::bytes(part) } else { Backward::<Line<R>>::bytes(part) };
        let windows = if part.edges() >= LEAST_SHARED_EDGES { 1.0 } else { columns.min(2.0) };
        (work, columns * (part.width() * terms * size_of::<R>()) as f64 + windows * window)
    }

    fn zeros(part: &'a Part, polynomials: usize, terms: usize) -> Self {
        Self {
            part,
            columns: (0..polynomials).map(|_| vec![R::empty(); part.width() * terms]).collect(),
            records: (terms > 1).then(|| vec![Vec::new(); polynomials]),
            stepped_columns: 0..polynomials,
            terms,
            steps: 0,
            stride_count: 0,
            baseline: 0.0,
        }
    }

    /// Steps only these `columns` from now on.
    pub fn keep_to(&mut self, columns: Range<usize>) {
        self.stepped_columns = columns;
    }

    /// The metastable sets' own columns alone.
    pub fn of_sets(part: &'a Part, sets: &MetastableSets, terms: usize) -> Self {
        let mut tallies = Self::zeros(part, sets.count, terms);
        part.live().for_each(|slot| tallies.column_mut(slot, sets.of(slot))[0] = R::narrow(Wide::ONE));
        tallies
    }

    #[inline]
    pub fn column(&self, slot: usize, column: usize) -> &[R] {
        &self.columns[column][slot * self.terms..][..self.terms]
    }

    fn column_mut(&mut self, slot: usize, column: usize) -> &mut [R] {
        &mut self.columns[column][slot * self.terms..][..self.terms]
    }

    /// Every slot's terms in turn.
    pub fn all_slots(&self, column: usize) -> &[R] {
        &self.columns[column]
    }

    /// The numbers that a step adds to a record.
    fn passed_up(&self) -> usize {
        self.part.marks.iter().map(|mark| mark.1 as usize).sum()
    }

    pub fn advance_to(&mut self, steps: usize) {
        let longest_record = MOST_PASSED_UP.max(self.part.width() * self.terms);
        let most_steps = (longest_record / self.passed_up().max(1)).max(GROUP);
        self.records = self.records.take().filter(|_| steps <= most_steps);
        while self.steps < steps {
            let round = (steps - self.steps).min(most_steps);
            let record = |column| {
                vec![R::empty(); if self.stepped_columns.contains(&column) { round * self.passed_up() } else { 0 }]
            };
            let mut records: Vec<Vec<R>> = (0..self.columns.len()).map(record).collect();
            self.step_from(0, round, &mut records);
            self.records.iter_mut().flatten().zip(records).for_each(|(kept, record)| kept.extend(record));
            self.steps += round;
        }
    }

    /// Takes the terms from `first` on through so many `steps`.
    fn step_from(&mut self, first: usize, steps: usize, records: &mut [Vec<R>]) {
        let (part, terms, stepped) = (self.part, self.terms, self.stepped_columns.clone());
        let (columns, records) = (&mut self.columns[stepped.clone()], &mut records[stepped]);
        // A large part's steps are shared between the threads, so its columns take turns in one window.
        let in_turn = if part.edges() >= LEAST_SHARED_EDGES { columns.len() } else { 1 };
        columns.par_chunks_mut(in_turn).zip(records.par_chunks_mut(in_turn)).for_each(|(columns, records)| {
            if terms == 1 {
                GroupStepper::<[R; 1]>::new(part, terms).step_each(first, columns, steps, records);
            } else {
                GroupStepper::<Line<R>>::new(part, terms).step_each(first, columns, steps, records);
            }
        });
    }

    /// Whether the last term can be split up. It must have started empty, with all that it holds in the record.
    pub fn can_add_terms(&self) -> bool {
        self.records.is_some() && self.terms > self.stride_count + 2
    }

    /// Splits the last term up, so that there are so many `terms` after the same steps.
    pub fn add_terms(&mut self, terms: usize) {
        let Some(mut records) = self.records.take() else { return };
        let kept = self.terms - 1;
        for (index, column) in self.columns.iter_mut().enumerate() {
            let mut longer = vec![R::empty(); self.part.width() * terms];
            if !self.stepped_columns.contains(&index) {
                *column = longer;
                continue;
            }
            let polynomials = longer.par_chunks_exact_mut(terms).with_min_len(SLOTS_AT_A_TIME);
            polynomials.zip(column.par_chunks_exact(self.terms)).for_each(|(longer, shorter)| {
                longer[..kept].copy_from_slice(&shorter[..kept]);
            });
            *column = longer;
        }
        self.terms = terms;
        self.step_from(kept, self.steps, &mut records);
        self.records = Some(records);
    }

    /// A column's average over the part's starts.
    pub fn at_starts(&self, column: usize) -> Vec<Wide> {
        let (mut runs, mut shifted) = (vec![Vec::new(); self.terms], vec![R::empty(); self.terms]);
        for starts in self.part.starts.chunks(STARTS_IN_A_RUN) {
            let mut run = vec![R::empty(); self.terms];
            for start in starts {
                shifted.copy_from_slice(self.column(start.slot as usize, column));
                if start.marks > 0 {
                    shift(&mut shifted, start.marks as usize);
                }
                let share = R::narrow(start.share);
                run.iter_mut().zip(&shifted).for_each(|(total, &term)| *total = *total + share * term);
            }
            runs.iter_mut().zip(run).for_each(|(runs, total)| runs.push(total.widen()));
        }
        runs.iter().map(|runs| sum(runs)).collect()
    }
}

impl<'a> Tallies<'a, f64> {
    /// Before the first step, and on one metastable set unless the `baseline` is 0.
    pub fn centred_on(mut self, baseline: f64) -> Self {
        let gain = Columns::new(1).total_gain();
        if baseline != 0.0 {
            self.part.live().for_each(|slot| self.column_mut(slot, gain)[0] -= baseline);
        }
        Self { baseline, ..self }
    }

    /// What has entered a `column`'s last term, if that can be split up.
    pub fn record(&self, column: usize) -> Option<&[f64]> {
        self.records.as_ref().filter(|_| self.can_add_terms()).map(|records| &records[column][..])
    }

    /// With the flows of a stride, unless that completes too many phrases.
    pub fn with_flows(part: &'a Part, sets: &MetastableSets, terms: usize) -> Outcome<Self> {
        let at_once = part.marks.iter().map(|mark| mark.1 as usize).max().unwrap_or(0);
        let stride_count = (at_once * sets.stride).min(MOST_STRIDE_COUNT);
        let columns = Columns::new(sets.count);
        let mut tallies = Self { stride_count, ..Self::zeros(part, columns.count(), terms) };
        if (sets.count, sets.stride) == (1, 1) && at_once <= MOST_STRIDE_COUNT {
            // No step is needed to see where a stride ends: (zᶜ - 1) / (z - 1) has c terms of 1.
            part.live().for_each(|slot| tallies.column_mut(slot, 0)[0] = 1.0);
            for &(head, count) in &part.marks {
                add_to(tallies.column_mut(head, columns.total_gain()), (0..count as usize).map(|term| (term, 1.0)));
            }
            return Ok(tallies);
        }

        let mut ends = Self::of_sets(part, sets, stride_count + 2);
        ends.advance_to(sets.stride);
        for slot in part.live() {
            let own = sets.of(slot);
            tallies.column_mut(slot, own)[0] = 1.0;
            for set in 0..sets.count {
                let end = ends.column(slot, set);
                require(
                    end[stride_count + 1] == 0.0,
                    Decline::Unsuited("takes no period that holds so many occurrences"),
                )?;
                add_to(tallies.column_mut(slot, columns.total_gain()), gain_terms(end));
                if set != own {
                    add_to(tallies.column_mut(slot, columns.entries.start + set), end.iter().copied().enumerate());
                    tallies.column_mut(slot, columns.departures.start + own)[0] += end.iter().sum::<f64>();
                } else if sets.count > 1 {
                    add_to(tallies.column_mut(slot, columns.gains.start + own), gain_terms(end));
                }
            }
        }
        Ok(tallies)
    }
}

//! Backward steps whose columns are polynomials in z, with a term for each count.
//!
//! They are the columns of the structural route's flows, with each text weighed by zᴺ. What a stride adds to a column
//! is (z - 1) times a polynomial without negative terms, its *gain*, and that has columns of its own, so that a rare
//! phrase keeps its digits. The last term of each polynomial holds that count and all larger ones.
//!
//! A term depends on lower ones only through the few states that complete a phrase. So the terms are stepped a group at
//! a time, which keeps them in the cache, and each group leaves the next a record of what it passed up.

use std::ops::Range;

use rayon::prelude::*;

use crate::number::{Real, Ring, Wide, sum};
use crate::solver::route::{Decline, Outcome, require};
use crate::solver::structural::MetastableSets;
use crate::structure::{Backward, Part, step_work};

/// A stride may complete this many phrases.
const MOST_STRIDE_COUNT: usize = 62;
/// Terms that are stepped together. They fill a cache line.
pub(super) const GROUP: usize = 8;
/// The record that a group leaves holds about this many numbers at most.
const MOST_PASSED_UP: usize = 1 << 20;
/// The starts are added up in runs of this many, and those pairwise.
const STARTS_IN_A_RUN: usize = 64;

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
    pub terms: usize,
    pub steps: usize,
    /// The most phrases that a stride completes.
    pub stride_count: usize,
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
fn add_terms(polynomial: &mut [f64], terms: impl Iterator<Item = (usize, f64)>) {
    terms.for_each(|(count, term)| polynomial[count.min(polynomial.len() - 1)] += term);
}

/// The terms of (p(z) - p(1)) / (z - 1), from the last: the sums of the terms above each.
pub(super) fn gain_terms(polynomial: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    (1..polynomial.len()).rev().scan(0.0, |above, count| {
        *above += polynomial[count];
        Some((count - 1, *above))
    })
}

/// Moves the `passed` terms in below a group's `own`, and leaves in their place those that this pushes out at the top.
#[inline]
fn shift_through<R: Real>(own: &mut [R], passed: &mut [R], spare: &mut Vec<R>) {
    // One phrase in a whole group is nearly always the case, and at a fixed size it needs no calls to copy.
    if let (Ok(own), [passed]) = (<&mut [R; GROUP]>::try_from(&mut *own), &mut *passed) {
        let before = *own;
        own[0] = std::mem::replace(passed, before[GROUP - 1]);
        own[1..].copy_from_slice(&before[..GROUP - 1]);
        return;
    }
    spare.clear();
    spare.extend(passed.iter().chain(own.iter()));
    own.copy_from_slice(&spare[..own.len()]);
    passed.copy_from_slice(&spare[own.len()..]);
}

/// Steps a `group` of a column's terms. A phrase is counted on leaving the state that completes it. For each step and
/// each such state, `record` has the terms that the group below passed up, and gets those that this one does.
fn step_group<R: Real>(part: &Part, column: &mut [R], group: Range<usize>, steps: usize, mut record: &mut [R]) {
    let (terms, size) = (column.len() / part.width(), group.len());
    let (mut backward, mut shifted) = (Backward::new(part, size), Vec::new());
    for (slot, own) in column.chunks_exact(terms).enumerate() {
        backward.at_mut(slot)[..size].copy_from_slice(&own[group.clone()]);
    }
    for _ in 0..steps {
        backward.step();
        for &(head, count) in &part.marks {
            let (own, passed) = (&mut backward.at_mut(head)[..size], &mut record[..count as usize]);
            shift_through(own, passed, &mut shifted);
            if group.end == terms {
                own[size - 1] = passed.iter().fold(own[size - 1], |total, &term| total + term);
            }
            record = &mut record[count as usize..];
        }
    }
    for (slot, own) in column.chunks_exact_mut(terms).enumerate() {
        own[group.clone()].copy_from_slice(&backward.at(slot)[..size]);
    }
}

impl<'a, R: Real> Tallies<'a, R> {
    /// Estimated nanoseconds for a step, and bytes.
    pub fn cost(part: &Part, polynomials: usize, terms: usize) -> (f64, f64) {
        let (group, columns) = (terms.min(GROUP), polynomials as f64);
        let work = step_work::<R>(part, group) * terms.div_ceil(GROUP) as f64 * (columns / 2.0).ceil();
        (work, columns * (part.width() * terms * size_of::<R>()) as f64 + 2.0 * Backward::<R>::bytes(part, group))
    }

    fn zeros(part: &'a Part, polynomials: usize, terms: usize) -> Self {
        Self {
            part,
            columns: vec![vec![R::empty(); part.width() * terms]; polynomials],
            terms,
            steps: 0,
            stride_count: 0,
        }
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

    pub fn advance_to(&mut self, steps: usize) {
        let (part, terms) = (self.part, self.terms);
        let passed_up: usize = part.marks.iter().map(|mark| mark.1 as usize).sum();
        while self.steps < steps {
            let round = (steps - self.steps).min((MOST_PASSED_UP / passed_up.max(1)).max(GROUP));
            self.columns.par_iter_mut().for_each(|column| {
                let mut record = vec![R::empty(); round * passed_up];
                for first in (0..terms).step_by(GROUP) {
                    step_group(part, column, first..terms.min(first + GROUP), round, &mut record);
                }
            });
            self.steps += round;
        }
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
    /// With the flows of a stride, unless that completes too many phrases.
    pub fn with_flows(part: &'a Part, sets: &MetastableSets, terms: usize) -> Outcome<Self> {
        let at_once = part.marks.iter().map(|mark| mark.1 as usize).max().unwrap_or(0);
        let stride_count = (at_once * sets.stride).min(MOST_STRIDE_COUNT);
        let mut ends = Self::of_sets(part, sets, stride_count + 2);
        ends.advance_to(sets.stride);

        let columns = Columns::new(sets.count);
        let mut tallies = Self { stride_count, ..Self::zeros(part, columns.count(), terms) };
        for slot in part.live() {
            let own = sets.of(slot);
            tallies.column_mut(slot, own)[0] = 1.0;
            for set in 0..sets.count {
                let end = ends.column(slot, set);
                require(
                    end[stride_count + 1] == 0.0,
                    Decline::Unsuited("takes no period that holds so many occurrences"),
                )?;
                add_terms(tallies.column_mut(slot, columns.total_gain()), gain_terms(end));
                if set != own {
                    add_terms(tallies.column_mut(slot, columns.entries.start + set), end.iter().copied().enumerate());
                    tallies.column_mut(slot, columns.departures.start + own)[0] += end.iter().sum::<f64>();
                } else if sets.count > 1 {
                    add_terms(tallies.column_mut(slot, columns.gains.start + own), gain_terms(end));
                }
            }
        }
        Ok(tallies)
    }
}

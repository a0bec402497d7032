//! Backward steps whose lanes are polynomials in z, with a term for each count.
//!
//! They are the lanes of the structural route's flows, with each text weighed by zᴺ. What a stride adds to a lane
//! is (z - 1) times a polynomial without negative terms, its *gain*, and that has lanes of its own, so that a rare phrase
//! keeps its digits. The last term of each polynomial holds that count and all larger ones.
//!
//! A term depends on lower ones only through the few states that complete a phrase. So the terms are stepped a group at
//! a time, which keeps them in the cache, and each group leaves the next a record of what it passed up.

use std::ops::Range;

use rayon::prelude::*;

use crate::number::{Real, Ring, Wide, sum};
use crate::solver::route::{Decline, Outcome, require};
use crate::solver::structural::Blocks;
use crate::structure::{Backward, Part, step_work};

/// A stride may complete this many phrases.
const MOST_STRIDE_COUNT: usize = 62;
/// Terms that are stepped together. They fill a cache line.
pub(super) const GROUP: usize = 8;
/// The record that a group leaves holds about this many numbers at most.
const MOST_PASSED_UP: usize = 1 << 20;
/// The starts are added up in runs of this many, and those pairwise.
const STARTS_IN_A_RUN: usize = 64;

/// Where each kind of lane stands. The blocks' own come first, and then the gain of them all.
#[derive(Clone)]
pub(super) struct Lanes {
    pub blocks: usize,
    // These are empty if there is one block.
    pub gains: Range<usize>,
    pub entries: Range<usize>,
    pub departures: Range<usize>,
}

impl Lanes {
    pub fn new(blocks: usize) -> Self {
        let each = if blocks > 1 { blocks } else { 0 };
        let nth = |place: usize| blocks + 1 + place * each..blocks + 1 + (place + 1) * each;
        Self { blocks, gains: nth(0), entries: nth(1), departures: nth(2) }
    }

    pub fn total_gain(&self) -> usize {
        self.blocks
    }

    /// All but the blocks' own.
    pub fn flows(&self) -> Range<usize> {
        self.blocks..self.departures.end
    }

    pub fn count(&self) -> usize {
        self.departures.end
    }

    /// The slow chain's row for the block `from`, given that block's `factors` for every lane. `change` is z - 1.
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
        if self.blocks == 1 {
            return vec![change.times(&factors[self.total_gain()])];
        }
        let entry = |to: usize| {
            let exchanged = exchange(&factors[self.entries.start + to], &factors[self.departures.start + to]);
            exchanged.plus(&change.times(&factors[self.gains.start + to]))
        };
        (0..self.blocks).map(entry).collect()
    }
}

#[derive(Clone)]
pub(super) struct Tallies<'a, R> {
    pub part: &'a Part,
    /// For each lane, every slot's terms in turn.
    lanes: Vec<Vec<R>>,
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

/// Steps a `group` of a lane's terms. A phrase is counted on leaving the state that completes it. For each step and each
/// such state, `record` has the terms that the group below passed up, and gets those that this one does.
fn step_group<R: Real>(part: &Part, lane: &mut [R], group: Range<usize>, steps: usize, mut record: &mut [R]) {
    let (terms, size) = (lane.len() / part.width(), group.len());
    let (mut backward, mut shifted) = (Backward::new(part, size), Vec::new());
    for (slot, own) in lane.chunks_exact(terms).enumerate() {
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
    for (slot, own) in lane.chunks_exact_mut(terms).enumerate() {
        own[group.clone()].copy_from_slice(&backward.at(slot)[..size]);
    }
}

impl<'a, R: Real> Tallies<'a, R> {
    /// Estimated nanoseconds for a step, and bytes.
    pub fn cost(part: &Part, polynomials: usize, terms: usize) -> (f64, f64) {
        let (group, lanes) = (terms.min(GROUP), polynomials as f64);
        let work = step_work::<R>(part, group) * terms.div_ceil(GROUP) as f64 * (lanes / 2.0).ceil();
        (work, lanes * (part.width() * terms * size_of::<R>()) as f64 + 2.0 * Backward::<R>::bytes(part, group))
    }

    fn zeros(part: &'a Part, polynomials: usize, terms: usize) -> Self {
        Self {
            part,
            lanes: vec![vec![R::empty(); part.width() * terms]; polynomials],
            terms,
            steps: 0,
            stride_count: 0,
        }
    }

    /// The blocks' own lanes alone.
    pub fn of_blocks(part: &'a Part, blocks: &Blocks, terms: usize) -> Self {
        let mut tallies = Self::zeros(part, blocks.count, terms);
        part.live().for_each(|slot| tallies.lane_mut(slot, blocks.of(slot))[0] = R::narrow(Wide::ONE));
        tallies
    }

    #[inline]
    pub fn lane(&self, slot: usize, lane: usize) -> &[R] {
        &self.lanes[lane][slot * self.terms..][..self.terms]
    }

    fn lane_mut(&mut self, slot: usize, lane: usize) -> &mut [R] {
        &mut self.lanes[lane][slot * self.terms..][..self.terms]
    }

    /// Every slot's terms in turn.
    pub fn all_slots(&self, lane: usize) -> &[R] {
        &self.lanes[lane]
    }

    pub fn advance_to(&mut self, steps: usize) {
        let (part, terms) = (self.part, self.terms);
        let passed_up: usize = part.marks.iter().map(|mark| mark.1 as usize).sum();
        while self.steps < steps {
            let round = (steps - self.steps).min((MOST_PASSED_UP / passed_up.max(1)).max(GROUP));
            self.lanes.par_iter_mut().for_each(|lane| {
                let mut record = vec![R::empty(); round * passed_up];
                for first in (0..terms).step_by(GROUP) {
                    step_group(part, lane, first..terms.min(first + GROUP), round, &mut record);
                }
            });
            self.steps += round;
        }
    }

    /// A lane's average over the part's starts.
    pub fn at_starts(&self, lane: usize) -> Vec<Wide> {
        let (mut runs, mut shifted) = (vec![Vec::new(); self.terms], vec![R::empty(); self.terms]);
        for starts in self.part.starts.chunks(STARTS_IN_A_RUN) {
            let mut run = vec![R::empty(); self.terms];
            for start in starts {
                shifted.copy_from_slice(self.lane(start.slot as usize, lane));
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
    pub fn with_flows(part: &'a Part, blocks: &Blocks, terms: usize) -> Outcome<Self> {
        let at_once = part.marks.iter().map(|mark| mark.1 as usize).max().unwrap_or(0);
        let stride_count = (at_once * blocks.stride).min(MOST_STRIDE_COUNT);
        let mut ends = Self::of_blocks(part, blocks, stride_count + 2);
        ends.advance_to(blocks.stride);

        let lanes = Lanes::new(blocks.count);
        let mut tallies = Self { stride_count, ..Self::zeros(part, lanes.count(), terms) };
        for slot in part.live() {
            let own = blocks.of(slot);
            tallies.lane_mut(slot, own)[0] = 1.0;
            for block in 0..blocks.count {
                let end = ends.lane(slot, block);
                require(
                    end[stride_count + 1] == 0.0,
                    Decline::Unsuited("takes no period that holds so many occurrences"),
                )?;
                add_terms(tallies.lane_mut(slot, lanes.total_gain()), gain_terms(end));
                if block != own {
                    add_terms(tallies.lane_mut(slot, lanes.entries.start + block), end.iter().copied().enumerate());
                    tallies.lane_mut(slot, lanes.departures.start + own)[0] += end.iter().sum::<f64>();
                } else if blocks.count > 1 {
                    add_terms(tallies.lane_mut(slot, lanes.gains.start + own), gain_terms(end));
                }
            }
        }
        Ok(tallies)
    }
}

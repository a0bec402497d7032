//! Reading the aggregated chain off the backward steps, and checking it at every state.
//!
//! After t steps, column j of a state holds the chance U_j that a text from it is then in metastable set j. Further
//! columns hold the *flows* of the stride that follows: what leaves by each exit, and what enters and leaves each
//! metastable set. No flow is a difference of two columns, so each keeps its digits however small it is.
//!
//! Suppose that at every state each flow is one and the same combination of the U_j, to within a relative *residual*.
//! Weigh each state by the texts of any length that end there. No such weight is negative, so at every later time each
//! true flow is that combination of the metastable sets' true weights, to within the same residual. The combinations
//! are the aggregated chain's rates, and their relative error is thus bounded for good.
//!
//! A flow that has died away at some states passes under a floor. With one metastable set that is a share of the
//! *retention* times the hazard, as in the stepping route's proof. With several, it is lowered further by the least
//! set's share of the texts, since that metastable set may be the one that lasts.

use std::ops::Range;

use rayon::prelude::*;

use super::aggregated::{AggregatedChain, times, total};
use super::metastable::{MetastableSets, clearest_slot, unit_rows};
use crate::number::{Real, Wide};
use crate::solver::odds::STEEP_HAZARD;
use crate::structure::{Backward, Part, step_work};

/// What underflows in plain floats is too small to show beside a value above this.
pub(super) const LEAST_PLAIN: f64 = 1e-200;

/// The floors are this share of what the proof allows, and so add this share to the bound.
const FLOOR_SHARE: f64 = 1.0 / 16.0;

/// Plain floats lack the range for this part.
pub(super) struct OutOfRange;

/// Where each kind of column stands. The metastable sets' own come first.
struct Columns {
    exits: Range<usize>,
    /// Staying within each metastable set. It is needed only where most of a metastable set leaves in a stride.
    stays: Range<usize>,
    entries: Range<usize>,
    departures: Range<usize>,
}

pub(super) struct Flows<'a, R> {
    part: &'a Part,
    /// One for each column. Stepped apart, they take turns in the cache, or a thread each.
    backward: Vec<Backward<'a, R>>,
    columns: Columns,
    sets: usize,
    pub stride: usize,
    pub steps: usize,
}

/// An aggregated chain, and the bound on the relative error of its rates.
pub(super) struct Reading {
    pub chain: AggregatedChain,
    pub residual: f64,
}

pub(super) fn is_plain<R>() -> bool {
    size_of::<R>() == size_of::<f64>()
}

impl Columns {
    fn new<R>(part: &Part, sets: &MetastableSets) -> Self {
        let after =
            |earlier: &Range<usize>, is_needed: bool| earlier.end..earlier.end + if is_needed { sets.count } else { 0 };
        let exits = sets.count..sets.count + part.exits.len();
        // The usual part gets by with two columns, one for each of two threads.
        let stays = after(&exits, sets.count > 1 || sets.stride > 1 || !is_plain::<R>());
        let entries = after(&stays, sets.count > 1);
        Self { departures: after(&entries, sets.count > 1), exits, stays, entries }
    }

    /// From where a stride ends to the flows, for a slot of the metastable set `own`.
    fn turn_to_flows<R: Real>(&self, values: &mut [R], own: usize) {
        let stay = std::mem::replace(&mut values[own], R::empty());
        if !self.stays.is_empty() {
            values[self.stays.start + own] = stay;
        }
        if !self.entries.is_empty() {
            values.copy_within(..self.exits.start, self.entries.start);
            let elsewhere = values[..self.exits.end].iter().fold(R::empty(), |total, &value| total + value);
            values[self.departures.start + own] = elsewhere;
        }
        values[..self.exits.start].fill(R::empty());
        values[own] = R::narrow(Wide::ONE);
    }
}

pub(super) fn step_each<R: Real>(columns: &mut [Backward<R>], steps: usize) {
    columns.par_iter_mut().for_each(|column| (0..steps).for_each(|_| column.step()));
}

impl<'a, R: Real> Flows<'a, R> {
    /// Estimated nanoseconds for a step, and bytes.
    pub fn cost(part: &Part, sets: &MetastableSets) -> (f64, f64) {
        let columns = Columns::new::<R>(part, sets).departures.end;
        (step_work::<R>(part, 1) * (columns + 1) as f64 / 2.0, Backward::<R>::bytes(part) * columns as f64)
    }

    pub fn new(part: &'a Part, sets: &MetastableSets) -> Self {
        let (columns, one) = (Columns::new::<R>(part, sets), R::narrow(Wide::ONE));
        let mut backward = vec![Backward::new(part); columns.departures.end];
        part.live().for_each(|slot| backward[sets.of(slot)].slots_mut()[slot] = one);
        columns.exits.clone().enumerate().for_each(|(slot, column)| backward[column].slots_mut()[slot] = one);
        step_each(&mut backward[..columns.exits.end], sets.stride);

        // Each slot now knows where a stride from it ends, and that gives the flows.
        let mut values = vec![R::empty(); backward.len()];
        for slot in 0..part.width() {
            values.iter_mut().zip(&backward).for_each(|(value, column)| *value = column.slots()[slot]);
            match slot < part.exits.len() {
                true => values.fill(R::empty()),
                false => columns.turn_to_flows(&mut values, sets.of(slot)),
            }
            values.iter().zip(&mut backward).for_each(|(&value, column)| column.slots_mut()[slot] = value);
        }
        Self { part, backward, columns, sets: sets.count, stride: sets.stride, steps: 0 }
    }

    pub fn sets(&self) -> usize {
        self.sets
    }

    pub fn advance_to(&mut self, steps: usize) {
        step_each(&mut self.backward, steps.saturating_sub(self.steps));
        self.steps = self.steps.max(steps);
    }

    /// The columns, for a caller that steps them itself.
    pub fn halves(&mut self) -> [&mut [Backward<'a, R>]; 2] {
        self.backward.split_at_mut(self.columns.departures.end / 2).into()
    }

    /// The chance that a text from `slot` still goes on.
    pub fn survival(&self, slot: usize) -> R {
        self.backward[..self.sets].iter().fold(R::empty(), |total, column| total + column.slots()[slot])
    }

    /// The share of the part's texts that is now in each metastable set.
    pub fn occupation(&self) -> Vec<Wide> {
        (0..self.sets).map(|set| self.part.at_starts(self.backward[set].slots())).collect()
    }

    /// The slot that is most clearly in `set`.
    fn anchor(&self, set: usize) -> usize {
        clearest_slot(self.part, |slot| {
            let (own, all) = (self.backward[set].slots()[slot], self.survival(slot));
            own / all * own / all * own
        })
    }

    /// For each metastable set, every column of a state that is wholly in it.
    /// A lone set's anchor is the average over the starts, which is far nearer to the limit than any one state.
    fn combinations(&self) -> Vec<Vec<Wide>> {
        let columns_of = |slot: usize| self.backward.iter().map(|column| column.slots()[slot].widen()).collect();
        unit_rows(match self.sets {
            1 => vec![self.backward.par_iter().map(|column| self.part.at_starts(column.slots())).collect()],
            _ => (0..self.sets).map(|set| columns_of(self.anchor(set))).collect(),
        })
    }

    /// Whether most of a metastable set leaves in a stride, so that what stays has more good digits than 1 minus what
    /// leaves.
    fn is_steep(&self, rows: &[Vec<Wide>], set: usize) -> bool {
        let leaving = match self.sets {
            1 => total(&rows[0][self.columns.exits.clone()]),
            _ => rows[set][self.columns.departures.start + set],
        };
        leaving >= STEEP_HAZARD.into()
    }

    /// The aggregated chain, by what factor its rates have cancelled, and the `imbalance` of its rows.
    ///
    /// The chain's rows are taken to sum to 1, and the imbalance is what they miss that by, as a share of what leaves.
    /// It is large where the sets have blurred into each other. The rows' errors then cancel at every state, and so pass
    /// the check there, but no longer once each row has been corrected.
    fn chain(&self, rows: &[Vec<Wide>]) -> (AggregatedChain, f64, f64) {
        let Columns { exits, stays, entries, departures } = &self.columns;
        let (mut moves, mut cancellation, mut imbalance) = (Vec::new(), 1.0, 0.0);
        for (from, row) in rows.iter().enumerate() {
            let entering = |to: usize| if entries.is_empty() { Wide::ZERO } else { row[entries.start + to] };
            let change = |to: usize| match self.is_steep(rows, to) {
                true => row[stays.start + to],
                false if departures.is_empty() => Wide::ZERO,
                false => -row[departures.start + to],
            };
            let mut own: Vec<Wide> = (0..self.sets).map(|to| entering(to) + change(to)).collect();
            let others = (0..self.sets).filter(|&to| to != from);
            let leaving = total(&row[exits.clone()]) + others.clone().map(|to| own[to]).sum();
            let terms = total(&row[exits.clone()]) + others.map(|to| entering(to).abs() + change(to).abs()).sum();
            cancellation = (terms / leaving.abs()).to_f64().max(cancellation);
            if self.sets > 1 {
                let lost = if self.is_steep(rows, from) { Wide::ONE - own[from] } else { -own[from] };
                imbalance = ((lost - leaving) / leaving).abs().to_f64().max(imbalance);
            }
            if !self.is_steep(rows, from) {
                own[from] = Wide::ONE - leaving;
            }
            moves.push(own);
        }
        let exits = rows.iter().map(|row| row[exits.clone()].to_vec()).collect();
        (AggregatedChain { moves, exits }, cancellation, imbalance)
    }

    /// By what factor the rate into some metastable set has cancelled. It is what enters less what soon leaves again,
    /// and a faint true rate matters if that metastable set has an exit of its own, or outlasts the others. Its error
    /// does no harm beside texts that are in the metastable set already.
    fn inflow_cancellation(
        &self,
        rows: &[Vec<Wide>],
        chain: &AggregatedChain,
        occupation: &[Wide],
        visits: &[Wide],
    ) -> f64 {
        let Columns { entries, departures, .. } = &self.columns;
        let mut worst = 1.0;
        for (from, row) in rows.iter().enumerate() {
            for to in (0..self.sets).filter(|&to| to != from && !self.is_steep(rows, to)) {
                let terms = row[entries.start + to].abs() + row[departures.start + to].abs();
                if !terms.is_zero() {
                    let scale = chain.moves[from][to].abs().max(occupation[to] / visits[from].abs());
                    worst = if scale.is_zero() { f64::INFINITY } else { (terms / scale).to_f64().max(worst) };
                }
            }
        }
        worst
    }

    /// `remaining` is what goes on at each length, and `gathered` is what has left by each exit. `None` if no chain
    /// fits.
    pub fn read(&self, remaining: &[Wide], gathered: &[Wide]) -> Result<Option<Reading>, OutOfRange> {
        let rows = self.combinations();
        if self.columns.stays.is_empty() && self.is_steep(&rows, 0) {
            return Err(OutOfRange);
        }
        let (chain, cancellation, imbalance) = self.chain(&rows);
        let hazard = chain.least_hazard();
        if !(hazard > Wide::ZERO && rows.iter().flatten().all(|value| value.is_finite())) {
            return Ok(None);
        }
        let now = remaining[self.steps];
        let occupation = if self.sets == 1 { vec![now] } else { self.occupation() };
        let least_share = occupation.iter().map(|&weight| weight / now).fold(Wide::ONE, Wide::min);
        let ln_survival = if self.sets == 1 { chain.ln_survival() } else { (-hazard).ln_1p() };
        let level = self.retention(remaining, ln_survival.to_f64()) * least_share * least_share;
        if is_plain::<R>() && level * hazard < LEAST_PLAIN.into() && least_share > Wide::ZERO {
            return Err(OutOfRange);
        }

        let visits = chain.visits(&occupation);
        let cancellation = cancellation.max(self.inflow_cancellation(&rows, &chain, &occupation, &visits));

        // An exit that few texts take is held to a floor that is as much lower.
        let later = times(&visits, &chain.exits);
        let exit_floors = later.iter().zip(gathered).map(|(&later, &sooner)| ((later + sooner) / now).min(Wide::ONE));
        let mut floors: Vec<(usize, Wide)> = self.columns.exits.clone().zip(exit_floors).collect();
        floors.extend(self.columns.entries.clone().map(|column| (column, Wide::ONE)));
        for set in 0..self.sets {
            if self.is_steep(&rows, set) {
                floors.push((self.columns.stays.start + set, chain.moves[set][set].min(Wide::ONE)));
            } else if self.sets > 1 {
                floors.push((self.columns.departures.start + set, Wide::ONE));
            }
        }
        let residuals = floors
            .into_iter()
            .map(|(column, share)| self.residual(&rows, column, level * hazard * share * FLOOR_SHARE));
        let residual = residuals.fold(0.0, f64::max) * cancellation * (1.0 + FLOOR_SHARE) + imbalance;
        Ok(Some(Reading { residual, chain }))
    }

    /// The least that the steps so far leave of what was there at any earlier or later length.
    fn retention(&self, remaining: &[Wide], ln_survival: f64) -> Wide {
        let (now, factor) = (remaining[self.steps], Wide::exp(ln_survival));
        let (mut later, mut least) = (now * factor, Wide::ONE);
        for &earlier in remaining[..=self.steps].iter().step_by(self.stride) {
            least = least.min(later / earlier);
            later = later * factor;
        }
        least
    }

    /// The most by which a state's `column` misses its combination, relative to that column or to the `floor`.
    fn residual(&self, rows: &[Vec<Wide>], column: usize, floor: Wide) -> f64 {
        let factors: Vec<R> = rows.iter().map(|row| R::narrow(row[column])).collect();
        let (floor, rounding) = (R::narrow(floor), R::narrow((f64::EPSILON / 2.0).into()));
        let larger = |one: R, other: R| if other > one { other } else { one };
        let mut worst = R::empty();
        let (sets, flows): (Vec<&[R]>, _) =
            (self.backward[..self.sets].iter().map(Backward::slots).collect(), self.backward[column].slots());
        for slot in self.part.live() {
            let terms = factors.iter().zip(&sets).map(|(&factor, set)| factor * set[slot]);
            let (expected, size) =
                terms.fold((R::empty(), R::empty()), |sums, term| (sums.0 + term, sums.1 + term.size()));
            let error = (flows[slot] - expected).size() + size * rounding;
            let scale = larger(larger(flows[slot], expected.size()), floor);
            if error > worst * scale {
                worst = error / scale;
            }
        }
        worst.widen().to_f64()
    }
}

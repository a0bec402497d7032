//! The count's mean and variance from a part's aggregated chain near z = 1.

use super::at_one::{NearOne, jet_of};
use super::circle_reading::LEAST_VALUE;
use super::excess;
use super::expansion::{Expansion, Horizon};
use crate::algebra::{Square, powers_times};
use crate::number::{Ball, Estimate, Jet, Length, Ring, Weight};
use crate::solver::structural::Effort;

/// The last term stands for larger counts too. Below this share of the moments, that can't show in them.
const NEGLIGIBLE_LAST_TERM: f64 = 1e-17;
/// An exchange whose two terms are up to this many times its value has the error that is allowed for any.
const HARMLESS_CANCELLATION: f64 = 2.0;

/// Moments, with a bound on the error of each.
#[derive(Clone, Copy, Default)]
pub(super) struct Spread {
    pub mean: Estimate<f64>,
    pub variance: Estimate<f64>,
}

impl Spread {
    /// Of a text that enters one of some parts, each with its share.
    pub fn mixed(parts: &[(f64, Self)]) -> Self {
        if let [(_, only)] = parts {
            return *only;
        }
        let mean = parts.iter().fold(Estimate::default(), |mean, &(share, part)| mean + part.mean * share);
        let variance = parts.iter().fold(Estimate::default(), |variance, &(share, part)| {
            let (gap, gap_error) = (part.mean.value - mean.value, part.mean.error + f64::EPSILON * part.mean.value);
            variance
                + (part.variance + Estimate { value: gap * gap, error: gap_error * (2.0 * gap.abs() + gap_error) })
                    * share
        });
        Self { mean, variance }
    }

    /// With independent `copies` of another count added.
    pub fn plus(self, other: Self, copies: f64) -> Self {
        Self { mean: self.mean + other.mean * copies, variance: self.variance + other.variance * copies }
    }

    /// From chances that have this relative `rounding`.
    fn rounded(mean: f64, variance: f64, rounding: f64) -> Self {
        let mean = Estimate { value: mean, error: rounding * mean };
        Self { mean, variance: Estimate { value: variance, error: rounding * variance + mean.error * mean.error } }
    }

    fn exact(mean: f64, variance: f64) -> Self {
        Self { mean: Estimate { value: mean, error: 0.0 }, variance: Estimate { value: variance, error: 0.0 } }
    }
}

/// Whether the polynomials hold all the counts that the moments need.
pub(super) fn has_enough_terms(expansion: &Expansion) -> bool {
    let Expansion { tallies, columns, anchors, horizons, .. } = expansion;
    if !expansion.has_strides() {
        // The texts have ended, so the other states' counts are never read.
        let last_term = |horizon: &Horizon| horizon.sets.iter().map(|own| own[tallies.terms - 1]).sum::<f64>();
        let least_moment = |Spread { mean, variance }| mean.value.min(variance.value).min(1.0);
        return horizons.iter().all(|own| last_term(own) <= NEGLIGIBLE_LAST_TERM * least_moment(opening(own, 0.0)));
    }
    let largest = |column: usize| {
        tallies.part.live().map(|slot| tallies.column(slot, column)[tallies.terms - 1].abs()).fold(0.0, f64::max)
    };
    let mean = anchors.iter().flat_map(|anchor| &anchor[..columns.sets]).map(|own| jet_of(own).0[1]).sum::<f64>();
    let rates = anchors.iter().map(|anchor| jet_of(&anchor[columns.total_gain()]).0[0] + tallies.baseline);
    let rate = rates.fold(expansion.floor, f64::max);
    (0..columns.sets).all(|set| largest(set) <= NEGLIGIBLE_LAST_TERM * mean.min(1.0))
        && largest(columns.total_gain()) <= NEGLIGIBLE_LAST_TERM * rate
}

/// For the only text, which the steps reach the end of, however few the terms. `None` if it is not of that kind.
pub(super) fn by_excess(expansion: &Expansion, effort: &mut Effort) -> Option<Spread> {
    (!expansion.has_strides() && expansion.columns.sets == 1 && expansion.can_add_terms()).then_some(())?;
    effort.spend(excess::work(&expansion.tallies)).ok()?;
    let [mean, variance] = excess::moments(&expansion.tallies)?;
    (mean >= LEAST_VALUE).then(|| Spread::rounded(mean, variance, expansion.rounding()))
}

/// For each length; `None` if a rate is too small for plain floats.
pub(super) fn spreads(expansion: &Expansion) -> Option<Vec<Spread>> {
    let openings: Vec<Spread> =
        expansion.horizons.iter().map(|horizon| opening(horizon, expansion.rounding())).collect();
    (expansion.tallies.part.marks.is_empty() || openings.last()?.mean.value >= LEAST_VALUE).then_some(())?;
    if !expansion.has_strides() {
        return Some(openings);
    }
    let near_one = NearOne::read(&expansion.tallies, &expansion.columns, expansion.floor);
    let mut spreads = match expansion.columns.sets {
        1 => expansion
            .horizons
            .iter()
            .zip(&openings)
            .map(|(horizon, &opening)| with_one_set(opening, horizon, &near_one))
            .collect(),
        _ => with_sets(expansion, &near_one),
    };
    let [value_residual, slope_residual] = near_one.residual;
    for ((spread, opening), horizon) in spreads.iter_mut().zip(&openings).zip(&expansion.horizons) {
        let strides = horizon.strides.to_f64();
        let flows = spread.mean.value * f64::from(strides > 0.0) + strides * expansion.floor;
        let drift = value_residual * flows;
        spread.mean.error += opening.mean.error + drift;
        // A slope is judged beside the count so far. And states that never exchange could keep a difference of rates.
        let slopes = 2.0
            * (slope_residual + value_residual)
            * flows
            * (1.0 + opening.mean.value + opening.variance.value / opening.mean.value.max(LEAST_VALUE));
        spread.variance.error += opening.variance.error + slopes + drift * drift;
    }
    Some(spreads)
}

fn opening(horizon: &Horizon, rounding: f64) -> Spread {
    let terms = || horizon.sets.iter().flat_map(|polynomial| (0u32..).map(f64::from).zip(polynomial));
    let mean: f64 = terms().map(|(count, term)| count * term).sum();
    let variance: f64 = terms().map(|(count, term)| (count - mean).powi(2) * term).sum();
    Spread::rounded(mean, variance, rounding)
}

/// Each stride multiplies the generating function by 1 + (z - 1) gain.
fn with_one_set(opening: Spread, horizon: &Horizon, near_one: &NearOne) -> Spread {
    let [rate, slope, _] = near_one.rows[0][1].0;
    let stride = Spread::exact(rate, rate + 2.0 * slope - rate * rate);
    Spread::exact(opening.mean.value, opening.variance.value).plus(stride, horizon.strides.to_f64())
}

/// The metastable sets' rates may differ by little, and then the variance hangs on their errors. Moving each shows by
/// how much.
fn with_sets(expansion: &Expansion, near_one: &NearOne) -> Vec<Spread> {
    let (mut spreads, sets) = (powered(expansion, near_one, None), expansion.columns.sets);
    for set in 0..sets {
        for (spread, moved) in spreads.iter_mut().zip(powered(expansion, near_one, Some(Moved::Rate(set)))) {
            let by_exchange = 4.0 * (near_one.residual[0] + near_one.residual[1]) * spread.variance.value;
            spread.variance.error += (moved.variance.value - spread.variance.value).abs() + by_exchange;
        }
    }
    // An exchange is what enters less what soon leaves again. Where those cancel, its error may be far above its value.
    let columns = &expansion.columns;
    for (from, row) in near_one.rows.iter().enumerate() {
        for to in (0..sets).filter(|&to| to != from) {
            let [entering, leaving] = [&columns.entries, &columns.departures].map(|kind| row[kind.start + to].0[0]);
            let terms = entering.abs() + leaving.abs();
            if terms > HARMLESS_CANCELLATION * (entering - leaving).abs() {
                let moved = Moved::Exchange { from, to, by: near_one.residual[0] * terms };
                for (spread, moved) in spreads.iter_mut().zip(powered(expansion, near_one, Some(moved))) {
                    spread.mean.error += (moved.mean.value - spread.mean.value).abs();
                    spread.variance.error += (moved.variance.value - spread.variance.value).abs();
                }
            }
        }
    }
    spreads
}

/// What is raised by its error: a set's rate of occurrences, or the chance of going from one metastable set to another.
#[derive(Clone, Copy, PartialEq)]
enum Moved {
    Rate(usize),
    Exchange { from: usize, to: usize, by: f64 },
}

/// In 106 bits, with each row made to sum to exactly 1 plus its gain.
fn powered(expansion: &Expansion, near_one: &NearOne, moved: Option<Moved>) -> Vec<Spread> {
    let columns = &expansion.columns;
    let in_balls = |jet: &Jet<f64>| Jet(jet.0.map(Ball::from));
    let change = Jet([Ball::ZERO, Ball::ONE, Ball::ZERO]);
    let row = |(from, row): (usize, &Vec<Jet<f64>>)| {
        let mut entries = columns.moves(&row.iter().map(in_balls).collect::<Vec<_>>(), &change, from);
        entries[from] = Jet::zero();
        let mut gain = in_balls(&row[columns.total_gain()]);
        if let Some(Moved::Exchange { from: source, to, by }) = moved
            && source == from
        {
            entries[to].0[0] = entries[to].0[0].plus(&by.into());
        }
        if moved == Some(Moved::Rate(from)) {
            gain.0[0] = gain.0[0].plus(&(near_one.residual[0] * row[columns.total_gain()].0[0]).into());
        }
        entries[from] = entries.iter().fold(Jet::one().plus(&change.times(&gain)), |rest, entry| rest.minus(entry));
        entries
    };
    let matrix: Square<Jet<Ball>> = near_one.rows.iter().enumerate().map(row).collect();
    let strides: Vec<Length> = expansion.horizons.iter().map(|horizon| horizon.strides.clone()).collect();
    let futures = powers_times(matrix, [vec![Jet::one(); columns.sets]], &strides, |_| {});
    let spread = |(horizon, [future]): (&Horizon, [Vec<Jet<Ball>>; 1])| {
        let mut total = Jet::zero();
        horizon
            .sets
            .iter()
            .zip(&future)
            .for_each(|(so_far, future)| total.add_product(&in_balls(&jet_of(so_far)), future));
        let scale = total.0[0].inverse().unwrap_or(f64::NAN.into());
        let [_, mean, pairs] = total.0.map(|term| term.times(&scale));
        let variance = pairs.plus(&pairs).plus(&mean).minus(&mean.times(&mean));
        let mut spread = Spread::exact(mean.re().to_f64(), variance.re().to_f64());
        spread.variance.error = variance.error().to_f64();
        spread
    };
    expansion.horizons.iter().zip(futures).map(spread).collect()
}

//! The wait for a first hit, and which phrase it is.
//!
//! Where stepping settles, the wait is a short table and a geometric tail, with closed forms for
//! everything. Otherwise the moments come from elimination and the quantiles from squaring.
//! A quantile that floats leave in doubt is then decided in more digits.
//!
//! A tail is accepted only with a bound on its hazard at every later step. The mean, the variance and
//! the winners' shares are sums of positive terms in that hazard, so they inherit its relative error.

mod elimination;
mod level;
mod many_digits;
mod quantile;

use std::cell::LazyCell;
use std::cmp::Ordering;

use dashu_ratio::RBig;
use rayon::prelude::*;

use super::avoid::{Curve, RowSums, Walk, step_limit};
use crate::error::Result;
use crate::graph::{reach, reversed};
use crate::number::{Weight, Wide};
use crate::settings::Settings;
use crate::transfer::Transfer;
use elimination::Eliminated;
pub(crate) use level::Level;
use quantile::Estimate;

// These choose between routes, and change no result.
/// The steps in which an ordinary chain settles.
const USUAL_STEPS: f64 = 200.0;
/// Elimination and the search for quantiles that follows it cost about this many eliminations...
const ELIMINATIONS_PER_WAIT: f64 = 20.0;
/// ...and this many nanoseconds, however small the chain.
const LEAST_SEARCH_WORK: f64 = 1e6;
/// Sweeps for the states that can reach a hit: this many, and one for each symbol of a phrase...
const LEAST_SWEEPS: usize = 10;
/// ...up to this length.
const LONGEST_SWEPT_PHRASE: usize = 100;

pub(crate) struct Waiting {
    /// The chance that the wait ends.
    pub ever: Wide,
    pub mean: Wide,
    pub sd: Wide,
    pub quantiles: Vec<Wide>,
}

impl Waiting {
    /// A wait whose `hazard` is 0, or so small that it is exponential.
    pub fn exponential(hazard: Wide, levels: &[Level]) -> Self {
        let mean = if hazard.is_zero() { Wide::INFINITY } else { Wide::ONE / hazard };
        let ever = if hazard.is_zero() { Wide::ZERO } else { Wide::ONE };
        Self { ever, mean, sd: mean, quantiles: levels.iter().map(|level| mean * -level.ln_avoid()).collect() }
    }
}

/// `transfer` is in the recursive form, and ends at its hits. `in_fractions` builds the same exactly, if it can.
pub(crate) fn wait(
    transfer: &Transfer<f64>,
    in_fractions: impl FnOnce() -> Option<Transfer<RBig>>,
    levels: &[Level],
    settings: &Settings,
) -> Result<Waiting> {
    if transfer.hits.is_empty() {
        return Ok(Waiting::exponential(Wide::ZERO, levels));
    }
    let exact = LazyCell::new(|| many_digits::is_affordable(transfer).then(in_fractions).flatten());
    let decided = |level: &Level, Estimate { length, in_doubt }| {
        let exact = if in_doubt && length.is_finite() { exact.as_ref() } else { None };
        exact.and_then(|exact| many_digits::quantile(exact, level, length)).unwrap_or(length)
    };
    let hopeful = hopeful(transfer);
    let must_end = !hopeful.contains(&false);
    if must_end && let Some(curve) = settled(transfer, Walk::new(transfer, RowSums::One))? {
        let (mean, sd) = moments(&curve);
        let quantiles = levels.iter().map(|level| decided(level, quantile::on_curve(&curve, level))).collect();
        return Ok(Waiting { ever: Wide::ONE, mean, sd, quantiles });
    }

    let eliminated = eliminate(transfer, &hopeful, settings)?;
    let (ever, never) =
        if must_end { (Wide::ONE, Wide::ZERO) } else { (eliminated.ever().min(Wide::ONE), eliminated.never(&hopeful)) };
    let (mean, sd) = if must_end { eliminated.moments() } else { (Wide::INFINITY, Wide::INFINITY) };
    let find = |level: &Level| {
        let exact = if quantile::is_at_limit(level, ever, never) { exact.as_ref() } else { None };
        let estimate = match exact.and_then(|exact| many_digits::compare_limit(exact, level)) {
            Some(Ordering::Less) => return Ok(Wide::INFINITY),
            Some(Ordering::Equal) if quantile::can_hit_late(transfer) => return Ok(Wide::INFINITY),
            Some(_) => {
                if let Some(length) = exact.and_then(|exact| many_digits::quantile(exact, level, Wide::ONE)) {
                    return Ok(length);
                }
                quantile::by_search(transfer, level, (ever, never), settings)?
            }
            None => quantile::by_search(transfer, level, (ever, never), settings)?,
        };
        Ok(decided(level, estimate))
    };
    Ok(Waiting { ever, mean, sd, quantiles: levels.iter().map(find).collect::<Result<_>>()? })
}

fn eliminate<'a>(
    transfer: &'a Transfer<f64>,
    hopeful: &[bool],
    settings: &Settings,
) -> Result<Eliminated<'a, f64, Wide>> {
    elimination::check_size(transfer.states, settings.max_memory)?;
    Ok(Eliminated::new(transfer, hopeful))
}

/// The chance of ending in each of the hits of a race.
pub(crate) fn first(transfer: &Transfer<f64>, settings: &Settings) -> Result<Vec<Wide>> {
    let hopeful = hopeful(transfer);
    if transfer.hits.len() <= usize::from(!hopeful.contains(&false)) {
        return Ok(vec![Wide::ONE; transfer.hits.len()]);
    }
    // Elimination gives every phrase at once, and stepping takes a run for each.
    let stepping_work = USUAL_STEPS * transfer.step_cost() * transfer.hits.len() as f64;
    if stepping_work < elimination::cost(transfer.states)
        && let Some(all) = settled(transfer, Walk::new(transfer, RowSums::One))?
        && let Some(tail) = all.tail.filter(|tail| !tail.hazard.is_zero())
    {
        let share = |&(state, _): &(usize, _)| {
            let own = settled(transfer, Walk::new(transfer, RowSums::One).watching(state, all.steps())).ok()??;
            let end = own.points[own.steps()];
            Some(end.hit + end.avoid * own.tail?.hazard / tail.hazard)
        };
        if let Some(shares) = transfer.hits.par_iter().map(share).collect() {
            return Ok(shares);
        }
    }
    Ok(eliminate(transfer, &hopeful, settings)?.shares())
}

fn settled(transfer: &Transfer<f64>, walk: Walk) -> Result<Option<Curve>> {
    let alternative = ELIMINATIONS_PER_WAIT * elimination::cost(transfer.states) + LEAST_SEARCH_WORK;
    let limit = step_limit(transfer, usize::MAX, alternative);
    Ok(Some(walk.run(usize::MAX, limit)?).filter(|curve| curve.tail.is_some()))
}

/// For each row, whether a hit can still be reached from it.
fn hopeful<W: Weight>(transfer: &Transfer<W>) -> Vec<bool> {
    let mut hopeful = vec![false; transfer.width()];
    transfer.hits.iter().for_each(|hit| hopeful[hit.0] = true);
    // A few sweeps settle a well-connected chain without the memory of reversing it.
    for _ in 0..LEAST_SWEEPS + transfer.longest_phrase.min(LONGEST_SWEPT_PHRASE) {
        for row in 0..hopeful.len() {
            hopeful[row] = hopeful[row] || transfer.row(row).any(|(column, _)| hopeful[column]);
        }
        if !hopeful.contains(&false) {
            return hopeful;
        }
    }
    let sources = reversed(transfer.width(), |row| transfer.row(row as usize).map(|(column, _)| column as u32));
    hopeful.fill(false);
    for hit in &transfer.hits {
        reach(hit.0 as u32, &mut hopeful, |row| sources[row as usize].iter().copied());
    }
    hopeful
}

/// Measures from the likeliest length and sums squares about the mean, so that nothing cancels even when the wait
/// is all but certain.
fn moments(curve: &Curve) -> (Wide, Wide) {
    let hazard = curve.tail.map_or(Wide::ONE, |tail| tail.hazard);
    let survival = curve.tail.map_or(Wide::ZERO, |tail| Wide::exp(tail.ln_survival.to_f64()));
    let remaining = curve.points[curve.steps()].hit_probability().complement().value();
    // The tail counts as one outcome at its first length, with a mean and a variance of its own beyond that.
    let (tail_mean, tail_variance) = (survival / hazard, survival / (hazard * hazard));
    let chances: Vec<Wide> = curve.first_hits.iter().copied().chain([remaining]).collect();
    let likeliest =
        (0..chances.len()).fold(0, |best, length| if chances[length] > chances[best] { length } else { best });
    let excess = |length: usize| {
        Wide::from(length as f64 - likeliest as f64) + if length > curve.steps() { tail_mean } else { Wide::ZERO }
    };
    let average = |term: &dyn Fn(usize) -> Wide| -> Wide {
        chances.iter().enumerate().map(|(length, &chance)| chance * term(length)).sum()
    };
    let mean_excess = average(&excess);
    let spread = average(&|length| (excess(length) - mean_excess) * (excess(length) - mean_excess));
    (mean_excess + (likeliest as f64).into(), (spread + remaining * tail_variance).sqrt())
}

//! The wait for a first hit, and which phrase it is.
//!
//! Where stepping settles, the wait is a short table and a geometric tail, with closed forms for
//! everything. The structural route's slow chains serve as such tails too. Otherwise the
//! moments come from elimination and the quantiles from squaring.
//! A quantile that floats leave in doubt is then decided in more digits.
//!
//! A tail is accepted only with a bound on its hazard at every later step. The mean, the variance and
//! the winners' shares are sums of positive terms in that hazard, so they inherit its relative error.

mod elimination;
mod forked;
mod level;
mod many_digits;
mod quantile;

use std::cell::LazyCell;
use std::cmp::Ordering;

use dashu_ratio::RBig;
use rayon::prelude::*;

use super::avoid::{Curve, RowSums, Walk, Weighed};
use super::plan::{Plan, Planner, Question, Turn};
use super::structural::Effort;
use crate::error::Result;
use crate::graph::{reach, reversed};
use crate::number::{Weight, Wide};
use crate::structure::Structure;
use crate::transfer::Transfer;
use elimination::Eliminated;
use forked::Forked;
pub(crate) use level::Level;
use quantile::{Estimate, Source};

// These choose between routes, and change no result.
/// Elimination and the search for quantiles that follows it cost about this many eliminations...
const ELIMINATIONS_PER_WAIT: f64 = 20.0;
/// ...and this many nanoseconds, however small the chain.
const LEAST_SEARCH_WORK: f64 = 1e6;
/// Sweeps for the states that can reach a hit: this many, and one for each symbol of a phrase...
const LEAST_SWEEPS: usize = 10;
/// ...up to this length.
const LONGEST_SWEPT_PHRASE: usize = 100;

/// The limit of a wait that must end.
const SURE: Weighed = Weighed { hit: Wide::ONE, avoid: Wide::ZERO };

pub(crate) struct Waiting {
    /// The chance that the wait ends.
    pub ever: Wide,
    pub mean: Wide,
    pub sd: Wide,
    pub quantiles: Vec<Wide>,
    pub summary: String,
}

impl Waiting {
    /// A wait whose `hazard` is 0, or so small that it is exponential.
    pub fn exponential(hazard: Wide, levels: &[Level]) -> Self {
        let mean = if hazard.is_zero() { Wide::INFINITY } else { Wide::ONE / hazard };
        let ever = if hazard.is_zero() { Wide::ZERO } else { Wide::ONE };
        let quantiles = levels.iter().map(|level| mean * -level.ln_avoid()).collect();
        Self { ever, mean, sd: mean, quantiles, summary: "a constant hazard, with nothing to solve".to_owned() }
    }
}

/// `transfer` is in the recursive form, and ends at its hits. `in_fractions` builds the same exactly, if it can.
pub(crate) fn wait(
    transfer: &Transfer<f64>,
    in_fractions: impl FnOnce() -> Option<Transfer<RBig>>,
    levels: &[Level],
    planner: &Planner,
) -> Result<Waiting> {
    if transfer.hits.is_empty() {
        return Ok(Waiting::exponential(Wide::ZERO, levels));
    }
    let exact = LazyCell::new(|| many_digits::is_affordable(transfer).then(in_fractions).flatten());
    let decided = |level: &Level, Estimate { length, in_doubt }| {
        let exact = if in_doubt && length.is_finite() { exact.as_ref() } else { None };
        exact.and_then(|exact| many_digits::quantile(exact, level, length)).unwrap_or(length)
    };
    // `limit` has the chances that the wait ends and that it doesn't.
    let searched = |source: &Source, limit: Weighed, level: &Level| {
        let exact = if quantile::is_at_limit(level, limit) { exact.as_ref() } else { None };
        match exact.and_then(|exact| many_digits::compare_limit(exact, level)) {
            Some(Ordering::Less) => return Ok(Wide::INFINITY),
            Some(Ordering::Equal) if source.can_hit_late() => return Ok(Wide::INFINITY),
            Some(_) => {
                if let Some(length) = exact.and_then(|exact| many_digits::quantile(exact, level, Wide::ONE)) {
                    return Ok(length);
                }
            }
            None => {}
        }
        Ok(decided(level, quantile::by_search(source, level, limit)?))
    };
    let by_search = |source: Source, limit: Weighed, moments: Option<(Wide, Wide)>, summary: String| {
        let (mean, sd) = moments.unwrap_or((Wide::INFINITY, Wide::INFINITY));
        let quantiles = levels.iter().map(|level| searched(&source, limit, level)).collect::<Result<_>>()?;
        Ok(Waiting { ever: limit.hit.min(Wide::ONE), mean, sd, quantiles, summary })
    };

    let dense_work = ELIMINATIONS_PER_WAIT * elimination::cost(transfer.states) + LEAST_SEARCH_WORK;
    let (plan, hopeful) = (plan(transfer, planner, dense_work), LazyCell::new(|| hopeful(transfer)));
    for &turn in &plan.turns {
        match turn {
            Turn::Stepping { limit } if !hopeful.contains(&false) => {
                let Some(curve) = settled(Walk::new(transfer, RowSums::One), limit)? else { continue };
                let (mean, sd) = moments(&curve);
                let quantiles = levels.iter().map(|level| decided(level, quantile::on_curve(&curve, level))).collect();
                let summary = format!("{}; settled in {} steps", plan.reason, curve.steps());
                return Ok(Waiting { ever: Wide::ONE, mean, sd, quantiles, summary });
            }
            Turn::Stepping { .. } => {}
            Turn::Structure { alternative } => {
                let (structure, mut effort) = (Structure::of(transfer), Effort::new(alternative, planner));
                let Some(Forked { outlook, limit, moments }) = forked::solve(&structure, levels, &mut effort) else {
                    continue;
                };
                let source = Source::Outlook { outlook: &outlook, has_cycles: structure.has_cycles() };
                return by_search(source, limit, moments, format!("{}; {}", plan.reason, effort.summary(&structure)));
            }
            Turn::Dense => {
                let (eliminated, source) = (Eliminated::new(transfer, &hopeful), Source::Powers { transfer, planner });
                let summary = format!("{}; solved by elimination", plan.reason);
                if !hopeful.contains(&false) {
                    return by_search(source, SURE, Some(eliminated.moments()), summary);
                }
                let limit = Weighed { hit: eliminated.ever(), avoid: eliminated.never(&hopeful) };
                return by_search(source, limit, None, summary);
            }
        }
    }
    Err(plan.refusal(transfer.states, false))
}

/// `work` is the dense route's, in estimated nanoseconds.
fn plan(transfer: &Transfer<f64>, planner: &Planner, work: f64) -> Plan {
    let dense_work = if elimination::fits(transfer.states, planner.settings.max_memory) { work } else { f64::INFINITY };
    planner.plan(transfer, &Question { steps: usize::MAX, dense_work, is_conserved: true })
}

/// The chance of ending in each of the hits of a race.
pub(crate) fn first(transfer: &Transfer<f64>, planner: &Planner) -> Result<Vec<Wide>> {
    let hopeful = hopeful(transfer);
    if transfer.hits.len() <= usize::from(!hopeful.contains(&false)) {
        return Ok(vec![Wide::ONE; transfer.hits.len()]);
    }
    // Elimination gives every phrase at once, and steps take a run or a lane for each.
    let plan = plan(transfer, planner, elimination::cost(transfer.states) / transfer.hits.len() as f64);
    for &turn in &plan.turns {
        let shares = match turn {
            Turn::Stepping { limit } => shares_by_steps(transfer, limit)?,
            Turn::Structure { alternative } => {
                let mut effort = Effort::new(alternative * transfer.hits.len() as f64, planner);
                forked::ends(&Structure::of(transfer), &mut effort).map(|ends| ends[..transfer.hits.len()].to_vec())
            }
            Turn::Dense => Some(Eliminated::new(transfer, &hopeful).shares()),
        };
        if let Some(shares) = shares {
            return Ok(shares);
        }
    }
    Err(plan.refusal(transfer.states, false))
}

fn shares_by_steps(transfer: &Transfer<f64>, limit: usize) -> Result<Option<Vec<Wide>>> {
    let Some(all) = settled(Walk::new(transfer, RowSums::One), limit)? else { return Ok(None) };
    let Some(tail) = all.tail.filter(|tail| !tail.hazard.is_zero()) else { return Ok(None) };
    let share = |&(state, _): &(usize, _)| {
        let own = settled(Walk::new(transfer, RowSums::One).watching(state, all.steps()), 2 * limit).ok()??;
        let end = own.points[own.steps()];
        Some(end.hit + end.avoid * own.tail?.hazard / tail.hazard)
    };
    Ok(transfer.hits.par_iter().map(share).collect())
}

fn settled(walk: Walk, limit: usize) -> Result<Option<Curve>> {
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

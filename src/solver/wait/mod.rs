//! The wait for a first hit, and which phrase it is.
//!
//! Where stepping settles, the wait is a short table and a geometric tail, with closed forms for
//! everything. Otherwise the moments come from elimination and the quantiles from squaring.

mod elimination;
mod quantile;

use rayon::prelude::*;

use super::avoid::{Curve, RowSums, Walk, step_limit};
use crate::error::Result;
use crate::graph::{reach, reversed};
use crate::number::Wide;
use crate::settings::Settings;
use crate::transfer::Transfer;
use elimination::Eliminated;

pub(crate) struct Waiting {
    /// The chance that the wait ends.
    pub ever: Wide,
    pub mean: Wide,
    pub sd: Wide,
    pub quantiles: Vec<Wide>,
}

impl Waiting {
    /// A wait whose `hazard` is 0, or so small that it is exponential.
    pub fn exponential(hazard: Wide, levels: &[f64]) -> Self {
        let mean = if hazard.is_zero() { Wide::INFINITY } else { Wide::ONE / hazard };
        let ever = if hazard.is_zero() { Wide::ZERO } else { Wide::ONE };
        Self { ever, mean, sd: mean, quantiles: levels.iter().map(|level| mean * -(-level).ln_1p()).collect() }
    }
}

/// `transfer` is in the recursive form, and ends at its hits.
pub(crate) fn wait(transfer: &Transfer<f64>, levels: &[f64], settings: &Settings) -> Result<Waiting> {
    if transfer.hits.is_empty() {
        return Ok(Waiting::exponential(Wide::ZERO, levels));
    }
    if let Some(curve) =
        settled(transfer, Walk::new(transfer, RowSums::One))?.filter(|_| !hopeful(transfer).contains(&false))
    {
        let (mean, sd) = moments(&curve);
        return Ok(Waiting {
            ever: Wide::ONE,
            mean,
            sd,
            quantiles: levels.iter().map(|&level| quantile::on_curve(&curve, level)).collect(),
        });
    }
    let eliminated = Eliminated::new(transfer, &hopeful(transfer), settings.max_memory)?;
    let (ever, (mean, sd)) = (eliminated.ever(), eliminated.moments());
    let quantiles =
        levels.iter().map(|&level| quantile::by_search(transfer, level, ever, settings)).collect::<Result<_>>()?;
    Ok(Waiting { ever, mean, sd, quantiles })
}

/// The chance of ending in each of the hits of a race.
pub(crate) fn first(transfer: &Transfer<f64>, settings: &Settings) -> Result<Vec<Wide>> {
    let hopeful = hopeful(transfer);
    if transfer.hits.len() <= usize::from(!hopeful.contains(&false)) {
        return Ok(vec![Wide::ONE; transfer.hits.len()]);
    }
    // Elimination gives every phrase at once, and stepping takes a run for each.
    let stepping_work = 200.0 * transfer.step_cost() * transfer.hits.len() as f64;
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
    Ok(Eliminated::new(transfer, &hopeful, settings.max_memory)?.shares())
}

fn settled(transfer: &Transfer<f64>, walk: Walk) -> Result<Option<Curve>> {
    let limit = step_limit(transfer, usize::MAX, 20.0 * elimination::cost(transfer.states) + 1e6);
    Ok(Some(walk.run(usize::MAX, limit)?).filter(|curve| curve.tail.is_some()))
}

/// For each row, whether a hit can still be reached from it.
fn hopeful(transfer: &Transfer<f64>) -> Vec<bool> {
    let mut hopeful = vec![false; transfer.width()];
    transfer.hits.iter().for_each(|hit| hopeful[hit.0] = true);
    // A few sweeps settle a well-connected chain without the memory of reversing it.
    for _ in 0..10 + transfer.longest_phrase.min(100) {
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

/// Sums squares about the mean, which cancel nothing even when the wait is all but certain.
fn moments(curve: &Curve) -> (Wide, Wide) {
    let hazard = curve.tail.map_or(Wide::ONE, |tail| tail.hazard);
    let survival = curve.tail.map_or(Wide::ZERO, |tail| Wide::exp(tail.ln_survival.to_f64()));
    let origin = curve.first_hits.iter().position(|chance| !chance.is_zero()).unwrap_or(0) as f64;
    let remaining = curve.points[curve.steps()].hit_probability().complement().value();
    let tabled =
        curve.first_hits.iter().zip(0..).map(|(&chance, length)| (chance, Wide::from(f64::from(length) - origin)));
    let outcomes = tabled.chain([(remaining, Wide::from(curve.steps() as f64 - origin) + Wide::ONE / hazard)]);
    let mean: Wide = outcomes.clone().map(|(chance, wait)| chance * wait).sum();
    let spread: Wide = outcomes.map(|(chance, wait)| chance * (wait - mean) * (wait - mean)).sum();
    (mean + origin.into(), (spread + remaining * survival / (hazard * hazard)).sqrt())
}

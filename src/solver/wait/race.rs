//! Which of several hits comes first: the chances of absorption in each.
//!
//! One sentence is such a race, between the phrases and the sentence's end.

use super::{eliminate, out_of_reach, plan, regeneration, structural};
use crate::error::Result;
use crate::message::say;
use crate::number::{Probability, Wide};
use crate::pattern::SENTENCE_ENDED;
use crate::solver::avoid::{Curve, Stopping, Walk};
use crate::solver::odds::{Chance, RowSums};
use crate::solver::route::{Attempt, Decline, Job, Outcome, rounding_of_weights};
use crate::solver::structural::Effort;
use crate::structure::Structure;
use crate::transfer::Transfer;

/// The share of the promise that the routes other than stepping keep to.
const SHARE: f64 = 0.5;

/// The chances of some hits, and a bound on their relative error.
pub(super) struct Shares {
    pub chances: Vec<Wide>,
    error: f64,
}

impl Shares {
    /// From the curve of all the hits, followed by that of each one that is wanted, if they have all converged.
    pub fn of_curves(curves: &[Option<Curve>]) -> Option<Self> {
        let (all, others) = curves.split_first()?;
        let all = all.as_ref()?;
        let hazard = all.tail?.hazard;
        let share = |own: &Option<Curve>| {
            let own = own.as_ref()?;
            let end = own.points[own.steps()];
            Some((end.hit + end.avoid * own.tail?.hazard / hazard, own.rate_error))
        };
        (!hazard.is_zero()).then_some(())?;
        let (chances, errors): (_, Vec<f64>) = others.iter().map(share).collect::<Option<_>>()?;
        Some(Self { chances, error: all.error() + errors.into_iter().fold(0.0, f64::max) })
    }
}

/// The chance of ending in each of the hits of a race.
pub(crate) fn first(transfer: &Transfer<f64>, job: Job) -> Result<Vec<Wide>> {
    let all: Vec<usize> = (0..transfer.hits.len()).collect();
    Ok(shares(transfer, &transfer.reaching_a_hit(), &all, false, job.holding(transfer.bytes()))?.chances)
}

/// The chance that a match comes before the sentence has ended.
pub(crate) fn hit_before_the_end(transfer: &Transfer<f64>, job: Job) -> Result<Chance> {
    let (ends, matches): (Vec<usize>, Vec<usize>) =
        (0..transfer.hits.len()).partition(|&hit| transfer.hits[hit].1 == SENTENCE_ENDED);
    if matches.is_empty() {
        return Ok(Chance::IMPOSSIBLE);
    }
    let (co_reachable, job) = (transfer.reaching_a_hit(), job.holding(transfer.bytes()));
    let chance = |hit: Wide, avoid: Wide, error: f64| Chance {
        hit: Probability::from_sides(hit, avoid),
        error: error + rounding_of_weights(transfer.longest_phrase),
    };
    let matching = shares(transfer, &co_reachable, &matches, true, job)?;
    let hit: Wide = matching.chances.into_iter().sum();
    if hit < 0.5.into() {
        return Ok(chance(hit, Wide::ONE, matching.error));
    }
    // The smaller side needs an accuracy of its own. A sentence that never ends is on it too.
    let ending = shares(transfer, &co_reachable, &ends, true, job)?;
    let mut avoid: Wide = ending.chances.into_iter().sum();
    if co_reachable.contains(&false) {
        let refusal = |decline| job.budget.refusal(decline, &out_of_reach(transfer), say!("give {} instead", Lengths));
        avoid += eliminate(transfer, &co_reachable, job).map_err(refusal)?.never(&co_reachable);
    }
    Ok(chance(hit, avoid, matching.error.max(ending.error)))
}

/// For the hits with the `wanted` numbers.
fn shares(
    transfer: &Transfer<f64>,
    co_reachable: &[bool],
    wanted: &[usize],
    is_sentence: bool,
    job: Job,
) -> Result<Shares> {
    if wanted.is_empty() || transfer.hits.len() == 1 && !co_reachable.contains(&false) {
        return Ok(Shares { chances: vec![Wide::ONE; wanted.len()], error: 0.0 });
    }
    // Elimination gives every phrase at once, and steps take a column for each.
    let runs = wanted.len() as f64;
    let mut plan = plan("the race", transfer, job, |work| work / runs);
    job.planner.regenerate_first(&mut plan, transfer, is_sentence);
    let among = |all: Vec<Wide>| Shares {
        chances: wanted.iter().map(|&hit| all[hit]).collect(),
        error: job.tolerance.share(SHARE),
    };
    let solve = |attempt: Attempt, job: Job| match attempt {
        Attempt::Regeneration { .. } => regeneration::shares(transfer, job).map(among),
        Attempt::Stepping { limit } => by_steps(transfer, wanted, limit, job),
        Attempt::Structure { alternative } => {
            let mut effort = Effort::new(alternative * runs, transfer, job)?;
            structural::ends(&Structure::of(transfer), &mut effort).map(among)
        }
        _ => Ok(among(eliminate(transfer, co_reachable, job)?.shares())),
    };
    job.run(&plan, solve).map_err(|decline| job.budget.refusal(decline, &out_of_reach(transfer), &plan.fix))
}

fn by_steps(transfer: &Transfer<f64>, wanted: &[usize], limit: usize, job: Job) -> Outcome<Shares> {
    let walk = |hits: &&[usize], job: Job| {
        let watched = hits.iter().map(|&hit| vec![transfer.hits[hit].0]).collect();
        let walk = Walk::of(transfer, vec![Stopping { watched, ..Stopping::at_hits(transfer) }], RowSums::One, job);
        Shares::of_curves(&walk.run_all(usize::MAX, limit)?).ok_or(Decline::NoConvergence)
    };
    // The first walk shows whether the others are worth a try.
    let batches: Vec<&[usize]> = wanted.chunks(Stopping::MOST_WATCHED).collect();
    let mut all = walk(&batches[0], job)?;
    for own in job.in_parallel(&batches[1..], 1.0, walk) {
        let Shares { chances, error } = own?;
        all.chances.extend(chances);
        all.error = all.error.max(error);
    }
    Ok(all)
}

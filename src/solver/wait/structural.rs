//! A wait by the structural route: from its aggregated chains, or from eliminating the branching states and stepping to
//! the quantiles.

use super::level::Level;
use super::{SURE, quantile};
use crate::number::Wide;
use crate::solver::odds::Weighed;
use crate::solver::route::Outcome;
use crate::solver::structural::{Effort, Goal, SurvivalFunction, eliminate, suits_elimination};
use crate::structure::Structure;

/// The steps to a quantile grow from its likely length by this factor, so many times at most.
const GROWTH: f64 = 2.0;
const MOST_TRIES: usize = 8;

pub(super) struct ByStructure {
    /// It reaches every level that the wait does.
    pub survival_function: SurvivalFunction,
    /// The chances that the wait ends, and that it doesn't.
    pub limit: Weighed,
    /// The mean and the standard deviation, if it must end.
    pub moments: Option<(Wide, Wide)>,
}

/// From the chances of the one hit and of the escape.
fn limit_of(ends: &[Wide]) -> Weighed {
    if ends[1].is_zero() { SURE } else { Weighed { hit: ends[0], avoid: ends[1] } }
}

pub(super) fn solve(structure: &Structure, levels: &[Level], effort: &mut Effort) -> Outcome<ByStructure> {
    if let Some(by_structure) =
        suits_elimination(structure).then(|| by_elimination(structure, levels, effort)).flatten()
    {
        return Ok(by_structure);
    }
    let survival_function = SurvivalFunction::of(structure, Goal::Wait, effort)?;
    let limit = limit_of(&survival_function.ends);
    let moments = if limit.avoid.is_zero() { Some(survival_function.moments()?) } else { None };
    Ok(ByStructure { survival_function, limit, moments })
}

fn by_elimination(structure: &Structure, levels: &[Level], effort: &mut Effort) -> Option<ByStructure> {
    let eliminated = eliminate(structure)?;
    let (limit, (mean, sd)) = (limit_of(&eliminated.ends), eliminated.moments?);
    levels.iter().all(|level| !quantile::is_at_limit(level, limit)).then_some(())?;
    let reached = || levels.iter().filter(|level| level.margin(limit) > 0.0);
    // Where the quantile would be if the wait had a geometric tail.
    let mut steps = reached().map(|level| (mean - sd * level.ln_avoid()).to_f64()).fold(1.0, f64::max);
    for _ in 0..MOST_TRIES {
        let survival_function = SurvivalFunction::of(structure, Goal::Odds(steps as usize), effort).ok()?;
        let last = survival_function.at(&[(steps as u64).into()]).ok()?[0];
        if reached().all(|level| quantile::is_clearly_past(level, last)) {
            return Some(ByStructure {
                survival_function,
                limit,
                moments: limit.avoid.is_zero().then_some((mean, sd)),
            });
        }
        steps *= GROWTH;
    }
    None
}

/// The chance of ending by each exit.
pub(super) fn ends(structure: &Structure, effort: &mut Effort) -> Outcome<Vec<Wide>> {
    let eliminated = suits_elimination(structure).then(|| eliminate(structure)).flatten();
    eliminated
        .map_or_else(|| Ok(SurvivalFunction::of(structure, Goal::Wait, effort)?.ends), |eliminated| Ok(eliminated.ends))
}

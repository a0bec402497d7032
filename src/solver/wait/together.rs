//! A race, and the wait for each of its entrants alone, from walks that share one matrix.

use super::race::Shares;
use super::{Level, Waiting, moments, quantile};
use crate::number::Wide;
use crate::solver::avoid::{Curve, Stopping, Together};
use crate::solver::route::{Job, Outcome};

/// What is `None` has to be asked as a question of its own.
#[derive(Default)]
pub(crate) struct SharedRace {
    pub any: Option<Waiting>,
    /// Each entrant's chance to come first.
    pub firsts: Option<Vec<Wide>>,
    pub alone: Vec<Option<Waiting>>,
}

impl SharedRace {
    pub const MOST_ENTRANTS: usize = Stopping::MOST_WATCHED;

    pub fn new(together: &Together, levels: &[Level], job: Job) -> Outcome<Self> {
        let race = together.race();
        let curves_of_race = 1 + race.watched.len();
        let curves = together.curves([race].into_iter().chain(together.each_alone()), usize::MAX, job)?;
        let (race, alone) = curves.split_at(curves_of_race);
        let waiting = |curve: &Option<Curve>| {
            // A tail's hazard holds at every state that lasts, so a wait that has one is sure to end.
            let curve = curve.as_ref().filter(|curve| curve.tail.is_some_and(|tail| !tail.hazard.is_zero()))?;
            let quantiles: Vec<_> = levels.iter().map(|level| quantile::on_curve(curve, level)).collect();
            if quantiles.iter().any(|quantile| quantile.in_doubt) {
                return None;
            }
            let ((mean, sd), quantiles) = (moments(curve), quantiles.iter().map(|own| own.length).collect());
            let summary = format!("steps on one matrix for all the phrases; converged in {} steps", curve.steps());
            Some(Waiting { ever: Wide::ONE, mean, sd, quantiles, summary })
        };
        let firsts =
            Shares::of_curves(race).map(|shares| shares.chances.iter().map(|own| own.min(Wide::ONE)).collect());
        Ok(Self { any: waiting(&race[0]), firsts, alone: alone.iter().map(waiting).collect() })
    }
}

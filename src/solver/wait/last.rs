//! The wait for the last of several phrases, by inclusion–exclusion over the waits for the first of each subset.
//!
//! The survival function is the signed sum of the subsets' survival functions, and so are the first two moments. No
//! subset's moment is above the answer's, so the terms magnify an error by at most their number. The variance and each
//! quantile are checked for cancellation.

use super::level::Level;
use super::quantile::{Source, by_search};
use super::{SURE, Waiting, moments};
use crate::number::{Estimate, Length, Wide};
use crate::solver::all_of::{self, Subset};
use crate::solver::avoid::{Curve, Walk};
use crate::solver::odds::{AtLengths, Chance, RowSums, Weighed};
use crate::solver::route::{Decline, Job, Outcome, SPECULATIVE_STEPS, require};
use crate::transfer::Transfer;

/// The share of the promise that the moments keep to.
const SHARE: f64 = 0.5;

/// The survival function of the wait for any phrase of each subset.
pub(super) struct Survivals(Vec<(Subset, Curve)>);

impl Survivals {
    fn terms(&self, length: &Length) -> impl Iterator<Item = (Subset, Chance)> {
        let chance = |curve: &Curve| Chance { hit: curve.at(length).hit_probability(), error: curve.error() };
        self.0.iter().map(move |(subset, curve)| (*subset, chance(curve)))
    }

    pub fn at(&self, lengths: &[Length]) -> AtLengths {
        let sides: Vec<[Estimate; 2]> = lengths.iter().map(|length| all_of::sides(self.terms(length))).collect();
        let of_sides = sides.iter().flatten().filter(|side| !side.error.is_zero());
        let error = of_sides.map(|side| side.relative_error()).fold(0.0, f64::max);
        AtLengths {
            weights: sides.iter().map(|[avoid, hit]| Weighed { avoid: avoid.value, hit: hit.value }).collect(),
            error,
        }
    }

    /// The mean and the mean square.
    fn moments(&self) -> [Estimate; 2] {
        let mut sums = [Estimate::ZERO; 2];
        for (subset, curve) in &self.0 {
            let (mean, sd) = moments(curve);
            for (power, (sum, moment)) in (1..).zip(sums.iter_mut().zip([mean, mean * mean + sd * sd])) {
                *sum += Estimate::within(moment * subset.sign(), f64::from(power) * curve.error());
            }
        }
        sums
    }
}

/// `transfer_of` builds a subset's matrix, in the recursive form and ending at its hits.
pub(crate) fn wait_for_all(
    events: usize,
    transfer_of: impl Fn(Subset, Job) -> Outcome<Transfer<f64>>,
    levels: &[Level],
    job: Job,
) -> Outcome<Waiting> {
    let survival = |subset: Subset| {
        let transfer = transfer_of(subset, job)?;
        require(
            !transfer.reaching_a_hit().contains(&false),
            Decline::Unsuited("takes only a wait that is sure to end"),
        )?;
        let job = Job { tolerance: job.tolerance.aiming_at(all_of::TERM_AIM), ..job.holding(transfer.bytes()) };
        Ok((subset, Walk::new(&transfer, RowSums::One, job).run(usize::MAX, SPECULATIVE_STEPS)?))
    };
    let survivals = Survivals(Subset::all(events).into_iter().map(survival).collect::<Outcome<_>>()?);

    let [mean, mean_square] = survivals.moments();
    let variance = mean_square.less(Estimate::within(mean.value * mean.value, 2.0 * mean.relative_error()));
    // The standard deviation has half of the variance's relative error.
    let error = mean.relative_error().max(variance.relative_error() / 2.0);
    require(variance.value > Wide::ZERO && error <= job.tolerance.share(SHARE), Decline::Accuracy)?;

    let quantile = |level: &Level| {
        let found = by_search(&Source::Subsets(&survivals), level, SURE)?;
        require(!found.in_doubt, Decline::Accuracy).map(|()| found.length)
    };
    let quantiles = levels.iter().map(quantile).collect::<Outcome<_>>()?;
    let summary = format!("summed over {} subsets", survivals.0.len());
    Ok(Waiting { ever: Wide::ONE, mean: mean.value, sd: variance.value.sqrt(), quantiles, summary })
}

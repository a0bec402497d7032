//! Counts by the structural route: polynomials in z stepped on the forks, then a slow chain at each z of a circle.
//!
//! - **Applies** to a chain of any size that the structural route settles, and at any length.
//! - **Costs** the forks' edges times the terms for each step, where the terms are some more than the occurrences that
//!   the steps expect. Then each point of a circle costs the slots times the terms. One phrase that is at least as
//!   long as the order is first reduced to the gaps between its occurrences. Small counts that come in long clumps
//!   skip the circle, and power the slow chain's series `term_by_term`.
//! - **Fails** where the structural route or the circle does, and on a phrase so common that the terms are too many.
//!   Parts that never exchange are inverted one by one, so a valley between their humps is no trouble.

mod at_one;
mod circle_reading;
mod class;
mod expansion;
mod moments;
mod powers;
mod renewal;
mod settling;
mod source;
mod tallies;
mod term_by_term;

use std::ops::RangeInclusive;

pub(super) use source::Source;

use super::{Counted, Split};
use crate::error::Result;
use crate::number::{Texts, Wide};
use crate::solver::structural::Effort;
use crate::structure::ForkGraph;
use crate::transfer::Transfer;
use class::{Class, Stepped};
use moments::Spread;

/// The relative error allowed in the mean and the variance, which leaves the standard deviation a fifth of the promise.
const TOLERANCE: f64 = 4e-12;
/// Up to this many parts are inverted one by one.
const MOST_CLASSES: usize = 32;

/// The counts that are wanted, given the mean and the standard deviation, and a count that can't be exceeded.
pub(super) type Wanted<'a> = &'a (dyn Fn(Wide, Wide) -> Result<(RangeInclusive<u64>, u64)> + Sync);

/// What the route could vouch for.
pub(super) enum Outcome {
    Nothing,
    Moments(Wide, Wide),
    Law(Counted),
}

/// `last` is the largest count that is wanted, if that is known beforehand.
pub(super) fn count(
    transfer: &Transfer<f64>,
    texts: &Texts,
    last: Option<u64>,
    wanted: Wanted,
    effort: &mut Effort,
) -> Result<Outcome> {
    let graph = ForkGraph::of(transfer, texts.lengths()[0].steps());
    let most_classes = if texts.lone().is_some() { MOST_CLASSES } else { 1 };
    let classes: Vec<Class> =
        graph.by_part(most_classes).into_iter().map(|graph| Class::new(graph, texts, effort)).collect();
    let Some(mut stepped) = classes.iter().map(|class| Stepped::new(class, last, effort)).collect::<Option<Vec<_>>>()
    else {
        return Ok(Outcome::Nothing);
    };
    let spread =
        Spread::mixed(&stepped.iter().map(|class| (class.weight().to_f64(), class.spread)).collect::<Vec<_>>());
    if !(spread.mean_error <= TOLERANCE * spread.mean && spread.variance_error <= TOLERANCE * spread.variance) {
        return Ok(Outcome::Nothing);
    }
    let (mean, sd) = (spread.mean.into(), spread.variance.sqrt().into());
    let (counts, most) = wanted(mean, sd)?;

    let mut splits = vec![Split { below: Wide::ZERO, exactly: Wide::ZERO, above: Wide::ZERO }; counts.clone().count()];
    // A class with few occurrences would need long clumps for the larger counts, and is lost there beside the others.
    stepped.sort_by(|a, b| b.spread.mean.total_cmp(&a.spread.mean));
    for class in &mut stepped {
        let (first, rows) = (*counts.start(), class.telling_rows(*counts.start(), &splits) as u64);
        let own = if rows == 0 {
            Some(Vec::new())
        } else {
            class.distribution(transfer, first..=first + rows - 1, most, effort)
        };
        let Some(mut own) = own else { return Ok(Outcome::Moments(mean, sd)) };
        own.resize(splits.len(), Split::BEYOND);
        for (total, own) in splits.iter_mut().zip(own) {
            total.below += class.weight() * own.below;
            total.exactly += class.weight() * own.exactly;
            total.above += class.weight() * own.above;
        }
    }
    let route = format!("polynomials on the forks; {}", effort.summary(&classes[0].structure));
    Ok(Outcome::Law(Counted { mean, sd, counts, splits, route }))
}

//! Aggregation for counts: polynomials in z are stepped on the branching states, and the aggregated chain is read at
//! each z of a circle.
//!
//! It computes the count's moments, and E[zᴺ] for `fourier` to invert. One phrase that is at least as long as the order
//! is first reduced to the gaps between its occurrences (`renewal`). Small counts that come in long clumps skip the
//! circle, and power the aggregated chain's series `term_by_term`. Parts that never exchange are inverted one by one,
//! so a valley between their humps is no trouble.
//!
//! - **Bound.** Rigorous but for the allowance for rounding: `circle_reading` checks the aggregated chain at every
//!   state, and `majorant` carries its residuals to the length.
//! - **Cost.** The branching states' edges times the terms for each step, where the terms are some more than the
//!   occurrences that the steps expect. Each point of a circle then costs the slots times the terms,
//!   unless one `shared_factor` serves them all.
//! - **Declines** where the structural route or Fourier inversion does, and a phrase so common that the terms are too
//!   many.

mod any;
mod at_one;
mod circle_reading;
mod class;
mod convergence;
mod excess;
mod expansion;
mod groups;
mod least_text;
mod majorant;
mod moments;
mod powers;
mod renewal;
mod shared_factor;
mod source;
mod stepped;
mod tallies;
mod term_by_term;

use super::moments::VARIANCE_SHARE;
use super::{Counted, Counting, Split, Wanted};
use crate::number::Estimate;
use crate::settings::Route;
use crate::solver::route::{Decline, Outcome, require};
use crate::solver::structural::Effort;
use crate::structure::ContractedGraph;
use class::Class;
use moments::Spread;
use stepped::Stepped;

/// Up to this many parts are inverted one by one.
const MOST_CLASSES: usize = 32;

/// The moments with the counts that they call for, and then the chances of those, which may be out of reach.
pub(super) fn count(problem: &Counting, effort: &mut Effort) -> Outcome<(Wanted, Outcome<Counted>)> {
    let (transfer, texts, job) = (problem.transfer, problem.texts, effort.job);
    let classes: Vec<Class> = if problem.is_one_class {
        vec![Class::whole(problem)]
    } else {
        let graph = ContractedGraph::of(transfer, texts.lengths()[0].steps());
        let most_classes = if texts.lone().is_some() { MOST_CLASSES } else { 1 };
        graph.by_part(most_classes).into_iter().map(|graph| Class::new(problem, graph, effort)).collect()
    };
    let last = problem.counts.as_ref().map(|counts| *counts.end());
    let mut stepped = classes.iter().map(|class| Stepped::new(class, last, effort)).collect::<Outcome<Vec<_>>>()?;
    let Spread { mean, variance } =
        Spread::mixed(&stepped.iter().map(|class| (class.weight().to_f64(), class.spread)).collect::<Vec<_>>());
    let is_accurate = |moment: Estimate<f64>| moment.error <= job.tolerance.share(VARIANCE_SHARE) * moment.value;
    require(is_accurate(mean) && is_accurate(variance), Decline::Accuracy)?;
    let wanted = problem.wanted(mean.value.into(), variance.value.sqrt().into(), job)?;

    // A class with few occurrences would need long clumps for the larger counts, and is lost there beside the others.
    stepped.sort_by(|a, b| b.spread.mean.value.total_cmp(&a.spread.mean.value));
    let (first, mut splits) = (*wanted.counts.start(), vec![Split::ZERO; wanted.counts.clone().count()]);
    let added = stepped.iter_mut().try_for_each(|class| {
        let mut own = match class.telling_rows(first, &splits) as u64 {
            0 => Vec::new(),
            rows => class.distribution(transfer, first..=first + rows - 1, wanted.most, effort)?,
        };
        own.resize(splits.len(), Split::BEYOND);
        splits.iter_mut().zip(own).for_each(|(total, own)| *total = *total + own * class.weight());
        Ok(())
    });
    let summary = format!("polynomials on the branching states; {}", effort.summary(&classes[0].structure));
    Ok((wanted.clone(), added.map(|()| Counted { wanted, splits, route: Route::Structure, summary })))
}

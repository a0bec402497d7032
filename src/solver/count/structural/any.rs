//! The chance of any occurrence in one text, from the polynomials' constant terms. That spares a walk of its own.

use super::circle_reading::LEAST_VALUE;
use super::expansion::Expansion;
use super::term_by_term;
use crate::number::{Probability, Wide};
use crate::solver::count::{ODDS_SHARE, Wanted};
use crate::solver::odds::Chance;
use crate::solver::route::Tolerance;

/// A bound will do for counts down to this many standard deviations below the mean...
const LOWEST_DEVIATIONS: f64 = 6.0;
/// ...if it is below e to minus this power, even beside the texts as they are tilted towards those counts.
const NEGLIGIBLE_LN: f64 = 50.0;

/// Where a text with no occurrence is too unlikely to show in the `wanted` counts, a bound on its chance is enough. Each
/// stretch of the steps' length within the text's `length` keeps no more of them than its best state does.
pub(super) fn if_all_but_sure(expansions: &[Expansion], length: f64, wanted: &Wanted) -> Option<Chance> {
    let (mean, sd, first) = (wanted.mean.to_f64(), wanted.sd.to_f64(), *wanted.counts.start());
    (first > 1 && first as f64 >= mean - LOWEST_DEVIATIONS * sd).then_some(())?;
    let ln_bound = |expansion: &Expansion| {
        let Expansion { tallies, columns, .. } = expansion;
        let avoiding = |slot: usize| (0..columns.sets).map(|set| tallies.column(slot, set)[0]).sum();
        let best = tallies.part.live().map(avoiding).fold(LEAST_VALUE, f64::max);
        (length / tallies.steps as f64).floor() * (best.ln() + expansion.rounding())
    };
    let ln_bound = expansions.iter().map(ln_bound).fold(f64::NEG_INFINITY, f64::max);
    // Such a tilt has an ln θ of about -deviations / sd, and so weighs a typical text by e to the mean times that.
    let is_negligible = -ln_bound >= NEGLIGIBLE_LN + LOWEST_DEVIATIONS * mean / sd;
    is_negligible.then(|| Chance { hit: Probability::from_sides(Wide::ONE, Wide::exp(ln_bound)), error: 1.0 })
}

/// The constant terms are the chances of avoiding the phrases and of a first hit, so they give the odds if they have
/// converged. The graph has a relative `graph_error` of its own.
pub(super) fn from_constant_terms(expansions: &[Expansion], graph_error: f64, tolerance: Tolerance) -> Option<Chance> {
    let [expansion] = expansions else { return None };
    (expansion.has_strides() && expansion.tallies.baseline == 0.0).then_some(())?;
    let at_zero = term_by_term::splits(expansion, 0, graph_error, tolerance).ok()?[0];
    let (none, some) = (at_zero.exactly, at_zero.above);
    let smaller = if none.value < some.value { none } else { some };
    let error = smaller.relative_error() / (-none.value.ln()).max(1.0);
    let hit = Probability::from_sides(some.value, none.value);
    (error <= tolerance.share(ODDS_SHARE * ODDS_SHARE)).then_some(Chance { hit, error })
}

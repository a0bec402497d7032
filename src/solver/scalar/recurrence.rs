//! Short lengths: every occurrence is a first one, or follows a first one.
//!
//! With U(t) the expected occurrences and H(t) the chance of any by slack t, both in units of the body's weight,
//! H(t) = U(t) - Σ g(d) H(t - d), where g(d) is the chance of another occurrence d symbols after one.
//!
//! - **Applies** to any chain while the slack is within its sweep, and beyond that if it has mixed.
//! - **Costs** the slack times the overlaps, and the square of the slack if the phrase can return.
//! - **Fails**, with `None`, where the subtraction leaves too little: when occurrences come in large clumps, or a hit
//!   is nearly certain.
//!
//! Errors don't build up from one t to the next. Dividing by 1 + g is multiplying by 1 - f, where f is the distribution
//! of the gap to the next occurrence, so H is off by at most twice the largest error of one step.

use std::f64::consts::LN_2;

use super::equation::Equation;
use super::head::Head;
use crate::number::{Probability, Wide, dot};
use crate::solver::odds::Chance;

/// The cost grows with the square of the slack, so beyond this the general engine is quicker.
const MOST_SLACK: usize = 1500;
/// From this length the general engine is slow too, since it costs the square of the phrase, and more slack pays.
const LONG_PHRASE: usize = 1000;
const MOST_SLACK_IF_LONG: usize = 150_000;
/// Returns, and overlaps, are left out if their chances add up to less than this. H rises, so they would take less
/// than this share of it from any step.
const NEGLIGIBLE: f64 = 1e-17;
/// Underflow takes under 1e-300 from a total, which is nothing beside this.
const LEAST_TOTAL: f64 = 1e-250;
/// How many times a result may be smaller than the terms that it is left from. The tolerance alone would let a very
/// small chance lose digits that the general engine keeps.
const MOST_CANCELLATION: f64 = 300.0;
/// The roundings of a step apart from its sums and series, with room for what is [`NEGLIGIBLE`].
const STEP_ROUNDING: f64 = 2.0 * f64::EPSILON;
/// Each term of a sum or a product costs half a unit of the running result, at worst.
const TERM_ROUNDING: f64 = f64::EPSILON / 2.0;

/// The chance of a hit in a text `slack` symbols longer than the phrase. `totals` is room for H.
#[inline]
pub(super) fn hit<'s>(
    slack: usize,
    equation: &Equation<'_, impl Fn() -> &'s [f64]>,
    tolerance: f64,
    totals: &mut Vec<f64>,
) -> Option<Chance> {
    let Equation { phrase, mut overlaps, head, .. } = *equation;
    let (terms, body) = (head.terms(), phrase.body.to_f64());
    let most_slack = if phrase.length < LONG_PHRASE { MOST_SLACK } else { MOST_SLACK_IF_LONG };
    let passes_sweep = slack >= terms;
    if slack > most_slack || passes_sweep && !head.mixed {
        return None;
    }
    while let [earlier @ .., (shift, weight)] = overlaps
        && (*shift > slack || weight * (phrase.length as f64) < NEGLIGIBLE)
    {
        overlaps = earlier;
    }
    let can_return = slack >= phrase.length && body * slack as f64 > NEGLIGIBLE;
    let returns = if can_return { (equation.series)() } else { &[] };
    let soonest = match overlaps.first() {
        Some(&(shift, _)) => shift,
        None if can_return => phrase.length,
        None => usize::MAX,
    };

    // H is stored backwards, which makes each convolution a plain dot product.
    let needed = (slack + 1).saturating_sub(soonest);
    totals.resize(totals.len().max(needed), 0.0);
    let totals = &mut totals[..needed];
    let at = |t: usize, totals: &[f64]| {
        let earlier = |gap: usize| &totals[needed - 1 - (t - gap)..];
        let mut total = head.expected_by(t);
        for &(shift, weight) in overlaps.iter().take_while(|overlap| overlap.0 <= t) {
            total -= weight * earlier(shift)[0];
        }
        if can_return && t >= phrase.length {
            let earlier = earlier(phrase.length);
            let past_sweep: f64 = earlier.iter().skip(terms).sum();
            total -= body * (dot(returns, earlier) + head.limit * past_sweep);
        }
        total
    };
    for t in 0..needed {
        totals[needed - 1 - t] = at(t, totals);
    }
    let total = at(slack, totals);

    // U is at least the sum of what a step subtracts, so its size measures every error.
    let occurrences = head.expected_by(slack);
    let summed = overlaps.len() + if can_return { slack - phrase.length } else { 0 };
    let series_error = Head::drift(slack.min(terms) as f64) + if passes_sweep { head.spread } else { 0.0 };
    let error = 2.0 * occurrences * (STEP_ROUNDING + TERM_ROUNDING * summed as f64 + series_error);

    let hit = phrase.body * total;
    let avoid = 1.0 - hit.to_f64();
    let avoid_error = body * (error + total * TERM_ROUNDING * phrase.length as f64);
    let keeps_digits = total * MOST_CANCELLATION >= occurrences && avoid * MOST_CANCELLATION >= body * occurrences;
    let is_trusted = total > LEAST_TOTAL
        && keeps_digits
        && is_tolerable(error, total, hit, tolerance)
        && is_tolerable(avoid_error, avoid, avoid.into(), tolerance);
    let error = if avoid < 0.5 { avoid_error / avoid } else { error / total };
    is_trusted.then(|| Chance { hit: Probability::from_sides(hit, avoid.into()), error })
}

/// Whether `error` in `value`, which is a multiple of `chance`, is within the tolerance times max(1, |ln chance|).
#[inline]
fn is_tolerable(error: f64, value: f64, chance: Wide, tolerance: f64) -> bool {
    error <= tolerance * value || error <= tolerance * value * -(chance.exponent() + 1.0) * LN_2
}

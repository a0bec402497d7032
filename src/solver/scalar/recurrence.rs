//! Short lengths: every occurrence is a first one, or follows a first one.

use super::returns::Head;
use super::weigh::{Scratch, Weighed};
use crate::number::{Probability, Wide};

/// The cost grows with the square of the slack, so beyond this the general engine is quicker.
const MOST_SLACK: usize = 1500;
/// How much of the result's size may be lost to subtraction, on either side.
const MOST_CANCELLATION: f64 = 300.0;

/// The chance of a hit in a text `slack` symbols longer than the phrase.
///
/// With U(t) the expected occurrences and H(t) the chance of any by slack t, both in units of the
/// body's weight, H(t) = U(t) - Σ g(d) H(t - d), where g(d) is the chance of another d symbols later.
#[inline]
pub(super) fn hit<'s>(
    slack: usize,
    phrase: &Weighed,
    head: &Head,
    series: impl Fn() -> &'s [f64],
    scratch: &mut Scratch,
) -> Option<Probability> {
    let terms = head.terms();
    if slack >= terms && !head.mixed || slack > MOST_SLACK && phrase.length < 1000 || slack > 100 * MOST_SLACK {
        return None;
    }
    let expected = |t: usize| {
        if t < terms { head.expected[t] } else { head.expected[terms - 1] + (t + 1 - terms) as f64 * head.limit }
    };
    let (body, Scratch { overlaps, totals, .. }) = (phrase.body.to_f64(), scratch);
    let can_return = slack >= phrase.length && body * slack as f64 > 1e-17;
    let returns = if can_return { series() } else { &[] };
    let soonest = overlaps.first().map_or(if can_return { phrase.length } else { usize::MAX }, |overlap| overlap.0);

    // H is stored backwards, which makes each convolution a plain dot product.
    let needed = (slack + 1).saturating_sub(soonest);
    totals.resize(totals.len().max(needed), 0.0);
    let totals = &mut totals[..needed];
    let at = |t: usize, totals: &[f64]| {
        let earlier = |gap: usize| &totals[needed - 1 - (t - gap)..];
        let mut total = expected(t);
        for &(shift, weight) in overlaps.iter().take_while(|overlap| overlap.0 <= t) {
            total -= weight * earlier(shift)[0];
        }
        if can_return && t >= phrase.length {
            let earlier = earlier(phrase.length);
            total -= body * (dot(returns, earlier) + head.limit * earlier.iter().skip(terms).sum::<f64>());
        }
        total
    };
    for t in 0..needed {
        totals[needed - 1 - t] = at(t, totals);
    }
    let total = at(slack, totals);
    let hit = phrase.body * total;
    let (avoid, occurrences) = (1.0 - hit.to_f64(), expected(slack));
    let trusted =
        total > 1e-250 && total * MOST_CANCELLATION >= occurrences && avoid * MOST_CANCELLATION >= body * occurrences;
    trusted.then(|| Probability::from_sides(hit, Wide::from(avoid)))
}

/// Over the shorter of the two, in independent sums that the compiler can vectorise.
#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) = (left[..length].as_chunks::<4>(), right[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        (0..4).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    left_rest
        .iter()
        .zip(right_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |total, (left, right)| total + left * right)
}

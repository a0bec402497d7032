//! Inclusion–exclusion: the chance that all of some events occur, from the chance that any of each subset does.
//!
//! P(not all) is the sum over the nonempty subsets S of (−1)^(|S|+1) P(none of S). Each term needs only the model's
//! own states, where the product automaton needs a copy of them for each subset, and mixes as slowly as its rarest phrase
//! comes.
//!
//! - **Bound.** Rigorous, given the terms' bounds. Each term enters by its smaller side, and their absolute errors are
//!   added. P(not all) also lies between the largest P(not i) and the sum of them (Boole's inequality), which is enough
//!   where one phrase is by far the likeliest to be missing. It also lets phrases that are all but sure be left out.
//! - **Cost.** A question for each subset.
//! - **Declines** where the terms cancel, as they do if several phrases are unlikely to occur.

use super::odds::{Chance, RATE_MAGNIFICATION};
use super::route::{Decline, Outcome, Tolerance, require};
use crate::number::{Estimate, Probability, Wide};

/// The share of the promise that the sum keeps to, and that which its terms aim for.
const SHARE: f64 = 0.5;
pub(crate) const TERM_AIM: f64 = 0.1;

/// A nonempty subset of the events, with a bit for each.
#[derive(Clone, Copy)]
pub(crate) struct Subset(u32);

impl Subset {
    /// All those of so many `events`, the single ones first.
    pub fn all(events: usize) -> Vec<Self> {
        let mut subsets: Vec<Self> = (1..1 << events).map(Self).collect();
        subsets.sort_by_key(|subset| subset.0.count_ones());
        subsets
    }

    pub fn contains(self, event: usize) -> bool {
        self.0 >> event & 1 == 1
    }

    pub fn complement(self) -> Self {
        Self(!self.0)
    }

    pub fn sign(self) -> f64 {
        if self.0.count_ones() % 2 == 1 { 1.0 } else { -1.0 }
    }
}

/// From the chance of each `single` event, if Boole's inequality leaves little doubt.
pub(crate) fn from_singles(single: &[Chance], tolerance: Tolerance) -> Option<Chance> {
    let missing = |chance: &Chance| chance.hit.complement().value();
    let rarest = (0..single.len()).reduce(|best, own| if single[own].hit < single[best].hit { own } else { best })?;
    let (chance, largest) = (single[rarest], missing(&single[rarest]));
    if largest.is_zero() || chance.hit.value().is_zero() {
        return Some(chance);
    }
    let others: Wide = (0..single.len()).filter(|&own| own != rarest).map(|own| missing(&single[own])).sum();
    // They move the smaller side by this much of its logarithm.
    let moved = (others / largest.min(chance.hit.value())).ln_1p().to_f64() / (-largest.ln()).max(1.0);
    let own_error = single.iter().map(|chance| chance.error).fold(0.0, f64::max);
    let error = own_error + RATE_MAGNIFICATION * moved;
    (moved <= tolerance.share(SHARE * TERM_AIM)).then_some(Chance { error, ..chance })
}

/// The events that are so sure at every length that they will hardly show beside the others. `single` has each one's
/// chance at each length. This is a guess, which [`with_the_sure`] checks.
pub(crate) fn sure_events(single: &[Vec<Chance>], tolerance: Tolerance) -> Subset {
    /// Phrases that shun each other are together this much less likely than independent ones, at worst.
    const MARGIN: f64 = 1e-3;
    let independent = |length: usize| single.iter().fold(Wide::ONE, |all, own| all * own[length].hit.value());
    let is_sure = |own: &[Chance]| {
        let is_small = |(length, chance): (usize, &Chance)| {
            chance.hit.complement().value() <= independent(length) * tolerance.share(SHARE * TERM_AIM * MARGIN)
        };
        own.iter().enumerate().all(is_small)
    };
    Subset((0..single.len()).filter(|&event| is_sure(&single[event])).map(|event| 1 << event).sum())
}

/// From the chance of all the `others`, which the `sure` events lower by at most the sum of their chances to be missing.
pub(crate) fn with_the_sure(
    others: Chance,
    sure: impl Iterator<Item = Chance>,
    tolerance: Tolerance,
) -> Outcome<Chance> {
    let missing: Wide = sure.map(|chance| chance.hit.complement().value()).sum();
    let smaller = others.hit.value().min(others.hit.complement().value());
    let moved = Estimate { value: smaller, error: missing }.relative_error();
    require(moved <= tolerance.share(SHARE * TERM_AIM), Decline::Accuracy)?;
    Ok(Chance { error: others.error + moved, ..others })
}

/// The chance that some event is missing, and that none is, with no check on their accuracy.
pub(crate) fn sides(terms: impl Iterator<Item = (Subset, Chance)>) -> [Estimate; 2] {
    // The sum is `whole` + `rest`. The first is an integer, and so exact.
    let (mut whole, mut rest, mut error) = (0.0, Wide::ZERO, Wide::ZERO);
    for (subset, chance) in terms {
        let [avoid, hit] = chance.sides();
        if avoid.value <= hit.value {
            rest += avoid.value * subset.sign();
        } else {
            whole += subset.sign();
            rest += hit.value * -subset.sign();
        }
        error += avoid.error + rest.abs() * f64::EPSILON;
    }
    [rest + whole.into(), Wide::from(1.0 - whole) - rest].map(|value| Estimate { value: value.max(Wide::ZERO), error })
}

/// From the chance of any event of each subset.
pub(crate) fn from_subsets(terms: impl Iterator<Item = (Subset, Chance)>, tolerance: Tolerance) -> Outcome<Chance> {
    let [avoid, hit] = sides(terms);
    let smaller = if avoid.value <= hit.value { avoid } else { hit };
    require(tolerance.allows(smaller, SHARE, 1.0), Decline::Accuracy)?;
    let error = smaller.relative_error() / (-avoid.value.ln()).max(1.0);
    Ok(Chance { hit: Probability::from_sides(hit.value, avoid.value), error })
}

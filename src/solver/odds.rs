//! The weights of avoiding and of hitting, as every route hands them over, and their geometric tail.

use std::f64::consts::LN_10;

use crate::number::{Estimate, Length, Probability, Texts, Wide};

/// From this hazard on, 1 - hazard has fewer good digits than the hazard, so survival is measured itself.
pub(super) const STEEP_HAZARD: f64 = 0.5;
/// A relative error in a tail's hazard moves ln p by at most this many times as much of itself, at any length.
pub(crate) const RATE_MAGNIFICATION: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowSums {
    /// Probabilities: what doesn't avoid, hits.
    One,
    /// General weights: only `avoid` means anything.
    Any,
}

#[derive(Clone, Copy)]
pub(crate) struct Weighed {
    pub avoid: Wide,
    pub hit: Wide,
}

impl Weighed {
    pub const NO_HIT: Self = Self { avoid: Wide::ONE, hit: Wide::ZERO };

    pub fn hit_probability(self) -> Probability {
        Probability::from_sides(self.hit, self.avoid)
    }

    /// The logarithm of the chance that so many independent texts all avoid.
    pub fn ln_avoid(self, texts: f64) -> Wide {
        if texts == 0.0 { Wide::ZERO } else { self.hit_probability().complement().log10() * (LN_10 * texts) }
    }
}

/// The chance of a hit, with its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chance {
    pub hit: Probability,
    /// The relative error of either side is at most this times max(1, -ln avoid).
    pub error: f64,
}

impl Chance {
    pub const IMPOSSIBLE: Self = Self { hit: Probability::IMPOSSIBLE, error: 0.0 };

    /// From the logarithm of avoiding, and its relative `error`.
    #[inline(always)]
    pub fn from_ln_avoid(ln: Wide, error: f64) -> Self {
        Self { hit: Probability::from_ln(ln).complement(), error }
    }

    /// For so many independent `texts`, unless the logarithm of avoiding overflows.
    pub fn in_any_of(self, texts: &Length) -> Option<Self> {
        /// Leaves room for turning a logarithm into a power of two.
        const LEAST_LN: f64 = -1e307;
        let avoid = self.hit.complement();
        match texts.to_u64() {
            Some(0) => Some(Self::IMPOSSIBLE),
            Some(1) => Some(self),
            _ if avoid.value().is_zero() || self.hit.value().is_zero() => Some(self),
            _ => {
                let ln = avoid.log10() * LN_10 * texts.to_wide();
                (ln > LEAST_LN.into()).then(|| Self::from_ln_avoid(ln, RATE_MAGNIFICATION * self.error))
            }
        }
    }

    /// For all the independent `texts` together, from the chance at `each` of their lengths.
    pub fn in_any(each: &[Self], texts: &Texts) -> Self {
        let weighed = |chance: &Self| Weighed { avoid: chance.hit.complement().value(), hit: chance.hit.value() };
        let error = each.iter().map(|chance| chance.error).fold(0.0, f64::max);
        AtLengths { weights: each.iter().map(weighed).collect(), error }.in_any_of(texts)
    }

    /// The chance of no hit, and that of one. Both have the absolute error of the smaller.
    pub fn sides(self) -> [Estimate; 2] {
        let (avoid, hit) = (self.hit.complement().value(), self.hit.value());
        let error = Estimate::within(avoid.min(hit), self.error * (-avoid.ln()).max(1.0)).error;
        [avoid, hit].map(|value| Estimate { value, error })
    }
}

/// The weights at some lengths. With probabilities, each has this `error` in the sense of a [`Chance`].
pub(crate) struct AtLengths {
    pub weights: Vec<Weighed>,
    pub error: f64,
}

impl AtLengths {
    pub fn chances(&self) -> impl Iterator<Item = Chance> {
        self.weights.iter().map(|weighed| Chance { hit: weighed.hit_probability(), error: self.error })
    }

    /// For all the independent `texts` together, given the weights at each of their lengths.
    pub fn in_any_of(&self, texts: &Texts) -> Chance {
        if texts.lone().is_some() {
            return Chance { hit: self.weights[0].hit_probability(), error: self.error };
        }
        let logarithms = self.weights.iter().zip(texts.kinds()).map(|(weighed, kind)| weighed.ln_avoid(kind.1));
        Chance::from_ln_avoid(logarithms.sum(), RATE_MAGNIFICATION * self.error)
    }
}

/// The constant rate at which avoiding texts run out.
#[derive(Clone, Copy)]
pub(crate) struct Tail {
    /// The share that hits in one stride.
    pub hazard: Wide,
    /// The logarithm of the share that survives one.
    pub ln_survival: Wide,
}

impl Tail {
    /// Nothing survives. This is exact: no float here underflows, and the cluster form's guard refuses a 0.
    pub const EXTINCT: Self = Self { hazard: Wide::ONE, ln_survival: Wide::NEGATIVE_INFINITY };

    /// From the weight before a stride, and what of it survived and hit. Without `hit`, the weights are general.
    pub fn new(before: Wide, survived: Wide, hit: Option<Wide>) -> Self {
        // Rounding can lift a hazard that is all but 1 above it.
        let hazard = hit.map_or(Wide::ONE, |hit| (hit / before).min(Wide::ONE));
        let ln_survival =
            if hazard < STEEP_HAZARD.into() { (-hazard).ln_1p() } else { (survived / before).ln().into() };
        Self { hazard, ln_survival }
    }

    /// Whether survival has to be checked on its own, as it doesn't follow accurately from the hazard.
    pub fn is_steep(&self) -> bool {
        self.hazard >= STEEP_HAZARD.into()
    }

    pub fn extend(&self, from: Weighed, strides: Wide) -> Weighed {
        if strides.is_zero() {
            return from;
        }
        let ln = self.ln_survival * strides;
        Weighed { avoid: from.avoid * Wide::exp(ln.to_f64()), hit: from.hit - from.avoid * ln.min(Wide::ZERO).exp_m1() }
    }
}

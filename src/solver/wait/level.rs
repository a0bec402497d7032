//! A quantile's level, and whether a chance in floats has reached it.

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::number::Wide;
use crate::solver::odds::Weighed;

/// The shortest decimal that gives some `f64`, so that 0.999999999 leaves exactly 1e-9.
pub(crate) struct Level {
    pub(super) exact: RBig,
    pub(super) hit: f64,
    pub(super) avoid: f64,
    /// Its quantile is promised as the exact integer below the reciprocal of this, and to this relative error above.
    pub(super) accuracy: f64,
}

impl Level {
    /// `level` lies between 0 and 1.
    pub fn new(level: f64, accuracy: f64) -> Self {
        let decimal = level.to_string();
        let digits = decimal.trim_start_matches("0.");
        let exact = RBig::from_parts(digits.parse().unwrap_or_default(), UBig::from(10u8).pow(digits.len()));
        let avoid = (RBig::ONE - &exact).to_f64().value();
        Self { exact, hit: level, avoid, accuracy }
    }

    /// How far a quantile of this `length` may be off.
    pub(super) fn slack(&self, length: Wide) -> Wide {
        let slack = length * self.accuracy;
        if slack < Wide::ONE { Wide::ZERO } else { slack }
    }

    /// Whether a hit is the smaller side, and so the one that floats hold accurately.
    pub(super) fn is_low(&self) -> bool {
        self.hit <= self.avoid
    }

    /// ln(1 - level).
    pub(super) fn ln_avoid(&self) -> f64 {
        if self.is_low() { (-self.hit).ln_1p() } else { self.avoid.ln() }
    }

    /// How far `point` is past the level, relative to the smaller side; negative if it falls short.
    pub(super) fn margin(&self, point: Weighed) -> f64 {
        let relative = |chance: Wide, wanted: f64| ((chance - wanted.into()) / wanted.into()).to_f64();
        if self.is_low() { relative(point.hit, self.hit) } else { -relative(point.avoid, self.avoid) }
    }
}

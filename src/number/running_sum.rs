//! A long sum that loses no digits.

use super::Wide;

/// A sum of positive terms that carries its own rounding along, as a million plain additions would lose too much.
#[derive(Clone, Copy)]
pub(crate) struct RunningSum {
    pub total: Wide,
    lost: Wide,
}

impl RunningSum {
    pub fn new(total: Wide) -> Self {
        Self { total, lost: Wide::ZERO }
    }

    /// Adds `term`, and gives the sum before it.
    pub fn add(&mut self, term: Wide) -> Wide {
        let (before, corrected) = (self.total, term + self.lost);
        self.total = before + corrected;
        self.lost = corrected - (self.total - before);
        // An exponent past 2⁵³ rounds too, and then the difference is no small correction.
        if self.lost.exponent() >= self.total.exponent() - f64::from(f64::MANTISSA_DIGITS / 2) {
            self.lost = Wide::ZERO;
        }
        before
    }
}

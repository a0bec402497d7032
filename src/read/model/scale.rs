//! What the numbers of a matrix are, where no header says so.

use super::entries::{Amount, SUM_TOLERANCE};
use crate::number::{Numeral, Quantity};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Scale {
    Probabilities,
    /// Whole numbers that can't be probabilities.
    Counts,
    /// Every row sums to 100, and some number is not whole.
    Percentages,
}

impl Scale {
    pub fn of(rows: impl Iterator<Item = Vec<f64>>) -> Self {
        let (mut are_whole, mut passes_one, mut are_percentages) = (true, false, true);
        for row in rows {
            let total: f64 = row.iter().sum();
            are_whole &= row.iter().all(|value| value.fract() == 0.0);
            passes_one |= row.iter().any(|&value| value > 1.0);
            are_percentages &= total == 0.0 || (total / 100.0 - 1.0).abs() <= SUM_TOLERANCE;
        }
        match (are_whole, passes_one, are_percentages) {
            (true, true, _) => Self::Counts,
            (false, _, true) => Self::Percentages,
            _ => Self::Probabilities,
        }
    }

    pub fn note(self) -> Option<&'static str> {
        match self {
            Self::Probabilities => None,
            Self::Counts => Some("the matrix holds whole numbers, so they were read as counts"),
            Self::Percentages => Some("every row sums to 100, so the numbers were read as percentages"),
        }
    }

    pub(super) fn quantity(self) -> Quantity {
        if self == Self::Counts { Quantity::Count } else { Quantity::Probability }
    }

    pub(super) fn kind(self) -> Amount {
        if self == Self::Counts { Amount::Count } else { Amount::Probability }
    }

    pub(super) fn applied(self, number: Numeral<'_>) -> Numeral<'_> {
        if self == Self::Percentages { number.into_percentage() } else { number }
    }
}

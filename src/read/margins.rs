//! The rows and columns with which spreadsheets, R and pandas add up the others.

use crate::error::{Error, quoted};

const NAMES: [&str; 5] = ["total", "totals", "sum", "grand total", "all"];
/// A sum of rounded numbers may be off by this share.
const ROUNDED_SUM: f64 = 2e-3;
/// A sum of whole numbers is exact, but for the rounding of floats.
const WHOLE_SUM: f64 = 1e-9;

/// Whether a margin may have this label. It is one only if it holds the sums.
pub(crate) fn is_margin_label(label: &str) -> bool {
    let name = label.trim_matches([' ', '"', ':']);
    NAMES.iter().any(|margin| name.eq_ignore_ascii_case(margin))
}

/// For a last row or column that isn't the sum: an error if its label can hardly mean anything else.
pub(super) fn wrong_total(label: &str) -> Option<Error> {
    let cause = || format!("{} doesn't hold the sum of the others", quoted(label));
    (is_margin_label(label) && label.to_lowercase().contains("total"))
        .then(|| Error::invalid(cause(), "correct it or remove it; if it is a symbol, rename it"))
}

pub(crate) fn is_sum(stated: f64, sum: f64) -> bool {
    let tolerance = if stated.fract() == 0.0 && sum.fract() == 0.0 { WHOLE_SUM } else { ROUNDED_SUM };
    (stated - sum).abs() <= tolerance * sum.abs()
}

/// Follows a list's amounts, to tell a last row that adds them up from an entry.
#[derive(Default)]
pub(crate) struct RunningTotal {
    sum: f64,
    rows: usize,
}

impl RunningTotal {
    /// Whether this row is the margin of those before it. Any other joins them.
    pub fn is_margin(&mut self, label: &str, amount: f64) -> bool {
        // These are common words, and "all" is the commonest.
        let is_likely = || match label.trim() {
            "All" => self.rows > 1,
            label => !label.eq_ignore_ascii_case("all") && (self.rows > 1 || label.starts_with(char::is_uppercase)),
        };
        let is_margin = self.rows > 0 && is_sum(amount, self.sum) && is_margin_label(label) && is_likely();
        if !is_margin {
            (self.sum, self.rows) = (self.sum + amount, self.rows + 1);
        }
        is_margin
    }
}

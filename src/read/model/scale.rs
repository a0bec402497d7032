//! What a model's numbers are where no header says so, and whether they add up.

use super::entries::Entry;
use crate::error::{Error, Result};
use crate::model::{Node, ROOT, is_whole};

/// How far from 1 a row of probabilities may sum, with room for the rounding of the sum itself.
pub(super) const SUM_TOLERANCE: f64 = 0.001 + 1e-12;
/// Shares are often rounded to two digits.
pub(super) const ROUGH_SUM_TOLERANCE: f64 = 0.02 + 1e-12;
pub(super) const TRANSPOSE: &str = "transpose the matrix: a row is what follows its label";

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Amount {
    Probability,
    Count,
    /// Any scale, and not a count that smoothing could be added to.
    Frequency,
    /// As in a matrix, all of whose numbers together show what they are.
    #[default]
    Unstated,
}

impl Amount {
    pub fn of_weights(mut weights: impl Iterator<Item = f64>) -> Self {
        if weights.all(is_whole) { Self::Count } else { Self::Frequency }
    }
}

pub(super) fn sums_to(total: f64, whole: f64) -> bool {
    (total / whole - 1.0).abs() <= SUM_TOLERANCE
}

fn rounded(total: f64) -> f64 {
    (total * 1e6).round() / 1e6
}

/// An error if the `weights` of independent symbols are all below 1 and far from summing to it, as when one is left out.
pub(super) fn check_shares(weights: &[f64]) -> Result<()> {
    let total: f64 = weights.iter().sum();
    if total > 0.0 && weights.iter().all(|&weight| weight < 1.0) && (total - 1.0).abs() > ROUGH_SUM_TOLERANCE {
        let fix = "add the symbol that is missing, or give whole numbers in the same ratios";
        return Err(Error::usage(format!("the shares sum to {}", rounded(total)), fix));
    }
    Ok(())
}

/// Replaces the `kinds` of the contexts that are unstated, and checks each row of probabilities. Gives a note on what
/// they were found to be, or else an error and its line. The `entries` are in order.
pub(super) fn settle(
    entries: &[Entry],
    kinds: &mut [Amount],
    symbols: usize,
    named: impl Fn(Node) -> String,
) -> Result<Option<&'static str>, (Error, u32)> {
    let total = |row: &[Entry]| row.iter().map(|entry| entry.amount).sum::<f64>();
    let rows: Vec<(&[Entry], f64)> =
        entries.chunk_by(|one, next| one.context == next.context).map(|row| (row, total(row))).collect();
    let (mut kind, mut whole, mut note) = (Amount::Probability, 1.0, None);
    if kinds.contains(&Amount::Unstated) {
        let body: Vec<_> =
            rows.iter().filter(|row| (row.0[0].context != ROOT || rows.len() == 1) && row.1 > 0.0).collect();
        let rows_sum_to = |whole: f64| body.iter().all(|row| sums_to(row.1, whole));
        let all = || body.iter().flat_map(|row| row.0);
        let are_whole = all().all(|entry| entry.amount.fract() == 0.0);
        if !rows_sum_to(1.0) && !rows_sum_to(100.0) && body.len() > 1 {
            let mut columns = vec![0.0; symbols];
            all().for_each(|entry| columns[entry.symbol as usize] += entry.amount);
            if let Some(whole) = [1.0, 100.0].into_iter().find(|&whole| columns.iter().all(|&sum| sums_to(sum, whole)))
            {
                return Err((
                    Error::invalid(format!("the columns sum to {whole}, and the rows don't"), TRANSPOSE),
                    body[0].0[0].line,
                ));
            }
        }
        if are_whole && all().any(|entry| entry.amount > 1.0) {
            kind = Amount::Count;
        } else if body.iter().filter(|row| sums_to(row.1, 100.0)).count() > body.len() / 2 {
            (whole, note) = (100.0, Some("the rows sum to 100, so the numbers were read as percentages"));
        } else if body.len() > 1 && sums_to(body.iter().map(|row| row.1).sum(), 1.0) {
            (kind, note) =
                (Amount::Frequency, Some("the whole matrix sums to 1, so it was read as the shares of pairs"));
        }
    }
    for (row, total) in rows {
        let (context, own) = (row[0].context, &mut kinds[row[0].context as usize]);
        let is_start = context == ROOT && *own == Amount::Unstated;
        let as_weights = Amount::of_weights(row.iter().filter(|_| is_start).map(|entry| entry.amount));
        *own = match *own {
            Amount::Unstated if is_start && (kind != Amount::Probability || as_weights == Amount::Count) => as_weights,
            Amount::Unstated => kind,
            stated => stated,
        };
        if *own == Amount::Probability && !sums_to(total, whole) && !(is_start && sums_to(total, 1.0)) {
            let cause = format!("the probabilities after {} sum to {}", named(context), rounded(total));
            let line = row.iter().map(|entry| entry.line).min().unwrap_or(0);
            return Err((Error::invalid(cause, format!("make them sum to {whole}, or give whole counts")), line));
        }
    }
    Ok(note)
}

//! The counts that are shown, and what to say if they are out of reach.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::limits::{MAX_COUNT, MAX_COUNT_ROWS};
use crate::message::{Message, say};
use crate::number::{Texts, Wide};
use crate::transfer::Transfer;

/// The default range reaches this many standard deviations each way, and some counts more for a rare phrase.
const BULK_DEVIATIONS: f64 = 5.0;
const BULK_MARGIN: u64 = 3;
/// A default range that would start below this starts at 0.
const LEAST_FIRST_ROW: u64 = 20;

#[derive(Clone)]
pub(crate) struct Wanted {
    pub mean: Wide,
    pub sd: Wide,
    pub counts: RangeInclusive<u64>,
    /// No count is larger.
    pub(super) most: u64,
    /// How many of the model's probabilities a typical occurrence is the product of, at most.
    pub(super) factors: f64,
}

/// The counts that are shown unless others are asked for.
pub(super) fn bulk(mean: Wide, sd: Wide) -> RangeInclusive<u64> {
    let low = (mean - sd * BULK_DEVIATIONS).to_f64() as u64;
    let high = ((mean + sd * BULK_DEVIATIONS).to_f64() as u64).saturating_add(BULK_MARGIN);
    (if low < LEAST_FIRST_ROW { 0 } else { low })..=high
}

impl Wanted {
    /// The counts that were `asked` for, or else the bulk. `most_near` bounds the count, tightly near the one it is
    /// given.
    pub(super) fn new(
        asked: Option<RangeInclusive<u64>>,
        mean: Wide,
        sd: Wide,
        factors: f64,
        most_near: impl Fn(u64) -> u64,
    ) -> Result<Self> {
        let (low, high) = bulk(mean, sd).into_inner();
        let most = if mean.is_zero() { 0 } else { most_near(asked.as_ref().map_or(high, |counts| *counts.end())) };
        let counts = asked.unwrap_or(low..=high.min(most));
        check_range(&counts)
            .map_err(|error| error.in_file(&format!("the count is {mean:.6} with a standard deviation of {sd:.3}")))?;
        Ok(Self { mean, sd, counts, most, factors })
    }

    pub(super) fn out_of_reach(&self, transfer: &Transfer<f64>) -> String {
        let (Self { mean, sd, .. }, first, last) = (self, self.counts.start(), self.counts.end());
        let which = if first == last { first.to_string() } else { format!("{first} to {last}") };
        format!(
            "the chance of {which} occurrences is out of reach on these {} states (the mean is {mean:.6} and the standard deviation {sd:.3})",
            transfer.states - 1
        )
    }

    pub(super) fn fix(&self, texts: &Texts) -> Message {
        let is_far = |count: &u64| (Wide::from(*count as f64) - self.mean).abs() > self.sd;
        match texts.lone() {
            Some(_) if is_far(self.counts.start()) || is_far(self.counts.end()) => {
                say!("ask for a shorter text, a count nearer to the mean, fewer phrases or a lower {}", Order)
            }
            Some(_) => say!("ask for a shorter text, fewer phrases or a lower {}", Order),
            None => "ask for fewer texts, take each record alone, or join the records into one text".into(),
        }
    }
}

pub(crate) fn check_range(counts: &RangeInclusive<u64>) -> Result<()> {
    let (first, last) = (*counts.start(), *counts.end());
    if first > last {
        Err(Error::invalid(format!("the counts from {first} to {last} are none"), "put the smaller first"))
    } else if last > MAX_COUNT {
        let cause = format!("a count of {last} is past the limit of {MAX_COUNT}");
        Err(Error::too_large(cause, say!("ask for a smaller {}, or a shorter text", Max)))
    } else if last - first > MAX_COUNT_ROWS {
        let cause = format!("the counts from {first} to {last} are more than the limit of {MAX_COUNT_ROWS} rows");
        Err(Error::too_large(cause, say!("narrow them with {} and {}", Min, Max)))
    } else {
        Ok(())
    }
}

//! The distribution of the number of occurrences.
//!
//! Two routes serve. Powering polynomials in s is exact in structure and never subtracts, but costs
//! the square of the count. Tilting to the saddle point and inverting on a circle costs the same at
//! any count, and checks its own error; where it can't vouch for a value the polynomials take over.

mod circle;
mod generating;
mod moments;
mod support;
mod tally;

use std::ops::RangeInclusive;

pub(crate) use moments::mean_and_sd;
pub(crate) use tally::{tally, tally_cost};

use super::avoid::RowSums;
use super::scalar::Renewal;
use crate::error::{Error, Result};
use crate::limits::MAX_WORK;
use crate::number::{Length, Probability, Wide};
use crate::transfer::Transfer;

/// The chances of fewer than some count, of exactly it, and of more.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub below: Wide,
    pub exactly: Wide,
    pub above: Wide,
}

/// One question: a marked matrix in the recursive form, a length, and what is already known.
pub(crate) struct Counting<'a> {
    pub transfer: &'a Transfer<f64>,
    pub length: &'a Length,
    /// The scalar equation, if there is just one phrase.
    pub renewal: &'a (dyn Fn() -> Option<Renewal> + Sync),
    /// The chance of at least one occurrence.
    pub any: Probability,
    pub mean: Wide,
    pub sd: Wide,
    pub max_memory: u64,
}

impl Counting<'_> {
    /// A split for each of `counts`, and the name of the route that found them.
    pub fn distribution(&self, counts: RangeInclusive<u64>) -> Result<(Vec<Split>, &'static str)> {
        let (first, last) = (*counts.start(), *counts.end());
        let most = self.most_possible(last);
        let mut splits = Vec::new();
        if first == 0 {
            splits.push(Split { below: Wide::ZERO, exactly: self.any.complement().value(), above: self.any.value() });
        }
        let (open, mut route) = (first.max(1)..=last.min(most), "no further solving");
        if !open.is_empty() {
            let found;
            (found, route) = self.solve(open, most)?;
            splits.extend(found);
        }
        splits.resize(counts.count(), Split { below: Wide::ONE, exactly: Wide::ZERO, above: Wide::ZERO });
        Ok((splits, route))
    }

    /// A count that can't be exceeded. It is the least such only where `wanted` lies far enough out to need it.
    pub fn most_possible(&self, wanted: u64) -> u64 {
        if self.any.value().is_zero() {
            return 0;
        }
        let per_symbol = self.transfer.marks.iter().map(|mark| u64::from(mark.1)).max().unwrap_or(0);
        let crude = self.length.to_u64().map_or(u64::MAX, |length| length.saturating_mul(per_symbol));
        let is_far_out =
            wanted.saturating_add(2).saturating_mul(self.transfer.longest_phrase as u64) >= crude / per_symbol.max(1);
        is_far_out.then(|| support::most_occurrences(self.transfer, self.length)).flatten().unwrap_or(crude)
    }

    fn solve(&self, counts: RangeInclusive<u64>, most: u64) -> Result<(Vec<Split>, &'static str)> {
        let (lengths, last) = (std::slice::from_ref(self.length), *counts.end() as usize);
        let polynomial_work = tally_cost(self.transfer, lengths, last + 1, self.max_memory);
        if polynomial_work > 10_000.0 * self.transfer.step_cost()
            && let Some(splits) = circle::invert(self, counts.clone(), most, polynomial_work.min(MAX_WORK / 4.0))
        {
            return Ok((splits, "inversion at the saddle point"));
        }
        if polynomial_work > MAX_WORK / 2.0 {
            return Err(Error::too_large(
                format!(
                    "the chances of {} to {last} occurrences can't be found accurately in reasonable time and memory (the mean is {:.6} \
                     and the standard deviation {:.3})",
                    counts.start(),
                    self.mean,
                    self.sd
                ),
                "ask for a shorter text or a lower --order, or use --min and --max to keep away from extreme counts and from the gap between two humps",
            ));
        }
        let classes = tally(self.transfer, RowSums::One, lengths, last + 1, self.max_memory)?.remove(0);
        let class = |count: usize| classes.get(count).copied().unwrap_or(Wide::ZERO);
        let mut splits: Vec<Split> = (0..=last)
            .map(|count| Split { below: Wide::ZERO, exactly: class(count), above: class(last + 1) })
            .collect();
        for count in 1..=last {
            splits[count].below = splits[count - 1].below + class(count - 1);
            splits[last - count].above = splits[last - count + 1].above + class(last - count + 1);
        }
        Ok((splits.split_off(*counts.start() as usize), "polynomial powering"))
    }
}

//! Counts of patterns that can match at the text's end, where a text's last state adds to its count.
//!
//! Only polynomials know of that state, so the moments come from them too: their classes are doubled until what lies
//! past the last can't move the mean or the variance.

use std::ops::RangeInclusive;

use super::{Tally, joining_cost, restore_sum, tallies, tally_cost};
use crate::error::{Error, Result};
use crate::limits::MAX_WORK;
use crate::number::{Length, Texts, Wide};
use crate::solver::avoid::RowSums;
use crate::solver::count::Split;
use crate::solver::count::law::accumulate;
use crate::solver::ending::shares;
use crate::solver::plan::Planner;
use crate::transfer::Transfer;

const FIRST_CLASSES: usize = 16;
/// What the counts past the last class may add to a moment, relatively.
const NEGLIGIBLE: f64 = 1e-13;
/// For one set of polynomials, of which a request may take several.
const MOST_WORK: f64 = MAX_WORK / 6.0;

pub(in crate::solver::count) struct Anchored<'a> {
    transfer: &'a Transfer<f64>,
    texts: &'a Texts,
    planner: &'a Planner,
    /// The law of the count at each distinct length.
    laws: Vec<Tally>,
    pub mean: Wide,
    pub sd: Wide,
}

fn refusal() -> Error {
    Error::too_large(
        "a pattern with $ or > is counted by polynomials alone, and these counts are too large for them on this model",
        "ask for a shorter text or smaller counts, or leave out the anchor",
    )
}

impl<'a> Anchored<'a> {
    pub fn new(transfer: &'a Transfer<f64>, texts: &'a Texts, planner: &'a Planner) -> Result<Self> {
        let mut anchored = Self { transfer, texts, planner, laws: Vec::new(), mean: Wide::ZERO, sd: Wide::ZERO };
        let most_at_once = transfer.marks.iter().chain(&transfer.end_marks).map(|mark| mark.1).max().unwrap_or(0);
        let mut last_class = FIRST_CLASSES;
        loop {
            anchored.laws = anchored.laws_up_to(last_class)?;
            let of_kind = |(law, (length, copies)): (&Tally, (&Length, u64))| {
                let most = (length.to_wide() + Wide::ONE) * f64::from(most_at_once);
                moments(law, most).map(|moments| moments.map(|moment| moment * copies as f64))
            };
            if let Some(each) = anchored.laws.iter().zip(texts.kinds()).map(of_kind).collect::<Option<Vec<_>>>() {
                let [mean, variance] = [0, 1].map(|moment| each.iter().map(|own| own[moment]).sum::<Wide>());
                return Ok(Self { mean, sd: variance.sqrt(), ..anchored });
            }
            last_class *= 2;
        }
    }

    fn laws_up_to(&self, last_class: usize) -> Result<Vec<Tally>> {
        let (lengths, max_memory) = (self.texts.lengths(), self.planner.settings.max_memory);
        if self.transfer.marks.is_empty() {
            return self.laws_of_the_last_state();
        }
        if tally_cost(self.transfer, lengths, last_class, max_memory) > MOST_WORK {
            return Err(refusal());
        }
        let laws = tallies(self.transfer, RowSums::One, lengths, last_class, max_memory)?;
        Ok(laws.into_iter().map(|law| Tally { last_class, ..law }).collect())
    }

    /// Where nothing matches before the end, which needs no polynomials and so suits any length.
    fn laws_of_the_last_state(&self) -> Result<Vec<Tally>> {
        let (mut at_end, lengths) = (vec![0; self.transfer.states], self.texts.lengths());
        self.transfer.end_marks.iter().for_each(|&(state, count)| at_end[state] = count);
        let mut laws = vec![Tally::constant(0.0); lengths.len()];
        for count in 0..=at_end.iter().copied().max().unwrap_or(0) {
            let chosen = (0..at_end.len()).filter(|&state| at_end[state] == count);
            let found = shares(self.transfer, chosen, lengths, self.planner)?;
            laws.iter_mut().zip(found).for_each(|(law, share)| law.classes.push(share.value()));
        }
        Ok(laws)
    }

    pub fn splits(self, counts: RangeInclusive<u64>) -> Result<Vec<Split>> {
        let last = *counts.end() as usize;
        let is_enough = |law: &Tally| law.last_class > last || law.classes.len() <= law.last_class;
        let mut laws = if self.laws.iter().all(is_enough) { self.laws } else { self.laws_up_to(last + 1)? };
        laws.iter_mut().for_each(|law| law.shift(0, last + 1));
        let most: f64 =
            laws.iter().zip(self.texts.kinds()).map(|(law, kind)| law.classes.len() as f64 * kind.1 as f64).sum();
        if joining_cost(self.texts, most.min(last as f64)) > MOST_WORK {
            return Err(refusal());
        }
        let mut classes = self.texts.product(laws, |law| restore_sum(std::iter::once(law))).classes;
        let more = classes.get(last + 1).copied().unwrap_or(Wide::ZERO);
        classes.truncate(last + 1);
        let splits = accumulate(Wide::ZERO, &classes, more);
        Ok(counts.map(|count| splits.get(count as usize).copied().unwrap_or(Split::BEYOND)).collect())
    }
}

/// The mean and the variance, unless the counts from the last class up to `most` could move either. They are measured
/// from the likeliest count, so that nothing cancels when that is all but certain.
fn moments(law: &Tally, most: Wide) -> Option<[Wide; 2]> {
    let chances = &law.classes;
    let likeliest = (0..chances.len()).fold(0, |best, count| if chances[count] > chances[best] { count } else { best });
    let average = |term: &dyn Fn(f64) -> Wide| -> Wide {
        chances.iter().enumerate().map(|(count, &chance)| chance * term(count as f64)).sum()
    };
    let excess = |count: f64| Wide::from(count - likeliest as f64);
    let (mean, mean_excess) = (average(&Wide::from), average(&excess));
    let variance = average(&|count| (excess(count) - mean_excess) * (excess(count) - mean_excess));
    let beyond = chances.get(law.last_class).copied().unwrap_or(Wide::ZERO);
    (beyond * most * most <= mean.min(variance) * NEGLIGIBLE).then_some([mean, variance])
}

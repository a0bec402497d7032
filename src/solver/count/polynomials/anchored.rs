//! Counts in which a text's last state matters: it adds to the count of a pattern that can match at the text's end, and
//! under a template it decides whether the text counts at all.
//!
//! Only polynomials know of that state, so the moments come from them too: their classes are doubled until what lies
//! past the last can't move the mean or the variance. Under a template, they come from sums in many digits once that is
//! cheaper.

use std::ops::RangeInclusive;

use super::{Tally, joined, tally};
use crate::number::{Length, Texts, Weight, Wide};
use crate::solver::avoid::shares;
use crate::solver::conditional::Conditional;
use crate::solver::count::{Counting, Split};
use crate::solver::odds::RowSums;
use crate::solver::route::{Job, Outcome};
use crate::transfer::Transfer;

const FIRST_CLASSES: usize = 16;
/// What the counts past the last class may add to a moment, relatively.
const NEGLIGIBLE: f64 = 1e-13;
/// Twice the classes take up to this many times the work so far.
const DOUBLING_COST: f64 = 4.0;

pub(in crate::solver::count) struct Anchored<'a> {
    transfer: &'a Transfer<f64>,
    texts: &'a Texts,
    job: Job<'a>,
    conditional: Option<&'a Conditional<'a>>,
    /// The law of the count at each distinct length, and the relative error of its chances.
    laws: Vec<Tally>,
    error: f64,
    pub mean: Wide,
    pub sd: Wide,
}

impl<'a> Anchored<'a> {
    pub fn new(&Counting { transfer, texts, conditional, .. }: &'a Counting, job: Job<'a>) -> Outcome<Self> {
        let mut anchored =
            Self { transfer, texts, job, conditional, laws: Vec::new(), error: 0.0, mean: Wide::ZERO, sd: Wide::ZERO };
        let most_at_once = transfer.marks.iter().chain(&transfer.end_marks).map(|mark| mark.1).max().unwrap_or(0);
        let mut last_class = FIRST_CLASSES;
        let work_at_first = job.budget.spent();
        loop {
            (anchored.laws, anchored.error) = anchored.laws_up_to(last_class)?;
            let of_length = |(law, length): (&Tally, &Length)| {
                moments(law, (length.to_wide() + Wide::ONE) * f64::from(most_at_once))
            };
            let in_many_digits = || {
                let budget = job.budget.with_patience(DOUBLING_COST * (job.budget.spent() - work_at_first));
                conditional?.moments(texts.lengths(), Job { budget, ..job }).ok()
            };
            let by_laws: Option<Vec<_>> = anchored.laws.iter().zip(texts.lengths()).map(of_length).collect();
            if let Some(each) = by_laws.or_else(in_many_digits) {
                let total =
                    |moment: usize| each.iter().zip(texts.kinds()).map(|(own, kind)| own[moment] * kind.1).sum();
                let [mean, variance]: [Wide; 2] = [0, 1].map(total);
                return Ok(Self { mean, sd: variance.sqrt(), ..anchored });
            }
            last_class *= 2;
        }
    }

    fn laws_up_to(&self, last_class: usize) -> Outcome<(Vec<Tally>, f64)> {
        let (transfer, lengths) = (self.transfer, self.texts.lengths());
        if let Some(conditional) = self.conditional {
            return conditional.laws(transfer, lengths, last_class, self.job);
        } else if !transfer.marks.is_empty() {
            return tally(transfer, RowSums::One, lengths, last_class, self.job.budget);
        }
        // Nothing matches before the end, which needs no polynomials and so suits any length.
        let (mut at_end, mut laws, mut error) = (vec![0; transfer.states], vec![Tally::zero(); lengths.len()], 0.0);
        transfer.end_marks.iter().for_each(|&(state, count)| at_end[state] = count);
        for count in 0..=at_end.iter().copied().max().unwrap_or(0) {
            let chosen: Vec<usize> = (0..at_end.len()).filter(|&state| at_end[state] == count).collect();
            let found = shares(transfer, &chosen, lengths, self.job)?;
            laws.iter_mut().zip(found.chances()).for_each(|(law, share)| law.terms.push(share.hit.value()));
            error = found.error.max(error);
        }
        Ok((laws, error))
    }

    pub fn splits(self, counts: RangeInclusive<u64>) -> Outcome<Vec<Split>> {
        let last = *counts.end() as usize;
        let is_enough = |law: &Tally| law.last > last || law.terms.len() <= law.last;
        let (laws, error) =
            if self.laws.iter().all(is_enough) { (self.laws, self.error) } else { self.laws_up_to(last + 1)? };
        joined(laws, error, self.texts, counts, self.job.budget)
    }
}

/// The mean and the variance, unless the counts from the last class up to `most` could move either. They are measured
/// from the likeliest count, so that nothing cancels when that is all but certain.
fn moments(law: &Tally, most: Wide) -> Option<[Wide; 2]> {
    let chances = &law.terms;
    let likeliest = (0..chances.len()).fold(0, |best, count| if chances[count] > chances[best] { count } else { best });
    let average = |term: &dyn Fn(f64) -> Wide| -> Wide {
        chances.iter().enumerate().map(|(count, &chance)| chance * term(count as f64)).sum()
    };
    let excess = |count: f64| Wide::from(count - likeliest as f64);
    let (mean, mean_excess) = (average(&Wide::from), average(&excess));
    let variance = average(&|count| (excess(count) - mean_excess) * (excess(count) - mean_excess));
    let beyond = chances.get(law.last).copied().unwrap_or(Wide::ZERO);
    (beyond * most * most <= mean.min(variance) * NEGLIGIBLE).then_some([mean, variance])
}

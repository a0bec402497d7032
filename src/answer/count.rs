//! How often the phrases occur.

use std::ops::RangeInclusive;

use super::Query;
use crate::error::{Error, Result};
use crate::limits::{MAX_COUNT, MAX_COUNT_ROWS};
use crate::model::Chain;
use crate::number::{Ball, Length, Probability, Texts, Wide};
use crate::phrase::PhraseSet;
use crate::settings::{Method, Route, Settings};
use crate::solver::count::{Counting, Split, mean_and_sd};
use crate::solver::scalar::Scalar;
use crate::transfer::{Form, OnHit, Transfer};

/// Rounding a model's probabilities moves a count's law by about 1e-16 of its mean. Below this mean that can't
/// show, since a count that varies little does so by rare steps, whose own chances are still good to 1e-16.
const EXACT_FROM_MEAN: f64 = 1e4;

/// The default range reaches this many standard deviations each way, and some counts more for a rare phrase.
const BULK_DEVIATIONS: f64 = 5.0;
const BULK_MARGIN: u64 = 3;
/// A default range that would start below this starts at 0.
const LEAST_FIRST_ROW: u64 = 20;

/// The distribution of the number of occurrences at one length, or in all of some texts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Distribution {
    /// The expected number.
    pub mean: Wide,
    /// Its standard deviation.
    pub sd: Wide,
    /// Consecutive counts.
    pub rows: Vec<CountRow>,
    /// What ran, for people. The wording may change.
    pub summary: String,
}

/// The chances around one count. Each keeps its own relative accuracy.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CountRow {
    /// The number of occurrences.
    pub count: u64,
    /// The chance of exactly that many.
    pub exactly: Probability,
    /// The chance of that many or more: the p-value for over-representation.
    pub at_least: Probability,
    /// The chance of that many or fewer: the p-value for under-representation.
    pub at_most: Probability,
}

impl Query<'_> {
    /// The distribution over `counts`, or over a range that shows its bulk. Occurrences may
    /// overlap, and each occurrence of each distinct phrase counts, also one inside another.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let coin = Model::uniform("HT", &ModelOptions::default())?;
    /// let pairs = Query::new(&coin, &["HH"])?.count(&3.into(), Some(0..=2))?;
    /// let exactly: Vec<f64> = pairs.rows.iter().map(|row| row.exactly.to_f64()).collect();
    /// assert_eq!(exactly, [0.625, 0.25, 0.125]);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn count(&self, length: &Length, counts: Option<RangeInclusive<u64>>) -> Result<Distribution> {
        self.count_over(&length.clone().into(), counts)
    }

    /// The same for the total count in several independent texts.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query, Texts};
    /// let dna = Model::uniform("ACGT", &ModelOptions::default())?;
    /// let reads: Texts = std::iter::repeat_n(20, 10_000).collect();
    /// let found = Query::new(&dna, &["GATC"])?.count_over(&reads, Some(717..=717))?;
    /// assert_eq!(format!("{:.3}", found.rows[0].at_least), "2.063e-2");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn count_over(&self, texts: &Texts, counts: Option<RangeInclusive<u64>>) -> Result<Distribution> {
        counts.as_ref().map_or(Ok(()), check_range)?;
        let settings = Settings { method: Method::Auto, route: Route::Auto, ..self.settings };
        let phrases = PhraseSet::new(self.slices().filter(|phrase| phrase.len() <= texts.longest().steps()));
        let transfer =
            Transfer::build(&self.model.chain, &phrases, Form::Recursive, OnHit::Mark(1.0), settings.max_memory)?;
        let (mean, sd) = mean_and_sd(&transfer, texts, settings.max_memory)?;
        let any = Query { model: self.model, phrases: self.phrases.clone(), settings }.odds_over(texts)?.hit();
        let lone = self.phrases.first().filter(|&first| self.phrases.iter().all(|phrase| phrase == first));
        let renewal = || Scalar::new(&self.model.chain, &[], settings.max_memory).ok()?.renewal(lone?);
        let max_memory = settings.max_memory;
        let finer = || {
            let chain = self.chain_in_balls(mean);
            Transfer::build(&chain, &phrases, Form::Recursive, OnHit::Mark(Ball::ONE), max_memory).ok()
        };
        let problem =
            Counting { transfer: &transfer, texts, renewal: &renewal, finer: &finer, any, mean, sd, max_memory };
        let counts = match counts {
            Some(counts) => counts,
            None => {
                let low = (mean - sd * BULK_DEVIATIONS).to_f64() as u64;
                let high = ((mean + sd * BULK_DEVIATIONS).to_f64() as u64).saturating_add(BULK_MARGIN);
                let bulk = if low < LEAST_FIRST_ROW { 0 } else { low }..=high.min(problem.most_possible(high));
                check_range(&bulk).map_err(|error| {
                    error.in_file(&format!("the count is {mean:.6} with a standard deviation of {sd:.3}"))
                })?;
                bulk
            }
        };
        let (splits, route) = problem.distribution(counts.clone())?;
        let row = |(count, Split { below, exactly, above })| CountRow {
            count,
            exactly: Probability::from_sides(exactly, below + above),
            at_least: Probability::from_sides(exactly + above, below),
            at_most: Probability::from_sides(below + exactly, above),
        };
        let summary =
            format!("recursive form: {} states, {} entries, {route}", transfer.states - 1, transfer.entries());
        Ok(Distribution { mean, sd, rows: counts.zip(splits).map(row).collect(), summary })
    }

    /// The model's fractions in 106 bits, or its floats if it has none or their rounding can't show.
    fn chain_in_balls(&self, mean: Wide) -> Chain<Ball> {
        let exact = (mean > EXACT_FROM_MEAN.into()).then(|| self.model.exact_chain().ok()).flatten();
        match exact {
            Some(chain) => chain.map(Ball::from_fraction),
            None => self.model.chain.map(|&weight| weight.into()),
        }
    }
}

fn check_range(counts: &RangeInclusive<u64>) -> Result<()> {
    let (first, last) = (*counts.start(), *counts.end());
    if first > last {
        Err(Error::invalid(format!("the counts from {first} to {last} are none"), "put the smaller first"))
    } else if last > MAX_COUNT {
        Err(Error::too_large(
            format!("a count of {last} is past the limit of {MAX_COUNT}"),
            "ask for a smaller --max, or a shorter text",
        ))
    } else if last - first > MAX_COUNT_ROWS {
        let cause = format!("the counts from {first} to {last} are more than the limit of {MAX_COUNT_ROWS} rows");
        Err(Error::too_large(cause, "narrow them with --min and --max"))
    } else {
        Ok(())
    }
}

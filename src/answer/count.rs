//! How often the phrases occur.

use std::ops::RangeInclusive;

use super::Query;
use crate::error::Result;
use crate::model::Chain;
use crate::number::{Ball, Length, Probability, Texts, Wide};
use crate::pattern::Purpose;
use crate::settings::{Method, Route, Settings};
use crate::solver::count::{Counted, Request, Split, check_range};
use crate::solver::scalar::Scalar;
use crate::transfer::{Form, OnHit, Transfer};

/// Rounding a model's probabilities moves a count's law by about 1e-16 of its mean. Below this mean that can't
/// show, since a count that varies little does so by rare steps, whose own chances are still good to 1e-16.
const EXACT_FROM_MEAN: f64 = 1e4;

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
    /// Why that ran, likewise.
    pub plan: String,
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

impl CountRow {
    pub(super) fn new(count: u64, Split { below, exactly, above }: Split) -> Self {
        Self {
            count,
            exactly: Probability::from_sides(exactly, below + above),
            at_least: Probability::from_sides(exactly + above, below),
            at_most: Probability::from_sides(below + exactly, above),
        }
    }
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
        let matcher = self.sought.matcher(Purpose::Count, texts.longest().steps(), settings.max_memory)?;
        let transfer =
            Transfer::following(&self.model.chain, &matcher, Form::Recursive, OnHit::Mark(1.0), settings.max_memory)?;
        let any = || Ok(Query { model: self.model, sought: self.sought.clone(), settings }.odds_over(texts)?.hit());
        let phrases = self.sought.as_counted_phrases().unwrap_or_default();
        let lone = phrases.first().filter(|&first| phrases.iter().all(|phrase| phrase == first));
        let renewal =
            || lone.and_then(|lone| Scalar::new(&self.model.chain, &[], settings.max_memory).ok()?.renewal(lone));
        let finer = |mean: Wide| {
            let chain = self.chain_in_balls(mean);
            Transfer::following(&chain, &matcher, Form::Recursive, OnHit::Mark(Ball::ONE), settings.max_memory).ok()
        };
        let request = Request { transfer: &transfer, texts, counts, any: &any, renewal: &renewal, finer: &finer };
        let (Counted { mean, sd, counts, splits, route }, plan) = request.solve(&self.planner())?;
        let row = |(count, split)| CountRow::new(count, split);
        let summary =
            format!("recursive form: {} states, {} entries, {route}", transfer.states - 1, transfer.entries());
        Ok(Distribution { mean, sd, rows: counts.zip(splits).map(row).collect(), summary, plan })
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

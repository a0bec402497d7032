//! Scoring a table's counts under a model that was fitted to the observed sequence itself.

use rayon::prelude::*;

use super::Table;
use super::strands::Strands;
use crate::error::{Error, Result, quoted};
use crate::interrupt::checkpoint;
use crate::message::say;
use crate::model::check_order;
use crate::number::{Probability, Wide, discrete_tails};
use crate::phrase::ObservedCounts;
use crate::solver::fitted::Fit;

/// An observed count against a model that was fitted to the same sequence. The moments and `z` are R'MES's.
/// The tails are those of the binomial or negative binomial law with those moments, which is an approximation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FittedScore {
    /// The expected count.
    pub mean: Wide,
    /// The standard deviation of the count less that mean.
    pub sd: Wide,
    /// How many of those the count lies above the mean; `None` if it can't vary.
    pub z: Option<Wide>,
    tails: Option<[Probability; 2]>,
}

impl FittedScore {
    /// The chance of a count at least as high; `None` if it can't vary.
    pub fn at_least(&self) -> Option<Probability> {
        self.tails.map(|tails| tails[0])
    }

    /// The chance of one at most as high.
    pub fn at_most(&self) -> Option<Probability> {
        self.tails.map(|tails| tails[1])
    }

    /// Twice the smaller tail, but at most 1, times the number of distinct `phrases` that were tested.
    pub fn e_value(&self, phrases: u64) -> Option<Wide> {
        self.tails.map(|tails| super::rows::e_value(tails, phrases))
    }
}

impl Table<'_> {
    /// Also gives each observed count a [`FittedScore`], under the model of this table's order that is fitted to the
    /// `observed` sequence. [`TableRows::key`](super::TableRows::key) then ranks by that.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, ObservedCounts, Settings, Table};
    /// let (dna, settings) = (Model::uniform("ACGT", &ModelOptions::default())?, Settings::default());
    /// let observed = ObservedCounts::from_texts(&dna, &["GAGAGATTCC"], &settings)?;
    /// let table = Table::over(&dna, observed.texts(), settings)?.fitted_to(&observed)?;
    /// let score = *table.solve_observed(&["GA"], &[Some(3)]).fitted(0).unwrap().unwrap();
    /// assert_eq!(format!("{:.6}", score.mean), "9e-1");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn fitted_to(self, observed: &ObservedCounts) -> Result<Self> {
        let order = self.model.order();
        self.fitted_at_order(observed, order)
    }

    /// The same for a fit of any `order`.
    pub fn fitted_at_order(self, observed: &ObservedCounts, order: usize) -> Result<Self> {
        check_order(order)?;
        if self.records.is_some() {
            return Err(super::records::no_fit_for_records());
        }
        let grams = observed.grams(order + 1)?;
        // The counts of the contexts are no larger.
        let observed_bytes = observed.bytes() + 2 * grams.bytes();
        Ok(Self { fit: Some(Fit::new(order, grams)), observed_bytes, ..self })
    }

    /// Empty without a fit. A row has none if it has no count, or can't be read.
    pub(super) fn fitted_scores(
        &self,
        phrases: &[impl AsRef<str> + Sync],
        observed: &[Option<u64>],
    ) -> Vec<Option<Result<FittedScore>>> {
        let Some(fit) = &self.fit else { return Vec::new() };
        let score = |strands: &mut Strands, row: usize| {
            checkpoint();
            let (phrase, count) = (phrases[row].as_ref(), observed.get(row).copied().flatten()?);
            strands.read(self, phrase).ok()?;
            Some(self.fitted_score(fit, phrase, strands, count))
        };
        (0..phrases.len()).into_par_iter().map_init(Strands::default, score).collect()
    }

    fn fitted_score(&self, fit: &Fit, phrase: &str, strands: &Strands, count: u64) -> Result<FittedScore> {
        let of_pattern = strands.pattern.as_ref().map(|pattern| pattern.words(self.settings.max_memory)).transpose()?;
        let mut words: Vec<(&[_], u32)> = strands.phrases().map(|phrase| (phrase, 1)).collect();
        words.sort_unstable();
        words.extend(of_pattern.iter().flatten().map(|(word, weight)| (&word[..], *weight)));
        if let Some(length) = words.first().map(|word| word.0.len()).filter(|&length| length < fit.order + 2) {
            let cause = format!("a fit of order {} reproduces the count of {} exactly", fit.order, quoted(phrase));
            let fix = match length.checked_sub(2) {
                Some(order) => say!("use {} or less, or a longer phrase", Order.at(order)),
                None => "use a longer phrase".into(),
            };
            return Err(Error::invalid(cause, fix));
        }
        let (mean, variance) = fit.moments(words.into_iter());
        let sd = variance.sqrt();
        let z = (!sd.is_zero()).then(|| (Wide::from(count as f64) - mean) / sd);
        Ok(FittedScore { mean, sd, z, tails: z.map(|_| discrete_tails(mean, variance, count)) })
    }
}

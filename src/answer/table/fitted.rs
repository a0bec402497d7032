//! Scoring a table's counts under a model that was fitted to the observed sequence itself.

use rayon::prelude::*;

use super::Table;
use super::strands::Strands;
use crate::error::{Error, Result, quoted};
use crate::interrupt::checkpoint;
use crate::number::{Probability, Wide, normal_tail};
use crate::phrase::ObservedCounts;
use crate::solver::fitted::Fit;

/// An observed count against a model that was fitted to the same sequence. This is R'MES's score, which is a normal
/// approximation. It is poor where the mean is below about ten.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FittedScore {
    /// The expected count.
    pub mean: Wide,
    /// The standard deviation of the count less that mean.
    pub sd: Wide,
    /// How many of those the count lies above the mean; `None` if it can't vary.
    pub z: Option<Wide>,
}

impl FittedScore {
    /// The normal law's chance of a score at least as high. Its complement is the chance of one at most as high.
    pub fn at_least(&self) -> Option<Probability> {
        self.z.map(|z| normal_tail(z.to_f64()))
    }

    /// The normal law's two tails, times the number of distinct `phrases` that were tested.
    pub fn e_value(&self, phrases: u64) -> Option<Wide> {
        self.z.map(|z| normal_tail(z.to_f64().abs()).value() * (2.0 * phrases as f64))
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
        if self.records.is_some() {
            return Err(super::records::no_fit_for_records());
        }
        let order = self.model.order();
        Ok(Self { fit: Some(Fit::new(order, observed.grams(order + 1)?)), ..self })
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
                Some(order) => format!("use --order {order} or less, or a longer phrase"),
                None => "use a longer phrase".to_owned(),
            };
            return Err(Error::invalid(cause, fix));
        }
        let (mean, variance) = fit.moments(words.into_iter());
        let sd = variance.sqrt();
        Ok(FittedScore { mean, sd, z: (!sd.is_zero()).then(|| (Wide::from(count as f64) - mean) / sd) })
    }
}

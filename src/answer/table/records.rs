//! Scoring the number of records that hold a phrase. Each record is a trial, whose chance depends on its lengths.

use std::collections::BTreeMap;
use std::f64::consts::LN_10;

use super::{Score, Table};
use crate::answer::{CountRow, Query, allowance};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::Model;
use crate::number::{Length, Real, Texts, Wide};
use crate::phrase::ObservedCounts;
use crate::solver::odds::{Chance, RATE_MAGNIFICATION};
use crate::solver::poisson_binomial;
use crate::solver::renewal::Scored;
use crate::solver::route::Job;

pub(super) struct Records {
    /// All their stretches.
    texts: Texts,
    /// The records that have the same stretches: the place of each of those among the distinct lengths, and how many such
    /// records there are.
    kinds: Vec<(Vec<usize>, f64)>,
}

pub(super) fn no_fit_for_records() -> Error {
    Error::invalid(
        "the fitted score is for occurrences, and not records",
        say!("leave out {} or {}", Fitted, CountRecords),
    )
}

impl Table<'_> {
    /// Takes each observed count to be the number of the `observed` records that hold the phrase, as
    /// [`ObservedCounts::count_records`] finds it. The table must be [`over`](Self::over) their texts.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, ObservedCounts, Settings, Table};
    /// let (coin, settings) = (Model::uniform("HT", &ModelOptions::default())?, Settings::default());
    /// let observed = ObservedCounts::from_texts(&coin, &["HH", "HHH"], &settings)?;
    /// let table = Table::over(&coin, observed.texts(), settings)?.counting_records(&observed)?;
    /// let score = table.solve_observed(&["HH"], &[Some(2)]).scores(0).unwrap().unwrap()[0];
    /// assert_eq!(format!("{:.6}", score.chances.at_least), "9.375e-2");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn counting_records(self, observed: &ObservedCounts) -> Result<Self> {
        let texts = observed.texts();
        if self.fit.is_some() {
            return Err(no_fit_for_records());
        } else if self.copies.is_some() || self.lengths.len() > 1 || self.texts(0) != *texts {
            return Err(Error::invalid("the table is not of these records", "make it over their texts"));
        }
        let mut kinds: BTreeMap<Vec<usize>, f64> = BTreeMap::new();
        for stretches in observed.records() {
            let place = |length: usize| texts.lengths().partition_point(|own| own.steps() < length);
            let mut places: Vec<usize> = stretches.map(|stretch| place(stretch.len())).collect();
            places.sort_unstable();
            *kinds.entry(places).or_default() += 1.0;
        }
        Ok(Self {
            records: Some(Records { texts: texts.clone(), kinds: kinds.into_iter().collect() }),
            observed_bytes: observed.bytes(),
            ..self
        })
    }
}

impl Records {
    /// The chance of a hit in any record and the score of a `count`, from the logarithm of avoiding at each distinct
    /// length, which has this relative `error`.
    pub fn score<R: Real>(&self, model: &Model, ln_avoid: &[R], error: f64, count: u64) -> (Chance, Score) {
        let ln_avoid_in = |places: &[usize]| places.iter().fold(R::empty(), |sum, &place| sum + ln_avoid[place]);
        let trials: Vec<(R, f64)> = self.kinds.iter().map(|(places, copies)| (ln_avoid_in(places), *copies)).collect();
        let mut in_all = R::empty();
        trials.iter().for_each(|(ln, copies)| in_all.add_weighted(copies, ln));
        let Scored { mean, sd, split } = poisson_binomial::solve(&trials, error, count);
        let chances = CountRow::new(count, split, allowance::for_odds(model, self.texts.longest()));
        (Chance::from_ln_avoid(in_all.widen(), error), Score { mean, sd, chances })
    }

    /// The score by the general engine, for any pattern.
    pub fn score_in_general(&self, query: &Query, count: u64, job: Job) -> Result<Score> {
        let lengths: &[Length] = self.texts.lengths();
        let chances = query.chances(lengths, job)?.0;
        let ln_avoid: Vec<Wide> = chances.iter().map(|chance| chance.hit.complement().log10() * LN_10).collect();
        let error = RATE_MAGNIFICATION * chances.iter().map(|chance| chance.error).fold(0.0, f64::max);
        Ok(self.score(query.model, &ln_avoid, error, count).1)
    }
}

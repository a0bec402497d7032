//! How soon a phrase comes, and which.

use rayon::prelude::*;

use super::Query;
use crate::error::{Error, Result};
use crate::number::{Length, Probability, Wide};
use crate::pattern::Purpose;
use crate::solver::plan::Planner;
use crate::solver::scalar::{Scalar, Scratch, Verdict};
use crate::solver::wait::{self, Level, Waiting};
use crate::symbols::Symbol;
use crate::transfer::{Form, OnHit, Transfer};

/// The least level. It mirrors the greatest, which is as near 1 as an `f64` gets.
const LEAST_LEVEL: f64 = 1e-15;
/// A length by which a chain that the scalar equation accepts has long forgotten its start.
const PAST_THE_OPENING: u64 = 1_000_000_000_000;
/// A chance of a hit by then that moves no quantile, being 1e-12 of the least level.
const NEGLIGIBLE_EARLY_HIT: f64 = 1e-27;

/// The number of symbols typed until some phrase is complete.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wait {
    /// The chance that it ever happens.
    pub ever: Wide,
    /// The mean, which is infinite if it may never happen.
    pub mean: Wide,
    /// The standard deviation, likewise.
    pub sd: Wide,
    /// For each level asked, the least length at which the chance of a hit reaches it; infinite if none does.
    pub quantiles: Vec<Wide>,
    /// What ran and why, for people. The wording may change.
    pub summary: String,
}

/// The wait for any of some phrases, and how each fares.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Race {
    /// For any of them.
    pub any: Wait,
    /// For each phrase that was given.
    pub entrants: Vec<Entrant>,
    ends_in_a_boundary: bool,
}

impl Race {
    /// Says so if the wait may never end, or else if it goes a symbol past a match, for the caller to show.
    pub fn note(&self) -> Option<String> {
        if !self.any.mean.is_finite() {
            return Some(format!("the wait may never end: the chance that it does is {}", self.any.ever));
        }
        let note = "the wait for a match that ends in a boundary includes the next symbol, which shows the boundary";
        self.ends_in_a_boundary.then(|| note.to_owned())
    }
}

/// One phrase of a [`Race`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entrant {
    /// Its chance to be completed before the others.
    pub first: Wide,
    /// The wait for it, if there were no others.
    pub alone: Wait,
}

impl Query<'_> {
    /// [`Self::wait`] for all the phrases and for each alone, with [`Self::first`].
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let coin = Model::uniform("HT", &ModelOptions::default())?;
    /// let race = Query::new(&coin, &["HHT", "THH"])?.race(&[])?;
    /// assert_eq!(format!("{:.3} {:.3}", race.entrants[1].first, race.entrants[1].alone.mean), "7.5e-1 8e0");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn race(&self, levels: &[f64]) -> Result<Race> {
        let (any, each) = (self.wait(levels)?, self.sought.one_by_one());
        let wait_for = |sought| Query { model: self.model, sought, settings: self.settings }.wait(levels);
        let waits: Vec<Result<Wait>> =
            if each.len() == 1 { vec![Ok(any.clone())] } else { each.into_par_iter().map(wait_for).collect() };
        let entrant = |(first, alone): (Wide, Result<Wait>)| Ok(Entrant { first, alone: alone? });
        let entrants = self.first()?.into_iter().zip(waits).map(entrant).collect::<Result<_>>()?;
        Ok(Race { any, entrants, ends_in_a_boundary: self.sought.ends_in_a_boundary() })
    }

    /// The wait for any of the phrases. Each of `levels` lies between 0 and 1; 0.5 asks for the median.
    /// A level means the shortest decimal that gives that `f64`, so 0.999999999 leaves exactly 1e-9.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let coin = Model::uniform("HT", &ModelOptions::default())?;
    /// let wait = Query::new(&coin, &["HHT"])?.wait(&[0.5])?;
    /// assert!((wait.mean.to_f64() / 8.0 - 1.0).abs() < 1e-13);
    /// assert_eq!(wait.quantiles[0].to_f64(), 7.0);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn wait(&self, levels: &[f64]) -> Result<Wait> {
        if let Some(level) = levels.iter().find(|level| !(LEAST_LEVEL..1.0).contains(*level)) {
            return Err(Error::invalid(
                format!("the quantile {level:?} is out of range"),
                "give a level from 1e-15 to below 1, such as 0.95",
            ));
        }
        self.sought.check_endless()?;
        let levels: Vec<Level> = levels.iter().map(|&level| Level::new(level)).collect();
        let hazard = self.lone_long_phrase().map(|phrase| self.constant_hazard(phrase)).transpose()?.flatten();
        let Waiting { ever, mean, sd, quantiles, summary } = match hazard {
            Some(hazard) => Waiting::exponential(hazard, &levels),
            None => {
                let memory = self.settings.max_memory;
                let matcher = self.sought.matcher(Purpose::Wait, usize::MAX, memory)?;
                let transfer = Transfer::following(&self.model.chain, &matcher, Form::Recursive, OnHit::Stop, memory)?;
                let in_fractions = || {
                    let chain = self.model.exact_chain().ok()?;
                    Transfer::following(&chain, &matcher, Form::Recursive, OnHit::Stop, memory).ok()
                };
                wait::wait(&transfer, in_fractions, &levels, &self.planner())?
            }
        };
        Ok(Wait { ever, mean, sd, quantiles, summary })
    }

    pub(super) fn planner(&self) -> Planner {
        Planner::new(&self.model.chain, self.settings.heeding_only_structure())
    }

    /// The hazard of a phrase whose wait is exponential: it is rare in the long run, and the start doesn't favour it.
    fn constant_hazard(&self, phrase: &[Symbol]) -> Result<Option<Wide>> {
        let lengths = [Length::from(PAST_THE_OPENING)];
        let scalar = Scalar::new(&self.model.chain, &lengths, self.settings.max_memory)?;
        let Some(hazard) = scalar.renewal(phrase).and_then(|renewal| renewal.hazard_if_rare()) else { return Ok(None) };
        let mut early = [Probability::IMPOSSIBLE];
        let is_solved = scalar.solve(phrase, &mut Scratch::default(), &mut early) != Verdict::Unsolved;
        let allowed = if hazard.is_zero() { Wide::ZERO } else { NEGLIGIBLE_EARLY_HIT.into() };
        Ok((is_solved && early[0].value() <= allowed).then_some(hazard))
    }

    /// Each phrase's chance to be completed before the others, as in Penney's game.
    /// A tie goes to the shorter phrase, or to the pattern whose shortest match is the shorter and then to the earlier.
    /// A repeated phrase gets its chance each time.
    pub fn first(&self) -> Result<Vec<Wide>> {
        if self.lone_long_phrase().is_some() {
            return Ok(vec![self.wait(&[])?.ever]);
        }
        self.sought.check_endless()?;
        let memory = self.settings.max_memory;
        let matcher = self.sought.matcher(Purpose::Race, usize::MAX, memory)?;
        let transfer = Transfer::following(&self.model.chain, &matcher, Form::Recursive, OnHit::Race, memory)?;
        let by_hit = transfer.hits.iter().map(|hit| hit.1).zip(wait::first(&transfer, &self.planner())?);
        Ok(self.sought.shares(&matcher, &by_hit.collect::<Vec<_>>()))
    }
}

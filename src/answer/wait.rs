//! How soon a phrase comes, and which.

use super::Query;
use crate::error::{Error, Result};
use crate::number::Wide;
use crate::phrase::PhraseSet;
use crate::settings::{Route, Settings};
use crate::solver::scalar::Scalar;
use crate::solver::wait::{self, Waiting};
use crate::transfer::{Form, OnHit, Transfer};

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
}

impl Query<'_> {
    /// The wait for any of the phrases. Each of `levels` lies between 0 and 1; 0.5 asks for the median.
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
        if let Some(level) = levels.iter().find(|level| !(1e-15..1.0).contains(*level)) {
            return Err(Error::invalid(
                format!("the quantile {level:?} is out of range"),
                "give a level from 1e-15 to below 1, such as 0.95",
            ));
        }
        let (chain, settings) = (&self.model.chain, Settings { route: Route::Auto, ..self.settings });
        let hazard = match self.lone_long_phrase() {
            Some(phrase) => Scalar::new(chain, &[], settings.max_memory)?
                .renewal(phrase)
                .and_then(|renewal| renewal.hazard_if_rare()),
            None => None,
        };
        let Waiting { ever, mean, sd, quantiles } = match hazard {
            Some(hazard) => Waiting::exponential(hazard, levels),
            None => {
                let transfer = Transfer::build(
                    chain,
                    &PhraseSet::minimal(self.slices()),
                    Form::Recursive,
                    OnHit::Stop,
                    settings.max_memory,
                )?;
                wait::wait(&transfer, levels, &settings)?
            }
        };
        Ok(Wait { ever, mean, sd, quantiles })
    }

    /// Each phrase's chance to be completed before the others, as in Penney's game.
    /// A tie goes to the shorter phrase, and a repeated phrase gets its chance each time.
    pub fn first(&self) -> Result<Vec<Wide>> {
        if self.lone_long_phrase().is_some() {
            return Ok(vec![self.wait(&[])?.ever]);
        }
        let phrases = PhraseSet::minimal(self.slices());
        let transfer =
            Transfer::build(&self.model.chain, &phrases, Form::Recursive, OnHit::Race, self.settings.max_memory)?;
        let mut by_node = vec![Wide::ZERO; phrases.trie.len()];
        transfer
            .hits
            .iter()
            .zip(wait::first(&transfer, &self.settings)?)
            .for_each(|(hit, share)| by_node[hit.1 as usize] = share.min(Wide::ONE));
        // A phrase that holds another is not in the set, and never comes first.
        let mut nodes = phrases.nodes.iter();
        let share =
            |holds: bool| (!holds).then(|| nodes.next()).flatten().map_or(Wide::ZERO, |&node| by_node[node as usize]);
        Ok(PhraseSet::new(self.slices()).holds_another().into_iter().map(share).collect())
    }
}

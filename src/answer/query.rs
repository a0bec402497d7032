//! A set of phrases under a model, and the odds of avoiding them.

use std::time::Instant;

use crate::error::{Error, Result};
use crate::model::Model;
use crate::number::{Length, Probability, Texts};
use crate::pattern::{Matching, Purpose, Reader, Sought};
use crate::settings::{Diagnostics, Method, Route, Settings};
use crate::solver::avoid::{self, RowSums};
use crate::solver::plan::{LONG_PHRASE, starts_with_scalar};
use crate::solver::scalar::{Scalar, Scratch, Verdict};
use crate::symbols::Symbol;

/// The odds at one length.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Odds(pub(super) Probability);

impl Odds {
    /// The chance that the text holds at least one of the phrases.
    #[inline]
    pub fn hit(self) -> Probability {
        self.0
    }

    /// The chance that it holds none.
    #[inline]
    pub fn avoid(self) -> Probability {
        self.0.complement()
    }
}

/// A set of phrases under a model. They may overlap, repeat, or hold one another.
///
/// ```
/// use wordodds::{Model, ModelOptions, Query};
/// let coin = Model::uniform("HT", &ModelOptions::default())?;
/// let odds = Query::new(&coin, &["HH"])?.odds(&[4.into(), "1e6".parse()?])?;
/// assert_eq!(odds[0].hit().to_f64(), 0.5);
/// assert_eq!(format!("{:.2}", odds[1].avoid()), "5.17e-92043");
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Query<'a> {
    pub(super) model: &'a Model,
    pub(super) sought: Sought,
    pub(super) settings: Settings,
}

impl<'a> Query<'a> {
    /// Reads the phrases in the model's alphabet.
    ///
    /// A symbol of the alphabet stands as typed. Otherwise its other case is tried, apostrophes
    /// are dropped, and, if the alphabet has a space, punctuation between words becomes one.
    pub fn new(model: &'a Model, phrases: &[impl AsRef<str>]) -> Result<Self> {
        Self::matching(model, phrases, Matching::default())
    }

    /// The same for patterns, both strands, or whatever else `matching` says.
    pub fn matching(model: &'a Model, phrases: &[impl AsRef<str>], matching: Matching) -> Result<Self> {
        let sought = Reader::new(&model.alphabet, matching)?.sought(phrases)?;
        Ok(Self { model, sought, settings: Settings::default() })
    }

    /// The parts of its patterns that can match nothing, for the caller to show.
    pub fn notes(&self) -> &[String] {
        &self.sought.notes
    }

    /// Replaces the default settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The odds at each length, each side to a relative 1e-11 × max(1, |ln p|) or better.
    pub fn odds(&self, lengths: &[Length]) -> Result<Vec<Odds>> {
        Ok(self.odds_with_diagnostics(lengths)?.0)
    }

    /// The odds that any of several independent texts holds a phrase.
    pub fn odds_over(&self, texts: &Texts) -> Result<Odds> {
        if let Some(length) = texts.lone() {
            return Ok(self.odds(std::slice::from_ref(length))?[0]);
        }
        let matcher = self.sought.matcher(Purpose::Stop, texts.longest().steps(), self.settings.max_memory)?;
        avoid::hit_in_any(&self.model.chain, &matcher, texts, &self.settings.heeding_only_structure()).map(Odds)
    }

    /// [`Self::odds`], and what ran to find them.
    pub fn odds_with_diagnostics(&self, lengths: &[Length]) -> Result<(Vec<Odds>, Diagnostics)> {
        let Settings { route, max_memory, .. } = self.settings;
        if let Some([phrase]) = self.sought.as_phrases()
            && starts_with_scalar(&self.settings, phrase.len())
        {
            let (clock, mut hits) = (Instant::now(), vec![Probability::IMPOSSIBLE; lengths.len()]);
            if Scalar::new(&self.model.chain, lengths, max_memory)?.solve(phrase, &mut Scratch::default(), &mut hits)
                != Verdict::Unsolved
            {
                let diagnostics = Diagnostics {
                    method: Method::Cluster,
                    route: Route::Scalar,
                    solve_time: clock.elapsed(),
                    plan: "the scalar equation first: it costs a phrase's length, where steps cost its square".into(),
                    ..Diagnostics::default()
                };
                return Ok((hits.into_iter().map(Odds).collect(), diagnostics));
            }
        }
        if route == Route::Scalar {
            return Err(Error::invalid("the scalar equation can't vouch for these phrases", "let the route be chosen"));
        }
        let (clock, longest) = (Instant::now(), lengths.iter().max().map_or(0, Length::steps));
        let matcher = self.sought.matcher(Purpose::Stop, longest, max_memory)?;
        let gathering = clock.elapsed();
        let mut solution = avoid::solve(&self.model.chain, &matcher, RowSums::One, lengths, &self.settings)?;
        solution.diagnostics.build_time += gathering;
        Ok((
            solution.weights.into_iter().map(|weighed| Odds(weighed.hit_probability())).collect(),
            solution.diagnostics,
        ))
    }

    pub(super) fn lone_long_phrase(&self) -> Option<&[Symbol]> {
        match self.sought.as_phrases()? {
            [phrase] if phrase.len() >= LONG_PHRASE => Some(phrase),
            _ => None,
        }
    }
}

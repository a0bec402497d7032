//! A set of phrases under a model, and the odds of avoiding them.

use std::cmp::Ordering;
use std::time::Instant;

use super::allowance;
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::Model;
use crate::number::{Length, Probability, Texts};
use crate::pattern::{Event, Matching, Purpose, Reader, Sought};
use crate::settings::{Diagnostics, Method, Route, Settings};
use crate::solver::odds::{Chance, RowSums};
use crate::solver::route::{Decline, Job, Ledger, require};
use crate::solver::scalar::{Scalar, Verdict};
use crate::solver::{avoid, wait};
use crate::symbols::Symbol;
use crate::transfer::{Form, OnHit};

const QUICKER: fn() -> Message = || say!("lower {}, add {}, or ask for fewer phrases or {}", Order, Smoothing, Digits);

/// The odds at one length. They compare by their chance of a hit.
#[derive(Clone, Copy, Debug)]
pub struct Odds(pub(super) Chance);

impl PartialEq for Odds {
    fn eq(&self, other: &Self) -> bool {
        self.hit() == other.hit()
    }
}

impl PartialOrd for Odds {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.hit().partial_cmp(&other.hit())
    }
}

impl Odds {
    /// With the `allowance` for the model's own rounding.
    #[inline]
    pub(super) fn new(chance: Chance, allowance: f64) -> Self {
        Self(Chance { error: chance.error + allowance, ..chance })
    }

    /// The chance that the text holds at least one of the phrases.
    #[inline]
    pub fn hit(self) -> Probability {
        self.0.hit
    }

    /// The chance that it holds none.
    #[inline]
    pub fn avoid(self) -> Probability {
        self.0.hit.complement()
    }

    /// The odds that any of so many independent `texts` like this one holds a phrase. It is an error if even the
    /// logarithm of avoiding is out of range.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let letters = Model::uniform("a-z", &ModelOptions::default())?;
    /// let one = Query::new(&letters, &["badword"])?.odds(&[12.into()])?[0];
    /// assert_eq!(format!("{:.3}", one.in_any_of(&"1e9".parse()?)?.hit()), "5.262e-1");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn in_any_of(self, texts: &Length) -> Result<Self> {
        self.0.in_any_of(texts).map(Self).ok_or_else(|| {
            let cause = "in so many texts, even the logarithm of avoiding the phrases is out of range";
            Error::too_large(cause, say!("ask for fewer {} or a shorter length", Texts))
        })
    }

    /// A bound on the relative error of both chances. It grows with |ln p|, and is infinite where only that is known.
    pub fn error(self) -> f64 {
        let [ln_avoid, ln_hit] = [self.avoid(), self.hit()].map(|side| side.value().ln());
        if ln_avoid.is_infinite() || ln_hit.is_infinite() {
            return 0.0;
        }
        (self.0.error * (-ln_avoid).max(1.0) - allowance::FOR_EACH_LN * (ln_hit + ln_avoid)).exp_m1()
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
        model.check_start()?;
        let sought = Reader::new(&model.alphabet, matching)?.after(&model.chain.prompt).sought(phrases)?;
        Ok(Self { model, sought, settings: Settings::default() })
    }

    /// Asks about an `event`: windows beside the phrases, all of them instead of any, or only the texts of a template.
    /// With a window there need be no phrase.
    pub fn given(mut self, event: &Event) -> Result<Self> {
        self.sought.event = event.read(&self.model.alphabet, self.settings.max_memory, &mut self.sought.notes)?;
        Ok(self)
    }

    /// The parts of its patterns that can match nothing, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.sought.notes
    }

    /// Replaces the default settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The odds at each length, each side's ln p to within 1e-11 × max(1, |ln p|), unless the settings ask for
    /// less.
    pub fn odds(&self, lengths: &[Length]) -> Result<Vec<Odds>> {
        Ok(self.odds_with_diagnostics(lengths)?.0)
    }

    /// The odds that any of several independent texts holds a phrase.
    pub fn odds_over(&self, texts: &Texts) -> Result<Odds> {
        let chance = self.chance_over(texts, self.ledger()?.job(&self.model.chain))?;
        Ok(Odds::new(chance, allowance::for_odds(self.model, texts.total_length())))
    }

    /// The odds in one sentence: a text that ends with its first `</s>`.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query, Source};
    /// let lines = Source::from_bytes("lines", "the cat sat\nthe dog sat\na cat sat\na dog sat");
    /// let model = Model::from_text(lines, &ModelOptions::default().tokens(true).sentences(true))?;
    /// assert_eq!(format!("{:.6}", Query::new(&model, &["the cat"])?.odds_per_sentence()?.hit()), "2.5e-1");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn odds_per_sentence(&self) -> Result<Odds> {
        let chance = self.chance_per_sentence(self.ledger()?.job(&self.model.chain))?;
        Ok(Odds::new(chance, allowance::for_odds(self.model, &Length::from(1))))
    }

    pub(super) fn chance_per_sentence(&self, job: Job) -> Result<Chance> {
        let sentence_end = self.model.alphabet.required_sentence_end()?;
        let matcher = self.sought.sentence_matcher(sentence_end, self.settings.max_memory)?;
        let transfer = job.build(&self.model.chain, &matcher, Form::Recursive, OnHit::Stop)?;
        let planner = job.planner.heeding(&[Route::Stepping, Route::Structure, Route::Elimination]);
        wait::hit_before_the_end(&transfer, Job { planner, ..job })
    }

    /// [`Self::odds`], and what ran to find them.
    pub fn odds_with_diagnostics(&self, lengths: &[Length]) -> Result<(Vec<Odds>, Diagnostics)> {
        let (chances, diagnostics) = self.chances(lengths, self.ledger()?.job(&self.model.chain))?;
        let odds = |(chance, length)| Odds::new(chance, allowance::for_odds(self.model, length));
        Ok((chances.into_iter().zip(lengths).map(odds).collect(), diagnostics))
    }

    pub(super) fn ledger(&self) -> Result<Ledger> {
        Ledger::new(self.settings, QUICKER)
    }

    pub(super) fn chance_over(&self, texts: &Texts, job: Job) -> Result<Chance> {
        if let Some(length) = texts.lone() {
            return Ok(self.chances(std::slice::from_ref(length), job)?.0[0]);
        }
        if let Some(template) = self.sought.event.template() {
            return Ok(Chance::in_any(&self.chances_within(template, texts.lengths(), job)?, texts));
        }
        let matcher = self.sought.matcher(Purpose::Stop, texts.longest().steps(), self.settings.max_memory)?;
        avoid::hit_in_any(
            &self.model.chain,
            &matcher,
            texts,
            Job { planner: job.planner.heeding(&[Route::Structure]), ..job },
        )
    }

    pub(super) fn chances(&self, lengths: &[Length], job: Job) -> Result<(Vec<Chance>, Diagnostics)> {
        if let Some(template) = self.sought.event.template() {
            let (clock, chances) = (Instant::now(), self.chances_within(template, lengths, job)?);
            let (method, plan) = (Method::Recursive, "two sums over the template's texts".to_owned());
            return Ok((chances, Diagnostics { method, plan, solve_time: clock.elapsed(), ..Diagnostics::default() }));
        }
        let (clock, plan) =
            (Instant::now(), job.planner.lone_phrase("the odds", self.lone_phrase().map_or(0, <[_]>::len)));
        let by_scalar = |_, job: Job| {
            let phrase = self.lone_phrase().ok_or(Decline::Unsuited("takes one literal phrase only"))?;
            let scalar = Scalar::new(&self.model.chain, lengths, job.tolerance, self.settings.max_memory)?;
            let mut chances = vec![Chance::IMPOSSIBLE; lengths.len()];
            let verdicts = scalar.solve_batch(&[phrase], &mut chances, job.budget, 1.0)?;
            require(verdicts[0] != Verdict::Unsolved, Decline::Accuracy).map(|()| chances)
        };
        match job.run(&plan, by_scalar) {
            Ok(chances) => {
                let (method, route, plan) = (Method::Cluster, Route::Scalar, job.report(&plan.reason));
                return Ok((
                    chances,
                    Diagnostics { method, route, solve_time: clock.elapsed(), plan, ..Diagnostics::default() },
                ));
            }
            Err(decline) if job.planner.route == Route::Scalar => {
                return Err(Error::invalid(format!("the scalar equation {decline}"), "let the route be chosen"));
            }
            Err(_) => {}
        }
        match self.chances_of_all(lengths, job) {
            Ok((chances, plan)) => {
                Ok((chances, Diagnostics { solve_time: clock.elapsed(), plan, ..Diagnostics::default() }))
            }
            Err(Decline::Refused(error)) => Err(error),
            Err(_) => self.chances_by_matrix(lengths, job),
        }
    }

    pub(super) fn chances_by_matrix(&self, lengths: &[Length], job: Job) -> Result<(Vec<Chance>, Diagnostics)> {
        let (clock, longest) = (Instant::now(), lengths.iter().max().map_or(0, Length::steps));
        let matcher = self.sought.matcher(Purpose::Stop, longest, self.settings.max_memory)?;
        let gathering = clock.elapsed();
        let mut solution = avoid::solve(&self.model.chain, &matcher, RowSums::One, lengths, job)?;
        solution.diagnostics.build_time += gathering;
        Ok((solution.odds.chances().collect(), solution.diagnostics))
    }

    /// The one literal phrase, if the scalar equation could take it.
    pub(super) fn lone_phrase(&self) -> Option<&[Symbol]> {
        match self.sought.as_phrases()? {
            [phrase] if !self.sought.continues_the_prompt() => Some(phrase),
            _ => None,
        }
    }
}

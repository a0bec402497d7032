//! Kupin and Yuster's experiment: a trained monkey beside one that hits its keys evenly.

use super::{Conditions, Frequency, Odds, Query};
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::Model;
use crate::number::{Length, Wide};
use crate::pattern::Matching;
use crate::settings::{Diagnostics, Settings};

const MINUTES_IN_A_YEAR: f64 = 365.25 * 24.0 * 60.0;
/// Any wait, in years, stays in range at these speeds.
const SPEEDS: std::ops::Range<f64> = 1e-100..1e100;
/// An example has room for so many letters, or words, around its phrase, and may take so many estimated seconds.
const EXAMPLE_LETTERS: u64 = 40;
const EXAMPLE_WORDS: u64 = 8;
const EXAMPLE_SECONDS: f64 = 10.0;

/// The monkey-typing experiment on one model. The paper's monkey is a model that [starts on a
/// space](Model::starting_on_space).
///
/// ```
/// use wordodds::{Experiment, Matching, Model, ModelOptions, Settings, Start};
/// let english = Model::english(&ModelOptions::default().start(Start::Space))?;
/// let trial = Experiment::new(&english, Matching::default(), Settings::default())?.trial(" the", &[100.into()])?;
/// assert!(trial.trained.odds[0].hit() > trial.even.odds[0].hit());
/// assert_eq!(format!("{:.5}", trial.even.wait?), "5.31441e5");
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Experiment<'a> {
    trained: &'a Model,
    even: Model,
    matching: Matching,
    settings: Settings,
    speed: f64,
    /// How many of each kind type at once.
    monkeys: Length,
    /// The texts to type, and the seed.
    simulation: Option<(u64, u64)>,
    example_seed: Option<u64>,
}

/// One phrase's results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// For the model.
    pub trained: Monkey,
    /// For the monkey that draws every symbol of the same alphabet evenly.
    pub even: Monkey,
    /// At each length, how many of the trained monkey's typed texts held the phrase. Empty without a simulation.
    pub simulated: Vec<Frequency>,
    /// If it was asked for, a text of the trained monkey's that holds the phrase, or why there is none.
    pub example: Option<Result<String>>,
}

/// One monkey's results for one phrase.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Monkey {
    /// At each length.
    pub odds: Vec<Odds>,
    /// The mean wait in keys, or why there is none.
    pub wait: Result<Wide>,
    /// The same in years of typing.
    pub years: Option<Wide>,
    /// Whether a long enough text can hold the phrase. It is known if the wait is.
    pub is_possible: Option<bool>,
    /// What ran to find the odds.
    pub diagnostics: Diagnostics,
}

impl<'a> Experiment<'a> {
    /// The paper's phrases.
    pub const PHRASES: [&'static str; 2] = [" the", " to be or not to be "];
    /// Keys a minute, unless [`Self::at_speed`] says otherwise.
    pub const USUAL_SPEED: f64 = 300.0;

    /// Sets an even-keyed monkey beside the `trained` one.
    pub fn new(trained: &'a Model, matching: Matching, settings: Settings) -> Result<Self> {
        Ok(Self {
            trained,
            even: trained.even_keyed()?,
            matching,
            settings,
            speed: Self::USUAL_SPEED,
            monkeys: 1.into(),
            simulation: None,
            example_seed: None,
        })
    }

    /// Types so many keys a minute.
    pub fn at_speed(self, speed: f64) -> Result<Self> {
        if !SPEEDS.contains(&speed) {
            return Err(Error::invalid(
                say!("{} is out of range", Speed.at(speed)),
                "give a positive number of keys a minute",
            ));
        }
        Ok(Self { speed, ..self })
    }

    /// Has so many independent `monkeys` of each kind type a text each. A hit is then by any of them, and the wait is
    /// still one monkey's.
    #[must_use]
    pub fn with_monkeys(self, monkeys: Length) -> Self {
        Self { monkeys, ..self }
    }

    /// With a number of `texts`, the trained monkey also types that many for each phrase.
    #[must_use]
    pub fn simulating(self, texts: Option<u64>, seed: u64) -> Self {
        Self { simulation: texts.map(|texts| (texts, seed)), ..self }
    }

    /// With a `seed`, each trial also has a short text that the trained monkey types, given that it holds the phrase.
    #[must_use]
    pub fn with_examples(self, seed: Option<u64>) -> Self {
        Self { example_seed: seed, ..self }
    }

    /// The trained and the even-keyed monkey's odds alone, which is quicker than a whole trial.
    pub fn odds(&self, phrase: &str, lengths: &[Length]) -> Result<[Vec<Odds>; 2]> {
        let even = self.trained.even_keyed_for(phrase).transpose()?;
        let odds = |model| self.for_all_monkeys(self.query(model, phrase)?.odds(lengths)?);
        Ok([odds(self.trained)?, odds(even.as_ref().unwrap_or(&self.even))?])
    }

    fn query<'m>(&self, model: &'m Model, phrase: &str) -> Result<Query<'m>> {
        // Two monkeys, each with its odds and its wait.
        Ok(Query::matching(model, &[phrase], self.matching)?.with_settings(self.settings.for_each_of(4)))
    }

    fn for_all_monkeys(&self, odds: Vec<Odds>) -> Result<Vec<Odds>> {
        odds.into_iter().map(|one| one.in_any_of(&self.monkeys)).collect()
    }

    fn example(&self, query: &Query, phrase: &str, seed: u64) -> Result<String> {
        let room = if self.trained.has_tokens() { EXAMPLE_WORDS } else { EXAMPLE_LETTERS };
        let conditions = Conditions { with: vec![phrase.to_owned()], matching: self.matching, ..Conditions::default() };
        let settings = Settings { max_work: self.settings.max_work.or(Some(EXAMPLE_SECONDS)), ..self.settings };
        let mut sampler =
            self.trained.conditioned(&conditions, Some(query.sought.shortest_match(0) + room), settings)?;
        Ok(sampler.texts(seed, 1)?.concat())
    }

    /// Both monkeys' results for one phrase.
    pub fn trial(&self, phrase: &str, lengths: &[Length]) -> Result<Trial> {
        let accented = self.trained.even_keyed_for(phrase).transpose()?;
        let trained = self.query(self.trained, phrase)?;
        let even = self.query(accented.as_ref().unwrap_or(&self.even), phrase)?;
        if self.simulation.is_some() && self.monkeys.to_u64() != Some(1) {
            return Err(Error::invalid(
                "a simulation types one monkey's texts",
                say!("leave out {} or {}", Monkeys, Simulate),
            ));
        }
        let simulated = self.simulation.map(|(texts, seed)| trained.simulate(lengths, texts, seed)).transpose()?;
        let trained_monkey = self.monkey(&trained, lengths)?;
        let example = self.example_seed.map(|seed| match trained_monkey.is_possible {
            Some(false) => Err(Error::invalid("the trained monkey never types the phrase", say!("add {}", Smoothing))),
            _ => self.example(&trained, phrase, seed),
        });
        Ok(Trial {
            trained: trained_monkey,
            even: self.monkey(&even, lengths)?,
            simulated: simulated.unwrap_or_default(),
            example,
        })
    }

    fn monkey(&self, query: &Query, lengths: &[Length]) -> Result<Monkey> {
        let (odds, diagnostics) = query.odds_with_diagnostics(lengths)?;
        let (odds, whole_wait) = (self.for_all_monkeys(odds)?, query.wait(&[]));
        let is_possible = whole_wait.as_ref().ok().map(|wait| !wait.ever.is_zero());
        let wait = whole_wait.map(|wait| wait.mean);
        let years = wait.as_ref().ok().map(|&keys| keys / (self.speed * MINUTES_IN_A_YEAR).into());
        Ok(Monkey { odds, wait, years, is_possible, diagnostics })
    }
}

impl Trial {
    /// Why a wait or an example is missing, for the caller to show.
    pub fn notes(&self) -> Vec<Message> {
        let causes = [&self.trained, &self.even].into_iter().filter_map(|monkey| monkey.wait.as_ref().err());
        let mut notes: Vec<Message> = causes.map(|cause| say!("no expected wait: {}", cause)).collect();
        notes.dedup();
        notes.extend(self.example.iter().filter_map(|example| Some(say!("no example: {}", example.as_ref().err()?))));
        notes
    }
}

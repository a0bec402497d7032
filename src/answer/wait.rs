//! How soon a phrase comes, and which.

use super::Query;
use crate::error::{Error, Result};
use crate::message::Message;
use crate::number::{Length, Wide};
use crate::pattern::{Purpose, Sought};
use crate::settings::Route;
use crate::solver::avoid::Together;
use crate::solver::odds::Chance;
use crate::solver::route::{Decline, Job, Ledger, Outcome, Tolerance, require};
use crate::solver::scalar::{Scalar, Scratch, Verdict};
use crate::solver::wait::{self, Level, SharedRace, Waiting};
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

impl Wait {
    fn new(Waiting { ever, mean, sd, quantiles, summary }: Waiting) -> Self {
        Self { ever, mean, sd, quantiles, summary }
    }
}

fn read_levels(levels: &[f64], digits: u32) -> Result<Vec<Level>> {
    if let Some(level) = levels.iter().find(|level| !(LEAST_LEVEL..1.0).contains(*level)) {
        return Err(Error::invalid(
            format!("the quantile {level:?} is out of range"),
            "give a level from 1e-15 to below 1, such as 0.95",
        ));
    }
    Ok(levels.iter().map(|&level| Level::new(level, Tolerance::of_digits(digits).share(1.0))).collect())
}

/// The wait for any of some phrases, and how each fares.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Race {
    /// For any of them.
    pub any: Wait,
    /// For each phrase that was given, and then each window. There are none if the wait is for all of them.
    pub entrants: Vec<Entrant>,
    ends_in_a_boundary: bool,
}

impl Race {
    /// Says so if the wait may never end, or else if it goes a symbol past a match, for the caller to show.
    pub fn note(&self) -> Option<Message> {
        if !self.any.mean.is_finite() {
            return Some(format!("the wait may never end: the chance that it does is {}", self.any.ever).into());
        }
        let note = "the wait for a match that ends in a boundary includes the next symbol, which shows the boundary";
        self.ends_in_a_boundary.then(|| note.into())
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
        let ledger = self.ledger()?;
        let each = if self.sought.event.needs_all { Vec::new() } else { self.sought.one_by_one() };
        let job = self.job_for_waits(&ledger);
        let SharedRace { any, firsts, alone } =
            self.shared_race(&each, &read_levels(levels, self.settings.digits)?, job).unwrap_or_default();
        let any = any.map_or_else(|| self.wait_within(levels, job), |any| Ok(Wait::new(any)))?;
        let (firsts, waits) = if each.len() <= 1 {
            (vec![any.ever; each.len()], vec![Ok(any.clone()); each.len()])
        } else {
            let mut known = alone.into_iter().map(|waiting| waiting.map(Wait::new));
            let each: Vec<(Sought, Option<Wait>)> = each.into_iter().map(|own| (own, known.next().flatten())).collect();
            let wait_for = |(sought, known): &(Sought, Option<Wait>), job: Job| match known {
                Some(wait) => Ok(wait.clone()),
                None => Query { sought: sought.clone(), ..*self }.wait_within(levels, job),
            };
            (firsts.map_or_else(|| self.first_within(job), Ok)?, job.in_parallel(&each, 1.0, wait_for))
        };
        let entrant = |(first, alone): (Wide, Result<Wait>)| Ok(Entrant { first, alone: alone? });
        let entrants = firsts.into_iter().zip(waits).map(entrant).collect::<Result<_>>()?;
        Ok(Race { any, entrants, ends_in_a_boundary: self.sought.ends_in_a_boundary() })
    }

    /// What one matrix can tell about a race between `each` of some literal phrases, where that is worth a try.
    fn shared_race(&self, each: &[Sought], levels: &[Level], job: Job) -> Option<SharedRace> {
        let chain = &self.model.chain;
        let entrants = each.iter().map(|own| Some(own.as_phrases()?.iter().map(Vec::as_slice).collect()));
        let entrants: Vec<Vec<&[Symbol]>> = entrants.collect::<Option<_>>()?;
        let fits = self.sought.as_phrases().is_some() && entrants.len() <= SharedRace::MOST_ENTRANTS;
        (fits && job.planner.walks_together(chain, &entrants, usize::MAX)).then_some(())?;
        SharedRace::new(&Together::new(chain, &entrants, job).ok()?, levels, job).ok()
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
        self.wait_within(levels, self.job_for_waits(&self.ledger()?))
    }

    /// A quantile takes all the digits. Fewer in the settings only let a doubt about it pass.
    fn job_for_waits<'a>(&self, ledger: &'a Ledger) -> Job<'a> {
        let job = ledger.job(&self.model.chain);
        let planner = job.planner.heeding(&[Route::Stepping, Route::Structure, Route::Elimination]);
        Job { planner, tolerance: Tolerance::FULL, ..job }
    }

    fn wait_within(&self, levels: &[f64], job: Job) -> Result<Wait> {
        let levels = read_levels(levels, self.settings.digits)?;
        self.sought.check_endless()?;
        let exponential = self.constant_hazard(job).map(|hazard| Waiting::exponential(hazard, &levels));
        let waiting = match exponential.or_else(|_| self.wait_for_all(&levels, job)) {
            Ok(waiting) => waiting,
            Err(_) => {
                let memory = self.settings.max_memory;
                let matcher = self.sought.matcher(Purpose::Wait, usize::MAX, memory)?;
                let transfer = job.build(&self.model.chain, &matcher, Form::Recursive, OnHit::Stop)?;
                let in_fractions = || {
                    let chain = self.model.fractions()?;
                    Transfer::following(&chain, &matcher, Form::Recursive, OnHit::Stop, memory).ok()
                };
                wait::wait(&transfer, in_fractions, &levels, job)?
            }
        };
        Ok(Wait::new(waiting))
    }

    /// The hazard of a lone phrase whose wait is exponential: it is rare in the long run, and the start doesn't favour
    /// it.
    fn constant_hazard(&self, job: Job) -> Outcome<Wide> {
        const NOT_EXPONENTIAL: Decline = Decline::Unsuited("takes only a wait that is exponential");
        let phrase: &[Symbol] = self.lone_phrase().unwrap_or_default();
        job.run(&job.planner.unforced().lone_phrase("the wait", phrase.len()), |_, job| {
            let lengths = [Length::from(PAST_THE_OPENING)];
            let scalar = Scalar::new(&self.model.chain, &lengths, job.tolerance, self.settings.max_memory)?;
            job.budget.spend(2.0 * scalar.sweep_work(1))?;
            let hazard = scalar.renewal(phrase).and_then(|renewal| renewal.hazard_if_rare()).ok_or(NOT_EXPONENTIAL)?;
            let mut early = [Chance::IMPOSSIBLE];
            require(scalar.solve(phrase, &mut Scratch::default(), &mut early) != Verdict::Unsolved, Decline::Accuracy)?;
            let allowed = if hazard.is_zero() { Wide::ZERO } else { NEGLIGIBLE_EARLY_HIT.into() };
            require(early[0].hit.value() <= allowed, NOT_EXPONENTIAL).map(|()| hazard)
        })
    }

    /// Each phrase's chance to be completed before the others, as in Penney's game.
    /// A tie goes to the shorter phrase, or to the pattern whose shortest match is the shorter and then to the earlier.
    /// A repeated phrase gets its chance each time.
    pub fn first(&self) -> Result<Vec<Wide>> {
        self.first_within(self.job_for_waits(&self.ledger()?))
    }

    fn first_within(&self, job: Job) -> Result<Vec<Wide>> {
        if let Ok(hazard) = self.constant_hazard(job) {
            return Ok(vec![Waiting::exponential(hazard, &[]).ever]);
        }
        self.sought.check_endless()?;
        let memory = self.settings.max_memory;
        let matcher = self.sought.matcher(Purpose::Race, usize::MAX, memory)?;
        let transfer = job.build(&self.model.chain, &matcher, Form::Recursive, OnHit::Race)?;
        let by_hit = transfer.hits.iter().map(|hit| hit.1).zip(wait::first(&transfer, job)?);
        Ok(self.sought.shares(&matcher, &by_hit.collect::<Vec<_>>()))
    }
}

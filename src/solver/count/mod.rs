//! The distribution of the number of occurrences.
//!
//! The moments come first, and show which counts are wanted. The routes then fill in one [`Law`] between them, so a
//! tail may come from one route and a count from another.

mod contour;
mod fourier;
mod law;
mod moments;
mod polynomials;
mod range;
mod split;
mod structural;
mod support;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

pub(crate) use polynomials::{TALLY_DRIFT, tally};
pub(crate) use range::check_range;
pub(crate) use split::Split;

use super::conditional::Conditional;
use super::odds::Chance;
use super::route::{Attempt, ChainCosts, Decline, Job, LawCosts, Outcome, require};
use super::scalar::Renewal;
use super::structural::Effort;
use crate::error::Result;
use crate::message::say;
use crate::number::{Ball, Texts, Wide};
use crate::settings::{Route, check_memory};
use crate::transfer::Transfer;
use fourier::{Inversion, Source};
use law::Law;
use polynomials::Anchored;
use range::Wanted;

/// With up to this many states the contour takes milliseconds, and is quicker than refining the circle's points.
const FEW_STATES: usize = 40;
/// The chance of no occurrence is taken from every point of an inversion, so it aims at this share of the usual error.
const ODDS_SHARE: f64 = 0.1;
/// What a count takes: in the law, as a split and as a row.
const ROW_BYTES: f64 = 260.0;

/// A marked matrix in the recursive form, the texts' lengths, and ways to learn more if a route needs it.
pub(crate) struct Counting<'a> {
    pub transfer: &'a Transfer<f64>,
    /// Whether the matrix is known to be one aperiodic class, after its opening.
    pub is_one_class: bool,
    /// If the phrases are literal, each one's length and a bound on its rate.
    pub phrases: Option<Vec<(usize, f64)>>,
    pub texts: &'a Texts,
    /// `None` for a range that shows the bulk.
    pub counts: Option<RangeInclusive<u64>>,
    /// The chance of at least one occurrence.
    pub any: &'a (dyn Fn(Job) -> Result<Chance> + Sync),
    /// The scalar equation, if there is just one phrase.
    pub renewal: &'a (dyn Fn() -> Option<Renewal> + Sync),
    /// The same matrix in 106 bits, given the mean.
    pub finer: &'a (dyn Fn(Wide) -> Option<Transfer<Ball>> + Sync),
    /// If only some texts count, as under a template, the sums over those.
    pub conditional: Option<&'a Conditional<'a>>,
}

pub(crate) struct Counted {
    pub wanted: Wanted,
    /// One for each count.
    pub splits: Vec<Split>,
    pub route: Route,
    /// What found them, for people.
    pub summary: String,
}

impl Counting<'_> {
    /// The answer, and the planner's report.
    pub fn solve(&self, job: Job) -> Result<(Counted, String)> {
        let (transfer, texts, job) = (self.transfer, self.texts, job.holding(self.transfer.bytes()));
        let dense_work = moments::dense_work(transfer, texts, job.budget);
        let plan = match transfer.end_marks.is_empty() && self.conditional.is_none() {
            true => job.planner.moments(
                transfer,
                ChainCosts { steps: texts.longest().steps(), dense_work, has_structure: true },
                job.budget,
            ),
            false => job.planner.law_with_anchor(),
        };
        // The other routes need only the moments, so they have one try, whichever attempt finds those.
        let mut known: Option<Wanted> = None;
        let solve = |attempt: Attempt, job: Job| {
            let (mean, sd) = match attempt {
                Attempt::Polynomials => return self.with_anchor(job),
                _ if transfer.marks.is_empty() => (Wide::ZERO, Wide::ZERO),
                Attempt::Structure { alternative } => {
                    let mut effort =
                        Effort::new(if known.is_some() { f64::INFINITY } else { alternative }, transfer, job)?;
                    match rayon::scope(|_| structural::count(self, &mut effort))? {
                        (_, Ok(counted)) => return Ok(counted),
                        (wanted, Err(decline)) if known.is_some() || job.planner.route == Route::Structure => {
                            known = Some(wanted);
                            return Err(decline);
                        }
                        (wanted, Err(_)) => (wanted.mean, wanted.sd),
                    }
                }
                _ if known.is_some() => return Err(Decline::Needless),
                _ => moments::solve(transfer, texts, attempt, dense_work, job)?,
            };
            self.given_moments(known.insert(self.wanted(mean, sd, job)?), job)
        };
        match (job.run(&plan, solve), known) {
            (Ok(counted), _) => Ok((counted, job.report(&plan.reason))),
            (Err(decline), Some(wanted)) => {
                Err(job.budget.refusal(decline, &wanted.out_of_reach(transfer), wanted.fix(texts)))
            }
            (Err(decline), None) => Err(job.budget.refusal(
                decline,
                &format!("the count on these {} states is out of reach", transfer.states),
                &plan.fix,
            )),
        }
    }

    /// How many of the model's probabilities a typical occurrence is the product of, at most, given the count's `mean`.
    fn factors(&self, mean: Wide) -> f64 {
        // A long phrase that is rare beside the others adds little rounding to their rate.
        let rate = mean.to_f64() / self.texts.total_length().to_f64();
        let share = |&(symbols, most_rate): &(usize, f64)| symbols as f64 * (most_rate / rate).min(1.0);
        let longest = self.transfer.longest_phrase as f64;
        self.phrases.as_ref().map_or(longest, |all| all.iter().map(share).sum::<f64>().min(longest))
    }

    fn wanted(&self, mean: Wide, sd: Wide, job: Job) -> Result<Wanted> {
        let wanted = Wanted::new(self.counts.clone(), mean, sd, self.factors(mean), |count| {
            support::most_possible(self.transfer, self.texts, count, job.budget)
        })?;
        let rows = wanted.counts.end() - wanted.counts.start() + 1;
        let bytes = job.budget.max_memory() as f64 - job.budget.free_bytes() + rows as f64 * ROW_BYTES;
        let counts = format!("the counts from {} to {}", wanted.counts.start(), wanted.counts.end());
        check_memory(bytes, job.budget.max_memory(), &counts, say!("narrow them with {} and {}", Min, Max))
            .map(|()| wanted)
    }

    fn with_anchor(&self, job: Job) -> Outcome<Counted> {
        let anchored = Anchored::new(self, job)?;
        let wanted = self.wanted(anchored.mean, anchored.sd, job)?;
        let splits = anchored.splits(wanted.counts.clone())?;
        Ok(Counted { wanted, splits, route: Route::Polynomials, summary: Attempt::Polynomials.name().to_owned() })
    }

    fn given_moments(&self, wanted: &Wanted, job: Job) -> Outcome<Counted> {
        let Self { transfer, texts, .. } = *self;
        let any = (self.any)(Job { tolerance: job.tolerance.aiming_at(ODDS_SHARE), ..job.unforced() })?;
        let (mut last_attempt, in_balls) = (None, OnceLock::new());
        let finer = || in_balls.get_or_init(|| (self.finer)(wanted.mean)).as_ref();
        let splits = split::with_ends(wanted.counts.clone(), any, wanted.most, |counts| {
            let (rows, is_one_text) = (counts.clone().count() as f64, texts.lone().is_some());
            let polynomial_work = polynomials::total_work(transfer, texts, *counts.end(), job.budget);
            let plan = job.planner.law(transfer, &LawCosts { rows, polynomial_work, is_one_text });
            let mut law = Law::new(counts.clone(), any, wanted.most, job.tolerance);
            job.run(&plan, |attempt, job| match *last_attempt.insert(attempt) {
                Attempt::Fourier { .. } => {
                    let is_refined = transfer.states > FEW_STATES || rows > 1.0 || !is_one_text;
                    let finer = || is_refined.then(finer).flatten();
                    let source = Source::Matrix { renewal: (self.renewal)().map(Box::new), finer: &finer };
                    Inversion { transfer, texts, any, wanted }.fill(&mut law, source, job).0
                }
                Attempt::Extremes { .. } => polynomials::near_an_end(transfer, texts, counts.clone(), job.budget),
                Attempt::Contour { .. } => {
                    require(is_one_text, Decline::Unsuited("takes one text only"))?;
                    contour::fill(&mut law, transfer, finer, texts.total_length(), wanted.mean, job.budget)
                }
                _ => polynomials::total(transfer, texts, counts.clone(), job.budget),
            })
        })?;
        let (route, summary) =
            last_attempt.map_or((Route::Auto, "no further solving"), |last| (last.route(), last.name()));
        Ok(Counted { wanted: wanted.clone(), splits, route, summary: summary.to_owned() })
    }
}

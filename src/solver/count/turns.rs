//! A count's routes in the planner's order, and the counts that are shown when none are asked for.

use std::ops::RangeInclusive;

use super::structural::{self, Outcome};
use super::support::most_possible;
use super::tally::Anchored;
use super::{Counting, Split, moments, refusal};
use crate::error::{Error, Result};
use crate::limits::{MAX_COUNT, MAX_COUNT_ROWS};
use crate::number::{Ball, Probability, Texts, Wide};
use crate::solver::plan::{Planner, Question, Turn};
use crate::solver::scalar::Renewal;
use crate::solver::structural::Effort;
use crate::transfer::Transfer;

/// The default range reaches this many standard deviations each way, and some counts more for a rare phrase.
const BULK_DEVIATIONS: f64 = 5.0;
const BULK_MARGIN: u64 = 3;
/// A default range that would start below this starts at 0.
const LEAST_FIRST_ROW: u64 = 20;

/// A marked matrix in the recursive form, the texts' lengths, and ways to learn more if a route needs it.
pub(crate) struct Request<'a> {
    pub transfer: &'a Transfer<f64>,
    pub texts: &'a Texts,
    /// `None` for a range that shows the bulk.
    pub counts: Option<RangeInclusive<u64>>,
    /// The chance of at least one occurrence.
    pub any: &'a (dyn Fn() -> Result<Probability> + Sync),
    /// The scalar equation, if there is just one phrase.
    pub renewal: &'a (dyn Fn() -> Option<Renewal> + Sync),
    /// The same matrix in 106 bits, given the mean.
    pub finer: &'a (dyn Fn(Wide) -> Option<Transfer<Ball>> + Sync),
}

pub(crate) struct Counted {
    pub mean: Wide,
    pub sd: Wide,
    pub counts: RangeInclusive<u64>,
    /// One for each count.
    pub splits: Vec<Split>,
    /// What found them, for people.
    pub route: String,
}

impl Request<'_> {
    /// The answer, and the planner's reason.
    pub fn solve(&self, planner: &Planner) -> Result<(Counted, String)> {
        let (transfer, texts, max_memory) = (self.transfer, self.texts, planner.settings.max_memory);
        if !transfer.end_marks.is_empty() {
            let anchored = Anchored::new(transfer, texts, planner)?;
            let (mean, sd, route) = (anchored.mean, anchored.sd, "polynomial powering".to_owned());
            let counts = self.wanted(mean, sd)?.0;
            let counted = Counted { mean, sd, splits: anchored.splits(counts.clone())?, counts, route };
            return Ok((counted, "polynomials, since no other route can match at the text's end".to_owned()));
        }
        if transfer.marks.is_empty() {
            return Ok((
                self.given_moments(self.wanted(Wide::ZERO, Wide::ZERO)?, Wide::ZERO, Wide::ZERO, max_memory)?,
                "nothing to solve".to_owned(),
            ));
        }
        let dense_work = moments::dense_work(transfer, texts, max_memory);
        let plan = planner.plan(transfer, &Question { steps: texts.longest().steps(), dense_work, is_conserved: true });
        // The other inversions need only the moments, so they have one try, whichever turn finds those.
        let (mut failure, mut has_inverted) = (plan.refusal(transfer.states, true), false);
        for &turn in &plan.turns {
            let found = match turn {
                Turn::Stepping { limit } if !has_inverted => moments::by_steps(transfer, texts, limit, dense_work),
                Turn::Dense if !has_inverted => moments::by_squares(transfer, texts, dense_work),
                Turn::Structure { alternative } => {
                    let mut effort = Effort::new(if has_inverted { f64::INFINITY } else { alternative }, planner);
                    let (last, wanted) =
                        (self.counts.as_ref().map(|counts| *counts.end()), |mean, sd| self.wanted(mean, sd));
                    match rayon::scope(|_| structural::count(transfer, texts, last, &wanted, &mut effort))? {
                        Outcome::Law(counted) => return Ok((counted, plan.reason)),
                        Outcome::Moments(mean, sd) if plan.has_turn_after_structure() && !has_inverted => {
                            Some((mean, sd))
                        }
                        Outcome::Moments(mean, sd) => {
                            failure = refusal(transfer, texts, self.wanted(mean, sd)?.0, mean, sd);
                            None
                        }
                        Outcome::Nothing => None,
                    }
                }
                _ => None,
            };
            if let Some((mean, sd)) = found {
                match self.given_moments(self.wanted(mean, sd)?, mean, sd, max_memory) {
                    Ok(counted) => return Ok((counted, plan.reason)),
                    Err(error) => (failure, has_inverted) = (error, true),
                }
            }
        }
        Err(failure)
    }

    fn given_moments(
        &self,
        (counts, most): (RangeInclusive<u64>, u64),
        mean: Wide,
        sd: Wide,
        max_memory: u64,
    ) -> Result<Counted> {
        let Self { transfer, texts, renewal, .. } = *self;
        let (any, finer) = ((self.any)()?, || (self.finer)(mean));
        let problem = Counting { transfer, texts, renewal, finer: &finer, any, mean, sd, max_memory };
        let (splits, route) = problem.distribution(counts.clone(), most)?;
        Ok(Counted { mean, sd, counts, splits, route: route.to_owned() })
    }

    /// The counts to show, and one that can't be exceeded.
    fn wanted(&self, mean: Wide, sd: Wide) -> Result<(RangeInclusive<u64>, u64)> {
        let most_near = |count: u64| if mean.is_zero() { 0 } else { most_possible(self.transfer, self.texts, count) };
        if let Some(counts) = &self.counts {
            return Ok((counts.clone(), most_near(*counts.end())));
        }
        let low = (mean - sd * BULK_DEVIATIONS).to_f64() as u64;
        let high = ((mean + sd * BULK_DEVIATIONS).to_f64() as u64).saturating_add(BULK_MARGIN);
        let most = most_near(high);
        let bulk = if low < LEAST_FIRST_ROW { 0 } else { low }..=high.min(most);
        check_range(&bulk)
            .map_err(|error| error.in_file(&format!("the count is {mean:.6} with a standard deviation of {sd:.3}")))?;
        Ok((bulk, most))
    }
}

pub(crate) fn check_range(counts: &RangeInclusive<u64>) -> Result<()> {
    let (first, last) = (*counts.start(), *counts.end());
    if first > last {
        Err(Error::invalid(format!("the counts from {first} to {last} are none"), "put the smaller first"))
    } else if last > MAX_COUNT {
        Err(Error::too_large(
            format!("a count of {last} is past the limit of {MAX_COUNT}"),
            "ask for a smaller --max, or a shorter text",
        ))
    } else if last - first > MAX_COUNT_ROWS {
        let cause = format!("the counts from {first} to {last} are more than the limit of {MAX_COUNT_ROWS} rows");
        Err(Error::too_large(cause, "narrow them with --min and --max"))
    } else {
        Ok(())
    }
}

//! The distribution of the number of occurrences.
//!
//! Four routes serve, and each says at its top when it applies, what it costs and how it can fail.
//! Polynomials (`tally`) never subtract, but cost the square of the count. The `circle` is quick on any
//! chain that mixes. The `contour` is slower, and takes any small chain and any tail. The `structural` route
//! gives the circle its values on a large chain that mixes slowly. The last three bound their errors, and a chance is kept only if its bound is within the promise.

mod circle;
mod contour;
mod law;
mod moments;
mod structural;
mod support;
mod tally;
mod turns;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

pub(crate) use tally::{tally, tally_cost};
pub(crate) use turns::{Counted, Request, check_range};

use super::scalar::Renewal;
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_WORK;
use crate::number::{Ball, Probability, Texts, Wide};
use crate::transfer::Transfer;
use law::{Law, accumulate};

/// An inversion takes about this many sparse steps, so polynomials that cost less go first.
const INVERSION_STEPS: f64 = 10_000.0;
/// The circle gives up after this many, and a start that is the same for every chain.
const CIRCLE_STEPS: f64 = 200_000.0;
const CIRCLE_WORK: f64 = 2e7;
/// The contour's estimated nanoseconds on a small chain, which keep a refusal within two seconds.
const SMALL_CONTOUR_WORK: f64 = 2e9;
/// Polynomials from an end of the counts go before the contour if they cost no more than it usually does.
const FRINGE_WORK: f64 = 2e7;
/// They get this much more once the contour has failed too.
const LONG_FRINGE_WORK: f64 = 5e8;
const FROM_AN_END: &str = "polynomial powering from an end";
/// A chain with up to this many states is small. On a larger one, an answer is worth some seconds more.
const SMALL_STATES: usize = 200;
/// Past this many entries, even ordering the contour's elimination would take too long.
const MOST_CONTOUR_ENTRIES: usize = 200_000;
/// With up to this many states the contour takes milliseconds, and is quicker than refining the circle's points.
const FEW_STATES: usize = 40;
/// What each row adds to an inversion's budget.
const ROW_WORK: f64 = 1e5;
/// A count within this many standard deviations of the mean gains nothing by being nearer.
const NEAR_DEVIATIONS: f64 = 1.0;

/// Estimated nanoseconds that a route may still spend.
struct Budget(f64);

impl Budget {
    fn left(&self) -> f64 {
        self.0
    }

    /// `None` once it has run out.
    fn spend(&mut self, work: f64) -> Option<()> {
        checkpoint();
        self.0 -= work;
        (self.0 > 0.0).then_some(())
    }
}

/// The chances of fewer than some count, of exactly it, and of more.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub below: Wide,
    pub exactly: Wide,
    pub above: Wide,
}

impl Split {
    /// For a count above any that can occur.
    const BEYOND: Self = Self { below: Wide::ONE, exactly: Wide::ZERO, above: Wide::ZERO };
}

/// A split for each of `counts`. That of 0 follows from the chance of `any`, none exceeds `most`, and `solve` gives the rest.
fn with_ends<E>(
    counts: RangeInclusive<u64>,
    any: Probability,
    most: u64,
    solve: impl FnOnce(RangeInclusive<u64>) -> Result<Vec<Split>, E>,
) -> Result<Vec<Split>, E> {
    let mut splits = Vec::new();
    if *counts.start() == 0 {
        splits.push(Split { below: Wide::ZERO, exactly: any.complement().value(), above: any.value() });
    }
    let open = (*counts.start()).max(1)..=most.min(*counts.end());
    if !open.is_empty() && !any.value().is_zero() {
        splits.extend(solve(open)?);
    }
    splits.resize(counts.count(), Split::BEYOND);
    Ok(splits)
}

/// One question: a marked matrix in the recursive form, the texts' lengths, and what is already known.
struct Counting<'a> {
    pub transfer: &'a Transfer<f64>,
    pub texts: &'a Texts,
    /// The scalar equation, if there is just one phrase.
    pub renewal: &'a (dyn Fn() -> Option<Renewal> + Sync),
    /// The same matrix in 106 bits.
    pub finer: &'a (dyn Fn() -> Option<Transfer<Ball>> + Sync),
    /// The chance of at least one occurrence.
    pub any: Probability,
    pub mean: Wide,
    pub sd: Wide,
    pub max_memory: u64,
}

impl Counting<'_> {
    /// A split for each of `counts`, and the name of the route that found them. No count exceeds `most`.
    fn distribution(&self, counts: RangeInclusive<u64>, most: u64) -> Result<(Vec<Split>, &'static str)> {
        let mut route = "no further solving";
        let splits = with_ends(counts, self.any, most, |open| {
            let found;
            (found, route) = self.solve(open, most)?;
            Ok::<_, Error>(found)
        })?;
        Ok((splits, route))
    }

    fn solve(&self, counts: RangeInclusive<u64>, most: u64) -> Result<(Vec<Split>, &'static str)> {
        let last = *counts.end() as usize;
        let polynomial_work = tally::total_cost(self.transfer, self.texts, last + 1, self.max_memory);
        if polynomial_work > INVERSION_STEPS * self.transfer.step_cost()
            && let Some(found) = self.invert(counts.clone(), most, polynomial_work.min(MAX_WORK / 4.0))
        {
            return Ok(found);
        }
        let longer_try = (polynomial_work > LONG_FRINGE_WORK)
            .then(|| tally::near_an_end(self.transfer, self.texts, counts.clone(), LONG_FRINGE_WORK));
        if let Some(splits) = longer_try.flatten() {
            return Ok((splits, FROM_AN_END));
        }
        if polynomial_work > MAX_WORK / 2.0 {
            return Err(refusal(self.transfer, self.texts, counts, self.mean, self.sd));
        }
        let mut classes = tally::total(self.transfer, self.texts, last + 1, self.max_memory)?;
        classes.resize(last + 2, Wide::ZERO);
        let mut splits = accumulate(Wide::ZERO, &classes[..=last], classes[last + 1]);
        Ok((splits.split_off(*counts.start() as usize), "polynomial powering"))
    }

    /// The circle, and then the contour for whatever that left. Neither spends more than `most_work`.
    fn invert(&self, counts: RangeInclusive<u64>, most: u64, most_work: f64) -> Option<(Vec<Split>, &'static str)> {
        let (transfer, rows) = (self.transfer, (counts.end() - counts.start() + 1) as f64);
        let (mut law, in_balls) = (Law::new(counts, self.any, most), OnceLock::new());
        let finer = || in_balls.get_or_init(self.finer).as_ref();
        let budget = |work: f64| Budget((work + ROW_WORK * rows).min(most_work));

        // Each window serves a number of rows that grows as their square root.
        let windows = rows.sqrt();
        // The contour takes one text only, so for several the circle is the last inversion. It knows a
        // window's cost before it spends it, so a large budget doesn't slow a refusal.
        let is_last = self.texts.lone().is_none();
        let for_refining = || (transfer.states > FEW_STATES || rows > 1.0 || is_last).then(finer).flatten();
        let circle_work =
            if is_last { most_work } else { (CIRCLE_WORK + CIRCLE_STEPS * transfer.step_cost()) * windows };
        circle::fill(&mut law, self, None, most, &for_refining, budget(circle_work));
        if let Some(splits) = law.splits() {
            return Some((splits, "inversion on a circle"));
        }
        if let Some(splits) = tally::near_an_end(transfer, self.texts, law.first()..=law.last(), FRINGE_WORK) {
            return Some((splits, FROM_AN_END));
        }
        let length = self.texts.lone()?;
        // Smoothing's sums fill the rows.
        let steps = if transfer.width() > transfer.states { transfer.states.pow(2) } else { transfer.entries() };
        if steps > MOST_CONTOUR_ENTRIES {
            return None;
        }
        let work = if transfer.states <= SMALL_STATES { SMALL_CONTOUR_WORK } else { most_work };
        contour::fill(&mut law, finer()?, length, self.mean, budget(work));
        Some((law.splits()?, "a contour integral in ball arithmetic"))
    }
}

fn refusal(transfer: &Transfer<f64>, texts: &Texts, counts: RangeInclusive<u64>, mean: Wide, sd: Wide) -> Error {
    let (first, last) = counts.into_inner();
    let which = if first == last { first.to_string() } else { format!("{first} to {last}") };
    let states = transfer.states - 1;
    let cause = format!(
        "the chance of {which} occurrences is out of reach (the mean is {mean:.6} and the standard deviation \
             {sd:.3}): no inversion can vouch for it on these {states} states, and tallying it would take too long"
    );
    let is_far = |count: u64| (Wide::from(count as f64) - mean).abs() > sd * NEAR_DEVIATIONS;
    let fix = match texts.lone() {
        Some(_) if is_far(first) || is_far(last) => {
            "ask for a shorter text, a count nearer to the mean, fewer phrases or a lower --order"
        }
        Some(_) => "ask for a shorter text, fewer phrases or a lower --order",
        None => "take each record alone, or join the records into one text",
    };
    Error::too_large(cause, fix)
}

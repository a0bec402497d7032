//! The odds in a very long text by the renewal equation at one hub, for a part whose lasting texts go round long loops.
//!
//! Such a part may take billions of steps to mix. But a text that lasts keeps coming back to a *hub* on those loops,
//! and one that keeps away from it dies out much sooner. Let a, f and b be the series of the first arrival there, of a
//! return, and of going on without one. The chance of no hit is then a term of a b / (1 - f), but for the texts that
//! never arrive. Each series is stepped until its rest is negligible, and `recurrence` finds the term.
//!
//! - **Bound.** Rigorous but for the allowance for rounding. Every length m is weighed by exp(h m), with the hazard h
//!   that makes f sum to 1. No term of 1 / (1 - f) then exceeds 1, so what is cut off any series adds at most its sum
//!   times those of the others, each time that it can occur. The best state's chance to keep away bounds that sum.
//! - **Cost.** Three walks on the branching states, of some 50 steps over the difference between h and the hazard away
//!   from the hub.
//! - **Declines** a part in which two sets of loops last about equally well.

use super::excursions::Excursions;
use super::flows::is_plain;
use super::progress::Effort;
use super::recurrence::{Recurrence, SQUARING_WORK};
use crate::number::{Length, Real, Wide, sum};
use crate::solver::route::{Tolerance, rounding_of_steps};
use crate::structure::{Part, step_work};

/// The share of the promise that an answer may take, and that which the rests of the series aim for.
const SHARE: f64 = 0.4;
const CUT_SHARE: f64 = 0.004;
/// So many hubs are tried.
const MOST_HUBS: usize = 5;
/// The steps grow by between these factors from one look to the next.
const LEAST_GROWTH: f64 = 1.1;
const MOST_GROWTH: f64 = 2.0;
/// The series take some hundreds of bytes for each step.
const MOST_STEPS: usize = 1 << 21;
const STEP_BYTES: f64 = 400.0;
/// Plain floats serve while the hazard times the steps is below this.
const LARGEST_PLAIN_LN: f64 = 600.0;
/// A length of up to so many times the steps is better stepped to.
const NEAR: usize = 4;
/// Newton's method has long converged by then.
const NEWTON_ROUNDS: usize = 100;

/// The chance of no hit at the lengths that are far enough out.
pub(super) struct FarOdds {
    /// For each length that was asked for.
    pub remaining: Vec<Option<Wide>>,
    /// In the sense of a chance's.
    pub error: f64,
}

/// The series, with each length m weighed by exp(`hazard` m).
struct Weighed {
    hazard: f64,
    returns: Vec<f64>,
    /// These two are in units of their sums, whose product is the `scale`.
    arrivals: Vec<f64>,
    going_on: Vec<f64>,
    scale: Wide,
    /// Bounds on the sums that were cut off: that of the returns, and that of the others in those units.
    cut_returns: f64,
    cut_ends: f64,
}

enum Failure {
    /// It needs numbers of a wider range, and then at least so many steps.
    OutOfRange(usize),
    /// Other texts outlast this hub's, as seen after so many steps.
    Outlasted {
        rival: usize,
        steps: usize,
    },
    Hopeless,
}

/// `lengths` are in steps. The first look is after so many `steps`, at the slot `hub`.
pub(super) fn far_odds(
    part: &Part,
    mut hub: usize,
    mut steps: usize,
    lengths: &[Length],
    effort: &mut Effort,
) -> Option<FarOdds> {
    let longest = lengths.iter().max()?.steps();
    let (mut is_wide, mut tried) = (false, vec![hub]);
    for _ in 0..=MOST_HUBS {
        let series = if is_wide { step_series::<Wide> } else { step_series::<f64> };
        match series(part, hub, steps, longest, effort) {
            Ok(weighed) => return weighed.at(lengths, effort),
            Err(Failure::OutOfRange(needed)) => (is_wide, steps) = (true, needed),
            Err(Failure::Outlasted { rival, steps: seen }) if !tried.contains(&rival) && effort.may_speculate(0.0) => {
                tried.push(rival);
                (hub, steps) = (rival, seen);
            }
            Err(_) => return None,
        }
    }
    None
}

fn step_series<R: Real>(
    part: &Part,
    hub: usize,
    mut steps: usize,
    longest: usize,
    effort: &mut Effort,
) -> Result<Weighed, Failure> {
    // Three walks share two threads.
    let (mut excursions, step_work) = (Excursions::<R>::new(part, hub), 1.5 * step_work::<R>(part, 1));
    let is_affordable = |steps: f64, effort: &Effort| {
        let is_in_reach = steps <= MOST_STEPS.min(longest / NEAR) as f64;
        is_in_reach && effort.check(steps * step_work, steps * STEP_BYTES).is_ok()
    };
    loop {
        let work = step_work * (steps - excursions.steps()) as f64;
        if !is_affordable(steps as f64, effort) || effort.spend(work).is_err() {
            return Err(Failure::Hopeless);
        }
        excursions.advance_to(steps);
        steps = excursions.steps();
        let (hazard, hazard_away) = (hazard_of(&excursions.later.arrivals), excursions.least_hazard());
        if is_plain::<R>() && hazard.min(hazard_away) * steps as f64 > LARGEST_PLAIN_LN {
            return Err(Failure::OutOfRange(steps));
        } else if hazard_away <= hazard {
            return Err(excursions.rival().map_or(Failure::Hopeless, |rival| Failure::Outlasted { rival, steps }));
        }
        let shortfall = match Weighed::new(&excursions, hazard) {
            Some(weighed) if weighed.shortfall() <= 1.0 => return Ok(weighed),
            Some(weighed) => weighed.shortfall(),
            None => f64::EPSILON.recip(),
        };
        let forecast = steps as f64 + shortfall.ln() / (hazard_away - hazard);
        // The first looks may misjudge both hazards, so a cheap one is taken whatever the forecast.
        if !is_affordable(forecast, effort) && !effort.may_speculate(step_work * steps as f64) {
            return Err(Failure::Hopeless);
        }
        steps = forecast.clamp(steps as f64 * LEAST_GROWTH, steps as f64 * MOST_GROWTH) as usize;
    }
}

/// The chance of each length m times exp(`hazard` m).
fn weighed(chances: &[Wide], hazard: f64) -> Vec<Wide> {
    chances.iter().zip(0u32..).map(|(&chance, length)| chance * Wide::exp(hazard * f64::from(length))).collect()
}

/// The h at which the weighed `returns` sum to 1. The logarithm of that sum is convex in h, so Newton's method comes
/// down to it after its first round.
fn hazard_of(returns: &[Wide]) -> f64 {
    let mut hazard = 0.0;
    for round in 0..NEWTON_ROUNDS {
        let terms = weighed(returns, hazard);
        let total = sum(&terms);
        if total.is_zero() {
            return f64::INFINITY;
        }
        let lengths = terms.iter().zip(0u32..).map(|(&term, length)| term * f64::from(length));
        let next = hazard - total.ln() / (lengths.sum::<Wide>() / total).to_f64();
        if round > 0 && next >= hazard {
            break;
        }
        hazard = next;
    }
    hazard
}

impl Weighed {
    /// `None` if the steps are too few to bound what comes after them.
    fn new<R: Real>(excursions: &Excursions<R>, hazard: f64) -> Option<Self> {
        let (Excursions { first, later, .. }, lingering) = (excursions, excursions.lingering(hazard)?);
        // A text reaches the hub a step after it was last away.
        let growth = Wide::exp(hazard * (excursions.steps() + 1) as f64);
        let [cut_first, cut_later] =
            [first, later].map(|own| (own.left() + excursions.underflow()) * growth * lingering);
        let shares = |chances: &[Wide]| {
            let terms = weighed(chances, hazard);
            let total = sum(&terms);
            (!total.is_zero()).then(|| (terms.iter().map(|&term| (term / total).to_f64()).collect(), total))
        };
        let (arrivals, arrived) = shares(&first.arrivals)?;
        let (going_on, gone_on) = shares(&later.going_on()[..excursions.steps()])?;
        // What is cut off the first series covers the texts that never arrive too.
        let cut_ends = (cut_first * 2.0 / arrived + cut_later / gone_on).to_f64();
        let (returns, scale) = (shares(&later.arrivals)?.0, arrived * gone_on);
        Some(Self { hazard, returns, arrivals, going_on, scale, cut_returns: cut_later.to_f64(), cut_ends })
    }

    /// The mean number of steps from one return to the next.
    fn mean_return(&self) -> f64 {
        self.returns.iter().zip(0u32..).map(|(share, length)| share * f64::from(length)).sum()
    }

    /// How many times too much was cut off. A term is about one over the mean return, and its length at least the steps.
    fn shortfall(&self) -> f64 {
        let for_each_step = self.cut_returns + self.cut_ends / self.returns.len() as f64;
        for_each_step * self.mean_return() / (Tolerance::FULL.share(CUT_SHARE) * self.hazard)
    }

    fn at(self, lengths: &[Length], effort: &mut Effort) -> Option<FarOdds> {
        let (order, mean_return) = (self.returns.len() - 1, self.mean_return());
        effort.spend(2.0 * SQUARING_WORK * order as f64).ok()?;
        let mut recurrence = Recurrence::new(self.returns);
        let window = recurrence.window(&self.arrivals, &self.going_on);
        let (least, most) =
            window.iter().fold((f64::INFINITY, 0.0), |ends, &term| (term.min(ends.0), term.max(ends.1)));
        // Every later term is an average of the window's, so it lies between these.
        let ln_range = ((1.0 + recurrence.rounding()) * most / (least - recurrence.rounding() * most).max(0.0)).ln();
        // Each return is rounded on its way, and again when it is weighed.
        let return_error =
            rounding_of_steps(mean_return as usize) + 2.0 * f64::EPSILON * (1.0 + self.hazard * mean_return);

        let mut error = 0.0;
        let mut at = |length: &Length| {
            let (steps, places) = (length.to_f64(), Length(&length.0 - order));
            let allowed = effort.job.tolerance.share(SHARE) * (self.hazard * steps).max(1.0);
            let (term, term_error) = if ln_range <= SHARE * allowed {
                (most.midpoint(least), ln_range)
            } else {
                let squarings = places.bits().saturating_sub(order.ilog2() as usize);
                effort.spend(SQUARING_WORK * (order * squarings) as f64).ok()?;
                let term = recurrence.term(&window, &places);
                (term, recurrence.rounding() * (steps / order as f64) * most / term)
            };
            // The logarithm of 1 + (exp(x) - 1) / term is at most x / term.
            let cut_error = (self.cut_ends + self.cut_returns * steps) / term;
            let ln_error = term_error + cut_error + return_error * steps / mean_return + rounding_of_steps(order);
            let remaining = self.scale * term * Wide::exp(-self.hazard * steps);
            error = f64::max(error, ln_error / (-remaining.ln()).max(1.0));
            // The chance of a hit is taken from it.
            (remaining <= 0.5.into() && ln_error.is_finite()).then_some(remaining)
        };
        let if_far = |length: &Length| if length.steps() < NEAR * order { Some(None) } else { at(length).map(Some) };
        let remaining = lengths.iter().map(if_far).collect::<Option<_>>()?;
        effort.note(order, 1, 1);
        (error <= effort.job.tolerance.share(SHARE)).then_some(FarOdds { remaining, error })
    }
}

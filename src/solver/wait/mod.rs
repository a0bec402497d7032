//! The wait for a first hit, and which phrase it is: the time to absorption of a Markov chain.
//!
//! Where power iteration converges, the survival function is a short table and a geometric tail, with closed forms for
//! everything. The structural route's aggregated chains serve as such tails too. Otherwise the moments come from
//! elimination and the quantiles from squaring. A quantile that floats leave in doubt is then decided in more digits,
//! or else refused.
//!
//! A tail is accepted only with a rigorous bound on its hazard at every later step. The mean, the variance and the
//! winners' shares are sums of positive terms in that hazard, so they inherit its relative error.

mod elimination;
mod last;
mod level;
mod many_digits;
mod quantile;
mod race;
mod regeneration;
mod structural;
mod together;

use std::cell::LazyCell;
use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::avoid::{Curve, Walk};
use super::odds::{RowSums, Weighed};
use super::route::{Attempt, ChainCosts, Decline, Job, Outcome, Plan, require};
use super::structural::Effort;
use crate::error::{Error, Result};
use crate::message::say;
use crate::number::Wide;
use crate::structure::Structure;
use crate::transfer::Transfer;
use elimination::Eliminated;
pub(crate) use last::wait_for_all;
pub(crate) use level::Level;
use quantile::{Quantile, Source};
pub(crate) use race::{first, hit_before_the_end};
use structural::ByStructure;
pub(crate) use together::SharedRace;

// These choose between routes, and change no result.
/// Elimination and the search for quantiles that follows it cost about this many eliminations...
const ELIMINATIONS_PER_WAIT: f64 = 20.0;
/// ...and this many nanoseconds, however small the chain.
const LEAST_SEARCH_WORK: f64 = 1e6;

const NO_FRACTIONS: Decline = Decline::Unsuited("takes exact fractions, which this model is too large to have");

/// The limit of a wait that must end.
const SURE: Weighed = Weighed { hit: Wide::ONE, avoid: Wide::ZERO };

pub(crate) struct Waiting {
    /// The chance that the wait ends.
    pub ever: Wide,
    pub mean: Wide,
    pub sd: Wide,
    pub quantiles: Vec<Wide>,
    pub summary: String,
}

impl Waiting {
    /// A wait whose `hazard` is 0, or so small that it is exponential.
    pub fn exponential(hazard: Wide, levels: &[Level]) -> Self {
        let mean = if hazard.is_zero() { Wide::INFINITY } else { Wide::ONE / hazard };
        let ever = if hazard.is_zero() { Wide::ZERO } else { Wide::ONE };
        let quantiles = levels.iter().map(|level| mean * -level.ln_avoid()).collect();
        Self { ever, mean, sd: mean, quantiles, summary: "a constant hazard, with nothing to solve".to_owned() }
    }
}

/// `transfer` is in the recursive form, and ends at its hits. `in_fractions` builds the same exactly, if it can.
pub(crate) fn wait(
    transfer: &Transfer<f64>,
    in_fractions: impl FnOnce() -> Option<Transfer<RBig>>,
    levels: &[Level],
    job: Job,
) -> Result<Waiting> {
    if transfer.hits.is_empty() {
        return Ok(Waiting::exponential(Wide::ZERO, levels));
    }
    // Deciding is no part of an attempt, whose patience is for the floats.
    let job = job.holding(transfer.bytes());
    let budget = job.budget;
    let exact = LazyCell::new(|| {
        many_digits::pay_for_fractions(transfer, budget).and_then(|()| in_fractions().ok_or(NO_FRACTIONS))
    });
    let exact = || exact.as_ref().map_err(Decline::clone);
    let undecided = |level: &Level, decline: Decline| Decline::Refused(too_close_to_call(level, &decline));
    let decided = |level: &Level, Quantile { length, in_doubt }| {
        if !in_doubt {
            return Ok(length);
        }
        require(length.is_finite(), Decline::Accuracy)
            .and_then(|()| many_digits::check_reach(transfer, length, job))
            .and_then(|()| many_digits::quantile(exact()?, level, length, budget))
            .map_err(|decline| undecided(level, decline))
    };
    let near_the_limit = |source: &Source, level: &Level| match many_digits::compare_limit(exact()?, level, budget)? {
        Ordering::Less => Ok(Wide::INFINITY),
        Ordering::Equal if source.can_hit_late() => Ok(Wide::INFINITY),
        _ => many_digits::quantile(exact()?, level, Wide::ONE, budget),
    };
    // `limit` has the chances that the wait ends and that it doesn't.
    let searched = |source: &Source, limit: Weighed, level: &Level| match quantile::is_at_limit(level, limit) {
        true => near_the_limit(source, level).map_err(|decline| undecided(level, decline)),
        false => decided(level, quantile::by_search(source, level, limit)?),
    };
    let by_search = |source: Source, limit: Weighed, moments: Option<(Wide, Wide)>, summary: String| {
        let (mean, sd) = moments.unwrap_or((Wide::INFINITY, Wide::INFINITY));
        let quantiles = levels.iter().map(|level| searched(&source, limit, level)).collect::<Outcome<_>>()?;
        Ok(Waiting { ever: limit.hit.min(Wide::ONE), mean, sd, quantiles, summary })
    };

    let co_reachable = LazyCell::new(|| transfer.reaching_a_hit());
    let plan = plan("the wait", transfer, job, |work| ELIMINATIONS_PER_WAIT * work + LEAST_SEARCH_WORK);
    let solve = |attempt: Attempt, job: Job| match attempt {
        Attempt::Stepping { limit } => {
            require(!co_reachable.contains(&false), Decline::Unsuited("takes only a wait that is sure to end"))?;
            let curve = Walk::new(transfer, RowSums::One, job).run(usize::MAX, limit)?;
            let (mean, sd) = moments(&curve);
            let quantiles =
                levels.iter().map(|level| decided(level, quantile::on_curve(&curve, level))).collect::<Outcome<_>>()?;
            Ok(Waiting {
                ever: Wide::ONE,
                mean,
                sd,
                quantiles,
                summary: format!("converged in {} steps", curve.steps()),
            })
        }
        Attempt::Structure { alternative } => {
            let (mut effort, structure) = (Effort::new(alternative, transfer, job)?, Structure::of(transfer));
            let ByStructure { survival_function, limit, moments } = structural::solve(&structure, levels, &mut effort)?;
            let source =
                Source::SurvivalFunction { survival_function: &survival_function, has_cycles: structure.has_cycles() };
            by_search(source, limit, moments, effort.summary(&structure))
        }
        _ => {
            let (eliminated, source) = (eliminate(transfer, &co_reachable, job)?, Source::Powers { transfer, job });
            let summary = "solved by elimination".to_owned();
            if !co_reachable.contains(&false) {
                return by_search(source, SURE, Some(eliminated.moments()), summary);
            }
            let limit = Weighed { hit: eliminated.ever(), avoid: eliminated.never(&co_reachable) };
            drop(eliminated);
            by_search(source, limit, None, summary)
        }
    };
    let waiting =
        job.run(&plan, solve).map_err(|decline| job.budget.refusal(decline, &out_of_reach(transfer), &plan.fix))?;
    Ok(Waiting { summary: job.report(&format!("{}; {}", plan.reason, waiting.summary)), ..waiting })
}

fn too_close_to_call(level: &Level, decline: &Decline) -> Error {
    let name = if level.hit == 0.5 { "the median".to_owned() } else { format!("the quantile {}", level.hit) };
    let cause = format!(
        "floats can't pin {name}, where the chance of a hit is too near its level, and finding more digits {decline}"
    );
    let fix = match decline {
        Decline::Cost { .. } => say!("raise {} or {}, or ask for fewer {}", MaxWork, MaxMemory, Digits),
        _ => say!("ask for fewer {}, or for `prob` at some lengths", Digits),
    };
    Error::too_large(cause, fix)
}

/// `dense_work` turns one elimination's estimated nanoseconds into what the question takes that way.
fn plan(question: &'static str, transfer: &Transfer<f64>, job: Job, dense_work: impl Fn(f64) -> f64) -> Plan {
    let (work, bytes) = elimination::cost(transfer.states);
    let dense_work = job.budget.check(work, bytes).map_or(f64::INFINITY, |()| dense_work(work));
    job.planner.wait(question, transfer, ChainCosts { steps: usize::MAX, dense_work, has_structure: true }, job.budget)
}

fn out_of_reach(transfer: &Transfer<f64>) -> String {
    format!("the wait on these {} states is out of reach", transfer.states)
}

fn eliminate<'a>(transfer: &'a Transfer<f64>, co_reachable: &[bool], job: Job) -> Outcome<Eliminated<'a, f64, Wide>> {
    let (work, bytes) = elimination::cost(transfer.states);
    job.budget.commit(work, bytes)?;
    let eliminated = Eliminated::new(transfer, co_reachable);
    job.budget.record(work);
    Ok(eliminated)
}

/// Measures from the likeliest length and sums squares about the mean, so that nothing cancels even when the wait
/// is all but certain.
fn moments(curve: &Curve) -> (Wide, Wide) {
    let hazard = curve.tail.map_or(Wide::ONE, |tail| tail.hazard);
    let survival = curve.tail.map_or(Wide::ZERO, |tail| Wide::exp(tail.ln_survival.to_f64()));
    let remaining = curve.points[curve.steps()].hit_probability().complement().value();
    // The tail counts as one outcome at its first length, with a mean and a variance of its own beyond that.
    let (tail_mean, tail_variance) = (survival / hazard, survival / (hazard * hazard));
    let chances: Vec<Wide> = curve.first_hits.iter().copied().chain([remaining]).collect();
    let likeliest =
        (0..chances.len()).fold(0, |best, length| if chances[length] > chances[best] { length } else { best });
    let excess = |length: usize| {
        Wide::from(length as f64 - likeliest as f64) + if length > curve.steps() { tail_mean } else { Wide::ZERO }
    };
    let average = |term: &dyn Fn(usize) -> Wide| -> Wide {
        chances.iter().enumerate().map(|(length, &chance)| chance * term(length)).sum()
    };
    let mean_excess = average(&excess);
    let spread = average(&|length| (excess(length) - mean_excess) * (excess(length) - mean_excess));
    (mean_excess + (likeliest as f64).into(), (spread + remaining * tail_variance).sqrt())
}

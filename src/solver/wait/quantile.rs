//! The least length at which the chance of a hit reaches a level, as far as floats can tell.
//!
//! On a converged curve that is a look-up or a logarithm. Otherwise it is a search, each round of which costs what
//! `prob` would. Either says whether the lengths on both sides of its answer are clear of the level.

use dashu_int::UBig;

use super::last::Survivals;
use super::level::Level;
use crate::error::Error;
use crate::number::{Length, Wide};
use crate::solver::avoid::{Avoiding, Curve};
use crate::solver::odds::{AtLengths, RowSums, Weighed};
use crate::solver::route::{Job, Outcome};
use crate::solver::structural::SurvivalFunction;
use crate::transfer::Transfer;

/// The relative error of a chance from the general solver, for each unit of its logarithm.
const SOLVER_ERROR: f64 = 1e-11;
/// What a step adds to a chance's relative error: the rounding of a weight, and of the sum that it goes into.
const STEP_ROUNDING: f64 = f64::EPSILON;
/// The operations between a curve and a quantile round as much as this many steps.
const CLOSING_STEPS: usize = 8;
/// A chance that equals the level in truth, as with fair coins, may miss it by this much in floats. This only
/// picks the likelier of two lengths: such an estimate is always in doubt.
const TIE: f64 = 2e-15;
/// The same as a share of one symbol, at most. Ties don't occur far out in a tail.
const TIE_IN_SYMBOLS: f64 = 1e-6;
/// Lengths tried in each round of a search.
const PROBES: usize = 64;
/// Powers of two tried in each round of finding a bracket.
const BRACKET_PROBES: usize = 16;
/// A bracket that spans this many powers of two is cut by ratio.
const WIDE_BRACKET_BITS: usize = 8;
/// The search ends at lengths of about 1e1262611. Squaring stops far sooner, once its stride has converged.
pub(super) const MOST_BITS: usize = 1 << 22;

pub(super) struct Quantile {
    pub length: Wide,
    /// Whether rounding could have moved it by more than is promised.
    pub in_doubt: bool,
}

fn reaches(point: Weighed, level: &Level) -> bool {
    level.margin(point) >= -TIE
}

/// Whether the level lies between two points by more than their relative `error`.
fn separates(level: &Level, before: Weighed, after: Weighed, error: f64) -> bool {
    level.margin(before) < -error && level.margin(after) > error
}

/// Rounding grows with the logarithm of the chance of avoiding, of which a small hit is only the first term.
fn at_level(level: &Level, rounding: f64) -> f64 {
    rounding * level.ln_avoid().abs().max(1.0)
}

/// `curve` has a tail.
pub(super) fn on_curve(curve: &Curve, level: &Level) -> Quantile {
    let rounding = STEP_ROUNDING * (curve.steps() + CLOSING_STEPS) as f64;
    if let Some(length) = curve.points.iter().position(|&point| reaches(point, level)) {
        let is_clear = separates(level, curve.points[length - 1], curve.points[length], at_level(level, rounding));
        return Quantile { length: (length as f64).into(), in_doubt: !is_clear };
    }
    let Some(tail) = curve.tail else { return Quantile { length: Wide::INFINITY, in_doubt: true } };
    let ln_avoid = curve.points[curve.steps()].ln_avoid(1.0);
    let strides = (Wide::from(level.ln_avoid()) - ln_avoid) / tail.ln_survival;
    // The rate's error scales the strides. The table's is a share of the logarithms, of which they are a difference.
    let error = strides * curve.rate_error + Wide::from(2.0 * level.ln_avoid() * rounding) / tail.ln_survival;
    let steps = curve.steps() as f64;
    let few = strides.to_f64();
    let whole = if few.is_finite() { (few - (few * TIE).min(TIE_IN_SYMBOLS)).ceil().max(1.0).into() } else { strides };
    let length = whole + steps.into();
    let is_a_sure_integer = (few - few.round()).abs() > error.to_f64();
    Quantile { length, in_doubt: !is_a_sure_integer && error + Wide::ONE > level.slack(length) }
}

/// Whether floats can't tell the chance that the wait ends from the level.
pub(super) fn is_at_limit(level: &Level, limit: Weighed) -> bool {
    level.margin(limit).abs() <= SOLVER_ERROR
}

pub(super) fn is_clearly_past(level: &Level, point: Weighed) -> bool {
    level.margin(point) > at_level(level, SOLVER_ERROR)
}

/// Where a search gets the odds at the lengths that it tries.
pub(super) enum Source<'a> {
    Powers {
        transfer: &'a Transfer<f64>,
        job: Job<'a>,
    },
    /// `has_cycles` is of the states from which a hit can be reached.
    SurvivalFunction {
        survival_function: &'a SurvivalFunction,
        has_cycles: bool,
    },
    /// For the last of several phrases, whose wait is sure to end and has no longest length.
    Subsets(&'a Survivals),
}

impl Source<'_> {
    /// The odds at some `lengths`, and a bound on the relative error of their smaller sides.
    fn points_at(&self, lengths: &[Length]) -> Outcome<AtLengths> {
        let bits = lengths.iter().max().map_or(0, Length::bits);
        match *self {
            Self::SurvivalFunction { survival_function, .. } => Ok(AtLengths {
                weights: survival_function.at(lengths)?,
                error: survival_function.error(bits)
                    + STEP_ROUNDING * (survival_function.steps() + bits * CLOSING_STEPS) as f64,
            }),
            Self::Subsets(survivals) => Ok(survivals.at(lengths)),
            Self::Powers { transfer, job } => {
                let problem = Avoiding { transfer, recursive: &|| Err(too_long()), sums: RowSums::One, lengths };
                let plan = job.planner.odds_without_convergence(transfer, problem.costs(job), job.budget);
                let odds = problem.solve(&plan, job.unforced())?.odds;
                Ok(AtLengths {
                    error: odds.error + STEP_ROUNDING * (transfer.longest_phrase + CLOSING_STEPS) as f64,
                    ..odds
                })
            }
        }
    }

    /// Whether a first hit can come however late.
    pub fn can_hit_late(&self) -> bool {
        match *self {
            Self::Powers { transfer, .. } => can_hit_late(transfer),
            Self::SurvivalFunction { has_cycles, .. } => has_cycles,
            Self::Subsets(_) => true,
        }
    }
}

/// `limit` has the chances that the wait ends, and that it doesn't. They are clear of the level.
pub(super) fn by_search(source: &Source, level: &Level, limit: Weighed) -> Outcome<Quantile> {
    let first_to_reach = |lengths: &[Length]| {
        source.points_at(lengths).map(|odds| odds.weights.into_iter().position(|point| reaches(point, level)))
    };
    if level.margin(limit) < 0.0 {
        return Ok(Quantile { length: Wide::INFINITY, in_doubt: false });
    }
    let (low, high) = bracket(first_to_reach)?;
    let length = Length(narrow(low, high, first_to_reach)?);
    // Half of the slack is left for the rounding of the length to a float.
    let slack =
        if level.slack(length.to_wide()).is_zero() { UBig::ZERO } else { &length.0 / (2.0 / level.accuracy) as u64 };
    let around = source.points_at(&[Length(&length.0 - &slack - 1u8), Length(&length.0 + &slack)])?;
    let is_clear = separates(level, around.weights[0], around.weights[1], at_level(level, around.error));
    Ok(Quantile { length: length.to_wide(), in_doubt: !is_clear })
}

/// Whether a first hit can come after more symbols than there are states, and so however late.
fn can_hit_late(transfer: &Transfer<f64>) -> bool {
    let mut iteration = transfer.iterate(|_| Wide::ZERO);
    transfer.hits.iter().for_each(|hit| iteration.values[hit.0] = Wide::ONE);
    (0..transfer.states).for_each(|_| iteration.step());
    iteration.at_states().iter().any(|weight| !weight.is_zero())
}

/// A length that falls short and one that doesn't, among the powers of two.
fn bracket(first_to_reach: impl Fn(&[Length]) -> Outcome<Option<usize>>) -> Outcome<(UBig, UBig)> {
    let mut bits = BRACKET_PROBES;
    while bits <= MOST_BITS {
        let powers: Vec<Length> =
            (0..bits).step_by(bits / BRACKET_PROBES).map(|bit| Length(UBig::ONE << bit)).collect();
        if let Some(index) = first_to_reach(&powers)? {
            let low = index.checked_sub(1).map_or(UBig::ZERO, |below| powers[below].0.clone());
            return Ok((low, powers[index].0.clone()));
        }
        bits *= 2;
    }
    Err(too_long().into())
}

fn too_long() -> Error {
    Error::too_large("the chain doesn't converge, and the wait is too long to search for", "use shorter phrases")
}

/// Narrows a bracket to one length, or to an `f64`'s last place. Each round shares one set of squares.
fn narrow(
    mut low: UBig,
    mut high: UBig,
    first_to_reach: impl Fn(&[Length]) -> Outcome<Option<usize>>,
) -> Outcome<UBig> {
    while &high - &low > (&high >> (f64::MANTISSA_DIGITS as usize - 1)).max(UBig::ONE) {
        let span = Length(high.clone()).bits() - Length(low.clone()).bits();
        let probe = |from_top: usize| {
            if span >= WIDE_BRACKET_BITS {
                (&high >> (from_top * span / PROBES)).max(&low + UBig::ONE)
            } else {
                &high - (&high - &low) * from_top / PROBES
            }
        };
        let probes: Vec<Length> = (0..PROBES).rev().map(probe).map(Length).collect();
        let index = first_to_reach(&probes)?.unwrap_or(PROBES - 1);
        high = probes[index].0.clone();
        low = probes[..index].iter().rev().map(|probe| &probe.0).find(|probe| **probe < high).cloned().unwrap_or(low);
    }
    Ok(high)
}

//! The weight of the texts that avoid every phrase, and of those that don't.
//!
//! Sparse steps, the structural route and dense squarings take their turns as the planner says.

mod cancellation;
mod curve;
mod matrix;
mod range;
mod settle;
mod squaring;
mod stepping;
mod texts;

use std::time::Instant;

use cancellation::cancelled;
pub(super) use curve::Curve;
pub(super) use settle::Tail;
use squaring::{Squared, square};
pub(super) use stepping::Walk;
pub(crate) use texts::{hit_in_any, hit_in_any_of};

use super::ending;
use super::plan::{Plan, Planner, Question, Turn};
use super::structural::{Effort, Outlook};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Chain;
use crate::number::{Length, Probability, Wide};
use crate::pattern::Matcher;
use crate::settings::{Diagnostics, Method, Route, Settings, check_memory};
use crate::structure::Structure;
use crate::transfer::{Form, OnHit, Transfer};

/// A value v is promised to a relative error of this, times max(1, |ln v|).
pub(crate) const PROMISED_ERROR: f64 = 1e-11;
/// The relative error allowed for each symbol's rounding, where no row sum can correct it: nine
/// half-units in the last place, for a weight, its product, and the sum of a row.
pub(crate) const ROUNDING_DRIFT: f64 = 1e-15;
/// Two vectors of two `f64` lanes.
const STEPPING_BYTES_PER_ROW: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowSums {
    /// Probabilities: what doesn't avoid, hits.
    One,
    /// General weights: only `avoid` means anything.
    Any,
}

#[derive(Clone, Copy)]
pub(crate) struct Weighed {
    pub avoid: Wide,
    pub hit: Wide,
}

impl Weighed {
    pub fn hit_probability(self) -> Probability {
        Probability::from_sides(self.hit, self.avoid)
    }

    /// With this `share` of the avoiding texts taken as hits.
    fn also_hitting(self, share: Probability) -> Self {
        let (hit, avoid) = (self.hit_probability().value(), self.hit_probability().complement().value());
        Self { hit: hit + avoid * share.value(), avoid: avoid * share.complement().value() }
    }
}

pub(crate) struct Solution {
    /// One for each length.
    pub weights: Vec<Weighed>,
    /// With general weights, the relative error to allow for each symbol of the length.
    pub drift: f64,
    pub diagnostics: Diagnostics,
}

/// `matcher` must be one that stops.
pub(crate) fn solve(
    chain: &Chain<f64>,
    matcher: &Matcher,
    sums: RowSums,
    lengths: &[Length],
    settings: &Settings,
) -> Result<Solution> {
    let planner = Planner::new(chain, *settings);
    let build = |form: Form| Transfer::following(chain, matcher, form, OnHit::Stop, settings.max_memory);
    let attempt = |form: Form| {
        let clock = Instant::now();
        let mut transfer = build(form)?;
        let build_time = clock.elapsed();
        // Texts that end with a weight of 0 don't show in the answer, so nothing bounds their rounding by it.
        if transfer.signed && chain.finals.contains(&0.0) {
            return Err(cancelled());
        }
        let ends = if sums == RowSums::One { transfer.take_ends() } else { Vec::new() };
        let mut solution = power(&transfer, &|| build(Form::Recursive), sums, lengths, &planner)?;
        if !ends.is_empty() {
            let shares = ending::shares(&transfer, ends.into_iter(), lengths, &planner)?;
            solution.weights.iter_mut().zip(shares).for_each(|(weighed, share)| *weighed = weighed.also_hitting(share));
        }
        let is_cluster = form == Form::Cluster && !(transfer.signed && solution.diagnostics.route == Route::Structure);
        solution.diagnostics = Diagnostics {
            method: if is_cluster { Method::Cluster } else { Method::Recursive },
            states: transfer.states - 1 - transfer.hits.len(),
            entries: transfer.entries(),
            bytes: transfer.bytes() + solution.diagnostics.bytes,
            build_time,
            solve_time: clock.elapsed() - build_time,
            ..solution.diagnostics
        };
        Ok::<_, Error>(solution)
    };
    // With general weights the guard must assume the worst of every scale, too often to stop a run for.
    let may_hand_over = settings.method == Method::Auto || sums == RowSums::Any;
    let form = match matcher {
        Matcher::Phrases(_) => planner.form(lengths.iter().max().map_or(0, Length::steps), sums == RowSums::One),
        Matcher::Automaton(_) => Form::Recursive,
    };
    match attempt(form) {
        Err(error) if error.kind() == ErrorKind::Cancellation && may_hand_over => {
            let mut solution = attempt(Form::Recursive)?;
            solution.diagnostics.handed_over = true;
            Ok(solution)
        }
        outcome => outcome,
    }
}

/// The plan for these lengths, of which `longest` is one, and the bytes that squaring would take.
fn plan(
    transfer: &Transfer<f64>,
    sums: RowSums,
    lengths: &[Length],
    longest: &Length,
    planner: &Planner,
) -> (Plan, f64) {
    let (work, bytes) = squaring::cost(transfer.states, longest.bits(), lengths.len());
    let dense_work = if bytes <= planner.settings.max_memory as f64 { work } else { f64::INFINITY };
    let question = Question { steps: longest.steps(), dense_work, is_conserved: sums == RowSums::One };
    (planner.plan(transfer, &question), bytes)
}

/// `recursive` builds the recursive form, which is needed if `transfer` is signed and the structure gets a turn.
pub(super) fn power(
    transfer: &Transfer<f64>,
    recursive: &dyn Fn() -> Result<Transfer<f64>>,
    sums: RowSums,
    lengths: &[Length],
    planner: &Planner,
) -> Result<Solution> {
    let solution = |weights, drift: f64, route, iterations, bytes, plan: String| Solution {
        weights,
        drift: drift.max(ROUNDING_DRIFT),
        diagnostics: Diagnostics { route, iterations, bytes, plan, ..Diagnostics::default() },
    };
    let Some(longest) = lengths.iter().max().filter(|_| sums == RowSums::Any || !transfer.hits.is_empty()) else {
        let certain = vec![Weighed { avoid: Wide::ONE, hit: Wide::ZERO }; lengths.len()];
        return Ok(solution(certain, 0.0, Route::Auto, 0, 0, String::new()));
    };
    let ((plan, dense_bytes), max_memory) =
        (plan(transfer, sums, lengths, longest, planner), planner.settings.max_memory);
    for &turn in &plan.turns {
        match turn {
            Turn::Stepping { limit } => {
                let curve = Walk::new(transfer, sums).run(longest.steps(), limit)?;
                if curve.reaches(longest) {
                    let weights = lengths.iter().map(|length| curve.at(length)).collect();
                    let bytes = STEPPING_BYTES_PER_ROW * transfer.width();
                    return Ok(solution(weights, curve.drift(), Route::Stepping, curve.steps(), bytes, plan.reason));
                }
            }
            Turn::Structure { alternative } => {
                let structure = if transfer.signed {
                    recursive().ok().as_ref().map(Structure::of)
                } else {
                    Some(Structure::of(transfer))
                };
                let Some(structure) = structure else { continue };
                let mut effort = Effort::new(alternative, planner);
                if let Some(weights) = Outlook::odds(&structure, lengths, &mut effort) {
                    let why = format!("{}; {}", plan.reason, effort.summary(&structure));
                    return Ok(solution(weights, 0.0, Route::Structure, effort.steps, structure.bytes(), why));
                }
            }
            Turn::Dense => {
                check_memory(dense_bytes, max_memory, "dense squaring", "let the route be chosen")?;
                if let Some(squared) = transfer.with_threads(|| square(transfer, sums, lengths))? {
                    let Squared { weights, drift, squarings } = squared;
                    return Ok(solution(weights, drift, Route::Squaring, squarings, dense_bytes as usize, plan.reason));
                }
            }
        }
    }
    Err(plan.refusal(transfer.states, true))
}

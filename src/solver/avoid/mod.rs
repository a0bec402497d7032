//! The weight of the texts that avoid every phrase, and of those that don't.

mod cancellation;
mod curve;
mod ending;
mod matrix;
mod range;
mod residual;
mod squaring;
mod stepping;
mod together;
mod track;

use std::time::Instant;

pub(super) use curve::Curve;
pub(super) use ending::shares;
use squaring::{Squared, square};
pub(super) use stepping::{Stopping, Walk};
pub(crate) use together::Together;

use super::odds::{AtLengths, Chance, RATE_MAGNIFICATION, RowSums, Weighed};
use super::route::{Attempt, ChainCosts, Decline, Job, Outcome, Plan, require, rounding_of_weights};
use super::structural::{Effort, SurvivalFunction};
use crate::error::Result;
use crate::model::Chain;
use crate::number::{Length, Texts, Wide};
use crate::pattern::Matcher;
use crate::settings::{Diagnostics, Method, Route};
use crate::structure::Structure;
use crate::transfer::{Form, OnHit, Transfer};

/// The relative error allowed for each symbol's rounding, where no row sum can correct it: nine
/// half-units in the last place, for a weight, its product, and the sum of a row.
pub(crate) const ROUNDING_DRIFT: f64 = 1e-15;
/// Two vectors of two `f64` columns.
const STEPPING_BYTES_PER_ROW: usize = 32;

pub(crate) struct Solution {
    pub odds: AtLengths,
    /// With general weights, the relative error to allow for each symbol of the length.
    pub drift: f64,
    pub diagnostics: Diagnostics,
}

/// A matrix that stops at its hits, and the lengths to carry it to.
pub(super) struct Avoiding<'a> {
    pub transfer: &'a Transfer<f64>,
    /// Builds the recursive form, which the structural route needs if `transfer` is signed.
    pub recursive: &'a (dyn Fn() -> Result<Transfer<f64>> + Sync),
    pub sums: RowSums,
    pub lengths: &'a [Length],
}

/// `matcher` must be one that stops.
pub(crate) fn solve(
    chain: &Chain<f64>,
    matcher: &Matcher,
    sums: RowSums,
    lengths: &[Length],
    job: Job,
) -> Result<Solution> {
    solve_built(chain, matcher, &|form| job.build(chain, matcher, form, OnHit::Stop), sums, lengths, job)
}

/// The same on the matrices that `build` makes of them.
pub(crate) fn solve_built(
    chain: &Chain<f64>,
    matcher: &Matcher,
    build: &(dyn Fn(Form) -> Result<Transfer<f64>> + Sync),
    sums: RowSums,
    lengths: &[Length],
    job: Job,
) -> Result<Solution> {
    let forms = match matcher {
        Matcher::Phrases(_) => job.planner.forms(lengths.iter().max().map_or(0, Length::steps), sums == RowSums::One),
        Matcher::Automaton(_) => &[Form::Recursive],
    };
    for (earlier_forms, &form) in forms.iter().enumerate() {
        let clock = Instant::now();
        let mut transfer = build(form)?;
        // Texts that end with a weight of 0 don't show in the answer, so nothing bounds their rounding by it.
        if transfer.signed && chain.finals.contains(&0.0) {
            continue;
        }
        let (build_time, job) = (clock.elapsed(), job.holding(transfer.bytes()));
        let ends = if sums == RowSums::One { transfer.take_ends() } else { Vec::new() };
        let problem = Avoiding { transfer: &transfer, recursive: &|| build(Form::Recursive), sums, lengths };
        let plan = job.planner.odds(&transfer, problem.costs(job), job.budget);
        let mut solution = match problem.solve(&plan, job) {
            Err(Decline::Cancellation) => continue,
            outcome => outcome.map_err(|decline| job.budget.refusal(decline, &out_of_reach(&transfer), &plan.fix))?,
        };
        if !ends.is_empty() {
            solution.odds = ending::with_hits_at_the_end(solution.odds, &shares(&transfer, &ends, lengths, job)?);
        }
        solution.odds.error += rounding_of_weights(transfer.longest_phrase);
        let is_cluster = form == Form::Cluster && !(transfer.signed && solution.diagnostics.route == Route::Structure);
        solution.diagnostics = Diagnostics {
            method: if is_cluster { Method::Cluster } else { Method::Recursive },
            handed_over: earlier_forms > 0,
            states: transfer.states - 1 - transfer.hits.len(),
            entries: transfer.entries(),
            bytes: transfer.bytes() + solution.diagnostics.bytes,
            build_time,
            solve_time: clock.elapsed() - build_time,
            plan: job.report(&(plan.reason + &solution.diagnostics.plan)),
            ..solution.diagnostics
        };
        return Ok(solution);
    }
    Err(job.budget.refusal(Decline::Cancellation, "", ""))
}

/// The chance that any of several independent `texts` holds a phrase. The logarithms of those that reach into the
/// geometric tail add up in one product, so a million lengths cost no more than the steps before the tail.
pub(crate) fn hit_in_any(chain: &Chain<f64>, matcher: &Matcher, texts: &Texts, job: Job) -> Result<Chance> {
    let build = || job.build(chain, matcher, Form::Recursive, OnHit::Stop);
    let (transfer, lengths) = (build()?, texts.lengths());
    if !transfer.end_marks.is_empty() || transfer.hits.is_empty() {
        drop(transfer);
        return Ok(solve(chain, matcher, RowSums::One, lengths, job)?.odds.in_any_of(texts));
    }
    let problem = Avoiding { transfer: &transfer, recursive: &build, sums: RowSums::One, lengths };
    let job = job.holding(transfer.bytes());
    let plan = job.planner.odds(&transfer, problem.costs(job), job.budget);
    let solve = |attempt: Attempt, job: Job| {
        let Attempt::Stepping { limit } = attempt else { return Ok(problem.by(attempt, job)?.odds.in_any_of(texts)) };
        let curve = Walk::new(&transfer, RowSums::One, job).run(texts.longest().steps(), limit)?;
        let stepped = texts.kinds().take_while(|kind| kind.0.steps() <= curve.steps());
        let mut ln: Wide = stepped.map(|(length, copies)| curve.at(length).ln_avoid(copies)).sum();
        let (copies, symbols) = texts.beyond(curve.steps());
        if let Some(tail) = curve.tail.filter(|_| copies.steps() > 0) {
            ln += curve.points[curve.steps()].ln_avoid(copies.to_f64()) + tail.ln_survival * symbols.to_wide();
        }
        Ok(Chance::from_ln_avoid(ln, RATE_MAGNIFICATION * curve.error()))
    };
    let chance =
        job.run(&plan, solve).map_err(|decline| job.budget.refusal(decline, &out_of_reach(&transfer), &plan.fix))?;
    Ok(Chance { error: chance.error + rounding_of_weights(transfer.longest_phrase), ..chance })
}

fn out_of_reach(transfer: &Transfer<f64>) -> String {
    format!("the odds on these {} states are out of reach", transfer.states)
}

impl Avoiding<'_> {
    pub fn costs(&self, job: Job) -> ChainCosts {
        let (steps, bits) = self.lengths.iter().max().map_or((0, 0), |longest| (longest.steps(), longest.bits()));
        let (work, bytes) = squaring::cost(self.transfer.states, bits, self.lengths.len());
        let dense_work = if bytes <= job.budget.free_bytes() { work } else { f64::INFINITY };
        ChainCosts { steps, dense_work, has_structure: self.sums == RowSums::One }
    }

    pub fn solve(&self, plan: &Plan, job: Job) -> Outcome<Solution> {
        if self.lengths.is_empty() || self.sums == RowSums::One && self.transfer.hits.is_empty() {
            let odds = AtLengths { weights: vec![Weighed::NO_HIT; self.lengths.len()], error: 0.0 };
            return Ok(Solution { odds, drift: ROUNDING_DRIFT, diagnostics: Diagnostics::default() });
        }
        job.run(plan, |attempt, job| self.by(attempt, job))
    }

    fn by(&self, attempt: Attempt, job: Job) -> Outcome<Solution> {
        let Self { transfer, sums, lengths, .. } = *self;
        let solution = |odds, drift: f64, iterations, bytes, plan| Solution {
            odds,
            drift: drift.max(ROUNDING_DRIFT),
            diagnostics: Diagnostics { route: attempt.route(), iterations, bytes, plan, ..Diagnostics::default() },
        };
        match attempt {
            Attempt::Stepping { limit } => {
                let curve = Walk::new(transfer, sums, job).run(self.costs(job).steps, limit)?;
                let bytes = STEPPING_BYTES_PER_ROW * transfer.width();
                Ok(solution(curve.at_lengths(lengths), curve.drift(), curve.steps(), bytes, String::new()))
            }
            Attempt::Structure { alternative } => {
                let is_suited = sums == RowSums::One && !(transfer.signed && job.planner.method == Method::Cluster);
                require(is_suited, Decline::Unsuited("takes probabilities in the recursive form only"))?;
                let mut effort = Effort::new(alternative, transfer, job)?;
                let structure = if transfer.signed {
                    job.budget.check(0.0, (transfer.bytes() + Structure::most_bytes(transfer)) as f64)?;
                    Structure::of(
                        &(self.recursive)().map_err(|_| Decline::Unsuited("has no room for the recursive form"))?,
                    )
                } else {
                    Structure::of(transfer)
                };
                let odds = SurvivalFunction::odds(&structure, lengths, &mut effort)?;
                Ok(solution(odds, 0.0, effort.steps, structure.bytes(), format!("; {}", effort.summary(&structure))))
            }
            _ => {
                let Squared { weights, drift, squarings, error } =
                    transfer.with_threads(|| square(transfer, sums, lengths, job))?;
                let bytes = squaring::cost(transfer.states, 0, lengths.len()).1 as usize;
                Ok(solution(AtLengths { weights, error }, drift, squarings, bytes, String::new()))
            }
        }
    }
}

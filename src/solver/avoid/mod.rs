//! The weight of the texts that avoid every phrase, and of those that don't.
//!
//! Sparse steps cost `entries` each and usually settle into a geometric tail within a few hundred.
//! Dense squarings cost `states³` each and need no settling. Stepping goes first, for as long as it
//! is the cheaper of the two.

mod cancellation;
mod matrix;
mod range;
mod settle;
mod squaring;
mod stepping;
mod texts;

use std::time::Instant;

use cancellation::cancelled;
use squaring::square;
pub(super) use stepping::{Curve, Walk};
pub(crate) use texts::hit_in_any;

use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_WORK;
use crate::model::Chain;
use crate::number::{Length, Probability, Wide};
use crate::phrase::PhraseSet;
use crate::settings::{Diagnostics, Method, Route, Settings, check_memory};
use crate::transfer::{Form, OnHit, Transfer};

/// A value v is promised to a relative error of this, times max(1, |ln v|).
pub(crate) const PROMISED_ERROR: f64 = 1e-11;
/// The relative error allowed for each symbol's rounding, where no row sum can correct it: nine
/// half-units in the last place, for a weight, its product, and the sum of a row.
pub(crate) const ROUNDING_DRIFT: f64 = 1e-15;
/// Rows that sum to 1 only within rounding cost a step 3e-17 on average, which this keeps below the
/// promise. A walk also measures what they have cost it, and stops sooner if it must.
const MAX_STEPS: usize = 200_000;
/// The work spent in the hope that a chain settles, when the length itself is out of reach: some seconds.
const HOPEFUL_WORK: f64 = MAX_WORK / 30.0;
/// Even the largest chain gets this many steps to settle in, as a text's model takes some hundreds.
const HOPEFUL_STEPS: usize = 1000;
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
}

pub(crate) struct Solution {
    /// One for each length.
    pub weights: Vec<Weighed>,
    /// With general weights, the relative error to allow for each symbol of the length.
    pub drift: f64,
    pub diagnostics: Diagnostics,
}

/// `phrases` must be minimal.
pub(crate) fn solve(
    chain: &Chain<f64>,
    phrases: &PhraseSet,
    sums: RowSums,
    lengths: &[Length],
    settings: &Settings,
) -> Result<Solution> {
    let attempt = |form: Form| {
        let clock = Instant::now();
        let transfer = Transfer::build(chain, phrases, form, OnHit::Stop, settings.max_memory)?;
        let build_time = clock.elapsed();
        // Texts that end with a weight of 0 don't show in the answer, so nothing bounds their rounding by it.
        if transfer.signed && chain.finals.contains(&0.0) {
            return Err(cancelled());
        }
        let mut solution = power(&transfer, sums, lengths, settings)?;
        solution.diagnostics = Diagnostics {
            method: if form == Form::Cluster { Method::Cluster } else { Method::Recursive },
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
    match attempt(if settings.method == Method::Recursive { Form::Recursive } else { Form::Cluster }) {
        Err(error) if error.kind() == ErrorKind::Cancellation && may_hand_over => {
            let mut solution = attempt(Form::Recursive)?;
            solution.diagnostics.handed_over = true;
            Ok(solution)
        }
        outcome => outcome,
    }
}

pub(super) fn power(
    transfer: &Transfer<f64>,
    sums: RowSums,
    lengths: &[Length],
    settings: &Settings,
) -> Result<Solution> {
    let solution = |weights, drift: f64, route, iterations, bytes| Solution {
        weights,
        drift: drift.max(ROUNDING_DRIFT),
        diagnostics: Diagnostics { route, iterations, bytes, ..Diagnostics::default() },
    };
    let Some(longest) = lengths.iter().max().filter(|_| sums == RowSums::Any || !transfer.hits.is_empty()) else {
        return Ok(solution(
            vec![Weighed { avoid: Wide::ONE, hit: Wide::ZERO }; lengths.len()],
            0.0,
            Route::Auto,
            0,
            0,
        ));
    };
    let (dense_work, dense_bytes) = squaring::cost(transfer.states, longest.bits(), lengths.len());
    if settings.route != Route::Squaring {
        let has_fallback = settings.route != Route::Stepping && dense_bytes <= settings.max_memory as f64;
        let limit = step_limit(transfer, longest.steps(), if has_fallback { dense_work } else { f64::INFINITY });
        let curve = Walk::new(transfer, sums).run(longest.steps(), limit)?;
        if curve.reaches(longest) {
            let weights = lengths.iter().map(|length| curve.at(length)).collect();
            let bytes = STEPPING_BYTES_PER_ROW * transfer.width();
            return Ok(solution(weights, curve.drift(), Route::Stepping, curve.steps(), bytes));
        }
        if !has_fallback {
            return Err(unsettled(transfer.states, dense_bytes));
        }
    }
    check_memory(dense_bytes, settings.max_memory, "dense squaring", "let the route be chosen")?;
    let squared = transfer.with_threads(|| square(transfer, sums, lengths))?;
    Ok(solution(squared.weights, squared.drift, Route::Squaring, squared.squarings, dense_bytes as usize))
}

/// How many steps to try before turning to a route that would cost `alternative`, or giving up.
pub(super) fn step_limit(transfer: &Transfer<f64>, wanted: usize, alternative: f64) -> usize {
    let affordable = |work: f64| (work / transfer.step_cost()) as usize;
    let most = MAX_STEPS + transfer.longest_phrase;
    if wanted <= affordable(alternative.min(MAX_WORK)).min(most) {
        return wanted;
    }
    let patience = affordable(HOPEFUL_WORK).max(HOPEFUL_STEPS) + 2 * transfer.longest_phrase;
    // A failed try adds at most half to the alternative's cost.
    patience.min(affordable(alternative / 2.0)).min(most)
}

fn unsettled(states: usize, dense_bytes: f64) -> Error {
    Error::too_large(
        format!(
            "the chain doesn't settle (it is periodic, split or very slow to mix), and squaring its {states} states \
             instead would take {:.1} GiB and more time or memory than is allowed",
            dense_bytes / f64::from(1 << 30)
        ),
        "ask for a shorter length, add --smoothing, lower --order, or raise --max-memory",
    )
}

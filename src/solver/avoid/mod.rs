//! The weight of the texts that avoid every phrase, and of those that don't.
//!
//! Sparse steps cost `entries` each and usually settle into a geometric tail within a few hundred.
//! Dense squarings cost `states³` each and need no settling. Stepping goes first, for as long as it
//! is the cheaper of the two.

mod matrix;
mod settle;
mod squaring;
mod stepping;

use std::time::Instant;

use squaring::square;
pub(super) use stepping::{Curve, Walk};

use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_WORK;
use crate::model::Chain;
use crate::number::{Length, Probability, Wide};
use crate::phrase::PhraseSet;
use crate::settings::{Diagnostics, Method, Route, Settings, check_memory};
use crate::transfer::{Form, OnHit, Transfer};

/// How much larger than the answer the terms that make it may be, in the cluster form.
const MAX_CANCELLATION: f64 = 200.0;
/// Rows that sum to 1 only within rounding cost a step 3e-17 on average, which this keeps below 1e-11.
const MAX_STEPS: usize = 200_000;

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
    match attempt(if settings.method == Method::Recursive { Form::Recursive } else { Form::Cluster }) {
        Err(error) if error.kind() == ErrorKind::Cancellation && settings.method == Method::Auto => {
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
        drift: drift.max(1e-15),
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
            return Ok(solution(weights, curve.mismatch, Route::Stepping, curve.steps(), 32 * transfer.width()));
        }
        if !has_fallback {
            return Err(unsettled(transfer.states, dense_bytes));
        }
    }
    check_memory(dense_bytes, settings.max_memory, "dense squaring", "let the route be chosen")?;
    let (weights, squarings) = transfer.with_threads(|| square(transfer, sums, lengths))?;
    Ok(solution(weights, 0.0, Route::Squaring, squarings, dense_bytes as usize))
}

/// How many steps to try before turning to a route that would cost `alternative`, or giving up.
pub(super) fn step_limit(transfer: &Transfer<f64>, wanted: usize, alternative: f64) -> usize {
    let affordable = |work: f64| (work / transfer.step_cost()) as usize;
    let most = MAX_STEPS + transfer.longest_phrase;
    if wanted <= affordable(alternative.min(MAX_WORK)).min(most) {
        return wanted;
    }
    let patience = affordable(MAX_WORK / 30.0).max(1000) + 2 * transfer.longest_phrase;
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

/// The cluster form's guard: `terms` bounds what was added and subtracted to get `answer`.
fn guard(terms: Wide, answer: Wide) -> Result<()> {
    if answer > Wide::ZERO && terms <= answer * MAX_CANCELLATION {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Cancellation,
        "the cluster equations cancel too much here to be trusted",
        "use --method auto or --method recursive",
    ))
}

//! Markov renewal equations for a table's rows: the model is solved once, and each row reads a few entries of the
//! solution.
//!
//! They compute the odds of a phrase or a small set, and one count's tails, in one text or many. Occurrences form a
//! Markov renewal process with a few *types*, each a phrase and the state that it ends in. The chances of one type
//! after another are entries of the model's Green's function (I - tT)⁻¹, which sparse factors and a small dense inverse
//! give near t = 1.
//!
//! - **Bound.** `row::root` derives it from Rouché's theorem and Cauchy's estimate. It is probabilistic, since the
//!   model's rate of mixing comes from `probe`, which fails with a chance of 3e-19 a step. Rounding has an allowance.
//! - **Cost.** One sweep and one elimination of the model. A row then costs two short vectors for each type, and some
//!   dozens of small solves if it has a count.
//! - **Declines** a model that is periodic, split or too slow, or whose core has thousands of states; a text that is
//!   shorter than a large model's memory; and a row whose phrases come about as often as the model forgets, or in heavy
//!   clumps. The `common` phrases among those share plain steps instead. A model with too large a core takes `cut`
//!   sweeps, and `estimates` bound any row for less.

mod common;
mod cut;
mod estimates;
mod model;
mod nodes;
mod row;
mod span;

use std::sync::{Arc, Mutex};

pub(crate) use estimates::{Estimated, Estimates};
pub(crate) use model::Survey;

pub(crate) use span::Span;

use super::count::Split;
use super::odds::Chance;
use super::route::{Job, Outcome, rounding_of_weights};
use super::scalar::{Scalar, Verdict};
use crate::model::Chain;
use crate::number::Wide;
use crate::symbols::Symbol;
use crate::transfer::Transfer;
use model::{Demand, Lookup, Prepared};
use row::{Equations, Generating, Unsuitable};

/// A prepared model. It can be shared between threads.
pub(crate) struct MarkovRenewal {
    model: Prepared,
    /// The largest relative error that is accepted.
    tolerance: f64,
    /// Buffers that no thread is using. They are as long as the model.
    spare: Mutex<Vec<Lookup>>,
}

/// Everything that a row reads.
struct Parts<'a> {
    chain: &'a Chain<f64>,
    scalar: &'a Scalar<'a>,
    transfer: &'a Transfer<f64>,
    model: &'a Prepared,
    tolerance: f64,
}

/// A count's mean and standard deviation, and the chances around one value of it.
pub(crate) struct Scored {
    pub mean: Wide,
    pub sd: Wide,
    pub split: Split,
}

/// The logarithm of a tail that a count's must be below: the upper for a side of 1, or the lower for -1.
#[derive(Clone, Copy)]
pub(crate) struct Bar {
    pub sides: &'static [f64],
    pub ln_tail: f64,
}

/// One thread's use of a [`MarkovRenewal`], row after row.
pub(crate) struct Solver<'a> {
    parts: Parts<'a>,
    spare: &'a Mutex<Vec<Lookup>>,
    lookup: Option<Lookup>,
    equations: Equations,
}

impl MarkovRenewal {
    /// Prepares the scalar equation's model for about so many `rows`.
    pub fn new(
        scalar: &Scalar,
        spans: &[Span],
        rows: usize,
        survey: impl FnOnce() -> Outcome<Arc<Survey>>,
        job: Job,
    ) -> Outcome<Self> {
        let longest_short_text = spans.iter().flat_map(|span| &span.short).map(|text| text.0).max().unwrap_or(0);
        let shortest_long_text = spans.iter().map(|span| span.shortest).fold(f64::INFINITY, f64::min);
        let demand = Demand { rows, longest_short_text, shortest_long_text };
        let model = Prepared::new(scalar.chain(), scalar.transfer(), demand, survey, job.budget)?;
        Ok(Self { model, tolerance: job.tolerance.share(row::SHARE), spare: Mutex::default() })
    }

    /// What was found, for people.
    pub fn summary(&self) -> String {
        let (states, core) = (self.model.limits.len(), self.model.green.core_states());
        format!("{states} states, which mix in {} steps and reduce to a core of {core}", self.model.survey.mixing.steps)
    }

    /// `scalar` is the one that this was prepared from.
    pub fn solver<'a>(&'a self, scalar: &'a Scalar<'a>) -> Solver<'a> {
        let parts = Parts {
            chain: scalar.chain(),
            scalar,
            transfer: scalar.transfer(),
            model: &self.model,
            tolerance: self.tolerance,
        };
        let spare = self.spare.lock().ok().and_then(|mut spare| spare.pop());
        Solver { parts, spare: &self.spare, lookup: spare, equations: Equations::default() }
    }
}

impl Solver<'_> {
    /// Sets up the equations of some distinct `phrases`. The other methods need this to have given `Solved`.
    pub fn load(&mut self, phrases: &[&[Symbol]]) -> Verdict {
        let lookup = self.lookup.get_or_insert_with(|| self.parts.model.green.lookup());
        match self.equations.types.find(&self.parts, phrases) {
            Ok(()) if self.equations.types.all.is_empty() => Verdict::Impossible,
            Ok(()) if self.equations.read(&self.parts, lookup).is_ok() => Verdict::Solved,
            Ok(()) | Err(Unsuitable) => Verdict::Unsolved,
        }
    }

    /// The chance of a hit in one sentence, for the `phrases` that were loaded; `None` if its bound is too wide.
    pub fn in_a_sentence(&self, phrases: &[&[Symbol]]) -> Option<Chance> {
        let lengths = self.parts.scalar.sentence_lengths()?;
        let types = self.equations.types.all.iter();
        let left: Vec<f64> =
            types.map(|own| lengths.left_after(phrases[own.phrase], own.exit)).collect::<Option<_>>()?;
        let (rate, error) = self.equations.first_in_sentences(&left, lengths.error)?;
        lengths.chance(rate.into(), error + rounding_of_weights(self.equations.types.longest), self.parts.tolerance)
    }

    /// Whether a `count` is sure to be less exceptional than the `bar`. This is much quicker than its chances.
    pub fn falls_short(&self, span: &Span, count: u64, bar: Bar) -> bool {
        // Short texts take longer to set up than to solve.
        let generating = span.short.is_empty().then(|| Generating::new(&self.parts, &self.equations, span)).flatten();
        let Some((generating, (mean, variance))) = generating.as_ref().and_then(|own| Some((own, own.moments()?)))
        else {
            return false;
        };
        bar.sides.iter().all(|&side| generating.tail_passes(count, mean, variance, side, bar.ln_tail))
    }

    /// The logarithm of avoiding at each of the span's distinct lengths, with a bound on their relative errors.
    pub fn ln_avoid_by_length(&self, span: &Span) -> Option<(Vec<f64>, f64)> {
        Generating::ln_avoid_by_length(&self.parts, &self.equations, span)
    }

    /// The chance of a hit, and the chances around `count` if one is given. Either is `None` if its bound is too wide.
    #[inline]
    pub fn solve(&self, span: &Span, count: Option<u64>) -> (Option<Chance>, Option<Scored>) {
        let Some(generating) = Generating::new(&self.parts, &self.equations, span) else { return (None, None) };
        let hit = generating.hit();
        let score = |count: u64| {
            let (mean, variance) = generating.moments().filter(|moments| moments.0 > 0.0)?;
            let split = match count {
                0 => Split::at_zero(hit?),
                _ => generating.split(count, mean, variance)?,
            };
            Some(Scored { mean: mean.into(), sd: variance.sqrt().into(), split })
        };
        (hit, count.and_then(score))
    }
}

impl Drop for Solver<'_> {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.spare.lock() {
            spare.extend(self.lookup.take());
        }
    }
}

//! The contract that every route keeps, and the planner that lists the routes for each question.
//!
//! A route takes a problem and a [`Job`], which holds the tolerance and the request's one budget. It gives a value with
//! a bound on its error, or a [`Decline`] that says why not. [`Job::run`] tries the routes of a [`Plan`] in turn.
//!
//! Each route's module says which of three kinds its bound is:
//!
//! - *Rigorous*: it follows from an inequality, in exact arithmetic or in balls.
//! - *Probabilistic*: it rests on random vectors, and fails with a stated chance.
//! - An *allowance*: a model of rounding that is not proved, and that the differential test checks.

mod budget;
mod decline;
mod plan;
mod tolerance;

pub(crate) use budget::{Account, Budget, Ledger};
use decline::Log;
pub(crate) use decline::{Decline, Outcome, require};
pub(crate) use plan::{
    Attempt, ChainCosts, LawCosts, MAX_STEPS, Plan, Planner, SPECULATIVE_STEPS, TableKind, TablePass,
};
use rayon::prelude::*;
pub(crate) use tolerance::{
    Tolerance, rounding_of_squares, rounding_of_steps, rounding_of_weights, rounding_with_leak,
};

use crate::error::Result;
use crate::message::say;
use crate::model::Chain;
use crate::number::Ring;
use crate::pattern::Matcher;
use crate::transfer::{Form, OnHit, Transfer};

/// What a route is held to.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub planner: Planner,
    pub tolerance: Tolerance,
    pub budget: Budget<'a>,
}

impl<'a> Job<'a> {
    /// The first answer among the plan's attempts, or else the last reason to decline.
    pub fn run<T>(self, plan: &Plan, mut solve: impl FnMut(Attempt, Self) -> Outcome<T>) -> Outcome<T> {
        let (ledger, mut outcome) = (self.budget.ledger, Err(Decline::Needless));
        let earlier_entries = ledger.log().len();
        for &attempt in &plan.attempts {
            outcome = solve(attempt, Self { budget: self.budget.for_attempt(attempt.patience()), ..self });
            self.budget.expect(0.0);
            ledger.log().add(plan.question, attempt, outcome.as_ref().err());
            match outcome {
                Ok(_) => ledger.log().close_from(earlier_entries),
                Err(Decline::Cancellation | Decline::Refused(_)) => {}
                Err(_) => continue,
            }
            break;
        }
        outcome
    }

    /// The matrix of a `chain` and a `matcher`, once its work has been paid for and if it fits in the memory that is
    /// left.
    pub fn build<W: Ring>(
        self,
        chain: &Chain<W>,
        matcher: &Matcher,
        form: Form,
        on_hit: OnHit<W>,
    ) -> Result<Transfer<W>> {
        /// Estimated nanoseconds for each of the model's weights.
        const ENTRY_WORK: f64 = 40.0;
        let (subject, settings) = ("the transfer matrix is out of reach", &self.budget.ledger.settings);
        // No attempt so far is to blame, and none's patience applies.
        let refusal = |decline| Log::default().refusal(decline, subject, say!("lower {}", Order), settings);
        self.budget.for_attempt(f64::INFINITY).spend(ENTRY_WORK * chain.weights.len() as f64).map_err(refusal)?;
        // The builder counts the model itself.
        let max_memory = (self.budget.free_bytes() + chain.bytes() as f64).min(self.budget.max_memory() as f64);
        Transfer::following(chain, matcher, form, on_hit, max_memory as u64)
    }

    /// The same job with less memory, since so many `bytes` are taken already.
    pub fn holding(self, bytes: usize) -> Self {
        Self { budget: self.budget.holding(bytes), ..self }
    }

    /// The same job with no route or method forced, for a question on the way to its own.
    pub fn unforced(self) -> Self {
        Self { planner: self.planner.unforced(), ..self }
    }

    /// Solves independent `problems` in parallel. Each gets its share of the budget beforehand, so threads change
    /// nothing. The forecast of the request's work allows for `batches` like this one.
    pub fn in_parallel<P: Sync, T: Send>(
        self,
        problems: &[P],
        batches: f64,
        solve: impl Fn(&P, Job) -> T + Sync,
    ) -> Vec<T> {
        let shares = self.budget.shares(problems.len(), batches);
        let solve = |problem: &P| {
            let ledger = shares.open();
            let answer = solve(problem, Job { budget: self.budget.in_ledger(&ledger), ..self });
            shares.close(&ledger);
            answer
        };
        problems.par_iter().with_max_len(1).map(solve).collect()
    }

    /// What was tried so far and why it declined, for people.
    pub fn report(self, reason: &str) -> String {
        self.budget.ledger.log().report(reason)
    }
}

//! The model's share of the Markov renewal equations, which is found once.

mod elimination;
mod endings;
mod green;
mod inverse;
mod mixing;
mod survey;
mod walks;

use std::sync::Arc;

pub(super) use green::Lookup;
pub(super) use mixing::Ring;
pub(crate) use survey::Survey;

use super::nodes::Nodes;
use crate::model::Chain;
use crate::solver::route::{Budget, Decline, Outcome, require};
use crate::transfer::Transfer;
use green::Green;
use inverse::{BYTES_PER_SQUARE, Inverse, WORK_PER_CUBE};
use walks::Walks;

/// The limit is stepped to within this, which is a rounding of a chance of 1e-7.
pub(super) const LIMIT_DISTANCE: f64 = 1e-23;
/// A short text's walks end within this of the limit, which then stands for the rest.
const WALK_DISTANCE: f64 = 1e-15;
/// A model with more states leaves short texts to the sweeps.
const MOST_WALKED_STATES: usize = 6000;
/// The preparation takes at most this many bytes, and half of the memory that is allowed.
const MOST_BYTES: u64 = 1 << 30;
/// A model with fewer entries is prepared on the caller's thread alone.
const PARALLEL_ENTRIES: usize = 10_000;
/// Backing off links most words to most others, so with more symbols the core is known to be too large.
const MOST_BACKOFF_SYMBOLS: usize = 4000;
/// The core is worth this many nanoseconds in any case, and this share of a sweep for each row.
const SLIGHT_WORK: f64 = 2e7;
const SWEEP_SHARE: f64 = 0.2;

pub(super) struct Prepared {
    pub survey: Arc<Survey>,
    pub nodes: Nodes,
    /// The error of a series' polynomial, for weights of unit length.
    pub interpolation_error: f64,
    /// Each state's long-run chance, its absolute error, and the allowance for its relative error.
    pub limits: Vec<f64>,
    pub limit_error: f64,
    pub limit_rounding: f64,
    pub green: Green,
    /// With the most by which the limit misses a law that comes after them.
    pub walks: Option<(Walks, f64)>,
}

/// What the preparation is for.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub rows: usize,
    /// 0 and infinity where there is none.
    pub longest_short_text: usize,
    pub shortest_long_text: f64,
}

impl Prepared {
    pub fn new(
        chain: &Chain<f64>,
        transfer: &Transfer<f64>,
        demand: Demand,
        survey: impl FnOnce() -> Outcome<Arc<Survey>>,
        budget: Budget,
    ) -> Outcome<Self> {
        const TOO_SHORT: Decline = Decline::Unsuited("takes no text that is so short for so large or slow a model");
        const TOO_LARGE: Decline = Decline::Unsuited("takes no model whose core is so large");
        require(!chain.backs_off() || chain.shape.alphabet_size <= MOST_BACKOFF_SYMBOLS, TOO_LARGE)?;
        let is_walked = transfer.states <= MOST_WALKED_STATES;
        require(is_walked || demand.longest_short_text == 0, TOO_SHORT)?;
        let survey = survey()?;
        let Survey { lasting, mixing, .. } = &*survey;
        mixing.ring(super::row::least_gap(demand.shortest_long_text)).ok_or(TOO_SHORT)?;
        let (reach, interpolation_error) = mixing.reach().ok_or(Decline::NoConvergence)?;
        let (nodes, (limit_steps, limit_error)) = (Nodes::new(reach), mixing.first_within(LIMIT_DISTANCE));

        let most_bytes = MOST_BYTES.min(budget.free_bytes() as u64 / 2) as usize;
        let eliminate = || elimination::eliminate(transfer, &nodes, most_bytes / elimination::BYTES_PER_EDGE);
        let limit = || walks::limit(transfer, lasting, limit_steps);
        let (eliminated, limits) =
            if transfer.entries() < PARALLEL_ENTRIES { (eliminate(), limit()) } else { rayon::join(eliminate, limit) };
        let (factors, core) = eliminated.ok_or(TOO_LARGE)?;
        let (states, sweep_work) = (core.rows.len(), mixing.steps as f64 * transfer.step_cost());
        let work = WORK_PER_CUBE * (states as f64).powi(3);
        require(work <= SLIGHT_WORK + SWEEP_SHARE * sweep_work * demand.rows as f64, TOO_LARGE)?;
        require(states * states <= most_bytes / BYTES_PER_SQUARE, TOO_LARGE)?;
        budget.commit(work, 0.0)?;
        let green = Green::new(factors, Inverse::of(&core).ok_or(Decline::Accuracy)?, transfer.start);
        budget.record(work);

        let (walk_steps, walk_error) = mixing.first_within(WALK_DISTANCE);
        let walks = Walks::new(
            transfer.states,
            lasting.matrix.states,
            walk_steps.min(demand.longest_short_text),
            budget.free_bytes() as u64,
        );
        Ok(Self {
            nodes,
            interpolation_error,
            limits,
            limit_error,
            limit_rounding: f64::EPSILON * (2.0 + mixing.memory()),
            green,
            walks: is_walked.then_some((walks, if walk_steps < demand.longest_short_text { walk_error } else { 0.0 })),
            survey,
        })
    }
}

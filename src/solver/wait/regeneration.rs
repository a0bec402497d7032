//! Every phrase's chance to come first, by regeneration at one frequent state and Gauss–Seidel sweeps forwards.
//!
//! The text starts afresh whenever it is in that state, the *hub*. So a phrase comes first either before the hub is
//! reached, or in one of the identical excursions that leave it. Both chances come from passing weight forwards until it
//! has reached the hub or a hit, which gives all the phrases at once.
//!
//! - **Bound.** Rigorous but for the allowance for rounding: the weight that is still on its way could all go to any one
//!   phrase, and is held against the least likely. Nothing is subtracted.
//! - **Cost.** The matrix's entries for each sweep. The sweeps are the logarithm of the least chance over the hub's own.
//! - **Declines** a chain with no state that is frequent enough, and a chance near the end of the floats' range.

use crate::number::{Wide, sum};
use crate::solver::route::{Decline, Job, Outcome, require};
use crate::transfer::Transfer;

/// The share of the promise that the weight on its way may take.
const SHARE: f64 = 0.001;
/// What underflows in a sweep can't show beside a weight above this.
const LEAST_WEIGHT: f64 = 1e-250;
/// A sweep costs this many plain steps.
const SWEEP_COST: f64 = 2.0;
const SWEEPS_BETWEEN_CHECKS: usize = 8;

/// The texts that leave one state, until they reach the hub or a hit.
struct Excursion<'a> {
    transfer: &'a Transfer<f64>,
    /// For each row, the weight that has arrived there and has not been passed on.
    weights: Vec<f64>,
}

impl<'a> Excursion<'a> {
    fn new(transfer: &'a Transfer<f64>, from: usize) -> Self {
        let mut weights = transfer.vector(|_| 0.0);
        transfer.pass_on(from, 1.0, &mut weights);
        Self { transfer, weights }
    }

    /// Sweeps the `open` rows, and returns the weight that is still in them.
    fn sweep(&mut self, open: &[usize]) -> f64 {
        for _ in 0..SWEEPS_BETWEEN_CHECKS {
            for &row in open {
                let weight = std::mem::take(&mut self.weights[row]);
                if weight > 0.0 {
                    self.transfer.pass_on(row, weight, &mut self.weights);
                }
            }
        }
        // A sum's own entries need not add up to 1, but the sweep has ended with those and left them empty.
        open.iter().map(|&row| self.weights[row]).sum()
    }

    fn hits(&self) -> Vec<f64> {
        self.transfer.hits.iter().map(|hit| self.weights[hit.0]).collect()
    }
}

pub(super) fn shares(transfer: &Transfer<f64>, job: Job) -> Outcome<Vec<Wide>> {
    let (hub, work) = (transfer.frequent_state(), SWEEP_COST * SWEEPS_BETWEEN_CHECKS as f64 * transfer.step_cost());
    let is_open = |&state: &usize| state != hub && transfer.row(state).next().is_some();
    let mut open: Vec<usize> = (0..transfer.states).filter(is_open).collect();
    // In this order a phrase's prefixes follow each other, so one sweep takes weight all the way along it.
    open.sort_by_key(|&state| transfer.origins[state]);
    open.extend(transfer.sums().rev());

    let [mut first, mut later] = [transfer.start, hub].map(|from| Excursion::new(transfer, from));
    let mut left_before = f64::INFINITY;
    loop {
        job.budget.spend(work)?;
        let (first_left, later_left) =
            transfer.with_threads(|| rayon::join(|| first.sweep(&open), || later.sweep(&open)));
        let (later_hits, reaching) = (later.hits(), first.weights[hub]);
        let ending = sum(&later_hits);
        let shares: Vec<f64> =
            first.hits().iter().zip(&later_hits).map(|(sooner, later)| sooner + reaching * later / ending).collect();
        let least = shares.iter().copied().fold(1.0, f64::min);
        let (left, allowed) = (first_left + later_left / ending, job.tolerance.share(SHARE) * least);
        if left <= allowed {
            require(allowed * ending >= LEAST_WEIGHT, Decline::Accuracy)?;
            return Ok(shares.into_iter().map(Wide::from).collect());
        }
        // It gives up as soon as the rate so far shows that the work won't do.
        let rounds = (left / allowed.max(LEAST_WEIGHT)).ln() / (left_before / left).ln();
        require(left < left_before && left > 0.0, Decline::NoConvergence)?;
        job.budget.commit(rounds * work, 0.0)?;
        left_before = left;
    }
}

//! A bound on how far every state's law is from the limit, after each number of steps.
//!
//! The limit is a blend of those laws, so it is no further from one than they are from each other, which probes show.

use crate::solver::probe::{Probe, distance, random_probes, widest_range};
use crate::solver::renewal::nodes::NODES;
use crate::solver::route::{Budget, Decline, Outcome, require};
use crate::transfer::Transfer;

/// No two laws are further apart.
const FURTHEST: f64 = std::f64::consts::SQRT_2;
/// The sweep ends at this range, which is still far above what rounding adds to it.
const LAST_RANGE: f64 = 1e-12;
/// The range never grows, so on a long sweep it is only looked at after this share more steps.
const LOOKS_PER_DOUBLING: usize = 16;
/// From this step on, a sweep that wouldn't end within its steps is given up.
const FIRST_FORECAST: usize = 512;
const MOST_STEPS: usize = 20_000;
/// Estimated nanoseconds for the whole sweep, with one column.
const MOST_WORK: f64 = 4e9;
/// The distances are listed for this many lengths of the sweep. Over each later one, a binomial factor grows by at most
/// (5/4)⁸, and a sum must at least halve.
const ROUNDS: usize = 5;
const MOST_ROUND_FACTOR: f64 = 1.0 / 12.0;
/// The error allowed to the polynomial through the nodes, and the widest reach that is of any use.
const INTERPOLATION_ERROR: f64 = 1e-15;
const WIDEST_REACH: f64 = 0.25;
/// The circles run from the narrowest out, by a fixed ratio.
const NARROWEST_GAP: f64 = 1e-7;
const GAP_RATIO: f64 = 1.2;
const WIDEST_GAP: f64 = 1.0;
/// A series' terms count as mixed from this distance on.
const MIXED: f64 = 1e-4;

/// Sums over the distances, for |t| = 1 + `gap`.
#[derive(Clone, Copy)]
pub(in crate::solver::renewal) struct Ring {
    pub gap: f64,
    pub ln_radius: f64,
    /// The most that |t| grows a term by before it has mixed.
    pub growth: f64,
    /// The sum over all terms, and over the mixed ones.
    pub whole: f64,
    pub mixed: f64,
}

pub(in crate::solver::renewal) struct Mixing {
    /// Euclidean, from any state, and never growing.
    distances: Vec<f64>,
    /// The length of the sweep. Each further one multiplies every distance by at most `contraction`.
    pub steps: usize,
    contraction: f64,
    /// The terms before a series has mixed.
    pub unmixed: usize,
    rings: Vec<Ring>,
}

impl Mixing {
    /// It declines a chain that is periodic, split or too slow. `states` counts the opening's too.
    pub fn of(lasting: &Transfer<f64>, states: usize, budget: Budget) -> Outcome<Self> {
        // An opening state's law is soon a blend of lasting states' laws.
        let mut distances = vec![FURTHEST; lasting.opening];
        distances.extend(lasting.with_threads(|| sweep(lasting, budget))?);
        let steps = distances.len() - 1;
        let contraction = (states as f64).sqrt() * distances[steps];
        for step in steps + 1..ROUNDS * steps {
            distances.push(distances[step - 1].min(contraction * distances[step - steps]));
        }
        let unmixed = distances.partition_point(|&distance| distance > MIXED);
        let mut mixing = Self { distances, steps, contraction, unmixed, rings: Vec::new() };
        let gaps = std::iter::successors(Some(NARROWEST_GAP), |gap| Some(gap * GAP_RATIO));
        mixing.rings = gaps.take_while(|&gap| gap <= WIDEST_GAP).map_while(|gap| mixing.ring_at(gap)).collect();
        Ok(mixing)
    }

    /// The sum over all steps of the distance, times (1 + gap) to the step, times `weight`; infinite if that is in
    /// doubt.
    fn sum(&self, gap: f64, weight: impl Fn(usize) -> f64) -> f64 {
        if self.contraction * (1.0 + gap).powi(self.steps as i32) > MOST_ROUND_FACTOR {
            return f64::INFINITY;
        }
        let (mut total, mut power) = (0.0, 1.0);
        for (step, distance) in self.distances.iter().enumerate() {
            // The last round stands for all the later ones too.
            let copies = if step < (ROUNDS - 1) * self.steps { 1.0 } else { 2.0 };
            total += copies * distance * power * weight(step);
            power *= 1.0 + gap;
        }
        total
    }

    fn ring_at(&self, gap: f64) -> Option<Ring> {
        let (whole, mixed) = (self.sum(gap, |_| 1.0), self.sum(gap, |step| f64::from(step >= self.unmixed)));
        let growth = (1.0 + gap).powi(self.unmixed as i32);
        whole.is_finite().then_some(Ring { gap, ln_radius: gap.ln_1p(), growth, whole, mixed })
    }

    /// The narrowest ring with at least this gap.
    #[inline]
    pub fn ring(&self, gap: f64) -> Option<&Ring> {
        self.rings.get(self.rings.partition_point(|ring| ring.gap < gap))
    }

    /// How far from 1 the nodes may lie, and the error of a series' polynomial through them.
    pub fn reach(&self) -> Option<(f64, f64)> {
        let binomial =
            |step: usize| (0..NODES).map(|taken| step.saturating_sub(taken) as f64 / (taken + 1) as f64).product();
        let binomials: Vec<f64> = (0..self.distances.len()).map(binomial).collect();
        let error = |reach: f64| self.sum(reach, |step| binomials[step]) * 2.0 * (reach / 2.0).powi(NODES as i32);
        let reaches = self.rings.iter().rev().map(|ring| ring.gap).filter(|&gap| gap <= WIDEST_REACH);
        reaches.map(|reach| (reach, error(reach))).find(|found| found.1 <= INTERPOLATION_ERROR)
    }

    /// The first step with at most this distance, or the last that is listed, and its distance.
    pub fn first_within(&self, distance: f64) -> (usize, f64) {
        let step = self.distances.partition_point(|&own| own > distance).min(self.distances.len() - 1);
        (step, self.distances[step])
    }

    /// The sum over all steps of the total variation distance, on a chain of so many `states`.
    pub fn variation(&self, states: usize) -> f64 {
        self.distances.iter().map(|distance| (distance * (states as f64).sqrt() / 2.0).min(1.0)).sum()
    }

    /// About the steps that a state is remembered for.
    pub fn memory(&self) -> f64 {
        self.distances.iter().sum()
    }
}

/// The distances up to the first that is small enough.
fn sweep(transfer: &Transfer<f64>, budget: Budget) -> Outcome<Vec<f64>> {
    let most_steps = MOST_STEPS.min((MOST_WORK / transfer.step_cost()) as usize);
    let probes: Vec<Probe> = random_probes(transfer.states);
    let (mut iteration, mut ranges) = (transfer.iterate(move |state| probes[state]), vec![2.0]);
    while ranges[ranges.len() - 1] > LAST_RANGE {
        for _ in 0..=ranges.len() / LOOKS_PER_DOUBLING {
            budget.spend_on_step(transfer.step_cost(), iteration.steps, most_steps)?;
            iteration.step();
            ranges.push(ranges[ranges.len() - 1]);
        }
        let steps = ranges.len() - 1;
        ranges[steps] = widest_range(iteration.at_states().iter().copied()).min(ranges[steps]);
        let rate = (ranges[steps / 2] / ranges[steps]).ln() / (steps / 2) as f64;
        let forecast = steps as f64 + (ranges[steps] / LAST_RANGE).ln() / rate;
        let is_hopeless = steps >= FIRST_FORECAST && forecast > 2.0 * most_steps as f64;
        require(steps <= most_steps && !is_hopeless, Decline::NoConvergence)?;
    }
    Ok(ranges.iter().map(|&range| distance(range).min(FURTHEST)).collect())
}

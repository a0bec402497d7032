//! Power iteration on the first two cumulants of the count, until the length is reached or every state adds the same
//! with each symbol.
//!
//! - **Bound.** What later symbols add is an average of what the states add now, so their range bounds it. Rounding has
//!   an allowance.
//! - **Cost.** The matrix's entries for each step, until the chain has mixed.
//! - **Declines** a chain that doesn't mix in a long text, and a variance that is small beside its rounding.

use super::Moments;
use crate::algebra::Convergence;
use crate::number::{Real, Texts, Wide};
use crate::solver::probe::random_probes;
use crate::solver::route::{Decline, Job, Outcome, require};
use crate::transfer::Transfer;

/// A residual between the states that is at the level of rounding.
const TIGHT: f64 = 4e-15;
/// The largest residual that is accepted, once it has stopped shrinking.
const LOOSE: f64 = 1e-12;
/// The relative rounding in the two terms whose difference is a step's variance.
const STEP_ROUNDING: f64 = 4e-16;
/// How far from 1 a row's sum may be, in effect. Each step multiplies by it.
const ROW_BIAS: f64 = 5e-17;
/// Underflow takes less than 1e-300 from a step, which can't show in a mean for each symbol above this.
const LEAST_PLAIN_RATE: f64 = 1e-250;
/// Parts of a chain that don't exchange would average random values to within this of each other only by a fluke.
const FORGOTTEN: f64 = 1e-9;

/// How the rows' rounding is taken to add up over the steps.
#[derive(Clone, Copy)]
pub(super) enum Rounding {
    /// All in one direction, as it does where a few rows carry all the weight.
    Aligned,
    /// As a random walk, for a chain of too many rows to square.
    Mixed,
}

impl Rounding {
    /// The error in a step's variance, for each unit of its mean, after `steps` that expect a count of `mean`.
    fn after(self, steps: usize, mean: Wide, residual: f64) -> Wide {
        let biased_steps = match self {
            Self::Aligned => steps as f64,
            Self::Mixed => (steps as f64).sqrt(),
        };
        ((Wide::ONE + mean) * residual.max(STEP_ROUNDING)).max(mean * (ROW_BIAS * biased_steps))
    }
}

pub(super) fn by_steps(
    transfer: &Transfer<f64>,
    texts: &Texts,
    limit: usize,
    rounding: Rounding,
    job: Job,
) -> Outcome<Moments> {
    match step_in::<f64>(transfer, texts, limit, rounding, job)? {
        rare if rare.mean < texts.total_length().to_wide() * LEAST_PLAIN_RATE => {
            step_in::<Wide>(transfer, texts, limit, rounding, job)
        }
        moments => Ok(moments),
    }
}

/// The columns are the x and x² terms of E[exp(x N)] from each state, then how much the last step added to each.
fn step_in<R: Real>(
    transfer: &Transfer<f64>,
    texts: &Texts,
    limit: usize,
    rounding: Rounding,
    job: Job,
) -> Outcome<Moments> {
    job.budget.check(0.0, (9 * transfer.width() * size_of::<R>()) as f64)?;
    let mut iteration = transfer.iterate(|_| [R::empty(); 4]);
    let mut means_before = vec![R::empty(); transfer.states];
    // Of one text so far, and of all the texts that have ended.
    let (mut so_far, mut total, longest) = (Moments::ZERO, Moments::ZERO, texts.longest().steps());
    let mut convergence = Convergence::new(TIGHT, LOOSE);
    for step in 0..limit.min(longest) {
        job.budget.spend_on_step(transfer.step_cost(), step, limit.min(longest))?;
        means_before.iter_mut().zip(&iteration.values).for_each(|(before, value)| *before = value[0]);
        iteration.mark(|value, count| *value = marked(*value, count, step == 0));
        iteration.step();
        let values = iteration.at_states();

        // One more symbol multiplies the generating function by 1 + rate x + curve x².
        let factor = |state: usize| (values[state][2], values[state][3] - values[state][2] * means_before[state]);
        let (rate, curve) = factor(transfer.start);
        let mean_so_far = so_far.mean;
        let residual = residual((0..transfer.states).map(factor), (rate, curve), Wide::ONE + mean_so_far);

        let gain = Moments { mean: rate.widen(), variance: (curve + curve - rate * rate).widen() };
        if convergence.accepts(residual) {
            let (copies, symbols) = texts.beyond(step);
            total.add(so_far, copies.to_wide());
            total.add(gain, symbols.to_wide());
            // Every later rate is an average of the states' present ones, so the residual bounds the mean's error.
            // But parts of the chain that never exchange could keep that difference, and add its square.
            let hidden_gap = total.mean * residual.max(STEP_ROUNDING);
            let hides_no_split =
                total.if_within(hidden_gap * hidden_gap, job.tolerance).is_ok() || forgets(transfer, limit);
            let error = total.mean * rounding.after(step, mean_so_far, residual);
            return require(hides_no_split, Decline::Accuracy).and(total.if_within(error, job.tolerance));
        }
        so_far.add(gain, Wide::ONE);
        total.add(so_far, texts.copies_of(step + 1).to_wide());
    }
    require(longest <= limit, Decline::NoConvergence)?;
    total.if_within(total.mean * rounding.after(longest, so_far.mean, 0.0), job.tolerance)
}

/// Times exp(x) for each of the `count` phrases that a state completes.
fn marked<R: Real>([first, second, first_gain, second_gain]: [R; 4], count: u32, is_first_step: bool) -> [R; 4] {
    let [count, half_square] = [f64::from(count), f64::from(count).powi(2) / 2.0].map(|value| R::narrow(value.into()));
    let gains = if is_first_step { [count, half_square] } else { [first_gain, second_gain + first_gain * count] };
    [first + count, second + first * count + half_square, gains[0], gains[1]]
}

/// How far the states' rates and curves are from the start's, in units of its rate. It stops once past [`LOOSE`].
fn residual<R: Real>(factors: impl Iterator<Item = (R, R)>, (rate, curve): (R, R), curve_scale: Wide) -> f64 {
    let mut worst = 0.0;
    for (own_rate, own_curve) in factors {
        let error = (own_rate - rate).widen().abs().max((own_curve - curve).widen().abs() / curve_scale);
        if !error.is_zero() {
            worst = (error / rate.widen()).to_f64().max(worst);
        }
        if worst > LOOSE {
            break;
        }
    }
    worst
}

/// Whether the chain forgets its start within `limit` steps, judged on values that have nothing to do with the phrases.
fn forgets(transfer: &Transfer<f64>, limit: usize) -> bool {
    let probes = random_probes::<1>(transfer.states);
    let mut iteration = transfer.iterate(|state| probes[state][0]);
    (0..limit).any(|_| {
        iteration.step();
        iteration.at_states().iter().all(|value| (value - iteration.at_start()).abs() <= FORGOTTEN)
    })
}

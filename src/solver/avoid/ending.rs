//! Power iteration for the law of the last state, which patterns that are anchored at the text's end need.
//!
//! It computes the share of the unhit texts that end in some states. Backward steps carry each state's weight of ending
//! in those states, and of ending in others.
//!
//! - **Bound.** Rigorous but for the allowance for rounding. The share at any later length is a weighted average of the
//!   states' own shares, so it lies between the least and the largest of them.
//! - **Cost.** The entries for each step until the chain has mixed, or else the cube of the states for each bit of the
//!   length.
//! - **Declines** a large chain that never forgets its start, at a length beyond stepping.

use crate::algebra::{Square, powers_times};
use crate::error::Result;
use crate::number::{Length, Wide, sum};
use crate::solver::odds::{AtLengths, Weighed};
use crate::solver::route::{
    Attempt, ChainCosts, Decline, Job, Outcome, require, rounding_of_squares, rounding_of_steps,
};
use crate::transfer::Transfer;

/// The states' shares agree once they are within this, relatively. It is a tenth of the promise.
const AGREEMENT: f64 = 1e-12;
const STEPS_BETWEEN_LOOKS: usize = 8;
/// Every number here has its own exponent, which makes a step this many times dearer.
const STEP_COST: usize = 6;
/// Estimated nanoseconds for each term of a dense product.
const PRODUCT_WORK: f64 = 2.0;

/// The weights of ending in the chosen states, and in the others.
type Sides = [Wide; 2];

fn share([chosen, other]: Sides) -> Weighed {
    let total = chosen + other;
    if total.is_zero() { Weighed::NO_HIT } else { Weighed { hit: chosen / total, avoid: other / total } }
}

/// The `odds`, once these `shares` of the avoiding texts are taken as hits.
pub(super) fn with_hits_at_the_end(odds: AtLengths, shares: &AtLengths) -> AtLengths {
    let both = odds.chances().zip(shares.chances()).map(|(sooner, last)| {
        let avoid = sooner.hit.complement().value();
        Weighed { hit: sooner.hit.value() + avoid * last.hit.value(), avoid: avoid * last.hit.complement().value() }
    });
    AtLengths { weights: both.collect(), error: odds.error + shares.error }
}

/// For each length, the chance that a text which has not hit ends in one of the `chosen` states, in place of a hit's.
pub(crate) fn shares(transfer: &Transfer<f64>, chosen: &[usize], lengths: &[Length], job: Job) -> Result<AtLengths> {
    let mut ends: Vec<Sides> = vec![[Wide::ZERO, Wide::ONE]; transfer.states];
    transfer.hits.iter().for_each(|hit| ends[hit.0] = [Wide::ZERO; 2]);
    chosen.iter().for_each(|&state| ends[state] = [Wide::ONE, Wide::ZERO]);

    let (steps, bits) = lengths.iter().max().map_or((0, 0), |longest| (longest.steps(), longest.bits()));
    let (states, columns) = (transfer.states as f64, 2.0 * lengths.len() as f64);
    let level_work = PRODUCT_WORK * states * states * (states + columns);
    let (work, bytes) = (level_work * bits as f64, size_of::<Wide>() as f64 * states * (3.0 * states + columns));
    let dense_work = job.budget.check(work, bytes).map_or(f64::INFINITY, |()| work);
    let plan = job.planner.last_states(transfer, ChainCosts { steps, dense_work, has_structure: false }, job.budget);
    let solve = |attempt: Attempt, job: Job| match attempt {
        Attempt::Stepping { limit } => {
            let limit = if limit < steps { limit.div_ceil(STEP_COST) } else { limit };
            transfer.with_threads(|| by_steps(transfer, &ends, lengths, limit, job))
        }
        _ => job
            .budget
            .commit(work, bytes)
            .map(|()| by_squares(transfer, &ends, lengths, || job.budget.record(level_work))),
    };
    let subject = format!("a match at the text's end is out of reach on these {} states", transfer.states);
    job.run(&plan, solve).map_err(|decline| job.budget.refusal(decline, &subject, &plan.fix))
}

fn by_steps(
    transfer: &Transfer<f64>,
    ends: &[Sides],
    lengths: &[Length],
    limit: usize,
    job: Job,
) -> Outcome<AtLengths> {
    let (longest, agreement) = (lengths.iter().max().map_or(0, Length::steps), job.tolerance.target(AGREEMENT));
    let (mut iteration, mut by_length) = (transfer.iterate(|state| ends[state]), vec![ends[transfer.start]]);
    while by_length.len() <= longest {
        if by_length.len() % STEPS_BETWEEN_LOOKS == 0 && agree(iteration.at_states(), agreement) {
            break;
        }
        require(by_length.len() <= limit, Decline::NoConvergence)?;
        job.budget.spend_on_step(transfer.step_cost(), iteration.steps, limit)?;
        iteration.step();
        by_length.push(*iteration.at_start());
    }
    let weights = lengths.iter().map(|length| share(by_length[length.steps().min(iteration.steps)])).collect();
    let cut = if iteration.steps < longest { agreement } else { 0.0 };
    Ok(AtLengths { weights, error: cut + rounding_of_steps(iteration.steps) })
}

/// Whether each side's share is the same at every state that has any weight.
fn agree(values: &[Sides], agreement: f64) -> bool {
    (0..2).all(|side| {
        let weighed = values.iter().map(|sides| (sides[side], sides[0] + sides[1])).filter(|own| !own.1.is_zero());
        let (mut least, mut most) = (Wide::INFINITY, Wide::ZERO);
        weighed.map(|(own, total)| own / total).all(|share| {
            (least, most) = (least.min(share), most.max(share));
            most <= least * (1.0 + agreement)
        })
    })
}

fn by_squares(transfer: &Transfer<f64>, ends: &[Sides], lengths: &[Length], after_each: impl Fn()) -> AtLengths {
    let (mut matrix, mut squarings) = (transfer.marked_rows(|weight, _| Wide::from(weight)), 1);
    // With the hits kept, each row sums to 1, and holding it there stops rounding from doubling.
    transfer.hits.iter().for_each(|hit| matrix[hit.0][hit.0] = Wide::ONE);
    let restore_sums = |matrix: &mut Square<Wide>| {
        after_each();
        squarings += 1;
        for row in matrix {
            let total = sum(row);
            row.iter_mut().for_each(|weight| *weight = *weight / total);
        }
    };
    let columns = [0, 1].map(|side| ends.iter().map(|sides| sides[side]).collect());
    let products = powers_times(matrix, columns, lengths, restore_sums);
    let weights = products.into_iter().map(|sides| share(sides.map(|side| side[transfer.start]))).collect();
    AtLengths { weights, error: 2.0 * rounding_of_squares(squarings, transfer.states) }
}

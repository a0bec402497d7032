//! Where texts end, for patterns that are anchored there: the share of the unhit texts that end in some states.
//!
//! Backward steps carry each state's weight of ending in those states, and of ending in others. The share at any later
//! length is a blend of the states' own shares, so once those all agree it is known for good.
//!
//! - **Applies** to probabilities in the recursive form.
//! - **Costs** the entries for each step until the chain has mixed, or else the cube of the states for each bit of the length.
//! - **Fails** on a large chain that never forgets its start, at a length beyond stepping.

use super::plan::{Planner, Question, Turn};
use super::ring_power::{Square, powers_times};
use crate::error::Result;
use crate::number::{Length, Probability, Wide, sum};
use crate::settings::Route;
use crate::transfer::Transfer;

/// The states' shares agree once they are within this, relatively. It is a tenth of the promise.
const AGREEMENT: f64 = 1e-12;
const STEPS_BETWEEN_LOOKS: usize = 8;
/// Every number here has its own exponent, which makes a step this many times dearer.
const STEP_COST: usize = 6;
/// Estimated nanoseconds for each term of a dense product, and the most that are worth spending on them.
const PRODUCT_WORK: f64 = 2.0;
const MOST_DENSE_WORK: f64 = 3e10;

/// The weights of ending in the chosen states, and in the others.
type Sides = [Wide; 2];

fn share([chosen, other]: Sides) -> Probability {
    let total = chosen + other;
    if total.is_zero() { Probability::IMPOSSIBLE } else { Probability::from_sides(chosen / total, other / total) }
}

/// For each length, the chance that a text which has not hit ends in one of the `chosen` states.
pub(super) fn shares(
    transfer: &Transfer<f64>,
    chosen: impl Iterator<Item = usize>,
    lengths: &[Length],
    planner: &Planner,
) -> Result<Vec<Probability>> {
    let Some(longest) = lengths.iter().max() else { return Ok(Vec::new()) };
    let mut ends: Vec<Sides> = transfer.vector(|_| [Wide::ZERO, Wide::ONE]);
    transfer.hits.iter().for_each(|hit| ends[hit.0] = [Wide::ZERO; 2]);
    chosen.for_each(|state| ends[state] = [Wide::ONE, Wide::ZERO]);

    let (states, columns) = (transfer.states as f64, 2.0 * lengths.len() as f64);
    let work = PRODUCT_WORK * states * states * (states + columns) * longest.bits() as f64;
    let fits = size_of::<Wide>() as f64 * states * (3.0 * states + columns) <= planner.settings.max_memory as f64;
    let dense_work = if fits && work <= MOST_DENSE_WORK { work } else { f64::INFINITY };
    let question = Question { steps: longest.steps(), dense_work, is_conserved: false };
    let plan = planner.forcing(Route::Auto).plan(transfer, &question);
    for turn in &plan.turns {
        let found = match *turn {
            Turn::Stepping { limit } => {
                let limit = if limit < longest.steps() { limit.div_ceil(STEP_COST) } else { limit };
                transfer.with_threads(|| by_steps(transfer, ends.clone(), lengths, limit))
            }
            Turn::Dense => Some(by_squares(transfer, &ends[..transfer.states], lengths)),
            Turn::Structure { .. } => None,
        };
        if let Some(found) = found {
            return Ok(found);
        }
    }
    Err(plan.refusal(transfer.states, true).in_file("to match at the text's end"))
}

fn by_steps(
    transfer: &Transfer<f64>,
    mut values: Vec<Sides>,
    lengths: &[Length],
    limit: usize,
) -> Option<Vec<Probability>> {
    let longest = lengths.iter().max().map_or(0, Length::steps);
    let (mut next, mut by_length) = (values.clone(), vec![values[transfer.start]]);
    while by_length.len() <= longest {
        if by_length.len() % STEPS_BETWEEN_LOOKS == 0 && agree(&values[..transfer.states]) {
            break;
        }
        (by_length.len() <= limit).then_some(())?;
        transfer.step(&mut values, &mut next);
        std::mem::swap(&mut values, &mut next);
        by_length.push(values[transfer.start]);
    }
    Some(lengths.iter().map(|length| share(by_length[length.steps().min(by_length.len() - 1)])).collect())
}

/// Whether each side's share is the same at every state that has any weight.
fn agree(values: &[Sides]) -> bool {
    (0..2).all(|side| {
        let weighed = values.iter().map(|sides| (sides[side], sides[0] + sides[1])).filter(|own| !own.1.is_zero());
        let (mut least, mut most) = (Wide::INFINITY, Wide::ZERO);
        weighed.map(|(own, total)| own / total).all(|share| {
            (least, most) = (least.min(share), most.max(share));
            most <= least * (1.0 + AGREEMENT)
        })
    })
}

fn by_squares(transfer: &Transfer<f64>, ends: &[Sides], lengths: &[Length]) -> Vec<Probability> {
    let widen = |row: Vec<f64>| row.into_iter().map(Wide::from).collect();
    let mut matrix: Square<Wide> = transfer.dense_rows().into_iter().map(widen).collect();
    // With the hits kept, each row sums to 1, and holding it there stops rounding from doubling.
    transfer.hits.iter().for_each(|hit| matrix[hit.0][hit.0] = Wide::ONE);
    let restore_sums = |matrix: &mut Square<Wide>| {
        for row in matrix {
            let total = sum(row);
            row.iter_mut().for_each(|weight| *weight = *weight / total);
        }
    };
    let columns = [0, 1].map(|side| ends.iter().map(|sides| sides[side]).collect());
    let [chosen, other] = powers_times(matrix, columns, lengths, restore_sums);
    chosen.iter().zip(other).map(|(chosen, other)| share([chosen[transfer.start], other[transfer.start]])).collect()
}

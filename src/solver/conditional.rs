//! The odds among the texts that match a template: two sums over paths, and their shares of the total.
//!
//! It computes the weight of the matching texts that avoid the phrases, and of those that hold one. Both are carried to
//! the length by steps or by squaring, and neither has a negative term.
//!
//! - **Bound.** An allowance for rounding. The rows have no sum to be held to, so rounding grows with the length, and a
//!   long text takes numbers with more bits.
//! - **Cost.** The entries for each symbol, or the cube of the states for each bit of the length.
//! - **Declines** by that cost.

use dashu_ratio::RBig;

use super::odds::Chance;
use super::route::{Decline, Job, Outcome, rounding_of_steps};
use crate::algebra::powers_times;
use crate::model::Chain;
use crate::number::{Ball, Length, Precise, Probability, Ring, Weight, Wide};
use crate::pattern::Matcher;
use crate::transfer::{Form, OnHit, Transfer};

/// The share of the promise that each sum's rounding may take.
const SHARE: f64 = 0.25;
/// A ball's 106 bits leave 50 at a length of so many bits. Longer texts get these spare bits beyond their own.
const MOST_BALL_BITS: usize = 50;
const SPARE_BITS: usize = 100;
/// Estimated nanoseconds for a product and a sum: in a step of both wide floats, in balls, and in many digits.
const WIDE_WORK: f64 = 6.0;
const BALL_WORK: f64 = 30.0;
const PRECISE_WORK: f64 = 150.0;
const PRECISE_WORK_A_BIT: f64 = 0.5;
/// Below this, no other way is worth building the matrix again for.
const SLIGHT_WORK: f64 = 1e6;
const NUMBER_BYTES: f64 = 128.0;

/// The weights of the texts that avoid, and of those that hit.
type Sides = [Wide; 2];

/// For each length, the chance of a hit among the texts that have a final weight; `None` if there is no such text.
/// `matcher` has a match at a text's end if the text holds a phrase, and no other.
pub(crate) fn hits(
    chain: &Chain<f64>,
    matcher: &Matcher,
    lengths: &[Length],
    job: Job,
) -> Outcome<Vec<Option<Chance>>> {
    let longest = lengths.iter().max().cloned().unwrap_or(0.into());
    let transfer = job.build(chain, matcher, Form::Recursive, OnHit::Mark(1.0))?;
    let (rounding, stepping) = (rounding_of_steps(longest.steps()), WIDE_WORK * products_in_steps(&transfer, &longest));
    let is_quickest = stepping < SLIGHT_WORK + BALL_WORK * products_in_squares(&transfer, lengths);
    let (sides, rounding) = if rounding <= job.tolerance.share(SHARE) && is_quickest {
        (in_floats(&transfer, lengths, stepping, job)?, rounding)
    } else if longest.bits() <= MOST_BALL_BITS {
        // Classes of symbols are added up again, since a rounded sum would count once for each symbol of the text.
        let transfer =
            job.build(&chain.map(|&weight| Ball::from(weight)), matcher, Form::Recursive, OnHit::Mark(Ball::ONE))?;
        (in_more_bits(&transfer, lengths, BALL_WORK, Ball::re, job)?, f64::EPSILON)
    } else {
        let bits = longest.bits() + SPARE_BITS;
        let precise = chain.map(|&weight| Precise::new(&RBig::try_from(weight).unwrap_or_default(), bits));
        let transfer = job.build(&precise, matcher, Form::Recursive, OnHit::Mark(Precise::one()))?;
        let work = PRECISE_WORK + PRECISE_WORK_A_BIT * bits as f64;
        (in_more_bits(&transfer, lengths, work, Precise::to_wide, job)?, f64::EPSILON)
    };
    let share = |[avoid, hit]: Sides| {
        let total = Some(avoid + hit).filter(|total| !total.is_zero())?;
        Some(Chance { hit: Probability::from_sides(hit / total, avoid / total), error: 2.0 * rounding })
    };
    Ok(sides.into_iter().map(share).collect())
}

fn products_in_steps<W: Weight>(transfer: &Transfer<W>, longest: &Length) -> f64 {
    longest.to_f64() * (transfer.entries() + transfer.width()) as f64
}

fn products_in_squares<W: Weight>(transfer: &Transfer<W>, lengths: &[Length]) -> f64 {
    let (states, bits) = (transfer.states as f64, lengths.iter().map(Length::bits).max().unwrap_or(0));
    bits as f64 * states * states * (states + 2.0 * lengths.len() as f64)
}

/// Each side's final weights.
fn finals<W: Weight>(transfer: &Transfer<W>) -> [Vec<W>; 2] {
    let (mut avoiding, mut hitting) = (transfer.finals.clone(), vec![W::zero(); transfer.states]);
    transfer.end_marks.iter().for_each(|&(state, _)| std::mem::swap(&mut avoiding[state], &mut hitting[state]));
    [avoiding, hitting]
}

fn in_floats(transfer: &Transfer<f64>, lengths: &[Length], work: f64, job: Job) -> Outcome<Vec<Sides>> {
    job.budget.commit(work, (transfer.bytes() + 2 * transfer.width() * size_of::<Sides>()) as f64)?;
    let ([avoiding, hitting], steps) = (finals(transfer), lengths.iter().max().map_or(1.0, Length::to_f64));
    let iteration = transfer.iterate(|state| [avoiding[state], hitting[state]].map(Wide::from));
    transfer.with_threads(|| {
        iteration.at_lengths(lengths, |_| {
            job.budget.record(work / steps);
            Ok::<_, Decline>(())
        })
    })
}

/// Each product of such numbers takes so much `work`.
fn in_more_bits<W: Ring>(
    transfer: &Transfer<W>,
    lengths: &[Length],
    work: f64,
    widen: fn(&W) -> Wide,
    job: Job,
) -> Outcome<Vec<Sides>> {
    let longest = lengths.iter().max().cloned().unwrap_or(0.into());
    let (stepping, squaring) =
        (2.0 * work * products_in_steps(transfer, &longest), work * products_in_squares(transfer, lengths));
    if stepping < squaring {
        job.budget.commit(stepping, transfer.bytes() as f64 + 2.0 * NUMBER_BYTES * transfer.width() as f64)?;
        let [avoiding, hitting] = finals(transfer).map(|finals| {
            transfer.iterate(|state| finals[state].clone()).at_lengths(lengths, |_| {
                job.budget.record(stepping / 2.0 / longest.to_f64());
                Ok::<_, Decline>(())
            })
        });
        return Ok(avoiding?.iter().zip(&hitting?).map(|(avoid, hit)| [avoid, hit].map(widen)).collect());
    }
    let states = transfer.states as f64;
    job.budget.commit(squaring, 2.0 * NUMBER_BYTES * states * (states + lengths.len() as f64))?;
    let record = |_: &mut _| job.budget.record(squaring / longest.bits() as f64);
    let products = powers_times(transfer.dense_rows(), finals(transfer), lengths, record);
    Ok(products.iter().map(|sides| sides.each_ref().map(|side| widen(&side[transfer.start]))).collect())
}

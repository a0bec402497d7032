//! The odds and the counts among the texts that match a template: sums over paths, and their shares of the total.
//!
//! It computes the weight of the matching texts that avoid the phrases and of those that hold one, or else the weight
//! for each count. They are carried to the length by steps or by squaring, and none has a negative term.
//!
//! - **Bound.** An allowance for rounding. The rows have no sum to be held to, so rounding grows with the length, and so
//!   does that of the model's own probabilities. A long text therefore takes the model's fractions, in more bits.
//! - **Cost.** The entries for each symbol, or the cube of the states for each bit of the length.
//! - **Declines** by that cost, or a long text on a model without fractions.

use std::sync::OnceLock;

use dashu_ratio::RBig;

use super::count::{TALLY_DRIFT, tally};
use super::exact::{precise_jets, precise_tallies};
use super::odds::{Chance, RowSums};
use super::route::{Decline, Job, Outcome, require, rounding_of_steps, rounding_of_weights};
use crate::algebra::powers_times;
use crate::error::Error;
use crate::model::Chain;
use crate::number::{Ball, Jet, Length, Precise, Probability, Ring, Truncated, Weight, Wide, sum};
use crate::pattern::Matcher;
use crate::transfer::{Form, OnHit, Transfer};

/// The share of the promise that each sum's rounding may take.
const SHARE: f64 = 0.25;
/// A weight is above 2⁻¹⁰²⁴, so up to a length of so many bits a ball's exponent stays a whole `f64`. Longer texts get
/// these spare bits beyond their own.
const MOST_BALL_BITS: usize = 40;
const SPARE_BITS: usize = 100;
/// A variance may be so many bits smaller than the squared mean that it is taken from.
const VARIANCE_BITS: usize = 300;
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

/// A model, and an automaton that gives a final weight only to the texts that match the template.
pub(crate) struct Conditional<'a> {
    chain: &'a Chain<f64>,
    matcher: &'a Matcher,
    /// The error for a length at which no text matches.
    lacks: &'a (dyn Fn(&Length) -> Error + Sync),
    find_fractions: &'a (dyn Fn() -> Option<Chain<RBig>> + Sync),
    fractions: OnceLock<Option<Chain<RBig>>>,
}

impl<'a> Conditional<'a> {
    pub fn new(
        chain: &'a Chain<f64>,
        find_fractions: &'a (dyn Fn() -> Option<Chain<RBig>> + Sync),
        matcher: &'a Matcher,
        lacks: &'a (dyn Fn(&Length) -> Error + Sync),
    ) -> Self {
        Self { chain, matcher, lacks, find_fractions, fractions: OnceLock::new() }
    }

    /// The matrix of the model's fractions in another kind of number, with this `mark` for an occurrence.
    fn build<W: Ring>(&self, convert: impl Fn(&RBig) -> W, mark: W, job: Job) -> Outcome<Transfer<W>> {
        let fractions = self.fractions.get_or_init(self.find_fractions).as_ref().ok_or(Decline::Accuracy)?;
        Ok(job.build(&fractions.map(convert), self.matcher, Form::Recursive, OnHit::Mark(mark))?)
    }

    /// For each length, the chance of a hit. The automaton has a match at a text's end if the text holds a phrase, and
    /// no other.
    pub fn hits(&self, lengths: &[Length], job: Job) -> Outcome<Vec<Chance>> {
        let longest = lengths.iter().max().cloned().unwrap_or(0.into());
        let transfer = job.build(self.chain, self.matcher, Form::Recursive, OnHit::Mark(1.0))?;
        let rounding = rounding_of_steps(longest.steps()) + rounding_of_weights(longest.steps());
        let stepping = WIDE_WORK * products_in_steps(&transfer, &longest);
        let is_quickest = stepping < SLIGHT_WORK + BALL_WORK * products_in_squares(&transfer, lengths);
        let has_no_fractions = || self.fractions.get_or_init(self.find_fractions).is_none();
        let (sides, rounding) = if rounding <= job.tolerance.share(SHARE) && (is_quickest || has_no_fractions()) {
            (in_floats(&transfer, lengths, stepping, job)?, rounding)
        } else if longest.bits() <= MOST_BALL_BITS {
            let transfer = self.build(Ball::from_fraction, Ball::ONE, job)?;
            (in_more_bits(&transfer, lengths, BALL_WORK, |sides| sides.each_ref().map(Ball::re), job)?, f64::EPSILON)
        } else {
            let bits = longest.bits() + SPARE_BITS;
            let transfer = self.build(|weight| Precise::new(weight, bits), Precise::one(), job)?;
            let work = PRECISE_WORK + PRECISE_WORK_A_BIT * bits as f64;
            let widen = |sides: [Precise; 2]| shares(&sides).map_or([Wide::ZERO; 2], |shares| [shares[0], shares[1]]);
            (in_more_bits(&transfer, lengths, work, widen, job)?, f64::EPSILON)
        };
        let share = |([avoid, hit], length): (Sides, &Length)| {
            let total = Some(avoid + hit).filter(|total| !total.is_zero()).ok_or_else(|| (self.lacks)(length))?;
            Ok(Chance { hit: Probability::from_sides(hit / total, avoid / total), error: 2.0 * rounding })
        };
        sides.into_iter().zip(lengths).map(share).collect()
    }

    /// The law of the count at each length, up to a `last` class, and its relative error. `transfer` is the automaton's.
    pub fn laws(
        &self,
        transfer: &Transfer<f64>,
        lengths: &[Length],
        last: usize,
        job: Job,
    ) -> Outcome<(Vec<Truncated<Wide>>, f64)> {
        let drift = TALLY_DRIFT * lengths.iter().max().map_or(0.0, Length::to_f64);
        let (weights, rounding): (Vec<Vec<Wide>>, f64) = if drift <= job.tolerance.share(SHARE) {
            (
                tally(transfer, RowSums::Any, lengths, last, job.budget)?.0.into_iter().map(|own| own.terms).collect(),
                drift,
            )
        } else {
            let mark = Truncated { terms: vec![RBig::zero(), RBig::one()], last };
            let transfer = self.build(|weight| Truncated::constant(weight.clone()), mark, job)?;
            let tallies = precise_tallies(&transfer, lengths, last, job.budget)?;
            (tallies.iter().map(|tally| shares(&tally.terms).unwrap_or_default()).collect(), 0.0)
        };
        let law = |(weights, length): (Vec<Wide>, &Length)| {
            let total = Some(sum(&weights)).filter(|total| !total.is_zero()).ok_or_else(|| (self.lacks)(length))?;
            Ok(Truncated { terms: weights.iter().map(|&weight| weight / total).collect(), last })
        };
        Ok((weights.into_iter().zip(lengths).map(law).collect::<Outcome<_>>()?, 2.0 * (rounding + f64::EPSILON)))
    }

    /// The count's mean and variance at each length, at a cost that doesn't grow with the count.
    pub fn moments(&self, lengths: &[Length], job: Job) -> Outcome<Vec<[Wide; 2]>> {
        let bits = lengths.iter().map(Length::bits).max().unwrap_or(0) * 3 + VARIANCE_BITS + SPARE_BITS;
        let mark = Jet([Precise::one(), Precise::one(), Precise::zero()]);
        let transfer = self.build(|weight| Jet::constant(Precise::new(weight, bits)), mark, job)?;
        // With 1 + x for each occurrence, the terms weigh the texts by 1, by N and by N (N - 1) / 2.
        let of_length = |(Jet([total, singles, pairs]), length): (Jet<Precise>, &Length)| {
            let squares = singles.plus(&pairs).plus(&pairs);
            let spread = squares.times(&total).minus(&singles.times(&singles));
            let (mean, variance) = (singles.share_of(&total), spread.share_of(&total.times(&total)));
            let least_resolved = mean * mean * Wide::scaled(1.0, (length.bits() + SPARE_BITS) as f64 - bits as f64);
            require(variance > least_resolved, Decline::Accuracy).map(|()| [mean, variance])
        };
        precise_jets(&transfer, lengths, bits, job.budget)?.into_iter().zip(lengths).map(of_length).collect()
    }
}

/// Each weight's share of their total, unless that is 0.
fn shares(weights: &[Precise]) -> Option<Vec<Wide>> {
    let total = Some(sum(weights)).filter(|total| !total.is_zero())?;
    Some(weights.iter().map(|weight| weight.share_of(&total)).collect())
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

/// Each product of such numbers takes so much `work`. `widen` may scale both sides alike.
fn in_more_bits<W: Ring>(
    transfer: &Transfer<W>,
    lengths: &[Length],
    work: f64,
    widen: fn([W; 2]) -> Sides,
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
        return Ok(avoiding?.into_iter().zip(hitting?).map(|(avoid, hit)| widen([avoid, hit])).collect());
    }
    let states = transfer.states as f64;
    job.budget.commit(squaring, 2.0 * NUMBER_BYTES * states * (states + lengths.len() as f64))?;
    let record = |_: &mut _| job.budget.record(squaring / longest.bits() as f64);
    let products = powers_times(transfer.dense_rows(), finals(transfer), lengths, record);
    Ok(products.into_iter().map(|sides| widen(sides.map(|mut side| side.swap_remove(transfer.start)))).collect())
}

//! A quantile that floats left in doubt, decided from the model's exact fractions.
//!
//! A chain that mixes is stepped in 192 bits until its tail is geometric to 24 digits. Any other is squared. A length
//! whose chance still can't be told from the level is tried in 2,048 bits, and if it agrees to 590 digits it is a
//! tie. The route gives up, and leaves the floats' answer, where it would take more than a few seconds.

use std::cmp::Ordering;

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::elimination::Eliminated;
use super::level::Level;
use super::quantile::MOST_BITS;
use crate::algebra::{Square, apply, product};
use crate::number::{Length, Precise, Ring, Weight, Wide};
use crate::solver::avoid::Walk;
use crate::solver::odds::RowSums;
use crate::solver::route::Job;
use crate::transfer::Transfer;

/// The precisions to try, beyond the bits of the length, by which rounding is multiplied.
const PRECISIONS: [usize; 2] = [192, 2048];
/// The bits that rounding can cost besides the length's: long sums, and a level as small as 1e-16.
const ROUNDING_BITS: usize = 80;
/// Hazards that agree this well put a quantile of 1e13 within 1e-11 of a symbol.
const HAZARD_AGREEMENT: f64 = 1e-24;
/// The tail's logarithm is at most 37 at any level, so this bounds the error that the agreement leaves in a chance.
const TAIL_ERROR: f64 = 100.0 * HAZARD_AGREEMENT;
/// Each of these rounds of Newton's method doubles the 53 bits of a reciprocal, to more than 2,048.
const NEWTON_ROUNDS: usize = 6;
/// Estimated nanoseconds that one precision may take in stepping, and again in squaring.
const MOST_WORK: f64 = 4e9;
/// Fractions grow as states are eliminated, so that this many take about as long.
const MOST_EXACT_STATES: usize = 200;

/// Estimated nanoseconds for a product and a sum.
fn term_cost(bits: usize) -> f64 {
    // Fitted to timings.
    const ALLOCATION_WORK: f64 = 120.0;
    const BIT_PAIR_WORK: f64 = 2.5e-4;
    ALLOCATION_WORK + BIT_PAIR_WORK * (bits as f64).powi(2)
}

/// Whether a matrix of this size can be stepped often enough to be worth building in fractions.
pub(super) fn is_affordable(transfer: &Transfer<f64>) -> bool {
    const FEWEST_USEFUL_STEPS: f64 = 100.0;
    2.0 * transfer.entries() as f64 * term_cost(PRECISIONS[0]) * FEWEST_USEFUL_STEPS <= MOST_WORK
}

/// Whether the first precision can reach a `length`: by squaring, by steps, or by a tail that floats converge to soon.
pub(super) fn can_reach(transfer: &Transfer<f64>, length: Wide, job: Job) -> bool {
    let terms = MOST_WORK / term_cost(PRECISIONS[0]);
    let steps = terms / (2.0 * transfer.width().max(transfer.entries()) as f64);
    (transfer.states as f64).powi(3) * length.exponent() <= terms
        || length <= steps.into()
        || Walk::new(transfer, RowSums::One, job).run(usize::MAX, steps as usize).is_ok()
}

/// How the chance that the wait ends compares with the level, exactly.
pub(super) fn compare_limit(transfer: &Transfer<RBig>, level: &Level) -> Option<Ordering> {
    let is_small = transfer.states <= MOST_EXACT_STATES;
    is_small.then(|| Eliminated::<RBig, RBig>::new(transfer, &transfer.reaching_a_hit()).ever().cmp(&level.exact))
}

/// The least length that reaches the level. There must be one, and `guess` is where to start looking.
pub(super) fn quantile(transfer: &Transfer<RBig>, level: &Level, guess: Wide) -> Option<Wide> {
    let last_place = (guess.exponent() - f64::from(f64::MANTISSA_DIGITS)).max(0.0);
    let guess = UBig::from(guess.in_units_of(last_place) as u64) << last_place as usize;
    let mut judges = PRECISIONS.map(|_| None);
    let mut reaches = |length: &UBig| {
        for (judge, spare_bits) in judges.iter_mut().zip(PRECISIONS) {
            // A judge is replaced when the length has used up half of the bits that it had to spare for that.
            if judge.as_ref().is_none_or(|judge: &Judge| judge.bits + ROUNDING_BITS / 2 < spare_bits + length.bit_len())
            {
                *judge = Some(Judge::new(transfer, level, spare_bits + length.bit_len()));
            }
            match judge.as_mut()?.compare(length)? {
                Ordering::Equal => {}
                order => return Some(order.is_gt()),
            }
        }
        Some(true)
    };

    // Strides that grow from the guess bracket the answer, and halving finds it.
    let resolution = |length: &UBig| (length >> f64::MANTISSA_DIGITS as usize).max(UBig::ONE);
    let (mut low, mut high, mut stride) = (guess.clone(), guess.clone(), resolution(&guess));
    while !reaches(&high)? {
        low = high.clone();
        high += &stride;
        stride *= 4u8;
        if high.bit_len() > MOST_BITS {
            return None;
        }
    }
    while low == high {
        low = if high > stride { &high - &stride } else { UBig::ZERO };
        if !low.is_zero() && reaches(&low)? {
            high = low.clone();
            stride *= 4u8;
        }
    }
    while &high - &low > resolution(&high) {
        let middle = (&low + &high) >> 1;
        if reaches(&middle)? { high = middle } else { low = middle }
    }
    Some(Length(high).to_wide())
}

/// Compares chances with the level in one precision, keeping its steps and squares for the next length.
struct Judge {
    transfer: Transfer<Precise>,
    bits: usize,
    /// 1 - level.
    wanted: Precise,
    /// The smaller of the level and its complement.
    smaller_side: f64,
    /// From each state, the chance of avoiding for the steps so far, and of a first hit at the last of them.
    columns: [Vec<Precise>; 2],
    /// The chance of avoiding at each length that was stepped.
    stepped: Vec<Precise>,
    /// The share that survives each further step, once all states agree on it.
    survival: Option<Precise>,
    /// The matrix to the powers 1, 2, 4 and so on.
    squares: Vec<Square<Precise>>,
}

impl Judge {
    fn new(exact: &Transfer<RBig>, level: &Level, bits: usize) -> Self {
        let transfer = exact.map(|weight| Precise::new(weight, bits));
        let avoiding = transfer.vector(|state| transfer.finals[state].clone());
        let hitting = transfer.vector(|state| Precise::new(&(RBig::ONE - &exact.finals[state]), bits));
        Self {
            bits,
            wanted: Precise::new(&(RBig::ONE - &level.exact), bits),
            smaller_side: level.hit.min(level.avoid),
            stepped: vec![avoiding[transfer.start].clone()],
            columns: [avoiding, hitting],
            survival: None,
            squares: Vec::new(),
            transfer,
        }
    }

    /// How the chance of a hit compares with the level: equal if it can't be told, and `None` if it is too much work.
    fn compare(&mut self, length: &UBig) -> Option<Ordering> {
        let size = self.transfer.states as f64;
        let squaring_work = size.powi(3) * length.bit_len() as f64 * term_cost(self.bits);
        let step_work = 2.0 * self.transfer.width().max(self.transfer.entries()) as f64 * term_cost(self.bits);
        let steps = Length(length.clone()).steps();
        let most_steps = steps.min((squaring_work.min(MOST_WORK) / step_work) as usize);
        while self.stepped.len() <= most_steps && (self.survival.is_none() || most_steps == steps) {
            self.step();
        }

        let rounding = Wide::scaled(1.0, (length.bit_len() + ROUNDING_BITS) as f64 - self.bits as f64);
        if let Some(avoid) = self.stepped.get(steps) {
            return Some(self.order(avoid, rounding));
        }
        if let (Some(survival), Some(last)) = (&self.survival, self.stepped.last()) {
            let avoid = last.times(&survival.raised(&Length(length - (self.stepped.len() - 1))));
            let order = self.order(&avoid, rounding + TAIL_ERROR.into());
            if order.is_ne() {
                return Some(order);
            }
        }
        let avoid = (squaring_work <= MOST_WORK).then(|| self.by_squaring(length))?;
        Some(self.order(&avoid, rounding))
    }

    /// `error` is relative to the level's smaller side.
    fn order(&self, avoid: &Precise, error: Wide) -> Ordering {
        match self.wanted.minus(avoid).to_wide() {
            margin if margin.abs() <= error * self.smaller_side => Ordering::Equal,
            margin if margin > Wide::ZERO => Ordering::Greater,
            _ => Ordering::Less,
        }
    }

    fn step(&mut self) {
        let (transfer, start) = (&self.transfer, self.transfer.start);
        let stepped = |column: &mut Vec<Precise>| {
            let mut next = transfer.vector(|_| Precise::zero());
            transfer.step_alone(column, &mut next);
            next
        };
        let [avoiding, hitting] = &mut self.columns;
        let (avoiding, hitting) = transfer.with_threads(|| rayon::join(|| stepped(avoiding), || stepped(hitting)));
        // If every state's hazard is within some share of the start's, so is every later one, being their average.
        let before = &self.columns[0];
        let agrees = |state: usize| {
            let (own, starts) = (hitting[state].times(&before[start]), hitting[start].times(&before[state]));
            own.minus(&starts).to_wide().abs() <= starts.to_wide() * HAZARD_AGREEMENT
        };
        let open = || (0..transfer.states).filter(|&state| !before[state].is_zero());
        if self.survival.is_none() && !avoiding[start].is_zero() && open().all(agrees) {
            self.survival = reciprocal(&before[start], self.bits).map(|inverse| inverse.times(&avoiding[start]));
        }
        self.stepped.push(avoiding[start].clone());
        self.columns = [avoiding, hitting];
    }

    fn by_squaring(&mut self, length: &UBig) -> Precise {
        while self.squares.len() < length.bit_len() {
            let next = self.squares.last().map_or_else(|| self.transfer.dense_rows(), |last| product(last, last));
            self.squares.push(next);
        }
        let chosen = self.squares.iter().enumerate().filter(|&(bit, _)| length.bit(bit));
        let avoiding = chosen.fold(self.transfer.finals.clone(), |vector, (_, square)| apply(square, &vector));
        avoiding[self.transfer.start].clone()
    }
}

/// `None` if `value` is outside the range of an `f64`.
fn reciprocal(value: &Precise, bits: usize) -> Option<Precise> {
    let rough = Precise::new(&RBig::try_from(1.0 / value.to_wide().to_f64()).ok()?, bits);
    let two = Precise::new(&RBig::from(2u8), bits);
    let rounds = NEWTON_ROUNDS + (bits / PRECISIONS[1]).bit_len();
    Some((0..rounds).fold(rough, |guess, _| guess.times(&two.minus(&value.times(&guess)))))
}

//! A quantile that floats left in doubt, decided from the model's exact fractions.
//!
//! A chain that mixes is stepped in 192 bits until its tail is geometric to 22 digits. Any other is squared. A length
//! whose chance still can't be told from the level is tried in 2,048 bits, and if it agrees to 590 digits it is a
//! tie. It declines by the request's budget, and the quantile is then refused.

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
use crate::solver::route::{Budget, Decline, Job, Outcome, require};
use crate::transfer::Transfer;

/// The precisions to try, beyond the bits of the length, by which rounding is multiplied.
const PRECISIONS: [usize; 2] = [192, 2048];
/// The bits that rounding can cost besides the length's: long sums, and a level as small as 1e-16.
const ROUNDING_BITS: usize = 80;
/// Hazards that agree this well put a quantile of 1e11 within 1e-11 of a symbol.
const HAZARD_AGREEMENT: f64 = 1e-22;
/// The tail's logarithm is at most 37 at any level, so this bounds the error that the agreement leaves in a chance.
const TAIL_ERROR: f64 = 100.0 * HAZARD_AGREEMENT;
/// Each of these rounds of Newton's method doubles the 53 bits of a reciprocal, to more than 2,048.
const NEWTON_ROUNDS: usize = 6;
/// The share of the work of squaring that steps may take first.
const TAIL_SEARCH_SHARE: f64 = 0.1;
/// Fractions grow as states are eliminated, so no more than these are.
const MOST_EXACT_STATES: usize = 200;
/// Estimated nanoseconds and bytes for an entry in fractions, with its copies in many digits.
const ENTRY_WORK: f64 = 2e3;
const ENTRY_BYTES: f64 = 400.0;
/// A number's two integers, before their digits.
const NUMBER_BYTES: f64 = 72.0;

/// Estimated nanoseconds for a product and a sum.
fn term_cost(bits: usize) -> f64 {
    // Fitted to timings.
    const ALLOCATION_WORK: f64 = 120.0;
    const BIT_PAIR_WORK: f64 = 2.5e-4;
    ALLOCATION_WORK + BIT_PAIR_WORK * (bits as f64).powi(2)
}

/// Pays for building the matrix in fractions.
pub(super) fn pay_for_fractions(transfer: &Transfer<f64>, budget: Budget) -> Outcome<()> {
    let entries = transfer.entries() as f64;
    budget.commit(ENTRY_WORK * entries, ENTRY_BYTES * entries).map(|()| budget.record(ENTRY_WORK * entries))
}

/// Whether the first precision can reach a `length`: by squaring, by steps, or by a tail that floats converge to soon.
pub(super) fn check_reach(transfer: &Transfer<f64>, length: Wide, job: Job) -> Outcome<()> {
    let step_work = 2.0 * transfer.width().max(transfer.entries()) as f64 * term_cost(PRECISIONS[0]);
    let squaring_work = (transfer.states as f64).powi(3) * length.exponent() * term_cost(PRECISIONS[0]);
    job.budget.check(squaring_work.min(step_work * length.to_f64()), 0.0).or_else(|too_dear| {
        let steps = (job.budget.left() / step_work) as usize;
        Walk::new(transfer, RowSums::One, job).run(usize::MAX, steps).map(drop).map_err(|_| too_dear)
    })
}

/// How the chance that the wait ends compares with the level, exactly. Only the states from which it may end and may
/// not are eliminated.
pub(super) fn compare_limit(transfer: &Transfer<RBig>, level: &Level, budget: Budget) -> Outcome<Ordering> {
    let may_hit = transfer.reaching_a_hit();
    let may_escape = transfer.reaching((0..transfer.states).filter(|&state| !may_hit[state]));
    let is_open: Vec<bool> = (0..transfer.states).map(|state| may_hit[state] && may_escape[state]).collect();
    if !is_open[transfer.start] {
        return Ok(RBig::from(u8::from(may_hit[transfer.start])).cmp(&level.exact));
    }
    require(is_open.iter().filter(|&&is_open| is_open).count() <= MOST_EXACT_STATES, Decline::Accuracy)?;
    budget.check(0.0, (transfer.states.pow(2) * size_of::<RBig>()) as f64)?;
    Ok((RBig::ONE - Eliminated::<RBig, RBig>::new(transfer, &is_open).never(&may_hit)).cmp(&level.exact))
}

/// The least length that reaches the level. There must be one, and `guess` is where to start looking.
pub(super) fn quantile(transfer: &Transfer<RBig>, level: &Level, guess: Wide, budget: Budget) -> Outcome<Wide> {
    let last_place = (guess.exponent() - f64::from(f64::MANTISSA_DIGITS)).max(0.0);
    let guess = UBig::from(guess.in_units_of(last_place) as u64) << last_place as usize;
    let mut judges = PRECISIONS.map(|_| None);
    let mut reaches = |length: &UBig| {
        for (judge, spare_bits) in judges.iter_mut().zip(PRECISIONS) {
            // A judge is replaced when the length has used up half of the bits that it had to spare for that.
            judge.take_if(|judge: &mut Judge| judge.bits + ROUNDING_BITS / 2 < spare_bits + length.bit_len());
            let judge = judge.get_or_insert_with(|| Judge::new(transfer, level, spare_bits + length.bit_len()));
            match judge.compare(length, budget)? {
                Ordering::Equal => {}
                order => return Ok(order.is_gt()),
            }
        }
        Outcome::Ok(true)
    };

    // Strides that grow from the guess bracket the answer, and halving finds it.
    let resolution = |length: &UBig| (length >> f64::MANTISSA_DIGITS as usize).max(UBig::ONE);
    let (mut low, mut high, mut stride) = (guess.clone(), guess.clone(), resolution(&guess));
    while !reaches(&high)? {
        low = high.clone();
        high += &stride;
        stride *= 4u8;
        require(high.bit_len() <= MOST_BITS, Decline::Accuracy)?;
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
    Ok(Length(high).to_wide())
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

    /// How the chance of a hit compares with the level: equal if it can't be told.
    fn compare(&mut self, length: &UBig, budget: Budget) -> Outcome<Ordering> {
        let states = self.transfer.states as f64;
        let number_bytes = NUMBER_BYTES + self.bits as f64 / 8.0;
        let new_squares = length.bit_len().saturating_sub(self.squares.len()) as f64;
        let squaring_work = (states * new_squares + length.bit_len() as f64) * states * states * term_cost(self.bits);
        let squaring_bytes = states * states * length.bit_len() as f64 * number_bytes;
        let step_work = 2.0 * self.transfer.width().max(self.transfer.entries()) as f64 * term_cost(self.bits);
        let steps = Length(length.clone()).steps();
        let is_stepped = steps.saturating_sub(self.stepped.len()) as f64 * step_work <= squaring_work;
        // Before squaring, some steps are worth the chance that they find a tail.
        let most_steps = if is_stepped { steps } else { (TAIL_SEARCH_SHARE * squaring_work / step_work) as usize };
        let rounding = Wide::scaled(1.0, (length.bit_len() + ROUNDING_BITS) as f64 - self.bits as f64);
        let step_until = |judge: &mut Self, is_done: fn(&Self) -> bool| {
            while judge.stepped.len() <= most_steps.min(steps) && !is_done(judge) {
                budget.check(0.0, judge.stepped.len() as f64 * number_bytes)?;
                budget.spend_on_step(step_work, judge.stepped.len() - 1, most_steps)?;
                judge.step();
            }
            Outcome::Ok(())
        };

        step_until(self, |judge| judge.survival.is_some())?;
        if let Some(survival) = self.survival.as_ref().filter(|_| steps >= self.stepped.len()) {
            let last = self.stepped.len() - 1;
            let avoid = self.stepped[last].times(&survival.raised(&Length(length - last)));
            let order = self.order(&avoid, rounding + TAIL_ERROR.into());
            if order.is_ne() {
                return Ok(order);
            }
        }
        if is_stepped {
            step_until(self, |_| false)?;
        }
        if let Some(avoid) = self.stepped.get(steps) {
            return Ok(self.order(avoid, rounding));
        }
        budget.commit(squaring_work, squaring_bytes)?;
        let avoid = self.by_squaring(length);
        budget.record(squaring_work);
        Ok(self.order(&avoid, rounding))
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

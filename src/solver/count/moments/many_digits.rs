//! Raw moments by repeated squaring, in floats with digits to spare.
//!
//! It computes the mean and the variance on any chain, and serves the split ones whose parts have rates too close for
//! 53 bits.
//!
//! - **Bound.** An allowance: it keeps more digits than E[N²] - E[N]² can cancel.
//! - **Cost.** states³ products of long numbers for each bit of the length, so it suits small chains only.

use dashu_ratio::RBig;

use super::Moments;
use crate::algebra::power_times;
use crate::number::{Jet, Length, Precise, Ring, Weight, Wide};
use crate::solver::route::{Job, Outcome};
use crate::transfer::Transfer;

/// Rounding grows with the length and E[N²] with its square. These bits are kept beyond what the length takes.
const SPARE_BITS: usize = 400;
/// The bits that rounding can cost besides the length's: sums over the states, and the six products of a jet.
const ROUNDING_BITS: usize = 40;
/// Fractions with denominators up to this are 1e-14 apart, so one seldom rounds to a float by chance.
const SHORT_DENOMINATOR: u32 = 10_000_000;

fn precision(length: &Length) -> usize {
    2 * length.bits() + SPARE_BITS
}

/// Estimated nanoseconds and bytes.
pub(super) fn cost(states: usize, length: &Length) -> (f64, f64) {
    let (entries, entry_bytes) = ((states * states) as f64, size_of::<Jet<Precise>>() + 3 * precision(length) / 8);
    (entries * (states * length.bits() * precision(length)) as f64, 3.0 * entries * entry_bytes as f64)
}

/// The short fraction that rounds to `weight`, so that 1/3 + 1/6 stays equal to 1/2, or else the float itself.
fn fraction(weight: f64) -> RBig {
    let short = RBig::simplest_from_f64(weight).filter(|simplest| *simplest.denominator() <= SHORT_DENOMINATOR.into());
    short.or_else(|| RBig::try_from(weight).ok()).unwrap_or_default()
}

pub(super) fn in_many_digits(transfer: &Transfer<f64>, length: &Length, job: Job) -> Outcome<Moments> {
    let bits = precision(length);
    let exact = transfer.marked_rows(|weight, count| (fraction(weight), RBig::from(count)));
    let scaled = |row: &Vec<(RBig, RBig)>| {
        let total = row.iter().fold(RBig::ZERO, |total, entry| total + &entry.0);
        let jet = |(weight, count): &(RBig, RBig)| {
            let exponential = [RBig::ONE, count.clone(), count * count / RBig::from(2u8)];
            Jet(exponential.map(|term| Precise::new(&(term * weight / &total), bits)))
        };
        row.iter().map(jet).collect()
    };
    let (matrix, finals) = (exact.iter().map(scaled).collect(), vec![Jet::one(); transfer.states]);
    let Jet([_, first, second]) = power_times(matrix, length.clone(), finals).swap_remove(transfer.start);
    job.budget.record(cost(transfer.states, length).0);
    let mean = first.to_wide();
    let variance = second.plus(&second).minus(&first.times(&first)).to_wide();
    let rounding = mean * mean * Wide::scaled(1.0, (length.bits() + ROUNDING_BITS) as f64 - bits as f64);
    Moments { mean, variance }.if_within(rounding, job.tolerance)
}

//! Terms of a series in integers or in polynomials, by steps or by repeated squaring.
//!
//! Nothing is rounded, so there is no error to bound. The cost is the matrix's entries for each symbol, or the cube of
//! its states for each bit of the length, in numbers that grow with the length.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::number::{Length, Polynomial, Weight};
use crate::solver::powering::{Cost, Powering};
use crate::solver::route::{Budget, Decline, Outcome, require};
use crate::transfer::Transfer;

/// The most digits in one exact term.
const MAX_DIGITS: f64 = 5e6;
/// The most monomials held at once in a series with variables.
const MAX_MONOMIALS: usize = 2_000_000;

// Estimated nanoseconds, fitted to timings. They choose between routes and refuse, and change no result.
/// For a product of long numbers, however short they are.
const ALLOCATION_WORK: f64 = 50.0;
/// For each word of a term, and each pair of words in a schoolbook product or a reduction.
const WORD_WORK: f64 = 0.5;
const REDUCTION_WORK: f64 = 2.0;
/// Long products and decimal conversions cost these times the words to this power.
const LONG_PRODUCT_WORK: f64 = 4.0;
const DECIMAL_WORK: f64 = 30.0;
const LONG_PRODUCT_POWER: f64 = 1.5;
/// For each monomial of a product, and each bit of its coefficient.
const MONOMIAL_WORK: f64 = 150.0;
const COEFFICIENT_BIT_WORK: f64 = 0.03;

/// With its copy in the next step.
const MONOMIAL_BYTES: f64 = 250.0;
const WORD_BITS: f64 = u64::BITS as f64;
const WORD_BYTES: f64 = size_of::<u64>() as f64;
/// A finished term is held in binary and in decimal, with their copies.
const RESULT_BYTES_A_WORD: f64 = 40.0;

/// By stepping or by squaring, given the estimated nanoseconds for one product in each and the bytes of a number.
pub(super) fn cheaper_route<W: Weight>(
    transfer: &Transfer<W>,
    lengths: &[Length],
    [step_product, square_product]: [f64; 2],
    number_bytes: f64,
    budget: Budget,
) -> Outcome<Vec<W>> {
    let (longest, states) = (lengths.iter().max().cloned().unwrap_or(0.into()), transfer.states as f64);
    let stepping = Cost {
        work: longest.to_f64() * transfer.entries() as f64 * step_product,
        bytes: 2.0 * number_bytes * transfer.width() as f64,
    };
    let squaring = Cost {
        work: states
            * states
            * (states + lengths.len() as f64)
            * (square_product + ALLOCATION_WORK * longest.bits() as f64),
        bytes: number_bytes * states * (1.5 * states + lengths.len() as f64),
    };
    Powering::cheaper(transfer, lengths, [stepping, squaring], budget).totals(budget)
}

/// `growth` bounds the bits that a symbol adds. If the weights were scaled, each term has a fraction to reduce too.
pub(crate) fn integer_terms(
    transfer: &Transfer<IBig>,
    lengths: &[Length],
    growth: f64,
    scaled: bool,
    budget: Budget,
) -> Outcome<Vec<IBig>> {
    let words = || lengths.iter().map(|length| length.to_f64() * growth / WORD_BITS + 1.0);
    let most = words().fold(1.0, f64::max);
    let digits = most * WORD_BITS * std::f64::consts::LOG10_2;
    require(digits <= MAX_DIGITS, Decline::Unsuited("would pass the limit of 5e6 digits in a term"))?;
    let finishing = |words: f64| {
        DECIMAL_WORK * words.powf(LONG_PRODUCT_POWER) + if scaled { REDUCTION_WORK * words * words } else { 0.0 }
    };
    let (finishing, result_bytes) = (words().map(finishing).sum(), RESULT_BYTES_A_WORD * words().sum::<f64>());
    budget.commit(finishing, result_bytes)?;
    budget.record(finishing);
    let step_product = ALLOCATION_WORK + WORD_WORK * most * (1.0 + growth / WORD_BITS);
    let products = [step_product, LONG_PRODUCT_WORK * most.powf(LONG_PRODUCT_POWER)];
    cheaper_route(transfer, lengths, products, WORD_BYTES * most, budget.holding(result_bytes as usize))
}

/// Terms only grow, so the work still to come is at least the next step's for each step left.
pub(crate) fn polynomial_terms(
    transfer: &Transfer<Polynomial<IBig>>,
    lengths: &[Length],
    budget: Budget,
) -> Outcome<Vec<Polynomial<IBig>>> {
    let (longest, mut last_monomials) = (lengths.iter().max().map_or(0.0, Length::to_f64), f64::INFINITY);
    let size = |value: &Polynomial<IBig>| {
        value.0.iter().map(|term| MONOMIAL_WORK + COEFFICIENT_BIT_WORK * term.1.bit_len() as f64).sum::<f64>()
    };
    transfer.iterate(|state| transfer.finals[state].clone()).at_lengths(lengths, |iteration| {
        let (sizes, steps_left): (Vec<f64>, _) =
            (iteration.values.iter().map(size).collect(), longest - iteration.steps as f64);
        let columns = (0..transfer.width()).flat_map(|row| transfer.row(row).map(|entry| entry.0));
        let work = columns.map(|column| ALLOCATION_WORK + sizes[column]).sum::<f64>();
        let monomials = iteration.values.iter().map(|value| value.0.len()).sum::<usize>() as f64;
        // A quickly multiplying series is stopped a step or two before it fills the memory.
        let coming = monomials * (monomials / last_monomials.max(1.0)).max(1.0).powf(steps_left.min(2.0));
        require(coming <= MAX_MONOMIALS as f64, Decline::Unsuited("would pass the limit of 2000000 monomials"))?;
        budget.commit(work * steps_left, coming * MONOMIAL_BYTES)?;
        last_monomials = monomials;
        budget.spend(work)
    })
}

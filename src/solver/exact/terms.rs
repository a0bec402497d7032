//! Terms of a series in integers or in polynomials. Nothing is rounded, so a route fails only by its cost.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::MAX_EXACT_WORK;
use crate::error::{Error, Result};
use crate::number::{Length, Polynomial, Weight};
use crate::settings::check_memory;
use crate::solver::ring_power::{by_squaring, by_stepping};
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

const WORD_BITS: f64 = u64::BITS as f64;
const WORD_BYTES: f64 = size_of::<u64>() as f64;
/// A finished term is held in binary and in decimal, with their copies.
const RESULT_BYTES_A_WORD: f64 = 40.0;

/// By stepping or by squaring, whichever is cheaper given the cost of one product in each.
pub(super) fn cheaper_route<W: Weight>(
    transfer: &Transfer<W>,
    lengths: &[Length],
    step_product: f64,
    square_product: f64,
    extra: f64,
) -> Option<Vec<W>> {
    let longest = lengths.iter().max().cloned().unwrap_or(0.into());
    let states = transfer.states as f64;
    let stepping = longest.to_f64() * transfer.entries() as f64 * step_product;
    let squaring =
        states * states * (states + lengths.len() as f64) * (square_product + ALLOCATION_WORK * longest.bits() as f64);
    if stepping.min(squaring) + extra > MAX_EXACT_WORK {
        None
    } else if stepping <= squaring {
        let steps: Vec<usize> = lengths.iter().map(Length::steps).collect();
        by_stepping(transfer, transfer.vector(|state| transfer.finals[state].clone()), &steps, |_| Ok(())).ok()
    } else {
        Some(by_squaring(transfer.dense_rows(), &transfer.finals, transfer.start, lengths, |_| {}))
    }
}

/// `growth` bounds the bits that a symbol adds. If the weights were scaled, each term has a fraction to reduce too.
pub(crate) fn integer_terms(
    transfer: &Transfer<IBig>,
    lengths: &[Length],
    growth: f64,
    scaled: bool,
    max_memory: u64,
) -> Result<Vec<IBig>> {
    let words = |length: &Length| length.to_f64() * growth / WORD_BITS + 1.0;
    let most = lengths.iter().map(words).fold(1.0, f64::max);
    let digits = most * WORD_BITS * std::f64::consts::LOG10_2;
    let refusal = |limit: &str| {
        let cause = format!("exact terms would have up to {digits:.1e} digits, which is past the limit of {limit}");
        Error::too_large(
            cause,
            "leave out --exact for floating point at any length, or use `gf` for the exact function",
        )
    };
    if digits > MAX_DIGITS {
        return Err(refusal(&format!("{MAX_DIGITS:e}")));
    }
    let two_vectors = 2.0 * WORD_BYTES * most * transfer.width() as f64;
    let held = two_vectors + RESULT_BYTES_A_WORD * lengths.iter().map(words).sum::<f64>();
    check_memory(held, max_memory, "exact terms", "ask for fewer or shorter ones")?;
    let finishing = lengths
        .iter()
        .map(words)
        .map(|words| {
            DECIMAL_WORK * words.powf(LONG_PRODUCT_POWER) + if scaled { REDUCTION_WORK * words * words } else { 0.0 }
        })
        .sum();
    let step_product = ALLOCATION_WORK + WORD_WORK * most * (1.0 + growth / WORD_BITS);
    cheaper_route(transfer, lengths, step_product, LONG_PRODUCT_WORK * most.powf(LONG_PRODUCT_POWER), finishing)
        .ok_or_else(|| refusal("about a minute's work on this many states"))
}

/// Terms only grow, so the work still to come is at least the next step's for each step left.
pub(crate) fn polynomial_terms(
    transfer: &Transfer<Polynomial<IBig>>,
    lengths: &[Length],
) -> Result<Vec<Polynomial<IBig>>> {
    let steps: Vec<usize> = lengths.iter().map(Length::steps).collect();
    let (mut steps_left, mut spent) = (steps.iter().max().map_or(0.0, |&steps| steps as f64), 0.0);
    let mut last_monomials = f64::INFINITY;
    by_stepping(
        transfer,
        transfer.vector(|state| transfer.finals[state].clone()),
        &steps,
        |values: &mut [Polynomial<IBig>]| {
            let size = |value: &Polynomial<IBig>| {
                value.0.iter().map(|term| MONOMIAL_WORK + COEFFICIENT_BIT_WORK * term.1.bit_len() as f64).sum::<f64>()
            };
            let sizes: Vec<f64> = values.iter().map(size).collect();
            let columns = || (0..transfer.width()).flat_map(|row| transfer.row(row).map(|entry| entry.0));
            let work = columns().map(|column| ALLOCATION_WORK + sizes[column]).sum::<f64>();
            let monomials = values.iter().map(|value| value.0.len()).sum::<usize>() as f64;
            // A quickly multiplying series is stopped a step or two before it fills the memory.
            let coming = monomials * (monomials / last_monomials.max(1.0)).max(1.0).powf(steps_left.min(2.0));
            if spent + work * steps_left > MAX_EXACT_WORK / 2.0 || coming > MAX_MONOMIALS as f64 {
                return Err(Error::too_large(
                    format!("these terms would pass the limit of {MAX_MONOMIALS} monomials or half a minute's work"),
                    "ask for shorter lengths, give numbers instead of --symbolic, or use `gf` or `count`",
                ));
            }
            (steps_left, spent, last_monomials) = (steps_left - 1.0, spent + work, monomials);
            Ok(())
        },
    )
}

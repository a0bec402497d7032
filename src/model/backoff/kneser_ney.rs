//! Interpolated Kneser–Ney smoothing with one discount D, written as a back-off listing.
//!
//! ```text
//! P(c | h) = max(n(hc) - D, 0) / n(h)  +  D T(h) / n(h) P(c | h less its first symbol)
//! ```
//!
//! At the full order n(hc) is the count, and below it the number of different symbols seen before hc. T(h) is the
//! number of symbols with n(hc) > 0. Below the empty history is the even law.

use super::Listing;
use crate::error::{Error, Result};
use crate::model::rows::Rows;
use crate::model::trie::{Node, ROOT};
use crate::number::{Field, sum};
use crate::symbols::Symbol;

/// Nothing is seen before a `boundary`, so a short context that starts with one keeps its counts.
pub(super) fn kneser_ney<F: Field + PartialOrd>(
    counts: Rows<F>,
    discount: &F,
    boundary: Option<Symbol>,
) -> Result<Listing<F>> {
    let mut rows = with_every_symbol(counts);
    let in_suffix = entries_in_suffixes(&rows)?;
    let (contexts, offsets) = (&rows.contexts, &rows.offsets);
    let row = |context: Node| offsets[context as usize] as usize..offsets[context as usize + 1] as usize;

    let mut starts_at_boundary = vec![false; contexts.shorter_than(rows.order)];
    for context in 0..starts_at_boundary.len() as Node {
        let is_first = contexts.depth(context) == 1 && Some(contexts.symbol(context)) == boundary;
        starts_at_boundary[context as usize] = is_first || starts_at_boundary[contexts.parent(context) as usize];
        if !starts_at_boundary[context as usize] {
            rows.amounts[row(context)].fill(F::zero());
        }
    }
    for context in ROOT + 1..contexts.len() as Node {
        if !starts_at_boundary[contexts.suffix(context) as usize] {
            row(context).for_each(|entry| rows.amounts[in_suffix[entry] as usize].add_product(&F::one(), &F::one()));
        }
    }

    // A suffix comes first, so its amounts are probabilities by the time that they are needed.
    let (even, mut factors) = (F::one().over(&F::from_count(rows.alphabet_size)), Vec::with_capacity(contexts.len()));
    let mut taken = Vec::new();
    for context in 0..contexts.len() as Node {
        let total = sum(&rows.amounts[row(context)]);
        // A count below the discount, as a dictionary's weights may be, gives up only what it has.
        taken.clear();
        taken.extend(
            rows.amounts[row(context)].iter().map(|count| if count < discount { count } else { discount }.clone()),
        );
        let share = |amount: &F| if total.is_zero() { F::zero() } else { amount.over(&total) };
        let factor = if total.is_zero() { F::one() } else { share(&sum(&taken)) };
        for (entry, taken) in row(context).zip(&taken) {
            let below = if context == ROOT { &even } else { &rows.amounts[in_suffix[entry] as usize] };
            rows.amounts[entry] = share(&rows.amounts[entry].minus(taken)).plus(&factor.times(below));
        }
        factors.push(factor);
    }
    Ok(Listing { rows, factors, start_mark: None })
}

/// The same rows, with a count of 0 for each symbol that the empty context lacks.
fn with_every_symbol<F: Field>(mut rows: Rows<F>) -> Rows<F> {
    let (listed, size) = (rows.offsets[1] as usize, rows.alphabet_size);
    let mut counts = vec![F::zero(); size];
    (0..listed).for_each(|entry| counts[rows.symbols[entry] as usize] = rows.amounts[entry].clone());
    rows.symbols.splice(..listed, 0..size as Symbol);
    rows.amounts.splice(..listed, counts);
    rows.offsets[1..].iter_mut().for_each(|offset| *offset += (size - listed) as u32);
    rows
}

/// For each entry, that for the same symbol after the context less its first symbol.
fn entries_in_suffixes<F>(rows: &Rows<F>) -> Result<Vec<u32>> {
    let (contexts, mut found) = (&rows.contexts, vec![0; rows.offsets[1] as usize]);
    let symbols = |context: Node| {
        &rows.symbols[rows.offsets[context as usize] as usize..rows.offsets[context as usize + 1] as usize]
    };
    for context in ROOT + 1..contexts.len() as Node {
        let suffix = contexts.suffix(context);
        for symbol in symbols(context) {
            let place = symbols(suffix)
                .binary_search(symbol)
                .ok()
                .filter(|_| contexts.depth(suffix) + 1 == contexts.depth(context));
            let place = place.ok_or_else(|| {
                Error::invalid(
                    "Kneser-Ney needs the counts after every shorter context too",
                    "train it on the corpus itself",
                )
            })?;
            found.push(rows.offsets[suffix as usize] + place as u32);
        }
    }
    Ok(found)
}

//! A series modulo a prime, to its rational function in lowest terms.

use crate::interrupt::checkpoint;
use crate::number::{PrimeField, Residue, Ring, Weight};
use crate::transfer::Transfer;

/// The numerator's coefficients, then the denominator's, in equally many places. `order` bounds
/// that of the series' recurrence, and twice as many terms determine it.
pub(super) fn lowest_terms(transfer: &Transfer<Residue>, field: PrimeField, order: usize) -> [Vec<Residue>; 2] {
    let (mut iteration, mut series) = (transfer.iterate(|state| transfer.finals[state].within(field)), Vec::new());
    for _ in 0..2 * order + 1 {
        series.push(iteration.at_start().within(field));
        iteration.step_alone();
    }
    let denominator = berlekamp_massey(&series, field);
    [(0..denominator.len()).map(|power| convolution(&denominator, &series[..=power], field)).collect(), denominator]
}

/// The coefficient of the product at the power of the series' last term.
fn convolution(polynomial: &[Residue], series: &[Residue], field: PrimeField) -> Residue {
    polynomial
        .iter()
        .zip(series.iter().rev())
        .fold(field.element(0), |total, (coefficient, term)| total.plus(&coefficient.times(term)))
}

/// The shortest recurrence, as a polynomial with constant term 1 and one more place than its order.
fn berlekamp_massey(series: &[Residue], field: PrimeField) -> Vec<Residue> {
    let (mut current, mut previous) = (vec![field.element(1)], vec![field.element(1)]);
    let (mut order, mut gap, mut inverse_miss) = (0, 0, field.element(1));
    for known in 0..series.len() {
        checkpoint();
        gap += 1;
        let miss = convolution(&current, &series[..=known], field);
        if miss.is_zero() {
            continue;
        }
        let (factor, before) = (miss.times(&inverse_miss).negated(), (2 * order <= known).then(|| current.clone()));
        current.resize(current.len().max(previous.len() + gap), field.element(0));
        current[gap..]
            .iter_mut()
            .zip(&previous)
            .for_each(|(coefficient, earlier)| coefficient.add_product(&factor, earlier));
        if let Some(before) = before {
            (order, previous, gap, inverse_miss) = (known + 1 - order, before, 0, miss.inverse());
        }
    }
    current.resize(order + 1, field.element(0));
    current
}

//! Small counts without a circle: the aggregated chain as power series in z, checked and powered term by term.
//!
//! A rare phrase that overlaps itself reaches its larger counts in a few long clumps, which puts the circle's saddle
//! where overlaps run away. Here such a count costs only its terms. What a state's flow misses its combination by is
//! held to a share of that combination in every term, and the misses are carried on as they are on a circle.

use rayon::prelude::*;

use super::expansion::Expansion;
use super::majorant::{Uncertain, carried};
use super::tallies::gain_terms;
use crate::algebra::Square;
use crate::number::{Ball, Estimate, Ring, Truncated, Weight, Wide};
use crate::solver::count::Split;
use crate::solver::count::law::TERM_SHARE;
use crate::solver::route::Tolerance;
use crate::solver::structural::unit_rows;

/// A miss below this is not held against its term, where underflow may have been at work, but added to every answer.
const LEAST_TERM: f64 = 1e-280;
/// A residual above this can give no accurate chance, so the powers are not worth finding.
const HOPELESS_RESIDUAL: f64 = 1e-10;
/// Estimated nanoseconds for each pair of terms: in a slot's check, and in a product of balls.
const CHECK_WORK: f64 = 0.3;
const BALL_WORK: f64 = 15.0;

type Series = Truncated<f64>;

/// Estimated nanoseconds for the counts up to `last`.
pub(super) fn work(expansion: &Expansion, last: usize) -> f64 {
    let (columns, pairs) = (&expansion.columns, (last as f64 + 1.0).powi(2) / 2.0);
    let checks = expansion.tallies.part.width() * columns.sets * columns.flows().len();
    let products = (columns.sets + 1).pow(3) * expansion.horizons[0].strides.bits();
    pairs * (CHECK_WORK * checks as f64 + BALL_WORK * products as f64)
}

/// The most by which a term of a slot's `column` misses its combination, as a share of the same combination of `sizes`.
fn residual(expansion: &Expansion, column: usize, rows: &[Vec<Series>], sizes: &[Vec<Series>]) -> f64 {
    let (tallies, terms) = (&expansion.tallies, rows[0][column].last);
    let of_slot = |slot: usize| {
        let (mut expected, mut scale) = (Series::zero(), Series::zero());
        for (set, (row, sizes)) in rows.iter().zip(sizes).enumerate() {
            let weight = Truncated { terms: tallies.column(slot, set)[..terms].to_vec(), last: terms };
            expected.add_product(&weight, &row[column]);
            scale.add_product(&weight, &sizes[column]);
        }
        let miss =
            |(count, flow): (usize, &f64)| (flow - expected.term(count)).abs() / (scale.term(count) + LEAST_TERM);
        tallies.column(slot, column)[..terms].iter().enumerate().map(miss).fold(f64::EPSILON, worse)
    };
    tallies.part.live().into_par_iter().map(of_slot).reduce(|| 0.0, worse)
}

fn worse(one: f64, other: f64) -> f64 {
    if one.is_nan() || other.is_nan() { f64::INFINITY } else { one.max(other) }
}

/// A split for each count up to `last`, for the expansion's only text. It has more terms than those counts.
/// The expanded graph has a relative `graph_error` of its own. A failure gives the residual, which shows whether more steps help.
pub(super) fn splits(
    expansion: &Expansion,
    last: usize,
    graph_error: f64,
    tolerance: Tolerance,
) -> Result<Vec<Split>, f64> {
    let (columns, horizon) = (&expansion.columns, &expansion.horizons[0]);
    let cut = |polynomial: &Vec<f64>| Truncated { terms: polynomial[..=last].to_vec(), last: last + 1 };
    let rows = unit_rows(expansion.anchors.iter().map(|anchor| anchor.iter().map(cut).collect()).collect());
    let size = |factor: &Series| factor.map(|term| term.abs()).plus(&Truncated::constant(expansion.floor));
    let mut errors: Vec<Vec<Series>> = rows.iter().map(|row| row.iter().map(size).collect()).collect();
    let mut worst = 0.0;
    for column in columns.flows() {
        let residual = residual(expansion, column, &rows, &errors);
        worst = worse(worst, residual);
        if worst > HOPELESS_RESIDUAL {
            return Err(worst);
        }
        errors.iter_mut().for_each(|row| row[column] = row[column].map(|size| size * residual));
    }

    // The gains' terms are the chances of more than each count.
    let in_balls = |series: &Series| series.map(|&term| Ball::from(term));
    let [rows, errors]: [Square<Truncated<Ball>>; 2] =
        [rows, errors].map(|rows| rows.iter().map(|row| row.iter().map(in_balls).collect()).collect());
    let [change, change_size] =
        [-1.0, 1.0].map(|constant| in_balls(&Truncated { terms: vec![constant, 1.0], last: last + 1 }));
    let chain = Uncertain::new(columns, &rows, &errors, [&change, &change_size], [&Truncated::one(); 2]);
    let size = |entry: &Truncated<Ball>| {
        entry.map(|term| if term.re() < Wide::ZERO { term.negated() } else { *term }.midpoint())
    };
    let bounds = chain.bounds(&chain, size);

    let so_far: Vec<Truncated<Ball>> = horizon.sets.iter().map(|polynomial| in_balls(&cut(polynomial))).collect();
    let rounded = so_far.iter().map(|weight| weight.times(&Truncated::constant(expansion.rounding().into())));
    let so_far_and_errors: Vec<Truncated<Ball>> = so_far.iter().cloned().chain(rounded).collect();
    let from = |start: &[Truncated<Ball>], matrix: Square<Truncated<Ball>>| {
        carried(matrix, columns.sets, std::slice::from_ref(&horizon.strides)).remove(0).map(|powers| {
            start.iter().zip(&powers).fold(Truncated::zero(), |total, (weight, entry)| total.plus(&weight.times(entry)))
        })
    };
    let ([exactly, gained], [exactly_error, gained_error]) =
        (from(&so_far, chain.matrix), from(&so_far_and_errors, bounds));

    let underflow =
        horizon.strides.to_wide() * (LEAST_TERM * HOPELESS_RESIDUAL * columns.count() as f64) + LEAST_TERM.into();
    let estimate = |values: &Truncated<Ball>, errors: &Truncated<Ball>, count: usize| Estimate {
        value: values.term(count).re(),
        error: values.term(count).error()
            + errors.term(count).bound()
            + values.term(count).bound() * graph_error
            + underflow,
    };
    let mut above_so_far = vec![0.0; expansion.tallies.terms];
    horizon
        .sets
        .iter()
        .flat_map(|polynomial| gain_terms(polynomial))
        .for_each(|(count, term)| above_so_far[count] += term);
    let mut below = Estimate::ZERO;
    let split = |count: usize| {
        let sooner = Estimate::within(above_so_far[count].into(), expansion.rounding() + graph_error);
        let (exactly, above) =
            (estimate(&exactly, &exactly_error, count), estimate(&gained, &gained_error, count) + sooner);
        let split = Split { below, exactly, above };
        below += exactly;
        [exactly, above, below, exactly + above]
            .into_iter()
            .all(|chance| tolerance.allows(chance, TERM_SHARE, 1.0))
            .then_some(split)
            .ok_or(worst)
    };
    (0..=last).map(split).collect()
}

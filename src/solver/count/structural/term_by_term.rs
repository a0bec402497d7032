//! Small counts without a circle: the slow chain as power series in z, checked and powered term by term.
//!
//! A rare phrase that overlaps itself reaches its larger counts in a few long clumps, which puts the circle's saddle
//! where overlaps run away. Here such a count costs only its terms. What a state's flow misses its combination by is
//! held to a share of that combination in every term, and the misses are carried on as they are on a circle.

use rayon::prelude::*;

use super::expansion::Expansion;
use super::tallies::gain_terms;
use crate::number::{Ball, Truncated, Weight, Wide};
use crate::solver::count::Split;
use crate::solver::count::law::Estimate;
use crate::solver::ring_power::{Square, powers_times};
use crate::solver::structural::unit_rows;

/// A miss below this is not held against its term, where underflow may have been at work, but added to every answer.
const LEAST_TERM: f64 = 1e-280;
/// A mismatch above this can give no accurate chance, so the powers are not worth finding.
const HOPELESS_MISMATCH: f64 = 1e-10;
/// Estimated nanoseconds for each pair of terms: in a slot's check, and in a product of balls.
const CHECK_WORK: f64 = 0.3;
const BALL_WORK: f64 = 15.0;

type Series = Truncated<f64>;

/// Estimated nanoseconds for the counts up to `last`.
pub(super) fn work(expansion: &Expansion, last: usize) -> f64 {
    let (lanes, pairs) = (&expansion.lanes, (last as f64 + 1.0).powi(2) / 2.0);
    let checks = expansion.tallies.part.width() * lanes.blocks * lanes.flows().len();
    let products = (lanes.blocks + 1).pow(3) * expansion.horizons[0].strides.bits();
    pairs * (CHECK_WORK * checks as f64 + BALL_WORK * products as f64)
}

/// The most by which a term of a slot's `lane` misses its combination, as a share of the same combination of `sizes`.
fn mismatch(expansion: &Expansion, lane: usize, rows: &[Vec<Series>], sizes: &[Vec<Series>]) -> f64 {
    let (tallies, terms) = (&expansion.tallies, rows[0][lane].0.len());
    let of_slot = |slot: usize| {
        let (mut expected, mut scale) = (Series::zero(), Series::zero());
        for (block, (row, sizes)) in rows.iter().zip(sizes).enumerate() {
            let weight = Truncated(tallies.lane(slot, block)[..terms].to_vec());
            expected.add_product(&weight, &row[lane]);
            scale.add_product(&weight, &sizes[lane]);
        }
        let miss = |(count, flow): (usize, &f64)| (flow - expected.0[count]).abs() / (scale.0[count] + LEAST_TERM);
        tallies.lane(slot, lane)[..terms].iter().enumerate().map(miss).fold(f64::EPSILON, worse)
    };
    tallies.part.live().into_par_iter().map(of_slot).reduce(|| 0.0, worse)
}

fn worse(one: f64, other: f64) -> f64 {
    if one.is_nan() || other.is_nan() { f64::INFINITY } else { one.max(other) }
}

/// A split for each count up to `last`, for the expansion's only text. It has more terms than those counts.
/// A failure gives the mismatch, which shows whether more steps help.
pub(super) fn splits(expansion: &Expansion, last: usize) -> Result<Vec<Split>, f64> {
    let (lanes, horizon) = (&expansion.lanes, &expansion.horizons[0]);
    let cut = |polynomial: &Vec<f64>| Truncated(polynomial[..=last].to_vec());
    let rows = unit_rows(expansion.anchors.iter().map(|anchor| anchor.iter().map(cut).collect()).collect());
    let size = |factor: &Series| factor.map(|term| term.abs()).plus(&Truncated(vec![expansion.floor]));
    let mut errors: Vec<Vec<Series>> = rows.iter().map(|row| row.iter().map(size).collect()).collect();
    let mut worst = 0.0;
    for lane in lanes.flows() {
        let mismatch = mismatch(expansion, lane, &rows, &errors);
        worst = worse(worst, mismatch);
        if worst > HOPELESS_MISMATCH {
            return Err(worst);
        }
        errors.iter_mut().for_each(|row| row[lane] = row[lane].map(|size| size * mismatch));
    }

    // One more state gathers the gains, whose terms are the chances of more than each count.
    let in_balls = |series: &Series| series.map(|&term| Ball::from(term));
    let linear =
        |constant: f64| in_balls(&Truncated((0..=last).map(|power| [constant, 1.0, 0.0][power.min(2)]).collect()));
    let unit = |size: usize, ones: std::ops::Range<usize>| -> Vec<Truncated<Ball>> {
        (0..size).map(|index| if ones.contains(&index) { Weight::one() } else { Weight::zero() }).collect()
    };
    let blocks = lanes.blocks;
    let row = |from: usize| {
        let own: Vec<Truncated<Ball>> = rows[from].iter().map(in_balls).collect();
        let mut row = lanes.moves(&own, &linear(-1.0), from);
        row.push(own[lanes.total_gain()].clone());
        row
    };
    let matrix: Square<Truncated<Ball>> = (0..blocks).map(row).chain([unit(blocks + 1, blocks..blocks + 1)]).collect();
    let size = |entry: &Truncated<Ball>| {
        entry.map(|term| if term.re() < Wide::ZERO { term.negated() } else { *term }.midpoint())
    };
    // The weights' majorants come first, then the weights' errors, and last the error of the gains.
    let majorant_row = |from: usize| {
        let own: Vec<Truncated<Ball>> = errors[from].iter().map(in_balls).collect();
        let misses = lanes.misses(&own, &linear(1.0));
        let grown: Vec<Truncated<Ball>> =
            matrix[from].iter().zip(&misses).map(|(entry, miss)| size(entry).plus(miss)).collect();
        [grown, misses, vec![own[lanes.total_gain()].clone()]].concat()
    };
    let error_row = |row: &Vec<Truncated<Ball>>| unit(blocks, 0..0).into_iter().chain(row.iter().map(size)).collect();
    let bounds: Square<Truncated<Ball>> = (0..blocks).map(majorant_row).chain(matrix.iter().map(error_row)).collect();

    let so_far: Vec<Truncated<Ball>> = horizon.blocks.iter().map(|polynomial| in_balls(&cut(polynomial))).collect();
    let rounded = so_far.iter().map(|weight| weight.times(&Truncated(vec![expansion.rounding().into()])));
    let so_far_and_errors: Vec<Truncated<Ball>> = so_far.iter().cloned().chain(rounded).collect();
    let carried = |start: &[Truncated<Ball>], matrix: Square<Truncated<Ball>>| {
        let (size, gains) = (matrix.len(), matrix.len() - 1);
        let columns = [unit(size, gains - blocks..gains), unit(size, gains..size)];
        powers_times(matrix, columns, std::slice::from_ref(&horizon.strides), |_| {}).map(|column| {
            start
                .iter()
                .zip(&column[0])
                .fold(Truncated::zero(), |total, (weight, entry)| total.plus(&weight.times(entry)))
        })
    };
    let ([exactly, gained], [exactly_error, gained_error]) =
        (carried(&so_far, matrix), carried(&so_far_and_errors, bounds));

    let underflow =
        horizon.strides.to_wide() * (LEAST_TERM * HOPELESS_MISMATCH * lanes.count() as f64) + LEAST_TERM.into();
    let estimate = |values: &Truncated<Ball>, errors: &Truncated<Ball>, count: usize| Estimate {
        value: values.term(count).re(),
        error: values.term(count).error() + errors.term(count).bound() + underflow,
    };
    let mut above_so_far = vec![0.0; expansion.tallies.terms];
    horizon
        .blocks
        .iter()
        .flat_map(|polynomial| gain_terms(polynomial))
        .for_each(|(count, term)| above_so_far[count] += term);
    let mut below = Estimate::ZERO;
    let split = |count: usize| {
        let sooner =
            Estimate { value: above_so_far[count].into(), error: (above_so_far[count] * expansion.rounding()).into() };
        let (exactly, above) =
            (estimate(&exactly, &exactly_error, count), estimate(&gained, &gained_error, count) + sooner);
        let split = Split { below: below.value, exactly: exactly.value, above: above.value };
        below = below + exactly;
        [exactly, above, below, exactly + above].into_iter().all(Estimate::is_accurate).then_some(split).ok_or(worst)
    };
    (0..=last).map(split).collect()
}

//! The aggregated chain at points of a circle, each checked at every state.
//!
//! What a state's flow misses its combination by is held to a share of that state's weights at |z|. Since the matrix
//! at z is no larger than that at |z|, the misses can never grow faster than those weights do.
//!
//! The last term of a polynomial stands for larger counts too. A text that reaches it starts afresh from some state,
//! so what its further occurrences multiply it by is at most the largest of all the states' values. That bounds what
//! the polynomials leave out, and is added to the misses.

use nalgebra::{DMatrix, DMatrixView};
use num_complex::Complex64 as Complex;

use super::expansion::Expansion;
use crate::number::complex_exp_m1;
use crate::solver::structural::unit_rows;

/// Slots are multiplied out this many at a time, which keeps the products in the cache.
const SLOTS_AT_A_TIME: usize = 256;
/// An anchor whose value is below this share of that at |z| is lost in rounding.
const VANISHED: f64 = 1e-14;
/// No weight may fall below this, where its digits could have been lost to underflow.
pub(super) const LEAST_VALUE: f64 = 1e-200;
/// Terms whose power of |z| passes e to this power are treated as the last is. Underflow has taken at most `UNDERFLOW`.
const LARGEST_LN: f64 = 600.0;
const UNDERFLOW: f64 = 1e-310;

pub(super) fn value_at(polynomial: &[f64], z: Complex) -> Complex {
    polynomial.iter().rev().fold(Complex::ZERO, |total, &term| total * z + term)
}

fn real_value_at(polynomial: &[f64], radius: f64) -> f64 {
    polynomial.iter().rev().fold(0.0, |total, &term| total * radius + term)
}

/// The aggregated chain at one z.
pub(super) struct Rates {
    pub z: Complex,
    /// z - 1.
    pub change: Complex,
    /// For each metastable set, every column's factor, and the bound on its error.
    pub rows: Vec<Vec<Complex>>,
    pub errors: Vec<Vec<f64>>,
}

/// One circle of an expansion.
pub(super) struct Circle<'a> {
    expansion: &'a Expansion<'a>,
    x: f64,
    /// The term that stands for all the larger counts.
    last: usize,
    /// For each metastable set and column, the size that a miss is a share of.
    sizes: Vec<Vec<f64>>,
    /// For each flow and slot, one over the combination of those sizes.
    scales: Vec<Vec<f64>>,
    /// The bound on what a polynomial leaves out, as a share of its state's weight.
    pub cut_off: f64,
}

impl<'a> Circle<'a> {
    /// Of radius exp(`x`); `None` if the polynomials say nothing there.
    pub fn new(expansion: &'a Expansion<'a>, x: f64) -> Option<Self> {
        let (Expansion { tallies, columns, .. }, radius) = (expansion, x.exp());
        let overshoot = expansion.overshoot();
        let last = (tallies.terms - 1).min(((LARGEST_LN / x.max(f64::EPSILON)) as usize).checked_sub(overshoot)?);
        let from_last =
            |slot: usize, column: usize| tallies.column(slot, column)[last..].iter().sum::<f64>() + UNDERFLOW;
        let mut circle = Self {
            expansion,
            x,
            last,
            sizes: Vec::new(),
            scales: vec![Vec::new(); columns.flows().len()],
            cut_off: 0.0,
        };
        let size = |factor: &Complex| factor.re.abs() + expansion.floor.max(LEAST_VALUE);
        circle.sizes = circle.rows(x.into()).iter().map(|row| row.iter().map(size).collect()).collect();

        let (mut least, mut most, mut last_own, mut last_flows) = (f64::INFINITY, 0.0, 0.0, 0.0);
        let mut weights = vec![0.0; columns.sets];
        for slot in tallies.part.live() {
            (0..columns.sets).for_each(|set| weights[set] = real_value_at(tallies.column(slot, set), radius));
            let weight: f64 = weights.iter().sum();
            (least, most) = (weight.min(least), weight.max(most));
            last_own = (0..columns.sets).map(|set| from_last(slot, set)).sum::<f64>().max(last_own);
            for (scales, column) in circle.scales.iter_mut().zip(columns.flows()) {
                scales.push(
                    weights
                        .iter()
                        .zip(&circle.sizes)
                        .map(|(weight, sizes)| weight * sizes[column])
                        .sum::<f64>()
                        .recip(),
                );
                last_flows = from_last(slot, column).max(last_flows);
            }
        }
        let reach = (x * last as f64 + x.max(0.0) * overshoot as f64).exp();
        let afresh = if x > 0.0 { most / (1.0 - last_own * reach) } else { 1.0 };
        circle.cut_off = reach * (last_flows + last_own * afresh * (overshoot + 1) as f64) / least;
        (least >= LEAST_VALUE && afresh > 0.0 && circle.cut_off < 1.0).then_some(circle)
    }

    fn rows(&self, ln_z: Complex) -> Vec<Vec<Complex>> {
        let (z, anchors) = (ln_z.exp(), &self.expansion.anchors);
        let rows: Vec<Vec<Complex>> =
            anchors.iter().map(|anchor| anchor.iter().map(|polynomial| value_at(polynomial, z)).collect()).collect();
        if let [row] = &rows[..]
            && row[0].l1_norm() < VANISHED * real_value_at(&anchors[0][0], self.x.exp())
        {
            // Any factor may be tried. This one ends every text.
            return vec![vec![Complex::ONE, -complex_exp_m1(ln_z).inv()]];
        }
        unit_rows(rows)
    }

    /// The rates at each of `angles`.
    pub fn rates(&self, angles: &[f64]) -> Vec<Rates> {
        let columns = &self.expansion.columns;
        let unchecked = |&angle: &f64| {
            let ln_z = Complex::new(self.x, angle);
            let errors = vec![vec![0.0; columns.count()]; columns.sets];
            Rates { z: ln_z.exp(), change: complex_exp_m1(ln_z), rows: self.rows(ln_z), errors }
        };
        let mut all: Vec<Rates> = angles.iter().map(unchecked).collect();
        for (column, scales) in columns.flows().zip(&self.scales).filter(|_| self.expansion.has_strides()) {
            let misses = self.misses(&all, column, scales);
            for (rates, miss) in all.iter_mut().zip(misses) {
                let factors: f64 = rates.rows.iter().map(|row| row[column].l1_norm()).sum();
                let cut_off = 2.0 * self.cut_off * (1.0 + factors);
                rates
                    .errors
                    .iter_mut()
                    .zip(&self.sizes)
                    .for_each(|(errors, sizes)| errors[column] = miss * sizes[column] + cut_off);
            }
        }
        all
    }

    /// For each point, the most by which a slot's `column` misses its combination, times that slot's scale.
    /// That is linear in the slot's terms, so all the points are one product of matrices.
    fn misses(&self, all: &[Rates], column: usize, scales: &[f64]) -> Vec<f64> {
        let Expansion { tallies, columns, .. } = self.expansion;
        let (terms, points) = (tallies.terms, all.len());
        // Each point has a row for the real part of its powers times a factor, and one for the imaginary part.
        let powers_times = |factor: &dyn Fn(&Rates) -> Complex| {
            let mut matrix = DMatrix::zeros(2 * points, terms);
            for (point, rates) in all.iter().enumerate() {
                let mut power = Complex::ONE;
                for count in 0..=self.last {
                    let entry = power * factor(rates);
                    (matrix[(point, count)], matrix[(points + point, count)]) = (entry.re, entry.im);
                    power *= rates.z;
                }
            }
            matrix
        };
        let for_flow = powers_times(&|_| Complex::ONE);
        let for_sets: Vec<_> = (0..columns.sets).map(|set| powers_times(&|rates| -rates.rows[set][column])).collect();

        let (mut products, mut worst) = (DMatrix::zeros(2 * points, SLOTS_AT_A_TIME), vec![0.0; points]);
        for (first, scales) in (0..).step_by(SLOTS_AT_A_TIME).zip(scales.chunks(SLOTS_AT_A_TIME)) {
            let terms_of = |column: usize| {
                DMatrixView::from_slice(&tallies.all_slots(column)[first * terms..], terms, scales.len())
            };
            let mut products = products.columns_mut(0, scales.len());
            products.gemm(1.0, &for_flow, &terms_of(column), 0.0);
            (0..columns.sets).for_each(|set| products.gemm(1.0, &for_sets[set], &terms_of(set), 1.0));
            for (at_points, &scale) in products.column_iter().zip(scales) {
                let (real, imaginary) = at_points.as_slice().split_at(all.len());
                for ((worst, real), imaginary) in worst.iter_mut().zip(real).zip(imaginary) {
                    let miss = (real * scale).powi(2) + (imaginary * scale).powi(2);
                    *worst = if miss > *worst { miss } else { *worst };
                }
            }
        }
        // A factor that is not a number has passed unseen above.
        let is_finite = |rates: &Rates| rates.rows.iter().all(|row| row[column].is_finite());
        worst
            .into_iter()
            .zip(all)
            .map(|(worst, rates)| if is_finite(rates) { f64::sqrt(worst) } else { f64::INFINITY })
            .collect()
    }
}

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
use super::shared_factor::SharedFactor;
use crate::number::{complex_exp_m1, dot};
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
    /// The radius to the power of each count up to that.
    powers: Vec<f64>,
    /// For each metastable set and column, the size that a miss is a share of.
    sizes: Vec<Vec<f64>>,
    /// For each flow and slot, one over the combination of those sizes.
    scales: Vec<Vec<f64>>,
    /// The rates at |z|.
    pub real: Rates,
    /// The bound on what a polynomial leaves out, as a share of its state's weight.
    pub cut_off: f64,
}

impl Rates {
    /// With no errors yet.
    fn new(ln_z: Complex, rows: Vec<Vec<Complex>>) -> Self {
        let errors = rows.iter().map(|row| vec![0.0; row.len()]).collect();
        Self { z: ln_z.exp(), change: complex_exp_m1(ln_z), rows, errors }
    }

    /// Read off the expansion's anchors.
    fn read(expansion: &Expansion, ln_z: Complex) -> Self {
        let (z, anchors) = (ln_z.exp(), &expansion.anchors);
        let rows: Vec<Vec<Complex>> =
            anchors.iter().map(|anchor| anchor.iter().map(|polynomial| value_at(polynomial, z)).collect()).collect();
        if let [row] = &rows[..]
            && row[0].l1_norm() < VANISHED * real_value_at(&anchors[0][0], ln_z.re.exp())
        {
            // Any factor may be tried. This one ends every text.
            return Self::new(ln_z, vec![vec![Complex::ONE, -complex_exp_m1(ln_z).inv()]]);
        }
        let mut rows = unit_rows(rows);
        rows[0][expansion.columns.total_gain()] += expansion.tallies.baseline;
        Self::new(ln_z, rows)
    }

    /// Sets a `column`'s errors, from the most by which a slot misses it as a share of the `sizes`.
    fn bound(&mut self, column: usize, miss: f64, sizes: &[Vec<f64>], cut_off: f64) {
        let factors: f64 = self.rows.iter().map(|row| row[column].l1_norm()).sum();
        // A factor that is not a number passes unseen among the misses.
        let miss = if factors.is_finite() { miss } else { f64::INFINITY };
        for (errors, sizes) in self.errors.iter_mut().zip(sizes) {
            errors[column] = miss * sizes[column] + 2.0 * cut_off * (1.0 + factors);
        }
    }
}

impl<'a> Circle<'a> {
    /// Of radius exp(`x`); `None` if the polynomials say nothing there.
    pub fn new(expansion: &'a Expansion<'a>, x: f64) -> Option<Self> {
        let (Expansion { tallies, columns, .. }, overshoot) = (expansion, expansion.overshoot());
        let last = (tallies.terms - 1).min(((LARGEST_LN / x.max(f64::EPSILON)) as usize).checked_sub(overshoot)?);
        let from_last =
            |slot: usize, column: usize| tallies.column(slot, column)[last..].iter().sum::<f64>() + UNDERFLOW;
        let powers: Vec<f64> = (0..=last).map(|count| (x * count as f64).exp()).collect();
        let mut real = Rates::read(expansion, x.into());
        let size = |factor: &Complex| factor.re.abs() + expansion.floor.max(LEAST_VALUE);
        let sizes: Vec<Vec<f64>> = real.rows.iter().map(|row| row.iter().map(size).collect()).collect();

        let (mut least, mut most, mut last_own, mut last_flows) = (f64::INFINITY, 0.0, 0.0, 0.0);
        let (mut scales, mut misses) = (vec![Vec::new(); columns.flows().len()], vec![0.0; columns.count()]);
        let (mut weights, baseline) = (vec![0.0; columns.sets], expansion.tallies.baseline);
        for slot in tallies.part.live() {
            (0..columns.sets).for_each(|set| weights[set] = dot(tallies.column(slot, set), &powers));
            let weight: f64 = weights.iter().sum();
            (least, most) = (weight.min(least), weight.max(most));
            last_own = (0..columns.sets).map(|set| from_last(slot, set)).sum::<f64>().max(last_own);
            for (scales, column) in scales.iter_mut().zip(columns.flows()) {
                let size: f64 = weights.iter().zip(&sizes).map(|(weight, sizes)| weight * sizes[column]).sum();
                let expected: f64 =
                    weights.iter().zip(&real.rows).map(|(weight, row)| weight * (row[column].re - baseline)).sum();
                let miss = (dot(tallies.column(slot, column), &powers) - expected).abs();
                misses[column] = f64::max(misses[column], miss / size);
                scales.push(size.recip());
                let taken_off = if baseline == 0.0 { 0.0 } else { baseline * from_last(slot, 0) };
                last_flows = (from_last(slot, column).abs() + taken_off).max(last_flows);
            }
        }
        let reach = (x * last as f64 + x.max(0.0) * overshoot as f64).exp();
        let afresh = if x > 0.0 { most / (1.0 - last_own * reach) } else { 1.0 };
        let cut_off = reach * (last_flows + last_own * afresh * (overshoot + 1) as f64) / least;
        for column in columns.flows().filter(|_| expansion.has_strides()) {
            real.bound(column, misses[column], &sizes, cut_off);
        }
        let circle = Self { expansion, x, last, powers, sizes, scales, real, cut_off };
        (least >= LEAST_VALUE && afresh > 0.0 && cut_off < 1.0).then_some(circle)
    }

    /// The rates at each of `angles`.
    pub fn rates(&self, angles: &[f64]) -> Vec<Rates> {
        let read = |&angle: &f64| Rates::read(self.expansion, Complex::new(self.x, angle));
        let mut all: Vec<Rates> = angles.iter().map(read).collect();
        let flows = self.expansion.columns.flows().zip(&self.scales);
        for (column, scales) in flows.filter(|_| self.expansion.has_strides()) {
            let misses = self.misses(&all, column, scales);
            all.iter_mut().zip(misses).for_each(|(rates, miss)| rates.bound(column, miss, &self.sizes, self.cut_off));
        }
        all
    }

    /// One factor for the whole circle, if the part is one metastable set and that is nearly as good as each point's.
    pub fn shared_factor(&self) -> Option<SharedFactor> {
        /// Points far from the real one add little to a chance's error, so theirs may be this many times as large.
        const MOST_LOSS: f64 = 8.0;
        let gain = self.expansion.columns.total_gain();
        let factor = SharedFactor::new(self.expansion, &self.powers, &self.scales[0], self.sizes[0][gain])?;
        let real_miss = (self.real.errors[0][gain] / self.sizes[0][gain]).max(f64::EPSILON);
        (factor.miss <= MOST_LOSS * real_miss).then_some(factor)
    }

    /// The rates at one `angle` by that factor.
    pub fn rates_by(&self, factor: &SharedFactor, angle: f64) -> Rates {
        let ln_z = Complex::new(self.x, angle);
        let mut rates = Rates::new(
            ln_z,
            vec![vec![Complex::ONE, value_at(&factor.terms, ln_z.exp()) + self.expansion.tallies.baseline]],
        );
        rates.bound(self.expansion.columns.total_gain(), factor.miss, &self.sizes, self.cut_off);
        rates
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
        let for_sets: Vec<_> =
            (0..columns.sets).map(|set| powers_times(&|rates| tallies.baseline - rates.rows[set][column])).collect();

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
        worst.into_iter().map(f64::sqrt).collect()
    }
}

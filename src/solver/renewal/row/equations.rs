//! A row's equations near t = 1, and their value at one t.
//!
//! With p the types' rates, let K and a be the series of the occurrences that are expected after each type and after
//! the start, less what p accounts for. If each occurrence counts z = 1 - u, and y = (I + u K)⁻¹ 1, the generating
//! function over the lengths is (1 - u a·y) / (1 - t + u p·y).

use nalgebra::ComplexField;

use super::types::{Types, Unsuitable};
use crate::solver::renewal::Parts;
use crate::solver::renewal::model::Lookup;
use crate::solver::renewal::nodes::{NODES, Polynomial, Values};

/// What rounding costs a value of Green's function, relatively, apart from the core's inverse.
const GREEN_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A real or a complex number.
pub(super) trait Number: ComplexField<RealField = f64> + Copy {}
impl<T: ComplexField<RealField = f64> + Copy> Number for T {}

#[derive(Default)]
pub(in crate::solver::renewal) struct Equations {
    pub types: Types,
    /// K without its overlaps, row by row, and a. Each is still to be multiplied by t to its type's body.
    pub(super) returns: Vec<Polynomial>,
    pub(super) opening: Vec<Polynomial>,
    pub(super) reach: f64,
    pub(super) longest_body: usize,
    /// The largest sum of a row of `returns` at t = 1, and the sum of `opening` there.
    pub(super) most_returns: f64,
    pub(super) all_opening: f64,
    /// The most by which such a sum can be off at the nodes, and the relative error of the rates.
    pub(super) error: f64,
    pub(super) rate_error: f64,
    found: Vec<Values>,
}

/// p·y, its derivative in t, a·y, and the largest size in y.
pub(super) struct Point<T> {
    pub flow: T,
    pub flow_slope: T,
    pub opening: T,
    pub largest: f64,
}

impl Equations {
    /// Reads the series of the types, which have been found.
    pub fn read(&mut self, parts: &Parts, lookup: &mut Lookup) -> Result<(), Unsuitable> {
        let (types, model, size) = (&self.types, parts.model, self.types.all.len());
        if !(types.rate > 0.0 && types.rate < model.nodes.reach) {
            return Err(Unsuitable);
        }
        let on_core = model.green.aim(types.all.iter().map(|own_type| types.entries(own_type)), lookup);
        self.found.clear();
        types.all.iter().for_each(|own_type| model.green.read(own_type.exit, lookup, &mut self.found));
        for own_type in &types.all {
            let ways =
                types.entries(own_type).iter().map(|&(row, weight)| model.green.of_start(row) * Values::all(weight));
            self.found.push(ways.fold(Values::ZERO, |total, way| total + way));
        }

        self.returns.clear();
        let (mut largest, pole) = (0.0, Values::all(1.0) / model.nodes.excess);
        for (from, row) in self.found.chunks(size).enumerate() {
            largest = f64::max(largest, row.iter().map(|value| value.largest_size()).sum());
            for (to, (own_type, &green)) in types.all.iter().zip(row).enumerate() {
                // An occurrence with no body would count as following itself.
                let own = f64::from(from == to && own_type.body == 0);
                self.returns.push(model.nodes.fit(green + pole * Values::all(own_type.rate) - Values::all(own)));
            }
        }
        self.opening.clear();
        self.opening.extend(self.returns.drain(size * size..));

        let at_one = |row: &[Polynomial]| row.iter().map(|polynomial| polynomial[0]).sum::<f64>();
        self.most_returns = self.returns.chunks(size).map(at_one).fold(f64::NEG_INFINITY, f64::max);
        self.all_opening = at_one(&self.opening);
        self.rate_error = model.limit_rounding + model.limit_error * types.breadth / types.rate;
        let pole_error = types.rate * pole.largest_size() * (self.rate_error + model.green.core_error());
        self.error = model.interpolation_error * types.breadth
            + model.green.core_error() * on_core
            // The weights' rounding builds up for as long as the chain remembers, as it does in the limit.
            + (GREEN_ROUNDING + model.limit_rounding / 2.0) * largest
            + pole_error;
        (self.reach, self.longest_body) =
            (model.nodes.reach, types.all.iter().map(|own_type| own_type.body).max().unwrap_or(0));
        Ok(())
    }

    /// The long-run rate of the occurrences that are the first in their sentence, and its relative error. This is
    /// `scalar::sentences` with a matrix for K. `left` has the symbols that a sentence has left after each type.
    pub fn first_in_sentences(&self, left: &[f64], left_error: f64) -> Option<(f64, f64)> {
        /// Up to this row sum of K, no entry of y is near 0.
        const MOST_CLUMPING: f64 = 0.4;
        let (types, size) = (&self.types.all, self.types.all.len());
        let later = |place: usize| {
            let (from, to) = (place / size, place % size);
            self.returns[place][0] - self.opening[to][0] + types[to].rate * left[from]
        };
        let mut matrix: Vec<f64> = (0..size * size).map(later).collect();
        self.types.overlaps.iter().for_each(|overlap| matrix[overlap.from * size + overlap.to] += overlap.weight);
        let clumping = matrix.chunks(size).map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(0.0, f64::max);
        (clumping < MOST_CLUMPING).then_some(())?;

        (0..size).for_each(|own| matrix[own * size + own] += 1.0);
        let mut shares = vec![1.0; size];
        factorise(size, &mut matrix);
        solve(size, &matrix, &mut shares);
        let most_left = left.iter().copied().fold(0.0, f64::max);
        let row_error = 2.0 * self.error + self.types.rate * most_left * (self.rate_error + left_error);
        let error = self.rate_error + row_error / ((1.0 - clumping) * (1.0 - 2.0 * clumping));
        Some((types.iter().zip(shares).map(|(own, share)| own.rate * share).sum(), error))
    }

    /// At t = 1 + `excess` and u = `loss`. The usual sizes get code of their own, with no loops and no allocation.
    #[inline]
    pub(super) fn at<T: Number>(&self, excess: T, loss: T) -> Point<T> {
        const fn room(size: usize) -> usize {
            size * (2 * size + 3)
        }
        match self.types.all.len() {
            1 => self.at_size(1, &mut [T::zero(); room(1)], excess, loss),
            2 => self.at_size(2, &mut [T::zero(); room(2)], excess, loss),
            size => self.at_size(size, &mut vec![T::zero(); room(size)], excess, loss),
        }
    }

    #[inline(always)]
    fn at_size<T: Number>(&self, size: usize, room: &mut [T], excess: T, loss: T) -> Point<T> {
        let (matrix, room) = room.split_at_mut(size * size);
        let (slopes, room) = room.split_at_mut(size * size);
        let (bodies, room) = room.split_at_mut(size);
        let (shares, share_slopes) = room.split_at_mut(size);
        let (types, t) = (&self.types.all[..size], excess + T::one());
        let (per_t, basis) = (reciprocal(t), Basis::at(excess, self.reach));

        for to in 0..size {
            bodies[to] = power(t, types[to].body);
        }
        for from in 0..size {
            for to in 0..size {
                let (place, polynomial) = (from * size + to, &self.returns[from * size + to]);
                let value = dot(&basis.powers, polynomial);
                matrix[place] = loss * bodies[to] * value;
                slopes[place] =
                    bodies[to] * (dot(&basis.slopes, polynomial) + value * per_t.scale(types[to].body as f64));
            }
            matrix[from * size + from] += T::one();
        }
        for overlap in &self.types.overlaps {
            let (place, term) = (overlap.from * size + overlap.to, power(t, overlap.shift).scale(overlap.weight));
            matrix[place] += loss * term;
            slopes[place] += term * per_t.scale(overlap.shift as f64);
        }

        factorise(size, matrix);
        shares.fill(T::one());
        solve(size, matrix, shares);
        for from in 0..size {
            share_slopes[from] =
                -loss * (0..size).fold(T::zero(), |total, to| total + slopes[from * size + to] * shares[to]);
        }
        solve(size, matrix, share_slopes);

        let mut point = Point { flow: T::zero(), flow_slope: T::zero(), opening: T::zero(), largest: 0.0 };
        for (own, own_type) in types.iter().enumerate() {
            let rate = bodies[own].scale(own_type.rate);
            point.flow += rate * shares[own];
            point.flow_slope += rate * (share_slopes[own] + shares[own] * per_t.scale(own_type.body as f64));
            point.opening += bodies[own] * dot(&basis.powers, &self.opening[own]) * shares[own];
            point.largest = point.largest.max(shares[own].norm1());
        }
        point
    }
}

/// The powers of a polynomial's variable, and their derivatives in t.
struct Basis<T> {
    powers: [T; NODES],
    slopes: [T; NODES],
}

impl<T: Number> Basis<T> {
    #[inline(always)]
    fn at(excess: T, reach: f64) -> Self {
        let (mut basis, per_reach) = (Self { powers: [T::one(); NODES], slopes: [T::zero(); NODES] }, 1.0 / reach);
        basis.powers[1] = excess.scale(per_reach);
        for order in 1..NODES {
            basis.powers[order] = basis.powers[order / 2] * basis.powers[order - order / 2];
            basis.slopes[order] = basis.powers[order - 1].scale(order as f64 * per_reach);
        }
        basis
    }
}

#[inline(always)]
fn dot<T: Number>(basis: &[T; NODES], polynomial: &Polynomial) -> T {
    let pair = |order: usize| basis[order].scale(polynomial[order]) + basis[order + 1].scale(polynomial[order + 1]);
    (pair(0) + pair(2)) + (pair(4) + pair(6))
}

#[inline(always)]
pub(super) fn reciprocal<T: Number>(value: T) -> T {
    value.conjugate().scale(1.0 / value.modulus_squared())
}

#[inline(always)]
fn power<T: Number>(mut base: T, mut exponent: usize) -> T {
    let mut product = T::one();
    while exponent > 0 {
        if exponent & 1 == 1 {
            product *= base;
        }
        (base, exponent) = (base * base, exponent >> 1);
    }
    product
}

/// LU factors in place, with reciprocals on the diagonal. That outweighs the rest of its row wherever a result is kept.
#[inline(always)]
fn factorise<T: Number>(size: usize, matrix: &mut [T]) {
    for pivot in 0..size {
        let (own, below) = matrix[pivot * size..].split_at_mut(size);
        own[pivot] = reciprocal(own[pivot]);
        for row in below.chunks_exact_mut(size) {
            let factor = row[pivot] * own[pivot];
            row[pivot] = factor;
            row[pivot + 1..].iter_mut().zip(&own[pivot + 1..]).for_each(|(entry, &above)| *entry -= factor * above);
        }
    }
}

#[inline(always)]
fn solve<T: Number>(size: usize, factors: &[T], values: &mut [T]) {
    for row in 0..size {
        values[row] = (0..row).fold(values[row], |rest, column| rest - factors[row * size + column] * values[column]);
    }
    for row in (0..size).rev() {
        let rest =
            (row + 1..size).fold(values[row], |rest, column| rest - factors[row * size + column] * values[column]);
        values[row] = rest * factors[row * size + row];
    }
}

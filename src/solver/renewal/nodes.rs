//! A function of t near 1, held as its values at eight points.
//!
//! Products of such functions are taken point by point, in one vector instruction. The points are Chebyshev's on
//! 1 ± reach, which makes the error of the polynomial through them the least.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// An even number, so that no point is t = 1, where the chain's sums diverge.
pub(super) const NODES: usize = 8;

/// One cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Values(pub [f64; NODES]);

impl Values {
    pub const ZERO: Self = Self([0.0; NODES]);

    #[inline(always)]
    pub fn all(value: f64) -> Self {
        Self([value; NODES])
    }

    #[inline(always)]
    pub fn largest_size(self) -> f64 {
        self.0.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
    }
}

macro_rules! point_by_point {
    ($($operation:ident $method:ident),*) => {$(
        impl $operation for Values {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for node in 0..NODES {
                    self.0[node] = self.0[node].$method(other.0[node]);
                }
                self
            }
        }
    )*};
}

point_by_point!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Values {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Coefficients in powers of (t - 1) / reach.
pub(super) type Polynomial = [f64; NODES];

pub(super) struct Nodes {
    pub reach: f64,
    /// t - 1 at each point.
    pub excess: Values,
    /// For each point, the polynomial that is 1 there and 0 at the others.
    basis: [Values; NODES],
}

impl Nodes {
    pub fn new(reach: f64) -> Self {
        let places: [f64; NODES] = from_fn(|node| (PI * (node as f64 + 0.5) / NODES as f64).cos());
        let lagrange = |own: usize| {
            let mut product: Polynomial = from_fn(|power| f64::from(power == 0));
            for other in (0..NODES).filter(|&other| other != own) {
                let lower = |power: usize| power.checked_sub(1).map_or(0.0, |lower| product[lower]);
                product =
                    from_fn(|power| (lower(power) - places[other] * product[power]) / (places[own] - places[other]));
            }
            Values(product)
        };
        Self { reach, excess: Values(places) * Values::all(reach), basis: from_fn(lagrange) }
    }

    #[inline(always)]
    pub fn fit(&self, values: Values) -> Polynomial {
        (0..NODES).fold(Values::ZERO, |total, node| total + self.basis[node] * Values::all(values.0[node])).0
    }
}

/// How many times an error at the points can grow, at a complex t - 1 of `share` times the reach. It is the largest
/// that the next Chebyshev polynomial gets there.
#[inline]
pub(super) fn magnification(share: f64) -> f64 {
    (share + (1.0 + share * share).sqrt()).powi(NODES as i32)
}

//! The count's mean and variance, from the first two orders of ln E[zᴺ] in u = 1 - z.

use super::TOLERANCE;
use super::generating::Generating;
use crate::solver::closed::nodes::{NODES, Polynomial};

/// A function's value and derivative at t = 1.
#[derive(Clone, Copy, Default)]
struct Line {
    value: f64,
    slope: f64,
}

impl Line {
    /// `weight` times t to the `power`.
    fn term(weight: f64, power: usize) -> Self {
        Self { value: weight, slope: weight * power as f64 }
    }

    fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, slope: self.slope * other.value + self.value * other.slope }
    }

    fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl Generating<'_> {
    /// The mean and the variance.
    pub fn moments(&self) -> Option<(f64, f64)> {
        let (equations, span) = (self.equations, self.span);
        let short = |order: usize| self.short.coefficients.get(order).copied().unwrap_or(0.0);
        let (mut mean, mut second) = (-short(0), short(1));
        let mut mean_error = mean * self.short.error;
        let mut second_error = 2.0 * (second.abs() + mean * self.short.ratio) * self.short.error;
        if span.count > 0.0 {
            let ([first_order, second_order], places) = (self.long_orders(), span.total + span.count);
            (mean, second) = (mean - first_order, second + second_order);
            // Cauchy's estimate on |u| = 1 bounds the other roots' part in each order.
            let others = self.others(&self.disc(1.0)?, 1.0)?;
            let steepness = equations.kinds.longest as f64 + (NODES * NODES) as f64 / equations.reach;
            let rate_error = equations.rate_error + f64::EPSILON * equations.kinds.longest as f64;
            let (expected, at_ends) =
                (places * equations.kinds.rate, equations.kinds.rate * steepness + equations.all_opening.abs());
            mean_error += expected * rate_error + span.count * equations.error + others;
            second_error += (expected + span.count * (2.0 * at_ends + equations.most_returns.abs())) * equations.error
                + 2.0 * second_order.abs() * rate_error
                + others;
        }
        let variance = mean + 2.0 * second;
        (mean_error <= TOLERANCE * mean && mean_error + 2.0 * second_error <= TOLERANCE * variance)
            .then_some((mean, variance))
    }

    /// The long texts' coefficients of u and u².
    fn long_orders(&self) -> [f64; 2] {
        let (equations, kinds) = (self.equations, &self.equations.kinds);
        let series = |polynomial: &Polynomial, body: usize| {
            Line { value: polynomial[0], slope: polynomial[1] / equations.reach }.times(Line::term(1.0, body))
        };
        // The sums of p and of a, and of each times K's row sums.
        let [mut rate, mut opening, mut pairs, mut opening_pairs] = [Line::default(); 4];
        let mut rate_curvature = 0.0;
        for (from, (kind, row)) in kinds.all.iter().zip(equations.returns.chunks(kinds.all.len())).enumerate() {
            let returns = row.iter().zip(&kinds.all).map(|(polynomial, to)| series(polynomial, to.body));
            let overlaps = kinds.overlaps.iter().filter(|overlap| overlap.from == from);
            let further =
                returns.chain(overlaps.map(|own| Line::term(own.weight, own.shift))).fold(Line::default(), Line::plus);
            let (own_rate, own_opening) =
                (Line::term(kind.rate, kind.body), series(&equations.opening[from], kind.body));
            (rate, opening) = (rate.plus(own_rate), opening.plus(own_opening));
            (pairs, opening_pairs) =
                (pairs.plus(own_rate.times(further)), opening_pairs.plus(own_opening.times(further)));
            rate_curvature += own_rate.slope * (kind.body as f64 - 1.0);
        }

        let ln_root = [rate.value, rate.value * (rate.slope - rate.value / 2.0) - pairs.value];
        let of_numerator = opening_pairs.value - rate.value * opening.slope - opening.value.powi(2) / 2.0;
        let of_slope = rate.value * rate_curvature - pairs.slope + rate.slope.powi(2) / 2.0;
        let ln_coefficient = [rate.slope - opening.value, of_numerator + of_slope];
        [0, 1]
            .map(|order| self.span.count * ln_coefficient[order] - (self.span.total + self.span.count) * ln_root[order])
    }
}

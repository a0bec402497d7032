//! The count's mean and variance, from the first two orders of ln E[zᴺ] in u = 1 - z.

use super::generating::Generating;
use crate::number::{Jet, Weight};
use crate::solver::renewal::nodes::{NODES, Polynomial};

/// A function's value and derivative at t = 1.
type Line = Jet<f64, 2>;

/// `weight` times t to the `power`.
fn term(weight: f64, power: usize) -> Line {
    Jet([weight, weight * power as f64])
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
            let steepness = equations.types.longest as f64 + (NODES * NODES) as f64 / equations.reach;
            let rate_error = equations.rate_error + f64::EPSILON * equations.types.longest as f64;
            let (expected, at_ends) =
                (places * equations.types.rate, equations.types.rate * steepness + equations.all_opening.abs());
            mean_error += expected * rate_error + span.count * equations.error + others;
            second_error += (expected + span.count * (2.0 * at_ends + equations.most_returns.abs())) * equations.error
                + 2.0 * second_order.abs() * rate_error
                + others;
        }
        let variance = mean + 2.0 * second;
        (mean_error <= self.tolerance * mean && mean_error + 2.0 * second_error <= self.tolerance * variance)
            .then_some((mean, variance))
    }

    /// The long texts' coefficients of u and u².
    fn long_orders(&self) -> [f64; 2] {
        let (equations, types) = (self.equations, &self.equations.types);
        let series = |polynomial: &Polynomial, body| {
            Jet([polynomial[0], polynomial[1] / equations.reach]).times(&term(1.0, body))
        };
        // The sums of p and of a, and of each times K's row sums.
        let ([mut rate, mut opening, mut pairs, mut opening_pairs], mut rate_curvature) = ([Line::zero(); 4], 0.0);
        for (from, (own_type, row)) in types.all.iter().zip(equations.returns.chunks(types.all.len())).enumerate() {
            let returns = row.iter().zip(&types.all).map(|(polynomial, to)| series(polynomial, to.body));
            let overlaps =
                types.overlaps.iter().filter(|overlap| overlap.from == from).map(|own| term(own.weight, own.shift));
            let further = returns.chain(overlaps).fold(Line::zero(), |total, own| total.plus(&own));
            let (own_rate, own_opening) =
                (term(own_type.rate, own_type.body), series(&equations.opening[from], own_type.body));
            (rate, opening) = (rate.plus(&own_rate), opening.plus(&own_opening));
            pairs.add_product(&own_rate, &further);
            opening_pairs.add_product(&own_opening, &further);
            rate_curvature += own_rate.0[1] * (own_type.body as f64 - 1.0);
        }

        let (Jet([rate, rate_slope]), Jet([opening, opening_slope]), Jet([pairs, pairs_slope])) =
            (rate, opening, pairs);
        let ln_root = [rate, rate * (rate_slope - rate / 2.0) - pairs];
        let of_numerator = opening_pairs.0[0] - rate * opening_slope - opening.powi(2) / 2.0;
        let of_slope = rate * rate_curvature - pairs_slope + rate_slope.powi(2) / 2.0;
        let ln_coefficient = [rate_slope - opening, of_numerator + of_slope];
        [0, 1]
            .map(|order| self.span.count * ln_coefficient[order] - (self.span.total + self.span.count) * ln_root[order])
    }
}

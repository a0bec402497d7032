//! The number of a's from a chain on a and b, at any size, by a closed sum over the runs.
//!
//! Take k a's and m b's. Of the first k - 1 a's a binomial number X are followed by b, and of the first
//! m - 1 b's a binomial number Y by a. The runs alternate, so X - Y and the first and last steps decide
//! whether a text of k + m letters has fewer than k a's, exactly k, or more.

use std::f64::consts::TAU;

use dashu_ratio::RBig;

use crate::graph::Semiring;
use crate::oracle::float::Float;

pub type Real = Float<2>;

/// Terms are summed within this many standard deviations of the largest, and this many more. The terms are
/// log-concave and fall at least as a Poisson law's do, so those left out are below 1e-18 of the sum.
const DEVIATIONS: f64 = 10.0;
const MARGIN: u64 = 40;

/// From here, what Stirling's series leaves out after two terms is below 1e-18.
const STIRLING_FROM: u64 = 1000;

/// The chances of each first letter, and of each letter after each. No step has the chance 0.
pub struct TwoState {
    pub first: [Real; 2],
    pub steps: [[Real; 2]; 2],
}

/// Right to 1e-15: only the factor that varies slowly is found in `f64`.
fn factorial(n: u64) -> Real {
    if n < STIRLING_FROM {
        return (1..=n).fold(Real::ONE, |product, factor| product.times(&Real::whole(factor)));
    }
    // 1 / 40! is below the last bit.
    let e = Real::sum(&(0..40).map(|term| Real::ONE.over(&factorial(term))).collect::<Vec<_>>());
    let x = n as f64;
    let slow = (TAU * x).sqrt() * (1.0 / (12.0 * x) - 1.0 / (360.0 * x.powi(3))).exp();
    Real::whole(n).over(&e).pow(n).times(&Real::new(&RBig::try_from(slow).unwrap()))
}

/// The chances of `low` to `high` successes. `low` is at most `trials`.
fn binomial(trials: u64, success: Real, failure: Real, low: u64, high: u64) -> Vec<Real> {
    let ways = factorial(trials).over(&factorial(low).times(&factorial(trials - low)));
    let mut chance = ways.times(&success.pow(low)).times(&failure.pow(trials - low));
    let odds = success.over(&failure);
    let mut chances = Vec::new();
    for successes in low..=high {
        chances.push(chance);
        chance = chance.times(&odds).times(&Real::whole(trials.saturating_sub(successes)));
    }
    // Each still has to be divided by (low + 1) ... successes. Going down from the last takes one division in all.
    let product = (low + 1..=high).fold(Real::ONE, |product, factor| product.times(&Real::whole(factor)));
    let mut scale = Real::ONE.over(&product);
    for (index, chance) in chances.iter_mut().enumerate().rev() {
        *chance = chance.times(&scale);
        scale = scale.times(&Real::whole(low + index as u64));
    }
    chances
}

impl TwoState {
    /// The long-run share of a's, and the variance of their count for each letter of text.
    pub fn share_and_variance(&self) -> (f64, f64) {
        let [[aa, ab], [ba, bb]] = self.steps.map(|row| row.map(|chance| chance.ln().exp()));
        (ba / (ab + ba), ab * ba * (aa + bb) / (ab + ba).powi(3))
    }

    /// The chances that X - Y is at most -2, is -1, 0 or 1, and is at least 2.
    fn difference(&self, x_trials: u64, y_trials: u64) -> [Real; 5] {
        let [[aa, ab], [ba, bb]] = self.steps;
        // The value that X and Y most likely share.
        let ln_odds = ab.ln() + ba.ln() - aa.ln() - bb.ln();
        let rises = |r: u64| {
            ((x_trials - r) as f64).ln() + ((y_trials - r) as f64).ln() + ln_odds > 2.0 * (r as f64 + 1.0).ln()
        };
        let (mut peak, mut past) = (0, x_trials.min(y_trials));
        while peak < past {
            let middle = peak.midpoint(past);
            (peak, past) = if rises(middle) { (middle + 1, past) } else { (peak, middle) };
        }
        let reach = (DEVIATIONS * (peak as f64).sqrt()) as u64 + MARGIN;
        let (low, high) = (peak.saturating_sub(reach), peak + reach);
        let (xs, ys) = (binomial(x_trials, ab, aa, low, high), binomial(y_trials, ba, bb, low, high));

        let mut classes = [Real::ZERO; 5];
        let (mut x_far_below, mut y_far_below) = (Real::ZERO, Real::ZERO);
        for index in 0..xs.len() {
            classes[0].add_product(&x_far_below, &ys[index]);
            classes[2].add_product(&xs[index], &ys[index]);
            classes[4].add_product(&xs[index], &y_far_below);
            if index > 0 {
                classes[1].add_product(&xs[index - 1], &ys[index]);
                classes[3].add_product(&xs[index], &ys[index - 1]);
                x_far_below.add(xs[index - 1]);
                y_far_below.add(ys[index - 1]);
            }
        }
        // The side where the means lie can reach far outside the terms summed. Then it holds most of the chance.
        let x_is_lower = (x_trials as f64).ln() + ab.ln() < (y_trials as f64).ln() + ba.ln();
        let (likely, others) = if x_is_lower { (0, Real::sum(&classes[1..])) } else { (4, Real::sum(&classes[..4])) };
        if others.ln() < 0.5f64.ln() {
            classes[likely] = Real::ONE.minus(&others);
        }
        classes
    }

    /// The chances of fewer than `count` a's, of that many, and of more, for a count from 1 to `length` - 1.
    pub fn sides(&self, length: u64, count: u64) -> [Real; 3] {
        let [[aa, ab], [ba, bb]] = self.steps;
        let classes = self.difference(count - 1, length - count - 1);
        let mut sides = [Real::ZERO; 3];
        for (starts_on_b, first) in self.first.iter().enumerate() {
            // A first run of b's is one more to get through, as if X were larger by 1.
            let level = 2 - starts_on_b;
            let (lower, higher) = (Real::sum(&classes[..level]), Real::sum(&classes[level + 2..]));
            let (even, one_more) = (classes[level], classes[level + 1]);
            sides[0].add_product(first, &Real::sum(&[higher, one_more.times(&bb)]));
            sides[1].add_product(first, &Real::sum(&[one_more.times(&ba), even.times(&ab)]));
            sides[2].add_product(first, &Real::sum(&[lower, even.times(&aa)]));
        }
        sides
    }
}

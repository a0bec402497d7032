//! The tails of the binomial or negative binomial law that has a given mean and variance.

use cdflib::special::{beta_inc, beta_log};

use super::{Probability, Wide};

/// A smaller tail would soon underflow, and is summed in logarithms instead.
const LEAST_PLAIN_TAIL: f64 = 1e-280;

/// The chances of at least `count`, and of at most `count`. `mean` and `variance` are positive.
pub(crate) fn discrete_tails(mean: Wide, variance: Wide, count: u64) -> [Probability; 2] {
    let count = count as f64;
    // Both laws tend to Poisson's as the variance nears the mean.
    let gap = (variance - mean).abs().max(mean * f64::EPSILON);
    let size = mean * mean / gap;
    if variance > mean {
        let failure = Probability::from_sides(gap / variance, mean / variance);
        let at_least = incomplete_beta(count.into(), size, failure);
        return [at_least, incomplete_beta(size, (count + 1.0).into(), failure.complement())];
    }
    let trials = size.max(count.into());
    let failure = if trials > size { (trials - mean) / trials } else { variance / mean };
    let success = Probability::from_sides(mean / trials, failure);
    let failures = trials - count.into();
    let at_least = incomplete_beta(count.into(), failures + Wide::ONE, success);
    [at_least, incomplete_beta(failures, (count + 1.0).into(), success.complement())]
}

/// The regularised incomplete beta function Iₓ(a, b), which is 1 where a is 0.
fn incomplete_beta(a: Wide, b: Wide, x: Probability) -> Probability {
    let (a, tiny_b) = (a.to_f64(), b);
    let b = b.to_f64().max(LEAST_PLAIN_TAIL);
    if a < LEAST_PLAIN_TAIL {
        return Probability::IMPOSSIBLE.complement();
    }
    let (value, rest) = beta_inc(a, b, x.to_f64(), x.complement().to_f64());
    let value = if value >= LEAST_PLAIN_TAIL || x.value().is_zero() { value.into() } else { far_tail(a, b, x) };
    // The function is proportional to a b that is so small.
    let value = if tiny_b < b.into() { value * tiny_b / b.into() } else { value };
    Probability::from_sides(value, rest.into())
}

/// Iₓ(a, b) far below the mean of its law, where these hypergeometric series (DLMF 8.17.8 and 8.17.9) fall geometrically.
fn far_tail(a: f64, b: f64, chance: Probability) -> Wide {
    let [x, y] = [chance, chance.complement()].map(Probability::to_f64);
    let [ln_x, ln_y] = [chance, chance.complement()].map(|side| side.log10().to_f64() * std::f64::consts::LN_10);
    // Near x = 1 the first series falls slowly. The second then ends, if b is whole.
    let is_finite = x > y && b.fract() == 0.0;
    let ratio =
        |index: f64| if is_finite { (b - 1.0 - index) * x / y } else { (a + b + index) * x } / (a + 1.0 + index);
    let (mut series, mut term, mut index) = (0.0, 1.0, 0.0);
    while term > series * f64::EPSILON {
        series += term;
        term *= ratio(index);
        index += 1.0;
    }
    let power_of_y = if is_finite { b - 1.0 } else { b };
    Wide::exp(a * ln_x + power_of_y * ln_y - beta_log(a, b)) * (series / a)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The logarithms are mpmath's, from sums of the laws' terms and from `betainc`.
    #[test]
    fn the_tails_keep_their_digits_at_any_distance() {
        for (mean, variance, count, side, ln) in [
            (10.0, 14.0, 25, 0, -7.178710812395527),
            (10.0, 6.0, 3, 1, -6.046229617009269),
            (0.5, 0.25, 3, 0, -5.375278407684165),
            (1000.0, 1500.0, 5000, 0, -2121.280112445585),
            (3000.0, 2000.0, 100, 1, -3172.27139875491),
            (2000.0, 2000.000001, 5, 1, -1966.780477072362),
            (100.0, 99.9999999, 900, 0, -1181.704724265112),
        ] {
            let tail = discrete_tails(Wide::from(mean), Wide::from(variance), count)[side];
            assert!((tail.value().ln() / ln - 1.0).abs() < 1e-11, "{mean} {variance} {count}: {tail}");
        }
    }

    /// One trial has the mean as its chance.
    #[test]
    fn a_mean_may_be_below_the_range_of_floats() {
        let mean = Wide::from(1e-200) * Wide::from(1e-200);
        let [at_least, at_most] = discrete_tails(mean, mean * 0.5, 1);
        assert!((at_least.value().ln() / mean.ln() - 1.0).abs() < 1e-14 && at_most.to_f64() == 1.0);
    }
}

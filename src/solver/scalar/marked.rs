//! The count's generating function E[zᴺ] at a complex z, from the least root.
//!
//! Marking each occurrence with z instead of forbidding it multiplies the phrase's weight and its overlaps by
//! u = 1 - z, and changes nothing else. So G = 1 + u K with K = C - 1 + V tᵐ D, the root t = 1 + δ solves
//! δ G = u p tᵐ, and E[zᴺ] is (1 + lead) t⁻ⁿ.
//!
//! - **Applies** when the chain has mixed and a circle holds that root alone.
//! - **Costs** two to four values of three short polynomials, or of the whole series if the root is far from 1.
//! - **Fails**, with `None`, in a short text, past the z where the overlaps run away, and where a common phrase's roots
//!   come close together.

use num_complex::Complex64 as Complex;

use super::circle::{Circle, Run};
use super::equation::{Equation, grown_at_most};
use super::renewal::Renewal;
use super::weigh::FAINTEST_OVERLAP;
use crate::number::{Wide, complex_exp_m1, complex_ln_1p, complex_size};

/// What rounding costs a short chain of complex operations, relative to the size of its terms.
const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// Taylor coefficients kept. They serve while |δ| times the span is at most 1, and 1 / 20! is below rounding.
const ORDERS: usize = 21;
/// A Taylor series stops at a term this small beside its first, a twentieth of a rounding.
const LAST_TERM: f64 = 1e-17;
/// Newton's method doubles its digits at each step, so one that takes more than this has no root nearby.
const MOST_STEPS: usize = 20;
/// Below this, products with u p would lose digits to underflow.
const LEAST_RATE: f64 = 1e-290;
/// The circles run from the widest down by a fixed ratio. Roots closer to 1 than the last (about 1e-10) are closer to
/// each other than rounding can tell.
const WIDEST_GAP: f64 = 1.5;
const GAP_RATIO: f64 = 0.85;
const CIRCLES: i32 = 145;
/// The errors are added up to first order, which holds only while their sum is small.
const MOST_ERROR: f64 = 1e-3;
/// Once the other roots add only this share of the error, a better circle isn't worth looking for.
const SMALL_SHARE: f64 = 1.0 / 16.0;

/// What every z shares.
pub(super) struct Marked {
    /// The coefficients of K, tᵐ and E / π, in powers of δ times the span.
    taylor: [[f64; 3]; ORDERS],
    /// The sum of the sizes of K's terms.
    clumping: f64,
    /// Widest first, each with the logarithm of its radius. No slack is assumed.
    circles: Vec<Vec<(Circle, f64)>>,
    ln_body: f64,
}

/// The parts of the equation at one t.
struct Parts {
    /// K and t K'.
    clumping: Complex,
    clumping_slope: Complex,
    /// tᵐ.
    power: Complex,
    /// E / π.
    opening: Complex,
    /// How many times larger the terms of these, or their roundings, can be than at t = 1.
    growth: f64,
}

/// The least root and its coefficient, with their absolute errors.
struct Root {
    delta: Complex,
    delta_error: f64,
    lead: Complex,
    lead_error: f64,
}

impl Marked {
    pub fn new(renewal: &Renewal) -> Self {
        let equation = renewal.equation();
        let Equation { phrase, overlaps, head, moments, .. } = equation;
        let (span, body) = (equation.span(), phrase.body.to_f64());
        let mut taylor = [[0.0; 3]; ORDERS];
        let mut add_term = |part: usize, degree: usize, weight: f64| {
            let mut coefficient = weight;
            for (order, coefficients) in taylor.iter_mut().enumerate().take(degree + 1) {
                coefficients[part] += coefficient;
                coefficient *= (degree - order) as f64 / ((order + 1) as f64 * span);
            }
        };
        // The smallest terms go first, so that the sums round least.
        for (gap, (returned, opened)) in renewal.series.iter().zip(&head.opening).enumerate().rev() {
            add_term(0, phrase.length + gap, body * (returned - head.limit));
            add_term(2, gap, (opened - head.limit) / head.limit);
        }
        for &(shift, weight) in overlaps.iter().rev() {
            add_term(0, shift, weight);
        }
        add_term(1, phrase.length, 1.0);

        let circles_with = |&run: &Run| {
            let gaps = (0..CIRCLES).map(|index| WIDEST_GAP * GAP_RATIO.powi(index));
            gaps.map(|gap| (Circle::new(&equation, gap, f64::INFINITY, run), gap.ln_1p())).collect()
        };
        let runs: &[Run] = if overlaps.is_empty() { &[Run::Kept] } else { &[Run::Collapsed, Run::Kept] };
        Self {
            taylor,
            clumping: body * moments.size + overlaps.iter().map(|overlap| overlap.1).sum::<f64>(),
            circles: runs.iter().map(circles_with).collect(),
            ln_body: phrase.body.ln(),
        }
    }

    /// ln E[zᴺ] in a text of `length` symbols, which the phrase fits in, and a bound on its absolute error.
    pub fn ln_generating(&self, renewal: &Renewal, ln_z: Complex, length: f64) -> Option<(Complex, f64)> {
        let loss = -complex_exp_m1(ln_z);
        let root = self.root(renewal, loss)?;
        let (ln_root, ln_coefficient) = (complex_ln_1p(root.delta), complex_ln_1p(root.lead));
        let value = ln_coefficient - ln_root * length;
        let root_error = length * root.delta_error / complex_size(root.delta + 1.0);
        let coefficient_error = root.lead_error / complex_size(root.lead + 1.0);
        let own_error = root_error + coefficient_error + f64::EPSILON * complex_size(value);

        let slack = length - renewal.phrase.length as f64;
        let (mark_size, loss_size) = (ln_z.re.exp(), complex_size(loss));
        // Relative to the least root's term, which makes it an error in the logarithm.
        let share_on = |&(circle, ln_radius): &(Circle, f64)| {
            let bound = circle.others(mark_size, loss_size)?;
            Some(((bound * loss_size).ln() + self.ln_body - slack * ln_radius - value.re).exp())
        };
        let (mut others, enough) = (f64::INFINITY, own_error * SMALL_SHARE);
        for circles in &self.circles {
            let too_wide = circles.partition_point(|(circle, _)| !circle.is_narrow_enough(mark_size, loss_size));
            let around_root = circles[too_wide..].iter().take_while(|(_, ln_radius)| *ln_radius > ln_root.re);
            others = others.min(least_while_falling(around_root.filter_map(share_on), enough));
            if others <= enough {
                break;
            }
        }
        let (error, size) = (own_error + others, complex_size(value));
        (others < MOST_ERROR && error < MOST_ERROR * size).then_some((value, error))
    }

    /// Newton's method from δ = 0, until a step is within the error of the equation itself.
    fn root(&self, renewal: &Renewal, loss: Complex) -> Option<Root> {
        let Renewal { phrase, head, .. } = renewal;
        let (m, terms) = (phrase.length as f64, head.terms() as f64);
        let times_rate = |part: f64| (phrase.body * head.limit * Wide::from(part)).to_f64();
        let rate = Complex::new(times_rate(loss.re), times_rate(loss.im));
        let (loss_size, rate_size) = (complex_size(loss), complex_size(rate));
        if rate_size < LEAST_RATE {
            return None;
        }
        let faint = if phrase.has_faint_overlaps { loss_size * m * FAINTEST_OVERLAP } else { 0.0 };

        let mut delta = rate / (loss * self.taylor[0][0] + 1.0 - rate * m);
        for _ in 0..MOST_STEPS {
            let (delta_size, t) = (complex_size(delta), delta + 1.0);
            if delta_size.is_nan() || delta_size >= 1.0 {
                return None;
            }
            let reach = delta_size * (m + terms);
            let parts =
                if reach <= 1.0 { self.near_one(delta, m + terms, reach) } else { in_full(renewal, delta, reach) };
            let (clump, clump_slope) = (loss * parts.clumping + 1.0, loss * parts.clumping_slope);
            let inflow = rate * parts.power;
            // t times the derivative of δ G - u p tᵐ.
            let slope = t * clump + delta * clump_slope - inflow * m;
            let (per_slope, t_size) = (slope.inv(), complex_size(t));
            let step = (inflow - delta * clump) * t * per_slope;

            // Each term of a series, and all those that were cut off, may miss the limit by the sweep's spread.
            let series_growth = grown_at_most((t_size - 1.0).max(0.0), head.terms());
            let series_error = head.spread * (1.0 + delta_size * terms) * series_growth;
            let clumping = loss_size * self.clumping * parts.growth;
            let inflow_error = complex_size(inflow) * (ROUNDING * (1.0 + delta_size * m) + series_error);
            let clump_error = ROUNDING * clumping + faint * parts.growth;
            let per_slope_size = complex_size(per_slope);
            let delta_error = (inflow_error + delta_size * clump_error) * t_size * per_slope_size;
            if complex_size(step) > 2.0 * delta_error || step.is_nan() {
                delta += step;
                continue;
            }

            // What a step this small leaves is of second order in the error.
            let lead = -delta * (clump * (parts.opening + (1.0 - m)) + clump_slope) * per_slope;
            let opening_size = head.opening_moments.size / head.limit * parts.growth;
            let lead_size = delta_size * (1.0 + clumping) * (opening_size + m + terms) * per_slope_size;
            let relative_error = 3.0 * delta_error / delta_size + series_error;
            let lead_error = lead_size * relative_error * (1.0 + reach + lead_size);
            return Some(Root { delta: delta + step, delta_error, lead, lead_error });
        }
        None
    }

    /// By the Taylor coefficients. The k-th term is at most `reach`ᵏ / k! of its part's size.
    fn near_one(&self, delta: Complex, span: f64, reach: f64) -> Parts {
        // One order more than the values need, for the derivative.
        let (mut orders, mut term) = (2, reach);
        while term > LAST_TERM && orders < ORDERS {
            term *= reach / orders as f64;
            orders += 1;
        }
        let at = delta * span;
        let [mut clumping, mut slope, mut power, mut opening] = [Complex::ZERO; 4];
        for coefficients in self.taylor[..orders].iter().rev() {
            slope = slope * at + clumping;
            clumping = clumping * at + coefficients[0];
            power = power * at + coefficients[1];
            opening = opening * at + coefficients[2];
        }
        let clumping_slope = slope * span * (delta + 1.0);
        Parts { clumping, clumping_slope, power, opening, growth: 1.0 + reach * (1.0 + reach) }
    }
}

/// The least of some values that fall and then rise, or the first that is at most `enough`.
fn least_while_falling(values: impl Iterator<Item = f64>, enough: f64) -> f64 {
    let mut least = f64::INFINITY;
    for value in values {
        if value > least {
            break;
        }
        least = least.min(value);
        if least <= enough {
            break;
        }
    }
    least
}

/// By every term of the series and every overlap.
fn in_full(renewal: &Renewal, delta: Complex, reach: f64) -> Parts {
    let Renewal { phrase, overlaps, head, series, .. } = renewal;
    let (t, ln_t, m) = (delta + 1.0, complex_ln_1p(delta), phrase.length as f64);
    let [mut returns, mut returns_slope, mut opening] = [Complex::ZERO; 3];
    for (returned, opened) in series.iter().zip(&head.opening).rev() {
        returns_slope = returns_slope * t + returns;
        // Rounding 1 + δ would put the same error into every power.
        returns += returns * delta + (returned - head.limit);
        opening += opening * delta + (opened - head.limit);
    }
    let power = (ln_t * m).exp();
    let body = power * phrase.body.to_f64();
    let (mut clumping, mut clumping_slope) = (body * returns, body * (returns * m + t * returns_slope));
    for &(shift, weight) in overlaps.iter().rev() {
        let term = (ln_t * shift as f64).exp() * weight;
        clumping += term;
        clumping_slope += term * shift as f64;
    }
    let growth = (1.0 + reach) * (ln_t.re.max(0.0) * (m + head.terms() as f64)).exp();
    Parts { clumping, clumping_slope, power, opening: opening / head.limit, growth }
}

//! Complex numbers of 106 bits that carry a bound on their own error.
//!
//! A [`Ball`] encloses a function f on the unit disc: for every |u| ≤ 1,
//!
//! ```text
//! f(u) = 2^exponent · exp(slope · u) · (centre + linear · u + r),   where |r| ≤ radius.
//! ```
//!
//! A plain number is the case with no `slope` or `linear` term, and its radius holds only rounding.
//! Keeping the slope in an exponential lets a power of 1e9 lose only the curvature of its base.
//! An *upright* ball need hold only for imaginary u, where a real slope turns the phase and costs nothing.

mod exponential;

use dashu_int::UBig;
use dashu_ratio::RBig;
use num_complex::Complex64 as Complex;
use twofloat::TwoFloat;

use super::{Length, Ring, Weight, Wide, power_of_two};

/// The relative error of one complex operation in double words: 12 × 2⁻¹⁰⁶ for a product, from the
/// bounds of Joldes, Muller and Popescu (2017), and less for a sum.
const ROUNDING: f64 = 1.5e-31;
/// A linear term up to this share of the centre is moved into the slope. A larger one is near a zero of f.
const MOST_FOLDED: f64 = 0.7;
/// (1 + v) exp(-v) = 1 - v²/2 + v³/3 - v⁴/8 + ..., and up to that share this times |v|³ bounds all but two terms.
const FOLDED_TERMS: f64 = 0.45;
/// That of the least `f64` above 0.
const LEAST_EXPONENT: f64 = -1074.0;
/// Mantissas are left alone while their size is between this and its inverse, where no square can leave `f64`.
const LARGEST_MANTISSA: f64 = 1e18;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    re: TwoFloat,
    im: TwoFloat,
    linear: Complex,
    radius: f64,
    slope: Complex,
    exponent: f64,
    is_upright: bool,
}

/// The modulus, without the care for range that makes `norm` slow.
#[inline]
fn modulus(z: Complex) -> f64 {
    z.norm_sqr().sqrt()
}

/// At least exp(x) - 1 - x, for x from 0 to 1.
#[inline]
fn beyond_linear(x: f64) -> f64 {
    /// The sum of 1/3!, 1/4! and so on, rounded up.
    const LATER_TERMS: f64 = 0.22;
    x * x * (0.5 + LATER_TERMS * x)
}

impl Ball {
    pub const ZERO: Self = Self::exactly(TwoFloat::from_f64(0.0), TwoFloat::from_f64(0.0));
    pub const ONE: Self = Self::exactly(TwoFloat::from_f64(1.0), TwoFloat::from_f64(0.0));
    pub const I: Self = Self::exactly(TwoFloat::from_f64(0.0), TwoFloat::from_f64(1.0));

    const fn exactly(re: TwoFloat, im: TwoFloat) -> Self {
        Self { re, im, linear: Complex::ZERO, radius: 0.0, slope: Complex::ZERO, exponent: 0.0, is_upright: false }
    }

    pub fn new(re: TwoFloat, im: TwoFloat) -> Self {
        Self::exactly(re, im).normalised()
    }

    /// A number known to the last digits of a double word.
    pub fn rounded(value: TwoFloat) -> Self {
        let mut ball = Self::new(value, 0.0.into());
        ball.radius = ROUNDING * ball.centre_size();
        ball
    }

    /// `value` must be within the range of `f64`.
    pub fn from_fraction(value: &RBig) -> Self {
        let high = value.to_f64().value();
        let low = (value - RBig::try_from(high).unwrap_or_default()).to_f64().value();
        let mut ball = Self::from(high).plus(&Self::from(low));
        // Near the bottom of the range the low word has fewer digits.
        ball.radius += power_of_two(LEAST_EXPONENT - ball.exponent);
        ball
    }

    pub fn from_length(length: &Length) -> Self {
        Self::from_fraction(&RBig::from(UBig::clone(&length.0)))
    }

    #[inline]
    fn centre(&self) -> Complex {
        Complex::new(self.re.hi(), self.im.hi())
    }

    #[inline]
    fn centre_size(&self) -> f64 {
        modulus(self.centre())
    }

    /// The most that the bracket strays from its centre.
    #[inline]
    fn stray(&self) -> f64 {
        if self.linear == Complex::ZERO { self.radius } else { self.radius + modulus(self.linear) }
    }

    #[inline]
    fn rough_size(&self) -> f64 {
        self.centre().l1_norm() + self.linear.l1_norm() + self.radius
    }

    /// The bracket times `factor`, which is a power of two.
    #[inline]
    fn shifted(self, factor: f64) -> Self {
        let (re, im) = (self.re * factor, self.im * factor);
        Self { re, im, linear: self.linear * factor, radius: self.radius * factor, ..self }
    }

    #[inline]
    fn normalised(self) -> Self {
        let size = self.rough_size();
        if (1.0 / LARGEST_MANTISSA..LARGEST_MANTISSA).contains(&size) {
            return self;
        } else if size == 0.0 {
            return Self::ZERO;
        }
        // In two halves, since the size may be subnormal.
        let half = (Wide::from(size).exponent() / 2.0).round();
        let factor = power_of_two(-half);
        Self { exponent: self.exponent + 2.0 * half, ..self.shifted(factor).shifted(factor) }
    }

    /// Whatever is computed from the result is wanted only for imaginary u.
    pub fn upright(self) -> Self {
        Self { is_upright: true, ..self }
    }

    /// The most that `slope` u can add to a logarithm.
    #[inline]
    fn rise(&self, slope: Complex) -> f64 {
        if self.is_upright { slope.im.abs() } else { slope.norm() }
    }

    /// Encloses every function that is no larger than this one's bound.
    pub fn envelope(&self) -> Self {
        let (zero, radius) = (TwoFloat::from_f64(0.0), self.centre_size() + self.stray());
        Self { re: zero, im: zero, linear: Complex::ZERO, radius, ..*self }
    }

    /// Encloses the function times exp(v), for every |v| ≤ `doubt`.
    #[inline]
    fn blurred(mut self, doubt: f64) -> Self {
        if doubt <= 1.0 {
            self.radius += (self.centre_size() + self.stray()) * (doubt + beyond_linear(doubt));
            return self;
        }
        let mut envelope = self.envelope();
        envelope.exponent += (doubt * std::f64::consts::LOG2_E).ceil();
        envelope
    }

    /// The function times exp(`slope` u), where `slope` is good to the digits of an `f64`.
    pub fn sloped(mut self, slope: Complex) -> Self {
        self.slope += slope;
        self.blurred(f64::EPSILON * (self.slope.l1_norm() + slope.l1_norm()))
    }

    /// The same function, written with another slope.
    #[inline]
    fn with_slope(mut self, slope: Complex) -> Self {
        let change = std::mem::replace(&mut self.slope, slope) - slope;
        if change == Complex::ZERO {
            return self;
        }
        let distance = modulus(change);
        if distance > 1.0 || self.radius >= self.centre_size() {
            return self.envelope().blurred(self.rise(change) + f64::EPSILON * change.l1_norm());
        }
        let (curved, size) = (beyond_linear(distance), self.centre_size());
        let rounding = 4.0 * f64::EPSILON * (size * change.l1_norm() + self.linear.l1_norm());
        self.radius += size * curved + self.stray() * (distance + curved) + rounding;
        self.linear += self.centre() * change;
        self
    }

    /// Moves a small linear term into the slope.
    #[inline]
    fn folded(self) -> Self {
        if self.linear == Complex::ZERO || modulus(self.linear) > MOST_FOLDED * self.centre_size() {
            return self;
        } else if self.radius >= self.centre_size() {
            // A centre that is lost in the radius says nothing of the slope, and may be too small to divide by.
            return self.envelope();
        }
        let ratio = self.linear / self.centre();
        let (distance, size) = (modulus(ratio), self.centre_size());
        let curved = distance * distance * (0.5 + FOLDED_TERMS * distance);
        let radius = size * curved + self.radius * (1.0 + distance + beyond_linear(distance));
        Self { linear: Complex::ZERO, radius, ..self }.sloped(ratio).blurred(4.0 * f64::EPSILON * ratio.l1_norm())
    }

    /// `None` if the function may vanish.
    pub fn inverse(&self) -> Option<Self> {
        let (size, stray) = (self.centre_size(), self.stray());
        if stray.partial_cmp(&size).is_none_or(|order| order.is_ge()) {
            return None;
        }
        // One step of Newton's method doubles the digits of the reciprocal.
        let square = self.re * self.re + self.im * self.im;
        let rough = square.hi().recip();
        let reciprocal = (1.0 - square * rough) * rough + rough;
        let (re, im) = (self.re * reciprocal, -self.im * reciprocal);
        let radius = (stray / (size - stray) + 2.0 * ROUNDING) / size;
        let (slope, exponent) = (-self.slope, -self.exponent);
        Some(Self { re, im, linear: Complex::ZERO, radius, slope, exponent, ..*self }.normalised())
    }

    /// How far the function may be from its exponential, as a share of that.
    pub fn blur(&self) -> f64 {
        self.stray() / self.centre_size()
    }

    /// The derivative of the logarithm at the centre of the disc.
    pub fn slope(&self) -> Complex {
        self.slope
    }

    /// A bound on the size, over the whole disc.
    pub fn bound(&self) -> Wide {
        Wide::scaled(self.centre_size() + self.stray(), self.exponent) * Wide::exp(self.rise(self.slope))
    }

    pub fn re(&self) -> Wide {
        Wide::scaled(self.re.hi(), self.exponent)
    }

    pub fn im(&self) -> Wide {
        Wide::scaled(self.im.hi(), self.exponent)
    }

    /// For a plain number, a bound on its distance from the centre.
    pub fn error(&self) -> Wide {
        Wide::scaled(self.radius, self.exponent)
    }

    /// The centre alone, taken as an exact number.
    pub fn midpoint(&self) -> Self {
        Self { exponent: self.exponent, ..Self::exactly(self.re, self.im) }.normalised()
    }
}

impl From<f64> for Ball {
    fn from(value: f64) -> Self {
        Self::new(value.into(), 0.0.into())
    }
}

impl From<Wide> for Ball {
    fn from(value: Wide) -> Self {
        if value.is_zero() {
            return Self::ZERO;
        }
        Self { exponent: value.exponent(), ..Self::from(value.in_units_of(value.exponent())) }
    }
}

impl Weight for Ball {
    fn zero() -> Self {
        Self::ZERO
    }

    fn one() -> Self {
        Self::ONE
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.rough_size() == 0.0
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { *other } else { *self };
        }
        let is_upright = self.is_upright || other.is_upright;
        let (mut left, mut right) = (Self { is_upright, ..*self }, Self { is_upright, ..*other });
        if left.slope != right.slope {
            // The larger term keeps its slope.
            let right_size = right.rough_size() * power_of_two(right.exponent - left.exponent);
            if right_size > left.rough_size() {
                std::mem::swap(&mut left, &mut right);
            }
            right = right.with_slope(left.slope);
        }
        if left.exponent != right.exponent {
            if left.exponent < right.exponent {
                std::mem::swap(&mut left, &mut right);
            }
            // What underflows here is far below the rounding that is added next.
            right = right.shifted(power_of_two(right.exponent - left.exponent));
        }
        let rounding = ROUNDING * left.rough_size().max(right.rough_size())
            + f64::EPSILON * (left.linear.l1_norm() + right.linear.l1_norm());
        let (re, im) = (left.re + right.re, left.im + right.im);
        let (linear, radius) = (left.linear + right.linear, left.radius + right.radius + rounding);
        Self { re, im, linear, radius, ..left }.normalised().folded()
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let (size, other_size) = (self.centre_size(), other.centre_size());
        let (re, im) = if self.im.hi() == 0.0 {
            (self.re * other.re, self.re * other.im)
        } else {
            (self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
        };
        let (from_self, from_other) = (self.linear * other.centre(), other.linear * self.centre());
        let rounding = ROUNDING * size * other_size + 4.0 * f64::EPSILON * (from_self.l1_norm() + from_other.l1_norm());
        let radius = size * other.radius + other_size * self.radius + self.stray() * other.stray() + rounding;
        let (exponent, is_upright) = (self.exponent + other.exponent, self.is_upright || other.is_upright);
        let product = Self { re, im, linear: from_self + from_other, radius, slope: self.slope, exponent, is_upright };
        if other.slope == Complex::ZERO { product } else { product.sloped(other.slope) }.normalised()
    }
}

impl Ring for Ball {
    fn negated(&self) -> Self {
        Self { re: -self.re, im: -self.im, linear: -self.linear, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(z: Complex) -> Ball {
        Ball::new(z.re.into(), z.im.into())
    }

    #[test]
    fn keeps_thirty_digits() {
        let third = Ball::from(3.0).inverse().unwrap();
        let gap = third.minus(&Ball::from_fraction(&(RBig::ONE / RBig::from(3u8))));
        assert!(gap.bound() < third.re() * 1e-29);
        // exp(iπ) + 1 is zero, within a radius that says so.
        let euler = Ball::I.times(&Ball::rounded(twofloat::consts::PI)).exp().plus(&Ball::ONE);
        assert!(euler.midpoint().bound() <= euler.error() && euler.error() < 1e-26.into());
    }

    /// 1 + t¹⁰⁰⁰ is at most 2 on the unit circle, though it is huge beside it.
    #[test]
    fn bounds_an_upright_function_along_its_line() {
        let bound = |w: Ball| w.exp().sloped(0.1.into()).to_power(1000).plus(&Ball::ONE).bound().to_f64();
        assert!((2.0..2.001).contains(&bound(Ball::I.upright())));
        assert!(bound(Ball::I) >= 100f64.exp());
    }

    /// (0.3 t + 0.5 t² / (1 - 0.4 t))^power with t = exp(w), on discs of many sizes and places.
    #[test]
    fn encloses_a_function_over_its_disc() {
        let function = |t: Ball, power: u64| {
            let pole = Ball::ONE.minus(&t.times(&0.4.into())).inverse()?;
            Some(t.times(&0.3.into()).plus(&t.times(&t).times(&pole).times(&0.5.into())).to_power(power))
        };
        let mut enclosed = 0;
        for (index, radius) in (0..400).zip([1e-6, 1e-3, 0.02, 0.3, 0.9].into_iter().cycle()) {
            let centre = Complex::new(f64::from(index % 7) * 0.2 - 0.4, f64::from(index) * 0.008);
            let power = [1, 9, 1000][index as usize % 3];
            let Some(ball) = function(point(centre).exp().sloped(radius.into()), power) else { continue };
            for u in (0..12).map(|step| Complex::cis(f64::from(step) * 0.52) * 0.999_999) {
                let value = function(point(centre).plus(&point(u * radius)).exp(), power).unwrap();
                let bracket = value.times(&point(-ball.slope * u).exp());
                let linear = Ball { exponent: ball.exponent, ..point(ball.linear * u) };
                assert!(bracket.minus(&ball.midpoint()).minus(&linear).midpoint().bound() <= ball.error() * 1.001);
                enclosed += 1;
            }
        }
        assert!(enclosed > 3000);
    }
}

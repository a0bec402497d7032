//! The chances around one count, by a Fourier sum on the circle |z| = θ that moves the law's bulk onto it.
//!
//! Chernoff's bound sets the number of points, so that what wraps round is negligible. Most points are then shown to
//! add nothing without solving for them. Only one count and one tail are wanted, so no transform is needed.

use std::f64::consts::PI;

use num_complex::Complex64 as Complex;

use super::generating::Generating;
use crate::number::{Estimate, Wide, complex_size};
use crate::solver::count::Split;

/// The tilted law beyond each end of the window is below e to minus this, and a skipped point below e to minus the
/// second.
const LN_WRAPPED: f64 = 34.0;
const LN_SKIPPED: f64 = 34.0;
/// A Gaussian law would be that small at this many standard deviations.
const WINDOW_DEVIATIONS: f64 = 8.5;
/// Chernoff's tilt is halved this many times at most, while it is beyond the equations' reach.
const MOST_HALVINGS: usize = 4;
/// A wider window is left to the general engine.
const MOST_HALF_WIDTH: f64 = 1e6;
/// The tilt is kept this far from 1, where the tail's kernel is 0 / 0.
const LEAST_LN_TILT: f64 = 1e-9;
/// What rounding costs a point's phase and its kernel.
const POINT_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The root's t - 1 over u at the last points, as its backward differences. It changes so slowly that the next guess
/// often needs no correcting.
#[derive(Default)]
struct Flows {
    differences: [Complex; 5],
    known: usize,
}

impl Flows {
    fn next(&self) -> Complex {
        self.differences.iter().sum()
    }

    fn push(&mut self, mut flow: Complex) {
        self.known += 1;
        for difference in self.differences.iter_mut().take(self.known) {
            (*difference, flow) = (flow, flow - *difference);
        }
    }
}

/// ln θ that gives a mean of `count`, and the standard deviation there, if the clumps had geometric sizes.
fn tilt(count: f64, mean: f64, variance: f64) -> (f64, f64) {
    let staying = ((variance - mean) / (variance + mean)).max(0.0);
    let wanted = count / (mean * (1.0 - staying).powi(2));
    let tilt = 2.0 * wanted / (1.0 + 2.0 * staying * wanted + (1.0 + 4.0 * staying * wanted).sqrt());
    let ln_tilt = if tilt.ln().abs() < LEAST_LN_TILT { LEAST_LN_TILT } else { tilt.ln() };
    (ln_tilt, (count * (1.0 + staying * tilt) / (1.0 - staying * tilt)).sqrt())
}

impl Generating<'_> {
    /// For a `count` above 0, given the moments.
    pub fn split(&self, count: u64, mean: f64, variance: f64) -> Option<Split> {
        let (ln_tilt, deviation) = tilt(count as f64, mean, variance);
        let ln_total = self.at_real(ln_tilt)?.0;
        let half_width = |side: f64| {
            self.half_width(count as f64, (ln_tilt, ln_total), side * (WINDOW_DEVIATIONS / deviation).ln_1p())
        };
        let below = half_width(-1.0).unwrap_or(f64::INFINITY).min(count as f64 + 1.0);
        let half_width = Some(half_width(1.0)?.max(below).ceil()).filter(|&width| width <= MOST_HALF_WIDTH)?;
        let (exactly, tail) = self.fourier_sums(count, ln_tilt, ln_total, half_width as u64)?;

        let ln_scale = ln_total - count as f64 * ln_tilt;
        let (scale, scale_error) =
            (Wide::exp(ln_scale), f64::EPSILON * (ln_total.abs() + (count as f64 * ln_tilt).abs()));
        let is_accurate = |own: Estimate<f64>| {
            own.error + own.value * scale_error <= self.tolerance * own.value * (-ln_scale - own.value.ln()).max(1.0)
        };
        (is_accurate(exactly) && is_accurate(tail)).then_some(())?;
        let [exactly, tail] = [exactly, tail]
            .map(|own| Estimate { value: scale * own.value, error: scale * (own.error + own.value * scale_error) });
        let rest = Estimate::ONE.less(exactly + tail);
        (rest.error <= rest.value * self.tolerance).then(|| Split::with_tail(exactly, tail, rest, ln_tilt > 0.0))
    }

    /// Whether the chance of a count at least this high, or with a `side` of -1 as low, is sure to pass e^`ln_level`.
    ///
    /// By Paley and Zygmund's inequality for θᴺ, it is at least (E[θᴺ] - θ^count)² / E[θ²ᴺ], if the difference is positive.
    pub fn tail_passes(&self, count: u64, mean: f64, variance: f64, side: f64, ln_level: f64) -> bool {
        let ln_bound = || {
            // For a Gaussian law this tilt makes the mean of θᴺ e times θ^count.
            let distance = (side * (count as f64 - mean) / variance.sqrt()).max(0.0);
            let deviations = distance + (distance * distance + 2.0).sqrt();
            (-deviations * deviations > ln_level).then_some(())?;
            let ln_tilt = side * deviations / variance.sqrt();
            let ((first, first_error), (second, second_error)) = (self.at_real(ln_tilt)?, self.at_real(2.0 * ln_tilt)?);
            let (first, second) = (first - first_error, second + second_error);
            Some(2.0 * (first + (-(count as f64 * ln_tilt - first).exp_m1()).ln()) - second)
        };
        ln_bound().is_some_and(|ln_bound| ln_bound > ln_level)
    }

    fn at_real(&self, ln_z: f64) -> Option<(f64, f64)> {
        let loss = -ln_z.exp_m1();
        self.at(&self.disc(loss.abs())?, loss.into()).map(|(value, error)| (value.re, error))
    }

    /// How far from `count` the tilted law is negligible, on the side of a `further` tilt.
    fn half_width(&self, count: f64, (ln_tilt, ln_total): (f64, f64), further: f64) -> Option<f64> {
        let mut tilts = std::iter::successors(Some(further), |tilt| Some(tilt / 2.0)).take(MOST_HALVINGS + 1);
        let (further, (ln_further, error)) = tilts.find_map(|tilt| Some((tilt, self.at_real(ln_tilt + tilt)?)))?;
        Some((ln_further + error - ln_total - further * count + LN_WRAPPED) / further.abs())
    }

    /// The tilted chance of `count`, and the tail on the side that the tilt points to, in the same unit.
    fn fourier_sums(
        &self,
        count: u64,
        ln_tilt: f64,
        ln_total: f64,
        half_width: u64,
    ) -> Option<(Estimate<f64>, Estimate<f64>)> {
        let (tilt, tilt_excess, angle) = (ln_tilt.exp(), ln_tilt.exp_m1(), PI / half_width as f64);
        let disc = self.disc(1.0 + tilt)?;
        // 1 less the tail's last weight, at an even and at an odd point.
        let ln_last = -ln_tilt.abs() * half_width as f64;
        let kernel_ends = [-ln_last.exp_m1(), 1.0 + ln_last.exp()];
        let [mut exactly, mut tail] = [Estimate::default(); 2];
        let (mut flows, mut last_ln_size) = (Flows::default(), 0.0);
        for point in 0..=half_width {
            let (half_sine, half_cosine) = (angle * point as f64 / 2.0).sin_cos();
            let loss =
                Complex::new(2.0 * tilt * half_sine * half_sine - tilt_excess, -2.0 * tilt * half_sine * half_cosine);
            let is_negligible =
                |size: f64| self.at_most(&disc, loss, size).is_some_and(|most| most < ln_total - LN_SKIPPED);
            // Next to a large point, the test would be wasted.
            if last_ln_size < -LN_SKIPPED / 2.0 && is_negligible(complex_size(loss)) {
                if self.span.short.is_empty() && is_negligible(1.0 + tilt) {
                    break;
                }
                flows = Flows::default();
                continue;
            }
            let mut excess = loss * flows.next();
            let (ln_value, error) = self.guessing(&disc, loss, &mut excess)?;
            flows.push(excess / loss);
            last_ln_size = ln_value.re - ln_total;
            // Each point but the two real ones stands for its conjugate too.
            let share = if point == 0 || point == half_width { 0.5 } else { 1.0 } / half_width as f64;
            let size = share * last_ln_size.exp();
            let term = Complex::from_polar(size, ln_value.im - angle * (point * count % (2 * half_width)) as f64);
            let toward_tail = if ln_tilt > 0.0 { -loss.inv() } else { (1.0 - loss) / loss };
            let (kernel, error) =
                (toward_tail * kernel_ends[point as usize % 2], size * (error * (1.0 + error) + POINT_ROUNDING));
            exactly += Estimate { value: term.re, error };
            tail += Estimate { value: (term * kernel).re, error: error * complex_size(kernel) };
        }
        // What lies beyond either end is missed once and wraps round once. The kernel's mean size is below ln(2 width)
        // + 1 times its first weight.
        let (wrapped, skipped) = (4.0 * (-LN_WRAPPED).exp(), (-LN_SKIPPED).exp());
        exactly.error += wrapped + skipped;
        tail.error += (wrapped + skipped * ((2.0 * half_width as f64).ln() + 1.0)) * (-ln_tilt.abs()).exp();
        Some((exactly, tail))
    }
}

//! Counts by Fourier inversion on a circle through the saddle point.
//!
//! Weighing each text by θᴺ moves the bulk of the distribution onto the count that is wanted, where
//! a discrete Fourier transform finds it with a small relative error however improbable it was.
//! Texts with no occurrence are left out: for a rare phrase they would outweigh all others at any θ.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use num_complex::Complex64 as Complex;
use rustfft::FftPlanner;

use super::generating::Generating;
use super::{Counting, Split};
use crate::number::{Wide, complex_exp_m1};

/// The relative error accepted, as a multiple of max(1, |ln p|).
const TOLERANCE: f64 = 9e-12;
/// A point of the circle this far below the real one, as a logarithm, adds nothing.
const NEGLIGIBLE: f64 = 50.0;
const ROUNDING: f64 = 2e-16;

/// The distribution given an occurrence, under θ = exp(`x`).
#[derive(Clone, Copy)]
struct Tilt {
    x: f64,
    /// The logarithm of its total weight.
    ln_total: f64,
    mean: f64,
    sd: f64,
}

/// Tilted probabilities of consecutive counts, each within `error`.
struct Window {
    tilt: Tilt,
    first: u64,
    masses: Vec<f64>,
    error: f64,
}

struct Inverter<'a> {
    generating: Generating<'a>,
    planner: FftPlanner<f64>,
    none: Wide,
    ln_none: f64,
    /// No count is larger.
    most: f64,
}

/// `None` if some count can't be vouched for within `work`. No count exceeds `most`.
pub(super) fn invert(problem: &Counting, counts: RangeInclusive<u64>, most: u64, work: f64) -> Option<Vec<Split>> {
    let (mean, sd, none) = (problem.mean.to_f64(), problem.sd.to_f64(), problem.any.complement());
    if mean / problem.length.to_f64() < 1e-280 {
        return None;
    }
    let ln_none = none.log10().to_f64() * std::f64::consts::LN_10;
    let mut inverter = Inverter {
        generating: Generating::new(problem.transfer, problem.length, (problem.renewal)(), work),
        planner: FftPlanner::new(),
        none: none.value(),
        ln_none,
        most: most as f64,
    };
    let mut last = Tilt { x: 0.0, ln_total: 0.0, mean, sd };
    let mut splits = Vec::new();
    problem.transfer.with_threads(|| {
        while let Some(count) = counts.clone().nth(splits.len()) {
            // Aim past the next count if more are wanted, since a window reaches both ways.
            let ahead = if last.sd.powi(2) < 2.0 * last.mean {
                (count as f64).sqrt().min(2.0 * last.sd).min((counts.end() - count) as f64 / 2.0)
            } else {
                0.0
            };
            let attempts = [(0.5 + ahead, 1.0), (0.5, 0.3), (0.0, 0.1)];
            let (tilt, found) = attempts.into_iter().find_map(|(offset, closeness)| {
                let tilt = inverter.saddle((count as f64 + offset).min(most as f64 - 0.3).max(1.2), closeness, last)?;
                let found = inverter.window(tilt)?.splits(count..=*counts.end(), most, inverter.none);
                (!found.is_empty()).then_some((tilt, found))
            })?;
            last = tilt;
            splits.extend(found);
        }
        Some(splits)
    })
}

impl Inverter<'_> {
    /// The logarithms of E[zᴺ; N > 0] and of its error.
    fn ln_at(&mut self, ln_z: Complex, negligible: f64) -> Option<(Complex, f64)> {
        let whole = self.generating.ln_at(ln_z, negligible)?;
        let gap = whole - self.ln_none;
        let mut part = if gap.re > 40.0 { whole } else { complex_exp_m1(gap).ln() + self.ln_none };
        // What rounding has wiped out altogether is somewhere below the error.
        part.re = part.re.max(whole.re - 700.0);
        let size = |ln: Complex, least: f64| ln.re + (ln.norm() + least).ln();
        part.is_finite().then(|| (part, ROUNDING.ln() + size(whole, 0.0).max(size(part, 4.0))))
    }

    /// Differences look backwards, because just ahead may lie a θ at which overlaps run away.
    fn tilt(&mut self, x: f64, target: f64) -> Option<Tilt> {
        let gap = 0.05 / target.min(self.most - target + 1.0).sqrt();
        let mut at = |back: f64| self.ln_at((x - back * gap).into(), f64::NEG_INFINITY).map(|value| value.0.re);
        let (here, near, far) = (at(0.0)?, at(1.0)?, at(2.0)?);
        let variance = (here - 2.0 * near + far) / (gap * gap);
        Some(Tilt {
            x,
            ln_total: here,
            mean: (3.0 * here - 4.0 * near + far) / (2.0 * gap),
            sd: variance.max(1e-6).sqrt(),
        })
    }

    /// A tilt whose mean is within `closeness` standard deviations of `target`, or else the nearest found.
    fn saddle(&mut self, target: f64, closeness: f64, from: Tilt) -> Option<Tilt> {
        let distance = |tilt: &Tilt| (tilt.mean - target).abs() / tilt.sd;
        // Newton's method on the logarithm of the distance to the nearer end, which is exact for a Poisson count.
        let most = self.most;
        let newton = |tilt: &Tilt| match most - tilt.mean {
            room if room > 0.0 && room < tilt.mean => {
                (room / (most - target)).ln() * (room / tilt.sd / tilt.sd).min(20.0)
            }
            _ => (target / tilt.mean).ln() * (tilt.mean / tilt.sd / tilt.sd).min(20.0),
        };
        let (mut low, mut high, mut best) = (f64::NEG_INFINITY, f64::INFINITY, None::<Tilt>);
        let mut x = from.x + newton(&from);
        for _ in 0..40 {
            let tilt = self.tilt(x, target);
            if let Some(tilt) = tilt.filter(|tilt| best.is_none_or(|best| distance(tilt) < distance(&best))) {
                best = Some(tilt);
            }
            if best.is_some_and(|best| distance(&best) <= closeness) || self.generating.work_left <= 0.0 {
                break;
            }
            // A value that can't be found is taken for a θ too far from 1.
            *(if tilt.map_or(x < 0.0, |tilt| tilt.mean < target) { &mut low } else { &mut high }) = x;
            let bracketed = low.is_finite() && high.is_finite();
            x = match tilt.filter(|tilt| tilt.mean < 30.0 * target).map(|tilt| x + newton(&tilt).clamp(-3.0, 3.0)) {
                Some(next) if !bracketed || (next - low).min(high - next) > 0.1 * (high - low) => next,
                _ if bracketed => low.midpoint(high),
                _ if low.is_finite() => (low / 2.0).max(low + 1.0),
                _ => (high / 2.0).min(high - 1.0).min(2.0 * high),
            };
        }
        best.filter(|best| distance(best) < 5.0)
    }

    /// Widens the transform until it also reproduces a point off its grid, which shows that nothing wrapped around.
    fn window(&mut self, tilt: Tilt) -> Option<Window> {
        let mut size = ((17.0 * tilt.sd + 18.0).min(1e9) as u64).next_power_of_two();
        for _ in 0..9 {
            let (first, angle) = ((tilt.mean as u64).saturating_sub(size / 2), 0.1459 * TAU / size as f64);
            let (masses, error) = self.transform(tilt, first, size)?;
            let (ln_probe, ln_error) = self.ln_at(Complex::new(tilt.x, angle), f64::NEG_INFINITY)?;
            let rebuilt: Complex =
                masses.iter().zip(0..).map(|(&mass, index)| Complex::from_polar(mass, angle * f64::from(index))).sum();
            let miss = (rebuilt - (ln_probe - Complex::new(tilt.ln_total, angle * first as f64)).exp()).norm();
            if miss <= 10.0 * (ln_error - tilt.ln_total).exp() + 10.0 * error * tilt.sd + 1e-14 {
                return Some(Window { tilt, first, masses, error: error.max(miss / (4.0 * tilt.sd + 4.0)) });
            }
            size *= 2;
        }
        None
    }

    /// The masses of `size` counts from `first`, and their error.
    fn transform(&mut self, tilt: Tilt, first: u64, size: u64) -> Option<(Vec<f64>, f64)> {
        self.generating.work_left -= 100.0 * size as f64;
        if size > 1 << 22 || self.generating.work_left < 0.0 {
            return None;
        }
        let turn = |halves: u64| Complex::cis(-PI * (halves % (2 * size)) as f64 / size as f64);
        let (mut values, mut squared_error, mut point) = (vec![Complex::ZERO; size as usize], 0.0, 0);
        // The points lie between the roots of unity, and the lower half of the circle mirrors the upper.
        while point < size / 2 {
            let halves = 2 * point + 1;
            let (ln, ln_error) =
                self.ln_at(Complex::new(tilt.x, PI * halves as f64 / size as f64), tilt.ln_total - NEGLIGIBLE)?;
            let depth = tilt.ln_total - ln.re.max(ln_error);
            if depth < NEGLIGIBLE {
                values[point as usize] = (ln - tilt.ln_total).exp() * turn(first % (2 * size) * halves);
                squared_error += (2.0 * (ln_error - tilt.ln_total)).exp();
            } else {
                // This deep, any peak is at least sqrt(2 depth) / sd away. A quarter of that is skipped.
                point += (((2.0 * depth).sqrt() - (2.0 * NEGLIGIBLE).sqrt()) / (4.0 * tilt.sd) * size as f64 / TAU)
                    .min(size as f64) as u64;
            }
            point += 1;
        }
        self.planner.plan_fft_forward(values.len()).process(&mut values);
        let scale = 2.0 / size as f64;
        // The points' roundings are independent, so they add in squares; twice that is allowed for.
        Some((
            values.into_iter().zip(0..).map(|(value, index)| (value * turn(index)).re * scale).collect(),
            2.0 * squared_error.sqrt() * scale,
        ))
    }
}

impl Window {
    /// The splits for as many of `counts` as this window can vouch for, from the first on.
    fn splits(&self, counts: RangeInclusive<u64>, most: u64, none: Wide) -> Vec<Split> {
        let Tilt { x, ln_total, .. } = self.tilt;
        // The tail on the tilt's side is summed, in each count's own units, where θ damps far terms.
        let (damping, size) = ((-x.abs()).exp(), self.masses.len());
        let mass =
            |index: usize| if (1..=most).contains(&(self.first + index as u64)) { self.masses[index] } else { 0.0 };
        let mut tails = vec![0.0; size];
        for step in 1..size {
            let (index, outer) = if x >= 0.0 { (size - 1 - step, size - step) } else { (step, step - 1) };
            tails[index] = (tails[outer] + mass(outer)) * damping;
        }
        let tail_error = self.error * (damping / (1.0 - damping)).min(1.5 * self.tilt.sd + 2.0);
        let split = |count: u64| {
            let index = usize::try_from(count.checked_sub(self.first)?).ok().filter(|&index| index < size)?;
            let unit = Wide::exp(ln_total - x * count as f64);
            let (exactly, tail) = (unit * mass(index), unit * tails[index] + if x < 0.0 { none } else { Wide::ZERO });
            let (other, other_error) =
                (Wide::ONE - exactly - tail, unit * (self.error + tail_error) + f64::EPSILON.into());
            let sides = [(tail, unit * tail_error), (other, other_error)];
            let [below, mut above] = if x < 0.0 { sides } else { [sides[1], sides[0]] };
            if count == most {
                above = (Wide::ZERO, Wide::ZERO);
            }
            let doubt = |(value, error): (Wide, Wide)| match (error / value).to_f64() {
                _ if error.is_zero() => 0.0,
                relative if (0.0..0.01).contains(&relative) => relative / value.ln().abs().max(1.0),
                _ => f64::INFINITY,
            };
            let worst = [(exactly, unit * self.error), below, above].map(doubt).into_iter().fold(0.0, f64::max);
            Some((Split { below: below.0, exactly, above: above.0 }, worst))
        };
        // Towards its edge a window gives way to a new one, well before the tolerance is used up.
        let allowed = split(*counts.start()).map_or(0.0, |first| (1.2 * first.1).clamp(TOLERANCE / 20.0, TOLERANCE));
        counts.map_while(|count| split(count).filter(|found| found.1 <= allowed)).map(|found| found.0).collect()
    }
}

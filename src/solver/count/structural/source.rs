//! The count's generating function from the parts' expansions, for the circle to invert.

use num_complex::Complex64 as Complex;
use rayon::prelude::*;

use super::circle_reading::{Circle, Rates};
use super::expansion::Expansion;
use super::powers::values;
use crate::number::{Texts, complex_exp_m1, complex_ln_1p};
use crate::solver::count::fourier::{Aggregated, Shortfall, Value};

/// Points that share one pass over the slots.
const BATCH: usize = 32;
/// So many points nearest to the real one are each checked, since they carry most of a chance's error.
const CHECKED_POINTS: usize = 128;
/// Without a shared factor, the other points are checked too if that takes up to this many estimated nanoseconds.
const MOST_CHECKING_WORK: f64 = 2e10;
/// Estimated nanoseconds for a point that needs no check.
const POINT_WORK: f64 = 500.0;
/// Estimated nanoseconds: for each term that is checked at a point, for each term when a circle is prepared, and for
/// each product in a power of several metastable sets.
const TERM_WORK: f64 = 0.12;
const PREPARING_WORK: f64 = 1.5;
const BALL_WORK: f64 = 25.0;
/// What the polynomials leave out shows in an answer if it adds this much over all the strides.
const TELLING_CUT_OFF: f64 = 1e-14;
/// A rate with a larger relative error than this has not converged to the level of rounding.
const UNCONVERGED: f64 = 1e-13;

pub(super) struct Expansions<'a> {
    /// One for each part, with the share of the texts that enter it.
    pub parts: Vec<(f64, &'a Expansion<'a>)>,
    pub texts: &'a Texts,
    /// The chance of an occurrence, which errors near z = 1 are held against.
    pub any: f64,
    pub rate_error: f64,
}

/// Estimated nanoseconds for checking one point at every slot.
fn checking_work(Expansion { tallies, columns, .. }: &Expansion) -> f64 {
    TERM_WORK * (tallies.part.width() * tallies.terms * columns.flows().len() * (columns.sets + 1)) as f64
}

impl Aggregated for Expansions<'_> {
    fn rate_error(&self) -> f64 {
        self.rate_error
    }

    fn work(&self, points: usize) -> f64 {
        let of_part = |&(_, expansion): &(f64, &Expansion)| {
            let (sets, terms) = (expansion.columns.sets, expansion.tallies.terms);
            let size = if sets == 1 { 1 } else { 2 * sets + 1 };
            let powering =
                BALL_WORK * (size * size * (size + expansion.horizons.len()) * self.texts.longest().bits()) as f64;
            let checked = if sets == 1 { points.min(CHECKED_POINTS + terms) } else { points };
            let preparing = PREPARING_WORK * (expansion.tallies.part.width() * terms * sets) as f64;
            preparing + checked as f64 * checking_work(expansion) + (points + 1) as f64 * powering.max(POINT_WORK)
        };
        self.parts.iter().map(of_part).sum()
    }

    fn values(&self, x: f64, angles: &[f64]) -> (Option<Vec<Value>>, Shortfall) {
        let mut shortfall = Shortfall::default();
        let by_part: Option<Vec<_>> =
            self.parts.iter().map(|part| self.of_part(part.1, x, angles, &mut shortfall)).collect();
        (by_part.and_then(|by_part| self.joined(&by_part, angles)), shortfall)
    }
}

impl Expansions<'_> {
    /// From the value for each part, point and length. The first point is the real one.
    fn joined(&self, by_part: &[Vec<Vec<Value>>], angles: &[f64]) -> Option<Vec<Value>> {
        let mixed = |point: usize, length: usize| {
            let parts = self.parts.iter().zip(by_part);
            mix(&parts
                .map(|(part, values)| (part.0, values[point][length], values[0][length].ln.re))
                .collect::<Vec<_>>())
        };
        let real: Vec<f64> = (0..self.texts.lengths().len()).map(|length| mixed(0, length).ln.re).collect();
        let over_texts = |&angle: &f64, point: usize| {
            let factors = self.texts.kinds().enumerate().map(|(length, (_, copies))| {
                mixed(if angle == 0.0 { 0 } else { point }, length).beside(real[length]).to_power(copies)
            });
            factors.reduce(Value::times).filter(|value| value.error < 1.0)
        };
        angles.iter().zip(1..).map(|(angle, point)| over_texts(angle, point)).collect()
    }

    fn of_part(
        &self,
        expansion: &Expansion,
        x: f64,
        angles: &[f64],
        shortfall: &mut Shortfall,
    ) -> Option<Vec<Vec<Value>>> {
        let circle = Circle::new(expansion, x);
        let strides = expansion.horizons.iter().map(|horizon| horizon.strides.to_f64()).fold(1.0, f64::max);
        let telling = TELLING_CUT_OFF * (self.any * x.exp()).min(1.0);
        shortfall.terms |= circle.as_ref().is_none_or(|circle| circle.cut_off * strides > telling);
        let circle = circle?;
        let real = &circle.real;
        let gain = expansion.columns.total_gain();
        shortfall.steps |= real.rows.iter().zip(&real.errors).any(|(row, errors)| {
            errors[gain] > UNCONVERGED * row[gain].re.abs() + expansion.floor * UNCONVERGED + 4.0 * circle.cut_off
        });
        let of = |rates: &Rates| values(expansion, rates, real, circle.cut_off);
        let mut all = vec![of(real)];
        if angles == [0.0] {
            return Some(all);
        }
        let is_worth_sharing = angles.len() > CHECKED_POINTS + 2 * expansion.tallies.terms;
        let factor = is_worth_sharing.then(|| circle.shared_factor()).flatten();
        let (checked, others) = angles.split_at(if factor.is_some() { CHECKED_POINTS } else { angles.len() });
        (checked.len() as f64 * checking_work(expansion) <= MOST_CHECKING_WORK).then_some(())?;
        let batch = |angles: &[f64]| circle.rates(angles).into_iter().map(|rates| of(&rates));
        all.par_extend(checked.par_chunks(BATCH).flat_map_iter(batch));
        if let Some(factor) = factor {
            all.par_extend(others.par_iter().map(|&angle| of(&circle.rates_by(&factor, angle))));
        }
        Some(all)
    }
}

/// The value for a text that enters one of some parts. Each comes with its share and the logarithm of its value at |z|.
fn mix(parts: &[(f64, Value, f64)]) -> Value {
    /// Up to this size a logarithm is better mixed as a change from 1.
    const SMALL: f64 = 0.25;
    if let [(_, value, _)] = parts {
        return *value;
    }
    let largest = parts.iter().map(|part| part.0.ln() + part.2).fold(f64::NEG_INFINITY, f64::max);
    let real_share = |&(share, _, ln_real): &(f64, Value, f64)| (share.ln() + ln_real - largest).exp();
    let real: f64 = parts.iter().map(real_share).sum();
    let error = parts.iter().map(|part| real_share(part) * part.1.error).sum::<f64>() / real;
    let changes = parts.iter().map(|&(share, value, _)| complex_exp_m1(value.ln) * share);
    let travel: f64 = changes.clone().map(|change| change.l1_norm()).sum();
    if travel < SMALL {
        return Value::new(complex_ln_1p(changes.sum()), error + 2.0 * f64::EPSILON * travel);
    }
    let total: Complex = parts.iter().map(|&(share, value, _)| (value.ln + share.ln() - largest).exp()).sum();
    Value::new(total.ln() + largest, error + f64::EPSILON * (2.0 + largest.abs()))
}

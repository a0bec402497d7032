//! The least length at which the chance of a hit reaches a level.

use dashu_int::UBig;

use crate::error::{Error, Result};
use crate::number::{Length, Wide};
use crate::settings::Settings;
use crate::solver::avoid::{Curve, RowSums, Weighed, power};
use crate::transfer::Transfer;

/// A chance that equals the level in truth, as with fair coins, may miss it by this much in floats.
const TIE: f64 = 2e-15;
/// Lengths tried in each round of a search.
const PROBES: usize = 64;
const MOST_BITS: usize = 1 << 15;

/// Compares on whichever side is the smaller, and so the accurate one.
fn reaches(point: Weighed, level: f64) -> bool {
    if level <= 0.5 {
        point.hit >= (level * (1.0 - TIE)).into()
    } else {
        point.avoid <= ((1.0 - level) * (1.0 + TIE)).into()
    }
}

pub(super) fn on_curve(curve: &Curve, level: f64) -> Wide {
    if let Some(length) = curve.points.iter().position(|&point| reaches(point, level)) {
        return (length as f64).into();
    }
    let Some(tail) = curve.tail else { return Wide::INFINITY };
    let ln_avoid = curve.points[curve.steps()].hit_probability().complement().log10() * std::f64::consts::LN_10;
    let strides = (Wide::from((-level).ln_1p()) - ln_avoid) / tail.ln_survival;
    match strides.to_f64() {
        few if few < 1e15 => (curve.steps() as f64 + (few - (few * TIE).min(1e-6)).ceil().max(1.0)).into(),
        _ => strides + (curve.steps() as f64).into(),
    }
}

/// Brackets the length between powers of two, then narrows it; each round shares one set of squares.
pub(super) fn by_search(transfer: &Transfer<f64>, level: f64, ever: Wide, settings: &Settings) -> Result<Wide> {
    let first_to_reach = |lengths: &[Length]| {
        Ok::<_, Error>(
            power(transfer, RowSums::One, lengths, settings)?
                .weights
                .into_iter()
                .position(|point| reaches(point, level)),
        )
    };
    if ever <= (level * (1.0 + 1e-13)).into() {
        // A limit that is met at all is met before any state repeats. One that is only neared is not.
        let lengths: Vec<Length> = (0..=transfer.states as u64).map(Length::from).collect();
        let points = power(transfer, RowSums::One, &lengths, settings)?.weights;
        return Ok(points
            .into_iter()
            .position(|point| reaches(point, level))
            .map_or(Wide::INFINITY, |length| (length as f64).into()));
    }
    let mut bits = 16;
    let (mut low, mut high) = loop {
        let powers: Vec<Length> = (0..bits).step_by(bits / 16).map(|bit| Length(UBig::ONE << bit)).collect();
        if let Some(index) = first_to_reach(&powers)? {
            break (index.checked_sub(1).map_or(UBig::ZERO, |below| powers[below].0.clone()), powers[index].0.clone());
        }
        bits *= 2;
        if bits > MOST_BITS {
            return Err(Error::too_large(
                "the chain doesn't settle, and the wait is too long to search for",
                "use shorter phrases",
            ));
        }
    };
    while &high - &low > (&high >> 52).max(UBig::ONE) {
        let probe = |index: usize| match Length(high.clone()).bits() - Length(low.clone()).bits() {
            // A bracket that spans many powers of two is cut by ratio.
            span @ 8.. => Length((&high >> ((PROBES - index) * span / PROBES)).max(&low + UBig::ONE)),
            _ => Length(&high - (&high - &low) * (PROBES - index) / PROBES),
        };
        let probes: Vec<Length> = (1..=PROBES).map(probe).collect();
        let index = first_to_reach(&probes)?.unwrap_or(PROBES - 1);
        high = probes[index].0.clone();
        low = probes[..index].iter().rev().map(|probe| &probe.0).find(|probe| **probe < high).cloned().unwrap_or(low);
    }
    Ok(Length(high).to_wide())
}

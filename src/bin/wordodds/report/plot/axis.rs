//! A plot's axes. A logarithmic one is drawn over the logarithms themselves, so it works at any size.

use plotters::prelude::Ranged;
use wordodds::Wide;

use crate::report::prose;

/// Values that span this many powers of ten get a logarithmic axis, and so do any that are all below ten to the second.
const LOGARITHMIC_SPAN: f64 = 2.0;
const LEAST_LINEAR_EXPONENT: f64 = -200.0;
/// A linear axis grows by up to this share to reach 0 or 1.
const NEAR_SHARE: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Logarithmic,
    /// Whichever suits the values.
    Fitted,
}

/// Maps values to positions from 0 to 1.
pub struct Axis {
    logarithmic: bool,
    low: f64,
    high: f64,
}

impl Axis {
    pub fn fitting(values: impl Iterator<Item = Wide> + Clone, scale: Scale) -> Self {
        let range = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (low, high) = range(&mut values.clone().filter(|value| !value.is_zero()).map(Wide::log10));
        let is_logarithmic = match scale {
            Scale::Fitted => high - low >= LOGARITHMIC_SPAN,
            chosen => chosen == Scale::Logarithmic,
        };
        if high.is_finite() && (is_logarithmic || high < LEAST_LINEAR_EXPONENT) {
            return Self {
                logarithmic: true,
                low: low.floor() - if high - low < 1.0 { (low.abs() * 1e-3).max(1.0) } else { 0.0 },
                high: high.ceil(),
            };
        }
        match range(&mut values.map(Wide::to_f64)) {
            (low, high) if high - low > 1e-4 * high => {
                // An end that is near 0 or 1 goes all the way, so that it gets a label.
                let slack = NEAR_SHARE * (high - low);
                let high = if (1.0 - slack..1.0).contains(&high) { 1.0 } else { high };
                Self { logarithmic: false, low: if low < slack { 0.0 } else { low }, high }
            }
            (_, high) => Self { logarithmic: false, low: 0.0, high: if high > 0.0 { high } else { 1.0 } },
        }
    }

    /// `None` for a zero on a logarithmic axis.
    pub fn position(&self, value: Wide) -> Option<f64> {
        let along = if self.logarithmic { value.log10() } else { value.to_f64() };
        Some((along - self.low) / (self.high - self.low)).filter(|position| position.is_finite())
    }

    /// Round values, with their positions.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / 7.0;
        let unit = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|multiple| multiple * unit)
            .find(|&step| step >= rough)
            .unwrap_or(rough);
        let step = if self.logarithmic { step.max(1.0) } else { step };
        let label = |value: f64| match (self.logarithmic, prose::digits(value.into(), 9)) {
            (false, plain) => plain,
            (true, _) if (-2.0..=3.0).contains(&value) => prose::digits(10f64.powf(value).into(), 3),
            (true, exponent) if value.abs() < 1e7 => format!("1e{exponent}"),
            (true, _) => format!("10^({:.8})", Wide::from(value)),
        };
        let values = (0..12).map(|index| ((self.low / step - 1e-9).ceil() + f64::from(index)) * step);
        values
            .map(|value| ((value - self.low) / (self.high - self.low), label(value)))
            .filter(|tick| tick.0 <= 1.0 + 1e-9)
            .collect()
    }
}

/// A range with its own ticks. plotters gives such a range no labels unless it is wrapped.
pub struct Ticked<R>(pub R);

impl<R: Ranged<ValueType = f64>> Ranged for Ticked<R> {
    type FormatOption = plotters::coord::ranged1d::DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        self.0.map(value, limit)
    }

    fn key_points<Hint: plotters::coord::ranged1d::KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.0.key_points(hint)
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.0.range()
    }
}

//! Exact text lengths, and the syntax of a list of them.

use std::fmt;
use std::str::FromStr;

use dashu_base::BitTest;
use dashu_int::UBig;

use super::Wide;
use crate::error::{Error, Result, quoted};
use crate::limits::{MAX_LENGTH_EXPONENT, MAX_LENGTHS};

const SYNTAX: &str = "write whole numbers such as 300, 1e24 or 1_000_000, a range 0..25, \
                      or a stepped range 100..1000:100, with commas between them";

/// The number of symbols in a text: an exact integer up to 1e300.
///
/// ```
/// use wordodds::Length;
/// let lengths = Length::parse_list("1e3,10..30:10")?;
/// assert_eq!(lengths, [1000, 10, 20, 30].map(Length::from));
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Length(pub(crate) UBig);

impl Length {
    /// Reads a comma-separated list of lengths, inclusive ranges `a..b` and stepped ranges `a..b:step`.
    pub fn parse_list(list: &str) -> Result<Vec<Self>> {
        let mut lengths = Vec::new();
        for item in list.split(',').map(str::trim) {
            if item.len() > 1 && item.starts_with('0') && item.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(Error::invalid(
                    format!("the lengths {} look like one number with thousands separators", quoted(list)),
                    "commas separate lengths, so write 1000000, 1_000_000 or 1e6",
                ));
            }
            let (first, rest) = item.split_once("..").unwrap_or((item, item));
            let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
            let (Self(mut next), Self(last), Self(step)) = (first.parse()?, last.parse()?, step.parse()?);
            if last < next || step.is_zero() {
                let cause = format!("the range {} holds no length", quoted(item));
                return Err(Error::invalid(cause, "put the smaller end first, and step by at least 1"));
            }
            if (&last - &next) / &step >= UBig::from(MAX_LENGTHS - lengths.len()) {
                return Err(Error::too_large(
                    format!("{} makes more than {MAX_LENGTHS} lengths, which is the limit", quoted(item)),
                    "give the range a larger step, as in 0..1e15:1e12",
                ));
            }
            while next <= last {
                lengths.push(Self(next.clone()));
                next += &step;
            }
        }
        Ok(lengths)
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The length as a `u64`, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }

    /// The length as an index, saturating.
    pub(crate) fn steps(&self) -> usize {
        usize::try_from(&self.0).unwrap_or(usize::MAX)
    }

    pub(crate) fn to_wide(&self) -> Wide {
        let dropped = self.bits().saturating_sub(128);
        Wide::scaled((&self.0 >> dropped).to_f64().value(), dropped as f64)
    }

    pub(crate) fn bits(&self) -> usize {
        self.0.bit_len()
    }

    pub(crate) fn bit(&self, index: usize) -> bool {
        self.0.bit(index)
    }
}

impl From<u64> for Length {
    fn from(length: u64) -> Self {
        Self(length.into())
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || Error::invalid(format!("{} is not a length", quoted(text)), SYNTAX);
        let too_long = || {
            let cause = format!("the length {} is past the limit of 1e{MAX_LENGTH_EXPONENT}", quoted(text));
            Error::too_large(cause, "ask for a shorter text")
        };
        let plain = text.trim().replace('_', "");
        let (mantissa, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        let exponent = exponent.strip_prefix('+').unwrap_or(exponent);
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if whole.is_empty() || exponent.is_empty() || ![whole, fraction, exponent].into_iter().all(all_digits) {
            return Err(malformed());
        }
        let exponent: u16 = exponent.parse().map_err(|_| too_long())?;
        let zeros = usize::from(exponent).checked_sub(fraction.len()).ok_or_else(malformed)?;
        if whole.len() + usize::from(exponent) > 2 * MAX_LENGTH_EXPONENT {
            return Err(too_long());
        }
        let digits: UBig = format!("{whole}{fraction}").parse().map_err(|_| malformed())?;
        let length = digits * UBig::from(10u8).pow(zeros);
        if length.bit_len() > 64 && length > UBig::from(10u8).pow(MAX_LENGTH_EXPONENT) {
            return Err(too_long());
        }
        Ok(Self(length))
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

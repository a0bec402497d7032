//! Exact text lengths, and the syntax of a list of them.

use std::fmt;
use std::str::FromStr;

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Numeral, Quantity, Wide};
use crate::error::{Error, Result, quoted};
use crate::limits::{DEFAULT_MAX_MEMORY, MAX_LENGTH_EXPONENT, MAX_LENGTHS};
use crate::message::say;
use crate::settings::check_memory;

const SYNTAX: &str = "write whole numbers such as 300, 1e24 or 1_000_000, a range 0..25, \
                      or a stepped range 100..1000:100 or 1e3..1e30:x10, with commas between them";
/// What a length takes, with its answer and their copies.
const ANSWER_BYTES: f64 = 256.0;
/// The units of a time, with the seconds in each. A year has 365.25 days.
const TIME_UNITS: [(&str, u32); 5] = [("s", 1), ("min", 60), ("h", 3600), ("d", 86_400), ("y", 31_557_600)];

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
    /// Reads a comma-separated list of lengths, inclusive ranges `a..b`, stepped ranges `a..b:step`, and ranges
    /// `a..b:x10` that multiply at each step.
    pub fn parse_list(list: &str) -> Result<Vec<Self>> {
        Self::parse_list_within(list, None, DEFAULT_MAX_MEMORY)
    }

    /// The same, where a length may also be a time of typing at a `speed` in keys a minute: `90s`, `5min`, `2h`, `7d` or
    /// `30y`. A part of a key is dropped. It is an error if an answer at every length would pass `max_memory`.
    pub fn parse_list_within(list: &str, speed: Option<f64>, max_memory: u64) -> Result<Vec<Self>> {
        let parse = |text: &str| match speed.map(|speed| Self::of_time(text, speed)) {
            Some(Some(keys)) => keys,
            Some(None) if text.ends_with(char::is_alphabetic) => text.parse().map_err(|_| {
                let fix = "write a time as 90s, 5min, 2h, 7d or 30y, or a number of keys such as 1e6";
                Error::invalid(format!("{} is not a length or a time", quoted(text)), fix)
            }),
            _ => text.parse(),
        };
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
            let (Self(mut next), Self(last)) = (parse(first)?, parse(last)?);
            let (Self(factor), Self(addend)) = match step.trim().strip_prefix(['x', 'X', '*']) {
                Some(factor) => (factor.parse()?, 0.into()),
                None => (1.into(), parse(step)?),
            };
            if last < next || &next * &factor + &addend <= next {
                let cause = format!("the range {} holds no length, or doesn't move on", quoted(item));
                let fix =
                    "put the smaller end first, and step by at least 1, or start above 0 and multiply by at least 2";
                return Err(Error::invalid(cause, fix));
            }
            if factor.is_one() {
                let in_all = Self((&last - &next) / &addend + 1u8 + lengths.len()).steps().min(MAX_LENGTHS);
                check_memory(
                    in_all as f64 * ANSWER_BYTES,
                    max_memory,
                    "so many lengths",
                    "give the range a larger step",
                )?;
            }
            while next <= last {
                if lengths.len() == MAX_LENGTHS {
                    return Err(Error::too_large(
                        format!("{} makes more than {MAX_LENGTHS} lengths, which is the limit", quoted(item)),
                        "give the range a larger step, as in 0..1e15:1e12 or 1..1e15:x10",
                    ));
                }
                lengths.push(Self(next.clone()));
                next = next * &factor + &addend;
            }
        }
        Ok(lengths)
    }

    /// The keys that are typed in a time such as `2.5h`; `None` if `text` is no time.
    fn of_time(text: &str, speed: f64) -> Option<Result<Self>> {
        let (amount, seconds) = split_time(text)?;
        let exactly = |number: &str| Some(Numeral::parse(number, Quantity::Weight, b',').ok()?.exact());
        let Some(speed) = exactly(&format!("{speed:e}")).filter(|_| speed > 0.0) else {
            return Some(Err(Error::invalid(say!("{} is out of range", Speed.at(speed)), "give a positive number")));
        };
        let keys = exactly(amount)? * speed * RBig::from(seconds) / RBig::from(60u8);
        Some(keys.floor().to_string().parse())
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

/// A time's number, and the seconds in its unit.
fn split_time(text: &str) -> Option<(&str, u32)> {
    let with_unit = |&(unit, seconds): &(&str, u32)| Some((text.trim().strip_suffix(unit)?.trim_end(), seconds));
    TIME_UNITS.iter().find_map(with_unit).filter(|time| time.0.parse::<f64>().is_ok_and(|amount| amount >= 0.0))
}

impl From<u64> for Length {
    fn from(length: u64) -> Self {
        Self(length.into())
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            let fix = split_time(text).map(|_| say!("only `monkey` takes a time, since it has a {}", Speed));
            Error::invalid(format!("{} is not a length", quoted(text)), fix.unwrap_or_else(|| SYNTAX.into()))
        };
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

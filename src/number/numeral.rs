//! Numbers as people and spreadsheets write them: decimals, fractions, percentages and grouped digits.

use std::borrow::Cow;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::error::{Error, Result, quoted};

/// What a cell holds, which decides whether `1,234` can be read without guessing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Probability,
    Count,
    Weight,
}

/// A number that has been checked, and can be taken as a float or exactly.
#[derive(Clone)]
pub(crate) struct Numeral<'a> {
    numerator: Cow<'a, str>,
    denominator: Option<Cow<'a, str>>,
    percent: bool,
    pub value: f64,
}

/// The sizes for which products of a few numbers stay inside `f64`'s normal range.
const SMALLEST: f64 = 1e-280;
const LARGEST: f64 = 1e280;

impl<'a> Numeral<'a> {
    /// Reads `cell`, from a file whose columns are separated by `delimiter`.
    #[inline]
    pub fn parse(cell: &'a str, quantity: Quantity, delimiter: u8) -> Result<Self> {
        // Most cells are plain decimals, and a dense matrix has millions.
        let is_plain = || cell.len() < 100 && cell.bytes().all(|byte| byte.is_ascii_digit() || b".e-".contains(&byte));
        let plain = cell
            .parse::<u32>()
            .ok()
            .map(f64::from)
            .or_else(|| (is_plain() && delimiter != b';').then(|| cell.parse::<f64>().ok())?);
        match plain.filter(|value| cell == "0" || (SMALLEST..=LARGEST).contains(value)) {
            Some(value) => Ok(Self { numerator: cell.into(), denominator: None, percent: false, value }),
            None => Self::parse_any(cell, quantity, delimiter),
        }
    }

    fn parse_any(cell: &'a str, quantity: Quantity, delimiter: u8) -> Result<Self> {
        let name = match quantity {
            Quantity::Probability => "probability",
            Quantity::Count => "count",
            Quantity::Weight => "weight",
        };
        let fail = |why: &str, fix: &str| Error::invalid(format!("the {name} {} {why}", quoted(cell)), fix);
        let text = cell.trim().trim_start_matches('\'');
        let (text, percent) = text.strip_suffix('%').map_or((text, false), |rest| (rest.trim_end(), true));
        let part = |text: &'a str| -> Result<(Cow<'a, str>, f64)> {
            let plain = plain_decimal(text.trim(), quantity, delimiter).ok_or_else(|| {
                fail(
                    "could have a decimal mark or a thousands separator",
                    "write it without separators, as 1234 or 1.2340",
                )
            })?;
            let numeric = plain.len() < 2000 && plain.bytes().all(|byte| b"0123456789+-.eE".contains(&byte));
            let value: f64 = (plain.parse().ok().filter(|_| numeric)).ok_or_else(|| {
                fail(
                    "is not a number",
                    if quantity == Quantity::Count {
                        "write one such as 12"
                    } else {
                        "write a decimal such as 0.25, or a fraction such as 1/4"
                    },
                )
            })?;
            let is_zero =
                value == 0.0 && !plain.split(['e', 'E']).next().unwrap_or("").contains(|c| ('1'..='9').contains(&c));
            if !is_zero && !(SMALLEST..=LARGEST).contains(&value.abs()) {
                return Err(fail("is out of range", "use 0, or a size from 1e-280 to 1e280"));
            }
            Ok((if is_zero { "0".into() } else { plain }, value))
        };
        let (top, bottom) = text.split_once('/').map_or((text, None), |(top, bottom)| (top, Some(bottom)));
        let (numerator, mut value) = part(top)?;
        let mut denominator = None;
        if let Some(bottom) = bottom {
            let (plain, divisor) = part(bottom)?;
            if divisor == 0.0 || value != 0.0 && !(SMALLEST..=LARGEST).contains(&(value / divisor).abs()) {
                return Err(fail("divides by zero or is out of range", "use 0, or a size from 1e-280 to 1e280"));
            }
            (denominator, value) = (Some(plain), value / divisor);
        }
        if value < 0.0 && quantity != Quantity::Weight {
            return Err(fail("is negative", "use a number of at least 0"));
        }
        Ok(Self { numerator, denominator, percent, value: if percent { value / 100.0 } else { value } })
    }

    pub fn exact(&self) -> RBig {
        if let (Ok(whole), None, false) = (self.numerator.parse::<u64>(), &self.denominator, self.percent) {
            return whole.into();
        }
        let mut value = exact_decimal(&self.numerator);
        if let Some(denominator) = &self.denominator {
            value /= exact_decimal(denominator);
        }
        if self.percent { value / RBig::from(100u8) } else { value }
    }
}

/// An error if some of the `counts` are whole and below 1000, and all the others look like `3.012`, as in German.
pub(crate) fn check_points<'a>(counts: impl Iterator<Item = &'a str>) -> Result<()> {
    let (pointed, plain): (Vec<&str>, Vec<&str>) = counts.map(str::trim).partition(|count| count.contains('.'));
    let could_group = |count: &&str| plain_decimal(count, Quantity::Count, b';') != Some((*count).into());
    let is_doubtful = pointed.iter().all(could_group) && !plain.is_empty() && plain.iter().all(|count| count.len() < 4);
    match pointed.iter().find(|count| count.matches('.').count() == 1).filter(|_| is_doubtful) {
        Some(example) => Err(Error::invalid(
            format!("the point in {example} could be a decimal mark or a thousands separator"),
            format!("remove it, or write {example}0"),
        )),
        None => Ok(()),
    }
}

/// The fraction that a decimal stands for. `text` has already been read as an `f64` in range.
fn exact_decimal(text: &str) -> RBig {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: IBig = format!("{whole}{fraction}").parse().expect("a sign and digits");
    let tens = exponent.parse::<isize>().expect("an exponent in range") - fraction.len() as isize;
    let power = UBig::from(10u8).pow(tens.unsigned_abs());
    if tens < 0 { RBig::from_parts(digits, power) } else { RBig::from(digits * power) }
}

/// Rewrites grouped digits and a decimal comma in Rust's syntax; `None` if that takes a guess.
fn plain_decimal(text: &str, quantity: Quantity, delimiter: u8) -> Option<Cow<'_, str>> {
    const GROUPING: [char; 7] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '_'];
    let is_grouped = |digits: &str, separator: char| {
        let mut groups = digits.trim_start_matches(['+', '-']).split(separator);
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        groups.next().is_some_and(|lead| (1..=3).contains(&lead.len()) && !lead.starts_with('0') && is_digits(lead))
            && groups.all(|group| group.len() == 3 && is_digits(group))
    };
    if let Some(rest) = text.strip_prefix('\u{2212}') {
        return Some(format!("-{}", plain_decimal(rest.trim_start_matches('\u{2212}'), quantity, delimiter)?).into());
    }
    let mut marks = text.chars().filter(|c| GROUPING.contains(c));
    let Some(first) = marks.next() else { return Some(text.into()) };
    let Some(last) = marks.next_back() else {
        let could_group = is_grouped(text, first) && quantity != Quantity::Probability;
        return match (first, could_group, quantity, delimiter) {
            ('.', true, _, b';') => None,
            ('.', ..) | (' ' | '\u{a0}' | '\u{202f}' | '\'' | '_', false, ..) => Some(text.into()),
            (',', false, ..) | (',', true, Quantity::Weight, b';') => Some(text.replace(',', ".").into()),
            (',', true, Quantity::Count, b',') => Some(text.replace(',', "").into()),
            (',', ..) => None,
            _ => Some(text.replace(first, "").into()),
        };
    };
    let (whole, fraction) = match text.rsplit_once(last) {
        Some(parts) if last != first && matches!(last, '.' | ',') => parts,
        _ => (text, "0"),
    };
    Some(if is_grouped(whole, first) { format!("{}.{fraction}", whole.replace(first, "")).into() } else { text.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_spreadsheets_write() {
        for (cell, quantity, delimiter, want) in [
            ("0,75", Quantity::Probability, b';', "3/4"),
            ("12.5 %", Quantity::Probability, b',', "1/8"),
            ("3.000e-01", Quantity::Probability, b' ', "3/10"),
            (".5", Quantity::Probability, b',', "1/2"),
            ("1,234", Quantity::Count, b',', "1234"),
            ("1.234.567", Quantity::Count, b';', "1234567"),
            ("1 234,5", Quantity::Weight, b';', "2469/2"),
            ("\u{2212}7/2", Quantity::Weight, b',', "-7/2"),
        ] {
            assert_eq!(Numeral::parse(cell, quantity, delimiter).unwrap().exact().to_string(), want, "{cell}");
        }
    }

    #[test]
    fn refuses_to_guess() {
        for (cell, delimiter) in
            [("1.234", b';'), ("1,234", b'\t'), ("NaN", b','), ("1/0", b','), ("1e-999", b','), ("-1", b',')]
        {
            assert!(Numeral::parse(cell, Quantity::Count, delimiter).is_err(), "{cell}");
        }
    }
}

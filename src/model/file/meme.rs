//! MEME background files: the joint frequency of every string up to some length.

use super::entries::{Amount, Entries};
use crate::error::{Error, Result, quoted};
use crate::input::Text;
use crate::number::{Numeral, Quantity};
use crate::symbols::Symbol;

/// Frequencies are rounded to a few digits, so their sums are only roughly 1.
const SUM_TOLERANCE: f64 = 0.02;

fn fields(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or("").split_whitespace().collect()
}

pub(super) fn is_background(text: &Text) -> bool {
    text.head().map(fields).find(|fields| !fields.is_empty()).is_some_and(|fields| {
        matches!(fields[..], [letter, frequency] if letter.chars().count() == 1
            && Numeral::parse(frequency, Quantity::Probability, b' ').is_ok_and(|frequency| frequency.value <= 1.0))
    })
}

/// A row is the frequencies of one context's extensions, which scaling turns into conditional ones.
pub(super) fn read(text: &mut Text, entries: &mut Entries) -> Result<()> {
    // For each length, the total frequency and the first line.
    let mut totals: Vec<(f64, u64)> = Vec::new();
    text.for_each_line(|line, number| {
        let (string, frequency) = match fields(line)[..] {
            [] => return Ok(()),
            [string, frequency] => (string, Numeral::parse(frequency, Quantity::Probability, b' ')?),
            _ => {
                return Err(Error::invalid(
                    format!("{} is not a line of a MEME background", quoted(line)),
                    "write a string of letters and its frequency",
                ));
            }
        };
        let intern = |c: char| entries.alphabet.intern(c.to_ascii_uppercase().encode_utf8(&mut [0; 4]));
        let mut context: Vec<Symbol> = string.chars().map(intern).collect::<Result<_>>()?;
        let symbol = context.pop().expect("a field is never empty");
        let node = entries.context(&context)?;
        totals.resize(totals.len().max(context.len() + 1), (0.0, number));
        totals[context.len()].0 += frequency.value;
        entries.push((node, symbol), &frequency, Amount::Frequency, None, number)
    })?;
    for (shorter, &(total, line)) in totals.iter().enumerate() {
        if (total - 1.0).abs() > SUM_TOLERANCE {
            let cause = format!("the frequencies of length {} sum to {}", shorter + 1, (total * 1e4).round() / 1e4);
            let fix = "a MEME background gives joint frequencies, which sum to 1 at every length";
            return Err(Error::invalid(cause, fix).at_line(text.name(), line));
        }
    }
    Ok(())
}

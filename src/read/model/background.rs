//! Joint frequencies of strings: a MEME background has every length up to some, and an RSAT table has one.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;

use super::entries::{Amount, Entries};
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};
use crate::read::Text;
use crate::symbols::Symbol;

/// Frequencies are rounded to a few digits, so their sums are only roughly 1.
const SUM_TOLERANCE: f64 = 0.02;
/// Missing strings are named up to this many.
const MOST_NAMED: usize = 5;
/// What a string's frequency takes while it is kept.
const STRING_BYTES: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Background {
    Meme,
    /// With the column of the frequencies.
    Rsat(usize),
}

struct Frequency {
    value: f64,
    exact: RBig,
    line: u64,
}

/// The strings of one length.
type Level = BTreeMap<Vec<Symbol>, Frequency>;

fn fields(line: &str) -> Vec<&str> {
    line.split('#').next().filter(|line| !line.starts_with(';')).unwrap_or("").split_whitespace().collect()
}

fn is_frequency(field: &str) -> bool {
    Numeral::parse(field, Quantity::Probability, b' ').is_ok_and(|frequency| frequency.value <= 1.0)
}

/// RSAT names its columns in a comment, and may give an expected frequency beside the observed one.
fn frequency_column(text: &Text) -> Option<usize> {
    let header = text.head().find(|line| line.starts_with('#') && line.contains('\t') && line.contains("freq"))?;
    let names: Vec<&str> = header[1..].split_whitespace().collect();
    let observed = names.iter().position(|name| name.starts_with("obs") && name.contains("freq"));
    observed.or_else(|| names.iter().position(|name| name.contains("freq")))
}

impl Background {
    pub fn of(text: &Text) -> Option<Self> {
        let rows: Vec<Vec<&str>> = text.head().map(fields).filter(|fields| !fields.is_empty()).take(2).collect();
        let is_word = |string: &str| string.chars().all(char::is_alphabetic);
        match rows.first()?[..] {
            // "0 1" heads a matrix of digits.
            [letter, frequency] if letter.chars().count() == 1 && is_frequency(frequency) => {
                let is_header = letter.bytes().all(|byte| byte.is_ascii_digit()) && frequency.parse::<u8>().is_ok();
                (!is_header).then_some(Self::Meme)
            }
            [string, frequency] if is_word(string) && is_frequency(frequency) => {
                rows.iter().all(|row| row.len() == 2).then_some(Self::Rsat(1))
            }
            [string, id, ref rest @ ..] if is_word(string) && id.split('|').next()?.eq_ignore_ascii_case(string) => {
                let first_fraction = || rest.iter().position(|field| is_frequency(field)).map(|place| place + 2);
                frequency_column(text).or_else(first_fraction).map(Self::Rsat)
            }
            _ => None,
        }
    }

    /// A line's string and frequency, if it has them.
    fn parse(self, line: &str) -> Result<Option<(&str, Numeral<'_>)>> {
        let fields = fields(line);
        let frequency = match (self, &fields[..]) {
            (_, []) => return Ok(None),
            (Self::Meme, [_, frequency]) => frequency,
            (Self::Rsat(_), [_, id, ..]) if id.contains('|') => {
                let cause = format!("{} counts both strands together", quoted(id));
                return Err(Error::invalid(cause, "use the table for one strand (1str)"));
            }
            (Self::Rsat(column), _) if column < fields.len() => &fields[column],
            _ => {
                let kind = if self == Self::Meme { "a MEME background" } else { "an RSAT table" };
                let cause = format!("{} is not a line of {kind}", quoted(line));
                return Err(Error::invalid(cause, "write a string of letters and its frequency"));
            }
        };
        Ok(Some((fields[0], Numeral::parse(frequency, Quantity::Probability, b' ')?)))
    }

    /// A row is the frequencies of one context's extensions, which scaling turns into conditional ones.
    pub fn read(self, text: &mut Text, entries: &mut Entries) -> Result<()> {
        let mut levels = self.read_levels(text, entries)?;
        let letters = entries.alphabet.len() as Symbol;
        let filled: Vec<usize> = (0..levels.len()).filter(|&level| !levels[level].is_empty()).collect();
        if let (Self::Rsat(_), &[longest]) = (self, &filled[..]) {
            text.note(format_args!("read as the joint frequencies of strings of length {}", longest + 1));
            (0..longest).rev().for_each(|level| levels[level] = prefixes(&levels[level + 1]));
        }
        for (shorter, level) in levels.iter().enumerate() {
            let parents = shorter.checked_sub(1).map(|above| &levels[above]);
            let missing = missing_strings(level, parents, letters);
            let named: Vec<String> =
                missing.iter().take(MOST_NAMED).map(|string| entries.alphabet.spell(string)).collect();
            let more = if missing.len() > MOST_NAMED {
                format!(" and {} more", missing.len() - MOST_NAMED)
            } else {
                String::new()
            };
            let lacks = format!("there is no line for {}{more}", named.join(", "));
            let total: f64 = level.values().map(|frequency| frequency.value).sum();
            if (total - 1.0).abs() > SUM_TOLERANCE {
                let mut cause =
                    format!("the frequencies of length {} sum to {}", shorter + 1, (total * 1e4).round() / 1e4);
                if !missing.is_empty() {
                    cause += &format!(", and {lacks}");
                }
                let line = levels[shorter..].iter().flat_map(Level::values).map(|frequency| frequency.line).min();
                let fix = "a background gives joint frequencies, which sum to 1 at every length";
                return Err(Error::invalid(cause, fix).at_line(text.name(), line.unwrap_or(1)));
            } else if !missing.is_empty() {
                text.note(format_args!("{lacks}, so the model never types that; add it if it was lost"));
            }
        }
        for (mut context, Frequency { value, exact, line }) in levels.into_iter().flatten() {
            let symbol = context.pop().expect("a field is never empty");
            let node = entries.context(&context).map_err(|error| error.at_line(text.name(), line))?;
            let pushed = entries.push_value((node, symbol), (value, || exact), Amount::Frequency, None, line);
            pushed.map_err(|error| error.at_line(text.name(), line))?;
        }
        Ok(())
    }

    fn read_levels(self, text: &mut Text, entries: &mut Entries) -> Result<Vec<Level>> {
        let (mut levels, mut strings) = (Vec::<Level>::new(), 0);
        text.for_each_line(|line, number| {
            let Some((typed, frequency)) = self.parse(line)? else { return Ok(()) };
            let intern = |c: char| entries.alphabet.intern(c.to_ascii_uppercase().encode_utf8(&mut [0; 4]));
            let string: Vec<Symbol> = typed.chars().map(intern).collect::<Result<_>>()?;
            entries.context(&string[..string.len() - 1])?;
            strings += 1;
            entries.check_memory(strings * STRING_BYTES)?;
            levels.resize_with(levels.len().max(string.len()), Level::new);
            let frequency = Frequency { value: frequency.value, exact: frequency.exact(), line: number };
            match levels[string.len() - 1].insert(string, frequency) {
                Some(first) => Err(Error::invalid(
                    format!("{} is also on line {}", quoted(typed), first.line),
                    "keep one of the two",
                )),
                None => Ok(()),
            }
        })?;
        Ok(levels)
    }
}

fn prefixes(level: &Level) -> Level {
    let mut shorter = Level::new();
    for (string, Frequency { value, exact, line }) in level {
        let nothing = || Frequency { value: 0.0, exact: RBig::ZERO, line: *line };
        let sum = shorter.entry(string[..string.len() - 1].to_vec()).or_insert_with(nothing);
        sum.value += value;
        sum.exact += exact;
    }
    shorter
}

/// The strings that `level` lacks, among the extensions of those one shorter that occur.
fn missing_strings(level: &Level, parents: Option<&Level>, letters: Symbol) -> Vec<Vec<Symbol>> {
    /// A file that lacks more than this is sparse on purpose, and counting on would only take time.
    const MOST_SOUGHT: usize = 100_000;
    let contexts: BTreeSet<&[Symbol]> = match parents {
        Some(parents) => parents.iter().filter(|parent| parent.1.value > 0.0).map(|parent| &parent.0[..]).collect(),
        None => BTreeSet::from([&[][..]]),
    };
    let extensions = contexts.into_iter().flat_map(|context| (0..letters).map(move |last| [context, &[last]].concat()));
    extensions.filter(|string| !level.contains_key(string)).take(MOST_SOUGHT).collect()
}

//! Joint frequencies of strings: a MEME background has every length up to some, and an RSAT table has one.

use std::collections::{BTreeMap, BTreeSet};

use super::Read;
use super::entries::Entries;
use super::grams::Grams;
use super::scale::{Amount, ROUGH_SUM_TOLERANCE};
use crate::error::{Error, Result, quoted};
use crate::model::ModelOptions;
use crate::number::{Numeral, Quantity};
use crate::read::Text;

/// What a string's frequency takes while it is kept.
const STRING_BYTES: usize = 100;

/// The strings of one length, each with its frequency and its line.
type Level = BTreeMap<String, (f64, u64)>;

fn fields(line: &str) -> Vec<&str> {
    line.split('#').next().filter(|line| !line.starts_with(';')).unwrap_or("").split_whitespace().collect()
}

fn frequency(field: &str) -> Option<f64> {
    Some(Numeral::parse(field, Quantity::Probability, b' ').ok()?.value).filter(|&frequency| frequency <= 1.0)
}

/// RSAT names its columns in a comment, and may give an expected frequency beside the observed one.
fn frequency_column(text: &Text) -> Option<usize> {
    let header = text.head().find(|line| line.starts_with('#') && line.contains('\t') && line.contains("freq"))?;
    let names: Vec<&str> = header[1..].split_whitespace().collect();
    let observed = names.iter().position(|name| name.starts_with("obs") && name.contains("freq"));
    observed.or_else(|| names.iter().position(|name| name.contains("freq")))
}

pub(super) fn layout(text: &Text, _: &ModelOptions) -> Option<Read> {
    let rows: Vec<Vec<&str>> =
        text.whole_lines_ahead().lines().map(fields).filter(|fields| !fields.is_empty()).take(20).collect();
    let column = match rows.first()?[..] {
        [string, _] if string.chars().all(char::is_alphanumeric) => 1,
        [string, id, ref rest @ ..]
            if string.chars().all(char::is_alphabetic) && id.split('|').next()?.eq_ignore_ascii_case(string) =>
        {
            frequency_column(text)
                .or(rest.iter().position(|field| frequency(field).is_some()).map(|place| place + 2))?
        }
        _ => return None,
    };
    // Counts may start with a 1, which could be a frequency.
    let frequencies: Vec<f64> = rows.iter().filter_map(|row| frequency(row.get(column)?)).collect();
    let is_counted =
        |row: &Vec<&str>| row.get(column).is_some_and(|field| field.parse::<f64>().is_ok_and(|own| own > 1.0));
    let has_both_strands = rows[0].get(1).is_some_and(|id| id.contains('|'));
    let names_itself =
        |row: &Vec<&str>| row.get(1).is_some_and(|id| id.to_lowercase().starts_with(&row[0].to_lowercase()));
    (column == 1 || rows.iter().take(2).all(names_itself)).then_some(())?;
    let has_shares = frequencies.iter().any(|own| own.fract() != 0.0) || has_both_strands;
    let is_square = rows.len() == 2 && rows.iter().all(|row| frequency(row[0]).is_some());
    (has_shares
        && !is_square
        && !rows.iter().any(is_counted)
        && rows.iter().take(2).all(|row| row.len() == rows[0].len()))
    .then(|| Box::new(move |text, entries: &mut Entries| read(column, text, entries)) as Read)
}

/// A row is the frequencies of one context's extensions, which scaling turns into conditional ones.
fn read(column: usize, mut text: Text, entries: &mut Entries) -> Result<Text> {
    let (mut levels, mut grams, mut is_meme) = (BTreeMap::<usize, Level>::new(), Grams::default(), None);
    entries.kind = Amount::Frequency;
    text.for_each_line(|line, number| {
        let fields = fields(line);
        let Some(string) = fields.first().map(|string| string.to_ascii_uppercase()) else { return Ok(()) };
        if let Some(id) = fields.get(1).filter(|id| id.contains('|')) {
            let cause = format!("{} counts both strands together", quoted(id));
            return Err(Error::invalid(cause, "use the table for one strand (1str)"));
        } else if fields.len() <= column || column == 1 && fields.len() > 2 {
            let cause = format!("{} is not a line of a background", quoted(line));
            return Err(Error::invalid(cause, "write a string of letters and its frequency"));
        }
        let (frequency, letters) = (
            Numeral::parse(fields[column], Quantity::Probability, b' ')?,
            string.split_inclusive(|_| true).collect::<Vec<_>>(),
        );
        if *is_meme.get_or_insert(letters.len() == 1) {
            let labels = [entries.context(&letters[..letters.len() - 1]), entries.label(letters[letters.len() - 1])];
            entries.push(labels, frequency.value, || frequency.exact(), number);
        } else if levels.keys().any(|&length| length != letters.len()) {
            let cause = format!("{} is not as long as the first string", quoted(&string));
            return Err(Error::invalid(cause, "keep one length, or start with the single letters"));
        } else {
            grams.add(&letters, (frequency.value, frequency.exact()), number, entries)?;
        }
        let level = levels.entry(letters.len()).or_default();
        level.insert(string, (frequency.value, number));
        entries.check_memory(level.len() * STRING_BYTES)
    })?;
    for (&length, level) in &levels {
        let line = level.values().map(|own| own.1).min().unwrap_or(1);
        check_level(&levels, length, is_meme == Some(true)).map_err(|error| error.at_line(text.name(), line))?;
    }
    if is_meme == Some(false) {
        text.note("read as the joint frequencies of strings of one length");
        grams.finish(entries);
    }
    Ok(text)
}

/// RSAT leaves out the strings that it never saw, and MEME none.
fn check_level(levels: &BTreeMap<usize, Level>, length: usize, is_meme: bool) -> Result<()> {
    let (level, total) = (&levels[&length], levels[&length].values().map(|own| own.0).sum::<f64>());
    if is_meme && length > 1 {
        let letters: BTreeSet<char> = level.keys().chain(levels[&1].keys()).flat_map(|string| string.chars()).collect();
        let no_level = || Error::invalid(format!("there are no strings of length {}", length - 1), "add them");
        let parents = levels.get(&(length - 1)).ok_or_else(no_level)?.iter().filter(|parent| parent.1.0 > 0.0);
        let mut extensions = parents.flat_map(|parent| letters.iter().map(move |last| format!("{}{last}", parent.0)));
        let lost_letter = letters.iter().map(char::to_string).find(|letter| !levels[&1].contains_key(letter));
        if let Some(lost) = lost_letter.or_else(|| extensions.find(|string| !level.contains_key(string))) {
            return Err(Error::invalid(format!("there is no line for {lost}"), "add it, with 0 if it never occurs"));
        }
    }
    if (total - 1.0).abs() > ROUGH_SUM_TOLERANCE {
        let cause = format!("the frequencies of length {length} sum to {}", (total * 1e4).round() / 1e4);
        return Err(Error::invalid(cause, "a background gives joint frequencies, which sum to 1 at every length"));
    }
    Ok(())
}

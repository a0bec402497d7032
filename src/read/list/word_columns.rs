//! Frequency lists with more than a word and a count on each line, such as a rank, a tag or a translation.
//!
//! No header names the words' column, so the columns are told apart by what the first lines hold.

use rustc_hash::FxHashSet;

use super::numbering::only_number_the_lines;
use super::word_list::{Entry, MOST_HEADINGS, Visit, is_entry, is_number, missing_count};
use super::word_table::COUNT_COLUMNS;
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity, thousands_note};
use crate::read::{Text, split_line};

/// The likeliest first, since a translation may hold the later ones.
const SEPARATORS: &[u8] = b"\t;|, ";
const NAME_THEM: &str = "add a header that names the word and count columns";

pub(super) struct Columns {
    separator: u8,
    /// The first lines, which have no count.
    headings: usize,
    words: usize,
    /// The columns that could hold the counts.
    counts: Vec<usize>,
    /// Those that usually hold a number.
    numeric: Vec<usize>,
    /// A warning about how the counts are written.
    doubt: Option<String>,
}

/// Between spaces, words that stand together are one cell.
fn cells(line: &str, separator: u8) -> Vec<String> {
    if separator != b' ' {
        return split_line(line, separator);
    }
    let fields: Vec<&str> = line.split_whitespace().collect();
    fields.chunk_by(|one, next| !is_number(one) && !is_number(next)).map(|words| words.join(" ")).collect()
}

/// The first lines' cells.
struct Sample {
    rows: Vec<Vec<String>>,
}

impl Sample {
    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| Some(row.get(column)?.as_str()))
    }

    fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        2 * self.column(column).filter(|cell| test(cell)).count() > self.rows.len()
    }

    fn distinct(&self, column: usize) -> usize {
        self.column(column).collect::<FxHashSet<_>>().len()
    }

    fn holds_whole_numbers(&self, column: usize) -> bool {
        let is_whole = |cell: &str| Numeral::parse(cell, Quantity::Count, b',').is_ok_and(|n| n.value.fract() == 0.0);
        self.column(column).filter(|cell| is_number(cell)).all(is_whole)
    }
}

impl Columns {
    /// `None` for a list that has no counts, or nothing beside its words and counts.
    pub fn of(lines: &[&str]) -> Option<Self> {
        SEPARATORS.iter().find_map(|&separator| Self::between(separator, lines))
    }

    fn between(separator: u8, lines: &[&str]) -> Option<Self> {
        let rows = lines.iter().map(|line| cells(line, separator));
        let has_a_number = |row: Vec<String>| row.len() > 1 && row.iter().any(|cell| is_number(cell));
        let headings = rows.clone().take(MOST_HEADINGS + 1).position(has_a_number)?;
        let header = headings.checked_sub(1).map_or(Vec::new(), |last| split_line(lines[last], separator));
        let sample = Sample { rows: rows.skip(headings).collect() };
        let width = sample.rows.iter().map(Vec::len).max()?;
        let columns_of = |test: fn(&str) -> bool| (0..width).filter(|&column| sample.mostly(column, test)).collect();
        let numeric: Vec<usize> = columns_of(is_number);
        let is_word = |cell: &str| !cell.is_empty() && !is_number(cell);
        let mut wordy: Vec<usize> = columns_of(is_word);
        // Only some lines may end in a tag.
        let after_numbers = numeric.last().map_or(width, |last| last + 1);
        let has_tags = 2 * sample.rows.iter().filter(|row| row.len() > after_numbers).count() <= sample.rows.len();
        if has_tags && !wordy.is_empty() && sample.column(after_numbers).any(is_word) {
            wordy.push(after_numbers);
        }

        // Tags repeat, and words hardly do.
        let most_distinct = wordy.iter().map(|&column| sample.distinct(column)).max()?;
        let holds_words = |distinct: usize| 2 * distinct > most_distinct || distinct * distinct > 4 * sample.rows.len();
        let words = wordy.iter().copied().find(|&column| holds_words(sample.distinct(column)))?;
        // Commas may group a count's digits, or be its decimal mark.
        let is_one_number = separator == b',' && wordy.len() == 1 && header.len() < 3 && numeric.first() > Some(&words);
        if wordy.len() + numeric.len() < 3 || is_one_number && !is_count_and_share(&sample, &numeric) {
            return None;
        }
        let counts = count_columns(&sample, &numeric, &header, words);
        let doubt = thousands_note(sample.column(*counts.first()?));
        Some(Self { separator, headings, words, counts, numeric, doubt })
    }

    pub fn read(&self, text: &mut Text, visit: Visit) -> Result<()> {
        let mut skipped = Vec::new();
        text.for_each_line(|line, _| match is_entry(line) {
            true if skipped.len() >= self.headings => self.read_line(line, visit),
            is_heading => {
                skipped.extend(is_heading.then(|| quoted(line)));
                Ok(())
            }
        })?;
        text.note_heading(&skipped);
        self.doubt.iter().for_each(|note| text.note(note));
        text.note(format_args!(
            "column {} was read as the words and column {} as their counts; if that is wrong, {NAME_THEM}",
            self.words + 1,
            self.counts[0] + 1
        ));
        Ok(())
    }

    fn read_line(&self, line: &str, visit: Visit) -> Result<()> {
        let cells = cells(line, self.separator);
        let number = |column: usize| cells.get(column).filter(|cell| is_number(cell));
        // Between spaces, a number inside an entry such as "catch 22" shifts the columns.
        let is_unexpected = |column: usize| number(column).is_some() && !self.numeric.contains(&column);
        let is_shifted = self.separator == b' ' && (self.counts[0]..cells.len()).any(is_unexpected);
        if self.counts.len() > 1 || is_shifted {
            return Err(Error::invalid(format!("{} holds more than one number", quoted(line)), NAME_THEM));
        }
        let count = number(self.counts[0]).ok_or_else(|| missing_count(line))?;
        let count = Some(Numeral::parse(count, Quantity::Count, self.separator)?.value);
        visit(Entry { words: cells.get(self.words).map_or("", String::as_str), count })
    }
}

/// Whether the last of several numbers has a decimal point, and is too short before it to be a group of digits.
fn is_count_and_share(sample: &Sample, numeric: &[usize]) -> bool {
    numeric.last().is_some_and(|&last| sample.mostly(last, |cell| cell.find('.').is_some_and(|point| point < 3)))
}

/// Those of the `numeric` columns that could hold the counts: a named one, or else the whole numbers, or else any.
fn count_columns(sample: &Sample, numeric: &[usize], header: &[String], words: usize) -> Vec<usize> {
    let is_named = |column: &usize, name: &str| header.get(*column).is_some_and(|own| own.eq_ignore_ascii_case(name));
    if let Some(&named) = COUNT_COLUMNS.iter().find_map(|name| numeric.iter().find(|column| is_named(column, name))) {
        return vec![named];
    }
    // After the words, a lone column of numbers is their counts, whatever it looks like.
    let may_be_rank = |column: usize| column < words || numeric.len() > 1;
    let is_rank =
        |column: usize| may_be_rank(column) && only_number_the_lines(&sample.column(column).collect::<Vec<_>>());
    let mut columns: Vec<usize> = numeric.iter().copied().filter(|&column| !is_rank(column)).collect();
    // Two lines are too few to show ranks alone, but 1 and 2 before the words are no counts beside other numbers.
    if columns.len() > 1 && columns[0] < words && sample.column(columns[0]).eq(["1", "2"]) {
        columns.remove(0);
    }
    if columns.iter().any(|&column| sample.holds_whole_numbers(column)) {
        columns.retain(|&column| sample.holds_whole_numbers(column));
    }
    columns
}

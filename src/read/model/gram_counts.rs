//! Counts of n-grams of one length, of letters (`TH 30`) or of words (`of the 30`).

use super::Read;
use super::entries::Entries;
use super::grams::Grams;
use super::list::names_amounts;
use super::scale::Amount;
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::model::ModelOptions;
use crate::number::{Numeral, Quantity, check_points};
use crate::read::Text;
use crate::read::header::{Header, TITLE_LINES, is_missing, is_number};
use crate::read::margins::{RunningTotal, is_margin_label};
use crate::read::records::{Record, Separator};
use crate::symbols::{SENTENCE_END, SENTENCE_START, letter_label, nfc};

const SEPARATORS: [Separator; 5] =
    [Separator::TAB, Separator::Mark(b';'), Separator::COMMA, Separator::Spaces, Separator::Mark(b':')];

/// Where a line has its n-gram and its count.
#[derive(Clone, Copy)]
struct Line {
    separator: Separator,
    is_count_first: bool,
    /// Whether a first cell only numbers the lines.
    is_numbered: bool,
    /// The cells after so many are remarks.
    width: usize,
}

impl Line {
    /// Between tabs, an n-gram of letters keeps the spaces at its ends.
    fn parts(self, row: &Record) -> Option<(String, &str)> {
        let mut columns = usize::from(self.is_numbered)..row.filled().min(self.width);
        let count = row.cell(if self.is_count_first { columns.next() } else { columns.next_back() }?);
        let cell = |column| if self.separator == Separator::TAB { row.raw(column) } else { row.cell(column) };
        let mut gram = columns.flat_map(|column| [cell(column), " "]).collect::<String>();
        gram.pop();
        let gram = tuple_items(&gram).unwrap_or(gram);
        let gram = if gram.contains('>') { gram.replace(" -> ", " ") } else { gram };
        let gram = gram.strip_suffix(':').filter(|_| self.separator == Separator::Spaces).unwrap_or(&gram);
        (!gram.is_empty() && is_number(count)).then(|| (nfc(gram).into_owned(), count))
    }
}

/// The items of a tuple as Python prints it, such as `('of', 'the')`, with spaces between them.
fn tuple_items(gram: &str) -> Option<String> {
    let inner = gram.trim_end_matches(':').strip_prefix('(')?.strip_suffix(')')?;
    let unquoted = |item: &str| {
        let item = item.strip_suffix(',').unwrap_or(item);
        ['\'', '"'].into_iter().find_map(|quote| Some(item.strip_prefix(quote)?.strip_suffix(quote)?.to_owned()))
    };
    Some(inner.split_whitespace().map(unquoted).collect::<Option<Vec<_>>>()?.join(" "))
}

fn words_in(gram: &str) -> usize {
    gram.split_ascii_whitespace().count()
}

/// With `--tokens`, an n-gram is of words even if each line has one.
pub(super) fn layout(text: &Text, options: &ModelOptions) -> Option<Read> {
    let mut lines = [false, true].into_iter().flat_map(|first| SEPARATORS.map(|separator| (separator, first)));
    lines.find_map(|(separator, is_count_first)| {
        let rows = text.sample(separator);
        let names_the_count = |first: &Record| first.cells().skip(1).position(|name| names_amounts(&[name]));
        let width = rows
            .first()
            .filter(|_| separator != Separator::Spaces)
            .and_then(names_the_count)
            .map_or(usize::MAX, |place| place + 2);
        let (mut header, mut line) =
            (Header::above(rows, separator), Line { separator, is_count_first, is_numbered: false, width });
        // pandas heads its columns with numbers, under an empty corner.
        let lacks_its_count =
            |row: &Record| row.cells().any(is_missing) || row.len() == 2 && row.cell(1).starts_with(char::is_numeric);
        let is_heading = |row: &Record| line.parts(row).is_none() && !lacks_its_count(row) || row.raw(0).is_empty();
        while header.title.len() < TITLE_LINES && header.rows.first().is_some_and(is_heading) {
            header.move_down();
        }
        let counts_from = |first: u64| header.cells(0).zip(first..).all(|(cell, number)| cell.parse() == Ok(number));
        let has_words = header.rows.iter().all(|row| row.len() > 2) && !header.cells(1).all(is_number);
        line.is_numbered = !is_count_first && header.rows.len() > 1 && has_words && (counts_from(0) || counts_from(1));
        let mut sample: Vec<(String, &str)> = header.rows.iter().filter_map(|row| line.parts(row)).collect();
        (2 * sample.len() > header.rows.len() && header.title.len() <= sample.len() + 1).then_some(())?;
        sample.pop_if(|last| is_margin_label(&last.0) && last.0.starts_with(char::is_uppercase));
        let (grams, counts): (Vec<&str>, Vec<&str>) = sample.iter().map(|own| (own.0.as_str(), own.1)).unzip();
        (!could_be_a_matrix(&grams, &counts)?).then_some(())?;
        let has_one = |length: fn(&str) -> usize| grams.iter().all(|gram| length(gram) == length(grams[0]));
        let has_spaces = grams.iter().any(|gram| words_in(gram) > 1);
        let are_words = options.tokens
            || has_spaces
                && (has_one(words_in) || !has_one(|gram| gram.chars().count()) || separator == Separator::Spaces);
        let doubt = check_points(counts.into_iter()).map_err(|error| error.at_line(text.name(), header.rows[0].line));
        header.names.clear();
        Some(Box::new(move |text, entries: &mut Entries| {
            doubt.and_then(|()| read(&header, line, are_words, text, entries))
        }) as Read)
    })
}

/// Lines that end in several numbers are n-grams only if those are whole, such as the throws of a die, and no square.
fn could_be_a_matrix(grams: &[&str], counts: &[&str]) -> Option<bool> {
    let ends_in_a_word = |gram: &&&str| gram.split_ascii_whitespace().last().is_some_and(|word| !is_number(word));
    let length = words_in(grams.first()?);
    let mut numbers = grams
        .iter()
        .flat_map(|gram| gram.split_ascii_whitespace())
        .chain(counts.iter().copied().filter(|_| length > 1));
    let are_throws = numbers.all(|number| number.parse::<u64>().is_ok()) && grams.len() > length + 1;
    Some(2 * grams.iter().filter(ends_in_a_word).count() <= grams.len() && !are_throws)
}

fn read(header: &Header, line: Line, are_words: bool, text: Text, entries: &mut Entries) -> Result<Text> {
    let (mut grams, mut total, mut length) = (Grams::default(), RunningTotal::default(), None);
    entries.kind = Amount::Count;
    let mut text = header.for_each_row(text, |row| {
        let no_count = || format!("{} is not an n-gram and its count", quoted(row.rest(0)));
        let (gram, count) = line.parts(row).ok_or_else(|| Error::invalid(no_count(), "correct it, or remove it"))?;
        let count = Numeral::parse(count, Quantity::Count, line.separator.byte())?;
        let letters: Vec<String> = gram.chars().filter(|_| !are_words).map(letter_label).collect();
        let words = gram.split_ascii_whitespace().filter(|_| are_words).map(as_mark);
        let labels: Vec<&str> = letters.iter().map(String::as_str).chain(words).collect();
        let (own, length) = (labels.len(), *length.get_or_insert(labels.len()));
        if total.is_margin(&gram, count.value) && (own != length || length == 1) {
            entries.notes.push(format!("skipped {}, which is the sum of those above it", quoted(&gram)));
            return Ok(());
        } else if own != length {
            let cause = format!("{} has {own} symbols, and the first n-gram has {length}", quoted(&gram));
            let fix = say!("keep the n-grams of one length; a list of words and counts goes to {}", Dictionary);
            return Err(Error::invalid(cause, fix));
        } else if count.value.fract() != 0.0 {
            entries.kind = Amount::Frequency;
        }
        grams.add(&labels, (count.value, count.exact()), row.line, entries)
    })?;
    let unit = if are_words { "words" } else { "characters" };
    text.note(format!("read as n-grams of {} {unit}", length.unwrap_or(0)));
    if let Some(dead_ends) = grams.finish(entries) {
        text.note(format!("{dead_ends}, so each takes the row of its longest suffix that has one"));
    }
    Ok(text)
}

fn as_mark(word: &str) -> &str {
    [SENTENCE_START, SENTENCE_END].into_iter().find(|mark| mark.eq_ignore_ascii_case(word)).unwrap_or(word)
}

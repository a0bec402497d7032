//! Word lists that are tables: under a header that names the words' column, or as pandas and R write them.

use super::word_list::{Entry, Visit, is_number, missing_count};
use crate::error::{Error, Result, quoted};
use crate::number::Quantity;
use crate::read::{Found, Sheet, Text, Title, head_records};

pub(super) const WORD_COLUMNS: [&str; 8] = ["word", "words", "term", "token", "wordform", "form", "lemma", "entry"];
pub(super) const COUNT_COLUMNS: [&str; 9] =
    ["count", "counts", "frequency", "freq", "freqcount", "occurrences", "weight", "total", "n"];
/// What a first column that only numbers the rows is called, and what pandas calls it after reading it back.
const INDEX_COLUMNS: [&str; 3] = ["", "index", "unnamed: 0"];

/// The first record, if it is a header that leaves its index column unnamed, or has pandas' numbers for names.
fn unnamed_header(text: &Text) -> Option<(u8, csv::StringRecord)> {
    b",;\t".iter().find_map(|&delimiter| {
        let rows: Vec<_> = head_records(text, 0, delimiter).collect();
        let (header, body) = rows.split_first().filter(|_| text.head().next().is_some_and(|line| !line.is_empty()))?;
        let is_indexed = INDEX_COLUMNS.contains(&header[0].trim().to_lowercase().as_str())
            && header.iter().skip(1).any(|name| !name.trim().is_empty())
            && body.iter().any(|row| !row[0].trim().is_empty());
        // "index,12" is a word and its count.
        let is_entry = !header[0].is_empty() && body.iter().any(|row| !is_number(&row[0]));
        let is_numbered = header.iter().zip(0..).all(|(name, number)| name.parse() == Ok(number));
        let is_table = header.len() > 1 && body.first()?.len() == header.len();
        (is_table && (is_indexed && !is_entry || is_numbered)).then(|| (delimiter, header.clone()))
    })
}

pub(super) fn find_table(text: Text) -> Found {
    let named_as_table = text.is_named(".csv") || text.is_named(".tsv");
    let title = if named_as_table { Title::Allowed } else { Title::OnlyAboveSeveralColumns };
    let is_header = |names: &[String]| {
        // "word,12" is the first entry of a list of counts, and a bare "word" may be an entry too.
        let has_index = names[0].is_empty();
        names.iter().any(|name| WORD_COLUMNS.contains(&name.as_str()))
            && (has_index || !names.iter().any(|name| is_number(name)))
            && (names.len() > 1 || named_as_table)
    };
    match unnamed_header(&text) {
        Some((delimiter, header)) => Found::Sheet(Box::new(Sheet::below(text, 0, delimiter, &header))),
        None => Sheet::find(text, title, is_header),
    }
}

/// Whether most of the first rows have a number in this column.
fn holds_numbers(sheet: &Sheet, column: usize) -> bool {
    let numbers = sheet.sample().iter().filter(|row| row.get(column).is_some_and(|cell| is_number(cell.trim())));
    2 * numbers.count() > sheet.sample().len()
}

/// The columns of the words and of their counts, in a table that doesn't name the first.
fn columns_by_content(sheet: &mut Sheet, named_counts: Option<usize>) -> Result<(usize, Option<usize>)> {
    let (numeric, wordy): (Vec<usize>, Vec<usize>) =
        (0..sheet.header().len()).partition(|&column| holds_numbers(sheet, column));
    let has_index = INDEX_COLUMNS.contains(&sheet.header()[0].to_lowercase().as_str());
    let numeric: Vec<usize> = numeric.into_iter().filter(|&column| column > 0 || !has_index).collect();
    let (words, counts) = match (&wordy[..], named_counts, &numeric[..]) {
        (&[words], Some(counts), _) | (&[words], None, &[counts]) => (words, Some(counts)),
        (&[words], None, []) => (words, None),
        _ => {
            let cause = "the header doesn't say which column holds the words, or which their counts";
            return Err(sheet.locate(Error::invalid(cause, "name them word and count")));
        }
    };
    let counted = counts.map_or("each counts once".to_owned(), |counts| format!("column {} their counts", counts + 1));
    sheet.text().note(format_args!("line 1 was read as a header: column {} holds the words, and {counted}", words + 1));
    Ok((words, counts))
}

pub(super) fn read_table(sheet: &mut Sheet, visit: Visit) -> Result<()> {
    let (words, counts) = match (sheet.column(&WORD_COLUMNS)?, sheet.column(&COUNT_COLUMNS)?) {
        (None, counts) => columns_by_content(sheet, counts)?,
        (Some(words), counts) => {
            if counts.is_none() && sheet.header().len() > 1 {
                sheet.text().note("no column is named count or frequency, so each word counts once");
            }
            (words, counts)
        }
    };
    while sheet.advance()? {
        sheet.check_width()?;
        let (cell, count) = (sheet.cell(words), sheet.number(counts, Quantity::Count)?.map(|count| count.value));
        if counts.is_some() && count.is_none() {
            return Err(sheet.locate(missing_count(cell)));
        }
        if cell.contains('\n') && cell.contains(char::from(sheet.delimiter())) {
            let cause = format!("a quote makes one word of the rows {}", quoted(cell));
            return Err(sheet.locate(Error::invalid(cause, "remove it, or write a lone quote as \"\"\"\"")));
        }
        visit(Entry { words: cell, count }).map_err(|error| sheet.locate(error))?;
    }
    Ok(())
}

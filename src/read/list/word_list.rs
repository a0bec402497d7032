//! Telling a word list's layout, and reading the simple ones: plain, numbered, and `word count`.

use super::numbering::{Numbering, could_be_ids};
use super::word_columns::Columns;
use super::word_table::{find_table, read_table};
use super::{hunspell, word_json};
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity, thousands_note};
use crate::read::{Found, RunningTotal, Text, json};

/// The lines above a list that may be a title or a header.
pub(super) const MOST_HEADINGS: usize = 3;
/// The shares of lines with a count from which a list is one of counts, and from which ignoring them needs a note.
const COUNTED_SHARE: f64 = 0.5;
const NOTED_SHARE: f64 = 0.1;
/// The share of lines with several words from which a list may be prose.
const WORDY_SHARE: f64 = 0.2;

pub(crate) struct Entry<'a> {
    pub words: &'a str,
    pub count: Option<f64>,
}

pub(super) type Visit<'a> = &'a mut dyn FnMut(Entry) -> Result<()>;

/// Hands each entry to `visit`, and returns the notes made on the way.
pub(crate) fn read_word_list(mut text: Text, visit: Visit) -> Result<Vec<String>> {
    if json::is_json(&text) || json::opens_with_a_string(&text) {
        return word_json::read(&mut text, visit).map(|()| text.take_notes());
    }
    let (name, mut margins, mut total) = (text.name().to_owned(), Vec::new(), RunningTotal::default());
    let mut visit = |entry: Entry| {
        if entry.count.is_some_and(|count| total.is_margin(entry.words, count)) {
            margins.push(format!("{name}: skipped {}, whose count is the sum of those above it", quoted(entry.words)));
            return Ok(());
        }
        visit(entry)
    };
    let notes = match find_table(text) {
        Found::Sheet(mut sheet) => read_table(&mut sheet, &mut visit).map(|()| sheet.text().take_notes()),
        Found::NoHeader(mut text) => read_lines(&mut text, &mut visit).map(|()| text.take_notes()),
    };
    Ok([notes?, margins].concat())
}

pub(super) fn missing_count(word: &str) -> Error {
    Error::invalid(format!("{} has no count, though other words do", quoted(word)), "give it one, or remove the line")
}

pub(super) fn is_number(cell: &str) -> bool {
    // A space may group the digits.
    let is_group = |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = cell.split([' ', '\u{a0}', '\u{202f}']);
    let cell = groups.next().unwrap_or("");
    groups.all(is_group)
        && cell.contains(|c: char| c.is_ascii_digit())
        && cell.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && cell.chars().all(|c| c.is_ascii_digit() || ".,eE+-_%'".contains(c))
}

pub(super) fn is_entry(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', ',', ';', '"']);
    !line.is_empty() && !line.starts_with('#')
}

/// Splits a line into its words, its count, and the separator between them.
pub(super) fn split_count(line: &str, count_first: bool) -> Option<(&str, &str, u8)> {
    let line = line.trim().trim_end_matches([',', ';']);
    b"\t; ,|:=".iter().find_map(|&separator| {
        let mark = char::from(separator);
        let (words, count) = match (count_first, separator) {
            (true, _) => line.split_once(mark).map(|(count, words)| (words, count))?,
            (false, b',') => line.split_once(mark)?,
            (false, _) => line.rsplit_once(mark)?,
        };
        let count = count.trim().trim_matches('"');
        let count = count.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(count);
        is_number(count).then_some((words, count, separator))
    })
}

/// A cell without the quotes round it, which a verbatim word would otherwise keep.
fn unquoted(cell: &str) -> &str {
    cell.trim().strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(cell)
}

fn read_lines(text: &mut Text, visit: Visit) -> Result<()> {
    let sample: Vec<&str> = text.head().filter(|line| is_entry(line)).collect();
    let share = |test: &dyn Fn(&str) -> bool| {
        sample.iter().filter(|line| test(line)).count() as f64 / sample.len().max(1) as f64
    };
    let [counts_last, counts_first] = [false, true].map(|first| share(&|line| split_count(line, first).is_some()));
    let wordy = share(&|line| line.split([' ', ',', ';', '\t']).filter(|word| !word.is_empty()).count() > 2);
    let opens_with_a_name = sample.first().is_some_and(|line| line.trim().eq_ignore_ascii_case("word"));
    let counted = counts_last.max(counts_first) >= COUNTED_SHARE;

    if let Some(columns) = Columns::of(&sample).filter(|_| !hunspell::is_plainly_hunspell(text, &sample)) {
        return columns.read(text, visit);
    } else if hunspell::is_hunspell(text, &sample, counted) {
        return hunspell::read(text, counted, visit);
    } else if let Some((numbering, headings)) =
        Numbering::of(&sample).filter(|found| counts_last < COUNTED_SHARE || found.0.follows_the_word())
    {
        return read_numbered(text, numbering, headings, visit);
    } else if counted {
        let count_first = counts_first > counts_last;
        let doubt = thousands_note(sample.iter().filter_map(|line| Some(split_count(line, count_first)?.1)));
        if could_be_ids(&sample) {
            text.note("the counts run 1, 2, 3 and so on; if they only number the words, remove them");
        }
        doubt.into_iter().for_each(|note| text.note(note));
        if wordy > COUNTED_SHARE {
            text.note("most lines have several words beside their count, and it was given to each; if one is a tag or a translation, part the columns with tabs");
        }
        return read_counts(text, count_first, visit);
    } else if counts_last.max(counts_first) > NOTED_SHARE {
        text.note("only some lines have a count, so the numbers were ignored and each word counts once");
    } else if wordy > WORDY_SHARE {
        text.note("many lines hold several words, and each distinct one counts once; give running text to --text, and a table a header with a word column");
    } else if opens_with_a_name {
        text.note(
            "the first line, \"word\", was counted as a word; if it is a header, remove it or name the file .csv",
        );
    }
    let mut comments = 0;
    text.for_each_line(|line, _| {
        if is_entry(line) {
            visit(Entry { words: line, count: None })?;
        } else {
            comments += usize::from(line.contains('#'));
        }
        Ok(())
    })?;
    if comments > 0 {
        text.note(format_args!("skipped {comments} comment lines, which start with #"));
    }
    Ok(())
}

fn read_numbered(text: &mut Text, numbering: Numbering, headings: usize, visit: Visit) -> Result<()> {
    text.note(numbering.note());
    let (mut entries, mut skipped) = (0, 0);
    text.for_each_line(|line, _| {
        if !is_entry(line) {
            return Ok(());
        }
        entries += 1;
        if entries <= headings || !numbering.holds_a_word(line) {
            skipped += 1;
            return Ok(());
        }
        let words = split_count(line, !numbering.follows_the_word()).map_or(line, |parts| parts.0);
        visit(Entry { words: unquoted(words), count: None })
    })?;
    if skipped > 0 && numbering != Numbering::RowNames {
        text.note(format_args!("skipped {skipped} lines that have no such number"));
    }
    Ok(())
}

fn read_counts(text: &mut Text, count_first: bool, visit: Visit) -> Result<()> {
    let (mut started, mut skipped) = (false, Vec::new());
    text.for_each_line(|line, _| {
        match split_count(line, count_first) {
            _ if !is_entry(line) => {}
            Some((words, count, separator)) => {
                if words.split([' ', ',', ';', '\t']).any(is_number) && words.contains(char::is_alphabetic) {
                    let cause = format!("{} holds more than one number", quoted(line));
                    return Err(Error::invalid(cause, "add a header that names the word and count columns"));
                }
                started = true;
                let count = Numeral::parse(count, Quantity::Count, separator)?.value;
                visit(Entry { words: unquoted(words), count: Some(count) })?;
            }
            None if !started && skipped.len() < MOST_HEADINGS => skipped.push(quoted(line)),
            None => return Err(missing_count(line)),
        }
        Ok(())
    })?;
    text.note_heading(&skipped);
    Ok(())
}

//! The layouts that word lists come in: plain, Hunspell, `word count`, and tables with a header.

use crate::error::{Error, Result, quoted};
use crate::input::{Found, Sheet, Text, Title, is_total_label};
use crate::number::{Numeral, Quantity};

const WORD_COLUMNS: [&str; 8] = ["word", "words", "term", "token", "wordform", "form", "lemma", "entry"];
const COUNT_COLUMNS: [&str; 9] =
    ["count", "counts", "frequency", "freq", "freqcount", "occurrences", "weight", "total", "n"];

pub(super) struct Entry<'a> {
    pub words: &'a str,
    pub count: Option<f64>,
}

/// Hands each entry to `visit`, and returns the notes made on the way.
pub(super) fn read_word_list(text: Text, mut visit: impl FnMut(Entry)) -> Result<Vec<String>> {
    let (name, mut totals, mut sum) = (text.name().to_owned(), Vec::new(), 0.0);
    let notes = read_any_layout(text, |entry: Entry| {
        // A spreadsheet's last row often adds up the others.
        let is_total = |_: &f64| is_total_label(entry.words);
        match entry.count.filter(|&count| (count / sum - 1.0).abs() < 1e-9).filter(is_total) {
            Some(_) => totals
                .push(format!("{name}: skipped {}, whose count is the sum of those above it", quoted(entry.words))),
            None => {
                sum += entry.count.unwrap_or(0.0);
                visit(entry);
            }
        }
    })?;
    Ok([notes, totals].concat())
}

fn read_any_layout(text: Text, mut visit: impl FnMut(Entry)) -> Result<Vec<String>> {
    let name = text.name().to_lowercase();
    let named_as_table = [".csv", ".tsv"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending));
    let title = if named_as_table { Title::Allowed } else { Title::OnlyAboveSeveralColumns };
    let is_header = |names: &[String]| {
        // "word,12" is the first entry of a list of counts, and a bare "word" may be an entry too.
        names.iter().any(|name| WORD_COLUMNS.contains(&name.as_str()))
            && !names.iter().any(|name| is_number(name))
            && (names.len() > 1 || named_as_table)
    };
    match Sheet::find(text, title, is_header) {
        Found::Sheet(mut sheet) => {
            read_table(&mut sheet, &mut visit)?;
            Ok(sheet.text().take_notes())
        }
        Found::NoHeader(mut text) => {
            read_lines(&mut text, &mut visit)?;
            Ok(text.take_notes())
        }
    }
}

fn read_table(sheet: &mut Sheet, visit: &mut impl FnMut(Entry)) -> Result<()> {
    let words = sheet.column(&WORD_COLUMNS)?.unwrap_or(0);
    let counts = sheet.column(&COUNT_COLUMNS)?;
    if counts.is_none() && sheet.header().len() > 1 {
        sheet.text().note("no column is named count or frequency, so each word counts once");
    }
    while sheet.advance()? {
        sheet.check_width()?;
        let count = sheet.number(counts, Quantity::Count)?.map(|count| count.value);
        if counts.is_some() && count.is_none() {
            return Err(sheet.locate(missing_count(sheet.cell(words))));
        }
        visit(Entry { words: sheet.cell(words), count });
    }
    Ok(())
}

fn missing_count(word: &str) -> Error {
    Error::invalid(format!("{} has no count, though other words do", quoted(word)), "give it one, or remove the line")
}

fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && cell.chars().all(|c| c.is_ascii_digit() || ".,eE+-_%'".contains(c))
}

fn is_entry(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', ',', ';', '"']);
    !line.is_empty() && !line.starts_with('#')
}

/// Splits a line into its words, its count, and the separator between them.
fn split_count(line: &str, count_first: bool) -> Option<(&str, &str, u8)> {
    let line = line.trim().trim_end_matches([',', ';']);
    b"\t; ,|:".iter().find_map(|&separator| {
        let mark = char::from(separator);
        let (words, count) = match (count_first, separator) {
            (true, _) => line.split_once(mark).map(|(count, words)| (words, count))?,
            (false, b',') => line.split_once(mark)?,
            (false, _) => line.rsplit_once(mark)?,
        };
        let count = count.trim().trim_matches('"');
        is_number(count).then_some((words, count, separator))
    })
}

fn read_lines(text: &mut Text, visit: &mut impl FnMut(Entry)) -> Result<()> {
    let sample: Vec<&str> = text.head().filter(|line| is_entry(line)).collect();
    let share = |test: &dyn Fn(&str) -> bool| {
        sample.iter().filter(|line| test(line)).count() as f64 / sample.len().max(1) as f64
    };
    let has_count_line = sample.first().is_some_and(|line| line.trim().bytes().all(|byte| byte.is_ascii_digit()));
    let flagged = share(&|line| line.contains('/'));
    let [counts_last, counts_first] = [false, true].map(|first| share(&|line| split_count(line, first).is_some()));
    let wordy = share(&|line| line.split([' ', ',', ';', '\t']).filter(|word| !word.is_empty()).count() > 2);
    let opens_with_a_name = sample.first().is_some_and(|line| line.trim().eq_ignore_ascii_case("word"));
    let counted = counts_last.max(counts_first) >= 0.5;

    if !counted && (has_count_line || flagged > 0.2) {
        if !has_count_line {
            text.note("read as a Hunspell dictionary, so whatever follows a / was dropped");
        }
        return text.for_each_line(|line, _| {
            let entry = line.split(['/', '\t']).next().unwrap_or("");
            // Fields such as "po:noun" describe the word and are no part of it.
            let end = entry.find(':').and_then(|colon| entry[..colon].rfind(' ')).unwrap_or(entry.len());
            if is_entry(entry) {
                visit(Entry { words: &entry[..end], count: None });
            }
            Ok(())
        });
    }
    let is_rank = |(line, rank): (&&str, u32)| {
        split_count(line, true).is_some_and(|entry| entry.1.trim_end_matches('.').parse() == Ok(rank))
    };
    if counts_last < 0.5 && sample.len() > 2 && sample.iter().zip(1..).all(is_rank) {
        text.note("the lines are numbered 1, 2, 3 and so on, so those numbers were not taken for counts");
    } else if counted {
        return read_counts(text, counts_first > counts_last, visit);
    } else if counts_last.max(counts_first) > 0.1 {
        text.note("only some lines have a count, so the numbers were ignored and each word counts once");
    } else if wordy > 0.2 {
        text.note("many lines hold several words, and each distinct one counts once; give running text to --text, and a table a header with a word column");
    } else if opens_with_a_name {
        text.note(
            "the first line, \"word\", was counted as a word; if it is a header, remove it or name the file .csv",
        );
    }
    let mut comments = 0;
    text.for_each_line(|line, _| {
        if is_entry(line) {
            visit(Entry { words: line, count: None });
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

fn read_counts(text: &mut Text, count_first: bool, visit: &mut impl FnMut(Entry)) -> Result<()> {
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
                visit(Entry { words, count: Some(Numeral::parse(count, Quantity::Count, separator)?.value) });
            }
            None if !started && skipped.len() < 3 => skipped.push(quoted(line)),
            None => return Err(missing_count(line)),
        }
        Ok(())
    })?;
    if !skipped.is_empty() {
        text.note(format_args!("skipped {} as a heading, since it has no count", skipped.join(" and ")));
    }
    Ok(())
}

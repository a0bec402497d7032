//! A list in JSON: an array of strings, pairs, records or arrays of tokens, or an object from words to counts.

use super::ListOptions;
use super::options::{Layout, Next, whole_lines};
use super::roles::COUNT_HEADINGS;
use crate::error::{Error, Result};
use crate::read::Text;
use crate::read::header::column_among;
use crate::read::json::{Document, Value, is_json};
use crate::read::records::{Record, Separator};

const FIX: &str = "write strings as in [\"ab\", \"bc\"], or with counts as in {\"ab\": 9, \"bc\": 1}";
/// So many counts hardly run from 1 without a gap, in any order.
const FEWEST_IDS: usize = 10;

pub(super) fn layout(text: &mut Text, options: &ListOptions) -> Result<Option<Layout>> {
    if !is_json(text) {
        return Ok(None);
    }
    let document = Document::read(text)?;
    let root = document.root()?;
    let count = if options.is_nucleotides { "observed" } else { "count" };
    let (mut names, mut rows) = (vec!["phrase".to_owned(), count.to_owned()], Vec::new());
    if let Some(members) = root.object() {
        let is_vocabulary = are_ids(&members).map_err(|error| root.locate(error))?;
        for (word, count) in &members {
            let count = count.scalar().ok_or_else(|| count.is_not("a count", FIX))?;
            rows.push(Record::of([word, &count].into_iter().take(if is_vocabulary { 1 } else { 2 }), 0));
        }
        rows.iter_mut().zip(&members).for_each(|(row, member)| row.line = member.1.line());
    } else {
        let items = root.array().ok_or_else(|| root.is_not("a list", FIX))?;
        if let Some(fields) = items.first().and_then(|first| first.object()) {
            names = fields.into_iter().map(|field| field.0).collect();
        }
        for item in items {
            let cells = cells(item, &names, options)
                .filter(|cells| rows.first().is_none_or(|first: &Record| first.len() == cells.len()));
            rows.push(Record::of(
                cells.ok_or_else(|| item.is_not("a string, or of the first entry's form", FIX))?,
                item.line(),
            ));
        }
    }
    names.truncate(rows.first().map_or(1, Record::len));
    let unnamed = || root.locate(Error::invalid("no field is named phrase or word", options.name_the_column()));
    let (entries, observed) = options.columns_among(&names).ok_or_else(unnamed)?;
    let counts = if options.is_dictionary { column_among(&names, &COUNT_HEADINGS) } else { observed };
    let mut header = whole_lines(&[]);
    (header.names, header.separator) = (names, Separator::COMMA);
    let mut rows = rows.into_iter().filter(move |row| !row.raw(entries).is_empty());
    let layout = Layout::of(header, move |_, _, row| {
        Ok(rows.next().map(|next| *row = next).map_or(Next::End, |()| Next::Entry))
    });
    Ok(Some(Layout { entries, counts, ..layout }))
}

/// Whether an object's values number its keys from 0, as a tokenizer's do. From 1, they could be counts too.
fn are_ids(members: &[(String, Value)]) -> Result<bool> {
    let Some(mut numbers) =
        members.iter().map(|member| member.1.scalar()?.parse().ok()).collect::<Option<Vec<usize>>>()
    else {
        return Ok(false);
    };
    let is_telling = numbers.len() >= FEWEST_IDS || numbers.len() > 2 && numbers.is_sorted();
    numbers.sort_unstable();
    let run_from = |first: usize| numbers.iter().copied().eq(first..first + numbers.len());
    if is_telling && run_from(1) {
        let fix = "give the words as an array, or with counts as in [[\"ab\", 1], [\"bc\", 2]]";
        return Err(Error::invalid("the numbers run 1, 2, 3 and so on, so they may be counts or ids", fix));
    }
    Ok(run_from(0))
}

fn cells(item: Value, names: &[String], options: &ListOptions) -> Option<Vec<String>> {
    if let Some(fields) = item.object() {
        let field = |name: &String| fields.iter().find(|field| field.0 == *name).map(|field| field.1.text());
        return names.iter().map(field).collect();
    }
    let Some(parts) = item.array() else { return Some(vec![item.scalar()?]) };
    let cells: Vec<String> = parts.iter().map(|part| part.scalar()).collect::<Option<_>>()?;
    match parts[..] {
        [word, count] if word.string().is_some() && count.string().is_none() && !options.has_digits() => Some(cells),
        _ if options.has_tokens => Some(vec![cells.join(" ")]),
        // Under characters, each token has to be one.
        _ => cells
            .iter()
            .all(|cell| cell.chars().count() == 1)
            .then(|| vec![cells.concat()])
            .filter(|_| !options.is_dictionary),
    }
}

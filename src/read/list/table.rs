//! A list under a header that names the column of its entries.

use super::ListOptions;
use super::options::Layout;
use super::roles::Contents;
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::read::Text;
use crate::read::header::{Header, is_number};
use crate::read::records::{Record, Separator};

pub(super) fn layout(text: &mut Text, options: &ListOptions) -> Result<Option<Layout>> {
    let separators = [&Separator::MARKS[..], &[Separator::Nothing]].concat();
    let Some(header) = Header::find(text, &separators, |header| is_header(header, text, options)) else {
        let Some(wanted) = options.column.as_ref().filter(|_| options.column_number().is_none()) else {
            return Ok(None);
        };
        let first = text.head().find(|line| !line.trim().is_empty()).unwrap_or("");
        let cause = format!("no column is named {}, and the first line is {}", quoted(wanted), quoted(first));
        return Err(Error::invalid(cause, say!("give {} one of the header's names", Column)).at_line(text.name(), 1));
    };
    let (entries, counts) = roles(&header, options).map_err(|error| error.at_line(text.name(), header.line))?;
    let has_rival = header.names.iter().filter(|name| options.entries_among(&[name]).is_some()).count() > 1;
    if has_rival && !options.is_dictionary && !header.names[entries].eq_ignore_ascii_case("phrase") {
        text.note(say!(
            "the phrases were taken from the column {}; {} chooses another",
            &header.names[entries],
            Column
        ));
    }
    if options.is_dictionary && counts.is_none() && header.names.len() > 1 {
        text.note("no column is named count or frequency, so each word counts once");
    }
    Ok(Some(Layout { entries, counts, ..Layout::of_records(header, |header, row| header.check_width(row).into()) }))
}

fn roles(header: &Header, options: &ListOptions) -> Result<(usize, Option<usize>)> {
    let past_the_end =
        || Error::invalid(format!("there are {} columns", header.names.len()), say!("give {} one of them", Column));
    let (entries, observed) = options.columns_among(&header.names).ok_or_else(past_the_end)?;
    let counts = if options.is_dictionary { Contents::of(header).counts(header, entries, options)? } else { observed };
    header.check_are_unique(&[Some(entries), counts])?;
    Ok((entries, counts))
}

/// Most headings are common words, so a plain list may start with one, or hold one beside a comma.
fn is_header(header: &Header, text: &Text, options: &ListOptions) -> bool {
    let is_numbered = options.column_number().is_some();
    let by_name = options.clone().column(options.column.as_deref().filter(|_| !is_numbered));
    let Some(column) = by_name.entries_among(&header.names) else { return false };
    let is_plain_sign =
        by_name.column.is_some() || !options.is_dictionary && header.names[column].eq_ignore_ascii_case("phrase");
    let (own, title) = header.title.split_last().expect("it ends in the header");
    if header.names.len() == 1 {
        // Below a title it needs a blank line above it, or a title that is unlike the entries.
        let is_capital = |row: &Record| !row.cell(0).starts_with(char::is_lowercase);
        let is_title = |last: &Record| {
            last.line + 1 < own.line && title.len() < 4
                || title.iter().all(is_capital) && !header.rows.iter().all(is_capital)
        };
        return (is_plain_sign || text.is_named_as_table()) && title.last().is_none_or(is_title);
    }
    // "word,12" is the first entry of a list of counts.
    let has_count = !header.names[0].is_empty() && header.names.iter().any(|name| is_number(name));
    let has_full_rows = 2 * header.rows.iter().filter(|row| row.len() > 1).count() >= header.rows.len();
    is_plain_sign || !has_count && has_full_rows
}

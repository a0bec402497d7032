//! A list in columns that no known heading names, such as `banana 120`, `1. banana` or `banana,120,noun`.

use rustc_hash::FxHashSet;

use super::ListOptions;
use super::options::{Layout, Next};
use super::roles::{COUNT_HEADINGS, Contents, are_words, bare_number};
use crate::error::{Error, Result, quoted};
use crate::read::Text;
use crate::read::header::{Header, TITLE_LINES, column_among, is_missing, is_number};
use crate::read::records::{Record, Separator};

/// The likeliest first, since a cell may hold the later ones.
const SEPARATORS: [Separator; 7] = {
    use Separator::{Mark, Spaces};
    [Mark(b'\t'), Mark(b';'), Mark(b'|'), Spaces, Mark(b','), Mark(b':'), Mark(b'=')]
};
/// A signed list ends with this.
const SIGNATURE: &str = "-----BEGIN PGP SIGNATURE";

pub(super) fn layout(text: &mut Text, options: &ListOptions) -> Result<Option<Layout>> {
    let is_usable = |separator: &Separator| match *separator {
        Separator::Mark(mark) => {
            let is_asked_for = text.is_named_as_table() || options.column.is_some();
            !options.has(mark.into()) || is_asked_for && b",;\t".contains(&mark)
        }
        _ => true,
    };
    let headers: Vec<Header> =
        SEPARATORS.into_iter().filter(is_usable).map(|own| below_headings(text, own, options)).collect();
    for header in headers {
        let first_line = header.rows.first().filter(|_| header.names.is_empty()).map_or(header.line, |row| row.line);
        let found = between(header, text, options).map_err(|error| error.at_line(text.name(), first_line))?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// Between spaces, words that stand together are one cell.
fn join_words(row: &mut Record, separator: Separator) {
    if separator == Separator::Spaces {
        row.join(|_, cell| bare_number(cell).is_none());
    }
}

/// The first rows, below any title and any header.
fn below_headings(text: &Text, separator: Separator, options: &ListOptions) -> Header {
    let mut rows = text.sample(separator);
    rows.truncate(rows.iter().position(|row| row.rest(0).starts_with(SIGNATURE)).unwrap_or(rows.len()));
    rows.retain(|row| !options.is_comment(row));
    let mut header = Header::above(rows, separator);
    // Only numbers below it set a line apart from the entries.
    let numbered = header.rows.iter().filter(|row| row.cells().any(is_number)).count();
    let has_numbers =
        3 * numbered >= header.rows.len() && (!options.has_digits() || !Contents::of(&header).numbers.is_empty());
    while header.title.len() < TITLE_LINES && header.rows.len() > 1 && is_heading(&header, has_numbers, options) {
        header.move_down();
    }
    let is_named = match separator {
        Separator::Spaces => header.title.last().is_some_and(|last| last.is_quoted(0) || has_known_name(last, options)),
        _ => header.names.len() > 1 && header.rows.iter().any(|row| row.filled() == header.names.len()),
    };
    if is_named {
        header.title.pop();
    } else {
        header.names.clear();
    }
    header.rows.iter_mut().for_each(|row| join_words(row, separator));
    header
}

fn has_known_name(row: &Record, options: &ListOptions) -> bool {
    let names: Vec<&str> = row.cells().flat_map(str::split_whitespace).collect();
    names.len() > 1 && (options.entries_among(&names).is_some() || column_among(&names, &COUNT_HEADINGS).is_some())
}

/// Whether the first row is a title or a header. One that only lacks its count is not.
fn is_heading(header: &Header, has_numbers: bool, options: &ListOptions) -> bool {
    let (row, next, is_spaced) = (&header.rows[0], &header.rows[1], header.separator == Separator::Spaces);
    // pandas and R leave the index unnamed, or number the columns.
    let is_default = row.cell(0).is_empty() && !next.cell(0).is_empty()
        || row.len() > 1 && row.cells().zip(0..).all(|(name, number)| name.parse() == Ok(number))
        || row.is_quoted(0) && row.len() == 1 && ["x", "V1"].contains(&row.cell(0));
    let is_title =
        row.cell(0).starts_with(|c: char| c.is_uppercase() || "#-".contains(c)) && row.rest(0).trim().contains(' ');
    if is_default || !has_numbers {
        is_default
    } else if row.cells().any(is_number) {
        // "Top 100 words" and "# k = 2" are no entries among those like "the 120".
        is_title && is_spaced && row.len() > next.len() && header.rows[1..].iter().all(|own| own.len() == next.len())
    } else {
        let is_header = !is_spaced && row.filled() > 1 || has_known_name(row, options);
        (is_title || is_header) && !row.cells().any(is_missing)
    }
}

fn between(mut header: Header, text: &mut Text, options: &ListOptions) -> Result<Option<Layout>> {
    let (mut contents, is_spaced) = (Contents::of(&header), header.separator == Separator::Spaces);
    if 2 * header.rows.iter().filter(|row| row.len() > 1).count() <= header.rows.len() {
        return Ok(None);
    }
    let chosen = options.column_number().filter(|&column| header.rows.iter().any(|row| column < row.len()));
    // A dictionary's words may all be numbers.
    let of_numbers = contents.numbers.iter().copied().rev().nth(1).filter(|_| options.is_dictionary);
    let Some(entries) = chosen.or_else(|| contents.entries(&header)).or(of_numbers) else { return Ok(None) };
    let counts = match contents.counts(&header, entries, options) {
        // Where a phrase may hold digits, they are text.
        Ok(Some(_)) | Err(_) if options.has_digits() => {
            contents.texts.append(&mut contents.numbers);
            None
        }
        counts => counts?,
    };
    if is_spaced
        && (contents.numbers.is_empty()
            || counts.is_none() && entries == 0 && header.names.is_empty() && !options.is_dictionary)
    {
        return Ok(None);
    }
    let is_settled = counts.is_some() && (options.is_dictionary || !text.is_named_as_table());
    if contents.texts.len() > 1 && chosen.is_none() && !is_settled {
        return several_texts(&header, text, options).map(|()| None);
    }
    if options.is_dictionary && is_spaced && counts == Some(entries + 1) {
        check_has_no_tags(&header, entries)?;
    }
    match counts {
        Some(_) if contents.texts.len() < 2 && contents.numbers.len() < 2 => {}
        Some(counts) => text.note(format!(
            "column {} was read as the entries, and column {} as their counts",
            entries + 1,
            counts + 1
        )),
        None if contents.numbers.is_empty() => {}
        None => text.note(format!("column {} was read as the entries, and no number as a count", entries + 1)),
    }
    let is_whole = |cell: &str| cell.parse::<f64>().map_or(true, |count| count.fract() == 0.0);
    let are_observed = options.is_nucleotides && counts.is_some_and(|counts| header.mostly(counts, is_whole));
    let width = header.rows.iter().map(Record::filled).max().unwrap_or(0).max(header.names.len());
    let name = |column: usize| match header.names.get(column).filter(|name| !is_number(name)) {
        Some(name) => name.clone(),
        None if Some(column) != counts => format!("column_{}", column + 1),
        None => if are_observed { "observed" } else { "count" }.to_owned(),
    };
    header.names = (0..width).map(name).collect();
    header.is_padded = true;
    let observed = counts.filter(|_| options.is_dictionary || are_observed);
    let check = row_check(&header, contents, (entries, counts), options.clone());
    Ok(Some(Layout { entries, counts: observed, ..Layout::of_records(header, check) }))
}

/// An error if these are columns of text, and not phrases that hold the separator.
fn several_texts(header: &Header, text: &Text, options: &ListOptions) -> Result<()> {
    let is_one_word = |cell: &str| !cell.contains(' ');
    let are_words = header.rows.iter().all(|row| row.cells().all(is_one_word));
    let is_table = match (header.separator, &header.rows[..]) {
        (Separator::Spaces | Separator::Mark(b':' | b'='), _) => false,
        // A dictionary on one line is parted into its words anyway.
        (_, [_]) if options.is_dictionary => !options.has_comments,
        (Separator::TAB, _) => true,
        (_, [only]) => text.is_named_as_table() || are_words && only.len() > 2,
        _ => text.is_named_as_table() || are_words,
    };
    let cause = format!("{} has several columns of text, and no known heading", quoted(header.rows[0].rest(0)));
    if is_table { Err(Error::invalid(cause, options.name_the_column())) } else { Ok(()) }
}

/// An error if every entry ends in one of a few words, as in `banana noun 120`.
fn check_has_no_tags(header: &Header, entries: usize) -> Result<()> {
    let last_words = header.cells(entries).map(|entry| Some(entry.rsplit_once(' ')?.1));
    match last_words.collect::<Option<FxHashSet<&str>>>() {
        Some(tags) if !are_words(tags.len(), header) => Err(Error::invalid(
            "each count follows one of a few words, which may be tags or part of the entries",
            "put tabs between the columns",
        )),
        _ => Ok(()),
    }
}

/// Holds each row to the first rows' columns.
fn row_check(
    header: &Header,
    contents: Contents,
    (entries, counts): (usize, Option<usize>),
    options: ListOptions,
) -> impl FnMut(&Header, &mut Record) -> Next + use<> {
    let is_spaced = header.separator == Separator::Spaces;
    let is_last = contents.numbers.iter().all(|&column| column < entries);
    let has_marks = is_spaced && header.cells(entries).all(|entry| entry.ends_with([',', ';', ':', '=']));
    let mut has_ended = false;
    move |header, row| {
        has_ended |= row.rest(0).starts_with(SIGNATURE);
        if has_ended || options.is_comment(row) {
            return Next::Skipped;
        }
        join_words(row, header.separator);
        if is_spaced && is_last {
            row.join(|column, _| column >= entries);
        }
        // A number inside an entry, as in "catch 22 120", shifts the columns.
        let is_stray =
            |column: usize| column > entries && !contents.numbers.contains(&column) && is_number(row.cell(column));
        let lacks_number = |&column: &usize| column < entries && bare_number(row.cell(column)).is_none();
        if counts.is_some()
            && (0..row.len()).any(is_stray)
            && (is_spaced || row.len() > header.names.len() || contents.texts.len() == 1)
        {
            let cause = format!("{} holds more than one number", quoted(row.rest(0)));
            return Next::Malformed(Error::invalid(cause, options.name_the_column()));
        } else if contents.numbers.iter().any(lacks_number) {
            let cause = format!("{} doesn't start with a number, though other lines do", quoted(row.rest(0)));
            return Next::Malformed(Error::invalid(cause, "give it one, or remove the line"));
        }
        if has_marks {
            row.narrow(entries, |entry| entry.strip_suffix([',', ';', ':', '=']).unwrap_or(entry));
        }
        counts.into_iter().for_each(|counts| row.narrow(counts, |count| bare_number(count).unwrap_or(count)));
        if is_spaced || counts.is_some() { Next::Entry } else { header.check_width(row).into() }
    }
}

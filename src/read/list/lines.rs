//! A plain list, with an entry on each line.

use rustc_hash::FxHashSet;

use super::ListOptions;
use super::options::{Layout, Next, whole_lines};
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::read::Text;
use crate::read::header::is_number;
use crate::read::records::{Record, Separator};
use crate::symbols::normalise;

const BULLETS: [&str; 3] = ["- ", "* ", "• "];
/// Up to this share of a dictionary's entries may end in a number, as "catch 22" does.
const NUMBERED_SHARE: f64 = 0.1;
/// Prose has more words on a line than this, and repeats a share of them or has sentences on a share of its lines.
const PROSE_WORDS: usize = 3;
const PROSE_SHARE: f64 = 0.1;

pub(super) fn layout(text: &mut Text, options: &ListOptions) -> Result<Layout> {
    if options.column_number().is_some_and(|column| column > 0) {
        return Err(
            Error::invalid("there is no such column", say!("give {} a lower number", Column)).at_line(text.name(), 1)
        );
    }
    let mut rows = text.sample(Separator::Line);
    rows.retain(|row| !options.is_comment(row));
    if options.is_dictionary {
        check_is_no_prose(&rows, text).and_then(|()| check_has_no_counts(&rows, text))?;
    }
    let mut header = whole_lines(&[]);
    // R heads a lone column so.
    header.line =
        rows.first().filter(|first| ["\"x\"", "\"V1\""].contains(&first.cell(0))).map_or(0, |first| first.line);
    let (is_table, options) = (text.is_named_as_table(), options.clone());
    if is_table {
        header.separator = Separator::Nothing;
    }
    let is_indented = |row: &Record| row.raw(0).starts_with("  ") || row.raw(0).starts_with('\t');
    let are_indented = rows.len() > 1 && rows.iter().all(|row| is_indented(row) && !row.raw(0).ends_with(' '));
    let is_usual = |bullet: &&str| 2 * rows.iter().filter(|row| row.cell(0).starts_with(bullet)).count() > rows.len();
    let bullet = BULLETS.into_iter().find(is_usual).filter(|bullet| !bullet.starts_with(|c| options.has(c)));
    let may_be_quoted = !is_table && !options.has('"');
    let layout = Layout::of_records(header, move |_, row| {
        if options.is_comment(row) {
            return Next::Skipped;
        }
        if let Some(bullet) = bullet {
            // YAML names a list above it.
            if !row.cell(0).starts_with(bullet) && row.cell(0).ends_with(':') {
                return Next::Skipped;
            }
            row.narrow(0, |entry| entry.strip_prefix(bullet).unwrap_or(entry).trim_start());
        } else if are_indented {
            row.narrow(0, str::trim);
        }
        if may_be_quoted && row.raw(0).starts_with('"') {
            let inner = row.cell(0)[1..].strip_suffix('"').filter(|inner| !inner.is_empty() && !inner.contains('"'));
            *row = inner.map_or_else(|| row.clone(), |inner| Record::of([inner], row.line));
        }
        Next::Entry
    });
    Ok(Layout { is_plain: true, ..layout })
}

fn check_is_no_prose(rows: &[Record], text: &Text) -> Result<()> {
    let lines: Vec<String> = rows.iter().map(|row| normalise(row.cell(0))).collect();
    let words: Vec<&str> = lines.iter().flat_map(|line| line.split_whitespace()).collect();
    let repeats = || words.len() - words.iter().collect::<FxHashSet<_>>().len();
    let sentences = || rows.iter().filter(|row| row.cell(0).contains(['.', '!', '?', '。'])).count();
    let exceeds_share = |part: usize, whole: usize| part as f64 > PROSE_SHARE * whole as f64;
    if words.len() > PROSE_WORDS * rows.len()
        && (exceeds_share(repeats(), words.len()) || exceeds_share(sentences(), rows.len()))
    {
        let fix = say!("give it to {}; a list of long entries needs the header word, in a file named .csv", Text);
        return Err(Error::invalid("this looks like prose", fix).at_line(text.name(), rows[0].line));
    }
    Ok(())
}

fn check_has_no_counts(rows: &[Record], text: &Text) -> Result<()> {
    let has_count = |row: &&Record| {
        let cells = || row.cell(0).split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty());
        cells().count() > 1 && cells().any(is_number)
    };
    match rows.iter().find(|row| !has_count(row)) {
        Some(row) if rows.iter().filter(has_count).count() as f64 > (NUMBERED_SHARE * rows.len() as f64).max(1.0) => {
            let cause = format!("{} has no count, though other lines have a number", quoted(row.cell(0)));
            let fix = "give each a count; if the numbers are no counts, add the header word, in a file named .csv";
            Err(Error::invalid(cause, fix).at_line(text.name(), row.line))
        }
        _ => Ok(()),
    }
}

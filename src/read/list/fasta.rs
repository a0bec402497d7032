//! Phrases as the records of a FASTA file, whose names are carried beside them.

use super::ListOptions;
use super::options::{Layout, Next, whole_lines};
use crate::error::Result;
use crate::read::Text;
use crate::read::records::Record;

pub(super) fn layout(text: &mut Text, options: &ListOptions) -> Result<Option<Layout>> {
    let mut lines = text.head().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(';'));
    let is_residues = |line: &str| line.bytes().all(|byte| byte.is_ascii_alphabetic() || b"^*-".contains(&byte));
    if options.has('>')
        || !lines.next().is_some_and(|line| line.starts_with('>'))
        || !lines.next().is_some_and(is_residues)
    {
        return Ok(None);
    }
    // A record is whole only once the next has started.
    let (mut open, mut line): (Option<(Record, String)>, _) = (None, Record::default());
    Ok(Some(Layout::of(whole_lines(&["phrase", "name"]), move |_, records, row| {
        let has_more = records.advance(&mut line)?;
        if has_more && !line.cell(0).starts_with('>') {
            open.iter_mut().filter(|_| !line.cell(0).starts_with(';')).for_each(|open| open.1 += line.cell(0));
            return Ok(Next::Skipped);
        }
        let Some((heading, residues)) = std::mem::replace(&mut open, has_more.then(|| (line.clone(), String::new())))
        else {
            return Ok(if has_more { Next::Skipped } else { Next::End });
        };
        *row = Record::of([&residues, heading.cell(0)[1..].trim()], heading.line);
        Ok(Next::Entry)
    })))
}

//! A square of numbers whose labels are given apart, as a spreadsheet, NumPy, MATLAB or JSON writes it.

use super::Matrix;
use crate::error::{Error, Result};
use crate::message::say;
use crate::read::Text;
use crate::read::header::is_number;
use crate::read::model::Read;
use crate::read::model::entries::Entries;
use crate::read::records::Record;

const BRACKETS: [char; 2] = ['[', ']'];

/// A comma is a decimal mark beside semicolons or tabs, except in MATLAB's brackets, and otherwise parts cells.
fn has_decimal_commas(text: &Text) -> bool {
    text.head().any(|line| line.contains([';', '\t'])) && !text.head().any(|line| line.contains(BRACKETS))
}

fn cells(line: &str, has_decimal_commas: bool) -> impl Iterator<Item = &str> {
    let parts = move |c: char| c.is_whitespace() || ";|[]\"".contains(c) || c == ',' && !has_decimal_commas;
    line.split('#').take(1).flat_map(move |line| line.split(parts)).filter(|cell| !cell.is_empty())
}

/// Whether these are the names that pandas or R gives to rows or columns that have none: `0`, `1` or `V1`, `V2`.
fn are_default_names<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    let run_from = |first: usize| {
        names.clone().zip(first..).all(|(name, number)| name.trim_start_matches(['V', 'X']).parse() == Ok(number))
    };
    run_from(0) || run_from(1)
}

/// Whether the first lines hold nothing but numbers and default names.
pub(in crate::read::model) fn is_bare(text: &Text) -> bool {
    text.head().flat_map(|line| cells(line, false)).all(|cell| is_number(cell.trim_start_matches('V')))
}

/// What a line has inside brackets, so without `array(` or `P =`. `depth` counts those that are open.
fn in_brackets(line: &str, depth: &mut usize) -> String {
    let mut keep = |c: char| {
        *depth = (*depth + usize::from(c == '[')).saturating_sub(usize::from(c == ']'));
        if *depth > 0 { c } else { ' ' }
    };
    line.chars().map(&mut keep).collect()
}

/// A line without R's `[,1]` and `[1,]`.
fn without_indices(line: &str) -> String {
    line.split_whitespace().filter(|cell| !cell.starts_with('[')).collect::<Vec<_>>().join(" ")
}

/// The rows of the numbers. In brackets, a row may be wrapped over lines or share one.
fn rows(text: &mut Text, size: usize, entries: &Entries) -> Result<Vec<Record>> {
    let is_printed_by_r = text.head().any(|line| line.trim_start().starts_with("[1,]"));
    let is_bracketed = !is_printed_by_r && text.head().any(|line| line.contains('['));
    let decimal_commas = has_decimal_commas(text);
    let (mut rows, mut bytes, mut depth): (Vec<Record>, _, _) = (Vec::new(), 0, 0);
    text.for_each_line(|line, number| {
        let line = if is_printed_by_r {
            without_indices(line)
        } else if is_bracketed {
            in_brackets(line, &mut depth)
        } else {
            line.to_owned()
        };
        for cell in cells(&line, decimal_commas) {
            if !rows.last().is_some_and(|row| if is_bracketed { row.len() < size } else { row.line == number }) {
                rows.push(Record::of([""; 0], number));
            }
            rows.last_mut().into_iter().for_each(|row| row.push(cell, false));
            bytes += cell.len() + size_of::<String>();
        }
        entries.check_memory(bytes)
    })?;
    Ok(rows)
}

pub(in crate::read::model) fn with_labels(labels: Vec<String>) -> Read {
    Box::new(move |mut text, entries| read(&mut text, labels, entries).map(|()| text))
}

fn read(text: &mut Text, labels: Vec<String>, entries: &mut Entries) -> Result<()> {
    let fix =
        say!("give one label for each row of a square of numbers, or leave out {} if the file has its own", Labels);
    let (size, separator) = (labels.len(), if has_decimal_commas(text) { b';' } else { b' ' });
    let mut rows = rows(text, size, entries)?;
    if rows.len() == size + 1 && are_default_names(rows[0].cells()) {
        rows.remove(0);
    }
    let offset = usize::from(
        rows.iter().all(|row| row.len() == size + 1) && are_default_names(rows.iter().map(|row| row.cell(0))),
    );
    if let Some(row) = rows.iter().find(|row| row.len() != offset + size) {
        let cause = format!("there are {size} labels, and this row has {} cells", row.len());
        return Err(Error::invalid(cause, fix).at_line(text.name(), row.line));
    } else if rows.len() != size {
        return Err(
            Error::invalid(format!("there are {size} labels and {} rows", rows.len()), fix).in_file(text.name())
        );
    }
    let rows = labels.iter().cloned().zip(rows).map(|(label, row)| (label, row, offset)).collect();
    Matrix::parse(labels, rows, 0, separator, entries)?.add_to(entries)
}

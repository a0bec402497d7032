//! A square of numbers whose labels are given apart, as a spreadsheet, NumPy, MATLAB or JSON writes it.

use super::layout::is_number;
use super::{Matrix, Row};
use crate::error::{Error, Result};
use crate::read::Text;
use crate::read::model::entries::Entries;

const BRACKETS: [char; 2] = ['[', ']'];

/// The cells of some part of a line, and the line.
type Cells = (Vec<String>, u64);

/// A comma is a decimal mark beside semicolons or tabs, except in MATLAB's brackets, and otherwise parts cells.
fn has_decimal_commas(text: &Text) -> bool {
    text.head().any(|line| line.contains([';', '\t'])) && !text.head().any(|line| line.contains(BRACKETS))
}

fn cells(line: &str, has_decimal_commas: bool) -> impl Iterator<Item = &str> {
    let parts = move |c: char| c.is_whitespace() || ";|[]\"".contains(c) || c == ',' && !has_decimal_commas;
    line.split('#').take(1).flat_map(move |line| line.split(parts)).filter(|cell| !cell.is_empty())
}

/// Whether these are the names that pandas or R gives to rows or columns that have none: `0`, `1` or `V1`, `V2`.
fn are_default_names<'a>(names: impl Iterator<Item = &'a String> + Clone) -> bool {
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
fn rows(text: &mut Text, size: usize, entries: &Entries) -> Result<Vec<Cells>> {
    let is_printed_by_r = text.head().any(|line| line.trim_start().starts_with("[1,]"));
    let is_bracketed = !is_printed_by_r && text.head().any(|line| line.contains('['));
    let decimal_commas = has_decimal_commas(text);
    let (mut rows, mut bytes, mut depth): (Vec<Cells>, _, _) = (Vec::new(), 0, 0);
    text.for_each_line(|line, number| {
        let line = if is_printed_by_r {
            without_indices(line)
        } else if is_bracketed {
            in_brackets(line, &mut depth)
        } else {
            line.to_owned()
        };
        for cell in cells(&line, decimal_commas) {
            let goes_on = |row: &Cells| if is_bracketed { row.0.len() < size } else { row.1 == number };
            match rows.last_mut().filter(|row| goes_on(row)) {
                Some(row) => row.0.push(cell.to_owned()),
                None => rows.push((vec![cell.to_owned()], number)),
            }
            bytes += cell.len() + size_of::<String>();
        }
        entries.check_memory(bytes)
    })?;
    Ok(rows)
}

pub(super) fn read(text: &mut Text, labels: &[String], entries: &Entries) -> Result<Matrix> {
    let (size, delimiter) = (labels.len(), if has_decimal_commas(text) { b';' } else { b' ' });
    let mut rows = rows(text, size, entries)?;
    if rows.len() == size + 1 && are_default_names(rows[0].0.iter()) {
        rows.remove(0);
    }
    if rows.iter().all(|row| row.0.len() == size + 1) && are_default_names(rows.iter().map(|row| &row.0[0])) {
        rows.iter_mut().for_each(|row| _ = row.0.remove(0));
    }
    let fix = "give one label for each row of a square of numbers, or leave out --labels if the file has its own";
    if let Some((cells, line)) = rows.iter().find(|row| row.0.len() != size) {
        let cause = format!("there are {size} labels, and this row has {} cells", cells.len());
        return Err(Error::invalid(cause, fix).at_line(text.name(), *line));
    } else if rows.len() != size {
        return Err(
            Error::invalid(format!("there are {size} labels and {} rows", rows.len()), fix).in_file(text.name())
        );
    }
    let labelled = |((cells, line), label): (Cells, &String)| Row { label: label.clone(), cells: cells.into(), line };
    Ok(Matrix::new(labels.to_vec(), rows.into_iter().zip(labels).map(labelled).collect(), delimiter))
}

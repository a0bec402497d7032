//! A model typed as a matrix: symbols across the top, and a context at the head of each row.

use super::entries::{Amount, Entries, SUM_TOLERANCE};
use crate::error::{Error, Result, quoted};
use crate::input::{Text, is_total_label};
use crate::number::{Numeral, Quantity};

/// Row labels for the first symbol's probabilities.
const START_LABELS: [&str; 3] = ["", "start", "initial"];

/// A line's cells without their padding; a space as `delimiter` stands for any run of white space.
fn cells(line: &str, delimiter: u8) -> Vec<String> {
    if delimiter == b' ' {
        return line.split_whitespace().map(|cell| cell.trim_matches('"').to_owned()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// The header's line, the delimiter, and the symbols. A header is a line whose cells label the rows below it.
fn find_header(text: &Text) -> Option<(u64, u8, Vec<String>)> {
    let lines: Vec<&str> = text.head().collect();
    (0..lines.len().min(20)).find_map(|index| {
        b",;\t| ".iter().find_map(|&delimiter| {
            let mut header = cells(lines[index], delimiter);
            let body = || lines[index + 1..].iter().map(|line| cells(line, delimiter)).filter(|row| row.len() > 1);

            // A heading in the other case takes the spelling of its row's label.
            let labels: Vec<String> =
                body().flat_map(|row| row[0].split_whitespace().map(String::from).collect::<Vec<_>>()).collect();
            let spelled = |cell: &String| {
                labels
                    .iter()
                    .find(|label| label.to_lowercase() == cell.to_lowercase() && !header.contains(label))
                    .unwrap_or(cell)
                    .clone()
            };
            header =
                header.iter().map(|cell| if labels.contains(cell) { cell.clone() } else { spelled(cell) }).collect();
            // The corner is empty, or a caption, or missing altogether.
            if header.first().is_some_and(|corner| {
                !labels.contains(corner) || START_LABELS.contains(&corner.to_lowercase().as_str())
            }) {
                header.remove(0);
            }
            let first = body().find(|row| !START_LABELS.contains(&row[0].to_lowercase().as_str()))?;
            let labelled = first[0].split_whitespace().all(|label| header.iter().any(|symbol| symbol == label));
            let numeric = first[1..].iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
            (header.len() > 1 && labelled && numeric).then_some((index as u64 + 1, delimiter, header))
        })
    })
}

pub(super) fn read(text: &mut Text, entries: &mut Entries) -> Result<()> {
    let Some((header_line, delimiter, mut header)) = find_header(text) else {
        let fix = "start it with the header context,symbol,probability, or label a square matrix's rows and columns \
                   alike; a word list goes to --dictionary and prose to --text";
        return Err(Error::invalid("this is not a model file", fix).at_line(text.name(), 1));
    };
    // Among single characters, a column or row named Total is no symbol.
    let are_letters = header[..header.len() - 1].iter().all(|label| label == "SP" || label.chars().count() == 1);
    let total_column = header.pop_if(|label| are_letters && is_total_label(label)).is_some();
    let (mut symbols, mut total_row, mut column_sums) = (Vec::new(), false, vec![0.0; header.len()]);
    for label in &header {
        let symbol = match label.split_whitespace().count() {
            1 => entries.alphabet.intern_label(label),
            _ => Err(Error::invalid(
                format!("the column label {} is not one symbol", quoted(label)),
                "write SP for the space",
            )),
        };
        symbols.push(symbol.map_err(|error| error.at_line(text.name(), header_line))?);
    }
    // Only a matrix of whole numbers that can't be probabilities is one of counts.
    let numbers = || text.head().skip(header_line as usize).flat_map(|line| cells(line, delimiter).into_iter().skip(1));
    let counted = numbers().all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()))
        && numbers().any(|cell| !matches!(&*cell, "" | "0" | "1"));
    let (kind, quantity) =
        if counted { (Amount::Count, Quantity::Count) } else { (Amount::Probability, Quantity::Probability) };
    if counted {
        text.note("the matrix holds whole numbers, so they were read as counts");
    }
    text.for_each_line(|line, number| {
        let row = if number > header_line { cells(line, delimiter) } else { Vec::new() };
        let Some((label, amounts)) = row.split_first() else { return Ok(()) };
        if are_letters && is_total_label(label) {
            total_row = true;
            return Ok(());
        }
        let amounts =
            if total_column && amounts.len() == symbols.len() + 1 { &amounts[..symbols.len()] } else { amounts };
        if amounts.len() > symbols.len() || delimiter == b' ' && amounts.len() < symbols.len() {
            let cause = format!("the row has {} numbers under {} columns", amounts.len(), symbols.len());
            return Err(Error::invalid(cause, "give one for each column, with quotes around a decimal comma"));
        }
        let is_start = START_LABELS.contains(&label.to_lowercase().as_str()) && !header.contains(label);
        let context = entries.labelled_context(if is_start { "" } else { label })?;
        if entries.alphabet.len() > symbols.len() {
            let cause = format!("the row label {} is not among the column labels", quoted(label));
            return Err(Error::invalid(cause, "label rows and columns alike, and the first symbol's row start"));
        }
        for (column, cell) in amounts.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let amount = Numeral::parse(cell, quantity, delimiter)?;
            column_sums[column] += if is_start { 0.0 } else { amount.value };
            entries.push((context, symbols[column]), &amount, kind, None, number)?;
        }
        Ok(())
    })?;
    if total_row || total_column {
        text.note("the totals were skipped");
    }
    entries.looks_transposed = column_sums.iter().all(|sum| (sum - 1.0).abs() <= SUM_TOLERANCE);
    Ok(())
}

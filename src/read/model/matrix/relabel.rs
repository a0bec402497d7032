//! Bringing a matrix's row and column labels to one spelling.

use std::collections::BTreeSet;

use super::Matrix;
use crate::error::{Error, Result, quoted};
use crate::read::margins::is_margin_label;
use crate::read::model::labels::Reading;
use crate::read::model::scale::TRANSPOSE;

/// Prefixes that show on which side of a transition a label stands.
const EARLIER: [&str; 7] = ["from", "now", "prev", "previous", "last", "current", "source"];
const LATER: [&str; 3] = ["to", "next", "target"];

/// An error if a `corner` such as `to\from` says that the columns come first.
pub(super) fn check_corner(corner: &str) -> Result<()> {
    match corner.split_once(['\\', '/']) {
        Some((rows, columns)) if names_one_of(rows, &LATER) && names_one_of(columns, &EARLIER) => {
            Err(Error::invalid(format!("the corner says {corner}"), TRANSPOSE))
        }
        _ => Ok(()),
    }
}

impl Matrix {
    /// Returns a note for each change. Labels that agree already stay as they are.
    pub(super) fn relabel(&mut self) -> Result<Vec<String>> {
        self.match_case();
        Ok([self.number_rows(), self.drop_prefixes()?].into_iter().flatten().collect())
    }

    /// The rows whose labels are neither contexts over the columns nor a start's or a margin's.
    fn stray_rows(&self) -> Vec<usize> {
        let readings = self.readings();
        (0..self.rows.len())
            .filter(|&row| readings[row] == Reading::Stray && !is_margin_label(&self.rows[row].label))
            .collect()
    }

    /// A header in another case takes that of the rows.
    fn match_case(&mut self) {
        let strays = self.stray_rows().len();
        let as_in_rows = |label: &String| {
            self.rows.iter().find(|row| row.label.to_lowercase() == label.to_lowercase()).map(|row| row.label.clone())
        };
        let spellings: [&dyn Fn(&String) -> String; 3] =
            [&|label| as_in_rows(label).unwrap_or_else(|| label.clone()), &|label| label.to_lowercase(), &|label| {
                label.to_uppercase()
            }];
        let others: Vec<Vec<String>> =
            spellings.iter().filter(|_| strays > 1).map(|spell| self.columns.iter().map(spell).collect()).collect();
        for columns in others {
            let written = std::mem::replace(&mut self.columns, columns);
            if self.stray_rows().len() <= 1 {
                return;
            }
            self.columns = written;
        }
    }

    /// pandas and R number the rows that were given no labels.
    fn number_rows(&mut self) -> Option<String> {
        let number_in = |label: &str| label.trim_start_matches('[').trim_end_matches([',', ']']).parse().ok();
        let run_from =
            |first: usize| self.rows.iter().zip(first..).all(|(row, own)| number_in(&row.label) == Some(own));
        let are_numbers = self.rows.len() == self.columns.len() && (run_from(0) || run_from(1));
        // Columns such as X1 and X2 name the same numbers, and lose their prefix instead.
        let names_a_row = |column: &String| {
            let number = column.trim_start_matches(|c: char| !c.is_ascii_digit()).trim_end_matches(".0");
            self.rows.iter().any(|row| row.label == number)
        };
        (are_numbers && !self.columns.iter().any(names_a_row)).then(|| {
            self.rows.iter_mut().zip(&self.columns).for_each(|(row, column)| row.label.clone_from(column));
            "the rows are only numbered, so they were taken in the columns' order".to_owned()
        })
    }

    fn drop_prefixes(&mut self) -> Result<Option<String>> {
        let strays = self.stray_rows();
        let columns: Vec<usize> = (0..self.columns.len()).filter(|&own| !is_margin_label(&self.columns[own])).collect();
        if strays.len() < 2 || strays.len() != columns.len() {
            return Ok(None);
        }
        let row_labels: Vec<&str> = strays.iter().map(|&row| self.rows[row].label.as_str()).collect();
        let column_labels: Vec<&str> = columns.iter().map(|&column| self.columns[column].as_str()).collect();
        let Some(prefixes) = parting_prefixes(&row_labels, &column_labels) else { return Ok(None) };
        let both = format!(
            "the rows' labels start with {}, and the columns' with {}",
            quoted(prefixes[0]),
            quoted(prefixes[1])
        );
        if names_one_of(prefixes[0], &LATER) || names_one_of(prefixes[1], &EARLIER) {
            return Err(Error::invalid(both, TRANSPOSE));
        }
        let [of_rows, of_columns] = prefixes.map(str::len);
        strays.iter().for_each(|&row| _ = self.rows[row].label.drain(..of_rows));
        columns.iter().for_each(|&column| _ = self.columns[column].drain(..of_columns));
        Ok(Some(format!("{both}, which were dropped")))
    }

    /// Where some column lacks its row, a stray label is more likely that row's, mistyped.
    pub(super) fn find_start(&mut self) -> Option<String> {
        let [stray] = self.stray_rows()[..] else { return None };
        let readings = self.readings();
        let is_complete =
            readings.iter().filter(|&&reading| reading == Reading::Symbol).count() == self.states().count();
        (is_complete && !readings.contains(&Reading::Empty)).then(|| {
            let label = std::mem::take(&mut self.rows[stray].label);
            format!("the row {} has no column, so it was read as where the chain starts", quoted(&label))
        })
    }
}

fn names_one_of(prefix: &str, words: &[&str]) -> bool {
    words.contains(&prefix.trim_matches(|c: char| !c.is_alphabetic()).to_lowercase().as_str())
}

fn common_prefix<'a>(labels: &[&'a str]) -> &'a str {
    // Something has to be left of the shortest label.
    let is_common = |prefix: &str| labels.iter().all(|label| label.len() > prefix.len() && label.starts_with(prefix));
    let prefixes = labels[0].char_indices().map(|(end, _)| &labels[0][..end]);
    prefixes.take_while(|prefix| is_common(prefix)).last().unwrap_or("")
}

/// The prefixes without which the rows and the columns have the same labels, if there are such.
fn parting_prefixes<'a>(rows: &[&'a str], columns: &[&'a str]) -> Option<[&'a str; 2]> {
    let longest = [common_prefix(rows), common_prefix(columns)];
    let rests = |labels: &[&'a str], prefix: &str| -> BTreeSet<&str> {
        labels.iter().map(|label| &label[prefix.len()..]).collect()
    };
    if rests(rows, longest[0]) != rests(columns, longest[1]) {
        return None;
    }
    // The labels may begin alike themselves, as in From_Sun and From_Snow. That part ends both prefixes.
    let alike = longest[0].chars().rev().zip(longest[1].chars().rev()).take_while(|pair| pair.0 == pair.1);
    let shared = &longest[0][longest[0].len() - alike.map(|pair| pair.0.len_utf8()).sum::<usize>()..];
    let is_separator = |c: char| !c.is_alphanumeric();
    let kept = match shared.find(is_separator) {
        _ if longest.contains(&shared) => shared,
        Some(separator) => shared[separator..].trim_start_matches(is_separator),
        None => shared.trim_start_matches(char::is_lowercase),
    };
    Some(longest.map(|prefix| &prefix[..prefix.len() - kept.len()]))
}

//! Bringing a matrix's row and column labels to one spelling. Files and data frames share these rules.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::reading;
use crate::error::{Error, Result, quoted};
use crate::read::is_margin_label;
use crate::read::model::labels::{Reading, is_start, underscored, underscores_note};
use crate::symbols::whole_number;

/// Prefixes that show on which side of a transition a label stands.
const EARLIER: [&str; 6] = ["from", "prev", "previous", "last", "current", "source"];
const LATER: [&str; 3] = ["to", "next", "target"];

/// A matrix's labels. A row's is empty if it gives the first symbol.
pub(in crate::read) struct Labels {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
}

impl Labels {
    /// Returns a note for each change. Labels that agree already, and hold no space, stay as they are.
    pub fn reconcile(&mut self) -> Result<Vec<String>> {
        let notes =
            [self.join_floats(), self.number_rows(), self.drop_prefixes()?, self.join_words(), self.find_start()];
        Ok(notes.into_iter().flatten().collect())
    }

    /// For a chain of order 1: each row's column, or `None` for the start's row.
    pub fn symbols_of_rows(&self) -> Result<Vec<Option<usize>>> {
        let mut unused: BTreeMap<&str, usize> = self.columns.iter().map(String::as_str).zip(0..).collect();
        let mut has_start = false;
        let symbol_of = |label: &String| match unused.remove(label.as_str()) {
            None if is_start(label) && !self.is_column(label) && !std::mem::replace(&mut has_start, true) => Ok(None),
            None => {
                let cause = format!("the rows and the columns differ in their labels ({})", quoted(label));
                Err(Error::invalid(cause, "give each symbol one row and one column"))
            }
            symbol => Ok(symbol),
        };
        self.rows.iter().map(symbol_of).collect()
    }

    fn is_column(&self, label: &str) -> bool {
        self.columns.iter().any(|column| column == label)
    }

    /// The rows whose labels are neither contexts over the columns nor a start's or a margin's.
    fn stray_rows(&self) -> Vec<usize> {
        let columns: BTreeSet<&str> = self.columns.iter().map(String::as_str).collect();
        let is_context = |label: &str| {
            reading(label, &self.columns).spaced(label).split_whitespace().all(|part| columns.contains(part))
        };
        let is_stray = |label: &str| !columns.contains(label) && !is_margin_label(label) && !is_context(label);
        (0..self.rows.len()).filter(|&row| is_stray(&self.rows[row])).collect()
    }

    /// pandas turns 1 into 1.0 on the side that once held a missing value.
    fn join_floats(&mut self) -> Option<String> {
        let is_respelt = |label: &String, others: &[String]| {
            whole_number(label)
                .is_some_and(|whole| !others.contains(label) && others.iter().any(|other| other == whole))
        };
        let in_columns = self.columns.iter().find(|label| is_respelt(label, &self.rows));
        let example = in_columns.or_else(|| self.rows.iter().find(|label| is_respelt(label, &self.columns)))?.clone();
        for label in self.rows.iter_mut().chain(&mut self.columns) {
            label.truncate(whole_number(label).map_or(label.len(), str::len));
        }
        Some(format!("a label such as {example} was read as a whole number"))
    }

    /// pandas and R number the rows that were given no labels.
    fn number_rows(&mut self) -> Option<String> {
        let number_in = |label: &String| label.trim_start_matches('[').trim_end_matches([',', ']']).parse().ok();
        let run_from = |first: usize| self.rows.iter().zip(first..).all(|(label, own)| number_in(label) == Some(own));
        let are_numbers = self.rows.len() == self.columns.len() && (run_from(0) || run_from(1));
        // Columns such as X1 and X2 name the same numbers, and lose their prefix instead.
        let names_a_row = |column: &String| {
            self.rows.iter().any(|row| row == column.trim_start_matches(|c: char| !c.is_ascii_digit()))
        };
        (are_numbers && !self.columns.iter().any(names_a_row)).then(|| {
            self.rows.clone_from(&self.columns);
            "the rows are only numbered, so they were taken in the columns' order".to_owned()
        })
    }

    fn drop_prefixes(&mut self) -> Result<Option<String>> {
        let strays = self.stray_rows();
        let columns: Vec<usize> = (0..self.columns.len()).filter(|&own| !is_margin_label(&self.columns[own])).collect();
        if strays.len() < 2 || strays.len() != columns.len() {
            return Ok(None);
        }
        let row_labels: Vec<&str> = strays.iter().map(|&row| self.rows[row].as_str()).collect();
        let column_labels: Vec<&str> = columns.iter().map(|&column| self.columns[column].as_str()).collect();
        let Some(prefixes) = parting_prefixes(&row_labels, &column_labels) else { return Ok(None) };
        let [of_rows, of_columns] = prefixes.map(str::to_owned);
        if names_one_of(&of_rows, &LATER) || names_one_of(&of_columns, &EARLIER) {
            let cause = format!(
                "the rows' labels start with {}, and the columns' with {}",
                quoted(&of_rows),
                quoted(&of_columns)
            );
            return Err(Error::invalid(cause, "transpose the matrix: a row is what follows its label"));
        }
        strays.iter().for_each(|&row| _ = self.rows[row].drain(..of_rows.len()));
        columns.iter().for_each(|&column| _ = self.columns[column].drain(..of_columns.len()));
        Ok(Some(format!(
            "dropped the prefix {} from the rows' labels, and {} from the columns'",
            quoted(&of_rows),
            quoted(&of_columns)
        )))
    }

    /// Spaces part the words of a phrase, so those inside a label become underscores.
    fn join_words(&mut self) -> Option<String> {
        let is_spaced = |label: &&String| underscored(label) != **label && !is_margin_label(label);
        let spaced: BTreeSet<String> = self.columns.iter().filter(is_spaced).cloned().collect();
        for label in self.rows.iter_mut().chain(&mut self.columns).filter(|label| spaced.contains(*label)) {
            *label = underscored(label);
        }
        underscores_note(spaced.iter().map(String::as_str))
    }

    /// Where some column lacks its row, a stray label is more likely that row's, mistyped.
    fn find_start(&mut self) -> Option<String> {
        let [stray] = self.stray_rows()[..] else { return None };
        let rows: BTreeSet<&String> = self.rows.iter().collect();
        let names_the_start = |label: &String| {
            !self.is_column(label) && (label.is_empty() || reading(label, &self.columns) == Reading::Empty)
        };
        let is_complete = self.columns.iter().all(|column| rows.contains(column) || is_margin_label(column));
        if !is_complete || self.rows.iter().any(names_the_start) {
            return None;
        }
        let label = std::mem::take(&mut self.rows[stray]);
        Some(format!("the row {} has no column, so it was read as where the chain starts", quoted(&label)))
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

//! Model files: a list of transitions, a labelled square matrix, a background's joint frequencies, or ARPA's n-grams.

pub(super) mod arpa;
mod background;
mod entries;
pub(super) mod frequencies;
mod labels;
mod list;
mod matrix;

use dashu_ratio::RBig;

use super::rows::Rows;
use crate::error::{Error, Result};
use crate::input::{Found, Sheet, Text, Title};
use crate::symbols::Alphabet;
use background::Background;
use entries::Entries;
pub(super) use entries::SUM_TOLERANCE;

pub(super) struct ModelFile {
    pub alphabet: Alphabet,
    pub rows: Rows<f64>,
    /// The amounts as fractions, unless there are too many to keep.
    pub exact: Option<Vec<RBig>>,
    /// For each context, whether its amounts are counts.
    pub counted: Vec<bool>,
    pub notes: Vec<String>,
}

pub(super) fn read_model_file(mut text: Text, max_memory: u64) -> Result<ModelFile> {
    let mut entries = Entries::new(text.name(), max_memory);
    if let Some(background) = Background::of(&text) {
        background.read(&mut text, &mut entries)?;
        return entries.finish(text.take_notes());
    }
    // A matrix of words may have columns named from, to and count.
    let may_be_a_list = !matrix::is_plainly_one(&text);
    let is_header = |names: &[String]| list::is_own_header(names) || may_be_a_list && list::is_other_header(names);
    let text = match Sheet::find(text, Title::Allowed, is_header) {
        Found::Sheet(mut sheet) => {
            list::read(&mut sheet, &mut entries)?;
            return entries.finish(sheet.text().take_notes());
        }
        Found::NoHeader(text) => *text,
    };
    if text.head().any(|line| line.starts_with('>')) {
        return Err(Error::invalid("this looks like FASTA", "give it to --fasta").in_file(text.name()));
    }
    let notes = matrix::read(text, &mut entries)?;
    entries.finish(notes)
}

/// A symbol may have been left out of shares that don't sum to 1.
fn scaling_note(total: f64) -> Option<String> {
    let shown = (total * 1e6).round() / 1e6;
    ((total - 1.0).abs() > SUM_TOLERANCE).then(|| format!("the weights sum to {shown}, and were scaled to sum to 1"))
}

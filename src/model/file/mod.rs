//! Model files: a list of transitions, a labelled square matrix, or a MEME background.

mod entries;
mod list;
mod matrix;
mod meme;

use dashu_ratio::RBig;

use super::rows::Rows;
use crate::error::{Error, Result};
use crate::input::{Found, Sheet, Text, Title};
use crate::symbols::Alphabet;
use entries::Entries;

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
    if meme::is_background(&text) {
        meme::read(&mut text, &mut entries)?;
        return entries.finish(text.take_notes());
    }
    let mut text = match Sheet::find(text, Title::Allowed, list::is_header) {
        Found::Sheet(mut sheet) => {
            list::read(&mut sheet, &mut entries)?;
            return entries.finish(sheet.text().take_notes());
        }
        Found::NoHeader(text) => *text,
    };
    if text.head().any(|line| line.starts_with('>')) {
        return Err(Error::invalid("this looks like FASTA", "give it to --fasta").in_file(text.name()));
    }
    matrix::read(&mut text, &mut entries)?;
    entries.finish(text.take_notes())
}

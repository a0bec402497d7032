//! Model files: a list of transitions, a matrix, n-gram counts, a background's joint frequencies, JSON, or ARPA.

pub(super) mod arpa;
mod background;
pub(super) mod constructors;
mod entries;
pub(super) mod frequencies;
mod gram_counts;
mod in_memory;
mod json;
mod labels;
mod list;
mod matrix;
mod scale;

use dashu_ratio::RBig;

use crate::error::{Error, Result};
use crate::model::Rows;
use crate::read::json::is_json;
use crate::read::{Found, Sheet, Text, Title};
use crate::symbols::{Alphabet, Symbol};
use background::Background;
use entries::Entries;
pub(super) use entries::SUM_TOLERANCE;
use gram_counts::GramCounts;
pub(super) use labels::{underscored, underscores_note};
pub(super) use matrix::Labels;
pub(super) use scale::Scale;

pub(super) struct ModelFile {
    pub alphabet: Alphabet,
    pub rows: Rows<f64>,
    /// The amounts as fractions, unless there are too many to keep.
    pub exact: Option<Vec<RBig>>,
    /// For each context, whether its amounts are counts.
    pub counted: Vec<bool>,
    /// Whether a context that can be reached and has no row is a mistake. Otherwise it takes its longest suffix's row.
    pub needs_every_row: bool,
    /// A symbol that erases the past.
    pub boundary: Option<Symbol>,
    pub notes: Vec<String>,
}

/// The layouts are tried from the one with the plainest signs to the one with the fewest.
pub(super) fn read_model_file(mut text: Text, tokens: bool, max_memory: u64) -> Result<ModelFile> {
    let mut entries = Entries::new(text.name(), max_memory);
    if is_json(&text) && !matrix::is_bare(&text) {
        json::read(&mut text, &mut entries)?;
        return entries.finish(text.take_notes());
    }
    let grams = GramCounts::of(&text, tokens);
    // Counts may start with a 1, which could be a frequency.
    let are_counts = grams.as_ref().is_some_and(|grams| grams.are_whole_counts && grams.has_one_length);
    if let Some(background) = Background::of(&text).filter(|_| !are_counts) {
        background.read(&mut text, &mut entries)?;
        return entries.finish(text.take_notes());
    }
    let layout = matrix::Layout::find(&text).filter(|_| !grams.as_ref().is_some_and(|grams| grams.is_no_matrix));
    // A matrix of words may have columns named from, to and count.
    let may_be_a_list = !layout.as_ref().is_some_and(|layout| layout.labels_all);
    let is_header = |names: &[String]| list::is_own_header(names) || may_be_a_list && list::is_other_header(names);
    let notes = match (Sheet::find(text, Title::Allowed, is_header), layout, grams) {
        (Found::Sheet(mut sheet), ..) => list::read(&mut sheet, &mut entries).map(|()| sheet.text().take_notes())?,
        (Found::NoHeader(text), Some(layout), _) => matrix::read(*text, &layout, &mut entries)?,
        (Found::NoHeader(mut text), _, Some(grams)) => {
            grams.read(&mut text, &mut entries).map(|()| text.take_notes())?
        }
        (Found::NoHeader(text), ..) => return Err(not_a_model(&text)),
    };
    entries.finish(notes)
}

/// A square of numbers, whose rows and columns have these `labels`.
pub(super) fn read_bare_matrix(text: Text, labels: &[String], max_memory: u64) -> Result<ModelFile> {
    let mut entries = Entries::new(text.name(), max_memory);
    let notes = matrix::read_bare(text, labels, &mut entries)?;
    entries.finish(notes)
}

fn not_a_model(text: &Text) -> Error {
    let error = if text.head().any(|line| line.starts_with('>')) {
        Error::invalid("this looks like FASTA", "give it to --fasta")
    } else if matrix::is_bare(text) {
        Error::invalid("this matrix has no labels", "name its rows and columns with --labels, as in --labels a,b,c")
    } else {
        let fix = "start it with the header context,symbol,probability, or label a square matrix's rows and columns \
                   alike; a word list goes to --dictionary and prose to --text";
        Error::invalid("this is not a model file", fix)
    };
    error.at_line(text.name(), 1)
}

/// A symbol may have been left out of shares that don't sum to 1.
fn scaling_note(total: f64) -> Option<String> {
    let shown = (total * 1e6).round() / 1e6;
    ((total - 1.0).abs() > SUM_TOLERANCE).then(|| format!("the weights sum to {shown}, and were scaled to sum to 1"))
}

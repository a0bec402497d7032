//! Models that are stated: in a file, on a line, or as numbers in memory.
//!
//! A file that names its format is read as that. Otherwise each layout looks at the first lines, and declines unless
//! it explains them. Every later line is then held to that layout.

mod arpa;
mod background;
mod entries;
mod frequencies;
mod gram_counts;
mod grams;
mod in_memory;
mod json;
mod labels;
mod list;
mod matrix;
mod numbered;
mod scale;

pub use entries::FirstSymbol;

use super::signs::check_is_no_document;
use super::{Source, Text};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::{Model, ModelOptions};
use entries::Entries;

/// Gathers a file's transitions. The text comes back for its notes.
type Read = Box<dyn FnOnce(Text, &mut Entries) -> Result<Text>>;
type Explain = fn(&Text, &ModelOptions) -> Option<Read>;

/// From the layout with the plainest signs to the one with the fewest.
const LAYOUTS: [Explain; 8] = [
    numbered::matrix_market,
    numbered::model_checker,
    json::layout,
    matrix::labelled_alike,
    list::layout,
    matrix::of_any_labels,
    background::layout,
    gram_counts::layout,
];
/// A matrix's lines may be long, and its layout shows in these few.
const TELLING_LINES: usize = 8;

impl Model {
    /// Reads a model file: a list of transitions, a labelled matrix, n-gram counts, nested JSON, markovify's chain,
    /// a MEME background, an RSAT table, Matrix Market, a model checker's `.tra` or an ARPA file.
    pub fn from_file(source: Source, options: &ModelOptions) -> Result<Self> {
        let text = open(source, options)?;
        if arpa::is_arpa(&text) {
            return arpa::read(text, options);
        }
        let read = LAYOUTS.iter().find_map(|explain| explain(&text, options)).ok_or_else(|| not_a_model(&text))?;
        gather(text, read, None, options)
    }

    /// Reads a square of numbers that has no labels. Its rows and its columns both have these `labels`, in order.
    pub fn from_bare_matrix(source: Source, labels: &[impl AsRef<str>], options: &ModelOptions) -> Result<Self> {
        let labels = labels.iter().map(|label| label.as_ref().trim().to_owned()).collect();
        gather(open(source, options)?, matrix::bare::with_labels(labels), None, options)
    }

    /// Reads a data frame that has been written as CSV: a matrix, or else pairs of symbols and their amounts.
    pub fn from_frame(source: Source, first: Option<FirstSymbol>, options: &ModelOptions) -> Result<Self> {
        let text = open(source, options)?;
        let named = matrix::labelled_alike(&text, options).or_else(|| list::layout(&text, options));
        let read = named.or_else(|| list::of_pairs(&text)).unwrap_or_else(|| matrix::under_the_first_line(&text));
        gather(text, read, first, options)
    }
}

fn open(source: Source, options: &ModelOptions) -> Result<Text> {
    options.checked_order(true)?;
    let mut text = Text::open(source.without_keys()?)?;
    check_is_no_document(&text)?;
    text.look_ahead(TELLING_LINES).map(|()| text)
}

fn gather(text: Text, read: Read, first: Option<FirstSymbol>, options: &ModelOptions) -> Result<Model> {
    let mut entries = Entries::new(text.name(), options);
    entries.first = first;
    let notes = read(text, &mut entries)?.take_notes();
    entries.into_model(notes, options)
}

fn not_a_model(text: &Text) -> Error {
    let error = if text.head().any(|line| line.starts_with('>')) {
        Error::invalid("this looks like FASTA", say!("give it to {}", Fasta))
    } else if matrix::bare::is_bare(text) {
        matrix::lacks_labels()
    } else {
        let fix = say!(
            "start it with the header context,symbol,probability, or label a square matrix's rows and columns \
                   alike; a word list goes to {} and prose to {}",
            Dictionary,
            Text
        );
        Error::invalid("this is not a model file", fix)
    };
    error.at_line(text.name(), 1)
}

fn check_order(own: usize, options: &ModelOptions) -> Result<()> {
    match options.order {
        Some(asked) if asked != own => {
            Err(Error::invalid(format!("the model has order {own}, not {asked}"), say!("leave out {}", Order)))
        }
        _ => Ok(()),
    }
}

//! The calls that read a stated model.

use super::{ModelFile, arpa, frequencies, read_bare_matrix, read_model_file};
use crate::error::{Error, Result};
use crate::model::{Listed, Model, ModelOptions, Origin};
use crate::read::{Source, Text};

impl Model {
    /// Reads a model file: a list of transitions, a labelled matrix, n-gram counts, nested JSON, markovify's chain,
    /// a MEME background, an RSAT table or an ARPA file.
    pub fn from_file(source: Source, options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let text = Text::open(without_keys(source)?)?;
        if arpa::is_arpa(&text) {
            return Self::from_arpa(text, options);
        }
        let name = text.name().to_owned();
        Self::from_entries(read_model_file(text, options.tokens, options.max_memory)?, name, options)
    }

    /// Reads a square of numbers that has no labels. Its rows and its columns both have these `labels`, in order.
    pub fn from_bare_matrix(source: Source, labels: &[impl AsRef<str>], options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let text = Text::open(without_keys(source)?)?;
        let (name, labels): (_, Vec<String>) =
            (text.name().to_owned(), labels.iter().map(|label| label.as_ref().trim().to_owned()).collect());
        Self::from_entries(read_bare_matrix(text, &labels, options.max_memory)?, name, options)
    }

    fn from_arpa(mut text: Text, options: &ModelOptions) -> Result<Self> {
        let name = text.name().to_owned();
        if options.is_smoothed() {
            return Err(Error::invalid("an ARPA file is smoothed already", "leave out --smoothing").in_file(&name));
        }
        let (alphabet, listing) = arpa::read(&mut text, options.tokens, options.max_memory)?;
        let model = match options.order {
            Some(order) if order != listing.rows.order => Err(other_order(listing.rows.order, order)),
            _ => Self::from_listed(alphabet, Listed::File(listing), options),
        };
        let model = model.map_err(|error| error.in_file(&name))?;
        Ok(model.described(&name, name.clone(), text.take_notes()))
    }

    /// Independent symbols with these weights, which are scaled to sum to 1. Its order is always 0.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let games = Model::frequencies("W=3,L=1", &ModelOptions::default())?;
    /// assert_eq!(Query::new(&games, &["LL"])?.odds(&[2.into()])?[0].hit().to_f64(), 0.0625);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn frequencies(list: &str, options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let file = frequencies::read_frequencies(list, options.tokens, options.max_memory)?;
        Self::from_entries(file, frequencies::NAME.to_owned(), &options.order(0))
    }

    fn from_entries(file: ModelFile, name: String, options: &ModelOptions) -> Result<Self> {
        let ModelFile { alphabet, rows, exact, counted, needs_every_row, boundary, notes } = file;
        let alphabet = if alphabet.tokens || options.tokens { alphabet.into_words()? } else { alphabet };
        let model = match options.order {
            Some(order) if order != rows.order => Err(other_order(rows.order, order)),
            _ if options.is_smoothed() && counted.contains(&false) => Err(Error::invalid(
                "smoothing works on counts, and this file has probabilities",
                "give a count in every row, or leave out --smoothing",
            )),
            _ => Self::assemble(alphabet, rows, Origin::File { exact, counted, needs_every_row, boundary }, options),
        };
        Ok(model.map_err(|error| error.in_file(&name))?.described(&name, name.clone(), notes))
    }
}

pub(super) fn other_order(own: usize, asked: usize) -> Error {
    Error::invalid(format!("the model has order {own}, not {asked}"), "leave out --order")
}

/// Only a corpus is typed on keys.
pub(crate) fn without_keys(source: Source) -> Result<Source> {
    match source.keys {
        Some(_) => Err(Error::invalid("this source has its own symbols", "use --keys with --dictionary or --text")),
        None => Ok(source),
    }
}

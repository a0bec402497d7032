//! A constructor for each kind of corpus.

use super::{count_dictionary, count_text, count_words};
use crate::error::Result;
use crate::message::Message;
use crate::model::{Model, ModelOptions, Origin};
use crate::read::fasta::{count_fasta, is_sequence};
use crate::read::{Source, Text, typed_symbols};
use crate::symbols::{Spelling, Unit};

fn open(source: Source, options: &ModelOptions) -> Result<(Text, Spelling)> {
    let keys = source.keys.as_ref().map(|keys| typed_symbols(keys, false)).transpose()?;
    Ok((Text::open(source)?, Spelling::new(options.is_verbatim, keys.as_ref())))
}

/// A `model` of the file of this `name`, which holds so many `units`.
fn described(model: Result<Model>, name: &str, (size, units): (u64, &str), notes: Vec<Message>) -> Result<Model> {
    Ok(model.map_err(|error| error.in_file(name))?.described(name, format!("{name} ({size} {units})"), notes))
}

impl Model {
    /// The model of the embedded dictionary, [`Source::english`].
    pub fn english(options: &ModelOptions) -> Result<Self> {
        Self::from_dictionary(Source::english(), options)
    }

    /// The model of a word list's words, drawn independently and each followed by one space.
    /// With [`ModelOptions::tokens`] the words themselves are the symbols, and the order is always 0.
    pub fn from_dictionary(source: Source, options: &ModelOptions) -> Result<Self> {
        let order = options.checked_order(true)?;
        let (text, spelling) = open(source, options)?;
        let (name, order) = (text.name().to_owned(), if options.tokens { 0 } else { order });
        let (counts, notes) = match options.tokens {
            true => count_words(text, &spelling, options.max_memory)?,
            false => count_dictionary(text, order, &spelling, options.max_memory)?,
        };
        let size = (counts.size, "words");
        described(Self::trained(counts, spelling, order, Origin::Dictionary, options), &name, size, notes)
    }

    /// The model of running text, whose end is joined to its start, or of its [`ModelOptions::sentences`].
    pub fn from_text(source: Source, options: &ModelOptions) -> Result<Self> {
        options.checked_order_of_text()?;
        Self::of_text(open(source, options)?, options)
    }

    fn of_text((mut text, spelling): (Text, Spelling), options: &ModelOptions) -> Result<Self> {
        let order = options.checked_order_of_text()?;
        let (unit, origin) = match options.has_sentences {
            true => (Unit::Sentences, Origin::Sentences),
            false => (Unit::of(options.tokens), Origin::Loop),
        };
        let counts = count_text(&mut text, order, &spelling, unit, options.max_memory)?;
        let (size, notes) =
            ((counts.size, if options.tokens { "words of text" } else { "characters" }), text.take_notes());
        described(Self::trained(counts, spelling, order, origin, options), text.name(), size, notes)
    }

    /// The model of DNA, RNA or protein records in FASTA or FASTQ, in upper case.
    pub fn from_fasta(source: Source, options: &ModelOptions) -> Result<Self> {
        options.checked_order(false)?;
        Self::of_sequence(open(source.without_keys()?, options)?, options)
    }

    /// [`Self::from_fasta`] if the file looks like a sequence, and otherwise [`Self::from_text`].
    pub fn from_sequence_or_text(source: Source, options: &ModelOptions) -> Result<Self> {
        let (is_prose, opened) = (options.tokens || source.keys.is_some(), open(source, options)?);
        if !is_prose && is_sequence(&opened.0)? {
            Self::of_sequence(opened, options)
        } else {
            Self::of_text(opened, options)
        }
    }

    fn of_sequence((mut text, spelling): (Text, Spelling), options: &ModelOptions) -> Result<Self> {
        let order = options.checked_order(false)?;
        let counts = count_fasta(&mut text, order, options.max_memory)?;
        let (size, notes) = ((counts.size, "residues"), text.take_notes());
        described(Self::trained(counts, spelling, order, Origin::Pieces, options), text.name(), size, notes)
    }
}

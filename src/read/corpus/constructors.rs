//! A constructor for each kind of corpus.

use super::{count_dictionary, count_text, count_words};
use crate::error::Result;
use crate::model::{Counts, Model, ModelOptions, Origin};
use crate::read::fasta::{count_fasta, is_sequence};
use crate::read::{Source, Text, typed_symbols};
use crate::symbols::{Spelling, Unit};

/// A corpus that has been opened.
struct Corpus {
    name: String,
    spelling: Spelling,
    /// What was guessed so far.
    notes: Vec<String>,
}

impl Corpus {
    fn open(source: Source, options: &ModelOptions) -> Result<(Self, Text)> {
        let keys = source.keys.as_ref().map(|keys| typed_symbols(keys, false)).transpose()?;
        let spelling = Spelling::new(options.is_verbatim, keys.as_ref());
        let text = Text::open(source)?;
        Ok((Self { name: text.name().to_owned(), spelling, notes: Vec::new() }, text))
    }

    /// The model of its `counts`, which are of so many `units`.
    fn model(self, counts: Counts, order: usize, origin: Origin, options: &ModelOptions, units: &str) -> Result<Model> {
        let description = format!("{} ({} {units})", self.name, counts.size);
        let model = Model::trained(counts, self.spelling, order, origin, options);
        Ok(model.map_err(|error| error.in_file(&self.name))?.described(&self.name, description, self.notes))
    }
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
        let (mut corpus, text) = Corpus::open(source, options)?;
        let (order, (counts, notes)) = match options.tokens {
            true => (0, count_words(text, &corpus.spelling, options.max_memory)?),
            false => (order, count_dictionary(text, order, &corpus.spelling, options.max_memory)?),
        };
        corpus.notes.extend(notes);
        corpus.model(counts, order, Origin::Dictionary, options, "words")
    }

    /// The model of running text, whose end is joined to its start, or of its [`ModelOptions::sentences`].
    pub fn from_text(source: Source, options: &ModelOptions) -> Result<Self> {
        options.checked_order_of_text()?;
        Self::of_text(Corpus::open(source, options)?, options)
    }

    fn of_text((mut corpus, mut text): (Corpus, Text), options: &ModelOptions) -> Result<Self> {
        let order = options.checked_order_of_text()?;
        let (unit, origin) = match options.has_sentences {
            true => (Unit::Sentences, Origin::Sentences),
            false => (Unit::of(options.tokens), Origin::Loop),
        };
        let counts = count_text(&mut text, order, &corpus.spelling, unit, options.max_memory)?;
        corpus.notes.extend(text.take_notes());
        corpus.model(counts, order, origin, options, if options.tokens { "words of text" } else { "characters" })
    }

    /// The model of DNA, RNA or protein records in FASTA or FASTQ, in upper case.
    pub fn from_fasta(source: Source, options: &ModelOptions) -> Result<Self> {
        options.checked_order(false)?;
        Self::of_sequence(Corpus::open(source.without_keys()?, options)?, options)
    }

    /// [`Self::from_fasta`] if the file looks like a sequence, and otherwise [`Self::from_text`].
    pub fn from_sequence_or_text(source: Source, options: &ModelOptions) -> Result<Self> {
        let (is_prose, opened) = (options.tokens || source.keys.is_some(), Corpus::open(source, options)?);
        if !is_prose && is_sequence(&opened.1)? {
            Self::of_sequence(opened, options)
        } else {
            Self::of_text(opened, options)
        }
    }

    fn of_sequence((mut corpus, mut text): (Corpus, Text), options: &ModelOptions) -> Result<Self> {
        let order = options.checked_order(false)?;
        let counts = count_fasta(&mut text, order, options.max_memory)?;
        corpus.notes.extend(text.take_notes());
        corpus.model(counts, order, Origin::Pieces, options, "residues")
    }
}

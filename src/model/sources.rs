//! A constructor for each source that states a model, and the assembly that all sources share.

use dashu_ratio::RBig;

use super::backoff::Listed;
use super::chain::Estimation;
use super::file::{ModelFile, arpa, frequencies, read_bare_matrix, read_model_file};
use super::recipe::{Kept, Recipe, is_whole};
use super::rows::Rows;
use super::stationary::left_out_note;
use super::trie::{ROOT, Trie};
use super::typed_alphabet::{self, Typed};
use super::{Model, ModelOptions, Start};
use crate::error::{Error, Result};
use crate::input::{Source, Text};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::symbols::{Alphabet, Symbol};

/// What a source's rows mean.
pub(super) enum Origin {
    /// Counts whose own start is already stationary, with no context reaching past a space.
    Dictionary,
    /// Counts whose own start is already stationary.
    Loop,
    /// Counts from pieces with ends.
    Pieces,
    /// Counts in which a context that starts with `</s>` is a sentence's start.
    Sentences,
    File {
        exact: Option<Vec<RBig>>,
        counted: Vec<bool>,
        /// As in [`ModelFile`].
        needs_every_row: bool,
        boundary: Option<Symbol>,
    },
}

impl Origin {
    /// For rows that must be complete.
    pub fn listed(exact: Option<Vec<RBig>>, counted: Vec<bool>) -> Self {
        Self::File { exact, counted, needs_every_row: true, boundary: None }
    }
}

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
        model.notes.iter().for_each(|note| text.note(note));
        Ok(Self { description: name, notes: text.take_notes(), ..model })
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

    /// With its `description`, and with the `notes` on reading the file of this `name` before its own.
    pub(super) fn described(self, name: &str, description: String, mut notes: Vec<String>) -> Self {
        notes.extend(self.notes.iter().map(|note| format!("{name}: {note}")));
        Self { description, notes, ..self }
    }

    /// Equally likely symbols, given with ranges and classes as in `tr`: `"HT"`, `"a-z "`, `"[:base58:]"`.
    /// Its order is always 0.
    /// With [`ModelOptions::tokens`] they are words and ranges of numbers: `"heads,tails"`, `"1-20"`.
    pub fn uniform(alphabet: &str, options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let read = if options.tokens { typed_alphabet::words } else { typed_alphabet::characters };
        let Typed { alphabet, mut notes, repeats } = read(alphabet)?;
        notes.extend(repeats);
        Ok(Self { notes, ..Self::even(alphabet, &options.without_training())? })
    }

    /// The model that draws every symbol of this one's alphabet evenly, the first too. It has the same prompt.
    pub fn even_keyed(&self) -> Result<Self> {
        let mut even = Self::even(self.alphabet.clone(), &ModelOptions::default())?;
        even.chain.prompt.clone_from(&self.chain.prompt);
        Ok(even)
    }

    pub(crate) fn even(alphabet: Alphabet, options: &ModelOptions) -> Result<Self> {
        let size = alphabet.len();
        let rows = Rows::collect(0, size, Trie::from_sorted(vec![(ROOT, 0)]), |_, push| {
            (0..size as Symbol).for_each(|symbol| push(symbol, 1.0))
        });
        Ok(Self {
            description: "equally likely symbols".to_owned(),
            ..Self::assemble(alphabet, rows, Origin::Loop, options)?
        })
    }

    pub(super) fn assemble(
        mut alphabet: Alphabet,
        rows: Rows<f64>,
        origin: Origin,
        options: &ModelOptions,
    ) -> Result<Self> {
        alphabet.spelling.is_verbatim |= options.is_verbatim;
        let boundary = match origin {
            Origin::Dictionary => alphabet.space(),
            Origin::Sentences => alphabet.sentence_end(),
            Origin::File { boundary, .. } => boundary,
            Origin::Loop | Origin::Pieces => None,
        };
        let start_mark = boundary.filter(|_| matches!(origin, Origin::Sentences));
        if let Some(discount) = options.discount {
            let exact = if let Origin::File { exact, .. } = origin { exact } else { None };
            let listed = Listed::Trained { counts: rows, exact, discount, boundary, start_mark };
            return Self::from_listed(alphabet, listed, options);
        }
        rows.check_memory(options.max_memory)?;
        let first = options.first_symbol(&alphabet)?;
        let smoothing = options.smoothing;
        let lacks_start =
            rows.offsets[rows.contexts.shorter_than(rows.order)] == 0 && (first.is_none() || rows.order > 1);
        let starts_stationary = matches!(origin, Origin::Dictionary | Origin::Loop) && smoothing == 0.0;
        let whole_counts = rows.amounts.iter().all(|&amount| is_whole(amount));
        let recipe = Recipe {
            rows,
            estimation: Estimation { smoothing, first, boundary, start_mark },
            may_start_anywhere: options.start == Start::Prompted,
            stationary: lacks_start || options.start == Start::Stationary && !starts_stationary,
            strict: matches!(origin, Origin::File { needs_every_row: true, .. }),
        };
        let (needs_every_row, is_stationary) = (recipe.strict && smoothing == 0.0, recipe.stationary);
        let (exact, counted) =
            if let Origin::File { exact, counted, .. } = origin { (exact, counted) } else { (None, Vec::new()) };
        let kept = (recipe.rows.amounts.len() <= MAX_EXACT_ENTRIES).then(|| Kept::Rows(recipe.clone(), exact));
        let (chain, totals) = recipe.build(&alphabet)?;
        if chain.weights.iter().any(|weight| !weight.is_normal()) {
            return Err(Error::invalid("a probability comes out below 1e-308", "narrow the range of the counts"));
        }
        let mut totals = totals.unwrap_or_default();
        for (state, total) in (0..).zip(&mut totals) {
            let imposed = first.is_some() && state == chain.shape.start();
            if imposed || counted.get(chain.shape.context(state) as usize) == Some(&false) {
                *total = f64::NAN;
            }
        }
        let is_noted = is_stationary && first.is_none() && options.start != Start::Prompted;
        let notes = is_noted.then(|| left_out_note(&chain, &alphabet)).flatten().into_iter().collect();
        Ok(Self {
            sentences_are_alike: boundary.is_some() && boundary == alphabet.sentence_end() && !is_stationary,
            rare_keys: 0,
            corpus_symbols: None,
            alphabet,
            chain,
            totals,
            whole_counts,
            smoothing,
            starts_on_space: first.is_some(),
            needs_every_row,
            start_mark: None,
            recipe: kept,
            description: String::new(),
            notes,
        })
    }
}

pub(super) fn other_order(own: usize, asked: usize) -> Error {
    Error::invalid(format!("the model has order {own}, not {asked}"), "leave out --order")
}

/// Only a corpus is typed on keys.
pub(super) fn without_keys(source: Source) -> Result<Source> {
    match source.keys {
        Some(_) => Err(Error::invalid("this source has its own symbols", "use --keys with --dictionary or --text")),
        None => Ok(source),
    }
}

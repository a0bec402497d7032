//! A constructor for each kind of corpus.

use super::rows::Rows;
use super::sources::{Origin, without_keys};
use super::{Model, ModelOptions, State, typed_alphabet};
use crate::corpus::{Counts, Unit, count_dictionary, count_fasta, count_text, count_words, is_sequence};
use crate::error::{Result, quoted};
use crate::input::{Source, Text};
use crate::symbols::{Spelling, Symbol};

/// A key is hardly ever typed if it has less than this share of a corpus. English's rarest letters have 1e-3.
const RARE_SHARE: f64 = 3e-4;
/// A larger alphabet is no keyboard, and most of its symbols are rare by nature.
const MOST_KEYS: usize = 200;

/// A corpus that has been opened.
struct Corpus {
    name: String,
    spelling: Spelling,
    /// What was guessed so far.
    notes: Vec<String>,
}

impl Corpus {
    fn open(source: Source, options: &ModelOptions) -> Result<(Self, Text)> {
        let (mut spelling, mut notes) = (Spelling { is_verbatim: options.is_verbatim, keys: None }, Vec::new());
        if let Some(typed) = &source.keys {
            let typed = typed_alphabet::characters(typed)?;
            let mut keys: Vec<char> = typed.alphabet.names().flat_map(str::chars).filter(|&key| key != ' ').collect();
            keys.sort_unstable();
            notes = typed.notes;
            let is_lost = |key: &&str| spelling.rewritten(key, Unit::Characters).trim().is_empty() && *key != " ";
            notes.extend(typed.alphabet.names().find(is_lost).map(|key| {
                format!("a normalised corpus never holds the key {}; --verbatim keeps digits and marks", quoted(key))
            }));
            spelling.keys = Some(keys);
        }
        let text = Text::open(source)?;
        Ok((Self { name: text.name().to_owned(), spelling, notes }, text))
    }

    /// The model of its `counts`, which are of so many `units`.
    fn model(self, counts: Counts, order: usize, origin: Origin, options: &ModelOptions, units: &str) -> Result<Model> {
        let (Self { name, spelling, notes }, Counts { mut symbols, levels, size }) = (self, counts);
        let totals = &levels.counts[..levels.offsets[1] as usize];
        let corpus_symbols: f64 = totals.iter().sum();
        let least = RARE_SHARE * corpus_symbols;
        let is_keyboard = !symbols.tokens && spelling.keys.is_none() && symbols.len() <= MOST_KEYS;
        let rare_keys = totals.iter().filter(|&&total| is_keyboard && total < least).count();
        for key in spelling.keys.iter().flatten().filter(|_| !options.tokens) {
            symbols.intern(key.encode_utf8(&mut [0; 4]))?;
        }
        symbols.spelling = spelling;
        let rows = Rows::from_counts(levels, order, symbols.len());
        let model = Model::assemble(symbols, rows, origin, options).map_err(|error| error.in_file(&name))?;
        Ok(Model {
            rare_keys,
            corpus_symbols: Some(corpus_symbols),
            ..model.described(&name, format!("{name} ({size} {units})"), notes)
        })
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
        Self::of_sequence(Corpus::open(without_keys(source)?, options)?, options)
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
        Ok(Self { rare_keys: 0, ..corpus.model(counts, order, Origin::Pieces, options, "residues")? })
    }

    /// The number of symbols that it was trained on, if that is known. No context has more counts than the empty one.
    pub(crate) fn corpus_symbols(&self) -> Option<f64> {
        self.corpus_symbols.or_else(|| self.totals.iter().copied().reduce(f64::max))
    }

    /// Each string of the order plus one symbols whose count it has kept, and that count.
    pub(crate) fn counted_grams(&self) -> impl Iterator<Item = (Vec<Symbol>, f64)> {
        let shape = &self.chain.shape;
        let full_contexts = shape.contexts.shorter_than(shape.order)..shape.contexts.len().min(self.totals.len());
        full_contexts.filter(|&state| !self.totals[state].is_nan()).flat_map(move |state| {
            let context = shape.contexts.path(state as State);
            let gram = move |entry: usize| [&context[..], &[shape.symbols[entry]]].concat();
            shape.row(state as State).map(move |entry| (gram(entry), self.chain.weights[entry] * self.totals[state]))
        })
    }

    /// Says so if many of a trained monkey's keys are hardly ever typed, for the caller to show. An even-keyed monkey
    /// hits those as often as any.
    pub fn keyboard_note(&self) -> Option<String> {
        const LEAST_RARE_KEYS: usize = 3;
        let (rare, all) = (self.rare_keys, self.symbols());
        (rare >= LEAST_RARE_KEYS.max(all / 10)).then(|| {
            format!(
                "{rare} of the {all} keys are hardly ever typed, but the even-keyed monkey hits them as often as any; \
                 to choose the keyboard, add --keys, as in --keys a-z"
            )
        })
    }
}

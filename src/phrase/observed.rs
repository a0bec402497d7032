//! Counting phrases in a real sequence or text.

use std::ops::Range;
use std::sync::OnceLock;

use super::gram_counts::{GramCounts, array_cells};
use super::packed::Packed;
use super::search::Search;
use super::{PhraseSet, encoded};
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::Model;
use crate::number::Texts;
use crate::settings::Settings;
use crate::symbols::Symbol;

/// Counting every word of their length beats searching for some phrases, if they are at least one word in this many.
const WORDS_PER_PHRASE: usize = 512;

/// Sequences or a text, held as a model's symbols so that phrases can be counted in it.
pub struct ObservedCounts<'a> {
    pub(crate) model: &'a Model,
    symbols: Packed,
    records: Vec<Range<usize>>,
    texts: Texts,
    /// The counts of all the words of one length, once some batch has wanted them.
    words: OnceLock<(usize, GramCounts)>,
    max_memory: u64,
    pub(crate) notes: Vec<Message>,
}

impl<'a> ObservedCounts<'a> {
    /// `record_ends` has where each record ends in `symbols`, of which so many were `foreign` to the model.
    pub(crate) fn new(
        model: &'a Model,
        symbols: Packed,
        record_ends: &[usize],
        foreign: usize,
        settings: &Settings,
    ) -> Result<Self> {
        if !model.chain.prompt.is_empty() {
            return Err(Error::invalid("observed texts don't go on from a prompt", say!("leave out {}", After)));
        }
        let texts: Texts = symbols.stretches(0..symbols.len()).map(|stretch| stretch.len() as u64).collect();
        let (count, mut notes) = (texts.count(), Vec::new());
        // A small vocabulary may well lack most of a text's words.
        if count == 0 || !model.has_tokens() && foreign > texts.total_length().steps() {
            let cause = "most of its symbols are not in the model's alphabet";
            return Err(Error::invalid(cause, "use a model trained on this kind of file"));
        }
        if foreign > 0 {
            notes.push(
                format!("{foreign} symbols are not in the model's alphabet, and were left out of the length").into(),
            );
        }
        if count > 1 {
            notes.push(format!(
                "each of its {count} records or unbroken stretches is a text of its own, and the odds are for all together"
            ).into());
        }
        let starts = std::iter::once(0).chain(record_ends.iter().copied());
        let records = starts.zip(record_ends).map(|(start, &end)| start..end).collect();
        Ok(Self { model, symbols, records, texts, words: OnceLock::new(), max_memory: settings.max_memory, notes })
    }

    /// The number of known symbols.
    pub fn length(&self) -> u64 {
        self.texts.total_length().steps() as u64
    }

    /// The records, and the stretches between unknown symbols, for [`Query::count_over`](crate::Query::count_over).
    pub fn texts(&self) -> &Texts {
        &self.texts
    }

    /// What was guessed or skipped while reading, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    /// Whether the model was trained on this very sequence. Its exact p-values then hide exceptional words, and a scan
    /// needs [`Table::fitted_to`](crate::Table::fitted_to).
    pub fn trained_the_model(&self) -> bool {
        // A text's model also has the space that joins its end to its start, and the strings that lie across it.
        let gram_length = self.model.order() + 1;
        let is_as_long = self.model.corpus_symbols().is_some_and(|size| (size - self.length() as f64).abs() <= 1.0);
        let has_its_counts = |observed: GramCounts| {
            let gaps = self.model.counted_grams().map(|(gram, count)| (count - observed.get(&gram) as f64).abs());
            gaps.sum::<f64>().round() <= gram_length as f64
        };
        is_as_long && self.grams(gram_length).is_ok_and(has_its_counts)
    }

    /// How often each phrase occurs, overlaps included, in one pass. A phrase that the alphabet can't spell gets 0.
    pub fn count(&self, phrases: &[impl AsRef<str>]) -> Vec<u64> {
        let phrases: Vec<Vec<Symbol>> =
            phrases.iter().map(|phrase| encoded(&self.model.alphabet, phrase.as_ref()).unwrap_or_default()).collect();
        self.count_symbols(&phrases.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// For each record, its stretches between unknown symbols.
    pub(crate) fn records(&self) -> impl Iterator<Item = impl Iterator<Item = impl ExactSizeIterator<Item = Symbol>>> {
        let stretches = |record: &Range<usize>| self.symbols.stretches(record.clone());
        self.records.iter().map(move |record| stretches(record).map(|stretch| self.symbols.within(stretch)))
    }

    /// The counts of all the strings of some `length`.
    pub(crate) fn grams(&self, length: usize) -> Result<GramCounts> {
        GramCounts::new(
            &self.symbols,
            self.model.symbols(),
            length,
            self.model.chain.bytes() + self.bytes(),
            self.max_memory,
        )
    }

    pub(crate) fn bytes(&self) -> usize {
        self.symbols.bytes() + size_of_val(&self.records[..])
    }

    pub(crate) fn count_symbols(&self, phrases: &[&[Symbol]]) -> Vec<u64> {
        match self.words_like(phrases) {
            Some(words) => phrases.iter().map(|phrase| words.get(phrase)).collect(),
            None if phrases.is_empty() => Vec::new(),
            None => self.search(&PhraseSet::new(phrases.iter().copied())).occurrences(),
        }
    }

    /// For each of so many `rows`, how many records hold any of its `phrases`. `row_of` has each phrase's row.
    pub(crate) fn records_holding(&self, phrases: &[&[Symbol]], row_of: &[usize], rows: usize) -> Vec<u64> {
        self.search(&PhraseSet::new(phrases.iter().copied())).records_holding(&self.records, row_of, rows)
    }

    fn search<'s>(&'s self, set: &'s PhraseSet) -> Search<'s> {
        Search::new(&self.symbols, self.model.symbols(), set)
    }

    /// The counts of all words, if the `phrases` have one length, and those counts are known or worth finding.
    fn words_like(&self, phrases: &[&[Symbol]]) -> Option<&GramCounts> {
        let length = phrases.first()?.len();
        (length > 0 && phrases.iter().all(|phrase| phrase.len() == length)).then_some(())?;
        if self.words.get().is_none() {
            let cells = array_cells(&self.symbols, self.model.symbols(), length)?;
            (cells / WORDS_PER_PHRASE <= phrases.len()).then_some(())?;
            // No lock is held while the threads count.
            _ = self.words.set((length, self.grams(length).ok()?));
        }
        self.words.get().filter(|words| words.0 == length).map(|words| &words.1)
    }
}

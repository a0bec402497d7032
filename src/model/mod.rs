//! Counts to models: one sparse weight table, whatever its source.

mod assembly;
mod backoff;
mod chain;
pub(crate) mod counting;
mod export;
mod fractions;
mod options;
mod recipe;
mod restart;
mod rows;
mod sample;
mod scheme;
mod shape;
mod shared;
#[cfg(feature = "snapshot")]
mod snapshot;
mod spelled_out;
mod stationary;
mod sums;
mod synthetic;
mod training;
mod trie;
mod weights;

pub(crate) use assembly::Origin;
pub(crate) use backoff::{Listed, Listing};
pub(crate) use chain::Chain;
pub use export::Transition;
pub(crate) use options::check_order;
pub use options::{ModelOptions, Start};
pub(crate) use recipe::{is_whole, shortest_decimal};
pub(crate) use rows::Rows;
pub use sample::Sampler;
pub(crate) use sample::endless_sentence;
pub(crate) use scheme::Grams;
pub use scheme::Scheme;
pub(crate) use shape::{Shape, State};
pub(crate) use sums::{Id, Lineage, Sums, Term};
pub(crate) use training::Counts;
pub(crate) use trie::{Node, ROOT, Trie, TrieBuilder};
pub(crate) use weights::Table as WeightTable;
pub use weights::Weights;

use crate::message::Message;
use crate::symbols::{Alphabet, Symbol};
use recipe::Kept;

/// A Markov chain of any order over characters or words.
///
/// Only contexts that occur are stored, and neither smoothing nor backing off is stored as entries.
#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Model {
    pub(crate) alphabet: Alphabet,
    pub(crate) chain: Chain<f64>,
    /// The total count behind each state's row; NaN where the row was not counted.
    totals: Vec<f64>,
    whole_counts: bool,
    smoothing: f64,
    starts_on_space: bool,
    /// Whether a context that can be reached and has no row is a mistake, as in a file.
    needs_every_row: bool,
    /// In a back-off model of sentences, what stands for `<s>` in its contexts.
    pub(crate) start_mark: Option<Symbol>,
    /// Whether it is known that every `</s>` leaves the chain as it is at its own start.
    pub(crate) sentences_are_alike: bool,
    /// A symbol that it has left for good, if it starts in its stationary law only for lack of another start.
    left_out: Option<Symbol>,
    /// Its accented letters, if all together they are hardly in its corpus.
    rare_accents: Vec<Symbol>,
    /// How many other of its characters its corpus hardly ever has.
    rare_keys: usize,
    /// How many symbols it was trained on, if it was.
    corpus_symbols: Option<f64>,
    /// What a small model was made from.
    recipe: Option<Kept>,
    pub(crate) description: String,
    pub(crate) notes: Vec<Message>,
}

impl Model {
    /// Symbols of context.
    pub fn order(&self) -> usize {
        self.chain.shape.order
    }

    /// The size of the alphabet.
    pub fn symbols(&self) -> usize {
        self.alphabet.len()
    }

    /// The alphabet.
    pub fn alphabet(&self) -> impl Iterator<Item = &str> {
        self.alphabet.names()
    }

    /// Whether the symbols are words rather than characters.
    pub fn has_tokens(&self) -> bool {
        self.alphabet.tokens
    }

    /// Whether phrases keep their capitals, digits and marks.
    pub fn is_verbatim(&self) -> bool {
        self.alphabet.spelling.is_verbatim
    }

    /// Whether every text starts with a space.
    pub fn starts_on_space(&self) -> bool {
        self.starts_on_space
    }

    /// The number of stored transitions, leaving out the first symbol's.
    pub fn transitions(&self) -> usize {
        let shape = &self.chain.shape;
        (u32::from(shape.order > 0)..shape.start()).map(|state| shape.row(state).len()).sum()
    }

    /// The source in a few words, for people. The wording may change.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How its source was read, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Model({}, order {}, {} symbols)", self.description, self.order(), self.symbols())
    }
}

//! Transitions gathered under their labels, from a source of any layout.

mod assembly;
mod numbering;

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::scale::Amount;
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::model::{ModelOptions, shortest_decimal};
use crate::settings::check_memory;
use crate::symbols::Interner;

/// An entry, and its share of the rows that are made from it.
const ENTRY_BYTES: usize = 32;

/// The weights of a chain's first symbol.
#[derive(Clone, Debug)]
pub enum FirstSymbol {
    /// One for each symbol, in their order.
    InOrder(Vec<f64>),
    /// For the symbols of these labels.
    Labelled(Vec<(String, f64)>),
}

/// Packed, because a large file's peak memory is mostly these.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Entry {
    /// The numbers of two labels, and later a context and a symbol.
    pub context: u32,
    pub symbol: u32,
    pub amount: f64,
    /// 0 if it stands on none.
    pub line: u32,
}

#[derive(Default)]
pub(super) struct Entries {
    pub name: String,
    max_memory: u64,
    labels: Interner,
    /// Room for one.
    spelling: String,
    /// The labels of symbols that come first in the alphabet, whether or not they have an entry.
    declared: Vec<u32>,
    entries: Vec<Entry>,
    /// Their amounts as fractions, unless there are too many to keep.
    exact: Option<Vec<RBig>>,
    /// What the amounts are, but for those after the contexts of some labels.
    pub kind: Amount,
    pub other_kinds: BTreeMap<u32, Amount>,
    pub first: Option<FirstSymbol>,
    pub are_words: bool,
    pub is_typed_out: bool,
    /// Whether a context that can be reached and has no row takes its longest suffix's. Otherwise it is a mistake.
    pub may_lack_rows: bool,
    /// Whether a context that starts with `</s>` is a sentence's start.
    pub has_sentences: bool,
    pub notes: Vec<String>,
}

impl Entries {
    pub fn new(name: &str, options: &ModelOptions) -> Self {
        let (max_memory, are_words) = (options.max_memory, options.tokens);
        Self { name: name.to_owned(), max_memory, are_words, exact: Some(Vec::new()), ..Self::default() }
    }

    /// The number of a symbol's label, or of a context's.
    pub fn label(&mut self, label: &str) -> u32 {
        self.labels.intern(label)
    }

    /// The same for the context whose symbols have these `labels`. Its last space rules out any other reading.
    pub fn context(&mut self, labels: &[&str]) -> u32 {
        self.spelling.clear();
        self.spelling.extend(labels.iter().flat_map(|&label| [label, " "]));
        self.labels.intern(&self.spelling)
    }

    pub fn label_of(&self, number: u32) -> &str {
        self.labels.get(number)
    }

    /// The number of the label of the next symbol of the alphabet.
    pub fn declare(&mut self, label: &str) -> Result<u32> {
        let number = self.label(label);
        if label.is_empty() || number as usize != self.declared.len() {
            let cause = format!("{} is {}", quoted(label), if label.is_empty() { "no label" } else { "listed twice" });
            return Err(Error::invalid(cause, "give each symbol its own label, and write SP for the space"));
        }
        self.declared.push(number);
        Ok(number)
    }

    /// Makes room for so many `more`.
    pub fn expect(&mut self, more: usize) -> Result<()> {
        self.check_memory(more * ENTRY_BYTES)?;
        self.exact.take_if(|_| more > MAX_EXACT_ENTRIES);
        self.entries.reserve_exact(more);
        Ok(())
    }

    /// Adds an amount, as a float and `in_full`, for the labels of a context and a symbol.
    #[inline]
    pub fn push(&mut self, [context, symbol]: [u32; 2], amount: f64, in_full: impl FnOnce() -> RBig, line: u64) {
        self.entries.push(Entry { context, symbol, amount, line: line as u32 });
        match &mut self.exact {
            Some(exact) if exact.len() < MAX_EXACT_ENTRIES => exact.push(in_full()),
            exact => *exact = None,
        }
    }

    /// The same for a float, which stands for its shortest decimal.
    #[inline]
    pub fn push_float(&mut self, labels: [u32; 2], amount: f64, line: u64) {
        self.push(labels, amount, || shortest_decimal(amount), line);
    }

    /// Refuses a model that is too large, with `held` bytes that its reader keeps beside it.
    pub fn check_memory(&self, held: usize) -> Result<()> {
        let bytes = self.entries.len() * ENTRY_BYTES + self.labels.bytes() + held;
        check_memory(bytes as f64, self.max_memory, "this model", "use a smaller one")
    }

    pub fn locate(&self, error: Error, line: u32) -> Error {
        if line == 0 { error.in_file(&self.name) } else { error.at_line(&self.name, line.into()) }
    }
}

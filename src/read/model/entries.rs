//! Transitions gathered under their labels, from a source of any layout, and made into a model.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::check_order;
use super::labels::{Reading, Symbols, underscored};
use super::scale::{Amount, settle};
use crate::error::{Error, Result, quoted};
use crate::limits::{MAX_EXACT_ENTRIES, MAX_ORDER};
use crate::model::{Model, ModelOptions, Node, Origin, ROOT, Rows, Trie, TrieBuilder, is_whole, shortest_decimal};
use crate::read::header::is_missing;
use crate::settings::check_memory;
use crate::symbols::{Alphabet, Interner, Symbol, whole_number};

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
    /// What the amounts are, after the contexts of these labels and after all others.
    pub kinds: (BTreeMap<u32, Amount>, Amount),
    pub first: Option<FirstSymbol>,
    pub are_words: bool,
    pub is_typed_out: bool,
    /// Whether a context that can be reached and has no row is a mistake. Otherwise it takes its longest suffix's row.
    pub needs_every_row: bool,
    /// Whether a context that starts with `</s>` is a sentence's start.
    pub has_sentences: bool,
    pub notes: Vec<String>,
}

impl Entries {
    pub fn new(name: &str, options: &ModelOptions) -> Self {
        let (labels, declared, entries, first, is_typed_out, has_sentences, notes) = Default::default();
        Self {
            name: name.to_owned(),
            max_memory: options.max_memory,
            labels,
            spelling: String::new(),
            declared,
            entries,
            exact: Some(Vec::new()),
            kinds: (BTreeMap::new(), Amount::Unstated),
            first,
            are_words: options.tokens,
            is_typed_out,
            needs_every_row: true,
            has_sentences,
            notes,
        }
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
            let cause = if label.is_empty() {
                "a symbol has no label".to_owned()
            } else {
                format!("{} is listed twice", quoted(label))
            };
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

    /// Gives each entry its context and its symbol, which are numbered as they first come. Returns the alphabet, the
    /// contexts, and each context's label.
    fn resolve(&mut self) -> Result<(Alphabet, TrieBuilder, Vec<u32>)> {
        let (labels, mut is_symbol) = (&self.labels, vec![false; self.labels.len()]);
        let followers = self.entries.iter().map(|entry| entry.symbol);
        self.declared.iter().copied().chain(followers).for_each(|label| is_symbol[label as usize] = true);
        let all = || (0..labels.len()).map(|label| (labels.get(label as u32), is_symbol[label]));
        let symbols = Symbols::new(all().filter(|label| label.1).map(|label| label.0));
        let has_floats = all().any(|(label, is_symbol)| !is_symbol && symbols.has(label));
        let mut alphabet = Alphabet::new(false);
        let mut intern = |label: &str| match label.trim().contains(char::is_whitespace) {
            true => alphabet.intern_label(&underscored(label)),
            false => alphabet.intern_label(whole_number(label).filter(|_| has_floats).unwrap_or(label)),
        };
        let (mut symbol_of, mut context_of) = (vec![None; labels.len()], vec![None; labels.len()]);
        for &label in &self.declared {
            symbol_of[label as usize] = Some(intern(labels.get(label))?);
        }
        let (mut contexts, mut label_of, mut examples) = (TrieBuilder::default(), Vec::new(), BTreeMap::new());
        for entry in &mut self.entries {
            let (context, symbol, line) = (entry.context, entry.symbol, entry.line);
            if context_of[context as usize].is_none() {
                let (label, reading) = (labels.get(context), symbols.reading(labels.get(context)));
                let path: Vec<Symbol> =
                    symbols.parts(label, reading).into_iter().map(&mut intern).collect::<Result<_>>()?;
                if path.len() > MAX_ORDER {
                    let cause = format!("the context has more than {MAX_ORDER} symbols, which is the limit");
                    return Err(Error::too_large(cause, "shorten it").at_line(&self.name, line.into()));
                }
                let node = contexts.insert(&path);
                label_of.resize(contexts.len(), u32::MAX);
                (context_of[context as usize], label_of[node as usize]) = (Some(node), context);
                // A label that may be R's stands as the example only if no other is run together.
                let example = examples.entry(reading).or_insert((label, line));
                *example =
                    if is_missing(example.0) && reading == Reading::RunTogether { (label, line) } else { *example };
            }
            if symbol_of[symbol as usize].is_none() {
                symbol_of[symbol as usize] = Some(intern(labels.get(symbol))?);
            }
            (entry.context, entry.symbol) =
                (context_of[context as usize].unwrap_or(ROOT), symbol_of[symbol as usize].unwrap_or(0));
        }
        if let Some(&(label, line)) = examples.get(&Reading::RunTogether).filter(|example| is_missing(example.0)) {
            let cause = format!("the context {label} could be the empty one, or its letters as symbols");
            return Err(self.locate(Error::invalid(cause, "leave the cell empty, or put a space between them"), line));
        }
        self.notes.extend(examples.into_iter().filter_map(|(reading, (label, _))| reading.note(label)));
        let spaced = all().find(|&(label, is_symbol)| is_symbol && label.trim().contains(char::is_whitespace));
        self.notes.extend(spaced.map(|label| {
            format!("a phrase writes the spaces in a label as _, as in {}", quoted(&underscored(label.0)))
        }));
        Ok((alphabet, contexts, label_of))
    }

    /// Replaces any row of the first symbol.
    fn start_with(&mut self, first: FirstSymbol, alphabet: &Alphabet) -> Result<()> {
        let find = |label: &str| {
            let names = [underscored(label), whole_number(label).unwrap_or(label).to_owned(), format!("{label}.0")];
            let cause = format!("the first symbol {} is not in the matrix", quoted(label));
            names
                .iter()
                .find_map(|name| alphabet.find(name))
                .ok_or_else(|| Error::invalid(cause, "use one of its labels"))
        };
        let weights: Vec<(Symbol, f64)> = match first {
            FirstSymbol::InOrder(weights) if weights.len() == alphabet.len() => (0..).zip(weights).collect(),
            FirstSymbol::InOrder(_) => Vec::new(),
            FirstSymbol::Labelled(weights) => {
                weights.iter().map(|own| Ok((find(&own.0)?, own.1))).collect::<Result<_>>()?
            }
        };
        if weights.iter().any(|weight| !(weight.1 >= 0.0 && weight.1.is_finite()))
            || weights.iter().all(|weight| weight.1 == 0.0)
        {
            let fix = format!("give {} numbers, none negative and not all 0", alphabet.len());
            return Err(Error::invalid("the start is not a weight for each symbol", fix));
        }
        self.retain(|entry| entry.context != ROOT);
        weights.into_iter().for_each(|(symbol, weight)| self.push_float([ROOT, symbol], weight, 0));
        Ok(())
    }

    fn retain(&mut self, keep: impl Fn(&Entry) -> bool) {
        let mut kept = self.entries.iter().map(&keep);
        self.exact.iter_mut().for_each(|exact| exact.retain(|_| kept.next() == Some(true)));
        self.entries.retain(keep);
    }

    fn sort(&mut self) {
        let key = |entry: &Entry| (entry.context, entry.symbol, entry.line);
        if let Some(exact) = &mut self.exact {
            let mut both: Vec<(&Entry, RBig)> = self.entries.iter().zip(exact.drain(..)).collect();
            both.sort_by_key(|own| key(own.0));
            exact.extend(both.into_iter().map(|own| own.1));
        }
        self.entries.sort_unstable_by_key(key);
    }

    /// The `notes` on reading already name the file.
    pub fn into_model(mut self, mut notes: Vec<String>, options: &ModelOptions) -> Result<Model> {
        let (alphabet, contexts, label_of) = self.resolve()?;
        let first = self.first.take();
        let has_first = first.is_some();
        first.into_iter().try_for_each(|first| self.start_with(first, &alphabet))?;
        let (contexts, renumbered) = contexts.finish();
        self.entries.iter_mut().for_each(|entry| entry.context = renumbered[entry.context as usize]);
        self.sort();
        let mut kinds = vec![self.kinds.1; contexts.len()];
        for (label, &node) in label_of.iter().zip(&renumbered) {
            kinds[node as usize] = *self.kinds.0.get(label).unwrap_or(&self.kinds.1);
        }
        if has_first {
            kinds[ROOT as usize] = Amount::of_weights(
                self.entries.iter().take_while(|entry| entry.context == ROOT).map(|entry| entry.amount),
            );
        }
        self.check_entries(&alphabet, &contexts)?;
        let named = |context: Node| context_name(&alphabet, &contexts, context);
        let note = settle(&self.entries, &mut kinds, alphabet.len(), named)
            .map_err(|(error, line)| self.locate(error, line))?;
        self.retain(|entry| entry.amount != 0.0);
        notes.extend(self.notes.iter().map(String::as_str).chain(note).map(|note| format!("{}: {note}", self.name)));
        let name = self.name.clone();
        let model = self.assemble(alphabet, contexts, &kinds, options).map_err(|error| error.in_file(&name))?;
        Ok(model.described(&name, name.clone(), notes))
    }

    fn check_entries(&self, alphabet: &Alphabet, contexts: &Trie) -> Result<()> {
        if self.entries.iter().all(|entry| entry.amount == 0.0) {
            return Err(Error::invalid("there are no transitions", "give some symbol a weight").in_file(&self.name));
        }
        let place = |entry: &Entry| (entry.context, entry.symbol);
        let Some([one, other]) = self.entries.windows(2).find(|pair| place(&pair[0]) == place(&pair[1])) else {
            return Ok(());
        };
        let (symbol, context) =
            (quoted(&alphabet.symbol_label(one.symbol)), context_name(alphabet, contexts, one.context));
        let again =
            if one.line == other.line { "listed twice".to_owned() } else { format!("also on line {}", { one.line }) };
        Err(self
            .locate(Error::invalid(format!("{symbol} after {context} is {again}"), "keep one of the two"), other.line))
    }

    fn assemble(
        self,
        mut alphabet: Alphabet,
        contexts: Trie,
        kinds: &[Amount],
        options: &ModelOptions,
    ) -> Result<Model> {
        alphabet.is_typed_out = self.is_typed_out;
        let alphabet = if alphabet.tokens || self.are_words { alphabet.into_words()? } else { alphabet };
        let order = contexts.depth(contexts.len() as Node - 1);
        check_order(order, options)?;
        let mut counted = vec![true; contexts.len()];
        let mut offsets = vec![0; contexts.len() + 1];
        for row in self.entries.chunk_by(|one, next| one.context == next.context) {
            let context = row[0].context as usize;
            (counted[context], offsets[context + 1]) = (kinds[context] == Amount::Count, row.len() as u32);
        }
        (1..offsets.len()).for_each(|context| offsets[context] += offsets[context - 1]);
        if options.is_smoothed() && counted.contains(&false) {
            let fix = "give a count in every row, or leave out --smoothing";
            return Err(Error::invalid("smoothing works on counts, and these are probabilities", fix));
        }
        let symbols = self.entries.iter().map(|entry| entry.symbol).collect();
        let amounts = self.entries.iter().map(|entry| entry.amount).collect();
        drop(self.entries);
        let rows = Rows { order, alphabet_size: alphabet.len(), contexts, offsets, symbols, amounts };
        let boundary = alphabet.sentence_end().filter(|_| self.has_sentences);
        let origin = Origin::File { exact: self.exact, counted, needs_every_row: self.needs_every_row, boundary };
        Model::assemble(alphabet, rows, origin, options)
    }
}

fn context_name(alphabet: &Alphabet, contexts: &Trie, context: Node) -> String {
    match alphabet.label(&contexts.path(context)) {
        label if label.is_empty() => "the empty context".to_owned(),
        label => format!("the context {}", quoted(&label)),
    }
}

impl Amount {
    pub(super) fn of_weights(mut weights: impl Iterator<Item = f64>) -> Self {
        if weights.all(is_whole) { Self::Count } else { Self::Frequency }
    }
}

//! Counting phrases in a real sequence or text.

use rayon::prelude::*;

use super::sequence::{GAP, Sequence};
use super::{PhraseSet, encoded};
use crate::error::{Error, Result};
use crate::input::{Source, Text};
use crate::model::{Model, Node, ROOT, Trie};
use crate::number::Texts;
use crate::settings::Settings;
use crate::symbols::Symbol;

/// The most entries in a table of every node's every step, which is far quicker than searching the trie.
const MOST_TABLE_ENTRIES: usize = 1 << 24;
/// Each step waits for the last, so a thread follows this many stretches side by side.
const STRETCHES: usize = 8;

/// Sequences or a text, held as a model's symbols so that phrases can be counted in it.
pub struct ObservedCounts<'a> {
    pub(crate) model: &'a Model,
    symbols: Vec<Symbol>,
    texts: Texts,
    notes: Vec<String>,
}

fn pieces(symbols: &[Symbol]) -> impl Iterator<Item = &[Symbol]> {
    symbols.split(|&symbol| symbol == GAP).filter(|piece| !piece.is_empty())
}

impl<'a> ObservedCounts<'a> {
    /// Reads FASTA or FASTQ, if the file starts as they do. Any other file is normalised as a corpus if the model
    /// has a space or words, and is otherwise taken symbol by symbol, without its white space.
    /// Digits, capitals and other symbols that a corpus would lose stay if the model has them.
    pub fn read(model: &'a Model, source: Source, settings: &Settings) -> Result<Self> {
        let mut text = Text::open(source)?;
        let sequence = Sequence::read(&mut text, &model.alphabet, settings.max_memory)?;
        let found = Self::of(model, sequence).map_err(|error| error.in_file(text.name()))?;
        found.notes.iter().for_each(|note| text.note(note));
        Ok(Self { notes: text.take_notes(), ..found })
    }

    /// The same for sequences or texts in memory, each of which is a text of its own.
    pub fn from_texts(model: &'a Model, texts: &[impl AsRef<str>], settings: &Settings) -> Result<Self> {
        Self::of(model, Sequence::from_texts(texts, &model.alphabet, settings.max_memory)?)
    }

    fn of(model: &'a Model, Sequence { symbols, foreign, .. }: Sequence) -> Result<Self> {
        if !model.chain.prompt.is_empty() {
            return Err(Error::invalid("observed texts don't go on from a prompt", "leave out --after"));
        }
        let texts: Texts = pieces(&symbols).map(|piece| piece.len() as u64).collect();
        let (count, mut notes) = (texts.count(), Vec::new());
        if count == 0 {
            let cause = "none of its symbols is in the model's alphabet";
            return Err(Error::invalid(cause, "use a model trained on this kind of file"));
        }
        if foreign > 0 {
            notes.push(format!("{foreign} symbols are not in the model's alphabet, and were left out of the length"));
        }
        if count > 1 {
            notes.push(format!(
                "each of its {count} records or unbroken stretches is a text of its own, and the odds are for all together"
            ));
        }
        Ok(Self { model, symbols, texts, notes })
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
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How often each phrase occurs, overlaps included, in one pass. A phrase that the alphabet can't spell gets 0.
    pub fn count(&self, phrases: &[impl AsRef<str>]) -> Vec<u64> {
        let phrases: Vec<Vec<Symbol>> =
            phrases.iter().map(|phrase| encoded(&self.model.alphabet, phrase.as_ref()).unwrap_or_default()).collect();
        self.count_symbols(phrases.iter().map(Vec::as_slice))
    }

    /// The symbols of each text.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &[Symbol]> {
        pieces(&self.symbols)
    }

    pub(crate) fn count_symbols<'p>(&self, phrases: impl Iterator<Item = &'p [Symbol]>) -> Vec<u64> {
        let set = PhraseSet::new(phrases);
        let (longest, PhraseSet { trie, nodes, .. }) = (set.longest(), set);
        let mut visits = self.visits(&trie, longest);
        (1..trie.len()).rev().for_each(|node| visits[trie.suffix(node as u32) as usize] += visits[node]);
        nodes.into_iter().map(|node| if node == ROOT { 0 } else { visits[node as usize] }).collect()
    }

    /// How often the sequence leads to each node of `trie`, whose deepest is `longest` symbols down.
    fn visits(&self, trie: &Trie, longest: usize) -> Vec<u64> {
        // The last column is for a gap.
        let width = self.model.symbols() + 1;
        let is_worth_a_table = trie.len() * width <= MOST_TABLE_ENTRIES.min(self.symbols.len());
        let step = |entry: usize| trie.advance((entry / width) as Node, (entry % width) as Symbol);
        let table: Option<Vec<Node>> =
            is_worth_a_table.then(|| (0..trie.len() * width).into_par_iter().map(step).collect());
        let advance = |node: Node, symbol: Symbol| match &table {
            Some(table) => table[node as usize * width + (symbol as usize).min(width - 1)],
            None => trie.advance(node, symbol),
        };
        let node_before = |start: usize| {
            self.symbols[start.saturating_sub(longest)..start].iter().fold(ROOT, |node, &symbol| advance(node, symbol))
        };
        let size = self.symbols.len().div_ceil(rayon::current_num_threads());
        let in_part = |(index, part): (usize, &[Symbol])| {
            let (mut visits, length) = (vec![0; trie.len()], part.len() / STRETCHES);
            let mut nodes: [Node; STRETCHES] = std::array::from_fn(|own| node_before(index * size + own * length));
            let mut visit = |node: &mut Node, symbol: Symbol| {
                *node = advance(*node, symbol);
                visits[*node as usize] += 1;
            };
            for place in 0..length {
                (0..STRETCHES).for_each(|own| visit(&mut nodes[own], part[own * length + place]));
            }
            part[STRETCHES * length..].iter().for_each(|&symbol| visit(&mut nodes[STRETCHES - 1], symbol));
            visits
        };
        let add = |left: Vec<u64>, right: Vec<u64>| left.iter().zip(right).map(|(left, right)| left + right).collect();
        self.symbols.par_chunks(size).enumerate().map(in_part).reduce(|| vec![0; trie.len()], add)
    }
}

//! Counting phrases in a real sequence or text.

use super::{PhraseSet, encoded};
use crate::corpus::{FastaEvent, for_each_normalised, read_fasta};
use crate::error::{Error, Result};
use crate::input::{Source, Text};
use crate::model::{Model, ROOT};
use crate::settings::{Settings, check_memory};
use crate::symbols::Symbol;

/// Stands where the sequence has a break, or a symbol that the model lacks.
const GAP: Symbol = Symbol::MAX;

/// A FASTA file or a text, held as a model's symbols so that phrases can be counted in it.
pub struct ObservedCounts<'a> {
    model: &'a Model,
    symbols: Vec<Symbol>,
    length: u64,
    notes: Vec<String>,
}

impl<'a> ObservedCounts<'a> {
    /// Reads FASTA if the file starts with `>`. Any other file is normalised as a corpus if the model
    /// has a space or words, and is otherwise taken symbol by symbol, without its white space.
    pub fn read(model: &'a Model, source: Source, settings: &Settings) -> Result<Self> {
        let (mut text, alphabet) = (Text::open(source)?, &model.alphabet);
        let (mut symbols, mut foreign) = (Vec::new(), 0u64);
        let find = |c: char| {
            [c, c.to_ascii_uppercase(), c.to_ascii_lowercase()].into_iter().find_map(|c| alphabet.find_char(c))
        };
        let mut append = |found: &mut dyn Iterator<Item = Option<Symbol>>| {
            symbols.extend(
                found.inspect(|symbol| foreign += u64::from(symbol.is_none())).map(|symbol| symbol.unwrap_or(GAP)),
            );
            check_memory(
                symbols.len() as f64 * 4.0,
                settings.max_memory,
                "this sequence",
                "give the counts in an observed column",
            )
        };
        if text
            .head()
            .find(|line| !line.trim().is_empty() && !line.starts_with([';', '#']))
            .is_some_and(|line| line.starts_with('>'))
        {
            if alphabet.space().is_some() || alphabet.tokens {
                return Err(Error::invalid(
                    "this is FASTA, and the model is one of prose",
                    "give a sequence to --fasta as well",
                )
                .in_file(text.name()));
            }
            read_fasta(&mut text, |event| match event {
                FastaEvent::Residues(residues) => append(&mut residues.iter().map(|&residue| find(residue.into()))),
                FastaEvent::Break => append(&mut std::iter::once(Some(GAP))),
            })?;
        } else if alphabet.tokens {
            for_each_normalised(&mut text, true, |pieces| {
                append(
                    &mut pieces.iter().flat_map(|piece| piece.split_ascii_whitespace()).map(|word| alphabet.find(word)),
                )
            })?;
        } else if let Some(space) = alphabet.space() {
            for_each_normalised(&mut text, false, |pieces| {
                append(&mut pieces.iter().flat_map(|piece| piece.chars()).map(find))
            })?;
            symbols.pop_if(|last| *last == space);
        } else {
            while let Some(piece) = text.next_piece(|line| Some(line.len()))? {
                append(&mut piece.chars().filter(|c| !c.is_whitespace()).map(find))?;
            }
        }
        let pieces = symbols.split(|&symbol| symbol == GAP).filter(|piece| !piece.is_empty());
        let (count, length) = pieces.fold((0, 0), |(count, length), piece| (count + 1, length + piece.len() as u64));
        if length == 0 {
            return Err(Error::invalid(
                "none of its symbols is in the model's alphabet",
                "use a model trained on this kind of file",
            )
            .in_file(text.name()));
        }
        if foreign > 0 {
            text.note(format_args!(
                "{foreign} symbols are not in the model's alphabet, and were left out of the length"
            ));
        }
        if count > 1 {
            text.note(format_args!(
                "phrases were counted within {count} pieces, and the odds are for one text of their total length"
            ));
        }
        Ok(Self { model, symbols, length, notes: text.take_notes() })
    }

    /// The number of known symbols.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// What was guessed or skipped while reading, for the caller to show.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How often each phrase occurs, overlaps included, in one pass. A phrase that the alphabet can't spell gets 0.
    pub fn count(&self, phrases: &[impl AsRef<str>]) -> Vec<u64> {
        let phrases: Vec<Vec<Symbol>> =
            phrases.iter().map(|phrase| encoded(&self.model.alphabet, phrase.as_ref()).unwrap_or_default()).collect();
        let PhraseSet { trie, nodes, .. } = PhraseSet::new(phrases.iter().map(Vec::as_slice));
        let (mut visits, mut node) = (vec![0; trie.len()], ROOT);
        for &symbol in &self.symbols {
            node = trie.advance(node, symbol);
            visits[node as usize] += 1;
        }
        (1..trie.len()).rev().for_each(|node| visits[trie.suffix(node as u32) as usize] += visits[node]);
        nodes.into_iter().map(|node| if node == ROOT { 0 } else { visits[node as usize] }).collect()
    }
}

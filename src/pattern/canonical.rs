//! Listing a phrase and its reverse complement once.

use rustc_hash::FxHashSet;

use super::tree::Pattern;
use super::{Matching, Reader};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::Model;
use crate::symbols::Symbol;

/// What a remembered phrase takes, and each symbol of it or each place of a pattern.
const BYTES_PER_PHRASE: u64 = 64;
const BYTES_PER_SYMBOL: u64 = 4;
const BYTES_PER_PLACE: u64 = 64;

/// The lesser of a phrase's two strands.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Phrase(Vec<Symbol>),
    Pattern(Pattern),
}

/// Remembers a list's phrases, to tell when one repeats an earlier one or its other strand.
pub struct Canonical<'a> {
    reader: Reader<'a>,
    seen: FxHashSet<Key>,
    bytes: u64,
    max_memory: u64,
}

impl<'a> Canonical<'a> {
    /// For phrases that are read by `matching`, on both strands whatever that says.
    pub fn new(model: &'a Model, matching: Matching, max_memory: u64) -> Result<Self> {
        Self::as_matched(model, matching.both_strands(true), max_memory)
    }

    /// The same, but a phrase repeats its other strand only if `matching` takes both.
    pub fn as_matched(model: &'a Model, matching: Matching, max_memory: u64) -> Result<Self> {
        let reader = Reader::new(&model.alphabet, matching)?;
        Ok(Self { reader, seen: FxHashSet::default(), bytes: 0, max_memory })
    }

    /// A phrase that can't be read, or has no other strand, is always new. An error once memory runs out.
    pub fn is_new(&mut self, phrase: &str) -> Result<bool> {
        let Some((key, bytes)) = self.key(phrase) else { return Ok(true) };
        let is_new = self.seen.insert(key);
        self.bytes += if is_new { BYTES_PER_PHRASE + bytes } else { 0 };
        if self.bytes > self.max_memory {
            let cause = format!("finding repeats has to remember {} phrases, which is past the limit", self.seen.len());
            return Err(Error::too_large(cause, say!("raise {}", MaxMemory)));
        }
        Ok(is_new)
    }

    /// How many of some `phrases` are new.
    pub fn count_new<'p>(&mut self, phrases: impl IntoIterator<Item = &'p str>) -> Result<u64> {
        phrases.into_iter().map(|phrase| self.is_new(phrase).map(u64::from)).sum()
    }

    fn key(&self, phrase: &str) -> Option<(Key, u64)> {
        if self.reader.is_literal(phrase) {
            let least = self.reader.phrases(phrase).ok()?.strands.into_iter().min()?;
            let bytes = BYTES_PER_SYMBOL * least.len() as u64;
            return Some((Key::Phrase(least), bytes));
        }
        let least = self.reader.patterns(phrase).ok()?.strands.into_iter().min()?;
        Some((Key::Pattern(least), BYTES_PER_PLACE * phrase.len() as u64))
    }
}

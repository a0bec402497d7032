//! Every word of some length, in the alphabet's order.

use super::PhraseBatch;
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::Model;

const MAX_WORDS: u64 = 10_000_000_000;
const MAX_LENGTH: u64 = 1000;

/// Every word of some length over a model's alphabet, as batches for a table.
#[derive(Clone)]
pub struct AllWords<'a> {
    symbols: Vec<&'a str>,
    separator: &'static str,
    /// If strands are listed once, each symbol's complement, if each is the other's.
    partners: Vec<Option<usize>>,
    /// An odometer, with the last symbol turning fastest.
    digits: Vec<usize>,
    listed: u64,
    total: u64,
    /// How many there are if a word and its reverse complement are one.
    pairs: u64,
}

impl<'a> AllWords<'a> {
    /// If `is_canonical`, a word whose reverse complement comes earlier is left out.
    pub fn new(model: &'a Model, length: u64, is_canonical: bool) -> Result<Self> {
        let symbols = model.symbols() as u64;
        let total = (1..=MAX_LENGTH).contains(&length).then(|| symbols.checked_pow(length as u32)).flatten();
        let Some(total) = total.filter(|&total| total <= MAX_WORDS) else {
            let cause = match length {
                1..=MAX_LENGTH => {
                    say!("{} on {symbols} symbols makes more words than the limit of {MAX_WORDS}", AllWords.at(length))
                }
                _ => say!("{} is outside the limits of 1 to {MAX_LENGTH} symbols", AllWords.at(length)),
            };
            return Err(Error::too_large(cause, "ask for another length, or list the words in a file"));
        };
        let length = length as u32;
        let symbols: Vec<&str> = model.alphabet().collect();
        let complement = |symbol: usize| {
            let other = model.reverse_complement(symbols[symbol]).and_then(|other| model.read_as(&other)).ok()?;
            symbols.iter().position(|&known| known == other)
        };
        let partner = |symbol: usize| complement(symbol).filter(|&other| complement(other) == Some(symbol));
        let is_paired = !model.has_tokens();
        let mut partners: Vec<_> =
            (0..symbols.len()).map(|symbol| is_paired.then(|| partner(symbol)).flatten()).collect();
        let paired = partners.iter().flatten().count() as u64;
        let palindromes = if length.is_multiple_of(2) { paired.pow(length / 2) } else { 0 };
        let pairs = total - (paired.pow(length) - palindromes) / 2;
        if !is_canonical {
            partners.fill(None);
        }
        Ok(Self {
            separator: if model.has_tokens() { " " } else { "" },
            digits: vec![0; length as usize],
            listed: 0,
            total: if is_canonical { pairs } else { total },
            pairs,
            symbols,
            partners,
        })
    }

    /// The same words from the first again.
    #[must_use]
    pub fn restarted(&self) -> Self {
        Self { digits: vec![0; self.digits.len()], listed: 0, ..self.clone() }
    }

    /// How many words there are.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// How many of them differ, where a word on `both_strands` is the same as its reverse complement.
    pub fn distinct(&self, both_strands: bool) -> u64 {
        if both_strands { self.pairs } else { self.total }
    }

    /// Whether the word's reverse complement has been listed.
    fn is_second(&self) -> bool {
        let other = self.digits.iter().rev().map(|&digit| self.partners[digit]);
        other.clone().all(|digit| digit.is_some()) && other.flatten().lt(self.digits.iter().copied())
    }

    fn turn(&mut self) {
        for digit in self.digits.iter_mut().rev() {
            *digit = if *digit + 1 == self.symbols.len() { 0 } else { *digit + 1 };
            if *digit > 0 {
                break;
            }
        }
    }

    fn next_word(&mut self) -> String {
        while self.is_second() {
            self.turn();
        }
        let mut word = String::with_capacity(4 * self.digits.len());
        for (place, &digit) in self.digits.iter().enumerate() {
            word.extend([if place > 0 { self.separator } else { "" }, self.symbols[digit]]);
        }
        self.turn();
        word
    }

    /// Up to `rows` more words, whose lines count from 1; `None` at the end.
    pub fn next_batch(&mut self, rows: usize) -> Option<PhraseBatch> {
        let (first_line, rows) = (self.listed + 1, (rows as u64).min(self.total - self.listed));
        self.listed += rows;
        (rows > 0).then(|| PhraseBatch::from_phrases((0..rows).map(|_| self.next_word()), first_line))
    }
}

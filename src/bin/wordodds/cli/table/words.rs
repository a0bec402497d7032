//! `--all-words`: every word of some length, in the alphabet's order.

use wordodds::{Model, PhraseBatch};

use crate::cli::common::whole_number;
use crate::failure::{Failure, Outcome};

const MAX_WORDS: u64 = 10_000_000_000;
const MAX_LENGTH: u64 = 1000;

pub struct AllWords<'a> {
    symbols: Vec<&'a str>,
    separator: &'static str,
    /// With `--canonical`, each symbol's complement, if each is the other's.
    partners: Vec<Option<usize>>,
    /// An odometer, with the last symbol turning fastest.
    digits: Vec<usize>,
    listed: u64,
    pub total: u64,
}

impl<'a> AllWords<'a> {
    pub fn new(model: &'a Model, length: &str, is_canonical: bool) -> Outcome<Self> {
        let length = whole_number("--all-words", length, MAX_LENGTH)? as u32;
        let Some(total) =
            (model.symbols() as u64).checked_pow(length).filter(|&total| total <= MAX_WORDS && length > 0)
        else {
            let cause = format!(
                "--all-words {length} on {} symbols makes no word, or more than the limit of {MAX_WORDS}",
                model.symbols()
            );
            return Err(Failure::BadInput(format!("{cause}; ask for another length, or list the words in a file")));
        };
        let symbols: Vec<&str> = model.alphabet().collect();
        let complement = |symbol: usize| {
            let other = model.reverse_complement(symbols[symbol]).and_then(|other| model.read_as(&other)).ok()?;
            symbols.iter().position(|&known| known == other)
        };
        let partner = |symbol: usize| complement(symbol).filter(|&other| complement(other) == Some(symbol));
        let is_paired = is_canonical && !model.has_tokens();
        let partners: Vec<_> = (0..symbols.len()).map(|symbol| is_paired.then(|| partner(symbol)).flatten()).collect();
        let paired = partners.iter().flatten().count() as u64;
        let palindromes = if length.is_multiple_of(2) { paired.pow(length / 2) } else { 0 };
        Ok(Self {
            separator: if model.has_tokens() { " " } else { "" },
            digits: vec![0; length as usize],
            listed: 0,
            total: total - (paired.pow(length) - palindromes) / 2,
            symbols,
            partners,
        })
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

    pub fn next_batch(&mut self, rows: usize) -> Option<PhraseBatch> {
        let (first_line, rows) = (self.listed + 1, (rows as u64).min(self.total - self.listed));
        self.listed += rows;
        (rows > 0).then(|| PhraseBatch::from_phrases((0..rows).map(|_| self.next_word()), first_line))
    }
}

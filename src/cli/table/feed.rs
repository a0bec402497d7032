//! Where a table's phrases come from: a file, or every word of some length.

use wordodds::{Model, PhraseBatch, PhraseReader, Source};

use crate::cli::common::whole_number;
use crate::failure::{Failure, Outcome};

const MAX_WORDS: u64 = 10_000_000_000;

pub enum Feed<'a> {
    File(Box<PhraseReader>),
    AllWords { symbols: Vec<&'a str>, separator: &'static str, length: u32, next: u64, total: u64 },
}

impl<'a> Feed<'a> {
    pub fn file(source: Source) -> Outcome<Self> {
        Ok(Self::File(Box::new(PhraseReader::new(source)?)))
    }

    pub fn all_words(model: &'a Model, length: &str) -> Outcome<Self> {
        let length = whole_number("--all-words", length, 1000)? as u32;
        let Some(total) =
            (model.symbols() as u64).checked_pow(length).filter(|&total| total <= MAX_WORDS && length > 0)
        else {
            let cause = format!(
                "--all-words {length} on {} symbols makes no word, or more than the limit of {MAX_WORDS}",
                model.symbols()
            );
            return Err(Failure::BadInput(format!("{cause}; ask for another length, or list the words in a file")));
        };
        Ok(Self::AllWords {
            symbols: model.alphabet().collect(),
            separator: if model.has_tokens() { " " } else { "" },
            length,
            next: 0,
            total,
        })
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(reader) => reader.name().to_owned(),
            Self::AllWords { .. } => "--all-words".to_owned(),
        }
    }

    pub fn total(&self) -> Option<u64> {
        match self {
            Self::File(_) => None,
            Self::AllWords { total, .. } => Some(*total),
        }
    }

    pub fn other_columns(&self) -> &[String] {
        match self {
            Self::File(reader) => reader.other_columns(),
            Self::AllWords { .. } => &[],
        }
    }

    pub fn next_batch(&mut self, rows: usize) -> Outcome<Option<PhraseBatch>> {
        match self {
            Self::File(reader) => Ok(reader.next_batch(rows)?),
            Self::AllWords { symbols, separator, length, next, total } => {
                let numbers = *next..(*next + rows as u64).min(*total);
                *next = numbers.end;
                // An odometer, with the last symbol turning fastest.
                let base = symbols.len() as u64;
                let mut digits: Vec<usize> =
                    (0..*length).rev().map(|place| (numbers.start / base.pow(place) % base) as usize).collect();
                let words = numbers.clone().map(|_| {
                    let mut word = String::with_capacity(4 * digits.len());
                    digits.iter().enumerate().for_each(|(place, &digit)| {
                        word.extend([if place > 0 { *separator } else { "" }, symbols[digit]])
                    });
                    for digit in digits.iter_mut().rev() {
                        *digit = if *digit + 1 == symbols.len() { 0 } else { *digit + 1 };
                        if *digit > 0 {
                            break;
                        }
                    }
                    word
                });
                Ok((!numbers.is_empty()).then(|| PhraseBatch::from_phrases(words, numbers.start + 1)))
            }
        }
    }

    pub fn into_notes(self) -> Vec<String> {
        match self {
            Self::File(reader) => reader.into_notes(),
            Self::AllWords { .. } => Vec::new(),
        }
    }
}

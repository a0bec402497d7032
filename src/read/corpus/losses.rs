//! Seeing that a corpus is no prose, from the digits and underscores that normalising takes out of it.

use std::ops::AddAssign;

use crate::error::{Error, Result};
use crate::message::say;
use crate::symbols::Spelling;

/// A corpus is refused if they are over one character in so many, and stand inside over one word in so many.
const CHARACTERS_TO_A_LOSS: usize = 20;
const WORDS_TO_A_LOSS: usize = 10;

#[derive(Clone, Copy, Default)]
pub(in crate::read) struct Losses {
    characters: usize,
    lost: usize,
    words: usize,
    changed_words: usize,
}

fn is_lost(byte: u8) -> bool {
    byte.is_ascii_digit() | (byte == b'_')
}

impl Losses {
    /// In a piece of a corpus that ends in white space. With `--verbatim` or `--keys` there are none.
    #[inline]
    pub fn of(piece: &str, spelling: &Spelling) -> Self {
        if spelling.is_verbatim || spelling.keys.is_some() {
            return Self::default();
        }
        let count = |test: fn(u8) -> bool| {
            piece
                .as_bytes()
                .chunks(255)
                .map(|chunk| usize::from(chunk.iter().map(|&byte| u8::from(test(byte))).sum::<u8>()))
                .sum::<usize>()
        };
        let (characters, lost) = (piece.chars().count(), count(is_lost));
        // Prose with a few numbers isn't worth parting into words.
        if 2 * CHARACTERS_TO_A_LOSS * lost < characters {
            return Self { characters, lost, words: count(|byte| byte <= b' ').max(1), changed_words: 0 };
        }
        let is_changed = |word: &&str| word.bytes().any(is_lost) && word.contains(char::is_alphabetic);
        let words = || piece.split_ascii_whitespace();
        Self { characters, lost, words: words().count(), changed_words: words().filter(is_changed).count() }
    }

    /// The same for a dictionary's entry, most of which are plain.
    #[inline]
    pub fn of_entry(entry: &str, spelling: &Spelling) -> Self {
        match entry.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            true => Self { characters: entry.len() + 1, words: 1, ..Self::default() },
            false => Self::of(&format!("{entry}\n"), spelling),
        }
    }

    pub fn check(self) -> Result<()> {
        let are_inside =
            CHARACTERS_TO_A_LOSS * self.lost > self.characters && WORDS_TO_A_LOSS * self.changed_words > self.words;
        // Apart from the white space, it may be mostly numbers.
        if are_inside || 2 * self.lost > self.characters.saturating_sub(self.words).max(self.lost) {
            let cause =
                format!("{}% of it is digits and underscores, which a corpus drops", 100 * self.lost / self.characters);
            return Err(Error::invalid(
                cause,
                say!("keep them with {}, or say what stays with {}, as in {}", Verbatim, Keys, Keys.at("a-z")),
            ));
        }
        Ok(())
    }
}

impl AddAssign for Losses {
    fn add_assign(&mut self, other: Self) {
        self.characters += other.characters;
        self.lost += other.lost;
        self.words += other.words;
        self.changed_words += other.changed_words;
    }
}

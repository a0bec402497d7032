//! The three languages, each parsed into `regex-syntax`'s tree over characters.

mod iupac;
mod possible;
mod prosite;
mod regex;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

pub(super) use possible::can_match;
pub(super) use regex::syntax_tree;

use super::{Matching, Syntax};
use crate::error::{Error, Result, quoted};
use crate::message::Message;
use crate::phrase::respelt;
use crate::symbols::Alphabet;

/// A message shows this many characters from the place of a fault.
const SHOWN_CHARACTERS: usize = 12;

/// A parsed pattern, and the first letter of it that the alphabet has in neither case, with its byte offset.
pub(super) struct Parsed {
    pub tree: Hir,
    pub unknown: Option<(char, usize)>,
}

/// `text` is composed, and `matching` has a syntax other than the literal one. `kind` is what messages call it.
pub(super) fn parse(kind: &str, text: &str, matching: &Matching, alphabet: &Alphabet) -> Result<Parsed> {
    let mut letters = Letters { alphabet, ignore_case: matching.ignore_case, unknown: None };
    let tree = match matching.syntax {
        Syntax::Iupac => iupac::parse(text, &mut letters)?,
        Syntax::Prosite => prosite::parse(text, &mut letters)?,
        Syntax::Regex | Syntax::Literal => regex::parse(kind, text, &mut letters)?,
    };
    Ok(Parsed { tree, unknown: letters.unknown })
}

/// Finds a pattern's letters in the alphabet, as a phrase's are found.
struct Letters<'a> {
    alphabet: &'a Alphabet,
    ignore_case: bool,
    unknown: Option<(char, usize)>,
}

impl Letters<'_> {
    /// The letters that stand for `letter`, as in a phrase.
    fn spellings(&self, letter: char, ends_word: bool) -> Option<Vec<char>> {
        let symbols = respelt(self.alphabet, letter, ends_word)?;
        Some(symbols.into_iter().flat_map(|symbol| self.alphabet.name(symbol).chars()).collect())
    }

    /// The same where there is room for only one.
    fn spelling(&self, letter: char) -> Option<char> {
        self.spellings(letter, false).filter(|letters| letters.len() == 1).map(|letters| letters[0])
    }

    /// The letters for one that must match, at byte `offset`. One that the alphabet lacks stays, and matches nothing.
    fn required(&mut self, letter: char, offset: usize, ends_word: bool) -> Vec<char> {
        self.spellings(letter, ends_word).unwrap_or_else(|| {
            self.unknown.get_or_insert((letter, offset));
            vec![letter]
        })
    }

    fn class(&self, members: impl IntoIterator<Item = char>) -> ClassUnicode {
        let spelt = members.into_iter().map(|member| self.spelling(member).unwrap_or(member));
        let mut class = ClassUnicode::new(spelt.map(|c| ClassUnicodeRange::new(c, c)));
        if self.ignore_case {
            class.case_fold_simple();
        }
        class
    }

    fn any_of(&self, members: impl IntoIterator<Item = char>) -> Hir {
        Hir::class(Class::Unicode(self.class(members)))
    }
}

/// Names the place in `text` that starts at byte `offset`.
pub(super) fn place(text: &str, offset: usize) -> String {
    place_in("pattern", text, offset)
}

/// The same in a text of another `kind`.
pub(super) fn place_in(kind: &str, text: &str, offset: usize) -> String {
    let (before, after) = text.split_at_checked(offset).unwrap_or((text, ""));
    if after.is_empty() {
        return format!("at the end of the {kind} {}", quoted(text));
    }
    let shown: String = after.chars().take(SHOWN_CHARACTERS).collect();
    format!("at character {} of the {kind} {}, where it reads {shown:?}", before.chars().count() + 1, quoted(text))
}

fn fault(text: &str, offset: usize, cause: impl std::fmt::Display, fix: impl Into<Message>) -> Error {
    Error::invalid(format!("{}: {cause}", place(text, offset)), fix)
}

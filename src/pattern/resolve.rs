//! A parsed pattern's characters to an alphabet's symbols, on either strand.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

use super::syntax::case_variants;
use super::tree::Pattern;
use crate::error::{Result, quoted};
use crate::phrase::{complement, no_other_strand};
use crate::symbols::{Alphabet, Symbol};

pub(super) struct Resolver<'a> {
    pub alphabet: &'a Alphabet,
    /// The pattern as typed, for messages.
    pub text: &'a str,
    /// Whether to give the reverse complement.
    pub is_reversed: bool,
    /// A member of a class that the alphabet has only in the other case.
    pub missed: Option<char>,
}

fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

/// Whether the class was written by what it leaves out, as `.` and `[^a]` are.
fn is_negated(class: &ClassUnicode) -> bool {
    contains(class, char::MAX)
}

impl Resolver<'_> {
    pub fn pattern(&mut self, tree: &Hir) -> Result<Pattern> {
        Ok(match tree.kind() {
            HirKind::Empty => Pattern::sequence([]),
            HirKind::Literal(literal) => {
                let letters = String::from_utf8_lossy(&literal.0);
                self.in_order(letters.chars().map(|letter| self.letter(letter)).collect::<Result<_>>()?)
            }
            HirKind::Class(Class::Unicode(class)) => self.class(class)?,
            HirKind::Class(Class::Bytes(class)) => {
                self.class(&class.to_unicode_class().unwrap_or(ClassUnicode::empty()))?
            }
            HirKind::Look(look) if (*look == Look::Start) != self.is_reversed => Pattern::TextStart,
            HirKind::Look(_) => Pattern::TextEnd,
            HirKind::Repetition(repeat) => Pattern::repeat(self.pattern(&repeat.sub)?, repeat.min, repeat.max),
            HirKind::Capture(group) => self.pattern(&group.sub)?,
            HirKind::Concat(parts) => {
                let parts = self.each(parts)?;
                self.in_order(parts)
            }
            HirKind::Alternation(options) => Pattern::choice(self.each(options)?),
        })
    }

    fn each(&mut self, trees: &[Hir]) -> Result<Vec<Pattern>> {
        trees.iter().map(|tree| self.pattern(tree)).collect()
    }

    fn in_order(&self, mut parts: Vec<Pattern>) -> Pattern {
        if self.is_reversed {
            parts.reverse();
        }
        Pattern::sequence(parts)
    }

    /// A letter as the pattern's own strand reads it. An alphabet's N is its own partner.
    fn on_strand(&self, letter: char) -> Option<char> {
        if self.is_reversed && !letter.eq_ignore_ascii_case(&'N') {
            complement(self.alphabet, letter)
        } else {
            Some(letter)
        }
    }

    fn letter(&self, letter: char) -> Result<Pattern> {
        let letter = self.on_strand(letter).ok_or_else(|| no_other_strand(letter, self.text))?;
        let symbol = self.alphabet.find_char(letter).or_else(|| self.alphabet.other_base(letter));
        Ok(Pattern::One(symbol.into_iter().collect()))
    }

    fn class(&mut self, class: &ClassUnicode) -> Result<Pattern> {
        let mut members = Vec::new();
        for (symbol, name) in (0..).zip(self.alphabet.names()) {
            let letter = name.chars().next().unwrap_or_default();
            let is_member = match self.on_strand(letter) {
                Some(letter) => self.holds(class, letter),
                None if contains(class, letter) && !is_negated(class) => {
                    return Err(no_other_strand(letter, self.text));
                }
                None => contains(class, letter),
            };
            if is_member {
                members.push(symbol as Symbol);
            } else if self.missed.is_none() && !is_negated(class) && (letter.is_lowercase() || letter.is_uppercase()) {
                let is_missed = |&other: &char| contains(class, other) && self.alphabet.find_char(other).is_none();
                self.missed = case_variants(letter).into_iter().find(is_missed);
            }
        }
        Ok(Pattern::One(members.into()))
    }

    /// Where nucleotides have only one of U and T, naming either names it.
    fn holds(&self, class: &ClassUnicode, letter: char) -> bool {
        let twin = match letter {
            'T' => 'U',
            'U' => 'T',
            't' => 'u',
            'u' => 't',
            _ => return contains(class, letter),
        };
        if self.alphabet.find_char(twin).is_some() || self.alphabet.other_base(twin).is_none() {
            contains(class, letter)
        } else if is_negated(class) {
            contains(class, letter) && contains(class, twin)
        } else {
            contains(class, letter) || contains(class, twin)
        }
    }

    /// Says what [`Self::missed`] means.
    pub fn note(&self) -> Option<String> {
        let missed = self.missed?;
        Some(format!(
            "a class in {} names {missed:?}, which the alphabet has only in the other case",
            quoted(self.text)
        ))
    }
}

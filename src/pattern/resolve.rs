//! A parsed pattern's characters to an alphabet's symbols, on either strand.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, LookSet};

use super::tree::{Boundary, Pattern};
use crate::error::{Result, quoted};
use crate::phrase::{case_variants, complement, no_other_strand};
use crate::symbols::{Alphabet, Symbol};

pub(super) struct Resolver<'a> {
    pub alphabet: &'a Alphabet,
    /// The pattern as typed, for messages.
    pub text: &'a str,
    /// Whether to give the reverse complement.
    pub is_reversed: bool,
    /// A letter of a range that the alphabet has only in the other case, and whether its class is negated.
    pub missed: Option<(char, bool)>,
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
            HirKind::Look(look) => self.look(if self.is_reversed { look.reversed() } else { *look }),
            HirKind::Repetition(repeat) => Pattern::repeat(self.pattern(&repeat.sub)?, repeat.min, repeat.max),
            HirKind::Capture(group) => self.pattern(&group.sub)?,
            HirKind::Concat(parts) => {
                let parts = self.each(parts)?;
                self.in_order(parts)
            }
            HirKind::Alternation(options) => Pattern::choice(self.each(options)?),
        })
    }

    fn look(&self, look: Look) -> Pattern {
        use Look::*;
        // By whether the symbol before is a word's, and then by whether the one after is.
        let holds = match look {
            Start | StartLF | StartCRLF => return Pattern::TextStart,
            End | EndLF | EndCRLF => return Pattern::TextEnd,
            WordAscii | WordUnicode => [[false, true], [true, false]],
            WordAsciiNegate | WordUnicodeNegate => [[true, false], [false, true]],
            WordStartAscii | WordStartUnicode => [[false, true], [false, false]],
            WordEndAscii | WordEndUnicode => [[false, false], [true, false]],
            WordStartHalfAscii | WordStartHalfUnicode => [[true, true], [false, false]],
            WordEndHalfAscii | WordEndHalfUnicode => [[true, false], [true, false]],
        };
        let is_ascii = LookSet::singleton(look).contains_word_ascii();
        let is_word = |letter: char| regex_syntax::is_word_character(letter) && (letter.is_ascii() || !is_ascii);
        let members = (0..).zip(self.alphabet.names()).filter(|(_, name)| name.starts_with(is_word)).map(|own| own.0);
        Pattern::Boundary(Boundary { members: members.collect(), ends_are_members: false, holds })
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
                Some(letter) => contains(class, letter),
                None if contains(class, letter) && !is_negated(class) => {
                    return Err(no_other_strand(letter, self.text));
                }
                None => contains(class, letter),
            };
            if is_member {
                members.push(symbol as Symbol);
            }
            // A range may name a letter in the case that the alphabet lacks, and so neither take it nor leave it out.
            if self.missed.is_none()
                && is_member == is_negated(class)
                && (letter.is_lowercase() || letter.is_uppercase())
            {
                let is_missed =
                    |&other: &char| contains(class, other) != is_member && self.alphabet.find_char(other).is_none();
                self.missed = case_variants(letter).into_iter().find(is_missed).map(|other| (other, is_member));
            }
        }
        Ok(Pattern::One(members.into()))
    }

    /// Says what [`Self::missed`] means.
    pub fn note(&self) -> Option<String> {
        let (missed, is_negated) = self.missed?;
        let verb = if is_negated { "leaves out" } else { "names" };
        Some(format!(
            "a class in {} {verb} {missed:?}, which the alphabet has only in the other case",
            quoted(self.text)
        ))
    }
}

//! Symbols, which are characters or words, and their numbers.

mod interner;
mod normalise;
mod spelling;

use std::borrow::Cow;

pub(crate) use interner::Interner;
pub(crate) use normalise::{is_dropped, lower_case, nfc, normalise, safe_cut};
pub(crate) use spelling::{Spelling, Unit};

use crate::error::{Error, Result};
use crate::limits::MAX_SYMBOLS;
use crate::message::say;

/// A symbol's number in its alphabet.
pub(crate) type Symbol = u32;

const ABSENT: Symbol = Symbol::MAX;
const SPACE_LABEL: &str = "SP";
/// In a model of sentences, the word that stands before each, and the symbol that ends each.
pub(crate) const SENTENCE_START: &str = "<s>";
pub(crate) const SENTENCE_END: &str = "</s>";

#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Alphabet {
    names: Interner,
    /// Indexed by code point, because phrases are looked up a character at a time.
    by_char: Vec<Symbol>,
    /// Whether the symbols are words, which phrases and samples separate with spaces.
    pub tokens: bool,
    /// Whether the user listed the symbols. No corpus was then normalised, so a phrase is rewritten less freely.
    pub is_typed_out: bool,
    /// How its corpus was read, and so how other texts are.
    pub spelling: Spelling,
}

impl Alphabet {
    pub fn new(tokens: bool) -> Self {
        let (names, by_char, spelling) = Default::default();
        Self { names, by_char, tokens, is_typed_out: false, spelling }
    }

    pub fn from_chars(chars: impl IntoIterator<Item = char>) -> Result<Self> {
        let mut alphabet = Self::new(false);
        chars.into_iter().try_for_each(|c| alphabet.intern(c.encode_utf8(&mut [0; 4])).map(drop))?;
        Ok(alphabet)
    }

    /// The same, marked as [`Self::is_typed_out`].
    pub fn typed_out(self) -> Self {
        Self { is_typed_out: true, ..self }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The number of `name`, which joins the alphabet if it is new. A longer name makes the symbols words.
    pub fn intern(&mut self, name: &str) -> Result<Symbol> {
        let known = self.len();
        let symbol = self.names.intern(name);
        if self.len() > MAX_SYMBOLS {
            let cause = format!("there are more than {MAX_SYMBOLS} symbols, which is the limit");
            return Err(Error::too_large(cause, "merge the rarest into one"));
        }
        if self.len() > known {
            let mut chars = name.chars();
            match (chars.next(), chars.next()) {
                (Some(c), None) => {
                    self.by_char.resize(self.by_char.len().max(c as usize + 1), ABSENT);
                    self.by_char[c as usize] = symbol;
                }
                _ => self.tokens = true,
            }
        }
        Ok(symbol)
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.names.find(name)
    }

    #[inline]
    pub fn find_char(&self, c: char) -> Option<Symbol> {
        self.by_char.get(c as usize).copied().filter(|&symbol| symbol != ABSENT)
    }

    /// Appends the symbols of `text`, which count only if it is all ASCII and all known, as most phrases are.
    #[inline]
    pub fn find_ascii(&self, text: &str, symbols: &mut Vec<Symbol>) -> bool {
        let known = &self.by_char[..self.by_char.len().min(128)];
        let mut seen = 0;
        symbols.extend(
            text.bytes()
                .map(|byte| known.get(usize::from(byte)).copied().unwrap_or(ABSENT))
                .inspect(|symbol| seen |= symbol),
        );
        seen != ABSENT
    }

    /// T for U, or U for T, in an alphabet of nucleotides.
    pub fn other_base(&self, c: char) -> Option<Symbol> {
        let others = match c {
            'U' | 'u' => ['T', 't'],
            'T' | 't' => ['U', 'u'],
            _ => return None,
        };
        others.into_iter().find_map(|other| self.find_char(other)).filter(|_| self.is_nucleotides())
    }

    pub fn is_nucleotides(&self) -> bool {
        const BASES: &str = "ACGTUNacgtun";
        self.len() <= BASES.len() && BASES.chars().filter_map(|base| self.find_char(base)).count() == self.len()
    }

    /// In a model of sentences, the symbol that ends each.
    pub fn sentence_end(&self) -> Option<Symbol> {
        self.find(SENTENCE_END).filter(|_| self.find(SENTENCE_START).is_none())
    }

    /// The same for a question about one sentence.
    pub fn required_sentence_end(&self) -> Result<Symbol> {
        self.sentence_end().ok_or_else(|| {
            let fix = say!(
                "train it with {}, {} and {}, or give {} an ARPA file that has </s>",
                Text,
                Tokens,
                Sentences,
                Model
            );
            Error::invalid(say!("{} needs a model whose sentences end with </s>", PerSentence), fix)
        })
    }

    pub fn space(&self) -> Option<Symbol> {
        self.find_char(' ')
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        self.names.get(symbol)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as Symbol).map(|symbol| self.name(symbol))
    }

    /// The symbols as text.
    pub fn spell(&self, symbols: &[Symbol]) -> String {
        let names: Vec<&str> = symbols.iter().map(|&symbol| self.name(symbol)).collect();
        names.join(if self.tokens { " " } else { "" })
    }

    /// The symbols as files write a context: with spaces between them, and `SP` for the space.
    pub fn label(&self, symbols: &[Symbol]) -> String {
        symbols.iter().map(|&symbol| self.symbol_label(symbol)).collect::<Vec<_>>().join(" ")
    }

    /// A symbol as files write it. One that a reader would trim, part, compose or take for a code is written by its
    /// codes.
    pub fn symbol_label(&self, symbol: Symbol) -> Cow<'_, str> {
        label_of(self.name(symbol))
    }

    /// The same symbols as words. No word is a space, so one that was read from the label `SP` is that word.
    pub fn into_words(self) -> Result<Self> {
        if self.space().is_none() || self.find(SPACE_LABEL).is_some() {
            return Ok(Self { tokens: true, ..self });
        }
        let mut words = Self { is_typed_out: self.is_typed_out, spelling: self.spelling.clone(), ..Self::new(true) };
        self.names().try_for_each(|name| words.intern(if name == " " { SPACE_LABEL } else { name }).map(drop))?;
        Ok(words)
    }

    /// The inverse of [`Self::symbol_label`], adding the symbol if it is new.
    pub fn intern_label(&mut self, label: &str) -> Result<Symbol> {
        match from_codes(label) {
            Some(name) => self.intern(&name),
            None if label == SPACE_LABEL => self.intern(" "),
            None if label.is_ascii() => self.intern(label),
            None => self.intern(&unicode_normalization::UnicodeNormalization::nfc(label).collect::<String>()),
        }
    }
}

/// The characters of a label such as `U+0009` or `U+0061U+00A0`.
fn from_codes(label: &str) -> Option<String> {
    label.strip_prefix("U+")?.split("U+").map(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?)).collect()
}

/// `1` for the label `1.0`, as pandas writes it in a column that has an empty cell.
pub(crate) fn whole_number(label: &str) -> Option<&str> {
    let (whole, decimals) = label.split_once('.')?;
    (whole.parse::<i64>().is_ok() && !decimals.is_empty() && decimals.bytes().all(|digit| digit == b'0'))
        .then_some(whole)
}

fn label_of(name: &str) -> Cow<'_, str> {
    let is_one_character = name.chars().nth(1).is_none();
    let is_unwritable = is_one_character && (name.contains(char::is_control) || !unicode_normalization::is_nfc(name));
    if name == " " {
        SPACE_LABEL.into()
    } else if is_unwritable || name.contains(char::is_whitespace) || from_codes(name).is_some() {
        name.chars().map(|c| format!("U+{:04X}", u32::from(c))).collect::<String>().into()
    } else {
        name.into()
    }
}

/// One character as files write it.
pub(crate) fn letter_label(letter: char) -> String {
    label_of(letter.encode_utf8(&mut [0; 4])).into_owned()
}

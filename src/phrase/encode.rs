//! A phrase as typed, to the symbols of an alphabet.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::hint::pattern_hint;
use crate::corpus::{is_dropped, lower_case, nfc, normalise};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits::MAX_PHRASE_SYMBOLS;
use crate::model::Model;
use crate::symbols::{Alphabet, Symbol};

const DOT_ABOVE: char = '\u{307}';

impl Model {
    /// The phrase as this model reads it, after any change of case and any punctuation dropped.
    pub fn read_as(&self, phrase: &str) -> Result<String> {
        Ok(self.alphabet.spell(&encoded(&self.alphabet, phrase)?))
    }
}

pub(crate) fn encoded(alphabet: &Alphabet, phrase: &str) -> Result<Vec<Symbol>> {
    let mut symbols = Vec::new();
    encode(alphabet, phrase, &mut symbols).map(|()| symbols)
}

/// Replaces `symbols` with those of `phrase`.
#[inline]
pub(crate) fn encode(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    symbols.clear();
    if alphabet.tokens {
        encode_words(alphabet, phrase, symbols)?;
    } else if !alphabet.find_ascii(phrase, symbols) {
        symbols.clear();
        encode_chars(alphabet, phrase, symbols)?;
    }
    match symbols.len() {
        0 => Err(Error::invalid(
            format!("the phrase {} is empty", quoted(phrase)),
            with_hint("give at least one symbol of the alphabet", alphabet, phrase),
        )),
        1..=MAX_PHRASE_SYMBOLS => Ok(()),
        _ => Err(Error::too_large(
            format!("a phrase has more than {MAX_PHRASE_SYMBOLS} symbols, which is the limit"),
            "shorten it",
        )),
    }
}

fn unknown(alphabet: &Alphabet, symbol: &str, phrase: &str) -> Error {
    let known = match alphabet.len() {
        size @ ..=40 => quoted(&alphabet.spell(&(0..size as Symbol).collect::<Vec<_>>())),
        size => format!("of {size} symbols"),
    };
    let cause = format!("the symbol {} in {} is not in the alphabet {known}", quoted(symbol), quoted(phrase));
    Error::new(ErrorKind::UnknownSymbol, cause, with_hint("remove it, or use a model that has it", alphabet, phrase))
}

fn with_hint(fix: &str, alphabet: &Alphabet, phrase: &str) -> String {
    pattern_hint(alphabet, phrase).map_or_else(|| fix.to_owned(), |hint| format!("{fix}; {hint}"))
}

fn encode_words(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let find = |word: &str| {
        alphabet
            .find(word)
            .or_else(|| alphabet.find(&word.to_lowercase()))
            .or_else(|| alphabet.find(&word.to_uppercase()))
    };
    for typed in nfc(phrase).split_whitespace() {
        if let Some(symbol) = find(typed) {
            symbols.push(symbol);
        } else if typed.chars().any(|c| !is_punctuation(c) && normalise(c.encode_utf8(&mut [0; 4])) == " ") {
            return Err(unknown(alphabet, typed, phrase));
        } else {
            for word in normalise(typed).split_ascii_whitespace() {
                symbols.push(find(word).ok_or_else(|| unknown(alphabet, word, phrase))?);
            }
        }
    }
    Ok(())
}

fn is_punctuation(c: char) -> bool {
    c.is_whitespace()
        || c.general_category_group() == GeneralCategoryGroup::Punctuation
        || c.general_category() == GeneralCategory::Format
}

fn is_mark(c: char) -> bool {
    !c.is_ascii() && c.general_category_group() == GeneralCategoryGroup::Mark
}

/// Unicode's rule for a sigma between these texts: a cased letter before it, and none after.
fn is_final_sigma(before: &str, after: &str) -> bool {
    let is_cased = |c: char| c.is_lowercase() || c.to_lowercase().ne([c]);
    before.trim_end_matches(is_mark).ends_with(is_cased) && !after.trim_start_matches(is_mark).starts_with(is_cased)
}

/// The phrase composed, without what a corpus drops and the alphabet lacks. A letter with its marks that the
/// alphabet can't spell is lowered as a whole, since it may then compose in another way.
fn composed(alphabet: &Alphabet, phrase: &str) -> String {
    let has = |c: char| alphabet.find_char(c).is_some();
    let kept: String = nfc(phrase).chars().filter(|&c| has(c) || !is_dropped(c)).collect();
    if kept.is_ascii() {
        return kept;
    }
    let chars: Vec<char> = nfc(&kept).chars().collect();
    let mut composed = String::with_capacity(kept.len());
    for letter in chars.chunk_by(|_, &next| is_mark(next)) {
        let is_special = (letter.len() > 1 && letter[0] != 'Σ' || letter == ['İ']) && !letter.iter().all(|&c| has(c));
        // Models of the first format spell İ as i and a dot.
        let lower =
            |letter: String| if has(DOT_ABOVE) { nfc(&letter.to_lowercase()).into() } else { lower_case(&letter) };
        match is_special.then(|| lower(String::from_iter(letter))).filter(|lower| lower.chars().all(has)) {
            Some(lower) => composed += &lower,
            None => composed.extend(letter),
        }
    }
    composed
}

/// The spaces and punctuation since the last other symbol.
#[derive(Default)]
struct Gap {
    spaces: usize,
    punctuated: bool,
}

impl Gap {
    fn close(self, space: Option<Symbol>, between_words: bool, symbols: &mut Vec<Symbol>) {
        let spaces = if self.punctuated { usize::from(between_words || self.spaces > 0) } else { self.spaces };
        symbols.extend(space.into_iter().cycle().take(spaces));
    }
}

fn encode_chars(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let (space, composed) = (alphabet.space(), composed(alphabet, phrase));
    let mut gap = Gap::default();
    for (index, c) in composed.char_indices() {
        let other_case = || {
            let ends_word = c == 'Σ' && is_final_sigma(&composed[..index], &composed[index + c.len_utf8()..]);
            let spellings = [
                if ends_word { "ς".to_owned() } else { c.to_string() },
                c.to_lowercase().collect(),
                c.to_uppercase().collect(),
            ];
            spellings
                .iter()
                .find_map(|spelling| spelling.chars().map(|c| alphabet.find_char(c)).collect::<Option<Vec<Symbol>>>())
        };
        let flipped = if c.is_ascii_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() };
        if c == ' ' && space.is_some() {
            gap.spaces += 1;
        } else if let Some(symbol) =
            alphabet.find_char(c).or_else(|| alphabet.find_char(flipped)).or_else(|| alphabet.other_base(c))
        {
            std::mem::take(&mut gap).close(space, !symbols.is_empty(), symbols);
            symbols.push(symbol);
        } else if space.is_some() && is_punctuation(c) {
            gap.punctuated = true;
        } else {
            let found = other_case().ok_or_else(|| unknown(alphabet, c.encode_utf8(&mut [0; 4]), phrase))?;
            std::mem::take(&mut gap).close(space, !symbols.is_empty(), symbols);
            symbols.extend(found);
        }
    }
    gap.close(space, false, symbols);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_stated_rules() {
        let alphabet = Alphabet::from_chars(('a'..='z').chain("éοδσς ".chars())).unwrap();
        for (typed, want) in [
            ("To be, or not?", "to be or not"),
            (" \"the\", ", " the "),
            ("who's  x-ray", "whos  x ray"),
            ("E\u{301}te\u{301}", "été"),
            ("ΟΔΟΣ", "οδος"),
        ] {
            assert_eq!(alphabet.spell(&encoded(&alphabet, typed).unwrap()), want);
        }
        for (letters, want) in [("iz", "iz"), ("iz\u{307}", "i\u{307}z")] {
            let alphabet = Alphabet::from_chars(letters.chars()).unwrap();
            assert_eq!(alphabet.spell(&encoded(&alphabet, "İZ").unwrap()), want);
        }
        assert_eq!(encoded(&alphabet, "r2d2").unwrap_err().kind(), ErrorKind::UnknownSymbol);
        assert_eq!(encoded(&alphabet, "?!").unwrap_err().kind(), ErrorKind::Invalid);
    }
}

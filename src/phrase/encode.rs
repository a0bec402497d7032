//! A phrase as typed, to the symbols of an alphabet.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::case::{ends_a_word, is_mark, respelt};
use super::cut_marks::without_cut_marks;
use super::hint::hint;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits::MAX_PHRASE_SYMBOLS;
use crate::model::Model;
use crate::symbols::{Alphabet, Spelling, Symbol, whole_number};
use crate::symbols::{Unit, is_dropped, lower_case, nfc, normalise};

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
    if alphabet.spelling.is_verbatim {
        encode_verbatim(alphabet, phrase, symbols)?;
    } else if alphabet.tokens {
        encode_words(alphabet, phrase, symbols)?;
    } else if !alphabet.find_ascii(phrase, symbols) {
        symbols.clear();
        encode_chars(alphabet, &without_cut_marks(alphabet, phrase), symbols)?;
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

/// A small alphabet's symbols, or a large one's size, to follow the word "alphabet".
pub(crate) fn described(alphabet: &Alphabet) -> String {
    match alphabet.len() {
        size @ ..=40 => quoted(&alphabet.spell(&(0..size as Symbol).collect::<Vec<_>>())),
        size => format!("of {size} symbols"),
    }
}

fn unknown(alphabet: &Alphabet, symbol: &str, phrase: &str) -> Error {
    let known = described(alphabet);
    let cause = format!("the symbol {} in {} is not in the alphabet {known}", quoted(symbol), quoted(phrase));
    Error::new(ErrorKind::UnknownSymbol, cause, with_hint("remove it, or use a model that has it", alphabet, phrase))
}

fn with_hint(fix: &str, alphabet: &Alphabet, phrase: &str) -> String {
    hint(alphabet, phrase).map_or_else(|| fix.to_owned(), |hint| format!("{fix}; {hint}"))
}

/// No other case is tried, and no mark is dropped.
fn encode_verbatim(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    if !alphabet.tokens && !phrase.contains("  ") && alphabet.find_ascii(phrase, symbols) {
        return Ok(());
    }
    symbols.clear();
    let typed = Spelling { is_verbatim: true, keys: None }.rewritten(phrase, Unit::of(alphabet.tokens));
    let mut push = |name: &str| {
        symbols.push(alphabet.find(name).ok_or_else(|| unknown(alphabet, name, phrase))?);
        Ok(())
    };
    match alphabet.tokens {
        true => typed.split_ascii_whitespace().try_for_each(push),
        false => typed.chars().try_for_each(|c| push(c.encode_utf8(&mut [0; 4]))),
    }
}

/// The word as typed or in one case. A number may be written with or without `.0`.
fn find_word(alphabet: &Alphabet, word: &str) -> Option<Symbol> {
    let as_number = || match whole_number(word) {
        Some(whole) => alphabet.find(whole),
        None => word.parse::<i64>().ok().and_then(|_| alphabet.find(&format!("{word}.0"))),
    };
    let in_one_case = || alphabet.find(&word.to_lowercase()).or_else(|| alphabet.find(&word.to_uppercase()));
    alphabet.find(word).or_else(in_one_case).or_else(as_number)
}

fn encode_words(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    // A word of an ARPA file may hold a hard space.
    for whole in nfc(phrase).split_ascii_whitespace() {
        match find_word(alphabet, whole) {
            Some(symbol) => symbols.push(symbol),
            None => whole.split_whitespace().try_for_each(|typed| encode_word(alphabet, typed, phrase, symbols))?,
        }
    }
    Ok(())
}

fn encode_word(alphabet: &Alphabet, typed: &str, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let is_lost = |c: char| !is_punctuation(c) && normalise(c.encode_utf8(&mut [0; 4])) == " ";
    let is_inner_mark = |c: char| is_punctuation(c) && !parts_words(c) && !is_dropped(c) && c != ',';
    if let Some(symbol) = find_word(alphabet, typed) {
        symbols.push(symbol);
    } else if let Some(digits) = as_digits(alphabet, typed) {
        symbols.extend(digits);
    } else if typed.contains(is_lost)
        || alphabet.is_typed_out && typed.trim_matches(is_punctuation).contains(is_inner_mark)
    {
        return Err(unknown(alphabet, typed, phrase));
    } else {
        for word in normalise(typed).split_ascii_whitespace() {
            symbols.push(find_word(alphabet, word).ok_or_else(|| unknown(alphabet, word, phrase))?);
        }
    }
    Ok(())
}

/// Where the symbols are `0.0`, `1.0` and the like, `010` is three of them, as it is where they are `0` and `1`.
fn as_digits(alphabet: &Alphabet, typed: &str) -> Option<Vec<Symbol>> {
    alphabet.names().all(|name| whole_number(name).is_some_and(|whole| whole.len() == 1)).then_some(())?;
    typed.chars().map(|digit| find_word(alphabet, digit.encode_utf8(&mut [0; 4]))).collect()
}

pub(super) fn is_punctuation(c: char) -> bool {
    c.is_whitespace()
        || c.general_category_group() == GeneralCategoryGroup::Punctuation
        || c.general_category() == GeneralCategory::Format
}

/// Whether this punctuation plainly stands between two words, and not for a letter as in `f**k`.
fn parts_words(c: char) -> bool {
    c.is_whitespace() || c.general_category() == GeneralCategory::DashPunctuation
}

/// The phrase composed, without what a corpus drops and the alphabet lacks. A letter with its marks that the
/// alphabet can't spell is lowered as a whole, since it may then compose in another way.
fn composed(alphabet: &Alphabet, phrase: &str) -> String {
    let has = |c: char| alphabet.find_char(c).is_some();
    // A typed alphabet without a space is one of identifiers, in which every character counts.
    let keeps_all = alphabet.is_typed_out && alphabet.space().is_none();
    let kept: String = nfc(phrase).chars().filter(|&c| keeps_all || has(c) || !is_dropped(c)).collect();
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
    is_punctuated: bool,
    has_white_space: bool,
    /// The first mark that may stand for a letter.
    doubtful: Option<char>,
}

impl Gap {
    /// The spaces that it stands for.
    fn width(&self, is_between_words: bool) -> usize {
        if self.is_punctuated { usize::from(is_between_words || self.spaces > 0) } else { self.spaces }
    }
}

fn encode_chars(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let (space, composed) = (alphabet.space(), composed(alphabet, phrase));
    let unknown = |c: char| unknown(alphabet, c.encode_utf8(&mut [0; 4]), phrase);
    let close = |gap: Gap, is_between_words: bool, symbols: &mut Vec<Symbol>| match gap.doubtful {
        Some(mark) if alphabet.is_typed_out && is_between_words && !gap.has_white_space => Err(unknown(mark)),
        _ => {
            symbols.extend(space.into_iter().cycle().take(gap.width(is_between_words)));
            Ok(())
        }
    };
    let mut gap = Gap::default();
    for (index, c) in composed.char_indices() {
        let flipped = if c.is_ascii_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() };
        if c == ' ' && space.is_some() {
            (gap.spaces, gap.has_white_space) = (gap.spaces + 1, true);
        } else if let Some(symbol) =
            alphabet.find_char(c).or_else(|| alphabet.find_char(flipped)).or_else(|| alphabet.other_base(c))
        {
            close(std::mem::take(&mut gap), !symbols.is_empty(), symbols)?;
            symbols.push(symbol);
        } else if space.is_some() && is_punctuation(c) {
            gap.is_punctuated = true;
            gap.has_white_space |= c.is_whitespace();
            gap.doubtful = gap.doubtful.or((!parts_words(c)).then_some(c));
        } else {
            let ends_word = c == 'Σ' && ends_a_word(&composed[..index], &composed[index + c.len_utf8()..]);
            let found = respelt(alphabet, c, ends_word).ok_or_else(|| unknown(c))?;
            close(std::mem::take(&mut gap), !symbols.is_empty(), symbols)?;
            symbols.extend(found);
        }
    }
    close(gap, false, symbols)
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

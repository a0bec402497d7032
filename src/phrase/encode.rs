//! A phrase as typed, to the symbols of an alphabet.

use super::case::{ends_a_word, is_mark, respelt};
use super::cut_marks::without_cut_marks;
use super::hint::{hint, is_degenerate_site, is_spaced_site};
use super::prose::{is_punctuation, stray_mark};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits::MAX_PHRASE_SYMBOLS;
use crate::message::say;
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
    let is_spelt = !alphabet.tokens && !alphabet.spelling.is_verbatim && alphabet.find_ascii(phrase, symbols);
    if !is_spelt {
        symbols.clear();
        rewrite(alphabet, phrase, symbols)?;
    }
    match symbols.len() {
        0 => Err(match phrase.chars().find(|c| !c.is_whitespace()) {
            Some(mark) => unknown(alphabet, mark.encode_utf8(&mut [0; 4]), phrase),
            None => {
                let cause = format!("the phrase {} is empty", quoted(phrase));
                Error { cannot_occur: true, ..Error::invalid(cause, "give at least one symbol of the alphabet") }
            }
        }),
        1..=MAX_PHRASE_SYMBOLS => Ok(()),
        _ => Err(Error::too_large(
            format!("a phrase has more than {MAX_PHRASE_SYMBOLS} symbols, which is the limit"),
            "shorten it",
        )),
    }
}

fn rewrite(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let Some(typed) = alphabet.spelling.retyped(phrase) else { return Err(unknown(alphabet, phrase, phrase)) };
    if alphabet.spelling.is_verbatim {
        encode_verbatim(alphabet, &typed, symbols)
    } else if alphabet.tokens {
        encode_words(alphabet, &typed, symbols)
    } else {
        encode_chars(alphabet, &without_cut_marks(alphabet, &typed), symbols)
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
    let fix = "remove it, or use a model that has it";
    let fix = hint(alphabet, phrase).map_or_else(|| fix.into(), |hint| say!("{fix}; {}", hint));
    Error {
        cannot_occur: !is_degenerate_site(alphabet, phrase) && !is_spaced_site(alphabet, phrase),
        ..Error::new(ErrorKind::UnknownSymbol, cause, fix)
    }
}

/// Turkish has a capital I for ı, and other languages for i.
fn ambiguous_capital(phrase: &str) -> Error {
    Error::invalid(
        format!("the I in {} could be i or ı, and the alphabet has both", quoted(phrase)),
        "write it in lower case",
    )
}

/// No other case is tried, and no mark is dropped.
fn encode_verbatim(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    if !alphabet.tokens && !phrase.contains("  ") && alphabet.find_ascii(phrase, symbols) {
        return Ok(());
    }
    symbols.clear();
    let typed = Spelling::new(true, None).rewritten(phrase, Unit::of(alphabet.tokens));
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
        let is_known_with = |small: &str| alphabet.find(&whole.replace('I', small).to_lowercase()).is_some();
        if whole.contains('I') && alphabet.find(whole).is_none() && is_known_with("i") && is_known_with("ı") {
            return Err(ambiguous_capital(phrase));
        }
        match find_word(alphabet, whole) {
            Some(symbol) => symbols.push(symbol),
            None => whole.split_whitespace().try_for_each(|typed| encode_word(alphabet, typed, phrase, symbols))?,
        }
    }
    Ok(())
}

fn encode_word(alphabet: &Alphabet, typed: &str, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let is_lost = |c: char| !is_punctuation(c) && normalise(c.encode_utf8(&mut [0; 4])) == " ";
    let has_stray_mark = || {
        let kept: String = typed.chars().filter(|&c| !is_dropped(c)).collect();
        let gaps: Vec<&str> = kept.split(|c: char| !is_punctuation(c)).collect();
        // A word that is only marks is never dropped.
        gaps.len() == 1
            || gaps.iter().zip(1..).any(|(gap, place)| stray_mark(gap, place == 1, place == gaps.len()).is_some())
    };
    if let Some(symbol) = find_word(alphabet, typed) {
        symbols.push(symbol);
    } else if let Some(digits) = as_digits(alphabet, typed) {
        symbols.extend(digits);
    } else if let Some(symbol) = find_word(alphabet, typed.trim_matches(is_punctuation)).filter(|_| !has_stray_mark()) {
        symbols.push(symbol);
    } else if typed.contains(is_lost) || has_stray_mark() {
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

fn encode_chars(alphabet: &Alphabet, phrase: &str, symbols: &mut Vec<Symbol>) -> Result<()> {
    let (space, composed) = (alphabet.space(), composed(alphabet, phrase));
    let unknown = |c: char| unknown(alphabet, c.encode_utf8(&mut [0; 4]), phrase);
    // A gap of spaces stays as it is. One with punctuation is one space, or none at an end that has no space.
    let close = |gap: &str, is_at_end: bool, symbols: &mut Vec<Symbol>| {
        stray_mark(gap, symbols.is_empty(), is_at_end).map_or(Ok(()), |mark| Err(unknown(mark)))?;
        let is_between_words = !symbols.is_empty() && !is_at_end;
        let width = if gap.bytes().all(|byte| byte == b' ') {
            gap.len()
        } else {
            usize::from(is_between_words || gap.contains(' '))
        };
        symbols.extend(space.into_iter().cycle().take(width));
        Ok(())
    };
    let mut gap_start = 0;
    for (index, c) in composed.char_indices() {
        let (own, end) = (alphabet.find_char(c), index + c.len_utf8());
        if space.is_some() && (c == ' ' || own.is_none() && !c.is_ascii_alphanumeric() && is_punctuation(c)) {
            continue;
        } else if c == 'I' && own.is_none() && alphabet.find_char('i').and(alphabet.find_char('ı')).is_some() {
            return Err(ambiguous_capital(phrase));
        } else if gap_start < index {
            close(&composed[gap_start..index], false, symbols)?;
        }
        gap_start = end;
        let flipped = if c.is_ascii_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() };
        if let Some(symbol) = own.or_else(|| alphabet.find_char(flipped)).or_else(|| alphabet.other_base(c)) {
            symbols.push(symbol);
        } else {
            let ends_word = c == 'Σ' && ends_a_word(&composed[..index], &composed[end..]);
            symbols.extend(respelt(alphabet, c, ends_word).ok_or_else(|| unknown(c))?);
        }
    }
    let gap = &composed[gap_start..];
    // Marks alone are no phrase, even beside a space.
    if symbols.is_empty() && !gap.trim().is_empty() { Ok(()) } else { close(gap, true, symbols) }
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
            ("(a—b)，c", "a b c"),
            ("ΟΔΟΣ", "οδος"),
        ] {
            assert_eq!(alphabet.spell(&encoded(&alphabet, typed).unwrap()), want);
        }
        for (letters, want) in [("iz", "iz"), ("iz\u{307}", "i\u{307}z")] {
            let alphabet = Alphabet::from_chars(letters.chars()).unwrap();
            assert_eq!(alphabet.spell(&encoded(&alphabet, "İZ").unwrap()), want);
        }
        for stray in ["r2d2", "?!", "@ss", "c.t", ".com", "a*", "a & b", "-ish", "a_b", " ? "] {
            assert_eq!(encoded(&alphabet, stray).unwrap_err().kind(), ErrorKind::UnknownSymbol, "{stray}");
        }
    }
}

//! Alphabets as people type them, and the ways in which that goes wrong.

mod classes;
pub(super) mod ranges;

use std::ops::RangeInclusive;

use ranges::GROUP;

use crate::error::{Error, Result, quoted};
use crate::limits::MAX_SYMBOLS;
use crate::message::say;
use crate::model::{Model, ModelOptions};
use crate::symbols::Alphabet;
use crate::symbols::nfc;

/// What a word processor turns a hyphen into.
const DASHES: [char; 6] = ['\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}', '\u{2014}', '\u{2212}'];
const SEPARATORS: [char; 4] = [',', '/', ';', '|'];
const BRACKETS: [(char, char); 5] = [('[', ']'), ('{', '}'), ('(', ')'), ('"', '"'), ('\'', '\'')];

/// The ends of a range of numbers, such as `1-20`.
fn number_range(item: &str) -> Option<(&str, &str)> {
    let is_number = |end: &str| !end.is_empty() && end.bytes().all(|byte| byte.is_ascii_digit());
    item.trim().split_once('-').filter(|(first, last)| is_number(first) && is_number(last))
}

/// Whether `typed` seems to list words, or numbers of several digits.
fn seems_tokens(typed: &str) -> bool {
    let is_long_range = |item: &str| number_range(item).is_some_and(|(first, last)| first.len() > 1 || last.len() > 1);
    let is_word = |item: &str| item.chars().all(char::is_alphanumeric) && !item.is_empty();
    let items = || typed.split(',').map(str::trim);
    let is_list = typed.contains(',') && items().all(|item| is_word(item) || number_range(item).is_some());
    is_long_range(typed)
        || is_list && items().any(|item| is_long_range(item) || is_word(item) && item.chars().count() > 1)
}

/// The numbers of a [`number_range`]. `00-99` keeps its zeros.
pub(super) fn numbers_in(item: &str) -> Option<Result<impl Iterator<Item = String>>> {
    let (first, last) = number_range(item)?;
    let numbers = first.parse::<u64>().and_then(|first| Ok(first..=last.parse()?)).ok();
    let fits =
        |numbers: &RangeInclusive<u64>| !numbers.is_empty() && numbers.end() - numbers.start() < MAX_SYMBOLS as u64;
    let Some(numbers) = numbers.filter(fits) else {
        let cause = format!("the range {} runs backwards, or past the limit of {MAX_SYMBOLS} symbols", quoted(item));
        return Some(Err(Error::usage(cause, "write a range such as 1-20")));
    };
    let width = if first.starts_with('0') { first.len() } else { 0 };
    Some(Ok(numbers.map(move |number| format!("{number:0width$}"))))
}

/// What is wrong and how to write it, if `typed` looks like a name, a list or a regular expression's class.
fn other_meaning(typed: &str, outline: &str) -> Option<(&'static str, String)> {
    let is_letters = |part: &str| !part.trim().is_empty() && part.trim().chars().all(char::is_alphanumeric);
    let is_parted = |mark: &char| outline.contains(*mark) && outline.split(*mark).all(is_letters);
    let has_dash = outline
        .split(DASHES)
        .collect::<Vec<_>>()
        .windows(2)
        .any(|sides| sides[0].ends_with(char::is_alphanumeric) && sides[1].starts_with(char::is_alphanumeric));
    let encloses_letters = |&(opening, closing): &(char, char)| {
        let inner = outline.split_once(opening).and_then(|parts| parts.1.rsplit_once(closing));
        let is_whole = outline.starts_with(opening) && outline.ends_with(closing);
        inner.is_some_and(|(inner, _)| {
            let letters = inner.chars().filter(|c| c.is_alphanumeric()).count();
            is_whole && (letters > 1 || inner.contains(GROUP))
                || opening == '[' && inner.starts_with(GROUP) && !typed.contains("\\\\")
        })
    };
    let bare = || typed.split(|c| SEPARATORS.contains(&c) || "{}()\"'".contains(c)).map(str::trim).collect::<String>();
    if let Some(meant) = classes::meant_by(typed).filter(|_| outline == typed) {
        Some(("is a name, and would be read as its own letters", meant))
    } else if has_dash {
        Some(("has a dash that is no hyphen", typed.replace(DASHES, "-")))
    } else if SEPARATORS.iter().any(is_parted) {
        Some((
            "has marks between its symbols, which would be symbols too",
            bare() + ", and put last a mark that is one",
        ))
    } else if BRACKETS.iter().any(encloses_letters) {
        let unbracketed = bare().replace("[:", "\0").replace(":]", "\u{1}").replace(['[', ']'], "");
        Some((
            "has brackets or quotes, which would be symbols too",
            unbracketed.replace('\0', "[:").replace('\u{1}', ":]"),
        ))
    } else {
        None
    }
}

/// The symbols that are `typed`, as words if they are `tokens`.
pub(crate) fn typed_symbols(typed: &str, tokens: bool) -> Result<Alphabet> {
    let (typed, mut alphabet) = (nfc(typed), Alphabet::new(tokens).typed_out());
    let names = if tokens { words(&typed)? } else { characters(&typed)? };
    for (count, name) in names.iter().enumerate() {
        if alphabet.intern(name)? as usize != count {
            let cause = format!("the alphabet {} has {} twice", quoted(&typed), quoted(name));
            return Err(Error::usage(
                cause,
                say!("list each symbol once, or weigh them as in {}", Frequencies.at("W=3,L=2")),
            ));
        }
    }
    if names.is_empty() {
        return Err(Error::usage(
            "the alphabet is empty",
            say!("list its symbols, as in HT, or with {} heads,tails", Tokens),
        ));
    }
    Ok(alphabet)
}

/// Characters, ranges and classes as in `tr`.
fn characters(typed: &str) -> Result<Vec<String>> {
    let name = quoted(typed);
    if seems_tokens(typed) {
        let cause = format!("the alphabet {name} seems to list words or numbers, and each character would be a symbol");
        return Err(Error::usage(cause, say!("add {}, or leave out the commas", Tokens)));
    }
    let listed = ranges::read(typed)?;
    match other_meaning(typed, &listed.outline) {
        Some((fault, meant)) => Err(Error::usage(format!("the alphabet {name} {fault}"), format!("write {meant}"))),
        None => Ok(listed.characters.into_iter().map(String::from).collect()),
    }
}

/// Words and ranges of numbers, with commas between them.
fn words(list: &str) -> Result<Vec<String>> {
    let mut words = Vec::new();
    for item in list.split(',').map(str::trim).filter(|item| !item.is_empty()) {
        if item.contains(char::is_whitespace)
            || item.replace(DASHES, "-") != item && number_range(&item.replace(DASHES, "-")).is_some()
        {
            let cause = format!("{} in the alphabet is not one word, or a range with a hyphen", quoted(item));
            return Err(Error::usage(cause, "write words as in heads,tails, and numbers as in 1-20"));
        }
        match numbers_in(item) {
            Some(numbers) => words.extend(numbers?),
            None => words.push(item.to_owned()),
        }
    }
    Ok(words)
}

impl Model {
    /// Equally likely symbols, given with ranges and classes as in `tr`: `"HT"`, `"a-z "`, `"[:base58:]"`.
    /// Its order is always 0.
    /// With [`ModelOptions::tokens`] they are words and ranges of numbers: `"heads,tails"`, `"1-20"`.
    pub fn uniform(alphabet: &str, options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let symbols = typed_symbols(alphabet, options.tokens)?;
        if options.tokens && symbols.len() == 1 {
            let cause = format!("the alphabet {} is one word", quoted(alphabet));
            return Err(Error::usage(cause, say!("put commas between the words, or leave out {}", Tokens)));
        }
        Self::even(symbols, &options.without_training())
    }
}

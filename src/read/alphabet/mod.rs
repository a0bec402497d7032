//! Alphabets as people type them, and the ways in which that goes wrong.

mod classes;
pub(super) mod ranges;

use std::ops::RangeInclusive;

use crate::error::{Error, Result, quoted};
use crate::limits::MAX_SYMBOLS;
use crate::symbols::Alphabet;
use crate::symbols::nfc;

const FOR_WEIGHTS: &str = "to weigh them, use --frequencies, as in W=3,L=2";
/// What a word processor turns a hyphen into.
const DASHES: [char; 2] = ['\u{2013}', '\u{2014}'];

/// The ends of a range of numbers, such as `1-20`.
fn number_range(item: &str) -> Option<(&str, &str)> {
    let is_number = |end: &str| !end.is_empty() && end.bytes().all(|byte| byte.is_ascii_digit());
    item.trim().split_once('-').filter(|(first, last)| is_number(first) && is_number(last))
}

/// Whether `ranges` seems to list words, or numbers of several digits.
fn seems_tokens(ranges: &str) -> bool {
    let is_long_range = |item: &str| number_range(item).is_some_and(|(first, last)| first.len() > 1 || last.len() > 1);
    let is_word = |item: &str| item.trim().chars().all(char::is_alphanumeric) && !item.trim().is_empty();
    let is_list = ranges.contains(',') && ranges.split(',').all(|item| is_word(item) || number_range(item).is_some());
    let has_long_item =
        ranges.split(',').any(|item| is_long_range(item) || is_word(item) && item.trim().chars().count() > 1);
    is_long_range(ranges) || is_list && has_long_item
}

/// The numbers of a [`number_range`]. `00-99` keeps its zeros.
pub(super) fn numbers_in(item: &str) -> Option<Result<impl Iterator<Item = String>>> {
    let (first, last) = number_range(item)?;
    let numbers = first.parse::<u64>().and_then(|first| Ok(first..=last.parse()?)).ok();
    let fits =
        |numbers: &RangeInclusive<u64>| !numbers.is_empty() && numbers.end() - numbers.start() < MAX_SYMBOLS as u64;
    let Some(numbers) = numbers.filter(fits) else {
        let cause = format!("the range {} runs backwards, or past the limit of {MAX_SYMBOLS} symbols", quoted(item));
        return Some(Err(Error::invalid(cause, "write a range such as 1-20")));
    };
    let width = if first.starts_with('0') { first.len() } else { 0 };
    Some(Ok(numbers.map(move |number| format!("{number:0width$}"))))
}

/// Advice if `typed` looks like a name, numbers or words, a list with commas, or a class in brackets.
/// `plain` has its characters outside any range or class.
fn other_meaning(typed: &str, plain: &str) -> Option<String> {
    let is_list = typed.contains(',') && typed.split(',').all(|item| matches!(item.trim().chars().count(), 1 | 3));
    let is_bracketed = |text: &str| text.starts_with('[') && text.ends_with(']');
    if let Some(meant) = classes::meant_by(typed).filter(|_| plain == typed) {
        Some(format!("since each character is one; for the alphabet of that name, write {meant}"))
    } else if typed.chars().count() > 2 && plain.trim_matches(DASHES).contains(DASHES) {
        Some("since only a plain hyphen makes a range, as in a-z".to_owned())
    } else if seems_tokens(typed) {
        Some("since each character is one; for a die's faces or for words, use --uniform with --tokens".to_owned())
    } else if is_list || typed.len() > 2 && is_bracketed(typed) && is_bracketed(plain) {
        Some("since its punctuation counts; write letters and ranges alone, as in HT or a-z".to_owned())
    } else {
        None
    }
}

/// A typed alphabet, and warnings where it seems to mean something else.
pub(super) struct Typed {
    pub alphabet: Alphabet,
    pub notes: Vec<String>,
    /// A warning if some symbol was listed twice and nothing else explains that. It matters only to probabilities.
    pub repeats: Option<String>,
}

/// The symbols that are `typed`, as words if they are `tokens`.
pub(crate) fn typed_symbols(typed: &str, tokens: bool) -> Result<Alphabet> {
    Ok(if tokens { words(typed) } else { characters(typed) }?.alphabet)
}

/// Characters, ranges and classes as in `tr`.
pub(super) fn characters(typed: &str) -> Result<Typed> {
    let listed = ranges::read(&nfc(typed)).map_err(|error| {
        let cause = format!("the alphabet {} makes no sense as characters", quoted(typed));
        if seems_tokens(typed) { Error::invalid(cause, "for a range of numbers, add --tokens") } else { error }
    })?;
    if listed.characters.is_empty() {
        return Err(Error::invalid("the alphabet is empty", "list its symbols, as in HT or 'a-z '"));
    }
    let alphabet = Alphabet::from_chars(listed.characters.iter().copied())?.typed_out();
    let (name, size) = (quoted(typed), alphabet.len());
    let doubt =
        other_meaning(typed, &listed.plain).map(|advice| format!("the alphabet {name} has {size} symbols, {advice}"));
    let repeats = (doubt.is_none() && listed.characters.len() > size)
        .then(|| format!("the alphabet {name} repeats a symbol, but its {size} are equally likely; {FOR_WEIGHTS}"));
    let notes = listed.notes.iter().map(|note| format!("in the alphabet, {note}")).chain(doubt).collect();
    Ok(Typed { alphabet, notes, repeats })
}

/// Words and ranges of numbers, with commas between them.
pub(super) fn words(list: &str) -> Result<Typed> {
    let (mut alphabet, mut listed) = (Alphabet::new(true).typed_out(), 0);
    let mut add = |word: &str| alphabet.intern(word).map(|_| listed += 1);
    for item in nfc(list).split(',').map(str::trim).filter(|item| !item.is_empty()) {
        if item.contains(char::is_whitespace) {
            let cause = format!("{} in the alphabet is not one word", quoted(item));
            return Err(Error::invalid(cause, "put commas between the words, as in heads,tails or 1-20"));
        }
        match numbers_in(item) {
            Some(numbers) => numbers?.try_for_each(|number| add(&number))?,
            None => add(item)?,
        }
    }
    let (size, mut notes, mut repeats) = (alphabet.len(), Vec::new(), None);
    if size == 0 {
        return Err(Error::invalid("the alphabet is empty", "list its words, as in heads,tails or 1-20"));
    } else if size == 1 {
        notes.push(format!("the alphabet {} is one word; with --tokens, commas part the words", quoted(list)));
    } else if size < listed {
        repeats = Some(format!("the alphabet repeats a word, but its {size} are equally likely; {FOR_WEIGHTS}"));
    }
    Ok(Typed { alphabet, notes, repeats })
}

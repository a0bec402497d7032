//! Alphabets as people type them, and the ways in which that goes wrong.

use crate::corpus::nfc;
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_SYMBOLS;
use crate::symbols::Alphabet;

const FOR_WEIGHTS: &str = "to weigh them, use --frequencies, as in W=3,L=2";

/// The ends of a range of numbers, such as `1-20`.
pub(super) fn number_range(item: &str) -> Option<(&str, &str)> {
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

/// A warning if `ranges` looks like numbers or words, like a list with commas, or like a class in brackets.
pub(super) fn ranges_note(ranges: &str, alphabet: &Alphabet) -> Option<String> {
    let is_list = ranges.contains(',') && ranges.split(',').all(|item| matches!(item.trim().chars().count(), 1 | 3));
    let is_class = ranges.len() > 2 && ranges.starts_with('[') && ranges.ends_with(']');
    let advice = if seems_tokens(ranges) {
        "since each character is one; for a die's faces or for words, use --uniform with --tokens"
    } else if is_list || is_class {
        "since its punctuation counts; write letters and ranges alone, as in HT or a-z"
    } else {
        return None;
    };
    Some(format!("the alphabet {} has {} symbols, {advice}", quoted(ranges), alphabet.len()))
}

/// Characters and ranges as in `tr`, and a warning if they seem to mean something else.
pub(super) fn characters(ranges: &str) -> Result<(Alphabet, Option<String>)> {
    let (alphabet, listed) = Alphabet::from_ranges_counting(&nfc(ranges)).map_err(|error| {
        let cause = format!("the alphabet {} makes no sense as characters", quoted(ranges));
        if seems_tokens(ranges) { Error::invalid(cause, "for a range of numbers, add --tokens") } else { error }
    })?;
    let repeats = || {
        let (ranges, size) = (quoted(ranges), alphabet.len());
        format!("the alphabet {ranges} repeats a symbol, but its {size} are equally likely; {FOR_WEIGHTS}")
    };
    let note = ranges_note(ranges, &alphabet).or_else(|| (listed > alphabet.len()).then(repeats));
    Ok((alphabet, note))
}

/// Words and ranges of numbers, with commas between them.
pub(super) fn words(list: &str) -> Result<(Alphabet, Option<String>)> {
    let (mut alphabet, mut listed) = (Alphabet::new(true), 0);
    for item in nfc(list).split(',').map(str::trim).filter(|item| !item.is_empty()) {
        let fault = |what: &str, fix: &str| Error::invalid(format!("{} in the alphabet {what}", quoted(item)), fix);
        if item.contains(char::is_whitespace) {
            return Err(fault("is not one word", "put commas between the words, as in heads,tails or 1-20"));
        }
        let Some((first, last)) = number_range(item) else {
            alphabet.intern(item)?;
            listed += 1;
            continue;
        };
        let numbers = first.parse::<u64>().and_then(|first| Ok(first..=last.parse()?)).ok();
        let numbers =
            numbers.filter(|numbers| !numbers.is_empty() && numbers.end() - numbers.start() < MAX_SYMBOLS as u64);
        let too_wide = format!("runs backwards, or past the limit of {MAX_SYMBOLS} symbols");
        // 00-99 keeps its zeros.
        let width = if first.starts_with('0') { first.len() } else { 0 };
        for number in numbers.ok_or_else(|| fault(&too_wide, "write a range such as 1-20"))? {
            alphabet.intern(&format!("{number:0width$}"))?;
            listed += 1;
        }
    }
    let note = match alphabet.len() {
        0 => return Err(Error::invalid("the alphabet is empty", "list its words, as in heads,tails or 1-20")),
        1 => Some(format!("the alphabet {} is one word; with --tokens, commas part the words", quoted(list))),
        size if size < listed => {
            Some(format!("the alphabet repeats a word, but its {size} are equally likely; {FOR_WEIGHTS}"))
        }
        _ => None,
    };
    Ok((alphabet, note))
}

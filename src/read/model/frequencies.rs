//! Independent symbols and their weights, typed on one line: `W=0.6,L=0.4`, or with ranges `0-9=2,a-f=1`.

use super::ModelFile;
use super::entries::{Amount, Entries};
use super::labels::is_letter;
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};
use crate::read::alphabet::{numbers_in, ranges};
use crate::symbols::Symbol;

pub(in crate::read) const NAME: &str = "the frequencies";

/// An item's label and its weight.
fn parts(item: &str) -> Result<(&str, Numeral<'_>)> {
    let fix = "write symbols and weights as in W=0.6,L=0.4, with SP for the space and U+002C for the comma";
    let malformed = || Error::invalid(format!("{} is not one symbol and its weight", quoted(item)), fix);
    let (typed, weight) = item.rsplit_once('=').ok_or_else(malformed)?;
    let label = if typed == " " { "SP" } else { typed.trim() };
    // A second = means that some other separator was used.
    if label.split_whitespace().count() != 1 || label.len() > 1 && label.contains('=') {
        return Err(malformed());
    }
    Ok((label, Numeral::parse(weight, Quantity::Count, b' ')?))
}

/// The characters that a label stands for, if it has nothing but ranges, classes and codes.
fn as_ranges(label: &str) -> Option<ranges::Listed> {
    ranges::read(label).ok().filter(|listed| listed.outline.chars().all(|c| c == ranges::GROUP))
}

/// The symbols that a label gives its weight to. Among words, `a-f` is a word too.
fn symbols(label: &str, are_words: bool, entries: &mut Entries, notes: &mut Vec<String>) -> Result<Vec<Symbol>> {
    let alphabet = &mut entries.alphabet;
    if let Some(numbers) = numbers_in(label) {
        return numbers?.map(|number| alphabet.intern(&number)).collect();
    }
    match as_ranges(label) {
        Some(listed) if !are_words => {
            listed.characters.iter().map(|c| alphabet.intern(c.encode_utf8(&mut [0; 4]))).collect()
        }
        Some(_) => {
            notes.push(format!("{} was read as one word, since the symbols are words", quoted(label)));
            Ok(vec![alphabet.intern_label(label)?])
        }
        None => Ok(vec![alphabet.intern_label(label)?]),
    }
}

/// Adds each symbol's weight, and returns those weights.
fn add_all(list: &str, tokens: bool, entries: &mut Entries, notes: &mut Vec<String>) -> Result<Vec<f64>> {
    let items: Vec<_> = list.split(',').filter(|item| !item.trim().is_empty()).map(parts).collect::<Result<_>>()?;
    let is_word = |label: &str| !is_letter(label) && as_ranges(label).is_none();
    let are_words = tokens || items.iter().any(|item| is_word(item.0));
    let (context, mut weights) = (entries.context(&[])?, Vec::new());
    for (label, weight) in items {
        for symbol in symbols(label, are_words, entries, notes)? {
            if symbol as usize != weights.len() {
                let cause = format!("{} is listed twice", quoted(&entries.alphabet.symbol_label(symbol)));
                return Err(Error::invalid(
                    cause,
                    "keep one of the two; a label such as A-T is a range, unless --tokens makes it a word",
                ));
            }
            entries.push((context, symbol), &weight, Amount::Count, None, 1)?;
            weights.push(weight.value);
        }
    }
    Ok(weights)
}

pub(in crate::read) fn read_frequencies(list: &str, tokens: bool, max_memory: u64) -> Result<ModelFile> {
    let (mut entries, mut notes) = (Entries::new(NAME, max_memory), Vec::new());
    entries.alphabet.is_typed_out = true;
    let weights = add_all(list, tokens, &mut entries, &mut notes).map_err(|error| error.in_file(NAME))?;
    let total: f64 = weights.iter().sum();
    if total == 0.0 {
        return Err(Error::invalid("no symbol has any weight", "write some as in W=0.6,L=0.4").in_file(NAME));
    }
    let are_counts = weights.iter().all(|weight| weight.fract() == 0.0);
    notes.extend(super::scaling_note(total).filter(|_| !are_counts));
    let mut file = entries.finish(notes.iter().map(|note| format!("{NAME}: {note}")).collect())?;
    file.counted.fill(are_counts);
    Ok(file)
}

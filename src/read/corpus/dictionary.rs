//! A dictionary's counts: its words drawn independently, each followed by one space or each a symbol itself.

use super::losses::Losses;
use crate::error::{Error, Result, quoted};
use crate::message::Message;
use crate::model::Counts;
use crate::model::counting::{self as grams, GramLevels};
use crate::read::Text;
use crate::read::list::{List, ListOptions};
use crate::read::signs::check_is_a_corpus;
use crate::settings::check_memory;
use crate::symbols::Unit;
use crate::symbols::{Alphabet, Interner, Spelling};

/// Hands `add` each word, its number and a weight for it: its count, or else 1 the first time that it comes. Gives
/// the number of distinct words, and the notes.
fn weigh_words(
    text: Text,
    spelling: &Spelling,
    max_memory: u64,
    mut add: impl FnMut(&str, u32, f64) -> Result<()>,
) -> Result<(u64, Vec<Message>)> {
    check_is_a_corpus(&text)?;
    let mut list = List::open(text, &ListOptions::for_dictionary(spelling.is_verbatim))?;
    let (mut distinct, mut losses) = (Interner::default(), Losses::default());
    while list.advance()? {
        list.fault.take().map_or(Ok(()), Err)?;
        let mut add_entry = |entry: &str| {
            let count = checked_count(&list)?;
            losses += Losses::of_entry(entry, spelling);
            let rewritten = spelling.rewritten(entry, Unit::Words);
            for word in rewritten.split_ascii_whitespace().filter(|_| count != Some(0.0)) {
                let known = distinct.len();
                let number = distinct.intern(word);
                if let Some(count) = count.or((number as usize == known).then_some(1.0)) {
                    add(word, number, count)?;
                }
            }
            check_memory(distinct.bytes() as f64, max_memory, "this dictionary's words", "use fewer")
        };
        add_entry(list.entry()).map_err(|error| list.locate(error))?;
    }
    losses.check().map_err(|error| error.in_file(list.text().name()))?;
    if distinct.len() == 0 {
        return Err(Error::invalid("there are no words", "list one word on each line").in_file(list.text().name()));
    }
    Ok((distinct.len() as u64, list.text().take_notes()))
}

/// An entry's count, in a list that has them.
fn checked_count(list: &List) -> Result<Option<f64>> {
    let (entry, count) = (list.entry(), list.count);
    if list.has_counts() && count.is_none() {
        let cause = format!("{} has no count, though other words do", quoted(entry));
        return Err(Error::invalid(cause, "give it one, or remove the line"));
    }
    if entry.contains('\n') && entry.contains([',', ';', '\t']) {
        let cause = format!("a quote makes one word of the rows {}", quoted(entry));
        return Err(Error::invalid(cause, "remove it, or write a lone quote as \"\"\"\""));
    }
    Ok(count)
}

/// The counts of its letters, and the notes. Grams stop at a word's closing space, so no context reaches back past one.
pub(crate) fn count_dictionary(
    text: Text,
    order: usize,
    spelling: &Spelling,
    max_memory: u64,
) -> Result<(Counts, Vec<Message>)> {
    let (mut counter, mut codes, space) = (grams::counter(order, max_memory), Vec::new(), grams::code_of(' '));
    let (size, notes) = weigh_words(text, spelling, max_memory, |word, _, count| {
        codes.clear();
        codes.push(space);
        word.chars().for_each(|c| codes.push(grams::code_of(c)));
        codes.push(space);
        counter.add_word(&codes, count)
    })?;
    let (codes, levels) = counter.finish()?;
    Ok((Counts { symbols: grams::alphabet_of(&codes)?, levels, size }, notes))
}

/// The counts of its words as symbols, at order 0, and the notes.
pub(crate) fn count_words(text: Text, spelling: &Spelling, max_memory: u64) -> Result<(Counts, Vec<Message>)> {
    let (mut symbols, mut counts) = (Alphabet::new(true), Vec::new());
    let (_, notes) = weigh_words(text, spelling, max_memory, |word, number, count| {
        symbols.intern(word)?;
        counts.resize(symbols.len(), 0.0);
        counts[number as usize] += count;
        Ok(())
    })?;
    let size = symbols.len() as u32;
    let levels = GramLevels { contexts: vec![(0, 0)], offsets: vec![0, size], symbols: (0..size).collect(), counts };
    Ok((Counts { symbols, levels, size: size.into() }, notes))
}

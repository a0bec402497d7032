//! A dictionary's counts: its words drawn independently, each followed by one space or each a symbol itself.

use super::check_is_prose;
use crate::error::{Error, Result, quoted};
use crate::model::Counts;
use crate::model::counting::{self as grams, GramLevels};
use crate::read::Text;
use crate::read::list::word_list::{Entry, read_word_list};
use crate::settings::check_memory;
use crate::symbols::Unit;
use crate::symbols::{Alphabet, Interner, Spelling};

/// What reading a dictionary found besides its words' weights.
struct Listing {
    words: Interner,
    notes: Vec<String>,
    /// The first entry that normalised to several words, and how many did.
    split: Option<(String, usize)>,
}

/// Hands `add` each word, its number and a weight for it: its count, or else 1 the first time that it comes.
fn weigh_words(
    text: Text,
    spelling: &Spelling,
    max_memory: u64,
    mut add: impl FnMut(&str, u32, f64) -> Result<()>,
) -> Result<Listing> {
    check_is_prose(&text)?;
    let name = text.name().to_owned();
    let (mut distinct, mut split) = (Interner::default(), None);
    let notes = read_word_list(text, &mut |Entry { words, count }| {
        let rewritten = spelling.rewritten(words, Unit::Words);
        for (place, word) in rewritten.split_ascii_whitespace().filter(|_| count != Some(0.0)).enumerate() {
            let known = distinct.len();
            let number = distinct.intern(word);
            if let Some(count) = count.or((number as usize == known).then_some(1.0)) {
                add(word, number, count)?;
            }
            if place == 1 {
                split.get_or_insert_with(|| (words.to_owned(), 0)).1 += 1;
            }
        }
        check_memory(distinct.bytes() as f64, max_memory, "this dictionary's words", "use fewer")
    })?;
    if distinct.len() == 0 {
        return Err(Error::invalid("there are no words", "list one word on each line").in_file(&name));
    }
    Ok(Listing { words: distinct, notes, split })
}

/// The counts of its letters, and the notes. Grams stop at a word's closing space, so no context reaches back past one.
pub(crate) fn count_dictionary(
    text: Text,
    order: usize,
    spelling: &Spelling,
    max_memory: u64,
) -> Result<(Counts, Vec<String>)> {
    let (mut counter, mut codes, space) = (grams::counter(order, max_memory), Vec::new(), grams::code_of(' '));
    let listing = weigh_words(text, spelling, max_memory, |word, _, count| {
        codes.clear();
        codes.extend([space].into_iter().chain(word.chars().map(grams::code_of)).chain([space]));
        counter.add_word(&codes, count)
    })?;
    let (codes, levels) = counter.finish()?;
    Ok((Counts { symbols: grams::alphabet_of(&codes)?, levels, size: listing.words.len() as u64 }, listing.notes))
}

/// The counts of its words as symbols, at order 0, and the notes.
pub(crate) fn count_words(text: Text, spelling: &Spelling, max_memory: u64) -> Result<(Counts, Vec<String>)> {
    let (name, mut symbols, mut counts) = (text.name().to_owned(), Alphabet::new(true), Vec::new());
    let Listing { mut notes, split, .. } = weigh_words(text, spelling, max_memory, |word, number, count| {
        symbols.intern(word)?;
        counts.resize(symbols.len(), 0.0);
        counts[number as usize] += count;
        Ok(())
    })?;
    let size = symbols.len() as u32;
    notes.extend(split.map(|(first, entries)| {
        format!(
            "{name}: {entries} entries, such as {}, count as each of their words, which leaves {size} symbols",
            quoted(&first)
        )
    }));
    let levels = GramLevels { contexts: vec![(0, 0)], offsets: vec![0, size], symbols: (0..size).collect(), counts };
    Ok((Counts { symbols, levels, size: size.into() }, notes))
}

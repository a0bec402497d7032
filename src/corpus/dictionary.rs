//! A dictionary's counts: its words drawn independently, each followed by one space.

use super::word_list::{Entry, read_word_list};
use super::{Counts, check_is_prose, grams, normalise};
use crate::error::{Error, Result};
use crate::input::Text;
use crate::settings::check_memory;
use crate::symbols::Interner;

/// Grams stop at a word's closing space, so no context reaches back past one.
pub(crate) fn count_dictionary(text: Text, order: usize, max_memory: u64, notes: &mut Vec<String>) -> Result<Counts> {
    check_is_prose(&text)?;
    let name = text.name().to_owned();
    let mut counter = grams::counter(order, max_memory);
    let mut distinct = Interner::default();
    let mut codes = Vec::new();
    let space = grams::code_of(' ');
    notes.extend(read_word_list(text, &mut |Entry { words, count }| {
        for word in normalise(words).split_ascii_whitespace().filter(|_| count != Some(0.0)) {
            let known = distinct.len();
            let is_new = distinct.intern(word) as usize == known;
            if let Some(count) = count.or(is_new.then_some(1.0)) {
                codes.clear();
                codes.extend([space].into_iter().chain(word.chars().map(grams::code_of)).chain([space]));
                counter.add_word(&codes, count)?;
            }
        }
        check_memory(distinct.bytes() as f64, max_memory, "this dictionary's words", "use fewer")
    })?);
    if distinct.len() == 0 {
        return Err(Error::invalid("there are no words", "list one word on each line").in_file(&name));
    }
    let (codes, levels) = counter.finish()?;
    Ok(Counts { symbols: grams::alphabet_of(&codes)?, levels, size: distinct.len() as u64 })
}

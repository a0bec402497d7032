//! Running text, by characters or by words, with its end joined to its start.

use rayon::prelude::*;

use super::grams::{self, Code};
use super::{Counts, check_is_prose, for_each_normalised};
use crate::error::{Error, Result};
use crate::input::Text;
use crate::symbols::Alphabet;

pub(crate) fn count_text(text: &mut Text, order: usize, tokens: bool, max_memory: u64) -> Result<Counts> {
    check_is_prose(text)?;
    if let Some(doubt) = doubt_about_prose(text) {
        text.note(doubt);
    }
    let mut counter = grams::counter(order, max_memory);
    let mut words = Alphabet::new(true);
    let (mut opening, mut size) = (Vec::new(), 0);
    for_each_normalised(text, tokens, |pieces| {
        let coded: Vec<Vec<Code>> = if tokens {
            number_words(pieces, &mut words)?
        } else {
            pieces.par_iter().map(|piece| piece.chars().map(grams::code_of).collect()).collect()
        };
        coded.iter().try_for_each(|codes| {
            opening.extend(codes.iter().take(order - opening.len()));
            size += codes.len() as u64;
            counter.extend(codes)
        })
    })?;
    if size == 0 {
        return Err(Error::invalid("there are no words", "give a file with letters in it").in_file(text.name()));
    }
    counter.extend(&opening.into_iter().cycle().take(order).collect::<Vec<Code>>())?;
    let (codes, levels) = counter.finish()?;
    Ok(Counts { symbols: if tokens { words } else { grams::alphabet_of(&codes)? }, levels, size })
}

fn doubt_about_prose(text: &Text) -> Option<&'static str> {
    let lines: Vec<&str> = text.head().filter(|line| !line.trim().is_empty()).collect();
    let is_entry = |line: &&str| {
        line.len() < 40
            && line.is_ascii()
            && !line.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()).trim().contains(' ')
    };
    let count = |test: fn(char) -> bool| lines.iter().flat_map(|line| line.chars()).filter(|&c| test(c)).count();
    if lines.len() >= 20 && lines.iter().all(is_entry) {
        Some("there is one word on each line; if this is a word list, give it to --dictionary")
    } else if count(char::is_numeric) > count(char::is_alphabetic) {
        Some("this is mostly digits, which a corpus drops; for other symbols than letters, use --uniform or --model")
    } else {
        None
    }
}

/// Looks words up in parallel, then numbers the new ones in order, so that threads change nothing.
fn number_words(pieces: &[String], words: &mut Alphabet) -> Result<Vec<Vec<Code>>> {
    let look_up = |piece| {
        let mut unseen = Vec::new();
        let codes = str::split_ascii_whitespace(piece).enumerate().map(|(position, word)| {
            words.find(word).map(|symbol| symbol + 1).unwrap_or_else(|| {
                unseen.push((position, word));
                grams::BREAK
            })
        });
        (codes.collect::<Vec<Code>>(), unseen)
    };
    let looked_up: Vec<_> = pieces.par_iter().map(|piece| look_up(piece.as_str())).collect();
    let complete = |(mut codes, unseen): (Vec<Code>, Vec<(usize, &str)>)| {
        for (position, word) in unseen {
            codes[position] = words.intern(word)? + 1;
        }
        Ok(codes)
    };
    looked_up.into_iter().map(complete).collect()
}

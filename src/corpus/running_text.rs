//! Running text, by characters or by words, with its end joined to its start.

use rayon::prelude::*;

use super::grams::{self, Code};
use super::{Counts, check_is_prose, for_each_normalised};
use crate::error::{Error, Result};
use crate::input::Text;
use crate::symbols::Alphabet;

pub(crate) fn count_text(text: &mut Text, order: usize, tokens: bool, max_memory: u64) -> Result<Counts> {
    check_is_prose(text)?;
    let lines: Vec<&str> = text.head().filter(|line| !line.trim().is_empty()).collect();
    if lines.len() >= 50 && lines.iter().all(|line| line.len() < 25 && !line.trim().contains(' ') && line.is_ascii()) {
        text.note("there is one word on each line; if this is a word list, give it to --dictionary");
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

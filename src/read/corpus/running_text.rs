//! Running text: by characters or by words with its end joined to its start, or else a sentence on each line.

use rayon::prelude::*;

use super::for_each_rewritten;
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::Counts;
use crate::model::counting::{self as grams, BREAK, Code};
use crate::read::Text;
use crate::read::header::is_number;
use crate::read::signs::check_is_a_corpus;
use crate::symbols::Unit;
use crate::symbols::{Alphabet, SENTENCE_END, SENTENCE_START, Spelling};

/// In a corpus of sentences, their end is the first symbol.
const END: Code = 1;
/// A note names `--verbatim` once normalising changes this share of a corpus's first tokens.
const NOTED_REWRITING: f64 = 0.1;

pub(crate) fn count_text(
    text: &mut Text,
    order: usize,
    spelling: &Spelling,
    unit: Unit,
    max_memory: u64,
) -> Result<Counts> {
    check_is_a_corpus(text)?;
    if !spelling.is_verbatim {
        check_is_no_list(text)?;
        (unit != Unit::Characters)
            .then(|| rewriting_note(text, spelling))
            .flatten()
            .into_iter()
            .for_each(|note| text.note(note));
    }
    let (mut counter, mut words) = (grams::counter(order, max_memory), Alphabet::new(true));
    if unit == Unit::Sentences {
        words.intern(SENTENCE_END)?;
    }
    let (mut opening, mut size, mut is_in_sentence) = (Vec::new(), 0, false);
    let losses = for_each_rewritten(text, spelling, unit, |pieces| {
        let coded: Vec<Vec<Code>> = match unit {
            Unit::Characters => pieces.par_iter().map(|piece| piece.chars().map(grams::code_of).collect()).collect(),
            Unit::Words => number_words(pieces, &mut words, str::split_ascii_whitespace)?,
            Unit::Sentences => number_words(pieces, &mut words, words_and_ends)?,
        };
        coded.iter().try_for_each(|codes| {
            if unit == Unit::Sentences {
                size += codes.iter().filter(|&&code| code != END).count() as u64;
                return counter.extend(&as_sentences(codes, &mut is_in_sentence));
            }
            opening.extend(codes.iter().take(order - opening.len()));
            size += codes.len() as u64;
            counter.extend(codes)
        })
    })?;
    losses.check().map_err(|error| error.in_file(text.name()))?;
    if size == 0 {
        let fix = spelling.keys.as_ref().map(|_| say!("give {} the corpus's letters", Keys));
        let fix = fix.unwrap_or_else(|| "give a file with letters in it".into());
        return Err(Error::invalid("there are no words", fix).in_file(text.name()));
    }
    let closing = if unit == Unit::Sentences { vec![BREAK] } else { opening };
    counter.extend(&closing.into_iter().cycle().take(order).collect::<Vec<Code>>())?;
    let (codes, mut levels) = counter.finish()?;
    if unit == Unit::Sentences {
        // The end was also counted before each sentence, where it is only a history.
        levels.counts[0] /= 2.0;
    }
    Ok(Counts { symbols: if unit == Unit::Characters { grams::alphabet_of(&codes)? } else { words }, levels, size })
}

/// The words, with `</s>` for each line's end. A verbatim corpus may have the marks already.
fn words_and_ends(piece: &str) -> impl Iterator<Item = &str> {
    let of_line = |line| str::split_ascii_whitespace(line).chain(line.ends_with('\n').then_some(SENTENCE_END));
    piece.split_inclusive('\n').flat_map(of_line).filter(|&word| word != SENTENCE_START)
}

/// Puts an end before each sentence, as its first history, and a break after it. An empty sentence is left out.
fn as_sentences(codes: &[Code], is_in_sentence: &mut bool) -> Vec<Code> {
    let mut stream = Vec::with_capacity(2 * codes.len());
    for &code in codes {
        match (code, std::mem::replace(is_in_sentence, code != END)) {
            (END, true) => stream.extend([END, BREAK]),
            (END, false) => {}
            (_, true) => stream.push(code),
            (_, false) => stream.extend([END, code]),
        }
    }
    stream
}

fn rewriting_note(text: &Text, spelling: &Spelling) -> Option<Message> {
    const MOST_SAMPLED: usize = 2000;
    let tokens: Vec<&str> = text.head().flat_map(str::split_ascii_whitespace).take(MOST_SAMPLED).collect();
    let share = tokens.iter().filter(|&&token| spelling.rewritten(token, Unit::Words) != token).count() as f64
        / tokens.len() as f64;
    (share >= NOTED_REWRITING).then(|| {
        let percent = 100.0 * share;
        let lost = format!("{percent:.0}% of the {} words at its start lost", tokens.len());
        say!("{lost} capitals, digits or punctuation; {} keeps them", Verbatim)
    })
}

/// A list's counts would be dropped, so that every word would count once.
fn check_is_no_list(text: &Text) -> Result<()> {
    const TELLING_LINES: usize = 20;
    let is_counted = |line: &&str| {
        let fields: Vec<&str> = line.split([' ', '\t', ',', ';']).filter(|field| !field.is_empty()).collect();
        matches!(fields[..], [one, other] if is_number(one) != is_number(other))
    };
    let lines: Vec<&str> = text
        .whole_lines_ahead()
        .lines()
        .skip(1)
        .filter(|line| !line.trim().is_empty())
        .take(10 * TELLING_LINES)
        .collect();
    if lines.len() >= TELLING_LINES && lines.iter().all(is_counted) {
        return Err(Error::invalid("this looks like words and their counts", say!("give it to {}", Dictionary))
            .at_line(text.name(), 1));
    }
    Ok(())
}

/// Looks words up in parallel, then numbers the new ones in order, so that threads change nothing.
fn number_words<'p, W: Iterator<Item = &'p str>>(
    pieces: &'p [String],
    words: &mut Alphabet,
    split: impl Fn(&'p str) -> W + Sync,
) -> Result<Vec<Vec<Code>>> {
    let look_up = |piece| {
        let mut unseen = Vec::new();
        let codes = split(piece).enumerate().map(|(position, word)| {
            words.find(word).map(|symbol| symbol + 1).unwrap_or_else(|| {
                unseen.push((position, word));
                BREAK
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

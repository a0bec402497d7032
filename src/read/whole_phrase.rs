//! A whole file as one phrase.

use super::sequence::words;
use super::{Source, Text};
use crate::error::{Error, Result};
use crate::limits::MAX_PHRASE_SYMBOLS;
use crate::model::{Model, Weights};
use crate::settings::check_memory;
use crate::symbols::{Alphabet, Unit, nfc, normalise};

/// What each byte comes to take, as text, as symbols and in the equation of the phrase.
const PHRASE_BYTES: f64 = 20.0;

impl Model {
    /// A whole file as one phrase. It keeps every symbol that this model has, and the rest is rewritten as a corpus is.
    pub fn whole_phrase(&self, source: Source, max_memory: u64) -> Result<String> {
        whole_phrase(&mut Text::open(source)?, &self.alphabet, max_memory)
    }
}

impl Weights {
    /// As [`Model::whole_phrase`].
    pub fn whole_phrase(&self, source: Source, max_memory: u64) -> Result<String> {
        whole_phrase(&mut Text::open(source)?, self.alphabet(), max_memory)
    }
}

fn whole_phrase(text: &mut Text, alphabet: &Alphabet, max_memory: u64) -> Result<String> {
    let mut raw = String::new();
    while let Some(piece) = text.next_piece(|line| Some(line.len()))? {
        raw += &piece;
        if raw.len() > 8 * MAX_PHRASE_SYMBOLS {
            let cause = format!("a phrase is limited to {MAX_PHRASE_SYMBOLS} symbols");
            return Err(Error::too_large(cause, "use a shorter file").in_file(text.name()));
        }
        check_memory(raw.len() as f64 * PHRASE_BYTES, max_memory, "this phrase", "use a shorter file")?;
    }
    let spelling = alphabet.spelling.keeping(alphabet);
    let phrase = if alphabet.tokens && !spelling.is_verbatim && spelling.keys.is_none() {
        let (raw, in_symbols) = (nfc(&raw), alphabet.names().flat_map(str::chars).collect());
        let spelt = words(&raw, alphabet, &in_symbols)
            .map(|word| word.map_or_else(normalise, |known| alphabet.name(known).into()));
        spelt.collect::<Vec<_>>().join(" ")
    } else if spelling.keeps_marks() && spelling.keys.is_none() {
        // Such a model is not one of prose, so its spaces count too.
        let pieces: Vec<String> = raw.split(' ').map(|piece| spelling.rewritten(piece, Unit::Characters)).collect();
        pieces.iter().map(|piece| piece.trim_matches(' ')).collect::<Vec<_>>().join(" ")
    } else {
        spelling.rewritten(&raw, Unit::of(alphabet.tokens))
    };
    if phrase.trim().is_empty() {
        return Err(Error::invalid("there are no words", "give a file with letters in it").in_file(text.name()));
    }
    Ok(phrase.trim().to_owned())
}

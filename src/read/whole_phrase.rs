//! A whole file as one phrase.

use super::corpus::for_each_rewritten;
use super::{Source, Text};
use crate::error::{Error, Result};
use crate::limits::MAX_PHRASE_SYMBOLS;
use crate::model::{Model, Weights};
use crate::settings::check_memory;
use crate::symbols::{Alphabet, Unit};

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
    let mut phrase = String::new();
    for_each_rewritten(text, &alphabet.spelling, Unit::of(alphabet.tokens), |pieces| {
        phrase.extend(pieces.iter().map(String::as_str));
        if phrase.len() > 8 * MAX_PHRASE_SYMBOLS {
            let cause = format!("a phrase is limited to {MAX_PHRASE_SYMBOLS} symbols");
            return Err(Error::too_large(cause, "use a shorter file"));
        }
        check_memory(phrase.len() as f64 * PHRASE_BYTES, max_memory, "this phrase", "use a shorter file")
    })?;
    phrase.truncate(phrase.trim_end().len());
    if phrase.is_empty() {
        return Err(Error::invalid("there are no words", "give a file with letters in it").in_file(text.name()));
    }
    Ok(phrase)
}

//! Seeing that a literal phrase was not read as it was typed, and may have been meant as a pattern.

use crate::error::quoted;
use crate::model::Model;
use crate::symbols::Alphabet;

impl Model {
    /// Says so if the model reads a phrase without some of its punctuation, as it would "ss" for "@ss".
    #[inline]
    pub(crate) fn rewriting(&self, phrase: &str) -> Option<String> {
        let typed_marks = marks(phrase);
        if typed_marks == 0 {
            return None;
        }
        let read = self.read_as(phrase).ok().filter(|read| marks(read) < typed_marks)?;
        let hint = pattern_hint(&self.alphabet, phrase).map_or(String::new(), |hint| format!("; {hint}"));
        Some(format!("{} was read as {}{hint}", quoted(phrase), quoted(&read)))
    }
}

/// The punctuation in `text`, but for apostrophes. Every row of a table is looked at, so this takes a table of bytes.
#[inline]
fn marks(text: &str) -> usize {
    static IS_MARK: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_punctuation() && byte != b'\'';
            byte += 1;
        }
        table
    };
    text.bytes().filter(|&byte| IS_MARK[usize::from(byte)]).count()
}

/// If a phrase looks like a pattern, a sentence that names the flag for it.
pub(super) fn pattern_hint(alphabet: &Alphabet, phrase: &str) -> Option<&'static str> {
    if alphabet.tokens {
        None
    } else if looks_like_prosite(phrase) {
        Some("if it is a PROSITE pattern, add --prosite")
    } else if looks_like_a_regex(phrase) {
        Some("if it is a regular expression, add --regex")
    } else {
        let is_code = |letter: char| "ACGTURYSWKMBDHVN".contains(letter.to_ascii_uppercase());
        let is_degenerate = phrase.chars().all(is_code) && phrase.contains(|letter| !"ACGTUacgtu".contains(letter));
        (is_degenerate && alphabet.is_nucleotides()).then_some("if it has nucleotide codes, add --iupac")
    }
}

fn looks_like_prosite(phrase: &str) -> bool {
    let is_element = |element: &str| {
        let residues = element.split_once('(').map_or(element, |parts| parts.0);
        match residues.as_bytes() {
            [residue] => residue.is_ascii_uppercase() || *residue == b'x',
            [b'[', inner @ .., b']'] | [b'{', inner @ .., b'}'] => !inner.iter().any(u8::is_ascii_lowercase),
            _ => false,
        }
    };
    phrase.contains('-') && phrase.trim_start_matches('<').trim_end_matches(['>', '.']).split('-').all(is_element)
}

/// Prose has a full stop or a question mark only at a word's end, and a bracket only at its start.
fn looks_like_a_regex(phrase: &str) -> bool {
    let pairs = || phrase.chars().zip(phrase.chars().skip(1));
    phrase.contains(['[', '{', '|', '*', '+', '\\', '^', '$'])
        || pairs().any(|(mark, next)| matches!(mark, '.' | '?') && next.is_alphanumeric())
        || pairs().any(|(before, mark)| before.is_alphanumeric() && mark == '(' || before == ')' && mark == '?')
}

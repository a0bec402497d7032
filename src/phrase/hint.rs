//! Seeing that a literal phrase was not read as it was typed, and what it may have been meant as.

use super::cut_marks::{bare_site, is_nucleotide_code, without_cut_marks};
use super::encode::encoded;
use super::prose::is_punctuation;
use crate::error::quoted;
use crate::message::{Message, say};
use crate::symbols::is_dropped;
use crate::symbols::{Alphabet, SENTENCE_END, SENTENCE_START};

/// Says so if a phrase is read without some of its punctuation, as "to be" is for "to be?", or on other keys.
#[inline]
pub(crate) fn rewriting(alphabet: &Alphabet, phrase: &str) -> Option<Message> {
    // Every row of a table is looked at, and most are plain.
    let is_plain = phrase.bytes().fold(true, |plain, byte| plain & (byte.is_ascii_alphanumeric() | (byte == b' ')));
    if is_plain { None } else { rewriting_of_marks(alphabet, phrase) }
}

fn rewriting_of_marks(alphabet: &Alphabet, phrase: &str) -> Option<Message> {
    let phrase = phrase.strip_prefix(SENTENCE_START).filter(|_| alphabet.tokens).map_or(phrase, str::trim_start);
    // A corpus has lost its own apostrophes and joiners, so a phrase's are no news.
    let is_mark = |c: char| if is_dropped(c) { alphabet.is_typed_out } else { is_punctuation(c) && !c.is_whitespace() };
    let marks = |text: &str| text.chars().filter(|&c| is_mark(c)).count();
    let cut_site = cut_marks_note(alphabet, phrase);
    let is_retyped =
        alphabet.spelling.retyped(phrase).is_some_and(|typed| typed.to_lowercase() != phrase.to_lowercase());
    if cut_site.is_some() || marks(phrase) == 0 && !is_retyped {
        return cut_site;
    }
    let read = alphabet.spell(&encoded(alphabet, phrase).ok()?);
    // A number's decimal point is no punctuation.
    let is_rewritten = is_retyped || marks(&read) < marks(phrase) && !phrase.contains(".0");
    let note = format!("{} was read as {}", quoted(phrase), quoted(&read));
    is_rewritten.then(|| Message::joined([note.into()].into_iter().chain(hint(alphabet, phrase)), "; "))
}

/// Says so if a site is read without its cut marks.
pub(crate) fn cut_marks_note(alphabet: &Alphabet, phrase: &str) -> Option<Message> {
    let site = without_cut_marks(alphabet, phrase);
    (site != phrase).then(|| say!("{} was read as {}, without its cut marks", quoted(phrase), quoted(&site)))
}

/// If a phrase that can't be spelt looks like something else, a sentence that says how to give that.
pub(crate) fn hint(alphabet: &Alphabet, phrase: &str) -> Option<Message> {
    // With --regex a cut mark would be an anchor, so it is never advised for a site.
    let site = bare_site(phrase).filter(|_| alphabet.is_nucleotides() || !phrase.contains(char::is_lowercase));
    if alphabet.tokens {
        hint_for_words(alphabet, phrase)
    } else if is_degenerate_site(alphabet, phrase) {
        Some(say!("if it has nucleotide codes, add {}", Iupac))
    } else if site.is_some() {
        Some(say!("if it is a restriction site, use a model of nucleotides, such as {}", Uniform.at("ACGT")))
    } else if looks_like_prosite(phrase) {
        Some(say!("if it is a PROSITE pattern, add {}", Prosite))
    } else if looks_like_a_regex(phrase) && !has_cut_mark(phrase) {
        Some(say!("if it is a regular expression, add {}", Regex))
    } else {
        None
    }
}

/// Whether `--iupac` would spell a phrase.
pub(super) fn is_degenerate_site(alphabet: &Alphabet, phrase: &str) -> bool {
    let site = without_cut_marks(alphabet, phrase);
    alphabet.is_nucleotides() && site.chars().all(is_nucleotide_code) && site.contains(|c| !"ACGTUacgtu".contains(c))
}

/// Whether a phrase is bases in groups, as codons are written.
pub(super) fn is_spaced_site(alphabet: &Alphabet, phrase: &str) -> bool {
    alphabet.is_nucleotides()
        && phrase.contains(is_nucleotide_code)
        && phrase.chars().all(|c| c == ' ' || c == '-' || is_nucleotide_code(c))
}

fn hint_for_words(alphabet: &Alphabet, phrase: &str) -> Option<Message> {
    let is_known =
        |c: char| [c, c.to_ascii_lowercase(), c.to_ascii_uppercase()].iter().any(|&c| alphabet.find_char(c).is_some());
    let are_characters = || 2 * alphabet.names().filter(|name| name.chars().nth(1).is_none()).count() >= alphabet.len();
    if phrase.contains(SENTENCE_START) && alphabet.sentence_end().is_some() {
        Some("<s> may only start a phrase, with a word after it; between sentences, write </s>".into())
    } else if phrase.contains(SENTENCE_END) && alphabet.find(SENTENCE_END).is_none() {
        Some(say!("a model has </s> if it is trained with {}", Sentences))
    } else if phrase.chars().all(|c| c == ' ' || is_known(c)) && are_characters() {
        Some("the model's words are single characters, so put a space between each two".into())
    } else {
        None
    }
}

/// Whether a caret follows a letter, where an anchor matches nothing.
fn has_cut_mark(phrase: &str) -> bool {
    phrase.chars().zip(phrase.chars().skip(1)).any(|(before, mark)| before.is_alphabetic() && mark == '^')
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

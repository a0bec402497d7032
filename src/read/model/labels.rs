//! How a context may be written besides its symbols with spaces between them.

use crate::error::quoted;

/// Names for the first symbol's row.
const START_LABELS: [&str; 3] = ["", "start", "initial"];
/// How R and pandas write an empty cell that they have read.
const MISSING_LABELS: [&str; 4] = ["NA", "<NA>", "NaN", "nan"];

/// Whether a label stands for one character.
pub(super) fn is_letter(label: &str) -> bool {
    label.chars().count() == 1 || label == "SP" || label.rfind("U+") == Some(0)
}

pub(super) fn is_start(label: &str) -> bool {
    START_LABELS.iter().any(|start| label.eq_ignore_ascii_case(start))
}

pub(super) fn is_missing(label: &str) -> bool {
    MISSING_LABELS.contains(&label)
}

/// What a context's label comes to, once the symbols are known.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reading {
    AsWritten,
    Empty,
    /// Each character is a symbol.
    RunTogether,
    /// pandas writes the symbol 1 as 1.0 in a column that has an empty cell.
    Float,
}

impl Reading {
    /// `are_letters` says that every symbol is one character.
    pub fn of(label: &str, are_letters: bool, is_symbol: impl Fn(&str) -> bool) -> Self {
        let is_spelt = || label.chars().all(|c| is_symbol(c.encode_utf8(&mut [0; 4])));
        if label.is_empty() || label.contains(char::is_whitespace) || is_symbol(label) {
            Self::AsWritten
        } else if is_start(label) || is_missing(label) && !is_spelt() {
            Self::Empty
        } else if label.strip_suffix(".0").is_some_and(&is_symbol) {
            Self::Float
        } else if are_letters && !is_letter(label) && is_spelt() {
            Self::RunTogether
        } else {
            Self::AsWritten
        }
    }

    /// The label with spaces between its symbols.
    pub fn spaced(self, label: &str) -> String {
        match self {
            Self::AsWritten => label.to_owned(),
            Self::Float => label.trim_end_matches(".0").to_owned(),
            Self::Empty => String::new(),
            Self::RunTogether => label.chars().flat_map(|c| [c, ' ']).collect(),
        }
    }

    /// What to tell the user, unless the reading is plain.
    pub fn note(self, label: &str) -> Option<String> {
        match self {
            Self::Empty if is_missing(label) => Some(format!("the context {label} was read as the empty one")),
            Self::RunTogether => {
                Some(format!("a context such as {} was read as one symbol for each character", quoted(label)))
            }
            Self::Float => Some(format!("a context such as {label} was read as a whole number")),
            _ => None,
        }
    }
}

/// A label that holds spaces, as the one word that a phrase writes for it.
pub(in crate::read) fn underscored(label: &str) -> String {
    if label.trim().is_empty() { label.to_owned() } else { label.split_whitespace().collect::<Vec<_>>().join("_") }
}

/// Says how to write the first of these labels that holds spaces.
pub(in crate::read) fn underscores_note<'a>(mut labels: impl Iterator<Item = &'a str>) -> Option<String> {
    let spaced = labels.find(|&label| label.contains(char::is_whitespace) && underscored(label) != label)?;
    Some(format!("a phrase writes the spaces in a label as _, as in {}", quoted(&underscored(spaced))))
}

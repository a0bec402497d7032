//! What the label of a context means, once the labels of the symbols are known.

use rustc_hash::FxHashSet;

use crate::error::quoted;
use crate::read::header::is_missing;
use crate::symbols::whole_number;

/// Names for the first symbol's row.
const START_LABELS: [&str; 3] = ["", "start", "initial"];

/// Whether a label stands for one character.
pub(in crate::read) fn is_letter(label: &str) -> bool {
    label.chars().count() == 1 || label == "SP" || label.rfind("U+") == Some(0)
}

/// A label without its padding. One that is only a space is the space.
pub(super) fn unpadded(cell: &str) -> &str {
    if cell == " " { cell } else { cell.trim() }
}

/// A label that holds spaces, as the one word that a phrase writes for it.
pub(super) fn underscored(label: &str) -> String {
    if label.trim().is_empty() { label.to_owned() } else { label.split_whitespace().collect::<Vec<_>>().join("_") }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::read) enum Reading {
    Symbol,
    /// The context of the first symbol.
    Empty,
    /// Each character is a symbol.
    RunTogether,
    /// Symbols with spaces between them.
    Spaced,
    /// It names something that is none of the symbols.
    Stray,
}

impl Reading {
    /// What to tell the user, unless the reading is plain.
    pub fn note(self, label: &str) -> Option<String> {
        match self {
            Self::Empty if is_missing(label) => Some(format!("the context {label} was read as the empty one")),
            Self::RunTogether => {
                Some(format!("a context such as {} was read as one symbol for each character", quoted(label)))
            }
            _ => None,
        }
    }
}

/// The labels of a model's symbols.
pub(in crate::read) struct Symbols<'a> {
    /// Each also as a whole number, since pandas writes 1 as 1.0 in a column that has an empty cell.
    labels: FxHashSet<&'a str>,
    are_letters: bool,
    hold_spaces: bool,
}

impl<'a> Symbols<'a> {
    pub fn new(labels: impl Iterator<Item = &'a str> + Clone) -> Self {
        Self {
            are_letters: labels.clone().all(is_letter),
            hold_spaces: labels.clone().any(|label| label.trim().contains(' ')),
            labels: labels.flat_map(|label| [label, whole_number(label).unwrap_or(label)]).collect(),
        }
    }

    pub fn has(&self, label: &str) -> bool {
        self.labels.contains(label) || whole_number(label).is_some_and(|whole| self.labels.contains(whole))
    }

    pub fn reading(&self, label: &str) -> Reading {
        let is_spelt =
            || self.are_letters && label.split_inclusive(|_| true).all(|letter| self.labels.contains(letter));
        if self.has(label) {
            Reading::Symbol
        } else if START_LABELS.iter().any(|start| label.eq_ignore_ascii_case(start)) || is_missing(label) && !is_spelt()
        {
            Reading::Empty
        } else if is_spelt() {
            Reading::RunTogether
        } else if label.split_whitespace().all(|part| self.has(part)) {
            Reading::Spaced
        } else {
            Reading::Stray
        }
    }

    /// The labels of a context's symbols. A stray one has symbols that never follow another.
    pub fn parts<'l>(&self, label: &'l str, reading: Reading) -> Vec<&'l str> {
        match reading {
            Reading::Empty => Vec::new(),
            Reading::Symbol => vec![label],
            Reading::Stray if self.hold_spaces => vec![label],
            Reading::RunTogether => label.split_inclusive(|_| true).collect(),
            Reading::Spaced | Reading::Stray => label.split_whitespace().collect(),
        }
    }
}

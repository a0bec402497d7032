//! Keeping clap from suggesting a flag that only shares some letters with an unknown one.

use clap::error::{ContextKind, ContextValue, Error, ErrorKind};

/// A near flag differs by at most one edit in this many characters.
const CHARACTERS_AN_EDIT: usize = 3;
/// A shorter piece may be in a flag by chance.
const SHORTEST_PIECE: usize = 3;

fn is_near(typed: &str, known: &str) -> bool {
    let [typed, known] = [typed, known].map(|flag| flag.trim_start_matches('-'));
    let is_part = |piece: &str, whole: &str| {
        piece.len() >= SHORTEST_PIECE && (whole.starts_with(piece) || whole.split('-').any(|word| word == piece))
    };
    let most_edits = (typed.len().min(known.len()) / CHARACTERS_AN_EDIT).max(1);
    is_part(typed, known) || is_part(known, typed) || strsim::damerau_levenshtein(typed, known) <= most_edits
}

pub fn without_far_suggestion(mut error: Error) -> Error {
    let text = |kind| match error.get(kind) {
        Some(ContextValue::String(text)) => Some(text),
        _ => None,
    };
    let flags = text(ContextKind::InvalidArg).zip(text(ContextKind::SuggestedArg));
    if error.kind() == ErrorKind::UnknownArgument && flags.is_some_and(|(typed, known)| !is_near(typed, known)) {
        // The usage line has the suggested flag in it too.
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::Usage);
    }
    error
}

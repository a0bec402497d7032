//! What to suggest for an unknown flag: the commands that have it, or else a flag that is near it.

use clap::Command;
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

/// The commands of the `program` that take the flag that was `typed`.
fn commands_with<'a>(typed: &str, program: &'a Command) -> Vec<&'a str> {
    let is_typed = |flag: &clap::Arg| {
        flag.get_long().is_some_and(|long| typed == format!("--{long}"))
            || flag.get_short().is_some_and(|short| typed == format!("-{short}"))
    };
    let commands = program.get_subcommands().filter(|command| command.get_arguments().any(is_typed));
    commands.map(Command::get_name).collect()
}

pub fn with_apt_suggestion(mut error: Error, program: &Command) -> Error {
    let text = |kind| match error.get(kind) {
        Some(ContextValue::String(text)) => Some(text),
        _ => None,
    };
    let (ErrorKind::UnknownArgument, Some(typed)) = (error.kind(), text(ContextKind::InvalidArg)) else { return error };
    let is_far = text(ContextKind::SuggestedArg).is_some_and(|known| !is_near(typed, known));
    let commands = commands_with(typed, program);
    if !commands.is_empty() {
        let tip = format!("this command has no {typed}; these do: {}", commands.join(", "));
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    if is_far || !commands.is_empty() {
        // The usage line has the suggested flag in it too.
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::Usage);
    }
    error
}

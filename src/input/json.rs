//! A list of phrases or words as a JSON array of strings.

use serde_json::value::RawValue;

use super::Text;
use crate::error::{Error, Result, quoted};

/// An array is held whole, where a list of lines is streamed.
const MOST_BYTES: usize = 1 << 28;
const FIX: &str = "write an array of strings, as in [\"ab\", \"bc\"], or one on each line";

/// A phrase may start with a bracket too, but hardly with one and a quote.
pub(crate) fn is_json(text: &Text) -> bool {
    let opening: String = text.head().flat_map(str::chars).filter(|c| !c.is_whitespace()).take(2).collect();
    ["[\"", "{\""].contains(&opening.as_str()) || text.is_named(".json") && opening.starts_with(['[', '{'])
}

/// Each string that isn't empty, and its line.
pub(crate) fn read_array(text: &mut Text) -> Result<Vec<(String, u64)>> {
    let mut whole = String::new();
    while let Some(piece) = text.next_piece(|line| Some(line.len()))? {
        whole += &piece;
        if whole.len() > MOST_BYTES {
            let cause = format!("a JSON list is limited to {MOST_BYTES} bytes");
            return Err(Error::too_large(cause, "put one on each line").in_file(text.name()));
        }
    }
    let items: Vec<&RawValue> = serde_json::from_str(&whole).map_err(|error| {
        let cause = format!("this looks like JSON, but is no array of strings ({error})");
        Error::invalid(cause, FIX).at_line(text.name(), error.line().max(1) as u64)
    })?;
    let (mut phrases, mut counted, mut line) = (Vec::new(), 0, 1);
    for item in items.into_iter().map(RawValue::get) {
        let offset = item.as_ptr().addr() - whole.as_ptr().addr();
        line += memchr::memchr_iter(b'\n', &whole.as_bytes()[counted..offset]).count() as u64;
        counted = offset;
        let not_a_string =
            |_| Error::invalid(format!("the entry {} is not a string", quoted(item)), FIX).at_line(text.name(), line);
        let phrase: String = serde_json::from_str(item).map_err(not_a_string)?;
        phrases.extend((!phrase.is_empty()).then_some((phrase, line)));
    }
    Ok(phrases)
}

//! Word lists in JSON: an array of words, of pairs or of records, or an object from words to counts.

use super::word_list::{Entry, Visit};
use super::word_table::{COUNT_COLUMNS, WORD_COLUMNS};
use crate::error::Result;
use crate::number::Quantity;
use crate::read::Text;
use crate::read::json::{Document, Value};

const FIX: &str = "write words as in [\"ab\", \"bc\"], or with counts as in {\"ab\": 9, \"bc\": 1}";

/// An array's item as a word and perhaps its count.
fn entry_of(item: Value<'_>) -> Option<(String, Option<Value<'_>>)> {
    if let Some(word) = item.string() {
        return Some((word, None));
    } else if let Some([word, count]) = item.pair() {
        return Some((word.string()?, Some(count)));
    }
    let fields = item.object()?;
    let field = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| fields.iter().find(|field| field.0.eq_ignore_ascii_case(name)))
            .map(|field| field.1)
    };
    Some((field(&WORD_COLUMNS)?.string()?, field(&COUNT_COLUMNS)))
}

pub(super) fn read(text: &mut Text, visit: Visit) -> Result<()> {
    let document = Document::read(text)?;
    let root = document.root()?;
    let mut add = |words: &str, count: Option<Value>, place: Value| {
        let count = count.map(|count| count.number(Quantity::Count)).transpose()?.map(|count| count.value);
        visit(Entry { words, count }).map_err(|error| place.locate(error))
    };
    let Some(members) = root.object() else {
        let (mut counted, items) = (None, root.array().ok_or_else(|| root.is_not("a list of words", FIX))?);
        for item in items {
            let (words, count) = entry_of(item).ok_or_else(|| item.is_not("a string, or a word and its count", FIX))?;
            if *counted.get_or_insert(count.is_some()) != count.is_some() {
                return Err(item.is_not("of the first entry's form", "give every word a count, or none"));
            }
            add(&words, count, item)?;
        }
        return Ok(());
    };
    members.iter().try_for_each(|(words, count)| add(words, Some(*count), *count))?;
    // A tokeniser's vocabulary has the same form.
    let mut numbers: Vec<u64> =
        members.iter().filter_map(|member| Some(member.1.number(Quantity::Count).ok()?.value as u64)).collect();
    numbers.sort_unstable();
    if numbers.len() > 2 && numbers[0] <= 1 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1) {
        text.note("the counts run on one by one; if they only number the words, give the words as an array");
    }
    Ok(())
}

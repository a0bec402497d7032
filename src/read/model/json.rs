//! Models in JSON: an object from each context to what follows it, or markovify's chain.

use std::collections::BTreeMap;

use super::Read;
use super::entries::Entries;
use super::grams::Grams;
use super::labels::underscored;
use super::matrix::bare::is_bare;
use super::scale::Amount;
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::{ModelOptions, shortest_decimal};
use crate::number::Quantity;
use crate::read::Text;
use crate::read::json::{Document, Value, is_json};
use crate::symbols::{SENTENCE_END, SENTENCE_START};

fn fix() -> Message {
    const EXAMPLE: &str = r#"{"a": {"a": 0.9, "b": 0.1}, "b": {"a": 1}}"#;
    say!("write a model as in {EXAMPLE}; words and their counts go to {}", Dictionary)
}
/// What markovify pads a sentence's first states with, and what it ends one with.
const BEGIN: &str = "___BEGIN__";
const END: &str = "___END__";

pub(super) fn layout(text: &Text, _: &ModelOptions) -> Option<Read> {
    (is_json(text) && !is_bare(text))
        .then(|| Box::new(|mut text, entries: &mut Entries| read(&mut text, entries).map(|()| text)) as Read)
}

fn read(text: &mut Text, entries: &mut Entries) -> Result<()> {
    let document = Document::read(text)?;
    let root = document.root()?;
    let Some(members) = root.object() else { return read_markovify(root, entries) };
    // markovify saves a text's model with the chain as a string of JSON.
    let member = |name: &str| members.iter().find(|member| member.0 == name).map(|member| member.1);
    match member("chain").filter(|_| member("state_size").is_some()) {
        Some(chain) => match chain.string() {
            Some(inner) => read_markovify(Document::new(text.name(), inner).root()?, entries),
            None => read_markovify(chain, entries),
        },
        None => read_nested(&members, entries),
    }
}

/// A row has the symbols that follow and their amounts, or else lists each as often as it followed.
fn read_nested(members: &[(String, Value)], entries: &mut Entries) -> Result<()> {
    // In a small corpus every count may be 1.
    let (mut are_ones, mut has_choice) = (true, false);
    for (key, row) in members {
        let context = entries.label(key);
        let labelled = |symbol: &str, entries: &mut Entries| match symbol {
            "" => Err(row.locate(Error::invalid("a symbol has no name", fix()))),
            _ => Ok([context, entries.label(symbol)]),
        };
        if let Some(mut followers) = row.object() {
            followers.retain(|follower| !follower.1.is_null());
            has_choice |= followers.len() > 1;
            for (symbol, amount) in followers {
                let (labels, number) = (labelled(&symbol, entries)?, amount.number(Quantity::Count)?);
                are_ones &= number.value == 1.0;
                entries.push(labels, number.value, || number.exact(), amount.line());
            }
        } else {
            let mut times: BTreeMap<String, f64> = BTreeMap::new();
            for item in row.array().ok_or_else(|| row.is_not("the symbols that follow, and their weights", fix()))? {
                *times.entry(item.string().ok_or_else(|| item.is_not("a string", fix()))?).or_default() += 1.0;
            }
            entries.other_kinds.insert(context, Amount::Count);
            for (symbol, times) in times {
                let labels = labelled(&symbol, entries)?;
                entries.push_float(labels, times, row.line());
            }
        }
        entries.check_memory(0)?;
    }
    if are_ones && (has_choice || !entries.other_kinds.is_empty()) {
        entries.kind = Amount::Count;
    }
    Ok(())
}

/// The words that follow a state, and their counts. A compiled chain has the words and then their running totals.
fn markovify_followers(row: Value<'_>) -> Option<Vec<(String, f64)>> {
    let count = |value: Value| Some(value.number(Quantity::Count).ok()?.value);
    if let Some(members) = row.object() {
        return members.into_iter().map(|(word, value)| Some((word, count(value)?))).collect();
    }
    let ([words, totals], mut before) = (row.pair()?, 0.0);
    let follower = |(word, total): (Value, Value)| {
        let own = count(total)? - std::mem::replace(&mut before, count(total)?);
        (own >= 0.0).then_some((word.string()?, own))
    };
    words.array()?.into_iter().zip(totals.array()?).map(follower).collect()
}

/// A state is some words, with [`BEGIN`] before those that start a sentence.
fn read_markovify(chain: Value, entries: &mut Entries) -> Result<()> {
    let not_a_chain = |value: Value| value.is_not("a state of markovify's and the counts of what follows it", fix());
    let label = |word: &String| match word.as_str() {
        BEGIN => SENTENCE_START.to_owned(),
        END => SENTENCE_END.to_owned(),
        _ => underscored(word),
    };
    let mut grams = Grams::default();
    entries.kind = Amount::Count;
    entries.declare(SENTENCE_END)?;
    for item in chain.array().ok_or_else(|| not_a_chain(chain))? {
        let words = |state: Value| state.array()?.into_iter().map(Value::string).collect::<Option<Vec<String>>>();
        let parts = item.pair().and_then(|[state, row]| words(state).zip(markovify_followers(row)));
        let (state, followers) = parts.ok_or_else(|| not_a_chain(item))?;
        for (word, count) in followers {
            let labels: Vec<String> = state.iter().chain([&word]).map(label).collect();
            let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
            grams.add(&labels, (count, shortest_decimal(count)), item.line(), entries)?;
        }
    }
    let cut_short = |cause| chain.locate(Error::invalid(cause, "save the whole chain again with markovify's to_json"));
    grams.finish(entries).map(cut_short).map_or(Ok(()), Err)
}

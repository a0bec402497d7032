//! Models in JSON: an object from each context to what follows it, or markovify's chain.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;

use super::entries::{Amount, Entries, SUM_TOLERANCE};
use super::labels::{Reading, is_letter, underscored, underscores_note};
use super::scale::Scale;
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};
use crate::read::Text;
use crate::read::json::{Document, Value};
use crate::symbols::nfc;
use crate::symbols::{SENTENCE_END, Symbol};

const FIX: &str = "write a model as in {\"a\": {\"a\": 0.9, \"b\": 0.1}, \"b\": {\"a\": 1}}; words and their counts go to --dictionary";
/// What markovify pads a sentence's first states with, and what it ends one with.
const BEGIN: &str = "___BEGIN__";
const END: &str = "___END__";

pub(super) fn read(text: &mut Text, entries: &mut Entries) -> Result<()> {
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
        None => read_nested(&members, entries).map(|notes| notes.into_iter().for_each(|note| text.note(note))),
    }
}

/// A symbol that can follow a context, with its amount as written, or else as often as it was listed.
struct Follower<'a> {
    label: String,
    written: Option<Numeral<'a>>,
    value: f64,
    line: u64,
}

fn followers(row: Value<'_>) -> Result<Vec<Follower<'_>>> {
    let Some(members) = row.object() else {
        let mut times: BTreeMap<String, f64> = BTreeMap::new();
        for item in row.array().ok_or_else(|| row.is_not("the symbols that follow, and their weights", FIX))? {
            *times.entry(item.string().ok_or_else(|| item.is_not("a string", FIX))?).or_default() += 1.0;
        }
        return Ok(times
            .into_iter()
            .map(|(label, value)| Follower { label, written: None, value, line: row.line() })
            .collect());
    };
    let mut followers = Vec::new();
    for (label, amount) in members.into_iter().filter(|member| !member.1.is_null()) {
        let number = amount.number(Quantity::Count)?;
        followers.push(Follower { label, value: number.value, written: Some(number), line: amount.line() });
    }
    Ok(followers)
}

/// A key as a file's label. JSON can hold the space itself.
fn as_label(key: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() && key.trim().is_empty();
    if key.contains(is_blank) {
        key.chars().map(|c| format!("U+{:04X}", u32::from(c))).collect()
    } else {
        underscored(key)
    }
}

fn read_nested(members: &[(String, Value)], entries: &mut Entries) -> Result<Vec<String>> {
    let rows: Vec<Vec<Follower>> = members.iter().map(|member| followers(member.1)).collect::<Result<_>>()?;
    let symbols: BTreeSet<&str> = rows.iter().flatten().map(|follower| follower.label.as_str()).collect();
    let are_letters = symbols.iter().all(|symbol| is_letter(symbol));
    let values = || rows.iter().map(|row| row.iter().map(|follower| follower.value).collect::<Vec<f64>>());
    // In a small corpus every count may be 1.
    let are_ones = values().flatten().all(|value| value == 1.0) && rows.iter().any(|row| row.len() > 1);
    let scale = if are_ones { Scale::Counts } else { Scale::of(values()) };
    let mut notes: BTreeSet<String> = scale.note().map(String::from).into_iter().collect();
    notes.extend(underscores_note(symbols.iter().copied()));
    // pandas writes a frame column by column.
    let mut column_sums: BTreeMap<&str, f64> = BTreeMap::new();
    rows.iter().flatten().for_each(|follower| *column_sums.entry(&follower.label).or_default() += follower.value);
    entries.looks_transposed = column_sums.values().all(|sum| (sum - 1.0).abs() <= SUM_TOLERANCE);
    if scale == Scale::Counts {
        notes.insert("each outer key was read as a context, and the keys inside it as what follows".to_owned());
    }
    let mut unusual = BTreeMap::new();
    for ((key, place), row) in members.iter().zip(&rows) {
        let is_spelt = are_letters && key.chars().all(|c| symbols.contains(&*c.encode_utf8(&mut [0; 4])));
        let reading = Reading::of(key, are_letters, |part| symbols.contains(part));
        unusual.entry(reading).or_insert(key);
        let labels = match reading {
            _ if symbols.contains(key.as_str()) => as_label(key),
            _ if is_spelt => key.chars().map(|c| as_label(&c.to_string()) + " ").collect(),
            reading => reading.spaced(key),
        };
        let context = entries.labelled_context(&labels).map_err(|error| place.locate(error))?;
        for Follower { label, written, value, line } in row {
            if label.is_empty() {
                return Err(place.locate(Error::invalid("a symbol has no name", FIX)));
            }
            let transition = (context, entries.alphabet.intern_label(&as_label(label))?);
            match written {
                Some(number) => entries.push(transition, &scale.applied(number.clone()), scale.kind(), None, *line)?,
                None => {
                    entries.push_value(transition, (*value, || RBig::from(*value as u64)), scale.kind(), None, *line)?
                }
            }
        }
    }
    notes.extend(unusual.into_iter().filter_map(|(reading, key)| reading.note(key)));
    Ok(notes.into_iter().collect())
}

/// The words that follow a state, and their counts. A compiled chain has the words and then their running totals.
fn markovify_followers(row: Value<'_>) -> Option<Vec<(String, f64)>> {
    let count = |value: Value| Some(value.number(Quantity::Count).ok()?.value);
    if let Some(members) = row.object() {
        return members.into_iter().map(|(word, value)| Some((word, count(value)?))).collect();
    }
    let ([words, totals], mut before) = (row.pair()?, 0.0);
    let own_count = |total: f64| Some(total - std::mem::replace(&mut before, total)).filter(|own| *own >= 0.0);
    let counts: Vec<f64> = totals
        .array()?
        .into_iter()
        .map(count)
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .map(own_count)
        .collect::<Option<_>>()?;
    words.array()?.into_iter().zip(counts).map(|(word, count)| Some((word.string()?, count))).collect()
}

/// A state is some words, with [`BEGIN`] before those that start a sentence. Such a state becomes two contexts: its
/// words alone, for the text's start, and its words after `</s>`. What stands before that matches no longer context.
fn read_markovify(chain: Value, entries: &mut Entries) -> Result<()> {
    let not_a_chain =
        |value: Value| value.is_not("a state of markovify's and the counts of the words that follow it", FIX);
    let end = entries.alphabet.intern(SENTENCE_END)?;
    (entries.needs_every_row, entries.boundary) = (false, Some(end));
    let mut reached: Vec<(Vec<Symbol>, Value)> = vec![(vec![end], chain)];
    let mut listed = BTreeSet::new();
    for item in chain.array().ok_or_else(|| not_a_chain(chain))? {
        let parts = item.pair().and_then(|[state, row]| {
            let words: Vec<String> = state.array()?.into_iter().map(Value::string).collect::<Option<_>>()?;
            Some((words, markovify_followers(row)?)).filter(|parts| !parts.0.is_empty())
        });
        let (state, followers) = parts.ok_or_else(|| not_a_chain(item))?;
        let mut intern =
            |word: &str| if word == END { Ok(end) } else { entries.alphabet.intern(&nfc(&underscored(word))) };
        let words: Vec<Symbol> =
            state.iter().filter(|word| *word != BEGIN).map(|word| intern(word)).collect::<Result<_>>()?;
        let followers: Vec<(Symbol, f64)> =
            followers.iter().map(|(word, count)| Ok((intern(word)?, *count))).collect::<Result<_>>()?;
        let context = if words.len() < state.len() { [&[end], &words[..]].concat() } else { words.clone() };
        for spelling in BTreeSet::from([&context, &words]) {
            let node = entries.context(spelling).map_err(|error| item.locate(error))?;
            for &(symbol, count) in &followers {
                entries.push_value(
                    (node, symbol),
                    (count, || RBig::try_from(count).unwrap_or_default()),
                    Amount::Count,
                    None,
                    item.line(),
                )?;
            }
        }
        for &(symbol, _) in followers.iter().filter(|follower| follower.0 != end && follower.1 > 0.0) {
            let longer = [&context[..], &[symbol]].concat();
            reached.push((longer[longer.len().saturating_sub(state.len())..].to_vec(), item));
        }
        listed.extend(followers.iter().any(|follower| follower.1 > 0.0).then_some(context));
    }
    match reached.iter().find(|(context, _)| !listed.contains(context)) {
        Some((context, place)) => {
            let cause =
                format!("the state {} can be reached and is not listed", quoted(&entries.alphabet.label(context)));
            Err(place.locate(Error::invalid(cause, "save the whole chain again with markovify's to_json")))
        }
        None => Ok(()),
    }
}

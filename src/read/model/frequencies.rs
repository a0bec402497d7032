//! Independent symbols and their weights, typed on one line: `W=0.6,L=0.4`, or with ranges `0-9=2,a-f=1`.

use super::entries::Entries;
use super::labels::{is_letter, unpadded};
use super::scale::{Amount, check_shares};
use crate::error::{Error, Result, quoted};
use crate::model::{Model, ModelOptions};
use crate::number::{Numeral, Quantity};
use crate::read::alphabet::{numbers_in, ranges};
use crate::symbols::letter_label;

const NAME: &str = "the frequencies";

impl Model {
    /// Independent symbols with these weights, which are scaled to sum to 1. Its order is always 0.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let games = Model::frequencies("W=3,L=1", &ModelOptions::default())?;
    /// assert_eq!(Query::new(&games, &["LL"])?.odds(&[2.into()])?[0].hit().to_f64(), 0.0625);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn frequencies(list: &str, options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let mut entries = Entries::new(NAME, options);
        let weights = labelled_weights(list, options.tokens).map_err(|error| error.in_file(NAME))?;
        let labels = weights.iter().map(|own| entries.declare(&own.0)).collect::<Result<Vec<_>>>();
        let (labels, context) = (labels.map_err(|error| error.in_file(NAME))?, entries.label(""));
        for (label, (_, weight)) in labels.into_iter().zip(&weights) {
            entries.push([context, label], weight.value, || weight.exact(), 0);
        }
        independent(entries, &weights.iter().map(|own| own.1.value).collect::<Vec<_>>(), options)
    }
}

/// The model of `entries` that have these `weights`, and no contexts.
pub(super) fn independent(mut entries: Entries, weights: &[f64], options: &ModelOptions) -> Result<Model> {
    check_shares(weights).map_err(|error| error.in_file(&entries.name))?;
    (entries.kind, entries.is_typed_out) = (Amount::of_weights(weights.iter().copied()), true);
    entries.into_model(Vec::new(), &options.order(0))
}

/// An item's label and its weight.
fn parts(item: &str) -> Result<(&str, Numeral<'_>)> {
    let fix = "write symbols and weights as in W=0.6,L=0.4, with SP for the space and U+002C for the comma";
    let malformed = || Error::usage(format!("{} is not one symbol and its weight", quoted(item)), fix);
    let (typed, weight) = item.rsplit_once('=').ok_or_else(malformed)?;
    let label = unpadded(typed);
    // A second = means that some other separator was used.
    if label.is_empty() || label.len() > 1 && label.contains(['=', ' ']) {
        return Err(malformed());
    }
    Ok((label, Numeral::parse(weight, Quantity::Count, b' ')?))
}

/// Whether a label has nothing but ranges, classes and codes, sound or not.
fn has_ranges(label: &str) -> bool {
    let is_one_range = || label.chars().count() == 3 && label.chars().nth(1) == Some('-');
    ranges::read(label).map_or_else(|_| is_one_range(), |listed| listed.outline.chars().all(|c| c == ranges::GROUP))
}

/// A range gives its weight to each member. Among words, `a-f` is a word too.
fn labelled_weights(list: &str, tokens: bool) -> Result<Vec<(String, Numeral<'_>)>> {
    let items: Vec<_> = list.split(',').filter(|item| !item.trim().is_empty()).map(parts).collect::<Result<_>>()?;
    let are_words = tokens || items.iter().any(|item| !is_letter(item.0) && !has_ranges(item.0));
    let mut weights = Vec::new();
    for (label, weight) in &items {
        let labels: Vec<String> = match numbers_in(label) {
            Some(numbers) => numbers?.collect(),
            None if are_words || !has_ranges(label) => vec![(*label).to_owned()],
            None => ranges::read(label)?.characters.into_iter().map(letter_label).collect(),
        };
        weights.extend(labels.into_iter().map(|label| (label, weight.clone())));
    }
    Ok(weights)
}

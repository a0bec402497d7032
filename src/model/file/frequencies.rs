//! Independent symbols and their weights, typed on one line: `W=0.6,L=0.4`.

use super::ModelFile;
use super::entries::{Amount, Entries};
use crate::error::{Error, Result, quoted};
use crate::model::typed_alphabet::number_range;
use crate::number::{Numeral, Quantity};

pub(in crate::model) const NAME: &str = "the frequencies";

fn add(item: &str, entries: &mut Entries) -> Result<f64> {
    let fix = "write symbols and weights as in W=0.6,L=0.4, with SP for the space and U+002C for the comma";
    let malformed = || Error::invalid(format!("{} is not one symbol and its weight", quoted(item)), fix);
    let (typed, weight) = item.rsplit_once('=').ok_or_else(malformed)?;
    let label = if typed == " " { "SP" } else { typed.trim() };
    // A second = means that some other separator was used.
    let is_several = label.len() > 1 && label.contains('=') || number_range(label).is_some();
    if label.split_whitespace().count() != 1 || is_several {
        return Err(malformed());
    }
    let (known, weight) = (entries.alphabet.len(), Numeral::parse(weight, Quantity::Count, b' ')?);
    let transition = (entries.context(&[])?, entries.alphabet.intern_label(label)?);
    if entries.alphabet.len() == known {
        return Err(Error::invalid(format!("{} is listed twice", quoted(label)), "keep one of the two"));
    }
    entries.push(transition, &weight, Amount::Count, None, 1).map(|()| weight.value)
}

pub(in crate::model) fn read_frequencies(list: &str, max_memory: u64) -> Result<ModelFile> {
    let mut entries = Entries::new(NAME, max_memory);
    let items = list.split(',').filter(|item| !item.trim().is_empty());
    let weights: Vec<f64> =
        items.map(|item| add(item, &mut entries)).collect::<Result<_>>().map_err(|error| error.in_file(NAME))?;
    let total: f64 = weights.iter().sum();
    if total == 0.0 {
        return Err(Error::invalid("no symbol has any weight", "write some as in W=0.6,L=0.4").in_file(NAME));
    }
    let are_counts = weights.iter().all(|weight| weight.fract() == 0.0);
    let note = super::scaling_note(total).filter(|_| !are_counts).map(|note| format!("{NAME}: {note}"));
    let mut file = entries.finish(note.into_iter().collect())?;
    file.counted.fill(are_counts);
    Ok(file)
}

//! The layout that `train` writes: a row for each transition.

use super::entries::{Amount, Entries};
use crate::error::{Error, Result, quoted};
use crate::input::Sheet;
use crate::number::Quantity;

pub(super) fn is_header(names: &[String]) -> bool {
    ["context", "symbol"].iter().all(|wanted| names.iter().any(|name| name == wanted))
}

pub(super) fn read(sheet: &mut Sheet, entries: &mut Entries) -> Result<()> {
    let (contexts, symbols) = (sheet.column(&["context"])?.unwrap_or(0), sheet.column(&["symbol"])?.unwrap_or(0));
    let (probabilities, counts) = (sheet.column(&["probability", "prob"])?, sheet.column(&["count"])?);
    if probabilities.is_none() && counts.is_none() {
        return Err(sheet.locate(Error::invalid("the header has neither probability nor count", "name a column so")));
    }
    // Rows of one context usually stand together, so the last one is remembered.
    let mut last_context = (String::new(), entries.context(&[])?);
    while sheet.advance()? {
        sheet.check_width()?;
        let probability = sheet.number(probabilities, Quantity::Probability)?;
        let count = sheet.number(counts, Quantity::Count)?;
        let mut add = || {
            let (context, symbol) = (sheet.cell(contexts), sheet.cell(symbols).trim());
            if symbol.is_empty() || symbol.contains(char::is_whitespace) {
                return Err(Error::invalid(
                    format!("{} is not one symbol", quoted(symbol)),
                    "give one, and write SP for the space",
                ));
            }
            if context != last_context.0 {
                last_context = (context.to_owned(), entries.labelled_context(context)?);
            }
            let transition = (last_context.1, entries.alphabet.intern_label(symbol)?);
            match (&count, &probability) {
                (Some(count), stated) => entries.push(
                    transition,
                    count,
                    Amount::Count,
                    stated.as_ref().map(|stated| stated.value),
                    sheet.line(),
                ),
                (None, Some(probability)) => {
                    entries.push(transition, probability, Amount::Probability, None, sheet.line())
                }
                (None, None) => Err(Error::invalid(
                    "the row has neither a probability nor a count",
                    "fill one in, or remove the row",
                )),
            }
        };
        add().map_err(|error| sheet.locate(error))?;
    }
    Ok(())
}

//! A row for each transition, as `train` writes them; or for each symbol, if they are independent.

use rustc_hash::FxHashMap;

use super::Read;
use super::entries::Entries;
use super::labels::unpadded;
use super::scale::{Amount, SUM_TOLERANCE, check_shares};
use crate::error::{Error, Result, quoted};
use crate::model::ModelOptions;
use crate::number::{Numeral, Quantity};
use crate::read::Text;
use crate::read::header::{Header, column_among, is_number};
use crate::read::margins::{RunningTotal, is_margin_label, is_sum, wrong_total};
use crate::read::records::{Record, Separator};

const CONTEXTS: [&str; 12] = [
    "context",
    "from",
    "from_state",
    "state",
    "current",
    "now",
    "source",
    "prev",
    "previous",
    "history",
    "prefix",
    "var1",
];
const SYMBOLS: [&str; 9] = ["symbol", "to", "to_state", "next", "next_state", "target", "var2", "letter", "outcome"];
/// The names that a list without contexts may give its symbols.
const LONE_SYMBOLS: [&str; 3] = ["symbol", "letter", "outcome"];
const PROBABILITIES: [&str; 3] = ["probability", "prob", "p"];
const COUNTS: [&str; 4] = ["count", "counts", "n", "len"];
/// These count only where there is no probability or count.
const FREQUENCIES: [&str; 4] = ["frequency", "freq", "weight", "proportion"];
/// The header that `train` writes, under which every label is a symbol.
const OWN_HEADER: [&str; 4] = ["context", "symbol", "count", "probability"];

pub(super) fn names_amounts(names: &[impl AsRef<str>]) -> bool {
    [&PROBABILITIES[..], &COUNTS, &FREQUENCIES].iter().any(|wanted| column_among(names, wanted).is_some())
}

pub(super) fn layout(text: &Text, _: &ModelOptions) -> Option<Read> {
    let is_header = |header: &Header| {
        let has = |wanted: &[&str]| header.column(wanted).is_some();
        let has_labels =
            has(&CONTEXTS) && has(&SYMBOLS) || has(&LONE_SYMBOLS) || header.names.len() == 3 && has(&SYMBOLS[..5]);
        has(&["context"]) && has(&["symbol"]) || has_labels && names_amounts(&header.names)
    };
    let header = Header::find(text, &[&Separator::MARKS[..], &[Separator::Spaces]].concat(), is_header)?;
    let symbols = header.column(&SYMBOLS)?;
    // Under any name, a column that holds the same labels is the contexts'.
    let is_known = |label: &str| label.split(' ').all(|part| header.cells(symbols).any(|symbol| symbol == part));
    let holds_labels = |column: &usize| {
        *column != symbols && !names_amounts(&header.names[*column..=*column]) && header.mostly(*column, is_known)
    };
    let contexts = header.column(&CONTEXTS).or_else(|| {
        (0..header.names.len()).find(holds_labels).filter(|&column| {
            !header.names[column].is_empty()
                && (!header.mostly(column, is_number) || header.column(&LONE_SYMBOLS).is_none())
        })
    });
    (contexts.is_some() || header.column(&LONE_SYMBOLS).is_some()).then_some(())?;
    Some(Box::new(move |text, entries| read(&header, contexts, symbols, text, entries)))
}

/// Two columns of labels under any names, and then their amounts.
pub(super) fn of_pairs(text: &Text) -> Option<Read> {
    let header =
        Header::find(text, &[Separator::COMMA], |header| header.names.len() == 3 && names_amounts(&header.names[2..]))?;
    let contexts = header.column(&CONTEXTS).unwrap_or(0).min(1);
    Some(Box::new(move |text, entries| read(&header, Some(contexts), 1 - contexts, text, entries)))
}

/// What a context's rows have shown so far.
struct Facts {
    kind: Amount,
    line: u64,
    total: f64,
    /// The least and the greatest total count that the probabilities beside its counts allow.
    allowed: (f64, f64),
    /// The amount of a symbol that is named as a margin is, and its line.
    margin: Option<(f64, u64)>,
}

fn read(header: &Header, contexts: Option<usize>, symbols: usize, text: Text, entries: &mut Entries) -> Result<Text> {
    let (counts, probabilities) = (header.column(&COUNTS), header.column(&PROBABILITIES));
    let shares = probabilities.or_else(|| header.column(&FREQUENCIES).filter(|_| counts.is_none()));
    let in_header = |error: Error| error.at_line(text.name(), header.line);
    header.check_are_unique(&[contexts, Some(symbols), counts, shares]).map_err(in_header)?;
    if counts.or(shares).is_none() {
        return Err(in_header(Error::invalid("the header has neither probability nor count", "name a column so")));
    }
    // Independent symbols are scaled to sum to 1, whatever their column is called.
    let share_kind = if probabilities.and(contexts).is_some() { Amount::Probability } else { Amount::Frequency };
    let may_have_margins = header.names != OWN_HEADER;
    let (mut rows, mut total, mut weights) = (FxHashMap::<u32, Facts>::default(), RunningTotal::default(), Vec::new());
    let mut last_total = None;
    let text = header.for_each_row(text, |row| {
        let share = if share_kind == Amount::Frequency {
            header.number(row, shares, Quantity::Count).ok().flatten()
        } else {
            None
        };
        let share = share.map_or_else(|| header.number(row, shares, Quantity::Probability), |share| Ok(Some(share)))?;
        let (amount, kind, stated) = match (header.number(row, counts, Quantity::Count)?, share) {
            (Some(count), stated) => (count, Amount::Count, stated),
            (None, Some(share)) => (share, share_kind, None),
            (None, None) => {
                let cause = "the row has neither a probability nor a count";
                return Err(Error::invalid(cause, "fill one in, or remove the row"));
            }
        };
        let symbol = unpadded(row.raw(symbols));
        if contexts.is_none() {
            last_total = wrong_total(symbol).map(|error| error.at_line(&entries.name, row.line));
            if total.is_margin(symbol, amount.value) {
                entries.notes.push(format!("skipped {}, which is the sum of those above it", quoted(symbol)));
                last_total = None;
                return Ok(());
            }
            weights.push(amount.value);
        }
        if symbol.is_empty() {
            return Err(Error::invalid("the row has no symbol", "give one, and write SP for the space"));
        }
        let labels =
            [contexts.map_or("", |column| unpadded(row.raw(column))), symbol].map(|label| entries.label(label));
        let new = Facts { kind, line: row.line, total: 0.0, allowed: (0.0, f64::INFINITY), margin: None };
        let is_margin = may_have_margins && symbol.starts_with(char::is_uppercase) && is_margin_label(symbol);
        rows.entry(labels[0]).or_insert(new).add(row, &amount, kind, stated, is_margin)?;
        entries.push(labels, amount.value, || amount.exact(), row.line);
        entries.check_memory(rows.len() * size_of::<Facts>())
    })?;
    last_total.map_or(Ok(()), Err)?;
    check_shares(if counts.is_none() && probabilities.is_some() { &weights } else { &[] })
        .map_err(|error| error.in_file(text.name()))?;
    check_totals(&rows).map_err(|(error, line)| error.at_line(text.name(), line))?;
    let usual = if counts.is_some() { Amount::Count } else { share_kind };
    (entries.other_kinds, entries.kind) =
        (rows.iter().filter(|row| row.1.kind != usual).map(|row| (*row.0, row.1.kind)).collect(), usual);
    Ok(text)
}

impl Facts {
    /// `stated` is the probability that stands beside a count.
    fn add(
        &mut self,
        row: &Record,
        amount: &Numeral,
        kind: Amount,
        stated: Option<Numeral>,
        is_margin: bool,
    ) -> Result<()> {
        if self.kind != kind {
            let cause = format!("this row and line {} share a context, but only one has a count", self.line);
            return Err(Error::invalid(cause, "give a count in all of a context's rows, or in none"));
        }
        if let Some(Numeral { value: probability, .. }) = stated {
            let least = amount.value / (probability + SUM_TOLERANCE);
            let most =
                if probability > SUM_TOLERANCE { amount.value / (probability - SUM_TOLERANCE) } else { f64::INFINITY };
            self.allowed = (self.allowed.0.max(least), self.allowed.1.min(most));
        }
        self.total += amount.value;
        self.margin = is_margin.then_some((amount.value, row.line)).or(self.margin);
        Ok(())
    }
}

/// An error and its line, if counts and probabilities disagree, or the margins of a table have come into the list.
fn check_totals(rows: &FxHashMap<u32, Facts>) -> Result<(), (Error, u64)> {
    let disagrees = |row: &&Facts| row.total < row.allowed.0 || row.total > row.allowed.1 || row.allowed.1 == 0.0;
    if let Some(line) = rows.values().filter(disagrees).map(|row| row.line).min() {
        let cause = "the counts and the probabilities after this context disagree";
        return Err((Error::invalid(cause, "correct one of the columns, or remove it"), line));
    }
    let margin_line = |row: &Facts| {
        let (margin, line) = row.margin?;
        (is_sum(margin, row.total - margin) && row.total > 1.0 + SUM_TOLERANCE).then_some(line)
    };
    match rows.values().map(margin_line).min().flatten() {
        Some(line) => Err((
            Error::invalid("each context has a Total, Sum or All of its other rows", "remove the rows that name it"),
            line,
        )),
        None => Ok(()),
    }
}

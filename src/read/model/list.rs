//! A row for each transition, as `train` writes them; or for each symbol, if they are independent.

use std::collections::BTreeMap;

use csv::StringRecord;
use rustc_hash::FxHashSet;

use super::entries::{Amount, Entries};
use super::labels::{Reading, is_letter, is_missing, underscored, underscores_note};
use crate::error::{Error, Result, quoted};
use crate::model::Node;
use crate::number::{Numeral, Quantity};
use crate::read::{RunningTotal, Sheet, is_margin_label};

const CONTEXTS: [&str; 11] =
    ["context", "from", "from_state", "state", "current", "source", "prev", "previous", "history", "prefix", "var1"];
const SYMBOLS: [&str; 9] = ["symbol", "to", "to_state", "next", "next_state", "target", "var2", "letter", "outcome"];
/// The names that a list without contexts may give its symbols.
const LONE_SYMBOLS: [&str; 3] = ["symbol", "letter", "outcome"];
const PROBABILITIES: [&str; 2] = ["probability", "prob"];
/// Other names for the amounts, which count only where there is no probability or count.
const OTHER_AMOUNTS: [(&str, Amount); 6] = [
    ("p", Amount::Probability),
    ("counts", Amount::Count),
    ("n", Amount::Count),
    ("frequency", Amount::Frequency),
    ("freq", Amount::Frequency),
    ("weight", Amount::Frequency),
];
/// What a row that waits takes besides its text.
const WAITING_BYTES: usize = 200;

pub(super) fn is_own_header(names: &[String]) -> bool {
    ["context", "symbol"].iter().all(|wanted| names.iter().any(|name| name == wanted))
}

pub(super) fn is_other_header(names: &[String]) -> bool {
    let has = |wanted: &[&str]| names.iter().any(|name| wanted.contains(&name.as_str()));
    let has_amounts = has(&PROBABILITIES) || has(&["count"]) || has(&OTHER_AMOUNTS.map(|amount| amount.0));
    has_amounts && (has(&CONTEXTS) && has(&SYMBOLS) || has(&LONE_SYMBOLS))
}

struct Columns {
    contexts: Option<usize>,
    symbols: usize,
    /// Probabilities, or weights on any scale.
    shares: Option<(usize, Amount)>,
    counts: Option<usize>,
}

impl Columns {
    fn of(sheet: &Sheet) -> Result<Self> {
        let (contexts, symbols) = (sheet.column(&CONTEXTS)?, sheet.column(&SYMBOLS)?.unwrap_or(0));
        let mut shares = sheet.column(&PROBABILITIES)?.map(|column| (column, Amount::Probability));
        let mut counts = sheet.column(&["count"])?;
        for (name, kind) in OTHER_AMOUNTS {
            match kind {
                _ if shares.is_some() || counts.is_some() => break,
                Amount::Count => counts = sheet.column(&[name])?,
                _ => shares = sheet.column(&[name])?.map(|column| (column, kind)),
            }
        }
        if shares.is_none() && counts.is_none() {
            return Err(
                sheet.locate(Error::invalid("the header has neither probability nor count", "name a column so"))
            );
        }
        // Independent symbols are scaled to sum to 1, whatever their column is called.
        let shares = shares.map(|(column, kind)| (column, if contexts.is_some() { kind } else { Amount::Frequency }));
        Ok(Self { contexts, symbols, shares, counts })
    }
}

/// Refuses a list whose contexts stand in a column of some unknown name.
fn check_are_independent(sheet: &Sheet, symbols: usize) -> Result<()> {
    let cells = |column: usize| sheet.sample().iter().filter_map(move |row| row.get(column)).map(str::trim);
    let known: FxHashSet<&str> = cells(symbols).collect();
    let is_spelt = |cell: &str| known.contains(cell) || cell.split(' ').all(|part| known.contains(part));
    let holds_symbols = |column: usize| 2 * cells(column).filter(|cell| is_spelt(cell)).count() > sheet.sample().len();
    let repeats = known.len() < cells(symbols).count();
    let is_numeric = |column: usize| {
        cells(column).all(|cell| cell.is_empty() || cell.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
    };
    let mut others = (0..sheet.header().len()).filter(|&column| column != symbols && !is_numeric(column));
    let Some(column) = others.find(|&column| repeats || holds_symbols(column)) else { return Ok(()) };
    let cause =
        format!("no column is named context, yet {} seems to hold symbols too", quoted(&sheet.header()[column]));
    Err(sheet.locate(Error::invalid(cause, "name the two columns context and symbol, or remove one")))
}

/// A note if the cells are labels that may hold spaces, which shows where one is both a symbol and a whole context.
fn spaced_labels_note(sheet: &Sheet, contexts: Option<usize>, symbols: usize) -> Option<String> {
    let cells = |column: usize| sheet.sample().iter().filter_map(move |row| row.get(column)).map(str::trim);
    let contexts: FxHashSet<&str> = cells(contexts?).collect();
    underscores_note(cells(symbols).filter(|symbol| contexts.contains(symbol)))
}

/// The cells of one row.
struct Row<'a> {
    context: &'a str,
    symbol: &'a str,
    share: &'a str,
    count: &'a str,
    line: u64,
}

struct Reader<'a> {
    entries: &'a mut Entries,
    share_kind: Amount,
    delimiter: u8,
    /// Rows of one context usually stand together, so the last one is remembered.
    last_context: (String, Node),
    /// Only for a list without contexts.
    total: Option<RunningTotal>,
    notes: Vec<String>,
}

impl Reader<'_> {
    fn add(&mut self, Row { context, symbol, share, count, line }: Row) -> Result<()> {
        let number = |cell, quantity| {
            (!str::trim(cell).is_empty()).then(|| Numeral::parse(cell, quantity, self.delimiter)).transpose()
        };
        let share_quantity =
            if self.share_kind == Amount::Probability { Quantity::Probability } else { Quantity::Count };
        let share = number(share, share_quantity).or_else(|_| number(share, Quantity::Probability))?;
        let (amount, kind, stated) = match (number(count, Quantity::Count)?, share) {
            (Some(count), stated) => (count, Amount::Count, stated.map(|stated| stated.value)),
            (None, Some(share)) => (share, self.share_kind, None),
            (None, None) => {
                let cause = "the row has neither a probability nor a count";
                return Err(Error::invalid(cause, "fill one in, or remove the row"));
            }
        };
        if self.total.as_mut().is_some_and(|total| total.is_margin(symbol, amount.value)) {
            self.notes.push(format!("skipped {}, which is the sum of those above it", quoted(symbol)));
            return Ok(());
        }
        if self.total.is_some() && is_margin_label(symbol) && symbol.starts_with(char::is_uppercase) {
            self.notes.push(format!("{} isn't the sum of those above it, so it was read as a symbol", quoted(symbol)));
        }
        if symbol.is_empty() || symbol.contains(char::is_whitespace) {
            let cause = format!("{} is not one symbol", quoted(symbol));
            return Err(Error::invalid(cause, "give one, and write SP for the space"));
        }
        if context != self.last_context.0 {
            self.last_context = (context.to_owned(), self.entries.labelled_context(context)?);
        }
        let transition = (self.last_context.1, self.entries.alphabet.intern_label(symbol)?);
        self.entries.push(transition, &amount, kind, stated, line)
    }

    /// Whether what `context` means depends on symbols that are still to come.
    fn is_in_doubt(&self, context: &str) -> bool {
        let (label, alphabet) = (context.trim(), &self.entries.alphabet);
        let is_one_word = || !label.is_empty() && !label.contains(char::is_whitespace) && !is_letter(label);
        let may_be_empty = || Reading::of(label, false, |_| false) == Reading::Empty;
        context != self.last_context.0
            && is_one_word()
            && (!alphabet.tokens || may_be_empty() || label.ends_with(".0"))
            && alphabet.find(label).is_none()
    }

    /// Adds rows that waited, each of which is a context, a symbol, a share and a count.
    fn add_waiting(&mut self, waiting: &mut Vec<(StringRecord, u64)>, name: &str) -> Result<()> {
        let known: Vec<String> = self.entries.alphabet.names().map(String::from).collect();
        let symbols: FxHashSet<&str> =
            waiting.iter().map(|row| &row.0[1]).chain(known.iter().map(String::as_str)).collect();
        let are_letters = symbols.iter().all(|symbol| is_letter(symbol));
        let read = |label: &str| Reading::of(label, are_letters, |part| symbols.contains(part));
        let mut examples = BTreeMap::new();
        for (cells, line) in waiting.iter() {
            let (label, reading) = (cells[0].trim(), read(cells[0].trim()));
            // A label that may be R's stands as the example only if no other is run together.
            let example = examples.entry(reading).or_insert((label, *line));
            if reading == Reading::RunTogether && is_missing(example.0) && !is_missing(label) {
                *example = (label, *line);
            }
            let row = Row {
                context: &reading.spaced(label),
                symbol: &cells[1],
                share: &cells[2],
                count: &cells[3],
                line: *line,
            };
            self.add(row).map_err(|error| error.at_line(name, *line))?;
        }
        if let Some((label, line)) = examples.get(&Reading::RunTogether).filter(|example| is_missing(example.0)) {
            let cause = format!("the context {label} could be the empty one, or its letters as symbols");
            return Err(Error::invalid(cause, "leave the cell empty, or put a space between them").at_line(name, *line));
        }
        self.notes.extend(examples.into_iter().filter_map(|(reading, (label, _))| reading.note(label)));
        waiting.clear();
        Ok(())
    }
}

pub(super) fn read(sheet: &mut Sheet, entries: &mut Entries) -> Result<()> {
    let Columns { contexts, symbols, shares, counts } = Columns::of(sheet)?;
    if contexts.is_none() {
        check_are_independent(sheet, symbols)?;
    }
    let mut reader = Reader {
        last_context: (String::new(), entries.context(&[])?),
        entries,
        share_kind: shares.map_or(Amount::Probability, |shares| shares.1),
        delimiter: sheet.delimiter(),
        total: contexts.is_none().then(RunningTotal::default),
        notes: Vec::new(),
    };
    // From the first context that is in doubt, rows wait until it turns up as a symbol or the file ends.
    let mut waiting: Vec<(StringRecord, u64)> = Vec::new();
    let spaces_note = spaced_labels_note(sheet, contexts, symbols);
    let label = |cell: &str| spaces_note.is_some().then(|| underscored(cell.trim()));
    while sheet.advance()? {
        sheet.check_width()?;
        let cell = |column: Option<usize>| column.map_or("", |column| sheet.cell(column));
        let (context, symbol, line) = (cell(contexts), sheet.cell(symbols).trim(), sheet.line());
        let joined = label(context).zip(label(symbol));
        let (context, symbol) = joined.as_ref().map_or((context, symbol), |(context, symbol)| (context, symbol));
        let row = Row { context, symbol, share: cell(shares.map(|shares| shares.0)), count: cell(counts), line };
        if waiting.is_empty() && !reader.is_in_doubt(context) {
            reader.add(row).map_err(|error| sheet.locate(error))?;
            continue;
        }
        waiting.push((StringRecord::from(&[context, symbol, row.share, row.count][..]), line));
        reader.entries.check_memory(waiting.len() * WAITING_BYTES).map_err(|error| sheet.locate(error))?;
        if symbol == waiting[0].0[0].trim() {
            reader.add_waiting(&mut waiting, sheet.name())?;
        }
    }
    if !waiting.is_empty() {
        reader.add_waiting(&mut waiting, sheet.name())?;
    }
    let stated_sum = reader.total.as_ref().map(RunningTotal::sum).filter(|_| counts.is_none());
    reader.notes.extend(stated_sum.and_then(super::scaling_note).into_iter().chain(spaces_note));
    reader.notes.into_iter().for_each(|note| sheet.text().note(note));
    Ok(())
}

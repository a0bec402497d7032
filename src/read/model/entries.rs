//! Transitions gathered from a model file of any layout, and the checks that they share.

use dashu_ratio::RBig;

use super::ModelFile;
use crate::error::{Error, Result, quoted};
use crate::limits::{MAX_EXACT_ENTRIES, MAX_ORDER};
use crate::model::Rows;
use crate::model::{Node, TrieBuilder};
use crate::number::Numeral;
use crate::read::is_sum;
use crate::settings::check_memory;
use crate::symbols::{Alphabet, Symbol};

/// How far from 1 a row of probabilities may sum, with room for the rounding of the sum itself.
pub(in crate::read) const SUM_TOLERANCE: f64 = 0.001 + 1e-12;
/// An entry, and its share of the rows that are made from it.
const ENTRY_BYTES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Amount {
    Probability,
    Count,
    /// Any scale, and not a count that smoothing could be added to.
    Frequency,
}

/// Packed, because a large file's peak memory is mostly these.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    context: Node,
    symbol: Symbol,
    amount: f64,
    line: u32,
}

#[derive(Clone, Copy)]
struct RowFacts {
    kind: Amount,
    line: u64,
    /// For a row with both columns: the least and greatest total count that its probabilities allow.
    totals: (f64, f64),
}

pub(super) struct Entries {
    name: String,
    max_memory: u64,
    pub alphabet: Alphabet,
    /// Whether this is a matrix whose columns sum to 1.
    pub looks_transposed: bool,
    /// As in [`ModelFile`].
    pub needs_every_row: bool,
    pub boundary: Option<Symbol>,
    contexts: TrieBuilder,
    order: usize,
    entries: Vec<Entry>,
    facts: Vec<Option<RowFacts>>,
    exact: Option<Vec<(Node, Symbol, RBig)>>,
}

impl Entries {
    pub fn new(name: &str, max_memory: u64) -> Self {
        let (contexts, entries, facts) = Default::default();
        let (name, alphabet) = (name.to_owned(), Alphabet::new(false));
        Self {
            name,
            max_memory,
            alphabet,
            looks_transposed: false,
            needs_every_row: true,
            boundary: None,
            contexts,
            order: 0,
            entries,
            facts,
            exact: Some(Vec::new()),
        }
    }

    /// The context written as labels with spaces between them.
    pub fn labelled_context(&mut self, labels: &str) -> Result<Node> {
        let symbols: Vec<Symbol> =
            labels.split_whitespace().map(|label| self.alphabet.intern_label(label)).collect::<Result<_>>()?;
        self.context(&symbols)
    }

    pub fn context(&mut self, symbols: &[Symbol]) -> Result<Node> {
        if symbols.len() > MAX_ORDER {
            return Err(Error::too_large(
                format!("the context has more than {MAX_ORDER} symbols, which is the limit"),
                "shorten it",
            ));
        }
        self.order = self.order.max(symbols.len());
        Ok(self.contexts.insert(symbols))
    }

    pub fn has_context(&self, symbols: &[Symbol]) -> bool {
        self.contexts.contains(symbols)
    }

    /// Adds a transition. `stated` is the probability that stands beside a count.
    pub fn push(
        &mut self,
        transition: (Node, Symbol),
        amount: &Numeral,
        kind: Amount,
        stated: Option<f64>,
        line: u64,
    ) -> Result<()> {
        self.push_value(transition, (amount.value, || amount.exact()), kind, stated, line)
    }

    /// The same for an amount that the file doesn't write, as a float and as a fraction.
    pub fn push_value(
        &mut self,
        (context, symbol): (Node, Symbol),
        (amount, in_full): (f64, impl FnOnce() -> RBig),
        kind: Amount,
        stated: Option<f64>,
        line: u64,
    ) -> Result<()> {
        self.facts.resize(self.contexts.len(), None);
        let facts = self.facts[context as usize].get_or_insert(RowFacts { kind, line, totals: (0.0, f64::INFINITY) });
        if facts.kind != kind {
            let cause = format!("this row and line {} share a context, but only one has a count", facts.line);
            return Err(Error::invalid(cause, "give a count in all of a context's rows, or in none"));
        }
        if let Some(probability) = stated {
            let most = if probability > SUM_TOLERANCE { amount / (probability - SUM_TOLERANCE) } else { f64::INFINITY };
            facts.totals = (facts.totals.0.max(amount / (probability + SUM_TOLERANCE)), facts.totals.1.min(most));
        }
        self.entries.push(Entry { context, symbol, amount, line: line as u32 });
        match &mut self.exact {
            Some(exact) if exact.len() < MAX_EXACT_ENTRIES => exact.push((context, symbol, in_full())),
            exact => *exact = None,
        }
        self.check_memory(0)
    }

    /// Refuses a model that is too large, with `held` bytes that its reader keeps beside it.
    pub fn check_memory(&self, held: usize) -> Result<()> {
        check_memory(
            (self.entries.len() * ENTRY_BYTES + held) as f64,
            self.max_memory,
            "this model",
            "use a smaller one",
        )
    }

    /// R's `addmargins` and pandas' `margins` survive a table's being made into a list. A trained model's words
    /// are in lower case, and so never taken for one.
    fn check_for_margins(&self) -> Result<()> {
        for label in ["Total", "Sum", "All"] {
            let Some(margin) = self.alphabet.find(label) else { continue };
            let holds_the_sum = |row: &[Entry]| {
                let sum = |is_margin: bool| {
                    row.iter().filter(|entry| (entry.symbol == margin) == is_margin).map(|entry| entry.amount).sum()
                };
                row.len() > 2 && is_sum(sum(true), sum(false)) && sum(true) + sum(false) > 1.0 + SUM_TOLERANCE
            };
            if self.entries.chunk_by(|a, b| a.context == b.context).all(holds_the_sum) {
                let line = self.entries.iter().filter(|entry| entry.symbol == margin).map(|entry| entry.line).min();
                let error = Error::invalid(
                    format!("{label} holds the sum of each context's rows"),
                    "remove the rows that name it",
                );
                return Err(error.at_line(&self.name, line.unwrap_or(1).into()));
            }
        }
        Ok(())
    }

    pub fn finish(mut self, mut notes: Vec<String>) -> Result<ModelFile> {
        if self.entries.is_empty() {
            return Err(Error::invalid("there are no transitions", "add rows under the header").in_file(&self.name));
        }
        let (contexts, renumbered) = std::mem::take(&mut self.contexts).finish();
        let mut facts = vec![None; contexts.len()];
        self.facts.drain(..).zip(&renumbered).for_each(|(row, &node)| facts[node as usize] = row);
        self.entries.iter_mut().for_each(|entry| entry.context = renumbered[entry.context as usize]);
        self.entries.sort_unstable_by_key(|entry| (entry.context, entry.symbol, entry.line));
        self.check_for_margins()?;
        let alphabet = self.alphabet;
        let label = |node: Node| match alphabet.label(&contexts.path(node)) {
            label if label.is_empty() => "the empty context".to_owned(),
            label => format!("the context {}", quoted(&label)),
        };
        for row in self.entries.chunk_by(|a, b| a.context == b.context) {
            if let Some(pair) = row.windows(2).find(|pair| pair[0].symbol == pair[1].symbol) {
                let (symbol, first) = (quoted(&alphabet.symbol_label(pair[0].symbol)), pair[0].line);
                let cause = format!("{symbol} after {} is also on line {first}", label(pair[0].context));
                return Err(Error::invalid(cause, "keep one of the two").at_line(&self.name, pair[1].line.into()));
            }
            let facts = facts[row[0].context as usize].expect("every entry's context has facts");
            check_total(row.iter().map(|entry| entry.amount).sum(), facts, self.looks_transposed, || {
                label(row[0].context)
            })
            .map_err(|error| error.at_line(&self.name, facts.line))?;
        }
        let exact = self.exact.map(|mut exact| {
            exact.retain(|entry| !entry.2.is_zero());
            exact.sort_unstable_by_key(|entry| (renumbered[entry.0 as usize], entry.1));
            exact.into_iter().map(|entry| entry.2).collect()
        });
        notes.extend(alphabet.run_together_note().map(|note| format!("{}: {note}", self.name)));
        let mut entries = self.entries.into_iter().peekable();
        let rows = Rows::collect(self.order, alphabet.len(), contexts, |node, push| {
            while let Some(entry) = entries.next_if(|entry| entry.context == node) {
                push(entry.symbol, entry.amount);
            }
        });
        let counted = facts.iter().map(|facts| facts.is_none_or(|facts| facts.kind == Amount::Count)).collect();
        Ok(ModelFile {
            alphabet,
            rows,
            exact,
            counted,
            needs_every_row: self.needs_every_row,
            boundary: self.boundary,
            notes,
        })
    }
}

fn check_total(total: f64, facts: RowFacts, looks_transposed: bool, context: impl Fn() -> String) -> Result<()> {
    if facts.kind == Amount::Probability && (total - 1.0).abs() > SUM_TOLERANCE {
        let cause = format!("the probabilities after {} sum to {}", context(), (total * 1e6).round() / 1e6);
        let fix = if looks_transposed {
            "the columns sum to 1, so transpose the matrix: a row is what follows its label"
        } else {
            "make them sum to 1, or give counts under a count header"
        };
        return Err(Error::invalid(cause, fix));
    }
    if total < facts.totals.0 || total > facts.totals.1 || total == 0.0 && facts.totals.1 == 0.0 {
        let cause = format!("the counts and the probabilities after {} disagree", context());
        return Err(Error::invalid(cause, "correct one of the columns, or remove it"));
    }
    Ok(())
}

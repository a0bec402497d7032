//! From labels to symbols and contexts.

use std::collections::BTreeMap;

use super::Entries;
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_ORDER;
use crate::model::{ROOT, TrieBuilder};
use crate::read::header::is_missing;
use crate::read::model::labels::{Reading, Symbols, underscored};
use crate::symbols::{Alphabet, Symbol, whole_number};

impl Entries {
    /// Gives each entry its context and its symbol, which are numbered as they first come. Returns the alphabet, the
    /// contexts, and each context's label.
    pub(super) fn resolve(&mut self) -> Result<(Alphabet, TrieBuilder, Vec<u32>)> {
        let (labels, mut is_symbol) = (&self.labels, vec![false; self.labels.len()]);
        let followers = self.entries.iter().map(|entry| entry.symbol);
        self.declared.iter().copied().chain(followers).for_each(|label| is_symbol[label as usize] = true);
        let all = || (0..labels.len()).map(|label| (labels.get(label as u32), is_symbol[label]));
        let symbols = Symbols::new(all().filter(|label| label.1).map(|label| label.0));
        let has_floats = all().any(|(label, is_symbol)| !is_symbol && symbols.has(label));
        let mut alphabet = Alphabet::new(false);
        let mut intern = |label: &str| match label.trim().contains(char::is_whitespace) {
            true => alphabet.intern_label(&underscored(label)),
            false => alphabet.intern_label(whole_number(label).filter(|_| has_floats).unwrap_or(label)),
        };
        let (mut symbol_of, mut context_of) = (vec![None; labels.len()], vec![None; labels.len()]);
        for &label in &self.declared {
            symbol_of[label as usize] = Some(intern(labels.get(label))?);
        }
        let (mut contexts, mut label_of, mut examples) = (TrieBuilder::default(), Vec::new(), BTreeMap::new());
        for entry in &mut self.entries {
            let (context, symbol, line) = (entry.context, entry.symbol, entry.line);
            if context_of[context as usize].is_none() {
                let (label, reading) = (labels.get(context), symbols.reading(labels.get(context)));
                let path: Vec<Symbol> =
                    symbols.parts(label, reading).into_iter().map(&mut intern).collect::<Result<_>>()?;
                if path.len() > MAX_ORDER {
                    let cause = format!("the context has more than {MAX_ORDER} symbols, which is the limit");
                    return Err(Error::too_large(cause, "shorten it").at_line(&self.name, line.into()));
                }
                let node = contexts.insert(&path);
                label_of.resize(contexts.len(), u32::MAX);
                (context_of[context as usize], label_of[node as usize]) = (Some(node), context);
                // A label that may be R's stands as the example only if no other is run together.
                let example = examples.entry(reading).or_insert((label, line));
                *example =
                    if is_missing(example.0) && reading == Reading::RunTogether { (label, line) } else { *example };
            }
            if symbol_of[symbol as usize].is_none() {
                symbol_of[symbol as usize] = Some(intern(labels.get(symbol))?);
            }
            (entry.context, entry.symbol) =
                (context_of[context as usize].unwrap_or(ROOT), symbol_of[symbol as usize].unwrap_or(0));
        }
        if let Some(&(label, line)) = examples.get(&Reading::RunTogether).filter(|example| is_missing(example.0)) {
            let cause = format!("the context {label} could be the empty one, or its letters as symbols");
            return Err(self.locate(Error::invalid(cause, "leave the cell empty, or put a space between them"), line));
        }
        self.notes.extend(examples.into_iter().filter_map(|(reading, (label, _))| reading.note(label)));
        let spaced = all().find(|&(label, is_symbol)| is_symbol && label.trim().contains(char::is_whitespace));
        self.notes.extend(spaced.map(|label| {
            format!("a phrase writes the spaces in a label as _, as in {}", quoted(&underscored(label.0)))
        }));
        Ok((alphabet, contexts, label_of))
    }
}

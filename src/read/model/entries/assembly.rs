//! From entries to a model, with the checks that all sources share.

use dashu_ratio::RBig;

use super::{Entries, Entry, FirstSymbol};
use crate::error::{Error, Result, quoted};
use crate::message::{Message, say};
use crate::model::{Model, ModelOptions, Node, Origin, ROOT, Rows, Trie};
use crate::read::model::check_order;
use crate::read::model::labels::underscored;
use crate::read::model::scale::{Amount, settle};
use crate::symbols::{Alphabet, Symbol, whole_number};

impl Entries {
    /// Replaces any row of the first symbol, and says what its weights are.
    fn start_with(&mut self, first: FirstSymbol, alphabet: &Alphabet) -> Result<Amount> {
        let find = |(label, weight): (String, f64)| {
            let names = [underscored(&label), whole_number(&label).unwrap_or(&label).to_owned(), format!("{label}.0")];
            let symbol = names.iter().find_map(|name| alphabet.find(name));
            let cause = format!("the first symbol {} is not in the matrix", quoted(&label));
            Ok((symbol.ok_or_else(|| Error::invalid(cause, "use one of its labels"))?, weight))
        };
        let row: Vec<(Symbol, f64)> = match first {
            FirstSymbol::InOrder(weights) if weights.len() == alphabet.len() => (0..).zip(weights).collect(),
            FirstSymbol::InOrder(_) => Vec::new(),
            FirstSymbol::Labelled(weights) => weights.into_iter().map(find).collect::<Result<_>>()?,
        };
        let weights = || row.iter().map(|entry| entry.1);
        if !weights().all(|weight| weight >= 0.0) || !weights().sum::<f64>().is_normal() {
            let fix = format!("give {} numbers, none negative and not all 0", alphabet.len());
            return Err(Error::invalid("the start is not a weight for each symbol", fix));
        }
        self.retain(|entry| entry.context != ROOT);
        row.iter().for_each(|&(symbol, weight)| self.push_float([ROOT, symbol], weight, 0));
        Ok(Amount::of_weights(weights()))
    }

    fn retain(&mut self, keep: impl Fn(&Entry) -> bool) {
        let mut kept = self.entries.iter().map(&keep);
        self.exact.iter_mut().for_each(|exact| exact.retain(|_| kept.next() == Some(true)));
        self.entries.retain(keep);
    }

    fn sort(&mut self) {
        let key = |entry: &Entry| (entry.context, entry.symbol, entry.line);
        if let Some(exact) = &mut self.exact {
            let mut both: Vec<(&Entry, RBig)> = self.entries.iter().zip(exact.drain(..)).collect();
            both.sort_by_key(|own| key(own.0));
            exact.extend(both.into_iter().map(|own| own.1));
        }
        self.entries.sort_unstable_by_key(key);
    }

    /// The `notes` on reading already name the file.
    pub fn into_model(mut self, mut notes: Vec<Message>, options: &ModelOptions) -> Result<Model> {
        let (alphabet, contexts, label_of) = self.resolve()?;
        let first_kind = self.first.take().map(|first| self.start_with(first, &alphabet)).transpose()?;
        let (contexts, renumbered) = contexts.finish();
        self.entries.iter_mut().for_each(|entry| entry.context = renumbered[entry.context as usize]);
        self.sort();
        let mut kinds = vec![self.kind; contexts.len()];
        for (label, &node) in label_of.iter().zip(&renumbered) {
            kinds[node as usize] = *self.other_kinds.get(label).unwrap_or(&self.kind);
        }
        kinds[ROOT as usize] = first_kind.unwrap_or(kinds[ROOT as usize]);
        self.check_entries(&alphabet, &contexts)?;
        let named = |context: Node| context_name(&alphabet, &contexts, context);
        let note = settle(&self.entries, &mut kinds, alphabet.len(), named)
            .map_err(|(error, line)| self.locate(error, line))?;
        self.retain(|entry| entry.amount != 0.0);
        notes.extend(self.notes.iter().map(String::as_str).chain(note).map(|note| say!("{}: {note}", &self.name)));
        let name = self.name.clone();
        let model = self.assemble(alphabet, contexts, &kinds, options).map_err(|error| error.in_file(&name))?;
        Ok(model.described(&name, name.clone(), notes))
    }

    fn check_entries(&self, alphabet: &Alphabet, contexts: &Trie) -> Result<()> {
        if self.entries.iter().all(|entry| entry.amount == 0.0) {
            return Err(Error::invalid("there are no transitions", "give some symbol a weight").in_file(&self.name));
        }
        let place = |entry: &Entry| (entry.context, entry.symbol);
        let Some([one, other]) = self.entries.windows(2).find(|pair| place(&pair[0]) == place(&pair[1])) else {
            return Ok(());
        };
        let (symbol, first) = (quoted(&alphabet.symbol_label(one.symbol)), one.line);
        let cause = format!("{symbol} after {} is also on line {first}", context_name(alphabet, contexts, one.context));
        Err(self.locate(Error::invalid(cause, "keep one of the two"), other.line))
    }

    fn assemble(self, alphabet: Alphabet, contexts: Trie, kinds: &[Amount], options: &ModelOptions) -> Result<Model> {
        let alphabet = if self.is_typed_out { alphabet.typed_out() } else { alphabet };
        let alphabet = if alphabet.tokens || self.are_words { alphabet.into_words()? } else { alphabet };
        let order = contexts.depth(contexts.len() as Node - 1);
        check_order(order, options)?;
        let mut counted = vec![true; contexts.len()];
        let mut offsets = vec![0; contexts.len() + 1];
        for row in self.entries.chunk_by(|one, next| one.context == next.context) {
            let context = row[0].context as usize;
            (counted[context], offsets[context + 1]) = (kinds[context] == Amount::Count, row.len() as u32);
        }
        (1..offsets.len()).for_each(|context| offsets[context] += offsets[context - 1]);
        if options.is_smoothed() && counted.contains(&false) {
            let fix = say!("give a count in every row, or leave out {}", Smoothing);
            return Err(Error::invalid("smoothing works on counts, and these are probabilities", fix));
        }
        let symbols = self.entries.iter().map(|entry| entry.symbol).collect();
        let amounts = self.entries.iter().map(|entry| entry.amount).collect();
        drop(self.entries);
        let rows = Rows { order, alphabet_size: alphabet.len(), contexts, offsets, symbols, amounts };
        let boundary = alphabet.sentence_end().filter(|_| self.has_sentences);
        let origin = Origin::File { exact: self.exact, counted, needs_every_row: !self.may_lack_rows, boundary };
        Model::assemble(alphabet, rows, origin, options)
    }
}

fn context_name(alphabet: &Alphabet, contexts: &Trie, context: Node) -> String {
    match alphabet.label(&contexts.path(context)) {
        label if label.is_empty() => "the empty context".to_owned(),
        label => format!("the context {}", quoted(&label)),
    }
}

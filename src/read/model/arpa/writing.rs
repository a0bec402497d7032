//! A back-off model as an ARPA file, with its weights already scaled to sum to 1.

use std::borrow::Cow;
use std::fmt::Write;

use super::{LOG_OF_ZERO, SENTENCE_END, SENTENCE_START, UNKNOWN_WORD};
use crate::error::{Error, quoted};
use crate::message::say;
use crate::model::{Lineage, Model, Node, ROOT};
use crate::symbols::Symbol;

/// Lines are handed over in pieces of about this many bytes.
const PIECE_BYTES: usize = 1 << 16;

impl Model {
    /// Whether this came from an ARPA file or from Kneser–Ney smoothing, and so can be written as ARPA.
    pub fn backs_off(&self) -> bool {
        self.chain.backs_off()
    }

    /// Hands `write` the pieces of an ARPA file, and stops at the first error. [`Model::from_file`] reads it back to
    /// the same answers. It has `<s>`, `</s>` and `<unk>`, at -99 if the model lacks them.
    ///
    /// ```
    /// use wordodds::{Error, Model, ModelOptions, Source};
    /// let model = Model::english(&ModelOptions::default().order(2).kneser_ney(0.75))?;
    /// let mut file = String::new();
    /// model.write_arpa(|piece| Ok::<_, Error>(file.push_str(piece)))?;
    /// let again = Model::from_file(Source::from_bytes("english.arpa", file), &ModelOptions::default())?;
    /// assert_eq!((again.order(), again.symbols()), (2, 27));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn write_arpa<E: From<Error>>(&self, mut write: impl FnMut(&str) -> Result<(), E>) -> Result<(), E> {
        self.check_is_arpa()?;
        let (shape, contexts) = (&self.chain.shape, &self.chain.shape.contexts);
        let of_depth = |depth: usize| contexts.shorter_than(depth) as Node..contexts.shorter_than(depth + 1) as Node;
        // A first symbol that is imposed is written as the only word after <s>.
        let imposed = self.alphabet.space().filter(|_| self.starts_on_space());
        let histories = |depth: usize| of_depth(depth).filter(|&context| imposed.is_none() || !self.is_marked(context));
        let marks = self.unlisted_marks(imposed.is_some());
        let sections = (shape.order + 1).max(1 + usize::from(imposed.is_some()));

        let mut text = "\\data\\\n".to_owned();
        for depth in 0..sections {
            let extra = [marks.len(), usize::from(imposed.is_some())].get(depth).copied().unwrap_or(0);
            let count: usize = histories(depth).map(|context| self.listed_after(context).len()).sum();
            _ = writeln!(text, "ngram {}={}", depth + 1, count + extra);
        }
        for depth in 0..sections {
            _ = writeln!(text, "\n\\{}-grams:", depth + 1);
            match (depth, imposed) {
                (0, _) => marks
                    .iter()
                    .for_each(|&(mark, factor)| push_line(&mut text, 0.0, "", mark, factor.filter(|_| sections > 1))),
                (1, Some(first)) => push_line(&mut text, 1.0, SENTENCE_START, &self.word(first), None),
                _ => {}
            }
            for context in histories(depth) {
                self.push_lines(&mut text, context);
                if text.len() > PIECE_BYTES {
                    write(&std::mem::take(&mut text))?;
                }
            }
        }
        write(&(text + "\n\\end\\\n"))
    }

    fn check_is_arpa(&self) -> Result<(), Error> {
        if !self.backs_off() {
            let cause = "only a back-off model with its own start can be written as ARPA";
            return Err(Error::invalid(
                cause,
                say!("use {} without {}, or {}", Smoothing.at("kneser-ney"), Start.at("stationary"), Format.at("csv")),
            ));
        }
        let is_misread = |&word: &&str| {
            let is_mark = word == SENTENCE_START || word == SENTENCE_END && self.start_mark.is_none();
            self.alphabet.tokens && (is_mark || word.contains(|c: char| c.is_ascii_whitespace()))
        };
        match self.alphabet.names().find(is_misread) {
            Some(word) => Err(Error::invalid(
                format!("the word {} would mean something else in an ARPA file", quoted(word)),
                say!("use {}", Format.at("csv")),
            )),
            None => Ok(()),
        }
    }

    /// The marks that are no symbols, each with its back-off factor if it has one.
    fn unlisted_marks(&self, is_start_imposed: bool) -> Vec<(&'static str, Option<f64>)> {
        let after_start = self.start_mark.and_then(|mark| self.chain.shape.contexts.child(ROOT, mark));
        let factor = if is_start_imposed { Some(0.0) } else { after_start.map(|context| self.scaled_factor(context)) };
        let marks = [(UNKNOWN_WORD, None), (SENTENCE_START, factor), (SENTENCE_END, None)];
        marks.into_iter().filter(|mark| self.alphabet.find(mark.0).is_none()).collect()
    }

    /// Whether the context starts with `<s>`.
    fn is_marked(&self, context: Node) -> bool {
        context != ROOT && Some(self.chain.shape.contexts.path(context)[0]) == self.start_mark
    }

    /// The symbols with entries, and those that make longer histories, which need a line for their factors.
    fn listed_after(&self, context: Node) -> Vec<Symbol> {
        let shape = &self.chain.shape;
        let mut symbols = Vec::new();
        self.chain.add_changed_symbols(context, &mut symbols);
        symbols.extend(self.chain.own_entries(context).map(|entry| shape.symbols[entry]));
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    fn word(&self, symbol: Symbol) -> Cow<'_, str> {
        if self.alphabet.tokens { self.alphabet.name(symbol).into() } else { self.alphabet.symbol_label(symbol) }
    }

    /// What the scaled weights after the suffix are multiplied by. It is 0 where nothing is left to back off to.
    fn scaled_factor(&self, context: Node) -> f64 {
        let floor = |context: Node| self.chain.floors[context as usize];
        let below = floor(self.chain.shape.contexts.suffix(context));
        if below == 0.0 { 0.0 } else { self.chain.factors[context as usize] * (floor(context) / below) }
    }

    fn push_lines(&self, text: &mut String, context: Node) {
        let (contexts, is_mark) = (&self.chain.shape.contexts, |symbol: Symbol| Some(symbol) == self.start_mark);
        let name = |&symbol: &Symbol| if is_mark(symbol) { SENTENCE_START.into() } else { self.word(symbol) };
        let history = contexts.path(context).iter().map(name).collect::<Vec<_>>().join(" ");
        for symbol in self.listed_after(context) {
            let longer = contexts.child(context, symbol).filter(|_| !is_mark(symbol));
            let factor = longer.map(|longer| self.scaled_factor(longer));
            push_line(text, self.chain.step(context, symbol).0.min(1.0), &history, &self.word(symbol), factor);
        }
    }
}

/// Each logarithm has the digits that read back to the same float.
fn push_line(text: &mut String, weight: f64, history: &str, word: &str, factor: Option<f64>) {
    let push_logarithm = |text: &mut String, weight: f64| match weight {
        0.0 => _ = write!(text, "{LOG_OF_ZERO}"),
        _ => text.push_str(zmij::Buffer::new().format(weight.log10())),
    };
    push_logarithm(text, weight);
    text.extend(["\t", history, if history.is_empty() { "" } else { " " }, word]);
    if let Some(factor) = factor {
        text.push('\t');
        push_logarithm(text, factor);
    }
    text.push('\n');
}

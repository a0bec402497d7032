//! One row of a table, read as a phrase on each strand or else as a pattern.

use super::Table;
use crate::error::{ErrorKind, Result};
use crate::pattern::Sought;
use crate::phrase::{continues, encode};
use crate::symbols::Symbol;

/// A row's phrase, and its reverse complement if that counts too and is another.
#[derive(Default)]
pub(super) struct Strands {
    pub forward: Vec<Symbol>,
    pub reverse: Vec<Symbol>,
    /// Instead of those, if the row is not literal or may begin in the prompt.
    pub pattern: Option<Box<Sought>>,
}

impl Strands {
    #[inline]
    pub fn read(&mut self, table: &Table, phrase: &str) -> Result<()> {
        if !table.is_plain(phrase) {
            return self.read_pattern(table, phrase);
        }
        table.reader.check_escapes(phrase)?;
        encode(&table.model.alphabet, phrase, &mut self.forward)?;
        if table.reader.matching.both_strands {
            match encode(&table.model.alphabet, &table.model.reverse_complement(phrase)?, &mut self.reverse) {
                Ok(()) if self.reverse != self.forward => {}
                Err(error) if error.kind() != ErrorKind::UnknownSymbol => return Err(error),
                _ => self.reverse.clear(),
            }
        }
        self.pattern = None;
        self.set_aside_if_under_way(table);
        Ok(())
    }

    /// The equations that rows share know of no occurrence that begins in the prompt.
    #[inline]
    fn set_aside_if_under_way(&mut self, table: &Table) {
        let prompt = table.reader.prompt;
        if !prompt.is_empty() && self.phrases().any(|phrase| continues(prompt, phrase)) {
            *self = Self { pattern: Some(Box::new(self.sought(table))), ..Self::default() };
        }
    }

    /// Whether the row could be read, and is literal.
    #[inline]
    pub fn read_literal(&mut self, table: &Table, phrase: &str) -> bool {
        self.read(table, phrase).is_ok() && self.pattern.is_none()
    }

    fn read_pattern(&mut self, table: &Table, phrase: &str) -> Result<()> {
        let sought = table.reader.sought(&[phrase])?;
        *self = match sought.as_counted_phrases() {
            Some([forward, others @ ..]) => {
                let reverse = others.iter().find(|&other| other != forward).cloned().unwrap_or_default();
                Self { forward: forward.clone(), reverse, pattern: None }
            }
            _ => Self { pattern: Some(Box::new(sought)), ..Self::default() },
        };
        self.set_aside_if_under_way(table);
        Ok(())
    }

    pub fn sought(&self, table: &Table) -> Sought {
        let literal = || table.reader.sought_phrases(self.phrases().map(<[_]>::to_vec).collect());
        self.pattern.as_deref().cloned().unwrap_or_else(literal)
    }

    pub fn phrases(&self) -> impl Iterator<Item = &[Symbol]> {
        [&self.forward[..], &self.reverse[..]].into_iter().filter(|phrase| !phrase.is_empty())
    }
}

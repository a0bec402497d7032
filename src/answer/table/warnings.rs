//! Warnings about a table's bad rows: the first few of each kind in full, and the rest summed up.

use super::{Table, TableRows};
use crate::error::{Error, quoted};
use crate::pattern::Syntax;

const SHOWN: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Trouble {
    UnknownSymbol,
    /// Its detail is the phrase, since finding the reason is worth it only for those shown.
    Impossible,
    Unanswered,
    NoPValues,
    Rewritten,
}

const KINDS: [(Trouble, &str); 5] = [
    (Trouble::UnknownSymbol, "have an unknown symbol, and hit 0"),
    (Trouble::Impossible, "are impossible under the model, and have hit 0"),
    (Trouble::Unanswered, "have no answer, and their cells are empty"),
    (Trouble::NoPValues, "have no p-values"),
    (Trouble::Rewritten, "were read without punctuation or letters that the alphabet lacks"),
];

#[derive(Default)]
struct Kind {
    rows: u64,
    /// The line, unless the detail names it itself.
    first: Vec<(Option<u64>, String)>,
}

/// What is wrong with a table's rows, gathered in flat memory for the caller to show.
#[derive(Default)]
pub struct TableWarnings {
    kinds: [Kind; KINDS.len()],
}

impl TableWarnings {
    fn add(&mut self, trouble: Trouble, line: Option<u64>, detail: impl FnOnce() -> String) {
        let kind = &mut self.kinds[trouble as usize];
        kind.rows += 1;
        if kind.first.len() < SHOWN {
            kind.first.push((line, detail()));
        }
    }

    /// Notes a row that could not be read, by an error that names its place.
    pub fn add_fault(&mut self, fault: &Error) {
        self.add(Trouble::Unanswered, None, || fault.to_string());
    }

    /// Looks at one `row` that `table` has `solved`, whose `phrase` stood on `line`.
    #[inline]
    pub fn check(&mut self, table: &Table, solved: &TableRows, row: usize, phrase: &str, line: u64) {
        let line = Some(line);
        if let Err(error) = solved.get(row) {
            let trouble = if solved.hit(row, 0).is_some() { Trouble::UnknownSymbol } else { Trouble::Unanswered };
            return self.add(trouble, line, || error.to_string());
        }
        if solved.is_impossible(row) {
            self.add(Trouble::Impossible, line, || phrase.to_owned());
        } else if let Some(note) = table.rewriting(phrase) {
            self.add(Trouble::Rewritten, line, || note);
        }
        match solved.scores.get(row) {
            Some(Some(Err(error))) => self.add(Trouble::NoPValues, line, || error.to_string()),
            Some(None) => self.add(Trouble::NoPValues, line, || "there is no observed count".to_owned()),
            _ => {}
        }
    }

    /// Takes in those of later rows.
    pub fn merge(&mut self, later: Self) {
        for (kind, later) in self.kinds.iter_mut().zip(later.kinds) {
            kind.rows += later.rows;
            kind.first.extend(later.first.into_iter().take(SHOWN - kind.first.len()));
        }
    }

    /// The warnings, for people. `place` names a line.
    pub fn messages(&self, table: &Table, place: impl Fn(u64) -> String) -> Vec<String> {
        let mut messages = Vec::new();
        for (kind, (trouble, summary)) in self.kinds.iter().zip(KINDS) {
            for (line, detail) in &kind.first {
                let place = line.map_or(String::new(), |line| format!("{}: ", place(line)));
                let detail = if trouble == Trouble::Impossible { &table.impossibility(detail) } else { detail };
                messages.push(format!("{place}{detail}"));
            }
            if kind.rows > 1 {
                let hidden =
                    if kind.rows > SHOWN as u64 { format!(" (the first {SHOWN} are shown)") } else { String::new() };
                messages.push(format!("{} rows {summary}{hidden}", kind.rows));
            }
        }
        messages
    }
}

impl Table<'_> {
    #[inline]
    fn rewriting(&self, phrase: &str) -> Option<String> {
        match self.reader.matching.syntax {
            Syntax::Literal => self.model.rewriting(phrase),
            _ => self.reader.sought(&[phrase]).ok()?.notes.pop(),
        }
    }

    fn impossibility(&self, phrase: &str) -> String {
        let is_literal = self.reader.matching.is_literal();
        let reason = is_literal.then(|| self.model.impossible_phrases(&[phrase]).next()).flatten();
        format!("{} is impossible{}", quoted(phrase), reason.map_or(String::new(), |(_, reason)| format!(": {reason}")))
    }
}

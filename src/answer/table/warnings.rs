//! Warnings about a table's bad rows: the first few of each kind in full, and the rest summed up.

use super::{Table, TableRows};
use crate::error::{Error, Result, quoted};
use crate::message::{Message, say};
use crate::pattern::Syntax;
use crate::phrase::{described, hint, rewriting};

const SHOWN: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Trouble {
    UnknownSymbol,
    /// Its detail is the phrase alone, since finding the reason is worth it only for those shown.
    Impossible,
    Unanswered,
    Refused,
    NoPValues,
    NoFittedScore,
    Rewritten,
}

const KINDS: [(Trouble, &str); 7] = [
    (Trouble::UnknownSymbol, "have an unknown symbol, and hit 0"),
    (Trouble::Impossible, "are impossible under the model, and have hit 0"),
    (Trouble::Unanswered, "have no answer, and their cells are empty"),
    (Trouble::Refused, "have no p-values"),
    (Trouble::NoPValues, "have no observed count"),
    (Trouble::NoFittedScore, "have no fitted score"),
    (Trouble::Rewritten, "were read without punctuation or letters that the alphabet lacks"),
];

#[derive(Default)]
struct Kind {
    rows: u64,
    /// The line, unless the detail names it itself.
    first: Vec<(Option<u64>, Message)>,
}

/// What is wrong with a table's rows, gathered in flat memory for the caller to show.
#[derive(Default)]
pub struct TableWarnings {
    kinds: [Kind; KINDS.len()],
    has_answered_row: bool,
    /// The first few phrases with an unknown symbol.
    unspelt: Vec<String>,
}

impl TableWarnings {
    fn add(&mut self, trouble: Trouble, line: Option<u64>, detail: impl FnOnce() -> Message) {
        let kind = &mut self.kinds[trouble as usize];
        kind.rows += 1;
        if kind.first.len() < SHOWN {
            kind.first.push((line, detail()));
        }
    }

    /// Notes a row that could not be read, by an error that names its place.
    pub fn add_fault(&mut self, fault: &Error) {
        self.add(Trouble::Unanswered, None, || fault.into());
    }

    /// Looks at one `row` that `table` has `solved`, whose `phrase` stood on `line`.
    #[inline]
    pub fn add_row(&mut self, table: &Table, solved: &TableRows, row: usize, phrase: &str, line: u64) {
        let line = Some(line);
        if let Err(error) = solved.get(row) {
            let trouble = if solved.hit(row, 0).is_some() { Trouble::UnknownSymbol } else { Trouble::Unanswered };
            if trouble == Trouble::UnknownSymbol && self.unspelt.len() < SHOWN {
                self.unspelt.push(phrase.to_owned());
            }
            return self.add(trouble, line, || error.into());
        }
        self.has_answered_row = true;
        if solved.is_impossible(row) {
            self.add(Trouble::Impossible, line, || phrase.into());
        } else if let Some(note) = table.rewriting(phrase) {
            self.add(Trouble::Rewritten, line, || note);
        }
        match solved.scores.get(row) {
            Some(Some(Err(error))) => self.add(Trouble::Refused, line, || error.into()),
            // With a fitted score it has a count, and is only out of the top.
            Some(None) if solved.fitted(row).is_some() => {}
            Some(None) => self.add(Trouble::NoPValues, line, || "there is no observed count".into()),
            _ => {}
        }
        if let Some(Err(error)) = solved.fitted(row) {
            self.add(Trouble::NoFittedScore, line, || error.into());
        }
    }

    /// Takes in those of later rows.
    pub fn merge(&mut self, later: Self) {
        self.has_answered_row |= later.has_answered_row;
        self.unspelt.extend(later.unspelt.into_iter().take(SHOWN - self.unspelt.len()));
        for (kind, later) in self.kinds.iter_mut().zip(later.kinds) {
            kind.rows += later.rows;
            kind.first.extend(later.first.into_iter().take(SHOWN - kind.first.len()));
        }
    }

    /// The warnings, for people. `place` names a line.
    pub fn messages(&self, table: &Table, place: impl Fn(u64) -> String) -> Vec<Message> {
        let mut messages = Vec::new();
        for (kind, (trouble, summary)) in self.kinds.iter().zip(KINDS) {
            for (line, detail) in &kind.first {
                let place = line.map_or(String::new(), |line| format!("{}: ", place(line)));
                let reason = (trouble == Trouble::Impossible).then(|| table.impossibility(&detail.to_string()).into());
                messages.push(say!("{place}{}", reason.as_ref().unwrap_or(detail)));
            }
            if kind.rows > 1 {
                let hidden =
                    if kind.rows > SHOWN as u64 { format!(" (the first {SHOWN} are shown)") } else { String::new() };
                messages.push(format!("{} rows {summary}{hidden}", kind.rows).into());
            }
        }
        messages
    }

    /// An error if some row was malformed or refused, or if the alphabet could spell none.
    pub fn check(&self, table: &Table) -> Result<()> {
        let failed = [Trouble::Unanswered, Trouble::Refused]
            .map(|trouble| self.kinds[trouble as usize].rows)
            .iter()
            .sum::<u64>();
        if failed > 0 {
            return Err(Error::invalid(
                format!("{failed} of the table's rows were malformed or refused"),
                "the warnings say why",
            ));
        } else if self.spells_nothing() {
            return Err(Error::invalid(
                "the alphabet can spell no phrase of this table",
                table.likely_cause(&self.unspelt),
            ));
        }
        Ok(())
    }

    /// Whether every row has a symbol that the alphabet lacks.
    pub fn spells_nothing(&self) -> bool {
        !self.has_answered_row && !self.unspelt.is_empty()
    }
}

impl Table<'_> {
    #[inline]
    fn rewriting(&self, phrase: &str) -> Option<Message> {
        match self.reader.matching.syntax {
            Syntax::Literal => rewriting(&self.model.alphabet, phrase),
            _ => self.reader.sought(&[phrase]).ok()?.notes.pop(),
        }
    }

    /// Why none of a list can be spelt, from its first few `phrases`. The very first may be a header.
    fn likely_cause(&self, phrases: &[String]) -> Message {
        let (alphabet, is_literal) = (&self.model.alphabet, self.reader.matching.syntax == Syntax::Literal);
        let body = &phrases[usize::from(phrases.len() > 1)..];
        let is_stray = |c: char| alphabet.find_char(c).is_none();
        let hint = body.iter().find_map(|phrase| hint(alphabet, phrase)).filter(|_| is_literal);
        if let Some(hint) = hint {
            hint
        } else if !alphabet.tokens && is_stray(' ') && body.iter().all(|phrase| phrase.contains(' ')) {
            "its lines hold spaces and the alphabet has none, so remove them, or use a model that has one".into()
        } else {
            say!(
                "the model is {}, with the alphabet {}, so check that it is the one you meant",
                self.model.description(),
                described(alphabet)
            )
        }
    }

    fn impossibility(&self, phrase: &str) -> String {
        let is_literal = self.reader.matching.is_literal();
        let reason = is_literal.then(|| self.model.impossible_phrases(&[phrase]).next()).flatten();
        format!("{} is impossible{}", quoted(phrase), reason.map_or(String::new(), |(_, reason)| format!(": {reason}")))
    }
}

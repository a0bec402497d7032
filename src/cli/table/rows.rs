//! Solving and formatting a batch of phrases, a chunk on each thread.

use std::ops::Range;

use rayon::prelude::*;
use wordodds::{
    CountRow, Error, ErrorKind, Length, Model, ObservedCounts, Odds, PhraseBatch, Probability, Settings, Table,
    TableRows, Texts, Wide,
};

use super::ranking::Key;
use super::warnings::{Trouble, Warnings};
use crate::cli::{phrase_args, prob};
use crate::failure::{Failure, Outcome};
use crate::report::Encoder;

/// Output rows in a chunk, when each costs a fraction of a microsecond and when each costs far more.
const QUICK_CHUNK: usize = 512;
const SLOW_CHUNK: usize = 4;
/// How spreadsheets and R write an observed count that there isn't.
const MISSING: [&str; 5] = ["", "NA", "N/A", "n/a", "#N/A"];

pub enum Observed<'a> {
    No,
    Column(usize),
    In(ObservedCounts<'a>),
}

/// The output's columns, and which of the input's `others` are carried through at their end.
pub fn columns(others: &[String], observed: &Observed) -> (Vec<String>, Vec<usize>) {
    let mut columns: Vec<String> = ["phrase"].into_iter().chain(prob::COLUMNS).map(String::from).collect();
    if !matches!(observed, Observed::No) {
        columns.extend(
            ["observed", "expected", "at_least", "at_most", "log10_at_least", "log10_at_most"].map(String::from),
        );
    }
    let carried: Vec<usize> =
        (0..others.len()).filter(|column| !matches!(observed, Observed::Column(used) if used == column)).collect();
    for &column in &carried {
        let mut name = others[column].clone();
        while columns.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, "input_");
        }
        columns.push(name);
    }
    (columns, carried)
}

#[derive(Default)]
pub struct Chunk {
    pub bytes: Vec<u8>,
    /// When ranking: each phrase's key, and where its rows end in `bytes`.
    pub ranks: Vec<(Option<Probability>, usize)>,
    pub warnings: Warnings,
}

pub struct Tabulator<'a> {
    pub model: &'a Model,
    pub table: &'a Table<'a>,
    pub settings: Settings,
    pub lengths: &'a [Length],
    /// The lengths in decimal, and the index of the longest.
    pub labels: Vec<String>,
    pub longest: usize,
    pub both_strands: bool,
    pub observed: Observed<'a>,
    pub carried: Vec<usize>,
    pub key: Option<Key>,
    pub name: String,
    pub encoder: Encoder,
}

impl Tabulator<'_> {
    /// A phrase whose key doesn't pass `cutoff` is left out.
    pub fn chunks(&self, batch: &PhraseBatch, cutoff: Option<Probability>) -> Outcome<Vec<Chunk>> {
        let phrases = |rows: Range<usize>| rows.map(|row| batch.phrase(row)).collect::<Vec<&str>>();
        let counts = self.observed_counts(batch)?;
        let shared =
            (self.table.shares_work() && !self.both_strands).then(|| self.table.solve(&phrases(0..batch.len())));
        let size = (if self.both_strands || !counts.is_empty() { SLOW_CHUNK } else { QUICK_CHUNK }
            / self.lengths.len())
        .max(1);
        let chunk = |first: usize| {
            let rows = first..batch.len().min(first + size);
            let own = (shared.is_none() && !self.both_strands).then(|| self.table.solve(&phrases(rows.clone())));
            let mut chunk =
                Chunk { bytes: Vec::with_capacity(128 * rows.len() * self.lengths.len()), ..Chunk::default() };
            for row in rows {
                let solved =
                    own.as_ref().map(|solved| (solved, row - first)).or(shared.as_ref().map(|solved| (solved, row)));
                self.add(&mut chunk, (batch, row), solved, counts.get(row).copied(), cutoff);
            }
            chunk
        };
        Ok((0..batch.len()).into_par_iter().step_by(size).with_max_len(1).map(chunk).collect())
    }

    /// Empty without observed counts. A row may leave its own blank.
    fn observed_counts(&self, batch: &PhraseBatch) -> Outcome<Vec<Option<u64>>> {
        let rows = 0..batch.len();
        match &self.observed {
            Observed::No => Ok(Vec::new()),
            Observed::Column(column) => {
                let is_given =
                    |row: usize| batch.fault(row).is_none() && !MISSING.contains(&batch.other(row, *column).trim());
                rows.map(|row| {
                    is_given(row).then(|| batch.count(row, *column)).transpose().map_err(|error| {
                        Failure::BadInput(format!("{}, line {}: observed: {error}", self.name, batch.line(row)))
                    })
                })
                .collect()
            }
            Observed::In(sequence) => {
                let other_strand = |phrase: &str| {
                    let other = self.both_strands.then(|| phrase_args::other_strand(self.model, phrase).ok());
                    other.flatten().flatten().unwrap_or_default()
                };
                let strands: Vec<String> = rows
                    .map(|row| batch.phrase(row))
                    .flat_map(|phrase| [phrase.to_owned(), other_strand(phrase)])
                    .collect();
                Ok(sequence.count(&strands).chunks(2).map(|pair| Some(pair[0] + pair[1])).collect())
            }
        }
    }

    /// The observed file's texts, if it has more than one.
    fn several_texts(&self) -> Option<&Texts> {
        let Observed::In(sequence) = &self.observed else { return None };
        Some(sequence.texts()).filter(|texts| texts.count() > 1)
    }

    #[inline]
    fn add(
        &self,
        chunk: &mut Chunk,
        (batch, row): (&PhraseBatch, usize),
        solved: Option<(&TableRows, usize)>,
        observed: Option<Option<u64>>,
        cutoff: Option<Probability>,
    ) {
        let (phrase, line) = (batch.phrase(row), batch.line(row));
        let query = || {
            phrase_args::query(self.model, &[phrase], self.both_strands).map(|query| query.with_settings(self.settings))
        };
        let on_its_own;
        let odds: Result<&[Odds], &Error> = match (batch.fault(row), solved, self.several_texts()) {
            (Some(fault), ..) => Err(fault),
            (_, Some((solved, index)), None) => solved.get(index),
            (.., texts) => {
                on_its_own = query().and_then(|query| match texts {
                    Some(texts) => query.odds_over(texts).map(|odds| vec![odds]),
                    None => query.odds(self.lengths),
                });
                on_its_own.as_deref()
            }
        };
        let is_unknown = odds.is_err_and(|error| error.kind() == ErrorKind::UnknownSymbol);
        match odds {
            Err(fault) if batch.fault(row).is_some() => {
                chunk.warnings.add(Trouble::Unanswered, None, || fault.to_string())
            }
            Err(error) => chunk.warnings.add(
                if is_unknown { Trouble::UnknownSymbol } else { Trouble::Unanswered },
                Some(line),
                || error.to_string(),
            ),
            Ok(_) if solved.is_some_and(|(solved, index)| solved.is_impossible(index)) => {
                chunk.warnings.add(Trouble::Impossible, Some(line), || phrase.to_owned())
            }
            Ok(_) => {
                if let Some(note) = phrase_args::rewriting(self.model, phrase) {
                    chunk.warnings.add(Trouble::Rewritten, Some(line), || note);
                }
            }
        }
        let hit =
            |length: usize| odds.map_or(is_unknown.then_some(Probability::IMPOSSIBLE), |odds| Some(odds[length].hit()));
        let mut tails: Vec<(Wide, CountRow)> = Vec::new();
        if let (Some(observed), Ok(_)) = (observed, odds) {
            let at = |count: u64, length: &Length| {
                let found = match self.several_texts() {
                    Some(texts) => query()?.count_over(texts, Some(count..=count)),
                    None => query()?.count(length, Some(count..=count)),
                };
                found.map(|found| (found.mean, found.rows[0]))
            };
            match observed
                .map(|count| self.lengths.iter().map(|length| at(count, length)).collect::<Result<_, Error>>())
            {
                Some(Ok(found)) => tails = found,
                Some(Err(error)) => chunk.warnings.add(Trouble::NoPValues, Some(line), || error.to_string()),
                None => chunk.warnings.add(Trouble::NoPValues, Some(line), || "there is no observed count".to_owned()),
            }
        }
        let rank = self.key.map(|key| key.of(hit(self.longest), tails.get(self.longest).map(|tails| &tails.1)));
        if cutoff.is_some() && rank.is_some_and(|rank| rank <= cutoff) {
            return;
        }
        for (length, label) in self.labels.iter().enumerate() {
            self.encoder.row(&mut chunk.bytes, |cells| {
                cells.text(phrase).digits(label);
                match hit(length) {
                    Some(hit) => cells.hit(hit),
                    None => cells.empty().empty().empty().empty(),
                };
                match (observed, tails.get(length)) {
                    (None, _) => {}
                    (_, Some(&(mean, CountRow { count, at_least, at_most, .. }))) => {
                        cells
                            .whole(count)
                            .number(mean)
                            .probability(at_least)
                            .probability(at_most)
                            .number(at_least.log10())
                            .number(at_most.log10());
                    }
                    (Some(count), None) => {
                        _ = cells.maybe(count.map(|count| count as f64)).empty().empty().empty().empty().empty()
                    }
                }
                self.carried.iter().for_each(|&column| _ = cells.text(batch.other(row, column)));
            });
        }
        chunk.ranks.extend(rank.map(|rank| (rank, chunk.bytes.len())));
    }
}

//! Solving and formatting a batch of phrases, a chunk on each thread.

use std::cell::OnceCell;
use std::ops::Range;

use rayon::prelude::*;
use wordodds::{
    CountRow, Error, ErrorKind, Matching, Model, ObservedCounts, PhraseBatch, Probability, Query, Score, Settings,
    Syntax, Table, TableRows,
};

use super::ranking::Key;
use super::warnings::{Trouble, Warnings};
use crate::cli::{phrase_args, prob};
use crate::failure::{Failure, Outcome};
use crate::report::Encoder;

/// Output rows in a chunk.
const CHUNK_ROWS: usize = 512;
/// The columns that a scan is read by. They come last.
const SCAN_COLUMNS: [&str; 4] = ["sd", "z", "e_value", "log10_e_value"];
/// How spreadsheets and R write an observed count that there isn't.
const MISSING: [&str; 5] = ["", "NA", "N/A", "n/a", "#N/A"];

pub enum Observed<'a> {
    No,
    Column(usize),
    In(ObservedCounts<'a>),
}

/// The output's columns, and which of the input's `others` are carried through.
pub fn columns(others: &[String], observed: &Observed) -> (Vec<String>, Vec<usize>) {
    let mut columns: Vec<String> = ["phrase"].into_iter().chain(prob::COLUMNS).map(String::from).collect();
    if !matches!(observed, Observed::No) {
        columns.extend(
            ["observed", "expected", "at_least", "at_most", "log10_at_least", "log10_at_most"].map(String::from),
        );
    }
    let carried: Vec<usize> =
        (0..others.len()).filter(|column| !matches!(observed, Observed::Column(used) if used == column)).collect();
    let mut add = |name: &str, prefix: &str| {
        let mut name = name.to_owned();
        while columns.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, prefix);
        }
        columns.push(name);
    };
    carried.iter().for_each(|&column| add(&others[column], "input_"));
    if !matches!(observed, Observed::No) {
        SCAN_COLUMNS.into_iter().for_each(|name| add(name, "model_"));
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
    /// The lengths in decimal, and the index of the longest.
    pub labels: Vec<String>,
    pub longest: usize,
    pub matching: Matching,
    pub settings: Settings,
    pub observed: Observed<'a>,
    /// The number of phrases, for the E-value.
    pub tested: u64,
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
        // Plain rows on a small model are so quick that each chunk solves its own, while they are in the cache.
        let is_shared = self.table.shares_work() || self.matching != Matching::default() || !counts.is_empty();
        let shared = is_shared.then(|| self.table.solve_observed(&phrases(0..batch.len()), &counts));
        let size = (CHUNK_ROWS / self.labels.len()).max(1);
        let chunk = |first: usize| {
            let (rows, own) = (first..batch.len().min(first + size), OnceCell::new());
            let (solved, offset) = match &shared {
                Some(shared) => (shared, 0),
                None => (own.get_or_init(|| self.table.solve(&phrases(rows.clone()))), first),
            };
            let mut chunk =
                Chunk { bytes: Vec::with_capacity(128 * rows.len() * self.labels.len()), ..Chunk::default() };
            chunk.warnings.all_rows = rows.len();
            chunk.warnings.slow_rows = if offset == first { solved.slow_rows() } else { 0 };
            for row in rows {
                self.add(&mut chunk, (batch, row), (solved, row - offset), counts.get(row).copied(), cutoff);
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
                let phrases: Vec<&str> = rows.map(|row| batch.phrase(row)).collect();
                let counts = sequence.count_matching(&phrases, self.matching, &self.settings)?;
                let is_absent = |kind| kind == ErrorKind::UnknownSymbol && self.matching.mismatches == 0;
                let count =
                    |found: Result<u64, Error>| found.map_or_else(|error| is_absent(error.kind()).then_some(0), Some);
                Ok(counts.into_iter().map(count).collect())
            }
        }
    }

    #[inline]
    fn rewriting(&self, phrase: &str) -> Option<String> {
        match self.matching.syntax {
            Syntax::Literal => phrase_args::rewriting(self.model, phrase),
            _ => Query::matching(self.model, &[phrase], self.matching).ok()?.notes().first().cloned(),
        }
    }

    #[inline]
    fn add(
        &self,
        chunk: &mut Chunk,
        (batch, row): (&PhraseBatch, usize),
        (solved, index): (&TableRows, usize),
        observed: Option<Option<u64>>,
        cutoff: Option<Probability>,
    ) {
        let (phrase, line) = (batch.phrase(row), batch.line(row));
        let odds = batch.fault(row).map_or_else(|| solved.get(index), Err);
        // A mismatch could stand for an unknown symbol, so the hit is then not 0.
        let is_unknown =
            self.matching.mismatches == 0 && odds.is_err_and(|error| error.kind() == ErrorKind::UnknownSymbol);
        match odds {
            Err(fault) if batch.fault(row).is_some() => {
                chunk.warnings.add(Trouble::Unanswered, None, || fault.to_string())
            }
            Err(error) => chunk.warnings.add(
                if is_unknown { Trouble::UnknownSymbol } else { Trouble::Unanswered },
                Some(line),
                || error.to_string(),
            ),
            Ok(_) if solved.is_impossible(index) => {
                chunk.warnings.add(Trouble::Impossible, Some(line), || phrase.to_owned())
            }
            Ok(_) => {
                if let Some(note) = self.rewriting(phrase) {
                    chunk.warnings.add(Trouble::Rewritten, Some(line), || note);
                }
            }
        }
        let hit =
            |length: usize| odds.map_or(is_unknown.then_some(Probability::IMPOSSIBLE), |odds| Some(odds[length].hit()));
        let mut scores: &[Score] = &[];
        if observed.is_some() && odds.is_ok() {
            match solved.scores(index) {
                Some(Ok(found)) => scores = found,
                Some(Err(error)) => chunk.warnings.add(Trouble::NoPValues, Some(line), || error.to_string()),
                None => chunk.warnings.add(Trouble::NoPValues, Some(line), || "there is no observed count".to_owned()),
            }
        }
        let rank = self.key.map(|key| key.of(hit(self.longest), scores.get(self.longest).map(|score| &score.chances)));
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
                match (observed, scores.get(length)) {
                    (None, _) => {}
                    (_, Some(&Score { mean, chances: CountRow { count, at_least, at_most, .. }, .. })) => {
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
                if let Some(score) = scores.get(length) {
                    let e_value = score.e_value(self.tested);
                    cells.number(score.sd).maybe(score.z()).number(e_value).number(e_value.log10());
                }
            });
        }
        chunk.ranks.extend(rank.map(|rank| (rank, chunk.bytes.len())));
    }
}

//! Solving and formatting a batch of phrases, a chunk on each thread.

use std::cell::OnceCell;
use std::ops::Range;

use rayon::prelude::*;
use wordodds::{
    CountRow, Matching, ObservedCounts, PhraseBatch, Probability, RankBy, Score, Settings, Table, TableRows,
    TableWarnings,
};

use crate::cli::prob;
use crate::failure::Outcome;
use crate::report::Encoder;

/// Output rows in a chunk.
const CHUNK_ROWS: usize = 512;
/// The columns that a scan is read by. They come last.
const SCAN_COLUMNS: [&str; 4] = ["sd", "z", "e_value", "log10_e_value"];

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
    ranks: Vec<(Option<Probability>, usize)>,
    pub remarks: Remarks,
}

impl Chunk {
    /// Each phrase's key and rows.
    pub fn ranked(&self) -> impl Iterator<Item = (Option<Probability>, &[u8])> {
        let starts = std::iter::once(0).chain(self.ranks.iter().map(|rank| rank.1));
        self.ranks.iter().zip(starts).map(|(&(key, end), start)| (key, &self.bytes[start..end]))
    }
}

/// What there is to say once the table is written.
#[derive(Default)]
pub struct Remarks {
    pub warnings: TableWarnings,
    /// The phrases that took a slower route, and all of them.
    pub slow_rows: usize,
    pub all_rows: usize,
}

impl Remarks {
    pub fn merge(&mut self, later: Self) {
        self.warnings.merge(later.warnings);
        self.slow_rows += later.slow_rows;
        self.all_rows += later.all_rows;
    }
}

pub struct Tabulator<'a> {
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
    pub key: Option<RankBy>,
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
            chunk.remarks.all_rows = rows.len();
            chunk.remarks.slow_rows = if offset == first { solved.slow_rows() } else { 0 };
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
            Observed::Column(column) => rows.map(|row| Ok(batch.observed(row, *column, &self.name)?)).collect(),
            Observed::In(sequence) => {
                let phrases: Vec<&str> = rows.map(|row| batch.phrase(row)).collect();
                let counts = sequence.count_matching(&phrases, self.matching, &self.settings)?;
                Ok(counts.into_iter().map(Result::ok).collect())
            }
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
        let (phrase, fault) = (batch.phrase(row), batch.fault(row));
        match fault {
            Some(fault) => chunk.remarks.warnings.add_fault(fault),
            None => chunk.remarks.warnings.check(self.table, solved, index, phrase, batch.line(row)),
        }
        let hit = |length: usize| solved.hit(index, length).filter(|_| fault.is_none());
        let scores: &[Score] =
            solved.scores(index).and_then(Result::ok).filter(|_| fault.is_none()).unwrap_or_default();
        let rank = self.key.map(|key| key.key(hit(self.longest), scores.get(self.longest)));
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

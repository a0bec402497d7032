//! Solving and formatting a batch of phrases, a chunk on each thread.

use std::cell::OnceCell;
use std::ops::Range;

use rayon::prelude::*;
use wordodds::columns::TableColumns;
use wordodds::{
    Matching, ObservedCounts, PhraseBatch, Probability, RankBy, Score, Settings, Table, TableRows, TableWarnings, Wide,
};

use crate::failure::Outcome;
use crate::report::Encoder;

/// Output rows in a chunk.
const CHUNK_ROWS: usize = 512;

pub enum Observed<'a> {
    No,
    Column(usize),
    In { sequence: Box<ObservedCounts<'a>>, is_by_records: bool },
}

impl Observed<'_> {
    /// Which of the input's `others` columns are carried through.
    pub fn carried(&self, others: usize) -> Vec<usize> {
        (0..others).filter(|column| !matches!(self, Self::Column(used) if used == column)).collect()
    }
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
    /// The lengths in decimal, of which a sentence has none, and the index of the longest.
    pub labels: Vec<Option<String>>,
    pub longest: usize,
    pub matching: Matching,
    pub settings: Settings,
    pub observed: Observed<'a>,
    pub columns: TableColumns,
    pub is_fitted: bool,
    /// Whether a last column has the observed count over the expected one.
    pub has_ratio: bool,
    pub carried: Vec<usize>,
    pub key: Option<RankBy>,
    pub name: String,
    pub encoder: Encoder,
}

impl Tabulator<'_> {
    /// A phrase whose key doesn't pass `cutoff` is left out.
    pub fn chunks(&self, batch: &PhraseBatch, cutoff: Option<Probability>) -> Outcome<Vec<Chunk>> {
        // A row with a fault is given no phrase, so that it takes no place in a top.
        let phrase = |row: usize| if batch.fault(row).is_some() { "" } else { batch.phrase(row) };
        let phrases = |rows: Range<usize>| rows.map(phrase).collect::<Vec<&str>>();
        let counts = self.observed_counts(batch)?;
        // Plain rows on a small model are so quick that each chunk solves its own, while they are in the cache.
        let is_shared = self.table.shares_work() || self.matching != Matching::default() || !counts.is_empty();
        let shared = is_shared.then(|| self.table.solve_observed(&phrases(0..batch.len()), &counts));
        shared.as_ref().map_or(Ok(()), TableRows::check_work)?;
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
                self.add(&mut chunk, (batch, row), (solved, row - offset), counts.get(row).copied().flatten(), cutoff);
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
                Ok(rows.map(|row| batch.count(row, *column).ok().filter(|_| batch.fault(row).is_none())).collect())
            }
            Observed::In { sequence, is_by_records } => {
                let phrases: Vec<&str> = rows.map(|row| batch.phrase(row)).collect();
                let counts = match is_by_records {
                    true => sequence.count_records(&phrases, self.matching, &self.settings)?,
                    false => sequence.count_matching(&phrases, self.matching, &self.settings)?,
                };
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
        observed: Option<u64>,
        cutoff: Option<Probability>,
    ) {
        let (phrase, fault) = (batch.phrase(row), batch.fault(row));
        match fault {
            Some(fault) => chunk.remarks.warnings.add_fault(fault),
            None => chunk.remarks.warnings.add_row(self.table, solved, index, phrase, batch.line(row)),
        }
        let odds = |length: usize| solved.odds(index, length).filter(|_| fault.is_none());
        let scores: &[Score] =
            solved.scores(index).and_then(Result::ok).filter(|_| fault.is_none()).unwrap_or_default();
        let rank = self.key.map(|key| solved.key(key, index, self.longest).filter(|_| fault.is_none()));
        if cutoff.is_some() && rank.is_some_and(|rank| rank <= cutoff) {
            return;
        }
        for (length, label) in self.labels.iter().enumerate() {
            self.encoder.row(&mut chunk.bytes, |cells| {
                match label {
                    Some(label) => cells.text(phrase).digits(label),
                    None => cells.text(phrase).empty(),
                };
                let (odds, score) = (odds(length), scores.get(length));
                self.columns.leading(&mut |_, cell| cells.put(cell), odds, observed, score);
                self.carried.iter().for_each(|&column| _ = cells.text(batch.other(row, column)));
                self.columns.trailing(&mut |_, cell| cells.put(cell), odds, score);
                let fitted = solved.fitted(index).and_then(Result::ok);
                self.columns.fitted(&mut |_, cell| cells.put(cell), fitted);
                if self.has_ratio {
                    let mean = if self.is_fitted { fitted.map(|own| own.mean) } else { score.map(|own| own.mean) };
                    let ratio = |(count, mean): (u64, Wide)| Wide::from(count as f64) / mean;
                    cells.maybe(observed.zip(mean.filter(|mean| !mean.is_zero())).map(ratio));
                }
            });
        }
        chunk.ranks.extend(rank.map(|rank| (rank, chunk.bytes.len())));
    }
}

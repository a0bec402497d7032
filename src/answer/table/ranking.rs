//! Putting a table's phrases in order, or keeping only the first of them. Phrases that tie keep their input order.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::{FittedScore, Score};
use crate::error::{Error, Result};
use crate::message::say;
use crate::number::Probability;

/// An entry takes its key and its box, and as much again while it is sorted.
const BYTES_PER_ENTRY: usize = 128;
/// However short the top, this many entries are gathered between sorts.
const LEAST_GATHERED: usize = 1024;

/// What comes first in a [`Ranking`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RankBy {
    /// The likeliest to appear.
    Hit,
    /// The likeliest to be avoided.
    Avoid,
    /// The most exceptional count, in either direction.
    PValue,
    /// The most over-represented.
    Over,
    /// The most under-represented.
    Under,
}

impl RankBy {
    /// By p-value if there are observed counts, and otherwise by the chance of a hit.
    pub fn usual(has_counts: bool) -> Self {
        if has_counts { Self::PValue } else { Self::Hit }
    }

    /// Whether it takes observed counts.
    pub fn needs_counts(self) -> bool {
        !matches!(self, Self::Hit | Self::Avoid)
    }

    /// A phrase's key. Larger comes first, and a phrase without an answer last.
    pub fn key(self, hit: Option<Probability>, score: Option<&Score>) -> Option<Probability> {
        match self {
            Self::Hit => hit,
            Self::Avoid => hit.map(Probability::complement),
            _ => score.map(|score| self.key_of_tails(score.chances.at_least, score.chances.at_most)),
        }
    }

    pub(super) fn fitted_key(self, score: &FittedScore) -> Option<Probability> {
        Some(self.key_of_tails(score.at_least()?, score.at_most()?))
    }

    fn key_of_tails(self, at_least: Probability, at_most: Probability) -> Probability {
        let (over, under) = (at_least.complement(), at_most.complement());
        if self == Self::Over || self == Self::PValue && over > under { over } else { under }
    }
}

struct Entry<T> {
    key: Option<Probability>,
    item: T,
    bytes: usize,
}

/// Items in the order of their keys. With a top, it holds only about twice that many at a time.
///
/// ```
/// use wordodds::{Model, ModelOptions, RankBy, Ranking, Settings, Table};
/// let (coin, phrases) = (Model::uniform("HT", &ModelOptions::default())?, ["HHH", "HH", "HT"]);
/// let rows = Table::new(&coin, &[9.into()], Settings::default())?.solve(&phrases);
/// let mut ranking = Ranking::new(Some(2), Settings::default().max_memory);
/// for (row, phrase) in phrases.into_iter().enumerate() {
///     ranking.push(RankBy::Hit.key(rows.hit(row, 0), None), phrase, 0)?;
/// }
/// assert!(ranking.into_sorted().eq(["HT", "HH"]));
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Ranking<T> {
    top: usize,
    entries: Vec<Entry<T>>,
    cutoff: Option<Probability>,
    bytes: usize,
    max_memory: u64,
}

impl<T: Send> Ranking<T> {
    /// Keeps the first `top`, or all.
    pub fn new(top: Option<u64>, max_memory: u64) -> Self {
        let top = top.map_or(usize::MAX, |top| top as usize);
        Self { top, entries: Vec::new(), cutoff: None, bytes: 0, max_memory }
    }

    /// Refuses at once to rank so many `phrases`, of at least so many bytes, that they can't fit.
    pub fn check_fits(&self, phrases: u64, bytes_each: usize) -> Result<()> {
        let kept = phrases.min(self.top as u64);
        let bytes = kept.saturating_mul((bytes_each + BYTES_PER_ENTRY) as u64);
        if bytes > self.max_memory {
            let cause = format!("sorting {kept} phrases would take over {} MiB, which is past the limit", bytes >> 20);
            return Err(Error::too_large(cause, say!("keep fewer with {}, or raise {}", Top, MaxMemory)));
        }
        Ok(())
    }

    /// The key that a later item has to beat to make the top.
    pub fn cutoff(&self) -> Option<Probability> {
        self.cutoff
    }

    /// Adds an item that owns so many `bytes`.
    pub fn push(&mut self, key: Option<Probability>, item: T, bytes: usize) -> Result<()> {
        let bytes = bytes + BYTES_PER_ENTRY;
        self.entries.push(Entry { key, item, bytes });
        self.bytes += bytes;
        if self.entries.len() > self.top.saturating_mul(2).max(LEAST_GATHERED) {
            self.sort();
            self.cutoff = self.entries.last().and_then(|entry| entry.key);
            self.bytes = self.entries.iter().map(|entry| entry.bytes).sum();
        }
        if self.bytes as u64 > self.max_memory {
            let (phrases, mebibytes) = (self.entries.len(), self.bytes >> 20);
            let cause =
                format!("sorting the first {phrases} phrases already takes {mebibytes} MiB, which is past the limit");
            return Err(Error::too_large(cause, say!("use {}, or raise {}", Top, MaxMemory)));
        }
        Ok(())
    }

    fn sort(&mut self) {
        self.entries.par_sort_by(|one, other| other.key.partial_cmp(&one.key).unwrap_or(Ordering::Equal));
        self.entries.truncate(self.top);
    }

    /// The items, first to last.
    pub fn into_sorted(mut self) -> impl Iterator<Item = T> {
        self.sort();
        self.entries.into_iter().map(|entry| entry.item)
    }
}

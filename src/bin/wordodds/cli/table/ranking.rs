//! `--sort` and `--top`. Phrases that tie keep their input order.

use std::cmp::Ordering;

use clap::ValueEnum;
use rayon::prelude::*;
use wordodds::{CountRow, Probability};

use crate::failure::{Failure, Outcome};

/// The bytes of a row whose phrase can't occur.
const SHORTEST_ROW: usize = 16;

#[derive(Clone, Copy, ValueEnum)]
pub enum Key {
    /// The likeliest to appear
    Hit,
    /// The likeliest to be avoided
    Avoid,
    /// The most exceptional count, in either direction
    PValue,
    /// The most over-represented
    Over,
    /// The most under-represented
    Under,
}

impl Key {
    pub fn needs_counts(self) -> bool {
        !matches!(self, Self::Hit | Self::Avoid)
    }

    /// Larger comes first, and a phrase without an answer last.
    pub fn of(self, hit: Option<Probability>, tails: Option<&CountRow>) -> Option<Probability> {
        let (over, under) =
            (tails.map(|tails| tails.at_least.complement()), tails.map(|tails| tails.at_most.complement()));
        match self {
            Self::Hit => hit,
            Self::Avoid => hit.map(Probability::complement),
            Self::PValue if over > under => over,
            Self::Over => over,
            Self::PValue | Self::Under => under,
        }
    }
}

pub struct Ranking {
    top: usize,
    entries: Vec<(Option<Probability>, Box<[u8]>)>,
    cutoff: Option<Probability>,
    bytes: u64,
    max_memory: u64,
}

impl Ranking {
    pub fn new(top: Option<u64>, max_memory: u64) -> Self {
        Self {
            top: top.map_or(usize::MAX, |top| top as usize),
            entries: Vec::new(),
            cutoff: None,
            bytes: 0,
            max_memory,
        }
    }

    /// Refuses at once to rank so many phrases, of `rows` rows each, that they can't fit.
    pub fn check_fits(&self, phrases: u64, rows: usize) -> Outcome {
        let kept = phrases.min(self.top as u64);
        let bytes = kept.saturating_mul(footprint(SHORTEST_ROW * rows, 1));
        if bytes > self.max_memory {
            let cause = format!("sorting {kept} phrases would take over {} MiB, which is past the limit", bytes >> 20);
            return Err(Failure::BadInput(format!("{cause}; keep fewer with --top N, or raise --max-memory")));
        }
        Ok(())
    }

    /// The key that a later phrase has to beat to make the top.
    pub fn cutoff(&self) -> Option<Probability> {
        self.cutoff
    }

    /// Takes phrases' keys, each with the end of its rows in `bytes`.
    pub fn add(&mut self, bytes: &[u8], ranks: &[(Option<Probability>, usize)]) -> Outcome {
        let mut start = 0;
        self.entries
            .extend(ranks.iter().map(|&(key, end)| (key, bytes[std::mem::replace(&mut start, end)..end].into())));
        self.bytes += footprint(bytes.len(), ranks.len());
        if self.entries.len() / 2 > self.top.max(512) {
            self.sort();
            self.cutoff = self.entries.last().and_then(|entry| entry.0);
            self.bytes = footprint(self.entries.iter().map(|entry| entry.1.len()).sum(), self.entries.len());
        }
        if self.bytes > self.max_memory {
            let cause = format!(
                "sorting the first {} phrases already takes {} MiB, which is past the limit",
                self.entries.len(),
                self.bytes >> 20
            );
            return Err(Failure::BadInput(format!("{cause}; use --top N, or raise --max-memory")));
        }
        Ok(())
    }

    fn sort(&mut self) {
        self.entries.par_sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
        self.entries.truncate(self.top);
    }

    /// Each phrase's rows.
    pub fn into_sorted(mut self) -> impl Iterator<Item = Box<[u8]>> {
        self.sort();
        self.entries.into_iter().map(|entry| entry.1)
    }
}

/// An entry takes its rows, its key, and as much again while it is sorted.
fn footprint(bytes: usize, entries: usize) -> u64 {
    (bytes + 128 * entries) as u64
}

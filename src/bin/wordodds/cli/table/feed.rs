//! Where a table's phrases come from: a file, or every word of some length.

use std::collections::HashSet;
use std::path::Path;

use wordodds::{Matching, Model, PhraseBatch, PhraseReader};

use super::rewind::Rewind;
use super::words::AllWords;
use crate::cli::common::Common;
use crate::failure::{Failure, Outcome};

/// Rows read at a time while they are only counted.
const COUNTING_ROWS: usize = 1 << 14;
/// What a remembered phrase takes beyond its own bytes.
const BYTES_PER_SEEN: u64 = 64;

pub enum Feed<'a> {
    File(Box<Listed<'a>>),
    AllWords(AllWords<'a>),
}

pub struct Listed<'a> {
    reader: PhraseReader,
    rewind: Option<Rewind>,
    total: Option<u64>,
    seen: Option<Seen<'a>>,
}

/// For `--canonical`: the lesser strand of each phrase so far.
struct Seen<'a> {
    model: &'a Model,
    matching: Matching,
    strands: HashSet<String>,
    bytes: u64,
    max_memory: u64,
    left_out: u64,
}

impl<'a> Seen<'a> {
    fn new(model: &'a Model, matching: Matching, max_memory: u64) -> Self {
        Self { model, matching, strands: HashSet::new(), bytes: 0, max_memory, left_out: 0 }
    }

    /// A phrase that has no other strand stays, and gets its warning later.
    fn is_new(&mut self, phrase: &str) -> bool {
        let Ok(key) = self.model.strand_key(phrase, self.matching) else { return true };
        let (bytes, is_new) = (key.len() as u64 + BYTES_PER_SEEN, self.strands.insert(key));
        self.bytes += if is_new { bytes } else { 0 };
        self.left_out += u64::from(!is_new);
        is_new
    }
}

impl Listed<'_> {
    fn next_batch(&mut self, rows: usize) -> Outcome<Option<PhraseBatch>> {
        while let Some(mut batch) = self.reader.next_batch(rows)? {
            if let Some(seen) = &mut self.seen {
                batch.retain(|phrase| seen.is_new(phrase));
                if seen.bytes > seen.max_memory {
                    let cause =
                        format!("--canonical has to remember {} phrases, which is past the limit", seen.strands.len());
                    return Err(Failure::BadInput(format!("{}: {cause}; raise --max-memory", self.reader.name())));
                }
            }
            if !batch.is_empty() {
                return Ok(Some(batch));
            }
        }
        Ok(None)
    }
}

impl<'a> Feed<'a> {
    /// With a `canonical` model, a phrase is left out if it or its reverse complement came before.
    pub fn file(path: &Path, canonical: Option<(&'a Model, Matching)>, common: &Common) -> Outcome<Self> {
        let (source, rewind) = Rewind::open(path, common)?;
        let seen = canonical.map(|(model, matching)| Seen::new(model, matching, common.settings().max_memory));
        Ok(Self::File(Box::new(Listed { reader: PhraseReader::new(source)?, rewind: Some(rewind), total: None, seen })))
    }

    /// Comes before the first batch. If `must_count`, a file is read through once, so that its total is known.
    pub fn start(&mut self, must_count: bool, common: &Common) -> Outcome {
        let Self::File(listed) = self else { return Ok(()) };
        let Some(rewind) = listed.rewind.take().filter(|_| must_count) else { return Ok(()) };
        let mut total = 0;
        while let Some(batch) = listed.next_batch(COUNTING_ROWS)? {
            total += batch.len() as u64;
        }
        listed.seen = listed.seen.take().map(|seen| Seen::new(seen.model, seen.matching, seen.max_memory));
        (listed.reader, listed.total) = (PhraseReader::new(rewind.again(common)?)?, Some(total));
        Ok(())
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(listed) => listed.reader.name().to_owned(),
            Self::AllWords(_) => "--all-words".to_owned(),
        }
    }

    pub fn total(&self) -> Option<u64> {
        match self {
            Self::File(listed) => listed.total,
            Self::AllWords(words) => Some(words.total),
        }
    }

    pub fn other_columns(&self) -> &[String] {
        match self {
            Self::File(listed) => listed.reader.other_columns(),
            Self::AllWords(_) => &[],
        }
    }

    pub fn next_batch(&mut self, rows: usize) -> Outcome<Option<PhraseBatch>> {
        match self {
            Self::File(listed) => listed.next_batch(rows),
            Self::AllWords(words) => Ok(words.next_batch(rows)),
        }
    }

    pub fn into_notes(self) -> Vec<String> {
        let Self::File(listed) = self else { return Vec::new() };
        let left_out = listed.seen.map(|seen| seen.left_out).filter(|&rows| rows > 0).map(|rows| {
            format!(
                "{}: left out {rows} of its rows, which repeat an earlier phrase or its other strand",
                listed.reader.name()
            )
        });
        listed.reader.into_notes().into_iter().chain(left_out).collect()
    }
}

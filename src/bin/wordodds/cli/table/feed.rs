//! Where a table's phrases come from: a file, or every word of some length.

use std::path::Path;

use wordodds::{AllWords, Canonical, ListOptions, Matching, Model, PhraseBatch, PhraseReader};

use super::rewind::Rewind;
use crate::cli::common::Common;
use crate::failure::{Failure, Outcome};

/// Rows read at a time while they are only counted.
const COUNTING_ROWS: usize = 1 << 14;

pub enum Feed<'a> {
    File(Box<Listed<'a>>),
    AllWords(AllWords<'a>),
}

pub struct Listed<'a> {
    reader: PhraseReader,
    options: ListOptions,
    rewind: Option<Rewind>,
    total: Option<u64>,
    /// For `--canonical`: how phrases are read, those so far, and how many rows repeated one.
    reading: Option<(&'a Model, Matching)>,
    seen: Option<Canonical<'a>>,
    left_out: u64,
}

impl Listed<'_> {
    fn forget_phrases(&mut self, common: &Common) -> Outcome {
        let fresh = |(model, matching)| Canonical::new(model, matching, common.settings().max_memory);
        (self.seen, self.left_out) = (self.reading.map(fresh).transpose()?, 0);
        Ok(())
    }

    fn next_batch(&mut self, rows: usize) -> Outcome<Option<PhraseBatch>> {
        while let Some(mut batch) = self.reader.next_batch(rows)? {
            if let Some(seen) = &mut self.seen {
                let (listed, mut failure) = (batch.len(), None);
                batch.retain(|phrase| seen.is_new(phrase).unwrap_or_else(|error| failure.replace(error).is_none()));
                if let Some(error) = failure {
                    return Err(Failure::BadInput(format!("{}: {error}", self.reader.name())));
                }
                self.left_out += (listed - batch.len()) as u64;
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
    pub fn file(
        path: &Path,
        options: ListOptions,
        canonical: Option<(&'a Model, Matching)>,
        common: &Common,
    ) -> Outcome<Self> {
        let (source, rewind) = Rewind::open(path, common)?;
        let reader = PhraseReader::with_options(source, &options)?;
        let mut listed =
            Listed { reader, options, rewind: Some(rewind), total: None, reading: canonical, seen: None, left_out: 0 };
        listed.forget_phrases(common)?;
        Ok(Self::File(Box::new(listed)))
    }

    /// Comes before the first batch. If `must_count`, a file is read through once, so that its total is known. Given
    /// their `reading`, the number of distinct phrases is found too.
    pub fn start(
        &mut self,
        must_count: bool,
        reading: Option<(&Model, Matching)>,
        common: &Common,
    ) -> Outcome<Option<u64>> {
        let listed = match self {
            Self::File(listed) => listed,
            Self::AllWords(words) => return Ok(reading.map(|(_, matching)| words.distinct(matching.both_strands))),
        };
        let Some(rewind) = listed.rewind.take().filter(|_| must_count) else { return Ok(None) };
        let fresh = |(model, matching)| Canonical::as_matched(model, matching, common.settings().max_memory);
        let (mut total, mut distinct, mut seen) = (0, 0, reading.map(fresh).transpose()?);
        while let Some(batch) = listed.next_batch(COUNTING_ROWS)? {
            total += batch.len() as u64;
            if let Some(seen) = &mut seen {
                distinct += seen.count_new((0..batch.len()).map(|row| batch.phrase(row)))?;
            }
        }
        listed.forget_phrases(common)?;
        (listed.reader, listed.total) =
            (PhraseReader::with_options(rewind.again(common)?, &listed.options)?, Some(total));
        Ok(seen.map(|_| distinct))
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
            Self::AllWords(words) => Some(words.total()),
        }
    }

    pub fn other_columns(&self) -> &[String] {
        match self {
            Self::File(listed) => listed.reader.other_columns(),
            Self::AllWords(_) => &[],
        }
    }

    pub fn observed_column(&self) -> Option<usize> {
        let Self::File(listed) = self else { return None };
        listed.reader.observed_column()
    }

    pub fn next_batch(&mut self, rows: usize) -> Outcome<Option<PhraseBatch>> {
        match self {
            Self::File(listed) => listed.next_batch(rows),
            Self::AllWords(words) => Ok(words.next_batch(rows)),
        }
    }

    pub fn into_notes(self) -> Vec<wordodds::Message> {
        let Self::File(listed) = self else { return Vec::new() };
        let left_out = Some(listed.left_out).filter(|&rows| rows > 0).map(|rows| {
            format!(
                "{}: left out {rows} of its rows, which repeat an earlier phrase or its other strand",
                listed.reader.name()
            )
        });
        listed.reader.into_notes().into_iter().chain(left_out.map(Into::into)).collect()
    }
}

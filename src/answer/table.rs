//! Many phrases, each on its own, under one prepared model.

use rayon::prelude::*;

use super::{Odds, Query};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::number::{Length, Probability};
use crate::phrase::{encode, encoded};
use crate::settings::{Route, Settings};
use crate::solver::plan::table_starts_with_scalar;
use crate::solver::scalar::{Scalar, Scratch, Verdict};
use crate::symbols::Symbol;

/// Phrases for a thread to take at a time.
const CHUNK: usize = 1024;

/// A model prepared to give each of many phrases its own odds. It can be shared between threads.
///
/// ```
/// use wordodds::{Model, ModelOptions, Settings, Table};
/// let coin = Model::uniform("HT", &ModelOptions::default())?;
/// let table = Table::new(&coin, &[3.into()], Settings::default())?;
/// let rows = table.solve(&["HH", "HT", "HX"]);
/// assert_eq!(rows.get(0).unwrap()[0].hit().to_f64(), 0.375);
/// assert_eq!(rows.get(1).unwrap()[0].hit().to_f64(), 0.5);
/// assert!(rows.get(2).is_err());
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Table<'a> {
    model: &'a Model,
    lengths: Vec<Length>,
    settings: Settings,
    scalar: Scalar<'a>,
}

/// The answers for a batch of phrases, in their order.
pub struct TableRows {
    lengths: usize,
    odds: Vec<Odds>,
    verdicts: Vec<Verdict>,
    errors: Vec<(usize, Error)>,
}

impl<'a> Table<'a> {
    /// Prepares `model` for these lengths. A forced method or route sends every phrase to the general engine.
    pub fn new(model: &'a Model, lengths: &[Length], settings: Settings) -> Result<Self> {
        if lengths.is_empty() {
            return Err(Error::invalid("a table has no lengths", "give at least one"));
        }
        Ok(Self {
            model,
            lengths: lengths.to_vec(),
            settings,
            scalar: Scalar::new(&model.chain, lengths, settings.max_memory)?,
        })
    }

    /// One phrase's odds at each length.
    pub fn odds(&self, phrase: &str) -> Result<Vec<Odds>> {
        self.solve(&[phrase]).get(0).map(<[Odds]>::to_vec).map_err(Error::clone)
    }

    /// Whether phrases in one call of [`Self::solve`] share work, as they do on a large alphabet.
    /// If so, larger batches are faster. No answer depends on the batch that it is in.
    pub fn shares_work(&self) -> bool {
        !self.scalar.is_cached()
    }

    /// Every phrase's odds, in parallel if there are many. A bad phrase spoils only its own row.
    pub fn solve(&self, phrases: &[impl AsRef<str> + Sync]) -> TableRows {
        let lengths = self.lengths.len();
        let mut hits = vec![Probability::IMPOSSIBLE; phrases.len() * lengths];
        let mut verdicts = vec![Verdict::Unsolved; phrases.len()];
        let uses_scalar = table_starts_with_scalar(&self.settings);
        let is_batched = uses_scalar && self.shares_work() && phrases.len() > 1;
        if is_batched {
            let symbols: Vec<Vec<Symbol>> = phrases
                .par_iter()
                .map(|phrase| encoded(&self.model.alphabet, phrase.as_ref()).unwrap_or_default())
                .collect();
            verdicts = self.scalar.solve_batch(&symbols.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut hits);
        }
        let chunk = if uses_scalar && !is_batched { CHUNK } else { 1 };
        let finish = |(index, (hits, verdicts)): (usize, (&mut [Probability], &mut [Verdict]))| {
            let (mut symbols, mut scratch, mut errors) = (Vec::new(), Scratch::default(), Vec::new());
            let rows = (index * chunk..).zip(hits.chunks_mut(lengths).zip(verdicts));
            for (row, (hits, verdict)) in rows.filter(|row| *row.1.1 == Verdict::Unsolved) {
                let solved = encode(&self.model.alphabet, phrases[row].as_ref(), &mut symbols).and_then(|()| {
                    if uses_scalar && !is_batched {
                        *verdict = self.scalar.solve(&symbols, &mut scratch, hits);
                    }
                    if *verdict == Verdict::Unsolved {
                        *verdict = self.solve_in_general(phrases[row].as_ref(), &symbols, hits)?;
                    }
                    Ok(())
                });
                errors.extend(solved.err().map(|error| (row, error)));
            }
            errors
        };
        let errors = if phrases.len() <= chunk {
            finish((0, (&mut hits, &mut verdicts)))
        } else {
            hits.par_chunks_mut(chunk * lengths)
                .zip(verdicts.par_chunks_mut(chunk))
                .enumerate()
                .flat_map_iter(finish)
                .collect()
        };
        TableRows { lengths, odds: hits.into_iter().map(Odds).collect(), verdicts, errors }
    }

    #[cold]
    fn solve_in_general(&self, phrase: &str, symbols: &[Symbol], hits: &mut [Probability]) -> Result<Verdict> {
        let mut settings = self.settings;
        if settings.route == Route::Scalar {
            settings.route = Route::Auto;
        }
        let odds = Query { model: self.model, phrases: vec![symbols.to_vec()], settings }.odds(&self.lengths)?;
        hits.iter_mut().zip(odds).for_each(|(hit, odds)| *hit = odds.hit());
        let is_impossible =
            hits.iter().all(|hit| hit.value().is_zero()) && self.model.impossible_phrases(&[phrase]).next().is_some();
        Ok(if is_impossible { Verdict::Impossible } else { Verdict::Solved })
    }
}

impl TableRows {
    /// A phrase's odds at each length, or why it has none.
    #[inline]
    pub fn get(&self, row: usize) -> Result<&[Odds], &Error> {
        match self.verdicts[row] {
            Verdict::Unsolved => Err(&self.errors[self.errors.partition_point(|error| error.0 < row)].1),
            _ => Ok(&self.odds[row * self.lengths..][..self.lengths]),
        }
    }

    /// Whether the model can never type a phrase. [`Model::impossible_phrases`] says why.
    #[inline]
    pub fn is_impossible(&self, row: usize) -> bool {
        self.verdicts[row] == Verdict::Impossible
    }
}

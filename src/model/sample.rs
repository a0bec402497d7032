//! Text typed by a model.

use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::sample_trees::SampleTrees;
use super::{Model, State};
use crate::error::{Error, Result};
use crate::limits::MAX_SENTENCE_SYMBOLS;
use crate::symbols::Symbol;

/// A seeded generator whose stream is fixed by its definition, so a seed means the same everywhere.
#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Uniform from 0 up to, but not including, 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }
}

pub(crate) fn endless_sentence() -> Error {
    let cause = format!("a sentence has not ended after {MAX_SENTENCE_SYMBOLS} words, which is the limit");
    Error::too_large(cause, "give -n instead of --per-sentence")
}

/// An endless iterator over the symbols that a model types.
///
/// ```
/// use wordodds::{Model, ModelOptions};
/// let coin = Model::uniform("HT", &ModelOptions::default())?;
/// let tosses: String = coin.sampler(7).take(20).collect();
/// assert_eq!(tosses, coin.sampler(7).take(20).collect::<String>());
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone)]
pub struct Sampler<'a> {
    model: &'a Model,
    /// For each entry, its row's weight up to and including it.
    running_totals: Arc<[f64]>,
    /// Under back-off only.
    trees: Option<Arc<SampleTrees>>,
    random: Random,
    initial: State,
    state: State,
}

impl Model {
    /// Starts typing. The same model and seed give the same text.
    pub fn sampler(&self, seed: u64) -> Sampler<'_> {
        let shape = &self.chain.shape;
        let mut totals = vec![0.0; shape.symbols.len()];
        for state in 0..shape.states() as State {
            let mut total = 0.0;
            for entry in shape.row(state) {
                total += if shape.is_shared(entry) { 0.0 } else { self.chain.weights[entry] };
                totals[entry] = total;
            }
        }
        let trees = self.chain.backs_off().then(|| Arc::new(SampleTrees::new(&self.chain)));
        let (random, initial) = (Random::new(seed), self.chain.initial());
        Sampler { model: self, running_totals: totals.into(), trees, random, initial, state: initial }
    }
}

impl<'a> Sampler<'a> {
    /// The pieces of a new text of `length` symbols, with spaces between them if they are words.
    pub fn text(&mut self, length: u64) -> impl Iterator<Item = &'a str> {
        self.restart();
        let has_tokens = self.model.has_tokens();
        let spaced =
            move |(index, symbol): (u64, &'a str)| (has_tokens && index > 0).then_some(" ").into_iter().chain([symbol]);
        (0..length).zip(self).flat_map(spaced)
    }

    /// A new text that ends with its first `</s>`, which is left out. It is an error if the model has no sentences, or
    /// if this one runs past [`MAX_SENTENCE_SYMBOLS`].
    pub fn sentence(&mut self) -> Result<String> {
        let (end, mut symbols) = (self.model.alphabet.required_sentence_end()?, Vec::new());
        self.restart();
        while symbols.len() <= MAX_SENTENCE_SYMBOLS {
            match self.next_symbol() {
                symbol if symbol == end => return Ok(self.model.alphabet.spell(&symbols)),
                symbol => symbols.push(symbol),
            }
        }
        Err(endless_sentence())
    }

    /// Begins a new text, independent of those before it.
    pub fn restart(&mut self) {
        self.state = self.initial;
    }

    pub(crate) fn reseed(&mut self, seed: u64) {
        self.random = Random::new(seed);
    }

    #[inline]
    pub(crate) fn next_symbol(&mut self) -> Symbol {
        let chain = &self.model.chain;
        let (shape, row) = (&chain.shape, chain.shape.row(self.state));
        let draw = self.random.unit();
        let entry = row.start + self.running_totals[row.clone()].partition_point(|&total| total <= draw);
        if let Some(symbol) =
            (entry == row.end && chain.floor(self.state).is_some()).then(|| self.shared_symbol()).flatten()
        {
            self.state = shape.advance(self.state, symbol);
            return symbol;
        }
        // Rounding can leave a row's total just short of the draw.
        let entry = if entry == row.end { chain.own_entries(self.state).last().unwrap_or(row.start) } else { entry };
        self.state = shape.next(entry);
        shape.symbols[entry]
    }

    /// A symbol drawn by the state's shared weights, if it has any.
    fn shared_symbol(&mut self) -> Option<Symbol> {
        match &self.trees {
            Some(trees) => trees.draw(self.model.chain.shape.history(self.state), &mut self.random),
            None => Some(self.random.below(self.model.symbols() as u64) as Symbol),
        }
    }
}

impl<'a> Iterator for Sampler<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        Some(self.model.alphabet.name(self.next_symbol()))
    }
}

//! Text typed by a model.

use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::{Model, State};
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
    random: Random,
    state: State,
}

impl Model {
    /// Starts typing. The same model and seed give the same text.
    pub fn sampler(&self, seed: u64) -> Sampler<'_> {
        let shape = &self.chain.shape;
        let mut totals = self.chain.weights.clone();
        for state in 0..shape.states() as State {
            shape.row(state).skip(1).for_each(|entry| totals[entry] += totals[entry - 1]);
        }
        Sampler { model: self, running_totals: totals.into(), random: Random::new(seed), state: shape.start() }
    }
}

impl Sampler<'_> {
    /// Begins a new text, independent of those before it.
    pub fn restart(&mut self) {
        self.state = self.model.chain.shape.start();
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
        if entry == row.end && chain.floor(self.state).is_some() {
            let symbol = self.random.below(shape.alphabet_size as u64) as Symbol;
            self.state = shape.advance(self.state, symbol);
            return symbol;
        }
        // Rounding can leave a row's total just short of the draw.
        let entry = entry.min(row.end - 1);
        self.state = shape.next(entry);
        shape.symbols[entry]
    }
}

impl<'a> Iterator for Sampler<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        Some(self.model.alphabet.name(self.next_symbol()))
    }
}

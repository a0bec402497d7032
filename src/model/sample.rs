//! Text typed by a model.

use std::sync::Arc;

use super::sums::Folded;
use super::{Chain, Model, State, Sums, Term};
use crate::error::{Error, Result};
use crate::limits::MAX_SENTENCE_SYMBOLS;
use crate::message::say;
use crate::number::{Random, sum};
use crate::symbols::Symbol;

pub(crate) fn endless_sentence() -> Error {
    let cause = format!("a sentence has not ended after {MAX_SENTENCE_SYMBOLS} words, which is the limit");
    Error::too_large(cause, say!("give {} instead of {}", Lengths, PerSentence))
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
pub struct Sampler<'a> {
    model: &'a Model,
    /// For each entry, its row's weight up to and including it.
    running_totals: Arc<[f64]>,
    /// Under back-off only.
    shared: Option<Arc<SharedWeights>>,
    random: Random,
    initial: State,
    state: State,
}

impl Model {
    /// Starts typing. The same model and `seed` give the same text. With `None`, the system seeds a cryptographic
    /// generator.
    pub fn sampler(&self, seed: impl Into<Option<u64>>) -> Sampler<'_> {
        let shape = &self.chain.shape;
        let mut totals = vec![0.0; shape.symbols.len()];
        for state in 0..shape.states() as State {
            let mut total = 0.0;
            for entry in shape.row(state) {
                total += if shape.is_shared(entry) { 0.0 } else { self.chain.weights[entry] };
                totals[entry] = total;
            }
        }
        let shared = self.chain.backs_off().then(|| Arc::new(SharedWeights::of(&self.chain)));
        let random = Random::seeded_or_fresh(seed.into());
        let initial = self.chain.initial();
        Sampler { model: self, running_totals: totals.into(), shared, random, initial, state: initial }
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

    /// One that draws from another generator.
    pub(crate) fn drawing_from(&self, random: Random) -> Self {
        Self { running_totals: Arc::clone(&self.running_totals), shared: self.shared.clone(), random, ..*self }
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
        match &self.shared {
            Some(shared) => shared.draw(&self.model.chain, self.state, &mut self.random),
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

/// A back-off model's sums, and the weight under each.
struct SharedWeights {
    sums: Sums<f64>,
    totals: Folded<f64>,
}

impl SharedWeights {
    fn of(chain: &Chain<f64>) -> Self {
        let sums = chain.sums(u64::MAX).expect("only a limit on memory refuses them");
        Self { totals: sums.fold(sum), sums }
    }

    /// Goes down from a `state`'s sums to a symbol. `None` if no symbol has a shared weight there.
    fn draw(&self, chain: &Chain<f64>, state: State, random: &mut Random) -> Option<Symbol> {
        let mut term = self.choose(|| self.sums.of_state(chain, state, 1.0), random)?;
        while self.sums.is_sum(term.id) {
            term = self.choose(|| self.sums.terms(term.id).cloned(), random)?;
        }
        Some(term.symbol)
    }

    /// One of some `terms`, in proportion to its weight.
    fn choose<I: Iterator<Item = Term<f64>>>(&self, terms: impl Fn() -> I, random: &mut Random) -> Option<Term<f64>> {
        let total: f64 = terms().map(|term| self.totals.value(&term)).sum();
        let target = random.unit() * total;
        let mut running = 0.0;
        terms().find(|term| {
            running += self.totals.value(term);
            running > target
        })
    }
}

//! The paper's six weightings, as ways to fill the one weight table.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chain::Chain;
use super::rows::Rows;
use super::shape::State;
use super::trie::TrieBuilder;
use crate::error::{Error, Result};
use crate::number::Weight;
use crate::symbols::Symbol;

const MAX_TABLE_ENTRIES: usize = 2_000_000;

/// Which grams' weights make up a word's weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// SingleGJ: every letter.
    Single,
    /// DoubleGJ: every letter and pair.
    Double,
    /// TripleGJ: every letter, pair and triple.
    Triple,
    /// ProbDoubleGJ: the first letter, and every pair.
    ProbDouble,
    /// ProbTripleGJ: the first pair, and every triple. A one-letter word weighs its letter.
    ProbTriple,
    /// DoubleGJIF: the first letter, every pair, and the last letter's final weight.
    DoubleIf,
}

impl Scheme {
    pub(crate) fn longest_gram(self) -> usize {
        match self {
            Self::Single => 1,
            Self::Double | Self::ProbDouble | Self::DoubleIf => 2,
            Self::Triple | Self::ProbTriple => 3,
        }
    }

    fn weighs_every_gram(self) -> bool {
        matches!(self, Self::Single | Self::Double | Self::Triple)
    }
}

/// Weights by gram. A length that is never mentioned weighs 1; within one that is, a missing gram weighs 0.
pub(crate) struct Grams<W> {
    pub by_length: [FxHashMap<Vec<Symbol>, W>; 3],
    pub finals: FxHashMap<Vec<Symbol>, W>,
}

fn look_up<W: Weight>(table: &FxHashMap<Vec<Symbol>, W>, gram: &[Symbol]) -> W {
    table.get(gram).cloned().unwrap_or_else(|| if table.is_empty() { W::one() } else { W::zero() })
}

impl<W: Weight> Grams<W> {
    pub fn new() -> Self {
        Self { by_length: Default::default(), finals: FxHashMap::default() }
    }

    pub fn longest(&self) -> usize {
        self.by_length.iter().rposition(|table| !table.is_empty()).map_or(1, |index| index + 1)
    }

    fn weight(&self, gram: &[Symbol]) -> W {
        look_up(&self.by_length[gram.len() - 1], gram)
    }

    pub fn fill(&self, scheme: Scheme, alphabet_size: usize) -> Result<Chain<W>> {
        let order = scheme.longest_gram().min(if scheme.weighs_every_gram() { self.longest() } else { 3 }) - 1;
        // A first letter's weight is owed only by the word that ends there.
        let is_deferred = |gram_length: usize| scheme == Scheme::ProbTriple && gram_length == 1;
        let mut followers: FxHashMap<&[Symbol], Vec<Symbol>> = FxHashMap::default();
        for (&last, context) in self.by_length.iter().flat_map(FxHashMap::keys).filter_map(|gram| gram.split_last()) {
            followers.entry(context).or_default().push(last);
        }
        let every_symbol: Vec<Symbol> = (0..alphabet_size as Symbol).collect();
        let (mut contexts, mut entries) = (TrieBuilder::default(), Vec::new());
        let (mut pending, mut seen) = (vec![Vec::new()], FxHashSet::from_iter([Vec::new()]));
        while let Some(context) = pending.pop() {
            let node = contexts.insert(&context);
            let is_free = self.by_length[context.len()].is_empty() || is_deferred(context.len() + 1);
            for &symbol in
                if is_free { &every_symbol[..] } else { followers.get(&context[..]).map_or(&[][..], Vec::as_slice) }
            {
                let gram = [&context[..], &[symbol]].concat();
                let weighed =
                    if scheme.weighs_every_gram() { gram.len() } else { usize::from(!is_deferred(gram.len())) };
                entries.push((
                    node,
                    symbol,
                    (0..weighed).fold(W::one(), |weight, from| weight.times(&self.weight(&gram[from..]))),
                ));
                let next = gram[gram.len().saturating_sub(order)..].to_vec();
                if seen.insert(next.clone()) {
                    pending.push(next);
                }
            }
            if entries.len() > MAX_TABLE_ENTRIES {
                let cause = format!("the weights make more than {MAX_TABLE_ENTRIES} transitions, which is the limit");
                return Err(Error::too_large(cause, "use a scheme with shorter grams, or a smaller alphabet"));
            }
        }
        let mut chain = Chain::new(Rows::from_entries(order, alphabet_size, contexts, entries));
        let final_weights = match scheme {
            Scheme::DoubleIf => &self.finals,
            Scheme::ProbTriple => &self.by_length[0],
            _ => return Ok(chain),
        };
        let shape = &chain.shape;
        let final_weight = |state: State| match shape.contexts.path(shape.context(state))[..] {
            [letter] => look_up(final_weights, &[letter]),
            _ => W::one(),
        };
        chain.finals = (0..shape.states() as State).map(final_weight).collect();
        Ok(chain)
    }
}

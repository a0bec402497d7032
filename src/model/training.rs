//! A model from a corpus's counts, and what it remembers of them.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::counting::GramLevels;
use super::rows::Rows;
use super::{Model, ModelOptions, Origin, State};
use crate::error::Result;
use crate::message::{Message, say};
use crate::symbols::{Alphabet, Spelling, Symbol};

/// A key is hardly ever typed if it has less than this share of a corpus. English's rarest letters have 1e-3.
const RARE_SHARE: f64 = 3e-4;
/// Below this share of a corpus, its accented letters are those of a few borrowed words, and on no keyboard for it.
const RARE_ACCENTS: f64 = 1e-3;
/// A larger alphabet is no keyboard, and most of its symbols are rare by nature.
const MOST_KEYS: usize = 200;

/// What a corpus comes down to.
pub(crate) struct Counts {
    /// The symbols, in the order of their numbers.
    pub symbols: Alphabet,
    pub levels: GramLevels,
    /// Distinct words of a dictionary, or symbols of a text or sequence.
    pub size: u64,
}

impl Model {
    pub(crate) fn trained(
        counts: Counts,
        spelling: Spelling,
        order: usize,
        origin: Origin,
        options: &ModelOptions,
    ) -> Result<Self> {
        let Counts { mut symbols, levels, .. } = counts;
        let totals = &levels.counts[..levels.offsets[1] as usize];
        let corpus_symbols: f64 = totals.iter().sum();
        let least = RARE_SHARE * corpus_symbols;
        let is_prose = !symbols.tokens && !matches!(origin, Origin::Pieces);
        let is_keyboard = is_prose && spelling.keys.is_none() && symbols.len() <= MOST_KEYS;
        let is_accented = |&symbol: &Symbol| {
            is_prose && spelling.keys.is_none() && symbols.name(symbol).nfd().skip(1).any(is_combining_mark)
        };
        let mut rare_accents: Vec<Symbol> = (0..totals.len() as Symbol).filter(is_accented).collect();
        if rare_accents.iter().map(|&symbol| totals[symbol as usize]).sum::<f64>() >= RARE_ACCENTS * corpus_symbols {
            rare_accents.clear();
        }
        let is_rare =
            |symbol: &Symbol| is_keyboard && totals[*symbol as usize] < least && !rare_accents.contains(symbol);
        let rare_keys = (0..totals.len() as Symbol).filter(is_rare).count();
        for key in spelling.keys.iter().flatten().filter(|_| !options.tokens) {
            symbols.intern(key.encode_utf8(&mut [0; 4]))?;
        }
        symbols.spelling = spelling;
        let rows = Rows::from_counts(levels, order, symbols.len());
        Ok(Self {
            rare_keys,
            rare_accents,
            corpus_symbols: Some(corpus_symbols),
            ..Self::assemble(symbols, rows, origin, options)?
        })
    }

    /// The number of symbols that it was trained on, if that is known. No context has more counts than the empty one.
    pub(crate) fn corpus_symbols(&self) -> Option<f64> {
        self.corpus_symbols.or_else(|| self.totals.iter().copied().reduce(f64::max))
    }

    /// Each string of the order plus one symbols whose count it has kept, and that count.
    pub(crate) fn counted_grams(&self) -> impl Iterator<Item = (Vec<Symbol>, f64)> {
        let shape = &self.chain.shape;
        let full_contexts = shape.contexts.shorter_than(shape.order)..shape.contexts.len().min(self.totals.len());
        full_contexts.filter(|&state| !self.totals[state].is_nan()).flat_map(move |state| {
            let context = shape.contexts.path(state as State);
            let gram = move |entry: usize| [&context[..], &[shape.symbols[entry]]].concat();
            shape.row(state as State).map(move |entry| (gram(entry), self.chain.weights[entry] * self.totals[state]))
        })
    }

    /// Says so if many of a trained monkey's keys are hardly ever typed, for the caller to show. An even-keyed monkey
    /// hits those as often as any.
    pub fn keyboard_note(&self) -> Option<Message> {
        const LEAST_RARE_KEYS: usize = 3;
        let (rare, all) = (self.rare_keys, self.symbols());
        (rare >= LEAST_RARE_KEYS.max(all / 10)).then(|| {
            say!(
                "{rare} of the {all} keys are hardly ever typed, but the even-keyed monkey hits them as often as any; \
                 to choose the keyboard, add {}, as in {}",
                Keys,
                Keys.at("a-z")
            )
        })
    }
}

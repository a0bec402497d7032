//! What can be chosen when a model is made.

use crate::error::{Error, Result};
use crate::limits::{DEFAULT_MAX_MEMORY, MAX_ORDER};
use crate::message::say;
use crate::symbols::{Alphabet, Symbol};

/// Each order of backing off multiplies a probability by about the discount, so a smaller one soon leaves the range.
const LEAST_DISCOUNT: f64 = 1e-9;

/// How a text's first symbols are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// As the source says: from the symbol counts, or a file's rows for short contexts.
    #[default]
    Own,
    /// The first symbol is a space.
    Space,
    /// [`Start::Space`] if the alphabet has one, and otherwise [`Start::Own`].
    SpaceIfPresent,
    /// From the chain's stationary law.
    Stationary,
    /// For a model that will be given a prompt by [`Model::after`](crate::Model::after). It is [`Start::Own`], but a
    /// chain that has no start of its own and no single stationary law starts in each of its contexts alike.
    Prompted,
}

/// Options for making a [`Model`](crate::Model).
///
/// ```
/// use wordodds::{Model, ModelOptions, Start};
/// let model = Model::english(&ModelOptions::default().order(2).start(Start::Space))?;
/// assert_eq!((model.order(), model.symbols()), (2, 27));
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ModelOptions {
    pub(crate) order: Option<usize>,
    pub(crate) start: Start,
    pub(crate) smoothing: f64,
    /// Kneser–Ney's, if that is the smoothing.
    pub(crate) discount: Option<f64>,
    pub(crate) tokens: bool,
    pub(crate) is_verbatim: bool,
    pub(crate) has_sentences: bool,
    pub(crate) max_memory: u64,
}

impl Default for ModelOptions {
    fn default() -> Self {
        Self {
            order: None,
            start: Start::Own,
            smoothing: 0.0,
            discount: None,
            tokens: false,
            is_verbatim: false,
            has_sentences: false,
            max_memory: DEFAULT_MAX_MEMORY,
        }
    }
}

impl ModelOptions {
    /// The discount that Kneser–Ney smoothing is usually given.
    pub const USUAL_DISCOUNT: f64 = 0.75;

    /// Symbols of context: 1 unless set. A model file has its own, which this may not contradict.
    #[must_use]
    pub fn order(self, order: usize) -> Self {
        Self { order: Some(order), ..self }
    }

    /// How the first symbols are drawn.
    #[must_use]
    pub fn start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// What to add to the count of every symbol in every context.
    #[must_use]
    pub fn smoothing(self, smoothing: f64) -> Self {
        Self { smoothing, discount: None, ..self }
    }

    /// Smooths by Kneser and Ney's method instead, with a discount from 0 to 1.
    #[must_use]
    pub fn kneser_ney(self, discount: f64) -> Self {
        Self { smoothing: 0.0, discount: Some(discount), ..self }
    }

    /// Whether the symbols of a text, a dictionary, a model file or a uniform alphabet are words.
    #[must_use]
    pub fn tokens(self, tokens: bool) -> Self {
        Self { tokens, ..self }
    }

    /// Whether corpora and phrases keep their capitals, digits and marks. They are then only composed (NFC), and each
    /// run of white space becomes one space.
    #[must_use]
    pub fn verbatim(self, is_verbatim: bool) -> Self {
        Self { is_verbatim, ..self }
    }

    /// Whether each line of a text of [`Self::tokens`] is a sentence, which ends with the symbol `</s>`. No history
    /// reaches back past a sentence's start.
    #[must_use]
    pub fn sentences(self, has_sentences: bool) -> Self {
        Self { has_sentences, ..self }
    }

    /// The most bytes that making the model may take.
    #[must_use]
    pub fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory, ..self }
    }

    /// Those that mean something for equally likely symbols.
    pub(crate) fn without_training(&self) -> Self {
        Self::default().start(self.start).verbatim(self.is_verbatim)
    }

    pub(crate) fn is_smoothed(&self) -> bool {
        self.smoothing != 0.0 || self.discount.is_some()
    }

    /// The symbol that every text starts with, if one is imposed.
    pub(crate) fn first_symbol(&self, alphabet: &Alphabet) -> Result<Option<Symbol>> {
        let first = alphabet.space().filter(|_| matches!(self.start, Start::Space | Start::SpaceIfPresent));
        if self.start == Start::Space && first.is_none() {
            return Err(Error::invalid(
                "the alphabet has no space to start on",
                say!("leave out {}, or use {}", Start, Start.at("stationary")),
            ));
        }
        Ok(first)
    }

    /// As [`Self::checked_order_of_text`], for any other source.
    pub(crate) fn checked_order(&self, allows_tokens: bool) -> Result<usize> {
        if self.has_sentences {
            return Err(Error::invalid(
                "only running text is read as sentences",
                say!("use {} with {}", Sentences, Text),
            ));
        }
        if self.tokens && !allows_tokens {
            return Err(Error::invalid(
                "a sequence can't have words as symbols",
                say!("use {} with {}, {}, {} or {}", Tokens, Text, Dictionary, Model, Uniform),
            ));
        }
        self.checked_order_of_text()
    }

    /// Checks the options, and gives the order to train at.
    pub(crate) fn checked_order_of_text(&self) -> Result<usize> {
        let order = self.order.unwrap_or(1);
        check_order(order)?;
        if self.smoothing != 0.0 && !(1e-100..=1e100).contains(&self.smoothing) {
            let cause = format!("the smoothing {:?} is out of range", self.smoothing);
            return Err(Error::invalid(cause, "use 0, or a number from 1e-100 to 1e100 such as 0.5"));
        }
        if let Some(discount) =
            self.discount.filter(|&discount| discount != 0.0 && !(LEAST_DISCOUNT..=1.0).contains(&discount))
        {
            let cause = format!("the discount {discount:?} is out of range");
            return Err(Error::invalid(cause, format!("use 0, or a number from {LEAST_DISCOUNT:e} to 1 such as 0.75")));
        }
        if self.has_sentences && !self.tokens {
            return Err(Error::invalid("a sentence's symbols are words", say!("add {} to {}", Tokens, Sentences)));
        }
        Ok(order)
    }
}

pub(crate) fn check_order(order: usize) -> Result<()> {
    if order > MAX_ORDER {
        return Err(Error::too_large(
            format!("order {order} is past the limit of {MAX_ORDER}"),
            say!("lower {}", Order),
        ));
    }
    Ok(())
}

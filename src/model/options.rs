//! What can be chosen when a model is made.

use crate::error::{Error, Result};
use crate::limits::{DEFAULT_MAX_MEMORY, MAX_ORDER};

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
    pub(super) order: Option<usize>,
    pub(super) start: Start,
    pub(super) smoothing: f64,
    pub(super) tokens: bool,
    pub(super) max_memory: u64,
}

impl Default for ModelOptions {
    fn default() -> Self {
        Self { order: None, start: Start::Own, smoothing: 0.0, tokens: false, max_memory: DEFAULT_MAX_MEMORY }
    }
}

impl ModelOptions {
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
        Self { smoothing, ..self }
    }

    /// Whether the symbols of a text, a model file or a uniform alphabet are words.
    #[must_use]
    pub fn tokens(self, tokens: bool) -> Self {
        Self { tokens, ..self }
    }

    /// The most bytes that making the model may take.
    #[must_use]
    pub fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory, ..self }
    }

    /// Checks the options, and gives the order to train at.
    pub(super) fn checked_order(&self, allows_tokens: bool) -> Result<usize> {
        let order = self.order.unwrap_or(1);
        if order > MAX_ORDER {
            return Err(Error::too_large(format!("order {order} is past the limit of {MAX_ORDER}"), "lower --order"));
        }
        if self.smoothing != 0.0 && !(1e-100..=1e100).contains(&self.smoothing) {
            let cause = format!("the smoothing {:?} is out of range", self.smoothing);
            return Err(Error::invalid(cause, "use 0, or a number from 1e-100 to 1e100 such as 0.5"));
        }
        if self.tokens && !allows_tokens {
            return Err(Error::invalid(
                "a dictionary or a sequence can't have words as symbols",
                "use --tokens with --text, --model or --uniform",
            ));
        }
        Ok(order)
    }
}

//! A model as the rows of a model file.

use super::Model;
use super::spelled_out::reachable_contexts;
use crate::error::Error;

/// One row of a model file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Transition<'a> {
    /// The symbols before, with spaces between them and `SP` for the space.
    pub context: &'a str,
    /// The symbol that follows.
    pub symbol: &'a str,
    /// How often it followed, smoothing included, if the row comes from counts.
    pub count: Option<f64>,
    /// Its probability.
    pub probability: f64,
}

impl Model {
    /// Visits every transition that can occur, shortest contexts first, and stops at the first error.
    /// [`Model::from_file`] reads these rows back to the same model.
    pub fn for_each_transition<E: From<Error>>(
        &self,
        mut visit: impl FnMut(Transition) -> Result<(), E>,
    ) -> Result<(), E> {
        let shape = &self.chain.shape;
        // At order 0 a file has no row that is the first symbol's alone.
        let (contexts, states) = reachable_contexts(&self.chain, shape.order.max(self.starts_on_space.into()))?;
        let mut row = Vec::new();
        for (node, state) in (0..).zip(states).filter_map(|(node, state)| Some((node, state?))) {
            let context = self.alphabet.label(&contexts.path(node));
            let total = self.totals.get(state as usize).filter(|total| !total.is_nan());
            self.chain.for_each_step(state, |symbol, probability, _| row.push((symbol, probability)));
            for (symbol, probability) in row.drain(..) {
                let count = total.map(|total| {
                    let seen = shape.entry(state, symbol).map_or(0.0, |entry| self.chain.weights[entry] * total);
                    self.smoothing + if self.whole_counts { seen.round() } else { seen }
                });
                visit(Transition {
                    context: &context,
                    symbol: &self.alphabet.symbol_label(symbol),
                    count,
                    probability,
                })?;
            }
        }
        Ok(())
    }
}

//! A model's probabilities as exact fractions.

use dashu_ratio::RBig;

use super::recipe::shortest_decimal;
use super::{Chain, Model, State};
use crate::error::{Error, Result};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::message::say;

impl Model {
    /// The chain of a model that is small enough for exact work.
    pub(crate) fn exact_chain(&self) -> Result<Chain<RBig>> {
        let Some(kept) = &self.recipe else {
            let cause = format!("exact work is limited to models of {MAX_EXACT_ENTRIES} entries");
            return Err(Error::too_large(cause, say!("lower {}, or use `series` without {}", Order, Exact)));
        };
        let mut chain = kept.exact_chain(&self.alphabet)?;
        chain.prompt.clone_from(&self.chain.prompt);
        Ok(chain)
    }

    /// The same, or else that of a larger model whose whole counts come back from its floats. It is for answers that
    /// the rounding of the probabilities would spoil.
    pub(crate) fn fractions(&self) -> Option<Chain<RBig>> {
        self.exact_chain().ok().or_else(|| self.chain_of_counts())
    }

    fn chain_of_counts(&self) -> Option<Chain<RBig>> {
        if !self.whole_counts || self.totals.is_empty() || self.chain.backs_off() {
            return None;
        }
        let (shape, mut chain) = (&self.chain.shape, self.chain.map(|_| RBig::ZERO));
        let smoothing = shortest_decimal(self.smoothing);
        for (state, &total) in (0..).zip(&self.totals) {
            let row = shape.row(state);
            if total.is_nan() {
                // An imposed first symbol is certain. Any other row that was not counted has no fractions.
                (row.len() == 1).then(|| chain.weights[row.start] = RBig::ONE)?;
                continue;
            }
            let count = |entry: usize| (self.chain.weights[entry] * total).round() as u64;
            let total = RBig::from(row.clone().map(count).sum::<u64>()) + &smoothing * RBig::from(shape.alphabet_size);
            row.for_each(|entry| chain.weights[entry] = RBig::from(count(entry)) / &total);
            if self.chain.floor(state as State).is_some() {
                chain.floors[state as usize] = &smoothing / total;
            }
        }
        Some(chain)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Model, ModelOptions, Start};

    #[test]
    fn counts_give_back_the_fractions_that_they_were_trained_to() {
        let plain = ModelOptions::default().order(2);
        for options in [plain, plain.smoothing(0.1), plain.smoothing(3.0).start(Start::Space)] {
            let model = Model::english(&options).unwrap();
            let (from_counts, from_recipe) = (model.chain_of_counts().unwrap(), model.exact_chain().unwrap());
            for row in (0..model.chain.shape.states()).map(|state| model.chain.shape.row(state as u32)) {
                assert_eq!(from_counts.weights[row.clone()], from_recipe.weights[row]);
            }
            assert_eq!(from_counts.floors, from_recipe.floors);
        }
    }
}

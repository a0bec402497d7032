//! The same model, with every text starting on a space.

use super::Model;
use super::recipe::check_rows;
use crate::error::Result;

impl Model {
    /// What [`Start::SpaceIfPresent`](crate::Start::SpaceIfPresent) would have made, without the source.
    pub fn starting_on_space(&self) -> Result<Self> {
        let mut model = self.clone();
        let Some(space) = self.alphabet.space().filter(|_| !self.starts_on_space) else { return Ok(model) };
        model.chain.start_with(space);
        model.starts_on_space = true;
        let start = model.chain.shape.start();
        if let Some(total) = model.totals.get_mut(start as usize) {
            *total = f64::NAN;
        }
        if let Some(kept) = &mut model.recipe {
            kept.start_with(space);
        }
        if self.needs_every_row {
            check_rows(&model.chain, vec![start], &self.alphabet)?;
        }
        Ok(model)
    }
}

//! The same model, with another start: on a space, or after a prompt.

use super::Model;
use super::recipe::check_rows;
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::symbols::Symbol;

impl Model {
    /// What [`Start::SpaceIfPresent`](crate::Start::SpaceIfPresent) would have made, without the source.
    pub fn starting_on_space(&self) -> Result<Self> {
        let mut model = self.clone();
        let is_free = !self.starts_on_space && self.chain.prompt.is_empty();
        let Some(space) = self.alphabet.space().filter(|_| is_free) else { return Ok(model) };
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

    /// An error if nothing says where it starts, and its stationary law is one in which some symbol never comes, as in an
    /// absorbing chain. Every question checks this.
    pub fn check_start(&self) -> Result<()> {
        let Some(symbol) = self.left_out.filter(|_| self.chain.prompt.is_empty() && !self.starts_on_space) else {
            return Ok(());
        };
        let name = quoted(self.alphabet.name(symbol));
        let cause = format!("the model has no start, and in its stationary law it has already left {name} for good");
        Err(Error::invalid(
            cause,
            say!("say where it starts with {}, as in {}, or give {}", After, After.at(name), Start.at("stationary")),
        ))
    }

    /// An error if the chain would get stuck after the `prompt`.
    pub(crate) fn going_on_from(mut self, prompt: Vec<Symbol>) -> Result<Self> {
        self.chain.prompt = prompt;
        let (chain, initial) = (&self.chain, self.chain.initial());
        if chain.shape.row(initial).is_empty() && chain.floor(initial).is_none() {
            let context = self.alphabet.label(&chain.shape.contexts.path(chain.shape.context(initial)));
            let cause = format!("the model has no row for the context {}", quoted(&context));
            return Err(Error::invalid(cause, "give a prompt that ends in one of its contexts"));
        }
        if self.needs_every_row {
            check_rows(chain, vec![initial], &self.alphabet)?;
        }
        Ok(self)
    }
}

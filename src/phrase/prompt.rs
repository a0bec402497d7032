//! A prompt: symbols that have been typed already, and that every text goes on from.

use super::{encoded, rewriting};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::{Model, Weights};
use crate::symbols::{Alphabet, SENTENCE_START, Symbol};

/// Whether an occurrence of `phrase` could begin in `prompt` and end after it.
#[inline]
pub(crate) fn continues(prompt: &[Symbol], phrase: &[Symbol]) -> bool {
    (1..phrase.len().min(prompt.len() + 1)).any(|typed| prompt.ends_with(&phrase[..typed]))
}

fn read(alphabet: &Alphabet, prompt: &str) -> Result<Vec<Symbol>> {
    // Every text of sentences starts after `<s>` anyway.
    let words = prompt.trim_start().strip_prefix(SENTENCE_START).filter(|_| alphabet.sentence_end().is_some());
    match words.map_or(prompt, str::trim) {
        "" => Ok(Vec::new()),
        prompt => encoded(alphabet, prompt).map_err(|error: Error| error.in_file("in the prompt")),
    }
}

impl Model {
    /// The model whose texts go on from `prompt`, which is read as a phrase is and replaces any earlier prompt.
    ///
    /// It is no part of a text's length. A match may begin in it, and must end after it. If the model would never type
    /// the prompt, the text goes on from its longest known context.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let streak = Model::uniform("HT", &ModelOptions::default())?.after("THH")?;
    /// assert_eq!(Query::new(&streak, &["HHHH"])?.odds(&[2.into()])?[0].hit().to_f64(), 0.25);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn after(self, prompt: &str) -> Result<Self> {
        let symbols = read(&self.alphabet, prompt)?;
        let note = rewriting(&self.alphabet, prompt).map(|note| say!("the prompt {}", note));
        let mut model = self.going_on_from(symbols).map_err(|error| error.in_file("after the prompt"))?;
        model.notes.extend(note);
        Ok(model)
    }

    /// The prompt as it was read, which is empty if there is none.
    pub fn prompt(&self) -> String {
        self.alphabet.spell(&self.chain.prompt)
    }
}

impl Weights {
    /// The weights of the words that go on from `prompt`, as for [`Model::after`].
    pub fn after(self, prompt: &str) -> Result<Self> {
        let symbols = read(self.alphabet(), prompt)?;
        self.going_on_from(symbols).map_err(|error| error.in_file("after the prompt"))
    }
}

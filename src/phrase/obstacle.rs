//! Why a model can never type a phrase.

use super::{continues, encode};
use crate::error::quoted;
use crate::model::{Model, ROOT, State};
use crate::symbols::Symbol;

impl Model {
    /// For each phrase that this model can never type, its index and the reason, for people.
    /// Phrases with unknown symbols are passed over.
    pub fn impossible_phrases<'a>(
        &'a self,
        phrases: &'a [impl AsRef<str>],
    ) -> impl Iterator<Item = (usize, String)> + 'a {
        let mut reachable = None;
        let mut symbols = Vec::new();
        phrases.iter().enumerate().filter(|_| self.chain.floors.is_empty()).filter_map(move |(index, phrase)| {
            encode(&self.alphabet, phrase.as_ref(), &mut symbols).ok()?;
            (!continues(&self.chain.prompt, &symbols)).then_some(())?;
            let piece = self.impossible_piece(&symbols, &mut reachable)?;
            let kind = ["symbol", "pair", "triple"].get(piece.len() - 1).unwrap_or(&"sequence");
            Some((index, format!("the {kind} {} never occurs in the model", quoted(&self.alphabet.spell(piece)))))
        })
    }

    /// A shortest piece that never occurs, at the first place where there is one.
    fn impossible_piece<'a>(&self, phrase: &'a [Symbol], reachable: &mut Option<Vec<State>>) -> Option<&'a [Symbol]> {
        let shape = &self.chain.shape;
        let walk = |from: State, piece: &[Symbol]| {
            piece.iter().try_fold(from, |state, &symbol| shape.entry(state, symbol).map(|entry| shape.next(entry)))
        };
        // In a trained model a possible phrase can open the text, which settles most at once.
        if walk(self.chain.initial(), phrase).is_some() {
            return None;
        }
        let states = reachable.get_or_insert_with(|| shape.reachable_from(self.chain.initial()));
        let occurs = |piece: &[Symbol]| states.iter().any(|&state| walk(state, piece).is_some());
        let head = phrase.len().min(shape.order.max(1));
        let mut state = phrase[..head].iter().fold(ROOT, |state, &symbol| shape.advance(state, symbol));
        let end = if occurs(&phrase[..head]) {
            head + 1
                + phrase[head..].iter().position(|&symbol| walk(state, &[symbol]).map(|next| state = next).is_none())?
        } else {
            (1..=head).find(|&end| !occurs(&phrase[..end]))?
        };
        let window = end.saturating_sub(shape.order + 1);
        let start = (window..end).rev().find(|&start| !occurs(&phrase[start..end])).unwrap_or(window);
        Some(&phrase[start..end])
    }
}

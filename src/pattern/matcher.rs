//! A trie of phrases or an automaton, as one thing to follow a text with.

use super::Automaton;
use crate::phrase::PhraseSet;
use crate::symbols::Symbol;

/// What a transfer matrix follows a text with.
pub(crate) enum Matcher {
    Phrases(PhraseSet),
    Automaton(Automaton),
}

impl Matcher {
    /// The state before the first symbol. An automaton was built for its `prompt`.
    pub fn start(&self, prompt: &[Symbol]) -> u32 {
        match self {
            Self::Phrases(phrases) => phrases.prefix_after(prompt),
            Self::Automaton(_) => Automaton::START,
        }
    }

    #[inline]
    pub fn advance(&self, state: u32, symbol: Symbol) -> u32 {
        match self {
            Self::Phrases(phrases) => phrases.trie.advance(state, symbol),
            Self::Automaton(automaton) => automaton.advance(state, symbol),
        }
    }

    #[inline]
    pub fn has_match(&self, state: u32) -> bool {
        match self {
            Self::Phrases(phrases) => phrases.endings[state as usize] > 0,
            Self::Automaton(automaton) => automaton.output(state).matches > 0,
        }
    }

    pub fn has_match_at_end(&self, state: u32) -> bool {
        matches!(self, Self::Automaton(automaton) if automaton.output(state).at_end > 0)
    }
}

//! The words that a pattern of one length matches.

use super::automaton::{Automaton, Purpose};
use super::sought::Sought;
use crate::error::{Error, Result};
use crate::limits::MAX_FITTED_WORDS;
use crate::message::say;
use crate::symbols::Symbol;

/// For each number of symbols below a `length`, whether a match can end after just so many more from each state.
fn can_match(automaton: &Automaton, length: usize) -> Vec<Vec<bool>> {
    let states = 0..automaton.states() as u32;
    let mut after = vec![states.clone().map(|state| automaton.output(state).matches > 0).collect::<Vec<bool>>()];
    while let Some(later) = after.last().filter(|_| after.len() < length) {
        let leads_there = |state: u32| {
            (0..automaton.classes() as u32).any(|class| later[automaton.after_class(state, class) as usize])
        };
        after.push(states.clone().map(leads_there).collect());
    }
    after
}

impl Sought {
    /// Each word in alphabetical order, with the occurrences that it counts for. That is 2 if it matches on each strand.
    pub fn words(&self, max_memory: u64) -> Result<Vec<(Vec<Symbol>, u32)>> {
        let refusal = |why: &str, fix: &str| Error::invalid(format!("{} {why}", self.name), fix);
        if self.restarts {
            let cause = format!("{} can overlap itself, and the fit counts overlaps", self.name);
            return Err(Error::invalid(cause, say!("leave out {}", NonOverlapping)));
        }
        let Some(length) = self.fixed_length() else {
            let why = "has words of different lengths, or an anchor or boundary";
            return Err(refusal(why, "give a pattern for each length, without anchors"));
        };
        let automaton = self.automaton(Purpose::Count, max_memory)?;
        let (can_match, mut words) = (can_match(&automaton, length), vec![(Vec::new(), Automaton::START)]);
        // Every beginning that is kept goes on to a word, so there are never more of them than words.
        for useful in can_match.iter().rev() {
            let mut longer = Vec::new();
            for (word, state) in &words {
                let steps = (0..self.alphabet_size as Symbol).map(|symbol| (symbol, automaton.advance(*state, symbol)));
                let onward = steps.filter(|step| useful[step.1 as usize]);
                longer.extend(onward.map(|(symbol, next)| ([&word[..], &[symbol]].concat(), next)));
                if longer.len() > MAX_FITTED_WORDS {
                    let why = format!("has more words than the limit of {MAX_FITTED_WORDS}");
                    return Err(refusal(&why, "fix more of its symbols, or go by its exact p-values"));
                }
            }
            words = longer;
        }
        Ok(words.into_iter().map(|(word, state)| (word, automaton.output(state).matches)).collect())
    }
}

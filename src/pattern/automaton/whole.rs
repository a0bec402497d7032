//! A template's automaton, which says whether a whole text matches.

use super::classes::Classes;
use super::positions::Positions;
use super::sides::TEXT_END;
use super::subsets::{self, Search};
use super::{Automaton, Fit, Output, Purpose, Recipe};
use crate::algebra::{reach, reversed};
use crate::error::Result;
use crate::pattern::tree::Pattern;

impl Automaton {
    /// Its outputs have no matches, and only their [`Fit`].
    pub(in crate::pattern) fn of_template(
        template: Pattern,
        alphabet_size: usize,
        name: &str,
        max_memory: u64,
    ) -> Result<Self> {
        let patterns = &[Pattern::sequence([template, Pattern::TextEnd])];
        let (mismatches, non_overlapping, purpose) = (0, false, Purpose::Count);
        let recipe =
            Recipe { patterns, prompt: &[], alphabet_size, mismatches, non_overlapping, purpose, name, max_memory };
        recipe.check_places()?;
        let classes = Classes::of(patterns, alphabet_size);
        let mut table = subsets::table(&recipe, &Positions::of(&recipe, &[0], &classes)?, Search::After(TEXT_END))?;

        let states = table.outputs.len();
        let sources =
            reversed(states, |state| table.next[state as usize * table.classes..][..table.classes].iter().copied());
        let mut can_match = vec![false; states];
        for state in (0..states as u32).filter(|&state| table.outputs[state as usize].at_end > 0) {
            reach(state, &mut can_match, |state| sources[state as usize].iter().copied());
        }
        for (output, can_match) in table.outputs.iter_mut().zip(can_match) {
            *output = Output::fitting(match (output.at_end > 0, can_match) {
                (true, _) => Fit::Yes,
                (false, true) => Fit::NotYet,
                (false, false) => Fit::Never,
            });
        }
        Ok(Self::minimal(classes.class_of, &table))
    }
}

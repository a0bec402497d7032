//! The minimal automaton that finds some patterns anywhere in a text.
//!
//! The patterns' `positions` make a nondeterministic automaton over `classes` of symbols, its `subsets` make a
//! deterministic one, and Hopcroft's method makes that `minimal`. Literal `phrases`, a `window` and a template that
//! matches a `whole` text have automata of their own, and a `crossing` follows two at once.
//!
//! - **Costs** the states times the classes, times the matches that are under way in a state.
//! - **Fails** where the states pass their limit, as each symbol of a gap after a common symbol doubles them.

mod classes;
mod crossing;
mod minimal;
mod phrases;
mod positions;
mod sides;
mod subsets;
mod whole;
mod window;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::tree::Pattern;
use crate::error::{Error, Result};
use crate::limits::MAX_PATTERN_SIZE;
use crate::symbols::Symbol;
use classes::Classes;
pub(super) use crossing::Crossing;
use positions::Positions;
use sides::TEXT_END;
use subsets::Search;
pub(super) use window::WindowRule;

/// What is to be known of the matches. The less that is, the fewer the states.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Whether there is one.
    Stop,
    /// The same in a text that has no end.
    Wait,
    /// Which pattern has the first, likewise.
    Race,
    /// How many there are.
    Count,
}

/// What entering a state means.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Output {
    /// The occurrences that this symbol completes, and the further ones if the text ends here. One that ends in a
    /// boundary is completed by the symbol after it.
    pub matches: u32,
    pub at_end: u32,
    /// In a race, the pattern that has won, or else [`SENTENCE_ENDED`].
    pub winner: u32,
    pub fit: Fit,
}

/// Whether a text that ends in a state meets its conditions, such as a template. If not, it has no weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Fit {
    #[default]
    Yes,
    NotYet,
    /// Nor does any longer text, so a transfer matrix leaves the state out.
    Never,
}

impl Output {
    pub const MATCH: Self = Self { matches: 1, at_end: 0, winner: 0, fit: Fit::Yes };
    pub const DEAD: Self = Self::fitting(Fit::Never);

    pub const fn fitting(fit: Fit) -> Self {
        Self { matches: 0, at_end: 0, winner: 0, fit }
    }

    /// For an automaton that stops at its first match: whether a text that ends here holds one.
    pub fn holds_a_match(self) -> bool {
        self.matches + self.at_end > 0
    }
}

/// Where a text ends with its first sentence, the winner if that came before any match.
pub(crate) const SENTENCE_ENDED: u32 = 1;

/// A deterministic automaton over classes.
#[derive(PartialEq, Eq, Hash)]
struct Table {
    classes: usize,
    /// State by state, the next for each class.
    next: Vec<u32>,
    outputs: Vec<Output>,
}

pub(crate) struct Automaton {
    class_of: Vec<u32>,
    table: Table,
    /// The most symbols that it takes to reach a state.
    pub depth: usize,
    /// For each pattern, the first that matches the same texts. That one wins its races.
    pub first_alike: Vec<u32>,
}

pub(super) struct Recipe<'a> {
    pub patterns: &'a [Pattern],
    pub prompt: &'a [Symbol],
    pub alphabet_size: usize,
    pub mismatches: u32,
    pub non_overlapping: bool,
    pub purpose: Purpose,
    pub name: &'a str,
    pub max_memory: u64,
}

impl Recipe<'_> {
    fn check_places(&self) -> Result<()> {
        if self.patterns.iter().map(Pattern::size).fold(0, u64::saturating_add) > MAX_PATTERN_SIZE {
            return Err(self.too_large(format_args!("would follow over {MAX_PATTERN_SIZE} places, which is the limit")));
        }
        Ok(())
    }

    fn too_large(&self, how: impl std::fmt::Display) -> Error {
        let fewer = if self.patterns.len() > 2 { "use fewer patterns at once, " } else { "" };
        let closer = if self.mismatches > 0 { "allow fewer mismatches, " } else { "" };
        Error::too_large(
            format!("the automaton for {} {how}", self.name),
            format!("{fewer}{closer}shorten the gaps and repeats, or put more fixed symbols before a gap"),
        )
    }
}

pub(super) fn build(recipe: &Recipe) -> Result<Automaton> {
    recipe.check_places()?;
    let classes = Classes::of(recipe.patterns, recipe.alphabet_size);
    let first_alike = first_alike(recipe, &classes)?;
    let distinct: Vec<u32> = (0..).zip(&first_alike).filter(|(own, first)| own == *first).map(|pair| pair.0).collect();
    let positions = Positions::of(recipe, &distinct, &classes)?;
    let prompt: Vec<u32> = recipe.prompt.iter().map(|&symbol| classes.class_of[symbol as usize]).collect();
    let table = subsets::table(recipe, &positions, Search::Anywhere(&prompt))?;
    Ok(Automaton { first_alike, ..Automaton::minimal(classes.class_of, &table) })
}

/// Patterns are alike if they match the same texts, however they are written: their minimal automata are then equal.
fn first_alike(recipe: &Recipe, classes: &Classes) -> Result<Vec<u32>> {
    fn firsts<K: Eq + std::hash::Hash>(keys: impl IntoIterator<Item = K>) -> Vec<u32> {
        let mut seen = FxHashMap::default();
        keys.into_iter().zip(0..).map(|(key, index)| *seen.entry(key).or_insert(index)).collect()
    }
    let patterns = recipe.patterns;
    let repeats_are_harmless = matches!(recipe.purpose, Purpose::Stop | Purpose::Wait)
        || recipe.purpose == Purpose::Count && recipe.non_overlapping;
    if repeats_are_harmless || patterns.len() == 1 || patterns.iter().all(Pattern::is_row_of_sets) {
        return Ok(firsts(patterns.iter().map(Pattern::parts)));
    }
    let exactly = Recipe { mismatches: 0, non_overlapping: false, purpose: Purpose::Count, ..*recipe };
    let key = |index: u32| {
        let positions = Positions::of(&exactly, &[index], classes)?;
        let from = |search| Ok::<_, Error>(minimal::minimal(&subsets::table(&exactly, &positions, search)?).0);
        // A mismatch can stand where an empty set does, and no exact match shows that.
        let written = (recipe.mismatches > 0 && positions.has_empty_set).then(|| patterns[index as usize].parts());
        let sides: BTreeSet<_> = positions.sides.iter().copied().chain([TEXT_END]).collect();
        Ok((sides.into_iter().map(|side| from(Search::After(side))).collect::<Result<Vec<_>>>()?, written))
    };
    Ok(firsts((0..patterns.len() as u32).map(key).collect::<Result<Vec<_>>>()?))
}

impl Automaton {
    /// The state before the first symbol.
    pub const START: u32 = 0;

    fn minimal(class_of: Vec<u32>, table: &Table) -> Self {
        let (table, depth) = minimal::minimal(table);
        Self { class_of, table, depth, first_alike: Vec::new() }
    }

    /// The same steps with other outputs.
    pub(super) fn with_outputs(mut self, output: impl Fn(Output) -> Output) -> Self {
        self.table.outputs.iter_mut().for_each(|own| *own = output(*own));
        self
    }

    pub fn states(&self) -> usize {
        self.table.outputs.len()
    }

    pub fn classes(&self) -> usize {
        self.table.classes
    }

    #[inline]
    pub fn class_of(&self, symbol: Symbol) -> u32 {
        self.class_of[symbol as usize]
    }

    #[inline]
    pub fn after_class(&self, state: u32, class: u32) -> u32 {
        self.table.next[state as usize * self.table.classes + class as usize]
    }

    #[inline]
    pub fn advance(&self, state: u32, symbol: Symbol) -> u32 {
        self.after_class(state, self.class_of(symbol))
    }

    #[inline]
    pub fn output(&self, state: u32) -> Output {
        self.table.outputs[state as usize]
    }

    /// The occurrences in one whole text, for an automaton that counts.
    pub fn count_in(&self, text: impl Iterator<Item = Symbol>) -> u64 {
        let (mut state, mut count) = (Self::START, 0);
        for symbol in text {
            state = self.advance(state, symbol);
            count += u64::from(self.output(state).matches);
        }
        count + u64::from(self.output(state).at_end)
    }
}

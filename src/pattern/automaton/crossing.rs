//! The product of two automata, which follows a text with both at once.

use rustc_hash::FxHashMap;

use super::{Automaton, Output, Purpose, SENTENCE_ENDED, Table, minimal};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_PRODUCT_STATES;
use crate::settings::check_memory;
use crate::symbols::Symbol;

/// The table, and what numbering the pairs and minimising them takes.
const BYTES_PER_STEP: usize = 16;
const BYTES_PER_STATE: usize = 80;
const STATES_BETWEEN_CHECKS: usize = 1 << 10;

/// What a product is for, and what it may take.
#[derive(Clone, Copy)]
pub(in crate::pattern) struct Crossing<'a> {
    /// Unless this is to count, a match ends the text.
    pub purpose: Purpose,
    pub max_memory: u64,
    /// What messages call the product, and how to make it smaller.
    pub name: &'a str,
    pub fix: &'a str,
}

impl Crossing<'_> {
    fn check_size(&self, states: usize, classes: usize) -> Result<()> {
        checkpoint();
        let what = format!("the automaton for {}", self.name);
        if states > MAX_PRODUCT_STATES {
            return Err(Error::too_large(
                format!("{what} has over {MAX_PRODUCT_STATES} states, which is the limit"),
                self.fix,
            ));
        }
        check_memory((states * (BYTES_PER_STATE + classes * BYTES_PER_STEP)) as f64, self.max_memory, &what, self.fix)
    }
}

impl Automaton {
    /// The minimal automaton whose outputs are `combined` from this one's and the `other`'s.
    pub(in crate::pattern) fn crossed(
        &self,
        other: &Self,
        crossing: Crossing,
        combined: impl Fn(Output, Output) -> Output,
    ) -> Result<Self> {
        let (mut class_pairs, mut class_numbers) = (Vec::new(), FxHashMap::default());
        let class_pairs_by_symbol = self.class_of.iter().copied().zip(other.class_of.iter().copied());
        let class_of = class_pairs_by_symbol.map(|pair| number(pair, &mut class_pairs, &mut class_numbers)).collect();

        let mut table = Table { classes: class_pairs.len(), next: Vec::new(), outputs: Vec::new() };
        let (mut pairs, mut numbers) = (Vec::new(), FxHashMap::default());
        number((Self::START, Self::START), &mut pairs, &mut numbers);
        while let Some(&(own, others)) = pairs.get(table.outputs.len()) {
            let (state, output) = (table.outputs.len(), combined(self.output(own), other.output(others)));
            if (state + 1).is_multiple_of(STATES_BETWEEN_CHECKS) {
                crossing.check_size(pairs.len(), table.classes)?;
            }
            let has_ended = output.matches > 0 && crossing.purpose != Purpose::Count;
            for &(own_class, other_class) in &class_pairs {
                let pair = (self.after_class(own, own_class), other.after_class(others, other_class));
                table.next.push(if has_ended { state as u32 } else { number(pair, &mut pairs, &mut numbers) });
            }
            table.outputs.push(output);
        }
        drop((pairs, numbers));
        let (table, depth) = minimal::minimal(&table);
        Ok(Self { class_of, table, depth, first_alike: self.first_alike.clone() })
    }

    /// The same for a text that ends with its first `sentence_end`. It wins there if nothing has matched and it is
    /// finished.
    pub(in crate::pattern) fn within_a_sentence(&self, sentence_end: Symbol, crossing: Crossing) -> Result<Self> {
        let class_of = (0..self.class_of.len() as Symbol).map(|symbol| u32::from(symbol == sentence_end)).collect();
        let outputs = vec![Output::default(), Output::MATCH];
        let table = Table { classes: 2, next: vec![0, 1, 1, 1], outputs };
        let ending = Self { class_of, table, depth: 1, first_alike: Vec::new() };
        self.crossed(&ending, crossing, |own, ending| match (own.matches, ending.matches) {
            (0, 0) => own,
            (0, _) if !own.is_unfinished => Output { winner: SENTENCE_ENDED, ..Output::MATCH },
            _ => Output::MATCH,
        })
    }
}

/// The place of `pair` among the `pairs`, which it joins if it is new.
#[inline]
fn number(pair: (u32, u32), pairs: &mut Vec<(u32, u32)>, numbers: &mut FxHashMap<(u32, u32), u32>) -> u32 {
    *numbers.entry(pair).or_insert_with(|| {
        pairs.push(pair);
        pairs.len() as u32 - 1
    })
}

//! The product of two automata, which follows a text with both at once.

use rustc_hash::FxHashMap;

use super::{Automaton, Fit, Output, Purpose, SENTENCE_ENDED, Table};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_PRODUCT_STATES;
use crate::settings::check_memory;
use crate::symbols::Symbol;

/// The table, and what numbering the pairs and minimising them takes.
const BYTES_PER_STEP: usize = 16;
const BYTES_PER_STATE: usize = 80;
const STATES_BETWEEN_CHECKS: usize = 1 << 10;
/// A product of minimal automata is nearly minimal itself, and from this size on minimising costs more than it saves.
const MOST_MINIMISED_STATES: usize = 1 << 17;
/// Up to this many possible pairs, they are numbered by an array, which is several times quicker than a map.
const MOST_LISTED_PAIRS: usize = 1 << 24;

type Pair = (u32, u32);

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
    pub fn check_size(&self, states: f64, classes: usize) -> Result<()> {
        checkpoint();
        let what = format!("the automaton for {}", self.name);
        if states > MAX_PRODUCT_STATES as f64 {
            let cause = format!("{what} has over {MAX_PRODUCT_STATES} states, which is the limit");
            return Err(Error::too_large(cause, self.fix));
        }
        check_memory(states * (BYTES_PER_STATE + classes * BYTES_PER_STEP) as f64, self.max_memory, &what, self.fix)
    }

    /// Whether nothing after a state with this `output` matters.
    fn ends_at(&self, output: Output) -> bool {
        output.fit == Fit::Never || output.matches > 0 && self.purpose != Purpose::Count
    }
}

/// Numbers for pairs, in the order in which they are met.
struct Numbering {
    pairs: Vec<Pair>,
    /// One more than each pair's number, or 0: in an array if the pairs are few enough, and otherwise in a map.
    listed: Vec<u32>,
    seconds: usize,
    hashed: FxHashMap<Pair, u32>,
}

impl Numbering {
    fn new(firsts: usize, seconds: usize, max_memory: u64) -> Self {
        let is_listed = firsts * seconds <= MOST_LISTED_PAIRS.min(max_memory as usize / BYTES_PER_STEP);
        let listed = vec![0; if is_listed { firsts * seconds } else { 0 }];
        Self { pairs: Vec::new(), listed, seconds, hashed: FxHashMap::default() }
    }

    /// A pair that is met for the first time takes the number of the pair that it `stands_for`, if that is another.
    #[inline]
    fn number(&mut self, pair: Pair, stands_for: impl FnOnce(Pair) -> Pair) -> u32 {
        if *self.slot(pair) == 0 {
            let chosen = stands_for(pair);
            if chosen == pair {
                self.pairs.push(pair);
            }
            *self.slot(pair) = if chosen == pair { self.pairs.len() as u32 } else { *self.slot(chosen) };
        }
        *self.slot(pair) - 1
    }

    #[inline]
    fn slot(&mut self, pair: Pair) -> &mut u32 {
        match self.listed.get_mut(pair.0 as usize * self.seconds + pair.1 as usize) {
            Some(slot) => slot,
            None => self.hashed.entry(pair).or_insert(0),
        }
    }
}

impl Automaton {
    /// The automaton whose outputs are `combined` from this one's and the `other`'s. It is minimal unless it is large.
    pub(in crate::pattern) fn crossed(
        &self,
        other: &Self,
        crossing: Crossing,
        combined: impl Fn(Output, Output) -> Output,
    ) -> Result<Self> {
        let product = self.crossed_plainly(other, crossing, combined)?;
        if product.states() > MOST_MINIMISED_STATES {
            return Ok(product);
        }
        Ok(Self { first_alike: product.first_alike, ..Self::minimal(product.class_of, &product.table) })
    }

    /// The same, in which only the states that end the text are merged.
    pub(in crate::pattern) fn crossed_plainly(
        &self,
        other: &Self,
        crossing: Crossing,
        combined: impl Fn(Output, Output) -> Output,
    ) -> Result<Self> {
        let mut classes = Numbering::new(self.classes(), other.classes(), crossing.max_memory);
        let pairs_by_symbol = self.class_of.iter().copied().zip(other.class_of.iter().copied());
        let class_of = pairs_by_symbol.map(|pair| classes.number(pair, |pair| pair)).collect();

        let output_of = |(own, others): Pair| match combined(self.output(own), other.output(others)) {
            Output { fit: Fit::Never, .. } => Output::DEAD,
            output => output,
        };
        let mut endings: FxHashMap<Output, Pair> = FxHashMap::default();
        let mut first_alike = |pair: Pair| match output_of(pair) {
            output if crossing.ends_at(output) => *endings.entry(output).or_insert(pair),
            _ => pair,
        };
        let mut table = Table { classes: classes.pairs.len(), next: Vec::new(), outputs: Vec::new() };
        let mut states = Numbering::new(self.states(), other.states(), crossing.max_memory);
        states.number((Self::START, Self::START), &mut first_alike);
        // The states are numbered breadth first, so each depth ends where the list did when that depth began.
        let (mut depth, mut end_of_depth) = (0, 1);
        while let Some(&(own, others)) = states.pairs.get(table.outputs.len()) {
            let (state, output) = (table.outputs.len(), output_of((own, others)));
            if state == end_of_depth {
                (depth, end_of_depth) = (depth + 1, states.pairs.len());
            }
            if (state + 1).is_multiple_of(STATES_BETWEEN_CHECKS) {
                crossing.check_size(states.pairs.len() as f64, table.classes)?;
            }
            let has_ended = crossing.ends_at(output);
            for &(own_class, other_class) in &classes.pairs {
                let pair = (self.after_class(own, own_class), other.after_class(others, other_class));
                table.next.push(if has_ended { state as u32 } else { states.number(pair, &mut first_alike) });
            }
            table.outputs.push(output);
        }
        Ok(Self { class_of, table, depth, first_alike: self.first_alike.clone() })
    }

    /// The same for a text that ends with its first `sentence_end`. It wins there if nothing has matched and it fits.
    pub(in crate::pattern) fn within_a_sentence(&self, sentence_end: Symbol, crossing: Crossing) -> Result<Self> {
        let class_of = (0..self.class_of.len() as Symbol).map(|symbol| u32::from(symbol == sentence_end)).collect();
        let outputs = vec![Output::default(), Output::MATCH];
        let table = Table { classes: 2, next: vec![0, 1, 1, 1], outputs };
        let ending = Self { class_of, table, depth: 1, first_alike: Vec::new() };
        self.crossed(&ending, crossing, |own, ending| match (own.matches, ending.matches) {
            (0, 0) => own,
            (0, _) if own.fit == Fit::Yes => Output { winner: SENTENCE_ENDED, ..Output::MATCH },
            (0, _) => Output::DEAD,
            _ => Output::MATCH,
        })
    }
}

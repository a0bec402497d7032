//! The size of an automaton's product with a model, foreseen where it can be, and its limits.

use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_ENTRIES;
use crate::message::say;
use crate::model::{Chain, State};
use crate::number::Weight;
use crate::pattern::Automaton;
use crate::settings::check_memory;

/// The pairs' numbers while building, then the vectors that a solver steps.
const BYTES_PER_ROW: usize = 100;
/// A forecast looks at this many contexts, or at fewer if that would take more than so many steps of the automaton.
const SAMPLED_CONTEXTS: usize = 256;
const SAMPLED_STEPS: usize = 100_000_000;

#[derive(Default)]
pub(super) struct Size {
    entries: usize,
    bytes: usize,
}

impl Size {
    pub fn of<W>(rows: usize, entries: usize) -> Self {
        // The arrays may be twice as long as they need while they grow.
        Self { entries, bytes: 2 * entries * (size_of::<u32>() + size_of::<W>()) + rows * BYTES_PER_ROW }
    }
}

/// What the rows of the longest contexts alone will take, from a sample of them; nothing if that can't be foreseen or
/// can't matter.
///
/// A model that can type anything reaches every state of the automaton. So the states that go with a context are the
/// image of them all under its symbols, less those that have hit if a hit `stops` the text.
pub(super) fn forecast<W: Weight>(chain: &Chain<W>, automaton: &Automaton, stops: bool, max_memory: u64) -> Size {
    let shape = &chain.shape;
    let longest = shape.contexts.shorter_than(shape.order) as State..shape.start();
    let most = Size::of::<W>(longest.len() * automaton.states(), shape.symbols.len() * automaton.states());
    if most.bytes as u64 <= max_memory || longest.is_empty() || !chain.can_type_anything() {
        return Size::default();
    }
    let is_open = |&state: &u32| !stops || automaton.output(state).matches == 0;
    let samples = (SAMPLED_STEPS / (shape.order * automaton.states())).clamp(1, SAMPLED_CONTEXTS);
    let stride = longest.len().div_ceil(samples);
    let (mut rows, mut entries) = (0, 0);
    for context in longest.step_by(stride) {
        let mut states: Vec<u32> = (0..automaton.states() as u32).filter(is_open).collect();
        for symbol in shape.contexts.path(context) {
            let mut is_seen = vec![false; automaton.states()];
            states.iter_mut().for_each(|state| *state = automaton.advance(*state, symbol));
            states.retain(|state| is_open(state) && !std::mem::replace(&mut is_seen[*state as usize], true));
        }
        rows += states.len() * stride;
        entries += states.len() * stride * shape.row(context).len();
    }
    Size::of::<W>(rows, entries)
}

/// An error if a product of this `size` is past a limit, beside the bytes that are `held` already.
pub(super) fn check_size(automaton: &Automaton, size: Size, held: usize, max_memory: u64) -> Result<()> {
    checkpoint();
    let what = format!("the {} states of the patterns' automaton, in each context of the model,", automaton.states());
    let fix = say!("shorten the gaps or lower {}", Order);
    if size.entries > MAX_ENTRIES {
        return Err(Error::too_large(format!("{what} make over {MAX_ENTRIES} entries, which is the limit"), fix));
    }
    check_memory((held + size.bytes) as f64, max_memory, &what, fix)
}

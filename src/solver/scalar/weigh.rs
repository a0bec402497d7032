//! A phrase's own part of the scalar equation: its weight, and its overlaps with itself.

use crate::model::{Chain, ROOT, State};
use crate::number::Wide;
use crate::symbols::Symbol;

/// The largest model that gets a full table of its steps.
const TABLE_CELLS: usize = 1 << 17;
/// A lighter overlap is near underflow, so it is left out, and each route bounds what it could add.
pub(super) const FAINTEST_OVERLAP: f64 = 1e-300;
/// A product of probabilities that ends above this has not underflowed on the way.
const LEAST_PLAIN_PRODUCT: f64 = 1e-300;

/// Buffers that one thread reuses from phrase to phrase.
#[derive(Default)]
pub(crate) struct Scratch {
    /// Each shift at which the phrase overlaps itself, rising, and the weight of the symbols that it adds.
    pub(super) overlaps: Vec<(usize, f64)>,
    pub(super) totals: Vec<f64>,
    weights: Vec<f64>,
    borders: Vec<u32>,
}

pub(super) struct Weighed {
    pub length: usize,
    /// The weight of everything after the head.
    pub body: Wide,
    /// The model's state after the phrase.
    pub end: State,
    /// Whether an overlap was left out for being under [`FAINTEST_OVERLAP`].
    pub has_faint_overlaps: bool,
}

pub(super) struct Weigher<'a> {
    chain: &'a Chain<f64>,
    head_length: usize,
    /// Every state's step for every symbol, if the model is small.
    table: Vec<(f64, State)>,
}

impl<'a> Weigher<'a> {
    pub fn new(chain: &'a Chain<f64>, head_length: usize) -> Self {
        let (states, symbols) = (chain.shape.contexts.len(), chain.shape.alphabet_size);
        let cells = if states * symbols <= TABLE_CELLS { states * symbols } else { 0 };
        let table = (0..cells).map(|cell| chain.step((cell / symbols) as State, (cell % symbols) as Symbol)).collect();
        Self { chain, head_length, table }
    }

    #[inline]
    pub fn step(&self, state: State, symbol: Symbol) -> (f64, State) {
        let cell = state as usize * self.chain.shape.alphabet_size + symbol as usize;
        self.table.get(cell).copied().unwrap_or_else(|| self.chain.step(state, symbol))
    }

    #[inline]
    pub fn weigh(&self, phrase: &[Symbol], scratch: &mut Scratch) -> Weighed {
        let symbols = self.chain.shape.alphabet_size;
        if self.table.is_empty() {
            self.weigh_by(phrase, scratch, |state, symbol| self.chain.step(state, symbol))
        } else {
            self.weigh_by(phrase, scratch, |state, symbol| self.table[state as usize * symbols + symbol as usize])
        }
    }

    #[inline]
    fn weigh_by(
        &self,
        phrase: &[Symbol],
        scratch: &mut Scratch,
        step: impl Fn(State, Symbol) -> (f64, State),
    ) -> Weighed {
        let (head, rest) = phrase.split_at(self.head_length);
        let mut end = head.iter().fold(ROOT, |state, &symbol| step(state, symbol).1);
        let (after_head, mut product) = (end, 1.0);
        for &symbol in rest {
            let weight;
            (weight, end) = step(end, symbol);
            product *= weight;
        }
        let Scratch { overlaps, weights, borders, .. } = scratch;
        overlaps.clear();
        find_borders(phrase, borders);
        if borders.is_empty() && product > LEAST_PLAIN_PRODUCT {
            return Weighed { length: phrase.len(), body: product.into(), end, has_faint_overlaps: false };
        }

        weights.clear();
        let mut state = after_head;
        for &symbol in rest {
            let (weight, next) = step(state, symbol);
            weights.push(weight);
            state = next;
        }
        let body = weights.iter().fold(Wide::ONE, |body, &weight| body * weight);
        let (mut added, mut weight, mut has_faint_overlaps) = (0, 1.0, false);
        for border in borders.iter().map(|&border| border as usize) {
            let shift = phrase.len() - border;
            let in_body = shift.min(rest.len());
            weight *= weights[rest.len() - in_body..rest.len() - added].iter().product::<f64>();
            added = in_body;
            // A border shorter than the head leaves part of the head to be typed after the phrase's end.
            let bridge = head.iter().skip(border).fold((weight, end), |(weight, state), &symbol| {
                let (next_weight, next) = step(state, symbol);
                (weight * next_weight, next)
            });
            if bridge.0 > FAINTEST_OVERLAP {
                overlaps.push((shift, bridge.0));
            } else {
                has_faint_overlaps = true;
            }
        }
        Weighed { length: phrase.len(), body, end, has_faint_overlaps }
    }
}

/// Lists the length of each proper prefix that is also a suffix, longest first.
#[inline]
fn find_borders(phrase: &[Symbol], borders: &mut Vec<u32>) {
    let length = phrase.len();
    borders.clear();
    if length <= u64::BITS as usize {
        // A border starts with the first symbol and ends with the last, which rules out nearly all without a branch.
        let places = |wanted: Symbol| phrase.iter().fold(0u64, |bits, &symbol| bits << 1 | u64::from(symbol == wanted));
        // Bit s of each says that a border at shift s would start, or end, with the right symbol.
        let starts_right = places(phrase[0]).reverse_bits() >> (u64::BITS as usize - length);
        let ends_right = places(phrase[length - 1]);
        let mut candidates = (starts_right & ends_right) >> 1;
        while candidates != 0 {
            let shift = candidates.trailing_zeros() as usize + 1;
            if phrase[shift..].iter().eq(&phrase[..length - shift]) {
                borders.push((length - shift) as u32);
            }
            candidates &= candidates - 1;
        }
        return;
    }
    // Knuth, Morris and Pratt's failure function.
    let (mut longest, mut border) = (vec![0], 0);
    for &symbol in &phrase[1..] {
        while border > 0 && phrase[border] != symbol {
            border = longest[border - 1] as usize;
        }
        border += usize::from(phrase[border] == symbol);
        longest.push(border as u32);
    }
    while border > 0 {
        borders.push(border as u32);
        border = longest[border - 1] as usize;
    }
}

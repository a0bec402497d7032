//! Counting grams of nucleotides in a plain array, with a cell for every possible one.

/// The array for a higher order would be far outside any cache, and mostly empty.
const MOST_ORDER: usize = 12;
/// The array is made once the corpus has a base for this many of its cells, and may take this share of the memory.
const CELLS_PER_BASE: u64 = 16;
const MEMORY_SHARE: u64 = 4;

pub(super) struct BaseCounts {
    order: usize,
    /// By a gram's bases as the digits of a number in base 4. Empty until it is worth having.
    cells: Vec<u32>,
    /// T or U, once either has been seen.
    fourth: Option<u8>,
    offered: u64,
}

/// 0, 1 and 2 for A, C and G, and 3 for T or U.
#[inline(always)]
fn digit(base: u8) -> usize {
    usize::from((base >> 1 ^ base >> 2) & 3)
}

impl BaseCounts {
    pub fn new(order: usize) -> Self {
        Self { order, cells: Vec::new(), fourth: None, offered: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
    }

    /// Counts the grams that lie wholly within `letters`, unless it says that they are not for the array.
    pub fn add(&mut self, letters: &[u8], max_memory: u64) -> bool {
        self.offered += letters.len() as u64;
        // No cell can overflow while all together don't.
        if self.order > MOST_ORDER || letters.len() <= self.order || self.offered > u32::MAX.into() {
            return false;
        }
        let cells = 1 << (2 * (self.order + 1));
        let fits = (cells * size_of::<u32>()) as u64 <= max_memory / MEMORY_SHARE;
        if !(fits && self.offered * CELLS_PER_BASE >= cells as u64 && self.are_bases(letters)) {
            return false;
        }
        self.cells.resize(cells, 0);
        let (cells, mask) = (&mut self.cells[..cells], cells - 1);
        let mut gram = letters[..self.order].iter().fold(0, |gram, &base| gram << 2 | digit(base));
        for &base in &letters[self.order..] {
            gram = gram << 2 | digit(base);
            cells[gram & mask] += 1;
        }
        true
    }

    fn are_bases(&mut self, letters: &[u8]) -> bool {
        self.fourth = self.fourth.or_else(|| letters.iter().copied().find(|letter| b"TU".contains(letter)));
        let fourth = self.fourth.unwrap_or(b'A');
        // With no early exit, this is vectorised.
        letters.iter().fold(true, |all, &own| all & ((own == b'A') | (own == b'C') | (own == b'G') | (own == fourth)))
    }

    /// The letters of each gram that has been counted, with its count, in alphabetical order.
    pub fn grams(&self) -> impl DoubleEndedIterator<Item = (impl Iterator<Item = u8>, f64)> + Clone {
        let (letters, order) = ([b'A', b'C', b'G', self.fourth.unwrap_or(b'T')], self.order);
        let spell = move |gram: usize| (0..=order).rev().map(move |place| letters[gram >> (2 * place) & 3]);
        self.cells.iter().enumerate().filter(|cell| *cell.1 > 0).map(move |(gram, &count)| (spell(gram), count.into()))
    }
}

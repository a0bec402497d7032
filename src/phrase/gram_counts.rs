//! How often each string of one length occurs in a sequence.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::packed::{Cell, GAP, Packed};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::message::say;
use crate::settings::check_memory;
use crate::symbols::Symbol;

/// The most cells in an array, which is enough for DNA's words of 12.
const MOST_CELLS: u64 = 1 << 24;
/// Each thread has an array of its own, up to this many.
const MOST_PARTS: usize = 4;
/// What an entry of a map takes beside its symbols.
const ENTRY_BYTES: usize = 64;
const SYMBOLS_BETWEEN_CHECKS: usize = 1 << 16;

pub(crate) enum GramCounts {
    /// A cell for every possible string, whose symbols are the digits of its place.
    Array {
        alphabet_size: usize,
        cells: Vec<u32>,
    },
    Map(FxHashMap<Box<[Symbol]>, u64>),
}

/// The cells of an array for the strings of some `length`, if that is small enough and no cell can overflow.
pub(super) fn array_cells(symbols: &Packed, alphabet_size: usize, length: usize) -> Option<usize> {
    let cells = (alphabet_size as u64).checked_pow(length.try_into().ok()?)?;
    (cells <= MOST_CELLS && u32::try_from(symbols.len()).is_ok()).then_some(cells as usize)
}

/// The `stretch` has no gap, and at least `length` symbols.
fn count_in_array(stretch: &[impl Cell], alphabet_size: usize, length: usize, counts: &mut [u32]) {
    /// So many cells are found before any is touched, so that their cache misses overlap.
    const BLOCK: usize = 256;
    let (base, past_the_first) = (alphabet_size as u32, counts.len() as u32);
    let mut cell = stretch[..length].iter().fold(0, |cell, &symbol| cell * base + symbol.into());
    counts[cell as usize] += 1;
    let mut cells = [0; BLOCK];
    for (leaving, entering) in stretch.chunks(BLOCK).zip(stretch[length..].chunks(BLOCK)) {
        checkpoint();
        for ((&old, &new), own) in leaving.iter().zip(entering).zip(&mut cells) {
            let change = new.into().wrapping_sub(old.into().wrapping_mul(past_the_first));
            cell = cell.wrapping_mul(base).wrapping_add(change);
            *own = cell;
        }
        cells[..entering.len()].iter().for_each(|&cell| counts[cell as usize] += 1);
    }
}

impl GramCounts {
    /// So many `held_bytes` are taken already.
    pub(super) fn new(
        symbols: &Packed,
        alphabet_size: usize,
        length: usize,
        held_bytes: usize,
        max_memory: u64,
    ) -> Result<Self> {
        let check = |bytes: usize| {
            check_memory(
                (held_bytes + bytes) as f64,
                max_memory,
                "counting this sequence's words",
                say!("lower {}", Order),
            )
        };
        let Some(cells) = array_cells(symbols, alphabet_size, length) else {
            return Self::in_a_map(symbols, length, |entries| {
                check(entries * (ENTRY_BYTES + length * size_of::<Symbol>()))
            });
        };
        let parts = rayon::current_num_threads().min(MOST_PARTS);
        check(parts * cells * size_of::<u32>())?;
        let size = symbols.len().div_ceil(parts);
        let in_part = |part: usize| {
            let mut counts = vec![0; cells];
            // The strings that start in this part.
            let places = (part * size).min(symbols.len())..((part + 1) * size + length - 1).min(symbols.len());
            for stretch in symbols.stretches(places).filter(|stretch| stretch.len() >= length) {
                match symbols {
                    Packed::Bytes(bytes) => count_in_array(&bytes[stretch], alphabet_size, length, &mut counts),
                    Packed::Words(words) => count_in_array(&words[stretch], alphabet_size, length, &mut counts),
                }
            }
            counts
        };
        let add = |mut all: Vec<u32>, own: Vec<u32>| {
            all.iter_mut().zip(own).for_each(|(all, own)| *all += own);
            all
        };
        Ok(Self::Array {
            alphabet_size,
            cells: (0..parts).into_par_iter().map(in_part).reduce_with(add).unwrap_or_default(),
        })
    }

    /// `check` is told the number of entries from time to time.
    fn in_a_map(symbols: &Packed, length: usize, check: impl Fn(usize) -> Result<()>) -> Result<Self> {
        let (mut counts, mut gram) = (FxHashMap::<Box<[Symbol]>, u64>::default(), Vec::new());
        for start in 0..(symbols.len() + 1).saturating_sub(length) {
            gram.clear();
            gram.extend(symbols.within(start..start + length));
            if let Some(count) = counts.get_mut(&gram[..]) {
                *count += 1;
            } else if !gram.contains(&GAP) {
                counts.insert(gram[..].into(), 1);
            }
            if start % SYMBOLS_BETWEEN_CHECKS == 0 {
                checkpoint();
                check(counts.len())?;
            }
        }
        Ok(Self::Map(counts))
    }

    /// How often each string of one symbol fewer is followed by any symbol.
    pub fn of_contexts(&self) -> Self {
        match *self {
            Self::Array { alphabet_size, ref cells } => {
                Self::Array { alphabet_size, cells: cells.chunks(alphabet_size).map(|row| row.iter().sum()).collect() }
            }
            Self::Map(ref counts) => {
                let mut totals = FxHashMap::default();
                for (gram, count) in counts {
                    *totals.entry(gram[..gram.len() - 1].into()).or_default() += count;
                }
                Self::Map(totals)
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Array { cells, .. } => size_of_val(&cells[..]),
            Self::Map(counts) => {
                counts.keys().next().map_or(0, |gram| counts.len() * (ENTRY_BYTES + size_of_val(&gram[..])))
            }
        }
    }

    #[inline]
    pub fn get(&self, gram: &[Symbol]) -> u64 {
        match self {
            Self::Array { alphabet_size, cells } => {
                cells[gram.iter().fold(0, |cell, &symbol| cell * alphabet_size + symbol as usize)].into()
            }
            Self::Map(counts) => counts.get(gram).copied().unwrap_or(0),
        }
    }
}

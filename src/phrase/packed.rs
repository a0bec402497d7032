//! A long run of symbols, in a byte each where the alphabet allows.

use std::ops::Range;

use crate::symbols::Symbol;

/// Stands where a sequence has a break, or a symbol that the model lacks.
pub(crate) const GAP: Symbol = Symbol::MAX;

pub(crate) enum Packed {
    /// The largest byte is the gap.
    Bytes(Vec<u8>),
    Words(Vec<Symbol>),
}

/// What holds one symbol, for loops that are compiled for each width.
pub(crate) trait Cell: Copy + Sync + Into<Symbol> {
    fn symbol(self) -> Symbol;
}

impl Cell for u8 {
    #[inline(always)]
    fn symbol(self) -> Symbol {
        if self == u8::MAX { GAP } else { self.into() }
    }
}

impl Cell for Symbol {
    #[inline(always)]
    fn symbol(self) -> Symbol {
        self
    }
}

impl Packed {
    pub fn new(alphabet_size: usize) -> Self {
        if alphabet_size <= u8::MAX.into() { Self::Bytes(Vec::new()) } else { Self::Words(Vec::new()) }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Words(words) => words.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.len() * if let Self::Bytes(_) = self { 1 } else { size_of::<Symbol>() }
    }

    /// Gives the number of gaps among the new `symbols`.
    #[inline]
    pub fn extend(&mut self, symbols: impl Iterator<Item = Symbol>) -> usize {
        let before = self.len();
        match self {
            Self::Bytes(bytes) => {
                bytes.extend(symbols.map(|symbol| symbol as u8));
                memchr::memchr_iter(u8::MAX, &bytes[before..]).count()
            }
            Self::Words(words) => {
                words.extend(symbols);
                words[before..].iter().filter(|&&symbol| symbol == GAP).count()
            }
        }
    }

    pub fn pop_if_it_is(&mut self, symbol: Symbol) {
        match self {
            Self::Bytes(bytes) => _ = bytes.pop_if(|last| last.symbol() == symbol),
            Self::Words(words) => _ = words.pop_if(|last| *last == symbol),
        }
    }

    #[inline(always)]
    fn get(&self, place: usize) -> Symbol {
        match self {
            Self::Bytes(bytes) => bytes[place].symbol(),
            Self::Words(words) => words[place],
        }
    }

    #[inline(always)]
    pub fn within(&self, places: Range<usize>) -> impl ExactSizeIterator<Item = Symbol> {
        places.map(|place| self.get(place))
    }

    /// The runs without a gap among some `places`.
    pub fn stretches(&self, places: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let next_gap = move |from: usize| match self {
            Self::Bytes(bytes) => memchr::memchr(u8::MAX, &bytes[from..places.end]),
            Self::Words(words) => words[from..places.end].iter().position(|&symbol| symbol == GAP),
        };
        let from = move |start: usize| {
            (start < places.end).then(|| start..next_gap(start).map_or(places.end, |length| start + length))
        };
        std::iter::successors(from(places.start), move |last| from(last.end + 1)).filter(|run| !run.is_empty())
    }
}

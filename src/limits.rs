//! The stated limits. Each is checked before the work that it guards; any of them may be raised.

/// The longest text is ten to this power.
pub const MAX_LENGTH_EXPONENT: usize = 300;
/// The most lengths in one list.
pub const MAX_LENGTHS: usize = 1_000_000;
/// The most symbols of context.
pub const MAX_ORDER: usize = 32;
/// The largest alphabet.
pub const MAX_SYMBOLS: usize = 2_000_000;
/// The most symbols in one phrase.
pub const MAX_PHRASE_SYMBOLS: usize = 10_000_000;
/// The most words in a sampled sentence.
pub const MAX_SENTENCE_SYMBOLS: usize = 10_000_000;
/// The most states, and the most entries, in a model or a transfer matrix.
pub const MAX_ENTRIES: usize = 2_000_000_000;
/// The largest number of occurrences whose probability can be asked for.
pub const MAX_COUNT: u64 = 1_000_000_000;
/// The most rows in one distribution of counts.
pub const MAX_COUNT_ROWS: u64 = 1_000_000;
/// The most places in the patterns of one question, once their repeats are written out.
pub const MAX_PATTERN_SIZE: u64 = 1_000_000;
/// The most levels of groups, classes and repeats inside one another.
pub const MAX_PATTERN_DEPTH: u32 = 100;
/// The most states in the patterns' automaton, before it is minimised.
pub const MAX_PATTERN_STATES: usize = 1_000_000;
/// The most states in the product of two automata, likewise.
pub const MAX_PRODUCT_STATES: usize = 5_000_000;
/// The most states in one window's automaton, before it is minimised.
pub const MAX_WINDOW_STATES: usize = 2_500_000;
/// The words that a pattern may have, for a fitted score.
pub const MAX_FITTED_WORDS: usize = 8192;
/// The memory that a request may take unless the caller says otherwise, in bytes.
pub const DEFAULT_MAX_MEMORY: u64 = 3 << 30;
/// The digits that can be asked for. The most are the default.
pub const DIGITS: std::ops::RangeInclusive<u32> = 3..=11;

/// The longest route worth taking unless the caller says otherwise, in estimated nanoseconds. Estimates come from
/// operation counts and never from a clock, so a request is refused on every machine or on none.
pub(crate) const MAX_WORK: f64 = 120e9;
/// The most entries of a model that is written out in full or solved in exact numbers.
pub(crate) const MAX_SPELLED_OUT_ENTRIES: usize = 50_000_000;
/// The most entries of a model whose exact fractions are kept.
pub(crate) const MAX_EXACT_ENTRIES: usize = 100_000;

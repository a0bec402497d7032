//! Patterns: classes, gaps, mismatches and any case, as a minimal automaton.
//!
//! Each `syntax` is parsed into one tree over characters, and the `reader` turns that into a `tree` over sets of an
//! alphabet's symbols. A pattern is never expanded into its phrases: the trees become one `automaton` over the classes
//! of symbols that they don't tell apart. What turns out to be literal stays a phrase, and keeps the cluster form.

mod automaton;
mod canonical;
mod matcher;
mod matching;
mod observed;
mod reader;
mod remarks;
mod resolve;
mod sought;
mod syntax;
mod tree;

pub(crate) use automaton::{Automaton, Purpose, SENTENCE_ENDED};
pub use canonical::Canonical;
pub(crate) use matcher::Matcher;
pub use matching::{Matching, Syntax};
pub(crate) use reader::Reader;
pub(crate) use remarks::rewritings;
pub(crate) use sought::Sought;

//! Patterns: classes, gaps, mismatches and any case, as a minimal automaton.
//!
//! Each `syntax` is parsed into one tree over characters, and the `reader` turns that into a `tree` over sets of an
//! alphabet's symbols. A pattern is never expanded into its phrases: the trees become one `automaton` over the classes
//! of symbols that they don't tell apart. What turns out to be literal stays a phrase, and keeps the cluster form.
//!
//! An `event` adds a `window`, a `template` or the need for every phrase, each as one more automaton in a product.

mod automaton;
mod canonical;
mod event;
mod matcher;
mod matching;
mod observed;
mod reader;
mod remarks;
mod resolve;
mod sought;
mod syntax;
mod template;
mod tree;
mod window;
mod words;

pub(crate) use automaton::{Automaton, Fit, Purpose, SENTENCE_ENDED};
pub use canonical::Canonical;
pub use event::Event;
pub(crate) use event::ReadEvent;
pub(crate) use matcher::Matcher;
pub use matching::{Matching, Syntax};
pub(crate) use reader::Reader;
pub(crate) use remarks::rewritings;
pub(crate) use sought::Sought;
pub use template::Template;

//! Phrases: read from lists, turned into symbols, and gathered into sets.

mod encode;
mod list;
mod observed;
mod obstacle;
mod sequence;
mod set;
mod strands;

pub(crate) use encode::{encode, encode_all, encoded};
pub use list::{PhraseBatch, PhraseReader, read_whole_phrase};
pub use observed::ObservedCounts;
pub(crate) use set::PhraseSet;

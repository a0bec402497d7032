//! Phrases: read from lists, turned into symbols, and gathered into sets.

mod batch;
mod encode;
mod hint;
mod list;
mod observed;
mod obstacle;
mod sequence;
mod set;
mod strands;
mod words;

pub use batch::PhraseBatch;
pub(crate) use encode::{encode, encoded};
pub use list::{PhraseReader, read_whole_phrase};
pub use observed::ObservedCounts;
pub(crate) use set::PhraseSet;
pub(crate) use strands::{complement, no_other_strand, reverse_complement};
pub use words::AllWords;

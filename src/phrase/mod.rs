//! Phrases: read from lists, turned into symbols, and gathered into sets.

mod batch;
mod case;
mod cut_marks;
mod encode;
mod gram_counts;
mod headings;
mod hint;
mod list;
mod observed;
mod obstacle;
mod packed;
mod prompt;
mod search;
mod sequence;
mod set;
mod strands;
mod words;

pub use batch::PhraseBatch;
pub(crate) use case::{case_variants, ends_a_word, folded, respelt};
pub(crate) use cut_marks::without_cut_marks;
pub(crate) use encode::{described, encode, encoded};
pub(crate) use gram_counts::GramCounts;
pub use headings::ListOptions;
pub(crate) use hint::{cut_marks_note, hint, rewriting};
pub use list::{PhraseReader, read_whole_phrase};
pub use observed::ObservedCounts;
pub(crate) use prompt::continues;
pub(crate) use set::PhraseSet;
pub(crate) use strands::{complement, no_other_strand, reverse_complement};
pub use words::AllWords;

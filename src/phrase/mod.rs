//! Phrases: turned into symbols, gathered into sets, and counted in a text.

mod case;
mod cut_marks;
mod encode;
mod gram_counts;
mod hint;
mod observed;
mod obstacle;
mod packed;
mod prompt;
mod prose;
mod search;
mod set;
mod strands;

pub(crate) use case::{case_variants, ends_a_word, folded, respelt};
pub(crate) use cut_marks::without_cut_marks;
pub(crate) use encode::{described, encode, encoded};
pub(crate) use gram_counts::GramCounts;
pub(crate) use hint::{cut_marks_note, hint, rewriting};
pub use observed::ObservedCounts;
pub(crate) use packed::{GAP, Packed};
pub(crate) use prompt::continues;
pub(crate) use set::PhraseSet;
pub(crate) use strands::{complement, no_other_strand, reverse_complement};

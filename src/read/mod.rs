//! Every format, and no other room knows one. Input is read as it was meant, or refused with the cause and a fix.
//!
//! A [`Source`] is decoded to a `text`, which may be parted into `records` under a `header`. On those stand the readers
//! of a `corpus`, a `list`, a `model`, `weights` and an observed `sequence`.

mod alphabet;
mod corpus;
mod decode;
mod encodings;
mod fasta;
mod header;
mod json;
mod list;
mod margins;
mod model;
mod records;
mod sequence;
mod signs;
mod source;
mod text;
mod weights;
mod whole_phrase;

pub(crate) use alphabet::ranges::{check_is_of_one_kind, escaped};
pub(crate) use alphabet::typed_symbols;
pub use list::{AllWords, ListOptions, PhraseBatch, PhraseReader};
pub use model::FirstSymbol;
pub use source::Source;
use text::Text;

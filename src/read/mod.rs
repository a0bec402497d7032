//! The one way in for every file: pipes, gzip, encodings and line ends, then spreadsheet layouts.

mod alphabet;
mod corpus;
mod decode;
mod encodings;
mod fasta;
mod header;
pub(crate) mod json;
mod list;
mod margins;
mod model;
mod quotes;
mod records;
mod sequence;
mod sheet;
mod signs;
mod source;
mod text;
mod weights;
mod whole_phrase;

pub(crate) use alphabet::ranges::check_is_of_one_kind;
pub(crate) use alphabet::typed_symbols;
pub use list::{AllWords, ListOptions, PhraseBatch, PhraseReader};
pub(crate) use margins::{RunningTotal, is_margin_label, is_sum};
pub(crate) use sheet::{Found, Sheet, Title, head_records, split_line};
pub use source::Source;
pub(crate) use text::Text;

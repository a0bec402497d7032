//! The one way in for every file: pipes, gzip, encodings and line ends, then spreadsheet layouts.

mod binary;
mod decode;
mod encodings;
mod gzip;
pub(crate) mod json;
mod margins;
mod quotes;
mod sheet;
mod source;
mod text;

pub(crate) use margins::{RunningTotal, is_margin_label, is_sum};
pub(crate) use sheet::{Found, Sheet, Title, head_records, split_line};
pub use source::Source;
pub(crate) use text::Text;

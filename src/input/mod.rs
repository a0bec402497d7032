//! The one way in for every file: pipes, gzip, encodings and line ends, then spreadsheet layouts.

mod decode;
mod encodings;
mod gzip;
mod sheet;
mod source;
mod text;

pub(crate) use sheet::{Found, Sheet, Title, is_total_label};
pub use source::Source;
pub(crate) use text::Text;

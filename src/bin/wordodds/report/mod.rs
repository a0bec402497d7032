//! Answers to output: rows in text, CSV or JSON, prose, charts and plots.

pub mod chart;
mod encoder;
mod output;
pub mod plot;
pub mod prose;
mod records;
mod staging;
pub mod terminal;

pub use encoder::{Encoder, Format, Row};
pub use output::Output;
pub use records::Records;

//! Files to counts: dictionaries, running text and FASTA, each read as a stream.

mod bases;
mod dictionary;
mod fasta;
mod grams;
mod hunspell;
mod normalise;
mod numbering;
mod respelling;
mod running_text;
mod word_columns;
mod word_json;
mod word_list;
mod word_table;

pub(crate) use dictionary::{count_dictionary, count_words};
pub(crate) use fasta::{FastaEvent, PROTEIN_LETTERS, count_fasta, has_records, is_sequence, read_fasta};
pub(crate) use grams::GramLevels;
pub(crate) use normalise::{is_dropped, lower_case, nfc, normalise};
pub(crate) use respelling::{Unit, for_each_rewritten};
pub(crate) use running_text::count_text;

use crate::error::{Error, Result};
use crate::input::Text;

/// What a corpus comes down to.
pub(crate) struct Counts {
    /// The symbols, in the order of their numbers.
    pub symbols: crate::symbols::Alphabet,
    pub levels: GramLevels,
    /// Distinct words of a dictionary, or symbols of a text or sequence.
    pub size: u64,
}

/// Refuses a file that is plainly meant for another flag.
fn check_is_prose(text: &Text) -> Result<()> {
    let mut lines = text.head().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or("").to_lowercase();
    let is_sequence = |line: &str| line.len() >= 10 && line.bytes().all(|byte| byte.is_ascii_alphabetic());
    let is_header = |names: [&str; 2]| {
        first.len() < 50 && first.contains([',', ';', '\t']) && names.iter().all(|name| first.contains(name))
    };
    let has_line_starting = |start: &str| text.head().any(|line| line.starts_with(start));
    let (kind, flag) = if first.starts_with('>') && lines.next().is_some_and(is_sequence) {
        ("FASTA", "--fasta")
    } else if first.starts_with('@') && has_records(text)? {
        ("FASTQ", "--fasta")
    } else if is_header(["context", "symbol"]) && (first.contains("probability") || first.contains("count")) {
        ("a model file", "--model")
    } else if has_line_starting("\\data\\") && has_line_starting("ngram ") {
        ("an ARPA file", "--model")
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("this looks like {kind}"), format!("give it to {flag}")).at_line(text.name(), 1))
}

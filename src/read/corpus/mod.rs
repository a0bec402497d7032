//! Files to counts: dictionaries, running text and FASTA, each read as a stream.

mod constructors;
mod dictionary;
mod respelling;
mod running_text;

use dictionary::{count_dictionary, count_words};
pub(super) use respelling::for_each_rewritten;
use running_text::count_text;

use super::Text;
use super::fasta::has_records;
use crate::error::{Error, Result};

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

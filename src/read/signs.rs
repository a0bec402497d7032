//! Files that are plainly of another kind than the flag that they were given to takes.

use super::Text;
use super::fasta::has_records;
use crate::error::{Error, Result};
use crate::message::say;

/// Refuses a corpus that is meant for another flag, or for another program.
pub(super) fn check_is_a_corpus(text: &Text) -> Result<()> {
    let mut lines = text.head().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or("").to_lowercase();
    let is_sequence = |line: &str| line.len() >= 10 && line.bytes().all(|byte| byte.is_ascii_alphabetic());
    let is_header = first.len() < 50 && first.contains([',', ';', '\t']);
    let names = |wanted: &[&str]| wanted.iter().any(|name| first.contains(name));
    let has_line_starting = |start: &str| text.head().any(|line| line.starts_with(start));
    let (kind, fix) = if first.starts_with('>') && lines.next().is_some_and(is_sequence) {
        ("FASTA", say!("give it to {}", Fasta))
    } else if first.starts_with('@') && has_records(text)? {
        ("FASTQ", say!("give it to {}", Fasta))
    } else if is_header && names(&["context"]) && names(&["symbol"]) && names(&["probability", "count"]) {
        ("a model file", say!("give it to {}", Model))
    } else if has_line_starting("\\data\\") && has_line_starting("ngram ") {
        ("an ARPA file", say!("give it to {}", Model))
    } else {
        return check_is_no_document(text);
    };
    Err(Error::invalid(format!("this looks like {kind}"), fix).at_line(text.name(), 1))
}

/// Refuses a document whose markup would be read as words, such as the page that a failed download leaves.
pub(super) fn check_is_no_document(text: &Text) -> Result<()> {
    const MARKS: [&str; 7] = ["```", "{\\rtf", "%pdf-", "<!doctype html", "<html", "<?xml", "version https://git-lfs"];
    let first = text.head().map(str::trim).find(|line| !line.is_empty()).unwrap_or("").to_lowercase();
    if MARKS.iter().any(|mark| first.starts_with(mark)) {
        let fix = "save or download its contents as plain text";
        return Err(Error::invalid("this is markup or a link, and not plain text", fix).at_line(text.name(), 1));
    }
    Ok(())
}

//! FASTA records of DNA, RNA or protein.

use super::Counts;
use super::grams::{self, BREAK};
use crate::error::{Error, Result, quoted};
use crate::input::Text;

const NUCLEOTIDES: &[u8] = b"ACGTU";
const AMINO_ACIDS: &[u8] = b"ACDEFGHIKLMNOPQRSTUVWY";
/// Residues looked at before deciding between nucleotides and amino acids.
const SAMPLE: usize = 10_000;

pub(crate) enum FastaEvent<'a> {
    /// Known residues in upper case, continuing the previous ones.
    Residues(&'a [u8]),
    /// The end of a record, or unknown residues: nothing is counted across it.
    Break,
}

pub(crate) fn count_fasta(text: &mut Text, order: usize, max_memory: u64) -> Result<Counts> {
    let mut counter = grams::counter(order, max_memory);
    let (mut codes, mut size) = (Vec::new(), 0);
    read_fasta(text, |event| {
        codes.clear();
        match event {
            FastaEvent::Residues(residues) => {
                size += residues.len() as u64;
                codes.extend(residues.iter().map(|&residue| grams::code_of(residue.into())));
            }
            FastaEvent::Break => codes.resize(order, BREAK),
        }
        counter.extend(&codes)
    })?;
    let (codes, levels) = counter.finish()?;
    Ok(Counts { symbols: grams::alphabet_of(&codes)?, levels, size })
}

/// Streams the records' residues, and ends with a break.
pub(crate) fn read_fasta(text: &mut Text, mut visit: impl FnMut(FastaEvent) -> Result<()>) -> Result<()> {
    let first = text.head().map(str::trim).find(|line| !line.is_empty() && !line.starts_with([';', '#'])).unwrap_or("");
    let is_bare_sequence = first.len() >= 4 && looks_like_nucleotides(first.to_ascii_uppercase().as_bytes());
    if !first.starts_with('>') && !is_bare_sequence {
        let cause = format!("FASTA starts with a > line, and this starts with {}", quoted(first));
        return Err(Error::invalid(cause, "add one, or give prose to --text and a word list to --dictionary")
            .in_file(text.name()));
    }
    let mut lexer = Lexer { line: 1, at_line_start: true, in_header: false, letters: Vec::new() };
    let mut known: Option<[bool; 256]> = None;
    let (mut residues, mut unknown) = (0, 0);
    loop {
        let piece = text.next_piece(|line| Some(line.len()))?;
        lexer.feed(piece.as_deref().unwrap_or(">")).map_err(|error| error.at_line(text.name(), lexer.line))?;
        if known.is_none() && piece.is_some() {
            // A leading run of N says nothing about the kind of sequence, and is no residue in DNA.
            let telling = lexer.letters.iter().filter(|&&letter| letter != b'N' && letter != 0).count();
            if telling < SAMPLE {
                continue;
            }
        }
        let known = known.get_or_insert_with(|| {
            let letters = if looks_like_nucleotides(&lexer.letters) { NUCLEOTIDES } else { AMINO_ACIDS };
            std::array::from_fn(|byte| letters.contains(&(byte as u8)))
        });
        for run in lexer.letters.chunk_by(|a, b| known[usize::from(*a)] == known[usize::from(*b)]) {
            if known[usize::from(run[0])] {
                residues += run.len();
                visit(FastaEvent::Residues(run))?;
            } else {
                unknown += run.iter().filter(|&&letter| letter != 0).count();
                visit(FastaEvent::Break)?;
            }
        }
        lexer.letters.clear();
        if piece.is_none() {
            break;
        }
    }
    if residues == 0 {
        return Err(
            Error::invalid("there are no known residues", "put a sequence under each > line").in_file(text.name())
        );
    }
    if unknown > 0 {
        text.note(format_args!("{unknown} residues are unknown or gaps, and nothing was counted across them"));
    }
    Ok(())
}

/// DNA may carry ambiguity codes, but none of the letters that only proteins have, beyond a stray one.
fn looks_like_nucleotides(letters: &[u8]) -> bool {
    let count = |set: &[u8]| letters.iter().filter(|letter| set.contains(letter)).count();
    let bases = count(NUCLEOTIDES);
    bases >= count(b"RYSWKMBDHV") && 100 * count(b"EFILPQJOZ") <= bases
}

/// Strips headers and layout, leaving upper-case letters with a 0 between records.
struct Lexer {
    line: u64,
    at_line_start: bool,
    in_header: bool,
    letters: Vec<u8>,
}

impl Lexer {
    fn feed(&mut self, piece: &str) -> Result<()> {
        for c in piece.chars() {
            match c {
                '\n' => (self.line, self.at_line_start, self.in_header) = (self.line + 1, true, false),
                _ if self.in_header => {}
                'A'..='Z' | 'a'..='z' | '*' | '-' | '.' | '?' => {
                    self.at_line_start = false;
                    self.letters.push(c.to_ascii_uppercase() as u8);
                }
                // Files joined without a final line end put a > in the middle of a line.
                '>' => {
                    self.in_header = true;
                    self.letters.push(0);
                }
                ';' | '#' if self.at_line_start => self.in_header = true,
                _ if c.is_whitespace() || c.is_ascii_digit() || matches!(c, '\u{feff}' | '\u{1a}') => {}
                _ => {
                    return Err(Error::invalid(
                        format!("{c:?} is not a residue"),
                        "remove it, or start its line with >",
                    ));
                }
            }
        }
        Ok(())
    }
}

//! The layout of FASTA and FASTQ: which lines hold residues, and where a record ends.

use crate::error::{Error, Result, quoted};

/// Stands between two records' letters.
pub(super) const RECORD_END: u8 = 0;

/// What Ensembl's BioMart writes in place of a sequence. Their letters would pass for residues.
const PLACEHOLDERS: [&str; 3] =
    ["Sequence unavailable", "Sequenceunavailable", "No UTR is annotated for this transcript"];

/// What the current line holds.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// A record's name, or a comment.
    Heading,
    Residues,
    /// FASTQ's line that starts with `+`.
    Divider,
    Qualities,
}

/// Strips headers and layout, leaving letters. They are put in upper case, unless it `keeps_case`.
pub(super) struct Lexer {
    pub line: u64,
    pub letters: Vec<u8>,
    /// The lines that were one of [`PLACEHOLDERS`].
    pub placeholders: usize,
    is_fastq: bool,
    keeps_case: bool,
    part: Part,
    at_line_start: bool,
    /// The residues of a FASTQ record that still lack a quality. Only this tells a quality line from a heading.
    unmatched: usize,
}

fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'-' | b'.' | b'?')
}

impl Lexer {
    pub fn new(is_fastq: bool, keeps_case: bool) -> Self {
        let part = if is_fastq { Part::Qualities } else { Part::Residues };
        Self {
            line: 1,
            letters: Vec::new(),
            placeholders: 0,
            is_fastq,
            keeps_case,
            part,
            at_line_start: true,
            unmatched: 0,
        }
    }

    /// `piece` may stop in the middle of a line.
    pub fn feed(&mut self, piece: &str) -> Result<()> {
        for line in piece.split_inclusive('\n') {
            let content = line.trim_end_matches('\n');
            if self.at_line_start && !content.trim_start().is_empty() {
                self.at_line_start = false;
                self.start_line(content.trim_start().trim_start_matches('\u{feff}'))?;
            }
            match self.part {
                Part::Residues => self.read_residues(content)?,
                Part::Qualities => self.read_qualities(content)?,
                Part::Heading | Part::Divider => {}
            }
            if line.ends_with('\n') {
                (self.line, self.at_line_start) = (self.line + 1, true);
                self.part =
                    if matches!(self.part, Part::Heading | Part::Residues) { Part::Residues } else { Part::Qualities };
            }
        }
        Ok(())
    }

    /// Ends the last record.
    pub fn finish(&mut self) -> Result<()> {
        self.letters.push(RECORD_END);
        if self.is_fastq && self.unmatched > 0 {
            self.line -= 1;
            let cause = format!("the last FASTQ record lacks {} of its qualities", self.unmatched);
            return Err(Error::invalid(cause, "check that the file was not cut short"));
        }
        Ok(())
    }

    fn start_line(&mut self, line: &str) -> Result<()> {
        match self.part {
            Part::Residues if self.is_fastq && line.starts_with('+') => self.part = Part::Divider,
            Part::Residues if !self.is_fastq && line.starts_with([';', '#']) => self.part = Part::Heading,
            Part::Residues if PLACEHOLDERS.iter().any(|words| line.trim_end().eq_ignore_ascii_case(words)) => {
                self.part = Part::Heading;
                self.placeholders += 1;
            }
            Part::Qualities if self.unmatched == 0 && line.starts_with('@') => self.start_record(),
            Part::Qualities if self.unmatched == 0 => {
                let cause = format!("a FASTQ record starts with @, and this line is {}", quoted(line));
                return Err(Error::invalid(cause, "check that the record above has a quality for each residue"));
            }
            _ => {}
        }
        Ok(())
    }

    fn start_record(&mut self) {
        self.part = Part::Heading;
        self.letters.push(RECORD_END);
    }

    fn read_residues(&mut self, content: &str) -> Result<()> {
        let before = self.letters.len();
        // With no early exit, this is vectorised.
        let is_all_letters = content.bytes().fold(true, |all, byte| all & byte.is_ascii_alphabetic());
        let first_other = || content.bytes().position(|byte| !is_residue(byte)).unwrap_or(content.len());
        let plain = if is_all_letters { content.len() } else { first_other() };
        self.letters.extend_from_slice(&content.as_bytes()[..plain]);
        for c in content[plain..].chars() {
            match c {
                _ if u8::try_from(c).is_ok_and(is_residue) => self.letters.push(c as u8),
                // Files joined without a final line end put a > in the middle of a line.
                '>' if !self.is_fastq => {
                    self.start_record();
                    break;
                }
                _ if c.is_whitespace() || c.is_ascii_digit() || matches!(c, '\u{feff}' | '\u{1a}') => {}
                _ => {
                    let fix = if self.is_fastq {
                        "put a + line above the qualities"
                    } else {
                        "remove it, or start its line with >"
                    };
                    return Err(Error::invalid(format!("{c:?} is not a residue"), fix));
                }
            }
        }
        if !self.keeps_case {
            self.letters[before..].make_ascii_uppercase();
        }
        self.unmatched += self.letters.len() - before;
        Ok(())
    }

    fn read_qualities(&mut self, content: &str) -> Result<()> {
        let too_many = || Error::invalid("this FASTQ record has more qualities than residues", "give one for each");
        self.unmatched = self.unmatched.checked_sub(content.trim().len()).ok_or_else(too_many)?;
        Ok(())
    }
}

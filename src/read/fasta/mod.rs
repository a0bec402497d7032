//! FASTA and FASTQ records of DNA, RNA or protein.

mod lexer;

use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::model::Counts;
use crate::model::counting::{self as grams, BREAK};
use crate::read::Text;
use lexer::{Lexer, RECORD_END};

const NUCLEOTIDES: &[u8] = b"ACGTU";
const AMINO_ACIDS: &[u8] = b"ACDEFGHIKLMNOPQRSTUVWY";
/// No code for nucleotides is one of these.
pub(crate) const PROTEIN_LETTERS: &[u8] = b"EFILPQJOZ";
/// Residues looked at before deciding between nucleotides and amino acids.
const SAMPLE: usize = 10_000;
/// So many letters with fewer than that to go by are nearly all N, which no protein is.
const LONGEST_SAMPLE: usize = 1 << 20;
/// A shorter line could be a word.
const NARROWEST_WRAP: usize = 10;

pub(crate) enum FastaEvent<'a> {
    /// Known residues in upper case, continuing the previous ones.
    Residues(&'a [u8]),
    /// The end of a record, or unknown residues: nothing is counted across it.
    Break { ends_record: bool },
}

pub(crate) fn count_fasta(text: &mut Text, order: usize, max_memory: u64) -> Result<Counts> {
    let mut counter = grams::counter(order, max_memory);
    let (breaks, mut size) = (vec![BREAK; order], 0);
    read_fasta(text, false, |event| match event {
        FastaEvent::Residues(residues) => {
            size += residues.len() as u64;
            counter.extend_by_letters(residues)
        }
        FastaEvent::Break { .. } => counter.extend(&breaks),
    })?;
    let (codes, levels) = counter.finish()?;
    Ok(Counts { symbols: grams::alphabet_of(&codes)?, levels, size })
}

fn filled_lines(text: &Text) -> impl Iterator<Item = &str> {
    text.head().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with([';', '#']))
}

fn is_fastq(text: &Text) -> bool {
    let lines: Vec<&str> = filled_lines(text).take(2).collect();
    // A long first read may fill the whole head, and an empty one has no line of residues.
    let is_read =
        |line: &str| line.starts_with('+') || line.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'.');
    let has_divider = || text.head().any(|line| line.starts_with('+'));
    let is_long =
        |read: &str| read.len() >= NARROWEST_WRAP && looks_like_nucleotides(read.to_ascii_uppercase().as_bytes());
    matches!(lines[..], [name, read] if name.starts_with('@') && is_read(read) && (has_divider() || is_long(read)))
}

/// Whether `text` opens as FASTA or FASTQ does. Other formats for sequences are refused.
pub(crate) fn has_records(text: &Text) -> Result<bool> {
    let first = filled_lines(text).next().unwrap_or("");
    let others = [("@HD\t", "SAM"), ("@SQ\t", "SAM"), ("LOCUS   ", "GenBank"), ("ID   ", "EMBL")];
    match others.iter().find(|format| first.starts_with(format.0)) {
        Some((_, name)) => {
            Err(Error::invalid(format!("this looks like {name}"), "convert it to FASTA or FASTQ")
                .at_line(text.name(), 1))
        }
        None => Ok(first.starts_with('>') || is_fastq(text)),
    }
}

/// Whether `text` has records, or else is nucleotides with no heading and no space that prose would have.
pub(crate) fn is_sequence(text: &Text) -> Result<bool> {
    Ok(has_records(text)? || may_be_sequence(text)? && !filled_lines(text).any(|line| line.contains(' ')))
}

fn may_be_sequence(text: &Text) -> Result<bool> {
    let first = filled_lines(text).next().unwrap_or("");
    Ok(has_records(text)? || first.len() >= 4 && looks_like_nucleotides(first.to_ascii_uppercase().as_bytes()))
}

/// Streams the records' residues, and ends with a break. Unless it `is_protein`, they show which kind it is.
pub(crate) fn read_fasta(
    text: &mut Text,
    is_protein: bool,
    mut visit: impl FnMut(FastaEvent) -> Result<()>,
) -> Result<()> {
    if !may_be_sequence(text)? {
        let first = filled_lines(text).next().unwrap_or("");
        let cause =
            format!("FASTA starts with a > line and FASTQ with an @ record, and this starts with {}", quoted(first));
        return Err(Error::invalid(
            cause,
            say!("add one, or give prose to {} and a word list to {}", Text, Dictionary),
        )
        .in_file(text.name()));
    }
    let mut lexer = Lexer::new(is_fastq(text), text.skips_masked);
    let mut known: Option<[bool; 256]> = None;
    let (mut residues, mut unknown, mut fourth_base) = (0, 0, None);
    loop {
        let piece = text.next_piece(|line| Some(line.len()))?;
        let lexed = match &piece {
            Some(piece) => lexer.feed(piece),
            None => lexer.finish(),
        };
        lexed.map_err(|error| error.at_line(text.name(), lexer.line))?;
        if known.is_none() && piece.is_some() && lexer.letters.len() < LONGEST_SAMPLE {
            // A leading run of N says nothing about the kind of sequence, and is no residue in DNA.
            let telling = lexer.letters.iter().filter(|&&letter| !matches!(letter, b'N' | b'n' | RECORD_END)).count();
            if telling < SAMPLE {
                continue;
            }
        }
        let known = known.get_or_insert_with(|| {
            let is_nucleic = !is_protein && looks_like_nucleotides(&lexer.letters.to_ascii_uppercase());
            let letters = if is_nucleic { NUCLEOTIDES } else { AMINO_ACIDS };
            std::array::from_fn(|byte| letters.contains(&(byte as u8)))
        });
        if !known[usize::from(PROTEIN_LETTERS[0])] {
            join_t_and_u(&mut lexer.letters, &mut fourth_base);
        }
        let mut rest = &lexer.letters[..];
        while !rest.is_empty() {
            let run;
            (run, rest) = rest.split_at(first_run(rest, known));
            if known[usize::from(run[0])] {
                residues += run.len();
                visit(FastaEvent::Residues(run))?;
            } else {
                unknown += run.iter().filter(|&&letter| letter != RECORD_END).count();
                visit(FastaEvent::Break { ends_record: run.contains(&RECORD_END) })?;
            }
        }
        lexer.letters.clear();
        if piece.is_none() {
            break;
        }
    }
    if residues == 0 {
        let fix = if text.skips_masked && unknown > 0 {
            say!("leave out {}", SkipMasked)
        } else {
            "put a sequence under each > line".into()
        };
        return Err(Error::invalid("there are no known residues", fix).in_file(text.name()));
    }
    if lexer.placeholders > 0 {
        text.note(format!("skipped {} records that only say that they have no sequence", lexer.placeholders));
    }
    if unknown > 0 {
        let kinds = if text.skips_masked { "masked, unknown or gaps" } else { "unknown or gaps" };
        text.note(format!("{unknown} residues are {kinds}, and nothing was counted across them"));
    }
    Ok(())
}

/// DNA and RNA in one file have one `fourth` base, which is written as it first comes.
fn join_t_and_u(letters: &mut [u8], fourth: &mut Option<u8>) {
    *fourth = fourth.or_else(|| memchr::memchr2(b'T', b'U', letters).map(|first| letters[first]));
    let (kept, other) = if *fourth == Some(b'U') { (b'U', b'T') } else { (b'T', b'U') };
    if let Some(first) = memchr::memchr(other, letters) {
        letters[first..].iter_mut().filter(|letter| **letter == other).for_each(|letter| *letter = kept);
    }
}

/// How many of the first `letters` are all `known`, or all not.
fn first_run(letters: &[u8], known: &[bool; 256]) -> usize {
    /// So many letters are looked at without a branch.
    const STRIDE: usize = 32;
    let is_known = |letter: &u8| known[usize::from(*letter)];
    let strides = letters.as_chunks::<STRIDE>().0.iter();
    let skipped =
        STRIDE * strides.take_while(|stride| stride.iter().fold(true, |all, own| all & is_known(own))).count();
    skipped + letters[skipped..].iter().take_while(|own| is_known(own) == is_known(&letters[0])).count()
}

/// DNA may carry ambiguity codes, but none of the letters that only proteins have, beyond a stray one.
fn looks_like_nucleotides(letters: &[u8]) -> bool {
    let count = |set: &[u8]| letters.iter().filter(|letter| set.contains(letter)).count();
    let bases = count(NUCLEOTIDES);
    bases >= count(b"RYSWKMBDHV") && 100 * count(PROTEIN_LETTERS) <= bases
}

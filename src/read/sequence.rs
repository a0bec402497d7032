//! A real sequence or text, as the symbols of a model's alphabet.

use rustc_hash::FxHashSet;

use super::corpus::for_each_rewritten;
use super::fasta::{FastaEvent, PROTEIN_LETTERS, has_records, read_fasta};
use super::{Source, Text};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::Model;
use crate::phrase::{GAP, ObservedCounts, Packed};
use crate::settings::{Settings, check_memory};
use crate::symbols::{Alphabet, Spelling, Symbol, Unit, nfc, normalise};

impl<'a> ObservedCounts<'a> {
    /// Reads FASTA or FASTQ, if the file starts as they do. Any other file is normalised as a corpus if the model
    /// has a space or words, and is otherwise taken symbol by symbol, without its white space.
    /// Digits, capitals and other symbols that a corpus would lose stay if the model has them.
    pub fn read(model: &'a Model, source: Source, settings: &Settings) -> Result<Self> {
        let mut text = Text::open(source)?;
        let sequence = Sequence::read(&mut text, &model.alphabet, settings.max_memory)?;
        let mut found = sequence.counts(model, settings).map_err(|error| error.in_file(text.name()))?;
        found.notes.iter().for_each(|note| text.note(note));
        found.notes = text.take_notes();
        Ok(found)
    }

    /// The same for sequences or texts in memory, each of which is a text of its own.
    pub fn from_texts(model: &'a Model, texts: &[impl AsRef<str>], settings: &Settings) -> Result<Self> {
        Sequence::from_texts(texts, &model.alphabet, settings.max_memory)?.counts(model, settings)
    }
}

struct Sequence {
    pub symbols: Packed,
    /// Where each record that has a symbol ends.
    pub record_ends: Vec<usize>,
    /// Whether the record that is being read has one.
    is_record_open: bool,
    /// How many the model lacks.
    pub foreign: usize,
    max_memory: u64,
}

fn find(alphabet: &Alphabet, c: char) -> Symbol {
    if alphabet.spelling.is_verbatim {
        return alphabet.find_char(c).unwrap_or(GAP);
    }
    let mut in_any_case = [c, c.to_ascii_uppercase(), c.to_ascii_lowercase()].into_iter();
    in_any_case.find_map(|c| alphabet.find_char(c)).or_else(|| alphabet.other_base(c)).unwrap_or(GAP)
}

/// The symbol of each word of a `piece`, or else the word. They are parted by what parts them in a corpus, unless it is a
/// digit or is `in_symbols`.
pub(super) fn words<'a>(
    piece: &'a str,
    alphabet: &Alphabet,
    in_symbols: &FxHashSet<char>,
) -> impl Iterator<Item = Result<Symbol, &'a str>> {
    let is_mark = |c: char| !c.is_alphanumeric() && !in_symbols.contains(&c) && normalise(&String::from(c)) == " ";
    let find = |word: &str| {
        let others = || [word.to_lowercase(), word.to_uppercase(), normalise(word)];
        alphabet.find(word).or_else(|| others().iter().find_map(|other| alphabet.find(other)))
    };
    // A word of the alphabet may still be followed by a mark that another word holds.
    let symbol = move |word: &'a str| {
        find(word).or_else(|| find(word.trim_matches(|c: char| c.is_ascii_punctuation()))).ok_or(word)
    };
    piece.split(move |c: char| c.is_whitespace() || is_mark(c)).filter(|word| !word.is_empty()).map(symbol)
}

/// Whether every symbol could have come from a corpus, and how a text is rewritten so that they all stay.
fn rewriting(alphabet: &Alphabet) -> (bool, Spelling) {
    let Spelling { is_verbatim, keys, .. } = &alphabet.spelling;
    let is_corpus = *is_verbatim || keys.is_some() || alphabet.names().all(|name| normalise(name) == name);
    (is_corpus, alphabet.spelling.keeping(alphabet))
}

impl Sequence {
    fn new(alphabet: &Alphabet, max_memory: u64) -> Self {
        let symbols = Packed::new(alphabet.len());
        Self { symbols, record_ends: Vec::new(), is_record_open: false, foreign: 0, max_memory }
    }

    fn counts<'a>(self, model: &'a Model, settings: &Settings) -> Result<ObservedCounts<'a>> {
        ObservedCounts::new(model, self.symbols, &self.record_ends, self.foreign, settings)
    }

    pub fn read(text: &mut Text, alphabet: &Alphabet, max_memory: u64) -> Result<Self> {
        let mut sequence = Self::new(alphabet, max_memory);
        match has_records(text)? {
            true => sequence.read_records(text, alphabet)?,
            false => sequence.read_one_text(text, alphabet, &rewriting(alphabet))?,
        }
        Ok(sequence)
    }

    /// Each of `texts` is read as a file of one text would be.
    pub fn from_texts(texts: &[impl AsRef<str>], alphabet: &Alphabet, max_memory: u64) -> Result<Self> {
        let (mut sequence, rewriting) = (Self::new(alphabet, max_memory), rewriting(alphabet));
        for (index, text) in texts.iter().map(AsRef::as_ref).enumerate().filter(|text| !text.1.trim().is_empty()) {
            let source = Source::from_bytes(&format!("text {}", index + 1), text);
            sequence.read_one_text(&mut Text::open(source)?, alphabet, &rewriting)?;
        }
        Ok(sequence)
    }

    fn read_one_text(
        &mut self,
        text: &mut Text,
        alphabet: &Alphabet,
        (is_corpus, spelling): &(bool, Spelling),
    ) -> Result<()> {
        match (alphabet.tokens, alphabet.space()) {
            (false, None) => self.read_without_spaces(text, alphabet)?,
            _ if text.skips_masked => {
                let cause = "only a sequence has masked residues, and the model is one of prose";
                return Err(Error::invalid(cause, say!("leave out {}", SkipMasked)).in_file(text.name()));
            }
            (true, _) if !*is_corpus => self.read_words(text, alphabet)?,
            _ => self.read_corpus(text, alphabet, spelling)?,
        }
        alphabet.space().into_iter().for_each(|space| self.symbols.pop_if_it_is(space));
        self.add_break(true);
        Ok(())
    }

    fn add_break(&mut self, ends_record: bool) {
        self.symbols.extend(std::iter::once(GAP));
        if ends_record && std::mem::take(&mut self.is_record_open) {
            self.record_ends.push(self.symbols.len());
        }
    }

    fn append(&mut self, found: impl Iterator<Item = Symbol>) -> Result<()> {
        let (before, gaps) = (self.symbols.len(), self.symbols.extend(found));
        self.foreign += gaps;
        self.is_record_open |= self.symbols.len() - before > gaps;
        let bytes = self.symbols.bytes() + size_of_val(&self.record_ends[..]);
        check_memory(bytes as f64, self.max_memory, "this sequence", "give the counts in an observed column")
    }

    fn read_records(&mut self, text: &mut Text, alphabet: &Alphabet) -> Result<()> {
        if alphabet.space().is_some() || alphabet.tokens {
            let cause = "this is FASTA or FASTQ, and the model is one of prose";
            return Err(Error::invalid(cause, say!("give a sequence to {} as well", Fasta)).in_file(text.name()));
        }
        let by_byte: [Symbol; 256] = std::array::from_fn(|byte| find(alphabet, char::from(byte as u8)));
        // A short protein, such as a silk, can look like DNA.
        let is_protein = PROTEIN_LETTERS.iter().any(|&letter| by_byte[usize::from(letter)] != GAP);
        read_fasta(text, is_protein, |event| match event {
            FastaEvent::Residues(residues) => {
                self.append(residues.iter().map(|&residue| by_byte[usize::from(residue)]))
            }
            FastaEvent::Break { ends_record } => {
                self.add_break(ends_record);
                Ok(())
            }
        })
    }

    fn read_corpus(&mut self, text: &mut Text, alphabet: &Alphabet, spelling: &Spelling) -> Result<()> {
        for_each_rewritten(text, spelling, Unit::of(alphabet.tokens), |pieces| {
            if alphabet.tokens {
                let words = pieces.iter().flat_map(|piece| piece.split_ascii_whitespace());
                self.append(words.map(|word| alphabet.find(word).unwrap_or(GAP)))
            } else {
                self.append(pieces.iter().flat_map(|piece| piece.chars()).map(|c| find(alphabet, c)))
            }
        })
        .map(drop)
    }

    fn read_words(&mut self, text: &mut Text, alphabet: &Alphabet) -> Result<()> {
        let in_symbols = alphabet.names().flat_map(str::chars).collect();
        while let Some(piece) = text.next_piece(|line| line.rfind(char::is_whitespace))? {
            self.append(words(&nfc(&piece), alphabet, &in_symbols).map(|word| word.unwrap_or(GAP)))?;
        }
        Ok(())
    }

    fn read_without_spaces(&mut self, text: &mut Text, alphabet: &Alphabet) -> Result<()> {
        if text.head().filter(|line| !line.trim().is_empty()).count() > 1 {
            if alphabet.is_nucleotides() {
                let fix = "give FASTA or FASTQ, with a > line above each sequence";
                return Err(Error::invalid("these lines may be one sequence or several", fix).at_line(text.name(), 2));
            }
            text.note("the lines were joined into one text; if each is its own, put a > line above it");
        }
        while let Some(piece) = text.next_piece(|line| Some(line.len()))? {
            let symbol_of = |c: char| if text.skips_masked && c.is_lowercase() { GAP } else { find(alphabet, c) };
            self.append(piece.chars().filter(|c| !c.is_whitespace()).map(symbol_of))?;
        }
        Ok(())
    }
}

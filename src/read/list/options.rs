//! What a list is read for, and what a layout makes of it.

use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::{Model, Weights};
use crate::read::header::{Header, column_among};
use crate::read::margins::RunningTotal;
use crate::read::records::{Record, Records, Separator};
use crate::symbols::Alphabet;

/// Each in the order in which they are preferred.
const PHRASE_HEADINGS: [&str; 8] = ["phrase", "word", "kmer", "k-mer", "site", "motif", "pattern", "term"];
const WORD_HEADINGS: [&str; 8] = ["word", "words", "term", "token", "wordform", "form", "lemma", "entry"];
const PLURAL_HEADINGS: [&str; 6] = ["phrases", "kmers", "sites", "motifs", "patterns", "terms"];

/// What helps a [`PhraseReader`](super::PhraseReader) to find a list's layout.
///
/// ```
/// use wordodds::{ListOptions, Model, ModelOptions, PhraseReader, Source};
/// let options = ListOptions::for_model(&Model::uniform("ACGT", &ModelOptions::default())?);
/// let mut reader = PhraseReader::with_options(Source::from_bytes("dump", "ACGT 31\n"), &options)?;
/// let batch = reader.next_batch(10)?.unwrap();
/// assert_eq!((batch.phrase(0), batch.count(0, 0)?), ("ACGT", 31));
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ListOptions {
    pub(super) column: Option<String>,
    /// A bit for each ASCII character that no entry can hold, so that it may be part of the layout.
    absent: u128,
    pub(super) is_dictionary: bool,
    /// Whether a line that starts with `#` is no entry.
    pub(super) has_comments: bool,
    pub(super) is_nucleotides: bool,
    pub(super) has_tokens: bool,
}

fn bits(characters: impl Iterator<Item = char>) -> u128 {
    characters.filter(char::is_ascii).fold(0, |bits, c| bits | 1 << u32::from(c))
}

impl ListOptions {
    /// For phrases that will be put to `model`.
    pub fn for_model(model: &Model) -> Self {
        Self::for_alphabet(&model.alphabet)
    }

    /// For phrases that will be put to `weights`.
    pub fn for_weights(weights: &Weights) -> Self {
        Self::for_alphabet(weights.alphabet())
    }

    fn for_alphabet(alphabet: &Alphabet) -> Self {
        let absent = !bits(alphabet.names().flat_map(str::chars).chain(alphabet.tokens.then_some(' ')));
        Self { absent, is_nucleotides: alphabet.is_nucleotides(), has_tokens: alphabet.tokens, ..Self::default() }
    }

    pub(in crate::read) fn for_dictionary(is_verbatim: bool) -> Self {
        let absent = !bits(is_verbatim.then_some('"').into_iter());
        Self { absent, is_dictionary: true, has_comments: !is_verbatim, ..Self::default() }
    }

    /// Names the column that holds the phrases, in any case, or gives its number from 1. Without that it is `phrase`,
    /// or else `word`, `kmer`, `site`, `motif`, `pattern` or `term`.
    #[must_use]
    pub fn column(self, name: Option<&str>) -> Self {
        Self { column: name.map(|name| name.trim().to_lowercase()), ..self }
    }

    /// Whether the entries are patterns, whose syntax has marks of its own.
    #[must_use]
    pub fn patterns(self, are_patterns: bool) -> Self {
        Self { absent: self.absent & !bits(",|:=/".chars().filter(|_| are_patterns)), ..self }
    }

    /// Whether an entry may hold `c`.
    pub(super) fn has(&self, c: char) -> bool {
        c.is_ascii() && self.absent & 1 << u32::from(c) == 0
    }

    pub(super) fn has_digits(&self) -> bool {
        ('0'..='9').any(|digit| self.has(digit))
    }

    pub(super) fn is_comment(&self, row: &Record) -> bool {
        self.has_comments && row.cell(0).starts_with('#')
    }

    /// Among columns with these `names`, the one that is named for the entries.
    pub(super) fn entries_among(&self, names: &[impl AsRef<str>]) -> Option<usize> {
        let (own, other) = (&PHRASE_HEADINGS[..], &WORD_HEADINGS[..]);
        let headings = if self.is_dictionary { [other, own, &PLURAL_HEADINGS] } else { [own, other, &PLURAL_HEADINGS] };
        match &self.column {
            Some(name) => column_among(names, &[name]),
            None => headings.iter().find_map(|wanted| column_among(names, wanted)),
        }
    }

    /// Among columns with these `names`: that of the phrases, and that of their observed counts if there is one.
    pub fn columns_among(&self, names: &[impl AsRef<str>]) -> Option<(usize, Option<usize>)> {
        let phrases = self.entries_among(names).or(self.column_number().filter(|&column| column < names.len()))?;
        let are_kmers = column_among(names, &["kmer", "k-mer"]) == Some(phrases);
        let observed = column_among(names, if are_kmers { &["observed", "count"] } else { &["observed"] });
        Some((phrases, observed.filter(|&observed| observed != phrases)))
    }

    /// Whether a row with this `phrase` and `count` only adds up the counts `above` it.
    pub fn is_total(phrase: &str, count: f64, above: &[f64]) -> bool {
        let mut total = RunningTotal::default();
        above.iter().for_each(|&own| _ = total.is_margin("", own));
        total.is_margin(phrase, count)
    }

    /// The column that was chosen by its number.
    pub(super) fn column_number(&self) -> Option<usize> {
        self.column.as_ref()?.parse::<usize>().ok()?.checked_sub(1)
    }

    /// How to say which column holds the entries.
    pub(super) fn name_the_column(&self) -> Message {
        const QUOTE_IT: &str = "a phrase that holds the separator needs quotes";
        match self.is_dictionary {
            true => "add a header that names the columns word and count, or put one word on each line".into(),
            false => say!("choose one with {}, by its heading or else its number; {QUOTE_IT}", Column),
        }
    }
}

/// What a layout has made of the next record.
pub(super) enum Next {
    Entry,
    Malformed(Error),
    Skipped,
    End,
}

type Advance = Box<dyn FnMut(&Header, &mut Records, &mut Record) -> Result<Next> + Send>;

/// How a list is laid out.
pub(super) struct Layout {
    /// With a name for each column that is carried beside the entries.
    pub header: Header,
    pub entries: usize,
    /// A dictionary's counts, or the phrases' observed ones.
    pub counts: Option<usize>,
    /// Whether a line that starts and ends with a letter or a digit is an entry as it stands.
    pub is_plain: bool,
    pub next: Advance,
}

impl Layout {
    /// One entry in each record, which `check` may rewrite.
    pub fn of_records(header: Header, mut check: impl FnMut(&Header, &mut Record) -> Next + Send + 'static) -> Self {
        let next = move |header: &Header, records: &mut Records, row: &mut Record| {
            Ok(if records.advance(row)? { check(header, row) } else { Next::End })
        };
        Self::of(header, next)
    }

    pub fn of(
        header: Header,
        next: impl FnMut(&Header, &mut Records, &mut Record) -> Result<Next> + Send + 'static,
    ) -> Self {
        Self { header, entries: 0, counts: None, is_plain: false, next: Box::new(next) }
    }
}

/// For a list whose lines are read whole, into columns of these `names`.
pub(super) fn whole_lines(names: &[&str]) -> Header {
    Header { names: names.iter().map(|&name| name.to_owned()).collect(), ..Header::above(Vec::new(), Separator::Line) }
}

impl From<Result<()>> for Next {
    fn from(checked: Result<()>) -> Self {
        checked.map_or_else(Self::Malformed, |()| Self::Entry)
    }
}

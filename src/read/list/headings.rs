//! Finding a list's layout: which column of a table holds the phrases, and whether plain lines end in counts.

use crate::error::{Error, Result, quoted};
use crate::model::{Model, Weights};
use crate::read::{Found, Sheet, Text, Title};
use crate::symbols::{Alphabet, Spelling};

const OWN_HEADING: &str = "phrase";
/// In the order in which they are preferred.
const OTHER_HEADINGS: [&str; 7] = ["word", "kmer", "k-mer", "site", "motif", "pattern", "term"];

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
    column: Option<String>,
    /// Whether no phrase can hold a space or a digit, so that a line with both is a phrase and its count.
    lines_may_have_counts: bool,
    /// How a whole file becomes one phrase.
    pub(super) spelling: Spelling,
    pub(super) has_tokens: bool,
    pub(super) max_memory: Option<u64>,
}

impl ListOptions {
    /// For phrases that will be put to `model`.
    pub fn for_model(model: &Model) -> Self {
        Self::for_alphabet(&model.alphabet)
    }

    /// The most bytes that a whole file may come to take as a phrase.
    #[must_use]
    pub fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory: Some(max_memory), ..self }
    }

    /// For phrases that will be put to `weights`.
    pub fn for_weights(weights: &Weights) -> Self {
        Self::for_alphabet(weights.alphabet())
    }

    fn for_alphabet(alphabet: &Alphabet) -> Self {
        let lacks_both = !alphabet.tokens && " \t0123456789".chars().all(|c| alphabet.find_char(c).is_none());
        let (spelling, has_tokens) = (alphabet.spelling.clone(), alphabet.tokens);
        Self { column: None, max_memory: None, lines_may_have_counts: lacks_both, spelling, has_tokens }
    }

    /// Names the column that holds the phrases, in any case. Without that it is `phrase`, or else `word`, `kmer`,
    /// `site`, `motif`, `pattern` or `term`.
    #[must_use]
    pub fn column(self, name: Option<&str>) -> Self {
        Self { column: name.map(|name| name.trim().to_lowercase()), ..self }
    }

    /// Among columns with these `names`: that of the phrases, and that of their observed counts if there is one.
    pub fn columns_among(&self, names: &[impl AsRef<str>]) -> Option<(usize, Option<usize>)> {
        let find = |wanted: &str| names.iter().position(|name| name.as_ref().trim().to_lowercase() == wanted);
        let phrases = self.headings().into_iter().find_map(find)?;
        let are_kmers = [find("kmer"), find("k-mer")].contains(&Some(phrases));
        let observed = find("observed").or_else(|| find("count").filter(|_| are_kmers));
        Some((phrases, observed.filter(|&observed| observed != phrases)))
    }

    fn headings(&self) -> Vec<&str> {
        match &self.column {
            Some(name) => vec![name],
            None => [OWN_HEADING].into_iter().chain(OTHER_HEADINGS).collect(),
        }
    }

    pub(super) fn find_table(&self, text: Text) -> Result<Found> {
        let wanted = self.column.as_deref().unwrap_or(OWN_HEADING);
        let found = Sheet::find(text, Title::OnlyAboveSeveralColumns, |names| names.iter().any(|name| name == wanted));
        let mut found = match found {
            Found::NoHeader(text) if self.column.is_some() => {
                let first = text.head().find(|line| !line.trim().is_empty()).unwrap_or("");
                let cause = format!("no column is named {}, and the first line is {}", quoted(wanted), quoted(first));
                return Err(Error::invalid(cause, "give --column one of the header's names").at_line(text.name(), 1));
            }
            Found::NoHeader(text) => {
                // These are common words, so a plain list may start with one, or hold one beside a comma.
                let may_stand_alone = text.is_named(".csv") || text.is_named(".tsv");
                let is_header = |names: &[String]| {
                    let is_count = |name: &String| name.parse::<f64>().is_ok_and(f64::is_finite);
                    self.columns_among(names).is_some()
                        && !names.iter().any(is_count)
                        && (names.len() > 1 || may_stand_alone)
                };
                Sheet::find(*text, Title::OnlyAboveFullRows, is_header)
            }
            found => found,
        };
        if let Found::Sheet(sheet) = &mut found {
            self.check_choice(sheet)?;
        }
        Ok(found)
    }

    /// An error if two columns have the phrases' name, and a note if another could hold them too.
    fn check_choice(&self, sheet: &mut Sheet) -> Result<()> {
        let headings = self.headings();
        let chosen = sheet.column(&headings)?.map_or(String::new(), |column| sheet.header()[column].to_lowercase());
        let rivals = sheet.header().iter().filter(|name| headings.contains(&name.to_lowercase().as_str())).count();
        if rivals > 1 && chosen != OWN_HEADING {
            sheet
                .text()
                .note(format_args!("the phrases were taken from the column {chosen}; --column chooses another"));
        }
        Ok(())
    }

    /// Whether most lines of `text` are a phrase and a count, as a k-mer counter writes them. Comments and a header may
    /// come first.
    pub(super) fn find_counted_lines(&self, text: &mut Text) -> bool {
        let mut lines: Vec<(usize, &str)> = text.head().enumerate().filter(|line| !line.1.trim().is_empty()).collect();
        let comments = lines.iter().take_while(|line| line.1.starts_with('#')).count();
        let last_comment = lines.drain(..comments).next_back().map(|line| line.0);
        if !text.is_all_in_head() {
            lines.pop();
        }
        let is_header = |line: &str| self.columns_among(&line.split_whitespace().collect::<Vec<_>>()).is_some();
        let header = lines
            .first()
            .filter(|first| is_header(first.1) && phrase_and_count(first.1).is_none())
            .map(|first| first.0);
        let body = &lines[usize::from(header.is_some())..];
        let counted = body.iter().filter(|line| phrase_and_count(line.1).is_some()).count();
        if !self.lines_may_have_counts || 2 * counted <= body.len() {
            return false;
        }
        text.skip_lines(header.or(last_comment).map_or(0, |index| index + 1));
        text.note("each line was read as a phrase and its observed count");
        true
    }
}

/// A line's two fields, of which either may be the count.
pub(super) fn phrase_and_count(line: &str) -> Option<(&str, &str)> {
    let is_count = |field: &str| !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit());
    let is_phrase = |field: &str| !field.is_empty() && !is_count(field) && !field.contains([' ', '\t']);
    let line = line.trim();
    let (first, second) = line.split_once([' ', '\t']).or_else(|| line.rsplit_once([',', ';']))?;
    let (first, second) = (first.trim_end_matches([',', ';']), second.trim_start());
    let second = second.strip_suffix(".0").unwrap_or(second);
    [(first, second), (second, first)].into_iter().find(|&(phrase, count)| is_phrase(phrase) && is_count(count))
}

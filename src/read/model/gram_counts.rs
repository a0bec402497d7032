//! Counts of n-grams of one length, of letters (`TH 30`) or of words (`of the 30`).
//!
//! A context's row is the counts of the n-grams that start with it, so the first symbols come from the prefixes'
//! counts.

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::{Amount, Entries};
use crate::error::{Error, Result, quoted};
use crate::model::Node;
use crate::number::{Numeral, Quantity, check_points};
use crate::read::{RunningTotal, Text, is_margin_label, split_line};
use crate::symbols::nfc;
use crate::symbols::{SENTENCE_START, Symbol};

/// A space stands for any run of white space.
const SEPARATORS: &[u8] = b"\t;, :";
/// The lines above the counts that may be a title or a header.
const MOST_HEADINGS: usize = 3;
/// What a prefix's sum, or an n-gram's suffix, takes while it is kept.
const KEPT_BYTES: usize = 96;

/// Where a line has its n-gram and its count.
#[derive(Clone, Copy)]
struct LineLayout {
    separator: u8,
    count_first: bool,
    /// Whether a first cell only numbers the lines.
    is_numbered: bool,
}

pub(super) struct GramCounts {
    layout: LineLayout,
    /// A warning about how the counts are written.
    doubt: Option<String>,
    headings: usize,
    are_words: bool,
    /// What the first lines show of them all.
    pub has_one_length: bool,
    pub are_whole_counts: bool,
    /// Whether most lines end in a word and one number, where a matrix's rows end in several numbers.
    pub is_no_matrix: bool,
}

fn is_count(cell: &str) -> bool {
    Numeral::parse(cell, Quantity::Probability, b' ').is_ok()
}

fn is_filled(line: &str) -> bool {
    !line.trim_matches([' ', '\t', ',', ';']).is_empty()
}

impl LineLayout {
    /// Between tabs, an n-gram of letters keeps the spaces at its ends.
    fn cells(self, line: &str) -> Vec<String> {
        match self.separator {
            b' ' => line.split_ascii_whitespace().map(String::from).collect(),
            b'\t' if !line.contains('"') => line.trim_end().split('\t').map(String::from).collect(),
            separator => split_line(line, separator),
        }
    }

    /// A line's n-gram and count.
    fn parts(self, line: &str) -> Option<(String, String)> {
        let mut cells = self.cells(line);
        cells.drain(..usize::from(self.is_numbered).min(cells.len()));
        let count = if self.count_first && !cells.is_empty() { cells.remove(0) } else { cells.pop()? };
        let gram = cells.join(" ");
        let gram = tuple_items(&gram).unwrap_or(gram);
        let gram = gram.strip_suffix(':').filter(|_| self.separator == b' ').unwrap_or(&gram);
        (!gram.is_empty() && is_count(&count)).then(|| (nfc(gram).into_owned(), count))
    }

    /// Whether the `lines` that end in a count start with 0 or 1, and count up from there beside their n-grams.
    fn numbers(self, lines: &[&str]) -> bool {
        let rows = lines.iter().filter(|line| self.parts(line).is_some()).map(|line| self.cells(line));
        // pandas heads its columns with numbers, under an empty corner.
        let rows: Vec<Vec<String>> = rows.skip_while(|cells| cells[0].is_empty()).collect();
        let run_from = |first: usize| rows.iter().zip(first..).all(|(cells, number)| cells[0].parse() == Ok(number));
        let has_words = rows.iter().all(|cells| cells.len() > 2) && rows.iter().any(|cells| !is_count(&cells[1]));
        !self.count_first && rows.len() > 1 && has_words && (run_from(0) || run_from(1))
    }
}

/// The items of a tuple as Python prints it, such as `('of', 'the')`, with spaces between them.
fn tuple_items(gram: &str) -> Option<String> {
    let inner = gram.trim_end_matches(':').strip_prefix('(')?.strip_suffix(')')?;
    let unquoted = |item: &str| {
        let item = item.strip_suffix(',').unwrap_or(item);
        ['\'', '"'].into_iter().find_map(|quote| Some(item.strip_prefix(quote)?.strip_suffix(quote)?.to_owned()))
    };
    Some(inner.split_whitespace().map(unquoted).collect::<Option<Vec<_>>>()?.join(" "))
}

fn all_equal(mut lengths: impl Iterator<Item = usize>) -> bool {
    lengths.next().is_none_or(|first| lengths.all(|length| length == first))
}

fn words_in(gram: &str) -> usize {
    gram.split_ascii_whitespace().count()
}

/// For lines that end in several numbers. They are n-grams only if they are all whole numbers, such as the throws of
/// a die, and no square.
fn could_be_a_matrix(grams: &[&str], are_whole_counts: bool) -> bool {
    let are_whole = grams.iter().flat_map(|gram| gram.split_ascii_whitespace()).all(|word| word.parse::<u64>().is_ok());
    let length = words_in(grams[0]);
    !are_whole || grams.len() <= length + 1 || length > 1 && !are_whole_counts
}

impl GramCounts {
    /// With `tokens`, an n-gram is of words even if each line has one.
    pub fn of(text: &Text, tokens: bool) -> Option<Self> {
        let mut lines: Vec<&str> = text.head().filter(|line| is_filled(line)).collect();
        if !text.is_all_in_head() {
            lines.pop();
        }
        let mut layouts = [false, true].into_iter().flat_map(|first| SEPARATORS.iter().map(move |&own| (own, first)));
        layouts.find_map(|(separator, count_first)| {
            let plain = LineLayout { separator, count_first, is_numbered: false };
            Self::with(&lines, LineLayout { is_numbered: plain.numbers(&lines), ..plain }, tokens)
        })
    }

    fn with(lines: &[&str], layout: LineLayout, tokens: bool) -> Option<Self> {
        let split = |line: &&str| layout.parts(line);
        let headings = lines.iter().take(MOST_HEADINGS + 1).position(|line| split(line).is_some())?;
        let mut sample: Vec<(String, String)> = lines[headings..].iter().filter_map(split).collect();
        // A line further down that has no count is reported as it is read.
        (2 * sample.len() > lines.len() - headings).then_some(())?;
        sample.pop_if(|last| is_margin_label(&last.0) && last.0.starts_with(char::is_uppercase));
        let grams: Vec<&str> = sample.iter().map(|line| line.0.as_str()).collect();
        let value = |count: &str| Some(Numeral::parse(count, Quantity::Count, b',').ok()?.value);
        let counts: Vec<f64> = sample.iter().map(|line| value(&line.1)).collect::<Option<_>>()?;
        let are_whole_counts = counts.iter().all(|count| count.fract() == 0.0) && counts.iter().sum::<f64>() > 1.0;
        let ends_in_a_word = |gram: &str| gram.split_ascii_whitespace().last().is_some_and(|word| !is_count(word));
        let end_in_words = 2 * grams.iter().filter(|gram| ends_in_a_word(gram)).count() > grams.len();
        if grams.is_empty() || !end_in_words && could_be_a_matrix(&grams, are_whole_counts) {
            return None;
        }
        let same_words = all_equal(grams.iter().map(|gram| words_in(gram)));
        let same_letters = all_equal(grams.iter().map(|gram| gram.chars().count()));
        let has_spaces = grams.iter().any(|gram| words_in(gram) > 1);
        let are_words = tokens || has_spaces && (same_words || !same_letters || layout.separator == b' ');
        let has_one_length = if are_words { same_words } else { same_letters };
        let is_no_matrix = end_in_words && !layout.count_first && headings == 0;
        let doubt = check_points(sample.iter().map(|line| line.1.as_str())).err().map(|error| error.to_string());
        Some(Self { layout, doubt, headings, are_words, has_one_length, are_whole_counts, is_no_matrix })
    }

    pub fn read(&self, text: &mut Text, entries: &mut Entries) -> Result<()> {
        let mut reader =
            Reader { layout: self, entries, length: None, sums: FxHashMap::default(), suffixes: FxHashSet::default() };
        let (mut skipped, mut total, mut margins) = (Vec::new(), RunningTotal::default(), Vec::new());
        text.for_each_line(|line, number| {
            if !is_filled(line) || skipped.len() < self.headings {
                skipped.extend(is_filled(line).then(|| quoted(line)));
                return Ok(());
            }
            let no_count = || {
                Error::invalid(format!("{} is not an n-gram and its count", quoted(line)), "correct it, or remove it")
            };
            let (gram, count) = self.layout.parts(line).ok_or_else(no_count)?;
            let count = Numeral::parse(&count, Quantity::Count, self.layout.separator)?;
            if total.is_margin(&gram, count.value) && reader.length != Some(self.length_of(&gram)) {
                margins.push(format!("skipped {}, which is the sum of those above it", quoted(&gram)));
                return Ok(());
            }
            reader.add(&gram, &count, number)
        })?;
        let (length, unit) = (reader.length.unwrap_or(0), if self.are_words { "words" } else { "characters" });
        text.note_heading(&skipped);
        let numbered = if self.layout.is_numbered { ", after a column that numbers the lines" } else { "" };
        text.note(format_args!("read as the counts of n-grams of {length} {unit}{numbered}"));
        if reader.entries.alphabet.find(SENTENCE_START).is_some() {
            text.note("<s> was read as a word like any other; for a model of sentences, give an ARPA file");
        }
        self.doubt.iter().for_each(|note| text.note(note));
        margins.into_iter().chain(reader.finish()?).for_each(|note| text.note(note));
        Ok(())
    }

    fn length_of(&self, gram: &str) -> usize {
        if self.are_words { words_in(gram) } else { gram.chars().count() }
    }
}

struct Reader<'a> {
    layout: &'a GramCounts,
    entries: &'a mut Entries,
    /// That of the first n-gram.
    length: Option<usize>,
    /// For each short context and symbol after it, the counts of the n-grams that start so.
    sums: FxHashMap<(Node, Symbol), (f64, RBig)>,
    /// The contexts that the n-grams lead to.
    suffixes: FxHashSet<Vec<Symbol>>,
}

impl Reader<'_> {
    fn kind(&self) -> Amount {
        if self.layout.are_whole_counts { Amount::Count } else { Amount::Frequency }
    }

    fn add(&mut self, gram: &str, count: &Numeral, line: u64) -> Result<()> {
        let alphabet = &mut self.entries.alphabet;
        let symbols: Vec<Symbol> = match self.layout.are_words {
            true => gram.split_ascii_whitespace().map(|word| alphabet.intern_label(word)).collect::<Result<_>>()?,
            false => gram.chars().map(|c| alphabet.intern(c.encode_utf8(&mut [0; 4]))).collect::<Result<_>>()?,
        };
        let length = *self.length.get_or_insert(symbols.len());
        let Some((&last, context)) = symbols.split_last().filter(|_| symbols.len() == length) else {
            let cause = format!("{} has {} symbols, and the first n-gram has {length}", quoted(gram), symbols.len());
            return Err(Error::invalid(
                cause,
                "keep the n-grams of one length; a list of words and counts goes to --dictionary",
            ));
        };
        if count.value == 0.0 {
            return Ok(());
        }
        let (node, kind) = (self.entries.context(context)?, self.kind());
        self.entries.push((node, last), count, kind, None, line)?;
        let exact = count.exact();
        for shorter in 0..context.len() {
            let sum = self.sums.entry((self.entries.context(&context[..shorter])?, context[shorter])).or_default();
            sum.0 += count.value;
            sum.1 += &exact;
        }
        if !self.suffixes.contains(&symbols[1..]) {
            self.suffixes.insert(symbols[1..].to_vec());
        }
        self.entries.check_memory((self.sums.len() + self.suffixes.len()) * KEPT_BYTES)
    }

    /// Adds the rows of the short contexts. Gives a note if some context that can be reached has no row.
    fn finish(self) -> Result<Option<String>> {
        let kind = self.kind();
        let Self { entries, sums, suffixes, .. } = self;
        for (transition, (value, exact)) in sums {
            entries.push_value(transition, (value, || exact), kind, None, 1)?;
        }
        // The n-grams of a text lead nowhere from its end, and a list of the commonest ones from many places.
        entries.needs_every_row = false;
        let dead_ends = || suffixes.iter().filter(|suffix| !entries.has_context(suffix));
        Ok(dead_ends().min().map(|first| {
            let (count, first) = (dead_ends().count(), quoted(&entries.alphabet.label(first)));
            format!("no n-gram goes on from {count} contexts, such as {first}, so each takes the row of its longest suffix that has one")
        }))
    }
}

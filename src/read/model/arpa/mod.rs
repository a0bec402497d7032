//! ARPA files: a header of counts, then each order's n-grams with base-10 logarithms of their weights and back-off
//! factors.
//!
//! The header's counts are only checked, and no memory is taken on their word.

mod grams;
mod writing;

use super::check_order;
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_ORDER;
use crate::message::say;
use crate::model::{Listed, Listing, Model, ModelOptions};
use crate::read::Text;
use crate::symbols::{Alphabet, SENTENCE_END, SENTENCE_START};
use grams::Grams;

const UNKNOWN_WORD: &str = "<unk>";
/// A logarithm of this or less stands for a weight of 0.
const LOG_OF_ZERO: f64 = -99.0;
/// Sphinx writes a back-off factor of 1e100 for a history that lists every word.
const LARGEST_LOG: f64 = 120.0;
/// Toolkits that work in single precision lift the logarithm of 1 by up to this.
const ROUNDED_LOG_OF_ONE: f64 = 1e-4;
const GET_IT_AGAIN: &str = "the file may be cut short or edited, so copy or build it again";

pub(in crate::read) fn is_arpa(text: &Text) -> bool {
    let is_mark = |line: &str| ["\\data\\", "\\1-grams:"].iter().any(|mark| line.trim().eq_ignore_ascii_case(mark));
    let is_irstlm = text.head().next().is_some_and(|line| line.starts_with("iARPA") || line.starts_with("qARPA"));
    text.head().any(is_mark) || is_irstlm || text.is_named(".arpa")
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    BeforeData,
    Header,
    /// Among the n-grams of this many words.
    Section(usize),
    AfterEnd,
}

struct Parser {
    place: Place,
    /// The header's count for each length, and the n-grams so far in this section.
    promised: Vec<u64>,
    listed: u64,
    grams: Grams,
}

pub(super) fn read(mut text: Text, options: &ModelOptions) -> Result<Model> {
    let name = text.name().to_owned();
    if options.is_smoothed() {
        return Err(Error::invalid("an ARPA file is smoothed already", say!("leave out {}", Smoothing)).in_file(&name));
    }
    let (alphabet, listing) = parse(&mut text, options.tokens, options.max_memory)?;
    let model = check_order(listing.rows.order, options)
        .and_then(|()| Model::from_listed(alphabet, Listed::File(listing), options));
    Ok(model.map_err(|error| error.in_file(&name))?.described(&name, name.clone(), text.take_notes()))
}

/// With `tokens` the symbols are words, even if each is one character.
fn parse(text: &mut Text, tokens: bool, max_memory: u64) -> Result<(Alphabet, Listing<f64>)> {
    if let Some(kind @ ("iARPA" | "qARPA")) = text.head().find_map(|line| line.split_whitespace().next()) {
        let cause = format!("this is IRSTLM's {kind} format, whose numbers are not yet the model's probabilities");
        return Err(
            Error::invalid(cause, "turn it into ARPA with IRSTLM's compile-lm --text=yes").at_line(text.name(), 1)
        );
    }
    let grams = Grams::new(max_memory);
    let mut parser = Parser { place: Place::BeforeData, promised: Vec::new(), listed: 0, grams };
    let mut last_line = 0;
    text.for_each_line(|line, number| {
        last_line = number;
        parser.line(line.trim_ascii(), number).map_err(|error| parser.in_section(error))
    })?;
    let cause = match parser.place {
        Place::AfterEnd => return parser.grams.finish(parser.promised.len() - 1, tokens, text.name()),
        Place::BeforeData => "there is no \\data\\ line, with which an ARPA file's model starts".to_owned(),
        Place::Header => "the file ends before the 1-grams".to_owned(),
        Place::Section(words) => {
            format!("the file ends after {} of their {}, with no \\end\\", parser.listed, parser.promised[words - 1])
        }
    };
    Err(parser.in_section(Error::invalid(cause, GET_IT_AGAIN)).at_line(text.name(), last_line))
}

impl Parser {
    fn in_section(&self, error: Error) -> Error {
        match self.place {
            Place::Header => error.in_file("in the header"),
            Place::Section(words) => error.in_file(&format!("in the {words}-grams")),
            Place::BeforeData | Place::AfterEnd => error,
        }
    }

    #[inline]
    fn line(&mut self, line: &str, number: u64) -> Result<()> {
        match self.place {
            _ if line.is_empty() => Ok(()),
            Place::Section(words) if !line.starts_with('\\') => self.gram(line, words, number),
            Place::BeforeData | Place::AfterEnd if line.eq_ignore_ascii_case("\\data\\") => match self.place {
                Place::AfterEnd => Err(Error::invalid("a second model follows the first", "keep one in each file")),
                _ => {
                    self.place = Place::Header;
                    Ok(())
                }
            },
            Place::BeforeData | Place::AfterEnd => Ok(()),
            Place::Header if !line.starts_with('\\') => self.count(line),
            Place::Header | Place::Section(_) => self.next_section(line),
        }
    }

    fn count(&mut self, line: &str) -> Result<()> {
        let words = self.promised.len() + 1;
        let parts = line.to_ascii_lowercase().strip_prefix("ngram").and_then(|rest| {
            let (length, count) = rest.split_once('=')?;
            Some((length.trim().parse::<usize>().ok()?, count.trim().parse::<u64>().ok()?))
        });
        let Some((_, count)) = parts.filter(|parts| parts.0 == words) else {
            let cause = format!("{} is not the count of the {words}-grams", quoted(line));
            return Err(Error::invalid(cause, format!("write it as in ngram {words}=100")));
        };
        if words > MAX_ORDER + 1 {
            let cause = format!("{words}-grams are past the limit of order {MAX_ORDER}");
            return Err(Error::too_large(cause, "use a shorter model"));
        }
        self.promised.push(count);
        Ok(())
    }

    /// Closes the section, and any after it that the header gives as empty, and opens the one that `line` names.
    fn next_section(&mut self, line: &str) -> Result<()> {
        let (lower, longest) = (line.to_ascii_lowercase(), self.promised.len());
        let closed = if let Place::Section(words) = self.place { words } else { 0 };
        let is_end = lower == "\\end\\";
        let named = lower[1..].strip_suffix("-grams:").and_then(|words| words.parse().ok());
        let Some(opened) = if is_end { Some(longest + 1) } else { named }.filter(|&words| words > closed) else {
            return Err(Error::invalid(format!("{} is not the next section's heading", quoted(line)), GET_IT_AGAIN));
        };
        if longest == 0 || !is_end && opened > longest {
            let cause = format!("the header has no count for the {opened}-grams");
            return Err(Error::invalid(cause, "add it, as in ngram 1=100"));
        }
        for words in closed.max(1)..opened {
            let (promised, listed) = (self.promised[words - 1], std::mem::take(&mut self.listed));
            self.place = Place::Section(words);
            if listed != promised {
                let cause = format!("the header promises {promised}, and {listed} are listed");
                return Err(Error::invalid(cause, format!("correct the header, or else {GET_IT_AGAIN}")));
            }
        }
        self.place = if is_end { Place::AfterEnd } else { Place::Section(opened) };
        Ok(())
    }

    #[inline]
    fn gram(&mut self, line: &str, words: usize, number: u64) -> Result<()> {
        let (mut fields, mut count) = ([""; MAX_ORDER + 4], 0);
        for (field, found) in fields.iter_mut().zip(line.split_ascii_whitespace()) {
            (*field, count) = (found, count + 1);
        }
        if count != words + 1 && count != words + 2 {
            let cause = format!("{} is not a logarithm, {words} words and perhaps a back-off weight", quoted(line));
            return Err(Error::invalid(cause, GET_IT_AGAIN));
        }
        let mut log_weight = logarithm(fields[0])?;
        if log_weight > 0.0 && log_weight <= ROUNDED_LOG_OF_ONE {
            log_weight = 0.0;
        } else if log_weight > 0.0 {
            let cause = format!("the logarithm {} is positive, so its probability is above 1", fields[0]);
            return Err(Error::invalid(cause, "give base-10 logarithms of probabilities"));
        }
        let log_factor = if count == words + 2 { logarithm(fields[words + 1])? } else { 0.0 };
        // The longest n-grams are no histories, so their factors mean nothing.
        let factor = if words == self.promised.len() { 1.0 } else { weight(log_factor) };
        self.listed += 1;
        self.grams.add(&fields[1..=words], weight(log_weight), factor, number)
    }
}

#[inline]
fn logarithm(field: &str) -> Result<f64> {
    field.parse().ok().filter(|&log: &f64| log <= LARGEST_LOG).ok_or_else(|| {
        let cause = format!("{} is not a logarithm of at most {LARGEST_LOG}", quoted(field));
        Error::invalid(cause, "write a number such as -2.5, and check that the line has as many words as its section")
    })
}

#[inline]
fn weight(logarithm: f64) -> f64 {
    match logarithm {
        ..=LOG_OF_ZERO => 0.0,
        0.0 => 1.0,
        _ => 10f64.powf(logarithm),
    }
}

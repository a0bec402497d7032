//! One phrase as typed, to its pattern on each strand.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::resolve::Resolver;
use super::syntax::{self, Parsed};
use super::tree::{Boundary, Pattern, SymbolSet};
use super::{Matching, Syntax};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits::MAX_PATTERN_SIZE;
use crate::message::{Message, say};
use crate::phrase::{cut_marks_note, encoded, folded, reverse_complement, without_cut_marks};
use crate::read::escaped;
use crate::symbols::nfc;
use crate::symbols::{Alphabet, SENTENCE_START, Symbol};

/// Reads any number of phrases in one way. It can be shared between threads.
pub(crate) struct Reader<'a> {
    pub(super) alphabet: &'a Alphabet,
    pub matching: Matching,
    /// What the texts go on from.
    pub prompt: &'a [Symbol],
    /// To ignore the case of literal phrases: the symbols that share each [`folded`] name.
    cases: FxHashMap<String, Vec<Symbol>>,
}

/// A phrase's own strand, then the other if that is wanted, and what the user should know.
pub(super) struct Reading<T> {
    pub strands: Vec<T>,
    pub note: Option<Message>,
}

impl<'a> Reader<'a> {
    pub fn new(alphabet: &'a Alphabet, matching: Matching) -> Result<Self> {
        if alphabet.tokens && matching.syntax != Syntax::Literal {
            let cause = "a pattern's syntax is for characters, and these symbols are words";
            return Err(Error::invalid(
                cause,
                say!("give literal phrases, which may have {}, or use a model of letters", Mismatches),
            ));
        }
        let mut reader = Self { matching, ..Self::literal(alphabet) };
        if matching.ignore_case && matching.syntax == Syntax::Literal {
            alphabet
                .names()
                .zip(0..)
                .for_each(|(name, symbol)| reader.cases.entry(folded(name)).or_default().push(symbol));
        }
        Ok(reader)
    }

    pub fn literal(alphabet: &'a Alphabet) -> Self {
        Self { alphabet, matching: Matching::default(), prompt: &[], cases: FxHashMap::default() }
    }

    pub fn after(self, prompt: &'a [Symbol]) -> Self {
        Self { prompt, ..self }
    }

    /// For the literal syntax. Another strand that the alphabet can't spell can't occur, and is left out.
    pub(super) fn phrases(&self, text: &str) -> Result<Reading<Vec<Symbol>>> {
        self.check_escapes(text)?;
        let mut strands = vec![encoded(self.alphabet, &self.in_known_case(text))?];
        if self.matching.both_strands {
            match encoded(self.alphabet, &reverse_complement(self.alphabet, text)?) {
                Ok(other) => strands.push(other),
                Err(error) if error.kind() == ErrorKind::UnknownSymbol && self.matching.mismatches == 0 => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Reading { strands, note: None })
    }

    /// An error if a literal phrase has an escape for a character of the alphabet, which it would not be read as.
    #[inline]
    pub fn check_escapes(&self, text: &str) -> Result<()> {
        let is_meant =
            |&(at, _): &(usize, &str)| escaped(&text[at + 1..]).is_some_and(|c| self.alphabet.find_char(c).is_some());
        if self.matching.allows_escapes || !text.bytes().fold(false, |has, byte| has | (byte == b'\\')) {
            return Ok(());
        }
        text.match_indices('\\').find(is_meant).map_or(Ok(()), |(offset, _)| {
            let cause = format!("{}: a literal phrase has no escapes", syntax::place_in("phrase", text, offset));
            Err(Error::invalid(cause, say!("add {}, in which \\\\ is the backslash itself", Regex)))
        })
    }

    /// Words as the alphabet spells them, which may be in a mixed case that a phrase's rules don't try.
    fn in_known_case<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if !self.alphabet.tokens || self.cases.is_empty() {
            return text.into();
        }
        let text = nfc(text);
        let known = |word| self.cases.get(&folded(word)).map_or(word, |symbols| self.alphabet.name(symbols[0]));
        text.split_whitespace().map(known).collect::<Vec<&str>>().join(" ").into()
    }

    /// If `text` starts with `<s>` under a model of sentences: the symbol that ends one, and the words that follow.
    fn after_sentence_start<'t>(&self, text: &'t str) -> Option<(Symbol, &'t str)> {
        let words =
            text.trim_start().strip_prefix(SENTENCE_START).filter(|rest| rest.starts_with(char::is_whitespace))?;
        Some((self.alphabet.sentence_end()?, words.trim_start()))
    }

    /// Whether `text` is a run of symbols on each strand, as it stands.
    #[inline]
    pub fn is_literal(&self, text: &str) -> bool {
        self.matching.is_literal() && (!self.alphabet.tokens || self.after_sentence_start(text).is_none())
    }

    pub(super) fn patterns(&self, text: &str) -> Result<Reading<Pattern>> {
        match self.matching.syntax {
            Syntax::Literal => self.literal_patterns(text),
            Syntax::Iupac => {
                let reading = self.parsed(&without_cut_marks(self.alphabet, text))?;
                Ok(Reading { note: reading.note.or_else(|| cut_marks_note(self.alphabet, text)), ..reading })
            }
            Syntax::Regex | Syntax::Prosite => self.parsed(&nfc(text)),
        }
    }

    fn literal_patterns(&self, text: &str) -> Result<Reading<Pattern>> {
        let (opening, text) = match self.after_sentence_start(text) {
            Some((end, words)) => (Some(Pattern::Boundary(Boundary::sentence_start(end))), words),
            None => (None, text),
        };
        let in_any_case = |&symbol: &Symbol| match self.cases.get(&folded(self.alphabet.name(symbol))) {
            Some(symbols) => Pattern::One(symbols[..].into()),
            None => Pattern::One([symbol].into()),
        };
        let pattern =
            |phrase: &Vec<Symbol>| Pattern::sequence(opening.clone().into_iter().chain(phrase.iter().map(in_any_case)));
        Ok(Reading { strands: self.phrases(text)?.strands.iter().map(pattern).collect(), note: None })
    }

    fn parsed(&self, text: &str) -> Result<Reading<Pattern>> {
        let Parsed { tree, unknown } = syntax::parse("pattern", text, &self.matching, self.alphabet)?;
        if !syntax::can_match(&tree, self.matching.mismatches > 0) {
            let cause =
                format!("no text can match {}, since ^ and $ are the text's ends, and \\b a word's", quoted(text));
            return Err(Error::invalid(
                cause,
                "leave out a cut mark, or put \\ before a character that stands for itself",
            ));
        }
        let mut resolver = Resolver { alphabet: self.alphabet, text, is_reversed: false, missed: None };
        let forward = resolver.pattern(&tree)?;
        if forward.size() > MAX_PATTERN_SIZE {
            let cause = format!("the pattern {} has over {MAX_PATTERN_SIZE} places, which is the limit", quoted(text));
            return Err(Error::too_large(format!("with its repeats written out, {cause}"), "use smaller repeats"));
        }
        let note = self.check(text, &forward, unknown, resolver.note())?;
        let mut strands = vec![forward];
        if self.matching.both_strands {
            strands.push(Resolver { is_reversed: true, ..resolver }.pattern(&tree)?);
        }
        Ok(Reading { strands, note })
    }

    /// An error if the pattern matches everywhere or can't be spelt, and a note if some part of it matches nothing.
    /// `unknown` is a letter that the alphabet lacks, and `missed` names a class that has the wrong case.
    fn check(
        &self,
        text: &str,
        forward: &Pattern,
        unknown: Option<(char, usize)>,
        missed: Option<String>,
    ) -> Result<Option<Message>> {
        let lacking = unknown
            .map(|(letter, offset)| format!("{}: {letter:?} is not in the alphabet", syntax::place(text, offset)));
        let is_usable = |set: &SymbolSet| !set.is_empty() || self.matching.mismatches > 0;
        let (doubt, fix) = (lacking, "correct it, or use a model that has it");
        if let Some(missed) = missed.filter(|_| doubt.is_none()) {
            return Err(Error::invalid(missed, say!("add {}, or write the class in the alphabet's case", IgnoreCase)));
        }
        match forward.shortest(&is_usable) {
            Some(0) => {
                let cause = format!("the pattern {} matches the empty text, so it occurs everywhere", quoted(text));
                return Err(Error::invalid(cause, "make some symbol necessary, as with + for *"));
            }
            None => {
                let empty_class = || format!("a class in the pattern {} has no symbol of the alphabet", quoted(text));
                return Err(Error::new(ErrorKind::UnknownSymbol, doubt.unwrap_or_else(empty_class), fix));
            }
            Some(_) => {}
        }
        Ok(doubt.map(|doubt| format!("{doubt}, so that part matches nothing; {fix}").into()))
    }
}

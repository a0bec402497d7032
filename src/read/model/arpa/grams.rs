//! An ARPA file's n-grams, gathered into a listing over the words that can be typed.

use rayon::prelude::*;

use super::{SENTENCE_END, SENTENCE_START, UNKNOWN_WORD};
use crate::error::{Error, Result, quoted};
use crate::limits::{MAX_ENTRIES, MAX_ORDER};
use crate::model::Listing;
use crate::model::Rows;
use crate::model::{Node, ROOT, TrieBuilder};
use crate::settings::check_memory;
use crate::symbols::nfc;
use crate::symbols::{Alphabet, Interner, Symbol};

/// What an n-gram comes to take by the time that it is solved.
const BYTES_PER_GRAM: usize = 160;
const GRAMS_BETWEEN_CHECKS: u64 = 1 << 12;
/// Natural logarithms, or a vocabulary that was cut, miss 1 by more.
const UNIGRAM_TOLERANCE: f64 = 0.1;
const NOT_TYPED: Symbol = Symbol::MAX;

struct Entry {
    context: Node,
    word: u32,
    weight: f64,
    line: u64,
}

/// While reading, words have their numbers in the file, and contexts provisional ones.
pub(super) struct Grams {
    words: Interner,
    /// The numbers of `<s>` and `</s>`.
    marks: [Option<u32>; 2],
    /// Whether those are written in capitals, which they are if such a one comes first.
    has_capital_marks: bool,
    /// The weights of the 1-grams, but for that of `<s>`.
    total: f64,
    /// For each word, whether some n-gram gives it a weight.
    has_weight: Vec<bool>,
    contexts: TrieBuilder,
    factors: Vec<(Node, f64)>,
    entries: Vec<Entry>,
    max_memory: u64,
}

impl Grams {
    pub fn new(max_memory: u64) -> Self {
        let (words, marks, has_capital_marks, total, has_weight, contexts, factors, entries) = Default::default();
        Self { words, marks, has_capital_marks, total, has_weight, contexts, factors, entries, max_memory }
    }

    #[inline]
    fn spelling<'a>(&self, word: &'a str) -> &'a str {
        match word {
            "<S>" if self.has_capital_marks => SENTENCE_START,
            "</S>" if self.has_capital_marks => SENTENCE_END,
            _ => word,
        }
    }

    fn add_word(&mut self, word: &str, weight: f64) -> Result<()> {
        self.has_capital_marks |= self.marks == [None; 2] && ["<S>", "</S>"].contains(&word);
        let word = self.spelling(word);
        self.total += if word == SENTENCE_START { 0.0 } else { weight };
        let number = self.words.intern(word);
        if number as usize != self.has_weight.len() {
            return Err(Error::invalid(format!("{} is listed twice", quoted(word)), "keep one"));
        }
        self.has_weight.push(false);
        if let Some(mark) = [SENTENCE_START, SENTENCE_END].iter().position(|&mark| mark == word) {
            self.marks[mark] = Some(number);
        }
        Ok(())
    }

    /// Whether a text can have this history: `<s>` comes only first, and nothing is remembered across `</s>`.
    #[inline]
    fn can_occur(&self, history: &[u32]) -> bool {
        let [start, end] = self.marks;
        history.iter().enumerate().all(|(place, &word)| Some(word) != end && (place == 0 || Some(word) != start))
    }

    #[inline]
    fn context(&mut self, history: &[u32]) -> Node {
        if history.first().is_some_and(|&first| Some(first) == self.marks[0]) {
            self.contexts.insert(&history[1..]);
        }
        self.contexts.insert(history)
    }

    #[inline]
    pub fn add(&mut self, words: &[&str], weight: f64, factor: f64, line: u64) -> Result<()> {
        if let [word] = words {
            self.add_word(word, weight)?;
        }
        let mut numbers = [0; MAX_ORDER + 1];
        for (number, word) in numbers.iter_mut().zip(words) {
            *number = self.words.find(self.spelling(word)).ok_or_else(|| {
                Error::invalid(
                    format!("the word {} is not among the 1-grams", quoted(word)),
                    "list it there, or remove this line",
                )
            })?;
        }
        let (gram, last) = (&numbers[..words.len()], words.len() - 1);
        self.has_weight[gram[last] as usize] |= weight > 0.0;
        if factor != 1.0 && self.can_occur(gram) {
            let context = self.context(gram);
            self.factors.push((context, factor));
        }
        if self.can_occur(&gram[..last]) && Some(gram[last]) != self.marks[0] {
            let context = self.context(&gram[..last]);
            self.entries.push(Entry { context, word: gram[last], weight, line });
        }
        if line.is_multiple_of(GRAMS_BETWEEN_CHECKS) {
            self.check_size()?;
        }
        Ok(())
    }

    fn check_size(&self) -> Result<()> {
        let grams = self.entries.len().max(self.contexts.len());
        if grams > MAX_ENTRIES {
            let cause = format!("there are over {MAX_ENTRIES} n-grams, which is the limit");
            return Err(Error::too_large(cause, "prune the model"));
        }
        let bytes = grams * BYTES_PER_GRAM + self.words.bytes();
        check_memory(bytes as f64, self.max_memory, "the n-grams up to here", "prune the model")
    }

    /// The alphabet, and each word's symbol.
    fn alphabet(&self, tokens: bool) -> Result<(Alphabet, Vec<Symbol>)> {
        let is_typed = |&word: &u32| match self.words.get(word) {
            SENTENCE_START => false,
            name if name == SENTENCE_END || name.eq_ignore_ascii_case(UNKNOWN_WORD) => self.has_weight[word as usize],
            _ => true,
        };
        let typed: Vec<u32> = (0..self.words.len() as u32).filter(is_typed).collect();
        let (mut characters, mut symbols) = (Alphabet::new(false), vec![NOT_TYPED; self.words.len()]);
        let mut is_of_words = tokens;
        for &word in &typed {
            if !is_of_words {
                characters.intern_label(self.words.get(word))?;
                is_of_words = characters.tokens;
            }
        }
        let mut alphabet = Alphabet::new(is_of_words);
        for (count, &word) in typed.iter().enumerate() {
            let (name, composed) = (self.words.get(word), nfc(self.words.get(word)));
            symbols[word as usize] = match is_of_words {
                // Phrases are composed, so words are too, unless the file has both forms.
                true => alphabet.intern(if self.words.find(&composed).is_some() { name } else { &composed })?,
                false => alphabet.intern_label(name)?,
            };
            if alphabet.len() == count {
                let cause = format!("in the 1-grams: {} is another spelling of an earlier word", quoted(name));
                return Err(Error::invalid(cause, "keep one"));
            }
        }
        if typed.is_empty() {
            return Err(Error::invalid("in the 1-grams: there is no word to type", "list some"));
        }
        Ok((alphabet, symbols))
    }

    pub fn finish(mut self, order: usize, tokens: bool, file: &str) -> Result<(Alphabet, Listing<f64>)> {
        let (alphabet, mut symbols) = self.alphabet(tokens).map_err(|error| error.in_file(file))?;
        if (self.total - 1.0).abs() > UNIGRAM_TOLERANCE {
            let cause = format!("the 1-grams' probabilities sum to {:.4}", self.total);
            return Err(
                Error::invalid(cause, "list every word, with the base-10 logarithm of its probability").in_file(file)
            );
        }
        let [start, end] = self.marks.map(|word| word.map(|word| word as usize));
        let typed_end = end.map(|word| symbols[word]).filter(|&symbol| symbol != NOT_TYPED);
        let start_mark = typed_end.unwrap_or(alphabet.len() as Symbol);
        if let Some(word) = start {
            symbols[word] = start_mark;
        }
        let (mut contexts, renamed) =
            self.contexts.renamed(|word| Some(symbols[word as usize]).filter(|&symbol| symbol != NOT_TYPED));
        for symbol in (0..alphabet.len() as Symbol).filter(|_| order > 0) {
            contexts.insert(&[symbol]);
        }
        let (contexts, renumbered) = contexts.finish();
        let node = |context: Node| renamed[context as usize].map(|context| renumbered[context as usize]);

        let mut factors = vec![1.0; contexts.len()];
        self.factors
            .iter()
            .for_each(|&(context, factor)| node(context).into_iter().for_each(|node| factors[node as usize] = factor));
        self.entries.retain_mut(|entry| {
            let context = node(entry.context);
            (entry.context, entry.word) = (context.unwrap_or(ROOT), symbols[entry.word as usize]);
            context.is_some() && entry.word != NOT_TYPED
        });
        let key = |entry: &Entry| (entry.context, entry.word);
        self.entries.par_sort_unstable_by_key(key);
        if let Some([one, other]) = self.entries.windows(2).find(|pair| key(&pair[0]) == key(&pair[1])) {
            let (words, first) = (contexts.depth(one.context) + 1, one.line.min(other.line));
            let error = Error::invalid(
                format!("in the {words}-grams: these words were listed on line {first} too"),
                "keep one",
            );
            return Err(error.at_line(file, one.line.max(other.line)));
        }
        let mut offsets = vec![0; contexts.len() + 1];
        self.entries.iter().for_each(|entry| offsets[entry.context as usize + 1] += 1);
        (1..offsets.len()).for_each(|context| offsets[context] += offsets[context - 1]);
        let (symbols, amounts) = self.entries.iter().map(|entry| (entry.word, entry.weight)).unzip();
        let rows = Rows { order, alphabet_size: alphabet.len(), contexts, offsets, symbols, amounts };
        Ok((alphabet, Listing { rows, factors, start_mark: Some(start_mark) }))
    }
}

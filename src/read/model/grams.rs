//! A chain from the amounts of its n-grams. The first symbols come from the amounts of their prefixes.

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::Entries;
use crate::error::{Result, quoted};
use crate::number::Numeral;
use crate::symbols::{SENTENCE_END, SENTENCE_START};

/// What a sum, or a context that is reached, takes while it is kept.
const KEPT_BYTES: usize = 96;

/// For each context and symbol, a float and a fraction.
type Sums = FxHashMap<[u32; 2], (f64, RBig)>;

#[derive(Default)]
pub(super) struct Grams {
    /// Whether `<s>` marks where sentences start.
    pub has_sentences: bool,
    /// Whether the amounts are probabilities given the context, and so say nothing of the first symbols.
    pub are_conditional: bool,
    /// Of the n-grams' prefixes, and of the n-grams that start a sentence. Those may differ in what stands before it.
    prefixes: Sums,
    openings: Sums,
    /// The contexts that have a row, and those that the n-grams lead to.
    listed: FxHashSet<u32>,
    reached: FxHashSet<u32>,
}

fn add(sums: &mut Sums, labels: [u32; 2], amount: &Numeral) {
    let sum = sums.entry(labels).or_default();
    sum.0 += amount.value;
    sum.1 += amount.exact();
}

fn transition(entries: &mut Entries, context: &[&str], symbol: &str) -> [u32; 2] {
    [entries.context(context), entries.label(symbol)]
}

impl Grams {
    /// Adds the n-gram whose symbols have these `labels`.
    pub fn add(&mut self, labels: &[&str], amount: &Numeral, line: u64, entries: &mut Entries) -> Result<()> {
        let is_mark = |label: &&str| self.has_sentences && [SENTENCE_START, SENTENCE_END].contains(label);
        let Some((last, context)) = labels.split_last().filter(|_| amount.value > 0.0) else { return Ok(()) };
        // Marks that pad a sentence are typed by nobody, and a sentence's start is the last one's end.
        if is_mark(last) && context.last().map_or(*last == SENTENCE_START, is_mark) {
            return Ok(());
        }
        let last = if is_mark(last) { SENTENCE_END } else { last };
        let mark = context.iter().rposition(is_mark);
        let words = &context[mark.map_or(0, |mark| mark + 1)..];
        let own: Vec<&str> = mark.map(|_| SENTENCE_END).into_iter().chain(words.iter().copied()).collect();
        let labels = transition(entries, &own, last);
        self.listed.insert(labels[0]);
        if mark.is_some() || last == SENTENCE_END && self.has_sentences {
            add(&mut self.openings, labels, amount);
        } else {
            entries.push(labels, amount.value, || amount.exact(), line);
        }
        // A text starts as a sentence does, if there are sentences.
        if mark.is_some() {
            add(&mut self.openings, transition(entries, words, last), amount);
        }
        for shorter in (0..words.len()).filter(|_| mark.is_some() || !self.has_sentences && !self.are_conditional) {
            add(&mut self.prefixes, transition(entries, &words[..shorter], words[shorter]), amount);
            if mark.is_some() {
                add(&mut self.prefixes, transition(entries, &own[..=shorter], words[shorter]), amount);
            }
        }
        if last != SENTENCE_END && !context.is_empty() {
            let longer = [&own[..], &[last]].concat();
            self.reached.insert(entries.context(&longer[longer.len().saturating_sub(context.len())..]));
        }
        entries.check_memory((self.prefixes.len() + self.openings.len() + self.reached.len()) * KEPT_BYTES)
    }

    /// Adds the rows of the short contexts. Gives a note if some context that can be reached has no row.
    pub fn finish(self, entries: &mut Entries) -> Option<String> {
        let opened: FxHashSet<u32> = self.openings.keys().map(|labels| labels[0]).collect();
        let prefixes = self.prefixes.into_iter().filter(|sum| !opened.contains(&sum.0[0]));
        let mut sums: Vec<_> = self.openings.into_iter().chain(prefixes).collect();
        sums.sort_unstable_by_key(|sum| sum.0);
        sums.into_iter().for_each(|(labels, (value, exact))| entries.push(labels, value, || exact, 0));
        // The n-grams of a text lead nowhere from its end, and a list of the commonest ones from many places.
        (entries.needs_every_row, entries.has_sentences) =
            (self.are_conditional && !self.has_sentences, self.has_sentences);
        let dead_ends = || self.reached.difference(&self.listed);
        let (first, count) = (quoted(entries.label_of(*dead_ends().min()?).trim()), dead_ends().count());
        Some(format!(
            "no n-gram goes on from {count} contexts, such as {first}, so each takes the row of its longest suffix that has one"
        ))
    }
}

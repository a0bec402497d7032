//! A chain from the amounts of its n-grams. The first symbols come from the amounts of their prefixes.
//!
//! What stands before a sentence's mark is forgotten. An n-gram that has one gives two contexts: its words after
//! `</s>`, and its words alone, for the text's start.

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::Entries;
use super::scale::{Amount, sums_to};
use crate::error::{Result, quoted};
use crate::symbols::{SENTENCE_END, SENTENCE_START};

/// What a sum, or a context, takes while it is kept.
const KEPT_BYTES: usize = 96;

/// For each context and symbol, a float and a fraction.
type Sums = FxHashMap<[u32; 2], (f64, RBig)>;

#[derive(Default)]
pub(super) struct Grams {
    /// Of the n-grams that have a mark, which may differ only in what stands before it.
    marked: Sums,
    /// Of the prefixes of the n-grams without a mark, and of those with one.
    prefixes: [Sums; 2],
    /// The contexts that have a row, with its total, and those that the n-grams lead to.
    totals: FxHashMap<u32, f64>,
    reached: FxHashSet<u32>,
}

impl Grams {
    /// Adds the n-gram whose symbols have these `labels`, with its `amount` as a float and as a fraction.
    pub fn add(&mut self, labels: &[&str], amount: (f64, RBig), line: u64, entries: &mut Entries) -> Result<()> {
        let is_mark = |label: &&str| [SENTENCE_START, SENTENCE_END].contains(label);
        let Some((last, context)) = labels.split_last().filter(|_| amount.0 > 0.0) else { return Ok(()) };
        // Marks that pad a sentence are typed by nobody, and a sentence's start is the last one's end.
        if *last == SENTENCE_START && context.last().is_none_or(is_mark)
            || is_mark(last) && context.last() == Some(&SENTENCE_END)
        {
            return Ok(());
        }
        let (last, mark) = (if is_mark(last) { SENTENCE_END } else { last }, context.iter().rposition(is_mark));
        let words = &context[mark.map_or(0, |mark| mark + 1)..];
        let own: Vec<&str> =
            mark.map(|_| SENTENCE_END).into_iter().chain(words.iter().copied()).chain([last]).collect();
        let mut add = |sums: &mut Sums, gram: &[&str]| {
            let (symbol, context) = gram.split_last().expect("it ends in the symbol");
            let sum = sums.entry([entries.context(context), entries.label(symbol)]).or_default();
            (sum.0, sum.1) = (sum.0 + amount.0, &sum.1 + &amount.1);
        };
        for end in 1..=words.len() {
            add(&mut self.prefixes[usize::from(mark.is_some())], &words[..end]);
            mark.inspect(|_| add(&mut self.prefixes[1], &own[..=end]));
        }
        if mark.is_some() {
            [&own[..], &own[1..]].into_iter().for_each(|gram| add(&mut self.marked, gram));
        }
        let labels = [entries.context(&own[..own.len() - 1]), entries.label(last)];
        *self.totals.entry(labels[0]).or_default() += amount.0;
        if mark.is_none() {
            entries.push(labels, amount.0, || amount.1, line);
        }
        if last != SENTENCE_END {
            self.reached.insert(entries.context(&own[own.len().saturating_sub(context.len())..]));
        }
        entries.check_memory((self.prefixes[0].len() + self.marked.len() + 2 * self.totals.len()) * KEPT_BYTES)
    }

    /// Adds the rows of the short contexts. Says which contexts can be reached and have no row, if any.
    pub fn finish(self, entries: &mut Entries) -> Option<String> {
        let ([unmarked, marked], has_sentences) = (self.prefixes, !self.marked.is_empty());
        // A list of transitions without a header says nothing of the first symbols.
        let are_conditional = self.totals.len() > 1
            && self.totals.values().all(|&total| sums_to(total, 1.0))
            && entries.kind != Amount::Count;
        let listed: FxHashSet<u32> = self.marked.keys().map(|labels| labels[0]).collect();
        let prefixes = if has_sentences {
            marked
        } else if are_conditional {
            Sums::default()
        } else {
            unmarked
        };
        let mut sums: Vec<_> =
            prefixes.into_iter().filter(|sum| !listed.contains(&sum.0[0])).chain(self.marked).collect();
        sums.sort_unstable_by_key(|sum| sum.0);
        sums.into_iter().for_each(|(labels, (value, exact))| entries.push(labels, value, || exact, 0));
        (entries.may_lack_rows, entries.has_sentences) = (has_sentences || !are_conditional, has_sentences);
        let dead_ends = || self.reached.iter().filter(|context| !self.totals.contains_key(context));
        let first = quoted(entries.label_of(*dead_ends().min()?).trim());
        Some(format!("nothing is listed after {} contexts, such as {first}", dead_ends().count()))
    }
}

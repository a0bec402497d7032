//! A count's mean and variance under a Markov model that was fitted to the very sequence in which it is counted.
//!
//! This is the Gaussian score of R'MES (Prum, Rodolphe and de Turckheim, 1995). N counts strings in the sequence, a is a
//! context of m symbols, b is a symbol, and a+ is a followed by anything. A word's mean E(w) is N of its first m + 1
//! symbols, times N(ab) / N(a+) for each later string ab. Summing their covariance over the ordered pairs of some words
//! gives the variance of the total:
//!
//! ```text
//! Σ E(w)  +  2 Σ E(v and w merged)  +  Σ A(a)² / N(a+)  -  Σ B(ab)² / N(ab)
//! ```
//!
//! The second sum is over the overlaps of v's end with w's start in more than m symbols. B(ab) sums E(w) over the places
//! where ab lies in a word, and A(a) does the same for the contexts that are neither at a word's start nor at its end.
//!
//! - **Bound.** None on the formula, which is an approximation for long sequences. The sums have an allowance for
//!   rounding, and a variance within it counts as 0.
//! - **Cost.** The words' symbols, and their overlapping pairs.

use crate::number::Wide;
use crate::phrase::GramCounts;
use crate::symbols::Symbol;

/// A variance below this share of its terms is rounding, or the effect of the records' ends.
const LEAST_VARIANCE_SHARE: f64 = 1e-13;

/// The counts that a model of some order is fitted to.
pub(crate) struct Fit {
    pub order: usize,
    grams: GramCounts,
    contexts: GramCounts,
}

/// A word that the fit allows.
struct Word<'a> {
    symbols: &'a [Symbol],
    /// The occurrences that it counts for, and its mean times that.
    weight: f64,
    mean: Wide,
    /// For each of its strings of m + 1 symbols, the weight times the chance of all the later ones.
    after: Vec<Wide>,
}

/// Σ (the sum of the means of equal strings)² / that string's count.
fn sum_of_squares(mut strings: Vec<(&[Symbol], Wide)>, counts: &GramCounts) -> Wide {
    strings.sort_by_key(|own| own.0);
    let square = |equal: &[(&[Symbol], Wide)]| {
        let total: Wide = equal.iter().map(|own| own.1).sum();
        total * total / (counts.get(equal[0].0) as f64).into()
    };
    strings.chunk_by(|one, other| one.0 == other.0).map(square).sum()
}

impl Fit {
    /// From the counts of the strings of `order` + 1 symbols.
    pub fn new(order: usize, grams: GramCounts) -> Self {
        Self { order, contexts: grams.of_contexts(), grams }
    }

    /// `None` if the word holds a string that the sequence lacks.
    fn word<'a>(&self, symbols: &'a [Symbol], weight: f64) -> Option<Word<'a>> {
        let (mut after, mut later, mut mean) = (Vec::with_capacity(symbols.len()), Wide::from(weight), Wide::ZERO);
        for gram in symbols.windows(self.order + 1).rev() {
            let count = Some(self.grams.get(gram)).filter(|&count| count > 0)? as f64;
            after.push(later);
            mean = later * count;
            later = later * (count / self.contexts.get(&gram[..self.order]) as f64);
        }
        after.reverse();
        Some(Word { symbols, weight, mean, after })
    }

    /// The mean and the variance of the total count of some `words`. They are distinct, in alphabetical order, and of one
    /// length, which is at least the order plus 2. Each comes with the occurrences that it counts for.
    pub fn moments<'a>(&self, words: impl Iterator<Item = (&'a [Symbol], u32)>) -> (Wide, Wide) {
        let words: Vec<Word> = words.filter_map(|(symbols, weight)| self.word(symbols, weight.into())).collect();
        let (mut contexts, mut grams, mut positive) = (Vec::new(), Vec::new(), Wide::ZERO);
        for word in &words {
            for (place, gram) in word.symbols.windows(self.order + 1).enumerate() {
                grams.push((gram, word.mean));
                if place > 0 {
                    contexts.push((&gram[..self.order], word.mean));
                    positive += word.mean * self.continuations(&words, &word.symbols[place..]) * 2.0;
                }
            }
            positive += word.mean * word.weight;
        }
        positive += sum_of_squares(contexts, &self.contexts);
        let variance = positive - sum_of_squares(grams, &self.grams);
        let is_zero = variance <= positive * LEAST_VARIANCE_SHARE;
        (words.iter().map(|word| word.mean).sum(), if is_zero { Wide::ZERO } else { variance })
    }

    /// The chance of completing any of the `words` that start with this `beginning`.
    fn continuations(&self, words: &[Word], beginning: &[Symbol]) -> Wide {
        let first = words.partition_point(|word| word.symbols < beginning);
        let matching = words[first..].iter().take_while(|word| word.symbols.starts_with(beginning));
        matching.map(|word| word.after[beginning.len() - self.order - 1]).sum()
    }
}

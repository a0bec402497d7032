//! Counting grams in memory that follows the number of distinct ones.
//!
//! Grams are packed into words, gathered in a buffer, sorted in parallel, and merged in place into
//! one sorted array. That takes 16 bytes a distinct pair, where a growing hash table peaks near 50. Those of a
//! genome gather in the array of `bases` instead, and are merged at the end.

mod bases;

use bases::BaseCounts;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::message::say;
use crate::settings::check_memory;

/// A symbol while counting: a number from 1 up to 2^21, in the order that the alphabet will have.
pub(crate) type Code = u32;
/// No gram reaches across this code.
pub(crate) const BREAK: Code = 0;

const CODE_BITS: usize = 21;
const CODES_PER_WORD: usize = 3;
/// A hash table's peak as it grows, with its empty slots, as a multiple of its entries.
const GROWN_TABLE: usize = 4;

/// Counts of each symbol after each context, with the contexts in order of length and then of symbols.
#[derive(Default)]
pub(crate) struct GramLevels {
    /// For each context, the context without its last symbol, and that symbol.
    pub contexts: Vec<(u32, u32)>,
    /// Where each context's entries start, and where the last one's end.
    pub offsets: Vec<u32>,
    pub symbols: Vec<u32>,
    pub counts: Vec<f64>,
}

/// Counts the gram that starts at each position, cut short at a [`BREAK`].
pub(crate) trait Counter: Send {
    /// Continues the stream. A gram is counted once its last position has arrived.
    fn extend(&mut self, codes: &[Code]) -> Result<()>;
    /// The same for ASCII letters.
    fn extend_by_letters(&mut self, letters: &[u8]) -> Result<()>;

    /// Counts the grams that start at all but the last position of `word`. Not for use with `extend`.
    fn add_word(&mut self, word: &[Code], count: f64) -> Result<()>;
    /// The codes that occur, in order, and the counts in terms of their ranks.
    fn finish(self: Box<Self>) -> Result<(Vec<Code>, GramLevels)>;
}

pub(crate) fn counter(order: usize, max_memory: u64) -> Box<dyn Counter> {
    match (order + 1).div_ceil(CODES_PER_WORD) {
        1 => Sorted::<1>::boxed(order, max_memory),
        2 => Sorted::<2>::boxed(order, max_memory),
        3 => Sorted::<3>::boxed(order, max_memory),
        4 => Sorted::<4>::boxed(order, max_memory),
        _ => Sorted::<{ (crate::limits::MAX_ORDER + 1).div_ceil(CODES_PER_WORD) }>::boxed(order, max_memory),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Gram<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Gram<WORDS> {
    #[inline]
    fn shift(position: usize) -> usize {
        CODE_BITS * (CODES_PER_WORD - 1 - position % CODES_PER_WORD)
    }

    #[inline]
    fn pack(codes: impl Iterator<Item = Code>) -> Self {
        let mut words = [0; WORDS];
        for (position, code) in codes.take_while(|&code| code != BREAK).enumerate() {
            words[position / CODES_PER_WORD] |= u64::from(code) << Self::shift(position);
        }
        Self(words)
    }

    #[inline]
    fn code(&self, position: usize) -> Code {
        (self.0[position / CODES_PER_WORD] >> Self::shift(position)) as Code & ((1 << CODE_BITS) - 1)
    }

    /// How many leading positions two grams share.
    #[inline]
    fn shared(&self, other: &Self) -> usize {
        let differing = (0..WORDS).find(|&word| self.0[word] != other.0[word]);
        differing.map_or(usize::MAX, |word| {
            word * CODES_PER_WORD + ((self.0[word] ^ other.0[word]).leading_zeros() as usize - 1) / CODE_BITS
        })
    }
}

struct Sorted<const WORDS: usize> {
    order: usize,
    max_memory: u64,
    grams: Vec<Gram<WORDS>>,
    counts: Vec<f64>,
    pending: Vec<Gram<WORDS>>,
    window: Vec<Code>,
    weighted: FxHashMap<Gram<WORDS>, f64>,
    bases: BaseCounts,
}

impl<const WORDS: usize> Sorted<WORDS> {
    fn boxed(order: usize, max_memory: u64) -> Box<dyn Counter> {
        let (grams, counts, pending, window, weighted) = Default::default();
        Box::new(Self { order, max_memory, grams, counts, pending, window, weighted, bases: BaseCounts::new(order) })
    }

    fn check_memory(&self, bytes: usize) -> Result<()> {
        check_memory(
            (bytes + self.bases.bytes()) as f64,
            self.max_memory,
            "counting this corpus",
            say!("lower {}", Order),
        )
    }

    fn merge_pending(&mut self) -> Result<()> {
        sort_in_parallel(&mut self.pending, rayon::current_num_threads());
        let mut pending = std::mem::take(&mut self.pending);
        let runs = || pending.chunk_by(Gram::eq).map(|run| (run[0], run.len() as f64));
        self.merge(runs(), runs().count(), size_of_val(&pending[..]))?;
        pending.clear();
        self.pending = pending;
        Ok(())
    }

    fn merge_bases(&mut self) -> Result<()> {
        let bases = std::mem::replace(&mut self.bases, BaseCounts::new(self.order));
        let grams = bases.grams().map(|(letters, count)| (Gram::pack(letters.map(code_of_letter)), count));
        self.merge(grams, bases.grams().count(), bases.bytes())
    }

    /// Takes in so many `distinct` grams, which are in order and are held in some `bytes`.
    fn merge(
        &mut self,
        added: impl DoubleEndedIterator<Item = (Gram<WORDS>, f64)>,
        distinct: usize,
        bytes: usize,
    ) -> Result<()> {
        let mut unmerged = self.grams.len();
        let mut free = unmerged + distinct;
        self.check_memory(free * (8 * WORDS + 20) + bytes)?;
        self.grams.resize(free, Gram([0; WORDS]));
        self.counts.resize(free, 0.0);
        for (gram, mut count) in added.rev() {
            while unmerged > 0 && self.grams[unmerged - 1] >= gram {
                unmerged -= 1;
                if self.grams[unmerged] == gram {
                    count += self.counts[unmerged];
                } else {
                    free -= 1;
                    (self.grams[free], self.counts[free]) = (self.grams[unmerged], self.counts[unmerged]);
                }
            }
            free -= 1;
            (self.grams[free], self.counts[free]) = (gram, count);
        }
        self.grams.drain(unmerged..free);
        self.counts.drain(unmerged..free);
        Ok(())
    }

    /// One pass over the sorted grams for each length of context.
    fn levels(mut self, rank: &[u32]) -> Result<GramLevels> {
        let mut levels = GramLevels::default();
        // The first gram under each context of the level above, which is how a context finds its parent.
        let mut parents: Vec<u32> = Vec::new();
        for depth in 0..=self.order {
            let first_parent = levels.contexts.len() - parents.len();
            let is_last = depth == self.order;
            levels.symbols.reserve_exact(if is_last { self.grams.len() } else { 0 });
            let (mut starts, mut parent, mut previous) = (Vec::new(), 0, None);
            for (index, gram) in self.grams.iter().enumerate().filter(|(_, gram)| gram.code(depth) != BREAK) {
                let shared = previous.replace(gram).map(|previous| gram.shared(previous));
                if shared.is_none_or(|shared| shared < depth) {
                    while parents.get(parent + 1).is_some_and(|&start| start as usize <= index) {
                        parent += 1;
                    }
                    let symbol = depth.checked_sub(1).map_or(0, |last| rank[gram.code(last) as usize]);
                    levels.contexts.push(((first_parent + parent) as u32, symbol));
                    levels.offsets.push(levels.symbols.len() as u32);
                    starts.push(index as u32);
                }
                match levels.counts.last_mut() {
                    Some(count) if shared.is_some_and(|shared| shared > depth) => *count += self.counts[index],
                    _ => {
                        levels.symbols.push(rank[gram.code(depth) as usize]);
                        levels.counts.extend((!is_last).then_some(self.counts[index]));
                    }
                }
            }
            parents = starts;
            self.check_memory(self.grams.len() * 8 * WORDS + levels.symbols.len() * 20 + levels.contexts.len() * 60)?;
        }
        levels.offsets.push(levels.symbols.len() as u32);
        // The longest grams' counts are the last level as they stand, and a copy would be the peak of memory.
        let mut grams = self.grams.into_iter();
        self.counts.retain(|_| grams.next().is_some_and(|gram| gram.code(self.order) != BREAK));
        drop(grams);
        self.counts.reserve_exact(2 * levels.counts.len());
        self.counts.splice(..0, levels.counts);
        Ok(GramLevels { counts: self.counts, ..levels })
    }
}

impl<const WORDS: usize> Counter for Sorted<WORDS> {
    fn extend(&mut self, codes: &[Code]) -> Result<()> {
        self.window.extend_from_slice(codes);
        let grams = self.window.windows(self.order + 1).filter(|gram| gram[0] != BREAK);
        self.pending.extend(grams.map(|gram| Gram::pack(gram.iter().copied())));
        self.window.drain(..self.window.len().saturating_sub(self.order));
        if self.pending.len() >= (self.grams.len() / 5).max((1 << 17) / WORDS) {
            self.merge_pending()?;
        }
        Ok(())
    }

    fn extend_by_letters(&mut self, letters: &[u8]) -> Result<()> {
        let codes = |letters: &[u8]| letters.iter().copied().map(code_of_letter).collect::<Vec<Code>>();
        if !self.bases.add(letters, self.max_memory) {
            return self.extend(&codes(letters));
        }
        // The array has left out the grams that start before these letters, or end after them.
        self.extend(&codes(&letters[..self.order]))?;
        self.window = codes(&letters[letters.len() - self.order..]);
        Ok(())
    }

    fn add_word(&mut self, word: &[Code], count: f64) -> Result<()> {
        for start in 0..word.len() - 1 {
            // A full table is about to be copied into one of twice its size.
            if self.weighted.len() == self.weighted.capacity() {
                self.check_memory(GROWN_TABLE * self.weighted.len() * size_of::<(Gram<WORDS>, f64)>())?;
            }
            let end = word.len().min(start + self.order + 1);
            *self.weighted.entry(Gram::pack(word[start..end].iter().copied())).or_default() += count;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<(Vec<Code>, GramLevels)> {
        if self.weighted.is_empty() {
            self.merge_pending()?;
            self.pending = Vec::new();
            self.merge_bases()?;
            self.grams.shrink_to_fit();
            self.counts.shrink_to_fit();
        } else {
            let mut counted: Vec<_> = std::mem::take(&mut self.weighted).into_iter().collect();
            counted.sort_unstable_by_key(|entry| entry.0);
            (self.grams, self.counts) = counted.into_iter().unzip();
        }
        let codes: Vec<Code> = self.grams.chunk_by(|a, b| a.code(0) == b.code(0)).map(|run| run[0].code(0)).collect();
        let mut rank = vec![0; codes.last().map_or(0, |&last| last as usize + 1)];
        for (index, &code) in codes.iter().enumerate() {
            rank[code as usize] = index as u32;
        }
        Ok((codes, self.levels(&rank)?))
    }
}

/// The standard sort on each side of the median, which is quicker than rayon's own on few threads.
fn sort_in_parallel<T: Ord + Send>(items: &mut [T], threads: usize) {
    if threads < 2 || items.len() < 1 << 15 {
        return items.sort_unstable();
    }
    let (low, _, high) = items.select_nth_unstable(items.len() / 2);
    rayon::join(|| sort_in_parallel(low, threads / 2), || sort_in_parallel(high, threads - threads / 2));
}

pub(crate) fn code_of(c: char) -> Code {
    Code::from(c) + 1
}

fn code_of_letter(letter: u8) -> Code {
    code_of(letter.into())
}

/// The alphabet whose characters have these codes.
pub(crate) fn alphabet_of(codes: &[Code]) -> Result<crate::symbols::Alphabet> {
    crate::symbols::Alphabet::from_chars(codes.iter().filter_map(|code| char::from_u32(code - 1)))
}

//! The scalar cluster equation, which is Guibas and Odlyzko's autocorrelation formula on a Markov chain.
//!
//! It computes the odds of one phrase at a time. Call a phrase's first k symbols its *head*, and the weight of the rest
//! V. Its occurrences renew: after one, the next ends d symbols later either by overlap, with the weight that the
//! autocorrelation polynomial gives, or with weight V·R(d - m). R(j) is the chance that the head starts j symbols after
//! the phrase's end. It depends only on the head and the last context, so all phrases share it. Short lengths take the
//! renewal `recurrence`, and long ones the equation's dominant `root`.
//!
//! - **Bound.** Rigorous for what is cut off, as `returns`, `recurrence`, `root` and `circle` derive. Rounding has an
//!   allowance.
//! - **Cost.** One sweep of the model for each group of heads, and then a phrase's length and overlaps.
//! - **Declines** a chain that doesn't mix, a phrase that is shorter than the order, and one whose roots lie close
//!   together.

mod circle;
mod equation;
mod head;
mod marked;
mod recurrence;
mod renewal;
mod returns;
mod root;
mod sentences;
mod weigh;

use std::sync::OnceLock;

use rayon::prelude::*;

use super::odds::Chance;
use super::route::{Budget, Outcome, Tolerance, rounding_of_weights};
use crate::error::Result;
use crate::model::{Chain, State};
use crate::number::{Length, Wide};
use crate::symbols::Symbol;
use crate::transfer::Transfer;
use equation::Equation;
pub(crate) use head::Head;
use head::Moments;
pub(crate) use renewal::Renewal;
use returns::{Precision, Sweeper};
use root::Root;
pub(crate) use sentences::SentenceLengths;
pub(crate) use weigh::Scratch;
use weigh::{Weighed, Weigher};

/// The share of the promise that a bound here may take.
const SHARE: f64 = 0.5;

/// Heads swept together. Eight fill a cache line; a large model gains from sixteen.
const CACHED_COLUMNS: usize = 8;
const BATCH_COLUMNS: usize = 16;
/// A sweep takes about this many steps, and each column adds this share of a plain step to each.
const USUAL_TERMS: f64 = 80.0;
const COLUMN_COST: f64 = 0.3;
/// The most pairs of a head and a state whose returns are kept.
const CACHED_PAIRS: f64 = 600_000.0;
/// The bytes to allow for each: its longest series, and its moments.
const BYTES_PER_PAIR: f64 = 4096.0;
/// A head's own opening and bookkeeping, counted as so many more states.
const STATES_PER_HEAD: usize = 16;

/// What became of a phrase.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Solved,
    /// The model never types it; its answers are exact zeros.
    Impossible,
    /// The general engine has to take it.
    Unsolved,
}

/// The returns of [`CACHED_COLUMNS`] consecutive heads, each part made on first use.
#[derive(Default)]
struct Block {
    summaries: OnceLock<Vec<(Head, Vec<Moments>)>>,
    /// Most phrases never need these, and they are ten times the size.
    series: OnceLock<Vec<Vec<f64>>>,
}

pub(crate) struct Scalar<'a> {
    weigher: Weigher<'a>,
    sweeper: Sweeper<'a>,
    /// Each length as an index, saturating, and as a float.
    lengths: Vec<(usize, f64)>,
    /// The largest relative error that is accepted.
    tolerance: f64,
    /// Empty for a model too large to keep every head's returns.
    cache: Vec<Block>,
    /// If the odds are those of one sentence: the symbol that ends it, and the lengths once they are needed.
    sentences: Option<(Symbol, OnceLock<Option<SentenceLengths>>)>,
}

impl<'a> Scalar<'a> {
    pub fn new(chain: &'a Chain<f64>, lengths: &[Length], tolerance: Tolerance, max_memory: u64) -> Result<Self> {
        let scalar = Self::unbuilt(chain, lengths, tolerance, max_memory)?;
        scalar.build(max_memory).map(|()| scalar)
    }

    /// The same, but a model that [`Self::has_many_heads`] needs [`Self::build`] before anything is solved.
    pub fn unbuilt(chain: &'a Chain<f64>, lengths: &[Length], tolerance: Tolerance, max_memory: u64) -> Result<Self> {
        let longest = lengths.iter().max().map_or(usize::MAX, Length::steps);
        let (sweeper, mut blocks) = (Sweeper::new(chain, longest, tolerance), 0);
        if !Self::has_many_heads(chain) {
            sweeper.build(max_memory)?;
            let heads = (chain.shape.alphabet_size as f64).powi(sweeper.head_length() as i32);
            let pairs = heads * (sweeper.states() + STATES_PER_HEAD) as f64;
            if pairs <= CACHED_PAIRS.min(max_memory as f64 / BYTES_PER_PAIR) {
                blocks = (heads as usize).div_ceil(CACHED_COLUMNS);
            }
        }
        Ok(Self {
            weigher: Weigher::new(chain, sweeper.head_length()),
            sweeper,
            lengths: lengths.iter().map(|length| (length.steps(), length.to_f64())).collect(),
            tolerance: tolerance.share(SHARE),
            cache: std::iter::repeat_with(Block::default).take(blocks).collect(),
            sentences: None,
        })
    }

    /// Gives the odds in one sentence instead. The model's sentences must be independent and alike.
    pub fn per_sentence(self, end: Symbol) -> Self {
        Self { sentences: Some((end, OnceLock::new())), ..self }
    }

    /// `None` if they are not asked for, or can't be found.
    pub fn sentence_lengths(&self) -> Option<&SentenceLengths> {
        let (end, lengths) = self.sentences.as_ref()?;
        lengths.get_or_init(|| SentenceLengths::of(self.chain(), self.transfer(), *end)).as_ref()
    }

    pub fn build(&self, max_memory: u64) -> Result<()> {
        self.sweeper.build(max_memory)
    }

    /// The model's own matrix, if it has been built.
    pub fn built(&self) -> Option<&Transfer<f64>> {
        self.sweeper.built()
    }

    /// Whether a model has so many heads and contexts that keeping their sweeps is out of the question.
    pub fn has_many_heads(chain: &Chain<f64>) -> bool {
        let heads = (chain.shape.alphabet_size as f64).powi(chain.shape.order as i32);
        heads * chain.shape.contexts.len() as f64 > CACHED_PAIRS * STATES_PER_HEAD as f64
    }

    /// Whether phrases cost the same one at a time as through [`Self::solve_batch`].
    pub fn is_cached(&self) -> bool {
        !self.cache.is_empty()
    }

    pub fn chain(&self) -> &'a Chain<f64> {
        self.sweeper.chain
    }

    /// The model's own matrix.
    pub fn transfer(&self) -> &Transfer<f64> {
        self.sweeper.transfer()
    }

    /// A state's row in that, if it can be reached.
    #[inline]
    pub fn row(&self, state: State) -> Option<usize> {
        self.sweeper.row(state)
    }

    /// The weight of `symbol` in `state`, and the state that follows.
    #[inline]
    pub fn step(&self, state: State, symbol: Symbol) -> (f64, State) {
        self.weigher.step(state, symbol)
    }

    /// Writes the chance of a hit at each length.
    #[inline]
    pub fn solve(&self, phrase: &[Symbol], scratch: &mut Scratch, hits: &mut [Chance]) -> Verdict {
        let (weighed, end) = match self.weigh(phrase, scratch, hits) {
            Ok(found) => found,
            Err(verdict) => return verdict,
        };
        let head = &phrase[..self.sweeper.head_length()];
        if !self.is_cached() {
            let (heads, series) = self.sweeper.series::<1>(&[head], &[(0, end)], Precision::Plain);
            return self.finish(
                (phrase, &weighed),
                &heads[0],
                &Moments::of(&series[0], heads[0].limit),
                || &series[0],
                scratch,
                hits,
            );
        }
        let number = head.iter().fold(0, |number, &symbol| number * self.sweeper.alphabet_size() + symbol as usize);
        let (index, column) = (number / CACHED_COLUMNS, number % CACHED_COLUMNS);
        let block = &self.cache[index];
        let (head, moments) =
            &block.summaries.get_or_init(|| self.sweeper.history::<CACHED_COLUMNS>(index).summaries())[column];
        let series = || {
            let all = block.series.get_or_init(|| self.sweeper.history::<CACHED_COLUMNS>(index).series());
            &all[column][end * head.terms()..][..head.terms()]
        };
        self.finish((phrase, &weighed), head, &moments[end], series, scratch, hits)
    }

    /// A phrase's head, unless it is shorter.
    pub fn head_of<'p>(&self, phrase: &'p [Symbol]) -> Option<&'p [Symbol]> {
        phrase.get(..self.sweeper.head_length())
    }

    /// The weight of a phrase after its head, and the row after it. `None` unless that weight is a positive `f64`.
    pub fn body_and_end(&self, phrase: &[Symbol], scratch: &mut Scratch) -> Option<(f64, usize)> {
        let (weighed, end) = self.weigh(phrase, scratch, &mut []).ok()?;
        weighed.body.to_f64().is_normal().then(|| (weighed.body.to_f64(), end))
    }

    /// The longest text.
    pub fn longest(&self) -> usize {
        self.sweeper.longest
    }

    /// The same, or else a sentence's mean length.
    pub fn usual_length(&self) -> usize {
        self.sentence_lengths().map_or(self.longest(), |lengths| lengths.mean.ceil() as usize)
    }

    /// As [`Self::solve`], given the phrase's `head` and its `returns`, which have as many terms.
    pub fn solve_given(
        &self,
        phrase: &[Symbol],
        head: &Head,
        returns: &[f64],
        scratch: &mut Scratch,
        hits: &mut [Chance],
    ) -> Verdict {
        let weighed = self.weigher.weigh(phrase, scratch);
        self.finish((phrase, &weighed), head, &Moments::of(returns, head.limit), || returns, scratch, hits)
    }

    /// Estimated nanoseconds for one sweep with so many `columns`.
    pub fn sweep_work(&self, columns: usize) -> f64 {
        USUAL_TERMS * self.transfer().step_cost() * (1.0 + COLUMN_COST * columns as f64)
    }

    /// Solves many phrases, with one sweep for each group of heads among them. `batches` like this one are to come.
    pub fn solve_batch(
        &self,
        phrases: &[&[Symbol]],
        hits: &mut [Chance],
        budget: Budget,
        batches: f64,
    ) -> Outcome<Vec<Verdict>> {
        if let [phrase] = phrases {
            budget.spend(self.sweep_work(1))?;
            return Ok(vec![self.solve(phrase, &mut Scratch::default(), hits)]);
        }
        let mut verdicts = vec![Verdict::Unsolved; phrases.len()];
        let mut scratch = Scratch::default();
        let mut open = Vec::new();
        for ((&phrase, hits), verdict) in phrases.iter().zip(hits.chunks_mut(self.lengths.len())).zip(&mut verdicts) {
            match self.weigh(phrase, &mut scratch, hits) {
                Ok((_, end)) => open.push((&phrase[..self.sweeper.head_length()], end, phrase, hits, verdict)),
                Err(known) => *verdict = known,
            }
        }
        open.sort_by_key(|entry| entry.0);
        let mut by_head: Vec<_> = open.chunk_by_mut(|a, b| a.0 == b.0).collect();
        let work = self.sweep_work(BATCH_COLUMNS) * by_head.len().div_ceil(BATCH_COLUMNS) as f64;
        // Each thread sweeps two vectors.
        let sweeps_at_once = rayon::current_num_threads().min(by_head.len().div_ceil(BATCH_COLUMNS));
        budget
            .commit(work, (sweeps_at_once * 2 * self.transfer().width() * size_of::<[f64; BATCH_COLUMNS]>()) as f64)?;
        budget.expect_of_request(work * batches);
        by_head.par_chunks_mut(BATCH_COLUMNS).with_max_len(1).for_each_init(Scratch::default, |scratch, groups| {
            let heads: Vec<&[Symbol]> = groups.iter().map(|group| group[0].0).collect();
            let mut pairs: Vec<(usize, usize)> = groups
                .iter()
                .enumerate()
                .flat_map(|(column, group)| group.iter().map(move |entry| (column, entry.1)))
                .collect();
            pairs.sort_unstable();
            pairs.dedup();
            let (heads, series) = self.sweeper.series::<BATCH_COLUMNS>(&heads, &pairs, Precision::Plain);
            budget.record(self.sweep_work(BATCH_COLUMNS));
            for (column, (group, head)) in groups.iter_mut().zip(&heads).enumerate() {
                for (_, end, phrase, hits, verdict) in group.iter_mut() {
                    let series = &series[pairs.partition_point(|pair| *pair < (column, *end))];
                    let weighed = self.weigher.weigh(phrase, scratch);
                    **verdict = self.finish(
                        (phrase, &weighed),
                        head,
                        &Moments::of(series, head.limit),
                        || series,
                        scratch,
                        hits,
                    );
                }
            }
        });
        Ok(verdicts)
    }

    /// One phrase's equation in full; `None` if it is shorter than a head.
    pub fn renewal(&self, phrase: &[Symbol]) -> Option<Renewal> {
        let (head, mut scratch) = (phrase.get(..self.sweeper.head_length())?, Scratch::default());
        let mut weighed = self.weigher.weigh(phrase, &mut scratch);
        let end = self.sweeper.row(weighed.end).unwrap_or_else(|| {
            weighed.body = Wide::ZERO;
            0
        });
        let (mut heads, mut series) = self.sweeper.series::<1>(&[head], &[(0, end)], Precision::Fine);
        let (head, series) = (heads.pop()?, series.pop()?);
        Some(Renewal::new(weighed, scratch.overlaps, head, series))
    }

    /// The phrase's own part and its last context's row, unless that already decides it.
    #[inline]
    fn weigh(
        &self,
        phrase: &[Symbol],
        scratch: &mut Scratch,
        hits: &mut [Chance],
    ) -> Result<(Weighed, usize), Verdict> {
        if phrase.len() < self.sweeper.head_length() {
            return Err(Verdict::Unsolved);
        }
        let weighed = self.weigher.weigh(phrase, scratch);
        match self.sweeper.row(weighed.end).filter(|_| !weighed.body.is_zero()) {
            Some(end) => Ok((weighed, end)),
            None => {
                hits.fill(Chance::IMPOSSIBLE);
                Err(Verdict::Impossible)
            }
        }
    }

    #[inline]
    fn finish<'s>(
        &self,
        (symbols, phrase): (&[Symbol], &Weighed),
        head: &Head,
        moments: &Moments,
        series: impl Fn() -> &'s [f64],
        scratch: &mut Scratch,
        hits: &mut [Chance],
    ) -> Verdict {
        if head.is_impossible() {
            hits.fill(Chance::IMPOSSIBLE);
            return Verdict::Impossible;
        }
        if self.sentences.is_some() {
            let found = self.sentence_lengths().and_then(|lengths| {
                let left = lengths.left_after(symbols, self.row(phrase.end)?)?;
                lengths.hit((phrase, &scratch.overlaps), (head, moments), left, self.tolerance)
            });
            let Some(found) = found else { return Verdict::Unsolved };
            hits.fill(Chance { error: found.error + rounding_of_weights(phrase.length), ..found });
            return Verdict::Solved;
        }
        let equation = Equation { phrase, overlaps: &scratch.overlaps, head, moments, series };
        let mut root = None;
        for (hit, &(steps, length)) in hits.iter_mut().zip(&self.lengths) {
            let Some(slack) = steps.checked_sub(phrase.length) else {
                *hit = Chance::IMPOSSIBLE;
                continue;
            };
            let mut found = None;
            if slack > root::LEAST_SLACK {
                let root = root.get_or_insert_with(|| Root::find(&equation));
                found = root.as_ref().and_then(|root| root.hit(length, slack as f64, &equation, self.tolerance));
            }
            match found.or_else(|| recurrence::hit(slack, &equation, self.tolerance, &mut scratch.totals)) {
                Some(found) => *hit = Chance { error: found.error + rounding_of_weights(phrase.length), ..found },
                None => return Verdict::Unsolved,
            }
        }
        Verdict::Solved
    }
}

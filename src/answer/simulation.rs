//! The odds by experiment, as a check on the computed ones.

use rayon::prelude::*;

use super::Query;
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::number::{Length, Random};
use crate::pattern::{Matcher, Purpose};
use crate::symbols::Symbol;

/// The most symbols that one simulation may have to type.
const MAX_SYMBOLS_TYPED: f64 = 1e10;
/// Trials are dealt into this many streams, however many threads there are.
const STREAMS: u64 = 64;
const SYMBOLS_BETWEEN_CHECKS: usize = 1 << 16;

/// How many simulated texts held a phrase.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frequency {
    /// The texts that held one.
    pub hits: u64,
    /// The texts typed.
    pub trials: u64,
}

impl Frequency {
    /// The share of texts that held a phrase.
    pub fn share(&self) -> f64 {
        self.hits as f64 / self.trials as f64
    }

    /// Wilson's 95% confidence interval for the true chance.
    pub fn interval(&self) -> (f64, f64) {
        const Z: f64 = 1.959_963_984_540_054;
        let (hits, trials) = (self.hits as f64, self.trials as f64);
        let (centre, reach) = (hits + Z * Z / 2.0, Z * (hits * (1.0 - self.share()) + Z * Z / 4.0).sqrt());
        let bound = |edge: f64| edge / (trials + Z * Z);
        (
            if self.hits == 0 { 0.0 } else { bound(centre - reach) },
            if self.hits == self.trials { 1.0 } else { bound(centre + reach) },
        )
    }
}

impl Query<'_> {
    /// Types `trials` texts, and for each length counts those that hold a phrase by then.
    pub fn simulate(&self, lengths: &[Length], trials: u64, seed: u64) -> Result<Vec<Frequency>> {
        let longest = lengths.iter().max().cloned().unwrap_or(0.into());
        let typed = trials as f64 * longest.to_f64().max(1.0);
        if self.sought.event.template().is_some() {
            return Err(Error::invalid("a simulation types any text", "leave out the template"));
        } else if trials == 0 {
            return Err(Error::invalid("a simulation has no trials", "ask for at least one"));
        } else if typed > MAX_SYMBOLS_TYPED {
            let cause =
                format!("the simulation would type {typed:.1e} symbols, and the limit is {MAX_SYMBOLS_TYPED:e}");
            return Err(Error::too_large(cause, "ask for fewer trials or a shorter length"));
        }
        let mut sorted: Vec<usize> = lengths.iter().map(Length::steps).collect();
        sorted.sort_unstable();
        let matcher = self.sought.matcher(Purpose::Stop, usize::MAX, self.settings.max_memory)?;
        let start = matcher.start(&self.model.chain.prompt);
        let (sampler, mut seeds) = (self.model.sampler(seed), Random::new(seed));
        let streams: Vec<(Random, u64)> =
            (0..STREAMS).map(|stream| (seeds.fork(), (trials + stream) / STREAMS)).collect();
        let run = |(random, trials): (Random, u64)| {
            let mut sampler = sampler.drawing_from(random);
            let mut hits = vec![0; sorted.len()];
            for _ in 0..trials {
                checkpoint();
                sampler.restart();
                type_one_text(&matcher, start, || sampler.next_symbol(), &sorted, &mut hits);
            }
            hits
        };
        let add = |left: Vec<i64>, right: Vec<i64>| left.iter().zip(right).map(|(left, right)| left + right).collect();
        let mut hits = streams.into_par_iter().map(run).reduce(|| vec![0; sorted.len()], add);
        (1..hits.len()).for_each(|index| hits[index] += hits[index - 1]);
        Ok(lengths
            .iter()
            .map(|length| Frequency {
                hits: hits[sorted.partition_point(|&shorter| shorter < length.steps())] as u64,
                trials,
            })
            .collect())
    }
}

/// Adds a text's hits to `changes`, which has for each of the ascending `lengths` the hits there less those at the
/// last.
fn type_one_text(
    matcher: &Matcher,
    start: u32,
    mut next_symbol: impl FnMut() -> Symbol,
    lengths: &[usize],
    changes: &mut [i64],
) {
    let (mut state, mut typed) = (start, 0);
    for (index, &length) in lengths.iter().enumerate() {
        for place in std::mem::replace(&mut typed, length)..length {
            if (place + 1).is_multiple_of(SYMBOLS_BETWEEN_CHECKS) {
                checkpoint();
            }
            state = matcher.advance(state, next_symbol());
            if matcher.has_match(state) {
                changes[index] += 1;
                return;
            }
        }
        if matcher.has_match_at_end(state) {
            changes[index] += 1;
            changes.get_mut(index + 1).into_iter().for_each(|later| *later -= 1);
        }
    }
}

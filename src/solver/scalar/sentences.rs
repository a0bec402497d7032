//! One sentence's odds from the sweeps of an endless text, for a model whose sentences are independent and alike.
//!
//! By Kac's formula a sentence holds p·m occurrences on average, where p is the phrase's long-run rate and m the mean
//! length. After one of them, the text to come has D more than its share, and a text from the start has E more. The
//! later sentences are such a text, so the rest of this one holds K = C + D - E + p·r on average, with C the overlaps
//! and r the symbols that it has left. The chance of at least one is then p·m / (1 + K).
//!
//! - **Bound.** Rigorous but for the allowance for rounding. A sweep's terms past its last are within their spread of
//!   the limit, and they cancel once the sentence has ended, so they add at most that spread of p·r.
//! - **Cost.** One walk for r at every state, and then what a long text costs.
//! - **Declines** a phrase that most sentences hold, since avoiding it needs an accuracy of its own.

use super::head::{Head, Moments};
use super::weigh::Weighed;
use crate::model::{Chain, ROOT};
use crate::number::{Probability, Wide};
use crate::solver::odds::Chance;
use crate::solver::route::rounding_of_steps;
use crate::symbols::Symbol;
use crate::transfer::Transfer;

/// The walk stops once its tail is known to this share of each mean, and gives up after so many steps.
const TAIL_ERROR: f64 = 2e-13;
const MOST_STEPS: usize = 5000;

/// The mean number of symbols up to and including a sentence's end.
pub(crate) struct SentenceLengths {
    /// From each row of the model's matrix.
    left: Vec<f64>,
    /// From the start.
    pub mean: f64,
    /// Relative.
    pub error: f64,
    end: Symbol,
}

impl SentenceLengths {
    /// The chance that a sentence is still going on is stepped, and Collatz–Wielandt bounds on its ratio sum the rest.
    pub(super) fn of(chain: &Chain<f64>, transfer: &Transfer<f64>, end: Symbol) -> Option<Self> {
        let finished = |left: Vec<f64>, error: f64| Self { mean: left[transfer.start], left, error, end };
        if chain.shape.order == 0 {
            return Some(finished(vec![1.0 / chain.step(ROOT, end).0; transfer.states], f64::EPSILON));
        }
        let shape = &chain.shape;
        let has_ended = |&row: &usize| {
            let context = shape.context(transfer.origins[row]);
            context != ROOT && shape.contexts.symbol(context) == end
        };
        let ended: Vec<usize> = (0..transfer.states).filter(has_ended).collect();
        let (mut going_on, mut left) = (transfer.iterate(|_| 1.0), vec![0.0; transfer.states]);
        ended.iter().for_each(|&row| going_on.values[row] = 0.0);
        while going_on.steps < MOST_STEPS {
            left.iter_mut().zip(going_on.at_states()).for_each(|(left, chance)| *left += chance);
            going_on.step_alone();
            ended.iter().for_each(|&row| going_on.values[row] = 0.0);
            let pairs = going_on.previous.iter().zip(going_on.at_states()).filter(|pair| *pair.0 > 0.0);
            let ratios = pairs.map(|(before, after)| after / before);
            let (least, most) = ratios.fold((1.0f64, 0.0f64), |range, ratio| (range.0.min(ratio), range.1.max(ratio)));
            let [low, high] = [least.min(most), most].map(|ratio| 1.0 / (1.0 - ratio));
            let is_known = |(left, chance): (&f64, &f64)| chance * (high - low) <= TAIL_ERROR * left;
            if most < 1.0 && left.iter().zip(going_on.at_states()).all(is_known) {
                left.iter_mut().zip(going_on.at_states()).for_each(|(left, chance)| *left += chance * low);
                return Some(finished(left, TAIL_ERROR + rounding_of_steps(going_on.steps) + high * f64::EPSILON));
            }
        }
        None
    }

    /// What is left after a `phrase` that leads to `row`. `None` if the phrase reaches across a sentence's end.
    #[inline]
    pub fn left_after(&self, phrase: &[Symbol], row: usize) -> Option<f64> {
        let (&last, earlier) = phrase.split_last()?;
        (!earlier.contains(&self.end)).then_some(if last == self.end { 0.0 } else { self.left[row] })
    }

    /// The chance for the long-run `rate` of first occurrences in a sentence, if its `error` is within the `tolerance`.
    #[inline]
    pub fn chance(&self, rate: Wide, error: f64, tolerance: f64) -> Option<Chance> {
        let (hit, error) = (rate * self.mean, error + self.error);
        (hit < 0.5.into() && error <= tolerance).then(|| Chance { hit: Probability::from_sides(hit, Wide::ONE), error })
    }

    /// From the scalar equation's parts, for a phrase that leaves so many symbols `left`.
    pub(super) fn hit(
        &self,
        (phrase, overlaps): (&Weighed, &[(usize, f64)]),
        (head, returns): (&Head, &Moments),
        left: f64,
        tolerance: f64,
    ) -> Option<Chance> {
        head.has_limit().then_some(())?;
        let (body, opening) = (phrase.body.to_f64(), &head.opening_moments);
        let later = returns.taylor[0] - opening.taylor[0] + head.limit * left;
        let clump = 1.0 + overlaps.iter().map(|overlap| overlap.1).sum::<f64>() + body * later;
        let (terms, term_error) = (head.terms() as f64, head.spread + Head::drift(head.terms() as f64));
        let size = returns.size + opening.size + head.limit * (2.0 * terms + left);
        let error = term_error + body * size * (term_error + self.error) / clump;
        self.chance(phrase.body * (head.limit / clump), error, tolerance)
    }
}

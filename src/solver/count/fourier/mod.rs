//! Saddle-point Fourier inversion: the chances of some counts, from E[zᴺ] on a circle.
//!
//! Weighing each text by θᴺ, which is exponential tilting, moves the bulk of the distribution onto the count that is
//! wanted. A discrete Fourier transform on |z| = θ then finds it with a small relative error, however improbable it
//! was. Texts with no occurrence are left out: for a rare phrase they would outweigh all others at any θ. Over several
//! independent texts, E[zᴺ] is the product of theirs.
//!
//! - **Bound.** Rigorous for the aliasing, by Chernoff's bound (`tilt`), and for the steps not taken (`stepping`). The
//!   points that are skipped are bounded in `damping`, which on a large chain is probabilistic and fails with a chance
//!   of 3e-19 a step. Rounding has an allowance.
//! - **Cost.** Some dozens of values of E[zᴺ], whatever the length. Each is a root of the scalar equation for one
//!   phrase, and otherwise a share of some dozens of sparse steps.
//! - **Declines** a chain that doesn't mix in a long text; a count that no θ makes typical, as between two humps; and a
//!   law that a few huge clumps spread over millions of values.

mod damping;
mod double_word;
mod ending;
mod generating;
mod product;
mod refinement;
mod stepping;
mod tilt;
mod window;

use std::f64::consts::LN_10;

pub(super) use product::Value;

use super::law::Law;
use super::range::Wanted;
use super::split::Split;
use crate::number::{Ball, Estimate, Texts};
use crate::solver::odds::Chance;
use crate::solver::route::{Account, Decline, Job, Outcome};
use crate::solver::scalar::Renewal;
use crate::transfer::Transfer;
use generating::Generating;
use tilt::Tilt;

/// A rarer phrase's share of a step could underflow.
const LEAST_RATE: f64 = 1e-280;
/// A window reaches this many standard deviations past its middle with digits to spare.
const REACH: f64 = 2.0;
/// No θ puts the mean at an end of the range, so a target keeps this far from each.
const END_MARGIN: f64 = 0.25;
/// How near, in standard deviations, the saddle is sought: at first, and when that window fell short.
const CLOSENESS: [f64; 2] = [1.0, 0.2];

/// Where the values of E[zᴺ] come from.
pub(super) enum Source<'a> {
    Matrix {
        /// A quicker way than steps, if there is just one phrase.
        renewal: Option<Box<Renewal>>,
        /// The matrix in 106 bits, where the points of a window may be redone.
        finer: &'a (dyn Fn() -> Option<&'a Transfer<Ball>> + Sync),
    },
    Aggregated(&'a dyn Aggregated),
}

/// A small chain that stands for the matrix at each z.
pub(super) trait Aggregated: Sync {
    /// Estimated nanoseconds for so many points of one circle.
    fn work(&self, points: usize) -> f64;
    /// The relative error of its rate of occurrences.
    fn rate_error(&self) -> f64;
    /// The values at z = exp(`x` + i angle).
    fn values(&self, x: f64, angles: &[f64]) -> (Option<Vec<Value>>, Shortfall);
}

/// What such a chain would have needed more of, to give a value or a better one.
#[derive(Clone, Copy, Default)]
pub(super) struct Shortfall {
    pub terms: bool,
    pub steps: bool,
}

impl Shortfall {
    fn note<T>(&mut self, (values, other): (T, Self)) -> T {
        (self.terms, self.steps) = (self.terms || other.terms, self.steps || other.steps);
        values
    }
}

#[derive(Clone, Copy)]
pub(super) struct Inversion<'a> {
    pub transfer: &'a Transfer<f64>,
    pub texts: &'a Texts,
    pub any: Chance,
    pub wanted: &'a Wanted,
}

struct Inverter<'a> {
    generating: Generating<'a>,
    none: Estimate,
    ln_none: f64,
    mean: f64,
    /// No count is larger.
    most: u64,
    /// How many of the model's probabilities a typical occurrence is the product of.
    factors: f64,
}

impl<'a> Inversion<'a> {
    /// Fills in what `law` lacks, or as much of it as is accurate.
    pub fn fill(&self, law: &mut Law, source: Source<'a>, job: Job<'a>) -> (Outcome<Vec<Split>>, Shortfall) {
        let (Self { transfer, texts, any, wanted }, mean) = (*self, self.wanted.mean.to_f64());
        if mean / texts.total_length().to_f64() < LEAST_RATE {
            return (Err(Decline::Unsuited("takes no phrase so rare")), Shortfall::default());
        }
        let generating = Generating::new(transfer, texts, source, Account::new(job.budget));
        let ln_none = any.hit.complement().log10().to_f64() * LN_10;
        let mut inverter =
            Inverter { generating, none: any.sides()[0], ln_none, mean, most: wanted.most, factors: wanted.factors };
        let untilted = Tilt { x: 0.0, ln_whole: 0.0, ln_total: 0.0, mean, sd: wanted.sd.to_f64() };
        transfer.with_threads(|| inverter.fill(law, untilted));
        let Generating { budget, shortfall, .. } = inverter.generating;
        (law.splits().ok_or_else(|| budget.decline()), shortfall)
    }
}

impl Inverter<'_> {
    fn fill(&mut self, law: &mut Law, mut tilt: Tilt) -> Option<()> {
        while let Some(count) = law.first_missing() {
            // Aim past the next count if more are wanted, since a window reaches both ways. Clumps make it lopsided.
            let is_clumped = tilt.sd * tilt.sd >= 2.0 * tilt.mean;
            let room = (count as f64).sqrt().min(REACH * tilt.sd).min((law.last() - count) as f64 / 2.0);
            let aims = [count as f64 + if is_clumped { 0.0 } else { room }, count as f64];
            let is_found = |law: &mut Law| law.first_missing() != Some(count);
            tilt = aims.into_iter().zip(CLOSENESS).find_map(|(aim, closeness)| {
                let tilt = self.saddle(self.within_range(aim + 0.5), closeness, tilt)?;
                self.offer(law, &tilt, is_found).then_some(tilt)
            })?;
        }
        // A tail that no window gave is found from its own end of the range, or else without a tilt.
        for edge in [law.last() as f64 + 1.0, law.first() as f64 - 1.0] {
            let is_lacking = if edge > law.last() as f64 { Law::lacks_above } else { Law::lacks_below };
            let is_found = |law: &mut Law| law.complete() || !is_lacking(law);
            if !is_found(law) {
                let own = self.saddle(self.within_range(edge), CLOSENESS[1], tilt);
                if !own.is_some_and(|own| self.offer(law, &own, is_found)) {
                    let untilted = self.tilt(0.0, self.within_range(self.mean))?;
                    self.offer(law, &untilted, is_found);
                }
            }
        }
        Some(())
    }

    fn within_range(&self, target: f64) -> f64 {
        target.min(self.most as f64 - END_MARGIN).max(1.0 + END_MARGIN).min(self.most as f64 - END_MARGIN / 2.0)
    }

    /// Offers `law` a window's chances, in more digits if need be, and says whether that was enough.
    fn offer(&mut self, law: &mut Law, tilt: &Tilt, is_enough: impl Fn(&mut Law) -> bool) -> bool {
        let Some(mut window) = self.window(tilt) else { return false };
        window.offer(law, self.none, self.most);
        if !is_enough(law)
            && window.is_worth_refining()
            && let Source::Matrix { finer, .. } = self.generating.source
            && let Some(transfer) = finer()
            && window.refine(transfer, self.generating.texts, self.none.value, &mut self.generating.budget).is_some()
        {
            window.offer(law, self.none, self.most);
        }
        is_enough(law)
    }
}

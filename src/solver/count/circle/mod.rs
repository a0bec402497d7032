//! Counts by Fourier inversion on a circle through the saddle point.
//!
//! Weighing each text by θᴺ moves the bulk of the distribution onto the count that is wanted, where
//! a discrete Fourier transform finds it with a small relative error however improbable it was.
//! Texts with no occurrence are left out: for a rare phrase they would outweigh all others at any θ.
//!
//! - **Applies** to a chain of any size that mixes, or to texts short enough to step. Over several independent
//!   texts, E[zᴺ] is the product of theirs.
//! - **Costs** some dozens of values of E[zᴺ], whatever the length. Each is a root of the scalar equation
//!   for one phrase, and otherwise a share of some dozens of sparse steps.
//! - **Fails** when the chain doesn't settle, when no θ makes the count typical, as between two humps, and when
//!   a few huge clumps spread the count over millions of values. Each chance carries the bounds on what wraps
//!   round, on the points skipped and on the steps not taken, and an allowance for rounding.

mod damping;
mod ending;
mod generating;
mod leaping;
mod product;
mod refining;
mod stepping;
mod tilt;
mod window;

pub(super) use product::Factor;
pub(super) use stepping::Value;

use super::law::{Estimate, Law};
use super::structural::Source;
use super::{Budget, Counting};
use crate::number::Ball;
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

/// The matrix in 106 bits, where the points of a window may be redone.
pub(super) type Finer<'a> = &'a (dyn Fn() -> Option<&'a Transfer<Ball>> + Sync);

struct Inverter<'a> {
    generating: Generating<'a>,
    finer: Finer<'a>,
    none: Estimate,
    ln_none: f64,
    mean: f64,
    /// No count is larger.
    most: u64,
}

/// Fills in what `law` lacks, or as much of it as can be vouched for. No count exceeds `most`.
/// With a `source`, every value comes from that.
pub(super) fn fill<'a>(
    law: &mut Law,
    problem: &Counting<'a>,
    source: Option<&'a Source<'a>>,
    most: u64,
    finer: Finer<'a>,
    budget: Budget,
) -> Option<()> {
    let (mean, none) = (problem.mean.to_f64(), problem.any.complement());
    if mean / problem.texts.total_length().to_f64() < LEAST_RATE {
        return None;
    }
    let Counting { transfer, texts, .. } = *problem;
    let mut inverter = Inverter {
        generating: Generating::new(transfer, texts, (problem.renewal)(), source, budget),
        finer,
        none: Estimate::of_odds(none),
        ln_none: none.log10().to_f64() * std::f64::consts::LN_10,
        mean,
        most,
    };
    let untilted = Tilt { x: 0.0, ln_whole: 0.0, ln_total: 0.0, mean, sd: problem.sd.to_f64() };
    transfer.with_threads(|| inverter.fill(law, untilted))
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
            && let Some(transfer) = (self.finer)()
            && window.refine(transfer, self.generating.texts, self.none.value, &mut self.generating.budget).is_some()
        {
            window.offer(law, self.none, self.most);
        }
        is_enough(law)
    }
}

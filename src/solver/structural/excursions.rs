//! The texts that keep away from one branching state, the *hub*: from the start, from the hub, and from anywhere.

use super::flows::is_plain;
use crate::number::{Real, RunningSum, Wide};
use crate::structure::{Backward, Forward, Part};

/// The best state's survival is read at least so many steps apart, and so seldom that it costs less than the steps.
const LEAST_INTERVAL: usize = 64;

/// More than plain floats can lose to underflow, in all the operations of a walk.
const UNDERFLOW: f64 = 1e-290;

/// Texts that are typed forwards until they hit or reach the hub.
pub(super) struct Excursion<'a, R> {
    forward: Forward<'a, R>,
    /// At each length, the chance of reaching the hub, and that of ending either way.
    pub arrivals: Vec<Wide>,
    endings: Vec<Wide>,
}

impl<R: Real> Excursion<'_, R> {
    fn advance_to(&mut self, steps: usize, hub: usize, exits: usize) {
        while self.arrivals.len() <= steps {
            self.forward.step();
            let arrival = self.forward.take(hub).widen();
            self.arrivals.push(arrival);
            self.endings.push(self.forward.slots()[..exits].iter().map(|hit| hit.widen()).sum::<Wide>() + arrival);
        }
    }

    /// The chance that it still goes on.
    pub fn left(&self) -> Wide {
        self.forward.remaining()
    }

    /// The same at each length so far.
    pub fn going_on(&self) -> Vec<Wide> {
        let mut later = RunningSum::new(self.left());
        let mut going_on: Vec<Wide> = self.endings.iter().rev().map(|&ending| later.add(ending)).collect();
        going_on.reverse();
        going_on
    }
}

pub(super) struct Excursions<'a, R> {
    part: &'a Part,
    /// The hub's slot.
    hub: usize,
    pub first: Excursion<'a, R>,
    pub later: Excursion<'a, R>,
    /// For each slot, the chance that a text from there has neither hit nor reached the hub.
    away: Backward<'a, R>,
    /// The largest of those at every multiple of the `interval`.
    best: Vec<Wide>,
    interval: usize,
}

pub(super) fn largest<R: Real>(values: &[R]) -> R {
    values.iter().fold(R::empty(), |most, &own| if own > most { own } else { most })
}

/// The slot of the branching state that the longest lasting texts pass most often, given the `weight` of each slot.
pub(super) fn busiest_head(part: &Part, weight: impl Fn(usize) -> Wide) -> Option<usize> {
    let on_cycles = (part.exits.len()..part.branchings()).filter(|&branching| part.periods[branching] > 0);
    let traffic = |branching: usize| {
        let path = part.path(branching);
        (path.start, path.clone().map(&weight).sum::<Wide>().ln() - (path.len() as f64).ln())
    };
    on_cycles.map(traffic).max_by(|one, other| one.1.total_cmp(&other.1)).map(|busiest| busiest.0)
}

impl<'a, R: Real> Excursions<'a, R> {
    pub fn new(part: &'a Part, hub: usize) -> Self {
        let excursion = |forward, at_once| Excursion { forward, arrivals: vec![at_once], endings: vec![at_once] };
        let mut from_start = Forward::new(part).narrowed::<R>();
        let at_once = from_start.take(hub).widen();
        let (first, later) = (excursion(from_start, at_once), excursion(Forward::at(part, hub).narrowed(), Wide::ZERO));
        let mut away = Backward::new(part);
        away.slots_mut()[part.live()].fill(R::narrow(Wide::ONE));
        away.slots_mut()[hub] = R::empty();
        let interval = (part.width() / part.edges()).max(LEAST_INTERVAL);
        Self { part, hub, first, later, away, best: vec![Wide::ONE], interval }
    }

    pub fn steps(&self) -> usize {
        (self.best.len() - 1) * self.interval
    }

    /// Takes at least so many `steps`.
    pub fn advance_to(&mut self, steps: usize) {
        let Self { part, hub, first, later, away, best, interval } = self;
        let (hub, exits, steps) = (*hub, part.exits.len(), steps.next_multiple_of(2 * *interval));
        let backwards = || {
            while (best.len() - 1) * *interval < steps {
                for _ in 0..*interval {
                    away.step();
                    away.slots_mut()[hub] = R::empty();
                }
                best.push(largest(away.slots()).widen());
            }
        };
        let forwards = || rayon::join(|| first.advance_to(steps, hub, exits), || later.advance_to(steps, hub, exits));
        rayon::join(forwards, backwards);
    }

    /// What underflow may have taken from a chance.
    pub fn underflow(&self) -> Wide {
        if is_plain::<R>() { UNDERFLOW.into() } else { Wide::ZERO }
    }

    /// The hazard of the best state's texts over the last half of the steps.
    pub fn least_hazard(&self) -> f64 {
        let (halfway, now) = (self.best[self.best.len() / 2], self.best[self.best.len() - 1]);
        if now.is_zero() { f64::INFINITY } else { (halfway / now).ln() / (self.steps() / 2) as f64 }
    }

    /// A bound, for every state, on the sum over all j of the chance to keep away for j steps times exp(`hazard` j).
    /// `None` unless the steps so far shrink that term for the best state.
    pub fn lingering(&self, hazard: f64) -> Option<Wide> {
        let growth = |intervals: usize| Wide::exp(hazard * (intervals * self.interval) as f64);
        let (last, earlier) = self.best.split_last()?;
        let kept = (*last + self.underflow()) * growth(earlier.len());
        // Within an interval, a chance is at most that at its start.
        let terms = earlier.iter().enumerate().map(|(index, &best)| (best + self.underflow()) * growth(index + 1));
        (kept <= 0.5.into()).then(|| terms.sum::<Wide>() * (2.0 * self.interval as f64))
    }

    /// A hub among the texts that outlast this one's.
    pub fn rival(&self) -> Option<usize> {
        let (first, later) = (self.first.forward.slots(), self.later.forward.slots());
        busiest_head(self.part, |slot| (first[slot] + later[slot]).widen() * self.away.slots()[slot].widen())
    }
}

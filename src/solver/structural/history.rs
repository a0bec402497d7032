//! A part's texts typed forwards, and what each symbol took out by the exits.

use crate::number::{Real, RunningSum, Wide};
use crate::structure::{Forward, Part};

/// Everything is a share of the texts that enter the part.
pub(super) struct History<'a, R> {
    pub forward: Forward<'a, R>,
    /// For each symbol, what left by each exit.
    departures: Vec<Wide>,
    gathered: Vec<RunningSum>,
}

impl<'a> History<'a, Wide> {
    pub fn new(part: &'a Part) -> Self {
        let gathered = vec![RunningSum::new(Wide::ZERO); part.exits.len()];
        Self { forward: Forward::new(part), departures: Vec::new(), gathered }
    }

    pub fn narrowed<R: Real>(&self) -> History<'a, R> {
        History {
            forward: self.forward.narrowed(),
            departures: self.departures.clone(),
            gathered: self.gathered.clone(),
        }
    }
}

impl<R: Real> History<'_, R> {
    pub fn steps(&self) -> usize {
        self.departures.len() / self.gathered.len()
    }

    pub fn advance_to(&mut self, steps: usize) {
        for _ in self.steps()..steps {
            self.forward.step();
            for (gathered, departure) in self.gathered.iter_mut().zip(self.forward.slots()) {
                self.departures.push(departure.widen());
                gathered.add(departure.widen());
            }
        }
    }

    /// For each symbol, what left by each exit.
    pub fn departures(&self) -> impl DoubleEndedIterator<Item = &[Wide]> {
        self.departures.chunks(self.gathered.len())
    }

    /// What has left by each exit so far.
    pub fn gathered(&self) -> impl Iterator<Item = Wide> {
        self.gathered.iter().map(|sum| sum.total)
    }

    /// What goes on at each length: what is left now, and what has left since.
    pub fn remaining(&self) -> Vec<Wide> {
        let mut later = RunningSum::new(self.forward.remaining());
        let mut remaining: Vec<Wide> =
            self.departures().rev().map(|all| later.add(all.iter().copied().sum())).collect();
        remaining.push(later.total);
        remaining.reverse();
        remaining
    }

    /// What rounding has moved the total from 1 by.
    pub fn leak(&self) -> f64 {
        ((self.gathered().sum::<Wide>() + self.forward.remaining()).to_f64() - 1.0).abs()
    }
}

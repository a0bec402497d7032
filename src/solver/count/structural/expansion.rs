//! A part's polynomials once they have converged, and where each text stands by then.

use super::at_one::anchors;
use super::convergence::Converged;
use super::tallies::{Columns, Tallies};
use crate::number::{Length, Wide};
use crate::solver::route::{Outcome, rounding_of_steps};
use crate::solver::structural::Effort;
use crate::structure::Part;

/// Away from z = 1 a part may mix a little more slowly, so it gets this many times the steps.
const SPARE_STEPS: f64 = 1.05;
/// Estimated nanoseconds for each term of each start, in an average over them.
const START_WORK: f64 = 1.0;

/// The texts of one length: their polynomial in each metastable set after the steps, and the strides that they have
/// left.
pub(super) struct Horizon {
    /// At z = 1 they sum to 1.
    pub sets: Vec<Vec<f64>>,
    pub strides: Length,
}

pub(super) struct Expansion<'a> {
    pub tallies: Tallies<'a, f64>,
    pub columns: Columns,
    pub anchors: Vec<Vec<Vec<f64>>>,
    /// One for each length.
    pub horizons: Vec<Horizon>,
    pub floor: f64,
    /// The estimated nanoseconds that it took.
    pub work: f64,
}

impl<'a> Expansion<'a> {
    /// With polynomials of so many `terms`, for texts that take these `lengths` in steps, in ascending order.
    pub fn new(
        part: &'a Part,
        converged: &Converged,
        terms: usize,
        lengths: &[Length],
        effort: &mut Effort,
    ) -> Outcome<Self> {
        Self::going_on(None, part, converged, terms, lengths, effort)
    }

    /// The same with more terms or steps. For one text and the same terms, the steps so far are kept.
    pub fn extended(
        &self,
        converged: &Converged,
        terms: usize,
        lengths: &[Length],
        effort: &mut Effort,
    ) -> Outcome<Self> {
        let kept = (terms == self.tallies.terms && lengths.len() == 1).then(|| self.tallies.clone());
        Self::going_on(kept, self.tallies.part, converged, terms, lengths, effort)
    }

    fn going_on(
        kept: Option<Tallies<'a, f64>>,
        part: &'a Part,
        converged: &Converged,
        terms: usize,
        lengths: &[Length],
        effort: &mut Effort,
    ) -> Outcome<Self> {
        let (columns, stride) = (Columns::new(converged.sets.count), converged.sets.stride);
        let steps = ((converged.steps as f64 * SPARE_STEPS) as usize)
            .next_multiple_of(stride)
            .min(lengths[lengths.len() - 1].steps());
        // Each length is read where it ends, or at its phase of the stride that follows the steps.
        let place = |length: &Length| match length.steps() <= steps {
            true => (length.steps(), Length::from(0)),
            false => (steps + (&length.0 - steps) % stride, Length((&length.0 - steps) / stride)),
        };
        let places: Vec<(usize, Length)> = lengths.iter().map(place).collect();
        let mut stops: Vec<usize> = places.iter().map(|place| place.0).chain([steps]).collect();
        stops.sort_unstable();
        stops.dedup();

        let (step_work, bytes) = Tallies::<f64>::cost(part, columns.count(), terms);
        let reading_work = START_WORK * (stops.len() * part.starts.len() * terms * columns.sets) as f64;
        let work = step_work * (steps + stride) as f64 + reading_work;
        effort.check(work, bytes * stride.min(2) as f64)?;
        effort.spend(work)?;
        effort.note(steps, columns.sets, stride);

        let mut tallies = kept.map_or_else(|| Tallies::with_flows(part, &converged.sets, terms), Ok)?;
        let (mut converged_tallies, mut readings) = (None, Vec::new());
        for &stop in &stops {
            if stop > steps && converged_tallies.is_none() {
                converged_tallies = Some(tallies.clone());
            }
            tallies.advance_to(stop);
            readings.push(at_starts(&tallies, columns.sets));
        }
        let horizon =
            |(stop, strides)| Horizon { sets: readings[stops.partition_point(|&at| at < stop)].clone(), strides };
        let (tallies, horizons) = (converged_tallies.unwrap_or(tallies), places.into_iter().map(horizon).collect());
        Ok(Self { anchors: anchors(&tallies, &columns), tallies, columns, horizons, floor: converged.floor, work })
    }

    /// Whether any text goes on past the steps.
    pub fn has_strides(&self) -> bool {
        self.horizons.iter().any(|horizon| horizon.strides.bits() > 0)
    }

    /// The allowance for the relative rounding of a term.
    pub fn rounding(&self) -> f64 {
        rounding_of_steps(self.tallies.steps + 1)
    }

    /// The most phrases that one step of any kind adds to a count, past the last term.
    pub fn overshoot(&self) -> usize {
        let at_start = self.tallies.part.starts.iter().map(|start| start.marks as usize).max().unwrap_or(0);
        self.tallies.stride_count + at_start
    }
}

/// Scaled to sum to 1, which takes out what the rows' rounding has added to all the terms alike.
fn at_starts(tallies: &Tallies<f64>, sets: usize) -> Vec<Vec<f64>> {
    let polynomials: Vec<Vec<Wide>> = (0..sets).map(|set| tallies.at_starts(set)).collect();
    let total: Wide = polynomials.iter().flatten().copied().sum();
    polynomials.into_iter().map(|terms| terms.into_iter().map(|term| (term / total).to_f64()).collect()).collect()
}

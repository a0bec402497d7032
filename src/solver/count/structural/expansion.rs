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

/// The steps that the polynomials take, and where the texts are read.
struct Schedule {
    steps: usize,
    /// For each length, the step at which it is read, and the strides that it then has left.
    places: Vec<(usize, Length)>,
    /// Those steps and `steps` itself, in order.
    stops: Vec<usize>,
    /// The estimated nanoseconds for all of it.
    work: f64,
}

impl Schedule {
    /// It pays for the work, less the steps of the tallies that are `kept`.
    fn new(
        part: &Part,
        converged: &Converged,
        terms: usize,
        lengths: &[Length],
        kept: Option<&Tallies<f64>>,
        effort: &mut Effort,
    ) -> Outcome<Self> {
        let (columns, stride) = (Columns::new(converged.sets.count), converged.sets.stride);
        let longest = lengths[lengths.len() - 1].steps();
        let steps = ((converged.steps as f64 * SPARE_STEPS) as usize).next_multiple_of(stride).min(longest);
        // Each length is read where it ends, or at its phase of the stride that follows the steps.
        let place = |length: &Length| match length.steps() <= steps {
            true => (length.steps(), Length::from(0)),
            false => (steps + (&length.0 - steps) % stride, Length((&length.0 - steps) / stride)),
        };
        let places: Vec<(usize, Length)> = lengths.iter().map(place).collect();
        let mut stops: Vec<usize> = places.iter().map(|place| place.0).chain([steps]).collect();
        stops.sort_unstable();
        stops.dedup();

        let stepped_columns = if steps == longest { columns.sets } else { columns.count() };
        let step_work = |terms: usize| Tallies::<f64>::cost(part, stepped_columns, terms).0;
        let reading_work = START_WORK * (stops.len() * part.starts.len() * terms * columns.sets) as f64;
        let work = step_work(terms) * (steps + stride) as f64 + reading_work;
        let new_work = work - kept.map_or(0.0, |kept| step_work(kept.terms - 1) * kept.steps as f64);
        let bytes = Tallies::<f64>::cost(part, stepped_columns, terms).1;
        effort.check(new_work, bytes * stride.min(2) as f64)?;
        effort.spend(new_work)?;
        effort.note(steps, columns.sets, stride);
        Ok(Self { steps, places, stops, work })
    }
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
        let schedule = Schedule::new(part, converged, terms, lengths, None, effort)?;
        let tallies = Tallies::with_flows(part, &converged.sets, terms)?.centred_on(converged.baseline);
        let columns = Columns::new(converged.sets.count);
        let mut expansion =
            Self { tallies, columns, anchors: Vec::new(), horizons: Vec::new(), floor: converged.floor, work: 0.0 };
        expansion.follow(schedule);
        Ok(expansion)
    }

    /// Whether more terms would cost only their own steps.
    pub fn can_add_terms(&self) -> bool {
        self.horizons.len() == 1 && self.tallies.can_add_terms()
    }

    /// Takes more terms or steps. For one text, the steps so far are kept if they can be.
    pub fn extend(
        &mut self,
        converged: &Converged,
        terms: usize,
        lengths: &[Length],
        effort: &mut Effort,
    ) -> Outcome<()> {
        let (part, has_terms) = (self.tallies.part, terms == self.tallies.terms);
        if !(has_terms && lengths.len() == 1 || self.can_add_terms()) {
            *self = Self::new(part, converged, terms, lengths, effort)?;
            return Ok(());
        }
        let schedule = Schedule::new(part, converged, terms, lengths, Some(&self.tallies), effort)?;
        if !has_terms {
            self.tallies.add_terms(terms);
        }
        self.follow(schedule);
        Ok(())
    }

    fn follow(&mut self, Schedule { steps, places, stops, work }: Schedule) {
        // The flows only carry a text on past the steps.
        if places.iter().all(|place| place.0 <= steps && place.1.bits() == 0) {
            self.tallies.keep_to(0..self.columns.sets);
        }
        let (mut beyond, mut readings) = (None, Vec::new());
        for &stop in &stops {
            let tallies =
                if stop > steps { beyond.get_or_insert_with(|| self.tallies.clone()) } else { &mut self.tallies };
            tallies.advance_to(stop);
            readings.push(at_starts(tallies, self.columns.sets));
        }
        let horizon =
            |(stop, strides)| Horizon { sets: readings[stops.partition_point(|&at| at < stop)].clone(), strides };
        self.horizons = places.into_iter().map(horizon).collect();
        (self.anchors, self.work) = (anchors(&self.tallies, &self.columns), work);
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

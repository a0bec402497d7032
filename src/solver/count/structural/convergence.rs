//! Finding a part's metastable sets, and the steps that they take to mix, with polynomials of one term.

use super::at_one::NearOne;
use super::tallies::{Columns, Tallies};
use crate::solver::route::{Decline, Outcome};
use crate::solver::structural::{Effort, MetastableSets, Probe, Progress, TIGHT, first_patience};
use crate::structure::Part;

/// A flow is let off once it couldn't move this share of the count, or of a text, over the whole length.
const FLOOR_SHARE: f64 = 1e-3;
/// Metastable sets that were guessed after some steps get this many times as many to converge in.
const STEPS_FOR_SETS: usize = 8;

/// How to step a part's polynomials.
pub(super) struct Converged {
    pub sets: MetastableSets,
    pub steps: usize,
    /// The most occurrences that any metastable set expects in a step.
    pub rate: f64,
    pub floor: f64,
    /// What a stride expects in the end, if there is one metastable set.
    pub last_gain: f64,
    /// The multiple of that set's own column that is taken off the gain's; usually 0.
    pub baseline: f64,
}

struct Attempt<'a> {
    sets: MetastableSets,
    tallies: Tallies<'a, f64>,
    progress: Progress,
    rate: f64,
}

impl<'a> Attempt<'a> {
    fn new(part: &'a Part, sets: MetastableSets, effort: &Effort) -> Outcome<Self> {
        effort.job.budget.check(0.0, Tallies::<f64>::cost(part, Columns::new(sets.count).count(), 1).1)?;
        let mut tallies = Tallies::with_flows(part, &sets, 1)?;
        if sets.count == 1 {
            // Every text is in the only set, so its column is always 1.
            tallies.keep_to(Columns::new(1).flows());
        }
        Ok(Self { sets, tallies, progress: Progress::new(part, TIGHT, effort.job.tolerance), rate: 0.0 })
    }

    /// Steps on while that promises to end well, but not past `most_steps`. No text takes more than `longest` steps.
    fn pursue(&mut self, longest: f64, patience: usize, most_steps: usize, effort: &mut Effort) -> Outcome<Converged> {
        let (columns, stride) = (Columns::new(self.sets.count), self.sets.stride);
        let (step_work, _) = Tallies::<f64>::cost(self.tallies.part, columns.count(), 1);
        loop {
            let steps = self.progress.next_look(stride).min(longest as usize);
            effort.spend(step_work * (steps - self.tallies.steps) as f64)?;
            self.tallies.advance_to(steps);
            let gain = self.tallies.at_starts(columns.total_gain())[0].to_f64();
            self.rate = self.rate.max(gain / stride as f64);
            let floor = FLOOR_SHARE * (self.rate * steps as f64).min(1.0) / longest;
            let NearOne { rows, residual } = NearOne::read(&self.tallies, &columns, floor);
            if self.progress.accepts(steps, residual[0]) || steps as f64 >= longest {
                let rates = rows.iter().map(|row| row[columns.total_gain()].0[0] / stride as f64);
                let (sets, rate) = (self.sets.clone(), rates.fold(self.rate, f64::max));
                return Ok(Converged { sets, steps, rate, floor, last_gain: gain, baseline: 0.0 });
            } else if steps >= most_steps || !self.progress.goes_on(patience, step_work, effort) {
                return Err(Decline::NoConvergence);
            }
        }
    }
}

/// One metastable set goes first, and each time that stalls, several get a try.
pub(super) fn converge(part: &Part, longest: f64, effort: &mut Effort) -> Outcome<Converged> {
    let mut whole = Attempt::new(part, MetastableSets::whole(part), effort)
        .or_else(|_| Attempt::new(part, MetastableSets::SINGLE, effort))?;
    let (mut probe, mut patience) = (None, first_patience(part));
    loop {
        match whole.pursue(longest, patience, usize::MAX, effort) {
            Err(Decline::NoConvergence) => patience = 2 * whole.tallies.steps,
            outcome => return outcome,
        }
        let steps = whole.tallies.steps;
        if !effort.may_probe::<f64>(part, steps) {
            // With nothing else to try, the end of the text may still be within reach.
            effort.check_steps(longest, Tallies::<f64>::cost(part, 2, 1).0)?;
            let Attempt { sets, rate, .. } = whole;
            return Ok(Converged { sets, steps: longest as usize, rate, floor: 0.0, last_gain: 0.0, baseline: 0.0 });
        }
        if let Some(sets) = Probe::<f64>::guess(&mut probe, part, steps, effort)
            && let Ok(mut several) = Attempt::new(part, sets, effort)
            && let Ok(converged) = several.pursue(longest, patience, STEPS_FOR_SETS * steps, effort)
        {
            return Ok(converged);
        }
    }
}

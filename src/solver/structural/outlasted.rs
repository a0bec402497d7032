//! Parts whose texts are outlasted by those of another part. In a long text they need only a bound.
//!
//! No state keeps more of its texts over some steps than the best one does, so a text keeps at most that share for each
//! such stretch of its length.

use super::excursions::largest;
use super::flows::LEAST_PLAIN;
use super::progress::{Effort, first_patience};
use crate::number::{Length, Wide};
use crate::solver::route::{Outcome, rounding_of_steps};
use crate::structure::{Backward, Part, Structure, step_work};

/// A text of up to so many times the steps is stepped to its end.
const NEAR: usize = 4;
/// What is left of a part may be dropped once it is this share of what is left of the others.
const NEGLIGIBLE: f64 = 1e-18;

/// The parts in the order of how well their texts seem to last, if the `longest` length is so far out that it matters.
/// Each comes with whether the first seems to outlast it.
pub(super) fn most_lasting_first<'a>(
    structure: &'a Structure,
    longest: usize,
    effort: &mut Effort,
) -> Outcome<Vec<(&'a Part, bool)>> {
    let mut parts: Vec<(f64, &Part)> = structure.parts.iter().map(|part| (0.0, part)).collect();
    let with_cycles = structure.parts.iter().filter(|part| part.has_cycles()).count();
    for (hazard, part) in &mut parts {
        let steps = first_patience(part);
        if !part.has_cycles() {
            *hazard = f64::INFINITY;
        } else if with_cycles > 1 && longest > NEAR * NEAR * steps {
            effort.spend(step_work::<f64>(part, 1) * steps as f64)?;
            *hazard = least_hazard(part, steps / 2);
        }
    }
    parts.sort_by(|one, other| one.0.total_cmp(&other.0));
    Ok(parts.iter().map(|&(hazard, part)| (part, hazard > parts[0].0)).collect())
}

/// That of the best state's texts, over so many `steps` that follow as many again.
fn least_hazard(part: &Part, steps: usize) -> f64 {
    let mut survival = Backward::<f64>::new(part);
    survival.slots_mut()[part.live()].fill(1.0);
    let [halfway, last] = [(); 2].map(|()| {
        (0..steps).for_each(|_| survival.step());
        largest(survival.slots())
    });
    if last > 0.0 { (halfway / last).ln() / steps as f64 } else { f64::INFINITY }
}

/// For each of the `lengths`, 0 if it is far beyond the `steps` in which no state has kept more than the `best` share.
/// `None` unless what remains there is negligible beside what the `others` keep, as a share of this part's texts.
pub(super) fn as_outlasted(best: Wide, steps: usize, lengths: &[Length], others: &[Wide]) -> Option<Vec<Option<Wide>>> {
    let ln_kept = best.max(LEAST_PLAIN.into()).ln() + rounding_of_steps(steps);
    let at = |(length, others): (&Length, &Wide)| {
        if length.steps() <= NEAR * steps {
            return Some(None);
        }
        let ln_bound = (length.to_f64() / steps as f64).floor() * ln_kept;
        // The part's hits are taken to be all its texts.
        (ln_bound <= others.ln().min(0.0) + NEGLIGIBLE.ln()).then_some(Some(Wide::ZERO))
    };
    lengths.iter().zip(others).map(at).collect::<Option<Vec<_>>>().filter(|far| far.iter().any(Option::is_some))
}

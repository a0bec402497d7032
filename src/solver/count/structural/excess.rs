//! The count's moments in a text that the steps reach the end of, however many counts the last term stands for.
//!
//! That term's own record shows what entered it, and when. One more walk follows how far those texts go past its count,
//! which costs less than the terms that would hold them all.

use super::tallies::Tallies;
use crate::number::{HalfLine, sum};
use crate::structure::{Backward, Part, Start, step_work};

/// For the texts from a slot that are in the last term: their chance, and that times the mean of their excess over its
/// count, and of the square of that. The fourth number pads them to half a cache line.
type Excess = [f64; 4];

/// Estimated nanoseconds.
pub(super) fn work(tallies: &Tallies<f64>) -> f64 {
    step_work::<f64>(tallies.part, size_of::<Excess>() / size_of::<f64>()) * tallies.steps as f64 / 2.0
}

/// With so many `more` occurrences, or about a count that is so much lower.
fn raised([chance, first, second, _]: Excess, more: f64) -> Excess {
    [chance, first + more * chance, second + more * (2.0 * first + more * chance), 0.0]
}

fn excesses<'a>(part: &'a Part, steps: usize, record: &[f64]) -> Backward<'a, HalfLine> {
    let (mut backward, mut entering) = (Backward::<HalfLine>::new(part), record.iter());
    for _ in 0..steps {
        backward.step();
        for &(head, count) in &part.marks {
            let excess = &mut backward.slots_mut()[head].0;
            *excess = raised(*excess, count.into());
            for (past, &chance) in (0..count).zip(&mut entering) {
                let entered = raised([chance, 0.0, 0.0, 0.0], past.into());
                excess.iter_mut().zip(entered).for_each(|(total, more)| *total += more);
            }
        }
    }
    backward
}

/// The mean and the variance, for `tallies` whose first column holds every text. `None` if they have no record, or if
/// the last term's texts go far past its count. The rounding of such long clumps is more than a term is allowed.
pub(super) fn moments(tallies: &Tallies<f64>) -> Option<[f64; 2]> {
    let (part, last) = (tallies.part, tallies.terms - 1);
    let excesses = excesses(part, tallies.steps, tallies.record(0)?);
    let [chance, excess] = [0, 1].map(|power| {
        let of_start = |start: &Start| start.share.to_f64() * excesses.slots()[start.slot as usize].0[power];
        part.starts.iter().map(of_start).sum::<f64>()
    });
    (excess <= chance * tallies.terms as f64).then_some(())?;

    let about = |centre: f64| {
        let of_start = |start: &Start| {
            let (slot, from_centre) = (start.slot as usize, f64::from(start.marks) - centre);
            let mut moments = raised(excesses.slots()[slot].0, last as f64 + from_centre);
            for (count, &chance) in tallies.column(slot, 0)[..last].iter().enumerate() {
                let own = raised([chance, 0.0, 0.0, 0.0], count as f64 + from_centre);
                moments.iter_mut().zip(own).for_each(|(total, more)| *total += more);
            }
            moments.map(|moment| moment * start.share.to_f64())
        };
        let by_start: Vec<Excess> = part.starts.iter().map(of_start).collect();
        let [total, first, second] =
            [0, 1, 2].map(|power| sum(&by_start.iter().map(|own| own[power]).collect::<Vec<f64>>()));
        [first / total, second / total]
    };
    let [mean, _] = about(0.0);
    // Nothing is subtracted as long as the last term lies above the mean.
    (mean <= last as f64).then(|| [mean, about(mean)[1]])
}

//! The first symbols, typed forwards over just the states that they reach.

use super::Ending;
use crate::number::Wide;
use crate::transfer::Transfer;

/// Some of the texts typed so far.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub state: u32,
    /// The phrases that they completed before entering `state`.
    pub marks: u32,
    pub weight: Wide,
}

/// Where the texts of `length` symbols stand, and those that a hit has ended. `exit_of` gives each hit's number.
/// The transfer matrix has no sums, unless `length` is 0.
pub(super) fn type_opening(
    transfer: &Transfer<f64>,
    length: usize,
    marks: &[u32],
    exit_of: impl Fn(usize) -> Option<usize>,
) -> (Vec<Arrival>, Vec<Ending>) {
    let mut arrivals = vec![Arrival { state: transfer.start as u32, marks: 0, weight: Wide::ONE }];
    let (mut next, mut endings) = (Vec::new(), Vec::new());
    // The last length at which each state was reached. Unless one is reached twice, there is nothing to merge.
    let mut last_reached = vec![0u8; transfer.states];
    for typed in 1..=length {
        let mut has_repeats = false;
        for from in &arrivals {
            let marks = from.marks + marks[from.state as usize];
            for (state, &weight) in transfer.row(from.state as usize) {
                let weight = from.weight * weight;
                if let Some(exit) = exit_of(state) {
                    endings.push(Ending { length: typed, exit, weight });
                } else {
                    has_repeats |= std::mem::replace(&mut last_reached[state], typed as u8) == typed as u8;
                    next.push(Arrival { state: state as u32, marks, weight });
                }
            }
        }
        arrivals.clear();
        std::mem::swap(&mut arrivals, &mut next);
        if has_repeats {
            merge_repeats(&mut arrivals);
        }
    }
    (arrivals, endings)
}

fn merge_repeats(arrivals: &mut Vec<Arrival>) {
    arrivals.sort_unstable_by_key(|arrival| (arrival.state, arrival.marks));
    arrivals.dedup_by(|repeat, kept| {
        let is_repeat = (repeat.state, repeat.marks) == (kept.state, kept.marks);
        if is_repeat {
            kept.weight += repeat.weight;
        }
        is_repeat
    });
}

//! The sets of states that a chain never leaves, and their periods.

use dashu_base::Gcd;

use crate::graph::{reach, reversed};

/// States that all reach each other, and no others.
pub(super) struct ClosedClass {
    /// The states, in the groups that the chain visits in turn. Their number is the period.
    pub phases: Vec<Vec<usize>>,
}

impl ClosedClass {
    pub fn states(&self) -> impl Iterator<Item = usize> {
        self.phases.iter().flatten().copied()
    }
}

/// `targets` lists the states that each state leads to, and none is empty.
pub(super) fn closed_classes(targets: &[Vec<u32>]) -> Vec<ClosedClass> {
    let count = targets.len();
    let sources = reversed(count, |state| targets[state as usize].iter().copied());
    let backward = |state: u32| sources[state as usize].iter().copied();
    // Of the searches against the arrows, the last to find anything new starts in a closed class. So does each
    // earlier one whose start can't reach a later one's.
    let mut marked = vec![false; count];
    let starts: Vec<u32> = (0..count as u32).filter(|&state| !reach(state, &mut marked, backward).is_empty()).collect();
    marked.fill(false);
    let closed = starts.into_iter().rev().filter(|&state| !reach(state, &mut marked, backward).is_empty());
    closed.map(|state| class_of(state, targets)).collect()
}

fn class_of(root: u32, targets: &[Vec<u32>]) -> ClosedClass {
    let members = reach(root, &mut vec![false; targets.len()], |state| targets[state as usize].iter().copied());
    // The members come in order of distance. The period divides the gap between any two ways to a state.
    let mut distances: Vec<Option<usize>> = vec![None; targets.len()];
    let mut period = 0;
    for &state in &members {
        let onward = *distances[state as usize].get_or_insert(0) + 1;
        for &target in &targets[state as usize] {
            let gap = onward.abs_diff(*distances[target as usize].get_or_insert(onward));
            if gap > 0 {
                period = gap.gcd(period);
            }
        }
    }
    let mut phases = vec![Vec::new(); period];
    for state in members {
        phases[distances[state as usize].unwrap_or(0) % period].push(state as usize);
    }
    ClosedClass { phases }
}

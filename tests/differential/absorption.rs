//! Where and when a walk on a graph hits, by an elimination that never subtracts.

use crate::graph::{Graph, Semiring, Step};
use crate::laws::ln_sd;
use crate::oracle::float::Float;

/// A generous bound on the bits that an elimination of a few hundred states loses.
const BITS_LOST: usize = 24;

/// The expected total of a reward from each state, until the walk hits or can no longer hit.
pub struct Absorption<const WORDS: usize> {
    /// Row i's steps to later states as they stood when i was eliminated, and its shares of earlier states' rows.
    rows: Vec<Vec<Float<WORDS>>>,
    /// The chance of leaving each state for a later one or for good; 0 for the last state of a trap.
    leaving: Vec<Float<WORDS>>,
}

impl<const WORDS: usize> Absorption<WORDS> {
    pub fn new(graph: &Graph) -> Self {
        let (size, mut leaving) = (graph.states, Vec::new());
        let mut rows = vec![vec![Float::ZERO; size + 1]; size];
        for step in &graph.steps {
            rows[step.from][step.to].add(Float::new(&step.weight));
        }
        for pivot in 0..size {
            let (earlier, later) = rows.split_at_mut(pivot + 1);
            let onward = &earlier[pivot][pivot + 1..];
            let total = Float::sum(onward);
            leaving.push(total);
            for row in later.iter_mut().filter(|row| !row[pivot].is_zero()) {
                if total.is_zero() {
                    let trapped = std::mem::replace(&mut row[pivot], Float::ZERO);
                    row[size].add(trapped);
                } else {
                    let share = row[pivot].over(&total);
                    row[pivot] = share;
                    row[pivot + 1..].iter_mut().zip(onward).for_each(|(entry, step)| entry.add_product(&share, step));
                }
            }
        }
        Self { rows, leaving }
    }

    pub fn always_hits(&self) -> bool {
        !self.leaving.iter().any(Float::is_zero)
    }

    fn solve(&self, mut values: Vec<Float<WORDS>>) -> Vec<Float<WORDS>> {
        let dot = |row: &[Float<WORDS>], values: &[Float<WORDS>]| {
            let mut total = Float::ZERO;
            row.iter().zip(values).for_each(|(entry, value)| total.add_product(entry, value));
            total
        };
        for (state, row) in self.rows.iter().enumerate() {
            let passed_on = dot(row, &values[..state]);
            values[state].add(passed_on);
        }
        for (state, row) in self.rows.iter().enumerate().rev() {
            let total = Float::sum(&[values[state], dot(&row[state + 1..], &values[state + 1..])]);
            values[state] = if self.leaving[state].is_zero() { Float::ZERO } else { total.over(&self.leaving[state]) };
        }
        values
    }

    /// The chance of ending with a hit that `wins`.
    pub fn chance(&self, graph: &Graph, wins: impl Fn(&Step) -> bool) -> Float<WORDS> {
        let mut direct = vec![Float::ZERO; graph.states];
        for step in graph.steps.iter().filter(|step| step.to == graph.states && wins(step)) {
            direct[step.from].add(Float::new(&step.weight));
        }
        self.solve(direct)[0]
    }

    /// The logarithms of the wait's mean and, if these digits resolve it, its standard deviation.
    pub fn mean_and_sd(&self) -> (f64, Option<f64>) {
        let means = self.solve(vec![Float::ONE; self.rows.len()]);
        let rewards = means.iter().map(|&mean| Float::sum(&[mean, mean]).minus(&Float::ONE)).collect();
        (means[0].ln(), ln_sd(means[0], self.solve(rewards)[0], BITS_LOST))
    }
}

/// Whether every path to a state, or to the hit, has the same length.
pub fn has_fixed_wait(graph: &Graph) -> bool {
    let mut depths = vec![None; graph.states + 1];
    depths[0] = Some(0);
    // States are numbered as they are found, so a step's origin already has its depth.
    graph.steps.iter().all(|step| {
        let depth = depths[step.from].unwrap() + 1;
        *depths[step.to].get_or_insert(depth) == depth
    })
}

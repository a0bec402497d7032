//! The law of the state, symbol by symbol after a given one.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::number::sum;
use crate::transfer::{Lasting, Transfer};

/// Every state's walk is kept if together they take no more than one in this many of the bytes allowed.
const MEMORY_SHARE: f64 = 2.5;

/// Visits the law after 0 to `steps` symbols, and returns the last.
fn walk(transfer: &Transfer<f64>, mut law: Vec<f64>, steps: usize, mut visit: impl FnMut(&[f64])) -> Vec<f64> {
    let mut next = law.clone();
    for _ in 0..steps {
        visit(&law[..transfer.states]);
        transfer.step_forward(&law, &mut next);
        std::mem::swap(&mut law, &mut next);
    }
    law.truncate(transfer.states);
    visit(&law);
    law
}

fn certainly(transfer: &Transfer<f64>, state: usize) -> Vec<f64> {
    transfer.vector(|own| f64::from(own == state))
}

/// The law of the `whole` matrix's states after `steps` from a lasting one, less the drift of its total.
pub(super) fn limit(whole: &Transfer<f64>, lasting: &Lasting, steps: usize) -> Vec<f64> {
    let law = walk(&lasting.matrix, certainly(&lasting.matrix, 0), steps, |_| {});
    let total = sum(&law);
    (0..whole.states).map(|state| lasting.row(state).map_or(0.0, |row| law[row] / total)).collect()
}

/// The first laws from each state, each made on first use.
pub(in crate::solver::renewal) struct Walks {
    pub steps: usize,
    /// The start's alone, if there is no room for all.
    kept: Vec<OnceLock<Vec<f64>>>,
}

impl Walks {
    /// Nearly all of them start from one of the `lasting` states.
    pub fn new(states: usize, lasting: usize, steps: usize, max_memory: u64) -> Self {
        let bytes = lasting as f64 * (lasting * (steps + 1) * size_of::<f64>()) as f64;
        let kept = if bytes <= max_memory as f64 / MEMORY_SHARE { states } else { 1 };
        Self { steps, kept: std::iter::repeat_with(OnceLock::new).take(kept).collect() }
    }

    /// The laws after 0 to `self.steps` symbols, from a row of the `whole` matrix.
    pub fn laws<'a>(&'a self, whole: &Transfer<f64>, lasting: &'a Lasting, from: usize) -> Laws<'a> {
        let (transfer, first) = lasting.row(from).map_or((whole, from), |row| (&lasting.matrix, row));
        let make = || {
            let mut laws = Vec::with_capacity(transfer.states * (self.steps + 1));
            walk(transfer, certainly(transfer, first), self.steps, |law| laws.extend_from_slice(law));
            laws
        };
        let chances = match self.kept.len() {
            1 if from == whole.start => self.kept[0].get_or_init(make).into(),
            1 => make().into(),
            _ => self.kept[from].get_or_init(make).into(),
        };
        Laws { chances, states: transfer.states, lasting: lasting.row(from).map(|_| lasting) }
    }
}

pub(in crate::solver::renewal) struct Laws<'a> {
    /// One law after another.
    chances: Cow<'a, [f64]>,
    states: usize,
    /// If they start from a lasting state, and so hold those alone.
    lasting: Option<&'a Lasting>,
}

impl Laws<'_> {
    /// The chance of a `row` of the whole matrix after so many `steps`.
    #[inline]
    pub fn chance(&self, steps: usize, row: usize) -> f64 {
        let own_row = self.lasting.map_or(Some(row), |lasting| lasting.row(row));
        own_row.map_or(0.0, |row| self.chances[steps * self.states + row])
    }
}

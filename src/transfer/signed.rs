//! A smoothed model's matrix with subtraction, for sweeps that need only an absolute accuracy.
//!
//! A context's shared sum is its suffix's times a factor, less what the suffix gives to the symbols that differ, plus
//! the context's own weights for those. That takes no trees, and so about half the entries and a third of the rows.

use super::Transfer;
use crate::model::{Chain, Lineage, State};

/// A row's weights may add up to this in size. Its rounding is as many times a plain row's, at worst.
const MOST_ROW_SIZE: f64 = 4.0;

/// Columns and weights. A column past the states is a sum, numbered in the order of their making.
type Row = Vec<(u32, f64)>;

struct Sum {
    /// How many sums it inherits through.
    height: usize,
    entries: Row,
    /// The total size of its weights, with the sums multiplied out.
    size: f64,
}

struct Builder<'a, F> {
    chain: &'a Chain<f64>,
    row_of: F,
    states: usize,
    sums: Vec<Sum>,
    /// For each of the model's states that has been asked for, its sum and the factor on that.
    made: Vec<Option<(usize, f64)>>,
}

impl<F: Fn(State) -> Option<usize>> Builder<'_, F> {
    /// A target that can't be reached has weights that cancel, so it is left out.
    fn add(&self, entries: &mut Row, target: State, weight: f64) {
        entries.extend((self.row_of)(target).filter(|_| weight != 0.0).map(|row| (row as u32, weight)));
    }

    fn size(&self, entries: &Row) -> f64 {
        let size_of = |column: u32| (column as usize).checked_sub(self.states).map_or(1.0, |sum| self.sums[sum].size);
        entries.iter().map(|&(column, weight)| weight.abs() * size_of(column)).sum()
    }

    /// The sum over a state's shared weights, as a factor times one of the sums. This recurses as deep as the order.
    fn shared(&mut self, state: State) -> (usize, f64) {
        if let Some(made) = self.made[state as usize] {
            return made;
        }
        let (chain, mut changed) = (self.chain, Vec::new());
        let from = chain.inheritance(state);
        let inherited =
            from.map(|(from, factor)| (self.shared(from), factor)).map(|((sum, own), factor)| (sum, own * factor));
        chain.add_changed_symbols(state, &mut changed);
        changed.sort_unstable();
        changed.dedup();
        let made = inherited.filter(|_| changed.is_empty()).unwrap_or_else(|| {
            let mut entries = Row::from_iter(inherited.map(|(sum, factor)| ((self.states + sum) as u32, factor)));
            for symbol in changed {
                let own = chain.leaf(state, symbol);
                self.add(&mut entries, own.id, own.weight);
                if let Some((from, factor)) = from {
                    let replaced = chain.leaf(from, symbol);
                    self.add(&mut entries, replaced.id, -factor * replaced.weight);
                }
            }
            let (height, size) = (inherited.map_or(0, |(sum, _)| self.sums[sum].height + 1), self.size(&entries));
            self.sums.push(Sum { height, entries, size });
            (self.sums.len() - 1, 1.0)
        });
        *self.made[state as usize].insert(made)
    }

    fn row(&mut self, state: State) -> Row {
        let (chain, mut entries) = (self.chain, Row::new());
        chain
            .own_entries(state)
            .for_each(|entry| self.add(&mut entries, chain.shape.next(entry), chain.weights[entry]));
        if let Some(floor) = chain.floor(state) {
            let (sum, factor) = self.shared(state);
            entries.push(((self.states + sum) as u32, floor * factor));
        }
        entries
    }
}

impl Transfer<f64> {
    /// The same states in a matrix that is good for stepping only. `self` is the `chain`'s own, with no phrases, and
    /// `row_of` finds a state in it. `None` if the chain has no shared weights, or if they would cancel too much.
    pub fn with_subtraction(&self, chain: &Chain<f64>, row_of: impl Fn(State) -> Option<usize>) -> Option<Self> {
        (!chain.floors.is_empty()).then_some(())?;
        let (states, made) = (self.states, vec![None; chain.shape.states()]);
        let mut builder = Builder { chain, row_of, states, sums: Vec::new(), made };
        let mut signed = Self::for_stepping(states, self.opening);
        for &state in &self.origins {
            let entries = builder.row(state);
            (builder.size(&entries) <= MOST_ROW_SIZE).then_some(())?;
            signed.push_row(entries);
        }
        let mut order: Vec<usize> = (0..builder.sums.len()).collect();
        order.sort_by_key(|&sum| builder.sums[sum].height);
        let mut places = vec![0; order.len()];
        for stage in order.chunk_by(|&one, &other| builder.sums[one].height == builder.sums[other].height) {
            signed.stages.push(signed.width()..signed.width() + stage.len());
            for &sum in stage {
                places[sum] = signed.width() as u32;
                signed.push_row(builder.sums[sum].entries.iter().copied());
            }
        }
        let sums = signed.columns.iter_mut().filter(|column| **column as usize >= states);
        sums.for_each(|column| *column = places[*column as usize - states]);
        Some(signed)
    }
}

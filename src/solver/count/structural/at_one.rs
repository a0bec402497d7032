//! The aggregated chain near z = 1, which shows when the steps have converged and gives the count's moments.

use super::tallies::{Columns, Tallies};
use crate::number::{Jet, Weight};
use crate::solver::structural::{clearest_slot, unit_rows};

/// Of the slots that are all but wholly in a metastable set, one that is far from any phrase makes the best divisor.
const QUIET_BONUS: f64 = 0.01;

/// The rows that the aggregated chain is read from, as every column's polynomial: for one metastable set the average
/// over the starts, and otherwise a slot of each.
pub(super) fn anchors(tallies: &Tallies<f64>, columns: &Columns) -> Vec<Vec<Vec<f64>>> {
    if columns.sets == 1 {
        let average = |column: usize| tallies.at_starts(column).into_iter().map(|term| term.to_f64()).collect();
        return vec![(0..columns.count()).map(average).collect()];
    }
    let anchor = |set: usize| {
        let clarity = |own: &[f64]| own.iter().sum::<f64>() + QUIET_BONUS * own[0];
        let slot = clearest_slot(tallies.part, |slot| clarity(tallies.column(slot, set)));
        (0..columns.count()).map(|column| tallies.column(slot, column).to_vec()).collect()
    };
    (0..columns.sets).map(anchor).collect()
}

/// The first terms of a polynomial in powers of z - 1.
pub(super) fn jet_of(polynomial: &[f64]) -> Jet<f64> {
    let mut jet = [0.0; 3];
    for (count, &term) in (0u32..).map(f64::from).zip(polynomial) {
        jet = [jet[0] + term, jet[1] + count * term, jet[2] + count * (count - 1.0) / 2.0 * term];
    }
    Jet(jet)
}

/// The flows from each metastable set near z = 1, and how far the states stray from them.
pub(super) struct NearOne {
    /// For each metastable set, every column.
    pub rows: Vec<Vec<Jet<f64>>>,
    /// The most by which a state's flow misses its combination, relative to that flow or to the floor: for the value at
    /// z = 1, and for the slope there.
    pub residual: [f64; 2],
}

impl NearOne {
    /// A flow that has fallen below `floor` may do as it likes.
    pub fn read(tallies: &Tallies<f64>, columns: &Columns, floor: f64) -> Self {
        let as_jets = |anchor: Vec<Vec<f64>>| anchor.iter().map(|polynomial| jet_of(polynomial)).collect();
        let mut rows: Vec<Vec<Jet<f64>>> = unit_rows(anchors(tallies, columns).into_iter().map(as_jets).collect());
        let (mut residual, mut sets) = ([0.0; 2], Vec::new());
        for slot in tallies.part.live() {
            sets.clear();
            sets.extend((0..columns.sets).map(|set| jet_of(tallies.column(slot, set))));
            for column in columns.flows() {
                let (mut expected, Jet(flow)) = (Jet::zero(), jet_of(tallies.column(slot, column)));
                sets.iter().zip(&rows).for_each(|(weight, row)| expected.add_product(weight, &row[column]));
                // A slope is judged beside its value too, since a rare phrase's is far smaller and can't show.
                let mut scale = floor;
                let taken_off = sets[0].0.map(|term| tallies.baseline * term);
                for (order, worst) in residual.iter_mut().enumerate() {
                    scale = scale.max(flow[order] + taken_off[order]).max((expected.0[order] + taken_off[order]).abs());
                    let error = (flow[order] - expected.0[order]).abs();
                    *worst = if error.is_nan() { f64::INFINITY } else { f64::max(*worst, error / scale) };
                }
            }
        }
        // What enters some set has left another. Sets that have blurred into each other pass the check without that.
        for row in &rows {
            let exchanges = || {
                columns.entries.clone().zip(columns.departures.clone()).map(|(to, from)| (row[to].0[0], row[from].0[0]))
            };
            let imbalance: f64 = exchanges().map(|(entering, leaving)| entering - leaving).sum();
            let size: f64 = exchanges().map(|(entering, leaving)| entering.abs() + leaving.abs()).sum();
            residual[0] = residual[0].max(imbalance.abs() / size.max(floor));
        }
        rows[0][columns.total_gain()].0[0] += tallies.baseline;
        Self { rows, residual: residual.map(|residual| residual.max(f64::EPSILON)) }
    }
}

//! The slow chain near z = 1, which shows when the steps have settled and gives the count's moments.

use super::tallies::{Lanes, Tallies};
use crate::number::{Jet, Weight};
use crate::solver::structural::{clearest_slot, unit_rows};

/// Of the slots that are all but wholly in a block, one that is far from any phrase makes the best divisor.
const QUIET_BONUS: f64 = 0.01;

/// The rows that the slow chain is read from, as every lane's polynomial: for one block the average over the starts,
/// and otherwise a slot of each.
pub(super) fn anchors(tallies: &Tallies<f64>, lanes: &Lanes) -> Vec<Vec<Vec<f64>>> {
    if lanes.blocks == 1 {
        let average = |lane: usize| tallies.at_starts(lane).into_iter().map(|term| term.to_f64()).collect();
        return vec![(0..lanes.count()).map(average).collect()];
    }
    let anchor = |block: usize| {
        let clarity = |own: &[f64]| own.iter().sum::<f64>() + QUIET_BONUS * own[0];
        let slot = clearest_slot(tallies.part, |slot| clarity(tallies.lane(slot, block)));
        (0..lanes.count()).map(|lane| tallies.lane(slot, lane).to_vec()).collect()
    };
    (0..lanes.blocks).map(anchor).collect()
}

/// The first terms of a polynomial in powers of z - 1.
pub(super) fn jet_of(polynomial: &[f64]) -> Jet<f64> {
    let mut jet = [0.0; 3];
    for (count, &term) in (0u32..).map(f64::from).zip(polynomial) {
        jet = [jet[0] + term, jet[1] + count * term, jet[2] + count * (count - 1.0) / 2.0 * term];
    }
    Jet(jet)
}

/// The flows from each block near z = 1, and how far the states stray from them.
pub(super) struct NearOne {
    /// For each block, every lane.
    pub rows: Vec<Vec<Jet<f64>>>,
    /// The most by which a state's flow misses its combination, relative to that flow or to the floor: for the value at
    /// z = 1, and for the slope there.
    pub mismatch: [f64; 2],
}

impl NearOne {
    /// A flow that has fallen below `floor` may do as it likes.
    pub fn read(tallies: &Tallies<f64>, lanes: &Lanes, floor: f64) -> Self {
        let as_jets = |anchor: Vec<Vec<f64>>| anchor.iter().map(|polynomial| jet_of(polynomial)).collect();
        let rows = unit_rows(anchors(tallies, lanes).into_iter().map(as_jets).collect());
        let (mut mismatch, mut blocks) = ([0.0; 2], Vec::new());
        for slot in tallies.part.live() {
            blocks.clear();
            blocks.extend((0..lanes.blocks).map(|block| jet_of(tallies.lane(slot, block))));
            for lane in lanes.flows() {
                let (mut expected, Jet(flow)) = (Jet::zero(), jet_of(tallies.lane(slot, lane)));
                blocks.iter().zip(&rows).for_each(|(weight, row)| expected.add_product(weight, &row[lane]));
                // A slope is judged beside its value too, since a rare phrase's is far smaller and can't show.
                let mut scale = floor;
                for (order, worst) in mismatch.iter_mut().enumerate() {
                    scale = scale.max(flow[order]).max(expected.0[order].abs());
                    let error = (flow[order] - expected.0[order]).abs();
                    *worst = if error.is_nan() { f64::INFINITY } else { f64::max(*worst, error / scale) };
                }
            }
        }
        Self { rows, mismatch: mismatch.map(|mismatch| mismatch.max(f64::EPSILON)) }
    }
}

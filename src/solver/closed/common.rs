//! Common phrases that are no longer than the order: avoiding one is staying out of the states that end with it.
//!
//! - **Applies** to the odds in one text. These are the rows that have too many kinds, or too large a rate, for the
//!   equations. They share the model's matrix and its steps, a few side by side.
//! - **Costs** the lasting states' entries for each step, until the chain has settled.
//! - **Fails**, with `None`, if it doesn't settle in a few times the model's own steps, and on a rare phrase, whose
//!   chance is lost in 1 less the chance of avoiding it.
//!
//! If a stride of steps multiplies every state's chance by a factor within some range, so does every later stride.

use dashu_base::DivRem;

use super::model::{Prepared, step_forward};
use super::row::TOLERANCE;
use crate::number::{Length, Probability, sum};
use crate::transfer::Transfer;

/// More lanes than this would push a large model's vectors out of the cache.
pub(super) const LANES: usize = 4;
const STRIDE: usize = 12;
/// The most steps, as a multiple of those in which the model itself mixes.
const PATIENCE: usize = 4;
/// Each length costs a pass over the states at each stride.
const MOST_LENGTHS: usize = 12;
/// What a step's rounding, and its rows' sums, can add to the logarithm of a chance.
const STEP_ROUNDING: f64 = f64::EPSILON;
/// A long sum is taken in blocks of this many terms, and then in pairs.
const BLOCK: usize = 32;
/// A chance below this may have lost digits to underflow.
const LEAST_CHANCE: f64 = 1e-200;

/// One phrase's lane.
struct Lane {
    /// The lasting states that end with it.
    closed_rows: Vec<usize>,
    /// The chance of each lasting state after the opening, with no hit so far.
    entering: Vec<f64>,
    /// For each length, the logarithm of avoiding at the last step that is a whole number of strides short of it.
    readings: Vec<f64>,
    hits: Option<Vec<Probability>>,
}

impl Lane {
    fn new(model: &Prepared, whole: &Transfer<f64>, rows: &[u32], lengths: usize) -> Self {
        let (mut law, mut next) = (vec![0.0; whole.width()], vec![0.0; whole.width()]);
        law[whole.start] = 1.0;
        for _ in 0..whole.opening {
            step_forward(whole, &law, &mut next);
            rows.iter().for_each(|&row| next[row as usize] = 0.0);
            std::mem::swap(&mut law, &mut next);
        }
        Self {
            closed_rows: rows.iter().filter_map(|&row| model.lasting.row(row as usize)).collect(),
            entering: model.lasting.narrowed(&law[..whole.states]),
            readings: vec![f64::NAN; lengths],
            hits: None,
        }
    }

    fn ln_avoiding(&self, values: &[[f64; LANES]], lane: usize) -> f64 {
        let block = |(chances, values): (&[f64], &[[f64; LANES]])| {
            chances.iter().zip(values).map(|(chance, value)| chance * value[lane]).sum::<f64>()
        };
        let chance = sum(&self.entering.chunks(BLOCK).zip(values.chunks(BLOCK)).map(block).collect::<Vec<f64>>());
        if chance > LEAST_CHANCE { chance.ln() } else { f64::NAN }
    }

    /// The odds at every length, if a stride's factor lies within `range` and that is close enough.
    fn conclude(&mut self, journeys: &[(Length, usize)], steps: usize, range: [f64; 2]) {
        let (ln_factor, ln_error) = (range[0].midpoint(range[1]).ln(), (range[1] / range[0]).ln() / 2.0);
        let hit = |(&reading, (strides, phase)): (&f64, &(Length, usize))| {
            let later = strides.to_f64() - ((steps - phase) / STRIDE) as f64;
            let (mut ln, mut error) = (reading, STEP_ROUNDING * (steps + STRIDE) as f64);
            if later > 0.0 {
                ln += later * ln_factor;
                error += later * (ln_error + STEP_ROUNDING * STRIDE as f64);
            }
            (error <= TOLERANCE * -ln).then(|| Probability::from_ln(ln.into()).complement())
        };
        self.hits = self.readings.iter().zip(journeys).map(hit).collect();
    }
}

/// For each set of rows, the chance of meeting one of them by each length.
pub(super) fn hits(
    model: &Prepared,
    whole: &Transfer<f64>,
    sets: &[Vec<u32>],
    lengths: &[Length],
) -> Vec<Option<Vec<Probability>>> {
    if lengths.len() > MOST_LENGTHS || lengths.iter().any(|length| length.steps() <= whole.opening) {
        return vec![None; sets.len()];
    }
    let journey = |length: &Length| {
        let (strides, phase) = (&length.0 - whole.opening).div_rem(STRIDE);
        (Length(strides), phase)
    };
    let (matrix, journeys): (_, Vec<(Length, usize)>) = (&model.lasting.matrix, lengths.iter().map(journey).collect());
    let mut lanes: Vec<Lane> = sets.iter().map(|rows| Lane::new(model, whole, rows, lengths.len())).collect();
    let mut values = vec![[1.0; LANES]; matrix.width()];
    let (mut next, mut before) = (values.clone(), values.clone());
    for steps in 0..=PATIENCE * model.mixing.steps + 2 * STRIDE {
        for (index, lane) in lanes.iter_mut().enumerate().filter(|(_, lane)| lane.hits.is_none()) {
            lane.closed_rows.iter().for_each(|&row| values[row][index] = 0.0);
            for (length, (strides, phase)) in journeys.iter().enumerate() {
                if steps % STRIDE == *phase && steps / STRIDE <= strides.steps() {
                    lane.readings[length] = lane.ln_avoiding(&values[..matrix.states], index);
                }
            }
        }
        if steps % STRIDE == 0 {
            let ranges = factor_ranges(&before[..matrix.states], &values);
            let open = lanes.iter_mut().zip(ranges).filter(|(lane, _)| lane.hits.is_none() && steps > 0);
            open.for_each(|(lane, range)| lane.conclude(&journeys, steps, range));
            if lanes.iter().all(|lane| lane.hits.is_some()) {
                break;
            }
            before.copy_from_slice(&values);
        }
        matrix.step_alone(&mut values, &mut next);
        std::mem::swap(&mut values, &mut next);
    }
    lanes.into_iter().map(|lane| lane.hits).collect()
}

/// For each lane, the least and the largest factor among the states that had any chance.
fn factor_ranges(before: &[[f64; LANES]], after: &[[f64; LANES]]) -> [[f64; 2]; LANES] {
    let (mut least, mut most) = ([f64::INFINITY; LANES], [0.0; LANES]);
    for (before, after) in before.iter().zip(after) {
        for lane in 0..LANES {
            // Where both are 0 this is NaN, and fails both comparisons.
            let factor = after[lane] / before[lane];
            least[lane] = if factor < least[lane] { factor } else { least[lane] };
            most[lane] = if factor > most[lane] { factor } else { most[lane] };
        }
    }
    std::array::from_fn(|lane| [least[lane], most[lane]])
}

//! The least chance of any one text, which shows whether a term of 0 is true or may have underflowed.
//!
//! A model that replays its corpus has few texts, none of them very unlikely, and many counts that none of them has.

use crate::number::Operand;
use crate::structure::{Backward, Part};

/// Steps between looks at whether the chance has left the range of plain floats already.
const INTERVAL: usize = 16;

/// Sums are minima.
#[derive(Clone, Copy)]
struct Least(f64);

impl Operand<f64> for Least {
    fn empty() -> Self {
        Self(f64::INFINITY)
    }
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        self.merge(&Self(weight * value.0));
    }
    fn merge(&mut self, other: &Self) {
        self.0 = self.0.min(other.0);
    }
}

/// At most the chance of any text of so many `steps` from the part's starts.
pub(super) fn least_text(part: &Part, steps: usize) -> f64 {
    let mut backward = Backward::new(part);
    backward.slots_mut().fill(Least(1.0));
    for step in 1..=steps {
        backward.step();
        if step.is_multiple_of(INTERVAL) && backward.slots()[part.starts[0].slot as usize].0 == 0.0 {
            return 0.0;
        }
    }
    let least_share = part.starts.iter().map(|start| start.share.to_f64()).fold(1.0, f64::min);
    least_share * backward.slots().iter().map(|least| least.0).fold(1.0, f64::min)
}

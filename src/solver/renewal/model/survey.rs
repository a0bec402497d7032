//! What every pass over a large table reads of the model: how fast it mixes, and which states end with each context.

use super::endings::Endings;
use super::mixing::Mixing;
use crate::solver::probe::Probe;
use crate::solver::route::{Budget, Outcome};
use crate::solver::scalar::Scalar;
use crate::transfer::Lasting;

pub(crate) struct Survey {
    pub(in crate::solver::renewal) lasting: Lasting,
    pub(in crate::solver::renewal) mixing: Mixing,
    pub(in crate::solver::renewal) endings: Endings,
}

impl Survey {
    /// It declines a model that is periodic, split or too slow.
    pub fn new(scalar: &Scalar, budget: Budget) -> Outcome<Self> {
        let (shape, transfer) = (&scalar.chain().shape, scalar.transfer());
        budget.check(0.0, (transfer.bytes() + 2 * transfer.width() * size_of::<Probe>()) as f64)?;
        let lasting = Lasting::of(transfer, shape.start());
        let mixing = Mixing::of(&lasting.matrix, transfer.states, budget)?;
        Ok(Self { lasting, mixing, endings: Endings::new(shape, &transfer.origins) })
    }
}

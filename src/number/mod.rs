//! The kinds of number that the equations run over, and text lengths.

mod ball;
mod complex;
mod estimate;
mod jet;
mod length;
mod modular;
mod normal;
mod numeral;
mod polynomial;
mod precise;
mod probability;
mod real;
mod running_sum;
mod texts;
mod truncated;
mod weight;
mod wide;

pub(crate) use ball::Ball;
pub(crate) use complex::{complex_exp_m1, complex_ln_1p, complex_size};
pub(crate) use estimate::Estimate;
pub(crate) use jet::Jet;
pub use length::Length;
pub(crate) use modular::{PrimeField, Residue};
pub(crate) use normal::normal_tail;
pub(crate) use numeral::{Numeral, Quantity, thousands_note};
pub(crate) use polynomial::{Monomial, Polynomial};
pub(crate) use precise::Precise;
pub use probability::Probability;
pub(crate) use real::{Real, dot};
pub(crate) use running_sum::RunningSum;
pub(crate) use texts::Bundle;
pub use texts::Texts;
pub(crate) use truncated::Truncated;
pub(crate) use weight::{CACHE_LINE, Field, Operand, Ring, Weight, sum};
pub use wide::Wide;
pub(crate) use wide::power_of_two;

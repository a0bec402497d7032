//! The kinds of number that the equations run over, and text lengths.

mod length;
mod modular;
mod numeral;
mod polynomial;
mod precise;
mod probability;
mod weight;
mod wide;

pub use length::Length;
pub(crate) use modular::{PrimeField, Residue};
pub(crate) use numeral::{Numeral, Quantity};
pub(crate) use polynomial::{Monomial, Polynomial};
pub(crate) use precise::Precise;
pub use probability::Probability;
pub(crate) use weight::{Field, Lane, Weight, sum};
pub use wide::Wide;
pub(crate) use wide::power_of_two;

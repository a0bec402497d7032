//! The same transfer matrices in exact numbers: terms of a series, and its generating function.

mod function;
mod growth;
mod interpolation;
mod many_digits;
mod reconstruction;
mod recurrence;
mod terms;

pub(crate) use function::{RationalFunction, rational_function};
pub(crate) use growth::growth_rate;
pub(crate) use many_digits::{precise_jets, precise_tallies, precise_terms};
pub(crate) use terms::{integer_terms, polynomial_terms};

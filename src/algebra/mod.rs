//! The textbook kernels that models and solvers share, each over any kind of number that it suits.

mod components;
mod convergence;
mod elimination;
mod power;
mod reach;

pub(crate) use components::Components;
pub(crate) use convergence::{Convergence, Extremes};
pub(crate) use elimination::Elimination;
pub(crate) use power::{Square, apply, by_binary_powers, power_times, powers_times, product};
pub(crate) use reach::{reach, reversed};

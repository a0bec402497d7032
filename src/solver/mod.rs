//! Transfer matrices to numbers. No solver knows what a letter is.
//!
//! `route` has the contract that every route keeps, and the planner. Start there.

// What the routes share.
pub(crate) mod odds;
mod powering;
mod probe;
pub(crate) mod route;

// Methods that serve several questions.
pub(crate) mod all_of;
pub(crate) mod renewal;
pub(crate) mod scalar;
mod structural;

// The questions.
pub(crate) mod avoid;
pub(crate) mod conditional;
pub(crate) mod count;
pub(crate) mod exact;
pub(crate) mod fitted;
pub(crate) mod poisson_binomial;
pub(crate) mod sampling;
pub(crate) mod wait;

//! The structural route: steps on the forks alone, and then a small chain that stands for everything slow.
//!
//! Once what mixes quickly has died away, a part of the chain behaves like a chain of a few *blocks* that moves a
//! *stride* at a time. A part that mixes has one block and a stride of 1, a periodic one has a stride of its period,
//! and a nearly split one has a block for each side. The small chain is powered to any length, so however slowly the
//! blocks exchange, or the hits come, costs nothing.
//!
//! A large part that is one block takes a single lane of steps (`one_lane`). A part with few forks and very long lines
//! has its wait solved by `elimination`, with no steps at all.
//!
//! - **Applies** to probabilities in the recursive form, on a chain of any size.
//! - **Costs** the forks' edges for each step, until each block has mixed within itself.
//! - **Fails** on a part with more than 15 slow blocks, such as a walk along a line of thousands of states, unless the
//!   length can be stepped to. It never guesses: the small chain is used only once it has been checked at every state.

mod blocks;
mod elimination;
mod flows;
mod history;
mod one_lane;
mod outlook;
mod passage;
mod progress;
mod search;
mod slow_chain;

pub(super) use blocks::{Blocks, Probe, clearest_slot, unit_rows};
pub(super) use elimination::{eliminate, suits_elimination};
pub(super) use outlook::Outlook;
pub(super) use passage::Passage;
pub(super) use progress::{Effort, Progress, TIGHT, first_patience};
pub(super) use search::Goal;

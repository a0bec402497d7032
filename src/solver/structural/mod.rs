//! The structural route: aggregation of a nearly decomposable chain, after power iteration on its branching states
//! alone.
//!
//! It computes the odds at any length, and the wait. Once what mixes quickly has died away, a part of the chain behaves
//! like an *aggregated chain* on a few *metastable sets*, which moves a *stride* at a time. A part that mixes has one
//! set and a stride of 1, a periodic one has a stride of its period, and a nearly split one has a set for each side.
//! The aggregated chain is powered to any length, so it costs nothing however slowly the sets exchange weight or the
//! hits come.
//!
//! A large part that is one set needs only `one_column` of steps. A part with few branching states and very long paths
//! between them has its wait solved by `elimination`, with no steps at all. One whose lasting texts go round long loops
//! has its odds found from the `returns` to one state.
//!
//! - **Bound.** Rigorous but for the allowance for rounding. The sets are a guess, and `flows` checks the aggregated
//!   chain at every state and derives the bound from the residual.
//! - **Cost.** The branching states' edges for each step, until each set has mixed within itself.
//! - **Declines** a part with more than 15 metastable sets, such as a walk along a line of thousands of states, unless
//!   the length can be stepped to. It takes probabilities in the recursive form only.

mod aggregated;
mod elimination;
mod excursions;
mod flows;
mod history;
mod metastable;
mod one_column;
mod outlasted;
mod passage;
mod progress;
mod recurrence;
mod returns;
mod search;
mod survival;

pub(super) use elimination::{eliminate, suits_elimination};
pub(super) use metastable::{MetastableSets, Probe, clearest_slot, unit_rows};
pub(super) use passage::Passage;
pub(super) use progress::{Effort, Progress, TIGHT, first_patience};
pub(super) use search::Goal;
pub(super) use survival::SurvivalFunction;

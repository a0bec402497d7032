//! What a chain's graph shows before any solving: its opening, its paths without a branch, its classes and their
//! periods.
//!
//! A text's model at a high order mostly replays the text. Most of its states have one way on, so a path of them is
//! only a *delay* on an edge between two *branching states*. A step then costs the branching states' edges, and not the
//! states. The opening states serve for the first symbols only, and are gone after them. What is left falls into
//! [`Part`]s that never exchange any weight, and each is solved alone.

mod bypass;
mod contraction;
mod membership;
mod opening;
mod part;
mod steps;

pub(crate) use contraction::{ContractedGraph, Edge, Seed};
pub(crate) use part::{Part, Start};
pub(crate) use steps::{Backward, Forward, contracted_step_work, step_work};

use crate::number::Wide;
use crate::transfer::Transfer;

/// Weight that has left by an exit before the parts take over.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    pub length: usize,
    pub exit: usize,
    pub weight: Wide,
}

/// A chain with probabilities, taken apart.
///
/// Its *exits* are the hits, in the transfer matrix's order, and then the *escape*, which stands for every state from
/// which no hit can be reached. A chain that counts has none.
pub(crate) struct Structure {
    /// The symbols typed before the parts take over.
    pub opening: usize,
    pub endings: Vec<Ending>,
    pub parts: Vec<Part>,
    pub hits: usize,
}

impl Structure {
    /// `transfer` is in the recursive form.
    pub fn of(transfer: &Transfer<f64>) -> Self {
        Self::from_branchings(ContractedGraph::of(transfer, usize::MAX))
    }

    /// For a marked matrix of a model in which any symbol can follow any context. Its graph has nothing to show.
    pub fn uncontracted(transfer: &Transfer<f64>) -> Self {
        Self { opening: 0, endings: Vec::new(), parts: vec![Part::uncontracted(transfer)], hits: 0 }
    }

    pub fn from_branchings(mut graph: ContractedGraph) -> Self {
        bypass::bypass_cheap_branchings(&mut graph);
        let classes = graph.classes();
        if graph.exits > 0 {
            graph.merge_dead_ends(&classes);
        }
        let parts = part::split(&graph, &classes);
        Self { opening: graph.opening, endings: graph.endings, parts, hits: graph.exits.saturating_sub(1) }
    }

    /// About the most bytes that finding and stepping the structure of `transfer` takes.
    pub fn most_bytes(transfer: &Transfer<f64>) -> usize {
        const ENTRY_BYTES: usize = 28;
        const ROW_BYTES: usize = 64;
        ENTRY_BYTES * transfer.entries() + ROW_BYTES * transfer.width()
    }

    /// About the bytes that it takes, with two columns to step.
    pub fn bytes(&self) -> usize {
        self.parts.iter().map(Part::bytes).sum()
    }

    pub fn has_cycles(&self) -> bool {
        self.parts.iter().any(Part::has_cycles)
    }

    pub fn branchings(&self) -> usize {
        self.parts.iter().map(|part| part.branchings() - part.exits.len()).sum()
    }

    pub fn edges(&self) -> usize {
        self.parts.iter().map(Part::edges).sum()
    }
}

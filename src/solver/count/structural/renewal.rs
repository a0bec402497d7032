//! A small graph with the same counts, for a chain in which one state completes every phrase.
//!
//! The chain starts afresh at each occurrence, so the count depends only on the wait for the first and on the gaps
//! between them. Each is a table and a geometric tail, which two columns of steps find where polynomials would need
//! dozens.

use crate::number::{Wide, sum};
use crate::solver::structural::{Effort, Passage};
use crate::structure::{ContractedGraph, Edge, Seed};

/// The small graph's nodes: the marked state, a state that never leads to it, and the tail.
const MARKED: u32 = 0;
const SINK: u32 = 1;
const TAIL: u32 = 2;
/// A chance below this is too near to underflow to be a weight.
const LEAST_WEIGHT: f64 = 1e-200;

/// The relative errors of the small graph's rate, and of any one of its weights.
#[derive(Clone, Copy, Default)]
pub(super) struct GraphErrors {
    pub rate: f64,
    pub weight: f64,
}

/// No text takes more than `longest` steps.
pub(super) fn renewal_graph(
    graph: &ContractedGraph,
    longest: usize,
    effort: &mut Effort,
) -> Option<(ContractedGraph, GraphErrors)> {
    let marked: Vec<usize> = (0..graph.nodes()).filter(|&node| graph.marks[node] > 0).take(2).collect();
    let [marked] = marked[..] else { return None };
    graph.seeds.iter().all(|seed| seed.marks == 0).then_some(())?;
    let onward =
        |edge: &Edge| Seed { branching: edge.branching, delay: edge.delay, marks: 0, weight: edge.weight.into() };
    // Smoothing's sums take no time, so they can't be started from.
    graph.row(marked).iter().all(|edge| graph.sum_ranks[edge.branching as usize] == 0).then_some(())?;
    let first = Passage::of(graph.stopping_at_marks(&graph.seeds), longest, effort)?;
    let gap = Passage::of(
        graph.stopping_at_marks(&graph.row(marked).iter().map(onward).collect::<Vec<Seed>>()),
        longest,
        effort,
    )?;

    // Both waits end among the same states, and so at the same hazard, unless the first can last where no gap does.
    let is_shared = (first.hazard - gap.hazard).abs() <= gap.hazard * (first.error + gap.error + 4.0 * f64::EPSILON);
    (first.later.is_zero() || is_shared).then_some(())?;

    let mut small = ContractedGraph { opening: graph.opening, ..ContractedGraph::with_exits(0) };
    let seed = |Edge { branching, delay, weight }| Seed { branching, delay, marks: 0, weight: weight.into() };
    small.seeds = table_edges(&first)?.into_iter().map(seed).collect();
    small.push(table_edges(&gap)?, graph.marks[marked], 0);
    small.push([Edge { branching: SINK, delay: 0, weight: 1.0 }], 0, 0);
    small.push(tail_edges(&gap), 0, 0);
    Some((small, GraphErrors { rate: gap.error, weight: first.entry_error + gap.entry_error }))
}

/// The weights are scaled to sum to 1.
fn table_edges(passage: &Passage) -> Option<Vec<Edge>> {
    let steps = passage.arrivals.len() as u32;
    let mut weights: Vec<(u32, u32, Wide)> =
        passage.arrivals.iter().zip(0..).map(|(&weight, delay)| (MARKED, delay, weight)).collect();
    weights.push((SINK, 0, passage.never));
    weights.push((TAIL, steps.saturating_sub(1), passage.later));
    weights.retain(|edge| !edge.2.is_zero());
    let total = sum(&weights.iter().map(|edge| edge.2).collect::<Vec<Wide>>());
    let is_in_range = |weight: Wide| weight >= LEAST_WEIGHT.into();
    (weights.iter().all(|edge| is_in_range(edge.2)) && (passage.later.is_zero() || is_in_range(passage.hazard)))
        .then_some(())?;
    Some(
        weights
            .into_iter()
            .map(|(branching, delay, weight)| Edge { branching, delay, weight: (weight / total).to_f64() })
            .collect(),
    )
}

/// A tail goes as many steps at a time as its table has. With one step at a time, the rounding of 1 - hazard would be
/// a large share of a small hazard.
fn tail_edges(passage: &Passage) -> Vec<Edge> {
    if passage.later.is_zero() {
        return vec![Edge { branching: SINK, delay: 0, weight: 1.0 }];
    }
    let (steps, hazard) = (passage.arrivals.len() as u32, passage.hazard.to_f64());
    let survival = |steps: u32| (f64::from(steps) * (-hazard).ln_1p()).exp();
    let arrivals = (0..steps).map(|delay| Edge { branching: MARKED, delay, weight: hazard * survival(delay) });
    arrivals
        .chain([Edge { branching: TAIL, delay: steps - 1, weight: survival(steps) }])
        .filter(|edge| edge.weight > 0.0)
        .collect()
}

//! A connected part of the graph of branching states, laid out for stepping.
//!
//! Each branching state has a *contracted path* of slots: its own, which is the head, and one for each symbol of the
//! longest delay before it. A slot stands for every state that is so many symbols before the branching state.

use std::cmp::Reverse;
use std::ops::Range;

use super::membership::Membership;
use super::{ContractedGraph, Seed};
use crate::algebra::Components;
use crate::number::{Real, Wide, sum};
use crate::transfer::{SparseRows, Transfer};

/// The share of a part's texts that start in a slot, having completed `marks` phrases.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub slot: u32,
    pub marks: u32,
    pub share: Wide,
}

/// Its rows are the exits, which lead to themselves, then the branching states, and then the sums.
pub(crate) struct Part {
    pub(super) offsets: Vec<u32>,
    pub(super) slots: Vec<u32>,
    pub(super) weights: Vec<f64>,
    /// Each row's first slot, and the end of the last.
    pub(super) heads: Vec<u32>,
    pub(super) sums: usize,
    /// The sums' rows, in groups that depend only on earlier groups.
    pub(super) stages: Vec<Range<usize>>,
    /// The number of each exit in the whole chain. They have the first slots, one each.
    pub exits: Vec<usize>,
    /// The head of each branching state that completes phrases, and how many.
    pub marks: Vec<(usize, u32)>,
    /// The chance that a text enters this part.
    pub weight: Wide,
    pub starts: Vec<Start>,
    /// For each branching state, its class's period; 0 if it is on no cycle.
    pub periods: Vec<u32>,
}

impl Part {
    /// A marked matrix as it stands, with every state a branching state of one aperiodic class.
    pub(super) fn uncontracted(transfer: &Transfer<f64>) -> Self {
        let SparseRows { offsets, columns, weights } = transfer.rows();
        Self {
            offsets: offsets.to_vec(),
            slots: columns.to_vec(),
            weights: weights.to_vec(),
            heads: (0..=transfer.width() as u32).collect(),
            sums: transfer.sums().len(),
            stages: transfer.stages().to_vec(),
            exits: Vec::new(),
            marks: transfer.marks.clone(),
            weight: Wide::ONE,
            starts: vec![Start { slot: transfer.start as u32, marks: 0, share: Wide::ONE }],
            periods: vec![1; transfer.states],
        }
    }

    pub(super) fn rows(&self) -> SparseRows<'_, f64> {
        SparseRows { offsets: &self.offsets, columns: &self.slots, weights: &self.weights }
    }

    /// Whether any path has more slots than its head.
    pub fn has_delays(&self) -> bool {
        self.width() > self.branchings()
    }

    /// The slots and the weights of a row's edges.
    #[inline(always)]
    pub(super) fn edges_of(&self, row: usize) -> (&[u32], &[f64]) {
        let edges = self.offsets[row] as usize..self.offsets[row + 1] as usize;
        (&self.slots[edges.clone()], &self.weights[edges])
    }

    /// The slot and the weight of each of a branching state's edges.
    pub fn row(&self, branching: usize) -> impl Iterator<Item = (usize, f64)> {
        let (slots, weights) = self.edges_of(branching);
        slots.iter().map(|&slot| slot as usize).zip(weights.iter().copied())
    }

    /// A slot's branching state, and its delay before that.
    pub fn place_of(&self, slot: usize) -> (usize, usize) {
        let branching = self.heads.partition_point(|&head| head as usize <= slot) - 1;
        (branching, slot - self.heads[branching] as usize)
    }

    pub fn has_cycles(&self) -> bool {
        self.periods.iter().any(|&period| period > 0)
    }

    pub fn has_sums(&self) -> bool {
        self.sums > 0
    }

    /// A count that no text can exceed, if no phrase can come round again.
    pub fn most_marks(&self) -> Option<u64> {
        let once =
            |&(head, count): &(usize, u32)| (self.periods[self.place_of(head).0] == 0).then_some(u64::from(count));
        let at_start = self.starts.iter().map(|start| u64::from(start.marks)).max();
        Some(self.marks.iter().map(once).sum::<Option<u64>>()? + at_start.unwrap_or(0))
    }

    /// The exits count as branching states.
    pub fn branchings(&self) -> usize {
        self.heads.len() - 1 - self.sums
    }

    pub fn edges(&self) -> usize {
        self.slots.len()
    }

    /// The slots, without those of the sums.
    pub fn width(&self) -> usize {
        self.heads[self.branchings()] as usize
    }

    /// The slots in which a text goes on.
    pub fn live(&self) -> Range<usize> {
        self.exits.len()..self.width()
    }

    pub fn path(&self, branching: usize) -> Range<usize> {
        self.heads[branching] as usize..self.heads[branching + 1] as usize
    }

    pub fn longest_path(&self) -> usize {
        (0..self.branchings()).map(|branching| self.path(branching).len()).max().unwrap_or(0)
    }

    pub(super) fn bytes(&self) -> usize {
        let (edge, slot) = (size_of::<u32>() + size_of::<f64>(), 3 * size_of::<f64>());
        self.edges() * edge + self.width() * slot + size_of_val(&self.starts[..])
    }

    /// The average of the slots' `values` over the starts.
    pub fn at_starts<R: Real>(&self, values: &[R]) -> Wide {
        const BLOCK: usize = 32;
        let block = |starts: &[Start]| {
            starts
                .iter()
                .fold(R::empty(), |total, start| total + R::narrow(start.share) * values[start.slot as usize])
                .widen()
        };
        sum(&self.starts.chunks(BLOCK).map(block).collect::<Vec<Wide>>())
    }

    pub fn least_weight(&self) -> f64 {
        self.weights.iter().copied().fold(1.0, f64::min)
    }
}

/// The parts that the seeds reach.
pub(super) fn split(graph: &ContractedGraph, classes: &Components) -> Vec<Part> {
    let Membership { part_of, members } = Membership::of(graph);
    let mut paths = vec![1; graph.nodes()];
    let mut lengthen =
        |branching: u32, delay: u32| paths[branching as usize] = (delay + 1).max(paths[branching as usize]);
    graph.seeds.iter().for_each(|seed| lengthen(seed.branching, seed.delay));
    let edges = members.iter().flatten().flat_map(|&node| graph.row(node as usize));
    edges.for_each(|edge| lengthen(edge.branching, edge.delay));

    let mut heads = vec![0; graph.nodes()];
    let mut parts: Vec<Part> =
        members.into_iter().map(|members| lay_out(graph, classes, members, &paths, &mut heads)).collect();
    // Many seeds share a slot. Most have completed no phrase, and those are added up.
    let mut unmarked: Vec<Vec<Wide>> = parts.iter().map(|part| vec![Wide::ZERO; part.width()]).collect();
    for &Seed { branching, delay, marks, weight } in &graph.seeds {
        let (part, slot) = (part_of[branching as usize] as usize, heads[branching as usize] + delay);
        match marks {
            0 => unmarked[part][slot as usize] += weight,
            _ => parts[part].starts.push(Start { slot, marks, share: weight }),
        }
    }
    for (part, unmarked) in parts.iter_mut().zip(unmarked) {
        let taken = unmarked.into_iter().zip(0..).filter(|(share, _)| !share.is_zero());
        part.starts.extend(taken.map(|(share, slot)| Start { slot, marks: 0, share }));
        part.weight = sum(&part.starts.iter().map(|start| start.share).collect::<Vec<Wide>>());
        part.starts.iter_mut().for_each(|start| start.share = start.share / part.weight);
    }
    parts
}

/// A part without its starts. `heads` gets the slot of each of its nodes.
fn lay_out(
    graph: &ContractedGraph,
    classes: &Components,
    mut members: Vec<u32>,
    paths: &[u32],
    heads: &mut [u32],
) -> Part {
    // Rows of equal length stand together, so that the inner loop's exit is predictable.
    // With sums, the nodes are in the matrix's order, which has that already.
    if graph.sum_ranks.iter().any(|&rank| rank > 0) {
        members.sort_by_cached_key(|&node| (graph.sum_ranks[node as usize], node));
    } else {
        members.sort_by_cached_key(|&node| Reverse(graph.row(node as usize).len()));
    }
    let members: Vec<usize> = members.into_iter().map(|node| node as usize).collect();
    let edges = || members.iter().flat_map(|&node| graph.row(node));
    let mut exits: Vec<usize> =
        edges().map(|edge| edge.branching as usize).filter(|&node| node < graph.exits).collect();
    exits.sort_unstable();
    exits.dedup();

    let mut own_heads = vec![0];
    for (row, &node) in exits.iter().chain(&members).enumerate() {
        heads[node] = own_heads[row];
        own_heads.push(own_heads[row] + paths[node]);
    }
    let loops = 0..exits.len() as u32;
    let mut offsets: Vec<u32> = (0..=loops.end).collect();
    members.iter().for_each(|&node| offsets.push(offsets[offsets.len() - 1] + graph.row(node).len() as u32));
    let branchings = || exits.iter().chain(&members).filter(|&&node| graph.sum_ranks[node] == 0);
    let marked = members.iter().filter(|&&node| graph.marks[node] > 0);
    let sum_ranks: Vec<u32> = members.iter().map(|&node| graph.sum_ranks[node]).filter(|&rank| rank > 0).collect();
    let (mut stages, mut first) = (Vec::new(), exits.len() + members.len() - sum_ranks.len());
    for stage in sum_ranks.chunk_by(u32::eq) {
        stages.push(first..first + stage.len());
        first += stage.len();
    }
    Part {
        offsets,
        slots: loops.clone().chain(edges().map(|edge| heads[edge.branching as usize] + edge.delay)).collect(),
        weights: loops.map(|_| 1.0).chain(edges().map(|edge| edge.weight)).collect(),
        heads: own_heads,
        sums: sum_ranks.len(),
        stages,
        marks: marked.map(|&node| (heads[node] as usize, graph.marks[node])).collect(),
        periods: branchings().map(|&node| classes.periods[classes.of_vertex[node] as usize] as u32).collect(),
        exits,
        weight: Wide::ZERO,
        starts: Vec::new(),
    }
}

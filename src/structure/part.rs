//! A connected part of the graph of forks, laid out for stepping.
//!
//! Each fork has a *line* of slots: its own, which is the head, and one for each symbol of the longest delay before it.
//! A slot stands for every state that is so many symbols before the fork.

use std::cmp::Reverse;
use std::ops::Range;

use super::membership::Membership;
use super::{ForkGraph, Seed};
use crate::algebra::Components;
use crate::number::{Real, Wide, sum};

/// The share of a part's texts that start in a slot, having completed `marks` phrases.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub slot: u32,
    pub marks: u32,
    pub share: Wide,
}

/// Its rows are the exits, which lead to themselves, then the forks, and then the sums.
pub(crate) struct Part {
    pub(super) offsets: Vec<u32>,
    pub(super) slots: Vec<u32>,
    pub(super) weights: Vec<f64>,
    /// Each row's first slot, and the end of the last.
    pub(super) heads: Vec<u32>,
    pub(super) sums: usize,
    /// The number of each exit in the whole chain. They have the first slots, one each.
    pub exits: Vec<usize>,
    /// The head of each fork that completes phrases, and how many.
    pub marks: Vec<(usize, u32)>,
    /// The chance that a text enters this part.
    pub weight: Wide,
    pub starts: Vec<Start>,
    /// For each fork, its class's period; 0 if it is on no cycle.
    pub periods: Vec<u32>,
}

impl Part {
    /// The slots and the weights of a row's edges.
    #[inline(always)]
    pub(super) fn edges_of(&self, row: usize) -> (&[u32], &[f64]) {
        let edges = self.offsets[row] as usize..self.offsets[row + 1] as usize;
        (&self.slots[edges.clone()], &self.weights[edges])
    }

    /// The slot and the weight of each of a fork's edges.
    pub fn row(&self, fork: usize) -> impl Iterator<Item = (usize, f64)> {
        let (slots, weights) = self.edges_of(fork);
        slots.iter().map(|&slot| slot as usize).zip(weights.iter().copied())
    }

    /// A slot's fork, and its delay before that.
    pub fn place_of(&self, slot: usize) -> (usize, usize) {
        let fork = self.heads.partition_point(|&head| head as usize <= slot) - 1;
        (fork, slot - self.heads[fork] as usize)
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

    /// The exits count as forks.
    pub fn forks(&self) -> usize {
        self.heads.len() - 1 - self.sums
    }

    pub fn edges(&self) -> usize {
        self.slots.len()
    }

    /// The slots, without those of the sums.
    pub fn width(&self) -> usize {
        self.heads[self.forks()] as usize
    }

    /// The slots in which a text goes on.
    pub fn live(&self) -> Range<usize> {
        self.exits.len()..self.width()
    }

    pub fn line(&self, fork: usize) -> Range<usize> {
        self.heads[fork] as usize..self.heads[fork + 1] as usize
    }

    pub fn longest_line(&self) -> usize {
        (0..self.forks()).map(|fork| self.line(fork).len()).max().unwrap_or(0)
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
pub(super) fn split(graph: &ForkGraph, classes: &Components) -> Vec<Part> {
    let Membership { part_of, members } = Membership::of(graph);
    let mut lines = vec![1; graph.nodes()];
    let mut lengthen = |fork: u32, delay: u32| lines[fork as usize] = (delay + 1).max(lines[fork as usize]);
    graph.seeds.iter().for_each(|seed| lengthen(seed.fork, seed.delay));
    let edges = members.iter().flatten().flat_map(|&node| graph.row(node as usize));
    edges.for_each(|edge| lengthen(edge.fork, edge.delay));

    let mut heads = vec![0; graph.nodes()];
    let mut parts: Vec<Part> =
        members.into_iter().map(|members| lay_out(graph, classes, members, &lines, &mut heads)).collect();
    // Many seeds share a slot. Most have completed no phrase, and those are added up.
    let mut unmarked: Vec<Vec<Wide>> = parts.iter().map(|part| vec![Wide::ZERO; part.width()]).collect();
    for &Seed { fork, delay, marks, weight } in &graph.seeds {
        let (part, slot) = (part_of[fork as usize] as usize, heads[fork as usize] + delay);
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
fn lay_out(graph: &ForkGraph, classes: &Components, mut members: Vec<u32>, lines: &[u32], heads: &mut [u32]) -> Part {
    // Rows of equal length stand together, so that the inner loop's exit is predictable.
    members.sort_by_cached_key(|&node| (graph.sum_ranks[node as usize], Reverse(graph.row(node as usize).len())));
    let members: Vec<usize> = members.into_iter().map(|node| node as usize).collect();
    let edges = || members.iter().flat_map(|&node| graph.row(node));
    let mut exits: Vec<usize> = edges().map(|edge| edge.fork as usize).filter(|&node| node < graph.exits).collect();
    exits.sort_unstable();
    exits.dedup();

    let mut own_heads = vec![0];
    for (row, &node) in exits.iter().chain(&members).enumerate() {
        heads[node] = own_heads[row];
        own_heads.push(own_heads[row] + lines[node]);
    }
    let loops = 0..exits.len() as u32;
    let mut offsets: Vec<u32> = (0..=loops.end).collect();
    members.iter().for_each(|&node| offsets.push(offsets[offsets.len() - 1] + graph.row(node).len() as u32));
    let forks = || exits.iter().chain(&members).filter(|&&node| graph.sum_ranks[node] == 0);
    let marked = members.iter().filter(|&&node| graph.marks[node] > 0);
    Part {
        offsets,
        slots: loops.clone().chain(edges().map(|edge| heads[edge.fork as usize] + edge.delay)).collect(),
        weights: loops.map(|_| 1.0).chain(edges().map(|edge| edge.weight)).collect(),
        heads: own_heads,
        sums: members.iter().filter(|&&node| graph.sum_ranks[node] > 0).count(),
        marks: marked.map(|&node| (heads[node] as usize, graph.marks[node])).collect(),
        periods: forks().map(|&node| classes.periods[classes.of_vertex[node] as usize] as u32).collect(),
        exits,
        weight: Wide::ZERO,
        starts: Vec::new(),
    }
}

//! Taking out the branching states that have few ways in and out, by joining each way in to each way out.
//!
//! That leaves about as many edges and half the branching states, and a step goes through less memory.

use super::contraction::{ContractedGraph, Edge, Seed};

/// A smaller graph stays in the cache as it is.
const LEAST_EDGES: usize = 1 << 14;
/// A branching state costs a step about as much as this many edges, so as many may be added to be rid of it.
const BRANCHING_COST: usize = 2;
const ROUNDS: usize = 3;
/// Products of weights above this stay far from underflow over all the rounds.
const LEAST_WEIGHT: f64 = 1e-10;

pub(super) fn bypass_cheap_branchings(graph: &mut ContractedGraph) {
    let is_plain = graph.sum_ranks.iter().all(|&rank| rank == 0);
    if graph.edges.len() < LEAST_EDGES || !is_plain || graph.edges.iter().any(|edge| edge.weight < LEAST_WEIGHT) {
        return;
    }
    for _ in 0..ROUNDS {
        let bypassed = choose(graph);
        bypass(graph, &bypassed);
    }
}

/// Cheap branching states of which none leads to another. One that completes a phrase or leads to an exit must stay.
fn choose(graph: &ContractedGraph) -> Vec<bool> {
    let mut ways_in = vec![0; graph.nodes()];
    graph.edges.iter().for_each(|edge| ways_in[edge.branching as usize] += 1);
    let (mut bypassed, mut is_needed) = (vec![false; graph.nodes()], vec![false; graph.nodes()]);
    for node in graph.exits..graph.nodes() {
        let (row, ways_in) = (graph.row(node), ways_in[node]);
        let is_cheap = ways_in > 0 && ways_in * row.len() <= ways_in + row.len() + BRANCHING_COST;
        let stays = |to: usize| to >= graph.exits && to != node && !bypassed[to];
        if is_cheap
            && !is_needed[node]
            && graph.marks[node] == 0
            && row.iter().all(|edge| stays(edge.branching as usize))
        {
            bypassed[node] = true;
            row.iter().for_each(|edge| is_needed[edge.branching as usize] = true);
        }
    }
    bypassed
}

/// A bypassed branching state keeps its number, and loses its edges.
fn bypass(graph: &mut ContractedGraph, bypassed: &[bool]) {
    let (mut offsets, mut edges) = (vec![0], Vec::with_capacity(graph.edges.len()));
    for node in 0..graph.nodes() {
        for &edge in graph.row(node).iter().filter(|_| !bypassed[node]) {
            if bypassed[edge.branching as usize] {
                edges.extend(graph.row(edge.branching as usize).iter().map(|onward| Edge {
                    branching: onward.branching,
                    delay: edge.delay + 1 + onward.delay,
                    weight: edge.weight * onward.weight,
                }));
            } else {
                edges.push(edge);
            }
        }
        offsets.push(edges.len() as u32);
    }
    let mut seeds = std::mem::take(&mut graph.seeds);
    for index in 0..seeds.len() {
        let seed = seeds[index];
        if bypassed[seed.branching as usize] {
            let mut moved = graph.row(seed.branching as usize).iter().map(|onward| Seed {
                branching: onward.branching,
                delay: seed.delay + 1 + onward.delay,
                weight: seed.weight * onward.weight,
                ..seed
            });
            seeds[index] = moved.next().unwrap_or(seed);
            seeds.extend(moved);
        }
    }
    (graph.offsets, graph.edges, graph.seeds) = (offsets, edges, seeds);
}

//! Taking the states out of I - tT one by one, cheapest first, until a small core is left.
//!
//! Each row carries its *deficit*, which is 1 less the sum of its weights. A pivot is the deficit plus what leaves the
//! state, and never 1 less what stays, so it keeps its digits however near to 1 t is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::solver::renewal::nodes::{NODES, Nodes, Values};
use crate::transfer::Transfer;

/// A state stays in the core if its ways in times its ways out are more. A dearer one would lengthen every phrase's
/// vectors by more than it saves.
const MOST_COST: u64 = 2000;
/// A core this small costs nothing to invert.
const LEAST_CORE: usize = 40;
/// A state stays too if t could take this share of its pivot away.
const MOST_DEFICIT_SHARE: f64 = 0.5;
/// What an edge takes while the work goes on: its weights, its two ends and its place in the map.
pub(super) const BYTES_PER_EDGE: usize = 2 * size_of::<Values>() + 48;

/// For each rank, some later ranks with a factor each.
#[derive(Default)]
pub(super) struct Lists {
    ends: Vec<u32>,
    ranks: Vec<u32>,
    factors: Vec<Values>,
}

impl Lists {
    #[inline(always)]
    pub fn of(&self, rank: usize) -> impl Iterator<Item = (usize, &Values)> {
        let entries = rank.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[rank] as usize;
        self.ranks[entries.clone()].iter().map(|&rank| rank as usize).zip(&self.factors[entries])
    }

    fn push(&mut self, entries: impl Iterator<Item = (u32, Values)>) {
        for (rank, factor) in entries {
            self.ranks.push(rank);
            self.factors.push(factor);
        }
        self.ends.push(self.ranks.len() as u32);
    }
}

/// The sparse factors. States have *ranks* in the order of their elimination, and the core comes last.
pub(super) struct Factors {
    pub rank_of: Vec<u32>,
    /// One over each pivot.
    pub visits: Vec<Values>,
    /// Each eliminated state's ways out and in, over its pivot.
    pub onward: Lists,
    pub inward: Lists,
}

/// The rows of the core, by rank less that of its first state, without their own loops.
pub(super) struct Core {
    pub rows: Vec<Vec<(usize, Values)>>,
    pub deficits: Vec<Values>,
}

/// The state at an edge's other end, and the edge's number.
type Link = (u32, u32);

struct Graph {
    weights: Vec<Values>,
    edge_between: FxHashMap<(u32, u32), u32>,
    /// These keep their links to states that have gone.
    ways_out: Vec<Vec<Link>>,
    ways_in: Vec<Vec<Link>>,
    /// Of ways in and out, among the states that are left.
    degrees: Vec<[u32; 2]>,
    deficits: Vec<Values>,
    is_gone: Vec<bool>,
}

impl Graph {
    /// Smoothing's sums become states that take no time, with rows scaled to sum to 1.
    fn new(transfer: &Transfer<f64>, nodes: &Nodes) -> Self {
        let width = transfer.width();
        let mut graph = Self {
            weights: Vec::with_capacity(2 * transfer.entries()),
            edge_between: FxHashMap::with_capacity_and_hasher(transfer.entries(), Default::default()),
            ways_out: vec![Vec::new(); width],
            ways_in: vec![Vec::new(); width],
            degrees: vec![[0; 2]; width],
            deficits: vec![Values::ZERO; width],
            is_gone: vec![false; width],
        };
        let mut totals = vec![1.0; width];
        for row in transfer.states..width {
            totals[row] = transfer.row(row).map(|(column, weight)| weight * totals[column]).sum();
        }
        for row in 0..width {
            let excess = if row < transfer.states { nodes.excess } else { Values::ZERO };
            graph.deficits[row] = Values::ZERO - excess;
            for (column, weight) in transfer.row(row) {
                let weight = Values::all(weight * totals[column] / totals[row]);
                graph.add(row as u32, column as u32, weight + weight * excess);
            }
        }
        graph
    }

    #[inline]
    fn add(&mut self, from: u32, to: u32, weight: Values) {
        if from == to {
            return;
        }
        let fresh = self.weights.len() as u32;
        let edge = *self.edge_between.entry((from, to)).or_insert(fresh);
        if edge == fresh {
            self.weights.push(weight);
            self.ways_out[from as usize].push((to, edge));
            self.ways_in[to as usize].push((from, edge));
            self.degrees[from as usize][1] += 1;
            self.degrees[to as usize][0] += 1;
        } else {
            self.weights[edge as usize] += weight;
        }
    }

    fn cost(&self, state: usize) -> u64 {
        self.degrees[state].map(u64::from).into_iter().product()
    }

    fn live(&self, links: &[Link]) -> Vec<(u32, Values)> {
        let live = links.iter().filter(|link| !self.is_gone[link.0 as usize]);
        live.map(|&(other, edge)| (other, self.weights[edge as usize])).collect()
    }

    /// Leads every way through `state` past it. `None` if its pivot isn't safe, and otherwise its neighbours.
    fn eliminate(&mut self, state: usize, factors: &mut Factors) -> Option<Vec<u32>> {
        let (onward, inward) = (self.live(&self.ways_out[state]), self.live(&self.ways_in[state]));
        let (leaving, deficit) = (onward.iter().fold(Values::ZERO, |total, way| total + way.1), self.deficits[state]);
        (0..NODES).all(|node| -deficit.0[node] < MOST_DEFICIT_SHARE * leaving.0[node]).then_some(())?;
        let visits = Values::all(1.0) / (leaving + deficit);
        self.is_gone[state] = true;
        for &(from, entering) in &inward {
            let share = entering * visits;
            self.deficits[from as usize] += share * deficit;
            onward.iter().for_each(|&(to, weight)| self.add(from, to, share * weight));
            self.degrees[from as usize][1] -= 1;
            self.edge_between.remove(&(from, state as u32));
        }
        for &(to, _) in &onward {
            self.degrees[to as usize][0] -= 1;
            self.edge_between.remove(&(state as u32, to));
        }
        factors.visits.push(visits);
        factors.onward.push(onward.iter().map(|&(to, weight)| (to, weight * visits)));
        factors.inward.push(inward.iter().map(|&(from, weight)| (from, weight * visits)));
        Some(onward.iter().chain(&inward).map(|way| way.0).collect())
    }
}

/// `None` once there are more than `most_edges`.
pub(super) fn eliminate(transfer: &Transfer<f64>, nodes: &Nodes, most_edges: usize) -> Option<(Factors, Core)> {
    (transfer.entries() <= most_edges).then_some(())?;
    let (mut graph, width) = (Graph::new(transfer, nodes), transfer.width());
    let mut factors =
        Factors { rank_of: vec![0; width], visits: Vec::new(), onward: Lists::default(), inward: Lists::default() };
    // Each state is queued at no more than its cost, and is queued again if that has risen.
    let mut queued_at: Vec<u64> = (0..width).map(|state| graph.cost(state)).collect();
    let mut queue: BinaryHeap<_> = queued_at.iter().zip(0..).map(|(&cost, state)| Reverse((cost, state))).collect();
    while let Some(Reverse((cost, state))) = queue.pop()
        && cost <= MOST_COST
        && width - factors.visits.len() > LEAST_CORE
    {
        if graph.is_gone[state] || cost != queued_at[state] {
            continue;
        } else if graph.cost(state) > cost {
            queued_at[state] = graph.cost(state);
            queue.push(Reverse((queued_at[state], state)));
            continue;
        }
        factors.rank_of[state] = factors.visits.len() as u32;
        for neighbour in graph.eliminate(state, &mut factors).into_iter().flatten().map(|state| state as usize) {
            if graph.cost(neighbour) < queued_at[neighbour] {
                queued_at[neighbour] = graph.cost(neighbour);
                queue.push(Reverse((queued_at[neighbour], neighbour)));
            }
        }
        (graph.weights.len() <= most_edges).then_some(())?;
    }

    let (kept, first): (Vec<usize>, _) =
        ((0..width).filter(|&state| !graph.is_gone[state]).collect(), factors.visits.len());
    kept.iter().zip(first..).for_each(|(&state, rank)| factors.rank_of[state] = rank as u32);
    for state in factors.onward.ranks.iter_mut().chain(&mut factors.inward.ranks) {
        *state = factors.rank_of[*state as usize];
    }
    let in_core = |(to, weight): (u32, Values)| (factors.rank_of[to as usize] as usize - first, weight);
    let rows =
        kept.iter().map(|&state| graph.live(&graph.ways_out[state]).into_iter().map(in_core).collect()).collect();
    Some((factors, Core { rows, deficits: kept.iter().map(|&state| graph.deficits[state]).collect() }))
}

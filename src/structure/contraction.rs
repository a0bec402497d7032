//! The graph of branching states: every path without a branch becomes a delay on the edges that lead into it.

use super::Ending;
use super::membership::Membership;
use super::opening::type_opening;
use crate::algebra::Components;
use crate::number::{Wide, sum};
use crate::transfer::Transfer;

const UNSEEN: u32 = u32::MAX;
/// A state on the path that is being followed. Meeting it again closes a cycle without a branch.
const ON_PATH: u32 = u32::MAX - 1;

/// A step to the state that comes `delay` symbols before `branching`.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub branching: u32,
    pub delay: u32,
    pub weight: f64,
}

/// Where some texts stand after the opening, and how many phrases they completed before they got there.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    pub branching: u32,
    pub delay: u32,
    pub marks: u32,
    pub weight: Wide,
}

/// Its nodes are the exits, which have no edges, and then branching states and sums in any order.
#[derive(Clone, Default)]
pub(crate) struct ContractedGraph {
    pub exits: usize,
    /// Where each node's edges start, and where the last one's end.
    pub offsets: Vec<u32>,
    pub edges: Vec<Edge>,
    /// For each node, the phrases that it completes.
    pub marks: Vec<u32>,
    /// For each node, 0 for a branching state. A sum takes no time, and depends on sums of a lower rank only.
    pub sum_ranks: Vec<u32>,
    pub opening: usize,
    pub seeds: Vec<Seed>,
    pub endings: Vec<Ending>,
}

/// Finds the node and the delay of each state that is asked for.
struct Placer {
    exits: usize,
    /// Each row's node and delay. Until it has them, [`UNSEEN`] and the state that must come next, if there is one.
    /// A path is followed by jumps through memory, and this makes that one jump a state.
    places: Vec<(u32, u32)>,
    /// The row of each node past the exits.
    rows: Vec<u32>,
    path: Vec<u32>,
}

impl Placer {
    fn new(transfer: &Transfer<f64>, marks: &[u32]) -> Self {
        let only_successor = |row: usize| {
            let (states, mut entries) = (transfer.states, transfer.row(row));
            let (next, &weight) = entries.next()?;
            let is_plain = row < states && next < states && weight == 1.0 && marks[row] == 0;
            (is_plain && entries.next().is_none()).then_some(next as u32)
        };
        let mut places: Vec<(u32, u32)> =
            (0..transfer.width()).map(|row| (UNSEEN, only_successor(row).unwrap_or(UNSEEN))).collect();
        transfer.hits.iter().zip(0..).for_each(|(hit, exit)| places[hit.0] = (exit, 0));
        let exits = if transfer.hits.is_empty() { 0 } else { transfer.hits.len() + 1 };
        Self { exits, places, rows: Vec::new(), path: Vec::new() }
    }

    fn exit_of(&self, state: usize) -> Option<usize> {
        Some(self.places[state].0 as usize).filter(|&node| node < self.exits)
    }

    /// The state that must come next. A state that completes a phrase, leads to a hit or closes a cycle is a branching
    /// state.
    fn only_successor(&self, row: usize) -> Option<usize> {
        let (node, next) = self.places[row];
        (node == UNSEEN && next != UNSEEN && self.exit_of(next as usize).is_none()).then_some(next as usize)
    }

    fn place(&mut self, state: usize) -> (u32, u32) {
        let mut row = state;
        while self.places[row].0 >= ON_PATH {
            match self.only_successor(row) {
                Some(next) => {
                    self.places[row].0 = ON_PATH;
                    self.path.push(row as u32);
                    row = next;
                }
                None => {
                    self.places[row] = ((self.exits + self.rows.len()) as u32, 0);
                    self.rows.push(row as u32);
                }
            }
        }
        let mut place = self.places[row];
        while let Some(earlier) = self.path.pop() {
            place.1 = if earlier as usize == row { 0 } else { place.1 + 1 };
            self.places[earlier as usize] = place;
        }
        self.places[state]
    }
}

impl ContractedGraph {
    /// The branching states that can be reached after the opening, which is cut short at `shortest` symbols.
    pub fn of(transfer: &Transfer<f64>, shortest: usize) -> Self {
        let marks = transfer.marks_by_state();
        let mut placer = Placer::new(transfer, &marks);
        let exits = placer.exits;
        // Smoothing lets every symbol follow, so its opening would reach everything many times over.
        let opening = if transfer.sums().is_empty() { transfer.opening.min(shortest) } else { 0 };
        if !transfer.sums().is_empty() {
            // Hardly anything contracts then, and the matrix's own order suits the cache.
            (0..transfer.width()).for_each(|row| _ = placer.place(row));
        }
        let (arrivals, endings) = type_opening(transfer, opening, &marks, |state| placer.exit_of(state));

        let seeds = arrivals.into_iter().map(|arrival| {
            let (branching, delay) = placer.place(arrival.state as usize);
            Seed { branching, delay, marks: arrival.marks, weight: arrival.weight }
        });
        let mut graph = Self { opening, seeds: seeds.collect(), endings, ..Self::with_exits(exits) };
        while let Some(row) = placer.rows.get(graph.nodes() - exits).map(|&row| row as usize) {
            let marks = marks.get(row).copied().unwrap_or(0);
            let edges = transfer.row(row).map(|(state, &weight)| {
                let (branching, delay) = placer.place(state);
                Edge { branching, delay, weight }
            });
            graph.push(edges, marks, transfer.stages().partition_point(|stage| stage.start <= row) as u32);
        }
        graph
    }

    pub fn with_exits(exits: usize) -> Self {
        let zeros = vec![0; exits];
        Self { exits, offsets: vec![0; exits + 1], marks: zeros.clone(), sum_ranks: zeros, ..Self::default() }
    }

    pub fn push(&mut self, edges: impl IntoIterator<Item = Edge>, marks: u32, sum_rank: u32) {
        self.edges.extend(edges);
        self.offsets.push(self.edges.len() as u32);
        self.marks.push(marks);
        self.sum_ranks.push(sum_rank);
    }

    pub fn nodes(&self) -> usize {
        self.marks.len()
    }

    pub fn row(&self, node: usize) -> &[Edge] {
        &self.edges[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    /// The graph in which a text from `seeds` ends a step after its first phrase. It has no opening.
    pub fn stopping_at_marks(&self, seeds: &[Seed]) -> Self {
        const HIT: u32 = 0;
        const EXITS: u32 = 2;
        let mut graph = Self::with_exits(EXITS as usize);
        for node in 0..self.nodes() {
            match self.marks[node] {
                0 => graph.push(
                    self.row(node).iter().map(|&edge| Edge { branching: edge.branching + EXITS, ..edge }),
                    0,
                    self.sum_ranks[node],
                ),
                _ => graph.push([Edge { branching: HIT, delay: 0, weight: 1.0 }], 0, 0),
            }
        }
        for &seed in seeds {
            match seed.marks {
                0 => graph.seeds.push(Seed { branching: seed.branching + EXITS, ..seed }),
                _ => graph.endings.push(Ending { length: 0, exit: HIT as usize, weight: seed.weight }),
            }
        }
        graph
    }

    /// Returns what the seeds' weights summed to.
    pub fn scale_seeds_to_one(&mut self) -> Wide {
        let total = sum(&self.seeds.iter().map(|seed| seed.weight).collect::<Vec<Wide>>());
        self.seeds.iter_mut().for_each(|seed| seed.weight = seed.weight / total);
        total
    }

    /// A copy for each part, with that part's seeds; or just this graph, if the parts are more than `most`.
    pub fn by_part(self, most: usize) -> Vec<Self> {
        let Membership { part_of, members } = Membership::of(&self);
        if !(2..=most).contains(&members.len()) {
            return vec![self];
        }
        let seeds =
            |part: u32| self.seeds.iter().filter(|seed| part_of[seed.branching as usize] == part).copied().collect();
        (0..members.len() as u32).map(|part| Self { seeds: seeds(part), ..self.clone() }).collect()
    }

    pub(super) fn classes(&self) -> Components {
        Components::of(self.nodes(), |node| {
            let own_symbol = u64::from(self.sum_ranks[node] == 0);
            self.row(node).iter().map(move |edge| (edge.branching as usize, own_symbol + u64::from(edge.delay)))
        })
    }

    /// Sends whatever leads to a node from which no hit can be reached to the escape.
    pub(super) fn merge_dead_ends(&mut self, classes: &Components) {
        let (escape, mut can_hit) = (self.exits - 1, vec![false; self.nodes()]);
        for class in 0..classes.periods.len() {
            let members = || classes.members(class).iter().map(|&node| node as usize);
            if members().any(|node| node < escape || self.row(node).iter().any(|edge| can_hit[edge.branching as usize]))
            {
                members().for_each(|node| can_hit[node] = true);
            }
        }
        for edge in self.edges.iter_mut().filter(|edge| !can_hit[edge.branching as usize]) {
            (edge.branching, edge.delay) = (escape as u32, 0);
        }
        let escaped = self.seeds.extract_if(.., |seed| !can_hit[seed.branching as usize]);
        self.endings.extend(escaped.map(|seed| Ending { length: self.opening, exit: escape, weight: seed.weight }));
    }
}

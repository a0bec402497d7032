//! Which nodes the seeds reach, and which of those hang together.

use rustc_hash::FxHashMap;

use super::ContractedGraph;
use crate::algebra::reach;

/// Two parts share exits at most, and those belong to none.
pub(super) struct Membership {
    /// Meaningless for a node that no part has.
    pub part_of: Vec<u32>,
    pub members: Vec<Vec<u32>>,
}

impl Membership {
    pub fn of(graph: &ContractedGraph) -> Self {
        let (mut reached, mut groups) = (vec![false; graph.nodes()], Groups((0..graph.nodes() as u32).collect()));
        reached[..graph.exits].fill(true);
        let targets = |node: u32| graph.row(node as usize).iter().map(|edge| edge.branching);
        let nodes: Vec<u32> =
            graph.seeds.iter().flat_map(|seed| reach(seed.branching, &mut reached, targets)).collect();
        for &node in &nodes {
            targets(node).filter(|&target| target as usize >= graph.exits).for_each(|target| groups.join(node, target));
        }
        let (mut numbers, mut members) = (FxHashMap::default(), Vec::<Vec<u32>>::new());
        let mut part_of = vec![0; graph.nodes()];
        for node in (graph.exits..graph.nodes()).filter(|&node| reached[node]) {
            let part = *numbers.entry(groups.leader(node as u32)).or_insert(members.len());
            members.resize_with(numbers.len(), Vec::new);
            members[part].push(node as u32);
            part_of[node] = part as u32;
        }
        Self { part_of, members }
    }
}

/// Disjoint sets, as each node's parent.
struct Groups(Vec<u32>);

impl Groups {
    fn leader(&mut self, mut node: u32) -> u32 {
        while self.0[node as usize] != node {
            let grandparent = self.0[self.0[node as usize] as usize];
            self.0[node as usize] = grandparent;
            node = grandparent;
        }
        node
    }

    fn join(&mut self, one: u32, other: u32) {
        let (one, other) = (self.leader(one), self.leader(other));
        self.0[one.max(other) as usize] = one.min(other);
    }
}

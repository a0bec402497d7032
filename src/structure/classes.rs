//! The classes of nodes that all reach each other, and their periods, by Tarjan's search.

use dashu_base::Gcd;

use super::ForkGraph;

const NONE: u32 = u32::MAX;

pub(super) struct Classes {
    /// Each node's class. No edge leads to a later class.
    pub of_node: Vec<u32>,
    /// The greatest common divisor of the lengths of each class's cycles; 0 if it has none.
    pub periods: Vec<u64>,
    /// The nodes, class by class.
    order: Vec<u32>,
}

/// The symbols that an edge from `node` takes.
fn symbols(graph: &ForkGraph, node: usize, delay: u32) -> u64 {
    u64::from(delay) + u64::from(graph.sum_ranks[node] == 0)
}

impl Classes {
    pub fn of(graph: &ForkGraph) -> Self {
        let nodes = graph.nodes();
        let mut classes = Self { of_node: vec![NONE; nodes], periods: Vec::new(), order: Vec::with_capacity(nodes) };
        // When each node was found, the earliest open node that it reaches, and its distance along the search.
        let (mut found, mut earliest, mut distances) = (vec![NONE; nodes], vec![NONE; nodes], vec![0; nodes]);
        let (mut open, mut calls, mut clock) = (Vec::new(), Vec::new(), 0);
        for root in 0..nodes {
            calls.extend((found[root] == NONE).then_some((root, 0)));
            while let Some((node, followed)) = calls.pop() {
                if followed == 0 {
                    (found[node], earliest[node], clock) = (clock, clock, clock + 1);
                    open.push(node as u32);
                }
                let row = graph.row(node);
                if let Some(ahead) = row[followed..].iter().position(|edge| found[edge.fork as usize] == NONE) {
                    let edge = row[followed + ahead];
                    distances[edge.fork as usize] = distances[node] + symbols(graph, node, edge.delay);
                    calls.extend([(node, followed + ahead + 1), (edge.fork as usize, 0)]);
                    continue;
                }
                let still_open = row.iter().map(|edge| edge.fork as usize).filter(|&to| classes.of_node[to] == NONE);
                earliest[node] = still_open.map(|to| earliest[to]).fold(earliest[node], u32::min);
                if earliest[node] == found[node] {
                    let first = open.partition_point(|&member| found[member as usize] < found[node]);
                    classes.close(graph, &open[first..], &distances);
                    open.truncate(first);
                }
            }
        }
        classes
    }

    /// The period divides the gap between any two ways to a member.
    fn close(&mut self, graph: &ForkGraph, members: &[u32], distances: &[u64]) {
        let (class, mut period) = (self.periods.len() as u32, 0);
        members.iter().for_each(|&member| self.of_node[member as usize] = class);
        for node in members.iter().map(|&member| member as usize) {
            if period == 1 {
                break;
            }
            for edge in graph.row(node).iter().filter(|edge| self.of_node[edge.fork as usize] == class) {
                let gap = (distances[node] + symbols(graph, node, edge.delay)).abs_diff(distances[edge.fork as usize]);
                if gap > 0 {
                    period = gap.gcd(period);
                }
            }
        }
        self.periods.push(period);
        self.order.extend_from_slice(members);
    }

    /// For each node, whether a hit can be reached from it.
    pub fn hopeful(&self, graph: &ForkGraph) -> Vec<bool> {
        let mut by_class = vec![false; self.periods.len()];
        for node in self.order.iter().map(|&node| node as usize) {
            let is_hit = node + 1 < graph.exits;
            let class = self.of_node[node] as usize;
            by_class[class] = by_class[class]
                || is_hit
                || graph.row(node).iter().any(|edge| by_class[self.of_node[edge.fork as usize] as usize]);
        }
        self.of_node.iter().map(|&class| by_class[class as usize]).collect()
    }
}

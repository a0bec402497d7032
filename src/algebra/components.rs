//! The communicating classes of a directed graph, and their periods, by Tarjan's search (1972).

use dashu_base::Gcd;

const NONE: u32 = u32::MAX;

/// An edge's target, and the symbols that it takes.
type Edge = (usize, u64);

pub(crate) struct Components {
    /// Each vertex's class. No edge leads to a later class.
    pub of_vertex: Vec<u32>,
    /// The greatest common divisor of the lengths of each class's cycles; 0 if it has none.
    pub periods: Vec<u64>,
    /// The vertices, class by class, and where each class ends.
    order: Vec<u32>,
    ends: Vec<u32>,
    /// The length of the search's way to each vertex.
    distances: Vec<u64>,
}

impl Components {
    pub fn of<I: Iterator<Item = Edge>>(vertices: usize, edges: impl Fn(usize) -> I) -> Self {
        let (periods, order, ends) = Default::default();
        let mut components =
            Self { of_vertex: vec![NONE; vertices], periods, order, ends, distances: vec![0; vertices] };
        // When each vertex was found, and the earliest vertex without a class that it reaches.
        let (mut found, mut earliest) = (vec![NONE; vertices], vec![NONE; vertices]);
        let (mut open, mut calls, mut clock) = (Vec::new(), Vec::new(), 0);
        for root in 0..vertices {
            calls.extend((found[root] == NONE).then(|| (root, edges(root))));
            while let Some(&mut (vertex, ref mut unfollowed)) = calls.last_mut() {
                if found[vertex] == NONE {
                    (found[vertex], earliest[vertex], clock) = (clock, clock, clock + 1);
                    open.push(vertex as u32);
                }
                if let Some((target, length)) = unfollowed.find(|edge| found[edge.0] == NONE) {
                    components.distances[target] = components.distances[vertex] + length;
                    calls.push((target, edges(target)));
                    continue;
                }
                calls.pop();
                let still_open = edges(vertex).filter(|edge| components.of_vertex[edge.0] == NONE);
                earliest[vertex] = still_open.map(|edge| earliest[edge.0]).fold(earliest[vertex], u32::min);
                if earliest[vertex] == found[vertex] {
                    let first = open.partition_point(|&member| found[member as usize] < found[vertex]);
                    components.add_class(&open[first..], &edges);
                    open.truncate(first);
                }
            }
        }
        components
    }

    /// The period divides the gap between any two ways to a member.
    fn add_class<I: Iterator<Item = Edge>>(&mut self, members: &[u32], edges: impl Fn(usize) -> I) {
        let (class, mut period) = (self.periods.len() as u32, 0);
        members.iter().for_each(|&member| self.of_vertex[member as usize] = class);
        for vertex in members.iter().map(|&member| member as usize) {
            if period == 1 {
                break;
            }
            for (target, length) in edges(vertex).filter(|edge| self.of_vertex[edge.0] == class) {
                let gap = (self.distances[vertex] + length).abs_diff(self.distances[target]);
                if gap > 0 {
                    period = gap.gcd(period);
                }
            }
        }
        self.periods.push(period);
        self.order.extend_from_slice(members);
        self.ends.push(self.order.len() as u32);
    }

    /// Each member but the first has an edge from an earlier one.
    pub fn members(&self, class: usize) -> &[u32] {
        &self.order[class.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[class] as usize]
    }

    /// The classes that hold a cycle.
    pub fn cyclic(&self) -> impl Iterator<Item = usize> {
        (0..self.periods.len()).filter(|&class| self.periods[class] > 0)
    }

    /// Those of them that no edge leaves.
    pub fn closed<I: Iterator<Item = Edge>>(&self, edges: impl Fn(usize) -> I) -> impl Iterator<Item = usize> {
        self.cyclic().filter(move |&class| {
            let stays = |edge: Edge| self.of_vertex[edge.0] as usize == class;
            self.members(class).iter().all(|&member| edges(member as usize).all(stays))
        })
    }

    /// Which of its class's cyclic subclasses a vertex on a cycle is in.
    pub fn phase(&self, vertex: usize) -> usize {
        (self.distances[vertex] % self.periods[self.of_vertex[vertex] as usize]) as usize
    }
}

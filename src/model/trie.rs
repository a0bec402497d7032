//! A trie with suffix links. It holds a model's contexts, and also a set of phrases.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::symbols::Symbol;

pub(crate) type Node = u32;
pub(crate) const ROOT: Node = 0;

/// Nodes are numbered by length and then by symbols, so siblings are adjacent and sorted.
#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Trie {
    parent: Vec<Node>,
    symbol: Vec<Symbol>,
    depth: Vec<u32>,
    first_child: Vec<Node>,
    /// The longest proper suffix that is also a node.
    suffix: Vec<Node>,
    /// The root's children by symbol; the root itself where there is none.
    from_root: Vec<Node>,
}

impl Trie {
    pub const NODE_BYTES: usize = 5 * size_of::<Node>();

    /// From each node's parent and last symbol, already in order, the root first.
    pub fn from_sorted(nodes: Vec<(Node, Symbol)>) -> Self {
        let (parent, symbol): (Vec<Node>, Vec<Symbol>) = nodes.into_iter().unzip();
        let count = parent.len();
        let mut first_child = vec![0; count + 1];
        parent[1..].iter().for_each(|&parent| first_child[parent as usize + 1] += 1);
        first_child[0] = 1;
        (0..count).for_each(|node| first_child[node + 1] += first_child[node]);
        let mut trie = Self {
            parent,
            symbol,
            depth: vec![0; count],
            first_child,
            suffix: vec![ROOT; count],
            from_root: Vec::new(),
        };
        trie.from_root.resize(trie.children(ROOT).last().map_or(0, |last| trie.symbol(last) as usize + 1), ROOT);
        for node in 1..count {
            let (parent, symbol) = (trie.parent[node], trie.symbol[node]);
            trie.depth[node] = trie.depth[parent as usize] + 1;
            if parent == ROOT {
                trie.from_root[symbol as usize] = node as Node;
            } else {
                trie.suffix[node] = trie.advance(trie.suffix(parent), symbol);
            }
        }
        trie
    }

    pub fn len(&self) -> usize {
        self.parent.len()
    }

    #[inline]
    pub fn parent(&self, node: Node) -> Node {
        self.parent[node as usize]
    }

    #[inline]
    pub fn symbol(&self, node: Node) -> Symbol {
        self.symbol[node as usize]
    }

    #[inline]
    pub fn depth(&self, node: Node) -> usize {
        self.depth[node as usize] as usize
    }

    #[inline]
    pub fn suffix(&self, node: Node) -> Node {
        self.suffix[node as usize]
    }

    #[inline]
    pub fn children(&self, node: Node) -> Range<Node> {
        self.first_child[node as usize]..self.first_child[node as usize + 1]
    }

    /// How many nodes are shorter than `depth`.
    pub fn shorter_than(&self, depth: usize) -> usize {
        self.depth.partition_point(|&own| (own as usize) < depth)
    }

    #[inline]
    pub fn child(&self, node: Node, symbol: Symbol) -> Option<Node> {
        let children = self.children(node);
        let index = self.symbol[children.start as usize..children.end as usize].binary_search(&symbol).ok()?;
        Some(children.start + index as Node)
    }

    /// The longest suffix of `node` followed by `symbol` that is a node.
    #[inline]
    pub fn advance(&self, mut node: Node, symbol: Symbol) -> Node {
        while node != ROOT {
            if let Some(child) = self.child(node, symbol) {
                return child;
            }
            node = self.suffix(node);
        }
        self.from_root.get(symbol as usize).copied().unwrap_or(ROOT)
    }

    /// For each node here, the longest suffix of it that is a node of `other`.
    pub fn longest_suffixes_in(&self, other: &Self) -> Vec<Node> {
        let mut found = vec![ROOT; self.len()];
        for node in 1..self.len() {
            found[node] = other.advance(found[self.parent[node] as usize], self.symbol[node]);
        }
        found
    }

    /// Each node's place when they are sorted by their symbols read backwards. A node comes straight before all those
    /// that end with it.
    pub fn places_by_ending(&self) -> Vec<u32> {
        // A suffix is shorter, and so has a smaller number.
        let mut sizes = vec![1; self.len()];
        (1..self.len()).rev().for_each(|node| sizes[self.suffix[node] as usize] += sizes[node]);
        // Once a node has its place, its size gives way to the next place that is free below it.
        let (mut places, mut next_places) = (vec![0; self.len()], sizes);
        next_places[ROOT as usize] = 1;
        for node in 1..self.len() {
            let suffix = self.suffix[node] as usize;
            places[node] = next_places[suffix];
            next_places[suffix] += next_places[node];
            next_places[node] = places[node] + 1;
        }
        places
    }

    /// The symbols from the root to `node`.
    pub fn path(&self, node: Node) -> Vec<Symbol> {
        let ancestors = std::iter::successors(Some(node), |&node| Some(self.parent(node)));
        let mut path: Vec<Symbol> = ancestors.take(self.depth(node)).map(|node| self.symbol(node)).collect();
        path.reverse();
        path
    }
}

/// Gathers strings in any order.
#[derive(Default)]
pub(crate) struct TrieBuilder {
    children: FxHashMap<(Node, Symbol), Node>,
}

impl TrieBuilder {
    pub fn len(&self) -> usize {
        self.children.len() + 1
    }

    /// A provisional number for `string`.
    pub fn insert(&mut self, string: &[Symbol]) -> Node {
        string.iter().fold(ROOT, |node, &symbol| self.child(node, symbol))
    }

    #[inline]
    fn child(&mut self, node: Node, symbol: Symbol) -> Node {
        let fresh = self.len() as Node;
        *self.children.entry((node, symbol)).or_insert(fresh)
    }

    /// The same strings in other symbols, less those with a symbol that has none, and each provisional number's new
    /// one.
    pub fn renamed(self, rename: impl Fn(Symbol) -> Option<Symbol>) -> (Self, Vec<Option<Node>>) {
        let mut edges = vec![(ROOT, 0); self.len()];
        self.children.into_iter().for_each(|(edge, child)| edges[child as usize] = edge);
        let (mut renamed, mut numbers) = (Self::default(), vec![Some(ROOT)]);
        renamed.children.reserve(edges.len());
        // A child is numbered after its parent.
        for &(parent, symbol) in &edges[1..] {
            let edge = numbers[parent as usize].zip(rename(symbol));
            numbers.push(edge.map(|(parent, symbol)| renamed.child(parent, symbol)));
        }
        (renamed, numbers)
    }

    /// The trie, and each provisional number's node in it.
    pub fn finish(self) -> (Trie, Vec<Node>) {
        let mut edges: Vec<((Node, Symbol), Node)> = self.children.into_iter().collect();
        edges.sort_unstable();
        let mut first_edge = vec![edges.len(); edges.len() + 1];
        edges.iter().enumerate().rev().for_each(|(index, edge)| first_edge[edge.0.0 as usize] = index);
        let (mut nodes, mut queue, mut renumbered) = (vec![(ROOT, 0)], vec![ROOT], vec![ROOT; edges.len() + 1]);
        for node in 0..=edges.len() {
            let old = queue[node];
            for &((_, symbol), child) in edges[first_edge[old as usize]..].iter().take_while(|edge| edge.0.0 == old) {
                renumbered[child as usize] = nodes.len() as Node;
                nodes.push((node as Node, symbol));
                queue.push(child);
            }
        }
        (Trie::from_sorted(nodes), renumbered)
    }
}

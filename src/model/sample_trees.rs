//! Drawing a symbol by a back-off model's shared weights.
//!
//! Each context has a binary tree over the alphabet, which is its suffix's with a few leaves changed, so the trees share
//! nearly all their nodes. A draw takes one random number for each level. The trees' shape therefore decides what text a
//! seed gives, and must not change.

use super::chain::Chain;
use super::sample::Random;
use super::trie::{Node, ROOT};
use crate::symbols::Symbol;

/// A branch, and the weight of all the leaves below it.
#[derive(Clone, Copy, Default)]
struct Tree {
    branch: u32,
    weight: f64,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    children: [u32; 2],
    /// Each child's share of the weight.
    shares: [f64; 2],
}

pub(super) struct SampleTrees {
    /// The height of a whole tree. A branch of height 0 has leaves for its children.
    top: u32,
    /// The symbol at each place among the leaves.
    symbols: Vec<Symbol>,
    /// The first is its own child, and has no weight.
    branches: Vec<Branch>,
    by_context: Vec<Tree>,
}

impl SampleTrees {
    pub fn new(chain: &Chain<f64>) -> Self {
        // Symbols that are often listed stand together, so that their changes share their ways up.
        let (shape, size) = (&chain.shape, chain.shape.alphabet_size);
        let (symbols, places) = shape.by_popularity(shape.shared_entries());
        let top = (size.max(2) - 1).ilog2();
        let mut trees = Self { top, symbols, branches: vec![Branch::default()], by_context: Vec::new() };
        for context in 0..shape.start() {
            let mut tree = if context == ROOT {
                Tree::default()
            } else {
                trees.by_context[shape.contexts.suffix(context) as usize]
            };
            tree.weight *= chain.factors[context as usize];
            let listed = shape.row(context).filter(|&entry| shape.is_shared(entry));
            let mut changes: Vec<(u32, f64)> =
                listed.map(|entry| (places[shape.symbols[entry] as usize], chain.weights[entry])).collect();
            changes.sort_unstable_by_key(|change| change.0);
            let tree = if changes.is_empty() { tree } else { trees.changed(tree, top, &changes) };
            trees.by_context.push(tree);
        }
        trees
    }

    /// `changes` are places with their new weights, in order.
    fn changed(&mut self, before: Tree, height: u32, changes: &[(u32, f64)]) -> Tree {
        let Branch { children, shares } = self.branches[before.branch as usize];
        let mut sides = [0, 1].map(|side| Tree { branch: children[side], weight: before.weight * shares[side] });
        let side_of = |change: &(u32, f64)| (change.0 >> height & 1) as usize;
        for group in changes.chunk_by(|a, b| side_of(a) == side_of(b)) {
            let side = &mut sides[side_of(&group[0])];
            *side = if height == 0 {
                Tree { branch: 0, weight: group[0].1 }
            } else {
                self.changed(*side, height - 1, group)
            };
        }
        let weight = sides[0].weight + sides[1].weight;
        if weight == 0.0 {
            return Tree::default();
        }
        self.branches
            .push(Branch { children: sides.map(|side| side.branch), shares: sides.map(|side| side.weight / weight) });
        Tree { branch: self.branches.len() as u32 - 1, weight }
    }

    /// `None` if no symbol has a shared weight after `context`.
    pub fn draw(&self, context: Node, random: &mut Random) -> Option<Symbol> {
        let tree = Some(self.by_context[context as usize]).filter(|tree| tree.weight > 0.0)?;
        let (mut branch, mut place) = (tree.branch, 0);
        for _ in 0..=self.top {
            let Branch { children, shares } = self.branches[branch as usize];
            let side = usize::from(random.unit() >= shares[0] && shares[1] > 0.0);
            (branch, place) = (children[side], 2 * place + side);
        }
        Some(self.symbols[place])
    }
}

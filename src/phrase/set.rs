//! A set of phrases as an Aho–Corasick trie.

use crate::model::{Node, ROOT, Trie, TrieBuilder};
use crate::symbols::Symbol;

pub(crate) struct PhraseSet {
    pub trie: Trie,
    /// For each node, how many distinct phrases it ends in.
    pub endings: Vec<u32>,
    /// The node of each phrase that was given.
    pub nodes: Vec<Node>,
    /// A symbol that ends the text, unless it completes a phrase.
    pub sentence_end: Option<Symbol>,
}

impl PhraseSet {
    pub fn new<'a>(phrases: impl IntoIterator<Item = &'a [Symbol]>) -> Self {
        let mut builder = TrieBuilder::default();
        let provisional: Vec<Node> = phrases.into_iter().map(|phrase| builder.insert(phrase)).collect();
        let (trie, renumbered) = builder.finish();
        let nodes: Vec<Node> = provisional.into_iter().map(|node| renumbered[node as usize]).collect();
        let mut endings = vec![0; trie.len()];
        nodes.iter().for_each(|&node| endings[node as usize] = 1);
        (1..trie.len()).for_each(|node| endings[node] += endings[trie.suffix(node as Node) as usize]);
        Self { trie, endings, nodes, sentence_end: None }
    }

    /// The phrases that hold no other. Avoiding these is avoiding them all.
    pub fn minimal<'a>(phrases: impl IntoIterator<Item = &'a [Symbol]> + Clone) -> Self {
        let all = Self::new(phrases.clone());
        let holds = all.holds_another();
        if !holds.contains(&true) {
            return all;
        }
        Self::new(phrases.into_iter().zip(holds).filter_map(|(phrase, holds)| (!holds).then_some(phrase)))
    }

    /// For each phrase that was given, whether another occurs inside it.
    pub fn holds_another(&self) -> Vec<bool> {
        let mut occurrences = self.endings.clone();
        for node in 1..self.trie.len() {
            occurrences[node] = occurrences[node].saturating_add(occurrences[self.trie.parent(node as Node) as usize]);
        }
        self.nodes.iter().map(|&node| occurrences[node as usize] > 1).collect()
    }

    /// Whether two occurrences can share a symbol.
    pub fn can_overlap(&self) -> bool {
        self.nodes.iter().any(|&node| self.trie.suffix(node) != ROOT) || self.holds_another().contains(&true)
    }

    /// The longest prefix that a `prompt` ends in, and that some symbol extends.
    pub fn prefix_after(&self, prompt: &[Symbol]) -> Node {
        let mut prefix = prompt.iter().fold(ROOT, |prefix, &symbol| self.trie.advance(prefix, symbol));
        while prefix != ROOT && self.trie.children(prefix).is_empty() {
            prefix = self.trie.suffix(prefix);
        }
        prefix
    }

    pub fn longest(&self) -> usize {
        self.trie.depth(self.trie.len() as Node - 1)
    }
}

//! The cluster and recursive equations, a row at a time, over any kind of number.
//!
//! Both forms follow the model's context and the longest phrase prefix that the text ends in.
//! One of the two is a suffix of the other, so the longer names the state. The recursive form
//! tracks prefixes of any length. The cluster form tracks them only up to the model's order, and
//! gives each longer prefix p a *correction*: the weight of good texts that end in p, which are
//! also counted in their context. Completing a phrase takes its weight back out of both.

use super::even_sums::EvenSums;
use super::{Form, OnHit};
use crate::model::{Chain, Node, ROOT, State};
use crate::number::Weight;
use crate::phrase::PhraseSet;
use crate::symbols::Symbol;

/// A row before unreachable ones are dropped: model states, then phrase prefixes, the hit, and sums.
pub(super) type Id = u32;

pub(super) struct Equations<'a, W> {
    chain: &'a Chain<W>,
    phrases: &'a PhraseSet,
    on_hit: OnHit<W>,
    /// The longest prefix that is tracked exactly.
    tracked: usize,
    prefix_of_context: Vec<Node>,
    context_of_prefix: Vec<State>,
    first_prefix: Id,
    hit: Id,
    pub sums: EvenSums,
}

impl<'a, W: Weight> Equations<'a, W> {
    pub fn new(chain: &'a Chain<W>, phrases: &'a PhraseSet, form: Form, on_hit: OnHit<W>) -> Self {
        let shape = &chain.shape;
        let (first_prefix, hit) = (shape.states() as Id, (shape.states() + phrases.trie.len()) as Id);
        Self {
            chain,
            phrases,
            on_hit,
            tracked: if form == Form::Cluster { shape.order } else { usize::MAX },
            prefix_of_context: shape.contexts.longest_suffixes_in(&phrases.trie),
            context_of_prefix: phrases.trie.longest_suffixes_in(&shape.contexts),
            first_prefix,
            hit,
            sums: EvenSums::new(shape.alphabet_size, hit + 1),
        }
    }

    /// The ids below this are states.
    pub fn first_sum(&self) -> Id {
        self.hit + 1
    }

    /// About how many entries there will be, from the phrases and the rows' lengths alone.
    pub fn estimated_entries(&self) -> f64 {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let per_sum = if self.chain.floors.is_empty() { 0 } else { self.sums.entries_per_change() };
        let prefix = |node: usize| match trie.depth(node as Node) {
            depth if depth > self.tracked => 2,
            depth if depth <= shape.contexts.depth(self.context_of_prefix[node]) => per_sum,
            _ => shape.row(self.context_of_prefix[node]).len() + per_sum,
        };
        let sums = if per_sum == 0 {
            0
        } else {
            2 * shape.alphabet_size + shape.contexts.len() * if shape.order > 1 { per_sum / 2 } else { 1 }
        };
        (shape.symbols.len() + sums) as f64 + (1..trie.len()).map(|node| prefix(node) as f64).sum::<f64>()
    }

    #[inline]
    fn parts(&self, id: Id) -> (State, Node) {
        match id.checked_sub(self.first_prefix) {
            None => (id, self.prefix_of_context[self.chain.shape.context(id) as usize]),
            Some(prefix) => (self.context_of_prefix[prefix as usize], prefix),
        }
    }

    /// The state for a context and a prefix, the latter cut back to the tracked length.
    #[inline]
    fn state(&self, context: State, mut prefix: Node) -> Id {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        while trie.depth(prefix) > self.tracked {
            prefix = trie.suffix(prefix);
        }
        if prefix == ROOT || shape.is_opening(context) || shape.contexts.depth(context) >= trie.depth(prefix) {
            context
        } else {
            self.first_prefix + prefix
        }
    }

    /// Where `symbol` leads from `prefix`, when it takes the model to `next`.
    #[inline(always)]
    fn target(&self, prefix: Node, symbol: Symbol, next: State) -> Id {
        let prefix = self.phrases.trie.advance(prefix, symbol);
        match self.on_hit {
            _ if prefix == ROOT => next,
            OnHit::Stop if self.completes(prefix) => self.hit,
            OnHit::Race if self.completes(prefix) => self.first_prefix + prefix,
            _ => self.state(next, prefix),
        }
    }

    #[inline]
    fn completes(&self, prefix: Node) -> bool {
        self.phrases.endings[prefix as usize] > 0
    }

    /// Rows in one tile read from one cache-sized stretch of contexts: those that extend their suffixes.
    pub fn tile(&self, id: Id) -> u32 {
        const TILE_STATES: u32 = 8192;
        let contexts = &self.chain.shape.contexts;
        if id as usize >= contexts.len() { 0 } else { contexts.children(contexts.suffix(id)).start / TILE_STATES }
    }

    pub fn is_correction(&self, id: Id) -> bool {
        id != self.hit && self.phrases.trie.depth(self.parts(id).1) > self.tracked
    }

    /// The phrase that has ended the text, if `id` is such a state.
    pub fn hit_at(&self, id: Id) -> Option<Node> {
        match self.on_hit {
            OnHit::Stop => (id == self.hit).then_some(ROOT),
            OnHit::Race => id.checked_sub(self.first_prefix).filter(|&prefix| self.completes(prefix)),
            OnHit::Mark(_) => None,
        }
    }

    /// How many phrases are completed on entering `id`.
    #[inline]
    pub fn marks(&self, id: Id) -> u32 {
        if matches!(self.on_hit, OnHit::Mark(_)) && id < self.hit {
            self.phrases.endings[self.parts(id).1 as usize]
        } else {
            0
        }
    }

    pub fn final_weight(&self, id: Id) -> W {
        if self.hit_at(id).is_some() || self.is_correction(id) {
            return W::zero();
        }
        self.chain.finals.get(self.parts(id).0 as usize).cloned().unwrap_or_else(W::one)
    }

    /// Makes the sum that the row of `id` will need, if smoothing gives it one.
    pub fn prepare(&mut self, id: Id) {
        if self.chain.floors.is_empty() || id >= self.hit || self.hit_at(id).is_some() || self.is_correction(id) {
            return;
        }
        // A state's targets are those of its longest suffix, except where it has a child of its own.
        let lineage = std::iter::successors(Some(id), |&id| self.suffix_state(id));
        let missing: Vec<Id> = lineage.take_while(|&id| self.sums.of(id).is_none()).collect();
        for id in missing.into_iter().rev() {
            let (context, prefix) = self.parts(id);
            let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
            let inherited = self.suffix_state(id).and_then(|suffix| self.sums.of(suffix));
            let mut symbols: Vec<Symbol> = Vec::new();
            if inherited.is_none() {
                symbols.extend(0..shape.alphabet_size as Symbol);
            } else {
                let (context, longest) =
                    (shape.context(context), shape.contexts.depth(shape.context(context)).max(trie.depth(prefix)));
                for (trie, node) in [(&shape.contexts, context), (trie, prefix)]
                    .into_iter()
                    .filter(|(trie, node)| trie.depth(*node) == longest)
                {
                    symbols.extend(trie.children(node).map(|child| trie.symbol(child)));
                }
                symbols.sort_unstable();
            }
            let changes: Vec<(Symbol, Id)> = symbols
                .into_iter()
                .map(|symbol| (symbol, self.target(prefix, symbol, shape.advance(context, symbol))))
                .collect();
            self.sums.derive(id, inherited, &changes);
        }
    }

    fn suffix_state(&self, id: Id) -> Option<Id> {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let (context, prefix) = self.parts(id);
        if shape.is_opening(context) {
            return Some(shape.context(context));
        }
        let (context_depth, prefix_depth) = (shape.contexts.depth(context), trie.depth(prefix));
        let shorter_context = if context_depth >= prefix_depth { shape.contexts.suffix(context) } else { context };
        let shorter_prefix = if prefix_depth >= context_depth { trie.suffix(prefix) } else { prefix };
        (id != ROOT).then(|| self.state(shorter_context, shorter_prefix))
    }

    /// Emits an entry, with the mark of each phrase that entering `target` completes.
    #[inline(always)]
    fn enter(&self, target: Id, weight: W, emit: &mut impl FnMut(Id, W)) {
        match &self.on_hit {
            OnHit::Mark(mark) if self.marks(target) > 0 => {
                emit(target, weight.times(&mark.to_power(self.marks(target).into())))
            }
            _ => emit(target, weight),
        }
    }

    /// Visits the entries of a row that has been prepared.
    #[inline]
    pub fn for_each_entry(&self, id: Id, mut emit: impl FnMut(Id, W)) {
        if id > self.hit {
            return self.sums.terms(id).for_each(|term| self.enter(term, W::one(), &mut emit));
        }
        if self.hit_at(id).is_some() {
            return;
        }
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let (context, prefix) = self.parts(id);
        let depth = trie.depth(prefix);
        if depth <= self.tracked {
            for entry in shape.row(context) {
                self.enter(
                    self.target(prefix, shape.symbols[entry], shape.next(entry)),
                    self.chain.weights[entry].clone(),
                    &mut emit,
                );
            }
            if let (Some(floor), Some(sum)) = (self.chain.floor(context), self.sums.of(id)) {
                self.enter(sum, floor.clone(), &mut emit);
            }
        }
        for longer in trie.children(prefix).filter(|_| depth >= self.tracked) {
            let (weight, next) = self.chain.step(context, trie.symbol(longer));
            let correction = match &self.on_hit {
                _ if weight.is_zero() => continue,
                _ if !self.completes(longer) => {
                    self.enter(self.first_prefix + longer, weight, &mut emit);
                    continue;
                }
                OnHit::Mark(mark) => weight.times(&mark.minus(&W::one())),
                // A phrase one longer than the order was simply sent to the hit above.
                _ if depth == self.tracked => continue,
                _ => {
                    self.enter(self.hit, weight.clone(), &mut emit);
                    weight.negated()
                }
            };
            let mut suffix = trie.suffix(longer);
            while trie.depth(suffix) > self.tracked {
                self.enter(self.first_prefix + suffix, correction.clone(), &mut emit);
                suffix = trie.suffix(suffix);
            }
            self.enter(self.state(next, suffix), correction, &mut emit);
        }
    }
}

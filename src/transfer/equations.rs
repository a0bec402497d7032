//! The cluster and recursive equations, a row at a time, over any kind of number.
//!
//! Both forms follow the model's context and the longest phrase prefix that the text ends in.
//! One of the two is a suffix of the other, so the longer names the state. The recursive form
//! tracks prefixes of any length. The cluster form tracks them only up to the model's order, and
//! gives each longer prefix p a *correction*: the weight of good texts that end in p, which are
//! also counted in their context. Completing a phrase takes its weight back out of both.

use super::{Form, OnHit};
use crate::model::{Chain, Change, Id, Node, ROOT, State, Sums, Term};
use crate::number::Ring;
use crate::phrase::PhraseSet;
use crate::symbols::Symbol;

/// Before unreachable rows are dropped, their ids are the model's states, then phrase prefixes, the hit, and sums.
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
    pub sums: Sums<W>,
}

impl<'a, W: Ring> Equations<'a, W> {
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
            sums: Sums::new(chain, hit + 1),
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
            let longer_contexts = shape.contexts.len() * if shape.order > 1 { per_sum / 2 } else { 1 };
            2 * shape.alphabet_size + longer_contexts.max(shape.shared_entries().count() * per_sum / 2)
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

    /// Makes the sum that the row of `id` will need, if the model has shared weights.
    pub fn prepare(&mut self, id: Id) {
        if self.chain.floors.is_empty() || id >= self.hit || self.hit_at(id).is_some() || self.is_correction(id) {
            return;
        }
        let lineage = std::iter::successors(Some(id), |&id| Some(self.inheritance(id)?.0));
        let missing: Vec<Id> = lineage.take_while(|&id| self.sums.of(id).is_none()).collect();
        for id in missing.into_iter().rev() {
            let (context, prefix) = self.parts(id);
            let inherited = self.inheritance(id).and_then(|(from, factor)| Some(self.sums.of(from)?.scaled(&factor)));
            let change = |symbol: Symbol| {
                let id = self.target(prefix, symbol, self.chain.shape.advance(context, symbol));
                (symbol, Term { id, weight: self.chain.shared_weight(context, symbol) })
            };
            let changes: Vec<Change<W>> = self.changed_symbols(id).into_iter().map(change).collect();
            self.sums.derive(id, inherited, changes);
        }
    }

    /// The state for the longest suffix, whose shared weights and targets this one has but for a few, and their factor.
    fn inheritance(&self, id: Id) -> Option<(Id, W)> {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let (context, prefix) = self.parts(id);
        if id >= self.first_prefix {
            return Some((self.state(context, trie.suffix(prefix)), W::one()));
        }
        let (from, factor) = self.chain.inheritance(context)?;
        if shape.is_opening(context) {
            return Some((from, factor));
        }
        let is_whole = trie.depth(prefix) == shape.contexts.depth(context);
        Some((self.state(from, if is_whole { trie.suffix(prefix) } else { prefix }), factor))
    }

    /// The symbols whose shared weight or target is not inherited, in order.
    fn changed_symbols(&self, id: Id) -> Vec<Symbol> {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let (context, prefix) = self.parts(id);
        let (mut symbols, whole_prefix) = if id >= self.first_prefix {
            (Vec::new(), Some(prefix))
        } else {
            // An opening state's history may start with a sentence's end that no text has typed, and no phrase may
            // match.
            let history = shape.history(context);
            let prefix = self.prefix_of_context[history as usize];
            let is_inherited = shape.is_opening(context) && history == shape.context(context);
            let is_whole = trie.depth(prefix) == shape.contexts.depth(history) && !is_inherited;
            (self.chain.changed_symbols(context), is_whole.then_some(prefix))
        };
        if let Some(prefix) = whole_prefix {
            symbols.extend(trie.children(prefix).map(|child| trie.symbol(child)));
            symbols.sort_unstable();
            symbols.dedup();
        }
        symbols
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
            return self.sums.for_each_entry(id, &mut |_, term, weight| self.enter(term, weight, &mut emit));
        }
        if self.hit_at(id).is_some() {
            return;
        }
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let (context, prefix) = self.parts(id);
        let depth = trie.depth(prefix);
        if depth <= self.tracked {
            for entry in self.chain.own_entries(context) {
                self.enter(
                    self.target(prefix, shape.symbols[entry], shape.next(entry)),
                    self.chain.weights[entry].clone(),
                    &mut emit,
                );
            }
            let shared = self.chain.floor(context).zip(self.sums.of(id)).map(|(floor, tree)| tree.scaled(floor));
            if let Some(shared) = shared.filter(|shared| !shared.is_nothing()) {
                self.enter(shared.id, shared.weight, &mut emit);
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

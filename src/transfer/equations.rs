//! The cluster and recursive equations, a row at a time, over any kind of number.
//!
//! Both forms follow the model's context and the longest phrase prefix that the text ends in.
//! One of the two is a suffix of the other, so the longer names the state. The recursive form
//! tracks prefixes of any length. The cluster form tracks them only up to the model's order, and
//! gives each longer prefix p a *correction*: the weight of good texts that end in p, which are
//! also counted in their context. Completing a phrase takes its weight back out of both.

use prefetch_index::prefetch_index;

use super::{Form, OnHit};
use crate::error::Result;
use crate::model::{Chain, Id, Lineage, Node, ROOT, Shape, State, Sums, Term};
use crate::number::{Operand, Ring};
use crate::pattern::SENTENCE_ENDED;
use crate::phrase::PhraseSet;
use crate::symbols::Symbol;

/// Before unreachable rows are dropped, their ids are the model's states, then phrase prefixes, the hit, and sums. The
/// empty prefix needs no row, so its id is that of a sentence's end.
pub(super) struct Equations<'a, W> {
    chain: &'a Chain<W>,
    phrases: &'a PhraseSet,
    on_hit: OnHit<W>,
    /// Whether completing a phrase changes a text's weight.
    has_factor: bool,
    /// The longest prefix that is tracked exactly.
    tracked: usize,
    prefix_of_context: Vec<Node>,
    context_of_prefix: Vec<State>,
    first_prefix: Id,
    hit: Id,
    pub sums: Sums<W>,
    /// If there are sums, each context's place by its ending.
    places: Vec<u32>,
}

impl<'a, W: Ring> Equations<'a, W> {
    pub fn new(chain: &'a Chain<W>, phrases: &'a PhraseSet, form: Form, on_hit: OnHit<W>) -> Self {
        let shape = &chain.shape;
        let (first_prefix, hit) = (shape.states() as Id, (shape.states() + phrases.trie.len()) as Id);
        // A text can't start in a correction, so a prefix that the prompt ends in is tracked exactly.
        let under_way = phrases.trie.depth(phrases.prefix_after(&chain.prompt));
        Self {
            chain,
            phrases,
            has_factor: matches!(&on_hit, OnHit::Mark(mark) if !mark.minus(&W::one()).is_zero()),
            on_hit,
            tracked: if form == Form::Cluster { shape.order.max(under_way) } else { usize::MAX },
            prefix_of_context: shape.contexts.longest_suffixes_in(&phrases.trie),
            context_of_prefix: phrases.trie.longest_suffixes_in(&shape.contexts),
            first_prefix,
            hit,
            sums: Sums::none(hit + 1),
            places: Vec::new(),
        }
    }

    pub fn start(&self) -> Id {
        self.state(self.chain.initial(), self.phrases.prefix_after(&self.chain.prompt))
    }

    /// Makes the sums, if the model has shared weights.
    pub fn add_sums(&mut self, max_memory: u64) -> Result<()> {
        if !self.chain.floors.is_empty() {
            self.places = self.chain.shape.contexts.places_by_ending();
            self.sums = Sums::new(self, &self.places, self.chain.bytes(), max_memory)?;
        }
        Ok(())
    }

    /// At least about how many entries there will be, from the phrases and the rows' lengths alone.
    pub fn estimated_entries(&self) -> f64 {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let prefix = |node: usize| match trie.depth(node as Node) {
            depth if depth > self.tracked => 2,
            depth if depth <= shape.contexts.depth(self.context_of_prefix[node]) => 0,
            _ => shape.row(self.context_of_prefix[node]).len(),
        };
        (shape.symbols.len() + self.chain.floors.len()) as f64
            + (1..trie.len()).map(|node| prefix(node) as f64).sum::<f64>()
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
            OnHit::Stop if Some(symbol) == self.phrases.sentence_end && !self.completes(prefix) => self.first_prefix,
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

    /// Rows in one tile read from one cache-sized stretch of the vector.
    ///
    /// With sums, those are the rows of contexts that end alike. Without, the longest contexts read those that extend
    /// their suffixes, and a shorter one reads its own children, which come in the same order as it does.
    #[inline]
    pub fn tile(&self, id: Id) -> u32 {
        const TILE_ROWS: u32 = 8192;
        let (contexts, order) = (&self.chain.shape.contexts, self.chain.shape.order);
        let place = match self.places.get(id as usize) {
            Some(&place) => place,
            None if !self.places.is_empty() => id,
            None if (id as usize) < contexts.len() && contexts.depth(id) == order => {
                contexts.children(contexts.suffix(id)).start
            }
            None => 0,
        };
        place / TILE_ROWS
    }

    pub fn is_correction(&self, id: Id) -> bool {
        (self.first_prefix..self.hit).contains(&id) && self.phrases.trie.depth(self.parts(id).1) > self.tracked
    }

    /// The phrase that has ended the text, if `id` is such a state.
    pub fn hit_at(&self, id: Id) -> Option<Node> {
        match self.on_hit {
            OnHit::Stop if id == self.first_prefix => Some(SENTENCE_ENDED),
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
        let context = id.checked_sub(self.first_prefix).map_or(id, |prefix| self.context_of_prefix[prefix as usize]);
        self.chain.finals.get(context as usize).cloned().unwrap_or_else(W::one)
    }

    /// Emits an entry, with the mark of each phrase that entering `target` completes.
    #[inline(always)]
    fn enter(&self, target: Id, weight: W, emit: &mut impl FnMut(Id, W)) {
        match &self.on_hit {
            OnHit::Mark(mark) if self.has_factor && self.marks(target) > 0 => {
                emit(target, weight.times(&mark.to_power(self.marks(target).into())))
            }
            _ => emit(target, weight),
        }
    }

    /// Hints that a row will be visited soon. Its entries can be found only once this has brought their place.
    #[inline]
    pub fn prefetch_place(&self, id: Id) {
        if id < self.first_prefix {
            self.chain.shape.prefetch_row(id);
            prefetch_index(&self.prefix_of_context, self.chain.shape.context(id) as usize);
            self.chain.floors.get(id as usize).inspect(|floor| Operand::<W>::prefetch(*floor));
        }
        self.sums.prefetch_place(id);
    }

    /// The same for its entries.
    #[inline]
    pub fn prefetch_entries(&self, id: Id) {
        if id < self.first_prefix {
            let entry = self.chain.shape.prefetch_entries(id);
            self.chain.weights.get(entry).inspect(|weight| Operand::<W>::prefetch(*weight));
        }
        self.sums.prefetch_terms(id);
    }

    /// Visits the entries of a row.
    #[inline]
    pub fn for_each_entry(&self, id: Id, mut emit: impl FnMut(Id, W)) {
        if id > self.hit {
            return self.sums.terms(id).for_each(|term| self.enter(term.id, term.weight.clone(), &mut emit));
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
            if let Some(floor) = self.chain.floor(context) {
                self.sums
                    .of_state(self, id, floor.clone())
                    .for_each(|term| self.enter(term.id, term.weight, &mut emit));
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

impl<W: Ring> Lineage<W> for Equations<'_, W> {
    fn shape(&self) -> &Shape {
        &self.chain.shape
    }

    fn first_sum(&self) -> Id {
        self.hit + 1
    }

    #[inline]
    fn inheritance(&self, id: Id) -> Option<(Id, W)> {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        let (context, prefix) = self.parts(id);
        if id >= self.first_prefix {
            return Some((self.state(context, trie.suffix(prefix)), W::one()));
        }
        let (from, factor) = self.chain.inheritance(context)?;
        if shape.is_opening(context) || prefix == ROOT {
            return Some((from, factor));
        }
        let is_whole = trie.depth(prefix) == shape.contexts.depth(context);
        Some((self.state(from, if is_whole { trie.suffix(prefix) } else { prefix }), factor))
    }

    #[inline]
    fn add_changed_symbols(&self, id: Id, symbols: &mut Vec<Symbol>) {
        let (shape, trie) = (&self.chain.shape, &self.phrases.trie);
        if id == self.hit || self.is_correction(id) {
            return;
        }
        let (context, prefix) = self.parts(id);
        let whole_prefix = if id >= self.first_prefix {
            // A prefix that is no longer than its context is not a state.
            (trie.depth(prefix) > shape.contexts.depth(context)).then_some(prefix)
        } else {
            self.chain.add_changed_symbols(context, symbols);
            // An opening state's history may start with a sentence's end that no text has typed, and no phrase may
            // match.
            let history = shape.history(context);
            let prefix = self.prefix_of_context[history as usize];
            let is_inherited = shape.is_opening(context) && history == shape.context(context);
            (trie.depth(prefix) == shape.contexts.depth(history) && !is_inherited).then_some(prefix)
        };
        symbols
            .extend(whole_prefix.into_iter().flat_map(|prefix| trie.children(prefix)).map(|child| trie.symbol(child)));
    }

    #[inline]
    fn leaf(&self, id: Id, symbol: Symbol) -> Term<W> {
        let (context, prefix) = self.parts(id);
        let leaf = self.chain.leaf(context, symbol);
        Term { id: self.target(prefix, symbol, leaf.id), ..leaf }
    }
}

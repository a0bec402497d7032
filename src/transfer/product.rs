//! The recursive form for patterns: their automaton crossed with the model's contexts.
//!
//! Only the pairs that the start can reach are made. The sums of shared weights are the model's own, crossed in the
//! same way.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::product_size::{Size, check_size, forecast};
use super::{OnHit, Transfer};
use crate::error::Result;
use crate::model::{Chain, Id, ROOT, State, Sums, Term};
use crate::number::{Weight, sum};
use crate::pattern::{Automaton, Fit};

/// Up to this many possible pairs, they are numbered by an array, which is several times quicker than a map.
const MOST_LISTED_PAIRS: usize = 1 << 24;
const ROWS_BETWEEN_CHECKS: usize = 256;

/// A state or a sum of the model, and a state of the automaton.
type Pair = (Id, u32);

/// One more than each pair's row, or 0 while it has none.
enum Numbers {
    Listed { by_pair: Vec<u32>, model_states: usize },
    Hashed(FxHashMap<Pair, u32>),
}

struct Product<'a, W> {
    chain: &'a Chain<W>,
    automaton: &'a Automaton,
    on_hit: OnHit<W>,
    numbers: Numbers,
    pairs: Vec<Pair>,
    /// The entries of all those rows, made or not.
    promised_entries: usize,
    offsets: Vec<u32>,
    columns: Vec<u32>,
    weights: Vec<W>,
    /// If they are wanted, what each entry types.
    labels: Option<Vec<u32>>,
    /// Room for one row's next states, each with its class.
    steps: Vec<(u32, u32)>,
}

impl<W: Weight> Transfer<W> {
    /// The product that stops at its hits, and what each entry that leads to a state types. That is a symbol, or on a
    /// model of order 0 one of the automaton's classes.
    pub fn labelled(chain: &Chain<W>, automaton: &Automaton, max_memory: u64) -> Result<(Self, Vec<u32>)> {
        build_with(chain, automaton, OnHit::Stop, Some(Vec::new()), max_memory)
    }
}

pub(super) fn build<W: Weight>(
    chain: &Chain<W>,
    automaton: &Automaton,
    on_hit: OnHit<W>,
    max_memory: u64,
) -> Result<Transfer<W>> {
    Ok(build_with(chain, automaton, on_hit, None, max_memory)?.0)
}

fn build_with<W: Weight>(
    chain: &Chain<W>,
    automaton: &Automaton,
    on_hit: OnHit<W>,
    labels: Option<Vec<u32>>,
    max_memory: u64,
) -> Result<(Transfer<W>, Vec<u32>)> {
    let shape = &chain.shape;
    let by_class = (shape.order == 0).then(|| weights_by_class(chain, automaton));
    let is_smoothed = by_class.is_none() && !chain.floors.is_empty();
    if is_smoothed {
        let stops = !matches!(on_hit, OnHit::Mark(_));
        check_size(automaton, forecast(chain, automaton, stops, max_memory), chain.bytes(), max_memory)?;
    }
    let smoothing = is_smoothed.then(|| chain.sums(max_memory)).transpose()?;
    let held_bytes = chain.bytes() + smoothing.as_ref().map_or(0, Sums::bytes);
    let numbers = match shape.states().saturating_mul(automaton.states()) {
        pairs if pairs <= MOST_LISTED_PAIRS.min(max_memory as usize / 16) && smoothing.is_none() => {
            Numbers::Listed { by_pair: vec![0; pairs], model_states: shape.states() }
        }
        _ => Numbers::Hashed(FxHashMap::default()),
    };
    let (pairs, columns, weights, steps) = Default::default();
    let mut product = Product {
        chain,
        automaton,
        on_hit,
        numbers,
        pairs,
        promised_entries: 0,
        offsets: vec![0],
        columns,
        weights,
        labels,
        steps,
    };
    product.row_of((chain.initial(), Automaton::START));
    while let Some(&(id, state)) = product.pairs.get(product.offsets.len() - 1) {
        if product.offsets.len().is_multiple_of(ROWS_BETWEEN_CHECKS) {
            let entries = product.promised_entries.max(product.columns.len());
            check_size(automaton, Size::of::<W>(product.pairs.len(), entries), held_bytes, max_memory)?;
        }
        match (&by_class, &smoothing) {
            _ if product.has_ended((id, state)) => {}
            (Some(by_class), _) => product.write_lumped(&by_class[id as usize], state),
            (_, Some(smoothing)) => product.write_smoothed(smoothing, (id, state)),
            _ => product.write_listed((id, state)),
        }
        product.offsets.push(product.columns.len() as u32);
    }
    let stage = |id: Id| smoothing.as_ref().map_or(0, |sums| sums.height(id));
    let stages = product.put_sums_last(stage);
    let labels = product.labels.take().unwrap_or_default();
    Ok((product.finish(stages), labels))
}

/// For each state of a model without memory, the weight of each class. A row then costs the classes, and not the
/// alphabet.
fn weights_by_class<W: Weight>(chain: &Chain<W>, automaton: &Automaton) -> Vec<Vec<W>> {
    let of_state = |state: State| {
        let mut terms = vec![Vec::new(); automaton.classes()];
        chain.for_each_step(state, |symbol, weight, _| terms[automaton.class_of(symbol) as usize].push(weight));
        terms.iter().map(|terms| sum(terms)).collect()
    };
    (0..chain.shape.states() as State).map(of_state).collect()
}

impl<W: Weight> Product<'_, W> {
    #[inline]
    fn is_state(&self, id: Id) -> bool {
        (id as usize) < self.chain.shape.states()
    }

    /// Whether this is a hit, after which the context no longer matters.
    #[inline]
    fn has_ended(&self, (id, state): Pair) -> bool {
        !matches!(self.on_hit, OnHit::Mark(_)) && self.is_state(id) && self.automaton.output(state).matches > 0
    }

    #[inline]
    fn row_of(&mut self, pair: Pair) -> u32 {
        let (id, state) = if self.has_ended(pair) { (ROOT, pair.1) } else { pair };
        let number = match &mut self.numbers {
            Numbers::Listed { by_pair, model_states } => &mut by_pair[state as usize * *model_states + id as usize],
            Numbers::Hashed(by_pair) => by_pair.entry((id, state)).or_insert(0),
        };
        if *number == 0 {
            self.pairs.push((id, state));
            *number = self.pairs.len() as u32;
            let has_own_row = self.chain.shape.order > 0 && (id as usize) < self.chain.shape.states();
            self.promised_entries += if has_own_row { self.chain.shape.row(id).len() } else { 0 };
        }
        *number - 1
    }

    /// Adds an entry to the row that is being written, with the mark of each occurrence that it completes.
    #[inline]
    fn enter(&mut self, target: Pair, weight: W, label: u32) {
        let output = self.automaton.output(target.1);
        if output.fit == Fit::Never {
            return;
        }
        self.labels.iter_mut().for_each(|labels| labels.push(label));
        let matches = if self.is_state(target.0) { output.matches } else { 0 };
        self.weights.push(match &self.on_hit {
            OnHit::Mark(mark) if matches > 0 => weight.times(&mark.to_power(matches.into())),
            _ => weight,
        });
        let column = self.row_of(target);
        self.columns.push(column);
    }

    fn write_listed(&mut self, (context, state): Pair) {
        let (chain, shape) = (self.chain, &self.chain.shape);
        for entry in chain.own_entries(context) {
            self.enter(
                (shape.next(entry), self.automaton.advance(state, shape.symbols[entry])),
                chain.weights[entry].clone(),
                shape.symbols[entry],
            );
        }
    }

    /// Classes that lead to the same state share an entry, unless the entries are labelled.
    fn write_lumped(&mut self, by_class: &[W], state: u32) {
        let mut steps = std::mem::take(&mut self.steps);
        let possible = (0..).zip(by_class).filter(|(_, weight)| !weight.is_zero());
        steps.extend(possible.map(|(class, _)| (self.automaton.after_class(state, class), class)));
        steps.sort_unstable();
        let is_lumped = self.labels.is_none();
        for group in steps.chunk_by(|a, b| is_lumped && a.0 == b.0) {
            let weight = match group {
                [(_, class)] => by_class[*class as usize].clone(),
                _ => sum(&group.iter().map(|step| by_class[step.1 as usize].clone()).collect::<Vec<W>>()),
            };
            if !weight.is_zero() {
                self.enter((ROOT, group[0].0), weight, group[0].1);
            }
        }
        steps.clear();
        self.steps = steps;
    }

    /// A sum is paired with the automaton's state before the symbol, which is read at the sum's leaves.
    fn write_smoothed(&mut self, sums: &Sums<W>, (id, state): Pair) {
        let (chain, automaton) = (self.chain, self.automaton);
        let target = |term: &Term<W>| {
            (term.id, if sums.is_sum(term.id) { state } else { automaton.advance(state, term.symbol) })
        };
        if sums.is_sum(id) {
            return sums.terms(id).for_each(|term| self.enter(target(term), term.weight.clone(), term.symbol));
        }
        self.write_listed((id, state));
        for term in sums.of_state(chain, id, chain.floors[id as usize].clone()) {
            self.enter(target(&term), term.weight, term.symbol);
        }
    }

    /// Orders the rows by their `stage`, which is 0 for a state, and gives the rows of each.
    fn put_sums_last(&mut self, stage: impl Fn(Id) -> u32) -> Vec<Range<usize>> {
        let mut order: Vec<usize> = (0..self.pairs.len()).collect();
        let stage_of = |&row: &usize| stage(self.pairs[row].0);
        order.sort_by_key(stage_of);
        let (mut stages, mut end) = (Vec::new(), 0);
        for rows in order.chunk_by(|a, b| stage_of(a) == stage_of(b)) {
            stages.push(end..end + rows.len());
            end += rows.len();
        }
        if stages.len() > 1 {
            let mut position = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(&row, place)| position[row] = place);
            let (mut offsets, mut columns, mut weights) = (vec![0], Vec::new(), Vec::new());
            let entries_of = |&row: &usize| self.offsets[row] as usize..self.offsets[row + 1] as usize;
            if let Some(labels) = &mut self.labels {
                *labels = order.iter().flat_map(entries_of).map(|entry| labels[entry]).collect();
            }
            for entries in order.iter().map(entries_of) {
                columns.extend(self.columns[entries.clone()].iter().map(|&column| position[column as usize]));
                weights.extend_from_slice(&self.weights[entries]);
                offsets.push(columns.len() as u32);
            }
            self.pairs = order.iter().map(|&row| self.pairs[row]).collect();
            (self.offsets, self.columns, self.weights) = (offsets, columns, weights);
        }
        stages
    }

    fn final_weight(&self, (context, state): Pair) -> W {
        let (own, output) = (self.chain.finals.get(context as usize), self.automaton.output(state));
        let own = own.cloned().unwrap_or_else(W::one);
        match &self.on_hit {
            _ if output.fit != Fit::Yes => W::zero(),
            OnHit::Mark(mark) if output.at_end > 0 => own.times(&mark.to_power(output.at_end.into())),
            OnHit::Stop | OnHit::Race if output.matches + output.at_end > 0 => W::zero(),
            _ => own,
        }
    }

    fn finish(self, mut stages: Vec<Range<usize>>) -> Transfer<W> {
        let states = &self.pairs[stages.remove(0)];
        let (mut hits, mut marks, mut end_marks) = (Vec::new(), Vec::new(), Vec::new());
        for (row, pair) in states.iter().enumerate() {
            let output = self.automaton.output(pair.1);
            if self.has_ended(*pair) {
                hits.push((row, output.winner));
            } else if output.matches > 0 {
                marks.push((row, output.matches));
            }
            if output.at_end > 0 && output.fit == Fit::Yes {
                end_marks.push((row, output.at_end));
            }
        }
        Transfer {
            stages,
            states: states.len(),
            start: 0,
            finals: states.iter().map(|&pair| self.final_weight(pair)).collect(),
            hits,
            marks,
            end_marks,
            origins: states.iter().map(|pair| pair.0).collect(),
            signed: false,
            longest_phrase: self.automaton.depth,
            opening: self.chain.shape.order.max(1),
            offsets: self.offsets,
            columns: self.columns,
            weights: self.weights,
        }
    }
}

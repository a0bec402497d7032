//! Phrases and a model to a sparse transfer matrix, in the cluster or the recursive form.
//!
//! Row i holds the weights with which state i feeds each state, so a text of length n weighs
//! `start · Tⁿ · finals`. Solvers multiply from the right, and so see every start at once.

mod build;
mod equations;
mod forward;
mod gather;
mod iteration;
mod lasting;
mod product;
mod product_size;
mod reaching;
mod signed;
mod step;

use std::ops::Range;

pub(crate) use gather::{SparseRows, Threads, filled_in_parallel, is_out_of_cache, is_worth_sharing};
pub(crate) use iteration::Iteration;
pub(crate) use lasting::Lasting;
pub(crate) use step::step_work;

use crate::model::Node;
use crate::number::{Operand, Weight};

/// The two ways to write the equations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// The model, plus a signed chain of single entries for each phrase.
    Cluster,
    /// The phrases' automaton crossed with the contexts: a full row for each prefix, and no subtraction.
    Recursive,
}

/// What completing a phrase does.
#[derive(Clone)]
pub(crate) enum OnHit<W> {
    /// It ends the text, in one state shared by all phrases. No phrase may hold another.
    Stop,
    /// It ends the text, in a state of the phrase's own. No phrase may hold another.
    Race,
    /// It multiplies the weight by this. In the cluster form no phrase may hold another.
    Mark(W),
}

/// Compressed rows with 32-bit indices.
///
/// The first `states` rows are the states. The rest are *sums*, which let the weights of smoothing and back-off
/// pass through a few entries instead of a full row: each is a sum of states and earlier sums.
pub(crate) struct Transfer<W> {
    offsets: Vec<u32>,
    columns: Vec<u32>,
    weights: Vec<W>,
    /// The sums, in groups that depend only on earlier groups.
    stages: Vec<Range<usize>>,
    pub states: usize,
    pub start: usize,
    /// The factor on a text that ends in each state: 0 for hits and for the cluster form's corrections.
    pub finals: Vec<W>,
    /// The states in which the text has ended, each in a race with its phrase's node, or its pattern's number.
    pub hits: Vec<(usize, Node)>,
    /// The states that complete phrases without ending the text, and how many each completes.
    pub marks: Vec<(usize, u32)>,
    /// Likewise the states that complete patterns if the text ends there. `finals` already allows for them.
    pub end_marks: Vec<(usize, u32)>,
    /// For each state, the model's state; larger numbers are phrase prefixes.
    pub origins: Vec<u32>,
    /// Whether the cluster equations put negative entries in.
    pub signed: bool,
    pub longest_phrase: usize,
    /// The model's opening states serve for this many symbols at most.
    pub opening: usize,
}

impl<W: Weight> Transfer<W> {
    /// One that has no rows yet, and that will be good for stepping only.
    fn for_stepping(states: usize, opening: usize) -> Self {
        let (columns, weights, stages, finals, hits, marks, end_marks, origins) = Default::default();
        let (offsets, start, signed, longest_phrase) = (vec![0], 0, false, 0);
        Self {
            offsets,
            columns,
            weights,
            stages,
            states,
            start,
            finals,
            hits,
            marks,
            end_marks,
            origins,
            signed,
            longest_phrase,
            opening,
        }
    }

    fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, W)>) {
        for (column, weight) in entries {
            self.columns.push(column);
            self.weights.push(weight);
        }
        self.offsets.push(self.columns.len() as u32);
    }

    /// States and sums: the length of a vector to step.
    pub fn width(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    pub fn bytes(&self) -> usize {
        self.entries() * (4 + size_of::<W>()) + self.width() * 4 + self.states * (4 + size_of::<W>())
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &W)> {
        let entries = self.offsets[row] as usize..self.offsets[row + 1] as usize;
        self.columns[entries.clone()].iter().map(|&column| column as usize).zip(&self.weights[entries])
    }

    pub fn rows(&self) -> SparseRows<'_, W> {
        SparseRows { offsets: &self.offsets, columns: &self.columns, weights: &self.weights }
    }

    /// The number of a row's first entry.
    #[inline]
    pub fn first_entry(&self, row: usize) -> usize {
        self.offsets[row] as usize
    }

    /// The same matrix in another kind of number.
    pub fn map<V>(&self, convert: impl Fn(&W) -> V) -> Transfer<V> {
        self.try_map(|weight| Some(convert(weight))).expect("no conversion fails")
    }

    /// The same; `None` if an entry has no value there.
    pub fn try_map<V>(&self, convert: impl Fn(&W) -> Option<V>) -> Option<Transfer<V>> {
        Some(Transfer {
            offsets: self.offsets.clone(),
            columns: self.columns.clone(),
            weights: self.weights.iter().map(&convert).collect::<Option<_>>()?,
            stages: self.stages.clone(),
            finals: self.finals.iter().map(&convert).collect::<Option<_>>()?,
            hits: self.hits.clone(),
            marks: self.marks.clone(),
            end_marks: self.end_marks.clone(),
            origins: self.origins.clone(),
            states: self.states,
            start: self.start,
            signed: self.signed,
            longest_phrase: self.longest_phrase,
            opening: self.opening,
        })
    }

    /// A vector to step, with `value` at each state.
    pub fn vector<V: Operand<W>>(&self, value: impl Fn(usize) -> V) -> Vec<V> {
        (0..self.width()).map(|row| if row < self.states { value(row) } else { V::empty() }).collect()
    }

    /// Visits a state's entries with the sums multiplied out. A column may come more than once.
    pub fn for_each_step(&self, state: usize, mut visit: impl FnMut(usize, W)) {
        let mut pending = vec![(state, W::one())];
        while let Some((row, factor)) = pending.pop() {
            for (column, weight) in self.row(row) {
                if column < self.states {
                    visit(column, factor.times(weight));
                } else {
                    pending.push((column, factor.times(weight)));
                }
            }
        }
    }

    /// The matrix over the states alone, row by row.
    pub fn dense_rows(&self) -> Vec<Vec<W>> {
        let expand = |state: usize| {
            let mut dense = vec![W::zero(); self.states];
            self.for_each_step(state, |column, weight| dense[column] = dense[column].plus(&weight));
            dense
        };
        (0..self.states).map(expand).collect()
    }

    /// The most phrases that one symbol completes.
    pub fn most_marks(&self) -> u32 {
        self.marks.iter().map(|mark| mark.1).max().unwrap_or(0)
    }

    /// For each state, how many phrases entering it completes.
    pub fn marks_by_state(&self) -> Vec<u32> {
        let mut marks = vec![0; self.states];
        self.marks.iter().for_each(|&(state, count)| marks[state] = count);
        marks
    }
}

impl Transfer<f64> {
    /// [`Self::dense_rows`] in another kind of number, made from each entry and the phrases that its column completes.
    pub fn marked_rows<V>(&self, convert: impl Fn(f64, u32) -> V) -> Vec<Vec<V>> {
        let marks = self.marks_by_state();
        let marked =
            |row: Vec<f64>| row.into_iter().zip(&marks).map(|(weight, &count)| convert(weight, count)).collect();
        self.dense_rows().into_iter().map(marked).collect()
    }

    /// The least and the largest size, 1 among them, of the weights along one way through a step's sums.
    pub fn weight_range(&self) -> (f64, f64) {
        let mut of_sums: Vec<(f64, f64)> = Vec::with_capacity(self.width() - self.states);
        let mut all = (1.0, 1.0);
        // These are several times quicker than `min` and `max`, which allow for NaN.
        let widest = |one: (f64, f64), other: (f64, f64)| {
            (if other.0 < one.0 { other.0 } else { one.0 }, if other.1 > one.1 { other.1 } else { one.1 })
        };
        for row in (self.states..self.width()).chain(0..self.states) {
            let ways = self.row(row).map(|(column, weight)| {
                let below = column.checked_sub(self.states).map_or((1.0, 1.0), |sum| of_sums[sum]);
                (weight.abs() * below.0, weight.abs() * below.1)
            });
            let own = ways.fold((f64::INFINITY, 0.0), widest);
            of_sums.extend((row >= self.states).then_some(own));
            all = widest(all, own);
        }
        all
    }

    /// Lets the texts that hit only by ending count as avoiding, which makes probabilities of it again.
    /// Returns the states that they end in.
    pub fn take_ends(&mut self) -> Vec<usize> {
        let states: Vec<usize> = self.end_marks.drain(..).map(|mark| mark.0).collect();
        states.iter().for_each(|&state| self.finals[state] = 1.0);
        states
    }
}

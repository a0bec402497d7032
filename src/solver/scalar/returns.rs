//! The model's part of the scalar equation: the chance of typing a head j symbols after each state.
//!
//! One sweep of the model's matrix gives this for every state at once, and for several heads side by
//! side. Each later term is an average of this one's values, so their range brackets all that is cut off.
//!
//! - **Applies** to any chain. A head has *mixed* once that range is down to rounding, and carries it as its spread.
//! - **Costs** the matrix's entries for each term.
//! - **Fails** to mix on a periodic, split or slow chain, whose terms are still good as far as they go. A head so
//!   unlikely from some state that underflow could matter gets no terms.

use std::sync::{Mutex, OnceLock};

use super::head::{Head, LEAST_CHANCE, Moments};
use crate::algebra::{Convergence, Extremes};
use crate::error::Result;
use crate::model::{Chain, ROOT, State};
use crate::number::CACHE_LINE;
use crate::phrase::PhraseSet;
use crate::solver::route::Tolerance;
use crate::symbols::Symbol;
use crate::transfer::{Form, OnHit, Transfer};

/// A chain that takes more steps than this to mix is left to the general engine. A sweep that is kept has fewer.
const MOST_TERMS: usize = 2000;
const MOST_KEPT_TERMS: usize = 400;
/// A plain sweep stops at this relative spread, a few roundings.
const PLAIN_SPREAD: f64 = 1e-15;
/// A fine sweep stops at this one, well below a rounding.
const FINE_SPREAD: f64 = 1e-17;
/// Rounding can keep a plain sweep's spread from falling further. Up to this, it stops there and carries the spread.
const STALLED_SPREAD: f64 = 2e-13;
/// From this many entries each further digit is dear, and a plain sweep stops there in any case.
const LARGE_ENTRIES: usize = 100_000;
/// So many states nearly always show that a sweep has far to go, which spares a pass over them all.
const SAMPLED_STATES: usize = 256;

/// How closely a sweep finds the limit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precision {
    /// A row's sum misses 1 by a rounding, and so the limit may drift by one at each step. The odds can bear that.
    Plain,
    /// For large counts, which magnify the drift. What all states share is set aside, and only the rest is stepped.
    Fine,
}

pub(super) struct Sweeper<'a> {
    pub chain: &'a Chain<f64>,
    /// Made by [`Self::build`], which comes before any sweep.
    matrix: OnceLock<Matrix>,
    /// The vectors of sweeps that have ended, since fresh memory takes a tenth of a sweep to map.
    spare_rooms: Mutex<Vec<Vec<f64>>>,
    /// No text is longer.
    pub longest: usize,
    tolerance: Tolerance,
}

struct Matrix {
    transfer: Transfer<f64>,
    /// Each model state's row, if it can be reached.
    rows: Vec<Option<u32>>,
}

/// A whole sweep: every term, state and column.
pub(super) struct History<const N: usize> {
    heads: Vec<Head>,
    states: usize,
    values: Vec<[f64; N]>,
}

impl<'a> Sweeper<'a> {
    pub fn new(chain: &'a Chain<f64>, longest: usize, tolerance: Tolerance) -> Self {
        Self { chain, matrix: OnceLock::new(), spare_rooms: Mutex::default(), longest, tolerance }
    }

    /// Makes the model's matrix, unless that has been done.
    pub fn build(&self, max_memory: u64) -> Result<()> {
        if self.built().is_none() {
            let transfer = Transfer::build(self.chain, &PhraseSet::new([]), Form::Recursive, OnHit::Stop, max_memory)?;
            let mut rows = vec![None; self.chain.shape.states()];
            transfer.origins.iter().zip(0..).for_each(|(&state, row)| rows[state as usize] = Some(row));
            _ = self.matrix.set(Matrix { transfer, rows });
        }
        Ok(())
    }

    pub fn built(&self) -> Option<&Transfer<f64>> {
        self.matrix.get().map(|matrix| &matrix.transfer)
    }

    #[inline]
    fn matrix(&self) -> &Matrix {
        self.matrix.get().expect("the matrix is built before it is swept")
    }

    #[inline]
    pub fn transfer(&self) -> &Transfer<f64> {
        &self.matrix().transfer
    }

    /// Enough symbols to fix the model's state.
    #[inline]
    pub fn head_length(&self) -> usize {
        self.chain.shape.order.max(1)
    }

    #[inline]
    pub fn alphabet_size(&self) -> usize {
        self.chain.shape.alphabet_size
    }

    pub fn states(&self) -> usize {
        self.transfer().states
    }

    #[inline]
    pub fn row(&self, state: State) -> Option<usize> {
        self.matrix().rows[state as usize].map(|row| row as usize)
    }

    /// The series for each pair of a head's column and a state's row.
    pub fn series<const N: usize>(
        &self,
        heads: &[&[Symbol]],
        pairs: &[(usize, usize)],
        precision: Precision,
    ) -> (Vec<Head>, Vec<Vec<f64>>) {
        let mut series = vec![Vec::new(); pairs.len()];
        // The odds in a short text need no term past its end.
        let most_terms = if precision == Precision::Plain { MOST_TERMS.min(self.longest.max(1)) } else { MOST_TERMS };
        let heads = self.sweep::<N>(heads, most_terms, precision, |values, shared| {
            series
                .iter_mut()
                .zip(pairs)
                .for_each(|(series, &(column, row))| series.push(shared[column] + values[row][column]));
        });
        series.iter_mut().zip(pairs).for_each(|(series, &(column, _))| series.truncate(heads[column].terms()));
        (heads, series)
    }

    /// The sweep for the `block`-th N heads, counting them as numbers in the alphabet's base.
    pub fn history<const N: usize>(&self, block: usize) -> History<N> {
        let digit = |number: usize, place: usize| {
            (number / self.alphabet_size().pow(place as u32) % self.alphabet_size()) as Symbol
        };
        let heads: Vec<Vec<Symbol>> = (block * N..)
            .take(N)
            .map(|number| (0..self.head_length()).rev().map(|place| digit(number, place)).collect())
            .collect();
        let mut values = Vec::new();
        let heads = self.sweep(
            &heads.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            MOST_KEPT_TERMS,
            Precision::Plain,
            |term, _| values.extend_from_slice(term),
        );
        History { heads, states: self.states(), values }
    }

    /// Each column stops on its own evidence, so that a head's result doesn't depend on its neighbours.
    fn sweep<const N: usize>(
        &self,
        heads: &[&[Symbol]],
        most_terms: usize,
        precision: Precision,
        mut visit: impl FnMut(&[[f64; N]], &[f64; N]),
    ) -> Vec<Head> {
        let transfer = self.transfer();
        // A state's columns are read at random, so they are kept from straddling more cache lines than they fill.
        let mut room = self.spare_rooms.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
        room.clear();
        room.resize(2 * N * transfer.width() + CACHE_LINE, 0.0);
        let aligned = room.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        let (mut values, mut next) = room[aligned..].as_chunks_mut::<N>().0.split_at_mut(transfer.width());
        let is_too_rare = self.chances_at_once(heads, values, next);
        let goal = match precision {
            Precision::Fine => FINE_SPREAD,
            Precision::Plain if transfer.entries() > LARGE_ENTRIES => self.tolerance.target(STALLED_SPREAD),
            Precision::Plain => PLAIN_SPREAD,
        };
        let mut columns: Vec<Column> = heads.iter().map(|_| Column::new(goal)).collect();
        let mut shared = [0.0; N];
        for _ in 0..most_terms {
            visit(&values[..transfer.states], &shared);
            let mut extremes = Extremes::of(values[..transfer.states.min(SAMPLED_STATES)].iter().copied());
            let is_near = |index: usize| {
                !columns[index].mixed
                    && extremes.range(index) <= columns[index].convergence.limit * extremes.least[index]
            };
            if transfer.states > SAMPLED_STATES && (precision == Precision::Fine || (0..heads.len()).any(is_near)) {
                extremes = Extremes::of(values[..transfer.states].iter().copied());
            }
            let mut is_open = false;
            for (index, column) in columns.iter_mut().enumerate() {
                if column.mixed || is_too_rare[index] {
                    continue;
                }
                let (least, most) = (extremes.least[index], extremes.most[index]);
                column.record(shared[index], values[transfer.start][index], least, most);
                is_open |= !column.mixed;
                // Sooner than this, the rounding of the shared part could swamp a state's own small chance.
                if precision == Precision::Fine && most - least <= shared[index] + least {
                    let raised = shared[index] + least;
                    let moved = raised - shared[index];
                    values[..transfer.states].iter_mut().for_each(|value| value[index] -= moved);
                    shared[index] = raised;
                }
            }
            if !is_open {
                break;
            }
            transfer.step_alone(values, next);
            std::mem::swap(&mut values, &mut next);
        }
        _ = self.spare_rooms.lock().map(|mut spare| spare.push(room));
        columns.into_iter().map(Column::into_head).collect()
    }

    /// Sets `values` to each head's chance to be typed straight away from each state, and says whether one of those is
    /// under [`LEAST_CHANCE`]. Both vectors start as zeros.
    fn chances_at_once<const N: usize>(
        &self,
        heads: &[&[Symbol]],
        values: &mut [[f64; N]],
        spare: &mut [[f64; N]],
    ) -> [bool; N] {
        let (shape, mut is_too_rare) = (&self.chain.shape, [false; N]);
        // Under back-off a weight is dear to look up, but each state may know its last symbol. Then only the states
        // that end with a head's first symbol type the rest of it, and one step does the first.
        let steps_first = self.chain.backs_off() && shape.contexts.children(ROOT).len() >= shape.alphabet_size;
        let typing = if steps_first { &mut *spare } else { &mut *values };
        for (value, &state) in typing.iter_mut().zip(&self.transfer().origins) {
            let last = (state != shape.start()).then(|| shape.contexts.symbol(shape.context(state)));
            for (column, head) in heads.iter().enumerate().filter(|(_, head)| !steps_first || last == Some(head[0])) {
                let typed =
                    head[usize::from(steps_first)..].iter().try_fold((1.0, state), |(weight, state), &symbol| {
                        let (factor, next) = self.chain.step(state, symbol);
                        (factor > 0.0).then_some((weight * factor, next))
                    });
                if let Some((chance, _)) = typed {
                    value[column] = chance;
                    is_too_rare[column] |= chance < LEAST_CHANCE;
                }
            }
        }
        if steps_first {
            self.transfer().step_alone(spare, values);
            for value in &values[..self.transfer().states] {
                (0..N).for_each(|column| is_too_rare[column] |= value[column] > 0.0 && value[column] < LEAST_CHANCE);
            }
        }
        is_too_rare
    }
}

/// One head's part in a sweep.
struct Column {
    opening: Vec<f64>,
    convergence: Convergence,
    mixed: bool,
    /// The furthest that any state was from the start, in the last term.
    miss: f64,
}

impl Column {
    fn new(goal: f64) -> Self {
        Self { opening: Vec::new(), convergence: Convergence::new(goal, STALLED_SPREAD), mixed: false, miss: 0.0 }
    }

    /// Takes a term: its value from the start and its extremes, all less the part that they share.
    fn record(&mut self, shared: f64, from_start: f64, least: f64, most: f64) {
        self.mixed = self.convergence.accepts(if most == least { 0.0 } else { (most - least) / (shared + least) });
        self.miss = f64::max(most - from_start, from_start - least);
        self.opening.push(shared + from_start);
    }

    fn into_head(self) -> Head {
        let Self { opening, mixed, miss, .. } = self;
        let spread = opening.last().filter(|_| miss != 0.0).map_or(0.0, |limit| miss / limit);
        Head::new(opening, mixed, spread)
    }
}

impl<const N: usize> History<N> {
    fn of_state(&self, row: usize) -> impl ExactSizeIterator<Item = [f64; N]> + DoubleEndedIterator {
        self.values.chunks(self.states).map(move |term| term[row])
    }

    /// For each head, every state's moments.
    pub fn summaries(self) -> Vec<(Head, Vec<Moments>)> {
        let (limits, terms) = (
            std::array::from_fn(|column| self.heads[column].limit),
            std::array::from_fn(|column| self.heads[column].terms()),
        );
        let moments: Vec<[Moments; N]> =
            (0..self.states).map(|row| Moments::side_by_side(self.of_state(row), limits, terms)).collect();
        self.heads
            .into_iter()
            .enumerate()
            .map(|(column, head)| (head, moments.iter().map(|state| state[column]).collect()))
            .collect()
    }

    /// For each head, every state's series, end to end.
    pub fn series(self) -> Vec<Vec<f64>> {
        let of_column = |(column, head): (usize, &Head)| {
            let mut series = Vec::with_capacity(self.states * head.terms());
            (0..self.states)
                .for_each(|row| series.extend(self.of_state(row).take(head.terms()).map(|term| term[column])));
            series
        };
        self.heads.iter().enumerate().map(of_column).collect()
    }
}

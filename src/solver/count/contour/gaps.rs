//! The generating functions of the gaps between occurrences, at one complex t.
//!
//! The states that complete no phrase are eliminated, cheapest first. What is left is a small matrix
//! M(t) from each occurrence to the next, and a column h(t) from each to the text's end. The order of
//! the operations is worked out once, and then run for every t.

use std::collections::{BTreeMap, BTreeSet};

use super::pieces::Piece;
use crate::algebra::Square;
use crate::number::{Ball, Ring, Weight, Wide};

/// A place in the array of a matrix's entries.
type Slot = usize;

/// The columns beside those of the states.
const END: usize = usize::MAX - 1;
/// 1/t less the row's sum. With it a pivot is a sum, as in Grassmann, Taksar and Heyman's method,
/// where 1/t less the diagonal would cancel for a rare phrase.
const SLACK: usize = usize::MAX;

/// The removal of one state.
struct Pivot {
    diagonal: Option<Slot>,
    /// The row's other entries; the last is the slack.
    row: Vec<Slot>,
    /// The entry of `row` that is for the end, and so no part of the pivot.
    end: Option<Slot>,
    /// For each row that leads here, that entry and where its multiple of `row` goes.
    updates: Vec<(Slot, Vec<Slot>)>,
}

pub(super) struct Gaps {
    /// Each slot's value, less the part that depends on t.
    weights: Vec<Ball>,
    end_slots: Vec<Slot>,
    slack_slots: Vec<Slot>,
    pivots: Vec<Pivot>,
    /// The entries of M, each with its slot; `None` joins two occurrences that end together.
    links: Vec<(usize, usize, Option<Slot>)>,
    tails: Vec<(usize, Slot)>,
    /// For each row of M, whether its occurrence falls where a text of the piece may end.
    pub is_end: Vec<bool>,
    /// The products in one evaluation.
    pub operations: usize,
}

/// M and h. Row 0 is the text's start.
pub(super) struct Renewals {
    pub matrix: Square<Ball>,
    pub tails: Vec<Ball>,
    /// For a real t, whether it is within the series' radius of convergence.
    pub converges: bool,
}

/// The pattern of a matrix while it is being eliminated.
struct Pattern {
    rows: Vec<BTreeMap<usize, Slot>>,
    sources: Vec<BTreeSet<usize>>,
    weights: Vec<Ball>,
}

impl Pattern {
    fn slot(&mut self, row: usize, column: usize) -> Slot {
        if column < END && column != row {
            self.sources[column].insert(row);
        }
        *self.rows[row].entry(column).or_insert_with(|| {
            self.weights.push(Ball::ZERO);
            self.weights.len() - 1
        })
    }

    fn set(&mut self, row: usize, column: usize, weight: Ball) -> Slot {
        let slot = self.slot(row, column);
        self.weights[slot] = weight;
        slot
    }

    fn cost(&self, state: usize) -> usize {
        (self.sources[state].len() + 1) * self.rows[state].len()
    }

    fn remove(&mut self, state: usize) -> Pivot {
        let mut row = std::mem::take(&mut self.rows[state]);
        let diagonal = row.remove(&state);
        row.keys().filter(|&&column| column < END).for_each(|&column| _ = self.sources[column].remove(&state));
        let mut updates = Vec::new();
        for source in std::mem::take(&mut self.sources[state]) {
            let entry = self.rows[source].remove(&state).expect("a source has an entry in this column");
            updates.push((entry, row.keys().map(|&column| self.slot(source, column)).collect()));
        }
        Pivot { diagonal, end: row.get(&END).copied(), row: row.into_values().collect(), updates }
    }
}

impl Gaps {
    /// `None` if an evaluation would take more than `most_operations`.
    pub fn new(piece: &Piece, most_operations: usize) -> Option<Self> {
        let states = piece.rows.len();
        let mut pattern = Pattern {
            rows: vec![BTreeMap::new(); states],
            sources: vec![BTreeSet::new(); states],
            weights: Vec::new(),
        };
        let (mut end_slots, mut slack_slots) = (Vec::new(), Vec::new());
        for (state, row) in piece.rows.iter().enumerate() {
            row.iter().for_each(|&(target, weight)| _ = pattern.set(state, target, weight));
            slack_slots.push(pattern.set(state, SLACK, piece.lost[state]));
            if piece.ends[state] {
                end_slots.push(pattern.slot(state, END));
            }
        }
        let mut waiting: Vec<usize> = (1..states).filter(|&state| piece.marks[state] == 0).collect();
        let (mut pivots, mut operations) = (Vec::new(), 0);
        while let Some(place) = (0..waiting.len()).min_by_key(|&place| pattern.cost(waiting[place])) {
            let state = waiting.swap_remove(place);
            operations += pattern.cost(state) + pattern.rows[state].len();
            if operations > most_operations {
                return None;
            }
            pivots.push(pattern.remove(state));
        }

        // A state that completes several phrases gets a row of M for each, one leading straight to the next.
        let kept: Vec<usize> = (0..states).filter(|&state| state == 0 || piece.marks[state] > 0).collect();
        let (mut first_rows, mut is_end) = (vec![0; states], Vec::new());
        for &state in &kept {
            first_rows[state] = is_end.len();
            is_end.extend(std::iter::repeat_n(piece.ends[state], piece.marks[state].max(1) as usize));
        }
        let (mut links, mut tails) = (Vec::new(), Vec::new());
        for &state in &kept {
            let last = first_rows[state] + piece.marks[state].max(1) as usize - 1;
            links.extend((first_rows[state]..last).map(|row| (row, row + 1, None)));
            for (&column, &slot) in &pattern.rows[state] {
                match column {
                    SLACK => {}
                    END => tails.push((last, slot)),
                    _ => links.push((last, first_rows[column], Some(slot))),
                }
            }
        }
        Some(Self { weights: pattern.weights, end_slots, slack_slots, pivots, links, tails, is_end, operations })
    }

    /// At t = exp(`w` + `reach` u), for every |u| ≤ 1. `None` if a pole may lie there.
    pub fn at(&self, w: &Ball, reach: f64) -> Option<Renewals> {
        // Each row's equation is divided by t, which leaves the weights as they are.
        let inverse_t = w.negated().exp().sloped((-reach).into());
        let inverse_t_less_one = w.negated().exp_m1_over(-reach);
        let mut entries = self.weights.clone();
        self.end_slots.iter().for_each(|&slot| entries[slot] = inverse_t);
        self.slack_slots.iter().for_each(|&slot| entries[slot] = entries[slot].plus(&inverse_t_less_one));

        let mut converges = true;
        for Pivot { diagonal, row, end, updates } in &self.pivots {
            let mut pivot = inverse_t;
            if let Some(diagonal) = diagonal {
                let by_difference = inverse_t.minus(&entries[*diagonal]);
                let leaving = row.iter().filter(|&&slot| Some(slot) != *end);
                let by_sum = leaving.fold(Ball::ZERO, |total, &slot| total.plus(&entries[slot]));
                pivot = if by_difference.blur() <= by_sum.blur() { by_difference } else { by_sum };
            }
            converges &= pivot.re() > Wide::ZERO;
            let inverse = pivot.inverse()?;
            for (entry, targets) in updates {
                let visits = entries[*entry].times(&inverse);
                for (&target, &onward) in targets.iter().zip(row) {
                    entries[target] = entries[target].plus(&visits.times(&entries[onward]));
                }
            }
        }

        let (t, size) = (inverse_t.inverse()?, self.is_end.len());
        let (mut matrix, mut tails) = (vec![vec![Ball::ZERO; size]; size], vec![Ball::ZERO; size]);
        for &(from, to, slot) in &self.links {
            matrix[from][to] = slot.map_or(Ball::ONE, |slot| entries[slot].times(&t));
        }
        self.tails.iter().for_each(|&(from, slot)| tails[from] = entries[slot].times(&t));
        Some(Renewals { matrix, tails, converges })
    }
}

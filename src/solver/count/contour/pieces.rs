//! The texts of a chain, sorted by the classes in which their occurrences fall.
//!
//! A split chain's count has a hump for each class, and no one saddle point serves two humps. So the
//! texts are divided by the sequence of classes that they pass through, and each piece is solved alone.

use rustc_hash::FxHashMap;

use crate::algebra::{Components, reach, reversed};
use crate::number::{Ball, Weight, sum};
use crate::transfer::Transfer;

/// With more sequences of classes than this, the chain is left in one piece.
const MOST_PIECES: usize = 64;

/// A weighted automaton whose start is state 0, which nothing leads back to.
#[derive(Clone)]
pub(super) struct Piece {
    pub rows: Vec<Vec<(usize, Ball)>>,
    /// The weight of the steps that leave the piece. With it, each row sums to 1.
    pub lost: Vec<Ball>,
    /// How many phrases entering each state completes.
    pub marks: Vec<u32>,
    /// Whether a text of this piece may end in each state.
    pub ends: Vec<bool>,
}

impl Piece {
    /// The whole chain, with each row scaled to sum to 1.
    pub fn whole(transfer: &Transfer<Ball>) -> Self {
        // Swapping the start with state 0 is its own inverse.
        let swapped = |state: usize| match state {
            0 => transfer.start,
            _ if state == transfer.start => 0,
            _ => state,
        };
        let row = |state: usize| {
            let mut steps: Vec<(usize, Ball)> = Vec::new();
            transfer.for_each_step(swapped(state), |target, weight| steps.push((swapped(target), weight)));
            steps.sort_by_key(|step| step.0);
            let total = |steps: &[(usize, Ball)]| sum(&steps.iter().map(|step| step.1).collect::<Vec<_>>());
            let scale = total(&steps).inverse().unwrap_or(Ball::ONE);
            steps.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, total(same).times(&scale))).collect()
        };
        let (states, marks) = (transfer.states, transfer.marks_by_state());
        Self {
            rows: (0..states).map(row).collect(),
            lost: vec![Ball::ZERO; states],
            marks: (0..states).map(|state| marks[swapped(state)]).collect(),
            ends: vec![true; states],
        }
    }

    /// The same texts, with no occurrence counted.
    pub fn unmarked(&self) -> Self {
        Self { marks: vec![0; self.marks.len()], ..self.clone() }
    }

    pub fn targets(&self, state: u32) -> impl Iterator<Item = u32> {
        self.rows[state as usize].iter().map(|step| step.0 as u32)
    }

    /// The sets of states that all reach each other and hold a cycle, among those with a state that is `wanted`.
    pub fn classes(&self, wanted: impl Fn(usize) -> bool) -> Vec<Vec<u32>> {
        let components = Components::of(self.rows.len(), |state| self.rows[state].iter().map(|step| (step.0, 1)));
        let classes = components.cyclic().map(|class| components.members(class).to_vec());
        classes.filter(|members| members.iter().any(|&state| wanted(state as usize))).collect()
    }

    /// Pieces that share out the texts between them.
    pub fn divided(self) -> Vec<Self> {
        let classes = self.classes(|state| self.marks[state] > 0);
        // A class without occurrences has a pole of its own, which must not hem in the others' saddle.
        if classes.is_empty() || self.classes(|_| true).len() < 2 {
            return vec![self];
        }
        let mut class_of = vec![None; self.rows.len()];
        for (number, class) in classes.iter().enumerate() {
            class.iter().for_each(|&state| class_of[state as usize] = Some(number));
        }
        let Some((unfolded, sequences)) = self.unfolded(&class_of) else { return vec![self] };
        let last = sequences.iter().copied().max().unwrap_or(0);
        (0..=last).map(|sequence| unfolded.ending_in(|state| sequences[state] == sequence)).collect()
    }

    /// A copy of each state for every sequence of classes that leads to it, and each copy's sequence.
    fn unfolded(&self, class_of: &[Option<usize>]) -> Option<(Self, Vec<usize>)> {
        // A sequence is known by the one that it extends, and its last class. The first is empty.
        let mut sequences: Vec<(usize, Option<usize>)> = vec![(0, None)];
        let (mut copies, mut numbers, mut rows) = (vec![(0, 0)], FxHashMap::default(), Vec::new());
        while let Some(&(state, sequence)) = copies.get(rows.len()) {
            let mut row = Vec::new();
            for &(target, weight) in &self.rows[state] {
                let mut next = sequence;
                if class_of[target].is_some() && class_of[target] != sequences[sequence].1 {
                    let extended = (sequence, class_of[target]);
                    next = sequences.iter().position(|&known| known == extended).unwrap_or(sequences.len());
                    sequences.resize(sequences.len().max(next + 1), extended);
                }
                let number = *numbers.entry((target, next)).or_insert_with(|| {
                    copies.push((target, next));
                    copies.len() - 1
                });
                row.push((number, weight));
            }
            rows.push(row);
            if sequences.len() > MOST_PIECES {
                return None;
            }
        }
        let marks = copies.iter().map(|copy| self.marks[copy.0]).collect();
        let unfolded = Self { rows, lost: vec![Ball::ZERO; copies.len()], marks, ends: vec![true; copies.len()] };
        Some((unfolded, copies.into_iter().map(|copy| copy.1).collect()))
    }

    /// The texts that end in the chosen states, without the states that can't lead to one.
    fn ending_in(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let states = self.rows.len();
        let sources = reversed(states, |state| self.targets(state));
        let mut is_kept = vec![false; states];
        for end in (0..states).filter(|&state| chosen(state)) {
            reach(end as u32, &mut is_kept, |state| sources[state as usize].iter().copied());
        }
        let kept: Vec<usize> = (0..states).filter(|&state| is_kept[state]).collect();
        let mut piece = Self { rows: Vec::new(), lost: Vec::new(), marks: Vec::new(), ends: Vec::new() };
        for &state in &kept {
            let (mut row, mut lost) = (Vec::new(), self.lost[state]);
            for &(target, weight) in &self.rows[state] {
                match kept.binary_search(&target) {
                    Ok(number) => row.push((number, weight)),
                    Err(_) => lost = lost.plus(&weight),
                }
            }
            piece.rows.push(row);
            piece.lost.push(lost);
            piece.marks.push(self.marks[state]);
            piece.ends.push(chosen(state));
        }
        piece
    }
}

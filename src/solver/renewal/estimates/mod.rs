//! A row's odds from its expected count alone, between two bounds. It serves `--quick`, and rules rows out of a `--top`.
//!
//! One walk forwards gives every state's expected visits, and so any phrase's expected count. What that leaves out is
//! the phrase's tendency to come again, which `bounds` limits by its overlaps and by how fast the model mixes.
//!
//! - **Bound.** `bounds` derives it. It is probabilistic, since the rate of mixing comes from `probe`, which fails with a
//!   chance of 3e-19 a step. It is loose for a phrase that is likely once it has begun.
//! - **Cost.** Two walks of the model, and then a row's length for each state that ends with its head.
//! - **Declines** a model that is periodic, split or too slow, and a phrase too rare for the walk to show its rate.

mod bounds;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::model::{LIMIT_DISTANCE, Survey};
use super::row::head;
use crate::model::State;
use crate::number::{Length, Probability};
use crate::solver::odds::Chance;
use crate::solver::route::{Budget, Outcome};
use crate::solver::scalar::Scalar;
use crate::symbols::Symbol;
use crate::transfer::Transfer;
use bounds::{Occurrences, Text};

/// In a text that ends within the walk, a phrase may go on for this many symbols after its head.
const LONGEST_BODY: usize = 32;
/// A step forwards costs this many plain ones.
const FORWARD_COST: f64 = 3.0;
/// A smaller chance could have lost digits to underflow.
const LEAST_CHANCE: f64 = 1e-200;
/// The walk has to show a rate to this share of it.
const MOST_RATE_ERROR: f64 = 1e-3;

pub(crate) struct Estimates {
    survey: Arc<Survey>,
    /// The walk's length, and how far its last law can be from any later one.
    steps: usize,
    distance: f64,
    /// The sum of those distances over all steps.
    memory: f64,
    limits: Vec<f64>,
    /// For some numbers of steps, the last among them, each state's expected visits by then.
    visits: BTreeMap<usize, Vec<f64>>,
}

/// The odds at one length, and the least and the most that the chance of a hit can be.
#[derive(Clone, Copy)]
pub(crate) struct Estimated {
    pub chance: Chance,
    pub range: [Probability; 2],
}

/// One phrase, as the states that end with its head and the weight of its body from each.
pub(super) struct Strand<'a> {
    phrase: &'a [Symbol],
    body: usize,
    pub ways: Vec<(usize, f64)>,
    /// The state after it, if there is only one.
    exit: Option<State>,
}

fn typed(scalar: &Scalar, from: State, symbols: &[Symbol]) -> (f64, State) {
    symbols.iter().fold((1.0, from), |(weight, state), &symbol| {
        let (factor, next) = scalar.step(state, symbol);
        // A weight that can be typed is kept from underflowing to one that can't.
        (if weight > 0.0 && factor > 0.0 { (weight * factor).max(f64::MIN_POSITIVE) } else { 0.0 }, next)
    })
}

impl<'a> Strand<'a> {
    pub fn new(scalar: &Scalar, survey: &Survey, phrase: &'a [Symbol]) -> Self {
        let contexts = &scalar.chain().shape.contexts;
        let head = head(contexts, phrase);
        let (body, mut ways, mut exits) = (&phrase[contexts.depth(head)..], Vec::new(), Vec::new());
        for row in survey.endings.with(head).iter().map(|&row| row as usize) {
            let (weight, exit) = typed(scalar, scalar.transfer().origins[row], body);
            if weight > 0.0 {
                ways.push((row, weight));
                exits.push(exit);
            }
        }
        exits.dedup();
        Self { phrase, body: body.len(), ways, exit: (exits.len() == 1).then(|| exits[0]) }
    }

    /// The symbols of its head.
    pub fn known(&self) -> usize {
        self.phrase.len() - self.body
    }

    /// The Euclidean length of its body's weights.
    pub fn breadth(&self) -> f64 {
        self.ways.iter().fold(0.0, |length: f64, way| length.hypot(way.1))
    }

    pub fn weigh(&self, by_row: &[f64]) -> f64 {
        self.ways.iter().map(|&(row, weight)| weight * by_row[row]).sum()
    }

    /// At least the expected occurrences of `later` whose heads end before this one does.
    fn overlaps(&self, scalar: &Scalar, later: &Self) -> f64 {
        let overlap = |shift: usize| {
            let (shared, added) = later.phrase.split_at(later.phrase.len() - shift);
            self.phrase.ends_with(shared).then(|| self.exit.map_or(1.0, |exit| typed(scalar, exit, added).0))
        };
        (1..later.body).filter_map(overlap).sum()
    }
}

/// Visits the law of the state after 0 to `steps` symbols of a text, and gives the last. The caller keeps so many bytes.
pub(super) fn walk_forwards(
    transfer: &Transfer<f64>,
    steps: usize,
    kept_bytes: usize,
    budget: Budget,
    mut visit: impl FnMut(usize, &[f64]),
) -> Outcome<Vec<f64>> {
    let step_work = FORWARD_COST * transfer.step_cost();
    budget.commit(step_work * steps as f64, kept_bytes as f64)?;
    let (mut law, mut next) = (transfer.vector(|row| f64::from(row == transfer.start)), transfer.vector(|_| 0.0));
    for step in 0..=steps {
        if step > 0 {
            budget.record(step_work);
            transfer.step_forward(&law, &mut next);
            std::mem::swap(&mut law, &mut next);
        }
        visit(step, &law[..transfer.states]);
    }
    law.truncate(transfer.states);
    Ok(law)
}

impl Estimates {
    pub fn new(scalar: &Scalar, survey: Arc<Survey>, lengths: &[Length], budget: Budget) -> Outcome<Self> {
        let (transfer, (steps, distance)) = (scalar.transfer(), survey.mixing.first_within(LIMIT_DISTANCE));
        let is_read = |step: usize| {
            step == steps || lengths.iter().any(|length| (step..=step + LONGEST_BODY).contains(&length.steps()))
        };
        let kept_bytes = (0..=steps).filter(|&step| is_read(step)).count() * transfer.states * size_of::<f64>();
        let (mut so_far, mut visits) = (vec![0.0; transfer.states], BTreeMap::new());
        let limits = walk_forwards(transfer, steps, kept_bytes, budget, |step, law| {
            so_far.iter_mut().zip(law).for_each(|(total, chance)| *total += chance);
            if is_read(step) {
                visits.insert(step, so_far.clone());
            }
        })?;
        Ok(Self { memory: survey.mixing.memory(), survey, steps, distance, limits, visits })
    }

    /// For distinct `phrases` of one length, at each of `lengths`. The list is empty if the model can type none.
    pub fn of<'p>(
        &self,
        scalar: &Scalar,
        phrases: impl Iterator<Item = &'p [Symbol]>,
        lengths: &[Length],
    ) -> Option<Vec<Estimated>> {
        let mut strands: Vec<Strand> = phrases.map(|phrase| Strand::new(scalar, &self.survey, phrase)).collect();
        strands.retain(|strand| !strand.ways.is_empty());
        let Some(body) = strands.iter().map(|strand| strand.body).max() else { return Some(Vec::new()) };
        let total = |of: &dyn Fn(&Strand) -> f64| strands.iter().map(of).sum::<f64>();
        let breadth = total(&|strand| strand.breadth());
        let overlaps =
            strands.iter().map(|earlier| total(&|later| earlier.overlaps(scalar, later))).fold(0.0, f64::max);
        let rate = total(&|strand| strand.weigh(&self.limits));
        let rate_error = breadth * self.distance;
        (rate >= LEAST_CHANCE && rate_error <= MOST_RATE_ERROR * rate).then_some(())?;
        let occurrences = Occurrences {
            rate,
            rate_error,
            body: body as f64,
            breadth,
            overlaps,
            returns: breadth * self.memory,
            walked: self.steps as f64,
            in_the_walk: total(&|strand| strand.weigh(&self.visits[&self.steps])),
        };
        let at = |length: &Length| match length.steps() < strands[0].phrase.len() {
            true => Some(Estimated { chance: Chance::IMPOSSIBLE, range: [Probability::IMPOSSIBLE; 2] }),
            false => Some(occurrences.estimate(self.text(&strands, length)?, &self.survey)),
        };
        lengths.iter().map(at).collect()
    }

    fn text(&self, strands: &[Strand], length: &Length) -> Option<Text> {
        let mut text = Text { length: length.to_f64(), expected: 0.0, excess: 0.0 };
        for strand in strands {
            let (walked, rate) = ((length.steps() - strand.body).min(self.steps), strand.weigh(&self.limits));
            let (in_the_walk, symbols) = (strand.weigh(self.visits.get(&walked)?), (walked + strand.body) as f64);
            text.expected += in_the_walk + rate * (text.length - symbols);
            text.excess += in_the_walk - rate * symbols;
        }
        (text.expected >= LEAST_CHANCE).then_some(text)
    }
}

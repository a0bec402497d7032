//! Several questions about phrases, on one matrix.
//!
//! A matrix that marks every phrase serves any of them, since a walk can stop each column at states of its own. So a
//! large model's matrix is built once, and each pass over it serves up to four questions.

use super::{Curve, Stopping, Walk};
use crate::model::{Chain, Node, ROOT};
use crate::number::{LINE_COLUMNS, Length};
use crate::pattern::Matcher;
use crate::phrase::PhraseSet;
use crate::solver::odds::{AtLengths, RowSums};
use crate::solver::route::{Job, Outcome, rounding_of_weights};
use crate::symbols::Symbol;
use crate::transfer::{Form, OnHit, Transfer};

pub(crate) struct Together {
    pub transfer: Transfer<f64>,
    /// Each state that completes phrases, and their nodes from the longest to the shortest.
    completing: Vec<(usize, Vec<Node>)>,
    /// The nodes of each entrant's phrases.
    entrants: Vec<Vec<Node>>,
}

impl Together {
    /// Each of the `entrants` is some phrases, of which any is a hit for it. The `chain` has no prompt.
    pub fn new(chain: &Chain<f64>, entrants: &[Vec<&[Symbol]>], job: Job) -> Outcome<Self> {
        let phrases = || PhraseSet::new(entrants.iter().flatten().copied());
        let transfer = job.build(chain, &Matcher::Phrases(phrases()), Form::Recursive, OnHit::Mark(1.0))?;
        let (PhraseSet { trie, nodes, .. }, shape) = (phrases(), &chain.shape);
        let completed = |state: usize| {
            let origin = transfer.origins[state];
            let longest_prefix = origin.checked_sub(shape.states() as u32).unwrap_or_else(|| {
                let context = shape.contexts.path(shape.context(origin));
                context.into_iter().fold(ROOT, |prefix, symbol| trie.advance(prefix, symbol))
            });
            let prefixes = std::iter::successors(Some(longest_prefix), |&prefix| Some(trie.suffix(prefix)));
            prefixes.take_while(|&prefix| prefix != ROOT).filter(|prefix| nodes.contains(prefix)).collect()
        };
        let completing = transfer.marks.iter().map(|&(state, _)| (state, completed(state))).collect();
        let mut in_turn = nodes.iter().copied();
        let entrants = entrants.iter().map(|phrases| in_turn.by_ref().take(phrases.len()).collect()).collect();
        Ok(Self { transfer, completing, entrants })
    }

    fn states_where(&self, is_wanted: impl Fn(&[Node]) -> bool) -> Vec<usize> {
        self.completing.iter().filter(|(_, nodes)| is_wanted(nodes)).map(|&(state, _)| state).collect()
    }

    /// For each entrant, as if there were no others.
    pub(in crate::solver) fn each_alone(&self) -> impl Iterator<Item = Stopping> {
        let alone = |own: &Vec<Node>| self.states_where(|nodes| nodes.iter().any(|node| own.contains(node)));
        self.entrants.iter().map(alone).map(Stopping::at)
    }

    /// At any phrase, watching for each entrant to win. A tie goes to the shorter phrase.
    pub(in crate::solver) fn race(&self) -> Stopping {
        let winning = |own: &Vec<Node>| self.states_where(|nodes| nodes.last().is_some_and(|node| own.contains(node)));
        Stopping { states: self.states_where(|_| true), watched: self.entrants.iter().map(winning).collect() }
    }

    /// The curves of all the `stoppings` in turn, as from [`Walk::run_all`].
    pub(in crate::solver) fn curves(
        &self,
        stoppings: impl Iterator<Item = Stopping>,
        wanted: usize,
        job: Job,
    ) -> Outcome<Vec<Option<Curve>>> {
        let (mut stoppings, mut curves) = (stoppings.peekable(), Vec::new());
        let job = job.holding(self.transfer.bytes());
        let limit = job.planner.steps_together(&self.transfer, wanted, job.budget);
        while stoppings.peek().is_some() {
            let (mut sharing, mut columns) = (Vec::new(), 0);
            while let Some(stopping) = stoppings.next_if(|next| columns + next.columns() <= LINE_COLUMNS) {
                columns += stopping.columns();
                sharing.push(stopping);
            }
            curves.extend(Walk::of(&self.transfer, sharing, RowSums::One, job).run_all(wanted, limit)?);
        }
        Ok(curves)
    }

    /// Each entrant's odds alone, if its steps reach the `lengths` or converge.
    pub fn odds(&self, lengths: &[Length], job: Job) -> Outcome<Vec<Option<AtLengths>>> {
        let at_lengths = |curve: Curve| {
            let odds = curve.at_lengths(lengths);
            AtLengths { error: odds.error + rounding_of_weights(self.transfer.longest_phrase), ..odds }
        };
        let curves = self.curves(self.each_alone(), lengths.iter().max().map_or(0, Length::steps), job)?;
        Ok(curves.into_iter().map(|curve| curve.map(at_lengths)).collect())
    }
}

//! Drawing a symbol from one of an automaton's classes, on a model without memory.

use crate::model::{Chain, State};
use crate::number::Random;
use crate::pattern::Automaton;
use crate::symbols::Symbol;

/// For each state and each class, its symbols with their weights' running totals.
pub(super) struct Members(Vec<Vec<Vec<(Symbol, f64)>>>);

impl Members {
    pub fn new(chain: &Chain<f64>, automaton: &Automaton) -> Self {
        let of_state = |state: State| {
            let mut by_class = vec![Vec::<(Symbol, f64)>::new(); automaton.classes()];
            chain.for_each_step(state, |symbol, weight, _| {
                let members = &mut by_class[automaton.class_of(symbol) as usize];
                members.push((symbol, members.last().map_or(0.0, |last| last.1) + weight));
            });
            by_class
        };
        Self((0..chain.shape.states() as State).map(of_state).collect())
    }

    #[inline]
    pub fn draw(&self, state: State, class: u32, random: &mut Random) -> Symbol {
        match &self.0[state as usize][class as usize][..] {
            [(only, _)] => *only,
            members => {
                let target = random.unit() * members[members.len() - 1].1;
                members[members[..members.len() - 1].partition_point(|member| member.1 <= target)].0
            }
        }
    }
}

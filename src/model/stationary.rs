//! The stationary law of a chain, turned into rows for its first symbols.

use dashu_ratio::RBig;

use super::chain::{Chain, State};
use super::rows::Rows;
use super::trie::Node;
use crate::error::{Error, Result};
use crate::graph::{reach, reversed};
use crate::number::{Field, sum};

const GIVE_A_START: &str = "give the first symbols' probabilities in rows with an empty context, or use --start space";

/// A kind of number that a stationary law can be found in.
pub(super) trait Solvable: Field {
    /// Weights proportional to the law on `class`, a closed set of states that all reach each other.
    fn law(chain: &Chain<Self>, class: &[State]) -> Result<Vec<Self>>;
}

impl Solvable for f64 {
    fn law(chain: &Chain<Self>, class: &[State]) -> Result<Vec<Self>> {
        let iterated = if class.len() > 500 { by_iteration(chain, class) } else { None };
        let law = iterated.or_else(|| (class.len() <= 4000).then(|| by_elimination(chain, class)));
        let law = law.filter(|law| law.iter().all(|&weight| weight / law[0] > 1e-140 && weight / law[0] < 1e140));
        law.ok_or_else(|| {
            Error::too_large("the chain mixes too slowly for its stationary law to be found", GIVE_A_START)
        })
    }
}

impl Solvable for RBig {
    fn law(chain: &Chain<Self>, class: &[State]) -> Result<Vec<Self>> {
        if class.len() > 100 {
            return Err(Error::too_large("an exact stationary law is limited to 100 contexts", GIVE_A_START));
        }
        Ok(by_elimination(chain, class))
    }
}

/// The chain's full-length rows under new short ones. Each context that a row leads to must have a row.
pub(super) fn with_stationary_start<F: Solvable>(chain: &Chain<F>) -> Result<Rows<F>> {
    let shape = &chain.shape;
    let contexts = &shape.contexts;
    let short = contexts.shorter_than(shape.order) as Node;
    let class = closed_class(chain, short)?;
    let mut mass = vec![F::zero(); contexts.len()];
    class.iter().zip(F::law(chain, &class)?).for_each(|(&state, weight)| mass[state as usize] = weight);
    for node in (0..short).rev() {
        let children = contexts.children(node);
        mass[node as usize] = sum(&mass[children.start as usize..children.end as usize]);
    }
    Ok(Rows::collect(shape.order, shape.alphabet_size, contexts.clone(), |node, push| {
        if node < short {
            contexts.children(node).for_each(|child| push(contexts.symbol(child), mass[child as usize].clone()));
        } else {
            chain.for_each_step(node, |symbol, weight, _| push(symbol, weight));
        }
    }))
}

/// The only set of full-length contexts that the chain never leaves.
fn closed_class<F: Field>(chain: &Chain<F>, short: Node) -> Result<Vec<State>> {
    let shape = &chain.shape;
    let count = shape.contexts.len();
    let onward = |state: State| shape.row(state).filter(move |_| state >= short).map(|entry| shape.next(entry));
    let sources = reversed(count, onward);
    let backward = |state: State| sources[state as usize].iter().copied();
    let states: Vec<State> = (short..count as State).filter(|&state| !shape.row(state).is_empty()).collect();
    // The last search against the arrows that finds anything new starts in a closed class.
    let mut marked = vec![false; count];
    let last = states.iter().fold(None, |last, &state| reach(state, &mut marked, backward).first().copied().or(last));
    match last.filter(|&last| reach(last, &mut vec![false; count], backward).len() == states.len()) {
        Some(last) => Ok(reach(last, &mut vec![false; count], onward)),
        None => Err(Error::invalid(
            "the chain falls into separate parts, so it has no single stationary start",
            GIVE_A_START,
        )),
    }
}

fn positions<F>(chain: &Chain<F>, class: &[State]) -> Vec<usize> {
    let mut position = vec![0; chain.shape.states()];
    class.iter().enumerate().for_each(|(index, &state)| position[state as usize] = index);
    position
}

/// Grassmann, Taksar and Heyman's elimination, which never subtracts and so suits nearly split chains.
fn by_elimination<F: Field>(chain: &Chain<F>, class: &[State]) -> Vec<F> {
    let position = positions(chain, class);
    let mut matrix = vec![vec![F::zero(); class.len()]; class.len()];
    for (row, &state) in matrix.iter_mut().zip(class) {
        chain.for_each_step(state, |_, weight, next| row[position[next as usize]] = weight);
    }
    for last in (1..class.len()).rev() {
        let (kept, removed) = matrix.split_at_mut(last);
        let exits = &removed[0][..last];
        let leaving = sum(exits);
        for row in kept.iter_mut().filter(|row| !row[last].is_zero()) {
            let visits = row[last].over(&leaving);
            row.iter_mut().zip(exits).for_each(|(entry, exit)| entry.add_product(&visits, exit));
            row[last] = visits;
        }
    }
    let mut law = vec![F::one()];
    for state in 1..class.len() {
        let inflow: Vec<F> = law.iter().zip(&matrix).map(|(weight, row)| weight.times(&row[state])).collect();
        law.push(sum(&inflow));
    }
    law
}

/// Steps two very different starts until they agree entry by entry. Staying put half the time defeats periods.
fn by_iteration(chain: &Chain<f64>, class: &[State]) -> Option<Vec<f64>> {
    let (shape, position) = (&chain.shape, positions(chain, class));
    let mut laws = vec![[1.0 / class.len() as f64, 0.0]; class.len()];
    laws[0][1] = 1.0;
    let mut previous_gap = f64::INFINITY;
    for _ in 0..(10_000_000_000 / chain.weights.len()).min(20_000) {
        let mut next = vec![[0.0; 2]; class.len()];
        for (law, &state) in laws.iter().zip(class) {
            for entry in shape.row(state) {
                let target = &mut next[position[shape.next(entry) as usize]];
                (0..2).for_each(|start| target[start] += law[start] * chain.weights[entry]);
            }
        }
        laws.iter_mut().zip(next).for_each(|(law, next)| *law = [0.5 * (law[0] + next[0]), 0.5 * (law[1] + next[1])]);
        let gap = laws.iter().map(|law| (law[1] / law[0] - 1.0).abs()).fold(0.0, f64::max);
        if gap < 1e-14 || gap < 1e-12 && gap >= previous_gap {
            return Some(laws.into_iter().map(|law| law[0]).collect());
        }
        previous_gap = gap;
    }
    None
}

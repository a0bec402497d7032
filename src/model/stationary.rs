//! The stationary law of a chain, turned into rows for its first symbols.
//!
//! Elimination drops nothing and suits any chain, but costs contexts³. A larger chain is iterated, at the cost of its
//! entries for each step. That fails on one that mixes slowly, which is then eliminated if it can be, or refused.

use dashu_ratio::RBig;

use super::chain::Chain;
use super::rows::Rows;
use super::shape::State;
use super::trie::{Node, ROOT};
use crate::algebra::{Components, Convergence, Elimination};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::message::{Message, say};
use crate::number::{Field, Random, sum};
use crate::symbols::Symbol;

fn give_a_start() -> Message {
    let in_a_file = "which a file has in rows with an empty context";
    say!("say where the chain starts with {}, or give the first symbols' probabilities, {in_a_file}", After)
}

/// Up to this many contexts, elimination is as quick as iteration.
const ALWAYS_ELIMINATED: usize = 500;
/// Elimination takes some seconds at this many contexts in floats...
const MOST_ELIMINATED: usize = 4000;
/// ...and at this many in fractions.
const MOST_EXACT: usize = 100;
/// Weights within this factor of one of them have ratios that an `f64` holds in full.
const WIDEST_RATIO: f64 = 1e140;
/// Iteration gives up after visiting this many entries, which takes about half a minute...
const MOST_VISITS: usize = 10_000_000_000;
/// ...or after this many steps, when rounding could add up to 1e-12.
const MOST_STEPS: usize = 20_000;
/// A relative gap between two laws that is at the level of rounding.
const TIGHT: f64 = 1e-14;
/// The largest gap that is accepted, once it has stopped shrinking.
const LOOSE: f64 = 1e-12;
/// Every start must give a context at least this share of the chance that the most favourable one gives it.
const LEAST_SHARE: f64 = 0.5;

/// A kind of number that a stationary law can be found in.
pub(super) trait Solvable: Field {
    /// Weights proportional to the law on `class`, a closed set of states that all reach each other.
    fn law(chain: &Chain<Self>, class: &[State]) -> Result<Vec<Self>>;
}

impl Solvable for f64 {
    fn law(chain: &Chain<Self>, class: &[State]) -> Result<Vec<Self>> {
        let iterated = if class.len() > ALWAYS_ELIMINATED { by_iteration(chain, class) } else { None };
        let law = iterated.or_else(|| (class.len() <= MOST_ELIMINATED).then(|| by_elimination(chain, class)));
        let in_range = |ratio: f64| ratio > 1.0 / WIDEST_RATIO && ratio < WIDEST_RATIO;
        let law = law.filter(|law| law.iter().all(|&weight| in_range(weight / law[0])));
        law.ok_or_else(|| {
            Error::too_large("the chain mixes too slowly for its stationary law to be found", give_a_start())
        })
    }
}

impl Solvable for RBig {
    fn law(chain: &Chain<Self>, class: &[State]) -> Result<Vec<Self>> {
        if class.len() > MOST_EXACT {
            let cause = format!("an exact stationary law is limited to {MOST_EXACT} contexts");
            return Err(Error::too_large(cause, give_a_start()));
        }
        Ok(by_elimination(chain, class))
    }
}

/// The chain's full-length rows under new short ones. Each context that a row leads to must have a row.
pub(super) fn with_stationary_start<F: Solvable>(chain: &Chain<F>) -> Result<Rows<F>> {
    let shape = &chain.shape;
    let class = closed_class(chain, shape.contexts.shorter_than(shape.order) as Node)?;
    let mut mass = vec![F::zero(); shape.contexts.len()];
    class.iter().zip(F::law(chain, &class)?).for_each(|(&state, weight)| mass[state as usize] = weight);
    Ok(with_start(chain, mass))
}

/// The same, with each context that has a row as likely as any other.
pub(super) fn with_even_start<F: Field>(chain: &Chain<F>) -> Rows<F> {
    let mass = |state: State| if chain.shape.row(state).is_empty() { F::zero() } else { F::one() };
    with_start(chain, (0..chain.shape.start()).map(mass).collect())
}

/// A symbol of its contexts that a chain with a stationary start never types, if there is one.
pub(super) fn left_out_symbol(chain: &Chain<f64>) -> Option<Symbol> {
    let shape = &chain.shape;
    let mut known = shape.contexts.children(ROOT).map(|context| shape.contexts.symbol(context));
    known.find(|&symbol| shape.entry(shape.start(), symbol).is_none())
}

/// `mass` has each full-length context's weight at the start.
fn with_start<F: Field>(chain: &Chain<F>, mut mass: Vec<F>) -> Rows<F> {
    let (shape, contexts) = (&chain.shape, &chain.shape.contexts);
    let short = contexts.shorter_than(shape.order) as Node;
    for node in (0..short).rev() {
        let children = contexts.children(node);
        mass[node as usize] = sum(&mass[children.start as usize..children.end as usize]);
    }
    Rows::collect(shape.order, shape.alphabet_size, contexts.clone(), |node, push| {
        if node < short {
            contexts.children(node).for_each(|child| push(contexts.symbol(child), mass[child as usize].clone()));
        } else {
            chain.for_each_step(node, |symbol, weight, _| push(symbol, weight));
        }
    })
}

/// The only set of full-length contexts that the chain never leaves.
fn closed_class<F: Field>(chain: &Chain<F>, short: Node) -> Result<Vec<State>> {
    let shape = &chain.shape;
    let edges = |state: usize| {
        shape.row(state as State).filter(move |_| state >= short as usize).map(|entry| (shape.next(entry) as usize, 1))
    };
    let components = Components::of(shape.contexts.len(), edges);
    let [class] = components.closed(edges).collect::<Vec<usize>>()[..] else {
        return Err(Error::invalid(
            "the chain falls into separate parts, so it has no single stationary start",
            give_a_start(),
        ));
    };
    let mut members = components.members(class).to_vec();
    members.sort_unstable();
    Ok(members)
}

fn positions<F>(chain: &Chain<F>, class: &[State]) -> Vec<usize> {
    let mut position = vec![0; chain.shape.states()];
    class.iter().enumerate().for_each(|(index, &state)| position[state as usize] = index);
    position
}

/// The visits to each state between two to the first. Nothing is subtracted, so this suits nearly split chains.
fn by_elimination<F: Field>(chain: &Chain<F>, class: &[State]) -> Vec<F> {
    let position = positions(chain, class);
    let mut matrix = vec![vec![F::zero(); class.len()]; class.len()];
    for (row, &state) in matrix.iter_mut().zip(class) {
        chain.for_each_step(state, |_, weight, next| row[position[next as usize]] = weight);
    }
    let mut returns: Vec<F> = matrix.iter_mut().map(|row| row.remove(0)).collect();
    let from_first = matrix.remove(0);
    [vec![F::one()], Elimination::new(matrix, returns.split_off(1)).visits(from_first)].concat()
}

/// The chance of staying put in a `step`. Doing so half the time defeats periods, but makes even a chain that forgets
/// at once take fifty steps, so the first few do without.
fn staying(step: usize) -> f64 {
    const EAGER_STEPS: usize = 16;
    if step < EAGER_STEPS { 1.0 / 1024.0 } else { 0.5 }
}

/// Steps two starts until they agree entry by entry.
///
/// Agreement alone proves nothing: both starts may divide their weight alike between parts that hardly exchange.
/// So every start must also be shown to reach the likeliest context, which rules such parts out, and one start is
/// random, so that no symmetry hides a part that is merely slow.
fn by_iteration(chain: &Chain<f64>, class: &[State]) -> Option<Vec<f64>> {
    let shape = &chain.shape;
    let most_steps = (MOST_VISITS / chain.weights.len()).min(MOST_STEPS);
    let mut random = Random::new(0);
    // A heavy tail keeps the parts' shares from averaging out.
    let uneven: Vec<f64> = class.iter().map(|_| (1.0 - random.unit()).recip()).collect();
    let total = sum(&uneven);
    let mut laws: Vec<[f64; 2]> = uneven.iter().map(|weight| [1.0 / class.len() as f64, weight / total]).collect();
    let (mut convergence, targets) = (
        Convergence::new(TIGHT, LOOSE),
        (0..chain.weights.len()).map(|entry| shape.next(entry)).collect::<Vec<State>>(),
    );
    for step in 0..most_steps {
        checkpoint();
        let mut next = vec![[0.0; 2]; shape.states()];
        for (law, &state) in laws.iter().zip(class) {
            let row = shape.row(state);
            for (&target, weight) in targets[row.clone()].iter().zip(&chain.weights[row]) {
                let target = &mut next[target as usize];
                *target = [target[0] + law[0] * weight, target[1] + law[1] * weight];
            }
        }
        let stay = staying(step);
        for (law, &state) in laws.iter_mut().zip(class) {
            *law = [0, 1].map(|start| stay * law[start] + (1.0 - stay) * next[state as usize][start]);
        }
        let gap = laws.iter().map(|law| (law[1] / law[0] - 1.0).abs()).fold(0.0, f64::max);
        if convergence.accepts(gap) {
            let law: Vec<f64> = laws.into_iter().map(|law| law[0]).collect();
            let likeliest = (0..law.len()).max_by(|&one, &other| law[one].total_cmp(&law[other]))?;
            return all_starts_reach(chain, class, class[likeliest], most_steps).then_some(law);
        }
    }
    None
}

/// Doeblin's condition: whether after some number of steps every start is about equally likely to be at `target`.
fn all_starts_reach(chain: &Chain<f64>, class: &[State], target: State, most_steps: usize) -> bool {
    let shape = &chain.shape;
    let mut chances = vec![0.0; shape.states()];
    chances[target as usize] = 1.0;
    let mut next = chances.clone();
    (0..most_steps).any(|step| {
        let (mut least, mut most) = (f64::INFINITY, 0.0);
        for &state in class {
            let onward = shape.row(state).map(|entry| chain.weights[entry] * chances[shape.next(entry) as usize]);
            let chance = staying(step) * chances[state as usize] + (1.0 - staying(step)) * onward.sum::<f64>();
            next[state as usize] = chance;
            (least, most) = (chance.min(least), chance.max(most));
        }
        std::mem::swap(&mut chances, &mut next);
        least >= LEAST_SHARE * most
    })
}

//! A chain with every reachable context written in full, as a model file has them.

use super::chain::Chain;
use super::rows::Rows;
use super::shape::State;
use super::trie::{Trie, TrieBuilder};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_SPELLED_OUT_ENTRIES;
use crate::message::say;
use crate::number::Weight;

/// The contexts of up to `order` symbols that can occur, and the chain's state in each.
pub(super) fn reachable_contexts<W: Weight>(chain: &Chain<W>, order: usize) -> Result<(Trie, Vec<Option<State>>)> {
    let shape = &chain.shape;
    let too_many = || {
        Error::too_large(
            format!(
                "written out in full, the model has more than {MAX_SPELLED_OUT_ENTRIES} entries, which is the limit"
            ),
            match chain.backs_off() {
                true => "keep a back-off model as ARPA, and with its own start".into(),
                false => say!("lower {}, or leave out {} here and give it together with {}", Order, Smoothing, Model),
            },
        )
    };
    if !chain.floors.is_empty() && (shape.alphabet_size as f64).powi(order as i32 + 1) > MAX_SPELLED_OUT_ENTRIES as f64
    {
        return Err(too_many());
    }
    let mut contexts = TrieBuilder::default();
    let mut states = vec![Some(shape.start())];
    let mut seen_in_full = vec![false; shape.states()];
    let mut pending = vec![(Vec::new(), shape.start())];
    let mut entries = 0;
    while let Some((context, state)) = pending.pop() {
        checkpoint();
        chain.for_each_step(state, |symbol, _, next| {
            entries += 1;
            // A state as long as the order has one spelling, which spares most look-ups.
            let is_full = shape.contexts.depth(shape.context(next)) == order;
            if order == 0 || is_full && std::mem::replace(&mut seen_in_full[next as usize], true) {
                return;
            }
            let longer = [&context[usize::from(context.len() == order)..], &[symbol]].concat();
            let node = contexts.insert(&longer) as usize;
            states.resize(contexts.len(), None);
            if states[node].replace(next).is_none() {
                pending.push((longer, next));
            }
        });
        if entries > MAX_SPELLED_OUT_ENTRIES.max(2 * chain.weights.len()) {
            return Err(too_many());
        }
    }
    let (trie, renumbered) = contexts.finish();
    let mut by_node = vec![None; states.len()];
    renumbered.iter().zip(states).for_each(|(&node, state)| by_node[node as usize] = state);
    Ok((trie, by_node))
}

/// The chain's probabilities as plain rows, with smoothing folded in.
pub(super) fn spell_out<W: Weight>(chain: &Chain<W>) -> Result<Rows<W>> {
    let (contexts, states) = reachable_contexts(chain, chain.shape.order)?;
    Ok(Rows::collect(chain.shape.order, chain.shape.alphabet_size, contexts, |node, push| {
        if let Some(state) = states[node as usize] {
            chain.for_each_step(state, |symbol, weight, _| push(symbol, weight));
        }
    }))
}

//! Seeded models with Zipf-like frequencies, for benchmarks.

use super::assembly::Origin;
use super::rows::Rows;
use super::trie::{ROOT, Trie};
use super::{Model, ModelOptions};
use crate::error::{Error, Result};
use crate::limits::{MAX_ENTRIES, MAX_SYMBOLS};
use crate::number::Random;
use crate::settings::check_memory;
use crate::symbols::{Alphabet, Symbol};

impl Model {
    /// A random model over the words `w0`, `w1`, ..., in which each context has `followers`
    /// possible next words and early words are the most frequent.
    pub fn zipf(symbols: usize, followers: usize, seed: u64, options: &ModelOptions) -> Result<Self> {
        let order = options.checked_order(true)?;
        if !(2..=MAX_SYMBOLS).contains(&symbols) || followers < 2 {
            let cause = format!("a model of {symbols} symbols with {followers} followers each is out of range");
            return Err(Error::invalid(cause, format!("use 2 to {MAX_SYMBOLS} symbols, and at least 2 followers")));
        }
        let followers = followers.min(symbols);
        let entries = symbols as f64 * (followers as f64).powi(order as i32);
        let budget = options.max_memory.min(MAX_ENTRIES as u64 * 16);
        check_memory(
            entries * (20.0 + 60.0 / followers as f64),
            budget,
            "this model",
            "lower the order or the density",
        )?;

        let mut random = Random::new(seed);
        let lists = if order == 0 { Vec::new() } else { follower_lists(symbols, followers, &mut random) };
        let every_symbol: Vec<Symbol> = (0..symbols as Symbol).collect();
        let after = |node: usize, last: Symbol| {
            if node == 0 { &every_symbol[..] } else { &lists[last as usize * followers..][..followers] }
        };
        let (mut nodes, mut level_start) = (vec![(ROOT, 0)], 0);
        for _ in 0..order {
            let level = std::mem::replace(&mut level_start, nodes.len())..nodes.len();
            level.for_each(|node| nodes.extend(after(node, nodes[node].1).iter().map(|&symbol| (node as u32, symbol))));
        }
        let last_symbols: Vec<Symbol> = nodes.iter().map(|node| node.1).collect();
        let rows = Rows::collect(order, symbols, Trie::from_sorted(nodes), |node, push| {
            for &symbol in after(node as usize, last_symbols[node as usize]) {
                push(symbol, (1000.0 * random.unit() / f64::from(symbol + 1).sqrt()).floor() + 1.0);
            }
        });
        let mut alphabet = Alphabet::new(true);
        (0..symbols).try_for_each(|rank| alphabet.intern(&format!("w{rank}")).map(drop))?;
        Ok(Self {
            description: format!("a Zipf-like model with seed {seed}"),
            ..Self::assemble(alphabet, rows, Origin::Pieces, options)?
        })
    }
}

/// Each symbol's sorted followers, end to end.
fn follower_lists(symbols: usize, followers: usize, random: &mut Random) -> Vec<Symbol> {
    let mut lists = Vec::with_capacity(symbols * followers);
    let mut taken_by = vec![usize::MAX; symbols];
    for symbol in 0..symbols {
        let start = lists.len();
        for drawn in 0..followers {
            // Following the next symbol and the first makes the chain connected and aperiodic.
            let mut follower = match drawn {
                0 => (symbol + 1) % symbols,
                1 if taken_by[0] != symbol => 0,
                _ => ((symbols as f64).powf(random.unit()) as usize).min(symbols - 1),
            };
            while taken_by[follower] == symbol {
                follower = random.below(symbols as u64) as usize;
            }
            taken_by[follower] = symbol;
            lists.push(follower as Symbol);
        }
        lists[start..].sort_unstable();
    }
    lists
}

//! Exact sampling from a conditioned chain, by Doob's h-transform.
//!
//! It draws a path of the transfer matrix in proportion to its weight. Each step is weighed by the weight of finishing
//! from where it leads, which `completions` finds by backward steps. No draw is ever rejected.
//!
//! - **Bound.** An allowance for rounding. A text's chance is a product of one ratio for each symbol. Each is right but
//!   for rounding, or to within the `completions`' tolerance where those repeat.
//! - **Cost.** The entries for each backward step, and then a row of the matrix for each symbol that is drawn.
//! - **Declines** by that cost, or by the memory for a few dozen vectors.

mod completions;
mod stepper;

use rayon::prelude::*;

use super::route::{Budget, Outcome};
use crate::interrupt::checkpoint;
use crate::number::{Random, Real, Wide};
use crate::transfer::Transfer;
use completions::{Block, Completions};

/// A lone walker hands over what it has typed after this many symbols at most.
const MOST_BLOCK_SYMBOLS: u64 = 1 << 16;
/// A thread takes walkers with about this many symbols to draw.
const SYMBOLS_PER_TASK: u64 = 1 << 12;

/// One text that is being drawn.
pub(crate) struct Walker<T> {
    row: usize,
    random: Random,
    pub typed: T,
}

enum Weights {
    Plain(Completions<f64>),
    Wide(Completions<Wide>),
}

/// The paths from a matrix's start that have a weight: those of one length, or else those that end in a hit.
pub(crate) struct Paths {
    transfer: Transfer<f64>,
    length: Option<u64>,
    weights: Weights,
}

impl Paths {
    /// `None` if there is no such path.
    pub fn new(transfer: Transfer<f64>, length: Option<u64>, budget: Budget) -> Outcome<Option<Self>> {
        let budget = budget.holding(transfer.bytes());
        let weights = transfer.with_threads(|| match Completions::new(&transfer, length, budget)? {
            Some(plain) => Outcome::Ok(Some(Weights::Plain(plain))),
            None => Ok(Completions::new(&transfer, length, budget)?.map(Weights::Wide)),
        })?;
        let is_possible = |weights: &Weights| match weights {
            Weights::Plain(plain) => plain.is_possible,
            Weights::Wide(wide) => wide.is_possible,
        };
        Ok(weights.filter(is_possible).map(|weights| Self { transfer, length, weights }))
    }

    pub fn transfer(&self) -> &Transfer<f64> {
        &self.transfer
    }

    pub fn walker<T>(&self, random: Random, typed: T) -> Walker<T> {
        Walker { row: self.transfer.start, random, typed }
    }

    /// Takes every walker along its path. `take` is told each step's row and its last entry, and `after_block` sees the
    /// walkers from time to time.
    pub fn walk<T: Send, E>(
        &mut self,
        walkers: &mut [Walker<T>],
        take: impl Fn(&mut T, &mut Random, usize, usize) + Sync,
        mut after_block: impl FnMut(&mut [Walker<T>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let transfer = &self.transfer;
        // A path that ends in a hit has no set length, and stops where its row has no entry.
        let mut left = self.length.unwrap_or(u64::MAX);
        while left > 0 && walkers.iter().any(|walker| transfer.row(walker.row).next().is_some()) {
            let most = MOST_BLOCK_SYMBOLS.min(left);
            left -= match &mut self.weights {
                Weights::Plain(plain) => advance(transfer, plain.block(transfer, left, most), walkers, &take),
                Weights::Wide(wide) => advance(transfer, wide.block(transfer, left, most), walkers, &take),
            };
            after_block(walkers)?;
        }
        Ok(())
    }
}

/// Takes the walkers through a `block`, and gives its steps.
fn advance<R: Real, T: Send>(
    transfer: &Transfer<f64>,
    block: Block<R>,
    walkers: &mut [Walker<T>],
    take: &(impl Fn(&mut T, &mut Random, usize, usize) + Sync),
) -> u64 {
    let walk = |walker: &mut Walker<T>| {
        checkpoint();
        for finishing in block.vectors() {
            let Some((entry, next)) = draw_step(transfer, walker.row, finishing, &mut walker.random) else { return };
            take(&mut walker.typed, &mut walker.random, walker.row, entry);
            walker.row = next;
        }
    };
    match walkers {
        [lone] => walk(lone),
        _ => walkers.par_iter_mut().with_min_len(SYMBOLS_PER_TASK.div_ceil(block.steps) as usize).for_each(walk),
    }
    block.steps
}

/// An entry that leads to a state, by way of any sums, and that state. `None` if the row has no entry.
#[inline]
fn draw_step<R: Real>(
    transfer: &Transfer<f64>,
    mut row: usize,
    finishing: &[R],
    random: &mut Random,
) -> Option<(usize, usize)> {
    loop {
        let mut total = R::empty();
        transfer.row(row).for_each(|(column, weight)| total.add_weighted(weight, &finishing[column]));
        let mut target = R::empty();
        target.add_weighted(&random.unit(), &total);
        // The running sum ends at the total, which is above the target, and it passes that only at an entry with weight.
        let (mut running, mut passed) = (R::empty(), 0);
        for (column, weight) in transfer.row(row) {
            running.add_weighted(weight, &finishing[column]);
            passed += usize::from(running <= target);
        }
        let (entry, next) = (transfer.first_entry(row) + passed, transfer.row(row).nth(passed)?.0);
        if next < transfer.states {
            return Some((entry, next));
        }
        row = next;
    }
}

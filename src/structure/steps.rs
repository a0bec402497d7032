//! Steps on a part, backwards and forwards.
//!
//! A step moves every contracted path's values along by one slot. The slots are a window on a longer buffer, so moving
//! the window does that for all of them at once, and only the heads are computed.

use super::Part;
use crate::interrupt::checkpoint;
use crate::number::{Operand, Real, Wide, sum};
use crate::transfer::{Threads, filled_in_parallel, is_out_of_cache, is_worth_sharing};

/// The window is copied back to the buffer's end once in at least this many steps...
const LEAST_SLACK: usize = 512;
/// ...and so seldom that the copy costs no more than a step's edges over this.
const COPY_SHARE: usize = 4;
/// A long sum is taken in blocks of this many terms, and then in pairs.
const BLOCK: usize = 32;
/// A slot with this many edges into it is a hub.
const LEAST_HUB_EDGES: u32 = 256;
/// A block has at least this many rows for each hub, which keeps the hubs' sums a small share of a step.
const ROWS_PER_HUB: usize = 8;
/// A forward step asks for a slot this many edges before it adds to it.
const LOOK_AHEAD: usize = 64;

// Estimated nanoseconds, fitted to timings. They choose between routes, and change no result.
const EDGE_WORK: f64 = 0.7;
const COLUMN_WORK: f64 = 0.25;
const CALL_WORK: f64 = 40.0;
/// How many plain steps one with separate exponents costs.
const WIDE_STEP_COST: f64 = 6.0;

/// Estimated nanoseconds for a plain step with this many columns, over so many edges and branching states together.
pub(crate) fn contracted_step_work(size: usize, columns: usize) -> f64 {
    size as f64 * (EDGE_WORK + COLUMN_WORK * columns as f64) + CALL_WORK
}

/// The same for a part, in either kind of float.
pub(crate) fn step_work<R: Real>(part: &Part, columns: usize) -> f64 {
    let plain = contracted_step_work(part.edges() + part.branchings(), columns);
    if size_of::<R>() > size_of::<f64>() { plain * WIDE_STEP_COST } else { plain }
}

/// The slots of a buffer beyond its window.
fn slack(part: &Part) -> usize {
    (COPY_SHARE * part.width() / part.edges()).max(LEAST_SLACK)
}

/// For each slot, the expected value of something at the place where a text from there ends.
#[derive(Clone)]
pub(crate) struct Backward<'a, V> {
    part: &'a Part,
    buffer: Vec<V>,
    /// The window's first slot.
    base: usize,
    /// Where a step puts the heads. If those are all the slots, it is a second buffer that takes turns with the first.
    new_heads: Vec<V>,
}

impl<'a, V: Operand<f64> + Copy> Backward<'a, V> {
    /// The lengths of the buffer and of the new heads.
    fn lengths(part: &Part) -> [usize; 2] {
        let window = part.width() + part.sums;
        if part.has_delays() { [window + slack(part), part.branchings()] } else { [window; 2] }
    }

    pub fn bytes(part: &Part) -> f64 {
        (Self::lengths(part).iter().sum::<usize>() * size_of::<V>()) as f64
    }

    /// All zeros.
    pub fn new(part: &'a Part) -> Self {
        let [buffer, new_heads] = Self::lengths(part).map(|length| filled_in_parallel(length, |_| V::empty()));
        Self { part, buffer, base: 0, new_heads }
    }

    #[inline]
    pub fn slots(&self) -> &[V] {
        &self.buffer[self.base..][..self.part.width()]
    }

    #[inline]
    pub fn slots_mut(&mut self) -> &mut [V] {
        &mut self.buffer[self.base..][..self.part.width()]
    }

    /// Makes the texts a symbol longer.
    pub fn step(&mut self) {
        checkpoint();
        let (part, rows) = (self.part, self.part.rows());
        if self.base == 0 && part.has_delays() {
            self.buffer.copy_within(..part.width(), slack(part));
            self.base = slack(part);
        }
        let window = &mut self.buffer[self.base..][..part.width() + part.sums];
        for stage in &part.stages {
            let (known, sums) = window.split_at_mut(part.heads[stage.start] as usize);
            rows.gather(stage.start, known, &mut sums[..stage.len()], Threads::Shared);
        }
        rows.gather(0, window, &mut self.new_heads[..part.branchings()], Threads::Shared);
        if part.has_delays() {
            self.base -= 1;
            put_heads(&part.heads, &self.new_heads, &mut self.buffer[self.base..]);
        } else {
            std::mem::swap(&mut self.buffer, &mut self.new_heads);
        }
    }
}

/// Puts each of the `values` in its head's slot. The `slots` begin with the first of the `heads`.
fn put_heads<V: Operand<f64> + Copy>(heads: &[u32], values: &[V], slots: &mut [V]) {
    if !is_worth_sharing::<V>(values.len()) {
        return heads.iter().zip(values).for_each(|(&head, &value)| slots[(head - heads[0]) as usize] = value);
    }
    let middle = values.len() / 2;
    let (left, right) = slots.split_at_mut((heads[middle] - heads[0]) as usize);
    rayon::join(|| put_heads(heads, &values[..middle], left), || put_heads(&heads[middle..], &values[middle..], right));
}

/// For each slot, the chance that a text of the part stands there. An exit holds what the last step brought it.
pub(crate) struct Forward<'a, R> {
    part: &'a Part,
    buffer: Vec<R>,
    base: usize,
    old_heads: Vec<R>,
    /// The slots that very many edges lead to, and what each has received so far in a step.
    hubs: Vec<(u32, R)>,
}

impl<'a> Forward<'a, Wide> {
    /// At the part's starts.
    pub fn new(part: &'a Part) -> Self {
        Self::starting(part, part.starts.iter().map(|start| (start.slot as usize, start.share)))
    }

    /// With every text in one `slot`.
    pub fn at(part: &'a Part, slot: usize) -> Self {
        Self::starting(part, [(slot, Wide::ONE)].into_iter())
    }

    fn starting(part: &'a Part, shares: impl Iterator<Item = (usize, Wide)>) -> Self {
        let mut buffer = vec![Wide::ZERO; part.width() + part.sums + slack(part)];
        shares.for_each(|(slot, share)| buffer[slot] += share);
        let mut in_degrees = vec![0u32; part.width() + part.sums];
        part.slots.iter().for_each(|&slot| in_degrees[slot as usize] += 1);
        let hubs = (0..).zip(in_degrees).filter(|&(_, edges)| edges >= LEAST_HUB_EDGES);
        let hubs = hubs.map(|(slot, _)| (slot, Wide::ZERO)).collect();
        Self { part, buffer, base: 0, old_heads: vec![Wide::ZERO; part.branchings()], hubs }
    }

    pub fn narrowed<R: Real>(&self) -> Forward<'a, R> {
        let [buffer, old_heads] =
            [&self.buffer, &self.old_heads].map(|list| list.iter().copied().map(R::narrow).collect());
        let hubs = self.hubs.iter().map(|&(slot, _)| (slot, R::empty())).collect();
        Forward { part: self.part, buffer, base: self.base, old_heads, hubs }
    }
}

impl<R: Real> Forward<'_, R> {
    pub fn slots(&self) -> &[R] {
        &self.buffer[self.base..][..self.part.width()]
    }

    /// Ends the texts that stand in a `slot`, and gives their chance.
    pub fn take(&mut self, slot: usize) -> R {
        std::mem::replace(&mut self.buffer[self.base + slot], R::empty())
    }

    /// The chance that a text goes on.
    pub fn remaining(&self) -> Wide {
        let blocks = self.slots()[self.part.live()].chunks(BLOCK);
        let add = |block: &[R]| block.iter().fold(R::empty(), |total, &value| total + value).widen();
        sum(&blocks.map(add).collect::<Vec<Wide>>())
    }

    /// Types one more symbol.
    pub fn step(&mut self) {
        checkpoint();
        let part = self.part;
        if self.base == slack(part) {
            self.buffer.copy_within(slack(part).., 0);
            self.buffer[part.width()..].fill(R::empty());
            self.base = 0;
        }
        let window = &mut self.buffer[self.base..];
        for (&head, old) in part.heads.iter().zip(&mut self.old_heads) {
            *old = std::mem::replace(&mut window[head as usize], R::empty());
        }
        self.base += 1;
        let window = &mut self.buffer[self.base..];
        // Thousands of like terms that are added to one large sum all round the same way. So the hubs are summed a
        // block of rows at a time, from zero.
        let block = part.branchings().isqrt().max(ROWS_PER_HUB * self.hubs.len()).max(1);
        for first in (part.exits.len()..part.branchings()).step_by(block) {
            for row in first..part.branchings().min(first + block) {
                scatter(part, row, self.old_heads[row], window);
            }
            for (slot, received) in &mut self.hubs {
                *received = *received + std::mem::replace(&mut window[*slot as usize], R::empty());
            }
        }
        for (slot, received) in &mut self.hubs {
            window[*slot as usize] = std::mem::replace(received, R::empty());
        }
        for row in (part.branchings()..part.branchings() + part.sums).rev() {
            let passing = std::mem::replace(&mut window[part.heads[row] as usize], R::empty());
            scatter(part, row, passing, window);
        }
    }
}

#[inline(always)]
fn scatter<R: Real>(part: &Part, row: usize, value: R, window: &mut [R]) {
    let (slots, weights) = part.edges_of(row);
    if is_out_of_cache(window, part.edges()) {
        let first = part.offsets[row] as usize + LOOK_AHEAD;
        for &slot in part.slots.get(first..first + slots.len()).unwrap_or_default() {
            window[slot as usize].prefetch();
        }
    }
    slots.iter().zip(weights).for_each(|(&slot, weight)| window[slot as usize].add_weighted(weight, &value));
}

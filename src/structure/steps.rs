//! Steps on a part, backwards and forwards.
//!
//! A step moves every contracted path's values along by one slot. The slots are a window on a longer buffer, so moving
//! the window does that for all of them at once, and only the heads are computed. A step stays on one thread: it is
//! bound by memory, and sharing one window between two was measured to be no quicker.

use multiversion::multiversion;

use super::Part;
use crate::interrupt::checkpoint;
use crate::number::{CACHE_LINE, Operand, Real, Wide, sum};
use crate::transfer::{Entries, is_out_of_cache};

/// Several columns come in groups of this many, which fill a cache line.
const GROUP: usize = 8;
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

/// For each slot, the expected values of some columns at the place where a text from there ends.
#[derive(Clone)]
pub(crate) struct Backward<'a, R> {
    part: &'a Part,
    /// The columns of a slot, padding included.
    columns: usize,
    buffer: Vec<R>,
    /// The numbers before the first slot, which make slots start where cache lines do.
    margin: usize,
    /// The window's first slot.
    base: usize,
    new_heads: Vec<R>,
}

impl<'a, R: Real> Backward<'a, R> {
    fn padded(columns: usize) -> usize {
        if columns == 1 { 1 } else { columns.next_multiple_of(GROUP) }
    }

    pub fn bytes(part: &Part, columns: usize) -> f64 {
        ((part.width() + part.sums + slack(part) + part.branchings()) * Self::padded(columns) * size_of::<R>()) as f64
    }

    /// All zeros.
    pub fn new(part: &'a Part, columns: usize) -> Self {
        let columns = Self::padded(columns);
        let buffer = vec![R::empty(); (part.width() + part.sums + slack(part)) * columns + GROUP];
        let margin = buffer.as_ptr().align_offset(CACHE_LINE).min(GROUP);
        Self {
            part,
            columns,
            buffer,
            margin,
            base: slack(part),
            new_heads: vec![R::empty(); part.branchings() * columns],
        }
    }

    #[inline]
    pub fn at(&self, slot: usize) -> &[R] {
        &self.buffer[self.margin + (self.base + slot) * self.columns..][..self.columns]
    }

    #[inline]
    pub fn at_mut(&mut self, slot: usize) -> &mut [R] {
        &mut self.buffer[self.margin + (self.base + slot) * self.columns..][..self.columns]
    }

    /// The columns of every slot, in turn.
    pub fn slots(&self) -> &[R] {
        &self.buffer[self.margin + self.base * self.columns..][..self.part.width() * self.columns]
    }

    /// Makes the texts a symbol longer.
    pub fn step(&mut self) {
        checkpoint();
        if self.columns == 1 { self.step_in::<1>() } else { self.step_in::<GROUP>() }
    }

    fn step_in<const N: usize>(&mut self) {
        let (part, groups) = (self.part, self.columns / N);
        let (buffer, new_heads) =
            (self.buffer[self.margin..].as_chunks_mut::<N>().0, self.new_heads.as_chunks_mut::<N>().0);
        if self.base == 0 {
            buffer.copy_within(..part.width() * groups, slack(part) * groups);
            self.base = slack(part);
        }
        let window = &mut buffer[self.base * groups..];
        gather(part, window, groups, new_heads);
        self.base -= 1;
        let window = &mut buffer[self.base * groups..];
        if groups == 1 {
            part.heads.iter().zip(&*new_heads).for_each(|(&head, &value)| window[head as usize] = value);
        } else {
            for (&head, values) in part.heads.iter().zip(new_heads.chunks_exact(groups)) {
                window[head as usize * groups..][..groups].copy_from_slice(values);
            }
        }
    }
}

/// Fills in the sums, and gives each branching state's new values.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn gather<V: Operand<f64>>(part: &Part, window: &mut [V], groups: usize, output: &mut [V]) {
    match groups {
        1 if is_out_of_cache(&window[..part.width() + part.sums]) => sum_rows::<V, true>(part, window, 1, output),
        1 => sum_rows::<V, false>(part, window, 1, output),
        _ => sum_rows::<V, false>(part, window, groups, output),
    }
}

#[inline(always)]
fn sum_rows<V: Operand<f64>, const PREFETCHES: bool>(part: &Part, window: &mut [V], groups: usize, output: &mut [V]) {
    let (columns, weights) = (&part.slots[..], &part.weights[..]);
    let edges = |row: usize| part.offsets[row] as usize..part.offsets[row + 1] as usize;
    for row in part.branchings()..part.branchings() + part.sums {
        for group in 0..groups {
            let total = Entries { columns, weights, values: &window[group..] }.sum::<PREFETCHES>(edges(row), groups);
            window[part.heads[row] as usize * groups + group] = total;
        }
    }
    for (row, totals) in output.chunks_exact_mut(groups).enumerate() {
        for (group, total) in totals.iter_mut().enumerate() {
            *total = Entries { columns, weights, values: &window[group..] }.sum::<PREFETCHES>(edges(row), groups);
        }
    }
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
        let mut buffer = vec![Wide::ZERO; part.width() + part.sums + slack(part)];
        part.starts.iter().for_each(|start| buffer[start.slot as usize] += start.share);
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
    slots.iter().zip(weights).for_each(|(&slot, weight)| window[slot as usize].add_weighted(weight, &value));
}

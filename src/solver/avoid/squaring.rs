//! Repeated squaring, with one set of squares for all the lengths.
//!
//! `f64` can't hold 1 - 1e-21, and a row sum that is off by 1e-16 would be raised to the power n.
//! So the weight of a hit is carried beside the matrix, and after each squaring every row that has
//! lost less than half is rescaled to sum to exactly what it hasn't lost.

use nalgebra::DMatrix;

use super::matrix::{Matrix, PARALLEL_SIZE};
use super::settle::{LOOSE, TIGHT, Tail, least_positive, mismatch};
use super::{RowSums, Weighed, guard, unsettled};
use crate::error::Result;
use crate::limits::MAX_WORK;
use crate::number::{Length, Wide};
use crate::transfer::Transfer;

/// Lengths are taken this many at a time, which bounds the memory of their vectors.
const BATCH: usize = 4096;
/// With fewer squarings than this in the budget, a chain that stepping couldn't settle has no hope.
const FEWEST_SQUARINGS: usize = 20;

/// Estimated nanoseconds and bytes.
pub(super) fn cost(states: usize, bits: usize, lengths: usize) -> (f64, f64) {
    let (states, lengths) = (states as f64, lengths as f64);
    let level = states.powi(3) / 40.0 + states * states * (4.0 + lengths / 10.0) + states * lengths * 20.0 + 2000.0;
    (level * bits as f64, 72.0 * states * states + 100.0 * states * lengths.min(BATCH as f64))
}

/// From each state, the weight of avoiding over some length, and of hitting within it.
#[derive(Clone)]
struct Span {
    avoid: Vec<Wide>,
    hit: Vec<Wide>,
}

/// The matrix to a power of two, and its span.
struct Level<'a> {
    transfer: &'a Transfer<f64>,
    sums: RowSums,
    matrix: Matrix,
    /// The matrix's norm, if the cluster form's guard needs it.
    norm: Option<Wide>,
    span: Span,
}

/// The answers, and how many squarings they took.
pub(super) fn square(transfer: &Transfer<f64>, sums: RowSums, lengths: &[Length]) -> Result<(Vec<Weighed>, usize)> {
    let (mut answers, mut squarings) = (Vec::new(), 0);
    for batch in lengths.chunks(BATCH) {
        let bits = batch.iter().map(Length::bits).max().unwrap_or(0);
        let (work, bytes) = cost(transfer.states, lengths.len().div_ceil(BATCH), batch.len());
        let (affordable, too_dear) = ((MAX_WORK / work) as usize, || unsettled(transfer.states, bytes));
        if affordable < bits.min(FEWEST_SQUARINGS) {
            return Err(too_dear());
        }
        let (batch_answers, taken) =
            Level::first(transfer, sums).climb(batch, bits.min(affordable))?.ok_or_else(too_dear)?;
        answers.extend(batch_answers);
        squarings += taken;
    }
    Ok((answers, squarings))
}

impl<'a> Level<'a> {
    fn first(transfer: &'a Transfer<f64>, sums: RowSums) -> Self {
        let mut entries = DMatrix::from(&transfer.to_csr());
        let mut hit = vec![Wide::ZERO; transfer.states];
        for &(state, _) in &transfer.hits {
            if sums == RowSums::One {
                hit.iter_mut().zip(entries.column(state).iter()).for_each(|(hit, &weight)| *hit += weight.into());
            }
            entries.column_mut(state).fill(0.0);
        }
        let matrix = Matrix::new(entries, 0.0);
        let mut level = Self {
            transfer,
            sums,
            norm: transfer.signed.then(|| matrix.norm()),
            matrix,
            span: Span { avoid: Vec::new(), hit },
        };
        level.span.avoid = level.row_weights();
        level
    }

    fn empty_span(&self) -> Span {
        Span {
            avoid: self.transfer.finals.iter().map(|&weight| weight.into()).collect(),
            hit: vec![Wide::ZERO; self.transfer.states],
        }
    }

    fn row_weights(&self) -> Vec<Wide> {
        self.matrix.apply(&[&self.empty_span().avoid]).remove(0)
    }

    /// `None` if `levels` neither reach the lengths nor settle.
    fn climb(mut self, lengths: &[Length], levels: usize) -> Result<Option<(Vec<Weighed>, usize)>> {
        let start = self.transfer.start;
        let at_start = |span: &Span| Weighed { avoid: span.avoid[start], hit: span.hit[start] };
        let mut spans = vec![self.empty_span(); lengths.len()];
        let mut last_mismatch = f64::INFINITY;
        for level in 0..levels {
            let is_last = lengths.iter().all(|length| length.bits() <= level + 1);
            let mut onward = None;
            if !is_last {
                let next = self.products(&[&self.span])?.remove(0);
                onward = Some((self.tail(&next, &mut last_mismatch), next.hit));
            }
            let tail = onward.as_ref().and_then(|onward| onward.0);
            let chosen = |length: &Length| if tail.is_some() { length.bits() > level } else { length.bit(level) };
            let mut growing: Vec<&mut Span> =
                spans.iter_mut().zip(lengths).filter_map(|(span, length)| chosen(length).then_some(span)).collect();
            let products = self.products(&growing.iter().map(|span| &**span).collect::<Vec<_>>())?;
            for (span, mut product) in growing.iter_mut().zip(products) {
                product.hit.iter_mut().zip(&self.span.hit).for_each(|(later, &sooner)| *later += sooner);
                **span = product;
            }
            match onward {
                Some((None, later_hits)) => self.double(&later_hits),
                _ => {
                    let finish = |(span, length): (&Span, &Length)| match tail.filter(|_| chosen(length)) {
                        Some(tail) => tail.extend(at_start(span), Length((&length.0 >> level) - 1u8).to_wide()),
                        None => at_start(span),
                    };
                    return Ok(Some((spans.iter().zip(lengths).map(finish).collect(), level)));
                }
            }
        }
        Ok(lengths.iter().all(|length| length.bits() == 0).then(|| (spans.iter().map(at_start).collect(), 0)))
    }

    /// The matrix times both vectors of each span.
    fn products(&self, spans: &[&Span]) -> Result<Vec<Span>> {
        let vectors: Vec<&[Wide]> = spans.iter().flat_map(|span| [&span.avoid[..], &span.hit[..]]).collect();
        let mut products = self.matrix.apply(&vectors).into_iter();

        let finish = |span: &&Span| {
            let [avoid, hit] = [(); 2].map(|()| products.next().unwrap_or_default());
            if let Some(norm) = self.norm {
                guard(
                    norm * span.avoid.iter().map(|weight| weight.abs()).fold(Wide::ZERO, Wide::max),
                    avoid[self.transfer.start],
                )?;
            }
            Ok(Span { avoid, hit })
        };
        spans.iter().map(finish).collect()
    }

    /// The rate for each further stride of this level's length, if every state agrees on it.
    fn tail(&self, next: &Span, last_mismatch: &mut f64) -> Option<Tail> {
        let (start, before, conserved) = (self.transfer.start, &self.span.avoid, self.sums == RowSums::One);
        if before[start].is_zero() || next.avoid[start].is_zero() {
            return (conserved || next.avoid.iter().all(|weight| weight.is_zero())).then_some(Tail::EXTINCT);
        }
        let tail = Tail::new(before[start], next.avoid[start], conserved.then_some(next.hit[start]));
        let floor = tail.floor(before[start], 1.0, least_positive(&self.transfer.finals));
        let after = if tail.is_steep() { &next.avoid } else { &next.hit };
        let found = mismatch(before.iter().copied().zip(after.iter().copied()), (before[start], after[start]), floor);
        let stalled = found > 0.5 * std::mem::replace(last_mismatch, found);
        (found <= TIGHT || conserved && found <= LOOSE / 10.0 && stalled).then_some(tail)
    }

    fn double(&mut self, later_hits: &[Wide]) {
        self.matrix = self.matrix.squared();
        let (norm, weights) = (|| self.norm.map(|_| self.matrix.norm()), || self.row_weights());
        (self.norm, self.span.avoid) =
            if self.transfer.states < PARALLEL_SIZE { (norm(), weights()) } else { rayon::join(norm, weights) };
        self.span.hit.iter_mut().zip(later_hits).for_each(|(hit, &later)| *hit += later);
        if self.sums == RowSums::One {
            let rows = self.span.avoid.iter_mut().zip(&self.span.hit).zip(&self.transfer.finals);
            let factors = rows.map(|((avoid, hit), &final_weight)| match hit.to_f64() {
                lost if lost < 0.5 && final_weight > 0.0 => {
                    (1.0 - lost) / std::mem::replace(avoid, (1.0 - lost).into()).to_f64()
                }
                _ => 1.0,
            });
            self.matrix.scale_rows(&factors.collect::<Vec<f64>>());
        }
    }
}

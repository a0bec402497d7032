//! One state's values in several columns, laid out to be read at random.

use super::{CACHE_LINE, Operand};

/// So many `f64` columns fill a cache line. A step on all of them costs about twice what a step on one does.
pub(crate) const LINE_COLUMNS: usize = CACHE_LINE / size_of::<f64>();

/// It starts on a cache line, so that reading it touches no more lines than it fills.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Line<F, const N: usize = LINE_COLUMNS>(pub [F; N]);

impl<W, F: Operand<W> + Copy, const N: usize> Operand<W> for Line<F, N> {
    #[inline(always)]
    fn empty() -> Self {
        Self([F::empty(); N])
    }
    #[inline(always)]
    fn add_weighted(&mut self, weight: &W, value: &Self) {
        (0..N).for_each(|column| self.0[column].add_weighted(weight, &value.0[column]));
    }
    #[inline(always)]
    fn merge(&mut self, other: &Self) {
        (0..N).for_each(|column| self.0[column].merge(&other.0[column]));
    }
    #[inline(always)]
    fn prefetch(&self) {
        for column in (0..N).step_by(CACHE_LINE / size_of::<F>()) {
            prefetch_index::prefetch_index(&self.0[..], column);
        }
    }
}

impl<F, const N: usize> AsRef<[F]> for Line<F, N> {
    #[inline(always)]
    fn as_ref(&self) -> &[F] {
        &self.0
    }
}

impl<F, const N: usize> AsMut<[F]> for Line<F, N> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [F] {
        &mut self.0
    }
}

/// Four `f64` columns that never lie across two lines.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct HalfLine(pub [f64; LINE_COLUMNS / 2]);

impl Operand<f64> for HalfLine {
    #[inline(always)]
    fn empty() -> Self {
        Self(Operand::empty())
    }
    #[inline(always)]
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        self.0.add_weighted(weight, &value.0);
    }
    #[inline(always)]
    fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }
}

impl AsRef<[f64]> for HalfLine {
    #[inline(always)]
    fn as_ref(&self) -> &[f64] {
        &self.0
    }
}

impl AsMut<[f64]> for HalfLine {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

/// A state's values of the kind `R`, whether they are an array, a [`Line`] or half of one.
pub(crate) trait Columns<R>: Operand<f64> + Copy + AsRef<[R]> + AsMut<[R]> {}

impl<R, V: Operand<f64> + Copy + AsRef<[R]> + AsMut<[R]>> Columns<R> for V {}

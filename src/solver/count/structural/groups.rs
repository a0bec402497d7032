//! Steps on a polynomial's terms, a group at a time. Each group leaves the next a record of what it passed up.

use std::ops::Range;

use rayon::prelude::*;

use super::tallies::GROUP;
use crate::number::{Columns, Operand, Real};
use crate::structure::{Backward, Part};

/// A thread copies the terms of at least this many slots.
pub(super) const SLOTS_AT_A_TIME: usize = 1 << 13;

/// Moves the `passed` terms in below a group's `own`, and leaves in their place those that this pushes out at the top.
#[inline]
fn shift_through<R: Real>(own: &mut [R], passed: &mut [R], spare: &mut Vec<R>) {
    // One phrase is nearly always the case, and it needs no calls to copy. A whole group moves as one vector.
    if let (Ok(own), [passed]) = (<&mut [R; GROUP]>::try_from(&mut *own), &mut *passed) {
        let (before, entering) = (*own, std::mem::replace(passed, own[GROUP - 1]));
        *own = std::array::from_fn(|term| if term == 0 { entering } else { before[term - 1] });
        return;
    } else if let [passed] = passed {
        return own.iter_mut().for_each(|term| std::mem::swap(term, passed));
    }
    spare.clear();
    spare.extend(passed.iter().chain(own.iter()));
    own.copy_from_slice(&spare[..own.len()]);
    passed.copy_from_slice(&spare[own.len()..]);
}

/// A window in which the groups of some columns are stepped.
pub(super) struct GroupStepper<'a, V> {
    part: &'a Part,
    backward: Backward<'a, V>,
    terms: usize,
}

impl<'a, V: Operand<f64> + Copy> GroupStepper<'a, V> {
    pub fn new(part: &'a Part, terms: usize) -> Self {
        Self { part, backward: Backward::new(part), terms }
    }

    pub fn step_each<R: Real>(&mut self, first: usize, columns: &mut [Vec<R>], steps: usize, records: &mut [Vec<R>])
    where
        V: Columns<R>,
    {
        columns.iter_mut().zip(records).for_each(|(column, record)| self.step_from(first, column, steps, record));
    }

    /// Steps the terms from `first` on. A phrase is counted on leaving the state that completes it. For each step and
    /// each such state, `record` has the terms that come from below, and gets those that enter the last term.
    fn step_from<R: Real>(&mut self, first: usize, column: &mut [R], steps: usize, record: &mut [R])
    where
        V: Columns<R>,
    {
        for first in (first..self.terms).step_by(GROUP) {
            let group = first..self.terms.min(first + GROUP);
            let polynomials = column.par_chunks_exact(self.terms).with_min_len(SLOTS_AT_A_TIME);
            self.backward.slots_mut().par_iter_mut().zip(polynomials).for_each(|(values, polynomial)| {
                *values = V::empty();
                values.as_mut()[..group.len()].copy_from_slice(&polynomial[group.clone()]);
            });
            self.step_group(group.clone(), steps, record);
            let polynomials = column.par_chunks_exact_mut(self.terms).with_min_len(SLOTS_AT_A_TIME);
            polynomials.zip(self.backward.slots()).for_each(|(polynomial, values)| {
                polynomial[group.clone()].copy_from_slice(&values.as_ref()[..group.len()]);
            });
        }
    }

    fn step_group<R: Real>(&mut self, group: Range<usize>, steps: usize, mut record: &mut [R])
    where
        V: Columns<R>,
    {
        let (has_last, mut spare) = (group.end == self.terms, Vec::new());
        for _ in 0..steps {
            self.backward.step();
            let slots = self.backward.slots_mut();
            for &(head, count) in &self.part.marks {
                let (single, last) =
                    slots[head].as_mut()[..group.len()].split_at_mut(group.len() - usize::from(has_last));
                let passed = &mut record[..count as usize];
                shift_through(single, passed, &mut spare);
                if let [last] = last {
                    *last = passed.iter().fold(*last, |total, &term| total + term);
                }
                record = &mut record[count as usize..];
            }
        }
    }
}

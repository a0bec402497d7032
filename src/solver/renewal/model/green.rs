//! Any entry of Green's function (I - tT)⁻¹, from the sparse factors and the core's inverse.
//!
//! The ways from one state to another either peak at an eliminated state, or pass through the core. So an entry is a
//! product of two short vectors: the ways up the ranks from the first state, and the ways down to the second.

use multiversion::multiversion;

use super::elimination::{Factors, Lists};
use super::inverse::Inverse;
use crate::solver::renewal::nodes::Values;

const WORD: usize = u64::BITS as usize;

pub(in crate::solver::renewal) struct Green {
    factors: Factors,
    inverse: Inverse,
    /// The start's whole row, by rank.
    from_start: Vec<Values>,
}

/// Buffers that one thread reuses. `values` and `marks` are all zero between calls.
pub(in crate::solver::renewal) struct Lookup {
    values: Vec<Values>,
    marks: Vec<u64>,
    rising: Vec<(usize, Values)>,
    /// The ways down to each target, end to end, and where each target's end.
    falling: Vec<(usize, Values)>,
    ends: Vec<usize>,
    /// The ranks in the core that any of those start from.
    in_core: Vec<usize>,
}

impl Green {
    pub(super) fn new(factors: Factors, inverse: Inverse, start: usize) -> Self {
        let mut green = Self { factors, inverse, from_start: Vec::new() };
        let (mut lookup, eliminated) = (green.lookup(), green.eliminated());
        lookup.in_core = (eliminated..lookup.values.len()).collect();
        arrive(&green, start, &mut lookup);
        let mut row = lookup.values;
        for rank in (0..eliminated).rev() {
            row[rank] =
                green.factors.inward.of(rank).fold(row[rank], |total, (from, &share)| total + row[from] * share);
        }
        green.from_start = row;
        green
    }

    pub fn lookup(&self) -> Lookup {
        let ranks = self.factors.rank_of.len();
        Lookup {
            values: vec![Values::ZERO; ranks],
            marks: vec![0; ranks.div_ceil(WORD)],
            rising: Vec::new(),
            falling: Vec::new(),
            ends: Vec::new(),
            in_core: Vec::new(),
        }
    }

    #[inline(always)]
    fn eliminated(&self) -> usize {
        self.factors.visits.len()
    }

    pub fn core_states(&self) -> usize {
        self.from_start.len() - self.eliminated()
    }

    /// The length of the error in a row of the core's inverse.
    pub fn core_error(&self) -> f64 {
        self.inverse.error
    }

    #[inline]
    pub fn of_start(&self, state: usize) -> Values {
        self.from_start[self.factors.rank_of[state] as usize]
    }

    /// Sets the targets, each a weighted sum of states. Returns the length of their weights on the core.
    pub fn aim<'a>(&self, targets: impl Iterator<Item = &'a [(usize, f64)]>, lookup: &mut Lookup) -> f64 {
        let Lookup { values, marks, falling, ends, in_core, .. } = lookup;
        falling.clear();
        ends.clear();
        for target in targets {
            spread(&self.factors, &self.factors.inward, target, values, marks, falling);
            ends.push(falling.len());
        }
        let on_core = || falling.iter().filter(|way| way.0 >= self.eliminated());
        in_core.clear();
        in_core.extend(on_core().map(|way| way.0));
        if ends.len() > 1 {
            in_core.sort_unstable();
            in_core.dedup();
        }
        on_core().fold(Values::ZERO, |total, way| total + way.1 * way.1).largest_size().sqrt()
    }

    /// Appends the function from `state` to each target.
    pub fn read(&self, state: usize, lookup: &mut Lookup, found: &mut Vec<Values>) {
        arrive(self, state, lookup);
        descend(lookup, found);
    }
}

/// Appends every rank that the `lists` lead to from the `seeds`, in order, with the weight of all the ways there.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn spread(
    factors: &Factors,
    lists: &Lists,
    seeds: &[(usize, f64)],
    values: &mut [Values],
    marks: &mut [u64],
    found: &mut Vec<(usize, Values)>,
) {
    let mut word = marks.len();
    for &(state, weight) in seeds {
        let rank = factors.rank_of[state] as usize;
        values[rank] = Values::all(weight);
        marks[rank / WORD] |= 1 << (rank % WORD);
        word = word.min(rank / WORD);
    }
    while let Some(skipped) = marks[word..].iter().position(|&marks| marks != 0) {
        word += skipped;
        let rank = word * WORD + marks[word].trailing_zeros() as usize;
        marks[word] &= marks[word] - 1;
        let value = std::mem::take(&mut values[rank]);
        found.push((rank, value));
        if rank < factors.visits.len() {
            for (later, &factor) in lists.of(rank) {
                values[later] += value * factor;
                marks[later / WORD] |= 1 << (later % WORD);
            }
        }
    }
}

/// Leaves in the lookup's values the visits from `state` to each rank at which its ways can turn down.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn arrive(green: &Green, state: usize, lookup: &mut Lookup) {
    let (Lookup { values, marks, rising, in_core, .. }, eliminated) = (lookup, green.eliminated());
    rising.clear();
    spread(&green.factors, &green.factors.onward, &[(state, 1.0)], values, marks, rising);
    let (below, on_core) = rising.split_at(rising.partition_point(|way| way.0 < eliminated));
    for &(rank, weight) in below {
        values[rank] = weight * green.factors.visits[rank];
    }
    for &to in in_core.iter() {
        let (column, mut total) = (green.inverse.column(to - eliminated), Values::ZERO);
        for &(rank, weight) in on_core {
            total += weight * column[rank - eliminated];
        }
        values[to] = total;
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn descend(lookup: &mut Lookup, found: &mut Vec<Values>) {
    let (Lookup { values, rising, falling, ends, in_core, .. }, mut first) = (lookup, 0);
    for &end in ends.iter() {
        let mut total = Values::ZERO;
        for &(rank, weight) in &falling[first..end] {
            total += values[rank] * weight;
        }
        found.push(total);
        first = end;
    }
    for rank in rising.iter().map(|way| way.0).chain(in_core.iter().copied()) {
        values[rank] = Values::ZERO;
    }
}

//! The law of a count on any graph: its extremes, its moments, and its chances near either end.

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;
use std::slice;

use dashu_base::BitTest;
use dashu_int::UBig;

use crate::graph::{Graph, Semiring, with_words_for};
use crate::oracle::float::Float;

/// The logarithms of the weights of the counts below, at and above one count, and of their sums.
pub struct Row {
    pub below: f64,
    pub exactly: f64,
    pub above: f64,
    pub at_most: f64,
    pub at_least: f64,
    pub other: f64,
}

impl Row {
    pub fn new<const WORDS: usize>([below, exactly, above]: [Float<WORDS>; 3]) -> Self {
        Self {
            below: below.ln(),
            exactly: exactly.ln(),
            above: above.ln(),
            at_most: Float::sum(&[below, exactly]).ln(),
            at_least: Float::sum(&[exactly, above]).ln(),
            other: Float::sum(&[below, above]).ln(),
        }
    }
}

/// The least and the largest count of some paths. They saturate, far past any count that can be asked for.
#[derive(Clone, Copy)]
pub struct Extremes {
    pub least: i128,
    pub most: i128,
}

impl Semiring for Extremes {
    fn zero() -> Self {
        Self { least: i128::MAX, most: -1 }
    }

    fn is_zero(&self) -> bool {
        self.most < 0
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        if !left.is_zero() && !right.is_zero() {
            self.least = self.least.min(left.least.saturating_add(right.least));
            self.most = self.most.max(left.most.saturating_add(right.most));
        }
    }
}

pub fn extremes(graph: &Graph, length: &UBig) -> Extremes {
    graph.sums(slice::from_ref(length), 1, |_, found| Extremes { least: found as i128, most: found as i128 })[0][0]
}

/// The weight of some paths, and the weighted sums of their counts and of their counts' squares.
#[derive(Clone)]
struct Moments<const WORDS: usize>([Float<WORDS>; 3]);

impl<const WORDS: usize> Semiring for Moments<WORDS> {
    fn zero() -> Self {
        Self([Float::ZERO; 3])
    }

    fn is_zero(&self) -> bool {
        self.0[0].is_zero()
    }

    fn add_product(&mut self, Self(left): &Self, Self(right): &Self) {
        // (x + y)² has xy twice.
        for (i, j) in [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (1, 1), (2, 0)] {
            self.0[i + j].add_product(&left[i], &right[j]);
        }
    }
}

/// The logarithm of a standard deviation, unless the subtraction leaves too few of the bits that `lost` didn't take.
pub fn ln_sd<const WORDS: usize>(mean: Float<WORDS>, mean_square: Float<WORDS>, lost: usize) -> Option<f64> {
    const BITS_NEEDED: f64 = 56.0;
    let variance = mean_square.minus(&mean.times(&mean)).ln();
    let cancelled = (mean_square.ln() - variance) / LN_2;
    (cancelled + lost as f64 + BITS_NEEDED < Float::<WORDS>::BITS as f64).then_some(variance / 2.0)
}

/// The logarithms of a count's mean and standard deviation, each if `budget` pays for the digits that it needs.
pub fn mean_and_sd(graph: &Graph, length: &UBig, extremes: Extremes, budget: f64) -> [Option<f64>; 2] {
    const WIDTH: usize = 3;
    fn attempt<const WORDS: usize>(graph: &Graph, length: &UBig) -> [Option<f64>; 2] {
        let lift = |weight: &_, found: usize| {
            Moments([0, 1, 2].map(|power| Float::<WORDS>::new(weight).times(&Float::whole(found.pow(power) as u64))))
        };
        let Moments([_, mean, mean_square]) = graph.sums(slice::from_ref(length), WIDTH, lift)[0][0];
        [Some(mean.ln()), ln_sd(mean, mean_square, length.bit_len())]
    }
    if extremes.least == extremes.most && extremes.most < i128::MAX {
        return [Some((extremes.most as f64).ln()), Some(f64::NEG_INFINITY)];
    }
    let attempts = [(2, attempt::<2> as fn(_, _) -> _), (4, attempt::<4>), (8, attempt::<8>), (36, attempt::<36>)];
    let mut found = [None, None];
    for (words, attempt) in attempts {
        let may_do = 64 * words > length.bit_len() + 64;
        if found[1].is_none() && may_do && graph.cost_in(words, length, WIDTH) <= budget {
            found = attempt(graph, length);
        }
    }
    found
}

/// The weights of the `width` counts from the least that some paths have, and then of all larger counts together.
#[derive(Clone)]
struct Window<const WORDS: usize> {
    least: i128,
    width: usize,
    classes: Vec<Float<WORDS>>,
}

impl<const WORDS: usize> Window<WORDS> {
    /// Adds `weights` times `factor` to the classes from `first` on.
    fn add_from(&mut self, first: usize, weights: &[Float<WORDS>], factor: &Float<WORDS>) {
        let first = first.min(self.width);
        let (apart, together) = weights.split_at(weights.len().min(self.width - first));
        let needed = (first + weights.len()).min(self.width + 1);
        self.classes.resize(needed.max(self.classes.len()), Float::ZERO);
        for (class, weight) in self.classes[first..].iter_mut().zip(apart) {
            class.add_product(weight, factor);
        }
        if !together.is_empty() {
            self.classes[self.width].add_product(&Float::sum(together), factor);
        }
    }

    fn class_of(&self, count: i128) -> usize {
        count.saturating_sub(self.least).min(self.width as i128) as usize
    }
}

impl<const WORDS: usize> Semiring for Window<WORDS> {
    fn zero() -> Self {
        Self { least: i128::MAX, width: 0, classes: Vec::new() }
    }

    fn is_zero(&self) -> bool {
        self.classes.is_empty()
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        if left.is_zero() || right.is_zero() {
            return;
        }
        let least = left.least.saturating_add(right.least);
        if self.is_zero() || least < self.least {
            let old = std::mem::replace(self, Self { least, width: left.width, classes: Vec::new() });
            if !old.is_zero() {
                self.add_from(self.class_of(old.least), &old.classes, &Float::ONE);
            }
        }
        for (class, factor) in right.classes.iter().enumerate() {
            self.add_from(self.class_of(least) + class, &left.classes, factor);
        }
    }
}

/// The end of the law to work from. From the top, counts are negated.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Bottom,
    Top,
}

/// The rows for `counts`, which lie outside the law or among the `width` counts at its `end`.
pub fn rows(graph: &Graph, length: &UBig, counts: RangeInclusive<u64>, end: End, width: usize) -> Vec<Row> {
    with_words_for!(length, rows_in(graph, length, counts, end, width))
}

fn rows_in<const WORDS: usize>(
    graph: &Graph,
    length: &UBig,
    counts: RangeInclusive<u64>,
    end: End,
    width: usize,
) -> Vec<Row> {
    let sign = if end == End::Top { -1 } else { 1 };
    let lift = |weight: &_, found: usize| match Float::<WORDS>::new(weight) {
        weight if weight.is_zero() => Window::zero(),
        weight => Window { least: sign * found as i128, width, classes: vec![weight] },
    };
    let [mut law, _] = graph.sums(slice::from_ref(length), width, lift).remove(0);
    law.classes.resize(width + 1, Float::ZERO);
    let row = |count: u64| {
        let mut sides = match usize::try_from(sign * i128::from(count) - law.least) {
            Ok(class) => [Float::sum(&law.classes[..class]), law.classes[class], Float::sum(&law.classes[class + 1..])],
            Err(_) => [Float::ZERO, Float::ZERO, Float::sum(&law.classes)],
        };
        if end == End::Top {
            sides.reverse();
        }
        Row::new(sides)
    };
    counts.map(row).collect()
}

//! The lengths of several independent texts, such as a genome's contigs or a run's reads.

use std::collections::BTreeMap;

use dashu_int::UBig;

use super::{Length, Weight};

/// Some independent texts, each of which starts as the model does. Only their lengths matter.
///
/// ```
/// use wordodds::Texts;
/// let reads: Texts = [150, 150, 98].into_iter().collect();
/// assert_eq!((reads.count(), reads.total_length().to_u64()), (3, Some(398)));
/// ```
#[derive(Clone, Debug)]
pub struct Texts {
    /// Distinct and ascending, and never none.
    lengths: Vec<Length>,
    copies: Vec<u64>,
    /// The number of texts and of their symbols before each length, and after the last.
    running: Vec<(f64, f64)>,
    total: Length,
}

/// Some of the texts, with their lengths counted from a common point.
#[derive(Clone, Copy)]
pub(crate) struct Bundle {
    pub copies: f64,
    /// Over all of them.
    pub symbols: f64,
    pub shortest: f64,
    pub longest: f64,
}

impl FromIterator<u64> for Texts {
    fn from_iter<I: IntoIterator<Item = u64>>(lengths: I) -> Self {
        let mut copies = BTreeMap::new();
        lengths.into_iter().for_each(|length| *copies.entry(length).or_default() += 1);
        Self::new(copies.into_iter().map(|(length, copies)| (length.into(), copies)))
    }
}

impl From<Length> for Texts {
    fn from(length: Length) -> Self {
        Self::new([(length, 1)])
    }
}

impl Texts {
    /// From ascending lengths, each with its number of texts.
    fn new(kinds: impl IntoIterator<Item = (Length, u64)>) -> Self {
        let (mut lengths, mut copies): (Vec<Length>, Vec<u64>) = kinds.into_iter().unzip();
        if lengths.is_empty() {
            (lengths, copies) = (vec![0.into()], vec![0]);
        }
        let (mut running, mut total, mut count) = (vec![(0.0, 0.0)], Length(UBig::ZERO), 0);
        for (length, &copies) in lengths.iter().zip(&copies) {
            total.0 += &length.0 * copies;
            count += copies;
            running.push((count as f64, total.to_f64()));
        }
        Self { lengths, copies, running, total }
    }

    /// The number of texts.
    pub fn count(&self) -> u64 {
        self.running[self.lengths.len()].0 as u64
    }

    /// The symbols in all of them.
    pub fn total_length(&self) -> &Length {
        &self.total
    }

    /// The length, if there is just one text.
    pub(crate) fn lone(&self) -> Option<&Length> {
        (self.count() <= 1).then_some(&self.total)
    }

    pub(crate) fn lengths(&self) -> &[Length] {
        &self.lengths
    }

    pub(crate) fn longest(&self) -> &Length {
        &self.lengths[self.lengths.len() - 1]
    }

    /// Each distinct length, and how many texts have it.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = (&Length, u64)> {
        self.lengths.iter().zip(self.copies.iter().copied())
    }

    /// How many texts have exactly this length.
    pub(crate) fn copies_of(&self, steps: usize) -> u64 {
        self.lengths.binary_search_by_key(&steps, Length::steps).map_or(0, |index| self.copies[index])
    }

    /// The texts of up to this length, and the longer ones.
    pub(crate) fn split_at(&self, steps: usize) -> [Self; 2] {
        let side = |is_long: bool| self.kinds().filter(move |kind| (kind.0.steps() > steps) == is_long);
        [false, true].map(|is_long| Self::new(side(is_long).map(|(length, copies)| (length.clone(), copies))))
    }

    fn first_beyond(&self, steps: usize) -> usize {
        self.lengths.partition_point(|length| length.steps() <= steps)
    }

    /// How many texts go on after `steps`, and the symbols that they have left between them.
    pub(crate) fn beyond(&self, steps: usize) -> (u64, Length) {
        if let [length] = &self.lengths[..] {
            let copies = if length.steps() > steps { self.copies[0] } else { 0 };
            return (copies, Length(&length.0 * copies - UBig::from(steps) * copies));
        }
        let ended = self.kinds().take(self.first_beyond(steps));
        let ended_symbols: UBig = ended.map(|(length, copies)| &length.0 * copies).sum();
        let copies = self.count() - self.running[self.first_beyond(steps)].0 as u64;
        (copies, Length(&self.total.0 - ended_symbols - UBig::from(steps) * copies))
    }

    /// What is left of the texts after `steps`, in bundles within which no text is over twice as long as another.
    pub(crate) fn bundles_beyond(&self, steps: usize) -> Vec<Bundle> {
        let (mut bundles, mut first, past) = (Vec::new(), self.first_beyond(steps), steps as f64);
        while let Some(shortest) = self.lengths.get(first).map(Length::to_f64) {
            let end = self.lengths.partition_point(|length| length.to_f64() <= 2.0 * shortest);
            let copies = self.running[end].0 - self.running[first].0;
            let symbols = self.running[end].1 - self.running[first].1 - copies * past;
            let longest = self.lengths[end - 1].to_f64();
            bundles.push(Bundle { copies, symbols, shortest: shortest - past, longest: longest - past });
            first = end;
        }
        bundles
    }

    /// The product over the texts, given a value for each distinct length. `correct` sees every partial product.
    pub(crate) fn product<W: Weight>(&self, mut values: Vec<W>, correct: impl Fn(&mut W)) -> W {
        if self.lone().is_some() {
            return values.remove(0);
        }
        let times = |left: &W, right: &W| {
            let mut product = left.times(right);
            correct(&mut product);
            product
        };
        let power = |(value, &copies): (&W, &u64)| {
            (0..copies.ilog2()).rev().fold(value.clone(), |power, bit| {
                let square = times(&power, &power);
                if copies >> bit & 1 == 1 { times(&square, value) } else { square }
            })
        };
        values.iter().zip(&self.copies).map(power).reduce(|total, power| times(&total, &power)).unwrap_or_else(W::one)
    }

    /// The multiplications in [`Self::product`], at most.
    pub(crate) fn multiplications(&self) -> f64 {
        let powers: u32 = self.copies.iter().map(|&copies| 2 * copies.max(1).ilog2()).sum();
        f64::from(powers) + (self.copies.len() - 1) as f64
    }
}

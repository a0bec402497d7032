//! The lengths of several independent texts, such as a genome's contigs or a run's reads.

use std::collections::BTreeMap;

use dashu_int::UBig;

use super::{Length, Weight};
use crate::error::{Error, Result};
use crate::limits::MAX_LENGTH_EXPONENT;
use crate::message::say;

/// Some independent texts, each of which starts as the model does. Only their lengths matter.
///
/// ```
/// use wordodds::Texts;
/// let reads: Texts = [150, 150, 98].into_iter().collect();
/// assert_eq!((reads.count(), reads.total_length().to_u64()), (3, Some(398)));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Texts {
    /// Distinct and ascending, and never none.
    lengths: Vec<Length>,
    copies: Vec<Length>,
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
        Self::new(copies.into_iter().map(|(length, copies): (u64, u64)| (length.into(), copies.into())))
    }
}

impl From<Length> for Texts {
    fn from(length: Length) -> Self {
        Self::new([(length, 1.into())])
    }
}

impl Texts {
    /// So many `copies` of one `length`. It is an error if they have more symbols in all than the longest text may.
    pub fn repeated(length: &Length, copies: &Length) -> Result<Self> {
        if &length.0 * &copies.0 > UBig::from(10u8).pow(MAX_LENGTH_EXPONENT) {
            let cause = format!("a count is limited to 1e{MAX_LENGTH_EXPONENT} symbols in all its texts");
            return Err(Error::too_large(cause, say!("ask for fewer {} or a shorter length", Texts)));
        }
        Ok(Self::new((!copies.0.is_zero()).then(|| (length.clone(), copies.clone()))))
    }

    /// From ascending lengths, each with its number of texts.
    fn new(kinds: impl IntoIterator<Item = (Length, Length)>) -> Self {
        let (mut lengths, mut copies): (Vec<Length>, Vec<Length>) = kinds.into_iter().unzip();
        if lengths.is_empty() {
            (lengths, copies) = (vec![0.into()], vec![0.into()]);
        }
        let (mut running, mut total, mut count) = (vec![(0.0, 0.0)], Length(UBig::ZERO), 0.0);
        for (length, copies) in lengths.iter().zip(&copies) {
            total.0 += &length.0 * &copies.0;
            count += copies.to_f64();
            running.push((count, total.to_f64()));
        }
        Self { lengths, copies, running, total }
    }

    /// The number of texts, or `u64::MAX` if there are more.
    pub fn count(&self) -> u64 {
        self.number() as u64
    }

    /// The same as a float.
    pub(crate) fn number(&self) -> f64 {
        self.running[self.lengths.len()].0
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
    pub(crate) fn kinds(&self) -> impl Iterator<Item = (&Length, f64)> {
        self.lengths.iter().zip(self.copies.iter().map(Length::to_f64))
    }

    /// How many texts have exactly this length.
    pub(crate) fn copies_of(&self, steps: usize) -> Length {
        self.lengths.binary_search_by_key(&steps, Length::steps).map_or(0.into(), |index| self.copies[index].clone())
    }

    /// The texts of up to this length, and the longer ones.
    pub(crate) fn split_at(&self, steps: usize) -> [Self; 2] {
        let kinds = || self.lengths.iter().cloned().zip(self.copies.iter().cloned());
        [false, true].map(|is_long| Self::new(kinds().filter(|kind| (kind.0.steps() > steps) == is_long)))
    }

    fn first_beyond(&self, steps: usize) -> usize {
        self.lengths.partition_point(|length| length.steps() <= steps)
    }

    /// How many texts go on after `steps`, and the symbols that they have left between them.
    pub(crate) fn beyond(&self, steps: usize) -> (Length, Length) {
        let (mut copies, mut symbols) = (UBig::ZERO, UBig::ZERO);
        for (length, own) in self.lengths.iter().zip(&self.copies).skip(self.first_beyond(steps)) {
            copies += &own.0;
            symbols += (&length.0 - steps) * &own.0;
        }
        (Length(copies), Length(symbols))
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
        let power = |(value, copies): (&W, &Length)| {
            (0..copies.bits() - 1).rev().fold(value.clone(), |power, bit| {
                let square = times(&power, &power);
                if copies.bit(bit) { times(&square, value) } else { square }
            })
        };
        values.iter().zip(&self.copies).map(power).reduce(|total, power| times(&total, &power)).unwrap_or_else(W::one)
    }

    /// The multiplications in [`Self::product`], at most.
    pub(crate) fn multiplications(&self) -> f64 {
        let powers: usize = self.copies.iter().map(|copies| 2 * copies.bits().saturating_sub(1)).sum();
        (powers + self.copies.len() - 1) as f64
    }
}

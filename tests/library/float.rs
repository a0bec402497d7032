//! Non-negative floats of many digits and any size.

use std::f64::consts::LN_2;

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

/// A fraction of `WORDS` 64-bit words, times a power of two. Every operation rounds down.
#[derive(Clone, Copy)]
pub struct Float<const WORDS: usize> {
    /// From 1/2 up to 1, least word first.
    words: [u64; WORDS],
    /// Exact up to 2^53. Past that only a logarithm can be compared, and this holds it to 53 bits.
    exponent: f64,
}

impl<const WORDS: usize> Float<WORDS> {
    pub const BITS: usize = 64 * WORDS;
    pub const ZERO: Self = Self { words: [0; WORDS], exponent: f64::NEG_INFINITY };
    pub const ONE: Self = Self::whole(1);

    pub const fn whole(value: u64) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let mut words = [0; WORDS];
        words[WORDS - 1] = value << value.leading_zeros();
        Self { words, exponent: (64 - value.leading_zeros()) as f64 }
    }

    pub fn new(value: &RBig) -> Self {
        let shift = Self::BITS + value.denominator().bit_len();
        let numerator = UBig::try_from(value.numerator().clone()).unwrap();
        Self::scaled((numerator << shift) / value.denominator(), -(shift as f64))
    }

    /// `mantissa` times two to the power `exponent`.
    fn scaled(mantissa: UBig, exponent: f64) -> Self {
        if mantissa.is_zero() {
            return Self::ZERO;
        }
        let bits = mantissa.bit_len();
        let bytes = ((mantissa << Self::BITS) >> bits).to_le_bytes();
        let words = std::array::from_fn(|word| u64::from_le_bytes(bytes[8 * word..][..8].try_into().unwrap()));
        Self { words, exponent: exponent + bits as f64 }
    }

    fn mantissa(&self) -> UBig {
        UBig::from_le_bytes(self.words.map(u64::to_le_bytes).as_flattened())
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.words[WORDS - 1] == 0
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        // After each row the lowest word leaves the running product.
        let (mut words, mut dropped) = ([0; WORDS], 0);
        for row in 0..WORDS {
            let factor = u128::from(self.words[row]);
            let mut total = factor * u128::from(other.words[0]) + u128::from(words[0]);
            dropped = total as u64;
            for column in 1..WORDS {
                total = factor * u128::from(other.words[column]) + u128::from(words[column]) + (total >> 64);
                words[column - 1] = total as u64;
            }
            words[WORDS - 1] = (total >> 64) as u64;
        }
        let shift = words[WORDS - 1] >> 63 ^ 1;
        for word in &mut words {
            (*word, dropped) = (*word << shift | (dropped >> 63 & shift), *word);
        }
        Self { words, exponent: self.exponent + other.exponent - shift as f64 }
    }

    #[inline(always)]
    pub fn add(&mut self, mut other: Self) {
        if other.exponent > self.exponent {
            std::mem::swap(self, &mut other);
        }
        let gap = self.exponent - other.exponent;
        if other.is_zero() || gap >= Self::BITS as f64 {
            return;
        }
        let (skipped, shift) = (gap as usize / 64, gap as usize % 64);
        let word = |index: usize| if index < WORDS { u128::from(other.words[index]) } else { 0 };
        let mut carry = 0;
        for index in 0..WORDS {
            let aligned = ((word(index + skipped + 1) << 64 | word(index + skipped)) >> shift) as u64;
            let total = u128::from(self.words[index]) + u128::from(aligned) + u128::from(carry);
            (self.words[index], carry) = (total as u64, (total >> 64) as u64);
        }
        if carry == 1 {
            for word in self.words.iter_mut().rev() {
                (*word, carry) = (*word >> 1 | carry << 63, *word & 1);
            }
            self.exponent += 1.0;
        }
    }

    /// The difference, or zero if `other` is the larger.
    pub fn minus(&self, other: &Self) -> Self {
        let gap = self.exponent - other.exponent;
        if other.is_zero() || gap >= Self::BITS as f64 {
            return *self;
        }
        let (larger, smaller) = (self.mantissa(), other.mantissa() >> gap as usize);
        if gap < 0.0 || smaller > larger {
            return Self::ZERO;
        }
        Self::scaled(larger - smaller, self.exponent - Self::BITS as f64)
    }

    pub fn over(&self, other: &Self) -> Self {
        let quotient = (self.mantissa() << Self::BITS) / other.mantissa();
        Self::scaled(quotient, self.exponent - other.exponent - Self::BITS as f64)
    }

    pub fn pow(&self, power: u64) -> Self {
        let mut result = Self::ONE;
        for bit in (0..64 - power.leading_zeros()).rev() {
            result = result.times(&result);
            if power >> bit & 1 == 1 {
                result = result.times(self);
            }
        }
        result
    }

    pub fn sum(terms: &[Self]) -> Self {
        let mut total = Self::ZERO;
        terms.iter().for_each(|term| total.add(*term));
        total
    }

    pub fn exponent(&self) -> f64 {
        self.exponent
    }

    /// Times two to a whole `power`.
    pub fn shifted(self, power: f64) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    pub fn ln(&self) -> f64 {
        let leading = self.words[WORDS - 1] as f64 / 2f64.powi(63);
        leading.ln() + (self.exponent - 1.0) * LN_2
    }
}

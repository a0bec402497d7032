//! Seeded random choices, and the lengths drawn with them.

use dashu_int::UBig;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// From `low` to `high`, both included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + (self.0.next_u64() % (high - low + 1) as u64) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.between(1, times) == 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() - 1)].clone()
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.0.next_u64() as f64 / u64::MAX as f64)
    }

    /// A number whose logarithm is uniform.
    pub fn magnitude(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    /// The operations that a request may spend on its right answer: usually a millisecond's, seldom a second's.
    pub fn budget(&mut self) -> f64 {
        match self.between(1, 500) {
            1 => 2e8,
            2..=25 => 1e7,
            _ => 5e5,
        }
    }

    /// A length from 0 to 1e300 that `is_affordable` allows.
    pub fn length(&mut self, is_affordable: impl Fn(&UBig) -> bool) -> UBig {
        loop {
            let length = match self.between(1, 10) {
                1 => UBig::from(self.between(0, 12)),
                2..=4 => UBig::from(self.magnitude(5.0, 1e4) as u64),
                5..=7 => UBig::from(self.magnitude(1e3, 1e13) as u64),
                8..=9 => ten_to(self.between(9, 29)) * self.between(1, 10) + self.between(0, 3),
                _ => ten_to(self.between(30, 299)) * self.between(1, 9) + self.between(0, 3),
            };
            if length.is_zero() || is_affordable(&length) {
                return length;
            }
        }
    }
}

pub fn ten_to(power: usize) -> UBig {
    UBig::from(10u8).pow(power)
}

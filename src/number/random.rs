//! The one generator of random numbers.

use rand::rngs::{ChaCha12Rng, SysRng};
use rand::{Rng, SeedableRng};

/// ChaCha with twelve rounds. It is cryptographic, and its stream is fixed by its definition, so a seed means the same
/// everywhere.
pub(crate) struct Random(ChaCha12Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha12Rng::seed_from_u64(seed))
    }

    /// Without a `seed`, the system gives the whole key. It is asked at every call, so that forked processes share
    /// nothing.
    pub fn seeded_or_fresh(seed: Option<u64>) -> Self {
        let fresh = || Self(ChaCha12Rng::try_from_rng(&mut SysRng).expect("the system has a source of random bytes"));
        seed.map_or_else(fresh, Self::new)
    }

    /// An independent generator, whose whole key is drawn from this one.
    pub fn fork(&mut self) -> Self {
        Self(ChaCha12Rng::from_rng(&mut self.0))
    }

    /// Uniform from 0 up to, but not including, 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }
}

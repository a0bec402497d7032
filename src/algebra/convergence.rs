//! When an iteration has converged. This decides only when to stop: what is left of the residual goes into the bound.

/// The one stopping rule: a residual that meets the target, or that is acceptable and has stopped shrinking, since
/// rounding then keeps it up.
#[derive(Clone, Copy)]
pub(crate) struct Convergence {
    pub target: f64,
    /// The largest residual that is accepted.
    pub limit: f64,
    /// The factor by which a check has to beat the least residual so far.
    gain: f64,
    /// So many checks in a row that fail to are a stall.
    patience: u32,
    least: f64,
    idle_checks: u32,
}

impl Convergence {
    pub fn new(target: f64, limit: f64) -> Self {
        Self { target, limit: limit.max(target), gain: 1.0, patience: 1, least: f64::INFINITY, idle_checks: 0 }
    }

    /// For a residual that wavers from one check to the next.
    pub fn stalling_after(self, checks: u32) -> Self {
        Self { patience: checks, ..self }
    }

    /// For checks so far apart that a true residual at least halves between them.
    pub fn halving(self) -> Self {
        Self { gain: 2.0, ..self }
    }

    /// Notes a check, and says whether its residual will do.
    pub fn accepts(&mut self, residual: f64) -> bool {
        self.idle_checks = if residual * self.gain < self.least { 0 } else { self.idle_checks + 1 };
        self.least = self.least.min(residual);
        residual <= self.target || residual <= self.limit && self.has_stalled()
    }

    pub fn has_stalled(&self) -> bool {
        self.idle_checks >= self.patience
    }

    /// How many checks in a row have brought no gain.
    pub fn idle_checks(&self) -> u32 {
        self.idle_checks
    }
}

/// The least and the largest entry in each of `N` vectors. An averaging step keeps every later entry between them.
pub(crate) struct Extremes<const N: usize> {
    pub least: [f64; N],
    pub most: [f64; N],
}

impl<const N: usize> Extremes<N> {
    /// A NaN is passed over.
    #[inline]
    pub fn of(entries: impl Iterator<Item = [f64; N]>) -> Self {
        let (mut least, mut most) = ([f64::INFINITY; N], [f64::NEG_INFINITY; N]);
        for entry in entries {
            for column in 0..N {
                // Unlike `min` and `max`, these vectorise.
                least[column] = if entry[column] < least[column] { entry[column] } else { least[column] };
                most[column] = if entry[column] > most[column] { entry[column] } else { most[column] };
            }
        }
        Self { least, most }
    }

    #[inline]
    pub fn range(&self, column: usize) -> f64 {
        self.most[column] - self.least[column]
    }
}

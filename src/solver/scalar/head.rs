//! What a sweep has found for one head: its series, their limit, and their moments.

/// Coefficients kept of a series' expansion about t = 1.
const ORDERS: usize = 6;
/// A head at least this likely keeps what underflow takes from a sweep, under 1e-300, far below rounding.
pub(super) const LEAST_CHANCE: f64 = 1e-150;

/// A series' excess over its limit, as a polynomial in t, in brief.
#[derive(Clone, Copy)]
pub(crate) struct Moments {
    /// Its coefficients in powers of t - 1.
    pub taylor: [f64; ORDERS],
    /// The sum of its terms' sizes.
    pub size: f64,
}

impl Moments {
    pub fn of(series: &[f64], limit: f64) -> Self {
        Self::side_by_side(series.iter().map(|&term| [term]), [limit], [series.len()])[0]
    }

    #[inline]
    pub fn side_by_side<const N: usize>(
        series: impl ExactSizeIterator<Item = [f64; N]> + DoubleEndedIterator,
        limits: [f64; N],
        terms: [usize; N],
    ) -> [Self; N] {
        let (mut taylor, mut size) = ([[0.0; N]; ORDERS], [0.0; N]);
        for (index, term) in series.enumerate().rev() {
            for order in (1..ORDERS).rev() {
                (0..N).for_each(|column| taylor[order][column] += taylor[order - 1][column]);
            }
            for column in 0..N {
                let excess = if index < terms[column] { term[column] - limits[column] } else { 0.0 };
                taylor[0][column] += excess;
                size[column] += excess.abs();
            }
        }
        std::array::from_fn(|column| Self { taylor: taylor.map(|order| order[column]), size: size[column] })
    }
}

pub(crate) struct Head {
    /// The chance that the head starts after each number of the text's first symbols.
    pub opening: Vec<f64>,
    pub opening_moments: Moments,
    /// Running totals of `opening`.
    pub expected: Vec<f64>,
    /// Whether every series has reached `limit` by its last term.
    pub mixed: bool,
    pub limit: f64,
    /// If so, the most that any later term, from any state, can differ from `limit`, relative to it.
    pub spread: f64,
}

impl Head {
    /// Its limit is the last term of its `opening`.
    pub fn new(opening: Vec<f64>, mixed: bool, spread: f64) -> Self {
        let (limit, mut total) = (opening.last().copied().unwrap_or(0.0), 0.0);
        let running_total = |term: &f64| {
            total += term;
            total
        };
        let expected = opening.iter().map(running_total).collect();
        Self { opening_moments: Moments::of(&opening, limit), opening, expected, mixed, limit, spread }
    }

    #[inline]
    pub fn terms(&self) -> usize {
        self.opening.len()
    }

    /// The expected number of starts within the text's first t + 1 places.
    #[inline]
    pub fn expected_by(&self, t: usize) -> f64 {
        let last = self.terms() - 1;
        if t <= last { self.expected[t] } else { self.expected[last] + (t - last) as f64 * self.limit }
    }

    /// The relative error that so many steps of a sweep leave in a term. Nothing is subtracted, so each step adds its
    /// own rounding and its rows', and they may all lean the same way.
    #[inline]
    pub fn drift(steps: f64) -> f64 {
        steps * f64::EPSILON
    }

    /// Whether the series converge to a chance that the long-text routes can divide by.
    #[inline]
    pub fn has_limit(&self) -> bool {
        self.mixed && self.limit >= LEAST_CHANCE
    }

    /// Whether no state can type it. Zeros further on could be underflow, so only the first term counts.
    #[inline]
    pub fn is_impossible(&self) -> bool {
        self.mixed && self.limit == 0.0 && self.terms() == 1
    }
}

//! Bounds on the odds from a phrase's first moments.
//!
//! Let p be its rate, E(n) its expected count, H(n) the chance of a hit and A(n) = 1 - H(n). After an occurrence, the
//! chances of another at each later place differ from p by at most ρ in all.
//!
//! - Every occurrence is a first one or follows one, so E(n) = H(n) + p Σ H(t) ± ρ H(n), where t is below n. Solving that
//!   for H at most doubles what is left out. This is tight while a hit is not nearly certain.
//! - L symbols after any state, an occurrence ends with nearly the chance p. So a block of L symbols takes at most about
//!   L p A from A, as that was a block earlier. And in a block of B symbols first hits and those that follow them make up at
//!   least about B p A. These two bound the rate at which A falls in a long text.

use super::Estimated;
use crate::number::Probability;
use crate::solver::odds::Chance;
use crate::solver::renewal::Survey;

/// The allowance for the relative rounding of the walk, and of the sums here.
const ROUNDING: f64 = 1e-12;
/// A block is long enough for the chance of an occurrence at its end to be within this share of the rate.
const MIXED_SHARE: f64 = 0.01;

pub(super) struct Occurrences {
    pub rate: f64,
    /// The absolute error of that.
    pub rate_error: f64,
    /// The symbols after the head.
    pub body: f64,
    /// The Euclidean length of the body's weights, over the states that end with the head.
    pub breadth: f64,
    /// What overlaps add to ρ at most, and what later occurrences do.
    pub overlaps: f64,
    pub returns: f64,
    /// The walk's steps, and the expected occurrences whose heads end within them.
    pub walked: f64,
    pub in_the_walk: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Text {
    pub length: f64,
    pub expected: f64,
    /// That less the rate times the length.
    pub excess: f64,
}

fn ln_complement(chance: f64) -> f64 {
    (-chance.clamp(0.0, 1.0)).ln_1p()
}

impl Occurrences {
    pub fn estimate(&self, text: Text, survey: &Survey) -> Estimated {
        let [short, long] = [self.by_renewal(text), self.by_blocks(text.length, survey)];
        let (least, most) = (short[0].max(long[0]) * (1.0 + ROUNDING), short[1].min(long[1]) * (1.0 - ROUNDING));
        let as_if_independent = text.expected * ln_complement(self.rate.min(0.5)) / self.rate.min(0.5);
        let ln_avoid = (as_if_independent / (1.0 + self.overlaps)).max(least).min(most);

        let miss = |bound: f64| (bound - ln_avoid).abs().max((bound.exp_m1() / ln_avoid.exp_m1()).ln().abs());
        let error = miss(least).max(miss(most)) / (-ln_avoid).max(1.0);
        let range = [most, least].map(|ln_avoid| Probability::from_ln(ln_avoid.into()).complement());
        Estimated { chance: Chance::from_ln_avoid(ln_avoid.into(), error), range }
    }

    /// ρ.
    fn clumping(&self) -> f64 {
        self.overlaps + self.rate * self.body + self.returns
    }

    /// The least and the most that ln A can be.
    fn by_renewal(&self, Text { length, expected, excess }: Text) -> [f64; 2] {
        let ln_steady = length * ln_complement(self.rate);
        let hit = -ln_steady.exp_m1() + excess * ln_steady.exp();
        // That takes the excess for the same at every length, as it is after the walk.
        let early_symbols = length.min(self.walked + self.body);
        let most_excess = (self.rate * early_symbols).max(expected.min(self.in_the_walk + self.rate * self.body));
        let drift = (3.0 * self.rate_error + ROUNDING * self.rate) * length;
        let slack = 2.0 * most_excess * self.rate * early_symbols + drift + ROUNDING * hit.abs();
        let share = 2.0 * (self.clumping() + self.rate_error * length);
        let most_hit = if share < 1.0 { (hit + slack) / (1.0 - share) } else { 1.0 };
        [ln_complement(most_hit.min(expected + drift)), ln_complement((hit - slack) / (1.0 + share))]
    }

    /// The same.
    fn by_blocks(&self, length: f64, survey: &Survey) -> [f64; 2] {
        let (steps, distance) = survey.mixing.first_within(MIXED_SHARE * self.rate / self.breadth);
        let (block, spread) = ((steps as f64 + self.body).max(1.0), self.breadth * distance + self.rate_error);
        let (least_rate, most_rate) = ((self.rate - spread).max(0.0), self.rate + spread);

        // Each block leaves a share r of A, with r >= 1 - L p / (the last r). That never falls below its fixed point.
        let in_first_block =
            self.in_the_walk + most_rate * self.body - least_rate * (self.walked - steps as f64).max(0.0);
        let fixed_point = 0.5 + (0.25 - block * most_rate).sqrt();
        let least = if block * most_rate < 0.25 && in_first_block < 0.5 {
            let each_block = ln_complement(block * most_rate / fixed_point.min(1.0 - in_first_block));
            ln_complement(in_first_block) + each_block * length / block
        } else {
            f64::NEG_INFINITY
        };

        // This length loses about as much to the gaps between blocks as to their own fall.
        let long_block = (block / self.rate).sqrt().ceil();
        let each_block = (least_rate * long_block / (1.0 + self.clumping() + most_rate * block)).ln_1p();
        [least, -each_block * (length / (long_block + block)).floor()]
    }
}

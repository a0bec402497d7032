//! What becomes of a chain's texts at every length: a table for each part, and then its aggregated chain.

use dashu_base::DivRem;
use dashu_int::UBig;

use super::aggregated::{AggregatedChain, Spread, times, total};
use super::one_column;
use super::outlasted::most_lasting_first;
use super::progress::Effort;
use super::search::{Asked, Found, Goal, Proof, search};
use crate::number::{Length, RunningSum, Wide, sum};
use crate::solver::odds::{AtLengths, RATE_MAGNIFICATION, Weighed};
use crate::solver::route::{Decline, Outcome, require, rounding_of_squares};
use crate::structure::Structure;

/// A variance below this share of the mean square that it is taken from has lost too many digits.
const LEAST_VARIANCE_SHARE: f64 = 0.02;

/// The texts of one length, by what has become of them.
#[derive(Clone, Copy)]
struct Point {
    hit: Wide,
    escaped: Wide,
    remaining: Wide,
}

/// The texts that end in the opening, or those of one part.
struct Branch {
    weight: Wide,
    /// The length of the first point. Until then every text goes on.
    first: usize,
    points: Vec<Point>,
    /// Its exits are just two: any hit, and the escape.
    proof: Option<Proof>,
    /// Instead of that, each of the only lengths that are read, if it lies beyond the points.
    far: Vec<Option<Point>>,
}

pub(crate) struct SurvivalFunction {
    branches: Vec<Branch>,
    /// The chance of ending by each exit, of which the escape is the last. It is whole only for [`Goal::Wait`].
    pub ends: Vec<Wide>,
    rounding: f64,
}

/// Some weights by exit, as any hit and the escape.
fn hit_and_escape(weights: &[Wide], exits: &[usize], escape: usize) -> [Wide; 2] {
    let hits = exits.len() - usize::from(exits.last() == Some(&escape));
    [sum(&weights[..hits]), total(&weights[hits..])]
}

impl SurvivalFunction {
    pub fn of(structure: &Structure, goal: Goal, effort: &mut Effort) -> Outcome<Self> {
        let mut survival_function = Self::of_opening(structure);
        for part in &structure.parts {
            let found = rayon::scope(|_| search(structure, part, goal, Asked::default(), effort))?;
            survival_function.add(found, &part.exits, part.weight, structure.opening);
        }
        Ok(survival_function)
    }

    /// One that is good only for these `lengths`, which are so many `steps` after the opening.
    fn for_lengths(structure: &Structure, lengths: &[Length], steps: &[Length], effort: &mut Effort) -> Outcome<Self> {
        let longest = lengths.iter().max().map_or(0, Length::steps);
        let (mut survival_function, mut lasting) = (Self::of_opening(structure), vec![Wide::ZERO; lengths.len()]);
        for (part, is_outlasted) in most_lasting_first(structure, longest, effort)? {
            let by_one_column = (!is_outlasted).then(|| rayon::scope(|_| one_column::odds(part, steps, effort)));
            if let Some(odds) = by_one_column.flatten() {
                survival_function.add_readings(odds, part.weight);
            } else {
                let others: Vec<Wide> = lasting.iter().map(|&weight| weight / part.weight).collect();
                let asked = Asked { lengths: steps, others: &others };
                let found = rayon::scope(|_| search(structure, part, Goal::Odds(longest), asked, effort))?;
                survival_function.add(found, &part.exits, part.weight, structure.opening);
            }
            if let Some(branch) = survival_function.branches.last().filter(|_| structure.parts.len() > 1) {
                for (lasting, point) in lasting.iter_mut().zip(branch.at(lengths)) {
                    *lasting += part.weight * (point.remaining + point.escaped).max(Wide::ZERO);
                }
            }
        }
        Ok(survival_function)
    }

    /// The odds at these lengths alone.
    pub fn odds(structure: &Structure, lengths: &[Length], effort: &mut Effort) -> Outcome<AtLengths> {
        let opening = UBig::from(structure.opening);
        let steps: Vec<Length> = lengths.iter().map(|length| Length((&length.0).max(&opening) - &opening)).collect();
        let bits = lengths.iter().max().map_or(0, Length::bits);
        let survival_function = Self::for_lengths(structure, lengths, &steps, effort)?;
        Ok(AtLengths { weights: survival_function.at(lengths)?, error: survival_function.error(bits) })
    }

    /// The error of the odds at a length of so many `bits`, in the sense of a chance's.
    pub fn error(&self, bits: usize) -> f64 {
        let sets = self.proofs().map(|proof| proof.chain.sets()).max().filter(|&sets| sets > 1);
        RATE_MAGNIFICATION * self.rate_error()
            + self.rounding
            + sets.map_or(0.0, |sets| rounding_of_squares(bits, sets))
    }

    fn of_opening(structure: &Structure) -> Self {
        let mut survival_function =
            Self { branches: Vec::new(), ends: vec![Wide::ZERO; structure.hits + 1], rounding: 0.0 };
        survival_function.add_opening(structure);
        survival_function
    }

    fn add_opening(&mut self, structure: &Structure) {
        let exits: Vec<usize> = (0..self.ends.len()).collect();
        let mut sums = vec![RunningSum::new(Wide::ZERO); (structure.opening + 1) * exits.len()];
        for ending in &structure.endings {
            sums[ending.length * exits.len() + ending.exit].add(ending.weight);
        }
        let mut departures: Vec<Wide> = sums.iter().map(|sum| sum.total).collect();
        let at_once: Vec<Wide> = departures.drain(..exits.len()).collect();
        let remaining = (0..=structure.opening).map(|length| sum(&departures[length * exits.len()..])).collect();
        self.add(Found { departures, remaining, proof: None, far: Vec::new(), rounding: 0.0 }, &exits, Wide::ONE, 0);
        let [hit, escaped] = hit_and_escape(&at_once, &exits, structure.hits);
        self.ends.iter_mut().zip(at_once).for_each(|(end, weight)| *end += weight);
        for point in &mut self.branches[0].points {
            (point.hit, point.escaped) = (point.hit + hit, point.escaped + escaped);
        }
    }

    fn add(
        &mut self,
        Found { departures, remaining, mut proof, far, rounding }: Found,
        exits: &[usize],
        weight: Wide,
        first: usize,
    ) {
        self.rounding = self.rounding.max(rounding);
        let escape = self.ends.len() - 1;
        let tabled = proof.as_ref().map_or(remaining.len(), |proof| proof.steps + proof.phases.len());
        let (mut sums, mut points) = ([RunningSum::new(Wide::ZERO); 2], Vec::with_capacity(tabled));
        let mut by_symbol = departures.chunks(exits.len());
        for &remaining in &remaining[..tabled] {
            points.push(Point { hit: sums[0].total, escaped: sums[1].total, remaining });
            let [hit, escaped] = by_symbol.next().map_or([Wide::ZERO; 2], |all| hit_and_escape(all, exits, escape));
            sums[0].add(hit);
            sums[1].add(escaped);
        }

        let stepped = &departures[..proof.as_ref().map_or(departures.len(), |proof| proof.steps * exits.len())];
        let later = proof.as_ref().map(|proof| times(&proof.chain.visits(&proof.phases[0]), &proof.chain.exits));
        for (own, &exit) in exits.iter().enumerate() {
            let sooner: Vec<Wide> = stepped.iter().skip(own).step_by(exits.len()).copied().collect();
            self.ends[exit] += weight * (sum(&sooner) + later.as_ref().map_or(Wide::ZERO, |later| later[own]));
        }
        for rates in proof.iter_mut().flat_map(|proof| &mut proof.chain.exits) {
            *rates = hit_and_escape(rates, exits, escape).to_vec();
        }
        let point = |remaining: Wide| Point { hit: Wide::ONE - remaining, escaped: Wide::ZERO, remaining };
        let far = far.into_iter().map(|remaining| remaining.map(point)).collect();
        self.branches.push(Branch { weight, first, points, proof, far });
    }

    /// For a part that has the `odds` at the only lengths that are read.
    fn add_readings(&mut self, odds: AtLengths, weight: Wide) {
        let point = |&Weighed { avoid, hit }: &Weighed| Point { hit, escaped: Wide::ZERO, remaining: avoid };
        let far = odds.weights.iter().map(point).map(Some).collect();
        self.branches.push(Branch { weight, first: 0, points: vec![point(&Weighed::NO_HIT)], proof: None, far });
        self.rounding = self.rounding.max(odds.error);
    }

    /// The odds at lengths that the goal covers, unless an aggregated chain's rounding has left a weight below 0.
    pub fn at(&self, lengths: &[Length]) -> Outcome<Vec<Weighed>> {
        let mut all = vec![Weighed { avoid: Wide::ZERO, hit: Wide::ZERO }; lengths.len()];
        for branch in &self.branches {
            for (all, point) in all.iter_mut().zip(branch.at(lengths)) {
                require(point.remaining >= Wide::ZERO && point.hit >= Wide::ZERO, Decline::Accuracy)?;
                all.avoid += branch.weight * (point.remaining + point.escaped);
                all.hit += branch.weight * point.hit;
            }
        }
        Ok(all)
    }

    /// The bound on the relative error of the aggregated chains' rates.
    pub fn rate_error(&self) -> f64 {
        self.proofs().map(|proof| proof.rate_error).fold(0.0, f64::max)
    }

    /// The most steps in any part.
    pub fn steps(&self) -> usize {
        self.branches.iter().map(|branch| branch.first + branch.points.len()).max().unwrap_or(0)
    }

    fn proofs(&self) -> impl Iterator<Item = &Proof> {
        self.branches.iter().filter_map(|branch| branch.proof.as_ref())
    }

    /// The mean and the standard deviation of a wait that is sure to end, unless the variance cancels.
    ///
    /// They are measured from the median, or from the end of the shortest table, so that nothing cancels even when
    /// the wait is all but certain.
    pub fn moments(&self) -> Outcome<(Wide, Wide)> {
        let table_ends = self.branches.iter().filter_map(|branch| Some(branch.first + branch.proof.as_ref()?.steps));
        let lengths: Vec<Length> = (0..table_ends.min().unwrap_or(self.steps()) as u64).map(Length::from).collect();
        let points = self.at(&lengths)?;
        let centre = points.partition_point(|point| point.hit < point.avoid);
        // The wait falls short of the centre by one for each length before it at which it has already ended.
        let shortfalls = |factor: fn(f64) -> f64| {
            let terms = (0..centre).map(|length| points[length].hit * factor((centre - length) as f64));
            sum(&terms.collect::<Vec<Wide>>())
        };
        let (mut excess, mut square) = (-shortfalls(|_| 1.0), shortfalls(|gap| 2.0 * gap - 1.0));
        for branch in &self.branches {
            let [own_excess, own_square] = branch.moments_beyond(centre);
            excess += branch.weight * own_excess;
            square += branch.weight * own_square;
        }
        let variance = square - excess * excess;
        require(variance >= square * LEAST_VARIANCE_SHARE, Decline::Accuracy)?;
        Ok((excess + (centre as f64).into(), variance.sqrt()))
    }
}

impl Branch {
    fn tabled(&self, length: usize) -> Point {
        let last = Point { remaining: Wide::ZERO, ..self.points[self.points.len() - 1] };
        self.points.get(length.saturating_sub(self.first)).copied().unwrap_or(last)
    }

    fn at(&self, lengths: &[Length]) -> Vec<Point> {
        let mut points: Vec<Point> = lengths.iter().map(|length| self.tabled(length.steps())).collect();
        points.iter_mut().zip(&self.far).for_each(|(point, far)| *point = far.unwrap_or(*point));
        let Some(Proof { steps, chain, phases, .. }) = &self.proof else { return points };
        let is_beyond = |&index: &usize| lengths[index].steps() >= self.first + self.points.len();
        let beyond: Vec<usize> = (0..lengths.len()).filter(is_beyond).collect();
        let journey = |&index: &usize| {
            let (strides, phase) = (&lengths[index].0 - UBig::from(self.first + steps)).div_rem(phases.len());
            let Point { hit, escaped, .. } = self.points[steps + phase];
            (Spread { sets: phases[phase].clone(), gone: vec![hit, escaped] }, Length(strides))
        };
        let (mut spreads, strides): (Vec<Spread>, Vec<Length>) = beyond.iter().map(journey).unzip();
        chain.advance(&mut spreads, &strides);
        for (index, Spread { sets, gone }) in beyond.into_iter().zip(spreads) {
            points[index] = Point { hit: gone[0], escaped: gone[1], remaining: total(&sets) };
        }
        points
    }

    /// The mean of what the wait exceeds `centre` by, and of its square. Each length at which a text goes on adds 1
    /// to the first, and the next odd number to the second.
    fn moments_beyond(&self, centre: usize) -> [Wide; 2] {
        let end = self.first + self.proof.as_ref().map_or(self.points.len(), |proof| proof.steps);
        let odd = |length: usize| 2.0 * (length - centre) as f64 + 1.0;
        let mut terms: Vec<[Wide; 2]> = (centre..end)
            .map(|length| [1.0, odd(length)].map(|factor| self.tabled(length).remaining * factor))
            .collect();
        if let Some(Proof { chain, phases, .. }) = &self.proof {
            let phase_terms = |(weights, length): (&Vec<Wide>, usize)| {
                let (strides, weighted_strides) = stride_sums(chain, weights);
                [strides, strides * odd(length) + weighted_strides * (2.0 * phases.len() as f64)]
            };
            terms.extend(phases.iter().zip(end..).map(phase_terms));
        }
        [0, 1].map(|power| sum(&terms.iter().map(|term| term[power]).collect::<Vec<Wide>>()))
    }
}

/// The sums over q of what remains after q strides, and of q times that.
fn stride_sums(chain: &AggregatedChain, weights: &[Wide]) -> (Wide, Wide) {
    let visits = chain.visits(weights);
    (total(&visits), total(&chain.visits(&times(&visits, &chain.moves))))
}

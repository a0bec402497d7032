//! Texts whose counts are inverted together, which are those of one part or of all, and the steps and terms that they take.

use super::convergence::Converged;
use super::expansion::Expansion;
use super::moments::{Spread, by_excess, has_enough_terms, spreads};
use super::renewal::{GraphErrors, renewal_graph};
use super::tallies::{Columns, GROUP, Tallies};
use crate::number::{Length, Texts, Wide};
use crate::solver::count::range::bulk;
use crate::solver::count::{Counting, ODDS_SHARE};
use crate::solver::odds::{Chance, RATE_MAGNIFICATION};
use crate::solver::route::{Decline, Outcome, require};
use crate::solver::structural::{Effort, SurvivalFunction};
use crate::structure::{ContractedGraph, Part, Structure};

/// Terms are added up to this many, while that might help.
pub(super) const MOST_TERMS: usize = 1024;
/// Where that costs only their own steps, one is added for so many that there are. Otherwise they are doubled.
const TERMS_PER_ADDED: usize = 5;
/// The chance that a Poisson count passes the terms is held below this for the moments, and below the second over all
/// the strides for the circle.
const MOMENTS_CUT_OFF: f64 = 1e-19;
const CIRCLE_CUT_OFF: f64 = 1e-15;
/// The estimated nanoseconds that are risked on terms that seem too few.
const DOUBTFUL_WORK: f64 = 2e9;
/// A text of up to this many times the steps that are planned is stepped to its end.
const NEAR_END: f64 = 3.0;
/// A circle is aimed up to this many standard deviations past the counts that are wanted, or past the mean.
const REACH: f64 = 3.0;
const BULK_REACH: f64 = 8.0;
/// A graph of this many edges is worth reducing to its gaps.
const LEAST_REDUCED_EDGES: usize = 20_000;
/// Up to this count the series goes first, and gets more steps once before a circle is tried.
pub(super) const MOST_RARE_COUNT: u64 = 6;
/// From this mean the gains are centred, and then take this many times the steps.
const LEAST_CENTRED_MEAN: f64 = 3e5;
const CENTRED_STEPS: f64 = 1.1;
pub(super) const TOO_RARE: Decline = Decline::Unsuited("takes no phrase or part so rare");
pub(super) const TOO_COMMON: Decline =
    Decline::Unsuited("takes no phrase that comes so often before the chain has mixed");

pub(super) struct Class<'a> {
    pub problem: &'a Counting<'a>,
    /// `None` if the class is the whole matrix, uncontracted.
    graph: Option<ContractedGraph>,
    pub structure: Structure,
    pub texts: &'a Texts,
    /// The steps that each length takes after the opening, with one more to count the last symbol's phrases.
    pub lengths: Vec<Length>,
    /// The chance that a text is one of these.
    pub weight: Wide,
    pub errors: GraphErrors,
}

fn steps_after(opening: usize, texts: &Texts) -> Vec<Length> {
    texts.lengths().iter().map(|length| Length(&length.0 + 1u8 - opening)).collect()
}

impl<'a> Class<'a> {
    /// All the texts, on a matrix that is one aperiodic class.
    pub fn whole(problem: &'a Counting<'a>) -> Self {
        let (structure, texts) = (Structure::uncontracted(problem.transfer), problem.texts);
        let (lengths, errors) = (steps_after(0, texts), GraphErrors::default());
        Self { problem, graph: None, structure, texts, lengths, weight: Wide::ONE, errors }
    }

    /// Those that start from the seeds of a `graph`.
    pub fn new(problem: &'a Counting<'a>, mut graph: ContractedGraph, effort: &mut Effort) -> Self {
        let (texts, weight) = (problem.texts, graph.scale_seeds_to_one());
        let lengths = steps_after(graph.opening, texts);
        let is_worthwhile = graph.edges.len() >= LEAST_REDUCED_EDGES || effort.is_forced();
        let reduced = is_worthwhile
            .then(|| renewal_graph(&graph, lengths[lengths.len() - 1].steps(), &mut effort.aside()))
            .flatten();
        let smaller = reduced.filter(|(small, _)| small.edges.len() < graph.edges.len() || effort.is_forced());
        let (graph, errors) = smaller.unwrap_or((graph, GraphErrors::default()));
        let structure = Structure::from_branchings(graph.clone());
        Self { problem, graph: Some(graph), structure, texts, lengths, weight, errors }
    }

    pub fn longest(&self) -> f64 {
        self.lengths[self.lengths.len() - 1].to_f64()
    }

    /// The chance of an occurrence.
    pub fn any(&self, effort: &mut Effort) -> Outcome<Chance> {
        let mut effort = effort.aside();
        effort.job.tolerance = effort.job.tolerance.aiming_at(ODDS_SHARE);
        let Some(graph) = &self.graph else { return Ok((self.problem.any)(effort.job.unforced())?) };
        let structure = Structure::from_branchings(graph.stopping_at_marks(&graph.seeds));
        let any = SurvivalFunction::odds(&structure, &self.lengths, &mut effort)?.in_any_of(self.texts);
        Ok(Chance { error: any.error + RATE_MAGNIFICATION * self.errors.rate, ..any })
    }

    /// Steps that reach the text's end give the counts themselves, which spares the circle and its further tries.
    pub fn ends_soon_after(&self, steps: usize) -> bool {
        self.texts.lone().is_some() && self.longest() <= NEAR_END * steps as f64
    }

    pub fn to_the_end_if_near(&self, converged: Converged) -> Converged {
        let is_near = self.ends_soon_after(converged.steps);
        let has_terms = poisson_reach(converged.rate * self.longest(), MOMENTS_CUT_OFF) <= MOST_TERMS / 2;
        if is_near && has_terms { Converged { steps: self.longest() as usize, ..converged } } else { converged }
    }

    /// The check at every state can't tell a true miss from the rounding of the gain, and a huge mean magnifies either.
    /// With the rate taken off, the gain is far smaller and so is its rounding. That serves only counts near the mean.
    pub fn centred_if_huge(&self, converged: Converged, last: Option<u64>) -> Converged {
        let Converged { steps, last_gain, ref sets, .. } = converged;
        let mean = last_gain / sets.stride as f64 * self.texts.total_length().to_f64();
        let is_near = last.is_none_or(|last| last as f64 >= mean / 2.0);
        if sets.count == 1 && mean >= LEAST_CENTRED_MEAN && is_near && (steps as f64) < self.longest() {
            Converged { steps: (steps as f64 * CENTRED_STEPS) as usize, baseline: last_gain, ..converged }
        } else {
            converged
        }
    }

    /// A part's expansion, with the moments that it gives at each length.
    pub fn expand_for_moments(
        &'a self,
        part: &'a Part,
        converged: &Converged,
        last: Option<u64>,
        effort: &mut Effort,
    ) -> Outcome<(Expansion<'a>, Vec<Spread>)> {
        let terms = self.first_terms(part, converged, last);
        require(terms <= MOST_TERMS, TOO_COMMON)?;
        let mut expansion = Expansion::new(part, converged, terms, &self.lengths, effort)?;
        while !has_enough_terms(&expansion) {
            if let Some(spread) = by_excess(&expansion, effort) {
                return Ok((expansion, vec![spread]));
            }
            let terms = more_terms(&expansion);
            require(terms <= MOST_TERMS, TOO_COMMON)?;
            expansion.extend(converged, terms, &self.lengths, effort)?;
        }
        let spreads = spreads(&expansion).ok_or(TOO_RARE)?;
        Ok((expansion, spreads))
    }

    /// The rate is the highest that was seen, and may be far above the usual one. So the most terms get a try even
    /// where they seem too few, if that is cheap.
    fn first_terms(&self, part: &Part, converged: &Converged, last: Option<u64>) -> usize {
        let (step_work, _) = Tallies::<f64>::cost(part, Columns::new(converged.sets.count).count(), MOST_TERMS);
        let likely = self.likely_terms(converged, last);
        if step_work * converged.steps as f64 <= DOUBTFUL_WORK { likely.min(MOST_TERMS) } else { likely }
    }

    /// The terms that would do for a Poisson count, if `last` is the largest that is wanted.
    fn likely_terms(&self, converged: &Converged, last: Option<u64>) -> usize {
        let mean = converged.rate * self.texts.total_length().to_f64();
        let furthest = match last {
            Some(last) => last as f64 + REACH * (last as f64 + 1.0).sqrt(),
            None => mean + BULK_REACH * mean.max(1.0).sqrt(),
        };
        let (expected, strides) =
            (converged.rate * converged.steps as f64, self.longest() / converged.sets.stride as f64);
        // Steps to the end of one text, and the series, read the counts off the terms.
        let shown = last.unwrap_or_else(|| *bulk(mean.into(), mean.sqrt().into()).end());
        let is_read_off = converged.steps as f64 >= self.longest() || shown <= MOST_RARE_COUNT;
        let is_read_off = is_read_off && self.texts.lone().is_some() && self.structure.parts.len() == 1;
        // At the text's end, the moments need no terms of their own.
        let needs_moments = !is_read_off || (converged.steps as f64) < self.longest() || converged.sets.count > 1;
        let for_moments =
            if needs_moments { poisson_reach(expected, MOMENTS_CUT_OFF) } else { expected.ceil() as usize };
        let for_chances = match is_read_off {
            true => shown.min(self.texts.longest().steps() as u64).min(MOST_TERMS as u64) as usize + 1,
            false => poisson_reach(expected * furthest / mean, CIRCLE_CUT_OFF / strides),
        };
        (for_chances.max(for_moments) + 1).next_multiple_of(GROUP)
    }
}

/// The terms to try when an expansion has too few. The last is split up, so a whole group adds one less.
fn more_terms(expansion: &Expansion) -> usize {
    let terms = expansion.tallies.terms;
    if expansion.can_add_terms() { terms - 1 + (terms / TERMS_PER_ADDED).next_multiple_of(GROUP) } else { 2 * terms }
}

/// A count past the `mean` whose chance is below `chance`, or about [`MOST_TERMS`].
fn poisson_reach(mean: f64, chance: f64) -> usize {
    let (mut count, mut ln_chance) = (0, -mean);
    while count < MOST_TERMS && ((count as f64) < mean || ln_chance > chance.ln()) {
        count += 1;
        ln_chance += (mean / count as f64).ln();
    }
    count
}

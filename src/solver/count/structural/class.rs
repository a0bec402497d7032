//! Texts whose counts are inverted together: those of one part, or of all.

use std::ops::RangeInclusive;

use super::circle_reading::LEAST_VALUE;
use super::expansion::Expansion;
use super::moments::{Spread, has_enough_terms, spreads};
use super::renewal::renewal_graph;
use super::settling::{Settled, settle};
use super::source::Source;
use super::tallies::Tallies;
use crate::number::{Length, Probability, Texts, Wide};
use crate::solver::avoid::hit_in_any_of;
use crate::solver::count::law::{Law, accumulate};
use crate::solver::count::{Budget, Counting, Split, circle, with_ends};
use crate::solver::structural::{Blocks, Effort, Goal, Outlook};
use crate::structure::{ForkGraph, Part, Structure};
use crate::transfer::Transfer;

/// The terms are doubled up to this many, while that might help.
const MOST_TERMS: usize = 1024;
/// Terms come in multiples of this, so that two lanes fill whole cache lines.
const TERM_MULTIPLE: usize = 4;
/// The chance that a Poisson count passes the terms is held below this, over all the strides.
const CUT_OFF: f64 = 1e-16;
/// The circle looks about this many standard deviations past the counts that are wanted.
const REACH: f64 = 14.0;
/// A graph of this many edges is worth reducing to its gaps.
const LEAST_REDUCED_EDGES: usize = 20_000;
/// The circle's estimated nanoseconds.
const CIRCLE_WORK: f64 = 3e10;

pub(super) struct Class<'a> {
    graph: ForkGraph,
    pub structure: Structure,
    texts: &'a Texts,
    /// The steps that each length takes after the opening, with one more to count the last symbol's phrases.
    lengths: Vec<Length>,
    /// The chance that a text is one of these.
    weight: Wide,
    rate_error: f64,
}

impl<'a> Class<'a> {
    pub fn new(mut graph: ForkGraph, texts: &'a Texts, effort: &mut Effort) -> Self {
        let weight = graph.scale_seeds_to_one();
        let lengths: Vec<Length> = texts.lengths().iter().map(|length| Length(&length.0 + 1u8 - graph.opening)).collect();
        let is_worthwhile = graph.edges.len() >= LEAST_REDUCED_EDGES || effort.is_forced();
        let reduced = is_worthwhile.then(|| renewal_graph(&graph, lengths[lengths.len() - 1].steps(), &mut effort.aside())).flatten();
        let smaller = reduced.filter(|(small, _)| small.edges.len() < graph.edges.len() || effort.is_forced());
        let (graph, rate_error) = smaller.unwrap_or((graph, 0.0));
        Self { structure: Structure::from_forks(graph.clone()), graph, texts, lengths, weight, rate_error }
    }

    fn longest(&self) -> f64 {
        self.lengths[self.lengths.len() - 1].to_f64()
    }

    /// The chance of an occurrence.
    fn any(&self, effort: &mut Effort) -> Option<Probability> {
        let structure = Structure::from_forks(self.graph.stopping_at_marks(&self.graph.seeds));
        let points = Outlook::of(&structure, Goal::Odds(&self.lengths), &mut effort.aside())?.at(&self.lengths)?;
        Some(hit_in_any_of(points, self.texts))
    }

    /// The terms that would do for a Poisson count, if `last` is the largest that is wanted.
    fn likely_terms(&self, settled: &Settled, last: Option<u64>) -> usize {
        let mean = settled.rate * self.texts.total_length().to_f64();
        let furthest = mean.max(last.unwrap_or(0) as f64).max(1.0);
        let tilt = (furthest + REACH * furthest.sqrt()) / mean;
        let (tilted, strides) = (settled.rate * settled.steps as f64 * tilt, self.longest() / settled.blocks.stride as f64);
        let (mut terms, mut ln_chance) = (1, 0.0);
        while terms < MOST_TERMS && ((terms as f64) < tilted || ln_chance > (CUT_OFF / strides).ln()) {
            ln_chance += (tilted / terms as f64).ln();
            terms += 1;
        }
        (terms + 2).next_multiple_of(TERM_MULTIPLE)
    }
}

/// A class whose parts have been stepped.
pub(super) struct Stepped<'a> {
    class: &'a Class<'a>,
    settled: Vec<Settled>,
    expansions: Vec<Expansion<'a>>,
    pub spread: Spread,
}

impl<'a> Stepped<'a> {
    pub fn new(class: &'a Class<'a>, last: Option<u64>, effort: &mut Effort) -> Option<Self> {
        let parts = &class.structure.parts;
        let is_in_range = |part: &Part| part.weight >= LEAST_VALUE.into();
        (class.weight >= LEAST_VALUE.into() && parts.iter().all(is_in_range)).then_some(())?;
        let settled: Vec<Settled> = parts.iter().map(|part| settle(part, class.longest(), effort)).collect::<Option<_>>()?;
        let expand = |(part, settled): (&'a Part, &Settled)| {
            let doubling = std::iter::successors(Some(class.likely_terms(settled, last)), |terms| Some(2 * terms));
            let tries = doubling.take_while(|&terms| terms <= MOST_TERMS);
            tries.map_while(|terms| Expansion::new(part, settled, terms, &class.lengths, effort)).find(has_enough_terms)
        };
        let expansions: Vec<Expansion> = parts.iter().zip(&settled).map(expand).collect::<Option<_>>()?;

        let by_part: Vec<Vec<Spread>> = expansions.iter().map(spreads).collect::<Option<_>>()?;
        let mut spread = Spread::default();
        for (length, (_, copies)) in class.texts.kinds().enumerate() {
            let shares: Vec<(f64, Spread)> = parts.iter().zip(&by_part).map(|(part, own)| (part.weight.to_f64(), own[length])).collect();
            spread = spread.plus(Spread::mixed(&shares), copies as f64);
        }
        spread.mean_error += class.rate_error * spread.mean;
        spread.variance_error += 2.0 * class.rate_error * (spread.mean + spread.variance) * f64::from(spread.variance > 0.0);
        Some(Self { class, settled, expansions, spread })
    }

    pub fn weight(&self) -> Wide {
        self.class.weight
    }

    /// A split for each of `counts`. No count exceeds `most`.
    pub fn distribution(&mut self, transfer: &Transfer<f64>, counts: RangeInclusive<u64>, most: u64, effort: &mut Effort) -> Option<Vec<Split>> {
        if self.class.structure.parts.iter().all(|part| part.marks.is_empty() && part.starts.iter().all(|start| start.marks == 0)) {
            return with_ends(counts, Probability::IMPOSSIBLE, 0, |_| None::<Vec<Split>>.ok_or(())).ok();
        }
        if let Some(splits) = self.tallied(counts.clone(), most, effort) {
            return Some(splits);
        }
        let any = self.class.any(effort)?;
        with_ends(counts, any, most, |open| self.inverted(transfer, open, any, most, effort).ok_or(())).ok()
    }

    /// The terms themselves, for one text that the steps reach the end of.
    fn tallied(&self, counts: RangeInclusive<u64>, most: u64, effort: &mut Effort) -> Option<Vec<Split>> {
        let ([expansion], Some(_)) = (&self.expansions[..], self.class.texts.lone()) else { return None };
        let (part, last) = (expansion.tallies.part, most.min(*counts.end()) as usize);
        (!expansion.has_strides() && last < MOST_TERMS).then_some(())?;
        let term = |count: usize| expansion.horizons[0].blocks.iter().map(|polynomial| polynomial[count]).sum::<f64>();
        let mut terms: Vec<Wide> = (0..expansion.tallies.terms).map(|count| term(count).into()).collect();
        if terms.len() < last + 2 || terms[..=last + 1].iter().any(|&term| term < LEAST_VALUE.into()) {
            let (step_work, bytes) = Tallies::<Wide>::cost(part, 1, last + 2);
            (effort.affords(step_work * self.class.longest()) && effort.has_room_for(bytes)).then_some(())?;
            let mut tallies = Tallies::<Wide>::of_blocks(part, &Blocks::whole(part, |_| Wide::ONE), last + 2);
            tallies.advance_to(self.class.lengths[0].steps());
            terms = tallies.at_starts(0);
        }
        let total: Wide = terms.iter().copied().sum();
        terms.iter_mut().for_each(|term| *term = *term / total);
        let splits = accumulate(Wide::ZERO, &terms[..=last], terms[last + 1..].iter().copied().sum());
        Some(counts.map(|count| splits.get(count as usize).copied().unwrap_or(Split::BEYOND)).collect())
    }

    fn inverted(&mut self, transfer: &Transfer<f64>, counts: RangeInclusive<u64>, any: Probability, most: u64, effort: &mut Effort) -> Option<Vec<Split>> {
        let (class, mut law) = (self.class, Law::new(counts, any, most));
        loop {
            let parts = self.expansions.iter().map(|expansion| (expansion.tallies.part.weight.to_f64(), expansion));
            let source = Source::new(parts.collect(), class.texts, any.to_f64(), class.rate_error);
            let (mean, sd) = (self.spread.mean.into(), self.spread.variance.sqrt().into());
            let problem = Counting { transfer, texts: class.texts, renewal: &|| None, finer: &|| None, any, mean, sd, max_memory: 0 };
            circle::fill(&mut law, &problem, Some(&source), most, &|| None, Budget(effort.most_for(CIRCLE_WORK)));
            if let Some(splits) = law.splits() {
                return Some(splits);
            }
            source.has_lacked_terms().then_some(())?;
            for (expansion, settled) in self.expansions.iter_mut().zip(&self.settled) {
                let terms = Some(2 * expansion.tallies.terms).filter(|&terms| terms <= MOST_TERMS)?;
                *expansion = Expansion::new(expansion.tallies.part, settled, terms, &class.lengths, effort)?;
            }
        }
    }
}

//! Stepping one part until the goal is reached, or an aggregated chain is proved, or neither is in sight.

use super::aggregated::AggregatedChain;
use super::excursions::busiest_head;
use super::flows::{Flows, LEAST_PLAIN, OutOfRange, is_plain, step_each};
use super::history::History;
use super::metastable::{MetastableSets, Probe};
use super::outlasted::as_outlasted;
use super::progress::{Effort, LARGE_RESIDUAL, Progress, TIGHT, first_patience};
use super::returns::{FarOdds, far_odds};
use crate::number::{Length, Real, Wide};
use crate::solver::route::{Decline, Outcome, require, rounding_with_leak};
use crate::structure::{Part, Structure, step_work};

/// From this many edges each further digit is dear.
const LARGE_EDGES: usize = 2000;
/// A rate that a count of many thousands will hang on gets steps until rounding is all that is left.
const FINEST_RESIDUAL: f64 = 1.5e-15;
/// Metastable sets that were guessed after some steps get this many times as many to converge in.
const STEPS_FOR_SETS: usize = 6;
/// What is left may be dropped once it can't add this share to any answer.
const NEGLIGIBLE: f64 = 1e-18;
/// The chance that is left by the highest quantile.
const LEAST_LEVEL: f64 = 1e-16;
/// Texts are stepped until they have died out if that takes up to this many times the steps so far.
const MOST_DYING_STEPS: f64 = 30.0;
/// A product of a plain value and a weight above this can't underflow unseen.
const LEAST_PLAIN_WEIGHT: f64 = 1e-100;

/// The share of the promise that rounding may take over the steps.
const LEAK_SHARE: f64 = 0.5;

/// What a search must serve.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// The odds at lengths up to this many symbols.
    Odds(usize),
    /// A wait's moments and quantiles, and the share of each exit.
    Wait,
    /// The whole table for up to this many steps, and the rate of hits to every digit that can be had.
    Rate(usize),
}

/// The only lengths that will be read, if they are known.
#[derive(Clone, Copy, Default)]
pub(super) struct Asked<'a> {
    /// In steps after the opening.
    pub lengths: &'a [Length],
    /// At each, the weight of the other parts' texts that are known to have no hit, over this part's weight.
    pub others: &'a [Wide],
}

/// From `steps` on, a part follows an aggregated chain.
pub(super) struct Proof {
    pub steps: usize,
    pub chain: AggregatedChain,
    /// The weight in each metastable set at each length of the first stride.
    pub phases: Vec<Vec<Wide>>,
    /// The bound on the relative error of the rates.
    pub rate_error: f64,
}

/// A part's history, as shares of its texts. Without a proof, nothing that the goal needs comes after it.
pub(super) struct Found {
    /// For each symbol, what left by each exit.
    pub departures: Vec<Wide>,
    pub remaining: Vec<Wide>,
    pub proof: Option<Proof>,
    /// Instead of that, what remains at each length that was asked for and lies beyond the history. Empty if none does.
    pub far: Vec<Option<Wide>>,
    /// The allowance for the steps' relative rounding, and the error of what is `far`.
    pub rounding: f64,
}

enum Stop {
    OutOfRange,
    Declined(Decline),
}

impl From<Decline> for Stop {
    fn from(decline: Decline) -> Self {
        Self::Declined(decline)
    }
}

impl From<OutOfRange> for Stop {
    fn from(_: OutOfRange) -> Self {
        Self::OutOfRange
    }
}

/// How stepping with one guess of the metastable sets has ended.
enum Pursuit {
    Proved(Proof),
    Finished,
    Stalled,
}

/// One guess of the metastable sets, under way.
struct Attempt<'a, R> {
    flows: Flows<'a, R>,
    progress: Progress,
    step_work: f64,
}

struct Search<'a, 'e, 'j, R> {
    part: &'a Part,
    history: History<'a, R>,
    goal: Goal,
    /// The steps after which the goal is met in any case.
    wanted: usize,
    may_drop_the_rest: bool,
    asked: Asked<'e>,
    /// The odds at those that are far out.
    far: Option<FarOdds>,
    effort: &'e mut Effort<'j>,
}

/// For a `part` of the `structure`.
pub(super) fn search(
    structure: &Structure,
    part: &Part,
    goal: Goal,
    asked: Asked,
    effort: &mut Effort,
) -> Outcome<Found> {
    let (escape, opening) = (structure.hits, structure.opening);
    let wanted = match goal {
        Goal::Odds(longest) | Goal::Rate(longest) => longest.saturating_sub(opening),
        Goal::Wait => usize::MAX,
    };
    let may_drop_the_rest = goal == Goal::Wait || part.exits.contains(&escape);
    // Until every exit has been taken, a zero in plain floats could be an underflow.
    let mut history = History::new(part);
    let (step_work, patience) = (step_work::<Wide>(part, 1), first_patience(part));
    let can_finish = effort.check_steps(wanted as f64, step_work).is_ok();
    while history.steps() < wanted && history.gathered().any(Wide::is_zero) {
        history.advance_to(history.steps() + 1);
        effort.spend(step_work)?;
        require(can_finish || history.steps() < patience || effort.may_speculate(0.0), Decline::NoConvergence)?;
    }
    let mut outcome = Err(Stop::OutOfRange);
    if history.gathered().all(|gathered| gathered > LEAST_PLAIN.into()) && part.least_weight() > LEAST_PLAIN_WEIGHT {
        outcome = Search::<f64> {
            part,
            history: history.narrowed(),
            goal,
            wanted,
            may_drop_the_rest,
            asked,
            far: None,
            effort,
        }
        .run();
    }
    if let Err(Stop::OutOfRange) = outcome {
        outcome = Search { part, history, goal, wanted, may_drop_the_rest, asked, far: None, effort }.run();
    }
    outcome.map_err(|stop| if let Stop::Declined(decline) = stop { decline } else { Decline::Accuracy })
}

impl<'a, R: Real> Search<'a, '_, '_, R> {
    fn run(mut self) -> Result<Found, Stop> {
        let proof = self.converge()?;
        let (leak, ln_gone) = (self.history.leak(), self.history.gathered().sum::<Wide>().ln());
        require(leak <= self.effort.job.tolerance.share(LEAK_SHARE) * ln_gone.abs().max(1.0), Decline::Accuracy)?;
        let (sets, stride) = proof.as_ref().map_or((1, 1), |proof| (proof.chain.sets(), proof.phases.len()));
        self.effort.note(proof.as_ref().map_or(self.history.steps(), |proof| proof.steps), sets, stride);
        let departures = self.history.departures().flatten().copied().collect();
        let (far, far_error) = self.far.map_or((Vec::new(), 0.0), |far| (far.remaining, far.error));
        Ok(Found {
            departures,
            remaining: self.history.remaining(),
            proof,
            far,
            rounding: rounding_with_leak(self.history.steps(), leak).max(far_error),
        })
    }

    /// One metastable set goes first. Each time that stalls, another stride or several metastable sets get a try.
    fn converge(&mut self) -> Result<Option<Proof>, Stop> {
        let part = self.part;
        if self.wanted <= first_patience(part) {
            return self.step_to_the_end().map(|()| None);
        }
        let mut whole = self.attempt(&MetastableSets::whole(part))?;
        let (mut probe, mut patience) = (None, first_patience(part));
        let mut may_have_loops = part.has_delays() && !self.may_drop_the_rest;
        loop {
            match self.pursue(&mut whole, patience, usize::MAX)? {
                Pursuit::Proved(proof) => return Ok(Some(proof)),
                Pursuit::Finished => return Ok(None),
                Pursuit::Stalled => patience = 2 * whole.flows.steps,
            }
            if std::mem::take(&mut may_have_loops) && self.by_returns(&whole.flows) {
                return self.step_to_the_end().map(|()| None);
            }
            if self.is_dying_out(&whole) {
                continue;
            }
            let (steps, steps_left) = (whole.flows.steps, (self.wanted - self.history.steps()) as f64);
            let (forward_work, is_worthwhile) = (step_work::<R>(part, 1), self.effort.may_probe::<R>(part, steps));
            let is_end_nearer = forward_work * steps_left < Probe::<R>::cost(part).0 * steps as f64;
            let to_the_end = self.effort.check_steps(steps_left, forward_work);
            if !is_worthwhile || is_end_nearer && to_the_end.is_ok() {
                to_the_end?;
                return self.step_to_the_end().map(|()| None);
            }

            let through =
                |branching: usize| part.path(branching).map(|slot| self.lasting_weight(&whole.flows, slot)).sum();
            let lasting = MetastableSets::weighed(part, steps, through);
            if !whole.flows.stride.is_multiple_of(lasting.stride) {
                whole = self.attempt(&lasting)?;
            } else if let Some(sets) = Probe::<R>::guess(&mut probe, part, steps, self.effort)
                && let Ok(mut several) = self.attempt(&sets)
            {
                match self.pursue(&mut several, 2 * steps, STEPS_FOR_SETS * steps)? {
                    Pursuit::Proved(proof) => return Ok(Some(proof)),
                    Pursuit::Finished => return Ok(None),
                    Pursuit::Stalled => {}
                }
            }
        }
    }

    /// Whether the returns to a hub give the odds at the far lengths. Only the others are then wanted.
    fn by_returns(&mut self, flows: &Flows<R>) -> bool {
        let hub = busiest_head(self.part, |slot| self.lasting_weight(flows, slot));
        let mut aside = self.effort.aside();
        let far = hub.and_then(|hub| far_odds(self.part, hub, flows.steps, self.asked.lengths, &mut aside));
        self.effort.steps = aside.steps;
        self.effort.has_hub |= far.is_some();
        far.map(|far| self.keep_far(far)).is_some()
    }

    /// The same if the other parts outlast this one.
    fn is_outlasted(&mut self, flows: &Flows<R>) -> bool {
        let Asked { lengths, others } = self.asked;
        if self.may_drop_the_rest || others.iter().all(|weight| weight.is_zero()) {
            return false;
        }
        let best = self.part.live().map(|slot| flows.survival(slot).widen()).fold(Wide::ZERO, Wide::max);
        let far = as_outlasted(best, flows.steps, lengths, others).map(|remaining| FarOdds { remaining, error: 0.0 });
        far.map(|far| self.keep_far(far)).is_some()
    }

    fn keep_far(&mut self, far: FarOdds) {
        let near = self.asked.lengths.iter().zip(&far.remaining).filter(|(_, remaining)| remaining.is_none());
        self.wanted = near.map(|(length, _)| length.steps()).max().unwrap_or(0);
        self.far = Some(far);
    }

    /// Whether the texts end so fast that more steps will soon leave a negligible rest, converged or not.
    fn is_dying_out(&self, attempt: &Attempt<R>) -> bool {
        let (remaining, steps) = (self.history.remaining(), attempt.flows.steps);
        let hazard = (remaining[steps / 2] / remaining[steps]).ln() / (steps - steps / 2) as f64;
        let steps_left = (remaining[steps].ln() - (NEGLIGIBLE * LEAST_LEVEL).ln()) / hazard;
        let is_soon = steps_left > 0.0 && steps_left <= MOST_DYING_STEPS * steps as f64;
        self.may_drop_the_rest && is_soon && self.effort.check_steps(steps_left, attempt.step_work).is_ok()
    }

    fn attempt(&mut self, sets: &MetastableSets) -> Result<Attempt<'a, R>, Stop> {
        let (step_work, bytes) = Flows::<R>::cost(self.part, sets);
        self.effort.spend(step_work * sets.stride as f64)?;
        self.effort.check(0.0, bytes)?;
        let target = match self.goal {
            Goal::Rate(_) => FINEST_RESIDUAL,
            _ if self.part.edges() > LARGE_EDGES => LARGE_RESIDUAL,
            _ => TIGHT,
        };
        let progress = Progress::new(self.part, target, self.effort.job.tolerance);
        Ok(Attempt { flows: Flows::new(self.part, sets), progress, step_work })
    }

    /// Steps on while that promises to end well, and at least to `patience`, but not past `most_steps`.
    fn pursue(&mut self, attempt: &mut Attempt<'a, R>, patience: usize, most_steps: usize) -> Result<Pursuit, Stop> {
        let Attempt { flows, progress, step_work } = attempt;
        loop {
            let steps = progress.next_look(flows.stride);
            if steps >= self.wanted {
                return self.step_to_the_end().map(|()| Pursuit::Finished);
            }
            self.effort.spend(*step_work * (steps - flows.steps) as f64)?;
            self.advance_both(flows, steps);
            let remaining = self.history.remaining();
            let last = remaining[remaining.len() - 1];
            if is_plain::<R>() && last < LEAST_PLAIN.into() {
                return Err(Stop::OutOfRange);
            } else if last.is_zero() || self.is_rest_negligible(flows, last) {
                return Ok(Pursuit::Finished);
            } else if self.is_outlasted(flows) {
                return self.step_to_the_end().map(|()| Pursuit::Finished);
            }
            let reading = flows.read(&remaining, &self.history.gathered().collect::<Vec<Wide>>())?;
            let is_accepted = progress.accepts(steps, reading.as_ref().map_or(f64::INFINITY, |read| read.residual));
            if let Some(reading) = reading.filter(|_| is_accepted) {
                let (phases, rate_error) = (phases(flows, &remaining), reading.residual);
                return Ok(Pursuit::Proved(Proof { steps, chain: reading.chain, phases, rate_error }));
            }
            if steps >= most_steps || !progress.goes_on(patience, *step_work, self.effort) {
                return Ok(Pursuit::Stalled);
            }
        }
    }

    /// Half of the columns, the other half and the history are three jobs, so two threads take them in three shifts.
    fn advance_both(&mut self, flows: &mut Flows<R>, steps: usize) {
        let (history, needed) = (&mut self.history, steps + flows.stride - 1);
        let (halfway, new_steps) = (needed.midpoint(history.steps()), steps - flows.steps);
        let (first_half, second_half) = (new_steps / 2, new_steps - new_steps / 2);
        flows.steps = steps;
        let [some, others] = flows.halves();
        rayon::join(|| step_each(some, first_half), || step_each(others, first_half));
        rayon::join(|| step_each(some, second_half), || history.advance_to(halfway));
        rayon::join(|| step_each(others, second_half), || history.advance_to(needed));
    }

    fn step_to_the_end(&mut self) -> Result<(), Stop> {
        self.effort.spend(step_work::<R>(self.part, 1) * self.wanted.saturating_sub(self.history.steps()) as f64)?;
        self.history.advance_to(self.wanted);
        if is_plain::<R>() && self.history.forward.remaining() < LEAST_PLAIN.into() {
            Err(Stop::OutOfRange)
        } else {
            Ok(())
        }
    }

    /// If no state keeps half of its texts over the steps so far, what is `left` halves as often. It then adds at most
    /// 16 `left` steps² to a wait's variance, and less to anything else.
    fn is_rest_negligible(&self, flows: &Flows<R>, left: Wide) -> bool {
        let most_added = left * (4.0 * self.history.steps() as f64).powi(2);
        let is_small_beside = |answer: Wide| most_added <= answer * NEGLIGIBLE;
        let is_past_every_level = left <= (NEGLIGIBLE * LEAST_LEVEL).into();
        if !(self.may_drop_the_rest && is_past_every_level && self.history.gathered().all(is_small_beside)) {
            return false;
        }
        // A variance is at least half the chance of the second likeliest length.
        let ends = self.history.departures().map(|all| all.iter().copied().sum::<Wide>());
        let (_, second) = ends.fold((Wide::ZERO, Wide::ZERO), |top, end| (top.0.max(end), top.1.max(top.0.min(end))));
        is_small_beside(second) && self.part.live().all(|slot| flows.survival(slot).widen() <= 0.5.into())
    }

    /// The share of the longest lasting texts that pass through a slot.
    fn lasting_weight(&self, flows: &Flows<R>, slot: usize) -> Wide {
        self.history.forward.slots()[slot].widen() * flows.survival(slot).widen()
    }
}

/// The weight in each metastable set at each length of the stride that starts now.
fn phases<R: Real>(flows: &mut Flows<R>, remaining: &[Wide]) -> Vec<Vec<Wide>> {
    let lengths = flows.steps..flows.steps + flows.stride;
    if flows.sets() == 1 {
        return remaining[lengths].iter().map(|&weight| vec![weight]).collect();
    }
    let at = |steps: usize| {
        flows.advance_to(steps);
        flows.occupation()
    };
    lengths.map(at).collect()
}

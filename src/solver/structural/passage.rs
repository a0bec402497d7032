//! The wait for a hit as a table and one hazard, where it has that simple form.

use super::progress::Effort;
use super::search::{Asked, Found, Goal, search};
use crate::number::{Wide, sum};
use crate::structure::{ContractedGraph, Structure};

/// The share of a leak that is allowed for as not having come evenly over the steps.
const UNSTEADY_SHARE: f64 = 0.25;

pub(crate) struct Passage {
    /// The chance of a hit in each step.
    pub arrivals: Vec<Wide>,
    /// The chance that none comes within the steps asked for.
    pub never: Wide,
    /// The chance that one comes after the table, and the share of that which each step takes.
    pub later: Wide,
    pub hazard: Wide,
    /// The relative error of the mean wait.
    pub error: f64,
    /// That of any one entry of the table, which is the most that the leak has moved or been taken to move one.
    pub entry_error: f64,
}

impl Passage {
    /// Good for `longest` steps from the graph's seeds. `None` unless it is one part without a period or a slow
    /// metastable set.
    pub fn of(graph: ContractedGraph, longest: usize, effort: &mut Effort) -> Option<Self> {
        let structure = Structure::from_branchings(graph);
        let [part] = &structure.parts[..] else { return None };
        (structure.endings.is_empty() && part.exits == [0] && part.periods.contains(&1)).then_some(())?;
        let Found { departures, remaining, proof, .. } =
            rayon::scope(|_| search(&structure, part, Goal::Rate(longest), Asked::default(), effort)).ok()?;
        let steps = proof.as_ref().map_or(departures.len(), |proof| proof.steps);
        // Rows miss a sum of 1 by their rounding, so what goes on drifts with each step. The total shows by how much.
        let arrived = sum(&departures[..steps]);
        let leak = (arrived + remaining[steps]).to_f64() - 1.0;
        let drift = leak / sum(&remaining[..steps]).to_f64().max(1.0);
        let restored = |weight: Wide, steps: usize| weight - weight * (drift * steps as f64);
        let arrivals = departures[..steps].iter().zip(1..).map(|(&weight, steps)| restored(weight, steps)).collect();
        let (rest, error) = (restored(remaining[steps], steps), UNSTEADY_SHARE * leak.abs() * arrived.to_f64());
        let entry_error = leak.abs().max((drift * steps as f64).abs());
        let Some(proof) = proof else {
            return Some(Self { arrivals, never: rest, later: Wide::ZERO, hazard: Wide::ZERO, error, entry_error });
        };
        let hazard = proof.chain.exits[0][0];
        // A steep hazard doesn't give the chance of going on with its digits.
        (proof.chain.sets() == 1 && proof.phases.len() == 1 && hazard < 0.5.into()).then_some(())?;
        Some(Self { arrivals, never: Wide::ZERO, later: rest, hazard, error: error + proof.rate_error, entry_error })
    }
}

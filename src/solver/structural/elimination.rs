//! A wait's moments and ends by taking the branching states out one by one, for a few branching states with long paths
//! between them.
//!
//! Such a chain takes millions of steps to mix, and this costs only the cube of the branching states. Each edge carries
//! its chance and the first two moments of its length. Each pivot is the sum of what leaves a branching state, so
//! nothing is subtracted.

use crate::algebra::Elimination;
use crate::number::{Jet, Weight, Wide, sum};
use crate::structure::{Part, Structure};

/// With more branching states than this, or only shorter contracted paths, steps mix soon enough.
const MOST_BRANCHINGS: usize = 250;
const LEAST_PATH: usize = 1000;
/// A variance below this share of the mean square has lost too many digits.
const LEAST_VARIANCE_SHARE: f64 = 1e-3;

/// A chance, and that times the mean of a length and of half its square.
type Timed = Jet<Wide>;

pub(crate) struct Eliminated {
    /// The chance of ending by each exit.
    pub ends: Vec<Wide>,
    /// The mean and the standard deviation of the length at which a text ends, unless the variance has cancelled.
    pub moments: Option<(Wide, Wide)>,
}

fn timed(chance: Wide, length: usize) -> Timed {
    let length = length as f64;
    Jet([chance, chance * length, chance * (length * length / 2.0)])
}

/// Whether a structure is of the kind that this suits.
pub(crate) fn suits_elimination(structure: &Structure) -> bool {
    structure.parts.iter().all(|part| part.branchings() <= MOST_BRANCHINGS)
        && structure.parts.iter().any(|part| part.longest_path() >= LEAST_PATH)
}

/// `None` if a part has too many branching states, or smoothing's sums.
pub(crate) fn eliminate(structure: &Structure) -> Option<Eliminated> {
    let mut ends = vec![Vec::new(); structure.hits + 1];
    structure.endings.iter().for_each(|ending| ends[ending.exit].push(timed(ending.weight, ending.length)));
    for part in &structure.parts {
        let entering = timed(part.weight, structure.opening);
        part.exits.iter().zip(ways_out(part)?).for_each(|(&exit, way)| ends[exit].push(entering.times(&way)));
    }
    let ends: Vec<Timed> = ends.iter().map(|ways| sum(ways)).collect();
    let Jet([_, mean, half_square]) = sum(&ends);
    let (square, ends) = (half_square * 2.0, ends.iter().map(|end| end.0[0]).collect());
    let variance = square - mean * mean;
    Some(Eliminated { ends, moments: (variance >= square * LEAST_VARIANCE_SHARE).then(|| (mean, variance.sqrt())) })
}

/// From the part's starts to each of its exits.
fn ways_out(part: &Part) -> Option<Vec<Timed>> {
    let (exits, branchings) = (part.exits.len(), part.branchings());
    (branchings <= MOST_BRANCHINGS && !part.has_sums()).then_some(())?;
    let by_branching = |ways: &mut dyn Iterator<Item = (usize, Wide)>, symbols: usize| {
        let mut row = vec![Vec::new(); branchings];
        for (slot, chance) in ways {
            let (branching, delay) = part.place_of(slot);
            row[branching].push(timed(chance, symbols + delay));
        }
        row.iter().map(|ways| sum(ways)).collect::<Vec<Timed>>()
    };
    let mut ways = by_branching(&mut part.starts.iter().map(|start| (start.slot as usize, start.share)), 0);
    let row = |branching: usize| by_branching(&mut part.row(branching).map(|(slot, weight)| (slot, weight.into())), 1);
    let mut to_exits: Vec<Vec<Timed>> = (exits..branchings).map(row).collect();
    let to_branchings: Vec<Vec<Timed>> = to_exits.iter_mut().map(|row| row.split_off(exits)).collect();
    // What a row lacks of 1: the chance of an exit, less the moments of the lengths to the branching states.
    let lack = |(to_exits, to_branchings): (&Vec<Timed>, &Vec<Timed>)| {
        let Jet([_, mean, half_square]) = sum(to_branchings);
        Jet([sum(to_exits).0[0], -mean, -half_square])
    };
    let lacks = to_exits.iter().zip(&to_branchings).map(lack).collect();
    for (visits, row) in Elimination::new(to_branchings, lacks).visits(ways.split_off(exits)).iter().zip(&to_exits) {
        ways.iter_mut().zip(row).for_each(|(way, last)| way.add_product(visits, last));
    }
    Some(ways)
}

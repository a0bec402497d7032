//! The types of occurrence, each a phrase and the state that it leaves the model in.
//!
//! A phrase's *head* is its longest start that is a context, and the rest is its *body*. The text ends with the head
//! just when the state does. A phrase as long as the order has one type, and a shorter one has a type for each context
//! that ends with it.

use std::ops::Range;

use crate::model::{Node, ROOT, State, Trie};
use crate::solver::renewal::Parts;
use crate::symbols::Symbol;

/// The equations cost the cube of the types, so with more the general engine is quicker.
const MOST_TYPES: usize = 200;
/// Overlaps cost the square of a phrase's length.
const LONGEST_PHRASE: usize = 1000;
/// The products of a weight this light, and of its errors, are still far from underflow.
const LEAST_WEIGHT: f64 = 1e-200;

pub(in crate::solver::renewal) struct OccurrenceType {
    pub phrase: usize,
    pub exit: usize,
    pub body: usize,
    entries: Range<usize>,
    /// The long-run chance that one ends at a given place.
    pub rate: f64,
}

/// An occurrence `shift` symbols after another, whose head ended before that one did.
pub(in crate::solver::renewal) struct Overlap {
    pub from: usize,
    pub to: usize,
    pub shift: usize,
    pub weight: f64,
}

#[derive(Default)]
pub(in crate::solver::renewal) struct Types {
    pub all: Vec<OccurrenceType>,
    /// The rows of the states that end with a head, each with the body's weight from there.
    entries: Vec<(usize, f64)>,
    /// In the order of `from`.
    pub overlaps: Vec<Overlap>,
    /// The sum over the phrases of the length of their entries' weights.
    pub breadth: f64,
    pub rate: f64,
    pub shortest: usize,
    pub longest: usize,
    /// A phrase's exits and entries, before they are sorted.
    typed: Vec<(usize, usize, f64)>,
}

/// The Markov renewal equations don't suit the row.
pub(in crate::solver::renewal) struct Unsuitable;

/// The head's node.
pub(in crate::solver::renewal) fn head(contexts: &Trie, phrase: &[Symbol]) -> Node {
    let mut node = ROOT;
    for &symbol in phrase {
        let Some(child) = contexts.child(node, symbol) else { break };
        node = child;
    }
    node
}

/// The weight of typing `symbols` from a row's state, and the row after them; `None` if they can't be typed.
#[inline]
fn typed(parts: &Parts, row: usize, symbols: &[Symbol]) -> Result<Option<(f64, usize)>, Unsuitable> {
    let (mut weight, mut state): (f64, State) = (1.0, parts.transfer.origins[row]);
    for &symbol in symbols {
        let factor;
        (factor, state) = parts.scalar.step(state, symbol);
        if factor == 0.0 {
            return Ok(None);
        }
        weight *= factor;
    }
    let exit = parts.scalar.row(state).filter(|_| weight >= LEAST_WEIGHT).ok_or(Unsuitable)?;
    Ok(Some((weight, exit)))
}

impl Types {
    /// The `phrases` are distinct. If there is no type, the model can type none of them.
    pub fn find(&mut self, parts: &Parts, phrases: &[&[Symbol]]) -> Result<(), Unsuitable> {
        let holds = |outer: &[Symbol], inner: &[Symbol]| {
            outer.len() > inner.len() && outer.windows(inner.len()).any(|window| window == inner)
        };
        self.longest = phrases.iter().map(|phrase| phrase.len()).max().unwrap_or(0);
        self.shortest = phrases.iter().map(|phrase| phrase.len()).min().unwrap_or(0);
        let is_small = self.longest <= LONGEST_PHRASE && phrases.len() <= MOST_TYPES;
        if !is_small || phrases.iter().any(|outer| phrases.iter().any(|inner| holds(outer, inner))) {
            return Err(Unsuitable);
        }
        self.all.clear();
        self.entries.clear();
        self.overlaps.clear();
        self.breadth = 0.0;
        (0..phrases.len()).try_for_each(|index| self.add_types(parts, index, phrases[index]))?;
        self.rate = self.all.iter().map(|own_type| own_type.rate).sum();
        (0..self.all.len()).try_for_each(|from| self.add_overlaps(parts, phrases, from))
    }

    fn add_types(&mut self, parts: &Parts, index: usize, phrase: &[Symbol]) -> Result<(), Unsuitable> {
        let contexts = &parts.chain.shape.contexts;
        let head = head(contexts, phrase);
        let body = &phrase[contexts.depth(head)..];
        self.typed.clear();
        for entry in parts.model.survey.endings.with(head).iter().map(|&row| row as usize) {
            self.typed.extend(typed(parts, entry, body)?.map(|(weight, exit)| (exit, entry, weight)));
        }
        self.typed.sort_unstable_by_key(|way| (way.0, way.1));
        self.breadth +=
            self.typed.iter().fold(0.0, |length: f64, way| if length > 0.0 { length.hypot(way.2) } else { way.2 });
        for ways in self.typed.chunk_by(|a, b| a.0 == b.0) {
            let entries = self.entries.len()..self.entries.len() + ways.len();
            self.entries.extend(ways.iter().map(|way| (way.1, way.2)));
            let rate = ways.iter().map(|way| parts.model.limits[way.1] * way.2).sum();
            self.all.push(OccurrenceType { phrase: index, exit: ways[0].0, body: body.len(), entries, rate });
        }
        if self.all.len() > MOST_TYPES { Err(Unsuitable) } else { Ok(()) }
    }

    fn add_overlaps(&mut self, parts: &Parts, phrases: &[&[Symbol]], from: usize) -> Result<(), Unsuitable> {
        let (earlier, mut first) = (phrases[self.all[from].phrase], 0);
        for own in self.all.chunk_by(|a, b| a.phrase == b.phrase) {
            let later = phrases[own[0].phrase];
            for shift in 1..own[0].body {
                let (shared, added) = later.split_at(later.len() - shift);
                let is_border =
                    shared.len() < earlier.len() && earlier[earlier.len() - shared.len()..].iter().eq(shared);
                if is_border && let Some((weight, exit)) = typed(parts, self.all[from].exit, added)? {
                    let to = first + own.iter().position(|own_type| own_type.exit == exit).ok_or(Unsuitable)?;
                    self.overlaps.push(Overlap { from, to, shift, weight });
                }
            }
            first += own.len();
        }
        Ok(())
    }

    #[inline]
    pub fn entries(&self, own_type: &OccurrenceType) -> &[(usize, f64)] {
        &self.entries[own_type.entries.clone()]
    }

    /// The most that the overlaps after one type weigh, at a real t.
    #[inline]
    pub fn overlapping(&self, t: f64) -> f64 {
        let weigh = |own: &[Overlap]| own.iter().map(|overlap| overlap.weight * t.powi(overlap.shift as i32)).sum();
        self.overlaps.chunk_by(|a, b| a.from == b.from).map(weigh).fold(0.0, f64::max)
    }
}

//! Glushkov's automaton: a *position* for each symbol that a pattern reads, and the positions that can follow it.
//!
//! It is built from the right, each part in front of what follows it. A gap of several lengths chooses its length on
//! entry, so a match under way is known by the symbols that it still needs, and the subsets come out nearly minimal.

use super::Recipe;
use super::classes::Classes;
use super::sides::{Condition, Side};
use crate::error::Result;
use crate::pattern::tree::Pattern;

/// Patterns share the positions of a common beginning, up to this many. It keeps the subsets of a long list small.
const MOST_SHARED: usize = 64;
/// Optional parts can make the links the square of the positions.
const MOST_LINKS: usize = 5_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Goal {
    Position(u32),
    Match(u32),
    /// The top of the loop that is being built.
    Again,
}

/// A way on, which may be open only between some symbols, or at one end of the text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    goal: Goal,
    condition: Condition,
}

impl Link {
    fn to(goal: Goal) -> Self {
        Self { goal, condition: Condition::ALWAYS }
    }

    fn only_if(self, condition: Condition) -> Self {
        Self { condition: self.condition.and(condition), ..self }
    }
}

pub(super) struct Position<'a> {
    /// The classes that it reads.
    pub classes: &'a [u32],
    pub next: Vec<(u32, Condition)>,
    /// The patterns that it completes.
    pub matches: Vec<(u32, Condition)>,
    /// No more mismatches than this can be used after it.
    pub useful_mismatches: u32,
    /// If its first match comes after just so many symbols of one set: those, and the set's classes.
    pub run_to_match: Option<(u32, &'a [u32])>,
}

pub(super) struct Positions<'a> {
    pub all: Vec<Position<'a>>,
    /// The side that each class is.
    pub sides: Vec<Side>,
    /// A position that reads nothing, and leads to where a match can begin.
    pub beginning: u32,
    pub has_empty_set: bool,
}

struct Builder<'a, 'r> {
    recipe: &'r Recipe<'r>,
    classes: &'a Classes<'a>,
    /// Each position's classes and links.
    made: Vec<(&'a [u32], Vec<Link>)>,
    links: usize,
}

impl<'a> Positions<'a> {
    /// For the recipe's patterns with these `indices`.
    pub fn of(recipe: &Recipe, indices: &[u32], classes: &'a Classes<'a>) -> Result<Self> {
        let mut builder = Builder { recipe, classes, made: Vec::new(), links: 0 };
        let mut options = Vec::new();
        for &index in indices {
            match recipe.patterns[index as usize].parts() {
                [Pattern::Choice(own)] => options.extend(own.iter().map(|option| (option.parts(), index))),
                parts => options.push((parts, index)),
            }
        }
        options.sort_unstable();
        let beginnings = builder.shared(&options, 0)?;
        let (mut made, count) = (builder.made, classes.count);
        let (has_empty_set, beginning) = (made.iter().any(|own| own.0.is_empty()), made.len() as u32);
        made.push((&[], beginnings));

        let mut all: Vec<Position> = Vec::with_capacity(made.len());
        for (classes, links) in made {
            let mut position =
                Position { classes, next: Vec::new(), matches: Vec::new(), useful_mismatches: 0, run_to_match: None };
            for link in links {
                match link.goal {
                    Goal::Position(next) => position.next.push((next, link.condition)),
                    Goal::Match(pattern) => position.matches.push((pattern, link.condition)),
                    Goal::Again => {}
                }
            }
            // Only a loop leads to a position that isn't made yet.
            let useful_by = |&(next, _): &(u32, Condition)| match all.get(next as usize) {
                Some(next) => next.useful_mismatches.saturating_add(u32::from(next.classes.len() < count)),
                None => recipe.mismatches,
            };
            position.useful_mismatches = position.next.iter().map(useful_by).max().unwrap_or(0).min(recipe.mismatches);
            position.run_to_match = run_to_match(&position, &all);
            all.push(position);
        }
        Ok(Self { all, sides: classes.sides(), beginning, has_empty_set })
    }
}

fn run_to_match<'a>(position: &Position, earlier: &[Position<'a>]) -> Option<(u32, &'a [u32])> {
    let [(next, Condition::ALWAYS)] = position.next[..] else { return None };
    let next = earlier.get(next as usize).filter(|_| position.matches.is_empty())?;
    match next.run_to_match {
        _ if next.matches.iter().any(|own| own.1 == Condition::ALWAYS) => Some((1, next.classes)),
        Some((symbols, classes)) if classes == next.classes => Some((symbols + 1, classes)),
        _ => None,
    }
}

impl Builder<'_, '_> {
    /// The ways into sorted `options`, each some parts and their pattern, past the `depth` parts that they all share.
    fn shared(&mut self, options: &[(&[Pattern], u32)], depth: usize) -> Result<Vec<Link>> {
        let mut links = Vec::new();
        for group in options.chunk_by(|a, b| a.0.get(depth) == b.0.get(depth)) {
            match group[0].0.get(depth) {
                Some(first @ Pattern::One(_)) if group.len() > 1 && depth < MOST_SHARED => {
                    let after = self.shared(group, depth + 1)?;
                    links.extend(self.before(first, after)?);
                }
                _ => {
                    for &(parts, index) in group {
                        links.extend(self.all_before(&parts[depth..], vec![Link::to(Goal::Match(index))])?);
                    }
                }
            }
        }
        Ok(links)
    }

    fn all_before(&mut self, parts: &[Pattern], after: Vec<Link>) -> Result<Vec<Link>> {
        parts.iter().rev().try_fold(after, |after, part| self.before(part, after))
    }

    fn copies_before(&mut self, inner: &Pattern, copies: u32, after: Vec<Link>) -> Result<Vec<Link>> {
        (0..copies).try_fold(after, |after, _| self.before(inner, after))
    }

    /// Makes the pattern's positions, leading on to `after`, and gives the ways into them.
    fn before(&mut self, pattern: &Pattern, after: Vec<Link>) -> Result<Vec<Link>> {
        self.spend(after.len())?;
        let only_if = |condition: Condition| Ok(after.iter().map(|link| link.only_if(condition)).collect());
        match pattern {
            Pattern::One(set) => {
                self.made.push((self.classes.in_set(set), after));
                Ok(vec![Link::to(Goal::Position(self.made.len() as u32 - 1))])
            }
            Pattern::Sequence(parts) => self.all_before(parts, after),
            Pattern::Choice(options) => {
                let ways = options.iter().map(|option| self.before(option, after.clone()));
                Ok(distinct(ways.collect::<Result<Vec<_>>>()?.concat()))
            }
            Pattern::Repeat { inner, least, most: Some(most) } => {
                let mut longest = self.copies_before(inner, *least, after)?;
                let mut ways = longest.clone();
                for _ in *least..*most {
                    longest = self.before(inner, longest)?;
                    ways.extend(&longest);
                }
                Ok(distinct(ways))
            }
            Pattern::Repeat { inner, least, most: None } => {
                let looping = self.any_number_before(inner, after)?;
                self.copies_before(inner, *least, looping)
            }
            Pattern::TextStart => only_if(Condition::text_start()),
            Pattern::TextEnd => only_if(Condition::text_end()),
            Pattern::Boundary(boundary) => only_if(self.classes.condition(boundary)),
        }
    }

    fn any_number_before(&mut self, inner: &Pattern, after: Vec<Link>) -> Result<Vec<Link>> {
        let first_made = self.made.len();
        let mut top = self.before(inner, vec![Link::to(Goal::Again)])?;
        // A round that reads nothing leads nowhere new.
        top.retain(|link| link.goal != Goal::Again);
        top.extend(after);
        for position in first_made..self.made.len() {
            let mut links = std::mem::take(&mut self.made[position].1);
            for again in links.extract_if(.., |link| link.goal == Goal::Again).collect::<Vec<Link>>() {
                self.spend(top.len())?;
                links.extend(top.iter().map(|link| link.only_if(again.condition)));
            }
            self.made[position].1 = distinct(links);
        }
        Ok(top)
    }

    fn spend(&mut self, links: usize) -> Result<()> {
        self.links += links;
        if self.links > MOST_LINKS {
            return Err(self.recipe.too_large("has too many optional parts that can follow each other"));
        }
        Ok(())
    }
}

fn distinct(mut links: Vec<Link>) -> Vec<Link> {
    links.sort_unstable();
    links.dedup();
    links
}

//! Glushkov's automaton: a *position* for each symbol that a pattern reads, and the positions that can follow it.
//!
//! It is built from the right, each part in front of what follows it. A gap of several lengths chooses its length on
//! entry, so a match under way is known by the symbols that it still needs, and the subsets come out nearly minimal.

use super::Recipe;
use super::classes::Classes;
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

/// A way on, which may be open only at one end of the text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    goal: Goal,
    needs_start: bool,
    needs_end: bool,
}

impl Link {
    fn to(goal: Goal) -> Self {
        Self { goal, needs_start: false, needs_end: false }
    }
}

pub(super) struct Position<'a> {
    /// The classes that it reads.
    pub classes: &'a [u32],
    pub next: Vec<u32>,
    /// The patterns that it completes, and those that it completes only at the text's end.
    pub matches: Vec<u32>,
    pub matches_at_end: Vec<u32>,
    /// No more mismatches than this can be used after it.
    pub useful_mismatches: u32,
    /// If its first match comes after just so many symbols of one set: those, and the set's classes.
    pub run_to_match: Option<(u32, &'a [u32])>,
}

pub(super) struct Positions<'a> {
    pub all: Vec<Position<'a>>,
    pub classes: usize,
    /// Two positions that read nothing. They lead to where a match can begin: at any place, and at the text's start.
    pub anywhere: u32,
    pub text_start: u32,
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
        let (at_start, anywhere): (Vec<Link>, _) =
            builder.shared(&options, 0)?.into_iter().partition(|link| link.needs_start);
        let (mut made, count) = (builder.made, classes.count);
        let (has_empty_set, reading) = (made.iter().any(|own| own.0.is_empty()), made.len() as u32);
        made.push((&[], anywhere));
        made.push((&[], at_start.into_iter().map(|link| Link { needs_start: false, ..link }).collect()));

        let mut all: Vec<Position> = Vec::with_capacity(made.len());
        for (classes, links) in made {
            let mut position = Position {
                classes,
                next: Vec::new(),
                matches: Vec::new(),
                matches_at_end: Vec::new(),
                useful_mismatches: 0,
                run_to_match: None,
            };
            for link in links.into_iter().filter(|link| !link.needs_start) {
                match (link.goal, link.needs_end) {
                    (Goal::Position(next), false) => position.next.push(next),
                    (Goal::Match(pattern), false) => position.matches.push(pattern),
                    (Goal::Match(pattern), true) => position.matches_at_end.push(pattern),
                    _ => {}
                }
            }
            // Only a loop leads to a position that isn't made yet.
            let useful_by = |&next: &u32| match all.get(next as usize) {
                Some(next) => next.useful_mismatches.saturating_add(u32::from(next.classes.len() < count)),
                None => recipe.mismatches,
            };
            position.useful_mismatches = position.next.iter().map(useful_by).max().unwrap_or(0).min(recipe.mismatches);
            position.run_to_match = run_to_match(&position, &all);
            all.push(position);
        }
        Ok(Self { all, classes: count, anywhere: reading, text_start: reading + 1, has_empty_set })
    }
}

fn run_to_match<'a>(position: &Position, earlier: &[Position<'a>]) -> Option<(u32, &'a [u32])> {
    let [next] = position.next[..] else { return None };
    let next =
        earlier.get(next as usize).filter(|_| position.matches.is_empty() && position.matches_at_end.is_empty())?;
    match next.run_to_match {
        _ if !next.matches.is_empty() => Some((1, next.classes)),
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
    fn before(&mut self, pattern: &Pattern, mut after: Vec<Link>) -> Result<Vec<Link>> {
        self.spend(after.len())?;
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
            Pattern::TextStart | Pattern::TextEnd => {
                for link in &mut after {
                    link.needs_start |= *pattern == Pattern::TextStart;
                    link.needs_end |= *pattern == Pattern::TextEnd;
                }
                Ok(after)
            }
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
                links.extend(top.iter().map(|link| Link {
                    goal: link.goal,
                    needs_start: link.needs_start || again.needs_start,
                    needs_end: link.needs_end || again.needs_end,
                }));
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

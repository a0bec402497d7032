//! The subset construction. A state is the matches under way: each a position, and the mismatches that it has left.
//!
//! For anchors and boundaries it also has the side that its last symbol was, and the matches that have ended but are
//! *pending*: only the next symbol, or the text's end, can show that they hold.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::positions::Positions;
use super::sides::{SIDES_BEFORE, Side, Sides, TEXT_END, beside_a_prompt};
use super::{Fit, Output, Purpose, Recipe, Table};
use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::limits::MAX_PATTERN_STATES;
use crate::settings::check_memory;

/// The work is counted in threads that move on. A step of the table, with its share of minimising, counts as some, and
/// a lookup as more. The limit is about a second's.
const STEP_WORK: usize = 4;
const LOOKUP_WORK: usize = 24;
const MOST_WORK: usize = 150_000_000;
/// The table, its growth, and what minimising it takes.
const BYTES_PER_STEP: usize = 16;
const BYTES_PER_STATE: usize = 80;
const BYTES_PER_THREAD: usize = 2 * size_of::<Thread>();

/// Where a match may begin.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Search<'p> {
    /// Also in a prompt of these classes.
    Anywhere(&'p [u32]),
    /// At the first symbol only, which has this side before it.
    After(Side),
}

/// A match under way: its position in the high bits, and the mismatches that it has left in the low ones.
type Thread = u32;

/// A pattern whose match has ended, and the sides after it with which that holds.
type Pending = (u32, Sides);

/// What a state is besides its threads.
#[derive(Clone, Copy, PartialEq, Hash)]
struct Facts {
    output: Output,
    last_side: Side,
    /// The number of its list of pending matches.
    pending: u32,
}

struct Subsets<'a> {
    recipe: &'a Recipe<'a>,
    positions: &'a Positions<'a>,
    spare_bits: u32,
    /// The sides that can come after a place.
    possible_sides: Sides,
    /// Each state's threads, end to end, and where each state's start.
    threads: Vec<Thread>,
    offsets: Vec<usize>,
    facts: Vec<Facts>,
    /// The distinct lists of pending matches, the empty one first, and their numbers.
    pending_lists: Vec<Vec<Pending>>,
    pending_numbers: FxHashMap<Vec<Pending>, u32>,
    /// Part of each state's hash, and its number.
    index: HashTable<(u32, u32)>,
    work: usize,
    nearest_runs: Vec<(*const u32, u32)>,
}

pub(super) fn table(recipe: &Recipe, positions: &Positions, search: Search) -> Result<Table> {
    let most_spare = positions.all.iter().map(|position| position.useful_mismatches).max().unwrap_or(0);
    let spare_bits = u32::BITS - most_spare.leading_zeros();
    if (positions.all.len() as u64) << spare_bits > u64::from(Thread::MAX) {
        return Err(recipe.too_large("has too many places for so many mismatches"));
    }
    let mut subsets = Subsets {
        recipe,
        positions,
        spare_bits,
        possible_sides: positions.sides.iter().fold(1 << TEXT_END, |sides, side| sides | 1 << side),
        threads: Vec::new(),
        offsets: vec![0],
        facts: Vec::new(),
        pending_lists: vec![Vec::new()],
        pending_numbers: FxHashMap::default(),
        index: HashTable::new(),
        work: 0,
        nearest_runs: Vec::new(),
    };
    let beginning = subsets.thread(positions.beginning, u32::MAX);
    let mut begun = vec![vec![Vec::new(); positions.sides.len()]; SIDES_BEFORE.into()];
    match search {
        Search::Anywhere(prompt) => {
            let (threads, side) = subsets.after_prompt(beginning, prompt);
            subsets.number(&threads, Facts { output: Output::default(), last_side: side, pending: 0 });
            for side in positions.sides.iter().copied().chain([side]).collect::<BTreeSet<Side>>() {
                subsets.move_on(beginning, side, &mut begun[usize::from(side)]);
            }
        }
        Search::After(side) => _ = subsets.state(&mut vec![beginning], side, &[]),
    }
    let next = subsets.explore(&begun)?;
    Ok(Table {
        classes: positions.sides.len(),
        next,
        outputs: subsets.facts.iter().map(|facts| facts.output).collect(),
    })
}

impl Subsets<'_> {
    /// The matches that are under way where a prompt ends, and the side before the text. Those that end in it don't
    /// count.
    fn after_prompt(&mut self, beginning: Thread, prompt: &[u32]) -> (Vec<Thread>, Side) {
        let Some(&last) = prompt.last() else { return (Vec::new(), TEXT_END) };
        let (mut threads, mut side, sides) = (Vec::new(), beside_a_prompt(TEXT_END), &self.positions.sides);
        for &class in prompt {
            let mut by_class = vec![Vec::new(); sides.len()];
            threads.into_iter().chain([beginning]).for_each(|thread| self.move_on(thread, side, &mut by_class));
            (threads, side) = (by_class.swap_remove(class as usize), sides[class as usize]);
            self.keep_the_best(&mut threads);
        }
        (threads, beside_a_prompt(sides[last as usize]))
    }

    /// Of two threads at one position, that with more mismatches left can do all that the other can.
    #[inline]
    fn keep_the_best(&self, threads: &mut Vec<Thread>) {
        threads.sort_unstable_by(|a, b| b.cmp(a));
        threads.dedup_by_key(|thread| *thread >> self.spare_bits);
    }

    /// Every state's steps. `begun` has, for each side, the matches that each class begins after it.
    fn explore(&mut self, begun: &[Vec<Vec<Thread>>]) -> Result<Vec<u32>> {
        let (classes, mut next, mut state) = (self.positions.sides.len(), Vec::new(), 0);
        // Most classes of a large alphabet end every match under way, and so always lead to the same state.
        let mut afresh = vec![vec![None; classes]; SIDES_BEFORE.into()];
        let mut by_class = vec![Vec::new(); classes];
        while let Some(&Facts { output, last_side, pending }) = self.facts.get(state) {
            self.check_size(next.len() + classes)?;
            if output.matches > 0 && self.recipe.purpose != Purpose::Count {
                next.extend(std::iter::repeat_n(state as u32, classes));
            } else {
                for place in self.offsets[state]..self.offsets[state + 1] {
                    self.move_on(self.threads[place], last_side, &mut by_class);
                    self.check_work()?;
                }
                let (begun, afresh) = (&begun[usize::from(last_side)], &mut afresh[usize::from(last_side)]);
                for (class, threads) in by_class.iter_mut().enumerate() {
                    next.push(if threads.is_empty() && pending == 0 {
                        *afresh[class].get_or_insert_with(|| self.after(class, threads, &begun[class], pending))
                    } else {
                        self.after(class, threads, &begun[class], pending)
                    });
                }
            }
            self.work += classes * STEP_WORK;
            state += 1;
        }
        Ok(next)
    }

    /// The state after reading `class`, which moved `threads` on and began those that are `begun`. It empties
    /// `threads`.
    fn after(&mut self, class: usize, threads: &mut Vec<Thread>, begun: &[Thread], pending: u32) -> u32 {
        let side = self.positions.sides[class];
        let holding = self.pending_lists[pending as usize].iter().filter(|own| own.1 >> side & 1 == 1);
        let confirmed: Vec<u32> = holding.map(|own| own.0).collect();
        let is_cut_off = !confirmed.is_empty() && self.starts_afresh();
        if is_cut_off {
            threads.clear();
        }
        // The symbol that confirms a match is no part of it, and may begin the next.
        if !is_cut_off || self.recipe.purpose == Purpose::Count {
            threads.extend_from_slice(begun);
        }
        let state = self.state(threads, side, &confirmed);
        threads.clear();
        state
    }

    /// Whether a match ends all those that are under way.
    fn starts_afresh(&self) -> bool {
        self.recipe.purpose != Purpose::Count || self.recipe.non_overlapping
    }

    #[inline]
    fn check_work(&self) -> Result<()> {
        if self.work <= MOST_WORK {
            return Ok(());
        }
        Err(self
            .recipe
            .too_large(format_args!("has {} states and is still growing at the limit of its work", self.facts.len())))
    }

    fn check_size(&self, steps: usize) -> Result<()> {
        checkpoint();
        let states = self.facts.len();
        if states > MAX_PATTERN_STATES {
            return Err(self
                .recipe
                .too_large(format_args!("has over {MAX_PATTERN_STATES} states, which is the limit")));
        }
        let bytes = steps * BYTES_PER_STEP + states * BYTES_PER_STATE + self.threads.len() * BYTES_PER_THREAD;
        if bytes as u64 > self.recipe.max_memory {
            // It is still growing, so it needs at least twice what it has.
            let what = format!("the automaton for {}", self.recipe.name);
            check_memory(2.0 * bytes as f64, self.recipe.max_memory, &what, "shorten its gaps and repeats")?;
        }
        self.check_work()
    }

    #[inline]
    fn thread(&self, position: u32, spare: u32) -> Thread {
        position << self.spare_bits | spare.min(self.positions.all[position as usize].useful_mismatches)
    }

    /// Adds to each class's list what becomes of `thread` when that class is read after `last_side`.
    #[inline]
    fn move_on(&mut self, thread: Thread, last_side: Side, by_class: &mut [Vec<Thread>]) {
        let (all, spare) = (&self.positions.all, thread & ((1 << self.spare_bits) - 1));
        for &(next, condition) in &all[(thread >> self.spare_bits) as usize].next {
            let (matched, classes) = (self.thread(next, spare), all[next as usize].classes);
            let allowed = condition.allowed_after(last_side);
            let is_allowed = |class: u32| allowed >> self.positions.sides[class as usize] & 1 == 1;
            if spare == 0 {
                classes
                    .iter()
                    .filter(|&&class| is_allowed(class))
                    .for_each(|&class| by_class[class as usize].push(matched));
                self.work += 1 + classes.len();
            } else {
                let (mismatched, mut members) = (self.thread(next, spare - 1), classes.iter().peekable());
                for (class, threads) in (0..).zip(by_class.iter_mut()) {
                    let moved = if members.next_if_eq(&&class).is_some() { matched } else { mismatched };
                    threads.extend(is_allowed(class).then_some(moved));
                }
                self.work += by_class.len();
            }
        }
    }

    /// The number of the state in which these threads have just read a symbol of `last_side`, which `confirmed` some
    /// patterns' pending matches.
    fn state(&mut self, threads: &mut Vec<Thread>, last_side: Side, confirmed: &[u32]) -> u32 {
        self.work += LOOKUP_WORK + threads.len();
        self.keep_the_best(threads);
        let (completed, mut pending) = self.ended_matches(threads, last_side);
        if self.starts_afresh() && !completed.is_empty() {
            threads.clear();
            pending.clear();
        } else if self.starts_afresh() && self.recipe.mismatches == 0 {
            self.drop_the_overtaken(threads);
        }
        threads.retain(|thread| !self.positions.all[(thread >> self.spare_bits) as usize].next.is_empty());
        let output = self.output(confirmed, &completed, &pending);
        let facts = Facts { output, last_side, pending: self.pending_number(pending) };
        self.number(threads, facts)
    }

    #[inline]
    fn number(&mut self, threads: &[Thread], facts: Facts) -> u32 {
        let hash = FxBuildHasher.hash_one((threads, facts)) as u32;
        let spread = |hash: u32| u64::from(hash) << u32::BITS | u64::from(hash);
        let is_same = |&(own_hash, state): &(u32, u32)| {
            let state = state as usize;
            own_hash == hash
                && self.threads[self.offsets[state]..self.offsets[state + 1]] == *threads
                && self.facts[state] == facts
        };
        if let Some(&(_, state)) = self.index.find(spread(hash), is_same) {
            return state;
        }
        let state = self.facts.len() as u32;
        self.threads.extend_from_slice(threads);
        self.offsets.push(self.threads.len());
        self.facts.push(facts);
        self.index.insert_unique(spread(hash), (hash, state), |entry| spread(entry.0));
        state
    }

    fn pending_number(&mut self, mut pending: Vec<Pending>) -> u32 {
        // What only the text's end confirms is in the output already.
        pending.retain(|own| own.1 != 1 << TEXT_END);
        if pending.is_empty() {
            return 0;
        }
        *self.pending_numbers.entry(pending).or_insert_with_key(|pending| {
            self.pending_lists.push(pending.clone());
            self.pending_lists.len() as u32 - 1
        })
    }

    /// Of the matches that lack only a run of the same set, the nearest to its end comes first whenever any does.
    /// Without the others, a key's shape such as `AC[A-Z0-9]{32}` takes dozens of states and not millions.
    fn drop_the_overtaken(&mut self, threads: &mut Vec<Thread>) {
        let (all, nearest) = (&self.positions.all, &mut self.nearest_runs);
        // Equal sets share their list of classes.
        let run =
            |thread: &Thread| all[*thread as usize].run_to_match.map(|(symbols, classes)| (classes.as_ptr(), symbols));
        nearest.clear();
        nearest.extend(threads.iter().filter_map(run));
        if nearest.len() > 1 {
            nearest.sort_unstable();
            nearest.dedup_by_key(|run| run.0);
            threads.retain(|thread| run(thread).is_none_or(|run| nearest.binary_search(&run).is_ok()));
        }
    }

    /// The patterns with a match that ends here: those that are complete whatever follows, and those that are pending.
    fn ended_matches(&self, threads: &[Thread], last_side: Side) -> (Vec<u32>, Vec<Pending>) {
        let matches =
            threads.iter().flat_map(|thread| &self.positions.all[(thread >> self.spare_bits) as usize].matches);
        let mut ended: Vec<Pending> =
            matches.map(|&(pattern, own)| (pattern, own.allowed_after(last_side) & self.possible_sides)).collect();
        ended.sort_unstable();
        let (mut completed, mut pending) = (Vec::new(), Vec::new());
        for ways in ended.chunk_by(|one, other| one.0 == other.0) {
            match ways.iter().fold(0, |sides, way| sides | way.1) {
                0 => {}
                sides if sides == self.possible_sides => completed.push(ways[0].0),
                sides => pending.push((ways[0].0, sides)),
            }
        }
        (completed, pending)
    }

    fn output(&self, confirmed: &[u32], completed: &[u32], pending: &[Pending]) -> Output {
        let can_end = matches!(self.recipe.purpose, Purpose::Stop | Purpose::Count);
        let at_end = pending.iter().filter(|own| can_end && own.1 >> TEXT_END & 1 == 1).count();
        let counted = |patterns: usize| if self.starts_afresh() { u32::from(patterns > 0) } else { patterns as u32 };
        // A tie goes to the pattern with the shorter shortest match, and then to the earlier.
        let shortest = |&pattern: &u32| self.recipe.patterns[pattern as usize].shortest(&|_| true);
        let entrants = confirmed.iter().chain(completed).copied().filter(|_| self.recipe.purpose == Purpose::Race);
        let winner = entrants.min_by_key(shortest).unwrap_or(0);
        Output {
            matches: counted(confirmed.len()) + counted(completed.len()),
            at_end: counted(at_end),
            winner,
            fit: Fit::Yes,
        }
    }
}

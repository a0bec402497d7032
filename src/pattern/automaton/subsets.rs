//! The subset construction. A state is the matches under way: each a position, and the mismatches that it has left.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::positions::Positions;
use super::{Output, Purpose, Recipe, Table};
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
pub(super) enum Search {
    Anywhere,
    /// At the first symbol only, which is the text's first or some later one.
    FromTextStart,
    FromElsewhere,
}

/// A match under way: its position in the high bits, and the mismatches that it has left in the low ones.
type Thread = u32;

struct Subsets<'a> {
    recipe: &'a Recipe<'a>,
    positions: &'a Positions<'a>,
    spare_bits: u32,
    /// Each state's threads, end to end, and where each state's start.
    threads: Vec<Thread>,
    offsets: Vec<usize>,
    outputs: Vec<Output>,
    /// Part of each state's hash, and its number.
    index: HashTable<(u32, u32)>,
    work: usize,
    /// Reused for the patterns that a state completes, at once and at the text's end.
    completed: [Vec<u32>; 2],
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
        threads: Vec::new(),
        offsets: vec![0],
        outputs: Vec::new(),
        index: HashTable::new(),
        work: 0,
        completed: Default::default(),
        nearest_runs: Vec::new(),
    };
    let [anywhere, text_start] =
        [positions.anywhere, positions.text_start].map(|position| subsets.thread(position, u32::MAX));
    subsets.state(&mut match search {
        Search::Anywhere => vec![text_start],
        Search::FromTextStart => vec![anywhere, text_start],
        Search::FromElsewhere => vec![anywhere],
    });
    let mut beginning = vec![Vec::new(); positions.classes];
    if search == Search::Anywhere {
        subsets.move_on(anywhere, &mut beginning);
    }
    let next = subsets.explore(&beginning)?;
    Ok(Table { classes: positions.classes, next, outputs: subsets.outputs })
}

impl Subsets<'_> {
    /// Every state's steps. `beginning` has the matches that each class begins.
    fn explore(&mut self, beginning: &[Vec<Thread>]) -> Result<Vec<u32>> {
        let (classes, mut next, mut state) = (beginning.len(), Vec::new(), 0);
        // Most classes of a large alphabet end every match under way, and so always lead to the same state.
        let afresh: Vec<u32> = beginning.iter().map(|threads| self.state(&mut threads.clone())).collect();
        let mut by_class = vec![Vec::new(); classes];
        while state < self.outputs.len() {
            self.check_size(next.len() + classes)?;
            if self.outputs[state].matches > 0 && self.recipe.purpose != Purpose::Count {
                next.extend(std::iter::repeat_n(state as u32, classes));
            } else {
                for place in self.offsets[state]..self.offsets[state + 1] {
                    self.move_on(self.threads[place], &mut by_class);
                    self.check_work()?;
                }
                for (class, threads) in by_class.iter_mut().enumerate() {
                    if threads.is_empty() {
                        next.push(afresh[class]);
                    } else {
                        threads.extend_from_slice(&beginning[class]);
                        next.push(self.state(threads));
                        threads.clear();
                    }
                }
            }
            self.work += classes * STEP_WORK;
            state += 1;
        }
        Ok(next)
    }

    #[inline]
    fn check_work(&self) -> Result<()> {
        if self.work <= MOST_WORK {
            return Ok(());
        }
        Err(self
            .recipe
            .too_large(format_args!("has {} states and is still growing at the limit of its work", self.outputs.len())))
    }

    fn check_size(&self, steps: usize) -> Result<()> {
        checkpoint();
        let states = self.outputs.len();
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

    /// Adds to each class's list what becomes of `thread` when that class is read.
    #[inline]
    fn move_on(&mut self, thread: Thread, by_class: &mut [Vec<Thread>]) {
        let (all, spare) = (&self.positions.all, thread & ((1 << self.spare_bits) - 1));
        for &next in &all[(thread >> self.spare_bits) as usize].next {
            let (matched, classes) = (self.thread(next, spare), all[next as usize].classes);
            if spare == 0 {
                classes.iter().for_each(|&class| by_class[class as usize].push(matched));
                self.work += 1 + classes.len();
            } else {
                let (mismatched, mut members) = (self.thread(next, spare - 1), classes.iter().peekable());
                for (class, threads) in (0..).zip(by_class.iter_mut()) {
                    threads.push(if members.next_if_eq(&&class).is_some() { matched } else { mismatched });
                }
                self.work += by_class.len();
            }
        }
    }

    /// The number of the state in which these threads have just read a symbol.
    fn state(&mut self, threads: &mut Vec<Thread>) -> u32 {
        self.work += LOOKUP_WORK + threads.len();
        // Of two threads at one position, that with more mismatches left can do all that the other can.
        threads.sort_unstable_by(|a, b| b.cmp(a));
        threads.dedup_by_key(|thread| *thread >> self.spare_bits);
        let output = self.output(threads);
        if self.recipe.purpose != Purpose::Count || self.recipe.non_overlapping {
            if output.matches > 0 {
                threads.clear();
            } else if self.recipe.mismatches == 0 {
                self.drop_the_overtaken(threads);
            }
        }
        threads.retain(|thread| !self.positions.all[(thread >> self.spare_bits) as usize].next.is_empty());

        let hash = FxBuildHasher.hash_one((&threads[..], output)) as u32;
        let spread = |hash: u32| u64::from(hash) << u32::BITS | u64::from(hash);
        let is_same = |&(own_hash, state): &(u32, u32)| {
            let state = state as usize;
            own_hash == hash
                && self.threads[self.offsets[state]..self.offsets[state + 1]] == threads[..]
                && self.outputs[state] == output
        };
        if let Some(&(_, state)) = self.index.find(spread(hash), is_same) {
            return state;
        }
        let state = self.outputs.len() as u32;
        self.threads.extend_from_slice(threads);
        self.offsets.push(self.threads.len());
        self.outputs.push(output);
        self.index.insert_unique(spread(hash), (hash, state), |entry| spread(entry.0));
        state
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

    fn output(&mut self, threads: &[Thread]) -> Output {
        let [now, at_end] = &mut self.completed;
        now.clear();
        at_end.clear();
        for position in threads.iter().map(|thread| &self.positions.all[(thread >> self.spare_bits) as usize]) {
            if position.matches.len() + position.matches_at_end.len() > 0 {
                now.extend_from_slice(&position.matches);
                at_end.extend_from_slice(&position.matches_at_end);
            }
        }
        if now.is_empty() && at_end.is_empty() {
            return Output::default();
        }
        for patterns in [&mut *now, &mut *at_end] {
            patterns.sort_unstable();
            patterns.dedup();
        }
        at_end.retain(|pattern| now.binary_search(pattern).is_err());
        if self.recipe.purpose == Purpose::Count && !self.recipe.non_overlapping {
            return Output { matches: now.len() as u32, at_end: at_end.len() as u32, winner: 0 };
        }
        // A tie goes to the pattern with the shorter shortest match, and then to the earlier.
        let shortest = |&pattern: &u32| self.recipe.patterns[pattern as usize].shortest(&|_| true);
        let winner = (self.recipe.purpose == Purpose::Race).then(|| now.iter().copied().min_by_key(shortest)).flatten();
        Output { matches: u32::from(!now.is_empty()), at_end: u32::from(now.is_empty()), winner: winner.unwrap_or(0) }
    }
}

//! Keeping the rows that the start can reach, and laying them out for stepping.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::equations::Equations;
use super::{Form, OnHit, Transfer, product};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::{MAX_ENTRIES, MAX_WORK};
use crate::message::say;
use crate::model::{Chain, Id, Lineage, Sums};
use crate::number::Ring;
use crate::pattern::Matcher;
use crate::phrase::PhraseSet;
use crate::settings::check_memory;

/// From this many entries, filling the rows is worth a second thread.
const PARALLEL_ENTRIES: usize = 1 << 16;
/// The least estimated nanoseconds that a step spends on each prefix of a phrase.
const PREFIX_WORK: f64 = 10.0;
/// Index arrays while building, then the vectors that a solver steps.
const BYTES_PER_ROW: usize = 60;
/// Rows that a thread visits at a time, in the search for those that can be reached.
const VISITED_ROWS: usize = 1 << 12;
/// Rows between the requests for a row's place, for its entries, and its turn.
const LOOK_AHEAD: usize = 8;

/// A row that can be reached. Rows are sorted by these fields in turn.
#[derive(Clone, Copy)]
struct Row {
    /// 0 for a state.
    height: u32,
    tile: u32,
    /// Rows of equal length stand together so that the inner loop's exit is predictable, and the long ones, which are
    /// the frequent contexts and so the frequent targets, share cache lines.
    length: u32,
    id: Id,
}

impl Row {
    /// One number compares more quickly than the fields do.
    #[inline]
    fn key(&self) -> u128 {
        let fields = [self.height, self.tile, u32::MAX - self.length, self.id];
        fields.into_iter().fold(0, |key, field| key << u32::BITS | u128::from(field))
    }
}

impl<W: Ring> Transfer<W> {
    /// An automaton has the recursive form only.
    pub fn following(
        chain: &Chain<W>,
        matcher: &Matcher,
        form: Form,
        on_hit: OnHit<W>,
        max_memory: u64,
    ) -> Result<Self> {
        let is_counted = matches!(on_hit, OnHit::Mark(_));
        let transfer = match matcher {
            Matcher::Phrases(phrases) => Self::build(chain, phrases, form, on_hit, max_memory),
            Matcher::Automaton(automaton) => product::build(chain, automaton, on_hit, max_memory),
        }?;
        Ok(if is_counted && !chain.prompt.is_empty() { transfer.with_own_start() } else { transfer })
    }

    pub fn build(chain: &Chain<W>, phrases: &PhraseSet, form: Form, on_hit: OnHit<W>, max_memory: u64) -> Result<Self> {
        let stops = matches!(on_hit, OnHit::Stop);
        let mut equations = Equations::new(chain, phrases, form, on_hit);
        let limits = Limits { form, model_bytes: chain.bytes(), max_memory };
        limits.check(&equations, equations.first_sum() as usize, equations.estimated_entries())?;
        check_longest(phrases)?;

        equations.add_sums(max_memory)?;
        let mut rows = reachable_rows(&equations, equations.start(), &limits)?;
        sort_by_key(&mut rows, Row::key);

        let (states, mut stages) = (rows.partition_point(|row| !equations.sums.is_sum(row.id)), Vec::new());
        for stage in rows[states..].chunk_by(|a, b| a.height == b.height) {
            let first = stages.last().map_or(states, |last: &std::ops::Range<usize>| last.end);
            stages.push(first..first + stage.len());
        }
        let mut offsets = Vec::with_capacity(rows.len() + 1);
        offsets.push(0);
        rows.iter().for_each(|row| offsets.push(offsets[offsets.len() - 1] + row.length));
        let mut origins: Vec<Id> = rows.iter().map(|row| row.id).collect();
        drop(rows);
        let mut position = vec![0; equations.sums.end()];
        origins.iter().zip(0..).for_each(|(&id, index)| position[id as usize] = index);

        // The sums' rows go first, so that their terms are gone before the states' rows take up memory.
        let (entries, first_sum) = (offsets[origins.len()] as usize, offsets[states] as usize);
        let (mut columns, mut weights) = (vec![0; entries], vec![W::zero(); entries]);
        let (sum_columns, sum_weights) = (&mut columns[first_sum..], &mut weights[first_sum..]);
        fill(&equations, &position, &origins[states..], &offsets[states..], sum_columns, sum_weights);
        equations.sums.drop_terms();
        origins.truncate(states);
        origins.shrink_to_fit();
        fill(&equations, &position, &origins, &offsets, &mut columns[..first_sum], &mut weights[..first_sum]);

        let start = position[equations.start() as usize] as usize;
        equations.sums = Sums::none(equations.first_sum());
        drop(position);
        let numbered = || origins.iter().copied().enumerate();
        Ok(Self {
            offsets,
            columns,
            weights,
            stages,
            states,
            start,
            finals: origins.iter().map(|&id| equations.final_weight(id)).collect(),
            hits: numbered().filter_map(|(state, id)| Some((state, equations.hit_at(id)?))).collect(),
            marks: numbered().map(|(state, id)| (state, equations.marks(id))).filter(|mark| mark.1 > 0).collect(),
            end_marks: Vec::new(),
            signed: stops && origins.iter().any(|&id| equations.is_correction(id)),
            longest_phrase: phrases.longest(),
            opening: chain.shape.order.max(1),
            origins,
        })
    }

    /// Starts in a new copy of the start's row. The phrases that a prompt ends in don't count, and the routes for counts
    /// take it that no step leads back to the start.
    fn with_own_start(mut self) -> Self {
        let (copied, copy) = (self.offsets[self.start] as usize..self.offsets[self.start + 1] as usize, self.states);
        let place = self.offsets[copy] as usize;
        self.columns.iter_mut().filter(|column| **column as usize >= copy).for_each(|sum| *sum += 1);
        self.columns.splice(place..place, self.columns[copied.clone()].to_vec());
        self.weights.splice(place..place, self.weights[copied.clone()].to_vec());
        self.offsets.insert(copy, place as u32);
        self.offsets[copy + 1..].iter_mut().for_each(|offset| *offset += copied.len() as u32);
        self.stages.iter_mut().for_each(|stage| *stage = stage.start + 1..stage.end + 1);
        self.finals.push(self.finals[self.start].clone());
        self.origins.push(self.origins[self.start]);
        Self { start: copy, states: copy + 1, ..self }
    }
}

/// The `rows` in turn. They lie all over the model's arrays, so each is asked for some rows before its turn.
fn prefetched<'a, W: Ring>(equations: &'a Equations<W>, rows: &'a [Id]) -> impl Iterator<Item = Id> {
    rows.iter().enumerate().map(|(index, &id)| {
        rows.get(index + 2 * LOOK_AHEAD).inspect(|&&later| equations.prefetch_place(later));
        rows.get(index + LOOK_AHEAD).inspect(|&&later| equations.prefetch_entries(later));
        id
    })
}

/// Writes the entries of `rows`, which start at `offsets`, in parallel if there are many.
fn fill<W: Ring>(
    equations: &Equations<W>,
    position: &[u32],
    rows: &[Id],
    offsets: &[u32],
    columns: &mut [u32],
    weights: &mut [W],
) {
    if rows.len() > 1 && columns.len() > PARALLEL_ENTRIES {
        let middle = rows.len() / 2;
        let split = (offsets[middle] - offsets[0]) as usize;
        let ((left_columns, right_columns), (left_weights, right_weights)) =
            (columns.split_at_mut(split), weights.split_at_mut(split));
        rayon::join(
            || fill(equations, position, &rows[..middle], offsets, left_columns, left_weights),
            || fill(equations, position, &rows[middle..], &offsets[middle..], right_columns, right_weights),
        );
        return;
    }
    let mut entry = 0;
    for id in prefetched(equations, rows) {
        equations.for_each_entry(id, |target, weight| {
            (columns[entry], weights[entry]) = (target, weight);
            entry += 1;
        });
    }
    // In a loop of their own, many of these look-ups are under way at once.
    columns.iter_mut().for_each(|column| *column = position[*column as usize]);
}

struct Limits {
    form: Form,
    model_bytes: usize,
    max_memory: u64,
}

impl Limits {
    /// An error if so many `rows` and `entries` don't fit beside the model and the sums so far.
    fn check<W: Ring>(&self, equations: &Equations<W>, rows: usize, entries: f64) -> Result<()> {
        let held = self.model_bytes + equations.sums.bytes();
        let bytes = entries * (size_of::<u32>() + size_of::<W>()) as f64 + (rows * BYTES_PER_ROW + held) as f64;
        let (what, fix) = match self.form {
            Form::Cluster => ("the model and its cluster matrix", say!("use fewer phrases or a lower {}", Order)),
            Form::Recursive => (
                "the model and its recursive matrix",
                say!("use fewer phrases or a lower {} (or, to avoid phrases, {})", Order, Method.at("cluster")),
            ),
        };
        check_memory(bytes, self.max_memory, what, &fix)?;
        if entries > MAX_ENTRIES as f64 {
            let cause = format!("{what} would have {entries:.1e} entries, and the limit is {MAX_ENTRIES}");
            return Err(Error::too_large(cause, fix));
        }
        Ok(())
    }
}

fn check_longest(phrases: &PhraseSet) -> Result<()> {
    // No solver can finish in fewer steps than the longest phrase has symbols.
    if phrases.longest() as f64 * phrases.trie.len() as f64 * PREFIX_WORK > MAX_WORK {
        return Err(Error::too_large(
            format!(
                "a phrase of {} symbols is too long for a transfer matrix of {} prefixes",
                phrases.longest(),
                phrases.trie.len()
            ),
            "shorten it, or ask `prob`, `wait` or `monkey` about it alone, on a chain that mixes",
        ));
    }
    Ok(())
}

fn sort_by_key<T: Send, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K + Sync) {
    if items.len() > VISITED_ROWS { items.par_sort_unstable_by_key(key) } else { items.sort_unstable_by_key(key) }
}

/// An unreachable state that survives better than the start would drive the answer out of range, so dropping those is
/// more than a saving.
fn reachable_rows<W: Ring>(equations: &Equations<W>, start: Id, limits: &Limits) -> Result<Vec<Row>> {
    let is_seen: Vec<AtomicBool> = (0..equations.sums.end() as Id).map(|id| AtomicBool::new(id == start)).collect();
    let visit = |ids: &[Id]| {
        checkpoint();
        let (mut rows, mut found) = (Vec::with_capacity(ids.len()), Vec::new());
        for id in prefetched(equations, ids) {
            let mut length = 0;
            equations.for_each_entry(id, |target, _| {
                length += 1;
                if !is_seen[target as usize].load(Relaxed) {
                    is_seen[target as usize].store(true, Relaxed);
                    found.push(target);
                }
            });
            rows.push(Row { height: equations.sums.height(id), tile: equations.tile(id), length, id });
        }
        (rows, found)
    };
    let (mut rows, mut wave, mut entries) = (Vec::new(), vec![start], 0.0);
    while !wave.is_empty() {
        let visited = if wave.len() > VISITED_ROWS {
            wave.par_chunks(VISITED_ROWS).map(visit).collect()
        } else {
            vec![visit(&wave)]
        };
        wave.clear();
        for (own_rows, found) in visited {
            entries += own_rows.iter().map(|row| f64::from(row.length)).sum::<f64>();
            rows.extend(own_rows);
            wave.extend(found);
        }
        // Taking each wave in order walks the model's arrays forwards. Two threads may have found the same row.
        sort_by_key(&mut wave, |&id| id);
        wave.dedup();
        limits.check(equations, rows.len() + wave.len(), entries)?;
    }
    Ok(rows)
}

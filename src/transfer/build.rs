//! Keeping the rows that the start can reach, and laying them out for stepping.

use std::cmp::Reverse;

use super::equations::Equations;
use super::{Form, OnHit, Transfer, product};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::{MAX_ENTRIES, MAX_WORK};
use crate::model::{Chain, Id};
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
const ROWS_BETWEEN_CHECKS: usize = 1024;

impl<W: Ring> Transfer<W> {
    /// An automaton has the recursive form only.
    pub fn following(
        chain: &Chain<W>,
        matcher: &Matcher,
        form: Form,
        on_hit: OnHit<W>,
        max_memory: u64,
    ) -> Result<Self> {
        match matcher {
            Matcher::Phrases(phrases) => Self::build(chain, phrases, form, on_hit, max_memory),
            Matcher::Automaton(automaton) => product::build(chain, automaton, on_hit, max_memory),
        }
    }

    pub fn build(chain: &Chain<W>, phrases: &PhraseSet, form: Form, on_hit: OnHit<W>, max_memory: u64) -> Result<Self> {
        let stops = matches!(on_hit, OnHit::Stop);
        let mut equations = Equations::new(chain, phrases, form, on_hit);
        let limits = Limits { form, model_bytes: chain.bytes(), max_memory };
        limits.check(&equations, equations.first_sum() as usize, equations.estimated_entries())?;
        check_longest(phrases)?;

        let (mut rows, first_sum) =
            (reachable_rows(&mut equations, chain.shape.start(), &limits)?, equations.first_sum());
        // Within a tile, rows of equal length stand together so that the inner loop's exit is predictable,
        // and the long ones, which are the frequent contexts and so the frequent targets, share cache lines.
        let stage = |id: Id| if id < first_sum { 0 } else { 1 + equations.sums.height(id) };
        rows.sort_by_cached_key(|&(id, length)| (stage(id), equations.tile(id), Reverse(length), id));
        let (mut position, mut offsets) = (vec![0; equations.sums.end()], vec![0]);
        for (row, &(id, length)) in rows.iter().enumerate() {
            position[id as usize] = row as u32;
            offsets.push(offsets[row] + length);
        }
        let entries = offsets[rows.len()] as usize;
        let (mut columns, mut weights) = (vec![0; entries], vec![W::zero(); entries]);
        fill(&equations, &position, &rows, &offsets, &mut columns, &mut weights);

        let mut end = 0;
        let mut stages = rows.chunk_by(|a, b| stage(a.0) == stage(b.0)).map(|group| {
            end += group.len();
            end - group.len()..end
        });
        let states = stages.next().map_or(0, |states| states.len());
        let origins: Vec<Id> = rows[..states].iter().map(|row| row.0).collect();
        let numbered = || origins.iter().copied().enumerate();
        Ok(Self {
            offsets,
            columns,
            weights,
            stages: stages.collect(),
            states,
            start: position[chain.shape.start() as usize] as usize,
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
}

/// Writes the entries of `rows`, which start at `offsets`, in parallel if there are many.
fn fill<W: Ring>(
    equations: &Equations<W>,
    position: &[u32],
    rows: &[(Id, u32)],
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
    for &(id, _) in rows {
        equations.for_each_entry(id, |target, weight| {
            (columns[entry], weights[entry]) = (position[target as usize], weight);
            entry += 1;
        });
    }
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
            Form::Cluster => ("the model and its cluster matrix", "use fewer phrases or a lower --order"),
            Form::Recursive => (
                "the model and its recursive matrix",
                "use fewer phrases or a lower --order (or, to avoid phrases, --method cluster)",
            ),
        };
        check_memory(bytes, self.max_memory, what, fix)?;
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

/// Each reachable row and its length. An unreachable state that survives better than the start
/// would drive the answer out of range, so dropping these is more than a saving.
fn reachable_rows<W: Ring>(equations: &mut Equations<W>, start: Id, limits: &Limits) -> Result<Vec<(Id, u32)>> {
    let (mut seen, mut rows, mut visited) = (vec![false; equations.sums.end()], vec![(start, 0)], 0);
    seen[start as usize] = true;
    let (mut sorted, mut entries) = (0, 0.0);
    while visited < rows.len() {
        // Taking each wave of new rows in order walks the model's arrays forwards.
        if visited == sorted {
            checkpoint();
            rows[visited..].sort_unstable_by_key(|row| row.0);
            sorted = rows.len();
        }
        let id = rows[visited].0;
        equations.prepare(id);
        seen.resize(equations.sums.end(), false);
        let mut length = 0;
        equations.for_each_entry(id, |target, _| {
            length += 1;
            if !std::mem::replace(&mut seen[target as usize], true) {
                rows.push((target, 0));
            }
        });
        rows[visited].1 = length;
        entries += f64::from(length);
        visited += 1;
        if visited % ROWS_BETWEEN_CHECKS == 0 {
            limits.check(equations, rows.len(), entries)?;
        }
    }
    Ok(rows)
}

//! A batch's three passes: the prepared model, then steps that rows share, and the general engine for what is still open.

use rayon::prelude::*;

use super::strands::Strands;
use super::{Score, Table, TableRows};
use crate::answer::{CountRow, Odds};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_COUNT;
use crate::number::{Probability, Wide};
use crate::solver::closed::{Closed, Scored, Solver, Span};
use crate::solver::count::Split;
use crate::solver::plan::table_starts_with_scalar;
use crate::solver::scalar::{Scratch, Verdict};
use crate::symbols::Symbol;

/// Phrases for a thread to take at a time, on the scalar equation and on the closed ones.
const SCALAR_CHUNK: usize = 1024;
const CLOSED_CHUNK: usize = 64;

type Scores = Option<Result<Vec<Score>>>;

/// A row that the first pass left open, in its odds or in its scores.
struct Open {
    row: usize,
    strands: Strands,
    count: Option<u64>,
}

impl Open {
    fn needs_literal_odds(&self, verdicts: &[Verdict]) -> bool {
        verdicts[self.row] == Verdict::Unsolved && self.strands.pattern.is_none()
    }
}

/// What the general engine found for one.
struct Late {
    odds: Option<Result<(Vec<Odds>, Verdict)>>,
    scores: Scores,
}

pub(super) fn solve(table: &Table, phrases: &[impl AsRef<str> + Sync], observed: &[Option<u64>]) -> TableRows {
    let (lengths, count) = (table.lengths.len(), |row: usize| observed.get(row).copied().flatten());
    let mut hits = vec![Probability::IMPOSSIBLE; phrases.len() * lengths];
    let mut verdicts = vec![Verdict::Unsolved; phrases.len()];
    let mut scores: Vec<Scores> = vec![None; if observed.is_empty() { 0 } else { phrases.len() }];

    // The scalar equation takes one phrase in one text. Where its sweeps are kept, nothing is quicker.
    let is_scalar =
        table_starts_with_scalar(&table.settings) && !table.reader.matching.both_strands && table.several.is_none();
    let is_kept = is_scalar && !table.shares_work();
    if is_kept {
        by_kept_sweeps(table, phrases, &mut hits, &mut verdicts);
    }
    if (!is_kept || !observed.is_empty())
        && let Some(closed) = table.closed()
    {
        by_closed_equations(table, closed, phrases, observed, (&mut hits, &mut verdicts, &mut scores));
    }

    let (mut open, mut errors) = (Vec::new(), Vec::new());
    for (row, verdict) in verdicts.iter().enumerate() {
        let count = count(row).filter(|_| scores[row].is_none());
        if *verdict == Verdict::Unsolved || count.is_some() {
            let mut strands = Strands::default();
            match strands.read(table, phrases[row].as_ref()) {
                Ok(()) => open.push(Open { row, strands, count }),
                Err(error) => errors.push((row, error)),
            }
        }
    }
    let slow_rows = open.len();
    if let Some(Ok((closed, _))) = table.closed.get().filter(|_| !is_kept && table.several.is_none()) {
        by_shared_steps(table, closed, &open, &mut hits, &mut verdicts);
    }
    if is_scalar && !is_kept {
        by_shared_sweeps(table, &open, &mut hits, &mut verdicts);
    }
    let late: Vec<Late> =
        open.par_iter().with_max_len(1).map(|open| in_general(table, open, verdicts[open.row])).collect();
    let mut odds: Vec<Odds> = hits.into_iter().map(Odds).collect();
    for (&Open { row, .. }, late) in open.iter().zip(late) {
        match late.odds {
            Some(Ok((found, verdict))) => {
                odds[row * lengths..][..lengths].copy_from_slice(&found);
                verdicts[row] = verdict;
            }
            Some(Err(error)) => errors.push((row, error)),
            None => {}
        }
        if late.scores.is_some() {
            scores[row] = late.scores;
        }
    }
    errors.sort_by_key(|error: &(usize, Error)| error.0);
    TableRows {
        lengths,
        odds,
        verdicts,
        errors,
        scores,
        slow_rows,
        allows_mismatches: table.reader.matching.mismatches > 0,
    }
}

fn by_kept_sweeps(
    table: &Table,
    phrases: &[impl AsRef<str> + Sync],
    hits: &mut [Probability],
    verdicts: &mut [Verdict],
) {
    let lengths = table.lengths.len();
    let solve = |first: usize, hits: &mut [Probability], verdicts: &mut [Verdict]| {
        checkpoint();
        let (mut strands, mut scratch) = (Strands::default(), Scratch::default());
        for (phrase, (hits, verdict)) in phrases[first..].iter().zip(hits.chunks_mut(lengths).zip(verdicts)) {
            if strands.read_literal(table, phrase.as_ref()) {
                *verdict = table.scalar.solve(&strands.forward, &mut scratch, hits);
            }
        }
    };
    if phrases.len() <= SCALAR_CHUNK {
        return solve(0, hits, verdicts);
    }
    let chunks = hits.par_chunks_mut(SCALAR_CHUNK * lengths).zip(verdicts.par_chunks_mut(SCALAR_CHUNK));
    chunks.enumerate().for_each(|(index, (hits, verdicts))| solve(index * SCALAR_CHUNK, hits, verdicts));
}

fn by_closed_equations(
    table: &Table,
    (closed, spans): &(Closed, Vec<Span>),
    phrases: &[impl AsRef<str> + Sync],
    observed: &[Option<u64>],
    (hits, verdicts, scores): (&mut [Probability], &mut [Verdict], &mut [Scores]),
) {
    let solve = |(index, (hits, verdicts)): (usize, (&mut [Probability], &mut [Verdict]))| {
        let (mut solver, mut strands, mut scores) = (closed.solver(&table.scalar), Strands::default(), Vec::new());
        for (row, (hits, verdict)) in (index * CLOSED_CHUNK..).zip(hits.chunks_mut(spans.len()).zip(verdicts)) {
            let count = observed.get(row).copied().flatten().filter(|&count| count <= MAX_COUNT);
            if (*verdict == Verdict::Unsolved || count.is_some()) && strands.read_literal(table, phrases[row].as_ref())
            {
                scores.extend(closed_row(&mut solver, spans, &strands, count, hits, verdict).map(|found| (row, found)));
            }
        }
        scores
    };
    let chunks = hits.par_chunks_mut(CLOSED_CHUNK * spans.len()).zip(verdicts.par_chunks_mut(CLOSED_CHUNK));
    let found: Vec<Vec<_>> = chunks.enumerate().with_max_len(1).map(solve).collect();
    found.into_iter().flatten().for_each(|(row, found)| scores[row] = Some(Ok(found)));
}

/// Fills in the odds if they are open, and gives the scores, as far as either can be vouched for at every length.
#[inline]
fn closed_row(
    solver: &mut Solver,
    spans: &[Span],
    strands: &Strands,
    count: Option<u64>,
    hits: &mut [Probability],
    verdict: &mut Verdict,
) -> Option<Vec<Score>> {
    let both = [&strands.forward[..], &strands.reverse[..]];
    checkpoint();
    match solver.load(&both[..strands.phrases().count()]) {
        Verdict::Unsolved => return None,
        Verdict::Impossible => {
            hits.fill(Probability::IMPOSSIBLE);
            *verdict = Verdict::Impossible;
            return count.map(|count| vec![never_seen(count); spans.len()]);
        }
        Verdict::Solved => {}
    }
    let (is_open, mut solved, mut scores) = (*verdict == Verdict::Unsolved, 0, Vec::new());
    for (span, own) in spans.iter().zip(hits) {
        let (hit, scored) = solver.solve(span, count);
        if let Some(hit) = hit.filter(|_| is_open) {
            (*own, solved) = (hit, solved + 1);
        }
        if let (Some(Scored { mean, sd, split }), Some(count)) = (scored, count) {
            scores.push(Score { mean, sd, chances: CountRow::new(count, split) });
        }
    }
    if solved == spans.len() {
        *verdict = Verdict::Solved;
    }
    (scores.len() == spans.len()).then_some(scores)
}

fn never_seen(count: u64) -> Score {
    let (exactly, below) = if count == 0 { (Wide::ONE, Wide::ZERO) } else { (Wide::ZERO, Wide::ONE) };
    Score {
        mean: Wide::ZERO,
        sd: Wide::ZERO,
        chances: CountRow::new(count, Split { below, exactly, above: Wide::ZERO }),
    }
}

fn by_shared_steps(table: &Table, closed: &Closed, open: &[Open], hits: &mut [Probability], verdicts: &mut [Verdict]) {
    let as_states =
        |open: &Open| Some((open.row, closed.states_ending_with(&table.model.chain, open.strands.phrases())?));
    let (rows, sets): (Vec<usize>, Vec<_>) =
        open.iter().filter(|open| open.needs_literal_odds(verdicts)).filter_map(as_states).unzip();
    for (row, found) in rows.into_iter().zip(closed.hits_by_steps(&table.scalar, &sets, &table.lengths)) {
        if let Some(found) = found {
            hits[row * found.len()..][..found.len()].copy_from_slice(&found);
            verdicts[row] = Verdict::Solved;
        }
    }
}

fn by_shared_sweeps(table: &Table, open: &[Open], hits: &mut [Probability], verdicts: &mut [Verdict]) {
    let (lengths, open): (_, Vec<&Open>) =
        (table.lengths.len(), open.iter().filter(|open| open.needs_literal_odds(verdicts)).collect());
    let phrases: Vec<&[Symbol]> = open.iter().map(|open| &open.strands.forward[..]).collect();
    let mut found = vec![Probability::IMPOSSIBLE; open.len() * lengths];
    let own_verdicts = match phrases[..] {
        [phrase] => vec![table.scalar.solve(phrase, &mut Scratch::default(), &mut found)],
        _ => table.scalar.solve_batch(&phrases, &mut found),
    };
    for ((open, verdict), found) in open.iter().zip(own_verdicts).zip(found.chunks(lengths)) {
        hits[open.row * lengths..][..lengths].copy_from_slice(found);
        verdicts[open.row] = verdict;
    }
}

#[cold]
fn in_general(table: &Table, open: &Open, verdict: Verdict) -> Late {
    let query = table.query(open.strands.sought());
    let with_verdict = |odds: Vec<Odds>| {
        let is_impossible = odds.iter().all(|odds| odds.hit().value().is_zero()) && {
            let spelt: Vec<String> = open.strands.phrases().map(|phrase| table.model.alphabet.spell(phrase)).collect();
            !spelt.is_empty() && table.model.impossible_phrases(&spelt).count() == spelt.len()
        };
        (odds, if is_impossible { Verdict::Impossible } else { Verdict::Solved })
    };
    let odds = (verdict == Verdict::Unsolved).then(|| table.odds_in_general(&query).map(with_verdict));
    let score = |count: u64, length: usize| {
        let found = query.count_over(&table.texts(length), Some(count..=count))?;
        Ok(Score { mean: found.mean, sd: found.sd, chances: found.rows[0] })
    };
    let count = open.count.filter(|_| !matches!(odds, Some(Err(_))));
    Late { odds, scores: count.map(|count| (0..table.lengths.len()).map(|length| score(count, length)).collect()) }
}

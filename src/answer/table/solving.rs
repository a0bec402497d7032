//! A batch's passes, each over the rows that those before it left open.

use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::prepared::Spans;
use super::strands::Strands;
use super::{QUICKER, Score, Table, TableRows};
use crate::answer::{CountRow, Odds, allowance};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_COUNT;
use crate::number::{Estimate, Length, Probability, Wide};
use crate::solver::avoid::Together;
use crate::solver::count::Split;
use crate::solver::odds::{AtLengths, Chance};
use crate::solver::renewal::{Bar, Estimated, Scored, Solver};
use crate::solver::route::{Job, Outcome, TableKind, TablePass};
use crate::solver::scalar::{Scalar, Scratch, Verdict};
use crate::symbols::Symbol;

/// Phrases for a thread to take at a time, on the scalar equation and on the renewal equations.
const SCALAR_CHUNK: usize = 1024;
const RENEWAL_CHUNK: usize = 64;
/// Rows whose phrases are marked in one matrix.
const ROWS_TOGETHER: usize = 8;
/// Estimated nanoseconds for a row at one length: on each of those, and for its p-values.
const SCALAR_WORK: f64 = 200.0;
const RENEWAL_WORK: f64 = 3e3;
const SCORE_WORK: f64 = 2e4;

/// Each row that is only estimated, with the least and the most that its chance of a hit can be at the longest length.
type Ranges = Vec<(usize, [Probability; 2])>;
type Scores = Option<Result<Vec<Score>>>;

/// A row that the prepared model left open, in its odds or in its scores.
struct Open {
    row: usize,
    strands: Strands,
    count: Option<u64>,
}

/// What the general engine found for one.
struct Late {
    odds: Option<Result<(Vec<Chance>, Verdict)>>,
    scores: Scores,
}

struct Batch<'a, P> {
    table: &'a Table<'a>,
    job: Job<'a>,
    phrases: &'a [P],
    observed: &'a [Option<u64>],
    /// How many like it are to come, itself among them.
    batches: f64,
    hits: Vec<Chance>,
    verdicts: Vec<Verdict>,
    scores: Vec<Scores>,
    errors: Vec<(usize, Error)>,
    /// `None` until the passes over all the rows are done.
    open: Option<Vec<Open>>,
    ranges: Ranges,
}

/// If it `is_quick`, estimates will do.
pub(super) fn solve(
    table: &Table,
    phrases: &[impl AsRef<str> + Sync],
    observed: &[Option<u64>],
    is_quick: bool,
) -> (TableRows, Ranges) {
    let (lengths, started) = (table.lengths.len(), table.started_rows.fetch_add(phrases.len(), Ordering::Relaxed));
    let rows_left = if table.expected_rows == usize::MAX { 0 } else { table.expected_rows.saturating_sub(started) };
    let mut batch = Batch {
        table,
        job: table.job(),
        phrases,
        observed,
        batches: (rows_left as f64 / phrases.len() as f64).max(1.0),
        hits: vec![Chance::IMPOSSIBLE; phrases.len() * lengths],
        verdicts: vec![Verdict::Unsolved; phrases.len()],
        scores: vec![None; if observed.is_empty() { 0 } else { phrases.len() }],
        errors: Vec::new(),
        open: None,
        ranges: Vec::new(),
    };
    let kind = TableKind {
        rows: table.expected_rows,
        is_plain: !table.reader.matching.both_strands && table.several.is_none(),
        keeps_sweeps: table.scalar.is_cached(),
        is_large: Scalar::has_many_heads(&table.model.chain),
        has_counts: !observed.is_empty(),
        is_quick,
        is_per_sentence: table.is_per_sentence,
        is_unshared: table.is_unshared(),
    };
    for pass in table.planner.table(&kind) {
        let outcome = match pass {
            TablePass::KeptSweeps => batch.by_kept_sweeps(),
            TablePass::Renewal => batch.by_renewal_equations(),
            TablePass::Estimates => batch.by_estimates(),
            TablePass::SharedSteps => batch.by_shared_steps(),
            TablePass::CutSweeps => batch.by_cut_sweeps(),
            TablePass::SharedSweeps => batch.by_shared_sweeps(),
            TablePass::Together => batch.together(),
            TablePass::OneByOne => batch.one_by_one(),
        };
        // No later pass is cheaper.
        if let Err(decline) = outcome {
            batch.refuse(&batch.job.budget.refusal(decline, "the table is out of reach", QUICKER()));
            break;
        }
    }
    let Batch { hits, verdicts, scores, mut errors, open, ranges, .. } = batch;
    errors.sort_by_key(|error| error.0);
    let allowances: Vec<f64> = table.lengths.iter().map(|length| allowance::for_odds(table.model, length)).collect();
    let mut odds: Vec<Odds> = hits.into_iter().map(Odds).collect();
    for row in odds.chunks_mut(lengths) {
        row.iter_mut().zip(&allowances).for_each(|(odds, &allowance)| *odds = Odds::new(odds.0, allowance));
    }
    let (slow_rows, allows_mismatches) = (open.map_or(0, |open| open.len()), table.reader.matching.mismatches > 0);
    let is_limited = table.settings.max_work.is_some();
    let fitted = Vec::new();
    (TableRows { lengths, odds, verdicts, errors, scores, fitted, slow_rows, allows_mismatches, is_limited }, ranges)
}

impl<P: AsRef<str> + Sync> Batch<'_, P> {
    /// Takes the work of a pass over all the rows, given that for each at one length.
    fn commit(&self, each: f64) -> Outcome<()> {
        let work = each * self.hits.len() as f64;
        self.job.budget.check(work, f64::NEG_INFINITY).map(|()| self.job.budget.expect_of_request(work * self.batches))
    }

    fn by_kept_sweeps(&mut self) -> Outcome<()> {
        self.commit(SCALAR_WORK)?;
        let (table, phrases, budget, lengths) = (self.table, self.phrases, self.job.budget, self.table.lengths.len());
        let scalar = table.scalar()?;
        let solve = |first: usize, hits: &mut [Chance], verdicts: &mut [Verdict]| {
            budget.record(SCALAR_WORK * hits.len() as f64);
            let (mut strands, mut scratch) = (Strands::default(), Scratch::default());
            for (phrase, (hits, verdict)) in phrases[first..].iter().zip(hits.chunks_mut(lengths).zip(verdicts)) {
                if strands.read_literal(table, phrase.as_ref()) {
                    *verdict = scalar.solve(&strands.forward, &mut scratch, hits);
                }
            }
        };
        if phrases.len() <= SCALAR_CHUNK {
            solve(0, &mut self.hits, &mut self.verdicts);
        } else {
            let chunks =
                self.hits.par_chunks_mut(SCALAR_CHUNK * lengths).zip(self.verdicts.par_chunks_mut(SCALAR_CHUNK));
            chunks.enumerate().for_each(|(index, (hits, verdicts))| solve(index * SCALAR_CHUNK, hits, verdicts));
        }
        Ok(())
    }

    fn by_renewal_equations(&mut self) -> Outcome<()> {
        let (table, phrases, observed, budget) = (self.table, self.phrases, self.observed, self.job.budget);
        let Some((renewal, spans)) = table.renewal() else { return Ok(()) };
        let scalar = table.scalar()?;
        let counted_share = observed.iter().flatten().count() as f64 / phrases.len().max(1) as f64;
        let row_work = RENEWAL_WORK + (SCORE_WORK - RENEWAL_WORK) * counted_share;
        self.commit(row_work)?;
        let is_by_exact_tails = table.fit.is_none() && table.records.is_none() && table.copies.is_none();
        let bar = table.top.as_ref().filter(|_| is_by_exact_tails).and_then(|top| top.bar());
        let solve = |(index, (hits, verdicts)): (usize, (&mut [Chance], &mut [Verdict]))| {
            budget.record(row_work * hits.len() as f64);
            let (mut solver, mut strands, mut scores) = (renewal.solver(scalar), Strands::default(), Vec::new());
            for (row, (hits, verdict)) in (index * RENEWAL_CHUNK..).zip(hits.chunks_mut(spans.len()).zip(verdicts)) {
                let count = observed.get(row).copied().flatten().filter(|&count| count <= MAX_COUNT);
                if (*verdict == Verdict::Unsolved || count.is_some())
                    && strands.read_literal(table, phrases[row].as_ref())
                {
                    scores.extend(
                        renewal_row(table, &mut solver, spans, &strands, (count, bar), (hits, verdict))
                            .map(|found| (row, found)),
                    );
                }
            }
            scores
        };
        let chunks =
            self.hits.par_chunks_mut(RENEWAL_CHUNK * spans.len()).zip(self.verdicts.par_chunks_mut(RENEWAL_CHUNK));
        let found: Vec<Vec<_>> = chunks.enumerate().with_max_len(1).map(solve).collect();
        found.into_iter().flatten().for_each(|(row, found)| self.scores[row] = Some(Ok(found)));
        Ok(())
    }

    /// The rows that are open, for the caller to put back. One that can't be read gets its error.
    fn take_open(&mut self) -> Vec<Open> {
        self.open.take().unwrap_or_else(|| {
            let mut open = Vec::new();
            for (row, verdict) in self.verdicts.iter().enumerate() {
                let count = self.observed.get(row).copied().flatten().filter(|_| self.scores[row].is_none());
                if *verdict == Verdict::Unsolved || count.is_some() {
                    let mut strands = Strands::default();
                    match strands.read(self.table, self.phrases[row].as_ref()) {
                        Ok(()) => open.push(Open { row, strands, count }),
                        Err(error) => self.errors.push((row, error)),
                    }
                }
            }
            open
        })
    }

    /// Has `solve` find the odds of the literal rows that still lack theirs.
    fn for_literal_rows(
        &mut self,
        solve: impl FnOnce(&[&Open]) -> Outcome<Vec<(usize, Vec<Chance>, Verdict)>>,
    ) -> Outcome<()> {
        let open = self.take_open();
        let lacks_odds = |own: &&Open| self.verdicts[own.row] == Verdict::Unsolved && own.strands.pattern.is_none();
        let found = solve(&open.iter().filter(lacks_odds).collect::<Vec<&Open>>());
        self.open = Some(open);
        found?.into_iter().for_each(|(row, hits, verdict)| self.set(row, &hits, verdict));
        Ok(())
    }

    fn refuse(&mut self, error: &Error) {
        for Open { row, count, .. } in self.take_open() {
            match self.verdicts[row] {
                Verdict::Unsolved => self.errors.push((row, error.clone())),
                _ => self.scores[row] = count.map(|_| Err(error.clone())),
            }
        }
    }

    fn set(&mut self, row: usize, hits: &[Chance], verdict: Verdict) {
        self.hits[row * hits.len()..][..hits.len()].copy_from_slice(hits);
        self.verdicts[row] = verdict;
    }

    fn by_estimates(&mut self) -> Outcome<()> {
        let (table, mut ranges) = (self.table, Vec::new());
        self.for_literal_rows(|open| {
            let is_needed = !open.is_empty() && table.several.is_none();
            let Some(estimates) = is_needed.then(|| table.estimates()).flatten() else { return Ok(Vec::new()) };
            let (scalar, longest) = (table.scalar()?, table.longest());
            let estimate = |own: &&Open| {
                checkpoint();
                Some((own.row, estimates.of(scalar, own.strands.phrases(), &table.lengths)?))
            };
            let found: Vec<(usize, Vec<Estimated>)> = open.par_iter().filter_map(estimate).collect();
            ranges.extend(found.iter().filter_map(|(row, own)| Some((*row, own.get(longest)?.range))));
            let with_verdict = |(row, own): (usize, Vec<Estimated>)| match own.is_empty() {
                true => (row, vec![Chance::IMPOSSIBLE; table.lengths.len()], Verdict::Impossible),
                false => (row, own.iter().map(|own| own.chance).collect(), Verdict::Solved),
            };
            Ok(found.into_iter().map(with_verdict).collect())
        })?;
        self.ranges = ranges;
        Ok(())
    }

    fn by_shared_steps(&mut self) -> Outcome<()> {
        let (table, job, scalar) = (self.table, self.job, self.table.scalar()?);
        let shape = &table.model.chain.shape;
        // Without the renewal equations, rare phrases are open too, and a sweep suits those that are long enough for one.
        let takes_heads = table.renewal().is_some() || table.reader.matching.both_strands;
        let is_taken = |own: &&&Open| own.strands.forward.len() < shape.order + usize::from(takes_heads);
        self.for_literal_rows(|open| {
            let taken: Vec<&&Open> = open.iter().filter(is_taken).collect();
            let is_worthwhile = !taken.is_empty() && table.several.is_none() && table.is_worth_preparing(scalar);
            let Some(Ok(survey)) = is_worthwhile.then(|| table.survey()) else { return Ok(Vec::new()) };
            let as_states =
                |own: &&Open| Some((own.row, survey.states_ending_with(&shape.contexts, own.strands.phrases())?));
            let (rows, sets): (Vec<usize>, Vec<_>) = taken.into_iter().filter_map(as_states).unzip();
            let found = rows.into_iter().zip(survey.hits_by_steps(scalar, &sets, &table.lengths, job)?);
            Ok(found.filter_map(|(row, hits)| Some((row, hits?, Verdict::Solved))).collect())
        })
    }

    fn by_cut_sweeps(&mut self) -> Outcome<()> {
        let (table, job, batches, scalar) = (self.table, self.job, self.batches, self.table.scalar()?);
        // What the renewal equations leave is too common to be cut.
        let is_worthwhile = table.is_worth_preparing(scalar) && table.renewal().is_none();
        self.for_single_phrases(|phrases, hits| {
            let Some(Ok(survey)) = is_worthwhile.then(|| table.survey()) else { return Ok(Vec::new()) };
            let verdicts = survey.hits_by_cut_sweeps(scalar, phrases, hits, job, batches)?;
            table.prepared.has_cut_sweeps.fetch_or(verdicts.contains(&Verdict::Solved), Ordering::Relaxed);
            Ok(verdicts)
        })
    }

    fn by_shared_sweeps(&mut self) -> Outcome<()> {
        let (scalar, budget, batches) = (self.table.scalar()?, self.job.budget, self.batches);
        self.for_single_phrases(|phrases, hits| scalar.solve_batch(phrases, hits, budget, batches))
    }

    /// As [`Self::for_literal_rows`] on one strand. `solve` writes the odds, and gives a verdict on each or on none.
    fn for_single_phrases(
        &mut self,
        solve: impl FnOnce(&[&[Symbol]], &mut [Chance]) -> Outcome<Vec<Verdict>>,
    ) -> Outcome<()> {
        let lengths = self.table.lengths.len();
        self.for_literal_rows(|open| {
            let phrases: Vec<&[Symbol]> = open.iter().map(|own| &own.strands.forward[..]).collect();
            let mut hits = vec![Chance::IMPOSSIBLE; open.len() * lengths];
            let verdicts = if open.is_empty() { Vec::new() } else { solve(&phrases, &mut hits)? };
            let found = open.iter().zip(hits.chunks(lengths)).zip(verdicts);
            Ok(found.map(|((own, hits), verdict)| (own.row, hits.to_vec(), verdict)).collect())
        })
    }

    /// What this leaves open, for whatever reason, the next pass answers or refuses.
    fn together(&mut self) -> Outcome<()> {
        let (table, job, batches) = (self.table, self.job, self.batches);
        let (chain, steps) = (&table.model.chain, table.lengths.iter().max().map_or(0, Length::steps));
        let solve = |rows: &&[&Open], job: Job| {
            let entrants: Vec<Vec<&[Symbol]>> = rows.iter().map(|own| own.strands.phrases().collect()).collect();
            (table.several.is_none() && job.planner.walks_together(chain, &entrants, steps)).then_some(())?;
            let odds = Together::new(chain, &entrants, job).ok()?.odds(&table.lengths, job).ok()?;
            let solved = |(own, odds): (&&Open, Option<AtLengths>)| {
                let hits: Vec<Chance> = odds?.chances().collect();
                let verdict = verdict_on(table, &own.strands, &hits);
                Some((own.row, hits, verdict))
            };
            Some(rows.iter().zip(odds).filter_map(solved).collect::<Vec<_>>())
        };
        self.for_literal_rows(|open| {
            let groups: Vec<&[&Open]> = open.chunks(ROWS_TOGETHER).collect();
            Ok(job.in_parallel(&groups, batches, solve).into_iter().flatten().flatten().collect())
        })
    }

    fn one_by_one(&mut self) -> Outcome<()> {
        let (open, table, verdicts) = (self.take_open(), self.table, &self.verdicts);
        let late = self.job.in_parallel(&open, self.batches, |own, job| in_general(table, own, verdicts[own.row], job));
        for (&Open { row, .. }, late) in open.iter().zip(late) {
            match late.odds {
                Some(Ok((hits, verdict))) => self.set(row, &hits, verdict),
                Some(Err(error)) => self.errors.push((row, error)),
                None => {}
            }
            if late.scores.is_some() {
                self.scores[row] = late.scores;
            }
        }
        self.open = Some(open);
        Ok(())
    }
}

/// Fills in the odds if they are open, and gives the scores, as far as either is accurate at every length. A count that
/// falls short of the top's `bar` gets an empty list.
#[inline]
fn renewal_row(
    table: &Table,
    solver: &mut Solver,
    spans: &[Spans],
    strands: &Strands,
    (count, bar): (Option<u64>, Option<Bar>),
    (hits, verdict): (&mut [Chance], &mut Verdict),
) -> Option<Vec<Score>> {
    let both = [&strands.forward[..], &strands.reverse[..]];
    let phrases = &both[..strands.phrases().count()];
    checkpoint();
    match solver.load(phrases) {
        Verdict::Unsolved => return None,
        Verdict::Impossible => {
            hits.fill(Chance::IMPOSSIBLE);
            *verdict = Verdict::Impossible;
            return count.map(|count| vec![never_seen(count); spans.len()]);
        }
        Verdict::Solved => {}
    }
    if let (Some(records), Some(count)) = (&table.records, count) {
        let (ln_avoid, error) = solver.ln_avoid_by_length(&spans[0].of_odds)?;
        let (hit, score) = records.score(table.model, &ln_avoid, error, count);
        (hits[0], *verdict) = (hit, Verdict::Solved);
        return Some(vec![score]);
    }
    let is_outranked =
        count.zip(bar).is_some_and(|(count, bar)| solver.falls_short(&spans[table.longest()].of_odds, count, bar));
    let count = count.filter(|_| !is_outranked);
    let (is_open, mut solved, mut scores) = (*verdict == Verdict::Unsolved, 0, Vec::new());
    for (Spans { of_odds, of_counts }, own) in spans.iter().zip(hits) {
        let (hit, scored) = match of_counts.as_ref().zip(count) {
            _ if table.is_per_sentence => (solver.in_a_sentence(phrases), None),
            Some((of_counts, _)) => (solver.solve(of_odds, None).0, solver.solve(of_counts, count).1),
            None => solver.solve(of_odds, count.filter(|_| table.copies.is_none())),
        };
        if let Some(hit) = hit.filter(|_| is_open) {
            (*own, solved) = (hit, solved + 1);
        }
        if let (Some(Scored { mean, sd, split }), Some(count)) = (scored, count) {
            let allowance = allowance::for_count(table.model, strands.forward.len(), count, mean);
            scores.push(Score { mean, sd, chances: CountRow::new(count, split, allowance) });
        }
    }
    if solved == spans.len() {
        *verdict = Verdict::Solved;
    }
    (is_outranked || scores.len() == spans.len()).then_some(scores)
}

fn never_seen(count: u64) -> Score {
    let split = if count == 0 { Split { exactly: Estimate::ONE, ..Split::ZERO } } else { Split::BEYOND };
    Score { mean: Wide::ZERO, sd: Wide::ZERO, chances: CountRow::new(count, split, 0.0) }
}

fn verdict_on(table: &Table, strands: &Strands, hits: &[Chance]) -> Verdict {
    let is_impossible = hits.iter().all(|chance| chance.hit.value().is_zero()) && {
        let spelt: Vec<String> = strands.phrases().map(|phrase| table.model.alphabet.spell(phrase)).collect();
        !spelt.is_empty() && table.model.impossible_phrases(&spelt).count() == spelt.len()
    };
    if is_impossible { Verdict::Impossible } else { Verdict::Solved }
}

#[cold]
fn in_general(table: &Table, open: &Open, verdict: Verdict, job: Job) -> Late {
    let query = table.query(open.strands.sought(table));
    let with_verdict = |hits: Vec<Chance>| {
        let verdict = verdict_on(table, &open.strands, &hits);
        (hits, verdict)
    };
    let odds = (verdict == Verdict::Unsolved).then(|| table.chances_in_general(&query, job).map(with_verdict));
    let score = |count: u64, length: usize| {
        if let Some(records) = &table.records {
            return records.score_in_general(&query, count, job);
        }
        let found = query.distribution(&table.counted_texts(length)?, Some(count..=count), job)?;
        Ok(Score { mean: found.mean, sd: found.sd, chances: found.rows[0] })
    };
    let count = open.count.filter(|_| !matches!(odds, Some(Err(_))));
    Late { odds, scores: count.map(|count| (0..table.lengths.len()).map(|length| score(count, length)).collect()) }
}

//! Many phrases, each on its own, under one prepared model.

mod fitted;
mod groups;
mod prepared;
mod ranking;
mod records;
mod rows;
mod solving;
mod strands;
mod top;
mod warnings;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use fitted::FittedScore;
pub use groups::{Group, Groups};
pub use ranking::{RankBy, Ranking};
pub use rows::{Score, TableRows};
pub use warnings::TableWarnings;

use super::{Odds, Query, allowance};
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::Model;
use crate::number::{Length, Texts};
use crate::pattern::{Event, Matching, ReadEvent, Reader, Sought, Template};
use crate::settings::{Route, Settings};
use crate::solver::fitted::Fit;
use crate::solver::odds::Chance;
use crate::solver::route::{Job, Ledger, Planner};
use crate::solver::scalar::{Scalar, Verdict};
use prepared::Prepared;
use records::Records;
use top::Top;

const QUICKER: fn() -> Message =
    || say!("lower {}, or ask for fewer phrases or {}, or for {} or a {}", Order, Digits, Quick, Top);
/// A model's matrix is sure to fit in this many times the model's own bytes.
const MATRIX_ROOM: u64 = 4;
/// The odds in a sentence come from the long run, for which the model is prepared as for this length.
const ENDLESS: u64 = 1_000_000_000_000;

/// A model prepared to give each of many phrases its own odds. It can be shared between threads.
///
/// ```
/// use wordodds::{Model, ModelOptions, Settings, Table};
/// let coin = Model::uniform("HT", &ModelOptions::default())?;
/// let table = Table::new(&coin, &[3.into()], Settings::default())?;
/// let rows = table.solve(&["HH", "HT", "HX"]);
/// assert_eq!(rows.get(0).unwrap()[0].hit().to_f64(), 0.375);
/// assert_eq!(rows.get(1).unwrap()[0].hit().to_f64(), 0.5);
/// assert!(rows.get(2).is_err());
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Table<'a> {
    model: &'a Model,
    lengths: Vec<Length>,
    /// The texts that make up the one length, if they are several.
    several: Option<Texts>,
    /// Otherwise, how many texts there are of each length, if not one.
    copies: Option<Length>,
    is_per_sentence: bool,
    settings: Settings,
    reader: Reader<'a>,
    /// It has a template at most.
    event: ReadEvent,
    notes: Vec<Message>,
    expected_rows: usize,
    /// How many have been taken up so far.
    started_rows: AtomicUsize,
    planner: Planner,
    ledger: Ledger,
    is_quick: bool,
    top: Option<Top>,
    fit: Option<Fit>,
    /// If an observed count is one of these records, and not of occurrences.
    records: Option<Records>,
    /// What the observed sequence and its counts take.
    observed_bytes: usize,
    /// It is read through [`Self::scalar`], which builds a large model's matrix.
    scalar: Scalar<'a>,
    prepared: Prepared,
}

impl<'a> Table<'a> {
    /// Prepares `model` for these lengths. A forced method or route sends every phrase to the general engine.
    pub fn new(model: &'a Model, lengths: &[Length], settings: Settings) -> Result<Self> {
        if lengths.is_empty() {
            return Err(Error::invalid("a table has no lengths", "give at least one"));
        }
        model.check_start()?;
        let ledger = Ledger::for_rows(settings, QUICKER)?;
        let Job { planner, tolerance, .. } = ledger.job(&model.chain);
        let scalar = Scalar::unbuilt(&model.chain, lengths, tolerance, settings.max_memory)?;
        // A few rows never need a large model's own matrix, but one that doesn't fit is better refused at once.
        if MATRIX_ROOM * model.chain.bytes() as u64 > settings.max_memory {
            scalar.build(settings.max_memory)?;
        }
        Ok(Self {
            model,
            lengths: lengths.to_vec(),
            several: None,
            copies: None,
            is_per_sentence: false,
            settings,
            reader: Reader::literal(&model.alphabet).after(&model.chain.prompt),
            event: ReadEvent::default(),
            notes: Vec::new(),
            expected_rows: usize::MAX,
            started_rows: 0.into(),
            planner,
            ledger,
            is_quick: false,
            top: None,
            fit: None,
            records: None,
            observed_bytes: 0,
            scalar,
            prepared: Prepared::default(),
        })
    }

    /// The same for independent `texts`, which count as one length: the odds and the counts are of all together.
    pub fn over(model: &'a Model, texts: &Texts, settings: Settings) -> Result<Self> {
        let several = (texts.count() > 1).then(|| texts.clone());
        Ok(Self { several, ..Self::new(model, std::slice::from_ref(texts.total_length()), settings)? })
    }

    /// The same for one sentence, as in [`Query::odds_per_sentence`], which counts as one length. It has no scores.
    pub fn per_sentence(model: &'a Model, settings: Settings) -> Result<Self> {
        let (end, table) = (model.alphabet.required_sentence_end()?, Self::new(model, &[ENDLESS.into()], settings)?);
        Ok(Self { is_per_sentence: true, scalar: table.scalar.per_sentence(end), ..table })
    }

    /// Takes so many independent `texts` of each length: a hit is in any of them, and a count is their total.
    pub fn in_any_of(self, texts: &Length) -> Result<Self> {
        if self.several.is_some() {
            return Err(Error::invalid("the observed records are the texts already", say!("leave out {}", Texts)));
        }
        Ok(Self { copies: (texts.to_u64() != Some(1)).then(|| texts.clone()), ..self })
    }

    /// Counts only the texts that match a `template`, so that chances are relative to theirs. It is an error if the
    /// model types none at one of the lengths.
    pub fn within(mut self, template: &Template) -> Result<Self> {
        if self.several.is_some() {
            return Err(Error::invalid(
                "observed records need not match a template",
                say!("give {} and an observed column", Lengths),
            ));
        }
        let event = Event::default().template(template.clone());
        self.event = event.read(&self.model.alphabet, self.settings.max_memory, &mut self.notes)?;
        self.query(self.reader.sought_phrases(Vec::new())).odds(&self.lengths)?;
        Ok(self)
    }

    /// The parts of its template that can match nothing, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    /// Whether each phrase stands for itself and its reverse complement.
    #[must_use]
    pub fn with_both_strands(mut self, both_strands: bool) -> Self {
        self.reader.matching.both_strands = both_strands;
        self
    }

    /// Reads every phrase by `matching`. A pattern takes the general engine, unless it turns out to be literal.
    pub fn with_matching(self, matching: Matching) -> Result<Self> {
        Ok(Self { reader: Reader::new(&self.model.alphabet, matching)?.after(&self.model.chain.prompt), ..self })
    }

    /// Says about how many phrases will come, so that a few don't pay for preparing a large model for many.
    #[must_use]
    pub fn expecting(self, phrases: usize) -> Self {
        Self { expected_rows: phrases, ..self }
    }

    /// Whether a row may be estimated from the work that all share, instead of sweeping a large model. Its
    /// [`Odds::error`] then has no limit. Patterns and p-values are solved as usual.
    #[must_use]
    pub fn with_estimates(self, is_quick: bool) -> Self {
        Self { is_quick, ..self }
    }

    /// Says that only the first `top` phrases `by` their odds at the longest length are wanted, over all the batches.
    /// Those are solved as usual. Any other may get an estimate, or no [`Score`], and ranks below them.
    #[must_use]
    pub fn keeping_top(self, by: RankBy, top: u64) -> Self {
        Self { top: Some(Top::new(by, top as usize)), ..self }
    }

    /// One phrase's odds at each length.
    pub fn odds(&self, phrase: &str) -> Result<Vec<Odds>> {
        self.solve(&[phrase]).get(0).map(<[Odds]>::to_vec).map_err(Error::clone)
    }

    /// The odds of any of a few phrases, at each length. A small set costs about what its phrases do one by one.
    pub fn odds_of_set(&self, phrases: &[impl AsRef<str>]) -> Result<Vec<Odds>> {
        let query = self.query(self.reader.sought(phrases)?);
        let is_shared = !self.is_unshared() && !query.sought.continues_the_prompt();
        let by_equations =
            query.sought.as_phrases().filter(|phrases| is_shared && !phrases.is_empty()).and_then(|phrases| {
                let mut set: Vec<&[_]> = phrases.iter().map(Vec::as_slice).collect();
                set.sort_unstable();
                set.dedup();
                let (renewal, spans) = self.renewal()?;
                let mut solver = renewal.solver(self.scalar().ok()?);
                (solver.load(&set) == Verdict::Solved).then_some(())?;
                let hit =
                    |span| if self.is_per_sentence { solver.in_a_sentence(&set) } else { solver.solve(span, None).0 };
                spans.iter().map(|spans| hit(&spans.of_odds)).collect()
            });
        let one_by_one =
            || self.job().in_parallel(&[query], 1.0, |query, job| self.chances_in_general(query, job)).remove(0);
        let odds = |(chance, length)| {
            let one = Odds::new(chance, allowance::for_odds(self.model, length));
            self.copies.as_ref().map_or(Ok(one), |copies| one.in_any_of(copies))
        };
        by_equations.map_or_else(one_by_one, Ok)?.into_iter().zip(&self.lengths).map(odds).collect()
    }

    /// Whether phrases in one call of [`Self::solve`] share work, as they do on a large alphabet.
    /// If so, larger batches are faster. No answer depends on the batch that it is in. They also share a limit on the
    /// work, so calls should then come one after another.
    pub fn shares_work(&self) -> bool {
        !self.scalar.is_cached() || self.settings.max_work.is_some()
    }

    /// Every phrase's odds, in parallel if there are many. A bad phrase spoils only its own row.
    pub fn solve(&self, phrases: &[impl AsRef<str> + Sync]) -> TableRows {
        self.solve_observed(phrases, &[])
    }

    /// The same, with a [`Score`] for each phrase that has an `observed` count.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Settings, Table};
    /// let dna = Model::uniform("ACGT", &ModelOptions::default())?;
    /// let table = Table::new(&dna, &[48_502.into()], Settings::default())?.with_both_strands(true);
    /// let rows = table.solve_observed(&["GATC", "GGTCC"], &[Some(116), None]);
    /// let score = rows.scores(0).unwrap().unwrap()[0];
    /// assert_eq!(format!("{:.3}", score.mean), "1.894e2");
    /// assert!(score.chances.at_most.to_f64() < 1e-8 && rows.scores(1).is_none());
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn solve_observed(&self, phrases: &[impl AsRef<str> + Sync], observed: &[Option<u64>]) -> TableRows {
        let observed = if self.is_per_sentence { &[] } else { observed };
        let fitted = self.fitted_scores(phrases, observed);
        let contending = self.top.as_ref().and_then(|top| top.counts_of_contenders(&fitted, observed));
        let observed = contending.as_deref().unwrap_or(observed);
        let may_rule_out = !self.is_quick && observed.is_empty() && !self.scalar.is_cached() && !self.is_per_sentence;
        let mut rows = match self.top.as_ref().filter(|top| may_rule_out && top.is_worthwhile(self.expected_rows)) {
            Some(top) => top.solve(self, phrases),
            None => solving::solve(self, phrases, observed, self.is_quick).0,
        };
        self.copies.iter().for_each(|copies| rows.repeat(copies));
        rows.fitted = fitted;
        self.top.iter().for_each(|top| top.admit_scores(&rows, self.longest()));
        rows
    }

    /// What has been prepared so far, for people. The wording may change.
    pub fn summary(&self) -> String {
        let Prepared { renewal, estimates, .. } = &self.prepared;
        match renewal.get() {
            _ if !self.planner.shares_the_model() => "the general engine, as asked".to_owned(),
            _ if self.is_unshared() => "the general engine, since these rows can share no work".to_owned(),
            _ if self.scalar.built().is_none() => "the general engine, for so few phrases".to_owned(),
            _ if matches!(estimates.get(), Some(Ok(_))) => "estimates from one walk that all phrases share".to_owned(),
            Some(Ok((renewal, _))) => format!("Markov renewal equations on {}", renewal.summary()),
            Some(Err(_)) if self.prepared.has_cut_sweeps.load(Ordering::Relaxed) => {
                "the scalar cluster equation, on shared sweeps that are cut for each phrase".to_owned()
            }
            Some(Err(decline)) => format!("no Markov renewal equations, since that route {decline}"),
            None => "the scalar cluster equation, on sweeps that all phrases share".to_owned(),
        }
    }

    /// Whether a row is one phrase on each strand, without being parsed.
    #[inline]
    fn is_plain(&self, phrase: &str) -> bool {
        self.reader.is_literal(phrase) && !self.reader.matching.non_overlapping
    }

    /// The index of the longest length.
    fn longest(&self) -> usize {
        (0..self.lengths.len()).max_by_key(|&index| &self.lengths[index]).unwrap_or(0)
    }

    /// What the odds at a `length` are solved for. Any copies are allowed for afterwards.
    fn texts(&self, length: usize) -> Texts {
        self.several.clone().unwrap_or_else(|| self.lengths[length].clone().into())
    }

    /// What a count at a `length` is of.
    fn counted_texts(&self, length: usize) -> Result<Texts> {
        match &self.copies {
            Some(copies) => Texts::repeated(&self.lengths[length], copies),
            None => Ok(self.texts(length)),
        }
    }

    /// Whether no row can use the model's own solution. A sentence's can only if all sentences start as the text does.
    fn is_unshared(&self) -> bool {
        let are_alike = self.model.sentences_are_alike && self.model.chain.prompt.is_empty();
        self.is_per_sentence && !are_alike || !self.event.is_plain()
    }

    fn query(&self, mut sought: Sought) -> Query<'a> {
        sought.event = self.event.clone();
        Query { model: self.model, sought, settings: self.settings }
    }

    fn chances_in_general(&self, query: &Query, mut job: Job) -> Result<Vec<Chance>> {
        if self.is_per_sentence {
            return Ok(vec![query.chance_per_sentence(job)?]);
        }
        job.planner = job.planner.heeding(&[Route::Stepping, Route::Squaring, Route::Structure]);
        match &self.several {
            Some(texts) => Ok(vec![query.chance_over(texts, job)?]),
            None => Ok(query.chances(&self.lengths, job)?.0),
        }
    }
}

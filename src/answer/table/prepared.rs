//! The work that a table's rows share. Each piece is made when a row first needs it.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use super::Table;
use crate::solver::renewal::{Estimates, MarkovRenewal, Span, Survey};
use crate::solver::route::{Decline, Job, Outcome, require};
use crate::solver::scalar::Scalar;

/// Each is there, or why it can't be.
#[derive(Default)]
pub(super) struct Prepared {
    survey: OnceLock<Outcome<Arc<Survey>>>,
    /// With spans for each length.
    pub renewal: OnceLock<Outcome<(MarkovRenewal, Vec<Spans>)>>,
    pub estimates: OnceLock<Outcome<Estimates>>,
    /// Whether cut sweeps have solved some row.
    pub has_cut_sweeps: AtomicBool,
}

/// What the odds at one length are of, and the counts if that differs and is within their limit.
pub(super) struct Spans {
    pub of_odds: Span,
    pub of_counts: Option<Span>,
}

fn once<T>(cell: &OnceLock<Outcome<T>>, make: impl FnOnce() -> Outcome<T>) -> Outcome<&T> {
    // No lock is held meanwhile: a thread that waits for parallel work may take up another call of this.
    let outcome = cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    });
    outcome.as_ref().map_err(Decline::clone)
}

impl<'a> Table<'a> {
    pub(super) fn scalar(&self) -> Outcome<&Scalar<'a>> {
        self.scalar.build(self.settings.max_memory)?;
        Ok(&self.scalar)
    }

    pub(super) fn survey(&self) -> Outcome<Arc<Survey>> {
        once(&self.prepared.survey, || Ok(Arc::new(Survey::new(self.scalar()?, self.job().budget)?))).cloned()
    }

    /// Whether the rows are enough to pay for solving the model once for all of them.
    pub(super) fn is_worth_preparing(&self, scalar: &Scalar) -> bool {
        self.planner.prepares_the_model(self.expected_rows, scalar.transfer())
    }

    pub(super) fn renewal(&self) -> Option<&(MarkovRenewal, Vec<Spans>)> {
        self.planner.shares_the_model().then_some(())?;
        let prepare = || {
            let scalar = self.scalar()?;
            require(self.is_worth_preparing(scalar), Decline::Unsuited("is slower for so few phrases"))?;
            let spans: Vec<Span> = (0..self.lengths.len()).map(|index| Span::of(&self.texts(index))).collect();
            let renewal = MarkovRenewal::new(scalar, &spans, self.expected_rows, || self.survey(), self.job())?;
            let with_counts = |(index, of_odds)| {
                let counted = self.copies.as_ref().and_then(|_| self.counted_texts(index).ok());
                Spans { of_odds, of_counts: counted.as_ref().map(Span::of) }
            };
            Ok((renewal, spans.into_iter().enumerate().map(with_counts).collect()))
        };
        once(&self.prepared.renewal, prepare).ok()
    }

    pub(super) fn estimates(&self) -> Option<&Estimates> {
        let prepare = || Estimates::new(self.scalar()?, self.survey()?, &self.lengths, self.job().budget);
        once(&self.prepared.estimates, prepare).ok()
    }

    pub(super) fn job(&self) -> Job<'_> {
        let matrix_bytes = self.scalar.built().map_or(0, |matrix| matrix.bytes());
        self.ledger.job_with(self.planner).holding(self.model.chain.bytes() + matrix_bytes + self.observed_bytes)
    }
}

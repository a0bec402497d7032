//! A series' terms in floating point, redone in many digits where rounding would show.

use dashu_ratio::RBig;

use super::{Series, row_sums};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::{Chain, WeightTable};
use crate::number::{Length, Precise, Truncated, Weight, Wide};
use crate::pattern::{Matcher, Purpose};
use crate::settings::{Diagnostics, Method, Route};
use crate::solver::avoid::{self, ROUNDING_DRIFT};
use crate::solver::count::{TALLY_DRIFT, tally};
use crate::solver::exact::{precise_tallies, precise_terms};
use crate::solver::odds::{RowSums, Weighed};
use crate::solver::route::{Budget, Decline, Job, Tolerance};
use crate::transfer::{Form, OnHit, Transfer};

/// Weights whose `f64` is normal, with room for the sum of a row.
const FLOAT_WEIGHTS: std::ops::Range<f64> = 1e-290..1e290;

impl Series<'_> {
    /// The weight of the avoiding words at each length, in floating point. No weight may be negative.
    pub fn values(&self, lengths: &[Length]) -> Result<Vec<Wide>> {
        Ok(self.values_with_diagnostics(lengths)?.0)
    }

    /// [`Self::values`], and what ran to find them.
    pub fn values_with_diagnostics(&self, lengths: &[Length]) -> Result<(Vec<Wide>, Diagnostics)> {
        self.check_lengths(lengths)?;
        let (matcher, ledger) = (self.matcher(Purpose::Stop)?, self.ledger()?);
        self.with_floats(|chain, sums| {
            // The tolerance scales a rate's error, which general weights multiply by the length.
            let job = Job { tolerance: Tolerance::FULL, ..ledger.job(chain) };
            let solution = avoid::solve(chain, &matcher, sums, lengths, job)?;
            if sums == RowSums::One {
                return Ok((
                    solution.odds.chances().map(|chance| chance.hit.complement().value()).collect(),
                    solution.diagnostics,
                ));
            }
            let mut values: Vec<Wide> = solution.odds.weights.iter().map(|weighed| weighed.avoid).collect();
            let doubtful: Vec<usize> = (0..lengths.len())
                .filter(|&index| self.is_doubtful(values[index], &lengths[index], solution.drift))
                .collect();
            if !doubtful.is_empty() {
                let floats_may_do =
                    doubtful.iter().all(|&index| !self.is_doubtful(values[index], &lengths[index], ROUNDING_DRIFT));
                let lengths: Vec<Length> = doubtful.iter().map(|&index| lengths[index].clone()).collect();
                let redone =
                    match floats_may_do.then(|| self.values_with_least_drift(chain, &matcher, &lengths, job)).flatten()
                    {
                        Some(redone) => redone,
                        None => self.values_in_many_digits(&matcher, &lengths, ledger.budget())?,
                    };
                doubtful.into_iter().zip(redone).for_each(|(index, value)| values[index] = value);
            }
            Ok((values, solution.diagnostics))
        })
    }

    /// By squaring the recursive form, where only rounding drifts; `None` if that is too dear or still in doubt.
    fn values_with_least_drift(
        &self,
        chain: &Chain<f64>,
        matcher: &Matcher,
        lengths: &[Length],
        mut job: Job,
    ) -> Option<Vec<Wide>> {
        (job.planner.method, job.planner.route) = (Method::Recursive, Route::Squaring);
        let solution = avoid::solve(chain, matcher, RowSums::Any, lengths, job).ok()?;
        let if_accurate = |(weighed, length): (&Weighed, &Length)| {
            (!self.is_doubtful(weighed.avoid, length, solution.drift)).then_some(weighed.avoid)
        };
        solution.odds.weights.iter().zip(lengths).map(if_accurate).collect()
    }

    fn values_in_many_digits(&self, matcher: &Matcher, lengths: &[Length], budget: Budget) -> Result<Vec<Wide>> {
        let transfer =
            Transfer::following(&self.fractions()?, matcher, Form::Recursive, OnHit::Stop, self.settings.max_memory)?;
        precise_terms(&transfer, lengths, budget).map_err(|decline| too_near_one(decline, budget))
    }

    fn tallies_in_many_digits(
        &self,
        matcher: &Matcher,
        lengths: &[Length],
        classes: usize,
        budget: Budget,
    ) -> Result<Vec<Truncated<Wide>>> {
        let chain = self.fractions()?.map(|weight| Truncated::constant(weight.clone()));
        let mark = OnHit::Mark(Truncated { terms: vec![RBig::zero(), RBig::one()], last: classes });
        let transfer = Transfer::following(&chain, matcher, Form::Recursive, mark, self.settings.max_memory)?;
        let tallies =
            precise_tallies(&transfer, lengths, classes, budget).map_err(|decline| too_near_one(decline, budget))?;
        Ok(tallies.iter().map(|tally| tally.map(Precise::to_wide)).collect())
    }

    /// Whether an error of `drift` for each symbol could pass the promised accuracy. A 0 is exact, as nothing
    /// underflows.
    fn is_doubtful(&self, value: Wide, length: &Length, drift: f64) -> bool {
        let promised = Tolerance::of_digits(self.settings.digits).share(1.0);
        !value.is_zero() && length.to_f64() * drift > promised * value.ln().abs().max(1.0)
    }

    /// For each length, the weight of the words with 0, 1, ... occurrences, in floating point: up to
    /// `max`, or to the most that can occur.
    pub fn values_by_count(&self, lengths: &[Length], max: Option<u64>) -> Result<Vec<Vec<Wide>>> {
        self.check_lengths(lengths)?;
        let (matcher, ledger) = (self.matcher(Purpose::Count)?, self.ledger()?);
        self.with_floats(|chain, sums| {
            let transfer =
                Transfer::following(chain, &matcher, Form::Recursive, OnHit::Mark(1.0), self.settings.max_memory)?;
            let most_of = |marks: &[(usize, u32)]| marks.iter().map(|mark| mark.1 as usize).max().unwrap_or(0);
            let longest = lengths.iter().max().map_or(0, Length::steps);
            let most = longest.saturating_mul(most_of(&transfer.marks)).saturating_add(most_of(&transfer.end_marks));
            let last = max.map_or(most, |max| most.min(max as usize)).min(usize::MAX / 2);
            let refusal = |decline| {
                let subject = format!("weights for up to {last} occurrences at these lengths are out of reach");
                ledger.budget().refusal(
                    decline,
                    &subject,
                    say!("give a smaller {} or shorter lengths, or use `count` on a model", Max),
                )
            };
            let (mut tallies, _) = tally(&transfer, sums, lengths, last + 1, ledger.budget()).map_err(refusal)?;
            let in_doubt = |(tally, length): (&Truncated<Wide>, &Length)| {
                tally.terms.iter().take(last + 1).any(|&weight| self.is_doubtful(weight, length, TALLY_DRIFT))
            };
            if sums == RowSums::Any && tallies.iter().zip(lengths).any(in_doubt) {
                tallies = self.tallies_in_many_digits(&matcher, lengths, last + 1, ledger.budget())?;
            }
            let trimmed = |Truncated { mut terms, .. }: Truncated<Wide>| {
                terms.truncate(last + 1);
                while terms.pop_if(|weight| weight.is_zero()).is_some() {}
                terms.resize(terms.len().max(1), Wide::ZERO);
                terms
            };
            Ok(tallies.into_iter().map(trimmed).collect())
        })
    }

    pub(super) fn with_floats<R>(&self, work: impl FnOnce(&Chain<f64>, RowSums) -> Result<R>) -> Result<R> {
        // The texts that don't match a template are lost, so its rows have no sum to hold to.
        let has_template = self.sought.event.template().is_some();
        if let WeightTable::Model(model) = &self.weights.table {
            return work(&model.chain, if has_template { RowSums::Any } else { RowSums::One });
        }
        let exact = self.fractions()?;
        let chain = exact.map(|weight| weight.to_f64().value());
        if let Some(weight) = exact.numbers().find(|weight| **weight < RBig::ZERO) {
            let cause = format!("the weight {weight} is negative, and in floating point such terms could cancel");
            return Err(Error::invalid(cause, say!("add {}, which allows negative weights", Exact)));
        }
        if chain.weights.iter().any(|weight| !FLOAT_WEIGHTS.contains(weight)) {
            return Err(Error::invalid(
                "a product of weights is outside floating point's range",
                say!("rescale them, or add {}", Exact),
            ));
        }
        // Weights that are probabilities get the guarantees of probabilities.
        let reachable = exact.shape.reachable_from(exact.initial());
        let sums: Vec<RBig> = row_sums(&exact).collect();
        let conserved =
            exact.finals.iter().all(RBig::is_one) && reachable.iter().all(|&state| sums[state as usize].is_one());
        work(&chain, if conserved && !has_template { RowSums::One } else { RowSums::Any })
    }
}

fn too_near_one(decline: Decline, budget: Budget) -> Error {
    let subject = "these weights grow at a rate so near 1 that they take many digits at this length";
    budget.refusal(decline, subject, say!("ask for a shorter length, or use {} or `gf`", Exact))
}

//! Chances among the texts that match a template.

use dashu_ratio::RBig;

use super::Query;
use crate::error::Result;
use crate::number::{Length, Texts, Truncated, Weight, Wide, sum};
use crate::pattern::{Matcher, Template};
use crate::solver::conditional;
use crate::solver::count::{TALLY_DRIFT, tally};
use crate::solver::exact::precise_tallies;
use crate::solver::odds::{Chance, RowSums};
use crate::solver::route::{Job, Outcome};
use crate::transfer::{Form, OnHit, Transfer};

/// The share of the promise that a count's weights, and their total, may each lose to rounding.
const SHARE: f64 = 0.25;

impl Query<'_> {
    pub(super) fn chances_within(&self, template: &Template, lengths: &[Length], job: Job) -> Result<Vec<Chance>> {
        let matcher = Matcher::Automaton(self.sought.following_to_the_end(self.settings.max_memory)?);
        let found = conditional::hits(&self.model.chain, &matcher, lengths, job).map_err(|decline| {
            job.budget.refusal(
                decline,
                "the odds under this template are out of reach",
                "ask for a shorter text or lower --order",
            )
        })?;
        found.into_iter().zip(lengths).map(|(chance, length)| chance.ok_or_else(|| template.lacks(length))).collect()
    }

    /// The law of the count at each of the texts' lengths, up to a `last` class, and its relative error. `transfer` is
    /// the `matcher`'s.
    pub(super) fn laws_within(
        &self,
        template: &Template,
        (transfer, matcher): (&Transfer<f64>, &Matcher),
        texts: &Texts,
        last: usize,
        job: Job,
    ) -> Outcome<(Vec<Truncated<Wide>>, f64)> {
        let (lengths, drift) = (texts.lengths(), TALLY_DRIFT * texts.longest().to_f64());
        let (mut laws, rounding) = if drift <= job.tolerance.share(SHARE) {
            (tally(transfer, RowSums::Any, lengths, last, job.budget)?.0, drift)
        } else {
            let chain = self.model.chain.map(|&weight| Truncated::constant(RBig::try_from(weight).unwrap_or_default()));
            let mark = OnHit::Mark(Truncated { terms: vec![RBig::zero(), RBig::one()], last });
            (precise_tallies(&job.build(&chain, matcher, Form::Recursive, mark)?, lengths, last, job.budget)?, 0.0)
        };
        for (law, length) in laws.iter_mut().zip(lengths) {
            let total = Some(sum(&law.terms)).filter(|total| !total.is_zero()).ok_or_else(|| template.lacks(length))?;
            *law = Truncated { last, ..law.map(|&weight| weight / total) };
        }
        Ok((laws, 2.0 * (rounding + f64::EPSILON)))
    }
}

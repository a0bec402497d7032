//! All of a few phrases on a large model, from questions about any of each subset.

use super::Query;
use crate::number::Length;
use crate::pattern::{Purpose, Sought};
use crate::solver::all_of::{self, Subset};
use crate::solver::odds::Chance;
use crate::solver::route::{Decline, Job, Outcome, require};
use crate::solver::wait::{self, Level, Waiting};
use crate::transfer::{Form, OnHit};

impl Query<'_> {
    /// Runs `solve` on the phrases that are needed, if the planner finds that worth a try.
    fn by_subsets<T>(
        &self,
        question: &'static str,
        steps: usize,
        job: Job,
        solve: impl Fn(&[Sought], Job) -> Outcome<T>,
    ) -> Outcome<(T, String)> {
        require(self.sought.event.needs_all && self.sought.event.template().is_none(), Decline::Needless)?;
        let each = self.sought.each_needed();
        let plan = job.planner.all_of(question, each.len(), self.model.chain.weights.len(), steps);
        job.run(&plan, |_, job| solve(&each, job)).map(|answer| (answer, job.report(&plan.reason)))
    }

    fn any_of(&self, each: &[Sought], subset: Subset) -> Self {
        let parts = each.iter().enumerate().filter(|part| subset.contains(part.0)).map(|part| part.1);
        Self { sought: self.sought.any_of(parts), ..*self }
    }

    /// The chance of all the phrases at each length, and what ran.
    pub(super) fn chances_of_all(&self, lengths: &[Length], job: Job) -> Outcome<(Vec<Chance>, String)> {
        let longest = lengths.iter().max().map_or(0, Length::steps);
        self.by_subsets("the odds", longest, job, |each, job| {
            let (subsets, tolerance) = (Subset::all(each.len()), job.tolerance);
            let aiming = Job { tolerance: tolerance.aiming_at(all_of::TERM_AIM), ..job };
            let solve = |&subset: &Subset| Ok(self.any_of(each, subset).chances(lengths, aiming)?.0);
            let at = |terms: &[Vec<Chance>], length: usize| terms.iter().map(|own| own[length]).collect::<Vec<_>>();

            let mut terms = subsets[..each.len()].iter().map(solve).collect::<Outcome<Vec<_>>>()?;
            let by_singles = |length| all_of::from_singles(&at(&terms, length), tolerance);
            let mut found: Vec<Option<Chance>> = (0..lengths.len()).map(by_singles).collect();
            if found.iter().any(Option::is_none) {
                terms.extend(subsets[each.len()..].iter().map(solve).collect::<Outcome<Vec<_>>>()?);
            }
            for (length, chance) in found.iter_mut().enumerate().filter(|own| own.1.is_none()) {
                *chance = all_of::from_subsets(subsets.iter().copied().zip(at(&terms, length)), tolerance).ok();
            }

            // The terms cancel where several phrases are rare, and those lengths are left to the product.
            let open: Vec<usize> = (0..lengths.len()).filter(|&length| found[length].is_none()).collect();
            if !open.is_empty() {
                let own_lengths: Vec<Length> = open.iter().map(|&length| lengths[length].clone()).collect();
                let at_open = |own: &Vec<Chance>| open.iter().map(|&length| own[length]).collect();
                let single: Vec<Vec<Chance>> = terms[..each.len()].iter().map(at_open).collect();
                let by_product = self.without_the_sure(each, &single, &own_lengths, job)?;
                open.iter().zip(by_product).for_each(|(&length, chance)| found[length] = Some(chance));
            }
            Ok(found.into_iter().flatten().collect())
        })
    }

    /// By the product of the phrases that are in doubt, given each `single` one's chances.
    fn without_the_sure(
        &self,
        each: &[Sought],
        single: &[Vec<Chance>],
        lengths: &[Length],
        job: Job,
    ) -> Outcome<Vec<Chance>> {
        let sure = all_of::sure_events(single, job.tolerance);
        let mut in_doubt = self.any_of(each, sure.complement());
        in_doubt.sought.event.needs_all = true;
        let of_the_sure = |length: usize| {
            (0..each.len()).filter(move |&event| sure.contains(event)).map(move |event| single[event][length])
        };
        let others = in_doubt.chances_by_matrix(lengths, job)?.0.into_iter().enumerate();
        others.map(|(length, others)| all_of::with_the_sure(others, of_the_sure(length), job.tolerance)).collect()
    }

    /// The wait for the last of the phrases.
    pub(super) fn wait_for_all(&self, levels: &[Level], job: Job) -> Outcome<Waiting> {
        let (waiting, report) = self.by_subsets("the wait", usize::MAX, job, |each, job| {
            let transfer_of = |subset: Subset, job: Job| {
                let sought = self.any_of(each, subset).sought;
                let matcher = sought.matcher(Purpose::Wait, usize::MAX, self.settings.max_memory)?;
                Ok(job.build(&self.model.chain, &matcher, Form::Recursive, OnHit::Stop)?)
            };
            wait::wait_for_all(each.len(), transfer_of, levels, job)
        })?;
        Ok(Waiting { summary: format!("{report}; {}", waiting.summary), ..waiting })
    }
}

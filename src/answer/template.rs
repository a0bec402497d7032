//! Chances among the texts that match a template.

use super::Query;
use crate::error::Result;
use crate::message::say;
use crate::number::Length;
use crate::pattern::{Matcher, Template};
use crate::solver::conditional::Conditional;
use crate::solver::odds::Chance;
use crate::solver::route::Job;

impl Query<'_> {
    pub(super) fn chances_within(&self, template: &Template, lengths: &[Length], job: Job) -> Result<Vec<Chance>> {
        let matcher = Matcher::Automaton(self.sought.following_to_the_end(self.settings.max_memory)?);
        let (fractions, lacks) = (|| self.model.fractions(), |length: &Length| template.lacks(length));
        Conditional::new(&self.model.chain, &fractions, &matcher, &lacks).hits(lengths, job).map_err(|decline| {
            let subject = "the odds under this template are out of reach";
            job.budget.refusal(decline, subject, say!("ask for a shorter text or lower {}", Order))
        })
    }
}

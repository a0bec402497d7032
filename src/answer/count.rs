//! How often the phrases occur.

use std::ops::RangeInclusive;

use super::{Query, allowance};
use crate::error::Result;
use crate::model::{Chain, ROOT, State};
use crate::number::{Ball, Estimate, Length, Probability, Texts, Wide};
use crate::pattern::{Matcher, Purpose};
use crate::settings::Route;
use crate::solver::conditional::Conditional;
use crate::solver::count::{Counted, Counting, Split, check_range};
use crate::solver::route::{Job, Tolerance};
use crate::solver::scalar::Scalar;
use crate::symbols::Symbol;
use crate::transfer::{Form, OnHit, Transfer};

/// Rounding a model's probabilities moves a count's law by about 1e-16 of its mean. Below this mean that can't
/// show, since a count that varies little does so by rare steps, whose own chances are still good to 1e-16.
const EXACT_FROM_MEAN: f64 = 1e4;

/// The distribution of the number of occurrences at one length, or in all of some texts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Distribution {
    /// The expected number.
    pub mean: Wide,
    /// Its standard deviation.
    pub sd: Wide,
    /// Consecutive counts.
    pub rows: Vec<CountRow>,
    /// What ran, for people. The wording may change.
    pub summary: String,
    /// Why that ran, and why any route before it declined, likewise.
    pub plan: String,
    /// The last route that ran; [`Route::Auto`] if the odds alone gave the answer.
    pub route: Route,
}

/// The chances around one count. Each keeps its own relative accuracy.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CountRow {
    /// The number of occurrences.
    pub count: u64,
    /// The chance of exactly that many.
    pub exactly: Probability,
    /// The chance of that many or more: the p-value for over-representation.
    pub at_least: Probability,
    /// The chance of that many or fewer: the p-value for under-representation.
    pub at_most: Probability,
    /// A bound on the relative error of the three chances and of their complements.
    pub error: f64,
}

impl CountRow {
    /// With the `allowance` for the model's own rounding.
    pub(super) fn new(count: u64, Split { below, exactly, above }: Split, allowance: f64) -> Self {
        let sides = [(exactly, below + above), (exactly + above, below), (below + exactly, above)];
        // A probability takes its larger side from its smaller. An error that is not small is one of the logarithm.
        let error = |(one, other): (Estimate, Estimate)| match if one.value <= other.value { one } else { other } {
            smaller if smaller.value.is_zero() => 0.0,
            smaller => (smaller.relative_error() + allowance - allowance::FOR_EACH_LN * smaller.value.ln()).exp_m1(),
        };
        let [exactly, at_least, at_most] = sides.map(|(one, other)| Probability::from_sides(one.value, other.value));
        Self { count, exactly, at_least, at_most, error: sides.into_iter().map(error).fold(0.0, f64::max) }
    }
}

impl Query<'_> {
    /// The distribution over `counts`, or over a range that shows its bulk. Occurrences may
    /// overlap, and each occurrence of each distinct phrase counts, also one inside another.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let coin = Model::uniform("HT", &ModelOptions::default())?;
    /// let pairs = Query::new(&coin, &["HH"])?.count(&3.into(), Some(0..=2))?;
    /// let exactly: Vec<f64> = pairs.rows.iter().map(|row| row.exactly.to_f64()).collect();
    /// assert_eq!(exactly, [0.625, 0.25, 0.125]);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn count(&self, length: &Length, counts: Option<RangeInclusive<u64>>) -> Result<Distribution> {
        self.count_over(&length.clone().into(), counts)
    }

    /// The same for the total count in several independent texts.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query, Texts};
    /// let dna = Model::uniform("ACGT", &ModelOptions::default())?;
    /// let reads: Texts = std::iter::repeat_n(20, 10_000).collect();
    /// let found = Query::new(&dna, &["GATC"])?.count_over(&reads, Some(717..=717))?;
    /// assert_eq!(format!("{:.3}", found.rows[0].at_least), "2.063e-2");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn count_over(&self, texts: &Texts, counts: Option<RangeInclusive<u64>>) -> Result<Distribution> {
        self.distribution(texts, counts, self.ledger()?.job(&self.model.chain))
    }

    pub(super) fn distribution(
        &self,
        texts: &Texts,
        counts: Option<RangeInclusive<u64>>,
        job: Job,
    ) -> Result<Distribution> {
        counts.as_ref().map_or(Ok(()), check_range)?;
        let (chain, max_memory) = (&self.model.chain, self.settings.max_memory);
        let matcher = self.sought.matcher(Purpose::Count, texts.longest().steps(), max_memory)?;
        let transfer = job.build(chain, &matcher, Form::Recursive, OnHit::Mark(1.0))?;
        // What is built beside that matrix has only the memory that it leaves.
        let max_memory = max_memory.saturating_sub(transfer.bytes() as u64);
        let phrases = self.sought.as_counted_phrases().unwrap_or_default();
        let is_lone = |&first: &&Vec<_>| phrases.iter().all(|phrase| phrase == first);
        let lone = phrases.first().filter(is_lone).filter(|_| !self.sought.continues_the_prompt());
        let renewal = || lone.and_then(|lone| Scalar::new(chain, &[], Tolerance::FULL, max_memory).ok()?.renewal(lone));
        let finer = |mean: Wide| {
            Transfer::following(
                &self.chain_in_balls(mean),
                &matcher,
                Form::Recursive,
                OnHit::Mark(Ball::ONE),
                max_memory,
            )
            .ok()
        };
        let any = |job: Job| self.chance_over(texts, job);
        let fractions = || self.model.fractions();
        let lacks = self.sought.event.template().map(|template| |length: &Length| template.lacks(length));
        let conditional = lacks.as_ref().map(|lacks| Conditional::new(chain, &fractions, &matcher, lacks));
        let is_one_class = matches!(matcher, Matcher::Phrases(_)) && chain.can_type_anything();
        let counting = Counting {
            transfer: &transfer,
            is_one_class,
            phrases: self.rates_at_most(),
            texts,
            counts,
            any: &any,
            renewal: &renewal,
            finer: &finer,
            conditional: conditional.as_ref(),
        };
        let (Counted { wanted, splits, route, summary }, plan) = counting.solve(job)?;
        let allowance = |count: u64| allowance::for_count(self.model, transfer.longest_phrase, count, wanted.mean);
        let rows = wanted
            .counts
            .clone()
            .zip(splits)
            .map(|(count, split)| CountRow::new(count, split, allowance(count)))
            .collect();
        let summary =
            format!("recursive form: {} states, {} entries, {summary}", transfer.states - 1, transfer.entries());
        Ok(Distribution { mean: wanted.mean, sd: wanted.sd, rows, summary, plan, route })
    }

    /// Each literal phrase's length, and its chance once it has filled the context. It is no more common than that.
    fn rates_at_most(&self) -> Option<Vec<(usize, f64)>> {
        let (chain, phrases) = (&self.model.chain, self.sought.as_counted_phrases()?);
        let rate_at_most = |phrase: &Vec<Symbol>| {
            let (head, rest) = phrase.split_at(chain.shape.order.min(phrase.len()));
            let context = head.iter().fold(ROOT, |state, &symbol| chain.shape.advance(state, symbol));
            let typed = |(chance, state): (f64, State), &symbol: &Symbol| {
                let (weight, next) = chain.step(state, symbol);
                (chance * weight, next)
            };
            (phrase.len(), rest.iter().fold((1.0, context), typed).0)
        };
        (!self.sought.continues_the_prompt()).then(|| phrases.iter().map(rate_at_most).collect())
    }

    /// The model's fractions in 106 bits, or its floats if it has none or their rounding can't show.
    fn chain_in_balls(&self, mean: Wide) -> Chain<Ball> {
        let exact = (mean > EXACT_FROM_MEAN.into()).then(|| self.model.exact_chain().ok()).flatten();
        match exact {
            Some(chain) => chain.map(Ball::from_fraction),
            None => self.model.chain.map(|&weight| weight.into()),
        }
    }
}

//! The total weight of the words that avoid some phrases, or that hold them a given number of times.

mod exact;
mod expression;
mod floats;
mod function;
mod growth;

pub use expression::Expression;
pub use function::GeneratingFunction;
pub use growth::Growth;

use dashu_ratio::RBig;

use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::model::{Chain, State, WeightTable, Weights};
use crate::number::{Length, Weight, sum};
use crate::pattern::{Event, Matcher, Matching, Purpose, Reader, Sought, rewritings};
use crate::settings::Settings;
use crate::solver::route::Ledger;

/// The variable that marks an occurrence.
const MARK: u32 = 0;

/// A set of phrases under general weights.
///
/// ```
/// use wordodds::{Length, Series, Weights};
/// let words = Weights::counting("ab")?;
/// let series = Series::new(&words, &["bb"])?;
/// assert_eq!(series.exact(&["80".parse()?])?[0].to_string(), "61305790721611591");
/// assert_eq!(series.generating_function()?.to_string(), "(1 + t) / (1 - t - t^2)");
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Series<'a> {
    weights: &'a Weights,
    sought: Sought,
    settings: Settings,
}

impl<'a> Series<'a> {
    /// Reads the phrases as [`Query::new`](crate::Query::new) does.
    pub fn new(weights: &'a Weights, phrases: &[impl AsRef<str>]) -> Result<Self> {
        Self::matching(weights, phrases, Matching::default())
    }

    /// The same for patterns, or whatever else `matching` says.
    pub fn matching(weights: &'a Weights, phrases: &[impl AsRef<str>], matching: Matching) -> Result<Self> {
        if let WeightTable::Model(model) = &weights.table {
            model.check_start()?;
        }
        let mut sought = Reader::new(weights.alphabet(), matching)?.after(weights.prompt()).sought(phrases)?;
        sought.notes.extend(rewritings(weights.alphabet(), phrases, matching).into_iter().map(|remark| remark.1));
        Ok(Self { weights, sought, settings: Settings::default() })
    }

    /// Adds an `event`'s windows to the phrases, and keeps only the words of its template.
    pub fn given(mut self, event: &Event) -> Result<Self> {
        if event.all {
            return Err(Error::invalid(say!("{} is for the odds and the wait", All), "leave it out"));
        }
        self.sought.event = event.read(self.weights.alphabet(), self.settings.max_memory, &mut self.sought.notes)?;
        Ok(self)
    }

    /// An error if there is a template, and it has one length that is none of these.
    fn check_lengths(&self, lengths: &[Length]) -> Result<()> {
        let Some((template, first)) = self.sought.event.template().zip(lengths.first()) else { return Ok(()) };
        match template.length() {
            Some(own) if !lengths.contains(&own.into()) => Err(template.lacks(first)),
            _ => Ok(()),
        }
    }

    /// The phrases that were rewritten and the parts of patterns that can match nothing, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.sought.notes
    }

    /// Replaces the default settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    fn ledger(&self) -> Result<Ledger> {
        Ledger::new(self.settings, || say!("ask for shorter lengths, fewer phrases or a lower {}", Order))
    }

    fn matcher(&self, purpose: Purpose) -> Result<Matcher> {
        self.sought.matcher(purpose, usize::MAX, self.settings.max_memory)
    }

    fn fractions(&self) -> Result<Chain<RBig>> {
        match &self.weights.table {
            WeightTable::Model(model) => model.exact_chain(),
            WeightTable::Numbers(_, chain) => Ok(chain.clone()),
            WeightTable::Variables(..) => {
                Err(Error::invalid("symbolic weights have no floating-point value", "ask for exact terms"))
            }
        }
    }
}

fn row_sums<W: Weight>(chain: &Chain<W>) -> impl Iterator<Item = W> {
    (0..chain.shape.states() as State).map(|state| {
        let mut weights = Vec::new();
        chain.for_each_step(state, |_, weight, _| weights.push(weight));
        sum(&weights)
    })
}

//! Texts drawn from a model's own law, given some conditions.

mod blame;
mod classes;

use super::Query;
use crate::error::{Error, Result};
use crate::limits::MAX_SENTENCE_SYMBOLS;
use crate::message::{Message, say};
use crate::model::{Model, endless_sentence};
use crate::number::Random;
use crate::pattern::{Event, Matching, Template};
use crate::settings::Settings;
use crate::solver::sampling::{Paths, Walker};
use crate::symbols::Symbol;
use crate::transfer::Transfer;
use classes::Members;

/// The texts that are drawn side by side have up to this many symbols in all.
const BATCH_SYMBOLS: u64 = 1 << 22;
/// What a text takes beside its symbols, and a sentence with them, in symbols.
const TEXT_OVERHEAD: u64 = 400;
const USUAL_SENTENCE: u64 = 200;

/// What a sampled text has to meet. The default is nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conditions {
    /// It holds each of these phrases.
    pub with: Vec<String>,
    /// It holds none of these.
    pub without: Vec<String>,
    /// How those phrases are read.
    pub matching: Matching,
    /// It keeps each of these, which are written as for an [`Event`].
    pub windows: Vec<String>,
    /// It matches this whole.
    pub template: Option<Template>,
}

impl Conditions {
    /// Whether any text meets them.
    pub fn is_empty(&self) -> bool {
        self.with.is_empty() && self.without.is_empty() && self.windows.is_empty() && self.template.is_none()
    }
}

/// Draws texts exactly from a model's law, given some [`Conditions`]. It never retries and never repairs, so a rare
/// condition costs what any other does.
///
/// ```
/// use wordodds::{Conditions, Model, ModelOptions, Settings};
/// let (dna, mut conditions) = (Model::uniform("ACGT", &ModelOptions::default())?, Conditions::default());
/// (conditions.with, conditions.without) = (vec!["GATTACA".into()], vec!["CC".into()]);
/// let texts = dna.conditioned(&conditions, Some(20), Settings::default())?.texts(7, 3)?;
/// assert!(texts.iter().all(|text| text.contains("GATTACA") && !text.contains("CC")));
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct ConditionedSampler<'a> {
    model: &'a Model,
    length: Option<u64>,
    paths: Paths,
    /// What each entry of the matrix types.
    labels: Vec<u32>,
    /// On a model of order 0, where those are classes of symbols.
    members: Option<Members>,
    notes: Vec<Message>,
}

impl Model {
    /// Prepares to draw texts of a `length`, or with none single sentences, that meet the `conditions`. If no text can,
    /// the error names the conditions that are to blame.
    pub fn conditioned(
        &self,
        conditions: &Conditions,
        length: Option<u64>,
        settings: Settings,
    ) -> Result<ConditionedSampler<'_>> {
        self.check_start()?;
        match ConditionedSampler::new(self, conditions, length, settings)? {
            Some(sampler) => Ok(sampler),
            None => Err(blame::no_text(conditions, length, |fewer| {
                matches!(ConditionedSampler::new(self, fewer, length, settings), Ok(None))
            })),
        }
    }
}

impl<'a> ConditionedSampler<'a> {
    /// `None` if no text meets the `conditions`.
    fn new(model: &'a Model, conditions: &Conditions, length: Option<u64>, settings: Settings) -> Result<Option<Self>> {
        let Conditions { with, without, matching, windows, template } = conditions;
        let event = Event { windows: windows.clone(), template: template.clone(), ..Event::default() };
        let unwanted = Query::matching(model, without, *matching)?.with_settings(settings).given(&event)?;
        let wanted = Query::matching(model, with, *matching)?;
        let sentence_end = length.is_none().then(|| model.alphabet.required_sentence_end()).transpose()?;
        let acceptor = unwanted.sought.acceptor(&wanted.sought, sentence_end, settings.max_memory)?;
        let (transfer, labels) = Transfer::labelled(&model.chain, &acceptor, settings.max_memory)?;
        let members = (model.order() == 0).then(|| Members::new(&model.chain, &acceptor));
        drop(acceptor);

        let ledger = unwanted.ledger()?;
        let budget = ledger.budget().holding(model.chain.bytes() + size_of_val(&labels[..]));
        let paths = Paths::new(transfer, length, budget).map_err(|decline| {
            let fix = say!("ask for a shorter text, fewer conditions or a lower {}", Order);
            budget.refusal(decline, "sampling under these conditions is out of reach", fix)
        })?;
        let notes = [wanted.notes(), unwanted.notes()].concat();
        Ok(paths.map(|paths| Self { model, length, paths, labels, members, notes }))
    }

    /// The parts of its patterns that can match nothing, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    /// So many independent texts. A `seed` gives the same ones on any number of threads. With `None`, the system seeds
    /// a cryptographic generator.
    pub fn texts(&mut self, seed: impl Into<Option<u64>>, lines: u64) -> Result<Vec<String>> {
        let (mut texts, mut text) = (Vec::new(), String::new());
        self.for_each_piece(seed, lines, |piece, is_last| {
            text += piece;
            texts.extend(is_last.then(|| std::mem::take(&mut text)));
            Ok::<_, Error>(())
        })?;
        Ok(texts)
    }

    /// The same texts in flat memory. `visit` is given each one's pieces in turn, and whether a piece is its last.
    pub fn for_each_piece<E: From<Error>>(
        &mut self,
        seed: impl Into<Option<u64>>,
        lines: u64,
        mut visit: impl FnMut(&str, bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { model, length, ref mut paths, ref labels, ref members, .. } = *self;
        let (origins, alphabet) = (members.as_ref().map(|_| paths.transfer().origins.clone()), &model.alphabet);
        let left_out = length.is_none().then(|| alphabet.sentence_end()).flatten();
        let take = |typed: &mut Typed, random: &mut Random, row: usize, entry: usize| {
            let symbol = match (members, &origins) {
                (Some(members), Some(origins)) => members.draw(origins[row], labels[entry], random),
                _ => labels[entry],
            };
            if Some(symbol) != left_out {
                typed.push(symbol, model);
            }
        };
        let batch = (BATCH_SYMBOLS / (length.unwrap_or(USUAL_SENTENCE) + TEXT_OVERHEAD)).max(1);
        let mut seeds = Random::seeded_or_fresh(seed.into());
        for first in (0..lines).step_by(batch as usize) {
            let walker = |_| paths.walker(seeds.fork(), Typed::default());
            let mut walkers: Vec<Walker<Typed>> = (0..batch.min(lines - first)).map(walker).collect();
            paths.walk(&mut walkers, take, |walkers| match walkers {
                _ if length.is_none() && walkers.iter().any(|own| own.typed.symbols > MAX_SENTENCE_SYMBOLS) => {
                    Err(endless_sentence().into())
                }
                [lone] => visit(&std::mem::take(&mut lone.typed.text), false),
                _ => Ok(()),
            })?;
            walkers.iter().try_for_each(|walker| visit(&walker.typed.text, true))?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct Typed {
    /// What has not been handed over yet.
    text: String,
    symbols: usize,
}

impl Typed {
    #[inline]
    fn push(&mut self, symbol: Symbol, model: &Model) {
        if model.has_tokens() && self.symbols > 0 {
            self.text.push(' ');
        }
        match model.alphabet.name(symbol) {
            // Copying one byte as a string would take a call.
            name if name.len() == 1 => self.text.push(char::from(name.as_bytes()[0])),
            name => self.text += name,
        }
        self.symbols += 1;
    }
}

//! A model from a back-off listing, in floats and again in fractions.

use dashu_ratio::RBig;

use super::Listing;
use super::checks::{check, is_surely_in_range};
use super::kneser_ney::kneser_ney;
use crate::error::{Error, Result};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::message::say;
use crate::model::chain::{Chain, Estimation};
use crate::model::recipe::{Kept, as_typed, whole_amounts};
use crate::model::rows::Rows;
use crate::model::spelled_out::spell_out;
use crate::model::stationary::{Solvable, with_stationary_start};
use crate::model::{Model, ModelOptions, Start};
use crate::symbols::{Alphabet, Symbol};

/// An ARPA file's weights are powers of ten, so in exact work each is the nearest decimal with this many digits after
/// its first.
const EXACT_DECIMALS: usize = 14;

#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Listed {
    File(Listing<f64>),
    Trained {
        counts: Rows<f64>,
        exact: Option<Vec<RBig>>,
        discount: f64,
        boundary: Option<Symbol>,
        start_mark: Option<Symbol>,
    },
}

#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct BackoffRecipe {
    listed: Listed,
    pub first: Option<Symbol>,
    is_stationary: bool,
}

impl Model {
    pub(crate) fn from_listed(mut alphabet: Alphabet, listed: Listed, options: &ModelOptions) -> Result<Self> {
        alphabet.spelling.is_verbatim |= options.is_verbatim;
        let (first, is_stationary) = (options.first_symbol(&alphabet)?, options.start == Start::Stationary);
        let (Listed::File(Listing { rows, .. }) | Listed::Trained { counts: rows, .. }) = &listed;
        rows.check_memory(options.max_memory)?;
        let is_small = rows.amounts.len() <= MAX_EXACT_ENTRIES;
        let kept = is_small.then(|| Kept::Backoff(BackoffRecipe { listed: listed.clone(), first, is_stationary }));
        let is_trained = matches!(listed, Listed::Trained { .. });
        let listing = match listed {
            Listed::File(listing) => listing,
            Listed::Trained { counts, discount, boundary, start_mark, .. } => {
                Listing { start_mark, ..kneser_ney(counts, &discount, boundary)? }
            }
        };
        let start_mark = listing.start_mark;
        let (chain, notes) = if is_trained && is_surely_in_range(&listing) {
            (listing.unscaled(first), Vec::new())
        } else {
            let scaled = listing.scaled(first, options.max_memory)?;
            let notes = check(&scaled, &alphabet, start_mark)?.into_iter().map(Into::into).collect();
            (scaled.chain, notes)
        };
        Ok(Self {
            chain: started(chain, is_stationary)?,
            sentences_are_alike: start_mark.is_some() && start_mark == alphabet.sentence_end() && !is_stationary,
            left_out: None,
            rare_keys: 0,
            rare_accents: Vec::new(),
            corpus_symbols: None,
            alphabet,
            totals: Vec::new(),
            whole_counts: false,
            smoothing: 0.0,
            starts_on_space: first.is_some(),
            needs_every_row: false,
            start_mark,
            recipe: kept,
            description: String::new(),
            notes,
        })
    }
}

/// A stationary start has rows for the first symbols that no listing can give, so that model is written out in full.
fn started<F: Solvable>(chain: Chain<F>, is_stationary: bool) -> Result<Chain<F>> {
    if !is_stationary || chain.shape.order == 0 {
        return Ok(chain);
    }
    let rows = with_stationary_start(&Chain::new(spell_out(&chain)?))?;
    Ok(Chain::estimate(rows, &Estimation::plain()).0)
}

impl BackoffRecipe {
    pub fn exact_chain(&self) -> Result<Chain<RBig>> {
        let listing = match &self.listed {
            Listed::File(listing) => listing.map(|weight| as_typed(&format!("{weight:.EXACT_DECIMALS$e}"))),
            Listed::Trained { counts, exact, discount, boundary, start_mark } => {
                let amounts = exact.clone().or_else(|| whole_amounts(&counts.amounts)).ok_or_else(|| {
                    Error::invalid(
                        "exact work needs whole counts below 1e15",
                        say!("scale the counts, or leave out {}", Exact),
                    )
                })?;
                let listing = kneser_ney(counts.with_amounts(amounts), &as_typed(&format!("{discount:e}")), *boundary)?;
                Listing { start_mark: *start_mark, ..listing }
            }
        };
        let mut chain = started(listing.scaled(None, u64::MAX)?.chain, self.is_stationary)?;
        self.first.into_iter().for_each(|first| chain.start_with(first));
        Ok(chain)
    }
}

//! From a source's rows to a finished chain, in floats or in exact fractions alike.

use dashu_ratio::RBig;

use super::backoff::BackoffRecipe;
use super::chain::{Chain, Estimation};
use super::rows::Rows;
use super::shape::State;
use super::spelled_out::spell_out;
use super::stationary::{Solvable, with_even_start, with_stationary_start};
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::number::Weight;
use crate::symbols::{Alphabet, Symbol};

#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Recipe<F> {
    pub rows: Rows<F>,
    pub estimation: Estimation<F>,
    /// Whether to replace the rows for the first symbols with the stationary law.
    pub stationary: bool,
    /// Whether an even start will do where there is no such law.
    pub may_start_anywhere: bool,
    /// Whether a context without a row is an error. A corpus's falls back on its longest suffix.
    pub strict: bool,
}

impl<F: Solvable> Recipe<F> {
    /// The chain, and the total count behind each state's row unless a stationary start replaced them.
    pub fn build(self, alphabet: &Alphabet) -> Result<(Chain<F>, Option<Vec<F>>)> {
        let Self { rows, estimation, stationary, may_start_anywhere, strict } = self;
        let strict = strict && estimation.smoothing.is_zero();
        let checked = |chain: Chain<F>, from: Vec<State>| {
            if strict { check_rows(&chain, from, alphabet).map(|()| chain) } else { Ok(chain) }
        };
        if !stationary || rows.order == 0 {
            let (chain, totals) = Chain::estimate(rows, &estimation);
            let start = chain.shape.start();
            return Ok((checked(chain, vec![start])?, Some(totals)));
        }
        let (own, _) = Chain::estimate(rows, &Estimation { first: None, ..estimation.clone() });
        let shape = std::sync::Arc::clone(&own.shape);
        let plain = if strict && shape.row(shape.start()).is_empty() {
            let full = shape.contexts.shorter_than(shape.order) as State..shape.start();
            checked(own, full.filter(|&state| !shape.row(state).is_empty()).collect())?
        } else {
            Chain::new(spell_out(&checked(own, vec![shape.start()])?)?)
        };
        let rows = match with_stationary_start(&plain) {
            Err(_) if may_start_anywhere => with_even_start(&plain),
            rows => rows?,
        };
        let (chain, _) = Chain::estimate(rows, &Estimation { first: estimation.first, ..Estimation::plain() });
        // Only a first symbol that is imposed may lead out of the rows that were checked.
        if estimation.first.is_some() || !strict {
            check_rows(&chain, vec![chain.shape.start()], alphabet)?;
        }
        Ok((chain, None))
    }
}

/// What is kept of a small model's making, to repeat it in fractions.
#[derive(Clone)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Kept {
    /// With its amounts as fractions, if they are not whole.
    Rows(Recipe<f64>, Option<Vec<RBig>>),
    Backoff(BackoffRecipe),
}

impl Kept {
    pub fn start_with(&mut self, first: Symbol) {
        match self {
            Self::Rows(recipe, _) => recipe.estimation.first = Some(first),
            Self::Backoff(recipe) => recipe.first = Some(first),
        }
    }

    pub fn exact_chain(&self, alphabet: &Alphabet) -> Result<Chain<RBig>> {
        let (recipe, amounts) = match self {
            Self::Rows(recipe, amounts) => (recipe, amounts),
            Self::Backoff(recipe) => return recipe.exact_chain(),
        };
        let amounts = amounts.clone().or_else(|| whole_amounts(&recipe.rows.amounts)).ok_or_else(|| {
            Error::invalid(
                "exact work needs whole counts below 1e15",
                say!("scale the counts, or write the model out with `train` and give it to {}", Model),
            )
        })?;
        let Recipe { ref rows, ref estimation, stationary, may_start_anywhere, strict } = *recipe;
        let Estimation { smoothing, first, boundary, start_mark } = *estimation;
        let estimation = Estimation { smoothing: shortest_decimal(smoothing), first, boundary, start_mark };
        let exact = Recipe { rows: rows.with_amounts(amounts), estimation, stationary, may_start_anywhere, strict };
        Ok(exact.build(alphabet)?.0)
    }
}

pub(super) fn whole_amounts(amounts: &[f64]) -> Option<Vec<RBig>> {
    amounts.iter().map(|&count| is_whole(count).then(|| RBig::from(count as u64))).collect()
}

/// The fraction for the shortest decimal that gives this float, which is the one that was typed.
pub(crate) fn shortest_decimal(value: f64) -> RBig {
    as_typed(&format!("{value:e}"))
}

/// The fraction for a float that has been formatted with an exponent.
pub(super) fn as_typed(decimal: &str) -> RBig {
    let (mantissa, exponent) = decimal.split_once('e').unwrap_or((decimal, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |parts| parts.1.len());
    let digits =
        mantissa.bytes().filter(u8::is_ascii_digit).fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
    let exponent = exponent.parse::<i64>().unwrap_or(0) - decimals as i64;
    let power = RBig::from(10u8).to_power(exponent.unsigned_abs());
    if exponent < 0 { RBig::from(digits) / power } else { RBig::from(digits) * power }
}

/// Whether `count` is an integer small enough to come back exactly from a probability and its row's total.
pub(crate) fn is_whole(count: f64) -> bool {
    count < 1e15 && count as u64 as f64 == count
}

/// An error if a context without a row can be reached from `pending`.
pub(super) fn check_rows<W: Weight>(chain: &Chain<W>, mut pending: Vec<State>, alphabet: &Alphabet) -> Result<()> {
    let shape = &chain.shape;
    let missing = |context: &[u32]| match context {
        [] => Error::invalid(
            "there are rows for short contexts but none for the empty one",
            "add rows for the first symbol, or remove the short contexts to get a stationary start",
        ),
        _ => Error::invalid(
            format!("the context {} can be reached and has no row", quoted(&alphabet.label(context))),
            "add the probabilities of the symbols that follow it",
        ),
    };
    let (mut seen, shortest_full) = (vec![false; shape.states()], shape.contexts.shorter_than(shape.order) as State);
    while let Some(state) = pending.pop() {
        let context = shape.context(state);
        if shape.row(state).is_empty() {
            return Err(missing(&shape.contexts.path(context)));
        }
        let depth = shape.order.min(shape.contexts.depth(context) + 1);
        for entry in shape.row(state) {
            let next = shape.next(entry);
            let is_full = (shortest_full..shape.start()).contains(&next);
            if !is_full && shape.contexts.depth(shape.context(next)) < depth {
                let mut wanted = shape.contexts.path(context);
                wanted.push(shape.symbols[entry]);
                return Err(missing(&wanted[wanted.len() - depth..]));
            }
            if !std::mem::replace(&mut seen[next as usize], true) {
                pending.push(next);
            }
        }
    }
    Ok(())
}

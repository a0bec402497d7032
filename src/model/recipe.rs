//! From a source's rows to a finished chain, in floats or in exact fractions alike.

use dashu_ratio::RBig;

use super::chain::{Chain, Estimation, State};
use super::rows::Rows;
use super::spelled_out::spell_out;
use super::stationary::{Solvable, with_stationary_start};
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity, Weight};
use crate::symbols::Alphabet;

#[derive(Clone)]
pub(super) struct Recipe<F> {
    pub rows: Rows<F>,
    pub estimation: Estimation<F>,
    /// Whether to replace the rows for the first symbols with the stationary law.
    pub stationary: bool,
    /// Whether a context without a row is an error. A corpus's falls back on its longest suffix.
    pub strict: bool,
}

impl<F: Solvable> Recipe<F> {
    /// The chain, and the total count behind each state's row unless a stationary start replaced them.
    pub fn build(self, alphabet: &Alphabet) -> Result<(Chain<F>, Option<Vec<F>>)> {
        let Self { rows, estimation, stationary, strict } = self;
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
            Chain::new(spell_out(&checked(own, vec![shape.start()])?)?, None)
        };
        let (chain, _) =
            Chain::estimate(with_stationary_start(&plain)?, &Estimation { smoothing: F::zero(), ..estimation });
        check_rows(&chain, vec![chain.shape.start()], alphabet)?;
        Ok((chain, None))
    }
}

impl Recipe<f64> {
    /// The same recipe in fractions. Without `amounts`, the floats must be whole counts.
    pub fn exact(&self, amounts: Option<&[RBig]>) -> Option<Recipe<RBig>> {
        let whole = |&count: &f64| is_whole(count).then(|| RBig::from(count as u64));
        let amounts = amounts.map(<[RBig]>::to_vec).or_else(|| self.rows.amounts.iter().map(whole).collect())?;
        let Estimation { smoothing, first, boundary } = self.estimation;
        // The shortest decimal that gives this float is the one that was typed.
        let smoothing = Numeral::parse(&format!("{smoothing:e}"), Quantity::Count, b',').ok()?.exact();
        let estimation = Estimation { smoothing, first, boundary };
        Some(Recipe {
            rows: self.rows.with_amounts(amounts),
            estimation,
            stationary: self.stationary,
            strict: self.strict,
        })
    }
}

/// Whether `count` is an integer small enough to come back exactly from a probability and its row's total.
pub(super) fn is_whole(count: f64) -> bool {
    count < 1e15 && count as u64 as f64 == count
}

/// An error if a context without a row can be reached from `pending`.
fn check_rows<W: Weight>(chain: &Chain<W>, mut pending: Vec<State>, alphabet: &Alphabet) -> Result<()> {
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
    let mut seen = vec![false; shape.states()];
    while let Some(state) = pending.pop() {
        let context = shape.context(state);
        if shape.row(state).is_empty() {
            return Err(missing(&shape.contexts.path(context)));
        }
        let depth = shape.order.min(shape.contexts.depth(context) + 1);
        for entry in shape.row(state) {
            let next = shape.next(entry);
            if shape.contexts.depth(shape.context(next)) < depth {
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

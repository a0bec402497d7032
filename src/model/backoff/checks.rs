//! What is refused, or noted, once a listing's weights have been summed.

use super::{Listing, Scaled};
use crate::algebra::reach;
use crate::error::{Error, Result, quoted};
use crate::model::State;
use crate::symbols::{Alphabet, Symbol};

/// Files are rounded, but a history that is further off than this is worth a note.
const NOTED_GAP: f64 = 0.01;
/// The solvers keep products of such weights in range, and an ARPA file tells them from 0.
const LEAST_WEIGHT: f64 = 1e-99;
const MOST_WEIGHT: f64 = 1e120;

/// Whether a listing whose weights sum to 1 is sure to pass [`check`], by a bound that takes no sums.
pub(super) fn is_surely_in_range(listing: &Listing<f64>) -> bool {
    // From each context, the product of the factors down to the empty one.
    let mut products = vec![1.0];
    for (context, factor) in (0..).zip(&listing.factors).skip(1) {
        products.push(factor * products[listing.rows.contexts.suffix(context) as usize]);
    }
    let least = |values: &[f64]| values.iter().copied().fold(1.0, f64::min);
    least(&products) * least(&listing.rows.amounts) >= LEAST_WEIGHT
}

/// An error if the model can get stuck or its weights are out of range, and a note if they were far from summing to 1.
pub(super) fn check(scaled: &Scaled<f64>, alphabet: &Alphabet, start_mark: Option<Symbol>) -> Result<Option<String>> {
    let Scaled { chain, sums, totals } = scaled;
    let shape = &chain.shape;
    let least = sums.fold(|values| values.iter().copied().fold(f64::INFINITY, f64::min));
    let least_shared = |state: State| sums.of_state(chain, state, 1.0).map(|term| least.value(&term)).reduce(f64::min);
    let is_out_of_range = |state: State| {
        let (total, shared) = (totals[state as usize], least_shared(state).unwrap_or(1.0));
        !(LEAST_WEIGHT..MOST_WEIGHT).contains(&total) || shared.min(shared / total) < LEAST_WEIGHT
    };
    let gap = |state: State| (totals[state as usize] - 1.0).abs();
    let mut in_use = (0..shape.states() as State).filter(|&state| shape.is_in_use(state));
    if in_use.all(|state| gap(state) <= NOTED_GAP && !is_out_of_range(state)) {
        return Ok(None);
    }

    let onward = |id: u32| -> Vec<u32> {
        if sums.is_sum(id) {
            return sums.terms(id).map(|term| term.id).collect();
        }
        let shared = sums.of_state(chain, id, chain.floors[id as usize]);
        chain.own_entries(id).map(|entry| shape.next(entry)).chain(shared.map(|term| term.id)).collect()
    };
    let mut reached = reach(shape.start(), &mut vec![false; sums.end()], |id| onward(id).into_iter());
    reached.retain(|&id| !sums.is_sum(id));
    let named = |state: State| {
        let name =
            |&symbol: &Symbol| if Some(symbol) == start_mark { "<s>".into() } else { alphabet.symbol_label(symbol) };
        quoted(&shape.contexts.path(shape.history(state)).iter().map(name).collect::<Vec<_>>().join(" "))
    };
    if let Some(&state) = reached.iter().find(|&&state| is_out_of_range(state)) {
        return Err(if totals[state as usize] == 0.0 {
            let cause = format!("the history {} can be reached, and no word has any weight after it", named(state));
            Error::invalid(cause, "list a word after it, or give it a back-off weight above -99")
        } else {
            let cause = format!("after the history {}, the weights are not all from 1e-99 to 1e120", named(state));
            Error::invalid(cause, "write -99 for a weight of 0, and keep the others in that range")
        });
    }
    let off: Vec<State> = reached.into_iter().filter(|&state| gap(state) > NOTED_GAP).collect();
    let worst = off.iter().copied().max_by(|&one, &other| gap(one).total_cmp(&gap(other)));
    Ok(worst.map(|worst| {
        let (count, total) = (off.len(), totals[worst as usize]);
        format!(
            "the weights after {count} of its histories were more than 1% off, and were scaled to sum to 1; \
             after {} they summed to {total:.4}",
            named(worst)
        )
    }))
}

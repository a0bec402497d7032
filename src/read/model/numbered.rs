//! Sparse matrices whose states are only numbered: Matrix Market, and the `.tra` files of PRISM and Storm.

use nalgebra_sparse::io::load_coo_from_matrix_market_str;

use super::Read;
use super::entries::Entries;
use super::in_memory::gather;
use super::scale::Amount;
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_SYMBOLS;
use crate::model::ModelOptions;
use crate::number::{Numeral, Quantity};
use crate::read::Text;

/// What each byte of a Matrix Market file takes while it is parsed.
const PARSED_BYTES: usize = 24;

fn first_line(text: &Text) -> String {
    text.head().map(str::trim).find(|line| !line.is_empty()).unwrap_or("").to_lowercase()
}

pub(super) fn matrix_market(text: &Text, _: &ModelOptions) -> Option<Read> {
    (first_line(text).starts_with("%%matrixmarket") || text.is_named(".mtx"))
        .then(|| Box::new(read_matrix_market) as Read)
}

fn read_matrix_market(mut text: Text, entries: &mut Entries) -> Result<Text> {
    const FIX: &str = "write a square matrix of real or integer entries, as SciPy's mmwrite does";
    let (mut whole, mut size) = (String::new(), None);
    text.for_each_line(|line, _| {
        // The parser takes no blank line above the size, and no index that overflows.
        let (line, is_comment) = (line.trim(), line.trim().is_empty() || line.trim().starts_with('%'));
        let indices = || line.split_whitespace().rev().skip(usize::from(size.is_some()));
        let is_too_large = |index: &str| index.parse::<f64>().is_ok_and(|index| index > (MAX_SYMBOLS as f64).powi(2));
        if !is_comment && indices().any(is_too_large) {
            return Err(Error::too_large(format!("{} is past the limit of {MAX_SYMBOLS} states", quoted(line)), FIX));
        }
        size = size.or((!is_comment).then_some(()));
        whole.extend([if line.is_empty() && size.is_none() && !whole.is_empty() { "%" } else { line }, "\n"]);
        entries.check_memory(whole.len() * PARSED_BYTES)
    })?;
    // The parser makes no floats of integers.
    let whole = whole.to_ascii_lowercase().replacen(" integer", " real", 1);
    let matrix = load_coo_from_matrix_market_str::<f64>(&whole).map_err(|error| {
        let cause = error.message().split_whitespace().collect::<Vec<_>>().join(" ");
        Error::invalid(format!("this is not Matrix Market ({})", quoted(&cause).trim_matches('"')), FIX)
            .in_file(text.name())
    })?;
    if matrix.nrows() != matrix.ncols() || matrix.nrows() > MAX_SYMBOLS {
        return Err(Error::invalid(
            format!("the matrix has {} rows and {} columns", matrix.nrows(), matrix.ncols()),
            FIX,
        )
        .in_file(text.name()));
    }
    let states: Vec<String> = (1..=matrix.nrows()).map(|state| state.to_string()).collect();
    entries.are_words = true;
    let amounts = matrix.triplet_iter().map(|(row, column, &amount)| (row, column, amount));
    gather(&states, amounts, entries).map_err(|error| error.in_file(text.name()))?;
    Ok(text)
}

/// Storm names the kind of model on the first line. PRISM has the numbers of states and of transitions there.
pub(super) fn model_checker(text: &Text, _: &ModelOptions) -> Option<Read> {
    let first = first_line(text);
    let is_named = ["dtmc", "ctmc", "mdp"].contains(&first.as_str()) || first.starts_with("# transitions");
    (is_named || text.is_named(".tra")).then(|| Box::new(read_transitions) as Read)
}

fn read_transitions(mut text: Text, entries: &mut Entries) -> Result<Text> {
    const FIX: &str = "export a discrete-time chain (dtmc), whose lines are two states and a probability";
    let (mut promised, mut listed, mut has_header) = (None, 0, false);
    (entries.are_words, entries.kind) = (true, Amount::Probability);
    text.for_each_line(|line, number| {
        let fields: Vec<&str> = line.split('#').next().unwrap_or("").split_whitespace().collect();
        let is_state = |field: &str| field.parse::<u64>().is_ok();
        // PRISM may name a transition's action after its probability.
        let is_action = |field: &&str| field.parse::<f64>().is_err();
        match fields[..] {
            [] => return Ok(()),
            [kind] if !has_header && kind.eq_ignore_ascii_case("dtmc") => {}
            [states, transitions] if !has_header && is_state(states) => promised = transitions.parse::<u64>().ok(),
            [from, to, probability, ref action @ ..]
                if has_header && is_state(from) && is_state(to) && action.iter().all(is_action) =>
            {
                let (probability, labels) = (
                    Numeral::parse(probability, Quantity::Probability, b' ')?,
                    [from, to].map(|state| entries.label(state)),
                );
                entries.push(labels, probability.value, || probability.exact(), number);
                listed += 1;
            }
            _ => return Err(Error::invalid(format!("{} is not a line of a Markov chain", quoted(line)), FIX)),
        }
        has_header = true;
        entries.check_memory(0)
    })?;
    if let Some(promised) = promised.filter(|&promised| promised != listed) {
        let cause = format!("the header promises {promised} transitions, and {listed} are listed");
        return Err(Error::invalid(cause, "export the file again").at_line(text.name(), 1));
    }
    Ok(text)
}

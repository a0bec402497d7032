//! `table` as genomes are scanned: high orders, both strands, and observed counts.

use std::slice;

use dashu_int::UBig;
use wordodds::{Method, Route, Table};

use crate::chains::{Chain, LETTERS, index_of};
use crate::dice::Dice;
use crate::graph::Graph;
use crate::laws::{self, End};
use crate::trial::{Trial, as_lengths};
use crate::{check_odds, phrases};

/// Each letter's base. Neighbours are complements, so that a chain on two letters has both strands.
const BASES: [char; 4] = ['A', 'T', 'C', 'G'];
/// The operations for the right answers: some thousands of letters on a hundred states.
const BUDGET: f64 = 6e6;
const MOST_OBSERVED: f64 = 40.0;

fn as_bases(text: &str) -> String {
    text.chars().map(|letter| if LETTERS.contains(&letter) { BASES[index_of(letter)] } else { letter }).collect()
}

pub fn scan(dice: &mut Dice, trial: &mut Trial) {
    let chain = Chain::draw_of_high_order(dice);
    let longest = dice.pick(&[2, 4, 6, 8, 10, 12, 16]) * if chain.letters == 2 { 2 } else { 1 };
    let (phrase, both_strands) = (phrases::one(dice, &chain.oracle(), longest), dice.one_in(2));
    let other: String = phrase.chars().rev().map(|letter| LETTERS[index_of(letter) ^ 1]).collect();
    let is_spelt = other.chars().all(|letter| index_of(letter) < chain.letters);
    let strands = [phrase.clone(), if both_strands && is_spelt { other } else { phrase.clone() }];
    let Some(model) = chain.load_as(trial, as_bases) else { return };

    let graph = Graph::counting(&chain.oracle(), &strands);
    let lengths = (0..).map(|_| UBig::from(dice.magnitude(10.0, 1e7) as u64));
    let length = lengths.take(100).find(|length| graph.cost(length, 4) <= BUDGET).unwrap_or(UBig::from(30u8));
    let extremes = laws::extremes(&graph, &length);
    let [mean, sd] = laws::mean_and_sd(&graph, &length, extremes, BUDGET);
    let near = (mean.map_or(0.0, f64::exp) + 0.7) * dice.magnitude(0.3, 4.0);
    let mut observed = near.min(MOST_OBSERVED) as u64;
    while observed > 3 && graph.cost(&length, observed as usize + 1) > BUDGET {
        observed /= 2;
    }
    let wanted = &laws::rows(&graph, &length, observed..=observed, End::Bottom, observed as usize + 1)[0];

    let ((asked, list), bases) = (as_lengths(slice::from_ref(&length)), as_bases(&phrase));
    let flag = if both_strands { " --both-strands" } else { "" };
    let command = format!("table <(printf 'phrase,observed\\n{bases},{observed}\\n') -n {list}{flag}");
    let settings = trial.settings(&[Route::Auto], &[Method::Auto])[0];
    let call = || {
        let table = Table::new(&model, &asked, settings)?.with_both_strands(both_strands);
        let rows = table.solve_observed(&[bases], &[Some(observed)]);
        let odds = rows.get(0).map_err(Clone::clone)?.to_vec();
        Ok((odds, rows.scores(0).expect("it has a count").map_err(Clone::clone)?[0]))
    };
    let Some((odds, score)) = trial.ask(command, settings, call) else { return };
    let lengths = slice::from_ref(&length);
    check_odds::compare(trial, lengths, &odds, &Graph::avoiding(&chain.oracle(), &strands).odds(lengths));
    trial.compare_if_known("mean", score.mean, mean);
    trial.compare_if_known("sd", score.sd, sd);
    let found = score.chances;
    trial.compare_chance("at least", found.at_least, found.error, [wanted.at_least, wanted.below]);
    trial.compare_chance("at most", found.at_most, found.error, [wanted.at_most, wanted.above]);
    trial.compare_chance("exactly", found.exactly, found.error, [wanted.exactly, wanted.other]);
}

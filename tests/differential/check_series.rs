//! `series`, with and without `--occurrences`.

use std::slice;

use wordodds::{Series, Wide};

use crate::check_odds::{draw_lengths, routes};
use crate::dice::Dice;
use crate::graph::Graph;
use crate::laws::{self, End};
use crate::phrases;
use crate::trial::{Trial, as_lengths};
use crate::weights::Weighting;

fn draw_phrases(dice: &mut Dice, weighting: &Weighting, budget: f64) -> Vec<String> {
    let (oracle, longest) = (weighting.oracle(), phrases::longest(dice, budget));
    // Avoiding just the last letter leaves the others' growth as it was drawn.
    let last_letter = oracle.alphabet.last().unwrap().to_string();
    if dice.one_in(5) { vec![last_letter] } else { phrases::set(dice, &oracle, longest) }
}

pub fn values(dice: &mut Dice, trial: &mut Trial) {
    let (weighting, budget) = (Weighting::draw(dice), dice.budget());
    let phrases = draw_phrases(dice, &weighting, budget);
    let graphs = [Graph::avoiding(&weighting.oracle(), &phrases).with_endings(|text| weighting.ending(text))];
    let lengths = draw_lengths(dice, &graphs, budget);
    let wanted = graphs[0].odds(&lengths);
    let Some(weights) = weighting.load(trial) else { return };
    for (settings, lengths) in routes(trial, &lengths, false) {
        let (asked, list) = as_lengths(lengths);
        let call = || Series::new(&weights, &phrases)?.with_settings(settings).values(&asked);
        let Some(got) = trial.ask(format!("series {} -n {list}", phrases.join(" ")), settings, call) else { continue };
        for (index, length) in lengths.iter().enumerate() {
            trial.compare(format_args!("weight at {length}"), got[index], wanted[index][0]);
        }
    }
}

pub fn by_count(dice: &mut Dice, trial: &mut Trial) {
    let (weighting, budget) = (Weighting::draw(dice), dice.budget());
    let phrases = draw_phrases(dice, &weighting, budget);
    let graph = Graph::counting(&weighting.oracle(), &phrases).with_endings(|text| weighting.ending(text));
    let max = dice.pick(&[0, 1, 2, 3, 5, 12, 60]);
    let length = dice.length(|length| graph.cost(length, max + 2) <= budget);
    let wanted = laws::rows(&graph, &length, 0..=max as u64, End::Bottom, max + 1);
    let Some(weights) = weighting.load(trial) else { return };
    let (asked, list) = as_lengths(slice::from_ref(&length));
    let command = format!("series {} -n {list} --occurrences --max {max}", phrases.join(" "));
    let call = || Series::new(&weights, &phrases)?.values_by_count(&asked, Some(max as u64));
    let Some(got) = trial.ask_auto(command, call) else { return };
    for (count, row) in wanted.iter().enumerate() {
        // The library leaves out zeros at the end.
        let weight = got[0].get(count).copied().unwrap_or(Wide::ZERO);
        trial.compare(format_args!("weight of {count}"), weight, row.exactly);
    }
}

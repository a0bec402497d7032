//! `prob` and `table`.

use dashu_int::UBig;
use wordodds::{Method, Odds, Query, Route, Settings, Table};

use crate::chains::Chain;
use crate::dice::Dice;
use crate::graph::Graph;
use crate::trial::{METHODS, Trial, as_lengths};
use crate::{check_counts, phrases};

/// Forced stepping may take a minute to decline a chain that doesn't settle, so there it gets only lengths to this.
const LONGEST_STEPPED: u32 = 20_000;

/// The estimated seconds for the structural route on loops that it may not suit.
const REPLAYING_WORK: f64 = 0.1;

/// Enough rows to share a walk, and too few for the renewal equations.
const ESTIMATED_ROWS: usize = 10;

/// A few lengths in ascending order, which every one of `graphs` can afford.
pub fn draw_lengths(dice: &mut Dice, graphs: &[Graph], budget: f64) -> Vec<UBig> {
    let is_affordable = |length: &UBig| graphs.iter().map(|graph| graph.cost(length, 1)).sum::<f64>() <= budget;
    let mut lengths: Vec<UBig> = (0..dice.between(1, 4)).map(|_| dice.length(is_affordable)).collect();
    lengths.sort();
    lengths.dedup();
    lengths
}

/// Each route, with the leading `lengths` that it is asked for.
pub fn routes<'a>(trial: &Trial, lengths: &'a [UBig], settles: bool) -> Vec<(Settings, &'a [UBig])> {
    let short = lengths.partition_point(|length| settles || *length <= UBig::from(LONGEST_STEPPED));
    let routes = [Route::Auto, Route::Stepping, Route::Squaring, Route::Scalar, Route::Structure];
    trial
        .settings(&routes, &METHODS)
        .into_iter()
        .map(move |settings| (settings, if settings.route == Route::Stepping { &lengths[..short] } else { lengths }))
        .filter(|(_, lengths)| !lengths.is_empty())
        .collect()
}

pub fn compare(trial: &mut Trial, lengths: &[UBig], got: &[Odds], wanted: &[[f64; 2]]) {
    trial.check(got.len() == lengths.len(), || format!("{} answers", got.len()));
    for ((length, odds), &[avoid, hit]) in lengths.iter().zip(got).zip(wanted) {
        trial.compare_chance(format_args!("hit at {length}"), odds.hit(), odds.error(), [hit, avoid]);
    }
}

pub fn prob(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (Chain::draw(dice, trial), dice.budget());
    let longest = phrases::longest(dice, budget);
    let phrases = phrases::set(dice, &chain.speller(), longest);
    let graphs = [Graph::avoiding(&chain.oracle(), &phrases)];
    let lengths = draw_lengths(dice, &graphs, budget);
    let wanted = graphs[0].odds(&lengths);
    let Some(model) = chain.load(trial) else { return };
    // One long phrase can't take enough texts away to split a chain, but a short one or a set can.
    let settles = chain.mixes_fast() && phrases.len() == 1 && phrases[0].len() > 3;
    for (settings, lengths) in routes(trial, &lengths, settles) {
        let (asked, list) = as_lengths(lengths);
        let call = || Query::new(&model, &phrases)?.with_settings(settings).odds(&asked);
        if let Some(got) = trial.ask(format!("prob {} -n {list}", phrases.join(" ")), settings, call) {
            compare(trial, lengths, &got, &wanted);
        }
    }
}

/// The structural route in long texts, on a chain that mostly replays a few loops.
pub fn replaying(dice: &mut Dice, trial: &mut Trial) {
    const BUDGET: f64 = 5e6;
    let chain = Chain::draw_replaying(dice);
    let (typed, mut phrases) = (phrases::word(dice, &chain.speller(), 40), Vec::new());
    for _ in 0..dice.between(1, 2) {
        let (first, length) = (dice.between(8, 25), dice.between(2, chain.order + 3));
        phrases.push(typed[first..][..length].to_owned());
    }
    let graphs = [Graph::avoiding(&chain.oracle(), &phrases)];
    let lengths = draw_lengths(dice, &graphs, BUDGET);
    let wanted = graphs[0].odds(&lengths);
    let Some(model) = chain.load(trial) else { return };
    for mut settings in trial.settings(&[Route::Auto, Route::Structure], &[Method::Auto]) {
        settings.max_work = (settings.route == Route::Structure).then_some(REPLAYING_WORK);
        let (asked, list) = as_lengths(&lengths);
        let call = || Query::new(&model, &phrases)?.with_settings(settings).odds(&asked);
        if let Some(got) = trial.ask(format!("prob {} -n {list}", phrases.join(" ")), settings, call) {
            compare(trial, &lengths, &got, &wanted);
        }
    }
    if dice.one_in(3) {
        check_counts::p_values(dice, trial, &chain, &model, &phrases, BUDGET);
    }
}

pub fn table(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (Chain::draw(dice, trial), dice.budget());
    let longest = phrases::longest(dice, budget);
    let phrases: Vec<String> = (0..dice.between(1, 3)).map(|_| phrases::one(dice, &chain.speller(), longest)).collect();
    let graphs: Vec<Graph> = phrases.chunks(1).map(|phrase| Graph::avoiding(&chain.oracle(), phrase)).collect();
    let lengths = draw_lengths(dice, &graphs, budget);
    let wanted: Vec<_> = graphs.iter().map(|graph| graph.odds(&lengths)).collect();
    let Some(model) = chain.load(trial) else { return };
    let renewal = trial.settings(&[Route::Renewal], &[Method::Auto]).into_iter().map(|own| (own, &lengths[..]));
    for (settings, lengths) in routes(trial, &lengths, false).into_iter().chain(renewal) {
        let (asked, list) = as_lengths(lengths);
        let command = format!("table <(printf '{}\\n') -n {list}", phrases.join("\\n"));
        let call = || Ok(Table::new(&model, &asked, settings)?.solve(&phrases));
        let Some(rows) = trial.ask(command.clone(), settings, call) else { continue };
        for (row, wanted) in wanted.iter().enumerate() {
            if let Some(got) = trial.ask(command.clone(), settings, || rows.get(row).map_err(Clone::clone)) {
                compare(trial, lengths, got, wanted);
            }
        }
    }
    if trial.is_large {
        let (asked, list) = as_lengths(&lengths);
        let command = format!("table <(printf '{}\\n') -n {list} --quick", phrases.join("\\n"));
        let settings = trial.settings(&[Route::Auto], &[Method::Auto])[0];
        let call =
            || Ok(Table::new(&model, &asked, settings)?.expecting(ESTIMATED_ROWS).with_estimates(true).solve(&phrases));
        let rows = trial.ask(command, settings, call);
        for (row, wanted) in wanted.iter().enumerate() {
            let got = rows.as_ref().and_then(|rows| rows.get(row).ok()).unwrap_or_default();
            for (odds, &[avoid, hit]) in got.iter().zip(wanted) {
                trial.compare_error("an estimate", odds.hit(), odds.error(), [hit, avoid]);
            }
        }
    }
    check_counts::p_values(dice, trial, &chain, &model, &phrases[..1], budget);
}

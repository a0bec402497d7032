//! `wait`: whether, when and which.

use std::f64::consts::LN_2;
use std::slice;

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use wordodds::{Method, Query, Route, Wide};

use crate::absorption::{Absorption, has_fixed_wait};
use crate::chains::Chain;
use crate::dice::{Dice, ten_to};
use crate::graph::{Graph, Step};
use crate::oracle::Big;
use crate::oracle::float::Float;
use crate::phrases;
use crate::trial::{TOLERANCE, Trial};

const LEVELS: [f64; 12] =
    [1e-15, 1e-9, 0.001, 0.05, 0.25, 0.5, 0.5, 0.9, 0.99, 0.999999, 0.999999999, 0.999999999999999];

/// A quantile below this is promised as an exact integer.
const EXACT_BELOW: f64 = 1e11;

/// Up to this length, a chance that floats can't tell from a level is found in fractions.
const LONGEST_IN_FRACTIONS: u8 = 40;

/// The shortest decimal that gives `level`, which is below 1.
fn decimal(level: f64) -> RBig {
    let digits = &level.to_string()["0.".len()..];
    RBig::from(digits.parse::<UBig>().unwrap()) / RBig::from(ten_to(digits.len()))
}

/// Whether `chance` reaches `level`, unless they agree in all the bits that `lost` didn't take.
fn reaches<const WORDS: usize>(chance: Float<WORDS>, level: &RBig, lost: usize) -> Option<bool> {
    const SPARE_BITS: usize = 24;
    let level = Float::new(level);
    let resolution = level.ln() - (Float::<WORDS>::BITS - lost - SPARE_BITS) as f64 * LN_2;
    let (over, under) = (chance.minus(&level).ln(), level.minus(&chance).ln());
    (over.max(under) > resolution).then_some(over > under)
}

/// Whether the chance of a hit reaches `level` at each of two ascending lengths, where that can be told.
fn reached_at<const WORDS: usize>(graph: &Graph, lengths: &[UBig; 2], level: &RBig) -> [Option<bool>; 2] {
    let sums = graph.sums(lengths, 1, |weight, _| Float::<WORDS>::new(weight));
    let in_fractions = |length: &UBig| {
        let exact = || graph.sums(slice::from_ref(length), 1, |weight, _| weight.clone())[0][1] >= *level;
        (*length <= LONGEST_IN_FRACTIONS.into()).then(exact)
    };
    [0, 1].map(|at| reaches(sums[at][1], level, lengths[at].bit_len()).or_else(|| in_fractions(&lengths[at])))
}

fn check_quantile(trial: &mut Trial, graph: &Graph, ever: Big, level: f64, got: Wide, budget: f64) {
    let (exact_level, value) = (decimal(level), got.to_f64());
    let fault = |what: &str| format!("quantile {level}: got {got}, which is {what}");
    match (got.is_finite(), reaches(ever, &exact_level, 0)) {
        (false, Some(is_reached)) => return trial.check(!is_reached, || fault("wrong, since the level is reached")),
        (true, Some(false)) => return trial.check(false, || fault("wrong, since the level is never reached")),
        _ if value > 1e300 => return trial.skip(),
        _ => trial.check(value >= 1.0 && value.fract() == 0.0, || fault("no length")),
    }
    let slack = if value < EXACT_BELOW { 0.0 } else { value * TOLERANCE };
    let lengths = [value - slack - 1.0, value + slack].map(|length| UBig::try_from(length.max(0.0).floor()).unwrap());
    let (words, reached): (_, fn(_, _, _) -> _) = if value < 1e22 {
        (3, reached_at::<3>)
    } else if value < 1e75 {
        (6, reached_at::<6>)
    } else {
        (18, reached_at::<18>)
    };
    if graph.cost_in(words, &lengths[1], 1) > budget {
        return trial.skip();
    }
    match reached(graph, &lengths, &exact_level) {
        [Some(true), _] => trial.check(false, || fault("too large")),
        [_, Some(false)] => trial.check(false, || fault("too small")),
        [Some(false), Some(true)] => trial.check(true, String::new),
        _ => trial.skip(),
    }
}

/// The logarithms of the wait's mean and standard deviation.
fn mean_and_sd(graph: &Graph, absorption: &Absorption<4>) -> (f64, Option<f64>) {
    if !absorption.always_hits() {
        return (f64::INFINITY, Some(f64::INFINITY));
    }
    match absorption.mean_and_sd() {
        (mean, _) if has_fixed_wait(graph) => (mean, Some(f64::NEG_INFINITY)),
        (_, None) => Absorption::<24>::new(graph).mean_and_sd(),
        resolved => resolved,
    }
}

pub fn wait(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (Chain::draw(dice, trial), dice.budget());
    let longest = phrases::longest(dice, budget);
    let phrases = phrases::set(dice, &chain.speller(), longest);
    let levels = [dice.pick(&LEVELS), dice.between(1, 999) as f64 / 1000.0];
    let graph = Graph::avoiding(&chain.oracle(), &phrases);
    let absorption = Absorption::<4>::new(&graph);
    let ever = absorption.chance(&graph, |_| true);
    let (mean, sd) = mean_and_sd(&graph, &absorption);
    let winner = |step: &Step| phrases.iter().filter(|&phrase| step.text.ends_with(phrase)).min_by_key(|p| p.len());
    let firsts: Vec<f64> =
        phrases.iter().map(|phrase| absorption.chance(&graph, |step| winner(step) == Some(phrase)).ln()).collect();

    let Some(model) = chain.load(trial) else { return };
    let command = format!("wait {} --quantiles {},{}", phrases.join(" "), levels[0], levels[1]);
    let mut checked = Vec::new();
    for mut settings in
        trial.settings(&[Route::Auto, Route::Stepping, Route::Structure, Route::Elimination], &[Method::Auto])
    {
        // A wait has all the digits, whatever is asked.
        settings.digits = *wordodds::limits::DIGITS.end();
        let query = || Query::new(&model, &phrases).map(|query| query.with_settings(settings));
        // A whole race shares one matrix where steps are asked for, and on a large chain.
        let may_share = settings.route == Route::Stepping || settings.route == Route::Auto && trial.is_large;
        if may_share
            && phrases.len() > 1
            && let Some(race) = trial.ask(command.clone(), settings, || query()?.race(&[]))
        {
            trial.compare("mean in a race", race.any.mean, mean);
            trial.compare_if_known("sd in a race", race.any.sd, sd);
            for ((phrase, entrant), &first) in phrases.iter().zip(&race.entrants).zip(&firsts) {
                let alone = Graph::avoiding(&chain.oracle(), slice::from_ref(phrase));
                let (mean, sd) = mean_and_sd(&alone, &Absorption::<4>::new(&alone));
                trial.compare(format_args!("{phrase} first in a race"), entrant.first, first);
                trial.compare(format_args!("mean of {phrase} alone"), entrant.alone.mean, mean);
                trial.compare_if_known("sd alone", entrant.alone.sd, sd);
            }
        }
        // Otherwise stepping changes only who comes first, which it sends to regeneration first.
        let is_new = settings.route != Route::Stepping;
        if is_new && let Some(got) = trial.ask(command.clone(), settings, || query()?.wait(&levels)) {
            trial.compare("ever", got.ever, ever.ln());
            trial.compare("mean", got.mean, mean);
            trial.compare_if_known("sd", got.sd, sd);
            for (index, level) in levels.into_iter().enumerate() {
                let quantile = got.quantiles[index];
                if !checked.contains(&(level, quantile)) {
                    check_quantile(trial, &graph, ever, level, quantile, 2.0 * budget);
                    checked.push((level, quantile));
                }
            }
        }
        if let Some(got) = trial.ask(command.clone(), settings, || query()?.first()) {
            for (index, phrase) in phrases.iter().enumerate() {
                trial.compare(format_args!("{phrase} first"), got[index], firsts[index]);
            }
        }
    }
}

/// A curve with a plateau: the first letter decides between a quick wait and a very slow one, and the level is the quick
/// one's share, or all but.
pub fn flat(dice: &mut Dice, trial: &mut Trial) {
    let share = dice.pick(&[500, 500, 250, 100, 900]);
    let quick = ten_to(dice.between(0, 12)) * dice.between(1, 9);
    let slow = &quick * ten_to(dice.between(3, 25));
    let first = vec![ten_to(20) * share + dice.pick(&[0u8, 0, 1, 200]), ten_to(20) * (1000usize - share), UBig::ZERO];
    let rows = [[quick, UBig::ZERO, UBig::ONE], [UBig::ZERO, slow, UBig::ONE], [UBig::ONE, UBig::ONE, UBig::ONE]];
    let chain = Chain::of_order_one(first, rows.map(Vec::from).into());
    let (phrases, level) = (["c".repeat(dice.between(1, 2))], share as f64 / 1000.0);
    let graph = Graph::avoiding(&chain.oracle(), &phrases);
    let Some(model) = chain.load(trial) else { return };
    for mut settings in trial.settings(&[Route::Auto, Route::Structure, Route::Elimination], &[Method::Auto]) {
        settings.digits = *wordodds::limits::DIGITS.end();
        let call = || Query::new(&model, &phrases)?.with_settings(settings).wait(&[level]);
        if let Some(got) = trial.ask(format!("wait {} --quantiles {level}", phrases[0]), settings, call) {
            check_quantile(trial, &graph, Big::new(&RBig::ONE), level, got.quantiles[0], f64::INFINITY);
        }
    }
}

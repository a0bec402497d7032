//! `--per-sentence` and `--texts`.

use dashu_ratio::RBig;
use wordodds::{Length, Method, Query, Route, Table};

use crate::absorption::Absorption;
use crate::chains::{Chain, spaced};
use crate::check_odds::draw_lengths;
use crate::dice::{Dice, ten_to};
use crate::graph::Graph;
use crate::oracle::endings;
use crate::oracle::float::Float;
use crate::phrases;
use crate::trial::{Trial, as_lengths};

/// The complement of a hit is taken by subtraction in 1,536 bits, which leaves it good down to this logarithm.
const LEAST_LN_AVOID: f64 = -900.0;

/// The letter `a` ends a sentence.
fn as_words(text: &str) -> String {
    text.replace('a', "</s>")
}

pub fn sentence(dice: &mut Dice, trial: &mut Trial) {
    let chain = Chain::draw(dice, trial);
    let phrases = phrases::set(dice, &chain.speller(), 6);
    let graph = Graph::avoiding(&chain.oracle(), &[&phrases[..], &["a".to_owned()]].concat());
    let hit = Absorption::<24>::new(&graph).chance(&graph, |step| endings(&step.text, &phrases) > 0);
    let avoid = Float::new(&RBig::ONE).minus(&hit).ln();
    let Some(model) = chain.load_as(trial, as_words) else { return };

    let words: Vec<String> = phrases.iter().map(|phrase| as_words(&spaced(phrase))).collect();
    for settings in trial.settings(&[Route::Auto, Route::Structure, Route::Elimination], &[Method::Auto]) {
        let call = || Query::new(&model, &words)?.with_settings(settings).odds_per_sentence();
        match trial.ask(format!("prob '{}' --per-sentence", words.join("' '")), settings, call) {
            Some(got) if avoid > LEAST_LN_AVOID => {
                trial.compare_chance("hit", got.hit(), got.error(), [hit.ln(), avoid])
            }
            Some(got) => trial.check(got.avoid().value().ln() <= LEAST_LN_AVOID, || format!("avoid: {}", got.avoid())),
            None => {}
        }
    }
}

/// The logarithms of a hit in any of so many `texts`, and of none, from those in one.
fn in_any_of([avoid, hit]: [f64; 2], texts: f64) -> [f64; 2] {
    /// Below this logarithm, x is 1 - exp(-x) to all of an `f64`'s digits.
    const LINEAR: f64 = -40.0;
    let ln_rate = match hit {
        hit if hit < LINEAR => hit,
        hit if hit < -1.0 => (-(-hit.exp()).ln_1p()).ln(),
        _ => (-avoid).ln(),
    };
    let ln_expected = ln_rate + texts.ln();
    let none = if hit < -1.0 { -ln_expected.exp() } else { avoid * texts };
    [if ln_expected < LINEAR { ln_expected } else { (-none.exp_m1()).ln() }, none]
}

pub fn many(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (Chain::draw(dice, trial), dice.budget());
    let longest = phrases::longest(dice, budget);
    let phrase = [phrases::one(dice, &chain.speller(), longest)];
    let graphs = [Graph::avoiding(&chain.oracle(), &phrase)];
    let mut lengths = draw_lengths(dice, &graphs, budget);
    lengths.retain(|length| *length < ten_to(100));
    let texts: Length = (ten_to(dice.pick(&[0, 1, 3, 9, 40, 150])) * dice.between(2, 9)).to_string().parse().unwrap();
    let Some(model) = chain.load(trial).filter(|_| !lengths.is_empty()) else { return };

    let ((asked, list), settings) = (as_lengths(&lengths), trial.settings(&[Route::Auto], &[Method::Auto])[0]);
    let call = || Table::new(&model, &asked, settings)?.in_any_of(&texts)?.odds(&phrase[0]);
    let got = trial.ask(format!("table <(echo {}) -n {list} --texts {texts}", phrase[0]), settings, call);
    for (odds, one) in got.into_iter().flatten().zip(graphs[0].odds(&lengths)) {
        let wanted = in_any_of(one, texts.to_f64());
        trial.compare("hit", odds.hit().value(), wanted[0]);
        trial.compare("avoid", odds.avoid().value(), wanted[1]);
    }
}

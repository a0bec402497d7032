//! Templates, and `growth`.

use std::slice;

use dashu_int::UBig;
use dashu_ratio::RBig;
use wordodds::{Event, Matching, Method, Query, Route, Series, Syntax, Template, Weights};

use crate::chains::Chain;
use crate::dice::{Dice, ten_to};
use crate::far_float::FarFloat;
use crate::graph::{Graph, Semiring, with_words_for};
use crate::oracle::Oracle;
use crate::phrases;
use crate::trial::{Trial, as_lengths};

/// Some of the `letters`, and at least one.
fn class(dice: &mut Dice, letters: &[char]) -> String {
    let sure = dice.pick(letters);
    letters.iter().filter(|&&letter| letter == sure || dice.one_in(2)).collect()
}

/// The logarithms of the shares of the texts that hit and that avoid, unless no text has any weight.
fn shares<const WORDS: usize>(all: &Graph, hitting: &Graph, avoiding: &Graph, length: &UBig) -> Option<[f64; 2]> {
    let weight = |graph: &Graph| {
        graph.sums(slice::from_ref(length), 1, |weight, _| FarFloat::<WORDS>::new(weight))[0][0].clone()
    };
    let total = weight(all);
    (!total.is_zero()).then(|| [hitting, avoiding].map(|side| weight(side).ln_over(&total)))
}

/// The template is `[first][rest]*`, or two of those side by side.
pub fn template(dice: &mut Dice, trial: &mut Trial) {
    const BUDGET: f64 = 2e7;
    let chain = Chain::draw(dice, trial);
    let oracle = chain.oracle();
    let phrases = phrases::set(dice, &oracle, 3);
    let branches: Vec<[String; 2]> =
        (0..dice.between(1, 2)).map(|_| [(); 2].map(|()| class(dice, &oracle.alphabet))).collect();
    let regex = branches.iter().map(|[first, rest]| format!("[{first}][{rest}]*")).collect::<Vec<_>>().join("|");

    // A mode is the branches that the text still fits, if it has begun, and whether it holds a phrase.
    let after = |&(fitting, has_hit): &(Option<u8>, bool), letter: char, found: usize| {
        let fits = |branch: &usize| match fitting {
            None => branches[*branch][0].contains(letter),
            Some(fitting) => fitting >> branch & 1 == 1 && branches[*branch][1].contains(letter),
        };
        let fitting: u8 = (0..branches.len()).filter(fits).map(|branch| 1 << branch).sum();
        (fitting > 0).then_some((Some(fitting), has_hit || found > 0))
    };
    let counting = Graph::counting(&oracle, &phrases);
    let graph = |is_wanted: fn(bool) -> bool| {
        counting.crossed((None, false), after, |mode| mode.0.is_some() && is_wanted(mode.1))
    };
    let [all, hitting, avoiding] = [graph(|_| true), graph(|has_hit| has_hit), graph(|has_hit| !has_hit)];
    let length = dice.length(|length| 3.0 * all.cost(length, 1) <= BUDGET);
    let Some(wanted) = with_words_for!(&length, shares(&all, &hitting, &avoiding, &length)) else { return };

    let Some(model) = chain.load(trial) else { return };
    let (asked, list) = as_lengths(slice::from_ref(&length));
    let settings = trial.settings(&[Route::Auto], &[Method::Auto])[0];
    let event = Event::default().template(Template::new(&regex).unwrap());
    let call = || Query::new(&model, &phrases)?.with_settings(settings).given(&event)?.odds(&asked);
    if let Some(got) = trial.ask(format!("prob {} --template '{regex}' -n {list}", phrases.join(" ")), settings, call) {
        trial.compare_chance("hit", got[0].hit(), got[0].error(), wanted);
    }
}

/// The rate is read off a length of 1e300, or off the best of a run of lengths from there if the weight swings. Half of
/// the phrases end in a boundary, for which the last letter is made a space.
pub fn growth(dice: &mut Dice, trial: &mut Trial) {
    const MOST_STATES: usize = 12;
    /// At that length, the weight's other factors are nothing beside a logarithm of this size.
    const TELLING_LOGARITHM: f64 = 1e30;
    let chain = Chain::draw(dice, trial);
    let oracle = chain.oracle();
    let space = *oracle.alphabet.last().unwrap();
    let letters = Oracle { alphabet: oracle.alphabet[..chain.letters - 1].to_vec(), ..chain.oracle() };
    let (word, has_boundary) = (phrases::one(dice, &letters, 3), dice.one_in(2));
    let graph = match has_boundary {
        true => Graph::avoiding(&oracle, &[format!("{word}{space}")])
            .with_endings(|text| if text.ends_with(&word) { RBig::ZERO } else { RBig::ONE }),
        false => Graph::avoiding(&oracle, slice::from_ref(&word)),
    };
    // The graph would count a word that lies wholly in the prompt.
    if graph.states > MOST_STATES || oracle.prompt.ends_with(&word) {
        return;
    }
    let lengths: Vec<UBig> = (0..=graph.states).map(|later| ten_to(300) + later).collect();
    let ln_weight = graph.odds(&lengths).into_iter().map(|sides| sides[0]).fold(f64::NEG_INFINITY, f64::max);

    let renames: [fn(&str) -> String; 3] =
        [|text| text.replace('b', "!"), |text| text.replace('c', "!"), |text| text.replace('d', "!")];
    let Some(model) = chain.load_as(trial, renames[chain.letters - 2]) else { return };
    let pattern = if has_boundary { format!(r"{word}\b") } else { word };
    let (weights, regex) = (Weights::from(model), Matching::default().syntax(Syntax::Regex));
    let call = || Series::matching(&weights, &[&pattern], regex)?.growth();
    let Some(got) = trial.ask_auto(format!("growth '{pattern}' --regex"), call) else { return };
    trial.compare("growth", got.growth, ln_weight / 1e300);
    if -ln_weight >= TELLING_LOGARITHM {
        trial.compare("hazard", got.hazard.unwrap(), (-(ln_weight / 1e300).exp_m1()).ln());
    }
}

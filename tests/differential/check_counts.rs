//! `count`, and with it the p-values of `table`.

use std::ops::RangeInclusive;
use std::slice;

use dashu_int::UBig;
use wordodds::limits::MAX_COUNT;
use wordodds::{Distribution, Method, Model, Query, Route};

use crate::chains::{Chain, LETTERS};
use crate::dice::{Dice, ten_to};
use crate::graph::Graph;
use crate::laws::{self, End, Extremes, Row};
use crate::phrases;
use crate::trial::{Trial, as_lengths};
use crate::two_state::{Real, TwoState};

/// Every length that is drawn can afford this many counts at either end of its law.
const NARROWEST: usize = 4;

/// Moments need more digits than chances do, and may spend this many times their budget.
const MOMENTS_ALLOWANCE: f64 = 4.0;

/// Enough to step a law through some thousands of letters.
const MIDDLING_BUDGET: f64 = 1e7;

const ROUTES: [Route; 6] =
    [Route::Auto, Route::Structure, Route::Fourier, Route::Contour, Route::Extremes, Route::Polynomials];

/// The estimated seconds for an inversion that is forced, and that may not suit the request at all.
const FORCED_WORK: f64 = 0.03;

struct Request<'a> {
    model: &'a Model,
    phrases: &'a [String],
    length: UBig,
    extremes: Extremes,
    /// The logarithms of the mean and the standard deviation.
    moments: [Option<f64>; 2],
}

impl<'a> Request<'a> {
    fn new(model: &'a Model, phrases: &'a [String], graph: &Graph, length: UBig, budget: f64) -> Self {
        let extremes = laws::extremes(graph, &length);
        let moments = laws::mean_and_sd(graph, &length, extremes, budget * MOMENTS_ALLOWANCE);
        Self { model, phrases, length, extremes, moments }
    }

    fn check(&self, trial: &mut Trial, counts: RangeInclusive<u64>, wanted: &[Row]) {
        let (asked, list) = as_lengths(slice::from_ref(&self.length));
        let command =
            format!("count {} -n {list} --min {} --max {}", self.phrases.join(" "), counts.start(), counts.end());
        for mut settings in trial.settings(&ROUTES, &[Method::Auto]) {
            if !matches!(settings.route, Route::Auto | Route::Structure) {
                settings.max_work = Some(FORCED_WORK);
            }
            let query = || Query::new(self.model, self.phrases).map(|query| query.with_settings(settings));
            if let Some(got) = trial.ask(command.clone(), settings, || query()?.count(&asked[0], Some(counts.clone())))
            {
                self.compare(trial, &got, counts.clone(), wanted);
            }
        }
    }

    fn compare(&self, trial: &mut Trial, got: &Distribution, counts: RangeInclusive<u64>, wanted: &[Row]) {
        trial.compare_if_known("mean", got.mean, self.moments[0]);
        trial.compare_if_known("sd", got.sd, self.moments[1]);
        trial.check(got.rows.iter().map(|row| row.count).eq(counts), || "the rows are of other counts".to_owned());
        for (got, wanted) in got.rows.iter().zip(wanted) {
            for (name, chance, ln_chance, ln_complement) in [
                ("exactly", got.exactly, wanted.exactly, wanted.other),
                ("at least", got.at_least, wanted.at_least, wanted.below),
                ("at most", got.at_most, wanted.at_most, wanted.above),
            ] {
                trial.compare_chance(
                    format_args!("{name} {}", got.count),
                    chance,
                    got.error,
                    [ln_chance, ln_complement],
                );
            }
        }
    }

    /// A count at an end, in the middle, in a tail, or anywhere.
    fn draw_count(&self, dice: &mut Dice) -> i128 {
        let Extremes { least, most } = self.extremes;
        let [mean, sd] = self.moments.map(|ln| ln.map_or(0.0, f64::exp));
        match dice.between(1, 8) {
            1 => least.saturating_add(dice.between(0, 4) as i128 - 1),
            2 => most.saturating_sub(dice.between(0, 4) as i128 - 1),
            3 | 4 => (mean + sd * dice.uniform(-3.0, 3.0)) as i128,
            5 => (mean + (sd + 1.0) * dice.uniform(-40.0, 40.0)) as i128,
            6 => ((mean + 1.0) * dice.magnitude(0.01, 100.0)) as i128,
            _ => dice.uniform(least as f64, most as f64) as i128,
        }
    }

    /// Checks up to `rows` counts, as near to a drawn one as `budget` reaches from an end of the law.
    fn check_from_an_end(&self, dice: &mut Dice, trial: &mut Trial, graph: &Graph, rows: usize, budget: f64) {
        let Extremes { least, most } = self.extremes;
        let limit = i128::from(MAX_COUNT);
        let target = self.draw_count(dice).clamp(least - 1, most.saturating_add(1)).clamp(0, limit);
        let end = if most < limit && most - target < target - least { End::Top } else { End::Bottom };
        let depth = if end == End::Top { most - target } else { target - least };
        let mut width = depth.max(0) as usize + 1;
        while width > NARROWEST && graph.cost(&self.length, width) > budget {
            width = dice.between(width / 2, width - 1);
        }
        let (depth, more) = (depth.min(width as i128 - 1), rows as i128 - 1);
        let (low, high) =
            if end == End::Top { (most - depth, most - depth + more) } else { (least + depth - more, least + depth) };
        let counts = low.max(0) as u64..=high.min(limit) as u64;
        self.check(trial, counts.clone(), &laws::rows(graph, &self.length, counts, end, width));
    }
}

fn draw_rows(dice: &mut Dice) -> usize {
    dice.pick(&[1, 1, 1, 2, 3, 6, 40])
}

pub fn any_length(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (Chain::draw(dice, trial), dice.budget());
    let longest = phrases::longest(dice, budget);
    let phrases = phrases::set(dice, &chain.speller(), longest);
    let Some(model) = chain.load(trial) else { return };
    let graph = Graph::counting(&chain.oracle(), &phrases);
    let length = dice.length(|length| graph.cost(length, NARROWEST) <= budget);
    let rows = draw_rows(dice);
    Request::new(&model, &phrases, &graph, length, budget).check_from_an_end(dice, trial, &graph, rows, budget);
}

/// A table's p-values are the tails of one count of one phrase.
pub fn p_values(dice: &mut Dice, trial: &mut Trial, chain: &Chain, model: &Model, phrase: &[String], budget: f64) {
    let graph = Graph::counting(&chain.oracle(), phrase);
    let length = dice.length(|length| graph.cost(length, NARROWEST) <= budget);
    Request::new(model, phrase, &graph, length, budget).check_from_an_end(dice, trial, &graph, 1, budget);
}

/// Counts in the hundreds and thousands on any chain.
pub fn middling(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (Chain::draw(dice, trial), dice.budget().max(MIDDLING_BUDGET));
    let longest = dice.pick(&[1, 2, 2, 3, 3, 4, 6, 12, 150]);
    let phrases = phrases::set(dice, &chain.speller(), longest);
    let Some(model) = chain.load(trial) else { return };
    let graph = Graph::counting(&chain.oracle(), &phrases);
    let length = UBig::from(dice.magnitude(300.0, 5000.0) as u64);
    let rows = draw_rows(dice);
    Request::new(&model, &phrases, &graph, length, budget / 10.0).check_from_an_end(dice, trial, &graph, rows, budget);
}

/// A few occurrences of a long tandem repeat. However faint its overlap is, two apart are fainter.
pub fn repeat(dice: &mut Dice, trial: &mut Trial) {
    let chain = Chain::draw(dice, trial);
    let (copies, letters) = (dice.pick(&[2, 2, 3, 5]), dice.between(60, 150));
    let phrases = [phrases::word(dice, &chain.speller(), letters / copies).repeat(copies)];
    let Some(model) = chain.load(trial) else { return };
    let graph = Graph::counting(&chain.oracle(), &phrases);
    let length = UBig::from(dice.between(1000, 6000));
    let count = dice.between(1, 4);
    let counts = dice.pick(&[0, count as u64])..=count as u64;
    let wanted = laws::rows(&graph, &length, counts.clone(), End::Bottom, count + 1);
    Request::new(&model, &phrases, &graph, length, 0.0).check(trial, counts, &wanted);
}

/// One chain on two letters, or two such that never meet. The first letter of each pair is counted.
fn draw_pairs(dice: &mut Dice) -> Chain {
    let letters = dice.pick(&[2, 2, 4]);
    let mut rows = vec![vec![UBig::ZERO; letters]; letters];
    for pair in (0..letters).step_by(2) {
        let steepest = dice.pick(&[0, 0, 1, 2, 4, 6, 9, 13]);
        // Sticky, nearly periodic, or with the counted letter rare or common.
        let favoured = dice.pick(&[[0, 1], [0, 1], [1, 0], [1, 1], [0, 0]]);
        for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let power = if to == favoured[from] { dice.between(steepest * 2 / 3, steepest) } else { 0 };
            rows[pair + from][pair + to] = ten_to(power) * dice.between(1, 29);
        }
    }
    let mut first: Vec<UBig> = (0..letters).map(|_| dice.between(0, 4).into()).collect();
    first[dice.between(0, letters - 1)] += ten_to(dice.pick(&[0, 0, 0, 20]));
    Chain::of_order_one(first, rows)
}

fn two_state(chain: &Chain, pair: &[char; 2]) -> TwoState {
    let row = |text: &str| pair.map(|letter| Real::new(&chain.chance(text, letter)));
    TwoState { first: row(""), steps: pair.map(|letter| row(&letter.to_string())) }
}

/// Counts up to the limit, in up to 1e12 letters, on the chains that have a closed sum.
pub fn huge(dice: &mut Dice, trial: &mut Trial) {
    let (chain, budget) = (draw_pairs(dice), dice.budget());
    let Some(model) = chain.load(trial) else { return };
    let pairs = LETTERS[..chain.letters].as_chunks::<2>().0;
    let halves: Vec<TwoState> = pairs.iter().map(|pair| two_state(&chain, pair)).collect();

    let (share, variance) = halves[dice.between(0, halves.len() - 1)].share_and_variance();
    let typed = dice.magnitude(1e3, (MAX_COUNT as f64 / share).min(1e12)) as u64;
    // A letter is counted just as well by the pairs that it starts, in a text that is one longer.
    let by_pairs = dice.one_in(3);
    let counted =
        |&[a, b]: &[char; 2]| if by_pairs { vec![format!("{a}{a}"), format!("{a}{b}")] } else { vec![a.into()] };
    let phrases: Vec<String> = pairs.iter().flat_map(counted).collect();
    let graph = Graph::counting(&chain.oracle(), &phrases);
    let request = Request::new(&model, &phrases, &graph, (typed + u64::from(by_pairs)).into(), budget);

    let on_a_hump = share * typed as f64 + (variance * typed as f64).sqrt() * dice.uniform(-6.0, 6.0);
    let target = if dice.one_in(3) { on_a_hump as i128 } else { request.draw_count(dice) };
    let more = dice.pick(&[0, 0, 0, 1]);
    let low = target.clamp(1, i128::from(MAX_COUNT.min(typed - 1) - more)) as u64;
    let row = |count: u64| {
        let mut sides = [Real::ZERO; 3];
        for half in &halves {
            sides.iter_mut().zip(half.sides(typed, count)).for_each(|(side, part)| side.add(part));
        }
        Row::new(sides)
    };
    request.check(trial, low..=low + more, &(low..=low + more).map(row).collect::<Vec<_>>());
}

#[test]
fn the_closed_sum_agrees_with_stepping() {
    // Long enough for Stirling's series, and for the closed sum to leave terms out.
    const LENGTH: u64 = 1200;
    for chain in (0..12).map(|seed| draw_pairs(&mut Dice::new(seed))).filter(|chain| chain.letters == 2) {
        let graph = Graph::counting(&chain.oracle(), &["a".to_owned()]);
        let stepped = laws::rows(&graph, &LENGTH.into(), 0..=LENGTH, End::Bottom, LENGTH as usize + 1);
        for count in (1..LENGTH).step_by(50).chain([LENGTH - 1]) {
            let row = &stepped[count as usize];
            let summed = two_state(&chain, &['a', 'b']).sides(LENGTH, count);
            for (side, ln) in summed.iter().zip([row.below, row.exactly, row.above]) {
                let agrees = side.ln() == ln || (side.ln() - ln).abs() / ln.abs().max(1.0) < 1e-14;
                assert!(agrees, "{count}: {} and {ln}", side.ln());
            }
        }
    }
}

//! One table of awkward chains against every route, and the same chains grown past the reach of squaring.

use std::fmt::Write;

use dashu_ratio::RBig;
use wordodds::nalgebra_sparse::CooMatrix;
use wordodds::{ErrorKind, Method, Model, ModelOptions, Query, Route};

use crate::oracle::{Big, Oracle, ln, solve};
use crate::*;

const LETTERS: [char; 4] = ['a', 'b', 'c', 'd'];
const RARE: u64 = 1_000_000_000;

struct Case {
    name: &'static str,
    /// The weights of the first letter, and then those after each letter.
    weights: [[u64; 4]; 5],
    phrases: &'static [&'static str],
    /// Letters that no phrase has, so that they can be replaced by many copies.
    spare: &'static str,
    /// The routes that say that they can't, at the longest length.
    declined_by: &'static [Route],
}

const CASES: [Case; 5] = [
    Case {
        name: "mixing",
        weights: [[1, 2, 3, 4], [1, 3, 2, 2], [2, 1, 1, 5], [1, 1, 4, 1], [3, 2, 1, 1]],
        phrases: &["abaabaab"],
        spare: "cd",
        declined_by: &[],
    },
    Case {
        name: "periodic",
        weights: [[1, 0, 0, 0], [0, 3, 0, 7], [6, 0, 4, 0], [0, 5, 0, 5], [1, 0, 9, 0]],
        phrases: &["abababab"],
        spare: "cd",
        declined_by: &[Route::Stepping, Route::Scalar],
    },
    Case {
        name: "split",
        weights: [[1, 1, 1, 1], [1, 3, 0, 0], [1, 2, 0, 0], [0, 0, 1, 4], [0, 0, 1, 1]],
        phrases: &["aaaaaa", "ccccccc"],
        spare: "bd",
        declined_by: &[Route::Scalar],
    },
    Case {
        name: "nearly split",
        weights: [[1, 0, 0, 0], [RARE, 3 * RARE, 1, 0], [1, 2, 0, 0], [2, 0, RARE, RARE], [0, 0, 1, 1]],
        phrases: &["aaaaaaaaaaaaaa"],
        spare: "bd",
        declined_by: &[Route::Stepping, Route::Scalar],
    },
    Case {
        name: "with a transient start",
        weights: [[0, 0, 1, 1], [1, 2, 0, 0], [1, 1, 0, 0], [1, 0, 5, 5], [0, 0, 3, 1]],
        phrases: &["aaaaa", "ccc"],
        spare: "bd",
        declined_by: &[Route::Scalar],
    },
];

/// A spare letter gets this many copies, and a row leads to a few of them.
const COPIES: usize = 4000;
const COPIES_IN_A_ROW: usize = 3;
const LENGTHS: [u128; 4] = [40, 1001, 1_000_000_001, 10u128.pow(20)];

impl Case {
    fn phrases(&self) -> Vec<String> {
        self.phrases.iter().map(|&phrase| phrase.to_owned()).collect()
    }

    fn oracle(&self) -> Oracle<'_> {
        let place = |letter: char| LETTERS.iter().position(|&other| other == letter).unwrap();
        let chance = move |text: &str, next: char| {
            let row = self.weights[text.chars().last().map_or(0, |last| place(last) + 1)];
            RBig::from(row[place(next)]) / RBig::from(row.iter().sum::<u64>())
        };
        Oracle { alphabet: LETTERS.to_vec(), order: 1, chance: Box::new(chance), prompt: String::new() }
    }

    /// The copies of a letter share its weight, and each has its row. So the phrases' odds don't depend on `copies`.
    fn model(&self, copies: usize) -> Model {
        let copies_of = |letter: usize| if self.spare.contains(LETTERS[letter]) { copies } else { 1 };
        let name = |letter: usize, copy: usize| match copy {
            0 => LETTERS[letter],
            _ => char::from_u32((0x4E00 + letter * copies + copy) as u32).unwrap(),
        };
        let states = (0..4).flat_map(|letter| (0..copies_of(letter)).map(move |copy| (letter, copy)));
        let rows = states.map(|(letter, copy)| (name(letter, copy).to_string(), self.weights[letter + 1], copy));
        let mut file = "context,symbol,count\n".to_owned();
        for (context, weights, copy) in rows.chain([(String::new(), self.weights[0], 0)]) {
            for letter in (0..4).filter(|&letter| weights[letter] > 0) {
                let targets = copies_of(letter).min(COPIES_IN_A_ROW);
                for target in 0..targets {
                    let symbol = name(letter, (COPIES_IN_A_ROW * copy + target) % copies_of(letter));
                    writeln!(file, "{context},{symbol},{}", weights[letter] * (COPIES_IN_A_ROW / targets) as u64)
                        .unwrap();
                }
            }
        }
        model_file(&file)
    }

    fn check_odds(&self, query: &Query, route: Route) {
        let asked: Vec<_> = LENGTHS.iter().map(|length| length.to_string().parse().unwrap()).collect();
        let odds = query.odds(&asked);
        assert_eq!(odds.is_err(), self.declined_by.contains(&route), "{}, {route:?}: {odds:?}", self.name);
        for (got, want) in odds.iter().flatten().zip(self.oracle().odds(&self.phrases(), &LENGTHS)) {
            assert_ln(got.avoid().value(), want[0], (self.name, route, "avoid"));
            assert_ln(got.hit().value(), want[1], (self.name, route, "hit"));
        }
    }

    fn check_wait(&self, query: &Query, route: Route) {
        let steps = self.oracle().automaton(&self.phrases(), true);
        let means = solve(&steps, vec![RBig::ONE; steps.len()]).unwrap();
        let squares = solve(&steps, means.iter().map(|mean| mean * RBig::from(2u8) - RBig::ONE).collect()).unwrap();
        let wait = query.wait(&[]).unwrap();
        assert_ln(wait.mean, ln(&means[0]), (self.name, route, "mean"));
        assert_ln(wait.sd, ln(&(&squares[0] - means[0].sqr())) / 2.0, (self.name, route, "sd"));
    }

    fn check_counts(&self, query: &Query, route: Route) {
        let (length, classes) = (600, 5);
        let want = self.oracle().counts(&self.phrases(), length, classes);
        let got = query.count(&(length as u64).into(), Some(0..=classes as u64 - 2)).unwrap();
        for (count, row) in got.rows.iter().enumerate() {
            assert_ln(row.exactly.value(), want[count].ln(), (self.name, route, "exactly", count));
            assert_ln(row.at_least.value(), Big::sum(&want[count..]).ln(), (self.name, route, "at least", count));
        }
    }
}

#[test]
fn every_route_answers_every_case_or_declines_it() {
    for case in &CASES {
        let model = case.model(1);
        for route in [Route::Auto, Route::Stepping, Route::Squaring, Route::Scalar, Route::Structure] {
            let query = Query::new(&model, case.phrases).unwrap().with_settings(forcing(route));
            case.check_odds(&query, route);
            if !case.declined_by.contains(&route) {
                case.check_wait(&query, route);
                case.check_counts(&query, route);
            }
        }
    }
}

#[test]
fn every_route_for_counts_and_waits_can_be_forced() {
    let model = CASES[0].model(1);
    let query = |route| Query::new(&model, CASES[0].phrases).unwrap().with_settings(forcing(route));
    CASES[0].check_wait(&query(Route::Elimination), Route::Elimination);
    for route in [Route::Fourier, Route::Polynomials] {
        CASES[0].check_counts(&query(route), route);
    }
}

#[test]
fn a_sparse_matrix_goes_in_and_comes_out() {
    let case = &CASES[1];
    let mut entries = CooMatrix::new(4, 4);
    for (from, row) in case.weights[1..].iter().enumerate() {
        (0..4).filter(|&to| row[to] > 0).for_each(|to| entries.push(from, to, row[to] as f64 / 10.0));
    }
    let (symbols, first) = (LETTERS.map(String::from), [1.0, 0.0, 0.0, 0.0]);
    let model = Model::from_csr(&symbols, &(&entries).into(), Some(&first), &ModelOptions::default()).unwrap();
    let transfer = Query::new(&model, case.phrases).unwrap().matrix().unwrap();
    let after_40 = (0..40).fold(transfer.finals, |vector, _| &transfer.matrix * vector);
    assert_ln(transfer.start.dot(&after_40).into(), case.oracle().odds(&case.phrases(), &[40])[0][0], "avoid");
    assert!(Model::from_csr(&symbols[1..], &(&entries).into(), None, &ModelOptions::default()).is_err());
}

#[test]
fn the_cases_keep_their_answers_with_eight_thousand_states() {
    for case in &CASES {
        let model = case.model(COPIES);
        let query = Query::new(&model, case.phrases).unwrap();
        case.check_odds(&query, Route::Auto);
        case.check_wait(&query, Route::Auto);
        case.check_counts(&query, Route::Auto);
    }
}

/// Words drawn from a short list, so that a model of high order replays long stretches between its forks.
fn replaying_model(order: usize) -> Model {
    let letters: String = uniform("a-e ").sampler(5).take(400).collect();
    let words: Vec<&str> = letters.split_whitespace().collect();
    let dice = uniform("a-z");
    let picks: Vec<usize> = dice.sampler(6).take(3000).map(|roll| usize::from(roll.as_bytes()[0] - b'a')).collect();
    let text: Vec<&str> = picks.chunks(2).map(|pair| words[(26 * pair[0] + pair[1]) % words.len()]).collect();
    Model::from_text(source(&format!("the end {}", text.join(" "))), &ModelOptions::default().order(order)).unwrap()
}

#[test]
fn a_replaying_model_goes_to_the_structure_and_agrees_with_plain_steps() {
    for (order, phrase) in [(8, "the end"), (12, "the end"), (12, "e a"), (16, "ab")] {
        let model = replaying_model(order);
        let (query, asked) = (|| Query::new(&model, &[phrase]).unwrap(), lengths("5,700,4000"));
        let (odds, diagnostics) = query().odds_with_diagnostics(&asked).unwrap();
        assert!(diagnostics.plan.starts_with("the structure first"), "{}", diagnostics.plan);
        let mut plain = forcing(Route::Stepping);
        plain.method = Method::Recursive;
        for (got, want) in odds.iter().zip(query().with_settings(plain).odds(&asked).unwrap()) {
            assert_ln(got.avoid().value(), want.avoid().value().ln(), (order, phrase, "avoid"));
            assert_ln(got.hit().value(), want.hit().value().ln(), (order, phrase, "hit"));
        }
        assert!(query().odds(&lengths("1e15")).is_ok(), "{order}, {phrase}");
    }
}

/// A walk round a ring has as many slow modes as states.
#[test]
fn a_refusal_names_a_length_that_works() {
    let (states, mut file) = (8000, "context,symbol,count\n,w0,1\n".to_owned());
    for state in 0..states {
        for next in [state, state + 1, state + states - 1] {
            writeln!(file, "w{state},w{},1", next % states).unwrap();
        }
    }
    let model = model_file(&file);
    let query = Query::new(&model, &["w40"]).unwrap();
    let error = query.odds(&lengths("1e12")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert!(error.to_string().contains("ask for a length of up to 200"), "{error}");
    // The one way to get there at once is forty steps forward.
    assert_ln(query.odds(&lengths("41")).unwrap()[0].hit().value(), -40.0 * 3f64.ln(), "the first arrival");
}

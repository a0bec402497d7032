//! The library against things that share no code with it: enumeration, fractions, many-digit floats, published values.

mod backoff;
mod counts;
mod estimates;
mod events;
mod everyday;
mod exact;
mod fitted;
mod loops;
mod matcher;
mod moments;
mod odds;
mod oracle;
mod paper;
mod parsers;
mod patterns;
mod prompts;
mod random;
mod records;
mod routes;
mod sampling;
mod scans;
mod sentences;
mod table;
mod texts;
mod waits;

use wordodds::{Length, Model, ModelOptions, Route, Settings, Source, Wide};

fn source(text: &str) -> Source {
    Source::from_bytes("test", text)
}

fn model_file(text: &str) -> Model {
    Model::from_file(source(text), &ModelOptions::default()).unwrap()
}

fn uniform(alphabet: &str) -> Model {
    Model::uniform(alphabet, &ModelOptions::default()).unwrap()
}

fn forcing(route: Route) -> Settings {
    let mut settings = Settings::default();
    settings.route = route;
    settings
}

fn lengths(list: &str) -> Vec<Length> {
    Length::parse_list(list).unwrap()
}

/// Holds `got` to the promised accuracy, given the true value's natural logarithm.
#[track_caller]
fn assert_ln(got: Wide, want: f64, what: impl std::fmt::Debug) {
    let agrees =
        if want.is_finite() { (got.ln() - want).abs() <= 1e-11 * want.abs().max(1.0) } else { got.ln() == want };
    assert!(agrees, "{what:?}: got {got}, whose logarithm is {:e} and should be {want:e}", got.ln());
}

/// The same, given the true value in decimal, with an exponent of any size.
#[track_caller]
fn assert_value(got: Wide, want: &str) {
    let (mantissa, exponent) = want.split_once('e').unwrap_or((want, "0"));
    assert_ln(
        got,
        mantissa.parse::<f64>().unwrap().ln() + exponent.parse::<f64>().unwrap() * std::f64::consts::LN_10,
        want,
    );
}

const TWO_LETTERS: &str = include_str!("../../data/two-letter-chain.csv");
const STICKY: &str = ",a,b\nstart,1/2,1/2\na,999/1000,1/1000\nb,9/10,1/10";
const PERIODIC: &str = ",a,b,c,d\nstart,1,0,0,0\na,0,.3,0,.7\nb,.6,0,.4,0\nc,0,.5,0,.5\nd,.1,0,.9,0";
const TWO_COINS: &str = ",a,b,c,d\nstart,.25,.25,.25,.25\na,.5,.5,0,0\nb,.5,.5,0,0\nc,0,0,.5,.5\nd,0,0,.5,.5";
const NEARLY_SPLIT: &str =
    ",a,b,c,d\nstart,1,0,0,0\na,.5,.499999999999,1e-12,0\nb,.5,.5,0,0\nc,0,0,.5,.5\nd,1e-13,0,.4999999999999,.5";
/// The pair counts of phage lambda's genome.
const LAMBDA: &str = ",A,C,G,T\nstart,12334,11362,12820,11986\nA,3692,2573,2732,3337\nC,3216,2497,3113,2536\nG,3256,3615,3180,2768\nT,2170,2677,3794,3345";

//! A seeded hunt for wrong numbers: awkward requests, put to every route and held against many-digit arithmetic.
//!
//! ```text
//! WORDODDS_REQUESTS=100000 cargo test --release --test differential -- --nocapture
//! WORDODDS_FIRST_SEED=4711 WORDODDS_REQUESTS=1 cargo test --test differential -- --nocapture
//! ```
//!
//! A seed alone decides its request. `WORDODDS_KIND` passes over the seeds of other kinds.

// Drawing requests.
mod chains;
mod dice;
mod phrases;
mod weights;

// Finding the right answers, with no code of the library's.
mod absorption;
mod far_float;
mod graph;
mod laws;
#[path = "../library/oracle.rs"]
mod oracle;
mod two_state;

// Asking the library, and comparing.
mod check_counts;
mod check_events;
mod check_odds;
mod check_scans;
mod check_series;
mod check_texts;
mod check_waits;
mod trial;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use dice::Dice;
use trial::{Totals, Trial};

/// Few enough for every run of the tests.
const DEFAULT_REQUESTS: u64 = 1000;

/// In a run of at least so many, every kind must have compared values and every route must have answered.
const TELLING_REQUESTS: u64 = 500;

struct Kind {
    name: &'static str,
    /// How often it is drawn. The costly kinds have small shares.
    share: u64,
    run: fn(&mut Dice, &mut Trial),
}

/// A kind whose name starts so has its chain's states cloned into thousands.
const LARGE: &str = "large-";

const KINDS: [Kind; 20] = [
    Kind { name: "prob", share: 14, run: check_odds::prob },
    Kind { name: "prob-replaying", share: 6, run: check_odds::replaying },
    Kind { name: "scan", share: 6, run: check_scans::scan },
    Kind { name: "table", share: 8, run: check_odds::table },
    Kind { name: "count", share: 21, run: check_counts::any_length },
    Kind { name: "count-repeat", share: 1, run: check_counts::repeat },
    Kind { name: "count-middling", share: 6, run: check_counts::middling },
    Kind { name: "count-huge", share: 8, run: check_counts::huge },
    Kind { name: "wait", share: 14, run: check_waits::wait },
    Kind { name: "wait-flat", share: 2, run: check_waits::flat },
    Kind { name: "template", share: 4, run: check_events::template },
    Kind { name: "growth", share: 3, run: check_events::growth },
    Kind { name: "series", share: 16, run: check_series::values },
    Kind { name: "series-by-count", share: 6, run: check_series::by_count },
    Kind { name: "sentence", share: 4, run: check_texts::sentence },
    Kind { name: "many-texts", share: 4, run: check_texts::many },
    Kind { name: "large-prob", share: 2, run: check_odds::prob },
    Kind { name: "large-table", share: 1, run: check_odds::table },
    Kind { name: "large-count", share: 2, run: check_counts::any_length },
    Kind { name: "large-wait", share: 1, run: check_waits::wait },
];

/// The index of a seed's kind, and the dice for the rest of its request.
fn draw_kind(seed: u64) -> (usize, Dice) {
    let mut dice = Dice::new(seed);
    let tickets: Vec<usize> = (0..KINDS.len()).flat_map(|index| vec![index; KINDS[index].share as usize]).collect();
    (dice.pick(&tickets), dice)
}

fn number_from(variable: &str, default: u64) -> u64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{variable} must be a whole number"));
    std::env::var(variable).map_or(default, parse)
}

#[test]
fn every_route_agrees_with_many_digits() {
    let only = std::env::var("WORDODDS_KIND").ok();
    let is_wanted = |kind: &Kind| only.as_ref().is_none_or(|name| name == kind.name);
    assert!(KINDS.iter().any(is_wanted), "WORDODDS_KIND must be one of {:?}", KINDS.map(|kind| kind.name));
    let seeds = (number_from("WORDODDS_FIRST_SEED", 0)..).filter(|&seed| is_wanted(&KINDS[draw_kind(seed).0]));
    let requests = number_from("WORDODDS_REQUESTS", DEFAULT_REQUESTS);
    let seeds = Mutex::new(seeds.take(requests as usize));
    let next_seed = || seeds.lock().unwrap().next();
    let totals = Mutex::new(vec![Totals::default(); KINDS.len()]);
    let work = || {
        while let Some(seed) = next_seed() {
            let (index, mut dice) = draw_kind(seed);
            let mut trial = Trial::new(seed, KINDS[index].name, KINDS[index].name.starts_with(LARGE));
            if catch_unwind(AssertUnwindSafe(|| (KINDS[index].run)(&mut dice, &mut trial))).is_err() {
                trial.wrong("the test itself panicked".to_owned());
            }
            let found = trial.finish();
            totals.lock().unwrap()[index].add(&found);
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });

    let (mut all, mut idle) = (Totals::default(), Vec::new());
    println!("{:16}{}", "kind", Totals::HEADER);
    for (kind, totals) in KINDS.iter().zip(totals.into_inner().unwrap()).filter(|(kind, _)| is_wanted(kind)) {
        println!("{:16}{totals}", kind.name);
        idle.extend((!totals.has_compared()).then(|| kind.name.to_owned()));
        all.add(&totals);
    }
    println!("{:16}{all}\n\n{:16} answered  declined", "all", "forced route");
    for (route, [answered, declined]) in &all.by_route {
        println!("{route:16}{answered:9} {declined:9}");
        idle.extend((*answered == 0).then(|| route.clone()));
    }
    assert!(all.is_clean(), "some requests failed; each is printed above");
    assert!(idle.is_empty() || requests < TELLING_REQUESTS, "these compared or answered nothing: {idle:?}");
}

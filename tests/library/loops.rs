//! Chains whose lasting texts go round long loops, as those of a model that replays its text do.

use std::fmt::Write;

use dashu_ratio::RBig;
use wordodds::{Model, Query, Route};

use crate::oracle::Big;
use crate::{assert_ln, assert_value, forcing, lengths, model_file};

/// The symbol that is avoided. It leads back to the first hub.
const HIT: &str = "x";

/// From a hub, with this count, the text takes so many symbols to reach a hub again.
struct Way {
    from: usize,
    count: u32,
    length: usize,
    to: usize,
}

const fn way(from: usize, count: u32, length: usize, to: usize) -> Way {
    Way { from, count, length, to }
}

/// Hubs with these counts of a hit, of which the text's first symbol is one of the `starts`.
struct Loops<'a> {
    hits: &'a [u32],
    starts: &'a [usize],
    ways: &'a [Way],
}

impl Loops<'_> {
    fn model(&self) -> Model {
        let name = |number: usize| char::from_u32(0x4E00 + number as u32).unwrap();
        let (mut file, mut symbols) = (format!("context,symbol,count\n{HIT},{},1\n", name(0)), self.hits.len());
        self.starts.iter().for_each(|&hub| writeln!(file, ",{},1", name(hub)).unwrap());
        (0..).zip(self.hits).for_each(|(hub, count)| writeln!(file, "{},{HIT},{count}", name(hub)).unwrap());
        for &Way { from, count, length, to } in self.ways {
            let path: Vec<usize> = [from].into_iter().chain(symbols..symbols + length - 1).chain([to]).collect();
            path.windows(2).for_each(|step| writeln!(file, "{},{},{count}", name(step[0]), name(step[1])).unwrap());
            symbols += length - 1;
        }
        model_file(&file)
    }

    /// The logarithm of the chance of no hit, from the chance of being at each hub after each symbol, in 256 bits.
    fn ln_avoid(&self, length: usize) -> f64 {
        let total = |hub: usize| {
            self.hits[hub] + self.ways.iter().filter(|way| way.from == hub).map(|way| way.count).sum::<u32>()
        };
        let fraction = |count: u32, total: u32| Big::new(&(RBig::from(count) / RBig::from(total)));
        let chances: Vec<Big> = self.ways.iter().map(|way| fraction(way.count, total(way.from))).collect();
        let (mut at_hubs, mut avoid) = (vec![vec![Big::ZERO; length + 1]; self.hits.len()], Big::ZERO);
        self.starts.iter().for_each(|&hub| at_hubs[hub][1] = fraction(1, self.starts.len() as u32));
        for typed in 1..length {
            for (way, chance) in self.ways.iter().zip(&chances) {
                let leaving = at_hubs[way.from][typed].times(chance);
                at_hubs[way.to].get_mut(typed + way.length).unwrap_or(&mut avoid).add(leaving);
            }
        }
        at_hubs.iter().for_each(|own| avoid.add(own[length]));
        avoid.ln()
    }

    /// Returns what the route says of itself.
    fn check(&self, list: &str) -> String {
        let (model, lengths) = (self.model(), lengths(list));
        let query = Query::new(&model, &[HIT]).unwrap().with_settings(forcing(Route::Structure));
        let (odds, diagnostics) = query.odds_with_diagnostics(&lengths).unwrap();
        for (odds, length) in odds.iter().zip(&lengths) {
            assert_ln(odds.avoid().value(), self.ln_avoid(length.to_f64() as usize), length);
        }
        diagnostics.plan
    }
}

/// Loops of 300 and 301 symbols take tens of millions to mix.
#[test]
fn nearly_equal_loops_are_solved_long_before_they_mix() {
    let ways = [way(0, 5, 300, 0), way(0, 2, 301, 0), way(0, 1, 17, 1), way(1, 1, 90, 1), way(1, 1, 40, 0)];
    let plan = Loops { hits: &[3, 2], starts: &[1], ways: &ways }.check("1,700,300000,300150");
    assert!(plan.contains("returns to a hub"), "{plan}");
}

/// The loops at the second hub last best, but few texts reach them, so the first hub is tried first.
#[test]
fn a_hub_gives_way_to_one_whose_loops_last_better() {
    let ways = [
        way(0, 10u32.pow(9), 100, 0),
        way(0, 10u32.pow(8), 101, 0),
        way(0, 1, 5, 1),
        way(1, 9, 150, 1),
        way(1, 1, 151, 1),
    ];
    let plan = Loops { hits: &[10u32.pow(9), 1], starts: &[0], ways: &ways }.check("400000");
    assert!(plan.contains("returns to a hub"), "{plan}");
}

/// The first two hubs last equally well, so neither's returns would solve their part. The third outlasts both.
#[test]
fn a_part_that_another_outlasts_needs_only_a_bound() {
    let ways = [way(0, 2, 50, 0), way(0, 1, 7, 1), way(1, 2, 50, 1), way(2, 3, 80, 2)];
    let loops = Loops { hits: &[1, 2, 1], starts: &[0, 2], ways: &ways };
    loops.check("30,2000,200000");

    // Half of the texts start at the third hub, and each time that they leave it, 3 in 4 go on.
    let (model, length) = (loops.model(), lengths("80000000001"));
    let odds = Query::new(&model, &[HIT]).unwrap().with_settings(forcing(Route::Structure)).odds(&length).unwrap();
    assert_ln(odds[0].avoid().value(), 0.5f64.ln() + 1e9 * 0.75f64.ln(), "far out");
}

/// Its loops nearly have a period of 7, and their phases blur into each other until they can hardly be told apart as
/// metastable sets. The value is from stepping in many digits.
#[test]
fn phases_that_have_blurred_are_not_taken_for_sets() {
    let model = model_file(include_str!("blurred-phases.csv"));
    let query = Query::new(&model, &["aaaaba"]).unwrap().with_settings(forcing(Route::Structure));
    assert_value(query.odds(&lengths("1641,3977")).unwrap()[0].hit().value(), "3.41707383233507e-2");
}

//! General weights under each of the paper's schemes.

use std::collections::BTreeMap;
use std::fmt::Write;

use dashu_ratio::RBig;
use wordodds::{Scheme, Source, Weights};

use crate::chains::{LETTERS, spaced, words};
use crate::dice::{Dice, ten_to};
use crate::oracle::Oracle;
use crate::trial::Trial;

/// Each scheme, its name on the command line, and its longest gram.
const SCHEMES: [(Scheme, &str, usize); 8] = [
    (Scheme::Single, "single", 1),
    (Scheme::Double, "double", 2),
    (Scheme::Triple, "triple", 3),
    (Scheme::ProbDouble, "prob-double", 2),
    (Scheme::ProbTriple, "prob-triple", 3),
    // Only this one has final weights, so it is drawn most.
    (Scheme::DoubleIf, "double-if", 2),
    (Scheme::DoubleIf, "double-if", 2),
    (Scheme::DoubleIf, "double-if", 2),
];

pub struct Weighting {
    scheme: Scheme,
    name: &'static str,
    letters: usize,
    order: usize,
    grams: BTreeMap<String, RBig>,
    finals: BTreeMap<String, RBig>,
}

/// A weight within `spread` powers of ten of 1. Half of them are ordinary.
fn weight(dice: &mut Dice, spread: usize) -> RBig {
    let ordinary = RBig::from(dice.between(1, 64)) / RBig::from(dice.pick(&[1u8, 7, 10, 10, 64]));
    let scale = RBig::from(ten_to(dice.between(0, spread)));
    match dice.between(1, 6) {
        1 => ordinary * scale,
        2 | 3 => ordinary / scale,
        _ => ordinary,
    }
}

impl Weighting {
    pub fn draw(dice: &mut Dice) -> Self {
        let (scheme, name, longest) = dice.pick(&SCHEMES);
        let letters = dice.between(2, if longest == 3 { 3 } else { 4 });
        // The product of one step's grams has to stay within the limit on a weight.
        let spread = dice.pick(&[0, 0, 2, 6, 20, 30, 30, 200]).min(240 / longest);
        let has_zeros = dice.one_in(2);
        let mut grams = BTreeMap::new();
        for gram in (1..=longest).flat_map(|length| words(letters, length)) {
            grams.insert(gram, if has_zeros && dice.one_in(4) { RBig::ZERO } else { weight(dice, spread) });
        }
        let mut finals = BTreeMap::new();
        for letter in words(letters, 1).into_iter().filter(|_| scheme == Scheme::DoubleIf) {
            finals.insert(letter, if dice.one_in(3) { RBig::ZERO } else { weight(dice, spread) });
        }
        let mut weighting = Self { scheme, name, letters, order: longest - 1, grams, finals };
        if spread <= 30 && dice.one_in(3) {
            weighting.grow_near_one(dice);
        }
        weighting
    }

    /// Scales the steps from each context to a sum of 1, or just beside it.
    fn grow_near_one(&mut self, dice: &mut Dice) {
        let excess = RBig::from(dice.pick(&[-1, 0, 1, 3])) / RBig::from(ten_to(dice.between(3, 25)));
        // If the last letter is left out of the sum, the words that avoid it are those that grow near 1.
        let summed = self.letters - dice.between(0, 1);
        for context in words(self.letters, self.order) {
            let total = LETTERS[..summed].iter().fold(RBig::ZERO, |total, &letter| total + self.step(&context, letter));
            for letter in LETTERS[..self.letters].iter().filter(|_| !total.is_zero()) {
                *self.grams.get_mut(&format!("{context}{letter}")).unwrap() *= (RBig::ONE + &excess) / &total;
            }
        }
    }

    /// The factor by which `letter` changes the weight of `text`.
    fn step(&self, text: &str, letter: char) -> RBig {
        let gram = format!("{}{letter}", &text[text.len().saturating_sub(self.order)..]);
        match self.scheme {
            Scheme::Single | Scheme::Double | Scheme::Triple => {
                (0..gram.len()).fold(RBig::ONE, |product, from| product * &self.grams[&gram[from..]])
            }
            Scheme::ProbTriple if text.is_empty() => RBig::ONE,
            _ => self.grams[&gram].clone(),
        }
    }

    /// The factor for stopping after `text`, which is not empty.
    pub fn ending(&self, text: &str) -> RBig {
        match self.scheme {
            Scheme::DoubleIf => self.finals[&text[text.len() - 1..]].clone(),
            Scheme::ProbTriple if text.len() == 1 => self.grams[text].clone(),
            _ => RBig::ONE,
        }
    }

    pub fn oracle(&self) -> Oracle<'_> {
        let chance = Box::new(|text: &str, letter| self.step(text, letter));
        Oracle { alphabet: LETTERS[..self.letters].to_vec(), order: self.order, chance, prompt: String::new() }
    }

    /// Has the library read these weights, as the input of `trial`.
    pub fn load(&self, trial: &mut Trial) -> Option<Weights> {
        let mut file = "gram,weight,final\n".to_owned();
        for (gram, weight) in &self.grams {
            let last = self.finals.get(gram).map_or(String::new(), RBig::to_string);
            writeln!(file, "{},{weight},{last}", spaced(gram)).unwrap();
        }
        trial.set_input(format!("--weights - --scheme {}", self.name), &file);
        let read = || Weights::from_file(Source::from_bytes("weights.csv", file), Some(self.scheme));
        trial.ask_auto("series a".to_owned(), read)
    }
}

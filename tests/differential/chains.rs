//! Awkward Markov chains, in exact fractions.

use std::collections::BTreeMap;
use std::fmt::Write;

use dashu_int::UBig;
use dashu_ratio::RBig;
use wordodds::{Model, ModelOptions, Source};

use crate::dice::{Dice, ten_to};
use crate::oracle::Oracle;
use crate::trial::Trial;

pub const LETTERS: [char; 4] = ['a', 'b', 'c', 'd'];

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Even,
    Plain,
    Sparse,
    Lopsided,
    Sticky,
    Periodic,
    NearlyPeriodic,
    Split,
    NearlySplit,
    OneWay,
    SlowOneWay,
}

pub struct Chain {
    pub letters: usize,
    pub order: usize,
    /// Each context's counts, one for each letter.
    rows: BTreeMap<String, Vec<UBig>>,
    /// Zero or a power of two, so that `f64` holds it exactly.
    smoothing: f64,
    /// The library's model has so many states for the last letter. They share its weight and each has its row, so
    /// the odds of phrases without that letter don't depend on their number.
    copies: usize,
    /// What every text goes on from.
    prompt: String,
}

/// A row leads to this many of the copies.
const COPIES_IN_A_ROW: usize = 3;

/// Every word of `length` over the first `letters` letters.
pub fn words(letters: usize, length: usize) -> Vec<String> {
    let extend = |word: &String| LETTERS[..letters].iter().map(|letter| format!("{word}{letter}")).collect::<Vec<_>>();
    (0..length).fold(vec![String::new()], |words, _| words.iter().flat_map(extend).collect())
}

/// A word as files write it, with spaces between its letters.
pub fn spaced(word: &str) -> String {
    word.chars().map(String::from).collect::<Vec<_>>().join(" ")
}

pub fn index_of(letter: char) -> usize {
    letter as usize - 'a' as usize
}

impl Chain {
    /// A large `trial` gets thousands of states. One chain in five has a prompt, which it may be unable to type.
    pub fn draw(dice: &mut Dice, trial: &Trial) -> Self {
        let chain = Self::draw_unprompted(dice, trial);
        let (letters, length) = (chain.speller().alphabet, if dice.one_in(5) { dice.between(1, 7) } else { 0 });
        Self { prompt: (0..length).map(|_| dice.pick(&letters)).collect(), ..chain }
    }

    fn draw_unprompted(dice: &mut Dice, trial: &Trial) -> Self {
        if !trial.is_large {
            return Self::draw_with(dice, |_| &[0, 0, 1, 1, 1, 2]);
        }
        let chain = std::iter::repeat_with(|| Self::draw_with(dice, |_| &[1])).find(|chain| chain.letters > 2).unwrap();
        Self { smoothing: 0.0, copies: dice.pick(&[2100, 2100, 3000, 7000]), ..chain }
    }

    /// Like a text's model at a high order: most contexts have one way on, so the text goes round a few long loops.
    pub fn draw_replaying(dice: &mut Dice) -> Self {
        let (letters, order) = dice.pick(&[(2, 5), (2, 6), (3, 3), (3, 4)]);
        let (rarity, steepest) = (dice.between(3, 8), dice.pick(&[0, 1, 3, 5]));
        let mut rows = BTreeMap::new();
        for context in (0..=order).flat_map(|length| words(letters, length)) {
            let mut row = vec![UBig::ZERO; letters];
            for _ in 0..if dice.one_in(rarity) { letters + 1 } else { 1 } {
                row[dice.between(0, letters - 1)] = ten_to(dice.between(0, steepest)) * dice.between(1, 9);
            }
            rows.insert(context, row);
        }
        Self { letters, order, rows, smoothing: 0.0, copies: 1, prompt: String::new() }
    }

    /// Up to some dozens of contexts, at any order that gives so many.
    pub fn draw_of_high_order(dice: &mut Dice) -> Self {
        Self::draw_with(dice, |letters| [&[1, 3, 4, 5, 5][..], &[0, 2, 3, 3], &[1, 2, 3, 3]][letters - 2])
    }

    fn draw_with(dice: &mut Dice, orders: fn(usize) -> &'static [usize]) -> Self {
        use Shape::*;
        let shapes = [
            Even,
            Plain,
            Plain,
            Sparse,
            Lopsided,
            Lopsided,
            Sticky,
            Sticky,
            Periodic,
            NearlyPeriodic,
            Split,
            NearlySplit,
            OneWay,
            SlowOneWay,
        ];
        let shape = dice.pick(&shapes);
        let letters = dice.pick(&[2, 2, 2, 3, 3, 4, 4]);
        let needs_context = !matches!(shape, Even | Plain | Lopsided);
        let order = dice.pick(orders(letters)).max(usize::from(needs_context));
        let steepest = dice.pick(&[1, 2, 3, 3, 6, 6, 9, 13, 13, 20, 30, 30, 200]);
        let is_lopsided = shape == Lopsided || !matches!(shape, Even | Plain) && dice.one_in(4);
        let period = dice.between(2, letters);
        let half = |letter: usize| letter < letters / 2;

        let mut rows = BTreeMap::new();
        for context in (0..=order).flat_map(|length| words(letters, length)) {
            let last = context.chars().last().map(index_of);
            let mut count = |next: usize| {
                let size = ten_to(if is_lopsided { dice.between(0, steepest) } else { steepest });
                let usual = size * dice.between(1, 9);
                let faint = ten_to(dice.between(0, steepest / 2)) * dice.between(1, 9);
                match (shape, last) {
                    (Even, _) => UBig::ONE,
                    (Plain | Lopsided, _) => usual,
                    (Sparse, _) | (_, None) if dice.one_in(3) => UBig::ZERO,
                    (Sticky, Some(last)) if next != last => faint,
                    (Periodic, Some(last)) if next % period != (last + 1) % period => UBig::ZERO,
                    (NearlyPeriodic, Some(last)) if next % period != (last + 1) % period => faint,
                    (Split, Some(last)) if half(next) != half(last) => UBig::ZERO,
                    (NearlySplit, Some(last)) if half(next) != half(last) => faint,
                    (OneWay | SlowOneWay, Some(last)) if half(next) && !half(last) => UBig::ZERO,
                    (SlowOneWay, Some(last)) if half(last) && !half(next) => faint,
                    _ => usual,
                }
            };
            let mut row: Vec<UBig> = (0..letters).map(&mut count).collect();
            if row.iter().all(UBig::is_zero) {
                row[dice.between(0, letters - 1)] = UBig::ONE;
            }
            rows.insert(context, row);
        }
        let smoothing = if dice.one_in(8) { dice.pick(&[1.0, 0.5, 2f64.powi(-10), 2f64.powi(-60)]) } else { 0.0 };
        Self { letters, order, rows, smoothing, copies: 1, prompt: String::new() }
    }

    /// A chain of order 1, from the counts of its first letter and of what follows each letter.
    pub fn of_order_one(first: Vec<UBig>, rows: Vec<Vec<UBig>>) -> Self {
        let letters = first.len();
        let rows = words(letters, 1).into_iter().zip(rows).chain([(String::new(), first)]).collect();
        Self { letters, order: 1, rows, smoothing: 0.0, copies: 1, prompt: String::new() }
    }

    /// The chance of `letter` after `text`.
    pub fn chance(&self, text: &str, letter: char) -> RBig {
        let row = &self.rows[&text[text.len().saturating_sub(self.order)..]];
        let added = RBig::try_from(self.smoothing).unwrap();
        let total = RBig::from(row.iter().sum::<UBig>()) + &added * RBig::from(self.letters);
        (RBig::from(row[index_of(letter)].clone()) + added) / total
    }

    pub fn oracle(&self) -> Oracle<'_> {
        let chance = Box::new(|text: &str, letter| self.chance(text, letter));
        Oracle { alphabet: LETTERS[..self.letters].to_vec(), order: self.order, chance, prompt: self.prompt.clone() }
    }

    /// The same with only the letters that a phrase may have.
    pub fn speller(&self) -> Oracle<'_> {
        Oracle { alphabet: LETTERS[..self.letters - usize::from(self.copies > 1)].to_vec(), ..self.oracle() }
    }

    /// Whether no step is rare, so that stepping soon settles.
    pub fn mixes_fast(&self) -> bool {
        self.rows.values().all(|row| row.iter().all(|count| count * 40u8 >= row.iter().sum()))
    }

    /// Has the library read this chain, as the input of `trial`.
    pub fn load(&self, trial: &mut Trial) -> Option<Model> {
        if self.copies == 1 {
            return self.load_as(trial, str::to_owned);
        }
        let file = self.with_copies();
        self.read(trial, file, &self.prompt)
    }

    fn read(&self, trial: &mut Trial, file: String, prompt: &str) -> Option<Model> {
        let smoothing = if self.smoothing > 0.0 { format!(" --smoothing {:e}", self.smoothing) } else { String::new() };
        let after = if prompt.is_empty() { String::new() } else { format!(" --after '{prompt}'") };
        trial.set_input(format!("--model -{smoothing}{after}"), &file);
        let options = ModelOptions::default().smoothing(self.smoothing);
        trial.ask_auto("sample".to_owned(), || {
            Model::from_file(Source::from_bytes("model.csv", file), &options)?.after(prompt)
        })
    }

    fn with_copies(&self) -> String {
        let copied = LETTERS[self.letters - 1].to_string();
        let name = |copy: usize| char::from_u32((0x4E00 + copy % self.copies) as u32).unwrap();
        let mut file = "context,symbol,count\n".to_owned();
        for (context, row) in &self.rows {
            let (shared, others) = row.split_last().unwrap();
            for copy in 0..if *context == copied { self.copies } else { 1 } {
                let context = if *context == copied { name(copy).to_string() } else { context.clone() };
                for (letter, count) in LETTERS.into_iter().zip(others) {
                    writeln!(file, "{context},{letter},{}", count * COPIES_IN_A_ROW).unwrap();
                }
                for target in 0..COPIES_IN_A_ROW {
                    writeln!(file, "{context},{},{shared}", name(COPIES_IN_A_ROW * copy + target)).unwrap();
                }
            }
        }
        file
    }

    /// The same, with its letters renamed.
    pub fn load_as(&self, trial: &mut Trial, rename: fn(&str) -> String) -> Option<Model> {
        let is_smoothed = self.smoothing > 0.0;
        let mut file = format!("context,symbol,{}\n", if is_smoothed { "count" } else { "probability" });
        for (context, row) in &self.rows {
            for (letter, count) in LETTERS.into_iter().zip(row) {
                let amount = if is_smoothed { count.clone().into() } else { self.chance(context, letter) };
                writeln!(file, "{},{amount}", rename(&format!("{},{letter}", spaced(context)))).unwrap();
            }
        }
        let prompt = rename(&spaced(&self.prompt));
        let is_of_words = rename("a").len() > 1;
        self.read(trial, file, &if is_of_words { prompt } else { prompt.replace(' ', "") })
    }
}

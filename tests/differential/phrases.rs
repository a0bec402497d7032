//! Short phrases, nested sets, and long phrases that overlap themselves.

use crate::dice::Dice;
use crate::oracle::Oracle;

/// A word that mostly takes steps that can happen, however faint they are.
pub fn word(dice: &mut Dice, chain: &Oracle, length: usize) -> String {
    let mut word = String::new();
    while word.len() < length {
        let letter = dice.pick(&chain.alphabet);
        if word.is_empty() || !(chain.chance)(&word, letter).is_zero() || dice.one_in(30) {
            word.push(letter);
        }
    }
    word
}

/// A run, a tandem repeat, or a word with no pattern.
pub fn one(dice: &mut Dice, chain: &Oracle, longest: usize) -> String {
    let length = if dice.one_in(2) { dice.between(1, longest) } else { dice.between(longest.div_ceil(2), longest) };
    let unit = match dice.between(1, 6) {
        1 => 1,
        2 => dice.between(2, 4),
        3 => length.div_ceil(dice.between(2, 3)),
        4 => length - dice.between(0, length / 2),
        _ => length,
    };
    let mut phrase: String = word(dice, chain, unit).chars().cycle().take(length).collect();
    if dice.one_in(8) {
        phrase.pop();
        phrase.push(dice.pick(&chain.alphabet));
    }
    phrase
}

/// The most letters for a request's phrases. Long ones need a large budget to reach long texts.
pub fn longest(dice: &mut Dice, budget: f64) -> usize {
    if budget > 1e6 { dice.pick(&[3, 8, 20, 40, 150, 150]) } else { dice.pick(&[1, 2, 3, 3, 4, 5, 6, 8, 12, 30]) }
}

/// One phrase, or a few that may repeat, overlap or hold one another.
pub fn set(dice: &mut Dice, chain: &Oracle, longest: usize) -> Vec<String> {
    let mut phrases = vec![one(dice, chain, longest)];
    for _ in 0..dice.pick(&[0, 0, 0, 0, 1, 1, 2, 3]) {
        let other = dice.pick(&phrases);
        let from = dice.between(0, other.len() - 1);
        phrases.push(match dice.between(1, 4) {
            1 => other[from..dice.between(from + 1, other.len())].to_owned(),
            2 => other[from..].to_owned() + &word(dice, chain, 1),
            _ => one(dice, chain, longest.min(6)),
        });
    }
    phrases
}

//! Slow, plain ways to the same answers.

#![allow(dead_code, reason = "two test programs share this, and each uses a part")]

use std::collections::BTreeMap;

use dashu_ratio::RBig;

#[path = "float.rs"]
pub mod float;

/// A non-negative float of 256 bits.
pub type Big = float::Float<4>;

/// A chain given by the chance of a symbol after the text so far, of which only the last `order` symbols matter.
pub struct Oracle<'a> {
    pub alphabet: Vec<char>,
    pub order: usize,
    pub chance: Box<Chance<'a>>,
    /// What every text goes on from.
    pub prompt: String,
}

type Chance<'a> = dyn Fn(&str, char) -> RBig + 'a;

pub fn ln(value: &RBig) -> f64 {
    Big::new(value).ln()
}

pub fn occurrences(text: &str, phrases: &[String]) -> usize {
    (1..=text.len()).map(|end| endings(&text[..end], phrases)).sum()
}

/// How many distinct phrases end where `text` does.
pub fn endings(text: &str, phrases: &[String]) -> usize {
    phrases
        .iter()
        .enumerate()
        .filter(|&(index, phrase)| text.ends_with(phrase) && !phrases[..index].contains(phrase))
        .count()
}

/// For each state, its steps: the next state, the chance, and the text that was just completed.
pub type Automaton = Vec<Vec<(usize, RBig, String)>>;

impl Oracle<'_> {
    /// Every possible text of `length`, with its chance.
    pub fn texts(&self, length: usize) -> Vec<(String, RBig)> {
        (0..length).fold(vec![(String::new(), RBig::ONE)], |texts, _| {
            let longer = texts.iter().flat_map(|(text, chance)| {
                self.alphabet
                    .iter()
                    .map(move |&c| (format!("{text}{c}"), chance * (self.chance)(&format!("{}{text}", self.prompt), c)))
            });
            longer.filter(|text| !text.1.is_zero()).collect()
        })
    }

    /// A state is as much of the text's end as the chain or a phrase could still need. State 0 is the start.
    pub fn automaton(&self, phrases: &[String], stop_at_hits: bool) -> Automaton {
        let (mut states, mut numbers, mut steps) = (vec![self.prompt.clone()], BTreeMap::new(), Automaton::new());
        while let Some(state) = states.get(steps.len()).cloned() {
            let mut row = Vec::new();
            for &c in self.alphabet.iter().filter(|&&c| !(self.chance)(&state, c).is_zero()) {
                let text = format!("{state}{c}");
                let is_needed = |&from: &usize| {
                    text.len() - from <= self.order.max(1)
                        || phrases.iter().any(|phrase| phrase.starts_with(&text[from..]))
                };
                let kept = text[(0..text.len()).find(is_needed).unwrap()..].to_owned();
                let next = if stop_at_hits && endings(&text, phrases) > 0 {
                    usize::MAX
                } else {
                    *numbers.entry(kept.clone()).or_insert_with(|| {
                        states.push(kept);
                        states.len() - 1
                    })
                };
                row.push((next, (self.chance)(&state, c), text));
            }
            steps.push(row);
        }
        steps
    }

    /// The logarithms of avoiding and of hitting at each length, by squaring in many digits.
    pub fn odds(&self, phrases: &[String], lengths: &[u128]) -> Vec<[f64; 2]> {
        let steps = self.automaton(phrases, true);
        let hit = steps.len();
        let mut matrix = vec![vec![Big::ZERO; hit + 1]; hit + 1];
        matrix[hit][hit] = Big::new(&RBig::ONE);
        for (from, row) in steps.iter().enumerate() {
            row.iter().for_each(|(to, chance, _)| matrix[from][hit.min(*to)].add(Big::new(chance)));
        }
        let times = |vector: &Vec<Big>, matrix: &Vec<Vec<Big>>| {
            let mut product = vec![Big::ZERO; hit + 1];
            vector.iter().zip(matrix).for_each(|(factor, row)| {
                product.iter_mut().zip(row).for_each(|(total, entry)| total.add(factor.times(entry)))
            });
            product
        };
        let start: Vec<Big> = (0..=hit).map(|state| Big::new(&RBig::from(u8::from(state == 0)))).collect();
        let mut vectors = vec![start; lengths.len()];
        for level in 0..128 - lengths.iter().max().unwrap().leading_zeros() {
            vectors
                .iter_mut()
                .zip(lengths)
                .filter(|(_, length)| *length >> level & 1 == 1)
                .for_each(|(vector, _)| *vector = times(vector, &matrix));
            matrix = matrix.iter().map(|row| times(row, &matrix)).collect();
        }
        vectors.iter().map(|vector| [Big::sum(&vector[..hit]).ln(), vector[hit].ln()]).collect()
    }

    /// The chance of each count at `length`, a symbol at a time. The last class is "`classes` - 1 or more".
    pub fn counts(&self, phrases: &[String], length: usize, classes: usize) -> Vec<Big> {
        let steps = self.automaton(phrases, false);
        let mut law = vec![vec![Big::ZERO; classes]; steps.len()];
        law[0][0] = Big::new(&RBig::ONE);
        let edges: Vec<_> = steps
            .iter()
            .enumerate()
            .flat_map(|(from, row)| {
                row.iter().map(move |(to, chance, text)| (from, *to, Big::new(chance), endings(text, phrases)))
            })
            .collect();
        for _ in 0..length {
            let mut next = vec![vec![Big::ZERO; classes]; steps.len()];
            for (from, to, chance, found) in &edges {
                (0..classes)
                    .for_each(|count| next[*to][(count + found).min(classes - 1)].add(law[*from][count].times(chance)));
            }
            law = next;
        }
        (0..classes).map(|count| Big::sum(&law.iter().map(|state| state[count]).collect::<Vec<_>>())).collect()
    }
}

/// Solves x = b + T x in fractions, over the steps that don't hit; `None` if that is singular.
pub fn solve(steps: &Automaton, mut values: Vec<RBig>) -> Option<Vec<RBig>> {
    let size = steps.len();
    let mut matrix: Vec<Vec<RBig>> =
        (0..size).map(|row| (0..size).map(|column| RBig::from(u8::from(row == column))).collect()).collect();
    for (from, row) in steps.iter().enumerate() {
        row.iter().filter(|step| step.0 < size).for_each(|(to, chance, _)| matrix[from][*to] -= chance);
    }
    for pivot in 0..size {
        let (row, value) = (matrix[pivot].clone(), values[pivot].clone());
        if row[pivot].is_zero() {
            return None;
        }
        for other in (0..size).filter(|&other| other != pivot) {
            let factor = &matrix[other][pivot] / &row[pivot];
            matrix[other].iter_mut().zip(&row).for_each(|(entry, above)| *entry -= &factor * above);
            values[other] -= factor * &value;
        }
    }
    Some((0..size).map(|state| &values[state] / &matrix[state][state]).collect())
}

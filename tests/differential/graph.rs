//! Sums over the paths of the phrases' automaton, by plain stepping or squaring. Nothing is dropped or subtracted.

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::oracle::float::Float;
use crate::oracle::{Oracle, endings};

/// What a path carries.
pub trait Semiring: Clone {
    fn zero() -> Self;
    fn is_zero(&self) -> bool;
    fn add_product(&mut self, left: &Self, right: &Self);
}

impl<const WORDS: usize> Semiring for Float<WORDS> {
    fn zero() -> Self {
        Self::ZERO
    }

    fn is_zero(&self) -> bool {
        self.is_zero()
    }

    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self) {
        self.add(left.times(right));
    }
}

impl Semiring for RBig {
    fn zero() -> Self {
        Self::ZERO
    }

    fn is_zero(&self) -> bool {
        self.is_zero()
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        *self += left * right;
    }
}

/// The words of a float that lasts to `length`: rounding grows with the length, and 48 bits must be left.
pub fn words_for(length: &UBig) -> usize {
    match length.bit_len() {
        0..=14 => 1,
        15..=76 => 2,
        77..=140 => 3,
        _ => 17,
    }
}

/// Calls a function that is generic over its float's words, with enough of them for a length.
macro_rules! with_words_for {
    ($length:expr, $function:ident($($argument:expr),*)) => {
        match $crate::graph::words_for($length) {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            _ => $function::<17>($($argument),*),
        }
    };
}
pub(crate) use with_words_for;

pub struct Step {
    pub from: usize,
    pub to: usize,
    pub weight: RBig,
    /// The end of the text after this step.
    pub text: String,
    /// The occurrences that it completes.
    pub found: usize,
}

/// State 0 is the start. The state numbered `states` is the hit, where a graph that stops at hits goes.
pub struct Graph {
    pub states: usize,
    pub steps: Vec<Step>,
    finals: Vec<RBig>,
}

impl Graph {
    pub fn avoiding(chain: &Oracle, phrases: &[String]) -> Self {
        Self::new(chain, phrases, true)
    }

    pub fn counting(chain: &Oracle, phrases: &[String]) -> Self {
        Self::new(chain, phrases, false)
    }

    fn new(chain: &Oracle, phrases: &[String], stop_at_hits: bool) -> Self {
        let automaton = chain.automaton(phrases, stop_at_hits);
        let (states, mut steps) = (automaton.len(), Vec::new());
        for (from, row) in automaton.into_iter().enumerate() {
            for (to, weight, text) in row {
                steps.push(Step { from, to: to.min(states), weight, found: endings(&text, phrases), text });
            }
        }
        Self { states, steps, finals: vec![RBig::ONE; states] }
    }

    /// The product with a small automaton of modes. `after` gives the next mode, if any, from a letter and the occurrences
    /// that it completes. Only a text that ends in a mode that `is_final` has a weight.
    pub fn crossed<M: Copy + PartialEq>(
        &self,
        first: M,
        after: impl Fn(&M, char, usize) -> Option<M>,
        is_final: impl Fn(&M) -> bool,
    ) -> Self {
        let (mut pairs, mut steps, mut from) = (vec![(0, first)], Vec::new(), 0);
        while let Some(&(state, mode)) = pairs.get(from) {
            for step in self.steps.iter().filter(|step| step.from == state) {
                let Some(next) = after(&mode, step.text.chars().last().unwrap(), step.found) else { continue };
                let to = pairs.iter().position(|&pair| pair == (step.to, next)).unwrap_or(pairs.len());
                pairs.extend((to == pairs.len()).then_some((step.to, next)));
                steps.push(Step { from, to, weight: step.weight.clone(), text: step.text.clone(), found: step.found });
            }
            from += 1;
        }
        let finals = pairs.iter().map(|pair| RBig::from(u8::from(is_final(&pair.1)))).collect();
        Self { states: pairs.len(), steps, finals }
    }

    pub fn with_endings(mut self, ending: impl Fn(&str) -> RBig) -> Self {
        for step in self.steps.iter().filter(|step| step.to < self.states) {
            self.finals[step.to] = ending(&step.text);
        }
        self
    }

    /// The multiplications of stepping and of squaring, when a path carries `width` numbers.
    fn costs(&self, length: &UBig, width: usize) -> (f64, f64) {
        let stepping = length.to_f64().value() * (self.steps.len() + self.states) as f64;
        let squaring = (length.bit_len() * self.states.pow(3)) as f64;
        (stepping * width as f64, squaring * (width as f64).powi(2))
    }

    /// The operations that [`Self::sums`] takes, in floats of `words` words.
    pub fn cost_in(&self, words: usize, length: &UBig, width: usize) -> f64 {
        let (stepping, squaring) = self.costs(length, width);
        stepping.min(squaring) * (words as f64 + (words as f64).powi(2) / 8.0)
    }

    pub fn cost(&self, length: &UBig, width: usize) -> f64 {
        self.cost_in(words_for(length), length, width)
    }

    /// For each length, the sums over the paths that haven't stopped at a hit, and over those that have.
    /// `lift` turns a weight and its occurrences into what a path carries, which is about `width` numbers.
    pub fn sums<R: Semiring>(&self, lengths: &[UBig], width: usize, lift: impl Fn(&RBig, usize) -> R) -> Vec<[R; 2]> {
        let (hit, one) = (self.states, lift(&RBig::ONE, 0));
        let mut edges: Vec<_> =
            self.steps.iter().map(|step| (step.from, step.to, lift(&step.weight, step.found))).collect();
        edges.push((hit, hit, one.clone()));
        let mut start = vec![R::zero(); hit + 1];
        start[0] = one.clone();
        let (stepping, squaring) = self.costs(lengths.iter().max().unwrap(), width);
        let vectors =
            if stepping <= squaring { step(&edges, start, lengths) } else { square(&edges, start, &one, lengths) };
        let finals: Vec<R> = self.finals.iter().map(|weight| lift(weight, 0)).collect();
        let sides = |vector: Vec<R>| {
            let mut going = R::zero();
            vector.iter().zip(&finals).for_each(|(paths, last)| going.add_product(paths, last));
            [going, vector[hit].clone()]
        };
        vectors.into_iter().map(sides).collect()
    }

    /// The logarithms of the weights of avoiding and of hitting, at each length.
    pub fn odds(&self, lengths: &[UBig]) -> Vec<[f64; 2]> {
        fn odds<const WORDS: usize>(graph: &Graph, lengths: &[UBig]) -> Vec<[f64; 2]> {
            let sums = graph.sums(lengths, 1, |weight, _| Float::<WORDS>::new(weight));
            sums.into_iter().map(|sides| sides.map(|side| side.ln())).collect()
        }
        with_words_for!(lengths.iter().max().unwrap(), odds(self, lengths))
    }
}

fn step<R: Semiring>(edges: &[(usize, usize, R)], mut vector: Vec<R>, lengths: &[UBig]) -> Vec<Vec<R>> {
    let lengths: Vec<usize> = lengths.iter().map(|length| length.try_into().unwrap()).collect();
    let mut vectors = vec![vector.clone(); lengths.len()];
    for typed in 1..=*lengths.iter().max().unwrap() {
        let mut next = vec![R::zero(); vector.len()];
        for (from, to, weight) in edges {
            next[*to].add_product(&vector[*from], weight);
        }
        vector = next;
        for (kept, _) in vectors.iter_mut().zip(&lengths).filter(|(_, length)| **length == typed) {
            kept.clone_from(&vector);
        }
    }
    vectors
}

fn square<R: Semiring>(edges: &[(usize, usize, R)], start: Vec<R>, one: &R, lengths: &[UBig]) -> Vec<Vec<R>> {
    let mut matrix = vec![vec![R::zero(); start.len()]; start.len()];
    for (from, to, weight) in edges {
        matrix[*from][*to].add_product(one, weight);
    }
    let mut vectors = vec![start; lengths.len()];
    for level in 0..lengths.iter().max().unwrap().bit_len() {
        if level > 0 {
            matrix = matrix.iter().map(|row| times(row, &matrix)).collect();
        }
        for (vector, _) in vectors.iter_mut().zip(lengths).filter(|(_, length)| length.bit(level)) {
            *vector = times(vector, &matrix);
        }
    }
    vectors
}

fn times<R: Semiring>(vector: &[R], matrix: &[Vec<R>]) -> Vec<R> {
    let mut product = vec![R::zero(); vector.len()];
    for (factor, row) in vector.iter().zip(matrix).filter(|(factor, _)| !factor.is_zero()) {
        for (total, entry) in product.iter_mut().zip(row) {
            total.add_product(factor, entry);
        }
    }
    product
}

//! Random patterns, and a backtracking matcher for them that knows nothing of automata.

use std::collections::BTreeSet;

use proptest::prelude::*;

#[derive(Clone, Debug)]
pub enum Shape {
    Among(String),
    Outside(String),
    Then(Vec<Shape>),
    Either(Vec<Shape>),
    Times(Box<Shape>, usize, Option<usize>),
    Start,
    End,
    /// A word's boundary, or if false any other place.
    Boundary(bool),
}

/// Where a partial match has got to, and the mismatches that it has left.
type Reached = BTreeSet<(usize, u32)>;

pub fn shape(alphabet: &str) -> impl Strategy<Value = Shape> + use<> {
    let letters: Vec<char> = alphabet.chars().collect();
    let some = |most: usize| prop::sample::subsequence(letters.clone(), 1..=most).prop_map(String::from_iter);
    let leaf = prop_oneof![
        12 => some(1).prop_map(Shape::Among),
        3 => some(2).prop_map(Shape::Among),
        2 => some(1).prop_map(Shape::Outside),
        3 => Just(Shape::Outside(String::new())),
        1 => Just(Shape::Start),
        1 => Just(Shape::End),
        3 => any::<bool>().prop_map(Shape::Boundary),
    ];
    let part = leaf.prop_recursive(3, 6, 3, |inner| {
        let repeats = (inner.clone(), 0..3usize, prop::option::weighted(0.7, 0..3usize));
        prop_oneof![
            prop::collection::vec(inner.clone(), 2..4).prop_map(Shape::Then),
            prop::collection::vec(inner, 2..4).prop_map(Shape::Either),
            repeats.prop_map(|(inner, least, more)| Shape::Times(
                Box::new(inner),
                least,
                more.map(|more| least + more)
            )),
        ]
    });
    prop::collection::vec(part, 1..4).prop_map(Shape::Then)
}

impl Shape {
    pub fn regex(&self) -> String {
        match self {
            Self::Among(letters) if letters.len() == 1 => letters.clone(),
            Self::Among(letters) => format!("[{letters}]"),
            Self::Outside(letters) if letters.is_empty() => ".".to_owned(),
            Self::Outside(letters) => format!("[^{letters}]"),
            Self::Then(parts) => parts.iter().map(Self::regex).collect(),
            Self::Either(options) => format!("({})", options.iter().map(Self::regex).collect::<Vec<_>>().join("|")),
            Self::Times(inner, least, most) => {
                format!("(?:{}){{{least},{}}}", inner.regex(), most.map_or(String::new(), |most| most.to_string()))
            }
            Self::Start => "^".to_owned(),
            Self::End => "$".to_owned(),
            Self::Boundary(is_wanted) => if *is_wanted { r"\b" } else { r"\B" }.to_owned(),
        }
    }

    pub fn may_read_nothing(&self) -> bool {
        match self {
            Self::Among(_) | Self::Outside(_) => false,
            Self::Then(parts) => parts.iter().all(Self::may_read_nothing),
            Self::Either(options) => options.iter().any(Self::may_read_nothing),
            Self::Times(inner, least, _) => *least == 0 || inner.may_read_nothing(),
            Self::Start | Self::End | Self::Boundary(_) => true,
        }
    }

    fn follow(&self, text: &[u8], from: Reached) -> Reached {
        let read = |letters: &str, is_wanted: bool| {
            let step = |&(place, spare): &(usize, u32)| {
                let is_wrong = letters.as_bytes().contains(text.get(place)?) != is_wanted;
                Some((place + 1, spare.checked_sub(is_wrong.into())?))
            };
            from.iter().filter_map(step).collect()
        };
        match self {
            Self::Among(letters) => read(letters, true),
            Self::Outside(letters) => read(letters, false),
            Self::Then(parts) => parts.iter().fold(from, |from, part| part.follow(text, from)),
            Self::Either(options) => options.iter().flat_map(|option| option.follow(text, from.clone())).collect(),
            Self::Times(inner, least, most) => {
                let mut last = (0..*least).fold(from, |from, _| inner.follow(text, from));
                let mut all = last.clone();
                for _ in *least..most.unwrap_or(least + text.len()) {
                    last = &inner.follow(text, last) - &all;
                    all.extend(&last);
                }
                all
            }
            Self::Start => from.into_iter().filter(|reached| reached.0 == 0).collect(),
            Self::End => from.into_iter().filter(|reached| reached.0 == text.len()).collect(),
            Self::Boundary(is_wanted) => {
                let is_word = |place: Option<usize>| {
                    place.and_then(|place| text.get(place)).is_some_and(u8::is_ascii_alphanumeric)
                };
                let holds =
                    |&(place, _): &(usize, u32)| (is_word(place.checked_sub(1)) != is_word(Some(place))) == *is_wanted;
                from.into_iter().filter(holds).collect()
            }
        }
    }

    /// Where the matches end that begin at `first` or later.
    pub fn ends(&self, text: &[u8], first: usize, mismatches: u32) -> BTreeSet<usize> {
        let starts = (first..=text.len()).map(|start| (start, mismatches)).collect();
        self.follow(text, starts).into_iter().map(|reached| reached.0).collect()
    }
}

pub fn count(shapes: &[Shape], text: &str, mismatches: u32, non_overlapping: bool) -> usize {
    let ends = |first: usize| shapes.iter().flat_map(move |shape| shape.ends(text.as_bytes(), first, mismatches));
    if non_overlapping { std::iter::successors(ends(0).min(), |&end| ends(end).min()).count() } else { ends(0).count() }
}

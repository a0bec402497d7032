//! The one form of every pattern: a tree over sets of an alphabet's symbols.

use std::sync::Arc;

use crate::symbols::Symbol;

/// In ascending order.
pub(super) type SymbolSet = Arc<[Symbol]>;

/// A fixed repeat of up to this many symbols is written out, so that `A{3}` is the literal `AAA`.
const MOST_WRITTEN_OUT: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Pattern {
    /// Any one of these symbols.
    One(SymbolSet),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat {
        inner: Box<Pattern>,
        least: u32,
        most: Option<u32>,
    },
    TextStart,
    TextEnd,
    Boundary(Boundary),
}

/// A condition on the symbols on either side of a place, such as a word's boundary or a sentence's start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Boundary {
    pub members: SymbolSet,
    /// Whether the text's ends count as members.
    pub ends_are_members: bool,
    /// By whether the symbol before is a member, and then by whether the one after is.
    pub holds: [[bool; 2]; 2],
}

/// The length that all the `lengths` are, if there is one.
pub(super) fn all_equal(lengths: impl Iterator<Item = Option<usize>>) -> Option<usize> {
    lengths.reduce(|one, other| one.filter(|_| one == other))?
}

impl Boundary {
    /// The start of the text, or the place after `sentence_end`.
    pub fn sentence_start(sentence_end: Symbol) -> Self {
        Self { members: [sentence_end].into(), ends_are_members: true, holds: [[false; 2], [true; 2]] }
    }
}

impl Pattern {
    pub fn phrase(symbols: &[Symbol]) -> Self {
        Self::Sequence(symbols.iter().map(|&symbol| Self::One([symbol].into())).collect())
    }

    /// No sequence holds another.
    pub fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Sequence(inner) => flat.extend(inner),
                part => flat.push(part),
            }
        }
        Self::Sequence(flat)
    }

    pub fn choice(mut options: Vec<Self>) -> Self {
        options.sort_unstable();
        Self::Choice(options)
    }

    pub fn repeat(inner: Self, least: u32, most: Option<u32>) -> Self {
        match inner.parts() {
            [one @ Self::One(_)] if most == Some(least) && least <= MOST_WRITTEN_OUT => {
                Self::Sequence(vec![one.clone(); least as usize])
            }
            _ => Self::Repeat { inner: Box::new(inner), least, most },
        }
    }

    /// What must match one after the other.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The phrase, if this is written as just one.
    pub fn as_phrase(&self) -> Option<Vec<Symbol>> {
        let symbol = |part: &Self| match part {
            Self::One(set) if set.len() == 1 => Some(set[0]),
            _ => None,
        };
        self.parts().iter().map(symbol).collect()
    }

    /// Whether this is a row of sets. Two such match the same texts only if they are equal.
    pub fn is_row_of_sets(&self) -> bool {
        self.parts().iter().all(|part| matches!(part, Self::One(_)))
    }

    /// The symbols of the shortest match, in which a set counts only if it `is_usable`. `None` if there is no match.
    pub fn shortest(&self, is_usable: &impl Fn(&SymbolSet) -> bool) -> Option<u64> {
        match self {
            Self::One(set) => is_usable(set).then_some(1),
            Self::Sequence(parts) => {
                parts.iter().try_fold(0, |total: u64, part| Some(total.saturating_add(part.shortest(is_usable)?)))
            }
            Self::Choice(options) => options.iter().filter_map(|option| option.shortest(is_usable)).min(),
            Self::Repeat { least: 0, .. } | Self::TextStart | Self::TextEnd | Self::Boundary(_) => Some(0),
            Self::Repeat { inner, least, .. } => Some(inner.shortest(is_usable)?.saturating_mul(u64::from(*least))),
        }
    }

    /// The one length of every match, if it has one and looks at nothing around it.
    pub fn fixed_length(&self) -> Option<usize> {
        match self {
            Self::One(_) => Some(1),
            Self::Sequence(parts) => parts.iter().map(Self::fixed_length).sum(),
            Self::Choice(options) => all_equal(options.iter().map(Self::fixed_length)),
            Self::Repeat { inner, least, most } if *most == Some(*least) => {
                Some(inner.fixed_length()? * *least as usize)
            }
            Self::Repeat { .. } | Self::TextStart | Self::TextEnd | Self::Boundary(_) => None,
        }
    }

    /// The leaves that it has once every repeat is written out.
    pub fn size(&self) -> u64 {
        match self {
            Self::One(_) | Self::TextStart | Self::TextEnd | Self::Boundary(_) => 1,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().map(Self::size).fold(0, u64::saturating_add).max(1)
            }
            Self::Repeat { inner, least, most } => {
                inner.size().saturating_mul(most.map_or(u64::from(*least) + 1, u64::from)).max(1)
            }
        }
    }

    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().for_each(|part| part.for_each_leaf(visit)),
            Self::Repeat { inner, .. } => inner.for_each_leaf(visit),
            leaf => visit(leaf),
        }
    }

    pub fn ends_in_a_boundary(&self) -> bool {
        match self {
            Self::Boundary(_) => true,
            Self::Sequence(parts) => parts.last().is_some_and(Self::ends_in_a_boundary),
            Self::Choice(options) => options.iter().any(Self::ends_in_a_boundary),
            Self::Repeat { inner, .. } => inner.ends_in_a_boundary(),
            Self::One(_) | Self::TextStart | Self::TextEnd => false,
        }
    }

    pub fn looks_at_the_end(&self) -> bool {
        let mut found = false;
        self.for_each_leaf(&mut |leaf| found |= *leaf == Self::TextEnd);
        found
    }
}

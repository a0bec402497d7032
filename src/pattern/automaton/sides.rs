//! What anchors and boundaries ask of the two sides of a place in the text.
//!
//! A *side* is the text's end, or a symbol as far as the patterns' boundaries tell symbols apart. There are at most two
//! sets of members in one question (a word's characters in Unicode and in ASCII), and so at most four kinds of symbol.

use crate::pattern::tree::Boundary;

/// [`TEXT_END`], or one more than the bits of the boundaries' sets that a symbol is in.
pub(super) type Side = u8;
/// A bit for each side.
pub(super) type Sides = u8;

pub(super) const TEXT_END: Side = 0;
pub(super) const SIDES: Side = 5;
pub(super) const SIDES_BEFORE: Side = 2 * SIDES;
const ALL_SIDES: Sides = (1 << SIDES) - 1;

/// The same side before a place, but at one end of a prompt. `^` holds where a prompt ends, and not where it starts.
pub(super) fn beside_a_prompt(side: Side) -> Side {
    side + SIDES
}

/// For each side before a place, and then for each beside a prompt, the sides that may come after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Condition([Sides; SIDES_BEFORE as usize]);

impl Condition {
    pub const ALWAYS: Self = Self([ALL_SIDES; SIDES_BEFORE as usize]);

    fn holding(holds: impl Fn(Side, Side) -> bool) -> Self {
        let allowed =
            |before: usize| (0..SIDES).filter(|&after| holds(before as Side, after)).map(|after| 1 << after).sum();
        Self(std::array::from_fn(allowed))
    }

    pub fn text_start() -> Self {
        Self::holding(|before, _| before == TEXT_END || before > beside_a_prompt(TEXT_END))
    }

    pub fn text_end() -> Self {
        Self::holding(|_, after| after == TEXT_END)
    }

    /// `set` is the number of the boundary's set of members.
    pub fn of(boundary: &Boundary, set: usize) -> Self {
        let is_member = |side: Side| side.checked_sub(1).map_or(boundary.ends_are_members, |bits| bits >> set & 1 == 1);
        Self::holding(|before, after| {
            boundary.holds[usize::from(is_member(before % SIDES))][usize::from(is_member(after))]
        })
    }

    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|before| self.0[before] & other.0[before]))
    }

    #[inline]
    pub fn allowed_after(self, before: Side) -> Sides {
        self.0[usize::from(before)]
    }
}

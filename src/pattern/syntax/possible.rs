//! Whether any text at all could match a pattern, which its anchors and boundaries may rule out.

use std::collections::BTreeSet;

use regex_syntax::hir::{Class, Hir, HirKind, Look};
use regex_syntax::is_word_character;

/// What stands on one side of a place in a text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Edge,
    Word,
    Other,
}

const LARGE_CLASS: usize = 100;
const SIDES: [Side; 3] = [Side::Edge, Side::Word, Side::Other];

/// The places at which a match so far may end, by what stands before and after them.
type Places = BTreeSet<(Side, Side)>;

/// With `mismatches`, any symbol may stand for any other.
pub(in crate::pattern) fn can_match(tree: &Hir, mismatches: bool) -> bool {
    let anywhere = SIDES.into_iter().flat_map(|before| SIDES.map(|after| (before, after))).collect();
    tree.properties().look_set().is_empty() || !after(tree, anywhere, mismatches).is_empty()
}

fn after(tree: &Hir, places: Places, mismatches: bool) -> Places {
    let read = |places: Places, is_among: &dyn Fn(bool) -> bool| {
        let fits = |side: &Side| *side != Side::Edge && (mismatches || is_among(*side == Side::Word));
        places.into_iter().map(|place| place.1).filter(fits).flat_map(|side| SIDES.map(|after| (side, after))).collect()
    };
    match tree.kind() {
        HirKind::Empty => places,
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
            .chars()
            .fold(places, |places, c| read(places, &|is_word| is_word_character(c) == is_word)),
        HirKind::Class(Class::Unicode(class)) => {
            // A large class is taken to have both kinds, which is quicker than looking.
            let members = || class.iter().flat_map(|range| range.start()..=range.end());
            let is_large = members().nth(LARGE_CLASS).is_some();
            read(places, &|is_word| is_large || members().any(|c| is_word_character(c) == is_word))
        }
        HirKind::Class(Class::Bytes(_)) => read(places, &|_| true),
        HirKind::Look(look) => places.into_iter().filter(|&(before, after)| holds(*look, before, after)).collect(),
        HirKind::Capture(group) => after(&group.sub, places, mismatches),
        HirKind::Concat(parts) => parts.iter().fold(places, |places, part| after(part, places, mismatches)),
        HirKind::Alternation(options) => {
            options.iter().flat_map(|option| after(option, places.clone(), mismatches)).collect()
        }
        // Further turns may end anywhere that a symbol can.
        HirKind::Repetition(repeat) => {
            let once = after(&repeat.sub, places.clone(), mismatches);
            let further = if repeat.max == Some(1) { Places::new() } else { read(once.clone(), &|_| true) };
            once.into_iter().chain(further).chain(places.into_iter().filter(|_| repeat.min == 0)).collect()
        }
    }
}

fn holds(look: Look, before: Side, after: Side) -> bool {
    let is_boundary = (before == Side::Word) != (after == Side::Word);
    match look {
        Look::Start => before == Side::Edge,
        Look::End => after == Side::Edge,
        Look::WordUnicode => is_boundary,
        Look::WordUnicodeNegate => !is_boundary,
        _ => true,
    }
}

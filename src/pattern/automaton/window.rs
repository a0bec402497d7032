//! A window's automaton, over two classes: its members, and the other symbols.
//!
//! A state is the text's last symbols as bits, as far back as they can still decide a stretch.

use dashu_base::BitTest;
use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::{Automaton, Output, Purpose, Table};
use crate::interrupt::checkpoint;
use crate::limits::MAX_WINDOW_STATES;
use crate::symbols::Symbol;

const STATES_BETWEEN_CHECKS: usize = 1 << 14;
/// A forecast stops once it has passed this.
const MOST_FORECAST: f64 = 1e15;

/// Every `width` symbols in a row should hold from `least` to `most` members.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::pattern) struct WindowRule {
    pub least: u32,
    pub most: u32,
    pub width: u32,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct History {
    /// A bit for each symbol, which is set for a member. The latest is the lowest.
    members: UBig,
    /// How many there are, which is less than the width.
    length: u32,
    /// Whether the stretch that has just ended broke the rule.
    is_broken: bool,
}

fn low_bits(count: u32) -> UBig {
    UBig::ones(count as usize)
}

/// Clears all but the `kept` lowest set bits.
fn keep_latest(mut bits: UBig, kept: u32) -> UBig {
    while bits.count_ones() > kept as usize {
        bits.clear_bit(bits.bit_len() - 1);
    }
    bits
}

impl WindowRule {
    /// The most symbols of a stretch that may be no members.
    fn most_others(self) -> u32 {
        self.width - self.least
    }

    /// The same shares of another `width`.
    pub fn scaled_to(self, width: u32) -> Self {
        let share = |count: u32| f64::from(count) * f64::from(width) / f64::from(self.width);
        Self { least: share(self.least).floor() as u32, most: share(self.most).ceil() as u32, width }
    }

    /// About the states that building its automaton meets: the histories with no more of either kind than matters.
    pub fn forecast(self, purpose: Purpose) -> f64 {
        let spare = u32::from(purpose == Purpose::Count);
        // The count is the same with the two kinds swapped, so the binomials are kept only for the scarcer one.
        let scarce = self.most.min(self.most_others()) + spare;
        let plenty = self.most.max(self.most_others()).saturating_add(spare);
        let (mut total, mut binomials) = (0.0, vec![1.0]);
        for length in 0..self.width.min(MAX_WINDOW_STATES as u32 + 1) {
            total += binomials.iter().skip(length.saturating_sub(plenty) as usize).sum::<f64>();
            if total > MOST_FORECAST {
                break;
            }
            binomials.extend((length < scarce).then_some(0.0));
            (1..binomials.len()).rev().for_each(|held| binomials[held] += binomials[held - 1]);
        }
        total
    }

    /// What each state's history takes while the automaton is built.
    pub fn history_bytes(self) -> f64 {
        2.0 * f64::from(self.width.div_ceil(8))
    }

    fn after(self, history: &History, is_member: bool, stops: bool) -> History {
        let mut members = &history.members << 1 | u8::from(is_member);
        let is_whole = history.length + 1 == self.width;
        let is_broken = is_whole && !(self.least..=self.most).contains(&(members.count_ones() as u32));
        let length = history.length + u32::from(!is_whole);
        members.clear_bit(length as usize);
        let held = members.count_ones() as u32;
        // Once a stretch has too many of one kind, what came before the last of those makes no difference.
        let members = match (held > self.most, length - held > self.most_others()) {
            (false, false) => members,
            // The next whole stretch ends the text, so only its time matters.
            (true, _) if stops => low_bits(length),
            (false, true) if stops => UBig::ZERO,
            (true, _) => keep_latest(members, self.most + 1),
            (false, true) => keep_latest(members ^ low_bits(length), self.most_others() + 1) ^ low_bits(length),
        };
        History { members, length, is_broken }
    }
}

impl Automaton {
    /// A whole stretch that breaks the `rule` is a match where it ends. It may begin in the `prompt`.
    pub(in crate::pattern) fn of_window(
        rule: WindowRule,
        is_member: &[bool],
        prompt: &[Symbol],
        purpose: Purpose,
    ) -> Self {
        let stops = purpose != Purpose::Count;
        let prompted = prompt
            .iter()
            .fold(History::default(), |history, &symbol| rule.after(&history, is_member[symbol as usize], false));
        let mut histories = vec![History { is_broken: false, ..prompted }];
        let mut numbers = FxHashMap::from_iter([(histories[0].clone(), Self::START)]);
        let mut table = Table { classes: 2, next: Vec::new(), outputs: Vec::new() };
        while let Some(history) = histories.get(table.outputs.len()).cloned() {
            if table.outputs.len().is_multiple_of(STATES_BETWEEN_CHECKS) {
                checkpoint();
            }
            for is_member in [false, true] {
                let next = rule.after(&history, is_member, stops);
                let has_ended = stops && (history.is_broken || next.is_broken);
                let next = if has_ended { History { is_broken: true, ..History::default() } } else { next };
                table.next.push(*numbers.entry(next).or_insert_with_key(|next| {
                    histories.push(next.clone());
                    histories.len() as u32 - 1
                }));
            }
            table.outputs.push(if history.is_broken { Output::MATCH } else { Output::default() });
        }
        drop((histories, numbers));
        Self::minimal(is_member.iter().map(|&own| own.into()).collect(), &table)
    }
}

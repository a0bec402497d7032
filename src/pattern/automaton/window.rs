//! A window's automaton, over two classes: its members, and the other symbols.
//!
//! A state is the text's last symbols as bits, as far back as they can still decide a stretch.

use rustc_hash::FxHashMap;

use super::{Automaton, Output, Purpose, Table};
use crate::interrupt::checkpoint;
use crate::symbols::Symbol;

const STATES_BETWEEN_CHECKS: usize = 1 << 14;

/// Every `width` symbols in a row should hold from `least` to `most` members.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::pattern) struct WindowRule {
    pub least: u32,
    pub most: u32,
    pub width: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct History {
    /// A bit for each symbol, which is set for a member. The latest is the lowest.
    members: u128,
    /// How many there are, which is less than the width.
    length: u32,
    /// Whether the stretch that has just ended broke the rule.
    is_broken: bool,
}

fn low_bits(count: u32) -> u128 {
    u128::MAX.checked_shr(u128::BITS - count).unwrap_or(0)
}

/// Clears all but the `kept` lowest set bits.
fn keep_latest(mut bits: u128, kept: u32) -> u128 {
    while bits.count_ones() > kept {
        bits ^= 1 << bits.ilog2();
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
        let (mut total, mut binomials) = (0.0, vec![1.0]);
        for length in 0..self.width {
            let is_met = |members: u32| members <= self.most + spare && length - members <= self.most_others() + spare;
            total += (0..).zip(&binomials).filter(|(members, _)| is_met(*members)).map(|own| own.1).sum::<f64>();
            binomials.push(0.0);
            (1..binomials.len()).rev().for_each(|members| binomials[members] += binomials[members - 1]);
        }
        total
    }

    fn after(self, history: History, is_member: bool, stops: bool) -> History {
        let (stretch, length) = (history.members << 1 | u128::from(is_member), history.length + 1);
        let is_broken = length == self.width && !(self.least..=self.most).contains(&stretch.count_ones());
        let length = length.min(self.width - 1);
        let (members, others) = (stretch & low_bits(length), !stretch & low_bits(length));
        // Once a stretch has too many of one kind, what came before the last of those makes no difference.
        let members = match (members.count_ones() > self.most, others.count_ones() > self.most_others()) {
            (false, false) => members,
            // The next whole stretch ends the text, so only its time matters.
            (true, _) if stops => low_bits(length),
            (false, true) if stops => 0,
            (true, _) => keep_latest(members, self.most + 1),
            (false, true) => !keep_latest(others, self.most_others() + 1) & low_bits(length),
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
        let empty = History { members: 0, length: 0, is_broken: false };
        let prompted =
            prompt.iter().fold(empty, |history, &symbol| rule.after(history, is_member[symbol as usize], false));
        let mut histories = vec![History { is_broken: false, ..prompted }];
        let mut numbers = FxHashMap::from_iter([(histories[0], Self::START)]);
        let mut table = Table { classes: 2, next: Vec::new(), outputs: Vec::new() };
        while let Some(&history) = histories.get(table.outputs.len()) {
            if table.outputs.len().is_multiple_of(STATES_BETWEEN_CHECKS) {
                checkpoint();
            }
            for is_member in [false, true] {
                let next = rule.after(history, is_member, stops);
                let has_ended = stops && (history.is_broken || next.is_broken);
                let next = if has_ended { History { is_broken: true, ..empty } } else { next };
                table.next.push(*numbers.entry(next).or_insert_with(|| {
                    histories.push(next);
                    histories.len() as u32 - 1
                }));
            }
            table.outputs.push(if history.is_broken { Output::MATCH } else { Output::default() });
        }
        drop((histories, numbers));
        Self::minimal(is_member.iter().map(|&own| own.into()).collect(), &table)
    }
}
